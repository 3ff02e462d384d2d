"""A model in writing: its name, its constructor call, and its equation in three notations."""

import re
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from tslab.arima.coefficients import BLOCKS
from tslab.core import display

if TYPE_CHECKING:
    from tslab.arima.model import SARIMA

_MOST_TERMS = 14  # on one side of an equation, before the middle is left out


@dataclass(frozen=True)
class Notation:
    """Format strings for the parts of an equation."""

    minus: str
    letter: str
    power: str
    subscript: str
    brackets: str
    dots: str
    variance: str
    covariance: str
    matrix: tuple[str, str, str]  # the whole, between rows, between entries
    exponent: str

    def entry(self, value: Any) -> str:
        if isinstance(value, float):
            text = re.sub(r"e\+?(-?)0*(\d+)", self.exponent, display.number(value))
        elif self is LATEX and isinstance(value, Fraction):
            sign, (top, bottom) = "-" * (value < 0), abs(value).as_integer_ratio()
            text = sign + (rf"\frac{{{top}}}{{{bottom}}}" if bottom > 1 else str(top))
        elif self is LATEX:
            import sympy

            text = sympy.latex(_rounded(value))
        else:
            text = re.sub(r"(\.\d+?)0+\b", r"\1", str(_rounded(value)))  # SymPy pads a lone float
            text = escape(text) if self is HTML else text
        return text.replace("-", self.minus) if self is HTML else text

    def array(self, values: np.ndarray) -> str:
        if values.size == 1:
            return self.entry(values.item())
        whole, rows, entries = self.matrix
        grid = values.reshape(len(values), -1)
        return whole.format(rows.join(entries.join(map(self.entry, row)) for row in grid))

    def term(self, coefficient: np.ndarray, of: str) -> str:
        """A signed product such as " − 0.5B"."""
        if coefficient.size > 1:
            return f" + {self.array(coefficient)}{of}"
        value = coefficient.item()
        negative = value < 0 if isinstance(value, float | Fraction) else _has_minus(value)
        value = -value if negative else value
        factor = "" if of and (value == 1 or self.entry(value) == "1") else self.entry(value)
        slanted = self is not LATEX and "/" in factor and of
        if getattr(value, "is_Add", False) or slanted:
            factor = self.brackets.format(factor)
        elif factor and of and (not isinstance(value, float | Fraction) or "e" in factor):
            factor += " "
        return f" {self.minus if negative else '+'} {factor}{of}"

    def sum(self, terms: list[str]) -> str:
        if len(terms) > _MOST_TERMS:
            terms = [*terms[:5], f" + {self.dots}", terms[-1]]
        text = "".join(terms)
        return text[3:] if text.startswith(" + ") else self.minus + text[3:]

    def at(self, letter: str, lag: int) -> str:
        time = self.letter.format("t") + (f"{self.minus}{lag}" if lag else "")
        return self.letter.format(letter) + self.subscript.format(time)

    def shift(self, lag: int) -> str:
        return self.letter.format("B") + (self.power.format(lag) if lag > 1 else "")


TEXT = Notation(
    minus="-",
    letter="{}",
    power="^{}",
    subscript="[{}]",
    brackets="({})",
    dots="...",
    variance=",  sigma2 = {}",
    covariance=",  sigma2 = {}",
    matrix=("[{}]", "; ", " "),
    exponent=r"e\1\2",
)
LATEX = Notation(
    minus="-",
    letter="{}",
    power="^{{{}}}",
    subscript="_{{{}}}",
    brackets=r"\left({}\right)",
    dots=r"\cdots",
    variance=r", \quad \sigma^2 = {}",
    covariance=r", \quad \Sigma = {}",
    matrix=(r"\begin{{pmatrix}} {} \end{{pmatrix}}", r" \\ ", " & "),
    exponent=r" \\cdot 10^{\1\2}",
)
HTML = Notation(
    minus="−",
    letter="<i>{}</i>",
    power="<sup>{}</sup>",
    subscript="<sub>{}</sub>",
    brackets="({})",
    dots="…",
    variance=", &ensp;<i>σ</i>² = {}",
    covariance=", &ensp;Σ = {}",
    matrix=("[{}]", "; ", " &nbsp;"),
    exponent=r"·10<sup>\1\2</sup>",
)


def _has_minus(value: Any) -> bool:
    return bool(value.could_extract_minus_sign()) and not value.is_Add


def _rounded(value: Any) -> Any:
    if isinstance(value, Fraction):
        return value
    import sympy

    return value.xreplace(
        {f: sympy.Float(display.number(float(f))) for f in value.atoms(sympy.Float)}
    )


def name(orders: tuple[int, ...], d: int, D: int, period: int | None, m: int) -> str:
    """The usual short name, such as ARIMA(0,1,1)(0,1,1)[12]."""
    p, q, P, Q = orders
    if P or D or Q:
        short = f"ARIMA({p},{d},{q})({P},{D},{Q})[{period}]"
    elif d:
        short = f"ARIMA({p},{d},{q})"
    else:
        short = f"ARMA({p},{q})" if bool(p) == bool(q) else f"AR({p})" if p else f"MA({q})"
    return "V" * (m > 1) + short


def call(model: "SARIMA") -> str:
    """The call that builds the model, to four digits."""

    def listed(values: Any) -> str:
        if isinstance(values, np.ndarray):
            return f"[{', '.join(map(listed, values))}]"
        return TEXT.entry(values)

    shown = {}
    for key, array in model._arrays.items():
        scalar = array.reshape(-1) if key in BLOCKS else array.flat[0]
        shown[key] = listed(array if model._dimension > 1 else scalar)
    if "d" in model._takes:
        arguments = [f"{key}={shown[key]}" for key in BLOCKS if len(model._arrays[key])]
        sizes = {"d": model.d, "D": model.D, "period": model.period}
        required = "period" if "period" in model._takes else "d"
        arguments += [f"{key}={size}" for key, size in sizes.items() if size or key == required]
    else:
        arguments = [shown[key] for key in BLOCKS if key in model._takes]
    arguments.append(f"sigma2={shown['sigma2']}")
    if (model._arrays["mean"] != 0).any():
        arguments.append(f"mean={shown['mean']}")
    return f"{type(model).__name__}({', '.join(arguments)})"


def write(model: "SARIMA", notation: Notation) -> str:
    """The equation: as a recursion where that is short, and in the lag operator otherwise."""
    arrays = model._arrays
    plain = not (model._lags or len(arrays["sar"]) or len(arrays["sma"]))
    centred = (arrays["mean"] == 0).all()
    text = _recursion(model, notation) if plain and centred else _operators(model, notation)
    noise = notation.variance if model._dimension == 1 else notation.covariance
    return text + noise.format(notation.array(arrays["sigma2"]))


def _nonzero(block: np.ndarray) -> list[tuple[int, np.ndarray]]:
    return [(lag, c) for lag, c in enumerate(block, 1) if (c != 0).any()]


def _recursion(model: "SARIMA", n: Notation) -> str:
    past = [n.term(c, n.at("X", lag)) for lag, c in _nonzero(model._arrays["ar"])]
    shocks = [n.term(c, n.at("Z", lag)) for lag, c in _nonzero(model._arrays["ma"])]
    sides = [n.sum(past)] if past else []
    return f"{n.at('X', 0)} = " + " + ".join([*sides, n.sum([f" + {n.at('Z', 0)}", *shocks])])


def _operators(model: "SARIMA", n: Notation) -> str:
    one = "1" if model._dimension == 1 else n.letter.format("I")

    def subtract(c: np.ndarray, of: str) -> str:
        return n.term(-c, of) if c.size == 1 else f" {n.minus} {n.array(c)}{of}"

    def factors(side: str) -> str:
        text, term = "", subtract if side == "ar" else n.term
        for key, step in ((side, 1), ("s" + side, model.period or 1)):
            terms = [term(c, n.shift(lag * step)) for lag, c in _nonzero(model._arrays[key])]
            text += n.brackets.format(n.sum([f" + {one}", *terms])) if terms else ""
        return text

    series = n.at("X", 0)
    for times, lag in ((model.D, model.period or 1), (model.d, 1)):
        if times:
            power = n.power.format(times) if times > 1 else ""
            series = n.brackets.format(f"1 {n.minus} {n.shift(lag)}") + power + series
    if (model._arrays["mean"] != 0).any():
        series += subtract(model._arrays["mean"], "")
        series = n.brackets.format(series) if factors("ar") else series
    return f"{factors('ar')}{series} = {factors('ma')}{n.at('Z', 0)}"

"""The parts of an equation, as plain text, LaTeX or HTML."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from typing import Any

import numpy as np

from tslab.base import display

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


def total(notation: Notation, terms: Iterable[tuple[float, str]]) -> str:
    """The sum of (coefficient, what it multiplies), without the terms that are zero."""
    written = [notation.term(np.array(float(c)), of) for c, of in terms if c]
    return notation.sum(written) if written else "0"


def pick(notation: Notation, text: str, latex: str, html: str) -> str:
    """The form that the notation needs."""
    return text if notation is TEXT else latex if notation is LATEX else html

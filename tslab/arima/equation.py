"""An ARIMA model in writing: its name, its constructor call, and its equation."""

from typing import Any

import numpy as np

from tslab.arima.algebra.coefficients import BLOCKS, Coefficients
from tslab.base.notation import TEXT, Notation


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


def call(model: Coefficients) -> str:
    """The call that builds the model, to four digits."""

    def listed(values: Any) -> str:
        if isinstance(values, np.ndarray):
            return f"[{', '.join(map(listed, values))}]"
        return TEXT.entry(values)

    shown = {}
    for key, array in model.arrays.items():
        scalar = array.reshape(-1) if key in BLOCKS else array.flat[0]
        shown[key] = listed(array if model.dimension > 1 else scalar)
    if "d" in model.takes:
        arguments = [f"{key}={shown[key]}" for key in BLOCKS if len(model.arrays[key])]
        sizes = {"d": model.d, "D": model.D, "period": model.period}
        required = "period" if "period" in model.takes else "d"
        arguments += [f"{key}={size}" for key, size in sizes.items() if size or key == required]
    else:
        arguments = [shown[key] for key in BLOCKS if key in model.takes]
    arguments.append(f"sigma2={shown['sigma2']}")
    if (model.arrays["mean"] != 0).any():
        arguments.append(f"mean={shown['mean']}")
    return f"{type(model).__name__}({', '.join(arguments)})"


def write(model: Coefficients, notation: Notation) -> str:
    """The equation: as a recursion where that is short, and in the lag operator otherwise."""
    arrays = model.arrays
    plain = not (model.difference_lags or len(arrays["sar"]) or len(arrays["sma"]))
    centred = (arrays["mean"] == 0).all()
    text = _recursion(model, notation) if plain and centred else _operators(model, notation)
    noise = notation.variance if model.dimension == 1 else notation.covariance
    return text + noise.format(notation.array(arrays["sigma2"]))


def _nonzero(block: np.ndarray) -> list[tuple[int, np.ndarray]]:
    return [(lag, c) for lag, c in enumerate(block, 1) if (c != 0).any()]


def _recursion(model: Coefficients, n: Notation) -> str:
    past = [n.term(c, n.at("X", lag)) for lag, c in _nonzero(model.arrays["ar"])]
    shocks = [n.term(c, n.at("Z", lag)) for lag, c in _nonzero(model.arrays["ma"])]
    sides = [n.sum(past)] if past else []
    return f"{n.at('X', 0)} = " + " + ".join([*sides, n.sum([f" + {n.at('Z', 0)}", *shocks])])


def _operators(model: Coefficients, n: Notation) -> str:
    one = "1" if model.dimension == 1 else n.letter.format("I")

    def subtract(c: np.ndarray, of: str) -> str:
        return n.term(-c, of) if c.size == 1 else f" {n.minus} {n.array(c)}{of}"

    def factors(side: str) -> str:
        text, term = "", subtract if side == "ar" else n.term
        for key, step in ((side, 1), ("s" + side, model.period or 1)):
            terms = [term(c, n.shift(lag * step)) for lag, c in _nonzero(model.arrays[key])]
            text += n.brackets.format(n.sum([f" + {one}", *terms])) if terms else ""
        return text

    series = n.at("X", 0)
    for times, lag in ((model.D, model.period or 1), (model.d, 1)):
        if times:
            power = n.power.format(times) if times > 1 else ""
            series = n.brackets.format(f"1 {n.minus} {n.shift(lag)}") + power + series
    if (model.arrays["mean"] != 0).any():
        series += subtract(model.arrays["mean"], "")
        series = n.brackets.format(series) if factors("ar") else series
    return f"{factors('ar')}{series} = {factors('ma')}{n.at('Z', 0)}"

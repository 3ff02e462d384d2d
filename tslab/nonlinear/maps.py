"""Series from any rule for the next value."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from tslab.base.forecasting import ensemble
from tslab.core import checks
from tslab.core.errors import ModelError

MAX_ITERATIONS = 10_000_000  # of a Python function


def read_map(g: Any, start: Any) -> tuple[Callable[..., float], list[float]]:
    """g as a function of a list of past values, with NaN where it fails, and the first list."""
    if not callable(g):
        raise ModelError(f"g must be a function, not a {type(g).__name__}.")
    past, single = checks.reals(start, "start").tolist(), checks.ndim(start) == 0
    if not past:
        raise ModelError("start must hold at least one value.")

    def step(values: list[float], *more: float) -> float:
        try:
            value = g(values[-1] if single else np.array(values), *more)
        except ArithmeticError:
            return math.nan
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        if not isinstance(value, float | numbers.Real):
            raise ModelError(f"g must return the next value, one real number, not {value!r}.")
        return float(value)

    return step, past


def simulate_map(
    g: Callable[[Any, float], float],
    n: int | None = None,
    *,
    start: Any = 0.0,
    rng: Any = None,
    noise: Any = None,
) -> Any:
    """Generate a series from Yₜ = g(Yₜ₋₁, εₜ), with ε standard normal.

    Parameters
    ----------
    g
        A function of the past and the shock, which returns the next value.
    n
        The length. It may be left out if `noise` is given.
    start
        The value before the first. If it is a list of p values, oldest first, g gets an array
        of the last p, in which `y[-1]` is the latest.
    rng, noise
        A seed or a NumPy generator for the shocks, or else the shocks themselves.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.simulate_map(lambda y, e: 1 - abs(y) + e, noise=[0, 0.5, 0], start=3).tolist()
    [-2.0, -0.5, 0.5]
    >>> ts.simulate_map(lambda y, e: y[-1] + y[-2], 4, start=[0, 1]).tolist()
    [1.0, 2.0, 3.0, 5.0]
    """
    step, values = read_map(g, start)
    if n is None and noise is None:
        raise ModelError("simulate_map needs the length n, or the noise to take it from.")
    n = None if n is None else checks.count(n, "n", least=1, most=MAX_ITERATIONS)
    source, p = ensemble.Shocks(n, rng, noise, start), len(values)
    with np.errstate(all="ignore"):
        for shock in source.with_burn_in(0)[:, 0].tolist():
            values.append(step(values[-p:], shock))
            if not math.isfinite(values[-1]):
                break
    return source.series(ensemble.require_finite(np.array(values[p:])[:, None]))


def logistic_map(r: Any, n: int, *, start: Any = 0.2) -> np.ndarray:
    """The n values that follow `start` under xₜ = r xₜ₋₁ (1 − xₜ₋₁).

    For r from 0 to 4 they stay between 0 and 1. They settle up to r = 3, then cycle, and from
    about 3.57 are mostly chaotic. A list of r, or of starts, gives a column for each.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.logistic_map(4, 3, start=0.25).tolist()
    [0.75, 0.75, 0.75]
    >>> ts.logistic_map([2.5, 3.2], 200)[-2:].round(3).tolist()
    [[0.6, 0.513], [0.6, 0.799]]
    """
    rates, x = checks.reals(r, "r"), checks.reals(start, "start")
    for name, values, most in (("r", rates, 4), ("start", x, 1)):
        if not len(values) or values.min() < 0 or values.max() > most:
            raise ModelError(f"{name} must lie between 0 and {most}, or the orbit escapes.")
    if len(rates) != len(x) and min(len(rates), len(x)) > 1:
        raise ModelError(f"r has {len(rates)} values, but start has {len(x)}.")
    columns = max(len(rates), len(x))
    n = checks.count(n, "n", least=1, most=min(MAX_ITERATIONS, checks.MAX_POINTS // columns))
    single = checks.ndim(r) == checks.ndim(start) == 0
    rate, value = (rates.item(), x.item()) if single else (rates, x)  # floats are far quicker
    orbit = np.empty(n if single else (n, columns))
    for t in range(n):
        orbit[t] = value = rate * value * (1 - value)
    return orbit

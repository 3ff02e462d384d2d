"""Tests for one break: Chow's at a known time, and sup F at an unknown one."""

import math
from typing import Any

import numpy as np
from scipy import linalg, special

from tslab.base.diagnostics.hypothesis import TestResult
from tslab.breaks.events import locate
from tslab.breaks.regression import Regression
from tslab.core import dates
from tslab.core.errors import DataError
from tslab.core.reading import first_dependent

_CELLS = 128
_OVERSHOOT = 0.5826  # −ζ(½)/√2π: how far a random walk passes a barrier, in standard steps


def chow(x: Any, at: Any, *, exog: Any = None) -> TestResult:
    """Chow's test for a break at a time that was chosen before the data were seen.

    F = ((S − S₁ − S₂) / k) / ((S₁ + S₂) / (n − 2k)), where S is the residual sum of squares of
    the regression on a constant and `exog`, with k coefficients, and S₁ and S₂ are those of the
    two regimes. The errors must be uncorrelated, with one variance. For a time that the data
    suggested the p-value is far too small: use `find_breaks(x).test`.

    Parameters
    ----------
    x
        One series. Missing values are passed over.
    at
        The first time of the new regime, as in `intervention`.

    References
    ----------
    Chow (1960), Econometrica 28, 591–605.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.chow(ts.datasets.load("nile"), 1899).statistic, 2)
    75.93
    """
    regression = Regression(x, exog, "chow")
    data, n, k = regression.data, regression.n, regression.k
    position = locate(at, data.times, data.index)
    split, when = int(np.searchsorted(regression.rows, position)), data.times[position]
    for side, part in (("before", regression.table[:split]), ("from", regression.table[split:])):
        place = f"{side} {dates.describe(when)}"
        if len(part) < k:
            raise DataError(f"chow needs {k} or more points {place}, but there are {len(part)}.")
        design = np.column_stack([np.ones(len(part)), part[:, :-1]])
        if (j := first_dependent(design)) is not None:
            raise DataError(
                f"The regressors in exog are collinear {place}: {regression.labels[j]!r} is "
                "constant there, or a combination of the others. Drop it."
            )
    F = regression.wald(split) / k
    return TestResult(
        "Chow",
        F,
        special.fdtrc(k, n - 2 * k, F),
        df=k,
        null=f"{regression.subject} is the same before and from {dates.describe(when)}",
        otherwise="it changed, if the errors are uncorrelated",
    )


def sup_f(regression: Regression, shortest: int) -> TestResult:
    """The largest kF over the splits that leave each regime `shortest` points."""
    n, k = regression.n, regression.k
    statistic = regression.wald(np.arange(shortest, n - shortest + 1)).max()
    # Two corrections carry the limit law to a short series: each split has an F law and not a χ²,
    # and a maximum over some times is less than one over all.
    single = float(special.fdtrc(k, n - 2 * k, statistic / k))
    pvalue, span = single, 2 * math.log((n - shortest) / shortest)
    if span > 0 and 0 < single < 1:
        gap = math.sqrt(span / (n - 2 * shortest))
        barrier = math.sqrt(special.chdtri(k, single)) + _OVERSHOOT * gap
        pvalue = max(crossing(barrier, k, span), single)
    return TestResult(
        "sup F",
        statistic,
        pvalue,
        df=k,
        null=f"{regression.subject} is the same throughout",
        otherwise="it changed, if the errors are uncorrelated",
    )


def crossing(barrier: float, k: int, span: float) -> float:
    """The chance that the length of a k-dimensional Ornstein-Uhlenbeck process passes a barrier.

    That is the limit of √(kF), in the time ln(t / (n − t)) (Andrews 1993). Its diffusion equation
    is solved on a grid. Far in the tail, where that has no digits left, an expansion takes over.
    """
    c, half = barrier**2, k / 2
    density = math.exp(half * math.log(c / 2) - c / 2 - special.gammaln(half))
    if c > k + 10 and (tail := density * ((1 - k / c) * span + 4 / c)) < 1e-6:
        return tail
    low = math.sqrt(special.chdtri(k, 1 - 1e-12))
    if barrier <= low:
        return 1.0
    edges, width = np.linspace(low, barrier, _CELLS + 1, retstep=True)
    mass = -np.diff(special.chdtrc(k, edges**2))
    flow = np.exp((k - 1) * np.log(edges) - edges**2 / 2 - special.gammaln(half)) / 2**half / width
    flow[0], flow[-1] = 0, 2 * flow[-1]  # nothing leaves below; the barrier is half a cell away
    root = np.sqrt(mass)
    rates, modes = linalg.eigh_tridiagonal(
        (flow[:-1] + flow[1:]) / mass, -flow[1:-1] / (root[:-1] * root[1:])
    )
    return min(float(special.chdtrc(k, c) - (root @ modes) ** 2 @ np.expm1(-rates * span)), 1.0)

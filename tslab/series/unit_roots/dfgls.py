"""The DF-GLS test, whose null hypothesis is a unit root."""

from functools import partial
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import DataError
from tslab.series.unit_roots.adf import choose_lags, regression, t_ratio
from tslab.series.unit_roots.quantiles import tabulated_pvalue
from tslab.series.unit_roots.setting import (
    AROUND,
    TERMS,
    UnitRootTest,
    standardised,
    trend_columns,
    triangle,
)

# With a root of 1 − c/n, the best possible test at 5% rejects half of the time.
_C = {"constant": 7.0, "linear": 13.5}


def dfgls(
    x: Any, lags: int | None = None, *, trend: str = "constant", criterion: str | None = None
) -> UnitRootTest:
    """The DF-GLS test of a unit root, which has more power than `adf` near one.

    The trend is estimated by regressing xₜ − (1 − c/n)xₜ₋₁ on the same filter of 1 and t, with
    c = 7, or 13.5 for a line. What it leaves goes to `adf` with no trend. The gain in power is lost
    if the series starts far from its trend. The p-value is from simulated quantiles for this n.

    Parameters
    ----------
    x, lags, criterion
        As for `adf`. A criterion chooses the lags that it would choose there.
    trend
        `"constant"` or `"linear"`.

    References
    ----------
    Elliott, Rothenberg and Stock (1996), Econometrica 64, 813–836.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.dfgls(ts.datasets.load("nile"), 1).statistic, 2)
    -2.81
    """
    terms = TERMS[checks.choice(trend, "trend", _C)]
    x = standardised(x, "dfgls", centre=True)
    k = choose_lags(x, lags, criterion, terms, "dfgls")
    rest = gls_detrended(x, trend)
    if np.abs(rest).max() < 1e-10:
        raise DataError("x is an exact line, so there is no noise to test.")
    return UnitRootTest(
        "DF-GLS",
        t_ratio(triangle(regression(rest, k, 0)), len(x) - k - 1),
        partial(tabulated_pvalue, test="dfgls", trend=trend, n=len(x)),
        lags=k,
        null="the series has a unit root",
        otherwise=f"the series looks stationary around {AROUND[trend]}",
    )


def gls_detrended(x: np.ndarray, trend: str) -> np.ndarray:
    """Each column of x, less its trend by generalised least squares."""
    powers, root = trend_columns(len(x), TERMS[trend]), 1 - _C[trend] / len(x)
    design, response = (np.concatenate([v[:1], v[1:] - root * v[:-1]]) for v in (powers, x))
    rest: np.ndarray = x - powers @ (np.linalg.pinv(design) @ response)
    return rest

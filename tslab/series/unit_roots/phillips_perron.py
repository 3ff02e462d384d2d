"""The Phillips-Perron test, whose null hypothesis is a unit root."""

import math
from functools import partial
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.reading import require_points
from tslab.series.long_run import long_run_covariance
from tslab.series.unit_roots.adf import regression, t_ratio
from tslab.series.unit_roots.mackinnon import mackinnon_pvalue
from tslab.series.unit_roots.setting import (
    AROUND,
    TERMS,
    UnitRootTest,
    standardised,
    triangle,
)


def phillips_perron(x: Any, lags: int | None = None, *, trend: str = "constant") -> UnitRootTest:
    """The Phillips-Perron test of a unit root, which corrects τ where `adf` adds lags.

    Z = τ √(γ₀ / λ²) − N (λ² − γ₀) se / (2λs). τ and se are the t-ratio and standard error of γ in
    ∇xₜ = a + bt + γxₜ₋₁ + zₜ, on N points. The residuals have the standard error s, the variance γ₀
    and the long-run variance λ². The p-value is that of `adf`. It is far too small if the
    differences have a strong negative MA term.

    Parameters
    ----------
    x, trend
        As for `adf`.
    lags
        The autocovariances in λ², by default the whole part of 4(n / 100)^¼, as in R.

    References
    ----------
    Phillips and Perron (1988), Biometrika 75, 335–346.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.phillips_perron(ts.datasets.load("nile"))
    >>> round(test.statistic, 2), test.lags
    (-5.73, 4)
    """
    terms = TERMS[checks.choice(trend, "trend", TERMS)]
    x = standardised(x, "phillips_perron", centre=terms > 0)
    k = int(4 * (len(x) / 100) ** 0.25) if lags is None else checks.count(lags, "lags")
    require_points(len(x), max(k + 2, terms + 3), f"phillips_perron with {k} lags")
    columns, points = regression(x, 0, terms), len(x) - 1
    R = triangle(columns)
    e = columns[:, -1] - columns[:, :-1] @ np.linalg.solve(R[:-1, :-1], R[:-1, -1])
    variance, long_run = e @ e / points, long_run_covariance(e[:, None], k).item()
    shift = points * (long_run - variance) / (2 * abs(R[-2, -2]))  # se / s is 1 / |R[-2, -2]|
    return UnitRootTest(
        "Phillips-Perron",
        (t_ratio(R, points) * math.sqrt(variance) - shift) / math.sqrt(long_run),
        partial(mackinnon_pvalue, trend=trend),
        lags=k,
        null="the series has a unit root",
        otherwise=f"the series looks stationary around {AROUND[trend]}",
    )

"""The augmented Dickey-Fuller test, whose null hypothesis is a unit root."""

import math
from functools import partial
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.reading import require_points
from tslab.series.unit_roots.mackinnon import mackinnon_pvalue
from tslab.series.unit_roots.setting import (
    AROUND,
    TERMS,
    UnitRootTest,
    standardised,
    trend_columns,
    triangle,
)


def adf(
    x: Any, lags: int | None = None, *, trend: str = "constant", criterion: str | None = None
) -> UnitRootTest:
    """The augmented Dickey-Fuller test of a unit root. A small p-value says "do not difference".

    The statistic is the t-ratio of γ in ∇xₜ = a + bt + γxₜ₋₁ + δ₁∇xₜ₋₁ + … + δₖ∇xₜ₋ₖ + zₜ. Its
    p-value is MacKinnon's large-sample approximation.

    Parameters
    ----------
    x
        One series. Missing values at either end are left out.
    lags
        k, by default the whole part of ∛(n − 1).
    trend
        `"none"`, `"constant"` for a, or `"linear"` for a + bt, which is what R's `adf.test` uses.
    criterion
        `"aic"` or `"bic"` chooses k, comparing all on the same points. `lags` is then the largest
        to try, by default 12(n / 100)^¼ rounded up.

    References
    ----------
    Said and Dickey (1984), Biometrika 71, 599–607.
    MacKinnon (1994), Journal of Business & Economic Statistics 12, 167–176.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.adf(ts.datasets.load("nile"), trend="linear")
    >>> round(test.statistic, 3), test.lags
    (-3.366, 4)
    """
    terms = TERMS[checks.choice(trend, "trend", TERMS)]
    x = standardised(x, "adf", centre=terms > 0)
    k = choose_lags(x, lags, criterion, terms, "adf")
    return UnitRootTest(
        "Augmented Dickey-Fuller",
        t_ratio(triangle(regression(x, k, terms)), len(x) - k - 1),
        partial(mackinnon_pvalue, trend=trend),
        lags=k,
        null="the series has a unit root",
        otherwise=f"the series looks stationary around {AROUND[trend]}",
    )


def regression(x: np.ndarray, k: int, terms: int) -> np.ndarray:
    """The trend, ∇xₜ₋₁ to ∇xₜ₋ₖ, xₜ₋₁ and last ∇xₜ, as columns."""
    past = np.lib.stride_tricks.sliding_window_view(np.diff(x), k + 1)[:, ::-1]
    return np.column_stack([trend_columns(len(past), terms), past[:, 1:], x[k:-1], past[:, 0]])


def t_ratio(R: np.ndarray, points: int) -> float:
    """That of xₜ₋₁. The last two rows of R hold what the other regressors leave of it and ∇xₜ."""
    sigma = abs(R[-1, -1]) / math.sqrt(points - len(R) + 1)
    return float(np.sign(R[-2, -2]) * R[-2, -1] / sigma)


def choose_lags(
    x: np.ndarray, lags: int | None, criterion: str | None, terms: int, test: str, more: int = 0
) -> int:
    """The number of lagged differences, in a test that estimates `more` coefficients than adf."""
    n = len(x)
    if lags is not None:
        k = checks.count(lags, "lags")
    elif criterion is None:
        k = int(math.cbrt(n - 1) + 1e-9)
    else:  # in a short series, a criterion would take a nearly perfect fit for a good one
        k = max(min(math.ceil(12 * (n / 100) ** 0.25), (n - terms - more - 3) // 4), 0)
    require_points(n, 2 * k + terms + more + 3, f"{test} with {k} lags")
    checks.count(n * k, "The length of x times lags", most=checks.MAX_POINTS)
    if criterion is None:
        return k
    points = n - k - 1
    price = {"aic": 2, "bic": math.log(points)}
    checks.choice(criterion, "criterion", price)
    # With xₜ₋₁ moved to the front, each candidate's regressors are the first columns.
    R = triangle(regression(x, k, terms)[:, [-2, *range(terms + k), -1]])
    squares = np.cumsum(R[:terms:-1, -1] ** 2)[::-1]
    return int(np.argmin(points * np.log(squares) + price[criterion] * np.arange(k + 1)))

"""The KPSS test, whose null hypothesis is stationarity."""

import functools
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import DataError
from tslab.core.reading import require_points
from tslab.series.long_run import long_run_covariance
from tslab.series.unit_roots.setting import (
    AROUND,
    TERMS,
    UnitRootTest,
    standardised,
    trend_columns,
)


def kpss(x: Any, lags: int | None = None, *, trend: str = "constant") -> UnitRootTest:
    """The KPSS test of stationarity. A small p-value says "difference".

    η = Σ Sₜ² / (n² s²), where Sₜ sums the residuals from the trend up to t, and s² is their
    long-run variance under Bartlett's window. The p-value comes from the limiting distribution
    itself, so it is not cut off at 0.01 and 0.1 as those read from a table are.

    Parameters
    ----------
    x
        One series. Missing values at either end are left out.
    lags
        The autocovariances in s², by default the whole part of 4(n / 100)^¼, as in R.
    trend
        `"constant"` or `"linear"`: what the series is stationary around.

    References
    ----------
    Kwiatkowski, Phillips, Schmidt and Shin (1992), Journal of Econometrics 54, 159–178.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.kpss(ts.datasets.load("nile"))
    >>> round(test.statistic, 4), round(test.pvalue, 4)
    (0.9654, 0.003)
    """
    terms = TERMS[checks.choice(trend, "trend", ("constant", "linear"))]
    x = standardised(x, "kpss", centre=True)
    n = len(x)
    k = int(4 * (n / 100) ** 0.25) if lags is None else checks.count(lags, "lags")
    require_points(n, max(k + 1, terms + 2), f"kpss with {k} lags")
    powers = trend_columns(n, terms)
    e = x - powers @ (x @ powers / (powers**2).sum(axis=0))
    if np.abs(e).max() < 1e-10:
        raise DataError("x is an exact line, so there is no noise to test.")
    eta = (np.cumsum(e) ** 2).sum() / (n**2 * long_run_covariance(e[:, None], k).item())
    return UnitRootTest(
        "KPSS",
        eta,
        functools.partial(_kpss_tail, trend=trend),
        lags=k,
        null=f"the series is stationary around {AROUND[trend]}",
        otherwise="the series wanders, and may need differencing",
    )


def _kpss_tail(eta: float, trend: str) -> float:
    if eta < 0.003:  # the chance of less is below rounding error
        return 1.0
    nodes, weights = _smirnov(trend)
    return float(np.clip(weights @ np.exp(-nodes * eta / 2), 0, 1))


@functools.cache
def _smirnov(trend: str) -> tuple[np.ndarray, np.ndarray]:
    """Quadrature for P(η > x) = Σ ± ∫ exp(−λx/2) / (πλ√−D(λ)) dλ, Smirnov's formula.

    In the limit η = Σ Zⱼ²/λⱼ. The λⱼ are the zeros of D, and each integral joins a pair of them.
    """
    k = np.arange(1, 31)[:, None]
    if trend == "constant":
        low, high = (2 * k - 1) * np.pi, 2 * k * np.pi
    else:
        low = half = 2 * k * np.pi
        for _ in range(20):  # towards the root of tan(u) = u that follows kπ
            half = k * np.pi + np.arctan(half)
        high = 2 * half
    angles = (np.arange(64) + 0.5) * np.pi / 64
    r = (low + high) / 2 + (high - low) / 2 * np.cos(angles)  # √λ
    D = np.sin(r) / r if trend == "constant" else 12 * (2 - r * np.sin(r) - 2 * np.cos(r)) / r**4
    weights = (-1.0) ** (k + 1) * (high - low) * np.sin(angles) / (64 * r * np.sqrt(-D))
    return (r**2).ravel(), weights.ravel()

"""Does the series need differencing? Two tests, with opposite null hypotheses."""

import functools
import math
from typing import Any

import numpy as np
from scipy import special

from tslab.base import display
from tslab.base.diagnostics import moments
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.core import checks
from tslab.core.errors import DataError
from tslab.core.reading import first_dependent, read, require_points, require_variation

_TERMS = {"none": 0, "constant": 1, "linear": 2}  # powers of t in the regression
_AROUND = {"none": "zero", "constant": "a level", "linear": "a straight line"}

# MacKinnon (1994): p = Φ(a polynomial in τ). The τ at which the two polynomials meet, then the
# coefficients below it and above it.
_MACKINNON = {
    "none": (-1.04, (0.6344, 1.2378, 0.032496), (0.4797, 0.93557, -0.06999, 0.033066)),
    "constant": (-1.61, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)),
    "linear": (-2.89, (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285)),
}
_TURNS = {"none": (-19.04, math.inf), "constant": (-18.83, 2.74), "linear": (-16.18, 0.7)}


class UnitRootTest(TestResult):
    """A `TestResult` that also has `lags`, the number that was used."""

    lags: int

    def __init__(self, *result: Any, lags: int, **words: Any) -> None:
        super().__init__(*result, **words)
        self.freeze(lags=lags)

    def to_summary(self) -> display.Summary:
        shown = super().to_summary()
        name, statistic, _, pvalue = self.row()
        header, row = (
            ["", "statistic", "lags", "p-value"],
            [name, statistic, str(self.lags), pvalue],
        )
        return display.Summary(shown.title, header, [row], shown.lines)


def adf(x: Any, lags: int | None = None, *, trend: str = "constant") -> UnitRootTest:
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

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.adf(ts.datasets.load("nile"), trend="linear")
    >>> round(test.statistic, 3), test.lags
    (-3.366, 4)
    """
    terms = _TERMS[checks.choice(trend, "trend", _TERMS)]
    x = _standardised(x, "adf", centre=terms > 0)
    k = int(math.cbrt(len(x) - 1) + 1e-9) if lags is None else checks.count(lags, "lags")
    require_points(len(x), 2 * k + terms + 3, f"adf with {k} lags")
    checks.count(len(x) * k, "The length of x times lags", most=checks.MAX_POINTS)
    past = np.lib.stride_tricks.sliding_window_view(np.diff(x), k + 1)
    columns = np.column_stack([_powers(len(past), terms), past[:, :-1], x[k:-1], past[:, -1]])
    if first_dependent(columns, 1e-10) is not None:
        raise DataError(
            "x follows an exact recursion, such as a line, so there is no noise to test."
        )
    # The last two rows of R hold what is left of xₜ₋₁ and ∇xₜ after the other regressors.
    R = np.asarray(np.linalg.qr(columns, mode="r"))
    sigma = abs(R[-1, -1]) / math.sqrt(len(columns) - len(R) + 1)
    tau = np.sign(R[-2, -2]) * R[-2, -1] / sigma
    split, below, above = _MACKINNON[trend]
    z = np.polyval((below if tau <= split else above)[::-1], np.clip(tau, *_TURNS[trend]))
    return UnitRootTest(
        "Augmented Dickey-Fuller",
        tau,
        special.ndtr(z),
        lags=k,
        null="the series has a unit root",
        otherwise=f"the series looks stationary around {_AROUND[trend]}",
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

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.kpss(ts.datasets.load("nile"))
    >>> round(test.statistic, 4), round(test.pvalue, 4)
    (0.9654, 0.003)
    """
    terms = _TERMS[checks.choice(trend, "trend", ("constant", "linear"))]
    x = _standardised(x, "kpss", centre=True)
    n = len(x)
    k = int(4 * (n / 100) ** 0.25) if lags is None else checks.count(lags, "lags")
    require_points(n, max(k + 1, terms + 2), f"kpss with {k} lags")
    powers = _powers(n, terms)
    e = x - powers @ (x @ powers / (powers**2).sum(axis=0))
    if np.abs(e).max() < 1e-10:
        raise DataError("x is an exact line, so there is no noise to test.")
    gamma = moments.sample_acvf(e[:, None], k)[:, 0, 0]
    long_run = 2 * gamma @ (1 - np.arange(k + 1) / (k + 1)) - gamma[0]
    eta = (np.cumsum(e) ** 2).sum() / (n**2 * long_run)
    return UnitRootTest(
        "KPSS",
        eta,
        _kpss_tail(eta, trend),
        lags=k,
        null=f"the series is stationary around {_AROUND[trend]}",
        otherwise="the series wanders, and may need differencing",
    )


def _standardised(x: Any, test: str, *, centre: bool) -> np.ndarray:
    data = read(x, gaps="trim", scalar=True)
    require_points(data.n, 3, test)
    require_variation(data)
    values = data.values[:, 0] - centre * data.values.mean()
    return values / np.abs(values).max()


def _powers(n: int, terms: int) -> np.ndarray:
    """1 and t as columns, with t centred so that they are orthogonal."""
    return np.vander(np.linspace(-1, 1, n), terms, increasing=True)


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

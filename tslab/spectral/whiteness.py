"""Tests of white noise that look at the periodogram."""

import decimal
import math
from typing import Any

import numpy as np

from tslab import drawing
from tslab.base import display
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.core import checks
from tslab.core.errors import DataError
from tslab.core.reading import read_for_test
from tslab.spectral import axis, sample

_NULL = "the series is Gaussian white noise"


def cumulative_periodogram(x: Any) -> "CumulativePeriodogram":
    """Test for white noise by whether the variance builds up evenly over frequency.

    Uⱼ = Σᵢ₌₁ʲ I(ωᵢ) / Σᵢ₌₁^q I(ωᵢ), over the q = ⌊(n − 1)/2⌋ frequencies between 0 and π. For
    Gaussian white noise U₁, ..., U_{q−1} are an ordered uniform sample, and the statistic is their
    Kolmogorov-Smirnov distance. On the residuals of a fit the test rejects too seldom.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.cumulative_periodogram(ts.datasets.load("lh")).rejects()
    True
    """
    omega, shares, step = _shares(x, "The cumulative periodogram")
    return CumulativePeriodogram(omega, np.cumsum(shares), step)


class CumulativePeriodogram(TestResult):
    """A `TestResult` that also holds the curve: `cumulative` at each of `omega`."""

    omega: np.ndarray
    cumulative: np.ndarray
    _step: axis.Step

    def __init__(self, omega: np.ndarray, cumulative: np.ndarray, step: axis.Step) -> None:
        from scipy.stats import kstwo

        self.freeze(omega=omega, cumulative=cumulative / cumulative[-1], _step=step)
        high, low = self._band(0)
        excess, shortfall = (self.cumulative - low)[:-1].max(), (high - self.cumulative)[:-1].max()
        distance = max(excess, shortfall)
        side = "low" if excess > shortfall else "high"
        super().__init__(
            "Cumulative periodogram",
            distance,
            kstwo.sf(distance, len(omega) - 1),
            null=_NULL,
            otherwise=f"too much of the variance is at {side} frequencies",
        )

    def _band(self, distance: float) -> tuple[np.ndarray, np.ndarray]:
        k = len(self.omega) - 1
        j = np.arange(1, k + 2)
        return j / k - distance, (j - 1) / k + distance

    def band(self, level: float = 0.95) -> tuple[np.ndarray, np.ndarray]:
        """The limits that the whole curve of white noise stays within with this probability."""
        from scipy.stats import kstwo

        lower, upper = self._band(kstwo.ppf(checks.probability(level), len(self.omega) - 1))
        return np.clip(lower, 0, 1), np.clip(upper, 0, 1)

    def plot(
        self,
        *,
        level: float = 0.95,
        unit: str = "radians",
        title: str | None = None,
        ax: Any = None,
    ) -> Any:
        """Draw the curve over its band, against `"radians"`, `"cycles"` or `"period"`."""
        x, band = axis.positions(self.omega, unit, self._step), self.band(level)
        ax = drawing.axes(ax, figsize=(4.6, 3.6))
        drawing.band(ax, x, *band, color=drawing.INK, alpha=0.11)
        drawing.line(ax, x, np.arange(1, len(x) + 1) / len(x), color=drawing.GREY, linewidth=0.8)
        drawing.line(ax, x, self.cumulative, marker="o", markersize=2.5 * (len(x) <= 80))
        axis.set_up(ax, unit, self._step, self.omega)
        ax.set_ylim(0, 1.02)
        drawing.label(ax, title=self.name if title is None else title, y="share of the variance")
        return ax


def fisher_g(x: Any) -> "HiddenPeriod":
    """Fisher's test for a hidden period: is the highest ordinate too high for white noise?

    g = max I(ωⱼ) / Σ I(ωⱼ), over the q = ⌊(n − 1)/2⌋ frequencies between 0 and π, and
    p = Σⱼ (−1)ʲ⁻¹ C(q, j) (1 − jg)₊^{q−1} allows for having looked at all of them. A smooth peak
    in the spectrum is rejected too, so apply it to residuals if the noise is autocorrelated.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> test = ts.fisher_g(np.log(ts.datasets.load("lynx")))
    >>> round(test.statistic, 4), round(test.period, 2)
    (0.5967, 9.5)
    """
    omega, shares, step = _shares(x, "Fisher's test")
    j = int(np.argmax(shares))
    return HiddenPeriod(float(shares[j]), len(shares), float(omega[j]), step)


class HiddenPeriod(TestResult):
    """A `TestResult` with the `omega` of the highest ordinate, and its `period` in observations."""

    omega: float
    period: float

    def __init__(self, g: float, q: int, omega: float, step: axis.Step) -> None:
        self.freeze(omega=omega, period=2 * math.pi / omega)
        otherwise = (
            f"{display.number(100 * g, 2 + (g > 0.99))}% of the variance is at a period of "
            f"{step.words(self.period)}"
        )
        super().__init__("Fisher's g", g, _fisher_pvalue(g, q), null=_NULL, otherwise=otherwise)


def _fisher_pvalue(g: float, q: int) -> float:
    # With λ ordinates expected above g, 1 − p < e^−λ, and term j is below λʲ/j!.
    if q * max(1 - g, 0) ** (q - 1) > 40:
        return 1.0
    # The terms alternate and reach e^λ, so floats would cancel to nothing.
    with decimal.localcontext(decimal.Context(prec=60)):
        share = decimal.Decimal(g)
        terms = (
            (-1) ** (j - 1) * math.comb(q, j) * (1 - j * share) ** (q - 1)
            for j in range(1, min(q, 200) + 1)
            if j * share < 1
        )
        return min(float(sum(terms)), 1.0)


def _shares(x: Any, test: str) -> tuple[np.ndarray, np.ndarray, axis.Step]:
    """The Fourier frequencies strictly between 0 and π, and each one's share of their sum."""
    data = read_for_test(x, 5, test)
    series, inner = sample.prepare(data), slice(1, (data.n + 1) // 2)
    ordinates = series.ordinates[:, 0, 0].real
    if (total := ordinates[inner].sum()) <= 1e-24 * ordinates.sum():
        raise DataError(
            f"x only alternates between two values. {test} leaves out that frequency, π, so it "
            "has nothing to work on."
        )
    return series.omega[inner], ordinates[inner] / total, axis.step_of(data)

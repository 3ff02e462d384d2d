"""The cumulative periodogram test of white noise."""

from typing import Any

import numpy as np

from tslab import drawing
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.core import checks
from tslab.spectral import axis
from tslab.spectral.whiteness import NULL, ordinate_shares


def cumulative_periodogram(x: Any) -> "CumulativePeriodogram":
    """Test for white noise by whether the variance builds up evenly over frequency.

    Uⱼ = Σᵢ₌₁ʲ I(ωᵢ) / Σᵢ₌₁^q I(ωᵢ), over the q = ⌊(n − 1)/2⌋ frequencies between 0 and π. For
    Gaussian white noise U₁, ..., U_{q−1} are an ordered uniform sample, and the statistic is their
    Kolmogorov-Smirnov distance. On the residuals of a fit the test rejects too seldom.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, section 10.2.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.cumulative_periodogram(ts.datasets.load("lh")).rejects()
    True
    """
    omega, shares, step = ordinate_shares(x, "The cumulative periodogram")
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
            null=NULL,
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

"""What the stochastic volatility sampler found."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft, special

from tslab import drawing
from tslab.base import display
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.data import Data
from tslab.volatility.stochastic.model import StochasticVolatility

_LABELS = ("mu", "phi", "sigma2")
_ENOUGH = 100  # effective draws


def effective_size(chain: np.ndarray) -> float:
    """n / (1 + 2 Σ ρₖ), summed in pairs while they are positive and falling (Geyer's rule)."""
    n = len(chain)
    if np.ptp(chain) == 0:
        return 1.0
    covariances = fft.irfft(np.abs(fft.rfft(chain - chain.mean(), 2 * n)) ** 2)[: n - n % 2]
    pairs = covariances.reshape(-1, 2).sum(axis=1) / covariances[0]
    total = np.maximum(np.minimum.accumulate(pairs), 0).sum()
    return n / max(2 * float(total) - 1, 1)


class VolatilityPosterior(Frozen, display.Shown):
    """Draws of a stochastic volatility model's parameters, and a summary of its hidden variance.

    `sample_stochastic_volatility` makes it.

    Attributes
    ----------
    model
        The model at the posterior means.
    notes
        What to know before trusting the draws, in sentences.
    """

    _internal = "data"

    model: StochasticVolatility
    notes: tuple[str, ...]
    data: Data
    _draws: np.ndarray
    _log_mean: np.ndarray
    _log_spread: np.ndarray
    _variance: np.ndarray

    def __init__(
        self,
        data: Data,
        center: float,
        scale: float,
        draws: np.ndarray,
        averages: np.ndarray,
        notes: Sequence[str],
    ) -> None:
        # Both arrays are for the standardised series. The averages are of ln h, (ln h)² and h.
        shift = 2 * math.log(scale)
        draws = draws + np.array([shift, 0, 0])
        mu, phi, sigma2 = draws.mean(axis=0)
        self.freeze(
            data=data,
            _draws=draws,
            _log_mean=averages[0] + shift,
            _log_spread=np.sqrt(np.maximum(averages[1] - averages[0] ** 2, 0)),
            _variance=averages[2] * scale**2,
            model=StochasticVolatility(mu, phi, sigma2, mean=center),
        )
        few = f"Fewer than {_ENOUGH} draws are effective, so the intervals are rough. Raise draws."
        self.freeze(notes=(*notes, *[few] * bool(self.ess.min() < _ENOUGH)))

    @property
    def draws(self) -> pd.DataFrame:
        """One row for each sweep that was kept."""
        return pd.DataFrame(self._draws, columns=list(_LABELS), copy=True).rename_axis("draw")

    @property
    def params(self) -> pd.Series:
        """The posterior means."""
        return self.draws.mean().rename("mean")

    @property
    def ess(self) -> pd.Series:
        """Effective sample sizes: how many independent draws would give as precise a mean."""
        return pd.Series(map(effective_size, self._draws.T), list(_LABELS), name="ess")

    def interval(self, level: float = 0.95) -> tuple[pd.Series, pd.Series]:
        """The ends of each parameter's credible interval, with equal tails."""
        tail, draws = (1 - checks.probability(level)) / 2, self.draws
        return draws.quantile(tail).rename("lower"), draws.quantile(1 - tail).rename("upper")

    @property
    def smoothed_variance(self) -> Any:
        """The posterior mean of the variance at each time, given the whole series."""
        return self.data.wrap(self._variance[:, None].copy())

    def variance_interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """A credible band for it, from the mean and spread of ln h, which is close to normal."""
        reach = special.ndtri((1 + checks.probability(level)) / 2) * self._log_spread
        lower, upper = np.exp(self._log_mean - reach), np.exp(self._log_mean + reach)
        return self.data.wrap(lower[:, None]), self.data.wrap(upper[:, None])

    def plot(self, *, ax: Any = None) -> Any:
        """Draw each parameter's chain beside its histogram. Returns a (3, 2) array of axes."""
        panels = drawing.grid(ax, 3, 2, figsize=(8, 5.4), width_ratios=[2, 1])
        for (trace, shape), name, chain in zip(panels, _LABELS, self._draws.T, strict=True):
            drawing.line(trace, np.arange(len(chain)), chain, linewidth=0.6)
            shape.hist(chain, 30, density=True, color=drawing.BLUE, histtype="stepfilled")
            drawing.label(trace, x="draw", y=name)
            drawing.label(shape, x=name, y="density")
        return panels

    def to_summary(self) -> display.Summary:
        columns = self.params, self.draws.std(), *self.interval()
        rows = [
            [name, *(display.number(column[name], 3) for column in columns), f"{size:.0f}"]
            for name, size in self.ess.items()
        ]
        return display.Summary(
            f"Stochastic volatility by MCMC, {len(self._draws)} draws",
            ["", "mean", "std. dev.", "lower 95%", "upper 95%", "effective draws"],
            rows,
            self.notes,
        )

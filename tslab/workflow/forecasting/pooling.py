"""The forecast of a combination: one law from those of its members."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special

from tslab.base.forecasting import ensemble
from tslab.base.forecasting.forecast import Forecast, Predictive

AVERAGES: dict[str, Any] = {"mean": np.mean, "median": np.median}
_SCORES = np.linspace(-6, 6, 121)
_FEWEST_RANKED = 500  # paths of a member, among which one's rank stands for its probability


@dataclass(frozen=True, eq=False)
class Pooled(Predictive):
    """Each quantile is the average of the members', in the units of the series."""

    parts: tuple[Forecast, ...]
    how: str

    @classmethod
    def of(cls, parts: Sequence[Forecast], how: str) -> Self:
        means, deviations = zip(*map(moments, parts), strict=True)
        deviation = _average(deviations, how)
        mse = deviation[:, :, None] * deviation[:, None, :]
        if deviation.shape[1] > 1:
            mse *= np.mean([_correlations(part.spread) for part in parts], axis=0)
        return cls(_average(means, how), mse, tuple(parts), how)

    @property
    def median(self) -> np.ndarray:
        return self.quantile(0.5)

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for part in self.parts for note in part.law.notes))

    def quantile(self, probability: float) -> np.ndarray:
        return _average([part.quantile(probability) for part in self.parts], self.how)

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        """Each path moves as one member's does, and is carried to the pooled quantiles by rank."""
        each = max(-(-paths // len(self.parts)), _FEWEST_RANKED)
        drawn = (part.spread.sample(each, rng) for part in self.parts)
        ranks = np.concatenate([values.argsort(axis=2).argsort(axis=2) for values in drawn], axis=2)
        ranks = ranks[:, :, rng.choice(ranks.shape[2], paths, replace=False)].reshape(-1, paths)
        scores = special.ndtri((ranks + rng.random(paths)) / each)
        table = ensemble.tabulated(self.quantile, _SCORES).reshape(len(_SCORES), -1).T
        found = [np.interp(row, _SCORES, values) for row, values in zip(scores, table, strict=True)]
        return np.reshape(found, (*self.center.shape, paths))


def _average(figures: Sequence[np.ndarray], how: str) -> np.ndarray:
    """Over the members that have one: a model has none for a season that it never saw."""
    if not np.isnan(figures).any():
        return np.asarray(AVERAGES[how](figures, axis=0))
    known = np.ma.masked_where(np.isnan(figures), figures)
    return np.asarray(getattr(np.ma, how)(known, axis=0).filled(np.nan))


def moments(ahead: Forecast) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the deviation in the series' units.

    After Box-Cox or `uncertainty=`, that is the deviation of a normal law with as wide an interval.
    """
    if ahead.boxcox is None and ahead.spread is ahead.law:
        mean = ahead.shifted(ahead.spread.center)
        return mean, np.where(np.isnan(mean), np.nan, np.sqrt(ahead.spread.variance))
    lower, upper = (ahead.quantile(special.ndtr(z)) for z in (-2, 2))
    return np.asarray(ahead.mean).reshape(lower.shape), (upper - lower) / 4


def _correlations(law: Predictive) -> np.ndarray:
    deviations = np.sqrt(law.variance)
    return law.mse / deviations[:, :, None] / deviations[:, None, :]


class CombinedForecast(Forecast):
    """A `Forecast` that pools others. Everything in it is in the units of the series."""

    _parts: tuple[Forecast, ...]

    def __init__(self, model: Any, parts: Sequence[Forecast]) -> None:
        self.freeze(data=parts[0].data.given(), model=model, times=parts[0].times)
        self.freeze(boxcox=None, regression=None, law=model.pool(parts), _parts=tuple(parts))

    def update(self, value: Any) -> "CombinedForecast":
        """The forecast of the remaining times, once the next value or values are known."""
        return CombinedForecast(self.model, [part.update(value) for part in self._parts])

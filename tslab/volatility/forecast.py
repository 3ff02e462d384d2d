"""The forecast of a series together with that of its variance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tslab import drawing
from tslab.base import hooks
from tslab.base.forecasting import caveats, ensemble
from tslab.base.forecasting.forecast import Forecast
from tslab.core import checks


@dataclass(frozen=True, eq=False)
class VolatilityLaw(ensemble.Simulated):
    """A law whose `futures` are values and then variances."""

    expected_variance: np.ndarray  # (steps, 1)

    @property
    def median(self) -> np.ndarray:
        return self.center


class VolatilityForecast(Forecast):
    """A `Forecast` that also predicts the variance.

    Beyond one step the variance is itself random, so the values have heavier tails than their
    shocks. Intervals therefore come from up to 20,000 simulated futures, with a fixed seed.

    Examples
    --------
    >>> import tslab as ts
    >>> ahead = ts.forecast([1.0, -4.0], ts.ARCH(1, [0.5]), 3)
    >>> ahead.variance.tolist()
    [9.0, 5.5, 3.75]
    >>> lower, upper = ahead.variance_interval(0.8)
    >>> upper[:2].round(1).tolist()
    [9.0, 13.2]
    """

    law: VolatilityLaw

    @property
    def variance(self) -> Any:
        """The expected variance of each shock. `mse` adds up the effects of all of them."""
        return self.wrap(self.law.expected_variance.copy())

    def _variance_bounds(self, level: float, name: str = "level") -> list[np.ndarray]:
        tail = (1 - checks.probability(level, name)) / 2
        return [ensemble.quantiles(self.law.ordered[1], p) for p in (tail, 1 - tail)]

    def variance_interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The ends of a prediction interval for the variance at each step."""
        lower, upper = self._variance_bounds(level)
        return self.wrap(lower), self.wrap(upper)

    def columns(self, level: float) -> dict[str, np.ndarray]:
        return {**super().columns(level), "variance": self.law.expected_variance}

    def shown_columns(self) -> tuple[list[str], list[np.ndarray]]:
        shown = [self._table[key][:, 0] for key in ("mean", "lower", "upper", "variance")]
        return ["", "mean", "lower 95%", "upper 95%", "variance"], shown

    def _find_notes(self) -> list[str]:
        notes, expected = super()._find_notes(), self.law.expected_variance
        if (astray := caveats.outside(expected, *self._variance_bounds(0.95))).any():
            notes.append(
                "The expected variance lies outside its own 95% interval "
                f"{caveats.where(astray, self.data, self.times)}, since a few extreme futures "
                "dominate it and mse. The intervals, and variance_interval, are the stable figures."
            )
        return notes

    def plot_variance(
        self, *, ax: Any = None, levels: Sequence[float] = (0.8, 0.95), history: int | None = None
    ) -> Any:
        """Draw the conditional variance so far, or its last `history` points, and its fan."""
        data = self.data
        first = 0 if history is None else max(0, data.n - checks.count(history, "history", least=1))
        if self.regression is not None:
            data = data.with_values(data.values - self.regression[: data.n])
        past = hooks.model_errors(self.model, data)[1][first:, 0]
        bands = {}
        for level in np.atleast_1d(np.asarray(levels, dtype=object)):
            lower, upper = self._variance_bounds(level, "levels")
            bands[level] = (lower, upper)
        center = self.law.expected_variance
        return drawing.fan(
            data.times[first:], past, self.times, center, bands, labels=["variance"], ax=ax
        )

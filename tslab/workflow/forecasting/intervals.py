"""The intervals of `auto_forecast`, which allow for its models being wrong.

At step h from n values with a season of s, the error is taken as Student's, with

    scale² = V (1/2 + 4 h / (n √s)) + D + (h · trend)².

V is the square of the members' median deviation. It grows by h / n as the error in an estimated
slope does, and more slowly where a step is only part of a cycle. D is the members' mean squared
distance from the forecast, and the last term is the error if the trend should stop.
docs/forecasting.md says how the constants were set, and what they achieve.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tslab.base.forecasting.forecast import Forecast, Predictive
from tslab.base.parameters import parameter
from tslab.workflow.forecasting.combination import Combination
from tslab.workflow.forecasting.members import FEWEST, Choice
from tslab.workflow.forecasting.pooling import Pooled, moments

_TAILS = 4  # Student's degrees of freedom
_UNIT = (_TAILS - 2) / _TAILS  # the squared scale at which that law has the variance 1
_GROWTH = 4


class AutoCombination(Combination):
    """A combination whose intervals are wider than its members'."""

    _internal = "chosen"

    trend = parameter(default=None)  # the mean change in a step; None keeps the first's intervals
    season = parameter(default=1)

    @classmethod
    def chosen(cls, choice: Choice) -> tuple["AutoCombination", list[str]]:
        """The model for these members, and the reasons for its forecasts and intervals."""
        model = cls.of(choice.members, "mean" if choice.intermittent else "median")
        if choice.exact or choice.intermittent:
            return model, ["The intervals are Croston's."] * choice.intermittent
        reasons = [
            "The intervals add the members' disagreement, and the chance that the trend stops, to "
            "the members' own variance. They have heavier tails than the normal."
        ]
        if _least(choice.values) >= 0:
            reasons.append("The series is never negative, so no forecast or limit is.")
        return model.replace(trend=choice.trend, season=choice.longest), reasons

    def pool(self, parts: Sequence[Forecast]) -> Predictive:
        pooled = Pooled.of(parts, self.how)
        if self.trend is None:
            return replace(pooled, parts=pooled.parts[:1])
        seen = parts[0].data.values[np.isfinite(parts[0].data.values)]
        h, least = np.arange(1, len(pooled.center) + 1)[:, None], _least(seen)
        apart = np.nanmean([(moments(part)[0] - pooled.center) ** 2 for part in parts], axis=0)
        own = pooled.variance * (_UNIT + _GROWTH * h / (len(seen) * self.season**0.5))
        scale = np.sqrt(own + apart + (h * self.trend) ** 2)
        center = np.maximum(pooled.center, 0) if least >= 0 else pooled.center
        mse = scale[:, :, None] ** 2 / _UNIT
        return _Widened(center, mse, pooled.parts, self.how, scale, least)


def _least(values: np.ndarray) -> float:
    """The lowest value, if there are enough of them to tell the series' sign."""
    return float(values.min()) if len(values) >= FEWEST else -np.inf


@dataclass(frozen=True, eq=False)
class _Widened(Pooled):
    scale: np.ndarray
    least: float

    def quantile(self, probability: float) -> np.ndarray:
        error = special.stdtrit(_TAILS, float(probability)) * self.scale
        if self.least > 0:
            # The two ends multiply to center², as in logs, but the upper one grows only linearly.
            return np.asarray(error + np.hypot(error, self.center))
        return np.maximum(self.center + error, 0 if self.least == 0 else -np.inf)

"""The intervals of `auto_forecast`, which allow for its models being wrong."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tslab.base.forecasting.forecast import Forecast, Predictive
from tslab.base.parameters import parameter
from tslab.workflow.forecasting.combination import Combination
from tslab.workflow.forecasting.members import Choice
from tslab.workflow.forecasting.pooling import Pooled, moments

_TAILS = 4  # Student's degrees of freedom


class Guarded(Combination):
    """A combination whose intervals are wider than its members'."""

    _internal = "chosen"

    rule = parameter(setting=True, default="widened")  # or "exact" or "intermittent"
    floor = parameter(setting=True, default=-np.inf)

    @classmethod
    def chosen(cls, choice: Choice) -> tuple["Guarded", list[str]]:
        """The model for these members, and the reasons for its intervals."""
        model = cls.of(choice.members, "mean")
        if choice.exact:
            return model.replace(rule="exact"), []
        if choice.intermittent:
            return model.replace(rule="intermittent"), ["The intervals are Croston's."]
        reasons = [
            "The intervals add the members' disagreement to their own variance, and have "
            "Student's heavier tails."
        ]
        if len(choice.values) > 3 and choice.values.min() >= 0:
            model = model.replace(floor=0.0)
            reasons.append("The series is never negative, so no forecast or limit is.")
        return model, reasons

    def pool(self, parts: Sequence[Forecast]) -> Predictive:
        pooled = Pooled.of(parts, self.how)
        if self.rule != "widened":
            return replace(pooled, parts=pooled.parts[:1])
        means, deviations = np.transpose([moments(part) for part in parts], (1, 0, 2, 3))
        scale = np.sqrt(np.nanmean(deviations**2 + (means - pooled.center) ** 2, axis=0))
        mse = scale[:, :, None] ** 2 * _TAILS / (_TAILS - 2)
        center = np.maximum(pooled.center, self.floor)
        return _Widened(center, mse, pooled.parts, self.how, scale, self.floor)


@dataclass(frozen=True, eq=False)
class _Widened(Pooled):
    scale: np.ndarray
    floor: float

    def quantile(self, probability: float) -> np.ndarray:
        found = self.center + special.stdtrit(_TAILS, float(probability)) * self.scale
        return np.asarray(np.maximum(found, self.floor))

"""Forecasts of the observations of a state-space model."""

from dataclasses import dataclass

import numpy as np

from tslab.base import hooks
from tslab.base.forecasting.forecast import Predictive
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.statespace import matrices, simulation
from tslab.statespace.kalman import passes
from tslab.statespace.kalman.filtering import in_floats
from tslab.statespace.model import StateSpace


@dataclass(frozen=True, eq=False)
class _Law(Predictive):
    model: StateSpace
    y: np.ndarray

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        steps, k = len(self.center), self.model.state_count
        checks.count(paths, "paths", most=checks.MAX_POINTS // (steps * k))
        mean, cov = passes.next_state(self.model, self.y)
        first = mean + rng.standard_normal((paths, k)) @ matrices.square_roots(cov).T
        V, W = simulation.draw_noise(self.model, len(self.y), steps, paths, rng)
        draws = simulation.run(self.model, len(self.y), first, V, W)[0].swapaxes(1, 2)
        return np.where(np.isnan(self.center)[:, :, None], np.nan, draws)


@hooks.model_forecast.register(StateSpace)
def predictive(model: StateSpace, data: Data, steps: int, method: str = "exact") -> Predictive:
    """The law of the next observations."""
    if method != "exact":
        raise ModelError(f'A state-space forecast has only method="exact", not {method!r}.')
    y = in_floats(data).values
    center, mse = passes.observations(model, passes.extended(model, y, steps), steps)
    given, needed = int(np.isfinite(y).sum()), int(model.first_state.diffuse.sum())
    # A season that is never observed has a forecast of NaN, and the others keep theirs.
    if np.isnan(center).any() and given < needed:
        raise DataError(
            f"The series does not determine the model's diffuse start: it needs at least {needed} "
            f"observed values, but {given} were given. The forecast's variance would be infinite."
        )
    return _Law(center, mse, model, y)

"""The likelihood and the prediction errors of a series under a state-space model."""

from tslab.base import hooks
from tslab.core.data import Data
from tslab.statespace.kalman import passes
from tslab.statespace.kalman.filtering import in_floats
from tslab.statespace.model import StateSpace


@hooks.model_loglik.register(StateSpace)
def _loglik(model: StateSpace, data: Data) -> float:
    return passes.loglik(model, in_floats(data).values)


@hooks.model_errors.register(StateSpace)
def _errors(model: StateSpace, data: Data) -> passes.Moments:
    y = in_floats(data).values
    mean, cov = passes.observations(model, y)
    return y - mean, cov

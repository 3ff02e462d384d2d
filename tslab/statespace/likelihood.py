"""The likelihood and the prediction errors of a series under a state-space model."""

from tslab.core import verbs
from tslab.core.data import Data
from tslab.statespace import passes
from tslab.statespace.filtering import in_floats
from tslab.statespace.model import StateSpace


@verbs.model_loglik.register(StateSpace)
def _loglik(model: StateSpace, data: Data) -> float:
    return passes.loglik(model, in_floats(data).values)


@verbs.model_errors.register(StateSpace)
def _errors(model: StateSpace, data: Data) -> passes.Moments:
    y = in_floats(data).values
    mean, cov = passes.observations(model, y)
    return y - mean, cov


@verbs.model_residuals.register(StateSpace)
def _residuals(model: StateSpace, data: Data) -> object:
    return _errors(model, data)[0]

"""The state-space form of a model of another family."""

from tslab.base.hooks import Hook
from tslab.base.model import Model
from tslab.statespace.model import StateSpace

model_state_space = Hook("The state-space form")  # () -> a StateSpace
model_state_space.register(StateSpace)(lambda model: model)


def to_state_space(model: Model) -> StateSpace:
    """Write an ARIMA model as a state-space model with the same likelihood and forecasts.

    The state holds the centred differences Yₜ − mean and their next forecasts, r = max(p, q + 1)
    values in all, and starts in its stationary law. With differencing, the d + sD earlier values
    of the series follow, and start diffuse. So does the first part if an AR root is not outside
    the unit circle. R is zero. For m series, each of these values is m states.

    Examples
    --------
    >>> import tslab as ts
    >>> system = ts.to_state_space(ts.ARMA([0.5], [0.25]))
    >>> system.F.tolist(), system.Q.tolist()
    ([[0.0, 1.0], [0.0, 0.5]], [[1.0, 0.75], [0.75, 0.5625]])
    """
    system: StateSpace = model_state_space(model)
    return system

"""An ARIMA model in state-space form, which is how it does without some observations.

The state is (Yₜ, Yₜ₊₁|ₜ, ..., Yₜ₊ᵣ₋₁|ₜ), the centred differences and their forecasts, and then
the earlier values (Xₜ₋₁, Xₜ₋₂, ...) that the differencing reaches back to. A shock moves the
forecast j steps ahead by ψⱼ, and the forecast r steps ahead follows from the AR recursion.
"""

import numpy as np

from tslab.arima.algebra import polynomials
from tslab.arima.algebra.expansion import expand
from tslab.arima.model import SARIMA
from tslab.arima.theory import require_stationary
from tslab.base.forecasting.forecast import Predictive
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.statespace import matrices
from tslab.statespace.conversion import model_state_space
from tslab.statespace.forecasting import predictive
from tslab.statespace.kalman.pulses import difference_weights
from tslab.statespace.model import StateSpace


def has_gaps(data: Data) -> bool:
    # Not isnan, since an update can put NaN among fractions.
    return bool((data.values != data.values).any())


def skeleton(r: int, m: int, lags: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """G, and F without its AR coefficients."""
    size = r + sum(lags)
    matrices.require_states(size * m)
    G = np.concatenate([np.eye(1, r)[0], 0 - difference_weights(lags)[1:]])
    F = np.zeros((size, size))
    F[:r, :r], F[r:, r:] = np.eye(r, k=1), np.eye(size - r, k=-1)
    F[r : r + 1] = G
    return (F, G[None]) if m == 1 else (np.kron(F, np.eye(m)), np.kron(G, np.eye(m)))


@model_state_space.register(SARIMA)
def _state_space(model: SARIMA) -> StateSpace:
    e = expand(model.numeric("The state-space form"))
    p, m, reach = len(e.ar), len(e.sigma), sum(e.lags)
    r = max(p, len(e.ma) + 1)
    F, G = skeleton(r, m, e.lags)
    F[(r - 1) * m : r * m, (r - p) * m : r * m] = e.ar[::-1].swapaxes(0, 1).reshape(m, p * m)
    shock, c = np.zeros((len(F), m)), np.zeros(len(F))
    shock[: r * m] = polynomials.weights(e.ar, e.ma, e.sigma, r - 1).reshape(-1, m)
    with np.errstate(over="ignore", invalid="ignore"):
        shock = shock @ np.linalg.cholesky(e.sigma) if m > 1 else shock
        Q = shock @ shock.T * (1 if m > 1 else e.sigma)
    if not np.isfinite(Q).all():
        raise ModelError("The model's coefficients are so large that its variance overflows.")
    if reach:
        c[r * m : (r + 1) * m] = e.mean
    kinds = ["stationary" if model.stable("ar") else "diffuse"] * (r * m)
    names = ["Y[t]", *(f"Y[t+{j}|t]" for j in range(1, r))]
    names += [f"X[t-{j + 1}]" for j in range(reach)]
    if m > 1:
        names = [f"{name} of series {j}" for name in names for j in range(m)]
    return StateSpace(
        F + 0.0, G + 0.0, Q, 0, c=c, d=e.mean, init=kinds + ["diffuse"] * (reach * m), names=names
    )


def forecast_through_gaps(model: SARIMA, data: Data, steps: int, method: str) -> Predictive:
    """The exact forecast from a series with missing values."""
    if method != "exact":
        row, column = np.argwhere(data.values != data.values)[0]
        raise DataError(
            f"x has a missing value (NaN) at {data.where(row, column)}, which method={method!r} "
            'cannot handle. Use method="exact".'
        )
    if len(model.arrays["ma"]) or len(model.arrays["sma"]):
        require_stationary(model, "exact forecast", " Write a unit root as differencing.")
    return predictive(_state_space(model), data, steps)

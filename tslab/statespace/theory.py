"""The autocovariances of a stationary state-space model."""

import numpy as np

from tslab._kernels.statespace.kalman_paths import propagate
from tslab.base import hooks
from tslab.base.diagnostics import moments
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.series import correlation
from tslab.statespace.model import StateSpace
from tslab.statespace.start import lyapunov, unstable


@hooks.model_acvf.register(StateSpace)
def _acvf(model: StateSpace, lags: int) -> np.ndarray:
    """Γ(h) = G Fʰ P G′, plus R at lag 0, with P stationary whatever the model's `init` is."""
    F, G, Q, R = (model.system[name] for name in "FGQR")
    if max(map(len, (F, G, Q, R))) > 1 or unstable(F[0]).any():
        raise ModelError(
            "The model is not stationary (F has a unit or explosive root, or a matrix changes "
            "with time), so it has no autocovariances. Take those of a simulated series."
        )
    checks.count(lags, "lags", most=checks.MAX_POINTS // G.size)
    carried = np.zeros((lags + 1, *G.shape[1:]))
    carried[0] = G[0] @ lyapunov(F[0], Q[0])
    propagate(F, carried)
    gamma: np.ndarray = G[0] @ carried.swapaxes(1, 2)
    gamma[0] += R[0]
    return gamma


def _varying(model: StateSpace, lags: int) -> np.ndarray:
    gamma = _acvf(model, lags)
    if not gamma[0].diagonal().all():
        raise ModelError("The model gives a series no variance, so it has no autocorrelations.")
    return gamma


@hooks.model_acf.register(StateSpace)
def _acf(model: StateSpace, lags: int) -> np.ndarray:
    return moments.correlations(_varying(model, lags))


@hooks.model_pacf.register(StateSpace)
def _pacf(model: StateSpace, lags: int) -> np.ndarray:
    return correlation.partial_correlations(_varying(model, lags))

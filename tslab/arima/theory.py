"""The autocovariances of an ARMA model, and what follows from them."""

import numpy as np

from tslab.arima.algebra.expansion import Expansion, expand
from tslab.arima.model import SARIMA
from tslab.base import display, hooks
from tslab.base.diagnostics import moments
from tslab.core.errors import ModelError
from tslab.core.exact import recursions
from tslab.series import correlation


def require_stationary(model: SARIMA, lacks: str, advice: str = "") -> None:
    """Refuse AR roots on or inside the unit circle. Symbols are taken to keep them outside."""
    if model.stable("ar") is not False:
        return
    try:
        smallest = np.abs(model.numeric("").ar_roots[0])
        cause = f"an AR root has modulus {display.number(smallest)}"
    except ModelError:
        cause = "an AR root is not outside the unit circle"
    raise ModelError(f"The model is not stationary ({cause}), so it has no {lacks}.{advice}")


def covariances(model: SARIMA, lags: int, lacks: str) -> tuple[np.ndarray, Expansion]:
    """Γ(0..lags) in the working arithmetic, with the expansion that leads back from it."""
    if model.difference_lags:
        raise ModelError(
            f"A model with differencing is not stationary, so it has no {lacks}. "
            "replace(d=0, D=0) gives the model of the differences."
        )
    require_stationary(model, lacks)
    e = expand(model)
    return recursions.autocovariances(e.ar, e.ma, e.sigma, lags), e


@hooks.model_acvf.register(SARIMA)
def _acvf(model: SARIMA, lags: int) -> np.ndarray:
    gamma, e = covariances(model, lags, "autocovariance function")
    return e.restore(gamma)


@hooks.model_acf.register(SARIMA)
def _acf(model: SARIMA, lags: int) -> np.ndarray:
    gamma, e = covariances(model, lags, "autocorrelation function")
    return moments.correlations(gamma, e.restore)


@hooks.model_pacf.register(SARIMA)
def _pacf(model: SARIMA, lags: int) -> np.ndarray:
    p, q, P, Q = model.orders
    # An autoregression's are zero beyond its order, where the recursion would leave rounding.
    last = lags if q or Q else min(lags, p + P * (model.period or 0))
    gamma, e = covariances(model, last, "partial autocorrelation function")
    rest = recursions.zeros(gamma, lags - last, *gamma.shape[1:])
    return e.restore(np.concatenate([correlation.partial_correlations(gamma), rest]))

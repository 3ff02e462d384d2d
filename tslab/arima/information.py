"""How much each observation tells about the coefficients."""

from typing import Any

import numpy as np

from tslab.arima.algebra import polynomials
from tslab.arima.algebra.coefficients import BLOCKS
from tslab.arima.algebra.expansion import expand
from tslab.arima.likelihood import conditional_residuals, require_arima
from tslab.arima.model import SARIMA, require_finite
from tslab.arima.theory import require_stationary
from tslab.base import verbs
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic, budget, recursions
from tslab.core.reading import require_points


def asymptotic_covariance(model: SARIMA) -> Any:
    """n times the large-sample covariance matrix of the maximum likelihood estimates.

    It is the inverse covariance matrix of (Uₜ₋₁..Uₜ₋ₚ, Vₜ₋₁..Vₜ₋_q), where φ(B)U = θ(B)V is
    white noise of variance 1. Seasonal factors join in the same way, in the order ar, ma, sar,
    sma. Standard errors are the roots of its diagonal divided by n.

    Returns
    -------
    An array, or a SymPy matrix for symbols. For a vector model, use `information_matrix`.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.asymptotic_covariance(ts.AR([0.5])).tolist()
    [[0.75]]
    """
    model = require_arima(model, "asymptotic_covariance")
    if model.dimension > 1:
        raise ModelError("asymptotic_covariance is for one series. Use information_matrix.")
    require_stationary(model, "asymptotic covariance of the usual kind")
    if model.stable("ma") is False:
        raise ModelError("asymptotic_covariance needs an invertible model. See to_invertible.")
    (ar, ma, sar, sma, sigma), restore = arithmetic.lift(*list(model.arrays.values())[:5])
    s, one = model.period or 1, recursions.identity(sigma, 1)
    factors = [(c, step) for c, step in ((-ar, 1), (ma, 1), (-sar, s), (sma, s)) if len(c)]
    if not factors:
        return np.empty((0, 0))
    information = np.block([[_cross(*f, *g, one) for g in factors] for f in factors])
    if _is_singular(information):
        raise ModelError(
            "The AR and MA polynomials share a factor, so the coefficients are not identified. "
            "Cancel it, by lowering both orders."
        )
    covariance = restore(recursions.inverse(information))
    return (
        arithmetic.publish(covariance).tomatrix()
        if arithmetic.is_symbolic(covariance)
        else covariance
    )


def _is_singular(information: np.ndarray) -> bool:
    if information.dtype == float:
        return bool(np.linalg.cond(information) > 1e13)
    try:
        recursions.inverse(information)
    except ModelError as error:
        return not isinstance(error, budget.TooLarge)
    return False


def _cross(f: np.ndarray, s: int, g: np.ndarray, t: int, one: np.ndarray) -> np.ndarray:
    """Cov(U at lags s, 2s, .., V at lags t, 2t, ..), where f(Bˢ)U = g(Bᵗ)V = noise."""
    rows, columns = -s * np.arange(1, len(f) + 1), -t * np.arange(1, len(g) + 1)
    same = f is g
    f, g = polynomials.multiply(f[:0], f, s), polynomials.multiply(g[:0], g, t)
    if same:
        gamma = recursions.autocovariances(-f, f[:0], one, len(f))
        return polynomials.toeplitz(gamma, rows, columns)
    # With f g W = noise, U = gW and V = fW.
    size = len(f) + len(g)
    gamma = recursions.autocovariances(-polynomials.multiply(f, g), f[:0], one, size)
    times = -np.arange(size + 1)

    def weights(c: np.ndarray, at: np.ndarray) -> np.ndarray:
        matrix = recursions.zeros(one, len(at), size + 1)
        for row, time in zip(matrix, at, strict=True):
            row[-time : -time + len(c) + 1] = np.concatenate([one[0], c[:, 0, 0]])
        return matrix

    return weights(g, rows) @ polynomials.toeplitz(gamma, times, times) @ weights(f, columns).T


def information_matrix(x: Any, model: SARIMA) -> np.ndarray:
    """The information in one observation about the coefficients, estimated from a series.

    I = Σ Jₜ′ Σ⁻¹ Jₜ / (n − p), over the times after the first p, where Jₜ is the derivative of
    the conditional residual and Σ is the model's. The order is that of a fit's `params`: ar,
    ma, sar, sma, with matrices by rows. Standard errors are the roots of diag(I⁻¹) / n.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.information_matrix([1, 2, -1, 0], ts.AR([0.5])).tolist()
    [[2.0]]
    """
    model = require_arima(model, "information_matrix").numeric("information_matrix")
    data = verbs.read_for(x, model, gaps=False)
    e = expand(model)
    p, count = len(e.ar), model.portmanteau_terms
    require_points(data.n, sum(e.lags) + p + 1, f"The information matrix of {model.title}")
    y = e.centred(arithmetic.convert(data.values, "float"))
    z = require_finite(conditional_residuals(y, e, p), "residuals")
    slopes = np.empty((*z.shape, count))
    positions = ((name, at) for name in BLOCKS for at in np.ndindex(model.arrays[name].shape))
    for i, (name, at) in enumerate(positions):
        # The multiplied-out coefficients are linear in each parameter, so a unit step is exact.
        block = model.arrays[name].copy()
        block[at] += 1
        moved = expand(model.replace(**{name: block}))
        past = recursions.arma_filter(e.ar[:0], moved.ar - e.ar, y)[p:] - y[p:]
        shocks = recursions.arma_filter(e.ma[:0], moved.ma - e.ma, z) - z
        slopes[:, :, i] = -past - shocks
    slopes = recursions.arma_filter(-e.ma, e.ma[:0], slopes)
    whitened = (np.linalg.inv(np.linalg.cholesky(e.sigma)) @ slopes).reshape(z.size, count)
    return whitened.T @ whitened / len(z)

"""The unconditional moments of GARCH and EGARCH shocks, and their news impact curve."""

import math

import numpy as np
from scipy import special

from tslab.core.errors import ModelError
from tslab.core.exact import recursions
from tslab.volatility.garch.layout import Coefficients
from tslab.volatility.noise import MEAN_SIZE

_MOST_WEIGHTS = 200_000  # of an EGARCH model's past shocks, in its infinite products


def padded(model: Coefficients) -> np.ndarray:
    """Rows α, γ and β of one length."""
    table = np.zeros((3, max(len(model.alpha), len(model.beta), 1)))
    for row, values in zip(table, (model.alpha, model.gamma, model.beta), strict=True):
        row[: len(values)] = values
    return table


def decay(model: Coefficients) -> np.ndarray:
    """The AR coefficients of h, or of ln h for EGARCH."""
    alpha, gamma, beta = padded(model)
    return beta if model.exponential else alpha + gamma / 2 + beta


def persistence(model: Coefficients) -> float:
    total = math.fsum(decay(model))
    return 1.0 if abs(total - 1) < 1e-12 else total


def decay_rate(model: Coefficients) -> float:
    """The modulus of their largest reciprocal root."""
    rate = float(np.abs(np.roots(np.r_[1, -decay(model)])).max())
    return max(rate, 1.0) if persistence(model) >= 1 else rate


def response(ar: np.ndarray, impulse: np.ndarray, length: int) -> np.ndarray:
    """The first coefficients of impulse(z) / (1 − Σ arᵢ zⁱ)."""
    noise = np.zeros((length, 1))
    noise[: len(impulse), 0] = impulse[:length]
    return recursions.arma_filter(ar[:, None, None], np.empty((0, 1, 1)), noise)[:, 0]


def shock_weights(model: Coefficients, length: int) -> tuple[np.ndarray, np.ndarray]:
    """How the size and the sign of a shock move EGARCH's ln h, from 1 to `length` steps on."""
    return response(model.beta, model.alpha, length), response(model.beta, model.gamma, length)


def typical_variance(model: Coefficients) -> float | None:
    """The long-run mean of h, or exp(ω / (1 − Σβ)) for EGARCH, if the equation settles."""
    if persistence(model) >= 1 or (model.exponential and decay_rate(model) >= 1):
        return None
    level = model.omega / (1 - persistence(model))
    if not model.exponential:
        return level
    return math.exp(level) if abs(level) < 700 else None


def variance(model: Coefficients) -> float:
    if (level := typical_variance(model)) is None:
        return math.inf
    return level * exp_or_infinity(_log_moment(model, 1)) if model.exponential else level


def kurtosis(model: Coefficients) -> float:
    if math.isinf(variance(model)) or math.isinf(own := model.noise_law.kurtosis):
        return math.inf
    if model.exponential:
        return own * exp_or_infinity(_log_moment(model, 2) - 2 * _log_moment(model, 1))
    # Var Z² / E h² = own − 1 + Var h / E h², and the kurtosis is own · E h² / (E h)².
    steady = own - _square_covariances(model, 0)[0]
    return float(own / steady) if steady > 1e-12 else math.inf


def acf_of_squares(model: Coefficients, lags: int) -> np.ndarray:
    if math.isinf(kurtosis(model)):
        raise ModelError(
            "The model's shocks have no finite fourth moment, so their squares have no "
            "autocorrelation function."
        )
    if model.exponential:
        return _egarch_acf_of_squares(model, lags)
    covariances = _square_covariances(model, lags)
    return covariances / covariances[0]


def _square_covariances(model: Coefficients, lags: int) -> np.ndarray:
    """The autocovariances of Z², over E h².

    Z² is an ARMA process in two uncorrelated white noises: Z² − h, and Z² ([Z < 0] − ½).
    """
    alpha, gamma, _ = padded(model)
    ar, own = decay(model), model.noise_law.kurtosis

    def acvf(news: np.ndarray) -> np.ndarray:
        parts = ar[:, None, None], (news - ar)[:, None, None], np.eye(1)
        return recursions.autocovariances(*parts, lags)[:, 0, 0]

    # The second noise has no effect at lag 0, so the weight of 1 that acvf gives it comes out.
    signs = acvf(gamma) - response(ar, np.r_[1, gamma - ar], lags + 1)
    return (own - 1) * acvf(alpha + gamma / 2) + own / 4 * signs


def exp_or_infinity(value: float) -> float:
    return math.exp(value) if value < 700 else math.inf


def _all_weights(model: Coefficients, more: int = 0) -> tuple[np.ndarray, np.ndarray]:
    rate = max(decay_rate(model), 0.1)
    length = math.ceil(math.log(1e-9) / math.log(rate)) + model.memory
    if length > _MOST_WEIGHTS:
        raise ModelError(
            "The moments of an EGARCH model are not computed when its persistence is over the "
            "limit of 0.9999."
        )
    return shock_weights(model, length + more)


def _log_moment(model: Coefficients, power: int) -> float:
    """ln E (h / typical)^power: ln h is a sum over independent shocks, so this is too."""
    a, g = _all_weights(model)
    if model.nu is not None and (a + np.abs(g) > 0).any():
        return math.inf  # a t density falls more slowly than any exponential grows
    return float(model.noise_law.log_mean_exp(power * a, power * g).sum())


def _egarch_acf_of_squares(model: Coefficients, lags: int) -> np.ndarray:
    """From E Z²ₜ Z²ₜ₋ₖ, factor by factor: shocks since t − k, the one then, and those before."""
    if model.nu is not None:
        raise ModelError("acf_of_squares is not defined for an EGARCH model with t shocks.")
    a, g = _all_weights(model, lags)
    length, log_mean = len(a) - lags, model.noise_law.log_mean_exp
    single, ratios = log_mean(a, g), np.ones(lags + 1)
    for k in range(1, min(lags, length) + 1):
        slopes = a[k - 1] + np.array([g[k - 1], -g[k - 1]])
        tilted = (1 + slopes**2) * np.exp(slopes**2 / 2) * special.ndtr(slopes)
        then = (tilted + slopes / math.sqrt(2 * math.pi)).sum() * math.exp(-a[k - 1] * MEAN_SIZE)
        before = log_mean(a[:length] + a[k : k + length], g[:length] + g[k : k + length]).sum()
        ratios[k] = then * math.exp(single[: k - 1].sum() + before - 2 * single.sum())
    ratios[0] = kurtosis(model)
    return (ratios - 1) / (ratios[0] - 1)


def news_impact(model: Coefficients, z: np.ndarray, calm: float) -> np.ndarray:
    alpha, gamma, beta = padded(model)
    if model.exponential:
        e = z / math.sqrt(calm)
        news = alpha[0] * (np.abs(e) - MEAN_SIZE) + gamma[0] * e
        with np.errstate(over="ignore"):
            return np.exp(model.omega + beta.sum() * math.log(calm) + news)
    older = alpha[1:].sum() + gamma[1:].sum() / 2 + beta.sum()
    return model.omega + older * calm + (alpha[0] + gamma[0] * (z < 0)) * z**2

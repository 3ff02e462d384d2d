"""The spectrum of an ARIMA model: f = H Σ H* / 2π, where H = φ⁻¹θ at z = e^{−iω}."""

from typing import Any

import numpy as np

from tslab.arima.model import SARIMA
from tslab.arima.theory import require_stationary
from tslab.base.hooks import model_density
from tslab.core.exact import arithmetic, recursions
from tslab.spectral import fourier
from tslab.spectral.density import formulas

_UNIT_ROOTS = " A unit root goes in d or D, for a pseudo-spectrum."


@model_density.register(SARIMA)
def _density(model: SARIMA, omega: np.ndarray) -> tuple[np.ndarray, bool]:
    require_stationary(model, "spectrum", _UNIT_ROOTS)
    model = model.numeric("This spectrum")
    H = _response(model, omega)
    f = fourier.hermitian(H @ model.arrays["sigma2"] @ fourier.adjoint(H)) / (2 * np.pi)
    if model.difference_lags:
        power = _difference_power(model.difference_lags, omega)[..., None, None]
        # Part by part, since a complex number over zero would be NaN and not infinite.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            f.real /= power
            f.imag /= power
    return f, bool(model.difference_lags)


def needs_formula(model: SARIMA, omega: np.ndarray) -> bool:
    """Whether the model holds a symbol, or the frequencies are SymPy's."""
    return omega.dtype == object or bool(arithmetic.free_symbols(*model.arrays.values()))


def formula(model: SARIMA, omega: np.ndarray) -> Any:
    """The spectrum in SymPy."""
    require_stationary(model, "spectrum", _UNIT_ROOTS)
    return formulas.formula(_factors(model), model.arrays["sigma2"], model.difference_lags, omega)


def _factors(model: SARIMA) -> list[tuple[np.ndarray, int]]:
    """φ, Φ, θ and Θ: the coefficients of each from lag 0, and the step between its lags."""
    arrays, s = model.arrays, model.period or 1
    one = recursions.identity(arrays["sigma2"], model.dimension)[None]
    blocks = [(-arrays["ar"], 1), (-arrays["sar"], s), (arrays["ma"], 1), (arrays["sma"], s)]
    return [(np.concatenate([one, c]), step) for c, step in blocks]


def _response(model: SARIMA, omega: np.ndarray) -> np.ndarray:
    """The transfer matrix from the noise to the differenced series, at each ω."""
    phi, Phi, theta, Theta = (fourier.fourier_sum(c, s * omega) for c, s in _factors(model))
    if model.dimension == 1:
        return theta * Theta / (phi * Phi)
    return np.linalg.solve(phi @ Phi, theta @ Theta)


def _difference_power(lags: tuple[int, ...], omega: np.ndarray) -> np.ndarray:
    """Π |1 − e^{−isω}|² over the differences, exactly zero at a unit root."""
    power = np.ones(omega.shape)
    for lag in lags:
        sine = np.sin(lag * omega / 2)
        power = power * np.where(np.abs(sine) < 1e-15 * lag * np.abs(omega), 0, 4 * sine**2)
    return power

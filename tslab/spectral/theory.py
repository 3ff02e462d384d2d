"""The spectral density of a model, and its counterpart for a sample."""

from typing import Any

import numpy as np
import pandas as pd

from tslab.arima.model import SARIMA
from tslab.arima.theory import require_stationary
from tslab.core import checks, exact, recursions
from tslab.core.errors import ModelError, warn
from tslab.core.verbs import Model, require_model
from tslab.spectral import fourier, sample, states
from tslab.spectral.formulas import formula
from tslab.spectral.smoothers import LagWindow
from tslab.statespace.model import StateSpace


def spectrum(model: Any, omega: Any, *, pseudo: bool = False, window: Any = None) -> Any:
    """The spectral density at the frequencies ω, in radians per observation.

    f(ω) = (1/2π) Σ γ(k) e^{−ikω}, which for an ARMA model is σ² |θ(e^{−iω})|² / 2π |φ(e^{−iω})|².
    It is two-sided: its integral from −π to π is the variance, and white noise has σ²/2π.

    Parameters
    ----------
    model
        A scalar, seasonal or vector ARIMA model, or a state-space one. A series in its place gives
        the same sum over the sample autocovariances, which is the periodogram at any frequency.
    omega
        A number, a list of them, or a SymPy symbol for a formula.
    pseudo
        An integrated model has no spectrum. The same formula gives its pseudo-spectrum,
        which is infinite at the unit roots, with a warning unless this is true.
    window
        For a series, a lag window from `windows` that weights its autocovariances.

    Returns
    -------
    A value for each frequency. For m series each is a complex m×m matrix, whose entry (i, j)
    transforms Cov(Xᵢ,ₜ₊ₖ, Xⱼ,ₜ). `model_spectrum` splits that into coherency, phase and the rest.

    Examples
    --------
    >>> import sympy, tslab as ts
    >>> ts.spectrum(ts.AR([0.5]), [0, 1, 3]).round(4).tolist()
    [0.6366, 0.2243, 0.0711]
    >>> theta, omega = sympy.symbols("theta omega")
    >>> ts.spectrum(ts.MA([theta]), omega)
    (theta**2 + 2*theta*cos(omega) + 1)/(2*pi)
    """
    omega, pseudo = fourier.read_omega(omega), checks.flag(pseudo, "pseudo")
    if isinstance(model, list | tuple | range | np.ndarray | pd.Series | pd.DataFrame):
        if pseudo:
            raise ModelError("pseudo applies to a model with differencing, not to a series.")
        return _of_series(model, omega, window)
    model = require_spectrum(model)
    if window is not None:
        raise ModelError("window smooths the spectrum of a series. A model's needs none.")
    if is_integrated(model) and not pseudo:
        warn(
            "An integrated model has no spectrum: this is its pseudo-spectrum, which is "
            "infinite at the unit roots. Pass pseudo=True if that is what you want."
        )
    if isinstance(model, StateSpace):
        omega = fourier.read_omega(omega, symbols=False)
    elif omega.dtype == object or exact.free_symbols(*model._arrays.values()):
        return formula(factors(model), model._arrays["sigma2"], model._lags, omega)
    return fourier.publish(density(model, omega))


def require_spectrum(model: Model) -> SARIMA | StateSpace:
    """Refuse what has neither a spectrum nor a pseudo-spectrum."""
    require_model(model)
    if isinstance(model, StateSpace):
        states.radius(model)
        return model
    if not isinstance(model, SARIMA):
        raise ModelError(
            f"The spectrum needs an ARIMA or a state-space model, not a {type(model).__name__}. "
            "Take the periodogram of a long simulated series instead."
        )
    require_stationary(model, "spectrum", " A unit root goes in d or D, for a pseudo-spectrum.")
    return model


def is_integrated(model: SARIMA | StateSpace) -> bool:
    """Whether the model has only a pseudo-spectrum."""
    return states.has_unit_root(model) if isinstance(model, StateSpace) else bool(model._lags)


def factors(model: SARIMA) -> list[tuple[np.ndarray, int]]:
    """φ, Φ, θ and Θ: the coefficients of each from lag 0, and the step between its lags."""
    arrays, s = model._arrays, model.period or 1
    one = recursions.identity(arrays["sigma2"], model._dimension)[None]
    blocks = [(-arrays["ar"], 1), (-arrays["sar"], s), (arrays["ma"], 1), (arrays["sma"], s)]
    return [(np.concatenate([one, c]), step) for c, step in blocks]


def response(model: SARIMA, omega: np.ndarray) -> np.ndarray:
    """The transfer matrix from the noise to the differenced series, at each ω."""
    phi, Phi, theta, Theta = (fourier.fourier_sum(c, s * omega) for c, s in factors(model))
    if model._dimension == 1:
        return theta * Theta / (phi * Phi)
    return np.linalg.solve(phi @ Phi, theta @ Theta)


def difference_power(lags: tuple[int, ...], omega: np.ndarray) -> np.ndarray:
    """Π |1 − e^{−isω}|² over the differences, exactly zero at a unit root."""
    power = np.ones(omega.shape)
    for lag in lags:
        sine = np.sin(lag * omega / 2)
        power = power * np.where(np.abs(sine) < 1e-15 * lag * np.abs(omega), 0, 4 * sine**2)
    return power


def density(model: SARIMA | StateSpace, omega: np.ndarray) -> np.ndarray:
    """The spectral matrix at each ω, in floats."""
    if isinstance(model, StateSpace):
        return states.density(model, omega)
    model = model._numeric("This spectrum")
    H = response(model, omega)
    f = fourier.hermitian(H @ model._arrays["sigma2"] @ fourier.adjoint(H)) / (2 * np.pi)
    if model._lags:
        power = difference_power(model._lags, omega)[..., None, None]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            f.real /= power
            f.imag /= power
    return f


def _of_series(x: Any, omega: np.ndarray, window: Any) -> Any:
    series = sample.prepare(sample.read_series(x))
    if window is None and omega.dtype == float:
        d = fourier.fourier_sum(series.values, omega)
        return fourier.publish(series.products(d))
    if not isinstance(window, LagWindow):
        raise ModelError(
            "For a series, a formula or a smoothed value at any frequency needs a lag window, "
            "such as window=windows.parzen(12). For a spectral one, use periodogram(x).smooth."
        )
    c = window._weighted_covariances(series)
    c = np.concatenate([c[:0:-1].swapaxes(1, 2), c]) / (2 * np.pi)
    M = len(c) // 2
    if omega.dtype == float:
        return fourier.publish(fourier.hermitian(fourier.fourier_sum(c, omega, -M)))
    import sympy

    checks.count(M, "The number of lags in a formula", most=checks.MAX_EXACT_TERMS)
    w, m = sympy.Dummy("omega", real=True), c.shape[1]
    f = sympy.ImmutableMatrix(
        m, m, lambda i, j: fourier.wave_formula(enumerate(c[:, i, j].tolist(), -M), w)
    )
    return fourier.at_each(f if m > 1 else f[0], w, omega)

"""The spectral density of a model, and its counterpart for a sample."""

from typing import Any, NoReturn

import numpy as np
import pandas as pd

from tslab.arima.model import SARIMA
from tslab.base.hooks import model_density
from tslab.base.model import Model, require_model
from tslab.core import checks
from tslab.core.errors import ModelError, warn
from tslab.spectral import fourier, sample
from tslab.spectral.density import arima
from tslab.spectral.smoothers import LagWindow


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
    given, omega, pseudo = omega, fourier.read_omega(omega), checks.flag(pseudo, "pseudo")
    if isinstance(model, list | tuple | range | np.ndarray | pd.Series | pd.DataFrame):
        if pseudo:
            raise ModelError("pseudo applies to a model with differencing, not to a series.")
        return _of_series(model, omega, window)
    require_model(model)
    if window is not None:
        raise ModelError("window smooths the spectrum of a series. A model's needs none.")
    if isinstance(model, SARIMA) and arima.needs_formula(model, omega):
        found, integrated = arima.formula(model, omega), bool(model.difference_lags)
    else:
        matrices, integrated = model_density(model, fourier.read_omega(given, symbols=False))
        found = fourier.publish(matrices)
    if integrated and not pseudo:
        warn(
            "An integrated model has no spectrum: this is its pseudo-spectrum, which is "
            "infinite at the unit roots. Pass pseudo=True if that is what you want."
        )
    return found


@model_density.register(Model)
def _no_density(model: Model, omega: np.ndarray) -> NoReturn:
    raise ModelError(
        "The spectrum needs a linear model such as an ARIMA or a state-space one, not a "
        f"{type(model).__name__}. Take the periodogram of a long simulated series instead."
    )


def _of_series(x: Any, omega: np.ndarray, window: Any) -> Any:
    series = sample.prepare(sample.read_columns(x))
    if window is None and omega.dtype == float:
        d = fourier.fourier_sum(series.values, omega)
        return fourier.publish(series.products(d))
    if not isinstance(window, LagWindow):
        raise ModelError(
            "For a series, a formula or a smoothed value at any frequency needs a lag window, "
            "such as window=windows.parzen(12). For a spectral one, use periodogram(x).smooth."
        )
    c = window.weighted_covariances(series)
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

"""Models with ready-made symbols, and the exact twin of a model in floats."""

from typing import Any

import sympy

from tslab.arima.likelihood import require_arima
from tslab.arima.model import AR, ARMA, MA, SARIMA
from tslab.core import checks
from tslab.core.exact import arithmetic

MAX_ORDER = 30
SIGMA = sympy.Symbol("sigma", positive=True)


def arma(p: int, q: int, sigma2: Any = None, *, mean: Any = 0) -> ARMA:
    """The general ARMA(p, q) model, with a symbol for each coefficient.

    Xₜ = Σ φᵢ Xₜ₋ᵢ + Zₜ + Σ θⱼ Zₜ₋ⱼ. The symbols are real, and named `phi1`, ..., `theta1`, ....
    Unless `sigma2` is given, the noise variance is the square of the positive symbol `sigma`.
    To use them in a formula's `subs`, take them from the model: `phi1, phi2 = model.ar`.

    Examples
    --------
    >>> import tslab as ts
    >>> model = ts.symbolic.arma(0, 1)
    >>> ts.acf(model, 2)
    [1, theta1/(theta1**2 + 1), 0]
    >>> model.subs({"theta1": 0.5, "sigma": 2})
    MA([0.5], sigma2=4)
    """
    p, q = checks.count(p, "p", most=MAX_ORDER), checks.count(q, "q", most=MAX_ORDER)
    ar = sympy.symbols(f"phi1:{p + 1}", real=True)
    ma = sympy.symbols(f"theta1:{q + 1}", real=True)
    if sigma2 is None:
        sigma2 = SIGMA**2
    if bool(p) == bool(q):
        return ARMA(ar, ma, sigma2, mean=mean)
    return AR(ar, sigma2, mean=mean) if p else MA(ma, sigma2, mean=mean)


def exactly(model: Any, purpose: str) -> SARIMA:
    """The model in SymPy numbers, with each float read as the fraction that it was typed for."""
    model = require_arima(model, purpose)
    arrays = model.arrays.items()
    return model.replace(
        **{name: arithmetic.apply(arithmetic.rationalise, a) for name, a in arrays}
    )


def is_decimal(model: SARIMA) -> bool:
    """Whether some parameter is a float, other than a whole number."""
    arrays = (arithmetic.convert(array, "symbolic") for array in model.arrays.values())
    return any(value.has(sympy.Float) for array in arrays for value in array.flat)

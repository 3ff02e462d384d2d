"""The residuals and the exact likelihood of a series under a given ARIMA model."""

import math
from typing import Any

import numpy as np

from tslab.arima.algebra.expansion import Expansion, expand
from tslab.arima.model import SARIMA, require_finite
from tslab.arima.state_space import has_gaps
from tslab.arima.theory import require_stationary
from tslab.base import hooks, verbs
from tslab.base.model import require_model
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import arithmetic, recursions
from tslab.core.reading import require_points
from tslab.statespace.conversion import to_state_space


def _centred(model: SARIMA, data: Data) -> tuple[np.ndarray, Expansion]:
    require_points(data.n, sum(model.difference_lags) + 1, model.title)
    e = expand(model, data)
    return e.centred(e.series[0]), e


@hooks.model_residuals.register(SARIMA)
def _residuals(model: SARIMA, data: Data) -> np.ndarray:
    y, e = _centred(model, data)
    return e.restore(require_finite(e.residuals(y), "residuals"))


def _terms(model: SARIMA, data: Data) -> tuple[Any, Any, int, Any]:
    """Σ v′F⁻¹v, Σ ln det F, the number of values, and the module that takes their logarithms."""
    require_stationary(model, "exact likelihood", " Write a unit root as differencing, with d.")
    if not arithmetic.free_symbols(*model.arrays.values(), data.values):
        y, e = _centred(
            model.numeric(""), data.with_values(arithmetic.convert(data.values, "float"))
        )
        return *recursions.likelihood_terms(y, e.ar, e.ma, e.sigma), y.size, math
    import sympy

    y, e = _centred(model, data)
    found = recursions.predictions(y, e.ar, e.ma, e.sigma)
    steps = list(zip(found.errors, found.variances, strict=False))
    squares = sum(v @ recursions.inverse(F) @ v for v, F in steps)
    product = sympy.prod(sympy.Matrix(e.restore(F)).det() for _, F in steps)
    (lifted,), restore = arithmetic.lift(np.array([product]))
    determinant = restore(lifted)[0]
    return e.restore(np.array([squares]))[0], sympy.log(determinant), y.size, sympy


@hooks.model_loglik.register(SARIMA)
def _loglik(model: SARIMA, data: Data) -> Any:
    if has_gaps(data):
        require_stationary(model, "exact likelihood", " Write a unit root as differencing, with d.")
        require_points(
            int(np.isfinite(data.values).sum()), sum(model.difference_lags) + 1, model.title
        )
        return hooks.model_loglik(to_state_space(model), data)
    squares, logdet, count, numbers = _terms(model, data)
    return -(count * numbers.log(2 * numbers.pi) + logdet + squares) / 2


def reduced_loglik(x: Any, model: SARIMA) -> Any:
    """The likelihood of one series with σ² maximised out, per observation.

    ℓ = −ln σ̂² − (ln det C) / n, where C is the covariance matrix of the series at σ² = 1 and
    σ̂² = x′C⁻¹x / n. The model's own `sigma2` plays no part. At σ̂², `loglik` is
    n (ℓ − 1 − ln 2π) / 2, so the two have the same maximum.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.reduced_loglik([0.5, -1.0, 0.2], ts.AR([0.5])), 4)
    0.1962
    """
    data = verbs.read_for(x, require_arima(model, "reduced_loglik"), gaps=False)
    if data.m > 1:
        raise ModelError("reduced_loglik is for one series. Use loglik for a vector model.")
    squares, logdet, n, numbers = _terms(model.replace(sigma2=1), data)
    if squares == 0:
        raise DataError("The model predicts x without error, so the likelihood has no bound.")
    return -numbers.log(squares / n) - logdet / n


def require_arima(model: Any, purpose: str, name: str = "model") -> SARIMA:
    """Refuse a model of another family."""
    require_model(model, name)
    if not isinstance(model, SARIMA):
        raise ModelError(f"{purpose} needs an ARIMA model, not a {type(model).__name__} model.")
    return model


@hooks.model_errors.register(SARIMA)
def _errors(model: SARIMA, data: Data) -> tuple[np.ndarray, np.ndarray]:
    if has_gaps(data):
        return hooks.model_errors(to_state_space(model), data)
    y, e = _centred(model.numeric("The prediction error"), data)
    found = recursions.predictions(y, e.ar, e.ma, e.sigma)
    return padded(found.errors, data.n), padded(found.variances[: len(y)], data.n)


def conditional_residuals(y: np.ndarray, e: Expansion, skip: int) -> np.ndarray:
    """The residuals after the first `skip` values, with the earlier ones taken as zero."""
    return recursions.arma_filter(-e.ma, -e.ar, y[skip:], presample=y[:skip])


def padded(values: np.ndarray, n: int) -> np.ndarray:
    """The values, after as many NaN as make n."""
    return np.concatenate([np.full((n - len(values), *values.shape[1:]), np.nan), values])

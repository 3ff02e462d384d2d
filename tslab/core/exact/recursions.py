"""Each recursion behind one name: a kernel for floats, its textbook twin for exact numbers.

Coefficients and covariances are (k, m, m) arrays, and series (n, m), with m = 1 for a scalar.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

import numpy as np

from tslab import textbook
from tslab._kernels.arima import arma, durbin, filters, varma
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import budget
from tslab.textbook import algebra

P = ParamSpec("P")
R = TypeVar("R")

_MAX_EQUATIONS = 3_000  # m²(p + 1) of them give a vector model's autocovariances
_NEARLY_UNIT = (
    "The model's AR roots are too near the unit circle for its covariances to be computed in "
    "floating point. Write a unit root as differencing, with d or D."
)


def _packed(array: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(array, dtype=float)


def _bounded(terms: int) -> None:
    if terms > checks.MAX_EXACT_TERMS:
        raise ModelError(
            f"{terms:,} terms are over the limit of {checks.MAX_EXACT_TERMS:,} for fractions and "
            "symbols. Ask for fewer, or use floats."
        )


def _exactly(function: Callable[P, R]) -> Callable[P, R]:
    @functools.wraps(function)
    def guarded(*args: P.args, **options: P.kwargs) -> R:
        try:
            return function(*args, **options)
        except ZeroDivisionError:
            raise ModelError(
                "A covariance matrix is singular for these exact values: there is a unit root, "
                "or a value that can be predicted without error."
            ) from None

    return guarded


def zeros(like: np.ndarray, *shape: int) -> np.ndarray:
    """Zeros in the arithmetic of a non-empty array."""
    return np.zeros(shape) if like.dtype == float else np.full(shape, like.flat[0] * 0, object)


def identity(like: np.ndarray, size: int) -> np.ndarray:
    """The identity matrix in the arithmetic of a non-empty array."""
    return np.eye(size) if like.dtype == float else algebra.identity(zeros(like, size, size))


def arma_filter(
    ar: np.ndarray,
    ma: np.ndarray,
    noise: np.ndarray,
    *,
    start: np.ndarray | None = None,
    presample: np.ndarray | None = None,
) -> np.ndarray:
    """xₜ = Σ arᵢ xₜ₋ᵢ + zₜ + Σ maⱼ zₜ₋ⱼ, for noise of shape (n, m) or (n, m, columns).

    `start` and `presample` end with the values and the shocks just before the first. Whatever
    they do not reach is zero.
    """
    if noise.size == 0:
        return noise.copy()
    shape = noise.shape
    start = _last(start, len(ar), noise)
    noise = np.concatenate([_last(presample, len(ma), noise), noise])
    if noise.dtype == object:
        _bounded(shape[0])
        budget.foresee(noise, noise.size * shape[1] * (len(ar) + len(ma)) / 4)  # zeros are cheap
        return np.array(textbook.arma_filter(ar, ma, noise, start), dtype=object)
    if noise.ndim == 2:
        noise, start = noise[:, :, None], start[:, :, None]
    return filters.arma_filter(*map(_packed, (ar, ma, noise, start))).reshape(shape)


def _last(values: np.ndarray | None, count: int, like: np.ndarray) -> np.ndarray:
    padded = zeros(like, count, *like.shape[1:])
    if values is not None and (known := min(count, len(values))):
        padded[-known:] = values[-known:]
    return padded


@dataclass(frozen=True, eq=False)
class Orders:
    """Fits of orders 1..p. Row k − 1 of `table` holds order k, and `variances` run from 0."""

    table: np.ndarray
    variances: np.ndarray
    partial: np.ndarray


def _orders(fits: list[tuple[list[Any], Any]], variance: np.ndarray) -> Orders:
    p = len(fits)
    table = zeros(variance, p, p, *variance.shape)
    for k, (coefficients, _) in enumerate(fits):
        table[k, : k + 1] = coefficients
    return Orders(table, np.array([variance, *(v for _, v in fits)]), table[range(p), range(p)])


def _require_table(p: int, m: int) -> None:
    name = "To keep every order, the highest times the number of series"
    checks.count(p * m, name, most=math.isqrt(checks.MAX_POINTS))


def _regular(orders: Orders) -> Orders:
    variances = np.diagonal(orders.variances, axis1=1, axis2=2)
    sound = (variances > 1e-14 * variances[0]).all(axis=1)
    if not sound.all():
        order = int(np.argmin(sound))
        raise DataError(
            f"From order {order} the values can be predicted without error, as far as floating "
            f"point can tell. Stay below order {order}."
        )
    return orders


@_exactly
def levinson_durbin(gamma: np.ndarray, *, every: bool = True) -> Orders:
    """Autoregressions from Γ(0..p). Unless `every`, only the last row of the table is certain."""
    if gamma.dtype == object:
        _bounded(len(gamma) - 1)
        budget.foresee(gamma, 3 * len(gamma) ** 2 * gamma.shape[1] ** 3)
        if gamma.shape[1] == 1:  # half the work, since backwards is the same as forwards
            return _orders(textbook.levinson_durbin(gamma), gamma[0])
        return _orders(textbook.whittle(gamma), gamma[0])
    _require_table((len(gamma) - 1) * every, gamma.shape[1])
    return _regular(Orders(*durbin.levinson_durbin(_packed(gamma), every)))


@_exactly
def burg(x: np.ndarray, p: int) -> Orders:
    """Autoregressions by Burg's method."""
    if x.dtype == object:
        _bounded(len(x))
        return _orders(textbook.vector_burg(x, p), x.T @ x / len(x))
    checks.count(x.shape[1], "For Burg's method, the number of series", most=100)  # m⁴ numbers
    _require_table(p, x.shape[1])
    return _regular(Orders(*durbin.burg(_packed(x), p)))


@_exactly
def innovations(gamma: np.ndarray) -> Orders:
    """Moving averages from Γ(0..q)."""
    if gamma.dtype == object:
        budget.foresee(gamma, (len(gamma) * gamma.shape[1]) ** 3 / 2)
        return _orders(textbook.vector_innovations(gamma), gamma[0])
    _require_table(len(gamma) - 1, gamma.shape[1])
    table, variances = durbin.innovations(_packed(gamma))
    return _regular(Orders(table, variances, table[range(len(table)), range(len(table))]))


def require_solvable(p: int, m: int) -> None:
    """Refuse a vector model whose covariance equations would take minutes."""
    if m > 1 and (equations := (p + 1) * m * m) > _MAX_EQUATIONS:
        raise ModelError(
            f"{m} series with AR lags up to {p} need {equations:,} equations for their "
            f"covariances, which is over the limit of {_MAX_EQUATIONS:,}. Use fewer series or lags."
        )


def _whitener(
    ar: np.ndarray, ma: np.ndarray, sigma: np.ndarray
) -> tuple[arma.Whitener, np.ndarray]:
    p, q, m = len(ar), len(ma), len(sigma)
    require_solvable(p, m)
    whitener = arma.ScalarWhitener(p, q, 1) if m == 1 else varma.VectorWhitener(p, q, m, 1)
    if (gamma := whitener.autocovariances(ar, ma, sigma)) is None:
        raise ModelError(_NEARLY_UNIT)
    if not np.isfinite(gamma).all():
        raise ModelError("The model's variance overflows. Scale down its coefficients or sigma2.")
    return whitener, gamma


@_exactly
def autocovariances(ar: np.ndarray, ma: np.ndarray, sigma: np.ndarray, lags: int) -> np.ndarray:
    """Γ(0..lags) of a stationary model."""
    if sigma.dtype == object:
        head = np.array(_exact_autocovariances(ar, ma, sigma))
    else:
        head = _whitener(ar, ma, sigma)[1]
    return continued(ar, head, lags + 1)


def _exact_autocovariances(ar: np.ndarray, ma: np.ndarray, sigma: np.ndarray) -> list[np.ndarray]:
    budget.foresee(sigma, 3 * ((len(ar) + 1) * sigma.size) ** 2 + len(ma) ** 2)
    if len(sigma) == 1:  # a determinant in k free symbols has about k! terms
        free = {getattr(phi, "symbol", None) for phi in ar.flat} - {None}
        budget.foresee(sigma, 200 * math.factorial(min(len(free), 20)))
    return textbook.autocovariances(ar, ma, sigma)


def continued(ar: np.ndarray, head: np.ndarray, length: int) -> np.ndarray:
    """The first terms of a sequence that follows the AR recursion after its head."""
    if length <= len(head):
        return head[:length]
    rest = zeros(head, length - len(head), *head.shape[1:])
    return np.concatenate([head, arma_filter(ar, ar[:0], rest, start=head)])


@dataclass(frozen=True, eq=False)
class Predictions:
    """One-step errors at n times, and what follows for the next r = max(p, q, 1)."""

    errors: np.ndarray  # (n, m)
    variances: np.ndarray  # (n + r, m, m)
    ahead: np.ndarray  # (r, m): the predictions
    gains: np.ndarray  # (r, r, m, m): how the error at each of those times would move the next r


@_exactly
def predictions(y: np.ndarray, ar: np.ndarray, ma: np.ndarray, sigma: np.ndarray) -> Predictions:
    """The exact predictions of a stationary series with mean zero."""
    n, m, r = len(y), len(sigma), max(len(ar), len(ma), 1)
    if sigma.dtype == object:
        _bounded(n)
        budget.foresee(sigma, 10 * (n + r) * r * m**3)
        padded = np.concatenate([y, zeros(sigma, r, m)])  # gains do not depend on the values
        steps = textbook.prediction_errors(padded, ar, _exact_autocovariances(ar, ma, sigma))
        errors, variances, gains, ahead = map(np.array, zip(*steps, strict=True))
        return Predictions(errors[:n], variances, ahead[n - 1] if n else padded, gains[n:])
    standard, _, variances, ahead, gains = _run(y, ar, ma, sigma, record=True)
    root = np.sqrt(variances[:n]) if m == 1 else np.linalg.cholesky(variances[:n])
    return Predictions(np.einsum("tij,tj->ti", root, standard), variances, ahead, gains)


def likelihood_terms(
    y: np.ndarray, ar: np.ndarray, ma: np.ndarray, sigma: np.ndarray
) -> tuple[float, float]:
    """Σ vₜ′ Fₜ⁻¹ vₜ and Σ ln det Fₜ in floats, with no variance stored."""
    standard, logdet = _run(y, ar, ma, sigma, record=False)
    return float(np.vdot(standard, standard)), logdet


def _run(
    y: np.ndarray, ar: np.ndarray, ma: np.ndarray, sigma: np.ndarray, *, record: bool
) -> tuple[Any, ...]:
    if (found := _whitener(ar, ma, sigma)[0].prediction_errors(_packed(y), record)) is None:
        raise ModelError(_NEARLY_UNIT)
    return found


@_exactly
def inverse(matrix: np.ndarray) -> np.ndarray:
    """The inverse of a matrix, in its own arithmetic."""
    return algebra.inverse(matrix)

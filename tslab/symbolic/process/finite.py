"""The moments of a process at given times, from its ψ weights.

With nothing before time 0, Yₜ − E Yₜ = Σ ψₜ₋ₖ (εₖ − E εₖ) over k = 0..t. The errors are
independent, so Cov(Yₛ, Yₜ) = Σ ψₛ₋ₖ ψₜ₋ₖ Var εₖ, and all else is linear algebra.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from tslab.arima.algebra import polynomials
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic, budget, recursions

_LONG = 10**200  # SymPy takes seconds to look for the square factors of a longer number


@dataclass(frozen=True, eq=False)
class Lifted:
    """Coefficients, and some values at each time, in one arithmetic."""

    ar: np.ndarray
    ma: np.ndarray
    values: list[np.ndarray]
    restore: Callable[[np.ndarray], np.ndarray]

    def psi(self, count: int) -> np.ndarray:
        return polynomials.weights(self.ar, self.ma, self.values[0], count - 1)[:, 0, 0]

    def means(self, constants: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """The path that the recursion takes from these constants and errors, oldest first."""
        driven = recursions.arma_filter(self.ar[:0], self.ma, errors) + constants
        return recursions.arma_filter(self.ar, self.ma[:0], driven)


def lift(ar: np.ndarray, ma: np.ndarray, *columns: Any, decimal: bool) -> Lifted:
    """In floats if a decimal went in and no symbol did, and exactly otherwise."""
    arrays = [ar, ma, *(np.array(column, dtype=object).reshape(-1, 1) for column in columns)]
    if decimal and not arithmetic.free_symbols(*arrays):
        # SymPy is slow to evaluate, and most values are the same at every time.
        distinct = list({value for array in arrays for value in array.flat})
        floats = dict(zip(distinct, arithmetic.convert(np.array(distinct), "float"), strict=True))
        arrays = [arithmetic.apply(floats.__getitem__, array).astype(float) for array in arrays]
    else:
        arrays = [arithmetic.convert(array, "symbolic") for array in arrays]
    (ar, ma, *values), restore = arithmetic.lift(*arrays)
    return Lifted(ar, ma, values, restore)


def bounded(values: np.ndarray) -> np.ndarray:
    """Refuse what an explosive process has driven out of floating point."""
    if values.dtype == float and not np.isfinite(values).all():
        raise ModelError(
            "The process grows so fast that floats overflow. Use an earlier time, or fractions."
        )
    return values


def covariances(lifted: Lifted, pairs: list[tuple[int, int]]) -> np.ndarray:
    """Cov(Yₜ₋ᵢ, Yₜ₋ⱼ) for each (i, j), where the values are Var εₜ, Var εₜ₋₁, ...."""
    v = lifted.values[0][:, 0]
    psi = lifted.psi(len(v) if len(lifted.ar) else min(len(v), len(lifted.ma) + 1))
    if v.dtype == object:
        budget.foresee(v, 2 * len(pairs) * len(psi))

    def covariance(near: int, far: int) -> Any:
        older = psi[far - near :][: len(v) - far]
        return (older * psi[: len(older)] * v[far : far + len(older)]).sum() + 0 * v[0]

    with np.errstate(over="ignore", invalid="ignore"):
        return bounded(np.array([covariance(*sorted(pair)) for pair in pairs], dtype=v.dtype))


def correlations(lifted: Lifted, lags: list[int]) -> np.ndarray:
    """Corr(Yₜ, Yₜ₋ₖ) for each lag k."""
    found = covariances(lifted, [(0, 0), *((0, k) for k in lags), *((k, k) for k in lags)])
    pairs = zip(*found[1:].reshape(2, -1), strict=True)
    return np.array([_ratio(lifted, cross, found[0], other) for cross, other in pairs])


def partial_correlations(lifted: Lifted, lags: list[int]) -> np.ndarray:
    """The correlation of Yₜ and Yₜ₋ₖ, given the values between them, for each lag k."""
    size = max(lags) + 1
    upper = np.triu_indices(size)
    entries = covariances(lifted, list(zip(*upper, strict=True)))
    if entries.dtype == object:
        budget.foresee(entries, size**3 / 2)
    matrix = np.empty((size, size), dtype=entries.dtype)
    matrix[upper] = matrix.T[upper] = entries
    steps = enumerate(_conditioned(matrix))
    return np.array([_ratio(lifted, *parts) for k, parts in steps if k in lags])


def _conditioned(C: np.ndarray) -> Iterator[tuple[Any, Any, Any]]:
    """The covariance and the variances of Yₜ and Yₜ₋ₖ given the values between, from k = 0.

    Exact ones come times the determinant of those values' covariances, which clears fractions.
    """
    before, determinant = np.diag(C).copy(), 1
    yield C[0, 0], C[0, 0], C[0, 0]
    for k in range(1, len(before)):
        if C.dtype == float and (np.diag(C)[:2] < 1e-10 * before[[0, k]]).any():
            raise ModelError(
                "The values are so nearly collinear that floats cannot give their partial "
                "correlation. Use an earlier time, or fractions for the coefficients."
            )
        yield C[0, 1] * determinant, C[0, 0] * determinant, C[1, 1] * determinant
        if k + 1 < len(before):  # regress Yₜ₋ₖ out of the rest
            pivot, rest = C[1, 1:2], np.delete(np.delete(C, 1, 0), 1, 1)
            if pivot[0] != 0:
                column = np.delete(C[1], 1)
                rest = rest - np.outer(column, column / pivot)
                determinant = determinant * pivot[0] if C.dtype == object else 1
            C = rest


def _ratio(lifted: Lifted, covariance: Any, first: Any, second: Any) -> Any:
    """covariance / √(first · second)."""
    if first == 0 or second == 0:
        raise ModelError(
            "One of the two values has no variance, given what is held fixed, so they have no "
            "correlation. Use a later time or a shorter lag."
        )
    if isinstance(covariance, float):
        return covariance / np.sqrt(first) / np.sqrt(second)
    if covariance == 0 or first == second:
        return lifted.restore(np.array([covariance / first]))[0]
    top, a, b = lifted.restore(np.array([covariance, first, second]))
    if not all(value.is_Rational for value in (top, a, b)):
        return top / sympy.sqrt(a * b)
    square = top**2 / (a * b)
    if square.q < _LONG:
        return sympy.sign(top) * sympy.sqrt(square)
    root = sympy.Pow(square, sympy.S.Half, evaluate=False)
    return root if top > 0 else sympy.Mul(-1, root, evaluate=False)

"""Lag polynomials 1 + c₁z + … + cₖzᵏ, each held as the (k, m, m) array of its c."""

from typing import Any

import numpy as np

from tslab import textbook
from tslab._kernels.arima import arma
from tslab.core.exact import arithmetic, budget, recursions

_ON_CIRCLE = 1e-9  # how near the unit circle rounding may leave a root that is on it


def multiply(regular: np.ndarray, seasonal: np.ndarray, period: int = 1) -> np.ndarray:
    """The product a(z) b(zˢ), in that order."""
    if len(seasonal) == 0:
        return regular
    p = len(regular)
    product = recursions.zeros(seasonal, p + period * len(seasonal), *seasonal.shape[1:])
    product[:p] = regular
    for j, coefficient in enumerate(seasonal, 1):
        product[j * period - 1] += coefficient
        product[j * period : j * period + p] += regular @ coefficient
    return product


def weights(ar: np.ndarray, ma: np.ndarray, like: np.ndarray, lags: int) -> np.ndarray:
    """The power series of φ(z)⁻¹θ(z), from lag 0: the response to one shock."""
    m = ar.shape[1]
    impulse = recursions.zeros(like, lags + 1, m, m)
    impulse[0] = recursions.identity(like, m)
    return recursions.arma_filter(ar, ma, impulse)


def blocks(grid: np.ndarray) -> np.ndarray:
    """One matrix from a (rows, columns, m, m) grid of them."""
    rows, columns, m, _ = grid.shape
    return grid.swapaxes(1, 2).reshape(rows * m, columns * m)


def toeplitz(gamma: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The covariances between the values at two lists of times."""
    both_ways = np.concatenate([gamma[:0:-1].swapaxes(1, 2), gamma])
    return blocks(both_ways[len(gamma) - 1 + np.subtract.outer(rows, columns)])


def companion(c: np.ndarray) -> np.ndarray:
    """The matrix whose eigenvalues are the reciprocals of the roots."""
    k, m, _ = c.shape
    matrix = np.eye(k * m, k=-m, dtype=int).astype(c.dtype)
    matrix[:m] = -np.concatenate(c, axis=1)
    return matrix


def reciprocal_roots(c: np.ndarray) -> np.ndarray:
    """One over each root of the determinant. Zero stands for a root that is not there."""
    return np.linalg.eigvals(companion(c)) if len(c) else np.empty(0)


def roots(regular: np.ndarray, seasonal: np.ndarray, period: int) -> Any:
    """The roots of det a(z) det b(zˢ): exact for SymPy coefficients, and complex otherwise."""
    if arithmetic.is_symbolic(regular) or arithmetic.is_symbolic(seasonal):
        return _exact_roots(regular, seasonal, period)
    near, far = (_finite_roots(c.astype(float)) for c in (regular, seasonal))
    turns = np.exp(2j * np.pi * np.arange(period) / period)
    found = np.concatenate([near, np.outer(far ** (1 / period), turns).ravel()])
    for part in (found.real, found.imag):
        part[np.abs(part) < 1e-14 * np.abs(found)] = 0
    return found[order(found)]


def _finite_roots(c: np.ndarray) -> np.ndarray:
    reciprocals = reciprocal_roots(c).astype(complex)
    # A singular last matrix lowers the determinant's degree, and leaves zeros that are rounded.
    singular = c.shape[1] > 1 and len(c) > 0 and np.linalg.matrix_rank(c[-1]) < c.shape[1]
    return 1 / reciprocals[np.abs(reciprocals) > (1e-7 if singular else 1e-300)]


def order(values: Any) -> np.ndarray:
    """The positions of the roots, smallest first and then by angle."""
    return np.lexsort([np.angle(values).round(9), np.log(np.abs(values)).round(9)])


def determinant(c: np.ndarray) -> list[Any]:
    """The exact coefficients of the determinant, from z¹, without trailing zeros."""
    if c.shape[1] == 1 or len(c) == 0:
        coefficients = list(c.ravel())
    else:
        # The derivative of ln det c(z) is the trace of c(z)⁻¹c′(z), as a power series.
        (c,), restore = arithmetic.lift(c)
        k, m, _ = c.shape
        budget.foresee(c, 2 * k**2 * m**4)
        slope = recursions.zeros(c, k * m, m, m)
        slope[:k] = [(j + 1) * matrix for j, matrix in enumerate(c)]
        traces = recursions.arma_filter(-c, c[:0], slope).trace(axis1=1, axis2=2)
        found: list[Any] = [1]
        for n in range(k * m):
            found.append(sum(traces[j] * found[n - j] for j in range(n + 1)) / (n + 1))
        coefficients = list(restore(np.array(found[1:], dtype=object)))
    while coefficients and coefficients[-1] == 0:
        coefficients.pop()
    return coefficients


def exact_roots(c: np.ndarray) -> list[Any]:
    """The roots of the determinant as SymPy expressions, repeated by multiplicity."""
    import sympy

    from tslab.arima.algebra import radicals

    coefficients = determinant(arithmetic.convert(c, "symbolic"))
    factors = radicals.factors(coefficients)
    found = [root for factor, times in factors for root in radicals.solve(factor) * times]
    decimal = any(value.has(sympy.Float) for value in coefficients)
    return [arithmetic.approximate(root, 15) for root in found] if decimal else found


def _exact_roots(regular: np.ndarray, seasonal: np.ndarray, period: int) -> Any:
    import sympy

    found = exact_roots(regular)
    for root in exact_roots(seasonal):
        found += [sympy.root(root, period, k) for k in range(period)]
    if not any(root.free_symbols for root in found):
        found = [found[i] for i in order([complex(arithmetic.approximate(root)) for root in found])]
    return sympy.Array(found, (len(found),))


def is_stable(c: np.ndarray) -> bool | None:
    """Whether every root is outside the unit circle, or None if that depends on symbols."""
    if len(c) == 0:
        return True
    if c.dtype == object:
        return _is_exactly_stable(c)
    if c.shape[1] == 1:
        unexplained = arma.unexplained(-c[:, 0, 0])
        if unexplained == 0 or unexplained > 1e-9:
            return unexplained > 0
    return bool(np.abs(reciprocal_roots(c)).max() < 1 - _ON_CIRCLE)


def _is_exactly_stable(c: np.ndarray) -> bool | None:
    # The test of Schur and Cohn needs no roots, so it is exact on the circle too.
    (phi,), restore = arithmetic.lift(-np.array(determinant(c), dtype=object))
    for partial in textbook.step_down(phi):
        inside = arithmetic.is_positive(restore(np.array([1 - partial**2]))[0])
        if inside is None:
            return None  # the later steps would only swell
        if not inside:
            return False
    return True

"""Reflect the roots of a moving average out of the unit circle, keeping its covariances."""

from typing import Any

import numpy as np

from tslab.arima.algebra import polynomials
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic


def flip(ma: np.ndarray, sigma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The invertible coefficients and their noise covariance, in floats.

    The covariances depend on M(z) = θ(z) Σ^½ only through M M* on the circle. At a root w,
    M(w) v = 0 for some v, so M(z) v has the factor z − w. Exchanging it for 1 − w̄z, which has
    the same modulus on the circle, moves the root to 1 / w̄.
    """
    if ma.size == 1:
        return (1 / ma, sigma * ma[0] ** 2) if abs(ma.item()) > 1 else (ma, sigma)
    reciprocals = polynomials.reciprocal_roots(ma)
    inside = 1 / reciprocals[np.abs(reciprocals) > 1]
    if len(inside) == 0:
        return ma, sigma
    spread = np.sqrt(np.diag(sigma))[:, None]  # the null vectors need series of like size
    root = np.linalg.cholesky(sigma)
    M = np.concatenate([root[None], ma @ root]).astype(complex) / spread
    for w in inside:
        v = np.linalg.svd(np.polynomial.polynomial.polyval(w, M))[2][-1].conj()
        column = M @ v
        quotient = np.zeros_like(column)
        for j in range(len(ma), 0, -1):
            quotient[j - 1] = column[j] + w * quotient[j]
        exchanged = quotient - np.conj(w) * np.roll(quotient, 1, axis=0)
        M += (exchanged - column)[:, :, None] * v.conj()
    M *= spread
    return (M[1:] @ np.linalg.inv(M[0])).real, (M[0] @ M[0].conj().T).real


def flip_exactly(ma: np.ndarray, sigma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same for one series with fractions or symbols, a polynomial factor at a time."""
    if polynomials.is_stable(ma):
        return ma, sigma
    import sympy

    from tslab.arima.algebra import radicals

    product, growth = np.empty((0, 1, 1), dtype=object), sympy.S.One
    for factor, times in radicals.factors(list(ma.flat)):
        flipped, scale = _flip_factor(factor)
        for _ in range(times):
            product = polynomials.multiply(product, _stacked(flipped))
        growth *= scale**times
    found = np.array([*product.flat, *[sympy.S.Zero] * (len(ma) - len(product))], dtype=object)
    (found, growth), restore = arithmetic.lift(found, np.array([growth]))
    found, growth = restore(found), restore(growth)[0]
    if arithmetic.is_symbolic(ma) and any(value.has(sympy.Float) for value in ma.flat):
        found, growth = arithmetic.apply(sympy.nfloat, found), sympy.nfloat(growth)
    found, sigma = found.reshape(ma.shape), arithmetic.convert(sigma, "symbolic") * growth
    if any(v.has(sympy.Float) for v in found.flat) and not arithmetic.free_symbols(found, sigma):
        return arithmetic.convert(found, "float"), arithmetic.convert(sigma, "float")
    if arithmetic.is_symbolic(ma) or not all(v.is_Rational for v in (*found.flat, *sigma.flat)):
        return found, sigma
    return arithmetic.convert(found, "rational"), arithmetic.convert(sigma, "rational")


def _stacked(values: list[Any]) -> np.ndarray:
    return np.array(values, dtype=object).reshape(-1, 1, 1)


def _flip_factor(factor: Any) -> tuple[list[Any], Any]:
    """New coefficients for an irreducible factor, from z¹, and the factor on the variance."""
    import sympy

    from tslab.arima.algebra import radicals

    c = [value / factor.TC() for value in factor.all_coeffs()[-2::-1]]
    reversed_ = [value / c[-1] for value in [*c[-2::-1], 1]]
    if polynomials.is_stable(_stacked(c)):
        return c, 1
    if polynomials.is_stable(_stacked(reversed_)):
        return reversed_, c[-1] ** 2
    if not arithmetic.free_symbols(_stacked(c)):
        return radicals.reflect(factor)
    if len(c) > 1:
        raise ModelError(
            "Which MA roots to reflect depends on the symbols. Substitute values with subs."
        )
    inside = abs(c[0]) > 1
    return [sympy.Piecewise((1 / c[0], inside), (c[0], True))], sympy.Max(1, c[0] ** 2)

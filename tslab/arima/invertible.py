"""Reflect the roots of a moving average out of the unit circle, keeping its covariances."""

from typing import Any

import numpy as np

from tslab.arima import polynomials
from tslab.core import exact
from tslab.core.errors import ModelError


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

    z = sympy.Dummy("z")
    theta = sympy.Poly([*exact.convert(ma[::-1], "symbolic").flat, 1], z)
    product, growth = sympy.S.One, sympy.S.One
    for factor, times in theta.factor_list()[1]:
        c = factor.all_coeffs()[::-1]
        flipped, scale = _flip_factor([sympy.cancel(value / c[0]) for value in c[1:]], z)
        product *= (1 + sum(value * z**j for j, value in enumerate(flipped, 1))) ** times
        growth *= scale**times
    expanded = sympy.expand(product)
    found = np.array([expanded.coeff(z, j + 1) for j in range(len(ma))], dtype=object)
    found, sigma = found.reshape(ma.shape), exact.convert(sigma, "symbolic") * growth
    if exact.is_symbolic(ma) or not all(v.is_Rational for v in (*found.flat, *sigma.flat)):
        return found, sigma
    return exact.convert(found, "rational"), exact.convert(sigma, "rational")


def _flip_factor(c: list[Any], z: Any) -> tuple[list[Any], Any]:
    """New coefficients for an irreducible 1 + Σ cⱼzʲ, and the factor on the variance."""
    import sympy

    def stacked(values: list[Any]) -> np.ndarray:
        return np.array(values, dtype=object).reshape(-1, 1, 1)

    reversed_ = [value / c[-1] for value in [*c[-2::-1], 1]]
    if polynomials.is_stable(stacked(c)):
        return c, 1
    if polynomials.is_stable(stacked(reversed_)):
        return reversed_, c[-1] ** 2
    if len(c) == 1:
        inside = abs(c[0]) > 1
        return [sympy.Piecewise((1 / c[0], inside), (c[0], True))], sympy.Max(1, c[0] ** 2)
    if exact.free_symbols(stacked(c)):
        raise ModelError(
            "Which MA roots to reflect depends on the symbols. Substitute values with subs."
        )
    product, growth = sympy.S.One, sympy.S.One
    for w in polynomials.exact_roots(stacked(c)):
        # Complex roots come in pairs, so w serves for its conjugate.
        reflect = abs(w.evalf(40)) < 1 - sympy.Rational(1, 10**30)
        product *= 1 - (w if reflect else 1 / w) * z
        growth /= w**2 if reflect else 1
    if growth == 1:
        return c, 1
    expanded = sympy.expand(product, multinomial=False)
    return [expanded.coeff(z, j + 1) for j in range(len(c))], growth

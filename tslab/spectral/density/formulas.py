"""The spectrum of an ARIMA model as a SymPy formula."""

from typing import Any

import numpy as np

from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic
from tslab.spectral import fourier

_MAX_SIZE = 12  # coefficient matrices in a formula, times the number of series
_MAX_SYMBOLS = 30
_MAX_TERMS = 10_000

Factors = list[tuple[np.ndarray, int]]


def formula(factors: Factors, sigma: np.ndarray, lags: tuple[int, ...], omega: np.ndarray) -> Any:
    """The spectrum, from φ, Φ, θ and Θ with their steps, Σ, and the lags of the differences."""
    import sympy

    w, sigma = sympy.Dummy("omega", real=True), arithmetic.convert(sigma, "symbolic")
    factors = [(arithmetic.convert(c, "symbolic"), step) for c, step in factors]
    scale = sympy.Mul(2 * sympy.pi, *(2 - 2 * sympy.cos(lag * w) for lag in lags))
    if len(sigma) > 1:
        top, bottom = _matrix_formula(factors, sigma, w)
        return fourier.at_each(top / (scale * bottom), w, omega)
    phi, Phi, theta, Theta = (fourier.power_formula(c.ravel(), s * w) for c, s in factors)
    return fourier.at_each(
        sympy.Mul(sigma[0, 0], theta, Theta, 1 / scale, 1 / phi, 1 / Phi), w, omega
    )


def _matrix_formula(factors: Factors, sigma: np.ndarray, w: Any) -> tuple[Any, Any]:
    """N(z) Σ N(1/z)′ and |det φ(z)|² at z = e^{−iω}, where N = adj(φ) θ."""
    import sympy

    m, arrays = len(sigma), [*(c for c, _ in factors), sigma]
    size = m * sum(len(c) - 1 for c, _ in factors)
    _require_short(
        m <= 4 and size <= _MAX_SIZE and len(arithmetic.free_symbols(*arrays)) <= _MAX_SYMBOLS
    )
    # In a polynomial ring, products are many times faster than SymPy's expand.
    ring, (z, *entries) = sympy.sring([sympy.Dummy("z"), *(v for a in arrays for v in a.flat)])
    supply, place = iter(entries), ring.gens.index(z)
    *blocks, sigma = (arithmetic.apply(lambda _: next(supply), array) for array in arrays)
    phi, Phi, theta, Theta = (
        np.tensordot(np.array([z ** (s * j) for j in range(len(c))], dtype=object), c, 1)
        for c, (_, s) in zip(blocks, factors, strict=True)
    )
    ar = phi @ Phi
    adjugate = np.array([[_cofactor(ar, j, i) for j in range(m)] for i in range(m)], dtype=object)
    N, det = adjugate @ theta @ Theta, ar[0] @ adjugate[:, 0]
    _require_short(sum(map(len, (*N.flat, det))) <= _MAX_TERMS // 10)  # before they are squared
    degree = max(0, *(entry.degree(z) for entry in (*N.flat, det)))

    def mirrored(p: Any) -> Any:  # z^degree p(1/z), since the ring has no negative powers
        return ring({(*e[:place], degree - e[place], *e[place + 1 :]): c for e, c in p.items()})

    def on_circle(p: Any) -> Any:
        powers = sorted({e[place] for e in p})
        return fourier.wave_formula(((k - degree, p.coeff_wrt(z, k).as_expr()) for k in powers), w)

    top, bottom = N @ sigma @ arithmetic.apply(mirrored, N).T, det * mirrored(det)
    _require_short(sum(map(len, (*top.flat, bottom))) <= _MAX_TERMS)
    return sympy.ImmutableMatrix(arithmetic.apply(on_circle, top)), on_circle(bottom)


def _require_short(short: bool) -> None:
    if not short:
        raise ModelError(
            f"The formula for this spectral matrix would be too long. The limits are 4 series, "
            f"{_MAX_SIZE}/m coefficient matrices for m series, {_MAX_SYMBOLS} symbols and "
            f"{_MAX_TERMS:,} terms. Substitute numbers for some symbols, or for omega too."
        )


def _cofactor(matrix: np.ndarray, i: int, j: int) -> Any:
    minor = np.delete(np.delete(matrix, i, axis=0), j, axis=1)
    if len(minor) == 0:
        return 1
    return (-1) ** (i + j) * sum(minor[0, k] * _cofactor(minor, 0, k) for k in range(len(minor)))

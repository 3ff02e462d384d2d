"""The region in which a lag polynomial has all its roots outside the unit circle.

Jury's criterion describes it without the roots, by polynomial inequalities in the coefficients.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy

from tslab.arima.algebra import polynomials
from tslab.core.exact import arithmetic
from tslab.symbolic.models import exactly


def stationarity_conditions(model: Any) -> Any:
    """The inequalities that hold exactly when the model is stationary.

    They say that every root of φ(z) Φ(zˢ), or of its determinant for several series, lies
    outside the unit circle.

    Returns
    -------
    A SymPy `And`, whose `args` are the inequalities and whose `subs` tests a point. It is
    SymPy's `true` or `false` if no symbol matters, and `false` for a model with differencing.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.symbolic.stationarity_conditions(ts.symbolic.arma(2, 0))
    (phi2 > -1) & (phi1 + phi2 < 1) & (-phi1 + phi2 < 1)
    """
    model = exactly(model, "stationarity_conditions")
    if model.difference_lags:
        return sympy.false
    return _outside(-model.arrays["ar"]) & _outside(-model.arrays["sar"])


def invertibility_conditions(model: Any) -> Any:
    """The inequalities that hold exactly when the model is invertible.

    They say that every root of θ(z) Θ(zˢ) lies outside the unit circle. See
    `stationarity_conditions` for the result.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.symbolic.invertibility_conditions(ts.symbolic.arma(0, 1))
    (theta1 > -1) & (theta1 < 1)
    """
    model = exactly(model, "invertibility_conditions")
    return _outside(model.arrays["ma"]) & _outside(model.arrays["sma"])


def _outside(c: np.ndarray) -> Any:
    """The condition for 1 + Σ cⱼzʲ to have every root outside the unit circle."""
    if not arithmetic.free_symbols(c):
        return sympy.true if polynomials.is_stable(c) else sympy.false
    (a,), restore = arithmetic.lift(
        np.array([sympy.S.One, *polynomials.determinant(c)], dtype=object)
    )
    margins = restore(np.array(list(_margins(a)), dtype=object))
    return sympy.And(*map(_positive, margins))


def _margins(a: np.ndarray) -> Iterator[Any]:
    """What must be positive for a(z) = Σ aⱼzʲ, with a₀ = 1, to have no root in the unit disc."""
    n = len(a) - 1
    yield a.sum()  # a(1)
    yield a[::2].sum() - a[1::2].sum()  # a(−1)
    # Then Jury's determinants, of triangles made from the first and from the last coefficients.
    padded = np.concatenate([a, 0 * a])  # an index below 0 or above n finds a zero
    for size in range(1, n):
        i, j = np.indices((size, size))
        first, last = padded[j - i], padded[n - size + 1 + i + j]
        yield _determinant(first - last)
        if size < n - 1:  # the last of these follows from the rest
            yield _determinant(first + last)


def _determinant(rows: np.ndarray) -> Any:
    product = 1
    while len(rows):
        pivot = next((i for i, value in enumerate(rows[:, 0]) if value != 0), None)
        if pivot is None:
            return rows[0, 0]
        product *= (-1) ** pivot * rows[pivot, 0]
        top, others = rows[pivot], np.delete(rows, pivot, axis=0)
        rows = others[:, 1:] - np.outer(others[:, 0] / top[:1], top[1:])
    return product


def _positive(margin: Any) -> Any:
    """margin > 0, with the constant on the right and the last coefficient's sign a plus."""
    constant, rest = sympy.expand(margin).as_coeff_Add()
    if rest.as_ordered_terms()[-1].could_extract_minus_sign():
        return -rest < constant
    return rest > -constant

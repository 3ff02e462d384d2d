"""Single steps of the Kalman filter, in floats, fractions or symbols."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tslab import textbook
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import arithmetic
from tslab.statespace import matrices


def kalman_predict(x: Any, P: Any, F: Any, Q: Any, *, c: Any = 0) -> tuple[Any, Any]:
    """Move a state's mean x and covariance P on by one time: F x + c and F P F′ + Q.

    Entries may be floats, fractions or SymPy expressions. If x is a single number, so are the
    results. Otherwise they are arrays, or SymPy matrices if there are symbols.

    Examples
    --------
    >>> import sympy, tslab as ts
    >>> ts.kalman_predict(4, 2, F=0.5, Q=1)
    (2.0, 1.5)
    >>> ts.kalman_predict(*sympy.symbols("x P phi q"))
    (phi*x, P*phi**2 + q)
    """
    single, k, given = _state(x, P)
    why = f"x has {matrices.count(k, 'state')}"
    given += [_read(F, "F", (k, k), why), _covariance(Q, "Q", k, why), _read(c, "c", (k,), why)]
    arrays, restore = arithmetic.lift(*given)
    return _publish(textbook.kalman_predict(*arrays), restore, single)


def kalman_update(x: Any, P: Any, y: Any, G: Any, R: Any, *, d: Any = 0) -> tuple[Any, Any]:
    """Take the observation y into a state's mean x and covariance P.

    The results are x + K (y − G x − d) and P − K G P, with the gain K = P G′ (G P G′ + R)⁻¹.
    They take the same form as those of `kalman_predict`. An entry of y that is NaN is missing.

    Examples
    --------
    >>> import sympy, tslab as ts
    >>> ts.kalman_update(4, 3, y=9, G=1, R=2)
    (7.0, 1.2...)
    >>> y, k, r = sympy.symbols("y k r", positive=True)
    >>> [sympy.limit(part, k, sympy.oo) for part in ts.kalman_update(0, k, y, G=1, R=r)]
    [y, r]
    """
    single, k, given = _state(x, P)
    try:
        listed = arithmetic.as_array(y).astype(object).ravel()
    except ValueError:
        raise DataError("y must be a number, or a flat list with one for each series.") from None
    seen = np.array([value == value for value in listed], dtype=bool)
    try:
        y, m = matrices.entries(np.where(seen, listed, 0), "y", symbols=True), len(listed)
    except ModelError as error:
        raise DataError(str(error)) from None
    why = f"x has {matrices.count(k, 'state')} and y has {matrices.count(m, 'value')}"
    G, R, d = _read(G, "G", (m, k), why), _covariance(R, "R", m, why), _read(d, "d", (m,), why)
    arrays, restore = arithmetic.lift(*given, y[seen], G[seen], R[np.ix_(seen, seen)], d[seen])
    if not seen.any():
        return _publish((arrays[0], arrays[1]), restore, single)
    try:
        return _publish(textbook.kalman_update(*arrays), restore, single)
    except (ZeroDivisionError, np.linalg.LinAlgError):
        raise ModelError(
            "G P G′ + R is singular: y is known before it is seen, so the gain is not defined. "
            "Skip this update, or use kalman_filter, which does."
        ) from None


def _state(x: Any, P: Any) -> tuple[bool, int, list[np.ndarray]]:
    mean = matrices.entries(x, "x", symbols=True)
    k = max(mean.shape, default=1) or 1
    why = f"x has {matrices.count(k, 'state')}"
    return mean.ndim == 0, k, [_read(mean, "x", (k,), why), _covariance(P, "P", k, why)]


def _read(value: Any, name: str, shape: tuple[int, ...], why: str) -> np.ndarray:
    array = matrices.entries(value, name, symbols=True)
    if array.ndim == 0 and (len(shape) == 1 or array == 0):
        return np.full(shape, array)
    if array.ndim > 2 or array.squeeze().shape != tuple(size for size in shape if size != 1):
        raise ModelError(
            f"{name} must have shape {shape}, since {why}. It has shape {array.shape}."
        )
    return array.reshape(shape)


def _covariance(value: Any, name: str, size: int, why: str) -> np.ndarray:
    array = _read(value, name, (size, size), why)
    if not arithmetic.free_symbols(array):
        matrices.covariance(arithmetic.convert(array, "float")[None], name)
    return array


def _publish(
    moments: tuple[np.ndarray, np.ndarray],
    restore: Callable[[np.ndarray], np.ndarray],
    single: bool,
) -> tuple[Any, Any]:
    x, P = map(restore, moments)
    if P.dtype == float:  # or rounding error would have the next step refuse P
        left = P.diagonal() > 0
        x, P = x.copy(), _semidefinite((P + P.T) / 2 * np.outer(left, left))
    if single:
        return x.item(), P.item()
    if not arithmetic.is_symbolic(P):
        return x, P
    import sympy

    return sympy.ImmutableMatrix(x), sympy.ImmutableMatrix(P)


def _semidefinite(P: np.ndarray) -> np.ndarray:
    try:
        return matrices.covariance(P[None], "P")[0] + 0.0
    except ModelError:
        values, axes = np.linalg.eigh(P)
        root = axes * np.sqrt(np.maximum(values, 0))
        return root @ root.T

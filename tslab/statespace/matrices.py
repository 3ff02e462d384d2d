"""Check the matrices of a state-space model, and give each a leading time axis."""

from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic

MAX_STATES = 5_000
_ROUNDING = 1e-9


def entries(value: Any, name: str, *, symbols: bool = False) -> np.ndarray:
    """An array of finite numbers: floats, unless fractions and symbols are allowed."""
    try:
        array = arithmetic.as_array(value)
    except ValueError:
        raise ModelError(f"The rows of {name} differ in length.") from None
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        for entry in array.astype(object).flat:
            if not arithmetic.is_finite_entry(entry):
                raise ModelError(f"{name} must hold finite real numbers, not {entry!r}.")
    if symbols:
        return array
    if arithmetic.free_symbols(array):
        raise ModelError(
            f"{name} holds symbols, but a StateSpace needs numbers. The single steps "
            "kalman_predict and kalman_update take symbols."
        )
    return arithmetic.convert(array, "float")


def timed(array: np.ndarray, name: str, shape: tuple[int, ...], why: str) -> np.ndarray:
    """The array with shape (1 or n, *shape). Axes of length one may have been left out."""
    if array.ndim == 0 and (len(shape) == 1 or array == 0 or shape == (1, 1)):
        return np.full((1, *shape), array)
    if array.size and shape in (array.shape, array.shape[1:]):
        return array.reshape(-1, *shape)
    if array.size and array.ndim == 1 and max(shape) == 1:
        return array.reshape(-1, *shape)
    varying = ", ".join(map(str, ("n", *shape)))
    raise ModelError(
        f"{name} must have shape {shape}, or ({varying}) if it changes with time, since {why}. "
        f"It has shape {array.shape}."
    )


def read_system(given: dict[str, Any]) -> dict[str, np.ndarray]:
    """F, G, Q and R as (1 or n, rows, columns) arrays, and c and d as (1 or n, rows)."""
    arrays = {name: entries(value, name) for name, value in given.items()}
    F, G = arrays["F"], arrays["G"]
    if F.ndim > 3 or F.size == 0 or (F.ndim > 1 and F.shape[-1] != F.shape[-2]):
        raise ModelError(
            f"F must be square, with shape (k, k) for k states, or (n, k, k) if it changes with "
            f"time. It has shape {F.shape}."
        )
    k = F.shape[-1] if F.ndim > 1 else 1
    require_states(k)
    if G.ndim == 1 and len(G) == k:
        G = arrays["G"] = G[None]
    m = max(G.shape[-2], 1) if G.ndim > 1 else 1
    checks.count(m, "The number of series, which is that of the rows of G,", most=MAX_STATES)
    states, series = f"F has {count(k, 'state')}", f"G has {count(m, 'row')}, one for each series"
    shapes = {"F": (k, k), "G": (m, k), "Q": (k, k), "R": (m, m), "c": (k,), "d": (m,)}
    for name, shape in shapes.items():
        arrays[name] = timed(arrays[name], name, shape, series if name in "Rd" else states)
    lengths = {name: len(array) for name, array in arrays.items() if len(array) > 1}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ModelError(f"Matrices that change with time must have as many times, but {listed}.")
    return arrays | {name: covariance(arrays[name], name) for name in "QR"}


def require_states(k: int) -> None:
    if k > MAX_STATES:
        raise ModelError(f"The model has {k:,} states, which is over the limit of {MAX_STATES:,}.")


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def covariance(matrices: np.ndarray, name: str) -> np.ndarray:
    """A stack of symmetric positive semidefinite matrices, judged free of their units."""
    variances = matrices.diagonal(axis1=1, axis2=2)
    if variances.min() < 0:
        raise ModelError(f"{name} has the negative variance {variances.min():g}.")
    if np.count_nonzero(matrices) == np.count_nonzero(variances):
        return matrices
    spread = np.sqrt(variances)
    units = spread[:, :, None] * spread[:, None, :]
    transposed = matrices.swapaxes(1, 2)
    allowed = _ROUNDING * units + _ROUNDING * np.abs(matrices)  # scaled first, or it may overflow
    if (np.abs(matrices - transposed) > allowed).any():
        raise ModelError(f"{name} is a covariance matrix, so it must be symmetric.")
    correlations = matrices / np.where(units > 0, units, 1)
    if matrices[units == 0].any() or np.linalg.eigvalsh(correlations).min() < -_ROUNDING:
        raise ModelError(
            f"{name} must be positive semidefinite, but gives some combination of its variables "
            "a negative variance."
        )
    return matrices / 2 + transposed / 2


def square_roots(matrices: np.ndarray) -> np.ndarray:
    """Factors S with S S′ the given covariances, which move smoothly even if those are singular."""
    spread = np.sqrt(np.maximum(matrices.diagonal(axis1=-2, axis2=-1), 0))[..., None]
    units = spread * spread.swapaxes(-2, -1)
    values, axes = np.linalg.eigh(matrices / np.where(units > 0, units, 1))
    roots = np.sqrt(np.where(values > 1e-13, values, 0))
    return spread * (axes * roots[..., None, :]) @ axes.swapaxes(-2, -1)

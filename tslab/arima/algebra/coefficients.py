"""Check the numbers given to a model, and put them into one shape and one arithmetic."""

from typing import Any

import numpy as np

from tslab.base.model import Model
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic
from tslab.series import differencing

BLOCKS = ("ar", "ma", "sar", "sma")


class Coefficients(Model):
    """The numbers of a `SARIMA` model, which are all that its algebra and its equation need."""

    _internal = "arrays orders takes"

    d: int
    D: int
    period: int | None
    arrays: dict[str, np.ndarray]
    takes: tuple[str, ...] = (*BLOCKS, "sigma2", "mean", "d", "D", "period")

    @property
    def dimension(self) -> int:
        return len(self.arrays["mean"])

    @property
    def orders(self) -> tuple[int, ...]:
        return tuple(len(self.arrays[name]) for name in BLOCKS)

    @property
    def difference_lags(self) -> tuple[int, ...]:
        """The lag of each difference."""
        return differencing.lags_of(self.d, self.D, self.period)


def read_parameters(given: dict[str, Any]) -> dict[str, np.ndarray]:
    """The four blocks as (k, m, m) arrays, sigma2 as (m, m) and mean as (m,)."""
    arrays = {name: _entries(value, name) for name, value in given.items()}
    arrays |= {name: _block(arrays[name], name) for name in BLOCKS}
    m = _dimension(arrays)
    for name in BLOCKS:
        arrays[name] = arrays[name].reshape(-1, m, m)
    if arrays["sigma2"].ndim == 0:
        arrays["sigma2"] = arrays["sigma2"] * np.eye(m, dtype=int).astype(arrays["sigma2"].dtype)
    arrays["mean"] = np.broadcast_to(arrays["mean"], m)
    kind = arithmetic.kind(*arrays.values())
    arrays = {name: arithmetic.convert(array, kind) for name, array in arrays.items()}
    arrays["sigma2"] = _variance(arrays["sigma2"])
    return arrays


def _entries(value: Any, name: str) -> np.ndarray:
    try:
        array = arithmetic.as_array(value)
    except ValueError:
        raise ModelError(f"The entries of {name} differ in shape.") from None
    if array.dtype.kind in "iu" or (array.dtype.kind == "f" and np.isfinite(array).all()):
        return array
    for entry in array.astype(object).flat:
        if isinstance(entry, bool) or not arithmetic.is_finite_entry(entry):
            hint = " For a symbol, use sympy.symbols." if isinstance(entry, str) else ""
            raise ModelError(f"{name} must hold finite real numbers, not {entry!r}.{hint}")
    return array


def _block(array: np.ndarray, name: str) -> np.ndarray:
    if array.ndim < 2 or array.size == 0:
        return array.reshape(-1, 1, 1)
    if array.ndim > 3 or array.shape[-1] != array.shape[-2]:
        raise ModelError(
            f"{name} must be a list of numbers or of square matrices, but has shape {array.shape}."
        )
    return array.reshape(-1, *array.shape[-2:])


def _dimension(arrays: dict[str, np.ndarray]) -> int:
    sigma, mean = arrays["sigma2"], arrays["mean"]
    if sigma.ndim not in (0, 2) or sigma.shape[:1] != sigma.shape[1:] or sigma.size == 0:
        raise ModelError(
            f"sigma2 must be a number or a square matrix, but has shape {sigma.shape}."
        )
    if mean.ndim > 1 or mean.size == 0:
        raise ModelError(f"mean must be a number or one for each series, not shape {mean.shape}.")
    sizes = {name: array.shape[-1] for name, array in arrays.items() if array.ndim and array.size}
    first, m = next(iter(sizes.items()), ("", 1))
    for name, size in sizes.items():
        if size != m:
            raise ModelError(f"{first} is for {m} series, but {name} is for {size}.")
    return m


def _variance(sigma: np.ndarray) -> np.ndarray:
    for value in np.diag(sigma):
        if arithmetic.is_positive(value) is False:
            where = "" if len(sigma) == 1 else " on its diagonal"
            raise ModelError(f"sigma2 is a variance, so it must be positive{where}, not {value}.")
    if len(sigma) == 1:
        return sigma
    if arithmetic.free_symbols(sigma):
        symmetric, correlation = (sigma == sigma.T).all(), np.eye(1)
    else:
        spread = np.sqrt(np.diag(sigma).astype(float))
        correlation = sigma.astype(float) / np.outer(spread, spread)
        symmetric = np.abs(correlation - correlation.T).max() < 1e-8
    if not symmetric:
        raise ModelError("sigma2 is a covariance matrix, so it must be symmetric.")
    if np.linalg.eigvalsh(correlation)[0] <= 1e-15:
        raise ModelError(
            "sigma2 must be positive definite, but gives some combination of the series no "
            "variance, or a negative one."
        )
    return (sigma + sigma.T) / 2 if sigma.dtype == float else sigma

"""The Box-Cox family of power transformations, on plain arrays."""

import numpy as np
from scipy import special

from tslab.core.data import Data
from tslab.core.errors import DataError

MOST_BIAS = 2.0  # the largest ratio of mean to median that a second-order expansion is trusted for


def forward(data: Data, power: float | None, name: str = "x") -> Data:
    """(xᵖ − 1) / p, or ln x at p = 0. A power of None leaves the data alone."""
    if power is None:
        return data
    if (data.values <= 0).any():
        row, column = np.argwhere(data.values <= 0)[0]
        raise DataError(
            f"boxcox needs positive values, but {name} is {data.values[row, column]:g} at "
            f"{data.where(row, column)}. Add a constant first, or leave boxcox out."
        )
    values = special.boxcox(data.values, power)
    if np.isinf(values).any():
        raise DataError(f"boxcox with the power {power:g} overflows. Choose one nearer to zero.")
    if abs(power) > 0.1 and (_variation(values) < 1e-12 * _variation(data.values)).any():
        raise DataError(
            f"In these units, boxcox with the power {power:g} rounds the variation of {name} "
            "away. Rescale it to lie nearer to 1."
        )
    return data.with_values(values)


def _variation(values: np.ndarray) -> np.ndarray:
    """The range of each column, relative to its size."""
    high, low = np.fmax.reduce(values), np.fmin.reduce(values)
    return (high - low) / np.maximum(np.maximum(high, -low), 1e-300)


def backward(values: np.ndarray, power: float | None) -> np.ndarray:
    """The inverse. Past the end of the transformation's range it gives the limit, 0 or ∞."""
    if power is None:
        return values
    with np.errstate(over="ignore"):
        original = special.inv_boxcox(values, power)
    return np.where(power * values <= -1, 0.0 if power > 0 else np.inf, original)


def backward_mean(center: np.ndarray, variance: np.ndarray, power: float) -> np.ndarray:
    """The mean of the inverse of a normal variable, which exceeds the inverse of its mean."""
    if power == 0:
        return backward(center + variance / 2, 0)
    if power < 0:
        # The exact mean is infinite here, so use the customary second-order expansion.
        with np.errstate(divide="ignore", invalid="ignore"):
            bias = 1 + variance * (1 - power) / (2 * (1 + power * center) ** 2)
        return backward(center, power) * np.fmin(bias, MOST_BIAS)
    nodes, weights = np.polynomial.hermite_e.hermegauss(41)
    spread = np.sqrt(variance)
    terms = (w * backward(center + spread * z, power) for z, w in zip(nodes, weights, strict=True))
    return sum(terms, np.zeros_like(center)) / weights.sum()

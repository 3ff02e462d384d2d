"""Sample autocovariances of plain arrays, and the checks that they need."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import fft

from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError
from tslab.core.exact import arithmetic
from tslab.core.reading import read, require_independent, require_variation

_DIRECT_LAGS = 200  # beyond this the FFT is faster than one product for each lag
_CHUNK = 2048  # rows that stay in the cache while every lag passes over them


def read_sample(x: Any, lags: int, *, independent: bool = False, symbols: bool = False) -> Data:
    """Check a series whose correlations are wanted up to this lag."""
    data = read(x, gaps="trim", symbols=symbols)
    require_lags(data, lags)
    if data.values.dtype == float:
        (require_independent if independent else require_variation)(data)
    elif (data.values == data.values[0]).all(axis=0).any():
        raise DataError("x is constant, so there is no variation to analyse.")
    return data


def require_lags(data: Data, lags: int) -> None:
    """Refuse more lags than the series has, and a result too large to hold."""
    if (size := (lags + 1) * data.m**2) > checks.MAX_POINTS:
        raise DataError(
            f"The covariances of {data.m:,} series are {size:,} numbers, which is over the limit "
            f"of {checks.MAX_POINTS:,}. Time must run along the rows."
        )
    if lags >= data.n:
        raise DataError(
            f"Lag {lags:,} needs at least {lags + 1:,} points, but {data.n:,} were given. "
            "Ask for fewer lags."
        )


def sample_acvf(x: np.ndarray, lags: int, *, demean: bool = True) -> np.ndarray:
    """Γ̂(k) = Σₜ xₜ₊ₖ xₜ′ / n for k = 0..lags, from values of shape (n, m)."""
    n, m = x.shape
    if demean:
        x = x - x.sum(axis=0) / n
    if x.dtype == object:
        return np.array([x[k:].T @ x[: n - k] / n for k in range(lags + 1)])
    columns = np.ascontiguousarray(x.T)
    sums = np.empty((lags + 1, m, m))
    if lags > _DIRECT_LAGS:
        size = fft.next_fast_len(n + lags, real=True)
        transforms = fft.rfft(columns, size)
        for i, j in np.ndindex(m, m):
            sums[:, i, j] = fft.irfft(transforms[i] * transforms[j].conj(), size)[: lags + 1]
    else:
        for i, j in np.ndindex(m, m):
            sums[:, i, j] = _lagged_products(columns[i], columns[j], lags)
    return sums / n


def _lagged_products(a: np.ndarray, b: np.ndarray, lags: int) -> np.ndarray:
    sums = np.zeros(lags + 1)
    for first in range(0, len(b), _CHUNK):
        early = b[first : first + _CHUNK]
        late = a[first : first + _CHUNK + lags]
        if (short := len(early) + lags - len(late)) > 0:
            late = np.concatenate([late, np.zeros(short)])
        sums += np.correlate(late, early)
    return sums


def two_sided(matrices: np.ndarray) -> np.ndarray:
    """Series 0 against series 1, from the most negative lag to the most positive."""
    return np.concatenate([matrices[:0:-1, 1, 0], matrices[:, 0, 1]])


def correlations(
    covariances: np.ndarray, restore: Callable[[np.ndarray], np.ndarray] = lambda values: values
) -> np.ndarray:
    """Γᵢⱼ(k) / √(Γᵢᵢ(0) Γⱼⱼ(0)). `restore` undoes `arithmetic.lift`."""
    if covariances.shape[1] == 1:
        return restore(covariances / covariances[0])
    covariances = restore(covariances)  # square roots are not rational functions
    spread = arithmetic.sqrt(np.diag(covariances[0]))
    return covariances / np.outer(spread, spread)

"""A series made ready for its Fourier transform: centred, tapered and padded."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import fft

from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read, require_points, require_variation
from tslab.spectral import fourier

_MOST = checks.MAX_POINTS


@dataclass(frozen=True, eq=False)
class Sample:
    """The (n, m) values hₜxₜ under a taper h, to be transformed at length `size`."""

    values: np.ndarray
    size: int
    centred: bool
    energy: float  # Σh², which is n without a taper
    efficiency: float  # (Σh²)² / nΣh⁴: the share of the degrees of freedom that a taper leaves

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def omega(self) -> np.ndarray:
        """The Fourier frequencies from 0 to π."""
        return np.pi * (2 * np.arange(self.size // 2 + 1) / self.size)

    def products(self, d: np.ndarray) -> np.ndarray:
        """The periodogram matrices d d* / 2πΣh², from the transforms d."""
        d = d / np.sqrt(2 * np.pi * self.energy)
        return fourier.hermitian(d[..., :, None] * d[..., None, :].conj())

    @cached_property
    def ordinates(self) -> np.ndarray:
        """The periodogram matrix at each Fourier frequency."""
        d = fft.rfft(self.values, self.size, axis=0)
        if self.centred and self.energy == self.n:
            d[0] = 0  # and not the rounding error of the mean
        return self.products(d)


def read_columns(x: Any, y: Any = None) -> Data:
    """Check a series, or two that are to be the columns of one."""
    if y is None:
        data = read(x, gaps="trim")
    else:
        data, other = read(x, scalar=True), read(y, "y", scalar=True)
        if data.n != other.n:
            raise DataError(
                f"x has {data.n} points and y has {other.n}. They must be equally long."
            )
        data.check_times(other, data.times, "y")
        names = [(part.names or [None])[0] for part in (data, other)]
        if None in names or names[0] == names[1]:
            names = ["x", "y"]
        dated = data if data.index is not None else other
        values = np.hstack([data.values, other.values])
        data = Data(values, dated.index, tuple(names), dated.calendar)
    require_points(data.n, 2, "Spectral analysis")
    checks.count(data.n * data.m**2, "The length times the squared number of series", most=_MOST)
    require_variation(data)
    return data


def prepare(
    data: Data, *, demean: bool = True, detrend: bool = False, taper: float = 0, pad: float = 0
) -> Sample:
    """Apply the options of `periodogram`."""
    demean, detrend = checks.flag(demean, "demean"), checks.flag(detrend, "detrend")
    if detrend and not demean:
        raise ModelError("detrend=True removes the mean too, so demean cannot be False.")
    if checks.real(pad, "pad") < 0:
        raise ModelError(f"pad must be 0 or more, as a multiple of the length, not {pad!r}.")
    n, x = data.n, data.values
    size = n + round(min(pad, 1e15) * n)
    checks.count(size, "The length with pad", most=_MOST // data.m**2)
    if demean:
        x = x - x.mean(axis=0)
        x -= x.mean(axis=0)  # what rounding left of a mean that dwarfs the variation
    if detrend:
        require_points(n, 3, "Removing a line")
        t = np.arange(n) - (n - 1) / 2
        x = x - np.outer(t, t @ x / (t @ t))
        require_variation(data, x, "x less its linear trend")
    h = cosine_bell(n, taper)
    energy = float(h @ h)
    return Sample(h[:, None] * x, size, demean, energy, energy**2 / (n * float(h**2 @ h**2)))


def cosine_bell(n: int, taper: float) -> np.ndarray:
    """Ones, but for half a cosine wave over the first and the last ⌊taper·n⌋ points."""
    if not 0 <= checks.real(taper, "taper") <= 0.5:
        raise ModelError(
            f"taper is the share of the series to taper at each end, from 0 to 0.5, not {taper!r}."
        )
    h, k = np.ones(n), int(taper * n)
    h[:k] = (1 - np.cos(np.pi * (np.arange(k) + 0.5) / max(k, 1))) / 2
    h[n - k :] = h[:k][::-1]
    return h

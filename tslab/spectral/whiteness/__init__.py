"""Tests of white noise that look at the periodogram, and what they share."""

from typing import Any

import numpy as np

from tslab.core.errors import DataError
from tslab.core.reading import read_for_test
from tslab.spectral import axis, sample

NULL = "the series is Gaussian white noise"


def ordinate_shares(x: Any, test: str) -> tuple[np.ndarray, np.ndarray, axis.Step]:
    """The Fourier frequencies strictly between 0 and π, and each one's share of their sum."""
    data = read_for_test(x, 5, test)
    series, inner = sample.prepare(data), slice(1, (data.n + 1) // 2)
    ordinates = series.ordinates[:, 0, 0].real
    if (total := ordinates[inner].sum()) <= 1e-24 * ordinates.sum():
        raise DataError(
            f"x only alternates between two values. {test} leaves out that frequency, π, so it "
            "has nothing to work on."
        )
    return series.omega[inner], ordinates[inner] / total, axis.step_of(data)

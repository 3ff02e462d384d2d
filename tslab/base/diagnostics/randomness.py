"""Tests that a series is independent noise, from the signs of its changes."""

import math
from typing import Any

import numpy as np

from tslab.base.diagnostics.hypothesis import TestResult, two_sided
from tslab.core.reading import read_for_test

_INDEPENDENT = "the values are independent, from one distribution"


def turning_points(x: Any) -> TestResult:
    """Test independence by counting peaks and troughs.

    Of n independent values, T are turning points, with E T = 2(n − 2)/3 and
    Var T = (16n − 29)/90. The statistic is T standardised. A run of equal values counts once.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, section 9.4.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.turning_points(ts.datasets.load("lynx")).statistic, 2)
    -10.45
    """
    rises = _rises(x, "The turning point test")
    n, turns = len(rises) + 1, np.count_nonzero(rises[1:] != rises[:-1])
    z = (turns - 2 * (n - 2) / 3) / math.sqrt((16 * n - 29) / 90)
    otherwise = f"the series changes direction too {'often' if z > 0 else 'seldom'}"
    return two_sided("Turning point", z, null=_INDEPENDENT, otherwise=otherwise)


def difference_sign(x: Any) -> TestResult:
    """Test for a trend by counting the rises.

    Among n independent values there are S rises, with E S = (n − 1)/2 and Var S = (n + 1)/12.
    The statistic is S standardised. A run of equal values counts once. A cycle rises as often
    as it falls, so this test cannot see one.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, section 9.4.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.difference_sign([1, 2, 4, 3, 5, 6, 8, 9, 10, 12, 13]).statistic
    4.0
    """
    rises = _rises(x, "The difference-sign test")
    n = len(rises) + 1
    z = (np.count_nonzero(rises) - (n - 1) / 2) / math.sqrt((n + 1) / 12)
    otherwise = f"the series {'rises' if z > 0 else 'falls'} too often"
    return two_sided("Difference-sign", z, null=_INDEPENDENT, otherwise=otherwise)


def _rises(x: Any, test: str) -> np.ndarray:
    changes = np.diff(read_for_test(x, 3, test).values[:, 0])
    # Residuals of rounded data can tie, and rounding error must not decide which is higher.
    return changes[np.abs(changes) > 1e-10 * np.abs(changes).mean()] > 0

"""Tests that a series is independent noise, and that it is Gaussian."""

import math
from typing import Any

import numpy as np

from tslab.base.diagnostics.hypothesis import TestResult, chi_square, two_sided
from tslab.core.reading import read_for_test

_INDEPENDENT = "the values are independent, from one distribution"


def turning_points(x: Any) -> TestResult:
    """Test independence by counting peaks and troughs.

    Of n independent values, T are turning points, with E T = 2(n − 2)/3 and
    Var T = (16n − 29)/90. The statistic is T standardised. A run of equal values counts once.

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


def jarque_bera(x: Any) -> TestResult:
    """Test normality by skewness S and kurtosis K.

    JB = n (S² + (K − 3)²/4) / 6, on 2 degrees of freedom. The χ² law needs independent values,
    and some hundreds of them to be accurate.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.jarque_bera(ts.datasets.load("dem_gbp")).statistic, 1)
    1102.9
    """
    values = read_for_test(x, 3, "The Jarque-Bera test").values[:, 0]
    z = (values - values.mean()) / values.std()
    statistic = len(z) * (np.mean(z**3) ** 2 + (np.mean(z**4) - 3) ** 2 / 4) / 6
    return chi_square(
        "Jarque-Bera",
        statistic,
        2,
        null="the values are normally distributed",
        otherwise="the distribution is skewed, or its tails are not normal",
    )


def _rises(x: Any, test: str) -> np.ndarray:
    changes = np.diff(read_for_test(x, 3, test).values[:, 0])
    # Residuals of rounded data can tie, and rounding error must not decide which is higher.
    return changes[np.abs(changes) > 1e-10 * np.abs(changes).mean()] > 0

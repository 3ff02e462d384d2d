"""The Jarque-Bera test of normality."""

from typing import Any

import numpy as np

from tslab.base.diagnostics.hypothesis import TestResult, chi_square
from tslab.core.reading import read_for_test


def jarque_bera(x: Any) -> TestResult:
    """Test normality by skewness S and kurtosis K.

    JB = n (S² + (K − 3)²/4) / 6, on 2 degrees of freedom. The χ² law needs independent values,
    and some hundreds of them to be accurate.

    References
    ----------
    Jarque and Bera (1987), International Statistical Review 55, 163–172.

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

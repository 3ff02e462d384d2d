"""Engle's test for ARCH in a series."""

from typing import Any

import numpy as np

from tslab.base.diagnostics.hypothesis import TestResult, chi_square
from tslab.base.fitting.fit import Fit
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read_for_test


def arch_lm(x: Any, lags: int, *, demean: bool = True) -> TestResult:
    """Test whether large values come in clusters.

    The squares z²ₜ are regressed on a constant and z²ₜ₋₁, ..., z²ₜ₋lags. The statistic is N R²,
    with N = n − lags, on `lags` degrees of freedom. z is x less its mean, unless `demean` is
    false. Autocorrelation in x itself also makes this test reject, so pass residuals if there
    is any. `garch_lm` tests a fitted model against a larger one.

    References
    ----------
    Engle (1982), Econometrica 50, 987–1007.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.arch_lm(ts.datasets.load("dem_gbp"), 5)
    >>> round(test.statistic, 1), test.df, test.rejects()
    (182.4, 5, True)
    """
    if isinstance(x, Fit):
        raise ModelError("x must be a series. Pass fit.standardized_residuals, or use garch_lm.")
    lags = checks.count(lags, "lags", least=1, most=1_000)
    data = read_for_test(x, 2 * lags + 2, f"The ARCH test at {lags} lags")
    z = data.values[:, 0] - checks.flag(demean, "demean") * data.values.mean()
    squares = (z / np.abs(z).max()) ** 2
    if np.ptp(squares[lags:]) < 1e-12:
        raise DataError("Every value of x has the same size, so its squares do not vary.")
    table = np.lib.stride_tricks.sliding_window_view(squares, lags + 1)
    table = table - table.mean(axis=0)
    past, now = table[:, :-1], table[:, -1]
    explained = past @ np.linalg.lstsq(past, now)[0]
    return chi_square(
        "ARCH LM",
        len(now) * (explained @ explained) / (now @ now),
        lags,
        null=f"the variance does not depend on the squared values up to lag {lags}",
        otherwise="the variance depends on the recent past",
    )

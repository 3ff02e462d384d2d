"""The test of one fit against a larger one."""

import numpy as np

from tslab.core.errors import DataError, ModelError
from tslab.core.hypothesis import TestResult, chi_square
from tslab.fitting.fit import Fit


def likelihood_ratio(small: Fit, large: Fit) -> TestResult:
    """Test whether the extra parameters of a larger model are needed.

    The statistic is 2 (ln L_large − ln L_small), on as many degrees of freedom as there are
    extra parameters. The χ² law holds if the small model is the large one with those parameters
    held inside their range. It fails on a boundary, such as a variance of zero, and when an AR
    and an MA term are added together, since any pair that cancels gives the small model.

    Examples
    --------
    >>> import tslab as ts
    >>> lh = ts.datasets.load("lh")
    >>> test = ts.likelihood_ratio(ts.fit_arima(lh, (1, 0, 0)), ts.fit_arima(lh, (3, 0, 0)))
    >>> round(test.statistic, 2), test.df, test.rejects()
    (4.57, 2, False)
    """
    for name, fit in (("small", small), ("large", large)):
        if not isinstance(fit, Fit):
            raise ModelError(f"{name} must be a fit, not a {type(fit).__name__}.")
        if fit._origin is not None:
            raise ModelError(f"{name} was updated without refitting. Use update(refit=True).")
    if not np.array_equal(small._data.values, large._data.values, equal_nan=True):
        raise DataError("small and large were fitted to different data.")
    if small._sample != large._sample:
        raise ModelError(
            f"The likelihoods of small and large ({small.nobs} and {large.nobs} observations) "
            "cannot be compared. Give both the same differencing, boxcox, method and n_cond."
        )
    if (df := large._free - small._free) < 1:
        raise ModelError(
            f"large must have more parameters than small, but has {large._free} against "
            f"{small._free}."
        )
    if (statistic := 2 * (large.loglik - small.loglik)) < -0.01:
        raise ModelError(
            "large fits worse than small, so either it does not contain it, or its search missed "
            "the maximum. Compare models that are not nested by their aicc."
        )
    return chi_square(
        "Likelihood ratio",
        max(statistic, 0),
        df,
        null="the smaller model is enough",
        otherwise="the larger model fits better than chance explains",
    )

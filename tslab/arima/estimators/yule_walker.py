"""The Yule-Walker estimator. Twin: `textbook.levinson_durbin`."""

from typing import Any

from tslab.arima.estimators.inputs import covariances_of
from tslab.arima.model import AR
from tslab.core import checks
from tslab.core.exact import recursions


def yule_walker(x: Any, p: int, *, demean: bool = True) -> AR:
    """The AR(p) model whose autocovariances at lags 0 to p equal those of x.

    It solves γ(k) = Σ φᵢ γ(k − i) for k = 1..p, and σ² = γ(0) − Σ φᵢ γ(i), with no small-sample
    factor. The result is always stationary, but is biased away from a nearby unit root.

    Parameters
    ----------
    x
        A scalar or vector series. A model gives its best AR(p) predictor.
    demean
        Subtract the sample mean, and keep it as the model's mean. Otherwise the mean is zero.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, section 8.1.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.yule_walker(ts.datasets.load("lh"), 1)
    AR([0.5755], sigma2=0.1992, mean=2.4)
    """
    p = checks.count(p, "p", most=checks.MAX_ORDER)
    gamma, mean, restore = covariances_of(x, p, demean)
    orders = recursions.levinson_durbin(gamma, every=False)
    return AR(restore(orders.table[-1]) if p else (), restore(orders.variances[-1]), mean=mean)

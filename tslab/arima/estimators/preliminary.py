"""Estimators that need no search: from sample autocovariances, and Burg's."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tslab.arima import theory
from tslab.arima.likelihood import require_arima
from tslab.arima.model import AR, MA
from tslab.base.diagnostics import moments
from tslab.base.model import Model
from tslab.core import checks
from tslab.core.exact import arithmetic, recursions

_MAX_LISTED = 1_000  # a list of every order holds the square of this many coefficients

Back = Callable[[np.ndarray], np.ndarray]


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

    Examples
    --------
    >>> import tslab as ts
    >>> ts.yule_walker(ts.datasets.load("lh"), 1)
    AR([0.5755], sigma2=0.1992, mean=2.4)
    """
    p = checks.count(p, "p", most=checks.MAX_ORDER)
    gamma, mean, back = _covariances(x, p, demean)
    orders = recursions.levinson_durbin(gamma, every=False)
    return AR(back(orders.table[-1]) if p else (), back(orders.variances[-1]), mean=mean)


def levinson_durbin(x: Any, p: int, *, demean: bool = True) -> list[AR]:
    """The `yule_walker` models of every order from 1 to p, each found from the one before.

    For a vector series this is Whittle's recursion.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.levinson_durbin(ts.datasets.load("lh"), 3)[-1]
    AR([0.6534, -0.06362, -0.2269], sigma2=0.1795, mean=2.4)
    """
    gamma, mean, back = _covariances(x, checks.count(p, "p", least=1, most=_MAX_LISTED), demean)
    return _models(AR, recursions.levinson_durbin(gamma), mean, back)


def innovations(x: Any, q: int, *, demean: bool = True) -> list[MA]:
    """MA models of every order from 1 to q, by the innovations algorithm.

    Order n holds the weights of the last n prediction errors in the best predictor. They
    settle as n grows, so estimate an MA(2) by the first two coefficients of a much higher
    order, not by order 2. The arguments are those of `yule_walker`.

    Examples
    --------
    >>> import tslab as ts
    >>> fits = ts.innovations(ts.MA([0.5]), 10)
    >>> [round(float(fits[n].ma[0]), 4) for n in (0, 1, 9)]
    [0.4, 0.4762, 0.5]
    """
    gamma, mean, back = _covariances(x, checks.count(q, "q", least=1, most=_MAX_LISTED), demean)
    return _models(MA, recursions.innovations(gamma), mean, back)


def burg(x: Any, p: int, *, demean: bool = True) -> list[AR]:
    """AR models of every order from 1 to p, by Burg's method.

    Each new partial autocorrelation φₖₖ minimises the forward and backward squared errors
    together, and σ²ₖ = σ²ₖ₋₁ (1 − φₖₖ²) from σ²₀ = Σx²/n. The models are stationary, and less
    biased than `yule_walker`'s. A vector series gets the form of Nuttall and Strand.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.burg(ts.datasets.load("lh"), 1)
    [AR([0.5806], sigma2=0.1975, mean=2.4)]
    """
    p = checks.count(p, "p", least=1, most=_MAX_LISTED)
    values, mean, back = centred_sample(x, p, demean, symbols=True)
    return _models(AR, recursions.burg(values, p), mean, back)


def centred_sample(
    x: Any, lags: int, demean: bool, *, symbols: bool = False
) -> tuple[np.ndarray, Any, Back]:
    """A checked series less its mean, that mean, and the way back from their arithmetic."""
    data = moments.read_sample(x, lags, independent=True, symbols=symbols)
    (values,), back = arithmetic.lift(data.values)
    if not checks.flag(demean, "demean"):
        return values, 0, back
    mean = values.sum(axis=0) / data.n
    return values - mean, back(mean), back


def _covariances(x: Any, lags: int, demean: bool) -> tuple[np.ndarray, Any, Back]:
    if not isinstance(x, Model):
        values, mean, back = centred_sample(x, lags, demean, symbols=True)
        return moments.sample_acvf(values, lags, demean=False), mean, back
    model = require_arima(x, "This estimator", "x")
    gamma, e = theory.covariances(model, lags, "autocovariance function")
    if checks.flag(demean, "demean"):
        return gamma, model.mean, e.back
    return gamma + np.outer(e.mean, e.mean), 0, e.back


def _models(kind: Any, orders: recursions.Orders, mean: Any, back: Back) -> list[Any]:
    return [
        kind(back(row[:k]), back(orders.variances[k]), mean=mean)
        for k, row in enumerate(orders.table, 1)
    ]

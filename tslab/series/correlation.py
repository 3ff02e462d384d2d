"""Autocorrelations and cross-correlations, of models and of data."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tslab.base.diagnostics import moments
from tslab.base.hooks import model_acf, model_acvf, model_pacf
from tslab.base.model import Model, require_model
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import arithmetic, recursions
from tslab.core.reading import read, require_variation


def acvf(x: Any, lags: int) -> Any:
    """The autocovariances of a model or a series, at lags 0 to `lags`.

    γ(k) = Cov(Xₜ₊ₖ, Xₜ). For a series it is Σ (xₜ₊ₖ − x̄)(xₜ − x̄) / n, whose divisor n keeps the
    estimates those of some stationary process. Missing values at either end are left out.

    Returns
    -------
    Entry k is lag k: an array, a Series for a Series, or a SymPy array for symbols. For m
    series the shape is (lags + 1, m, m), and entry [k, i, j] pairs series i with series j
    k steps earlier.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.acvf(ts.MA([0.5], 2), 2).tolist()
    [2.5, 1.0, 0.0]
    >>> ts.acvf([1, 2, 3, 4], 1).tolist()
    [1.25, 0.3125]
    """
    lags = _lags(x, lags, checks.MAX_LAGS)
    if isinstance(x, Model):
        return _by_lag(model_acvf(x, lags))
    data = read(x, gaps="trim", symbols=True)
    moments.require_lags(data, lags)
    (values,), restore = arithmetic.lift(data.values)
    return _by_lag(restore(moments.sample_acvf(values, lags)), data)


def acf(x: Any, lags: int) -> Any:
    """The autocorrelations ρ(k) = γ(k) / γ(0) of a model or a series, at lags 0 to `lags`.

    See `acvf` for the estimates and the shapes. For m series, entry [k, i, j] is divided by
    the standard deviations of series i and j.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.acf(ts.AR([0.5]), 3).tolist()
    [1.0, 0.5, 0.25, 0.125]
    >>> ts.acf(ts.datasets.load("lh"), 2).round(3).tolist()
    [1.0, 0.576, 0.182]
    """
    lags = _lags(x, lags, checks.MAX_LAGS)
    if isinstance(x, Model):
        return _by_lag(model_acf(x, lags))
    data = moments.read_sample(x, lags, symbols=True)
    (values,), restore = arithmetic.lift(data.values)
    return _by_lag(moments.correlations(moments.sample_acvf(values, lags), restore), data)


def pacf(x: Any, lags: int) -> Any:
    """The partial autocorrelations of a model or a series, at lags 0 to `lags`.

    Entry k is φₖₖ, the last coefficient of the best predictor from k past values, and entry 0
    is 1. A series' come from `acvf` by the Levinson-Durbin recursion, so they stay within
    [−1, 1]. For m series φₖₖ is a matrix of regression coefficients, which has no such bound.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.pacf(ts.AR([0.25, 0.5]), 3).round(10).tolist()
    [1.0, 0.5, 0.5, 0.0]
    """
    lags = _lags(x, lags, checks.MAX_PARTIAL_LAGS)
    if isinstance(x, Model):
        return _by_lag(model_pacf(x, lags))
    data = moments.read_sample(x, lags, independent=True, symbols=True)
    (values,), restore = arithmetic.lift(data.values)
    return _by_lag(restore(partial_correlations(moments.sample_acvf(values, lags))), data)


def partial_correlations(covariances: np.ndarray) -> np.ndarray:
    """φₖₖ from lag 0."""
    one = recursions.identity(covariances, covariances.shape[1])
    return np.concatenate([one[None], recursions.levinson_durbin(covariances, every=False).partial])


def _lags(x: Any, lags: int, most: int) -> int:
    if not isinstance(x, pd.DataFrame | pd.Series) and hasattr(x, "model"):
        require_model(x, "x")
    return checks.count(lags, "lags", most=most // (x.dimension**2 if isinstance(x, Model) else 1))


def _by_lag(values: np.ndarray, data: Data | None = None) -> Any:
    if values.shape[1] > 1:
        return arithmetic.publish(values)
    if data is None:
        return arithmetic.publish(values[:, 0, 0])
    return data.wrap(values[:, 0], pd.RangeIndex(len(values), name="lag"))


def ccvf(x: Any, y: Any, lags: int) -> pd.Series:
    """The sample cross-covariances Cov(xₜ₊ₖ, yₜ), in a Series indexed by k = −lags..lags.

    A peak at a positive k means that y leads: x follows it k steps later. The divisor is n.

    Examples
    --------
    >>> import tslab as ts
    >>> int(ts.ccvf([0, 0, 1, 0, 0], [0, 1, 0, 0, 0], 2).idxmax())
    1
    """
    lags = checks.count(lags, "lags")
    return _two_sided(moments.sample_acvf(read_pair(x, y, lags).values, lags))


def ccf(x: Any, y: Any, lags: int) -> pd.Series:
    """The sample cross-correlations: `ccvf` divided by the two standard deviations.

    Two autocorrelated series can show large values by chance, so judge these against
    ±1.96/√n only if one of the two is close to white noise.

    Examples
    --------
    >>> import tslab as ts
    >>> fish = ts.datasets.load("soi_recruitment")
    >>> int(ts.ccf(fish.iloc[:, 1], fish.iloc[:, 0], 12).idxmin())
    6
    """
    lags = checks.count(lags, "lags")
    pair = read_pair(x, y, lags)
    require_variation(pair, what="the pair")
    return _two_sided(moments.correlations(moments.sample_acvf(pair.values, lags)))


def read_pair(x: Any, y: Any, lags: int) -> Data:
    """The two series side by side, over the stretch that both cover."""
    first, second = read(x, gaps="keep", scalar=True), read(y, "y", gaps="keep", scalar=True)
    if first.n != second.n:
        raise DataError(f"x has {first.n} values and y has {second.n}. They must be equally long.")
    first.check_times(second, first.times, "y")
    both = np.hstack([first.values, second.values])
    shared = np.flatnonzero(np.isfinite(both).all(axis=1))
    if len(shared) == 0:
        raise DataError("x and y are never observed at the same time.")
    both[: shared[0]] = both[shared[-1] + 1 :] = np.nan
    frame = pd.DataFrame(both, index=first.index, columns=["x", "y"])
    pair = read(frame, "The pair", gaps="trim", dated=False)
    moments.require_lags(pair, lags)
    return pair


def _two_sided(matrices: np.ndarray) -> pd.Series:
    lags = len(matrices) - 1
    return pd.Series(moments.two_sided(matrices), index=pd.RangeIndex(-lags, lags + 1, name="lag"))


def bartlett_bounds(x: Any, lags: int, *, q: int | None = None, level: float = 0.95) -> Any:
    """How far from zero the sample ACF may stray by chance, at lags 0 to `lags`.

    Beyond lag q, the sample autocorrelations of an MA(q) process have the variance
    (1 + 2 Σⱼ ρ(j)²) / n, summed over j = 1..q. The bound is its square root times the normal
    quantile, with ρ estimated from x. It is zero at lag 0.

    Parameters
    ----------
    x
        A series. For m series the result has a column for each one's own autocorrelations.
    q
        The order under test. By default each lag k is tested against MA(k − 1), so the bounds
        widen. `q=0` gives the flat bounds of white noise, which serve the PACF too.
    level
        The probability that one value stays inside.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.bartlett_bounds(ts.datasets.load("lh"), 3, q=1).round(3).tolist()
    [0.0, 0.283, 0.365, 0.365]
    """
    if isinstance(x, Model):
        raise ModelError("Bounds describe sampling error, so x must be a series, not a model.")
    lags, level = checks.count(lags, "lags"), checks.probability(level)
    data = moments.read_sample(x, lags)
    rho = moments.correlations(moments.sample_acvf(data.values, lags))
    squares = np.diagonal(rho, axis1=1, axis2=2) ** 2
    if q is not None:
        squares[checks.count(q, "q") + 1 :] = 0
    variances = np.vstack([np.zeros(data.m), 2 * np.cumsum(squares[:-1], axis=0) - 1]) / data.n
    bounds = special.ndtri((1 + level) / 2) * np.sqrt(variances)
    return data.wrap(bounds, pd.RangeIndex(lags + 1, name="lag"))

"""Filters that slide along a series."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import arithmetic, recursions
from tslab.core.reading import read, require_points


def linear_filter(x: Any, weights: Any, *, align: str = "center") -> Any:
    """Weighted sums of neighbouring values: yₜ = Σⱼ cⱼ xₜ₊ₐ₋ⱼ, for j = 0..k − 1.

    The first weight goes to the newest value. The result is as long as x, and is NaN wherever
    the window passes an end or covers a missing value.

    Parameters
    ----------
    weights
        c₀, ..., cₖ₋₁: numbers, fractions or symbols. They are not rescaled.
    align
        `"center"` puts t in the middle of the window, a = k // 2, so an even window reaches
        further ahead than back. `"right"` uses only the present and the past, a = 0.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.linear_filter([1, 4, 9, 16], [1, -1], align="right").tolist()
    [nan, 3.0, 5.0, 7.0]
    """
    weights = read(weights, "weights", symbols=True, dated=False, scalar=True).values[:, 0]
    return _filtered(read(x, gaps="keep", symbols=True), weights, align)


def moving_average(x: Any, window: int, *, align: str = "center") -> Any:
    """The mean of `window` neighbouring values, as a `linear_filter`.

    An even window has no middle, so centring it takes `window` + 1 values and gives the two at
    the ends half the weight. A window of one season then removes the seasonal pattern.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.moving_average([1, 2, 6, 4, 5], 3).round(10).tolist()
    [nan, 3.0, 4.0, 5.0, nan]
    """
    data, window = read(x, gaps="keep", symbols=True), checks.count(window, "window", least=1)
    require_points(data.n, window, f"A window of {window}")
    share = Fraction(1, window) if data.values.dtype == object else 1 / window
    weights = np.full(window, share)
    if window % 2 == 0 and align == "center":
        weights = np.array([share / 2, *weights[1:], share / 2])
    return _filtered(data, weights, align)


def moving_median(x: Any, window: int, *, align: str = "center") -> Any:
    """The median of `window` neighbouring values, which an outlier cannot drag.

    Ends, gaps and `align` are as in `linear_filter`.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.moving_median([1, 2, 60, 4, 5], 3).tolist()
    [nan, 2.0, 4.0, 5.0, nan]
    """
    data, window = read(x, gaps="keep"), checks.count(window, "window", least=1)
    rolling = pd.DataFrame(data.values).rolling(window)
    return _placed(data, window, align, lambda: rolling.median().to_numpy()[window - 1 :])


def spencer_weights() -> np.ndarray:
    """The 15 weights of `spencer_filter`.

    Examples
    --------
    >>> import tslab as ts
    >>> (320 * ts.spencer_weights()[:8]).round().tolist()
    [-3.0, -6.0, -5.0, 3.0, 21.0, 46.0, 67.0, 74.0]
    """
    # Sums of 4, 4 and 5 values smooth, and the last factor undoes their bias on a parabola.
    weights = np.array([-3, 3, 4, 3, -3])
    for width in (4, 4, 5):
        weights = np.convolve(weights, np.ones(width, dtype=int))
    return weights / 320


def spencer_filter(x: Any) -> Any:
    """Smooth by Spencer's 15-point moving average, which leaves any cubic unchanged.

    It removes cycles of 2, 2.5, 4 and 5 steps entirely, but passes most of a cycle of 12, so it
    is no trend for monthly data with a season. Seven values at each end are NaN.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> ts.spencer_filter(np.arange(17) ** 3)[7:10].round(8).tolist()
    [343.0, 512.0, 729.0]
    """
    return linear_filter(x, spencer_weights())


def _filtered(data: Data, weights: np.ndarray, align: str) -> Any:
    def sums() -> np.ndarray:
        given = [data.values, weights]
        if data.values.dtype == float and not arithmetic.is_symbolic(weights):
            given = [data.values, weights.astype(float)]
        elif data.values.dtype == float and np.isnan(data.values).any():
            raise DataError("x has missing values, which symbolic weights cannot be applied to.")
        (values, c), restore = arithmetic.lift(*given)
        return restore(np.column_stack([np.convolve(column, c, "valid") for column in values.T]))

    return _placed(data, len(weights), align, sums)


def _placed(data: Data, window: int, align: str, compute: Callable[[], np.ndarray]) -> Any:
    """The values of every full window, each at its time, with NaN at the ends."""
    ahead = window // 2 if checks.choice(align, "align", ("center", "right")) == "center" else 0
    require_points(data.n, window, f"A window of {window}")
    values = compute()
    result = np.full(data.values.shape, np.nan, dtype=values.dtype)
    result[window - 1 - ahead : data.n - ahead] = values
    return data.wrap(result)


def exponential_smoothing(x: Any, alpha: Any, *, start: Any = None) -> Any:
    """The running level sₜ = α xₜ + (1 − α) sₜ₋₁.

    Its last value is the forecast of every later one. That forecast is the best for the model
    ARIMA(0,1,1) with θ = α − 1, so `fit_arima` can choose α and give intervals.

    Parameters
    ----------
    alpha
        The weight of the newest value, usually between 0 and 1. Up to 2 the filter is stable.
    start
        The level before the first value. By default it is that first value.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.exponential_smoothing([4, 8, 2], 0.5).tolist()
    [4.0, 6.0, 4.0]
    """
    data = read(x, symbols=True)
    weight = np.array([[alpha]], dtype=object)
    if isinstance(alpha, bool) or not arithmetic.is_finite_entry(alpha):
        raise ModelError(f"alpha must be a number between 0 and 2, not {alpha!r}.")
    if not arithmetic.free_symbols(weight) and not 0 <= alpha < 2:
        raise ModelError(f"alpha must be a number between 0 and 2, not {alpha!r}.")
    first = data.values[:1]
    if start is not None:
        first = read(start if checks.ndim(start) else [start], "start", symbols=True).values.T
        if first.shape not in ((1, 1), (1, data.m)):
            raise DataError(f"start has {first.size} values, but x has {data.m} series.")
    (values, weight, first), restore = arithmetic.lift(data.values, weight, first)
    keep = (1 - weight) * recursions.identity(weight, data.m)[None]
    return data.wrap(restore(recursions.arma_filter(keep, keep[:0], weight * values, start=first)))

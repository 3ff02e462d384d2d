"""Differences, and the sums that undo them."""

from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import arithmetic, recursions
from tslab.core.reading import read, refuse_gaps, require_points


class _Unstated(int):
    """A default that can be told from the same number passed on purpose."""


_NO_D = _Unstated(0)


def difference(x: Any, d: int = 1, *, D: int = _NO_D, period: int | None = None) -> Any:
    """Take differences: (1 − B)ᵈ (1 − Bˢ)ᴰ x.

    The result is d + sD values shorter, and each value keeps the later of its dates. A
    difference that involves a missing value is missing.

    Parameters
    ----------
    d, D
        The numbers of ordinary and of seasonal differences. For seasonal ones alone, set d = 0.
    period
        The season's length s. By default it comes from the dates.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.difference([1, 4, 9, 16, 25], 2).tolist()
    [2.0, 2.0, 2.0]
    """
    data = read(x, gaps="keep", symbols=True)
    lags = _read_lags(data, d, D, period)
    data = _for_season(data, lags)
    require_points(data.n, sum(lags) + 1, "This differencing")
    (values,), restore = arithmetic.lift(data.values)
    return data.wrap(restore(differences(values, lags).copy()))


def integrate(
    x: Any, d: int = 1, *, D: int = _NO_D, period: int | None = None, start: Any = None
) -> Any:
    """Undo `difference`: the series y with (1 − B)ᵈ (1 − Bˢ)ᴰ y = x, at the times of x.

    Parameters
    ----------
    x
        Differences, or forecasts of them.
    d, D, period
        As for `difference`.
    start
        The undifferenced series up to the time before x begins. Its last d + sD values are
        used, and are not repeated in the result. They are zero by default.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.integrate([2, 2, 2], 2, start=[1, 4]).tolist()
    [9.0, 16.0, 25.0]
    """
    data = read(x, symbols=True)
    if start is None:
        lags = _read_lags(data, d, D, period)
        refuse_gaps(_for_season(data, lags))
        (values,), restore = arithmetic.lift(data.values)
        return data.wrap(restore(sums(values, lags).copy()))
    if checks.ndim(start) == (0 if data.m == 1 else 1):
        start = [start]
    before = read(start, "start", symbols=True).aligned_with(data, "start")
    lags = _read_lags(data if data.index is not None else before, d, D, period)
    if before.n < sum(lags):
        raise DataError(f"start needs the last {sum(lags)} values before x, but has {before.n}.")
    if before.n > 1 and data.index is not None:
        both = _for_season(before.append(data, "x"), lags)
        refuse_gaps(both, "start followed by x", slice(max(both.n - data.n - sum(lags), 0), None))
    (values, past), restore = arithmetic.lift(data.values, before.values)
    return data.wrap(restore(sums(values, lags, past).copy()))


def _for_season(data: Data, lags: tuple[int, ...]) -> Data:
    return data.arranged(max(lags)) if max(lags, default=1) > 1 else data


def _read_lags(data: Data, d: int, D: int, period: int | None) -> tuple[int, ...]:
    if period is not None and D is _NO_D:
        raise ModelError("period is given, but D is 0. Add D=1 for a seasonal difference.")
    d, D = checks.count(d, "d", most=100), checks.count(D, "D", most=100)
    return lags_of(d, D, data.season(period, "A seasonal difference") if D else None)


def lags_of(d: int, D: int, period: int | None) -> tuple[int, ...]:
    """The lag of each difference in (1 − B)ᵈ (1 − Bˢ)ᴰ."""
    return (1,) * d + (period or 0,) * D


def differences(values: np.ndarray, lags: tuple[int, ...]) -> np.ndarray:
    """Difference once at each lag."""
    for lag in lags:
        values = values[lag:] - values[:-lag]
    return values


def sums(values: np.ndarray, lags: tuple[int, ...], past: np.ndarray | None = None) -> np.ndarray:
    """Undo `differences`, carrying on from the past, or from zeros."""
    m = values.shape[1]
    # One lag at a time, since the multiplied-out operator would cancel large terms.
    for k, lag in reversed(list(enumerate(lags))):
        step = recursions.zeros(values, lag, m, m)
        step[-1] = recursions.identity(values, m)
        start = None if past is None else differences(past[len(past) - sum(lags) :], lags[:k])
        values = recursions.arma_filter(step, step[:0], values, start=start)
    return values

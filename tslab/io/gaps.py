"""The times that are missing from a rising index, judged by its usual step."""

import numpy as np
import pandas as pd

from tslab.core import dates
from tslab.core.errors import DataError

_MOST_ADDED = 3  # missing times for each that is there: any more, and the step is a fiction


class Uneven(Exception):
    """The time at position `at` is not a plausible number of steps after the one before it."""

    def __init__(self, at: int) -> None:
        self.at = at


def count(index: pd.Index) -> int | None:
    """How many times are missing, or None if the times keep to no step."""
    index = index.unique().sort_values()
    try:
        dates.timeline(index, "x")
    except DataError:
        try:
            return len(completed(index)) - len(index)
        except Uneven:
            return None
    return 0


def completed(index: pd.Index) -> pd.Index:
    """Every time from the first to the last."""
    if not isinstance(index, pd.DatetimeIndex):
        return _completed_numbers(index.to_numpy())
    wall = index.tz_localize(None).to_numpy()
    days, months = wall.astype("M8[D]"), wall.astype("M8[M]").astype(np.int64)
    jumps = np.diff(days).astype(np.int64)
    whole_weeks = not (jumps % 7).any()
    if jumps.min() >= 24 and (np.diff(months) > 0).all() and not whole_weeks:
        places = _places(months)
        step = dates.Months(int((months[-1] - months[0]) // places[-1]), index.day.max())
        full = dates.Timeline(index[:1], step, local=True).after(int(places[-1]))
        return index.union(full[~np.isin(np.arange(1, places[-1] + 1), places)])
    if jumps.min() == 1 and np.is_busday(days).all() and len(days) > 10:
        _places(np.busday_count(days[0], days))  # only to refuse too many gaps
        return index.union(pd.date_range(index[0], index[-1], freq="B"))
    step = (index[-1] - index[0]) // int(_places(index.asi8)[-1])
    return pd.date_range(index[0], index[-1], freq=step, unit=index.unit)


def _completed_numbers(values: np.ndarray) -> pd.Index:
    rounded = values.dtype.kind == "f"  # as decimal years are, so their steps vary a little
    places = _places(values, slack=0.2 if rounded else 0)
    full = np.interp(np.arange(places[-1] + 1), places, values)
    return pd.Index(full if rounded else full.round().astype(np.int64))


def _places(ticks: np.ndarray, *, slack: float = 0) -> np.ndarray:
    """How many of the usual steps each time is after the first."""
    jumps = np.diff(ticks)
    sizes, counts = np.unique(jumps, return_counts=True)
    step = np.sort(jumps)[(len(jumps) - 1) // 2] if slack else sizes[np.argmax(counts)]
    steps = np.round(jumps / step)
    astray = (np.abs(jumps / step - steps) > slack) | (steps < 1)
    if astray.any() or steps.sum() > (1 + _MOST_ADDED) * len(ticks):
        raise Uneven(int(np.argmax(astray if astray.any() else steps)) + 1)
    return np.concatenate([[0], np.cumsum(steps)]).astype(np.int64)

"""Put rows in order of time, one for each time, with none left out."""

import numpy as np
import pandas as pd

from tslab.core import dates
from tslab.core.errors import DataError
from tslab.io.report import Report, counted, listed

REPEATED = ("mean", "sum", "first", "last")
_MOST_ADDED = 3  # missing times for each that is there: any more, and the step is a fiction


def ordered(
    frame: pd.DataFrame, rows: np.ndarray, repeated: str | None, report: Report
) -> tuple[pd.DataFrame, np.ndarray]:
    """The frame with the oldest time first and each time once, and the row each came from."""
    index = frame.index
    if not index.is_unique:
        again = index.duplicated()
        if repeated is None:
            time = index[np.argmax(again)]
            raise DataError(
                f"Rows {listed(rows[index == time])} have the same time, {dates.describe(time)}. "
                'Correct that, or combine such rows with repeated="sum" (or mean, first, last).'
            )
        report.add(f"Rows with the same time were combined: {repeated} of each.")
        groups = frame.groupby(level=0, sort=False)
        frame = groups.sum(min_count=1) if repeated == "sum" else groups.agg(repeated)
        rows, index = rows[~again], frame.index
    if index.is_monotonic_increasing:
        return frame, rows
    if index.is_monotonic_decreasing:
        report.add("The newest row came first, so the order was reversed.")
    else:
        at = int(np.argmax(index[1:] < index[:-1])) + 1
        report.add(f"The rows were sorted by time: row {rows[at]} was out of order.")
    order = index.argsort()
    return frame.iloc[order], rows[order]


def evenly_spaced(frame: pd.DataFrame, rows: np.ndarray, report: Report) -> pd.DataFrame:
    """The frame with a row of NaN for each time that the file passes over."""
    index = frame.index
    try:
        step = dates.timeline(index, "x").step
    except DataError:
        index = _completed(index, rows)
        absent = index.difference(frame.index)
        report.add(
            f"The file has no row for {counted(len(absent), 'time')}, now missing (NaN): "
            f"{listed(map(dates.describe, absent[:5]), 6)}{', ...' * (len(absent) > 5)}.",
            doubt=True,
        )
        frame = frame.reindex(index)
    else:
        if isinstance(step, pd.offsets.BusinessDay):
            days = index.tz_localize(None)[[0, -1]].to_numpy().astype("M8[D]")
            if holidays := int(np.busday_count(*days)) + 1 - len(index):
                report.add(f"These are trading days, with {counted(holidays, 'weekday')} off.")
    if isinstance(index, pd.DatetimeIndex):
        frame.index = pd.DatetimeIndex(index, freq="infer")
    return frame


def _completed(index: pd.Index, rows: np.ndarray) -> pd.Index:
    """Every time from the first to the last, at the usual step."""
    if not isinstance(index, pd.DatetimeIndex):
        values = index.to_numpy()
        places = _places(values, index, rows, 0.2 if values.dtype.kind == "f" else 0)
        full = np.interp(np.arange(places[-1] + 1), places, values)
        return pd.Index(full if values.dtype.kind == "f" else full.round().astype(np.int64))
    wall = index.tz_localize(None).to_numpy()
    days, months = wall.astype("M8[D]"), wall.astype("M8[M]")
    jumps = np.diff(days).astype(np.int64)
    if jumps.min() >= 24 and (np.diff(months).astype(np.int64) > 0).all() and (jumps % 7).any():
        places = _places(months.astype(np.int64), index, rows)
        step = dates.Months(
            int((months[-1] - months[0]).astype(int) // places[-1]), index.day.max()
        )
        full = dates.Timeline(index[:1], step, local=True).after(int(places[-1]))
        return index.union(full[~np.isin(np.arange(1, places[-1] + 1), places)])
    if jumps.min() == 1 and np.is_busday(days).all() and len(days) > 10:
        _places(np.busday_count(days[0], days), index, rows)
        return index.union(pd.date_range(index[0], index[-1], freq="B"))
    places = _places(index.asi8, index, rows)
    step = (index[-1] - index[0]) // int(places[-1])
    return pd.date_range(index[0], index[-1], freq=step, unit=index.unit)


def _places(ticks: np.ndarray, index: pd.Index, rows: np.ndarray, slack: float = 0) -> np.ndarray:
    """How many of the usual steps each time is after the first."""
    jumps = np.diff(ticks)
    sizes, counts = np.unique(jumps, return_counts=True)
    step = np.sort(jumps)[(len(jumps) - 1) // 2] if slack else sizes[np.argmax(counts)]
    steps = np.round(jumps / step)
    astray = (np.abs(jumps / step - steps) > slack) | (steps < 1)
    if astray.any() or steps.sum() > (1 + _MOST_ADDED) * len(ticks):
        at = int(np.argmax(astray if astray.any() else steps))
        raise DataError(
            f"The times are not evenly spaced: row {rows[at + 1]} has "
            f"{dates.describe(index[at + 1])}, and the time before it is "
            f"{dates.describe(index[at])}. Correct that, or give regular=False to keep the "
            "times as they are."
        )
    return np.concatenate([[0], np.cumsum(steps)]).astype(np.int64)

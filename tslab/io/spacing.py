"""Put rows in order of time, one for each time, with none left out."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import dates
from tslab.core.errors import DataError
from tslab.io.report import Report, counted, listed

REPEATED = ("mean", "sum", "first", "last")


def require_unique(frame: pd.DataFrame, rows: np.ndarray) -> None:
    """Refuse a repeated time, and name first the remedy that suits what is repeated."""
    index = frame.index
    if index.is_unique:
        return
    again = index.duplicated()
    time, counts = index[np.argmax(again)], index.value_counts()
    if (frame.groupby(level=0).nunique() <= 1).all(axis=None):
        advice = 'They are copies, so repeated="first" keeps one'
    elif len(counts) > 2 and set(counts) in ({2}, {3}):
        advice = (
            'Every time recurs, as if there were several series: repeated="first" or "last" '
            'keeps one. Only if they are parts of one total, give repeated="sum"'
        )
    elif len(counts) > 2 and counts.median() in (12, 24, 48, 96) and counts.nunique() <= 3:
        advice = (
            "If they are its hours or other steps, date=False takes the rows in their order. If "
            'they are parts of one total, give repeated="sum"'
        )
    elif again.mean() < 0.05:  # as when the clocks go back
        advice = 'Correct that, or combine such rows with repeated="mean" (or sum, first, last)'
    else:
        advice = 'If they are parts of one total, give repeated="sum" (or else mean, first, last)'
    raise DataError(
        f"Rows {listed(rows[index == time])} have the same time, {dates.describe(time)}. {advice}."
    )


def combined(frame: pd.DataFrame, repeated: str | None) -> pd.DataFrame:
    """One row for each label of the index, in the order in which they first occur."""
    groups = frame.groupby(level=0, sort=False)
    return groups.sum(min_count=1) if repeated == "sum" else groups.agg(repeated)


def ordered(
    frame: pd.DataFrame, rows: np.ndarray, repeated: str | None, report: Report
) -> tuple[pd.DataFrame, np.ndarray]:
    """The frame with the oldest time first and each time once, and the row each came from."""
    index = frame.index
    if not index.is_unique:
        if repeated is None:
            require_unique(frame, rows)
        again = index.duplicated()
        report.add(f"Rows with the same time were combined: {repeated} of each.")
        frame = combined(frame, repeated)
        rows, index = rows[~again], frame.index
    if index.is_monotonic_increasing:
        return frame, rows
    if index.is_monotonic_decreasing:
        report.add("The newest row came first, so the order was reversed.")
    else:
        falls = index[1:] < index[:-1]
        at = int(np.argmax(falls if falls.mean() <= 0.5 else ~falls)) + 1
        report.add(f"The rows were sorted by time: row {rows[at]} was out of order.")
    order = index.argsort()
    return frame.iloc[order], rows[order]


def evenly_spaced(frame: pd.DataFrame, rows: np.ndarray, report: Report) -> pd.DataFrame:
    """The frame with a row of NaN for each time that the file passes over."""
    index = frame.index
    try:
        calendar = dates.find_calendar(index, "x")
    except DataError:
        try:
            index = dates.find_calendar(index, "x", missing=True).every_time()
        except dates.Uneven as error:
            raise DataError(_uneven(index, rows, error.at)) from None
        absent = index.difference(frame.index)
        report.add(
            f"The file has no row for {counted(len(absent), 'time')}, now missing (NaN): "
            f"{', '.join(map(dates.describe, absent[:5]))}{' and more' * (len(absent) > 5)}.",
            doubt=True,
        )
        frame = frame.reindex(index)
    else:
        if calendar.absent and isinstance(calendar.offset, pd.offsets.BusinessDay):
            report.add(f"These are trading days, with {counted(calendar.absent, 'weekday')} off.")
        elif calendar.absent:
            report.add(f"These are working times, with {counted(calendar.absent, 'time')} off.")
        if calendar.closes:  # pandas would take any hours of business for nine to five
            return frame if calendar.absent else _with_frequency(frame, calendar.offset)
    return _with_frequency(frame, "infer")


def _with_frequency(frame: pd.DataFrame, frequency: Any) -> pd.DataFrame:
    if isinstance(frame.index, pd.DatetimeIndex):
        with suppress(ValueError):
            frame.index = pd.DatetimeIndex(frame.index, freq=frequency)
    return frame


def _uneven(index: pd.Index, rows: np.ndarray, at: int) -> str:
    """The cause is as often a column that was misread as a row that is wrong."""
    if isinstance(index, pd.DatetimeIndex):
        misread = 'If they are misread, give their pattern, as in date_format="%y-%m-%d".'
    else:
        misread = "If they are not times at all, give date=False."
    return (
        f"The times are not evenly spaced: row {rows[at]} has {dates.describe(index[at])}, and "
        f"the time before it is {dates.describe(index[at - 1])}, in row {rows[at - 1]}. Correct "
        f"that, or give regular=False to keep the times as they are. {misread}"
    )

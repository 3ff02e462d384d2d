"""The series of a file, made ready for analysis."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tslab.core import errors
from tslab.core.errors import DataError
from tslab.core.reading import read
from tslab.io.reader import read_series
from tslab.io.report import counted, listed, quoted


@dataclass(frozen=True, eq=False)
class Source:
    """A series, and how it came from its file."""

    path: Path
    options: dict[str, Any]  # of read_series
    series: pd.Series
    notes: tuple[str, ...]
    trimmed: bool
    days_off: tuple[int, ...]  # weekdays whose rows are always empty, from Monday as 0


def read_one(path: Path, options: dict[str, Any]) -> Source:
    """The file's only series."""
    found = _read(path, options)
    if found.ndim > 1:
        raise DataError(
            f"The file has several series: {listed(map(quoted, found.columns), 20)}. Choose one, "
            f"as in column={quoted(found.columns[0])}, or take them all with --all."
        )
    return _prepared(path, options, found, found.attrs["notes"])


def read_all(path: Path, options: dict[str, Any]) -> tuple[dict[Hashable, Source], tuple[str, ...]]:
    """Each series by its name, and the notes on the file."""
    found = _read(path, options)
    columns = pd.DataFrame(found).items()
    return {name: _prepared(path, options, x, ()) for name, x in columns}, found.attrs["notes"]


def _read(path: Path, options: dict[str, Any]) -> Any:
    with errors.collected_warnings():  # each is also a note
        return read_series(path, **options)


def _prepared(
    path: Path, options: dict[str, Any], found: pd.Series, notes: tuple[str, ...]
) -> Source:
    x = found.loc[found.first_valid_index() : found.last_valid_index()]
    if trimmed := len(x) < len(found):
        notes += (f"Left out {counted(len(found) - len(x), 'missing value')} at the ends.",)
    if options.get("regular") is False:
        x, notes = x.reset_index(drop=True), (*notes, "The rows were taken as evenly spaced.")
    if days_off := _days_off(x):
        off = x.index.day_of_week.isin(days_off)
        names = ", ".join(x.index[off].day_name().unique())
        x, notes = x[~off], (*notes, f"Left out the weekdays that never have a value: {names}.")
    return Source(path, options, x, notes, trimmed, days_off)


def _days_off(x: pd.Series) -> tuple[int, ...]:
    if not (isinstance(x.index, pd.DatetimeIndex) and x.hasnans and len(x) >= 21):
        return ()
    if (x.index[1:] - x.index[:-1]).max() > pd.Timedelta(days=1, hours=1):
        return ()
    counts = x.groupby(x.index.day_of_week).count()
    weeks = (x.index[-1] - x.index[0]).days / 7
    return tuple(counts.index[counts == 0].tolist()) if weeks >= 3 else ()


def holidays(x: pd.Series) -> tuple[str, ...]:
    """The dates, as "12-25", that a working calendar has met twice or more, and never had."""
    calendar = read(x, gaps="keep").calendar
    if calendar is None or not calendar.closes or not isinstance(x.index, pd.DatetimeIndex):
        return ()
    every = calendar.every_time() if calendar.absent else x.index
    days = pd.DatetimeIndex(every).tz_localize(None).normalize().unique()
    met = days.strftime("%m-%d").value_counts()
    return tuple(sorted(set(met.index[met > 1]) - set(x.dropna().index.strftime("%m-%d"))))

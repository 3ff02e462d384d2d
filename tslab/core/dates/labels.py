"""The times that the labels of an index stand for."""

import datetime
import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from tslab.core.dates import text
from tslab.core.errors import DataError, warn

_YEARS = range(1600, 2300)
_TWO_YEARS = re.compile(r"(\d{4})[-/–](\d\d|\d{4})")  # a school or fiscal year: 2019/20


def as_times(index: pd.Index, name: str = "x") -> pd.Index | None:
    """The index as dates or numbers, or None if it holds mere labels."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex | pd.RangeIndex):
        return index
    if len(index) == 0:
        return None
    if isinstance(index, pd.MultiIndex):
        times = _of_levels(index, name)
    elif isinstance(index, pd.CategoricalIndex):
        times = as_times(pd.Index(index.tolist()), name)
    elif index.dtype.kind in "iuf":
        times = _of_numbers(index)
    else:
        times = _of_objects(index, name)
    label: Hashable = None if isinstance(index, pd.MultiIndex) else index.name
    return None if times is None else times.rename(label)


def wall_clock(index: pd.Index, times: pd.Index) -> pd.DatetimeIndex | None:
    """The local clock of labels that each carry their own offset from UTC."""
    if index is times or getattr(times, "tz", None) is None or index.dtype.kind != "O":
        return None
    if isinstance(index, pd.MultiIndex | pd.CategoricalIndex):
        return None
    return _without_offsets(np.array([str(label) for label in index], object)).as_unit(times.unit)


def _of_numbers(index: pd.Index) -> pd.Index:
    """20244 is a quarter, 202412 a month, 202452 a week and 20241231 a day."""
    if index.hasnans or not 10_000 < index[0] < 1e8 or (index % 1 != 0).any():
        return index
    values = index.to_numpy(np.int64)
    for size, parts in ((10, 4), (100, 12)):
        years, part = np.divmod(values, size)
        if _are_years(years) and 1 <= part.min() <= part.max() <= parts:
            return _months(years, (part - 1) * 12 // parts)
    if _are_years(values // 100):
        weeks = text.convert(np.array([f"{v} 1" for v in values], object), "%G%V %u")
        return index if weeks.hasnans else weeks
    if _are_years(values // 10_000):
        days = text.convert(values.astype(str).astype(object), "%Y%m%d")
        return index if days.hasnans else days
    return index


def _are_years(values: np.ndarray) -> bool:
    return int(values.min()) in _YEARS and int(values.max()) in _YEARS


def _months(years: np.ndarray, months: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(((years - 1970) * 12 + months).astype("M8[M]").astype("M8[us]"))


def _of_levels(index: pd.MultiIndex, name: str) -> pd.Index | None:
    """One level of dates, or the year and its month or quarter, as `groupby` leaves them."""
    levels = [index.get_level_values(j) for j in range(index.nlevels)]
    found = [as_times(level, name) for level in levels]
    dated = [times for times in found if isinstance(times, pd.DatetimeIndex | pd.PeriodIndex)]
    if len(dated) == 1:
        # A date beside its hour is not a stack of series, but its order can still be judged.
        hours = any(level.dtype.kind in "iu" and level.nunique() > 1 for level in levels)
        return None if hours and dated[0].is_monotonic_increasing else dated[0]
    if index.nlevels == 2 and all(v.dtype.kind in "iuf" and (v % 1 == 0).all() for v in levels):
        years, part = (level.to_numpy(np.int64) for level in levels)
        if _are_years(years) and part.min() >= 1 and part.max() in (4, 12):
            return _months(years, (part - 1) * 12 // part.max())
    return None


def _of_objects(index: pd.Index, name: str) -> pd.Index | None:
    first = index[0]
    if isinstance(first, pd.Period | datetime.timedelta):
        found = pd.Index(index.tolist())
        return found if isinstance(found, pd.PeriodIndex | pd.TimedeltaIndex) else None
    if index.dtype.kind == "M":  # backed by Arrow
        return pd.DatetimeIndex(index.tolist())
    is_date = hasattr(first, "year") or isinstance(first, np.datetime64)
    if not (is_date or isinstance(first, str)):
        return None
    cells = np.array([str(label).strip().replace("\0", "") for label in index], dtype=object)
    if (found := _of_text(cells, name)) is None or not found.hasnans:
        return found
    if found.isna().mean() > 0.1:
        return None
    at = int(np.argmax(found.isna()))
    raise DataError(
        f"The index of {name} holds dates such as {cells[0]!r}, but {cells[at]!r} at position "
        f"{at} is not one. Correct it, or drop that row."
    )


def _of_text(cells: np.ndarray, name: str) -> pd.Index | None:
    if all(re.fullmatch(r"\d{4}(\d{1,2}|\d{4})?", cell, re.ASCII) for cell in cells):
        numbers = pd.Index(cells.astype(np.int64))
        found = _of_numbers(numbers)
        return found if found is not numbers or _are_years(numbers.to_numpy()) else None
    spans = [_TWO_YEARS.fullmatch(cell) for cell in cells[:13]]
    if len(cells) > 1 and all(m and (int(m[1]) + 1) % 100 == int(m[2]) % 100 for m in spans):
        return pd.Index(pd.to_numeric([cell[:4] for cell in cells], errors="coerce"))
    if (form := text.form_of(cells[0])) is None:
        return None
    if form == "ISO8601":
        return _of_iso(cells)
    if form == "%b %y" and len({text.plain(cell)[:3] for cell in cells[:3]}) == 1:
        return None  # "Jan 01", "Jan 02": days, of no year
    found = text.convert_plain(cells, form)
    if form not in text.DAY_OR_MONTH:
        return found
    return _day_or_month(found, text.convert_plain(cells, form.replace("%d %m", "%m %d")), name)


def _without_offsets(cells: np.ndarray) -> pd.DatetimeIndex:
    bare = [cell[:10] + text.OFFSET.sub("", cell[10:].removesuffix(" UTC")) for cell in cells]
    return text.convert(np.array(bare, dtype=object), "ISO8601")


def _of_iso(cells: np.ndarray) -> pd.DatetimeIndex:
    cells = np.array([cell.replace(" UTC", "Z") for cell in cells], dtype=object)
    wall = _without_offsets(cells)
    if not text.OFFSET.search(cells[-1][10:]) or wall.hasnans:
        return wall
    instants = text.convert(cells, "ISO8601", utc=True)
    shifts = wall - instants.tz_localize(None)
    if shifts.nunique() > 1 and len(set(wall.time)) == 1:  # daily, so the offset adds nothing
        return wall
    return instants.tz_convert(datetime.timezone(shifts[instants.argmax()].to_pytimedelta()))


def _day_or_month(day: pd.DatetimeIndex, month: pd.DatetimeIndex, name: str) -> pd.Index | None:
    """The reading under which all are dates, or else in order, or else in the steadier steps."""

    def faults(dates: pd.DatetimeIndex) -> tuple[int, bool, bool]:
        ordered = dates.is_monotonic_increasing or dates.is_monotonic_decreasing
        jumps = np.abs(np.diff(dates.asi8))
        return (
            int(dates.isna().sum()),
            not ordered,
            len(jumps) > 0 and jumps.max() > 9 * jumps.min(),
        )

    if day.equals(month) or faults(day) != faults(month):
        return min(day, month, key=faults)
    if not day.is_monotonic_increasing:
        return day  # to be refused for its order
    warn(
        f"The dates of {name} could have the day or the month first, so they count as mere "
        "labels. Convert them with pandas.to_datetime, and give dayfirst."
    )
    return None

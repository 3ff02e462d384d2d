"""The time axis: check that an index is evenly spaced, and continue it."""

import datetime
import re
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from tslab.core.errors import DataError

_ISO_DATE = re.compile(r"\d{4}-\d{2}(-\d{2}([ T].+)?)?")
_LONGEST_HOLIDAY = 7  # weekdays in a row on which a market may be shut
_MOST_HOLIDAYS = 0.15  # as a share of all weekdays


@dataclass(frozen=True)
class Months:
    """A step of whole months that lands on one day of the month, or on its last."""

    count: int
    day: int


@dataclass(frozen=True)
class Timeline:
    """The times of a series, and the step from each to the next.

    `local` says that the step is taken on the wall clock, so that a daily series
    stays at midnight when the clocks change.
    """

    index: pd.Index
    step: Any
    local: bool = False

    def after(self, steps: int) -> pd.Index:
        """The next times, starting one step after the last."""
        index, name = self.index, self.index.name
        try:
            if isinstance(index, pd.DatetimeIndex):
                return self._dates_after(steps).rename(name)
            if isinstance(index, pd.PeriodIndex):
                ordinals = index[-1].ordinal + self.step * np.arange(1, steps + 1)
                return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=name)
            if isinstance(self.step, int):
                first = int(index[-1]) + self.step
                return pd.RangeIndex(first, first + self.step * steps, self.step, name=name)
            return pd.Index(index[-1] + self.step * np.arange(1, steps + 1), name=name)
        except (OverflowError, ValueError):
            raise DataError(
                f"{steps:,} steps after {describe(index[-1])} is beyond the dates that pandas "
                "can hold. Ask for fewer steps, or pass x.to_numpy() to drop the dates."
            ) from None

    @property
    def season(self) -> int | None:
        """The number of steps in the usual cycle of such dates: 12 for months, 7 for days."""
        if not isinstance(self.index, pd.DatetimeIndex | pd.PeriodIndex):
            return None
        if isinstance(self.step, pd.offsets.BusinessDay):
            return 5 if self.step.n == 1 else None
        if type(self.step) in (pd.offsets.MonthBegin, pd.offsets.MonthEnd) and self.step.n == 1:
            return 12  # the usual case, spared the slow making of dates
        times = self.after(13)
        times = times.to_timestamp() if isinstance(times, pd.PeriodIndex) else times
        days = (times[-1] - times[0]) / pd.Timedelta(days=12)
        for cycle in (1 / 24, 1, 7, 365.25):  # an hour, a day, a week, a year
            if cycle > 1.5 * days:
                steps = cycle / days
                return round(steps) if abs(steps / round(steps) - 1) < 0.01 else None
        return None

    def _dates_after(self, steps: int) -> pd.DatetimeIndex:
        last = self.index[-1].tz_localize(None) if self.local else self.index[-1]
        if isinstance(self.step, Months):
            month, day = np.timedelta64(1, "M"), np.timedelta64(1, "D")
            months = np.datetime64(last, "M") + month * self.step.count * np.arange(1, steps + 1)
            ends = (months + month).astype("M8[D]") - day
            days = np.minimum(months.astype("M8[D]") + day * (self.step.day - 1), ends)
            dates = pd.DatetimeIndex(days) + (last - last.normalize())
        else:
            dates = pd.date_range(last + self.step, periods=steps, freq=self.step)
        if self.local and self.index.tz is not None:
            earlier = np.ones(steps, dtype=bool)
            dates = dates.tz_localize(self.index.tz, earlier, nonexistent="shift_forward")
        return dates.as_unit(self.index.unit)


def positions(n: int) -> Timeline:
    """The timeline 0, 1, ..., n - 1 of a series that has no dates."""
    return Timeline(pd.RangeIndex(n), 1)


def describe(time: Any) -> str:
    """A time as a person would write it."""
    if isinstance(time, pd.Timestamp) and time == time.normalize():
        return str(time.date())
    return str(time)


def as_times(index: pd.Index) -> pd.Index | None:
    """The index as dates or numbers, or None if it holds mere labels."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return index
    if isinstance(index, pd.MultiIndex) or len(index) == 0:
        return None
    if index.dtype.kind in "iuf":
        return index
    first = index[0]
    if isinstance(first, datetime.date) or (isinstance(first, str) and _ISO_DATE.fullmatch(first)):
        try:
            return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"), name=index.name)
        except (TypeError, ValueError):
            return None
    return None


def timeline(index: pd.Index, name: str) -> Timeline:
    """Check that the times run forward in equal steps, and find that step."""
    times = as_times(index)
    if times is None or len(times) == 0:
        return positions(len(index))
    _check_order(times, name)
    if isinstance(times, pd.DatetimeIndex):
        return _calendar(times, name)
    if isinstance(times, pd.RangeIndex):
        return Timeline(times, times.step)
    if isinstance(times, pd.PeriodIndex):
        return Timeline(times, _even_step(times, times.asi8, name, times.freq.n))
    if isinstance(times, pd.TimedeltaIndex):
        return Timeline(times, pd.Timedelta(_even_step(times, times.asi8, name), times.unit))
    if times.dtype.kind == "f":
        return Timeline(times, _real_step(times, name))
    return Timeline(times, _even_step(times, times.to_numpy(np.int64), name))


def _check_order(times: pd.Index, name: str) -> None:
    if times.is_monotonic_increasing and times.is_unique and not times.hasnans:
        return
    if times.hasnans:
        at = int(np.argmax(times.isna()))
        raise DataError(f"The index of {name} has no time at position {at}. Fill in or drop it.")
    if not times.is_unique:
        repeated = describe(times[times.duplicated()][0])
        raise DataError(
            f"The index of {name} has the repeated time {repeated}. Keep one value for each "
            f"time, for example with {name}.groupby(level=0).mean()."
        )
    at = int(np.argmax(times[1:] < times[:-1]))
    raise DataError(
        f"The times of {name} are reversed or out of order: {describe(times[at + 1])} comes "
        f"after {describe(times[at])}. Put the oldest first with {name}.sort_index()."
    )


def _refuse_gap(times: pd.Index, uneven: np.ndarray, name: str) -> NoReturn:
    at = int(np.argmax(uneven))
    raise DataError(
        f"The times of {name} are not evenly spaced: something is missing, or out of step, "
        f"between {describe(times[at])} and {describe(times[at + 1])}. Give every time a row "
        f"(asfreq or reindex can add it), or pass {name}.to_numpy() to treat the values as "
        "evenly spaced."
    )


def _even_step(times: pd.Index, ticks: np.ndarray, name: str, default: int = 1) -> int:
    jumps = np.diff(ticks)
    if len(jumps) == 0:
        return default
    if (jumps != jumps[0]).any():
        sizes, counts = np.unique(jumps, return_counts=True)
        _refuse_gap(times, jumps != sizes[np.argmax(counts)], name)
    return int(jumps[0])


def _real_step(times: pd.Index, name: str) -> float:
    jumps = np.diff(times.to_numpy(float))
    if len(jumps) == 0:
        return 1.0
    # Decimal years such as 1949.08 and 1949.17 are rounded, so their steps vary a little.
    uneven = ~(np.abs(jumps / np.sort(jumps)[(len(jumps) - 1) // 2] - 1) < 0.2)
    if uneven.any():
        _refuse_gap(times, uneven, name)
    return float(jumps.mean())


def _calendar(dates: pd.DatetimeIndex, name: str) -> Timeline:
    if dates.freq is not None:
        return _by_offset(dates, dates.freq)
    if len(dates) == 1:
        return positions(1)
    wall = dates.tz_localize(None)
    gaps = np.diff(wall.to_numpy())
    monthly = gaps.min() >= np.timedelta64(24, "D")
    if monthly and (step := _monthly_step(wall, name)) is not None:
        return Timeline(dates, step, local=True)
    if (inferred := pd.DatetimeIndex(dates, freq="infer").freq) is not None:
        return _by_offset(dates, inferred)
    if gaps[0] >= np.timedelta64(1, "D") and (gaps == gaps[0]).all():
        return Timeline(dates, pd.Timedelta(gaps[0]), local=True)
    if len(np.unique(np.diff(dates.asi8))) == 1:
        return Timeline(dates, dates[1] - dates[0])
    if (gaps == gaps[0]).all():
        return Timeline(dates, pd.Timedelta(gaps[0]), local=True)
    if monthly and _once_a_month(wall):
        count = _even_step(wall, _month_numbers(wall), name)
        return Timeline(dates, Months(count, wall[-1].day), local=True)
    return Timeline(dates, _uneven_calendar(wall, name), local=True)


def _by_offset(dates: pd.DatetimeIndex, offset: Any) -> Timeline:
    in_hours = isinstance(offset, pd.offsets.Tick) and not isinstance(offset, pd.offsets.Day)
    return Timeline(dates, offset, local=not in_hours)


def _month_numbers(wall: pd.DatetimeIndex) -> np.ndarray:
    return wall.to_numpy().astype("M8[M]").astype(np.int64)


def _once_a_month(wall: pd.DatetimeIndex) -> bool:
    return bool((np.diff(_month_numbers(wall)) > 0).all())


def _monthly_step(wall: pd.DatetimeIndex, name: str) -> Any:
    """The step of dates that keep to one place in the month, or None if they do not."""
    day = int(wall.day.max())
    if not (wall.day == np.minimum(day, wall.days_in_month)).all():
        return None
    count = _even_step(wall, _month_numbers(wall), name)
    if day == 1:
        return pd.offsets.MonthBegin(count)
    return pd.offsets.MonthEnd(count) if wall.is_month_end.all() else Months(count, day)


def _uneven_calendar(wall: pd.DatetimeIndex, name: str) -> Any:
    """The step of trading days or half months, which are even by convention alone."""
    days = wall.to_numpy().astype("M8[D]")
    if np.is_busday(days).all() and (days[1:] > days[:-1]).all():
        skipped = np.busday_count(days[:-1], days[1:]) - 1
        if skipped.max() > _LONGEST_HOLIDAY and np.median(skipped) == 0:
            _refuse_gap(wall, skipped > _LONGEST_HOLIDAY, name)
        if skipped.max() <= _LONGEST_HOLIDAY and skipped.sum() <= 1 + _MOST_HOLIDAYS * len(days):
            return pd.offsets.BusinessDay()
    for offset in (pd.offsets.SemiMonthBegin(), pd.offsets.SemiMonthEnd()):
        if (wall[:-1] + offset).equals(wall[1:]):
            return offset
    return pd.Timedelta(_even_step(wall, wall.asi8, name), wall.unit)

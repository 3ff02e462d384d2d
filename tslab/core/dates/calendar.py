"""A calendar: the times of a series, the season that they imply, and the times that follow."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.dates.pattern import DAY, MONTH, Pattern, on_clock, per_second
from tslab.core.errors import DataError

_YEAR = 365.25
_LONGEST_DAY = 1440  # steps. With more, the hour is the season


@dataclass(frozen=True, eq=False)
class Calendar:
    """The times of a series, with the rule that they keep.

    Attributes
    ----------
    pattern, offset
        The rule: a pattern whose slot 0 is the last time, or a pandas frequency, or both. The
        frequency then gives the next times, since it may know of holidays to come.
    slots
        The slot of each time, if some slots in between have no row.
    wall
        The local clock at each time, where the time zone of `times` cannot tell it.
    """

    times: pd.Index
    pattern: Pattern | None = None
    offset: Any = None
    slots: np.ndarray | None = None
    wall: pd.DatetimeIndex | None = None

    @property
    def closes(self) -> bool:
        """Whether it is a working calendar, which may have holidays."""
        return self.pattern is not None and self.pattern.closes

    @property
    def may_slip(self) -> bool:
        """Whether a holiday or a change of the clocks could shift a season."""
        return self.closes or getattr(self.times, "tz", None) is not None

    @property
    def absent(self) -> int:
        """How many slots have no row."""
        return 0 if self.slots is None else int(1 - self.slots[0]) - len(self.slots)

    def after(self, steps: int) -> pd.Index:
        """The next times, starting one step after the last."""
        times, pattern = self.times, self.pattern
        try:
            if self.offset is not None:
                return self._by_offset(steps).rename(times.name)
            assert pattern is not None
            if times.dtype.kind in "iu":
                first, step = int(pattern.origin + pattern.length), int(pattern.length)
                return pd.RangeIndex(first, first + step * steps, step, name=times.name)
            return pattern.times(np.arange(1, steps + 1), times).rename(times.name)
        except (OverflowError, ValueError):
            raise DataError(
                f"{steps:,} steps after {describe(times[-1])} is beyond the dates that pandas "
                "can hold. Ask for fewer steps, or pass x.to_numpy() to drop the dates."
            ) from None

    def _by_offset(self, steps: int) -> pd.DatetimeIndex:
        offset, last = self.offset, self.times[-1]
        # A day or more is counted on the local clock, so that a daily series stays at midnight.
        local = not isinstance(offset, pd.offsets.Tick) or isinstance(offset, pd.offsets.Day)
        first = (last.tz_localize(None) if local else last) + offset
        dates = pd.date_range(first, periods=steps, freq=offset).as_unit(self.times.unit)
        return on_clock(dates, self.times.tz) if local else dates

    def every_time(self) -> pd.Index:
        """The times, with one added for each slot that has no row."""
        if self.slots is None or self.pattern is None:
            return self.times
        absent = np.setdiff1d(np.arange(self.slots[0], 0), self.slots)
        if self.times.dtype.kind == "f":  # rounded, so the neighbours are better guides
            return pd.Index(np.interp(np.arange(self.slots[0], 1), self.slots, self.times))
        return self.times.union(self.pattern.times(absent, self.times)).rename(self.times.name)

    @property
    def season(self) -> int | None:
        """The number of steps in the usual cycle of such dates: 12 for months, 7 for days."""
        times, pattern = self.times, self.pattern
        if times.dtype.kind == "f" and pattern is not None and 1000 < times[0] < 3000:
            each_year = 1 / pattern.length  # decimal years
            return next((s for s in (2, 4, 12, 52) if abs(each_year / s - 1) < 0.01), None)
        if not isinstance(times, pd.DatetimeIndex | pd.PeriodIndex):
            return None
        if type(self.offset) in (pd.offsets.MonthBegin, pd.offsets.MonthEnd) and self.offset.n == 1:
            return 12  # the usual case, spared the slow making of dates
        if self.closes:
            assert pattern is not None
            day = self._ticks_in_a_day()
            ticks = pattern.origin + np.array(pattern.offsets, np.int64)
            counts = np.bincount((ticks % pattern.length // day).astype(np.intp))
            each = np.unique(counts[counts > 0])
            return int(each[0]) if len(each) == 1 and each[0] > 1 else len(pattern.offsets)
        days = self._days_in_a_step()
        if days < 0.01 and (days * len(times) < 2 or days * _LONGEST_DAY < 0.999):
            return _steps_in(1 / 24, days)
        cycle = next((cycle for cycle in (1, 7, _YEAR) if cycle > 1.5 * days), None)
        steps = None if cycle is None else _steps_in(cycle, days)
        places = 1 if pattern is None else len(pattern.offsets)
        return places if places > 1 and (steps is None or steps % places) else steps

    def _ticks_in_a_day(self) -> int:
        last = self.times[-1:]
        return DAY * per_second(last.to_timestamp() if isinstance(last, pd.PeriodIndex) else last)

    def _days_in_a_step(self) -> float:
        if (pattern := self.pattern) is not None and pattern.scale != "number":
            day = MONTH * 12 / _YEAR if pattern.scale == "month" else self._ticks_in_a_day()
            return float(pattern.length / day / len(pattern.offsets))
        times = self.after(13)
        times = times.to_timestamp() if isinstance(times, pd.PeriodIndex) else times
        if not isinstance(self.offset, pd.offsets.Tick) or isinstance(self.offset, pd.offsets.Day):
            times = times.tz_localize(None)
        return float((times[-1] - times[0]) / pd.Timedelta(days=12))

    def places(self, period: float) -> np.ndarray | None:
        """Where each time stands for a season of this length, from 0; None if simply in a row.

        A season of days or weeks has to count the holidays, and has to follow the local clock,
        which passes over an hour in spring and has one twice in autumn.
        """
        if self.slots is not None and self.pattern is not None:
            k = len(self.pattern.offsets)
            year = _YEAR * k * self._ticks_in_a_day() / self.pattern.length
            on_the_calendar = period % k == 0 or k % period == 0 or abs(period / year - 1) < 0.01
            return self.slots - self.slots[0] if on_the_calendar else None
        if getattr(self.times, "tz", None) is None or self.closes:
            return None
        if (step := self._days_in_a_step()) > 0.1 or round(2 * period * step, 6) % 1:
            return None
        shifts = self.clock().asi8 - self.times.asi8
        moves = np.round((shifts - shifts[0]) / self._ticks_in_a_day() / step).astype(np.int64)
        places = np.arange(len(moves)) + moves
        return places - places.min() if moves.any() else None

    def clock(self) -> pd.DatetimeIndex:
        """What the local clock shows at each time."""
        return self.times.tz_localize(None) if self.wall is None else self.wall


def _steps_in(cycle: float, step: float) -> int | None:
    """Both are in days. Only the year, which is no whole number of days, may be a little out."""
    steps = cycle / step
    slack = 0.01 if cycle == _YEAR else 1e-9
    return round(steps) if steps > 1.5 and abs(steps / round(steps) - 1) < slack else None


def positions(n: int) -> Calendar:
    """The calendar 0, 1, ..., n - 1 of a series that has no dates."""
    return Calendar(pd.RangeIndex(n), Pattern("number", n - 1, 1))


def describe(time: Any) -> str:
    """A time as a person would write it."""
    if isinstance(time, pd.Timestamp) and time == time.normalize():
        return str(time.date())
    return str(time)

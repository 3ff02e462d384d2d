"""Find the calendar that an index keeps, or say where it breaks."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.dates import candidates
from tslab.core.dates.calendar import Calendar, describe, positions
from tslab.core.dates.candidates import Guess
from tslab.core.dates.labels import as_times, wall_clock
from tslab.core.dates.pattern import DAY, MONTH, Pattern, per_second
from tslab.core.errors import DataError

_LONGEST_HOLIDAY = 1.4  # in working weeks: seven weekdays
_MOST_HOLIDAYS = 0.15  # for each time that is there
_MOST_MISSING = 3  # likewise: any more, and the step is a fiction

_assumed: ContextVar[Calendar | None] = ContextVar("calendar", default=None)


class Uneven(DataError):
    """No missing times would give a calendar. The trouble is just before position `at`."""

    def __init__(self, at: int) -> None:
        self.at = at


@contextmanager
def assuming(calendar: Calendar | None) -> Iterator[None]:
    """Give any stretch of this calendar's times its rule, which a short one may not show."""
    token = _assumed.set(calendar)
    try:
        yield
    finally:
        _assumed.reset(token)


def find_calendar(index: pd.Index, name: str, *, missing: bool = False) -> Calendar:
    """Check that the times run forward by a rule, and find the simplest.

    Only a working calendar may leave slots out, and only as many as holidays explain, unless
    `missing` allows it for any.
    """
    times = as_times(index, name)
    if times is None or len(times) == 0:
        return positions(len(index))
    _check_order(times, name)
    return _stretch(times) or _find(times, wall_clock(index, times), name, missing)


def extend(calendar: Calendar, later: pd.Index | int, name: str) -> Calendar:
    """The calendar with some more times, or with these: the next ones, but for any holidays."""
    times, new = calendar.times, None if isinstance(later, int) else as_times(later, name)
    expected = calendar.after(later if isinstance(later, int) else len(later))
    new = None if new is None else _like(new, times)
    wall = None if new is None else wall_clock(later, new)
    if new is None or first_difference(new, expected) is None:
        new = expected
    elif not (new.dtype == times.dtype and times.dtype.kind in "MO" and new[0] > times[-1]):
        raise misdated(new, expected, name)
    joined = times.append(new)
    if wall is not None or calendar.wall is not None:
        wall = calendar.clock().append(new.tz_localize(None) if wall is None else wall)
    if new is expected and not calendar.closes:
        pattern = calendar.pattern and calendar.pattern.starting_at(len(new))
        return replace(calendar, times=joined, pattern=pattern, wall=wall)
    _check_order(joined, name)
    if calendar.closes and (kept := _in_pattern(calendar, joined, wall)) is not None:
        return kept
    try:  # a short series may not have shown its weekends yet
        found = _find(joined, wall, name, False)
    except DataError:
        raise misdated(new, expected, name) from None
    if not found.closes and new[0] - times[-1] > 1.5 * (expected[0] - times[-1]):
        raise misdated(new, expected, name)
    return found


def unevenness(dates: pd.DatetimeIndex) -> int:
    """0 if they keep a calendar once sorted, 1 if they do with some missing, and else 2."""
    for score in (0, 1):
        try:
            find_calendar(dates.unique().sort_values(), "x", missing=bool(score))
        except DataError:
            continue
        return score
    return 2


def first_difference(given: pd.Index, expected: pd.Index) -> int | None:
    """The first position at which two sets of times disagree, if there is one."""
    given = _like(given, expected)
    if given.dtype.kind == "f" and expected.dtype.kind in "iuf":
        # Decimal years are rounded, so a fifth of a step is allowed.
        step = np.abs(np.diff(expected)).min() if len(expected) > 1 else 0.05
        same = np.abs(given.to_numpy() - expected.to_numpy()) <= 0.2 * step
    elif given.dtype == expected.dtype:
        same = given == expected
    else:
        same = np.array([a == b for a, b in zip(given, expected, strict=True)])
    return None if same.all() else int(np.argmin(same))


def misdated(given: pd.Index, expected: pd.Index, name: str) -> DataError:
    """The error for a companion series whose own times are not the expected ones."""
    at = first_difference(given, expected) or 0
    return DataError(
        f"{name} is dated {describe(given[at])} at position {at}, where "
        f"{describe(expected[at])} is needed. Align it, or pass {name}.to_numpy() to match by "
        "position."
    )


def _like(times: pd.Index, other: pd.Index) -> pd.Index:
    """The same times in the other's unit, zone or periods, where that loses nothing."""
    if isinstance(times, pd.DatetimeIndex) and isinstance(other, pd.DatetimeIndex):
        if (times.tz is None) == (other.tz is None):
            changed = (times if times.tz is None else times.tz_convert(other.tz)).as_unit(
                other.unit
            )
            return changed if (changed == times).all() else times
    elif isinstance(times, pd.PeriodIndex) and isinstance(other, pd.DatetimeIndex):
        return _like(times.to_timestamp(), other)
    elif isinstance(times, pd.DatetimeIndex) and isinstance(other, pd.PeriodIndex):
        return times.tz_localize(None).to_period(other.freq)
    return times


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
        f"after {describe(times[at])}. Put the oldest first: {name}.sort_index() does that in "
        "pandas, once dates that are text have been through pandas.to_datetime."
    )


def _stretch(times: pd.Index) -> Calendar | None:
    whole = _assumed.get()
    if whole is None or whole.times.dtype != times.dtype:
        return None
    first = whole.times.searchsorted(times[0])
    rows = slice(first, first + len(times))
    if not whole.times[rows].equals(times):
        return None
    slots = (np.arange(1 - len(whole.times), 1) if whole.slots is None else whole.slots)[rows]
    wall = None if whole.wall is None else whole.wall[rows]
    return _placed(Calendar(times, None, whole.offset, wall=wall), (whole.pattern, slots))


def _in_pattern(calendar: Calendar, times: pd.Index, wall: Any) -> Calendar | None:
    """The calendar of more times in the same working pattern, if holidays explain its gaps."""
    pattern, longer = calendar.pattern, Calendar(times, offset=calendar.offset, wall=wall)
    assert pattern is not None
    clock = times.to_timestamp() if isinstance(times, pd.PeriodIndex) else longer.clock()
    ticks, day = clock.asi8, DAY * per_second(clock)
    if not (np.array(pattern.offsets, np.int64) % day).any():
        ticks = ticks // day * day + pattern.origin % day
    slots = pattern.slots(ticks)
    if slots is None or np.diff(slots).min() < 1:
        return None
    new = np.diff(slots[len(calendar.times) - 1 :]) - 1
    return _placed(longer, (pattern, slots)) if new.max() <= _longest(pattern, day) else None


def _placed(bare: Calendar, guess: tuple[Pattern | None, np.ndarray | None]) -> Calendar:
    """The calendar with its pattern, numbered from the last time."""
    pattern, slots = guess
    assert slots is not None
    whole = slots[-1] - slots[0] + 1 == len(slots)
    pattern = pattern and pattern.starting_at(int(slots[-1]))
    return replace(bare, pattern=pattern, slots=None if whole else slots - slots[-1])


def _longest(pattern: Pattern, day: int) -> int:
    """The most slots in a row that a holiday may take."""
    return math.ceil(_LONGEST_HOLIDAY * len(pattern.offsets) * (7 * day // pattern.length) - 1e-9)


def _find(times: pd.Index, wall: Any, name: str, missing: bool) -> Calendar:
    if isinstance(times, pd.RangeIndex):
        return Calendar(times, Pattern("number", times[-1], times.step))
    if isinstance(times, pd.DatetimeIndex):
        return _of_dates(Calendar(times, wall=wall), name, missing)
    kind = times.dtype.kind
    ticks = times.to_numpy(float if kind == "f" else np.int64) if kind in "iuf" else times.asi8
    if len(times) == 1:
        step = times.freq.n if isinstance(times, pd.PeriodIndex) else 1
        return Calendar(times, Pattern("number", ticks[0], step))
    guesses, day = [candidates.even("number", ticks)], 0
    if isinstance(times, pd.PeriodIndex) and np.ptp(np.diff(ticks)):
        starts = times.to_timestamp()
        guesses += candidates.for_dates(starts.asi8, starts)
        day = DAY * per_second(starts)
    return _best(Calendar(times), iter(guesses), ticks, day, name, missing)


def _of_dates(bare: Calendar, name: str, missing: bool) -> Calendar:
    dates = bare.times
    offset = dates.freq
    working = isinstance(offset, pd.offsets.BusinessDay | pd.offsets.BusinessHour) and offset.n == 1
    if offset is not None and not working:
        return replace(bare, offset=offset)
    wall = bare.clock()
    if isinstance(offset, pd.offsets.BusinessDay):
        custom = isinstance(offset, pd.offsets.CustomBusinessDay)
        mask = offset.calendar.weekmask if custom else [1] * 5
        guess = candidates.working_week(wall, np.flatnonzero(mask))
        return replace(bare if guess[1] is None else _placed(bare, guess), offset=offset)
    if len(dates) == 1:
        return positions(1) if offset is None else replace(bare, offset=offset)
    day, guesses = DAY * per_second(wall), candidates.for_dates(dates.asi8, wall)
    try:
        found = _best(bare, guesses, dates.asi8, day, name, missing)
    except DataError:
        if offset is None:
            raise
        found = bare
    return replace(found, offset=offset or _frequency(found, day))


def _frequency(found: Calendar, day: int) -> Any:
    """The pandas frequency that goes on as the pattern does, or better, if there is one."""
    pattern, dates = found.pattern, found.times
    assert pattern is not None
    if pattern.closes:
        weekdays = (pattern.ticks(np.arange(5)) // day + 3) % 7
        is_week = len(pattern.offsets) == 5 and sorted(weekdays) == list(candidates.WEEKDAYS)
        return pd.offsets.BusinessDay() if is_week and pattern.length == 7 * day else None
    if found.absent or (len(pattern.offsets) > 1 and len(dates) > 14):
        return None
    if pattern.scale == "month" and len(pattern.offsets) == 1:
        months, last = int(pattern.length // MONTH), pattern.origin % MONTH
        if last == 1 and (dates.day == 1).all():
            return pd.offsets.MonthBegin(months)
        if last == 31 and dates.is_month_end.all():
            return pd.offsets.MonthEnd(months)
    wall = found.clock()
    inferred = pd.DatetimeIndex(dates if pattern.scale == "instant" else wall, freq="infer").freq
    if isinstance(inferred, pd.offsets.Tick | pd.offsets.Day | pd.offsets.Week):
        hours = isinstance(inferred, pd.offsets.Tick) and not isinstance(inferred, pd.offsets.Day)
        drifts = hours and dates.tz is not None and pattern.scale == "clock"
        return None if drifts or pattern.scale == "month" else inferred
    # pandas knows the third Friday and the last working day, but may overlook skipped months.
    for offset in (inferred, pd.offsets.LastWeekOfMonth(weekday=wall[-1].weekday())):
        steps = pairwise(wall[-60:])
        if offset is not None and len(wall) > 2 and all(a + offset == b for a, b in steps):
            return offset
    return None


def _best(
    bare: Calendar, guesses: Iterator[Guess], ticks: np.ndarray, day: int, name: str, missing: bool
) -> Calendar:
    """The first guess that leaves no slot out, or else the one that leaves out fewest."""
    n, fitting = len(ticks), []
    for pattern, slots in guesses:
        if slots is not None:
            found = _placed(bare, (pattern, slots))
            if found.slots is None:
                return found
            fitting.append(found)
    fitting.sort(key=lambda found: found.absent)
    jumps = np.diff(ticks)
    odd = ~np.isclose(jumps, candidates.usual(jumps), rtol=0.2 * (ticks.dtype.kind == "f"))
    for found in fitting[:1]:
        assert found.slots is not None and found.pattern is not None
        skipped = np.diff(found.slots) - 1
        if missing:
            if found.absent <= _MOST_MISSING * n:
                return found
            odd = skipped == skipped.max()
        elif found.closes and found.absent <= 1 + _MOST_HOLIDAYS * n:
            if not (odd := skipped > _longest(found.pattern, day)).any():
                return found
        else:
            odd = skipped > 0
    if missing and not fitting:  # a whole number of steps would have been allowed
        steps = jumps / candidates.usual(jumps)
        astray = np.abs(steps - np.maximum(np.round(steps), 1)) > 0.2 * (ticks.dtype.kind == "f")
        odd = astray if astray.any() else odd
    at, times = int(np.argmax(odd)), bare.times
    message = (
        f"The times of {name} are not evenly spaced: something is missing, or out of step, "
        f"between {describe(times[at])} and {describe(times[at + 1])}. Give every time a row "
        f"(asfreq or reindex can add it), or pass {name}.to_numpy() to treat the values as "
        "evenly spaced."
    )
    raise Uneven(at + 1) if missing else DataError(message)

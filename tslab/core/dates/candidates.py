"""The patterns that some rising times might keep, simplest first."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.dates.pattern import DAY, MONTH, Pattern, Scale, per_second

Guess = tuple[Pattern, np.ndarray | None]  # a pattern, and the slots of the times if they all fit

WEEKDAYS = (0, 1, 2, 3, 4)
_MOST_DAYS_IN_A_MONTH = 6
_LONGEST_ROTA = 60


def usual(values: np.ndarray) -> Any:
    """The commonest value, or the smallest of several that are as common."""
    if (values == values[0]).all():
        return values[0]
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[np.argmax(counts)]


def even(scale: Scale, ticks: np.ndarray) -> Guess:
    """The usual step."""
    jumps = np.diff(ticks)
    if ticks.dtype.kind != "f":
        pattern = Pattern(scale, ticks[0], usual(jumps))
        return pattern, pattern.slots(ticks)
    # Decimal years such as 1949.08 and 1949.17 are rounded, so their steps vary a little.
    sizes = jumps / np.sort(jumps)[(len(jumps) - 1) // 2]
    steps = np.clip(np.round(sizes), 1, 1e9)
    slots = np.concatenate([[0], np.cumsum(steps)]).astype(np.int64)
    step = (ticks[-1] - ticks[0]) / slots[-1]
    return Pattern(scale, ticks[0], step), slots if (np.abs(sizes - steps) < 0.2).all() else None


def for_dates(instants: np.ndarray, wall: pd.DatetimeIndex) -> Iterator[Guess]:
    """Months, even steps, working weeks and days, rotas, and last what only nearly repeats."""
    day, clock = DAY * per_second(wall), wall.asi8
    least = np.diff(clock).min() // day  # whole days between neighbours
    if least >= 1:
        yield from _days_of_the_month(wall)
        if not np.ptp(clock % day):
            yield even("clock", clock)
    yield even("instant", instants)
    if np.diff(clock).min() <= 0:
        return
    yield even("clock", clock)
    if (np.diff(clock // day) > 0).all():  # one a day, whose hour may vary
        clock = clock // day * day + clock[-1] % day
        yield even("clock", clock)
    yield from _working_times(clock, day)
    yield from _rota(clock)
    if least >= 24:
        yield from _fiscal_periods(clock, day)
        months = _months(wall) * MONTH + wall[-1].day
        if (np.diff(months) > 0).all() and not _whole_weeks(clock, day):
            yield even("month", months)
    elif least >= 3:
        yield from _once_a_week(clock, day)


def working_week(wall: pd.DatetimeIndex, days: Any) -> Guess:
    """One time on each of these days of the week, counted from Monday as 0."""
    day = DAY * per_second(wall)
    clock = wall.asi8 // day * day + wall.asi8[-1] % day
    return _week(clock, day, days, clock[-1:] % day)


def _week(clock: np.ndarray, day: int, days: Any, hours: np.ndarray) -> Guess:
    monday = 4 * day  # 5 January 1970
    places = np.add.outer(np.array(days, np.int64) * day + monday, hours).ravel()
    return _cycle("clock", clock, 7 * day, places, closes=True)


def _cycle(scale: Scale, ticks: np.ndarray, length: int, places: np.ndarray, closes: bool) -> Guess:
    pattern = Pattern(scale, places[0], length, tuple(places - places[0]), closes)
    return pattern, pattern.slots(ticks)


def _habit(scale: Scale, ticks: np.ndarray, length: int, closes: bool = False) -> Iterator[Guess]:
    """The places in a cycle that are taken, if each is taken as a rule and they are uneven."""
    places, counts = np.unique(ticks % length, return_counts=True)
    cycles = (ticks[-1] - ticks[0]) / length
    uneven = np.ptp(np.diff(places, append=places[0] + length)) > 0
    if uneven and counts.min() >= max(2, cycles / 2):
        yield _cycle(scale, ticks, length, places, closes)


def _months(wall: pd.DatetimeIndex) -> np.ndarray:
    return wall.to_numpy().astype("M8[M]").astype(np.int64)


def _days_of_the_month(wall: pd.DatetimeIndex) -> Iterator[Guess]:
    """One day in every month or every few, several days in each, or some months of the year."""
    stamps = wall.to_numpy()
    dates, months = stamps.astype("M8[D]"), stamps.astype("M8[M]")
    days = (dates - months).astype(np.int64) + 1
    if len(np.unique(days[:100])) > _MOST_DAYS_IN_A_MONTH + 3:
        return
    ends = (dates + np.timedelta64(1, "D")).astype("M8[M]") > months
    # The 30th of each month is February's last day too, and a month's end is its 31st.
    latest = days[~ends].max(initial=0)
    days = np.where(ends, latest if 28 <= latest >= days.max() else 31, days)
    ticks = months.astype(np.int64) * MONTH + days
    if (days == days[0]).all():
        yield even("month", ticks)
        yield from _habit("month", ticks, 12 * MONTH)
    elif len(np.unique(days)) <= _MOST_DAYS_IN_A_MONTH:
        places, counts = np.unique(days, return_counts=True)
        if counts.min() >= 2 or list(places) in ([1, 15], [1, 16], [15, 31]):
            yield _cycle("month", ticks, MONTH, places, closes=False)


def _working_times(clock: np.ndarray, day: int) -> Iterator[Guess]:
    """Opening hours on Monday to Friday, on every day, or as each day of the week has them."""
    hours, counts = np.unique(clock % day, return_counts=True)
    days = len(np.unique(clock // day))
    if len(hours) == 1 or (counts.min() >= days / 2 and np.median(counts) > 1):
        yield _week(clock, day, WEEKDAYS, hours)
    yield from _habit("clock", clock, day, closes=True)
    yield from _habit("clock", clock, 7 * day, closes=True)


def _rota(clock: np.ndarray) -> Iterator[Guess]:
    """Any few steps that repeat at least three times, such as four, four and five weeks."""
    jumps = np.diff(clock)
    if jumps.mean() > 4 * jumps.min():  # such bunches are more likely days misread as months
        return
    for k in range(2, min(len(clock) // 3, _LONGEST_ROTA) + 1):
        if jumps[k] == jumps[0] and np.array_equal(jumps[k:], jumps[:-k]):
            yield _cycle("clock", clock, clock[k] - clock[0], clock[:k], closes=False)
            return


def _fiscal_periods(clock: np.ndarray, day: int) -> Iterator[Guess]:
    """Periods of whole weeks, with the 53rd week that such a year has every five or six."""
    week, jumps = 7 * day, np.diff(clock)
    for k in (1, 3):
        if len(jumps) < 2 * k:
            return
        plain = np.resize([jumps[j::k].min() for j in range(k)], len(jumps))
        extra, weeks = jumps - plain, plain[:k].sum() / week
        rare = extra.sum() <= week * (1 + jumps.sum() // (5 * 364 * day))
        if weeks in (4, 13, 26, 52) and np.isin(extra, (0, week)).all() and rare:
            ticks = clock[-1] - np.concatenate([np.cumsum(plain[::-1])[::-1], [0]])
            yield _cycle("clock", ticks, ticks[k] - ticks[0], ticks[:k], closes=False)


def _whole_weeks(clock: np.ndarray, day: int) -> bool:
    """Whether they are four-weekly with one left out, say, rather than once in every month."""
    jumps = np.diff(clock)
    return not (jumps % (7 * day)).any() and jumps.max() > 35 * day


def _once_a_week(clock: np.ndarray, day: int) -> Iterator[Guess]:
    """One day of the week, which a holiday now and then moves by a day or two."""
    week = 7 * day
    moved = (clock - usual(clock % week) + week // 2) % week - week // 2
    if np.count_nonzero(moved) <= 0.2 * len(clock) and (np.diff(clock - moved) > 0).all():
        yield even("clock", clock - moved)

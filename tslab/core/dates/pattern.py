"""A repeating pattern of times. Each time that it allows is a *slot*, numbered in order."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

DAY = 86_400  # patterns on a clock count in seconds, times `per_second`
MONTH = 32  # patterns on months count 32 to the month, plus the day. Day 31 is any month's last

Scale = Literal["number", "instant", "clock", "month"]


@dataclass(frozen=True, eq=False)
class Pattern:
    """The ticks origin + k·length + offset, for every whole k. Slot 0 is at the origin.

    Ticks are on one of four scales: the index's own numbers, true time, the time on the local
    clock, or months and their days. An even step is a pattern with one offset.
    """

    scale: Scale
    origin: Any
    length: Any
    offsets: tuple[int, ...] = (0,)
    closes: bool = False  # it is a working week or day, and so may have holidays

    def ticks(self, slots: np.ndarray) -> np.ndarray:
        # In a browser, NumPy's own integers have 32 bits, which a tick overflows.
        cycles, places = np.divmod(np.asarray(slots, np.int64), len(self.offsets))
        return self.origin + cycles * self.length + np.array(self.offsets)[places]

    def slots(self, ticks: np.ndarray) -> np.ndarray | None:
        """The slot of each tick, or None if one of them has none."""
        cycles, rest = np.divmod(ticks - self.origin, self.length)
        slots = cycles * len(self.offsets) + np.searchsorted(self.offsets, rest)
        return slots if np.array_equal(self.ticks(slots), ticks) else None

    def starting_at(self, slot: int) -> "Pattern":
        """The same pattern, numbered so that this slot is 0."""
        ticks = self.ticks(slot + np.arange(len(self.offsets)))
        return replace(self, origin=ticks[0], offsets=tuple((ticks - ticks[0]).astype(np.int64)))

    def times(self, slots: np.ndarray, like: pd.Index) -> pd.Index:
        """The times of some slots, as an index of the same kind as `like`."""
        if isinstance(like, pd.DatetimeIndex) and self.scale != "month":
            reach = abs(float(self.length)) * (np.abs(slots).max() / len(self.offsets) + 1)
            if abs(float(self.origin)) + reach >= 2.0**63:
                raise OverflowError
        ticks = self.ticks(slots)
        if isinstance(like, pd.PeriodIndex):
            if self.scale == "number":
                return pd.PeriodIndex.from_ordinals(ticks, freq=like.freq)
            return self.times(slots, like[-1:].to_timestamp()).to_period(like.freq)
        if isinstance(like, pd.TimedeltaIndex):
            return pd.TimedeltaIndex(ticks.astype(like.dtype))
        if not isinstance(like, pd.DatetimeIndex):
            return pd.Index(ticks)
        if self.scale == "month":
            last = like[-1].tz_localize(None)
            dates = (_days_of_months(ticks) + (last - last.normalize())).as_unit(like.unit)
        else:
            dates = pd.DatetimeIndex(ticks.astype(f"M8[{like.unit}]"))
        if self.scale == "instant" and like.tz is not None:
            return dates.tz_localize("UTC").tz_convert(like.tz)
        return on_clock(dates, like.tz)


def per_second(dates: pd.DatetimeIndex) -> int:
    """How many ticks of these dates make a second."""
    return {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[dates.unit]


def on_clock(wall: pd.DatetimeIndex, zone: Any) -> pd.DatetimeIndex:
    """The times at which a zone's clocks show these readings."""
    if zone is None:
        return wall
    return wall.tz_localize(zone, np.ones(len(wall), dtype=bool), nonexistent="shift_forward")


def _days_of_months(ticks: np.ndarray) -> pd.DatetimeIndex:
    months, days = np.divmod(ticks, MONTH)
    first, following = ((months + k).astype("M8[M]").astype("M8[D]") for k in (0, 1))
    day = np.timedelta64(1, "D")
    return pd.DatetimeIndex(np.minimum(first + day * (days - 1), following - day))

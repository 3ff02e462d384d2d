"""The time axis: what an index says, which calendar it keeps, and where the next dates fall."""

from tslab.core.dates.calendar import Calendar, describe, positions
from tslab.core.dates.inference import (
    Uneven,
    assuming,
    extend,
    find_calendar,
    first_difference,
    misdated,
    unevenness,
)
from tslab.core.dates.labels import as_times

__all__ = [
    "Calendar",
    "Uneven",
    "as_times",
    "assuming",
    "describe",
    "extend",
    "find_calendar",
    "first_difference",
    "misdated",
    "positions",
    "unevenness",
]

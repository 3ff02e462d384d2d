"""The time axis: what an index says, which calendar it keeps, and where the next dates fall."""

# ruff: noqa: F401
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

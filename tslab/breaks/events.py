"""The time of an event, as a user names it."""

import datetime
import numbers
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import dates
from tslab.core.errors import ModelError


def locate(at: Any, times: pd.Index, labels: pd.Index | None) -> int:
    """The position among `times` of a date, a year, one of the user's labels, or a position."""
    if isinstance(at, numbers.Real) and not isinstance(at, bool):
        return _of_number(float(at), times, labels)
    if labels is not None and isinstance(at, str | tuple):
        own = [i for i, label in enumerate(labels.tolist()) if label == at]
        if own:
            return own[0]
    if (span := _span(at, times)) is None:
        raise ModelError(
            f"at must be a time of x or a position from 0, not {at!r}. {_reach(times)}"
        )
    return _first_within(at, *span, times)


def _of_number(at: float, times: pd.Index, labels: pd.Index | None) -> int:
    position = at.is_integer() and 0 <= at < len(times)
    if times.dtype.kind in "iuf":
        values = times.to_numpy(float)
        if position and not (values[0] < len(times) and values[-1] >= 0):
            return int(at)  # no time looks like a position
        slack = 0.1 * np.diff(values).min() if len(values) > 1 else 0  # 1983.08 is February
        return _first_within(f"{at:.10g}", at - slack, at + slack, times)
    if labels is not None and labels.dtype.kind in "iuf" and at in labels:  # such as 198302
        return int(np.argmax(labels == at))
    if at.is_integer() and hasattr(times, "year") and times[0].year <= at <= times[-1].year:
        if position:
            raise ModelError(
                f'at={at:.0f} could be a year or a position. Give "{at:.0f}" for the year, or '
                f"x.index[{at:.0f}]."
            )
        return int(np.argmax(times.year >= at))
    if not position:
        raise ModelError(f"at={at:.10g} is neither a time of x nor a position. {_reach(times)}")
    return int(at)


def _span(at: Any, times: pd.Index) -> tuple[Any, Any] | None:
    """The first and last instants that `at` stands for, on the scale of the times."""
    try:
        if isinstance(times, pd.TimedeltaIndex):
            return pd.Timedelta(at), pd.Timedelta(at)
        if times.dtype.kind in "iuf":
            year = float(at) if isinstance(at, str) and at.isdigit() else pd.Timestamp(at).year
            return (year, year) if times.dtype.kind != "f" or isinstance(at, str) else None
        if isinstance(at, pd.Period) or (isinstance(at, str) and len(at) <= 10):
            period = pd.Period(at)  # "1983-02" is all of that month
            ends = period.start_time, period.end_time.floor("s")
        elif isinstance(at, str | datetime.date | np.datetime64):
            ends = pd.Timestamp(at), pd.Timestamp(at)
        else:
            return None
        if isinstance(times, pd.PeriodIndex):
            return ends[0].to_period(times.freq), ends[1].to_period(times.freq)
        if ends[0].tz is None or times.tz is None:
            return ends[0].tz_localize(times.tz), ends[1].tz_localize(times.tz)
    except (TypeError, ValueError, AttributeError):
        return None
    return ends


def _first_within(at: Any, low: Any, high: Any, times: pd.Index) -> int:
    later = np.flatnonzero(times >= low)
    if len(later) and times[later[0]] <= high:
        return int(later[0])
    if len(later) == 0 or later[0] == 0:
        raise ModelError(f"at={at} is outside the series. {_reach(times)}")
    before, after = (dates.describe(times[later[0] + i]) for i in (-1, 0))
    raise ModelError(f"at={at} is not a time of x. The nearest are {before} and {after}.")


def _reach(times: pd.Index) -> str:
    return f"Its times run from {dates.describe(times[0])} to {dates.describe(times[-1])}."

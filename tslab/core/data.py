"""Input: the one place where a user's series is checked and turned into an array."""

import decimal
import numbers
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from tslab.core import checks, dates, exact
from tslab.core.errors import DataError, ModelError
from tslab.core.frames import as_pandas

Gaps = Literal["refuse", "trim", "keep", "only"]  # the last allows nothing but gaps, too

_LARGEST = 1e140  # beyond this, and below its reciprocal, sums of squares leave float64
_ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class Data:
    """A checked series: a private copy of its values, and how to dress results like it.

    `values` always has shape (n, m), with m = 1 for a scalar series. It is float64, unless
    fractions or symbols were allowed and given. Its rows are the user's own, unless `arranged`
    has laid them out for a model; `wrap` then leads back to the user's.
    """

    values: np.ndarray
    index: pd.Index | None = None  # the user's labels: None unless the input had some
    names: tuple[Hashable, ...] | None = None
    calendar: dates.Calendar | None = None
    integers: bool = False  # the input had an integer type, so it is exact too
    period: float | None = None  # the season that the rows are arranged for
    rows: np.ndarray | None = None  # for each of the user's rows, ours: -1 if it is left out

    @property
    def n(self) -> int:
        return self.values.shape[0]

    @property
    def m(self) -> int:
        return self.values.shape[1]

    @property
    def _calendar(self) -> dates.Calendar:
        return self.calendar or dates.positions(self.n if self.rows is None else len(self.rows))

    @property
    def times(self) -> pd.Index:
        """Dates or numbers to draw against: positions if the series has none."""
        calendar = self._calendar
        if self.calendar is None and self.index is not None:
            times = dates.as_times(self.index)
            return calendar.times if times is None else times
        if self.rows is None:
            return calendar.times
        if self.n > len(self.rows) - self.skipped and calendar.absent:
            return calendar.every_time()[-self.n :]
        return calendar.times[self._sources()]

    @property
    def skipped(self) -> int:
        """How many of the user's first rows are left out."""
        return 0 if self.rows is None else int(np.argmax(self.rows >= 0))

    @property
    def labels(self) -> list[str]:
        """A name for each series, for axes and tables."""
        if self.names is None or self.names == (None,):
            return ["x"] if self.m == 1 else [f"series {j}" for j in range(self.m)]
        return [str(name) for name in self.names]

    @property
    def implied_period(self) -> int | None:
        """The length of the season that the dates suggest, if they suggest one."""
        return None if self.calendar is None else self.calendar.season

    def season(self, period: Any, purpose: str) -> int:
        """The period that was given, or else the one that the dates imply."""
        if period is not None:
            return checks.count(period, "period", least=2)
        if (found := self.implied_period) is None:
            raise ModelError(
                f"{purpose} needs a period, and x has no dates that imply one. Give it, such as "
                "period=12 for monthly data."
            )
        return found

    def arranged(self, period: float | None, skip: int = 0) -> "Data":
        """The rows as a model with this season needs them, without the first `skip`.

        Each holiday gets a missing value, so that the season keeps to its weekday. So does an
        hour that the clocks pass over, and one that they repeat gets the mean of its two values.
        """
        own = self.given()
        rows = own.calendar.places(period) if period and own.calendar else None
        if rows is None and not skip:
            return own if period == own.period else replace(own, period=period)
        rows = np.arange(own.n) if rows is None else rows
        rows = rows - rows[skip:].min()
        rows[:skip] = -1
        return replace(own, values=scatter(own.values, rows), period=period, rows=rows)

    def given(self) -> "Data":
        """The series in the user's own rows."""
        if self.rows is None:
            return self
        return replace(self, values=self.at_given(self.values), period=None, rows=None)

    def at_given(self, values: np.ndarray) -> np.ndarray:
        """Of something for each of our last rows, the part for the user's."""
        if self.rows is None:
            return values
        if (first := self.n - len(values)) > 0:
            return values[self.rows[self.rows >= first] - first]
        return np.concatenate([values, np.full((1, *values.shape[1:]), np.nan)])[self.rows]

    def _sources(self) -> np.ndarray:
        """For each of our rows, the user's row at or before it."""
        assert self.rows is not None
        return np.searchsorted(np.maximum.accumulate(self.rows), np.arange(self.n), "right") - 1

    @property
    def arrangement_notes(self) -> list[str]:
        """What `arranged` has done, in sentences."""
        if self.rows is None:
            return []
        notes, own = [], len(self.rows) - self.skipped
        if self.skipped:
            first = "value is" if self.skipped == 1 else f"{self.skipped} values are"
            notes.append(f"The first {first} left out, since exog begins later.")
        if (added := self.n - own) > 0 and self._calendar.absent:
            notes.append(
                f"The calendar has {added} time{'s' * (added > 1)} with no row, such as holidays. "
                "Each counts as a missing value, so that the season keeps its place."
            )
        elif (np.diff(self.rows[self.skipped :]) != 1).any():
            notes.append(
                "The season follows the local clock when that changes: an hour that it passes over "
                "counts as missing, and one that it repeats as the mean of the two. For a season "
                'that follows the sun, use x.tz_convert("UTC").'
            )
        return notes

    def times_after(self, steps: int) -> pd.Index:
        """The times that follow the last observation."""
        return self._calendar.after(steps)

    def times_of(self, later: "Data", name: str) -> pd.Index:
        """The times of what follows this series: its own if it has some, which must be the next."""
        return self._extended(later, name).times[-later.n :]

    def _extended(self, later: "Data", name: str) -> dates.Calendar:
        labels = later.index if self.index is not None and later.is_dated else None
        return dates.extend(self._calendar, later.n if labels is None else labels, name)

    @property
    def is_dated(self) -> bool:
        """Whether the index says more than 0, 1, 2, ...."""
        return self.index is not None and not self.times.equals(pd.RangeIndex(self.n))

    def steps_to(self, times: pd.Index) -> np.ndarray | None:
        """The rows that later times would take after ours, from 0; None if simply the next."""
        calendar = self.calendar
        if not self.period or calendar is None or not calendar.may_slip:
            return None
        places = dates.extend(calendar, times, "exog").places(self.period)
        if places is None:
            return None
        past, later = np.split(places, [len(calendar.times)])
        rows = np.maximum(later - past.max() - 1, 0)
        return None if np.array_equal(rows, np.arange(len(rows))) else rows

    def wrap(self, values: np.ndarray, index: pd.Index | None = None) -> Any:
        """Dress (k, m) values like the input: at `index`, or else at its last k times."""
        if index is None:
            values = self.at_given(values)
        if self.index is None or exact.is_symbolic(values):
            return exact.publish(values[:, 0] if self.m == 1 else values)
        if index is None:
            index = self.index[len(self.index) - len(values) :]
        assert self.names is not None
        if self.m == 1:
            return pd.Series(values[:, 0], index=index, name=self.names[0], copy=True)
        return pd.DataFrame(values, index=index, columns=pd.Index(self.names), copy=True)

    def where(self, row: int, column: int = 0) -> str:
        """A position in words, for messages."""
        own = row if self.rows is None else int(self._sources()[row])
        place = f"position {own}"
        if self.index is not None and not self.index.equals(pd.RangeIndex(len(self.index))):
            place += f" ({dates.describe(self.index[own])})"
        if self.rows is not None and self.rows[own] != row:
            place = f"the holiday or clock change after {place}, which the season has to count"
        return place if self.m == 1 else f"{place} of {self.column(column)}"

    def column(self, j: int) -> str:
        """A column in words, for messages."""
        return f"column {j if self.names is None else self.names[j]!r}"

    def floats(self, purpose: str) -> np.ndarray:
        """The values, for a method that has no exact arithmetic."""
        try:
            return np.asarray(self.values, dtype=float)
        except TypeError:
            raise DataError(f"{purpose} needs numbers, but x holds symbols.") from None

    def with_values(self, values: np.ndarray) -> Self:
        """The same times and names with other values."""
        return replace(self, values=values, integers=False)

    def read_later(self, new: Any, name: str, *, gaps: Gaps = "refuse") -> "Data":
        """Check one or more new observations of this series."""
        if self.m > 1 and isinstance(new, pd.Series):
            new = self.as_row(new)
        elif checks.ndim(as_pandas(new, name)[0]) == (0 if self.m == 1 else 1):
            new = [np.asarray(new)] if self.m > 1 else [new]
        gaps = "only" if gaps == "keep" else gaps
        return read(new, name, gaps=gaps, symbols=True, dated=False).aligned_with(self, name)

    def as_row(self, row: pd.Series) -> pd.DataFrame:
        """One row of a frame as a frame again, at its own time if that can come next."""
        frame = row.to_frame().T.infer_objects()
        if isinstance(row.name, pd.Timestamp | pd.Period) and self._calendar.closes:
            with suppress(DataError):
                dates.extend(self._calendar, frame.index, "the row")
                return frame
        return frame.reset_index(drop=True)

    def append(self, more: "Data", name: str) -> "Data":
        """This series followed by what `read_later` gave."""
        own, index, calendar = self.given(), None, None
        if self.index is not None:
            calendar = self._extended(more, name)
            index = calendar.times
        values = np.concatenate([own.values, more.values])
        longer = Data(values, index, self.names, calendar, self.integers and more.integers)
        return longer.arranged(self.period, self.skipped)

    def aligned_with(self, other: "Data", name: str) -> "Data":
        """This series with its columns in the order of the other's."""
        if self.m != other.m:
            raise DataError(f"{name} has {self.m} columns, but {other.m} are needed.")
        if self.m == 1 or self.names is None or other.names is None or self.names == other.names:
            return self
        if set(self.names) != set(other.names):
            raise DataError(f"{name} has the columns {self.names}, but needs {other.names}.")
        order = [self.names.index(column) for column in other.names]
        return replace(self, values=self.values[:, order], names=other.names)

    def check_times(self, other: "Data", expected: pd.Index, name: str) -> None:
        """Refuse a companion series whose own times are not the expected ones."""
        if self.index is None or not other.is_dated:
            return
        if dates.first_difference(other.times, expected) is not None:
            raise dates.misdated(other.times, expected, name)


def scatter(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Each value in its row, unless that is -1: NaN where there is none, the mean of several."""
    if values.dtype != float:
        raise DataError("Exact arithmetic cannot pass over holidays or clock changes. Use floats.")
    seen = np.isfinite(values) & (rows >= 0)[:, None]
    sums, counts = np.zeros((2, rows.max() + 1, values.shape[1]))
    np.add.at(sums, rows, np.where(seen, values, 0))
    np.add.at(counts, rows, seen)
    return sums / np.where(counts > 0, counts, np.nan)


def read(
    x: Any,
    name: str = "x",
    *,
    gaps: Gaps = "refuse",
    symbols: bool = False,
    dated: bool = True,
    scalar: bool = False,
    numbered: bool = True,
) -> Data:
    """Check a series and copy it into a `Data`.

    Parameters
    ----------
    name
        What messages call the argument.
    gaps
        NaN is refused, trimmed from both ends and refused inside, or kept.
    symbols
        Keep fractions and SymPy expressions as they are, in an object array.
    dated
        Require that the index keep a calendar.
    scalar
        Refuse several columns.
    numbered
        Let a column of numbers with a name such as "year" be the time.
    """
    x, indexed = as_pandas(x, name, numbered=numbered)
    index = x.index if indexed else None
    labelled = isinstance(x, pd.Series | pd.DataFrame)
    names = None if not labelled else (x.name,) if x.ndim == 1 else tuple(x.columns)
    raw = _table(x, name)
    data = Data(raw, index, names, integers=raw.dtype.kind in "iu")
    if scalar and data.m > 1:
        raise DataError(f"{name} must be a single series, but has {data.m} columns. Pick one.")
    data = replace(data, values=_numbers(data, name, symbols))
    if data.values.dtype == float:
        data = _check_finite(data, name, gaps)
    data.values.flags.writeable = False
    if dated and data.index is not None:
        data = replace(data, calendar=dates.find_calendar(data.index, name))
    return data


def _table(x: Any, name: str) -> np.ndarray:
    if isinstance(x, np.ma.MaskedArray):
        x = np.ma.filled(x.astype(float), np.nan)
    try:
        raw = x.to_numpy() if isinstance(x, pd.Series | pd.DataFrame) else exact.as_array(x)
    except ValueError:
        raise DataError(f"The rows of {name} differ in length.") from None
    if raw.ndim not in (1, 2):
        given = f"an array of shape {raw.shape}" if raw.ndim else f"of type {type(x).__name__}"
        raise DataError(
            f"{name} must be a list, array, Series or DataFrame of numbers with time along its "
            f"rows, but is {given}."
        )
    if raw.size == 0:
        raise DataError(f"{name} is empty: at least 1 point is needed, and 0 were given.")
    return raw[:, None] if raw.ndim == 1 else raw


def _numbers(data: Data, name: str, symbols: bool) -> np.ndarray:
    raw = data.values
    if raw.dtype.kind in "fiub":
        return np.array(raw, dtype=float, order="C")
    if raw.dtype.kind not in "OUS":
        raise DataError(f"{name} must hold real numbers, but holds {raw.dtype}.")
    keep = symbols and exact.kind(raw) != "float"
    values = np.empty(raw.shape, dtype=object if keep else float)
    for (row, column), value in np.ndenumerate(raw):
        if keep and exact.is_finite_entry(value):
            values[row, column] = value
        elif not keep and (value is None or value is pd.NA):
            values[row, column] = np.nan
        elif not keep and (
            isinstance(value, numbers.Real | decimal.Decimal) or exact.is_real(value)
        ):
            values[row, column] = float(value)
        else:
            shown = str(value) if isinstance(value, str) else value
            raise DataError(
                f"{name} must hold numbers, but has {shown!r} at {data.where(row, column)}. "
                "Convert text with pandas.to_numeric, and put dates in the index."
            )
    return values


def _check_finite(data: Data, name: str, gaps: Gaps) -> Data:
    values = data.values
    if values.min() > -_LARGEST and values.max() < _LARGEST:  # false with NaN too
        return data
    if (huge := np.abs(values) >= _LARGEST).any():
        row, column = np.argwhere(huge)[0]
        value, place = values[row, column], data.where(row, column)
        if np.isinf(value):
            raise DataError(f"{name} is infinite at {place}. Correct or remove that value.")
        raise DataError(f"{name} is {value:.3g} at {place}, too large to square. Rescale it.")
    missing = np.isnan(values)
    present = np.flatnonzero(~missing.all(axis=1))
    if len(present) == 0 and gaps != "only":
        raise DataError(f"{name} has no observations: all {data.n} values are missing (NaN).")
    if gaps in ("keep", "only"):
        return data
    first, end = (present[0], present[-1] + 1) if gaps == "trim" else (0, data.n)
    refuse_gaps(data, name, slice(first, end))
    index = None if data.index is None else data.index[first:end]
    return replace(data, values=values[first:end], index=index)


def refuse_gaps(data: Data, name: str = "x", rows: slice = slice(0, None)) -> None:
    """Name the first missing value in these rows, if there is one."""
    if data.values.dtype == float and (missing := np.isnan(data.values[rows])).any():
        row, column = np.argwhere(missing)[0]
        raise DataError(
            f"{name} has a missing value (NaN) at {data.where(rows.start + row, column)}. Fill "
            "the gap, or use a stretch of the series that has none."
        )


def require_points(given: int, needed: int, purpose: str) -> None:
    """Refuse a series that is too short for the purpose."""
    if given < needed:
        verb = "was" if given == 1 else "were"
        raise DataError(f"{purpose} needs at least {needed} points, but {given} {verb} given.")


def require_variation(data: Data, values: np.ndarray | None = None, what: str = "x") -> None:
    """Refuse a constant series.

    `values` may be derived from the data, by differencing for example; variation that is
    only the rounding error of the original values does not count.
    """
    values = data.values if values is None else values
    spread = np.nanmax(values, axis=0) - np.nanmin(values, axis=0)
    size = np.maximum(np.nanmax(data.values, axis=0), -np.nanmin(data.values, axis=0))
    for j in range(data.m):
        which = what if data.m == 1 else f"In {what}, {data.column(j)}"
        if spread[j] <= _ROUNDING * size[j]:
            raise DataError(f"{which} is constant, so there is no variation to analyse.")
        if spread[j] < 1 / _LARGEST:
            raise DataError(f"{which} varies by {spread[j]:.3g}, too little to square. Rescale it.")


def require_independent(data: Data, values: np.ndarray | None = None, what: str = "x") -> None:
    """Refuse a constant series, and columns of which one follows from the others."""
    require_variation(data, values, what)
    if data.m == 1:
        return
    values = data.values if values is None else values
    require_points(data.n, data.n - len(values) + data.m + 1, f"Analysing {data.m} series")
    if (j := first_dependent(values - values.mean(axis=0))) is not None:
        raise DataError(
            f"In {what}, {data.column(j)} duplicates another column or is a linear combination "
            "of others (they are collinear). Drop it."
        )


def first_dependent(columns: np.ndarray, tolerance: float = 1e-7) -> int | None:
    """The first column that is a linear combination of those before it, if any is."""
    lengths = np.linalg.norm(columns, axis=0)
    unit = columns / np.where(lengths > 0, lengths, 1)
    left = np.zeros(columns.shape[1])
    left[: len(columns)] = np.abs(np.diag(np.linalg.qr(unit, mode="r")))
    return int(np.argmax(left < tolerance)) if (left < tolerance).any() else None

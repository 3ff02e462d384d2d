"""A checked series: its values, its calendar, and the way back to the user's labels."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.core import checks, dates
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import arithmetic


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
        if self.index is None or arithmetic.is_symbolic(values):
            return arithmetic.publish(values[:, 0] if self.m == 1 else values)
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

"""Input: the one place where a user's series is checked and turned into an array."""

import decimal
import numbers
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from tslab.core import checks, dates, exact
from tslab.core.errors import DataError, ModelError

Gaps = Literal["refuse", "trim", "keep", "only"]  # the last allows nothing but gaps, too

_LARGEST = 1e140  # beyond this, and below its reciprocal, sums of squares leave float64
_ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class Data:
    """A checked series: a private copy of its values, and how to dress results like it.

    `values` always has shape (n, m), with m = 1 for a scalar series. It is float64, unless
    fractions or symbols were allowed and given.
    """

    values: np.ndarray
    index: pd.Index | None = None  # None unless the input was pandas
    names: tuple[Hashable, ...] | None = None
    timeline: dates.Timeline | None = None
    integers: bool = False  # the input had an integer type, so it is exact too

    @property
    def n(self) -> int:
        return self.values.shape[0]

    @property
    def m(self) -> int:
        return self.values.shape[1]

    @property
    def times(self) -> pd.Index:
        """Dates or numbers to draw against: positions if the series has none."""
        times = None if self.index is None else dates.as_times(self.index)
        return pd.RangeIndex(self.n) if times is None else times

    @property
    def labels(self) -> list[str]:
        """A name for each series, for axes and tables."""
        if self.names is None or self.names == (None,):
            return ["x"] if self.m == 1 else [f"series {j}" for j in range(self.m)]
        return [str(name) for name in self.names]

    def season(self, period: Any, purpose: str) -> int:
        """The period that was given, or else the one that the dates imply."""
        if period is not None:
            return checks.count(period, "period", least=2)
        if self.timeline is None or (found := self.timeline.season) is None:
            raise ModelError(
                f"{purpose} needs a period, and x has no dates that imply one. Give it, such as "
                "period=12 for monthly data."
            )
        return found

    def times_after(self, steps: int) -> pd.Index:
        """The times that follow the last observation."""
        return (self.timeline or dates.positions(self.n)).after(steps)

    def wrap(self, values: np.ndarray, index: pd.Index | None = None) -> Any:
        """Dress (k, m) values like the input: at `index`, or else at its last k times."""
        if self.index is None or exact.is_symbolic(values):
            return exact.publish(values[:, 0] if self.m == 1 else values)
        if index is None:
            index = self.index[self.n - len(values) :]
        assert self.names is not None
        if self.m == 1:
            return pd.Series(values[:, 0], index=index, name=self.names[0], copy=True)
        return pd.DataFrame(values, index=index, columns=pd.Index(self.names), copy=True)

    def where(self, row: int, column: int = 0) -> str:
        """A position in words, for messages."""
        place = f"position {row}"
        if self.index is not None and not self.index.equals(pd.RangeIndex(self.n)):
            place += f" ({dates.describe(self.index[row])})"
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

    def with_values(self, values: np.ndarray) -> "Data":
        """The same times and names with other values."""
        return replace(self, values=values, integers=False)

    def append(self, new: Any, name: str, *, gaps: Gaps = "refuse") -> "Data":
        """This series followed by one or more new observations."""
        if self.m > 1 and isinstance(new, pd.Series):
            new = new.to_frame().T.reset_index(drop=True)  # one row of a frame
        elif checks.ndim(new) == (0 if self.m == 1 else 1):
            new = [new]
        gaps = "only" if gaps == "keep" else gaps
        more = read(new, name, gaps=gaps, symbols=True, dated=False).aligned_with(self, name)
        index = None
        if self.index is not None:
            following = self.times_after(more.n)
            self.check_times(more, following, name)
            index = self.times.append(following)
        line = (
            self.timeline
            if index is None or self.timeline is None
            else (replace(self.timeline, index=index))
        )
        values = np.concatenate([self.values, more.values])
        return Data(values, index, self.names, line, self.integers and more.integers)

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
        if self.index is None or other.index is None or other.index.equals(pd.RangeIndex(other.n)):
            return
        given = other.times
        if given.equals(pd.RangeIndex(other.n)) or _same_times(given, expected):
            return
        at = next((t for t in range(other.n) if given[t] != expected[t]), 0)
        raise DataError(
            f"{name} is dated {dates.describe(given[at])} at position {at}, where "
            f"{dates.describe(expected[at])} is needed. Align it, or pass {name}.to_numpy() "
            "to match by position."
        )


def _same_times(given: pd.Index, expected: pd.Index) -> bool:
    if given.dtype.kind == "f" and expected.dtype.kind == "f":
        return bool(np.allclose(given, expected, rtol=1e-9, atol=0))
    return all(a == b for a, b in zip(given, expected, strict=True))


def read(
    x: Any,
    name: str = "x",
    *,
    gaps: Gaps = "refuse",
    symbols: bool = False,
    dated: bool = True,
    scalar: bool = False,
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
        Require that the index run forward in even steps.
    scalar
        Refuse several columns.
    """
    index = x.index if isinstance(x, pd.Series | pd.DataFrame) else None
    names = None if index is None else (x.name,) if x.ndim == 1 else tuple(x.columns)
    raw = _table(x, name)
    data = Data(raw, index, names, integers=raw.dtype.kind in "iu")
    if scalar and data.m > 1:
        raise DataError(f"{name} must be a single series, but has {data.m} columns. Pick one.")
    data = replace(data, values=_numbers(data, name, symbols))
    if data.values.dtype == float:
        data = _check_finite(data, name, gaps)
    data.values.flags.writeable = False
    if dated and data.index is not None:
        data = replace(data, timeline=dates.timeline(data.index, name))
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
    if missing[first:end].any():
        row, column = np.argwhere(missing[first:end])[0]
        raise DataError(
            f"{name} has a missing value (NaN) at {data.where(first + row, column)}. Fill the "
            "gap, or use a stretch of the series that has none."
        )
    index = None if data.index is None else data.index[first:end]
    return replace(data, values=values[first:end], index=index)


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

"""Input: the one place where a user's series is checked and turned into an array."""

import decimal
import numbers
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from tslab.core import checks, dates
from tslab.core.data import Data
from tslab.core.errors import DataError
from tslab.core.exact import arithmetic
from tslab.core.frames import as_pandas

Gaps = Literal["refuse", "trim", "keep", "only"]  # the last allows nothing but gaps, too

_LARGEST = 1e140  # beyond this, and below its reciprocal, sums of squares leave float64
_ROUNDING = 8 * np.finfo(float).eps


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


def read_later(data: Data, new: Any, name: str, *, gaps: Gaps = "refuse") -> Data:
    """Check one or more new observations of a series."""
    if data.m > 1 and isinstance(new, pd.Series):
        new = as_row(data, new)
    elif checks.ndim(as_pandas(new, name)[0]) == (0 if data.m == 1 else 1):
        new = [np.asarray(new)] if data.m > 1 else [new]
    gaps = "only" if gaps == "keep" else gaps
    return read(new, name, gaps=gaps, symbols=True, dated=False).aligned_with(data, name)


def as_row(data: Data, row: pd.Series) -> pd.DataFrame:
    """One row of a frame as a frame again, at its own time if that can come next."""
    frame = row.to_frame().T.infer_objects()
    if isinstance(row.name, pd.Timestamp | pd.Period) and data.calendar and data.calendar.closes:
        with suppress(DataError):
            dates.extend(data.calendar, frame.index, "the row")
            return frame
    return frame.reset_index(drop=True)


def _table(x: Any, name: str) -> np.ndarray:
    if isinstance(x, np.ma.MaskedArray):
        x = np.ma.filled(x.astype(float), np.nan)
    try:
        raw = x.to_numpy() if isinstance(x, pd.Series | pd.DataFrame) else arithmetic.as_array(x)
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
    keep = symbols and arithmetic.kind(raw) != "float"
    values = np.empty(raw.shape, dtype=object if keep else float)
    for (row, column), value in np.ndenumerate(raw):
        if keep and arithmetic.is_finite_entry(value):
            values[row, column] = value
        elif not keep and (value is None or value is pd.NA):
            values[row, column] = np.nan
        elif not keep and (
            isinstance(value, numbers.Real | decimal.Decimal) or arithmetic.is_real(value)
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


def read_for_test(x: Any, least: int, test: str) -> Data:
    """One series that varies and is long enough, without any missing values at its ends."""
    data = read(x, gaps="trim", scalar=True)
    require_points(data.n, least, test)
    require_variation(data)
    return data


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

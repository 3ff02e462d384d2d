"""Tables of any library as pandas, with their column of dates as the index."""

import numbers
import sys
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import dates
from tslab.core.errors import DataError

_TIME_WORDS = {"year", "quarter", "month", "week", "date", "time", "period", "ds", "yyyymm"}
_TIME_WORDS |= {"yyyymmdd", "__index_level_0__"}


def as_pandas(x: Any, name: str, *, numbered: bool = True) -> tuple[Any, bool]:
    """A Series or DataFrame if x is a table or a named column, and whether its index counts.

    Anything else comes back as it is. The index counts if x was pandas or has dates. `numbered`
    lets a column of rising numbers be the time if its name says so, as "year" does.
    """
    if isinstance(x, pd.Series):
        return x, True
    if isinstance(x, np.ndarray) and x.dtype.names:
        x, indexed = pd.DataFrame(x), False
    elif x is None or isinstance(x, np.ndarray | list | tuple | range | numbers.Number | str):
        return x, False
    elif not (indexed := isinstance(x, pd.DataFrame)):
        xarray = sys.modules.get("xarray")
        is_xarray = xarray is not None and isinstance(x, xarray.DataArray | xarray.Dataset)
        x = _from_xarray(x, name) if is_xarray else _from_narwhals(x)
        indexed = isinstance(x, pd.Series | pd.DataFrame) and type(x.index) is not pd.RangeIndex
    if isinstance(x, pd.DataFrame) and numbered and (parts := _year_and_part(x)):
        return x.set_index(parts), True
    if isinstance(x, pd.DataFrame) and (j := _time_column(x, name, numbered)) is not None:
        rest = [k for k in range(x.shape[1]) if k != j]
        return x.iloc[:, rest].set_axis(pd.Index(x.iloc[:, j])), True
    return x, indexed


def _time_column(frame: pd.DataFrame, name: str, numbered: bool) -> int | None:
    kinds = [dtype.kind for dtype in frame.dtypes]
    named = [str(label).lower() in _TIME_WORDS for label in frame.columns]
    if frame.empty or (set(kinds) <= set("fiub") and not (numbered and any(named))):
        return None
    found = [j for j, kind in enumerate(kinds) if kind in "MO" and _are_dates(frame.iloc[:, j])]
    free = not _are_dates(frame.index)
    if not found and numbered and free and len(kinds) > 1:
        found = [j for j, kind in enumerate(kinds) if named[j] and _counts_time(frame.iloc[:, j])]
        found = found[:1]
    if found and (len(found) > 1 or len(kinds) == 1 or not free):
        raise DataError(
            f"The column {frame.columns[found[-1]]!r} of {name} holds dates, which are not a "
            "series. Keep one set of dates, beside the columns of numbers."
        )
    return found[0] if found else None


def _year_and_part(frame: pd.DataFrame) -> list[Any]:
    """The columns "year" and "month" or "quarter", if they date the rows of others."""
    named = {str(label).lower(): label for label in frame.columns}
    parts = [named[word] for word in ("year", "quarter", "month") if word in named]
    if len(parts) != 2 or frame.shape[1] < 3 or not frame.columns.is_unique or frame.empty:
        return []
    return parts if _are_dates(frame.set_index(parts).index) and not _are_dates(frame.index) else []


def _are_dates(column: Any) -> bool:
    if isinstance(getattr(column, "dtype", None), pd.CategoricalDtype):
        return False  # a regressor with a level for each month, say
    return isinstance(
        dates.as_times(column if isinstance(column, pd.Index) else pd.Index(column)),
        pd.DatetimeIndex | pd.PeriodIndex,
    )


def _counts_time(column: pd.Series) -> bool:
    ordered = column.is_monotonic_increasing or column.is_monotonic_decreasing
    return column.dtype.kind in "iuf" and ordered and column.is_unique and len(column) > 2


def _from_xarray(x: Any, name: str) -> Any:
    clocks = [c for c in x.coords.values() if c.ndim == 1 and _are_dates(c.to_index())]
    time = clocks[0].dims[0] if clocks else next(iter(x.dims), None)
    if hasattr(x, "data_vars"):
        x = x[[key for key, variable in x.data_vars.items() if time in variable.dims]]
    x = x.squeeze([dim for dim in x.dims if dim != time and x.sizes[dim] == 1])
    if time is None or len(x.dims) > (1 if hasattr(x, "data_vars") else 2):
        raise DataError(
            f"{name} has the dimensions {tuple(x.dims)}, but a series runs along one, the time. "
            "Select or average over the others."
        )
    if hasattr(x, "data_vars"):
        table = x.reset_coords(drop=True).to_dataframe()
    else:
        table = x.transpose(time, ...).to_pandas()
    return table.set_axis(clocks[0].to_index()) if clocks else table


def _from_narwhals(x: Any) -> Any:
    """Column by column, since `to_pandas` would need pyarrow."""
    import narwhals.stable.v1 as nw

    def column(series: Any) -> Any:
        dtype = series.dtype
        if dtype in (nw.Categorical, nw.Enum):
            levels = series.cat.get_categories().to_list() if dtype == nw.Enum else None
            return pd.Categorical(series.to_list(), levels)
        if zone := getattr(dtype, "time_zone", None):
            ticks = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
            return pd.DatetimeIndex(ticks).tz_localize("UTC").tz_convert(zone)
        if dtype == nw.Date:
            return pd.DatetimeIndex(series.to_numpy()).as_unit("us")
        return series.to_numpy()

    table = nw.from_native(x, pass_through=True, allow_series=True)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    if isinstance(table, nw.Series):
        return pd.Series(column(table), name=table.name or None)
    if isinstance(table, nw.DataFrame):
        return pd.DataFrame({key: column(table[key]) for key in table.columns})
    return x

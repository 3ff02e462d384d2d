"""`read_series`: from a file to a dated series."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.errors import DataError, ModelError, warn
from tslab.io import axis, files, numbers, spacing, values
from tslab.io.index import read_times
from tslab.io.layout import long, wide
from tslab.io.layout.table import Table
from tslab.io.layout.tables import pick_table
from tslab.io.report import Report, listed, quoted

Columns = str | int | Sequence[str | int]


def read_series(
    path: str | os.PathLike[str],
    *,
    column: Columns | None = None,
    date: Columns | bool | None = None,
    sheet: str | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] = (),
    repeated: str | None = None,
    regular: bool = True,
    skip: int | Sequence[int] = (),
    sep: str | None = None,
    encoding: str | None = None,
    where: Mapping[str | int, Any] | None = None,
    by: Columns | None = None,
    table: int | None = None,
    header: int | None = None,
) -> Any:
    """Read a series from a CSV file, other delimited text, or a workbook.

    The encoding, the separator, the header and the way in which dates and numbers are written
    are found from the file. What the file leaves open is a `DataError` that names the row and
    the option that settles it, so start with no options.

    Parameters
    ----------
    path
        A file on this computer.
    column
        The name of a column of values, in any letter case, or its number from 1, or a list of
        them. By default, every column of numbers. In a long table, also the label of a series.
    date
        The column of times, or a list of its parts such as `["year", "month"]`, or False if
        there is none.
    sheet
        The name of a workbook's sheet, if several hold numbers.
    dayfirst
        Whether 01/02/2020 is the first of February.
    date_format
        A `strptime` pattern, for dates that are not recognised.
    decimal
        The decimal mark, "." or ",". The other one then groups thousands.
    missing
        More texts or numbers that mean a missing value, such as -999. An empty cell, NA and a
        lone dot always do. So does a usual code that is far from the other values, with a
        warning, unless you give "no codes".
    repeated
        How to combine rows with the same time: "sum", "mean", "first" or "last".
    regular
        Whether to require even steps, and to add NaN for a time that has no row.
    skip
        Rows to leave out, numbered from 1 as in a spreadsheet.
    sep, encoding
        For text: the character between cells (" " for any white space), and the encoding.
    where
        The rows to keep, as in `{"country": "France"}` or `{"country": ["Chad", "Peru"]}`.
    by
        The column or columns whose labels name the series of a long table, which has a row for
        each series at each time. By default they are found, if times repeat. `[]` means none.
    table
        Which of several tables in the file to read, counted from 1.
    header
        The row that names the columns, numbered from 1 as in a spreadsheet.

    Returns
    -------
    Series or DataFrame
        Floats, oldest first: a DataFrame if there are several columns. `attrs["notes"]` says
        what was done to the file. Gaps, and anything else that needs a look, also warn.

    Examples
    --------
    >>> import pathlib, tempfile, tslab as ts
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sales.csv")
    ...     _ = path.write_text("Shop 7\\nQuarter;Sales\\n2020 Q2;1.310,0\\n2020 Q1;1.204,5\\n")
    ...     sales = ts.read_series(path)
    >>> sales.tolist(), str(sales.index[-1].date())
    ([1204.5, 1310.0], '2020-04-01')
    >>> print(*sales.attrs["notes"], sep="\\n")
    Left out above the data: row 1 ('Shop 7').
    The newest row came first, so the order was reversed.
    """
    _check_options(path, dayfirst, decimal, repeated, sep, date_format, encoding, sheet)
    regular, report = checks.flag(regular, "regular"), Report()
    absent = numbers.MISSING | {str(text).strip().casefold() for text in _several(missing)}
    grid = files.load(
        Path(path).expanduser(), report, sheet=sheet, sep=sep, encoding=encoding, decimal=decimal
    )
    grid = _without(grid, skip)
    conditions = _conditions(where)
    found = pick_table(
        grid,
        absent,
        lambda each: _time_columns(each, date, Report()),
        report,
        number=None if table is None else checks.count(table, "table", least=1),
        header=None if header is None else checks.count(header, "header", least=1),
        where=conditions,
        columns_wanted=column is not None,
    )
    matched = [found.names[found.find(name, "where")] for name in conditions]
    found, when, by = _with_time_down_the_rows(found, date, by, absent, report)
    wanted = None if column is None else _several(column)
    labels = [found.find(name, "by") for name in by or ()]
    if set(labels) & set(when):
        raise DataError("by must name columns of labels, and not the time.")

    def read(rows: Table, columns: list[Any] | None) -> pd.DataFrame:
        named = [*labels, *(j for j, name in enumerate(rows.names) if name and name in matched)]
        return values.read_values(rows, when, named, columns, absent, decimal, grid, report)

    if when and len(found.rows):
        index = read_times(found, when, report, dayfirst=dayfirst, date_format=date_format)
        if by is None:
            labels = long.label_columns(found, when, index, repeated)
        if labels:
            frame, rows = long.spread(found, index, labels, wanted, repeated, read, report)
        else:
            frame = read(found, wanted).set_axis(index)
            frame, rows = spacing.ordered(frame, found.rows, repeated, report)
        if regular:
            frame = spacing.evenly_spaced(frame, rows, report)
        frame.index.name = (found.names[when[0]] or None) if len(when) == 1 else None
    elif labels:
        raise DataError("by needs a column of times. Name it with date=, or use where= instead.")
    else:
        frame = read(found, wanted)
        _report_undated(found, grid, report)
    if grid.code_page is not None:
        report.add(
            f"The file is not UTF-8, and was read with encoding={grid.code_page!r}.",
            doubt=not "".join(frame.columns).isascii(),
        )
    result = frame if frame.shape[1] > 1 else frame.iloc[:, 0]
    if result.ndim == 1 and not labels and result.name not in found.names:
        result.name = None
    result.attrs["notes"] = tuple(report.notes)
    if report.doubts:
        warn(" ".join(report.doubts))
    return result


def _several(value: Any) -> list[Any]:
    many = isinstance(value, Collection) and not isinstance(value, str)
    return list(value) if many else [value]


def _check_options(
    path: Any, dayfirst: Any, decimal: Any, repeated: Any, sep: Any, *texts: Any
) -> None:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise ModelError(f"path must be the name of a file, not {quoted(path)}.")
    if dayfirst is not None:
        checks.flag(dayfirst, "dayfirst")
    if decimal is not None:
        checks.choice(decimal, "decimal", (".", ","))
    if repeated is not None:
        checks.choice(repeated, "repeated", spacing.REPEATED)
    if sep is not None and not (isinstance(sep, str) and re.fullmatch(r"[\t !#-/:-@^-`|~]", sep)):
        raise ModelError(f'sep must be one character, such as ";" or a tab, not {sep!r}.')
    for name, text in zip(("date_format", "encoding", "sheet"), texts, strict=True):
        if text is not None and not isinstance(text, str):
            raise ModelError(f"{name} must be text, not {text!r}.")


def _conditions(where: Any) -> dict[Any, list[Any]]:
    if where is None:
        return {}
    if not isinstance(where, Mapping) or not all(_several(each) for each in where.values()):
        raise ModelError(f'where must be like {{"country": "France"}}, not {quoted(where)}.')
    return {name: _several(each) for name, each in where.items()}


def _without(grid: files.Grid, skip: Any) -> files.Grid:
    rows = [
        checks.count(row, "A row in skip", least=1, most=len(grid.rows)) for row in _several(skip)
    ]
    kept = ~np.isin(grid.rows, rows)
    return replace(grid, cells=grid.cells[kept], rows=grid.rows[kept]) if rows else grid


def _with_time_down_the_rows(
    table: Table, date: Any, by: Any, missing: Collection[str], report: Report
) -> tuple[Table, list[int], Any]:
    """The table with a row for each observation, the columns of its time, and `by` for it."""
    by = None if by is None else _several(by)
    lone_row = len(table.rows) == 1 and not any(table.names)
    if lone_row and all(map(numbers.is_number, table.cells[0])):
        report.add("The file's one row was read as a series.")
        table = Table([""], table.cells.T, table.rows.repeat(len(table.names)))
    if date is None:
        turned = wide.lengthened(
            wide.with_split_labels(table) if by else table, by, missing, report
        )
        if turned is not None:
            return turned[0], [0], turned[1]
    return table, _time_columns(table, date, report), by


def _time_columns(table: Table, date: Any, report: Report) -> list[int]:
    if date is None or date is True:
        return axis.time_columns(table, report)
    return [] if date is False else [table.find(name, "date") for name in _several(date)]


def _report_undated(table: Table, grid: files.Grid, report: Report) -> None:
    report.add("No times were read, so the rows are numbered from 0.")
    inside = (table.rows[0] < grid.rows) & (grid.rows < table.rows[-1])
    if len(empty := grid.rows[inside & (grid.cells == "").all(axis=1)]):
        report.add(
            f"Empty rows were left out: {listed(empty)}. If they are missing values, write NA "
            "in them.",
            doubt=True,
        )

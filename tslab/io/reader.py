"""`read_series`: from a file to a dated series."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import ModelError, warn
from tslab.io import axis, files, layout, numbers, spacing, values, wide
from tslab.io.layout import Table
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
        them. By default, every column of numbers.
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
        lone dot always do.
    repeated
        How to combine rows with the same time: "sum", "mean", "first" or "last".
    regular
        Whether to require even steps, and to add NaN for a time that has no row.
    skip
        Rows to leave out, numbered from 1 as in a spreadsheet.
    sep, encoding
        For text: the character between cells (" " for any white space), and the encoding.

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
    table = layout.find_table(grid, absent, report)
    table, when = _with_time_down_the_rows(table, date, absent, report)
    wanted = None if column is None else _several(column)
    frame = values.read_values(table, when, wanted, absent, decimal, grid.sep, report)
    if when:
        frame.index = axis.read_times(
            table, when, report, dayfirst=dayfirst, date_format=date_format
        )
        if repeated is None:
            spacing.require_unique(frame.index, table, when)
        frame, rows = spacing.ordered(frame, table.rows, repeated, report)
        if regular:
            frame = spacing.evenly_spaced(frame, rows, report)
        frame.index.name = (table.names[when[0]] or None) if len(when) == 1 else None
    else:
        _report_undated(table, grid, report)
    if grid.code_page is not None:
        report.add(
            f"The file is not UTF-8, and was read with encoding={grid.code_page!r}.",
            doubt=not "".join(frame.columns).isascii(),
        )
    result = frame if frame.shape[1] > 1 else frame.iloc[:, 0]
    if result.ndim == 1 and result.name not in table.names:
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


def _without(grid: files.Grid, skip: Any) -> files.Grid:
    rows = [
        checks.count(row, "A row in skip", least=1, most=len(grid.rows)) for row in _several(skip)
    ]
    kept = ~np.isin(grid.rows, rows)
    return replace(grid, cells=grid.cells[kept], rows=grid.rows[kept]) if rows else grid


def _with_time_down_the_rows(
    table: Table, date: Columns | bool | None, missing: Collection[str], report: Report
) -> tuple[Table, list[int]]:
    """The table with a row for each observation, and the columns that tell its time."""
    lone_row = len(table.rows) == 1 and not any(table.names)
    if lone_row and all(map(numbers.is_number, table.cells[0])):
        report.add("The file's one row was read as a series.")
        table = Table([""], table.cells.T, table.rows.repeat(len(table.names)))
    if date is None and (turned := wide.lengthened(table, missing, report)) is not None:
        return turned, [0]
    if date is None or date is True:
        return table, axis.time_columns(table, report)
    return table, [] if date is False else [table.find(name, "date") for name in _several(date)]


def _report_undated(table: Table, grid: files.Grid, report: Report) -> None:
    report.add("No times were read, so the rows are numbered from 0.")
    inside = (table.rows[0] < grid.rows) & (grid.rows < table.rows[-1])
    if len(empty := grid.rows[inside & (grid.cells == "").all(axis=1)]):
        report.add(
            f"Empty rows were left out: {listed(empty)}. If they are missing values, write NA "
            "in them.",
            doubt=True,
        )

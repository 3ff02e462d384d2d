"""`read_series`: from a file to a dated series."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.errors import DataError, ModelError, warn
from tslab.io import axis, files, layout, numbers, spacing, wide
from tslab.io.layout import Table
from tslab.io.report import Report, counted, listed, quoted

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
        More texts that mean a missing value, beside an empty cell, NA, . and ..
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
    report = Report()
    absent = numbers.MISSING | {str(text).strip().casefold() for text in _several(missing)}
    grid = files.load(
        Path(path).expanduser(), report, sheet=sheet, sep=sep, encoding=encoding, decimal=decimal
    )
    table = layout.find_table(_without(grid, skip), absent, report)
    if (
        len(table.rows) == 1
        and not any(table.names)
        and all(map(numbers.is_number, table.cells[0]))
    ):
        report.add("The file's one row was read as a series.")
        table = Table([""], table.cells.T, table.rows.repeat(len(table.names)))
    if date is None and (long := wide.lengthened(table, absent, report)) is not None:
        table, when = long, [0]
    elif date is None or date is True:
        when = axis.time_columns(table, report)
    else:
        when = [] if date is False else [axis.find_column(table, n, "date") for n in _several(date)]
    frame = _values(table, when, column, absent, decimal, grid, report)
    if when:
        frame.index = axis.read_times(
            table, when, report, dayfirst=dayfirst, date_format=date_format
        )
        frame, rows = spacing.ordered(frame, table.rows, repeated, report)
        if checks.flag(regular, "regular"):
            frame = spacing.evenly_spaced(frame, rows, report)
        frame.index.name = (table.names[when[0]] or None) if len(when) == 1 else None
    else:
        _report_undated(table, skip, report)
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


def _values(
    table: Table,
    when: list[int],
    wanted: Columns | None,
    absent: Collection[str],
    decimal: str | None,
    grid: files.Grid,
    report: Report,
) -> pd.DataFrame:
    if len(table.cells) == 0:
        raise DataError("Every value in the table is missing.")
    columns = {
        j: numbers.Column(table.label(j), table.cells[:, j], table.rows, absent)
        for j in range(len(table.names))
        if j not in when
    }
    if wanted is None:
        if len(columns) > 1 and 0 in columns and _numbers_the_rows(table):
            report.add("Left out the first column, which only numbers the rows.")
            del columns[0]
        chosen = _numeric_columns(list(columns.values()), report)
    else:
        found = [axis.find_column(table, name, "column") for name in _several(wanted)]
        if not found or set(found) & set(when):
            raise DataError(
                f"column must name values, but {wanted!r} does not. If it was taken for the "
                "time by mistake, give date=False."
            )
        chosen = [columns[j] for j in found]
    # One program wrote the file, so a column that gives its decimal mark away speaks for the rest.
    marks = {each: each.decimal for each in columns.values() if each.share >= 0.5}
    others = set(marks.values()) - {None}
    usual = others.pop() if len(others) == 1 else None
    dotted = bool(when) and table.cells[0, when[0]].count(".") == 2  # as where 1.234 is a thousand
    values = []
    for each in chosen:
        if not each.present.any():
            raise DataError(f"Column {quoted(each.name)} has no values.")
        mark = decimal or marks.get(each) or usual
        values.append(each.values(mark, points=grid.sep == "," or not (dotted or grid.sep == ";")))
        _report_column(each, report)
    return pd.DataFrame(np.column_stack(values), columns=[each.name for each in chosen])


def _numbers_the_rows(table: Table) -> bool:
    """Whether the first column is the unnamed 0, 1, 2, ... that pandas and R add."""
    if table.names[0] or not any(table.names) or table.cells[0, 0] not in ("0", "1"):
        return False
    return all(cell == str(i) for i, cell in enumerate(table.cells[:, 0], int(table.cells[0, 0])))


def _numeric_columns(columns: list[numbers.Column], report: Report) -> list[numbers.Column]:
    chosen = [each for each in columns if each.share >= 0.5]
    if not chosen:
        if worded := [each for each in columns if each.present.any()]:
            return [max(worded, key=lambda each: each.share)]  # reading it names the row at fault
        raise DataError(
            "The file has times but no values. If they are the values, give date=False."
        )
    if rest := [each for each in columns if each not in chosen]:
        report.add(
            f"Left out for not holding numbers: {listed(quoted(each.name) for each in rest)}.",
            doubt=any(
                each.share > 0 or re.match(r"\W*\d", "".join(each.cells[:1])) for each in rest
            ),
        )
    return chosen


def _report_column(column: numbers.Column, report: Report) -> None:
    name = quoted(column.name)
    if column.unit:
        report.add(f"Column {name} is in {column.unit}. Its numbers are as written.")
    if count := column.size - len(column.cells):
        first = column.first_missing
        report.add(f"Column {name} has {counted(count, 'missing value')}, from row {first}.")


def _report_undated(table: Table, skip: Any, report: Report) -> None:
    report.add("No times were read, so the rows are numbered from 0.")
    empty = np.setdiff1d(np.arange(table.rows[0], table.rows[-1]), [*table.rows, *_several(skip)])
    if len(empty):
        report.add(
            f"Empty rows were left out: {listed(empty)}. If they are missing values, write NA "
            "in them.",
            doubt=True,
        )

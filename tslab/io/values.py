"""Which columns of a table hold series, and their values."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from tslab.core.errors import DataError
from tslab.io import numbers
from tslab.io.layout import Table
from tslab.io.report import Report, counted, listed, quoted

_USUAL_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999)


def read_values(
    table: Table,
    when: list[int],
    wanted: list[str | int] | None,
    missing: Collection[str],
    decimal: str | None,
    sep: str | None,
    report: Report,
) -> pd.DataFrame:
    """The columns that were asked for, or else all that hold numbers. `when` are the time's."""
    if len(table.cells) == 0:
        raise DataError("Every value in the table is missing.")
    columns = {
        j: numbers.Column(table.label(j), table.cells[:, j], table.rows, missing)
        for j in range(len(table.names))
        if j not in when
    }
    if wanted is None:
        if len(columns) > 1 and 0 in columns and _numbers_the_rows(table):
            report.add("Left out the first column, which only numbers the rows.")
            del columns[0]
        chosen = _numeric_columns(list(columns.values()), report)
    else:
        found = [table.find(name, "column") for name in wanted]
        if not found or set(found) & set(when):
            raise DataError(
                "column must name one or more columns of values, and not the time. If it was "
                "taken for the time by mistake, give date=False."
            )
        chosen = [columns[j] for j in found]
    # One program wrote the file, so a column that gives its decimal mark away speaks for the rest.
    marks = {each: each.decimal for each in columns.values() if each.share >= 0.5}
    others = set(marks.values()) - {None}
    usual = others.pop() if len(others) == 1 else None
    # Semicolons and dates like 31.01.2020 come from countries where 1.234 is over a thousand.
    dotted_dates = bool(when) and table.cells[0, when[0]].count(".") == 2
    point_is_usual = sep == "," or not (dotted_dates or sep == ";")
    values = []
    for each in chosen:
        mark = decimal or marks.get(each) or usual
        values.append(each.values(mark, point_is_usual=point_is_usual))
        _report_column(each, values[-1], table.rows, report)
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


def _report_column(
    column: numbers.Column, values: np.ndarray, rows: np.ndarray, report: Report
) -> None:
    name, gaps = quoted(column.name), np.isnan(values)
    if gaps.all():
        raise DataError(f"Column {name} has no values.")
    if column.unit:
        report.add(f"Column {name} is in {column.unit}. Its numbers are as written.")
    if gaps.any():
        count = counted(int(gaps.sum()), "missing value")
        report.add(f"Column {name} has {count}, from row {rows[np.argmax(gaps)]}.")
    lowest = np.nanmin(values)
    if lowest in _USUAL_CODES and values[values > lowest].min(initial=0) > lowest / 2:
        report.add(
            f"Column {name} has {lowest:g} in row {rows[np.nanargmin(values)]}, far below the "
            f"rest. If that stands for a missing value, give missing={lowest:g}.",
            doubt=True,
        )

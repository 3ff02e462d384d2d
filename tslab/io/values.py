"""Which columns of a table hold series, and their values."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from tslab.core.errors import DataError
from tslab.io import codes, numbers
from tslab.io.files import Grid
from tslab.io.layout.table import Table
from tslab.io.report import Report, counted, listed, quoted

KEEP_CODES = "no codes"  # among the texts for a missing value, it leaves -999 and the like alone


def read_values(
    table: Table,
    when: list[int],
    labels: Collection[int],
    wanted: list[str | int] | None,
    missing: Collection[str],
    decimal: str | None,
    grid: Grid,
    report: Report,
) -> pd.DataFrame:
    """The columns that were asked for, or else all with numbers but `when` and `labels`."""
    if len(table.cells) == 0:
        raise DataError("Every value in the table is missing.")
    columns = {
        j: numbers.Column(table.label(j), table.cells[:, j], table.rows, missing)
        for j in range(len(table.names))
        if j not in when and (wanted is not None or j not in labels)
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
    point_is_usual = grid.sep == "," or not (dotted_dates or grid.sep == ";")
    _refuse_words(chosen)
    values = [
        each.values(decimal or marks.get(each) or usual, point_is_usual=point_is_usual)
        for each in chosen
    ]
    if KEEP_CODES not in missing:
        _blank_codes(chosen, values, codes.declared(grid), table.rows, report)
    empty = [np.isnan(each).all() for each in values]
    if all(empty) or (any(empty) and wanted is not None):
        raise DataError(f"Column {quoted(chosen[empty.index(True)].name)} has no values.")
    for each, column in zip(chosen, values, strict=True):
        _report_column(each, column, table.rows, report)
    frame = pd.DataFrame(np.column_stack(values), columns=[each.name for each in chosen])
    return frame.loc[:, ~np.array(empty)] if any(empty) else frame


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
            doubt=any(map(_may_be_numbers, rest)),
        )
    return chosen


def _may_be_numbers(column: numbers.Column) -> bool:
    """Whether it has some, or text that begins like one and is not a unit such as 2010=100."""
    begins = re.match(r"\W*\d", "".join(column.cells[:1]))
    return column.share > 0 or bool(begins and (column.cells != column.cells[0]).any())


def _refuse_words(columns: list[numbers.Column]) -> None:
    """Name every word at once, but never offer to drop a cell that has a number in it."""
    found = [(each, each.those(lambda shape: shape is None)) for each in columns]
    if not (found := [(each, at) for each, at in found if len(at)]):
        return
    for each, positions in found:
        for at in positions:
            if re.search(r"\d", each.cells[at]) and each.cells[at][0] not in "#<>≤≥":
                others = " Or name the columns that you need, with column=." * (len(columns) > 1)
                raise DataError(
                    f"{each.cell(at)}, which is not a number. Write it as one, or as NA.{others}"
                )
    words = list(dict.fromkeys(word for each, at in found for word in each.cells[at]))[:20]
    given, them = (repr(words), "these") if len(words) > 1 else (quoted(words[0]), "it")
    raise DataError(
        f"{found[0][0].cell(found[0][1][0])}, which is not a number. Correct it, or give "
        f"missing={given} to read {them} as missing."
    )


def _blank_codes(
    columns: list[numbers.Column],
    values: list[np.ndarray],
    known: set[float],
    rows: np.ndarray,
    report: Report,
) -> None:
    """Put NaN for what is surely a code for a missing value, and point out what may be."""
    suspects = [codes.suspect(each, known) for each in values]
    known = known | {found[0] for found in suspects if found and found[1] and abs(found[0]) > 99}
    places: dict[tuple[float, bool], list[str]] = {}
    for column, each in zip(columns, values, strict=True):
        while found := codes.suspect(each, known):
            at = each == found[0]
            which = f"row{'s' * int(at.sum() > 1)} {listed(rows[at], 4)}"
            where = f"in {which} of column {quoted(column.name)}"
            places.setdefault(found, []).append(where)
            if not found[1]:
                break
            each[at] = np.nan
    for (code, sure), wheres in places.items():
        advice = (
            f"It was read as a missing value: give missing={code:g} to confirm that, or "
            f"missing={KEEP_CODES!r} to keep it."
            if sure
            else f"If it stands for a missing value, give missing={code:g}."
        )
        more = f", and in {counted(len(wheres) - 1, 'other column')}" * (len(wheres) > 1)
        report.add(f"There is {code:g} {wheres[0]}{more}, far from the rest. {advice}", doubt=True)


def _report_column(
    column: numbers.Column, values: np.ndarray, rows: np.ndarray, report: Report
) -> None:
    name, gaps = quoted(column.name), np.isnan(values)
    if gaps.all():
        report.add(f"Left out column {name}, which has no values.")
        return
    if column.unit:
        report.add(f"Column {name} is in {column.unit}. Its numbers are as written.")
    if len(flagged := column.those(lambda shape: bool(shape and shape.flagged))):
        report.add(
            f"Column {name} has {counted(len(flagged), 'flagged number')}, read without the flag: "
            f"the first is {quoted(column.cells[flagged[0]])} in row {column.rows[flagged[0]]}."
        )
    if gaps.any():
        count = counted(int(gaps.sum()), "missing value")
        report.add(f"Column {name} has {count}, from row {rows[np.argmax(gaps)]}.")

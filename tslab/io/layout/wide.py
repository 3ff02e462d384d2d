"""Tables in which time runs along the header, turned so that it runs down the rows."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from tslab.core.dates.text import MONTHS, plain
from tslab.core.errors import DataError
from tslab.io import numbers, times
from tslab.io.layout import long
from tslab.io.layout.table import Table, heading_time, is_year, times_across
from tslab.io.report import Report, listed, quoted

_DAYS = [str(day) for day in range(1, 32)]


def with_split_labels(table: Table) -> Table:
    r"""Eurostat packs the labels of a row in one cell, under a name such as "unit,geo\time"."""
    packed, mark, _ = table.names[0].partition("\\")
    if not mark or not times_across(table.names):
        return table
    names, cells = packed.split(","), [cell.split(",") for cell in table.cells[:, 0]]
    if any(len(row) != len(names) for row in cells):
        return table
    return Table(table.names + names, np.hstack([table.cells, np.array(cells, object)]), table.rows)


def lengthened(
    table: Table, by: list[str | int] | None, missing: Collection[str], report: Report
) -> tuple[Table, list[str | int] | None] | None:
    """The table with a row for each time, and what is left of `by`. None if it has that already."""
    table = _with_month_names(table, report)
    if not (across := times_across(table.names) or _days_across(table.names)):
        return None
    rest = sorted(set(range(len(table.names))) - set(across))
    labels = [table.find(name, "by") for name in by or ()]
    heads, body = [heading_time(table.names[j]) for j in across], table.cells[:, across]
    if heads[0] in ("1", "01") and len(heads) < 31:
        heads = [f"{'Q' if len(heads) == 4 else 'M'}{head}" for head in heads]
    if not (sides := _sides(table, rest, heads)):
        report.add("The times run along the header, so each row was read as a series.")
        if not labels:
            codes = {j: pd.factorize(table.cells[:, j])[0] for j in rest if j < across[0]}
            labels = long.fewest(np.zeros(len(body), int), codes) or rest[:1]
        names = ["", *(long.names_of(table, labels) if labels else [""] * len(body))]
        cells = np.column_stack([np.array(heads, object), body.T])
        return Table(names, cells, _across(table, heads)), None
    whole = "day" if times.is_clock(heads[0]) else "month" if len(sides) > 1 else "year"
    report.add(f"The table has a cell for each part of each {whole}, and was read as one series.")
    starts = [
        " ".join(numbers.unflagged(cell).removesuffix(".0") for cell in row)
        for row in table.cells[:, sides]
    ]
    if not labels and len(set(starts)) < len(body):  # several series
        labels = [j for j in rest if j < across[0] and j not in sides]
    if others := [quoted(table.label(j)) for j in rest if j not in (*sides, *labels)]:
        report.add(f"Left out of it: {listed(others)}.")
    when = np.array([_time(start, head) for start in starts for head in heads], object)
    rows = np.array([f"{row} ({head})" for row in table.rows for head in heads], object)
    present = np.array([not numbers.is_missing(cell, missing) for cell in body.flat])
    cells = np.column_stack([when, body.ravel(), table.cells[:, labels].repeat(len(heads), axis=0)])
    # Months before the first and after the last only fill the rectangle. Others come back as gaps.
    names = ["", "", *(table.label(j) for j in labels)]
    kept: list[str | int] | None = by and [*names[2:]]
    return Table(names, cells[present], rows[present]), kept


def _days_across(names: list[str]) -> list[int]:
    """The columns 1 to 31, after a year and a month."""
    days = [j for j, name in enumerate(names) if name.isdecimal()]
    by_month = {"year", "month"} <= {name.casefold() for name in names}
    return days if by_month and [names[j].lstrip("0") for j in days] == _DAYS else []


def _sides(table: Table, rest: list[int], heads: list[str]) -> list[int]:
    """The columns that have the rest of the time, if the header has only a part of it."""
    first, names = table.cells[0], [name.casefold() for name in table.names]
    if len(heads) == 31 and _days_across(table.names):
        return [names.index("year"), names.index("month")]
    if times.is_clock(heads[0]):
        return [j for j in rest if times.is_time(first[j])][:1]
    if not times.is_month(heads[0]):
        return rest[:1] if rest and is_year(heads[0]) and times.is_month(first[rest[0]]) else []
    if years := [j for j in rest if is_year(first[j])]:
        return years[:1]
    if rest and table.cells[:, rest[0]].tolist() == [str(i + 1) for i in range(len(table.rows))]:
        return rest[:1]  # R counts the years from 1 if it is not told the first
    raise DataError(
        f"The columns are months, but row {table.rows[0]} has no year. Add a column of years."
    )


def _time(start: str, head: str) -> str:
    """What the row and the column say together."""
    if start.isdecimal() and len(start) < 4 and times.is_month(head):
        return f"{int(start) + MONTHS.index(plain(numbers.unflagged(head))) / 12:.15e}"
    return f"{start} {head}"


def _with_month_names(table: Table, report: Report) -> Table:
    """Climate indices come as a year and twelve numbers, or also their mean, with no header."""
    years = table.cells[:, 0]
    if any(table.names) or len(table.names) not in (13, 14) or not all(map(is_year, years)):
        return table
    if len(years) < 2 or len(set(years)) < len(years):
        return table
    report.add(
        "The twelve columns after the year have no names, and were taken as its months. If each "
        "is a series, give date=1.",
        doubt=True,
    )
    return Table(["", *MONTHS, ""][: len(table.names)], table.cells, table.rows)


def _across(table: Table, heads: list[str]) -> np.ndarray:
    """What messages give as the row, when each of ours was a column of the file."""
    return np.array([f"{table.rows[0]} or below, under {quoted(head)}," for head in heads], object)

"""Tables in which time runs along the header, turned so that it runs down the rows."""

from collections.abc import Collection

import numpy as np

from tslab.core.errors import DataError
from tslab.io import numbers, times
from tslab.io.layout import Table, times_across
from tslab.io.report import Report, listed, quoted


def lengthened(table: Table, missing: Collection[str], report: Report) -> Table | None:
    """The table with a row for each time, or None if it has that already."""
    across = times_across(table.names)
    rest = [j for j in range(len(table.names)) if j not in across]
    if not across:
        return None
    heads, body = [table.names[j] for j in across], table.cells[:, across]
    if heads[0] in ("1", "01"):
        heads = [f"{'Q' if len(heads) == 4 else 'M'}{head}" for head in heads]
    if times.is_month(heads[0]):
        side = next((j for j in rest if is_year(table.cells[0, j])), None)
        if side is None:
            raise DataError(
                f"The columns are months, but row {table.rows[0]} has no year. Add a column of "
                "years."
            )
    elif rest and is_year(heads[0]) and times.is_month(table.cells[0, rest[0]]):
        side = rest[0]
    else:
        report.add("The times run along the header, so each row was read as a series.")
        names = ["", *(table.cells[:, rest[0]] if rest else [""] * len(body))]
        return Table(
            names, np.column_stack([np.array(heads, object), body.T]), _across(table, heads)
        )
    report.add("The table has a cell for each part of each year, and was read as one series.")
    if others := [quoted(table.label(j)) for j in rest if j != side]:
        report.add(f"Left out of it: {listed(others)}.")
    sides = np.array([cell.removesuffix(".0") + " " for cell in table.cells[:, side]], dtype=object)
    when = np.add.outer(sides, np.array(heads, dtype=object))
    rows = np.array([[f"{row} ({head})" for head in heads] for row in table.rows], dtype=object)
    present = np.array([not numbers.is_missing(cell, missing) for cell in body.flat])
    cells = np.column_stack([when.ravel(), body.ravel()])
    # Months before the first and after the last only fill the rectangle. Others come back as gaps.
    return Table(["", ""], cells[present], rows.ravel()[present])


def _across(table: Table, heads: list[str]) -> np.ndarray:
    """What messages give as the row, when each of ours was a column of the file."""
    return np.array([f"{table.rows[0]} or below, under {quoted(head)}," for head in heads], object)


def is_year(cell: str) -> bool:
    cell = cell.removesuffix(".0")
    return len(cell) == 4 and cell.isascii() and cell.isdigit() and "1000" <= cell < "3000"

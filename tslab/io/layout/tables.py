"""From a grid to the one table that was asked for."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from tslab.core.errors import DataError
from tslab.io.files import Grid
from tslab.io.layout import body, long, running, spaced, stacked, wide
from tslab.io.layout.page import Page, page_of
from tslab.io.layout.stacked import Part
from tslab.io.layout.table import Table
from tslab.io.report import Report


def pick_table(
    grid: Grid,
    missing: Collection[str],
    time_columns: Callable[[Table], list[int]],
    report: Report,
    *,
    number: int | None,
    header: int | None,
    where: Mapping[Any, list[Any]],
    columns_wanted: bool,
) -> Table:
    """The table with this number, under the names in row `header`, with the rows that match."""
    page = page_of(grid, missing)
    if header is not None and header not in page.rows:
        raise DataError(f"Row {header} cannot be the header: it is empty, or left out.")
    run = None if header else running.as_one_series(page, report, columns_wanted=columns_wanted)
    pages = [page] if run else stacked.by_heading(page)
    if header is not None and number is None:  # the header says which table is meant
        pages = [each for each in pages if header in each.rows]
    parts = [Part(run, "")] if run else _parts(pages, header, time_columns)

    def matches(table: Table) -> bool:
        try:
            long.matching(table, where)
        except DataError:
            return False
        return True

    part = stacked.choose(parts, number, matches)
    if isinstance(part.table, DataError):
        raise part.table
    if len(parts) > 1:
        report.add(f"Read table {parts.index(part) + 1} of {len(parts)}: {part.about}.")
    report.notes += part.report.notes
    report.doubts += part.report.doubts
    return long.matching(wide.with_split_labels(part.table), where) if where else part.table


def _parts(
    pages: list[Page], header: int | None, time_columns: Callable[[Table], list[int]]
) -> list[Part]:
    parts, names = [], [""]
    for each in pages:
        report, rows = Report(), f"rows {each.rows[0]} to {each.rows[-1]}"
        try:
            each = each.trimmed() if each.lines is None else spaced.aligned(each.trimmed(), report)
            table = body.find_table(each, header if header in each.rows else None, report)
            if not any(table.names) and len(names) == len(table.names):
                table = replace(table, names=names)  # one header serves them all
            names = table.names
            if len(pages) > 1:
                rows = f"rows {table.rows[0]} to {table.rows[-1]}{stacked.title(each, table)}"
            parts += stacked.by_times(Part(table, rows, report), time_columns(table))
        except DataError as error:  # which matters only if this is the table that is wanted
            parts.append(Part(error, rows))
    return parts

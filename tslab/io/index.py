"""The index that the columns of the time spell out."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.dates import as_times, describe, find_calendar
from tslab.core.dates.text import convert
from tslab.core.errors import DataError
from tslab.io import axis, numbers, times
from tslab.io.layout.table import Table, is_year, words_of
from tslab.io.report import Report, quoted

# Dates as counts: what they are, their origin, a unit, how many of it make 1, and their range.
_COUNTS = (
    ("a spreadsheet's day numbers", "1899-12-30", "s", 86_400, (10_000, 80_000)),  # 1927 to 2119
    ("seconds since 1970, in UTC", "unix", "ms", 1000, (1e8, 4e9)),  # 1973 to 2096
    ("milliseconds since 1970, in UTC", "unix", "ms", 1, (1e11, 4e12)),
)


def read_times(
    table: Table,
    columns: Sequence[int],
    report: Report,
    *,
    dayfirst: bool | None,
    date_format: str | None,
) -> pd.Index:
    """The time of each row, as dates or as numbers."""
    if date_format is None and not axis.are_dotted_quarters(table.cells[:, columns[0]]):
        table = _with_bare_times(table, columns, report)
    periods = axis.periods_in(table, columns[1]) if len(columns) == 2 else 0
    if periods not in (0, 4, 12):
        starts = read_times(table, columns[:1], report, dayfirst=dayfirst, date_format=date_format)
        name = quoted(table.label(columns[1]))
        report.add(f"Each {name} is one of {periods}, and is dated by its start.")
        before = table.cells[:, columns[1]].astype(int) - 1
        if isinstance(starts, pd.DatetimeIndex):
            return starts + pd.to_timedelta(before * 86_400 // periods, "s")
        return starts + before / periods
    if len(columns) > 1:
        cells = _joined(table, columns, literal=date_format is not None)
        return times.DateColumn(cells, table.rows, report).read(dayfirst, date_format)
    j = columns[0]
    cells = table.cells[:, j]
    if date_format is None and len(cells) > 1 and all(map(axis.is_financial_year, cells)):
        report.add(f"Each year is dated by its start: {quoted(cells[0])} is {cells[0][:4]}.")
        return pd.Index([int(cell[:4]) for cell in cells])
    if date_format is None and axis.are_dotted_quarters(cells):
        report.add(f"The times are quarters: {quoted(cells[0])} is Q{cells[0][-1]}.")
        cells = np.array([f"{cell[:4]} Q{cell[-1]}" for cell in cells], dtype=object)
    elif date_format is None and axis.mostly(table, j, numbers.is_number):
        if (date_format := axis.compact_format(cells)) is None:
            return _numeric(table, j, report)
        cells = np.array([cell.removesuffix(".0") for cell in cells], dtype=object)
        if date_format == "%Y.%m":  # a spreadsheet shortens October, 2020.10, to 2020.1
            cells = np.array([re.sub(r"\.1$", ".10", cell) for cell in cells], dtype=object)
    return times.DateColumn(cells, table.rows, report).read(dayfirst, date_format)


def _with_bare_times(table: Table, columns: Sequence[int], report: Report) -> Table:
    """The table, among whose times "2023*" is 2023."""
    for j in columns:
        examples = numbers.by_shape(table.cells[:, j])[1]
        if flagged := [cell for cell in examples if times.bare(cell) != cell]:
            written, read = quoted(flagged[0]), quoted(times.bare(flagged[0]))
            report.add(f"Times such as {written} were read like {read}.")
            table = replace(table, cells=table.cells.copy())
            table.cells[:, j] = [times.bare(cell) for cell in table.cells[:, j]]
    return table


def _numeric(table: Table, j: int, report: Report) -> pd.Index:
    cells = table.cells[:, j]
    column = numbers.Column(table.label(j), cells, table.rows, ("",))
    if column.share < 1 or not column.present.all():
        at = next(i for i, cell in enumerate(cells) if not numbers.is_number(cell))
        row = table.rows[at]
        raise DataError(
            f"Row {row} has {quoted(cells[at])} where its time should be. Correct it, or leave "
            f"the row out with skip={row}."
        )
    values = column.values(column.decimal)
    if (found := _counted_dates(values, words_of(table.names[j]), report)) is not None:
        return found
    whole = (values == np.round(values)).all() and np.abs(values).max() < 2**53
    if not whole:
        return _decimal_years(values, report)
    index = pd.Index(values.astype(np.int64))
    if axis.are_short_dates(table, j) and _is_no_count(index):
        dashed = np.array([f"{c[4:]}-{c[2:4]}-{c[:2]}" for c in cells], dtype=object)
        return times.DateColumn(dashed, table.rows, report).read(True, None)
    if isinstance(found := as_times(index), pd.DatetimeIndex) and _is_no_count(index):
        report.add(f"The times are dates: {index[0]} was read as {describe(found[0])}.")
        return found
    return index


def _is_no_count(index: pd.Index) -> bool:
    """Whether it jumps, as 20244 does to 20251, or else begins with a recent year."""
    return len(set(np.diff(index.unique()))) > 1 or "19" <= str(index[0]) < "21"


def _decimal_years(values: np.ndarray, report: Report) -> pd.Index:
    """The months, quarters or days that they stand for, or else the numbers themselves."""
    distinct = np.unique(values)
    if len(distinct) < 3 or not 1000 < distinct[0] < distinct[-1] < 3000:
        return pd.Index(values)
    try:
        season = find_calendar(pd.Index(distinct), "x", missing=True).season
    except DataError:
        season, even = None, axis.evened(values)
        values = values if even is None else even
    years = np.floor(values).astype(np.int64)
    starts = (years - 1970).astype("M8[Y]")
    unit: Any
    if season in (4, 12):
        parts, unit = (values - years) * season, np.timedelta64(12 // season, "M")
    elif abs(np.sort(np.diff(distinct))[: len(distinct) * 19 // 20].mean() * 365 - 1) < 0.04:
        lengths = ((starts + 1).astype("M8[D]") - starts).astype(int)
        parts, unit = (values - years) * lengths, np.timedelta64(1, "D")
    else:
        return pd.Index(values)
    # Some files give the start of each part, rounded up or down, and others its middle.
    at_start = np.mean(np.abs(parts - np.round(parts))) < 0.25
    found = pd.DatetimeIndex(starts + np.floor(parts + at_start / 2).astype(int) * unit)
    if found.nunique() < len(distinct):
        return pd.Index(values)
    report.add(f"The times are decimal years: {values[0]:.10g} was read as {describe(found[0])}.")
    return found.as_unit("us")


def _counted_dates(values: np.ndarray, name: str, report: Report) -> pd.DatetimeIndex | None:
    """The dates, if a column that is named for them counts days or seconds from an origin."""
    if not re.search(r"\b(date|datum|fecha|month|datetime|timestamp|unix)\b", name):
        return None
    for what, origin, unit, size, (low, high) in _COUNTS:
        if low <= values.min() and values.max() < high:
            found = pd.to_datetime(np.round(values * size), unit=unit, origin=origin)
            report.add(
                f"The dates are {what}: {values[0]:.15g} was read as {describe(found[0])}.",
                doubt=True,
            )
            return found
    return None


def _joined(table: Table, columns: Sequence[int], *, literal: bool) -> np.ndarray:
    """The parts of each date as one text, with the year first."""
    parts = [pd.Series(table.cells[:, j], dtype=object).str.removesuffix(".0") for j in columns]
    # Printed tables give the year only where it changes.
    text = parts[0].where(parts[0] != "").ffill().fillna("")
    if not literal:
        text = text.str.replace(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", regex=True)
    for position, (j, cells) in enumerate(zip(columns[1:], parts[1:], strict=True)):
        part = None if literal else axis.part_of(table, j)
        if literal:
            text = text + " " + cells
        elif position and [j] == axis.minutes_after(table, columns[position]):
            text = text.str.removesuffix("00") + cells.str.zfill(2)
        elif position == 0 and is_year(text[0]) and _counts_days(part, cells):
            days = convert((text + " " + cells).to_numpy(object), "%Y %j")
            wrong = days.isna() | (days.year != pd.to_numeric(text, errors="coerce"))
            text = (text + " day " + cells).where(wrong, days.strftime("%Y-%m-%d"))
        elif axis.is_dotted_clock(table, j) or axis.is_bare_clock(table, j) or part == "hour":
            text = text + " " + _clock(cells)
        else:
            quarters = part == "quarter" or (not (part or position) and set(cells) == set("1234"))
            letter = "Q" if quarters else "W" if part == "week" else ""
            cells = cells.map(lambda cell: axis.SEASONS.get(cell, cell))
            text = text + " " + cells.str.replace(r"^(\d+)$", letter + r"\1", regex=True)
    return text.to_numpy(object)


def _counts_days(part: str | None, cells: pd.Series) -> bool:
    """Whether the column after the years is the day of the year."""
    late = part is None and pd.to_numeric(cells, errors="coerce").max() > 53
    return part in ("day", "day of year") or bool(late)


def _clock(cells: pd.Series) -> pd.Series:
    """From 18, 1830, 18.30 or 18.30.00 to a time with colons."""
    if cells.str.fullmatch(r"\d+").all():
        digits = cells.str.zfill(4) if cells.str.len().max() > 2 else cells.str.zfill(2) + "00"
        return digits.str[:2] + ":" + digits.str[2:]
    return cells.str.replace(".", ":", regex=False)

"""Which columns of a table tell the time, and the times that they tell."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from tslab.core.dates import describe
from tslab.core.errors import DataError
from tslab.io import numbers, times
from tslab.io.layout import TIME_NAMES, Table, words_of
from tslab.io.report import Report, listed, quoted
from tslab.io.wide import is_year

_PARTS = {
    "year": "year|yr|yyyy|jahr|année|annee|año|ano|anno|jaar",
    "quarter": "quarter|qtr|q|quartal|trimestre",
    "month": "month|mon|mo|mm|monat|mois|mes|mês|mese|maand",
    "week": "week|wk",
    "day": "day|dd|tag|jour|día|dia|giorno|dag",
    "hour": "hour|hr",
}
# Dates as counts: what they are, their origin, a unit, how many of it make 1, and their range.
_COUNTS = (
    ("a spreadsheet's day numbers", "1899-12-30", "s", 86_400, (10_000, 80_000)),  # 1927 to 2119
    ("seconds since 1970, in UTC", "unix", "ms", 1000, (1e8, 4e9)),  # 1973 to 2096
    ("milliseconds since 1970, in UTC", "unix", "ms", 1, (1e11, 4e12)),
)
_SAMPLE = 50


def time_columns(table: Table, report: Report) -> list[int]:
    """The columns that make up the time: none, one, or parts such as a year and a month."""
    columns = range(len(table.names))
    dated = [j for j in columns if _mostly(table, j, _is_date)]
    if len(dated) > 1:
        report.add(
            f"{listed(quoted(table.label(j)) for j in dated)} all hold dates, and the first was "
            f"used. To change that, give date={quoted(table.label(dated[1]))}.",
            doubt=True,
        )
    if dated:
        return [dated[0], *[j for j in columns if _is_time_of_day(table, j, dated[0])][:1]]
    if len(table.names) == 1:
        return []
    if parts := _parts(table):
        return parts
    named = [j for j in columns if TIME_NAMES.fullmatch(words_of(table.names[j]))]
    if named:
        return named[:1]
    hinted = [j for j in columns if TIME_NAMES.search(words_of(table.names[j]))]
    for j in [*hinted, 0]:
        if _counts_time(table, j) or _mostly(table, j, _is_financial_year):
            report.add(
                f"Took {quoted(table.label(j))} as the time, since it runs in even steps. If it "
                "is a series, give date=False."
            )
            return [j]
    return []


def _is_time_of_day(table: Table, j: int, dates: int) -> bool:
    """Whether it holds clock times, or hours that tell apart the rows of one date."""
    days = table.cells[:_SAMPLE, dates]
    hours = _part(table, j) == "hour" and len(set(days)) <= len(days) / 2
    return hours or _mostly(table, j, times.is_clock)


def _is_financial_year(cell: str) -> bool:
    """Such as 2019/20."""
    match = re.fullmatch(r"([12]\d{3})[-–/](\d\d|\d{4})", cell)
    return bool(match and str(int(match[1]) + 1).endswith(match[2]))


def _is_date(cell: str) -> bool:
    partial = times.is_month(cell) or times.is_clock(cell)
    return not numbers.is_number(cell) and not partial and times.is_time(cell)


def _mostly(table: Table, j: int, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in table.cells[:_SAMPLE, j] if cell]
    return 2 * sum(map(test, cells)) > len(cells)


def _part(table: Table, j: int) -> str | None:
    """What part of a date the column is, by its name or else by its cells."""
    if _mostly(table, j, times.is_month):
        return "month"
    name = words_of(table.names[j])
    return next((part for part, names in _PARTS.items() if re.fullmatch(names, name)), None)


def _parts(table: Table) -> list[int]:
    """The column of years and those that divide them, from the longest unit down."""
    found: dict[str | None, int] = {}
    for j in range(len(table.names)):
        found.setdefault(_part(table, j), j)
    if "year" not in found:
        years = [j for j in (0, 1) if _mostly(table, j, is_year) and _may_be_year(table, j)]
        if not years or not ("month" in found or _cycles(table, years[0])):
            return []
        found["year"] = years[0]
    within = next((part for part in ("month", "quarter", "week") if part in found), None)
    if within is None:
        year = found["year"]
        return [year, year + 1] if _cycles(table, year) else [year]
    finer = ["day", "hour"] if within == "month" and "day" in found else []
    return [found[part] for part in ("year", within, *finer) if part in found]


def _may_be_year(table: Table, j: int) -> bool:
    """Values between 1000 and 3000 look like years too, but do not repeat."""
    return not table.names[j] or len(set(table.cells[:4, j])) <= 2


def _cycles(table: Table, year: int) -> bool:
    """Whether the column after the years counts 1, 2, ... within each, up to 4 or 12."""
    if year + 2 >= len(table.names) or len(set(table.cells[:_SAMPLE, year])) > _SAMPLE / 3:
        return False
    counts = pd.to_numeric(table.cells[:_SAMPLE, year + 1], errors="coerce")
    top = counts.max()
    return top in (4, 12) and set(np.diff(counts) % top) in ({1}, {top - 1})


def _counts_time(table: Table, j: int) -> bool:
    """Whether the column holds years, dates without separators, or numbers in even steps."""
    cells = table.cells[:2000, j]
    if len(cells) < 3 or not _mostly(table, j, numbers.is_number):
        return False
    if _are_dotted_quarters(cells):
        return True
    if _compact_format(cells) is not None and len(set(cells)) > 0.9 * len(cells):
        steps = np.diff(pd.to_numeric(cells, errors="coerce"))
        # Amounts may look like 202001 too, but do not mostly follow each other within a week.
        if "." not in cells[0] and (np.abs(steps) <= 7).mean() > 0.5:
            return True
    values = pd.to_numeric(np.array([cell.replace(",", ".") for cell in cells]), errors="coerce")
    values = values[np.abs(values) < 1e18]
    steps = np.diff(values)
    if len(steps) < 2 or (usual := np.sort(steps)[len(steps) // 2]) == 0:
        return False
    ratios = steps / usual
    if values.min() >= 1000 and values.max() < 3000 and np.abs(steps).min() <= 1:
        # Years may be rounded, missing or out of order, which the later steps deal with.
        steps = np.diff(np.unique(values))
        even = np.mean(np.abs(steps / steps.min() - 1) < 0.2) >= 0.5
        return bool(even and steps.min() <= 1 and np.mean(ratios > 0) > 0.75)
    whole = np.abs(ratios - np.round(ratios)).max() < 0.02
    return bool(whole and ratios.min() > 0.5 and np.mean(ratios < 1.5) >= 0.75)


def read_times(
    table: Table,
    columns: Sequence[int],
    report: Report,
    *,
    dayfirst: bool | None,
    date_format: str | None,
) -> pd.Index:
    """The time of each row, as dates or as numbers."""
    if len(columns) > 1:
        cells = _joined(table, columns, literal=date_format is not None)
        return times.DateColumn(cells, table.rows, report).read(dayfirst, date_format)
    j = columns[0]
    cells = table.cells[:, j]
    if date_format is None and len(cells) > 1 and all(map(_is_financial_year, cells)):
        report.add(f"Each year is dated by its start: {quoted(cells[0])} is {cells[0][:4]}.")
        return pd.Index([int(cell[:4]) for cell in cells])
    if date_format is None and _are_dotted_quarters(cells):
        report.add(f"The times are quarters: {quoted(cells[0])} is Q{cells[0][-1]}.")
        cells = np.array([cell.replace(".", " Q") for cell in cells], dtype=object)
    elif date_format is None and _mostly(table, j, numbers.is_number):
        if (date_format := _compact_format(cells)) is None:
            return _numeric(table, j, report)
        cells = np.array([cell.removesuffix(".0") for cell in cells], dtype=object)
        if date_format == "%Y.%m":  # a spreadsheet shortens October, 2020.10, to 2020.1
            cells = np.array([re.sub(r"\.1$", ".10", cell) for cell in cells], dtype=object)
    return times.DateColumn(cells, table.rows, report).read(dayfirst, date_format)


def _are_dotted_quarters(cells: np.ndarray) -> bool:
    """Such as 2020.3, 2020.4, 2021.1."""
    dotted = all(re.fullmatch(r"[12]\d{3}\.[1-4]", cell) for cell in cells)
    return dotted and len({cell[-1] for cell in cells}) == 4


def _compact_format(cells: np.ndarray) -> str | None:
    """The format of dates that look like numbers, such as 202001, 20200131 and 01.2020."""
    year, month, day = r"(1[6-9]|2[01])\d\d", "(0[1-9]|1[012])", "(0[1-9]|[12][0-9]|3[01])"
    shapes = {"%Y%m": year + month, "%Y%m%d": year + month + day, "%m.%Y": rf"{month}\.{year}"}
    shapes["%Y.%m"] = rf"{year}\.({month}|1)"
    sample = [cell.removesuffix(".0") for cell in cells[:_SAMPLE]]
    for form, shape in shapes.items():
        if sum(bool(re.fullmatch(shape, cell)) for cell in sample) > 0.9 * len(sample):
            return form
    return None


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
    return pd.Index(values.astype(np.int64) if whole else values)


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
    parts = []
    for position, j in enumerate(columns):
        cells = pd.Series(table.cells[:, j], dtype=object).str.removesuffix(".0")
        if position == 0:  # printed tables give the year only where it changes
            cells = cells.where(cells != "").ffill().fillna("")
        elif not literal:
            part = _part(table, j)
            if part is None and position == 1 and set(cells) == set("1234"):
                part = "quarter"
            counted = {"quarter": r"Q\1", "week": r"W\1", "hour": r"\1:00"}.get(part or "", r"\1")
            cells = cells.str.replace(r"^(\d+)$", counted, regex=True)
        parts.append(cells.to_numpy(object))
    return np.array([" ".join(row) for row in zip(*parts, strict=True)], dtype=object)

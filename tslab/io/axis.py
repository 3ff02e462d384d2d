"""Which columns of a table tell the time."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from tslab.core.dates import as_times
from tslab.core.dates.text import MONTHS, convert
from tslab.io import numbers, times
from tslab.io.layout.table import TIME_NAMES, Table, is_year, words_of
from tslab.io.report import Report, listed, quoted

_PARTS = {
    "year": "year|yr|yy|yyyy|jahr|année|annee|año|ano|anno|jaar",
    "quarter": "quarter|qtr|q|quartal|trimestre",
    "month": "month|mon|mo|mm|monat|mois|mes|mês|mese|maand",
    "week": "week|wk",
    "day": "day|dd|dy|tag|jour|día|dia|giorno|dag",
    "day of year": "doy|day ?of ?(the )?year|[yj]day|julian( day)?",
    "hour": "hours?|hr|hh|hour ending|stunde|heure|hora|uur",
}
_YEAR, _MONTH, _DAY = r"(1[6-9]|2[01])\d\d", "(0[1-9]|1[012])", "(0[1-9]|[12][0-9]|3[01])"
_COMPACT = {  # dates that look like numbers
    "%Y%m": _YEAR + _MONTH,
    "%Y%m%d": _YEAR + _MONTH + _DAY,
    "%Y%m%d%H": _YEAR + _MONTH + _DAY + r"([01]\d|2[0-3])",
    "%Y%m%d%H%M": _YEAR + _MONTH + _DAY + r"([01]\d|2[0-3])[0-5]\d",
    "%m.%Y": rf"{_MONTH}\.{_YEAR}",
    "%Y.%m": rf"{_YEAR}\.({_MONTH}|1)",
}
# Three months that overlap, such as DJF, by the one in the middle.
SEASONS = {"DJFMAMJJASONDJ"[i : i + 3]: month for i, month in enumerate(MONTHS)}
_SAMPLE = 50


def time_columns(table: Table, report: Report) -> list[int]:
    """The columns that make up the time: none, one, or parts such as a year and a month."""
    columns = range(len(table.names))
    dated = [j for j in columns if mostly(table, j, _is_date) and not is_dotted_clock(table, j)]
    # A date that never changes is that of a release, unless nothing else tells the time.
    changing = [j for j in dated if (table.cells[:, j] != table.cells[0, j]).any()]
    if len(changing) > 1:
        report.add(
            f"{listed(quoted(table.label(j)) for j in changing)} all hold dates, and the first "
            f"was used. To change that, give date={_name(table, changing[1])}.",
            doubt=True,
        )
    if changing or (dated and len(_with_time_of_day(table, dated[0])) > 1):
        return _with_time_of_day(table, (changing or dated)[0])
    if len(table.names) == 1:
        return dated
    named = [j for j in columns if TIME_NAMES.fullmatch(words_of(table.names[j]))]
    days = [j for j in columns if _holds_compact_dates(table, j, ("%Y%m%d",))]
    parts = _parts(table)
    if parts and not (days and len(parts) < 3):
        return parts
    if days and (days[0] in named or parts):
        return _with_time_of_day(table, days[0])
    yearless = not days and len({part_of(table, j) for j in named} - {None}) > 1
    if yearless and len(set(table.cells[:, named[0]])) < len(table.cells):
        report.add("The dates have no year, so they were not read as times.", doubt=True)
        return []
    if named and not days:
        return named[:1]
    hinted = [j for j in columns if TIME_NAMES.search(words_of(table.names[j]))]
    labelled = next((j for j in columns if mostly(table, j, numbers.is_number)), 0)
    for j in [*days, *hinted, 0, *columns]:
        alone = j in (*hinted, 0) and (_counts_time(table, j) or _is_year_span(table, j))
        shared = j in (*hinted, labelled) and _repeats_years(table, j)
        short = j in hinted and are_short_dates(table, j)
        if alone or shared or short or _holds_compact_dates(table, j, tuple(_COMPACT)[:4]):
            report.add(
                f"Took {quoted(table.label(j))} as the time, since it runs in even steps. If it "
                "is a series, give date=False."
            )
            return _with_time_of_day(table, j) if j in days else [j]
    return dated[:1]


def _name(table: Table, j: int) -> str:
    """As an option must give it."""
    return repr(table.names[j] if table.names.count(table.names[j]) == 1 else j + 1)


def _with_time_of_day(table: Table, dates: int) -> list[int]:
    """The dates, and any clock times, or hours that tell apart the rows of one date."""
    days = table.cells[:_SAMPLE, dates]
    shared = len(set(days)) <= len(days) / 2 and not times.has_clock(days[0])
    for j in range(len(table.names)):
        if j != dates and (mostly(table, j, times.is_clock) or is_dotted_clock(table, j)):
            return [dates, j]
        if j != dates and shared and (part_of(table, j) == "hour" or is_bare_clock(table, j)):
            return [dates, j, *minutes_after(table, j)]
        if j != dates and shared and periods_in(table, j) in (24, 48, 96, 144, 288):
            return [dates, j]
    return [dates]


def periods_in(table: Table, j: int) -> int:
    """How many parts of a day or a year the column counts, if it is named like "period"."""
    if not re.search(r"\b(period|interval|slot|dekad|fortnight)$", words_of(table.names[j])):
        return 0
    counts = pd.unique(table.cells[:, j])
    if len(counts) > 366 or set(counts) != set(map(str, range(1, len(counts) + 1))):
        return 0
    return 48 if len(counts) == 50 else len(counts)  # half hours, when the clocks go back


def is_dotted_clock(table: Table, j: int) -> bool:
    """Such as 18.00.00, which the minutes or the name tell from a date such as 18.01.04."""
    cells = table.cells[:_SAMPLE, j]
    if not all(re.fullmatch(r"[012]?\d\.[0-5]\d\.[0-5]\d", cell) for cell in cells):
        return False
    return any(".00." in cell for cell in cells) or (j > 0 and _is_named_clock(table, j))


def _is_named_clock(table: Table, j: int) -> bool:
    return words_of(table.names[j]) in ("time", "hhmm", "zeit", "uhrzeit", "tijd", "ora")


def is_bare_clock(table: Table, j: int) -> bool:
    """Such as 18.30 or 1830."""
    pattern = re.compile(r"[012]?\d\.?[0-5]\d|\d\d?")
    return _is_named_clock(table, j) and all(map(pattern.fullmatch, table.cells[:_SAMPLE, j]))


def minutes_after(table: Table, hour: int) -> list[int]:
    """The column after the hours, if it has their minutes. "min" may also be a minimum."""
    name = "".join(table.names[hour + 1 : hour + 2]).casefold()
    if name not in ("minute", "min", "mn", "mm") or hour + 2 >= len(table.names):
        return []
    cells = table.cells[:_SAMPLE, hour + 1]
    repeats = len(set(table.cells[:4, hour])) <= 3 or len(set(cells)) == 1
    return [hour + 1] if repeats and all(re.fullmatch(r"[0-5]?\d", c) for c in cells) else []


def _holds_compact_dates(table: Table, j: int, forms: tuple[str, ...]) -> bool:
    """Amounts may look like 20200131 too, but do not mostly follow each other so closely."""
    cells = table.cells[:, j]
    if not cells[0][:6].isdigit() or (form := compact_format(cells)) not in forms:
        return False
    found = convert(pd.unique(cells[:20_000]), form).dropna().sort_values()
    steps = np.diff(found.to_numpy()) / np.timedelta64(1, "D")
    if len(steps) < 2:
        return len(steps) == 1 and bool(TIME_NAMES.fullmatch(words_of(table.names[j])))
    in_order = np.abs(np.sign(np.diff(_whole(table, j))).sum()) >= min(len(steps), 2000) / 2
    steady = np.mean(np.abs(steps / np.median(steps) - 1) < 0.12) > 0.5
    return bool(steady and np.median(steps) <= 366 and (in_order or len(found) <= len(cells) / 2))


def _whole(table: Table, j: int) -> np.ndarray:
    """The first of its numbers, with 0 for any other cell."""
    found = pd.to_numeric(table.cells[:2000, j], errors="coerce").astype(float)
    return np.where(np.abs(found) < 1e18, found, 0)


def _repeats_years(table: Table, j: int) -> bool:
    """Whether it runs through the same years for each of several series."""
    if not mostly(table, j, is_year):
        return False
    years = _whole(table, j)
    distinct, steps = np.unique(years), np.diff(years)
    if not 3 <= len(distinct) <= len(years) / 2 or np.median(np.diff(distinct)) != 1:
        return False
    return bool(max(np.isin(steps, (0, way)).mean() for way in (1, -1)) >= 2 / 3)


def _is_year_span(table: Table, j: int) -> bool:
    return mostly(table, j, is_financial_year)


def is_financial_year(cell: str) -> bool:
    """Such as 2019/20."""
    match = re.fullmatch(r"([12]\d{3})[-–/](\d\d|\d{4})", cell)
    return bool(match and str(int(match[1]) + 1).endswith(match[2]))


def _is_date(cell: str) -> bool:
    partial = times.is_month(cell) or times.is_clock(cell)
    return not numbers.is_number(cell) and not partial and times.is_time(cell)


def mostly(table: Table, j: int, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in table.cells[:: len(table.cells) // _SAMPLE + 1, j] if cell]
    return 2 * sum(map(test, cells)) > len(cells)


def part_of(table: Table, j: int) -> str | None:
    """What part of a date the column is, by its name or else by its cells."""
    if mostly(table, j, lambda cell: times.is_month(cell) or cell in SEASONS):
        return "month"
    name = words_of(table.names[j])
    return next((part for part, names in _PARTS.items() if re.fullmatch(names, name)), None)


def _parts(table: Table) -> list[int]:
    """The column of years and those that divide them, from the longest unit down."""
    found: dict[str | None, int] = {}
    for j in range(len(table.names)):
        found.setdefault(part_of(table, j), j)
    if "year" not in found:
        years = [j for j in (0, 1) if mostly(table, j, is_year) and _may_be_year(table, j)]
        if not years or not ("month" in found or _unnamed_parts(table, years[0])):
            return []
        found["year"] = years[0]
    within = next((part for part in ("month", "quarter", "week") if part in found), None)
    if within == "month" and "day" in found:
        days = [found["year"], found["month"], found["day"]]
    elif (day := found.get("day of year", None if within else found.get("day"))) is not None:
        if within is None and len(set(table.cells[:4, found["year"]])) > 2:
            return [found["year"]]  # a day for each year, such as that of the first frost
        days = [found["year"], day]
    elif within is None:
        periods = [j for j in range(len(table.names)) if periods_in(table, j) > 1]
        if periods and len(set(table.cells[:, found["year"]])) <= len(table.cells) / 2:
            return [found["year"], periods[0]]
        return [found["year"], *_unnamed_parts(table, found["year"])]
    else:
        return [found["year"], found[within]]
    if "hour" in found:
        return [*days, found["hour"], *minutes_after(table, found["hour"])]
    clocks = [j for j in range(len(table.names)) if mostly(table, j, times.is_clock)]
    repeats = len(set(table.cells[:4, days[-1]])) <= 2
    return days + clocks[:repeats]


def _may_be_year(table: Table, j: int) -> bool:
    """Values between 1000 and 3000 look like years too, but do not repeat."""
    return not table.names[j] or len(set(table.cells[:4, j])) <= 2


def _unnamed_parts(table: Table, year: int) -> list[int]:
    """The columns after the years that count their months and days, or quarters, or days."""
    if _cycles(table, year):
        return [year + 1]
    if year + 2 >= len(table.names) or len(set(table.cells[:4, year])) > 2:
        return []
    first, second = _whole(table, year + 1), _whole(table, year + 2)
    if len(first) < 10 or first.min() < 1:
        return []
    daily = second.min() >= 1 and second.max() <= 31 and np.mean(np.diff(second) == 1) > 0.7
    if first.max() <= 12 and daily and year + 3 < len(table.names):
        return [year + 1, year + 2]
    return [year + 1] if 53 < first.max() <= 366 and np.mean(np.diff(first) == 1) > 0.7 else []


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
    if len(cells) < 3 or not mostly(table, j, numbers.is_number):
        return False
    if are_dotted_quarters(cells):
        return True
    if compact_format(cells) is not None and len(set(cells)) > 0.9 * len(cells):
        steps = np.diff(pd.to_numeric(cells, errors="coerce"))
        # Amounts may look like 202001 too, but do not mostly follow each other within a week.
        if "." not in cells[0] and (np.abs(steps) <= 7).mean() > 0.5:
            return True
    texts = [numbers.unflagged(cell).replace(",", ".") for cell in cells]
    values = pd.to_numeric(np.array(texts), errors="coerce")
    values = values[np.abs(values) < 1e18]
    steps = np.diff(values)
    if len(steps) < 2 or (usual := np.sort(steps)[len(steps) // 2]) == 0:
        return False
    if abs(usual) == 1 and isinstance(as_times(pd.Index(values)), pd.DatetimeIndex):
        return bool(np.mean(steps == usual) > 0.7)  # 20244 for a quarter, 202452 for a week
    ratios = steps / usual
    if values.min() >= 1000 and values.max() < 3000 and np.abs(steps).min() <= 1:
        if (even := evened(values)) is not None and abs(even[1] - even[0]) < 0.01:
            return True
        # Years may be rounded, missing or out of order, which the later steps deal with.
        steps = np.diff(np.unique(values))
        steady = np.mean(np.abs(steps / steps.min() - 1) < 0.2) >= 0.5
        return bool(steady and steps.min() <= 1 and np.mean(ratios > 0) > 0.75)
    whole = np.abs(ratios - np.round(ratios)).max() < 0.02
    return bool(whole and ratios.min() > 0.5 and np.mean(ratios < 1.5) >= 0.75)


def are_short_dates(table: Table, j: int) -> bool:
    """Such as 991231, which only the name of the column tells from an amount."""
    cells = table.cells[:, j]
    named = "date" in words_of(table.names[j]).split() and all(len(cell) == 6 for cell in cells)
    return named and not convert(cells, "%y%m%d").hasnans


def evened(values: np.ndarray) -> np.ndarray | None:
    """The even steps of which these are roundings, as 1991.496 and 1991.500 are of 1/260."""
    even = np.linspace(values[0], values[-1], len(values))
    near = np.abs(values - even).max() < 0.4 * abs(even[1] - even[0])
    return even if near and len(values) >= 20 else None


def are_dotted_quarters(cells: np.ndarray) -> bool:
    """Such as 2020.3, 2020.4, 2021.1, or 2020:4 and 2021:1."""
    if not all(re.fullmatch(r"[12]\d{3}(\.|[-/:]|:0)[1-4]", cell) for cell in cells):
        return False
    years = len({cell[:4] for cell in cells})  # within one, 2020-1 to 2020-4 may be months
    return len({cell[-1] for cell in cells}) == 4 and (years > 1 or cells[0][4] == ".")


def compact_format(cells: np.ndarray) -> str | None:
    """The format of dates that look like numbers, such as 202001, 20200131 and 01.2020."""
    # Each date once, or the first weeks of a year in a long table would pass for its months.
    sample = [cell.removesuffix(".0") for cell in pd.unique(cells[:20_000])[:_SAMPLE]]
    for form, shape in _COMPACT.items():
        if sum(bool(re.fullmatch(shape, cell)) for cell in sample) > 0.9 * len(sample):
            return form
    return None

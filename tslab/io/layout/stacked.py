"""Tell apart the tables of a file that stacks several, and pick one."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from tslab.core.dates.text import form_of
from tslab.core.errors import DataError
from tslab.io import numbers, times
from tslab.io.layout.page import EMPTY, GAP, NUMBER, TIME, WORD, Page
from tslab.io.layout.table import TIME_NAMES, Table, heading_time, times_across, words_of
from tslab.io.report import Report, counted, quoted

_GRAINS = {
    "years": r"[12]\d{3}([ -]?(m ?13|q ?0?5|s ?03|a ?01|annual.*|year|total|average))?",
    "quarters": r".*(?<![a-z])(q|qtr|quarter)(?![a-z]).*",
    "half years": r"\d{4}[ -]?[hs] ?0?[12]",
    "months": r"[12]\d{3}(0[1-9]|1[012])",
    "days": r"[12]\d{3}[01]\d[0-3]\d",
}
_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class Part:
    """One of a file's tables, or the reason why it cannot be read, and how to describe it."""

    table: Table | DataError
    about: str
    report: Report = field(default_factory=Report)


def choose(parts: list[Part], number: int | None, suits: Callable[[Table], bool]) -> Part:
    """The table with this number, or else the only one, or the only one that suits."""
    if number is not None and number <= len(parts):
        return parts[number - 1]
    if number is None:
        suited = (p for p in parts if isinstance(p.table, Table) and suits(p.table))
        if len(left := parts if len(parts) == 1 else list(suited)) == 1:
            return left[0]
    if len(parts) == 1:
        raise DataError(f"There is no table {number}: the file holds only one.")
    choices = [f"table={k} for {part.about}" for k, part in enumerate(parts[:_MOST_LISTED], 1)]
    raise DataError(
        f"{f'There is no table {number}. ' * (number is not None)}The file holds "
        f"{counted(len(parts), 'table')}. Give {'; '.join(choices)}"
        f"{'; and so on' * (len(parts) > _MOST_LISTED)}."
    )


def by_heading(page: Page) -> list[Page]:
    """The page cut before each title or header that starts another table."""
    runs = list(_runs(page))
    cuts, seen = [0], {page.text(i) for i in range(runs[0][0] if len(runs) > 1 else 0)}
    for before, run in pairwise(runs):
        between = {page.text(i): i for i in range(before[-1] + 1, run[0])}
        width, earlier = (
            np.count_nonzero(page.cells[rows], axis=1).max() for rows in (run, before)
        )
        headed = any(text in seen or _is_header(page, i, width) for text, i in between.items())
        reshaped = page.lines is None and width != earlier
        if _starts_again(page, before, run) or ((headed or reshaped) and set(between) - seen):
            cuts.append(before[-1] + 1)
            seen = set(between)
    return [page.with_rows(slice(*ends)) for ends in pairwise([*cuts, len(page.rows)])]


def _is_header(page: Page, i: int, width: int) -> bool:
    """Whether it names the columns. With spaces, a remark may have as many words by chance."""
    if not max(width - 1, 2) <= len(set(page.cells[i]) - {""}) <= width:
        return False
    timed = any(TIME_NAMES.fullmatch(words_of(cell)) for cell in page.cells[i])
    return page.lines is None or timed or bool(re.search(r"  |\t", page.lines[page.rows[i] - 1]))


def title(page: Page, table: Table) -> str:
    """What the rows above a table call it, to follow its rows in a message."""
    above = page.with_rows(page.rows < table.rows[0])
    names = " ".join(filter(None, table.names))
    texts = [text for i in range(len(above.rows)) if (text := above.text(i)) != names]
    titles = [match[1] for text in texts if (match := re.match(r"(?i).{,8}title:? (.+)", text))]
    return "".join(f" ({quoted(text)})" for text in (titles or texts or [names])[-1:] if text)


def _runs(page: Page) -> Iterator[np.ndarray]:
    """The rows of data in each stretch that no title or header interrupts."""
    values, dates, words = page.count(NUMBER, GAP), page.count(TIME), page.count(WORD)
    lead = page.kinds[np.arange(len(values)), (page.kinds != EMPTY).argmax(axis=1)]
    text = (values == 0) & (dates == 0)
    fresh = np.r_[True, text[:-1] | (np.diff(page.rows) > 1)] & (lead == WORD) & (values >= 3)
    across = np.zeros(len(text), bool)
    for i in np.flatnonzero(fresh | ((values == 0) & (dates >= 3))):
        across[i] = bool(times_across(page.cells[i].tolist()))
    data = (page.count(NUMBER) > 0) & (values + dates >= 2) & ~across
    if page.lines is not None:  # prose, cut into words
        data &= values + dates >= words
    dated = data & ((lead != WORD) | (dates > 0))
    for above, end in pairwise([-1, *np.flatnonzero(text | across).tolist(), len(text)]):
        if not len(rows := above + 1 + np.flatnonzero(data[above + 1 : end])):
            continue
        if above >= 0 and across[above] and data[above + 1]:
            yield rows
        elif dated[rows].sum() >= 2:
            yield rows[dated[rows]]
        elif above >= 0 and len(rows) >= 2:  # labels come first, and then years
            pairs = zip(page.cells[above], page.cells[rows[0]], strict=True)
            if any(TIME_NAMES.fullmatch(words_of(a)) and re.match(r"\d{4}", b) for a, b in pairs):
                yield rows


def _starts_again(page: Page, before: np.ndarray, run: np.ndarray) -> bool:
    """Whether it has a time, with the same labels, that the run before it had."""
    lead = int((page.kinds[run[0]] != EMPTY).argmax())
    if page.kinds[run[0], lead] == NUMBER and not re.match(r"\d{4}|1$", page.cells[run[0], lead]):
        return False
    same = page.cells[before[0], lead:] == page.cells[before[:2][-1], lead:]
    leading = range(lead, lead + int(np.argmin(same)) + 1)  # such as the year and the month
    columns = sorted({*leading, *np.flatnonzero(np.isin(page.kinds[run[0]], (TIME, WORD)))})
    earlier = page.cells[before][:, columns]
    return any((earlier == page.cells[i, columns]).all(axis=1).any() for i in run[[0, -1]])


def by_times(part: Part, when: list[int]) -> list[Part]:
    """A table for each kind of time, such as years and quarters, or for each run of times."""
    table = part.table
    assert isinstance(table, Table)
    if times_across(table.names):
        tables = _by_grain_across(table)
    else:
        splits = (split(table, when) for split in (_by_side, _by_grain, _by_start) if when)
        tables = next(filter(None, splits), [])
    return [replace(part, table=each, about=about) for about, each in tables] or [part]


def _grain(text: str) -> str | None:
    text = numbers.unflagged(text.strip())
    for grain, pattern in _GRAINS.items():
        if re.fullmatch(pattern, text.lower()):
            return grain
    if numbers.is_number(text):
        return "numbers"
    if (form := form_of(text)) is None:
        return None
    return "weeks" if "%V" in form else "days" if "%d" in form or "%" not in form else "months"


def _several(grains: pd.Series) -> list[str]:
    """The kinds of time, if there are several. A lone row is more likely a slip than a table."""
    counts = grains.value_counts()
    found = [grain for grain in grains.dropna().unique() if counts[grain] > 1]
    return found if len(found) > 1 and "numbers" not in counts else []


def _by_grain(table: Table, when: list[int]) -> list[tuple[str, Table]]:
    cells = table.cells[:, when[0]]
    if len(when) == 2 and re.fullmatch(r"\d{4}", cells[0]):
        codes, periods = pd.factorize(table.cells[:, when[1]])
        if not any(map(times.is_month, periods)):
            return []
        examples = [f"2000 {period}" for period in periods]
    elif len(cells[0]) == 6 and cells[0].isdigit() and max(cell[4:] for cell in cells) == "13":
        codes = np.array([cell[4:] in ("13", "") for cell in cells], int)  # a 13th month: the year
        examples = ["200001", "2000"]
    else:
        codes, examples = numbers.by_shape(cells)
    if len(set(kinds := [_grain(example) for example in examples])) == 1:
        return []
    grains, tables = pd.Series(np.array(kinds, object)[codes]), []
    found = _several(grains)
    grains = grains.where(grains.isin(found)).ffill().bfill() if found else grains
    for grain in found:
        each = table.with_rows((grains == grain).to_numpy())
        if grain == "years":
            each.cells[:, when[0]] = [
                re.sub(r"^(\d{4}).*", r"\1", c) for c in each.cells[:, when[0]]
            ]
            each = each.with_columns([j for j in range(len(each.names)) if j not in when[1:]])
        tables.append((f"the {grain}, from row {each.rows[0]}", each))
    return tables


def _by_grain_across(table: Table) -> list[tuple[str, Table]]:
    heads = [heading_time(name) for name in table.names]
    grains = pd.Series([None if times.is_month(h) else _grain(h) for h in heads], dtype=object)
    return [
        (f"the {grain}", table.with_columns([*grains.index[grains.isna() | grains.eq(grain)]]))
        for grain in _several(grains)
    ]


def _by_side(table: Table, when: list[int]) -> list[tuple[str, Table]]:
    """Tables beside each other, each of which begins with its own column of times."""
    name, cells = table.names[when[0]], table.cells
    starts = [j for j, each in enumerate(table.names) if each == name]
    ends = [*starts[1:], len(table.names)]
    if not name or len(starts) < 2 or min(np.subtract(ends, starts)) < 2:
        return []
    if (cells[:, starts] == cells[:, starts[:1]]).all():
        return []
    tables = [table.with_columns(range(*columns)) for columns in zip(starts, ends, strict=True)]
    return [(quoted(t.label(1)), t.with_rows((t.cells != "").any(axis=1))) for t in tables]


def _by_start(table: Table, when: list[int]) -> list[tuple[str, Table]]:
    """Series under each other, with nothing to name them."""
    cells = table.cells
    starts = np.flatnonzero((cells[:, when] == cells[0, when]).all(axis=1))
    ends = [*starts[1:], len(cells)]
    if len(starts) < 2 or (ends - starts).min() < 3:
        return []
    if not (cells[starts + 1][:, when] == cells[1, when]).all():
        return []
    steady = (cells[1 : ends[0]] == cells[0]) | (cells[1 : ends[0]] == "")
    if (steady.all(axis=0) & (cells[starts] != cells[0]).any(axis=0)).any():
        return []  # that column names them
    tables = [table.with_rows(slice(*rows)) for rows in zip(starts, ends, strict=True)]
    if any(len(set(map(tuple, each.cells[:, when]))) < len(each.rows) for each in tables):
        return []
    return [(f"rows {each.rows[0]} to {each.rows[-1]}", each) for each in tables]

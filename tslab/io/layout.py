"""Find the table in a grid: its header and its rows, without titles, totals and notes."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from tslab.core.errors import DataError
from tslab.io import numbers, times
from tslab.io.files import SPACES, Grid
from tslab.io.report import Report, counted, listed, quoted

EMPTY, GAP, NUMBER, TIME, WORD = range(5)  # the kinds of cell; a GAP is a text such as NA

TIME_NAMES = re.compile(
    r"\b(date|datetime|time|timestamp|period|year|yr|quarter|qtr|month|week|day|ds|datum|zeit"
    r"|jahr|monat|quartal|année|annee|mois|fecha|año|mes|anno|mese|ano|jaar|maand)\b|^t$"
)
_TOTAL = re.compile(r"(?i)\W*(grand |sub)?(totals?|sum|summe|gesamt|average|mean|all)\b")
_UNIT = re.compile(r"[(\[].*[)\]]|[^\w\s]+|(?i:in .*|units?|[ymd]{2,4}([-/.][ymd]{2,4})+)")
_MARGIN = 200  # rows at either end, within which the table must begin and end


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of text. A name is empty where the file gives none."""

    names: list[str]
    cells: np.ndarray
    rows: np.ndarray

    def label(self, j: int) -> str:
        return self.names[j] or f"column {j + 1}"

    def find(self, name: str | int, option: str) -> int:
        """The column with this name, in any letter case, or with this number, counted from 1."""
        labels = [self.label(j) for j in range(len(self.names))]
        for tidy in (str, lambda text: " ".join(str(text).casefold().split())):
            found = [j for j, label in enumerate(labels) if tidy(label) == tidy(name)]
            if len(found) == 1:
                return found[0]
            if found:
                raise DataError(
                    f"Columns {listed(j + 1 for j in found)} are all named {quoted(name)}. Choose "
                    f"one by its number, as in {option}={found[0] + 1}."
                )
        if str(name).isdecimal() and 1 <= int(name) <= len(labels):
            return int(name) - 1
        raise DataError(
            f"There is no column {quoted(name)}. The columns are {listed(map(quoted, labels), 20)}."
        )


def words_of(name: str) -> str:
    """A column's name in lower case, with "OrderDate" and "order_date" as two words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).casefold()


def kind(cell: str, missing: Collection[str]) -> int:
    if not cell:
        return EMPTY
    if numbers.is_missing(cell, missing):
        return GAP
    return NUMBER if numbers.is_number(cell) else TIME if times.is_time(cell) else WORD


def find_table(grid: Grid, missing: Collection[str], report: Report) -> Table:
    """The rows that hold data, under the names that head them."""
    filled = grid.cells != ""
    used = filled.any(axis=1)
    cells, rows = grid.cells[used][:, filled.any(axis=0)], grid.rows[used]
    if len(cells) == 0:
        raise DataError("The file is empty.")
    page = _Page(cells, rows, missing)
    header, first = page.top()
    end = page.bottom(first)
    names = [""] * cells.shape[1] if header is None else cells[header].tolist()
    above = [i for i in range(first) if i != header]
    for where, skipped in (("above", above), ("below", list(range(end, len(cells))))):
        if skipped:
            texts = (f"row {rows[i]} ({quoted(' '.join(filter(None, cells[i])))})" for i in skipped)
            # A title's line often holds one number or date, but seldom two in the right places.
            doubt = any(page.may_be_data(i) if i >= end else sum(page.fits(i)) > 1 for i in skipped)
            report.add(f"Left out {where} the data: {listed(texts, 4)}.", doubt=doubt)
    body, rows = cells[first:end], rows[first:end]
    if header is not None and 0 < (again := (body == cells[header]).all(axis=1)).sum() < len(body):
        report.add(f"Left out the header where it is repeated: row {listed(rows[again])}.")
        body, rows = body[~again], rows[~again]
    if grid.sep == SPACES:
        names = _aligned(names, body, rows)
    _refuse_overflow(names, body, rows, page.keys)
    kept = [j for j, name in enumerate(names) if name or (body[:, j] != "").any()]
    return Table([names[j] for j in kept], body[:, kept], rows)


class _Page:
    """A grid with no empty row, and the kind of cell that each column mostly holds."""

    def __init__(self, cells: np.ndarray, rows: np.ndarray, missing: Collection[str]) -> None:
        self.cells, self.rows, self.missing = cells, rows, missing
        n = len(cells)
        sample = sorted({*range(min(n, _MARGIN)), *range(0, n, n // _MARGIN + 1)})
        table = np.array([self.kinds(i) for i in sample])
        table = table[(table == NUMBER).any(axis=1)]
        if len(table) == 0:
            raise DataError(
                f"The file has no numbers. Its last row is {quoted(' '.join(cells[-1]))}."
                ' If its columns ran together, name what parts them, as in sep=";".'
            )
        self.keys: dict[int, int] = {}  # the columns of numbers or of times, and which they are
        for j, column in enumerate(table.T):
            counts = Counter(column.tolist())
            usual = max((TIME, NUMBER, WORD), key=counts.__getitem__)
            if usual != WORD and counts[usual] > 0.05 * len(table):
                self.keys[j] = usual
        if not self.keys:
            self.keys[int(np.argmax((table == NUMBER).sum(axis=0)))] = NUMBER

    def kinds(self, i: int) -> list[int]:
        return [kind(cell, self.missing) for cell in self.cells[i]]

    def fits(self, i: int) -> list[bool]:
        """For each key column, whether row i holds what it should."""
        kinds = self.kinds(i)
        return [kinds[j] in (usual, GAP) for j, usual in self.keys.items()]

    def is_clean(self, i: int) -> bool:
        """Whether it is a row of data beyond doubt."""
        fits = self.fits(i)
        misfits = (self.cells[i, j] for j, fit in zip(self.keys, fits, strict=True) if not fit)
        has_number = NUMBER in self.kinds(i)
        return has_number and fits[0] and sum(fits) >= min(2, len(fits)) and not any(misfits)

    def may_be_data(self, i: int) -> bool:
        """Whether a row below the table is so like data that leaving it out needs a warning."""
        cells = [cell for cell in self.cells[i] if cell]
        spoilt = len(cells) > 1 and cells[0][0].isdigit()
        return len(self.keys) == 1 or spoilt or any(self.fits(i))

    def top(self) -> tuple[int | None, int]:
        """The header, if there is one, and the first row of data."""
        head = range(min(len(self.cells) - 1, _MARGIN))
        for i in head:
            if times_across(self.cells[i].tolist()):
                return i, i + 1 + (NUMBER not in self.kinds(i + 1))  # past a row of units
            if self.is_clean(i):
                break
        # The data begin with the first clean row, or with the half-filled rows just above it.
        clean = next((i for i in head if self.is_clean(i)), len(head))
        first = next((i + 1 for i in reversed(range(clean)) if not any(self.fits(i))), 0)
        if len(self.keys) == 1 and first > 1 and self._is_spoilt_value(first - 1):
            first -= 1
        # The first column often has no name. A row that fills less than the rest is a title.
        named = [j for j in self.keys if j > 0] or list(self.keys)
        full = [i for i in range(first) if all(self.cells[i, named]) and not any(self.fits(i))]
        if not full and first < clean and self._names_are_numbers(clean - 1):
            return clean - 1, clean
        partial = [i for i in range(first)[-1:] if np.count_nonzero(self.cells[i]) > 1]
        return max(full or partial, key=self._merit, default=None), first

    def _is_spoilt_value(self, i: int) -> bool:
        """In a lone column, only its text tells a bad first value from a name under a title."""
        adjacent = self.rows[i] == self.rows[i - 1] + 1 and not any(self.fits(i - 1))
        return adjacent and bool(re.search(r"(?i)\d|^#|^-?inf", self.cells[i, min(self.keys)]))

    def _names_are_numbers(self, i: int) -> bool:
        """Whether it is a header such as "date, 101, 205", which only its first cell gives away."""
        return not re.search(r"\d", self.cells[i, 0]) and not self.fits(i)[0]

    def _merit(self, i: int) -> tuple[float, ...]:
        """How much more a row is like the header than a row of units or of groups."""
        names = [name for name in self.cells[i] if name]
        units = sum(bool(_UNIT.fullmatch(name)) for name in names)
        dated = any(TIME_NAMES.search(words_of(self.cells[i, j])) for j in self.keys)
        return len(set(names)) - units, dated, i

    def bottom(self, first: int) -> int:
        """The row after the last of the data."""
        end, n = len(self.cells), len(self.cells)
        last = next((i for i in reversed(range(first, n)[-_MARGIN:]) if self.is_clean(i)), first)
        while end > first + 1 and self._is_note(end - 1, last):
            end -= 1
        return end

    def _is_note(self, i: int, last: int) -> bool:
        """Whether it is a footnote or a total, where `last` is the last clean row."""
        fits = self.fits(i)
        words = [cell for cell in self.cells[i] if kind(cell, self.missing) == WORD]
        if not any(fits):
            return bool(words) or len(fits) == 1
        if i <= last or not words:
            return False
        if TIME in self.keys.values():
            dated = fits[list(self.keys.values()).index(TIME)]
        else:
            dated = fits[0] and bool(re.fullmatch(r"\d{4}", self.cells[i, min(self.keys)]))
        set_apart = self.rows[i] - self.rows[last] > i - last
        return not dated and (bool(_TOTAL.match(words[0])) or bool(set_apart and sum(fits) == 1))


def times_across(names: list[str]) -> list[int]:
    """The columns that are headed by months, years or dates, if time runs along the header."""
    if sum(map(times.is_month, names)) >= 3:
        return [j for j, name in enumerate(names) if times.is_month(name)]
    if len(names) >= 3 and all(times.is_time(n) and not numbers.is_number(n) for n in names):
        return list(range(len(names)))
    if not names or numbers.is_number(names[0]) or times.is_time(names[0]):
        return []
    dated = [
        j for j, name in enumerate(names) if not numbers.is_number(name) and times.is_time(name)
    ]
    if len(dated) >= 3:
        return dated
    whole = [j for j, name in enumerate(names) if name.isascii() and name.isdigit()]
    values = [int(names[j][:9]) for j in whole]
    if len(values) >= 2 and set(np.diff(values)) in ({1}, {-1}):
        by_month = values in (list(range(1, 5)), list(range(1, 13)))
        if by_month or (min(values) >= 1000 and max(values) < 3000 and len(values) >= 3):
            return whole
    return []


def _aligned(names: list[str], body: np.ndarray, rows: np.ndarray) -> list[str]:
    """With only spaces between cells, an empty cell would shift those after it."""
    counts = (body != "").sum(axis=1)
    uneven = counts != counts[0]
    uneven[-1] &= not times_across(names)  # the year so far
    if uneven.any():
        at = int(np.argmax(uneven))
        raise DataError(
            f"Row {rows[at]} has {counted(int(counts[at]), 'cell')}, but row {rows[0]} has "
            f"{counts[0]}. Write NA for a missing value."
        )
    given = [name for name in names if name and name != "#"]
    if 0 < len(given) == counts[0] - 1:
        given.insert(0, "")  # R leaves its row names unnamed
    given = given if len(given) == counts[0] else []
    return given + [""] * (len(names) - len(given))


def _refuse_overflow(
    names: list[str], body: np.ndarray, rows: np.ndarray, keys: Collection[int]
) -> None:
    """An unquoted 1,234 spills into the next column, and would be read as 1."""
    last = max((j for j, name in enumerate(names) if name), default=max(keys))
    for j in range(last + 1, len(names)):
        for i in np.flatnonzero(body[:, j] != "").tolist():
            if numbers.is_number(body[i, j]):
                raise DataError(
                    f"Row {rows[i]} has {quoted(body[i, j])} beyond the last column. If a number "
                    "there holds the separator, put it in quotes. Otherwise name the column."
                )

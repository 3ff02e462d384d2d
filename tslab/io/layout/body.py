"""Find the table on a page: its rows of data, without titles, metadata, totals and notes."""

import re
from collections.abc import Iterable

import numpy as np

from tslab.core.errors import DataError
from tslab.io import times
from tslab.io.layout import header
from tslab.io.layout.page import EMPTY, GAP, NUMBER, TIME, WORD, Page
from tslab.io.layout.table import Table, times_across
from tslab.io.report import Report, listed, quoted

_TOTAL = re.compile(r"(?i)\W*(grand |sub)?(totals?|sum|summe|gesamt|average|mean|all)\b")
_LIKE_A_DATE = re.compile(r"(1[6-9]|2[01])\d\d(\d\d){0,4}(\.\d+)?")


def find_table(page: Page, given: int | None, report: Report) -> Table:
    """The rows that hold data, under the names that head them, which may be in a `given` row."""
    named = None if given is None else int(np.searchsorted(page.rows, given))
    data = _Data(page, 0 if named is None else named + 1)
    across, first = data.top(named)
    end = data.bottom(first)
    if (named := across if named is None else named) is not None:
        names, heads = header.uncommented(page.cells[named].tolist()), [named]
    else:
        names, heads = header.find_names(page, first, data.keys, data.anchor, dated=data.dated)
    above, below = [i for i in range(first) if i not in heads], range(end, len(page.rows))
    _left_out(page, "above", above, report, any(map(data.may_be_data, above)))
    _left_out(page, "below", below, report, any(map(data.may_be_data_or_total, below)))
    body = page.with_rows(data.inner_rows(first, end, heads, report))
    _refuse_overflow(names, body, max(data.keys))
    filled = np.count_nonzero(body.kinds, axis=0)
    kept = [j for j, name in enumerate(names) if name or filled[j]]
    return Table(names, body.cells, body.rows).with_columns(kept)


def _left_out(page: Page, where: str, rows: Iterable[int], report: Report, doubt: bool) -> None:
    if texts := [f"row {page.rows[i]} ({quoted(page.text(i))})" for i in rows]:
        report.add(f"Left out {where} the data: {listed(texts, 4)}.", doubt=doubt)


class _Data:
    """How like data each row is, from row `start` on.

    Attributes
    ----------
    keys
        The columns that mostly hold numbers, or times.
    anchor, dated
        The key that is most likely the time, and whether its cells look like times.
    fits
        For each row and key, whether the cell is what the column mostly holds, or is missing.
    clean
        For each row, whether it is data beyond doubt.
    """

    def __init__(self, page: Page, start: int) -> None:
        self.page, self.start = page, start
        self.numeric = (page.count(NUMBER) > 0) & (np.arange(len(page.rows)) >= start)
        if not self.numeric.any():
            raise DataError(
                f"The file has no numbers{' below its header' * bool(start)}. Its last row is "
                f"{quoted(page.text(-1))}. If its columns ran together, name what parts them, as "
                'in sep=";".'
            )
        kinds = np.array([TIME, NUMBER, WORD])
        shares = np.array([(page.kinds[self.numeric] == kind).mean(axis=0) for kind in kinds])
        usual = kinds[shares.argmax(axis=0)]
        keys = np.flatnonzero((usual != WORD) & (shares.max(axis=0) > 0.05)).tolist()
        if not keys:
            keys = [int(shares[1].argmax())]
            usual[keys] = NUMBER
        self.keys: list[int] = keys
        self.anchor = next((j for j in keys if usual[j] == TIME), keys[0])
        self.timed = page.kinds[:, self.anchor] == usual[self.anchor]
        cells = page.cells[self.numeric & self.timed, self.anchor]
        self.dated = len(keys) > 1 and (
            usual[self.anchor] == TIME or all(map(_LIKE_A_DATE.fullmatch, cells[1:6]))
        )
        held = page.kinds[:, keys]
        self.fits = (held == usual[keys]) | (held == GAP)
        self.clean = (
            self.numeric
            & self.fits[:, 0]
            & (self.fits.sum(axis=1) >= min(2, len(keys)))
            & (self.fits | (held == EMPTY)).all(axis=1)
        )

    def _is_labelled(self, i: int) -> bool:
        """Whether a word stands where the time should: "Unit", "No. Obs" or "Maximum"."""
        cell = self.page.cells[i, self.anchor]
        return self.dated and self.page.kinds[i, self.anchor] == WORD and not cell[0].isdigit()

    def may_be_data(self, i: int) -> bool:
        """Whether a row above the table is so like data that leaving it out needs a warning."""
        # A title's line often holds one number or date, but seldom two in the right places.
        return i >= self.start and self.fits[i].sum() > 1 and not self._is_labelled(i)

    def may_be_data_or_total(self, i: int) -> bool:
        """The same, for a row below it."""
        cells = self.page.text(i).split() if self.page.lines else self.page.cells[i]
        cells = [cell for cell in cells if cell]
        spoilt = len(cells) > 1 and cells[0][0].isdigit()
        return len(self.keys) == 1 or spoilt or bool(self.fits[i].any())

    def top(self, named: int | None) -> tuple[int | None, int]:
        """The header, if time runs along it, and the first row of data."""
        page, last = self.page, len(self.page.rows) - 1
        clean = self._first_clean()
        runs_down = self.anchor == 0 and page.kinds[clean, 0] == TIME
        if not runs_down or times.is_month(page.cells[clean, 0]):
            for i in range(min(clean + 1, last)) if named is None else [named]:
                if times_across(header.uncommented(page.cells[i].tolist())):
                    units = not self.numeric[i + 1] and i + 1 < last
                    return i, i + 1 + units
        # The data begin with the first clean row, or with the half-filled rows just above it.
        first = clean
        while first > self.start and self.fits[first - 1].any():
            if self._is_labelled(first - 1):
                break
            first -= 1
        if len(self.keys) == 1 and first > max(self.start, 1) and self._is_spoilt_value(first - 1):
            first -= 1
        elif named is None and first < clean and self._names_are_numbers(first, clean):
            first = clean
        return None, first

    def _first_clean(self) -> int:
        """A lone row of numbers above the names, such as a station's position, does not count."""
        page = self.page
        for i in np.flatnonzero(self.clean[:-1]).tolist():
            below = page.kinds[i + 1]
            names = len(self.keys) > 1 and (below[self.keys] == WORD).all()
            same = (page.cells[max(i - 1, 0)] == page.cells[i + 1]).all()
            if not names or same or self.clean[i + 2 : i + 4].sum() < 2:
                return i
        return len(page.rows) - 1 if self.clean[-1] else int(np.argmax(self.numeric))

    def _is_spoilt_value(self, i: int) -> bool:
        """In a lone column, only its text tells a bad first value from a name under a title."""
        page = self.page
        adjacent = page.rows[i] == page.rows[i - 1] + 1 and not self.fits[i - 1].any()
        cell = page.cells[i, self.anchor]
        return adjacent and bool(re.search(r"(?i)^[^#%].*\d|^\d|^#[a-z/0]+[!?]|^-?inf", cell))

    def _names_are_numbers(self, first: int, clean: int) -> bool:
        """Whether the header is like "date, 101, 205", which only its first cell gives away."""
        named = self.keys[1:] or self.keys
        if (self.page.kinds[:first, named] != EMPTY).all(axis=1).any():
            return False
        return not re.search(r"\d", self.page.cells[clean - 1, 0]) and not self.fits[clean - 1, 0]

    def bottom(self, first: int) -> int:
        """The row after the last of the data."""
        end, last = len(self.clean), max([first, *np.flatnonzero(self.clean)[-1:]])
        while end > first + 1 and self._is_note(end - 1, last):
            end -= 1
        return end

    def _is_note(self, i: int, last: int) -> bool:
        """Whether it is a footnote or a total, where `last` is the last clean row."""
        page, fits = self.page, self.fits[i]
        words = page.cells[i, page.kinds[i] == WORD]
        if not fits.any():
            return bool(len(words)) or len(fits) == 1
        if i <= last or not len(words):
            return False
        if self.timed[i] and (
            page.kinds[i, self.anchor] == TIME or re.match(r"\d{4}", page.cells[i, self.anchor])
        ):
            return False
        set_apart = page.rows[i] - page.rows[last] > i - last and fits.sum() == 1
        labelled = self._is_labelled(i) and not re.search(r"\d", page.cells[i, self.anchor])
        return bool(labelled or _TOTAL.match(words[0]) or set_apart)

    def inner_rows(self, first: int, end: int, heads: list[int], report: Report) -> np.ndarray:
        """The rows from first to end, but for repeated headers and for remarks between them."""
        page, rows = self.page, np.arange(first, end)
        again = np.zeros(len(rows), bool)
        for head in heads:
            alike = (page.kinds[rows] == page.kinds[head]).all(axis=1)
            again[alike] |= (page.cells[rows[alike]] == page.cells[head]).all(axis=1)
        if again.any() and not again.all():
            where = listed(page.rows[rows[again]])
            report.add(f"Left out the header where it is repeated: row {where}.")
            rows = rows[~again]
        if self.dated and (self.anchor == 0 or page.kinds[first, self.anchor] == TIME):
            remark = ~self.numeric[rows] & ~self.timed[rows]
            if not remark.all():
                seen = {page.text(i) for i in range(first)}
                doubt = any(page.text(i) not in seen for i in rows[remark])
                _left_out(page, "within", rows[remark], report, doubt)
                rows = rows[~remark]
        return rows


def _refuse_overflow(names: list[str], body: Page, last_key: int) -> None:
    """An unquoted 1,234 spills into the next column, and would be read as 1."""
    last = max((j for j, name in enumerate(names) if name), default=last_key)
    beyond = np.argwhere(body.kinds[:, last + 1 :] == NUMBER)
    if len(beyond) and body.lines is None:
        i, j = beyond[0]
        raise DataError(
            f"Row {body.rows[i]} has {quoted(body.cells[i, last + 1 + j])} beyond the last column. "
            "If a number there holds the separator, put it in quotes. Otherwise name the column."
        )

"""From a column of a file to dates, with the row of anything that is not one."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tslab.core.dates import unevenness
from tslab.core.dates.text import (
    DAY_OR_MONTH,
    MONTHS,
    OFFSET,
    convert,
    convert_plain,
    form_of,
    in_one_run,
    plain,
)
from tslab.core.errors import DataError, ModelError
from tslab.io import numbers
from tslab.io.report import Report, quoted

_END_OF_DAY = re.compile(r"24:00(?<=[ T]24:00)")  # which is 00:00 on the next day
_MOST_SKIPPED = 20  # rows that a message offers to leave out


def bare(cell: str) -> str:
    """A time without its flag or the colon of 2020:01, or the start of "09:00 - 10:00"."""
    if cell[4:5] == ":" and cell[:4].isdigit():
        cell = f"{cell[:4]}-{cell[5:]}"
    start, dash, end = numbers.unflagged(cell).partition(" - ")
    span = dash and len(start) == len(end) and start[:1].isdigit() and end[:1].isdigit()
    return start if span else start + dash + end


def is_month(cell: str) -> bool:
    """Whether it names a month, a quarter or a half of no year in particular."""
    return len(cell) < 15 and plain(numbers.unflagged(cell)) in MONTHS


def is_time(cell: str) -> bool:
    """Whether it is written like a date, a month or a time of day."""
    return form_of(bare(cell)) is not None or is_month(cell) or is_clock(cell)


def is_clock(cell: str) -> bool:
    return bool(re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?", bare(cell)))


def has_clock(cell: str) -> bool:
    return bool(re.search(r"\d:\d\d", cell)) and not re.search(r"\b0?0:00", cell)


def _turns_century(found: pd.DatetimeIndex, form: str) -> bool:
    """Whether years of two digits ran from 68 to 69, where strptime goes back a century."""
    return "%y" in form and bool(np.abs(np.diff(found.year)).max(initial=0) > 50)


@dataclass(frozen=True, eq=False)
class DateColumn:
    """The text of the dates, and where it came from."""

    cells: np.ndarray
    rows: np.ndarray
    report: Report

    def read(self, dayfirst: bool | None, date_format: str | None) -> pd.DatetimeIndex:
        """The dates, all of which must be written like the first."""
        if date_format is None and _END_OF_DAY.search("\n".join(self.cells)):
            cells = np.array([_END_OF_DAY.sub("00:00", cell) for cell in self.cells], dtype=object)
            found = replace(self, cells=cells).read(dayfirst, None)
            return found + pd.to_timedelta((cells != self.cells).astype(int), "D")
        if date_format is not None:
            try:
                found = self._complete(convert(self.cells, date_format))
                return in_one_run(found) if _turns_century(found, date_format) else found
            except (ValueError, re.error) as error:
                if isinstance(error, DataError):
                    raise
                raise ModelError(f"date_format cannot be used: {error}") from None
        form = form_of(self.cells[0])
        if form is None:
            raise self._unreadable(0)
        if form == "ISO8601":
            return self._complete(self._iso())
        if form in DAY_OR_MONTH:
            found = self._day_or_month(form, dayfirst)
        else:
            found = self._complete(convert_plain(self.cells, form))
        if "%y" in form:
            self.report.add(
                f"The years have two digits, and were read as {found.year.min()} to "
                f"{found.year.max()}.",
                doubt=True,
            )
        return found

    def _iso(self) -> pd.DatetimeIndex:
        # pandas would read a year's total, "2020", as the first of January.
        cells = np.where([len(cell) < 8 for cell in self.cells], "", self.cells)
        if cells[0].endswith(" UTC"):
            cells = np.array([cell.replace(" UTC", "Z") for cell in cells], dtype=object)
        if not OFFSET.search(cells[0][10:]):
            try:
                return convert(cells, "ISO8601")
            except ValueError:  # a later row has a time zone
                raise self._unreadable(
                    next(i for i, cell in enumerate(cells) if OFFSET.search(cell[10:]))
                ) from None
        if len({cell[-6:] for cell in cells}) == 1 and not cells[0].endswith("Z"):
            return convert(cells, "ISO8601")
        wall = np.array([OFFSET.sub("", cell) for cell in cells], dtype=object)
        if len({cell[11:] for cell in wall}) == 1:  # daily or slower, so the zone adds nothing
            return convert(wall, "ISO8601")
        self.report.add("The times were converted to UTC.")
        return convert(np.where(wall == cells, "", cells), "ISO8601", utc=True)

    def _day_or_month(self, form: str, dayfirst: bool | None) -> pd.DatetimeIndex:
        text = self.cells
        forms = {True: form, False: form.replace("%d %m", "%m %d")}
        if dayfirst is not None:
            return self._complete(convert_plain(text, forms[dayfirst]))
        # A few hundred rows from all through the file nearly always rule one reading out.
        sample = text[:: len(text) // 997 + 1]
        misses = [convert_plain(sample, each).isna().sum() for each in forms.values()]
        if misses[0] != misses[1]:
            return self._complete(convert_plain(text, forms[bool(misses[0] < misses[1])]))
        day, month = (convert_plain(text, each) for each in forms.values())
        if day.hasnans or month.hasnans or day.equals(month):
            return self._complete(day if day.isna().sum() <= month.isna().sum() else month)
        if lead := unevenness(month) - unevenness(day):
            first = "day" if lead > 0 else "month"
            self.report.add(
                f"The dates were read with the {first} first, since only then are they evenly "
                f"spaced. Give dayfirst={first == 'day'} to confirm it.",
                doubt=True,
            )
            return day if first == "day" else month
        at = int(np.argmax(day != month))
        raise DataError(
            f"Row {self.rows[at]} has the date {quoted(self.cells[at])}. Give dayfirst=True if "
            f"that is {day[at].date()}, or dayfirst=False if it is {month[at].date()}."
        )

    def _complete(self, found: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """The dates, unless one of them could not be read."""
        if found.hasnans:
            raise self._unreadable(*np.flatnonzero(found.isna())[: _MOST_SKIPPED + 1].tolist())
        return found

    def _unreadable(self, at: int, *others: int) -> DataError:
        row, cell = self.rows[at], self.cells[at]
        # Rows are left out only if few are at fault, and if they are the file's own rows.
        few = len(others) < min(_MOST_SKIPPED, len(self.rows) / 2) and self.rows.dtype != object
        skip = self.rows[[at, *others]].tolist() if others else row
        if not cell.strip():
            return DataError(f"Row {row} has no date. Fill it in{f', or give skip={skip}' * few}.")
        if at == 0 and (is_month(cell) or is_clock(cell) or not plain(cell)):
            return DataError(
                f"Row {row} has {quoted(cell)}, which is only part of a date. Add the rest, or "
                "give date=False to take the rows in their order."
            )
        like = f" like {quoted(self.cells[0])}" if at else ""
        leave = f" leave it out with skip={skip}," * (few and (at > 0 or self._second_is_date()))
        undated = " If the rows are in order, date=False does without dates." * (not leave)
        return DataError(
            f"Row {row} has {quoted(cell)}, which is not a date{like}. Correct it,{leave} or "
            f'give the pattern, as in date_format="%d/%m/%Y".{undated}'
        )

    def _second_is_date(self) -> bool:
        return any(map(form_of, self.cells[1:2]))

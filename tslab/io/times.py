"""From a column of text to dates.

Dates are first put in a plain form, in which words and numbers are parted by single spaces and
months, quarters and half years have their English short names: "2020-Q2" becomes "2020 apr".
"""

import re
import warnings
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from tslab.core.errors import DataError, ModelError
from tslab.io import gaps
from tslab.io.report import Report, quoted

# In English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTH_NAMES = {
    "jan": "january januar jänner janvier janv enero ene gennaio gen janeiro januari",
    "feb": "february februar février févr fév febrero febbraio fevereiro fev februari",
    "mar": "march märz mär mrz mars marzo março maart mrt",
    "apr": "april avril avr abril abr aprile",
    "may": "mai mayo maggio mag maio mei",
    "jun": "june juni juin junio giugno giu junho",
    "jul": "july juli juillet juil julio luglio lug julho",
    "aug": "august août agosto ago augustus",
    "sep": "september sept septembre septiembre settembre set setembro",
    "oct": "october oktober okt octobre octubre ottobre ott outubro out",
    "nov": "november novembre noviembre novembro",
    "dec": "december dezember dez décembre déc diciembre dic dicembre dezembro",
}
MONTHS = list(_MONTH_NAMES)
_WORDS = {name: short for short, names in _MONTH_NAMES.items() for name in [short, *names.split()]}
_WORDS |= dict.fromkeys(("st", "nd", "rd", "th", "de", "of", "t"), "")
for _day in ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"):
    _WORDS[_day] = _WORDS[_day[:3]] = ""

_QUARTER = "(?:q|qtr|quarter|quartal)"
# A part of the year in plain form: "q 2" or "2 q", a half such as "h 1", or a month, "m 07".
_PART = re.compile(
    rf"\b(?:{_QUARTER} (?P<q>[1-4])|(?P<r>[1-4]) {_QUARTER}|[hs] (?P<h>[12])"
    r"|m (?P<m>0?[1-9]|1[012]))\b"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")
_OFFSET = re.compile(r"(?<=\d) ?(Z|[-+]\d\d:?\d\d)$")
_END_OF_DAY = re.compile(r"24:00(?<=[ T]24:00)")  # which is 00:00 on the next day
_MONTH = f"(?:{'|'.join(MONTHS)})"
_CLOCK = r"(?: \d\d?:\d\d(?::\d\d(?: \d+)?)?(?: [ap]m)?)?"
_DAY_OR_MONTH = ("%d %m %Y", "%d %m %y")
_FORMS = {
    r"\d{4} \d\d? \d\d?": "%Y %m %d",
    r"\d\d? \d\d? \d{4}": "%d %m %Y",
    r"\d\d? \d\d? \d\d": "%d %m %y",
    rf"\d\d? {_MONTH} \d{{4}}": "%d %b %Y",
    rf"\d\d? {_MONTH} \d\d": "%d %b %y",
    rf"{_MONTH} \d\d? \d{{4}}": "%b %d %Y",
    rf"\d{{4}} {_MONTH} \d\d?": "%Y %b %d",
    rf"{_MONTH} \d{{4}}": "%b %Y",
    rf"{_MONTH} \d\d": "%b %y",
    rf"\d{{4}} {_MONTH}": "%Y %b",
    r"\d{4} \d\d?": "%Y %m",
    r"\d\d? \d{4}": "%m %Y",
    r"\d{4} w \d\d?": "%G w %V",
}
_CLOCKS = ("", " %H:%M", " %H:%M:%S", " %H:%M:%S %f", " %I:%M %p", " %I:%M:%S %p")
_LAST_SHORT_YEAR = 2039
_PUNCTUATION = str.maketrans("-–/.,_'\t\n\xa0", " " * 10)


def plain(text: str) -> str:
    """The plain form of a date, or of many that are parted by NUL."""
    text = text.lower().translate(_PUNCTUATION)
    if re.search(r"[^\W\d]", text):
        text = re.sub(r"[^\W\d]+", lambda word: f" {_WORDS.get(word[0], word[0])} ", text)
        text = _PART.sub(_first_month, re.sub("  +", " ", text))
    while "  " in text:
        text = text.replace("  ", " ")
    return text.replace(" \0", "\0").replace("\0 ", "\0").strip(" ")


def _first_month(part: re.Match[str]) -> str:
    assert part.lastgroup is not None
    length = {"q": 3, "r": 3, "h": 6, "m": 1}[part.lastgroup]
    return MONTHS[(int(part[part.lastgroup]) - 1) * length]


def is_month(cell: str) -> bool:
    """Whether it names a month, a quarter or a half of no year in particular."""
    return len(cell) < 15 and plain(cell) in MONTHS


@lru_cache(maxsize=10_000)
def _form(cell: str) -> str | None:
    """The format of the date's plain form, without its clock, or None if it is not a date."""
    if len(cell) > 50:
        return None
    if _ISO.fullmatch(cell):
        return "ISO8601"
    text = plain(cell)
    return next(
        (form for shape, form in _FORMS.items() if re.fullmatch(shape + _CLOCK, text)), None
    )


def is_time(cell: str) -> bool:
    """Whether it is written like a date, a month or a time of day."""
    return _form(cell) is not None or is_month(cell) or is_clock(cell)


def is_clock(cell: str) -> bool:
    return bool(re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?", cell))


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
                return self._complete(_convert(self.cells, date_format))
            except (ValueError, re.error) as error:
                if isinstance(error, DataError):
                    raise
                raise ModelError(f"date_format cannot be used: {error}") from None
        form = _form(self.cells[0])
        if form is None:
            raise self._unreadable(0)
        if form == "ISO8601":
            return self._complete(self._iso())
        text = np.array(plain("\0".join(self.cells)).split("\0"), dtype=object)
        if form == "%G w %V":
            return self._complete(_convert(text + " 1", form + " %u"))
        if form in _DAY_OR_MONTH:
            found = self._day_or_month(text, form, dayfirst)
        else:
            found = self._complete(_with_any_clock(text, form))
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
        if not _OFFSET.search(cells[0][10:]):
            try:
                return _convert(cells, "ISO8601")
            except ValueError:  # a later row has a time zone
                raise self._unreadable(
                    next(i for i, cell in enumerate(cells) if _OFFSET.search(cell[10:]))
                ) from None
        if len({cell[-6:] for cell in cells}) == 1 and not cells[0].endswith("Z"):
            return _convert(cells, "ISO8601")
        wall = np.array([_OFFSET.sub("", cell) for cell in cells], dtype=object)
        if len({cell[11:] for cell in wall}) == 1:  # daily or slower, so the zone adds nothing
            return _convert(wall, "ISO8601")
        self.report.add("The times were converted to UTC.")
        return _convert(np.where(wall == cells, "", cells), "ISO8601", utc=True)

    def _day_or_month(self, text: np.ndarray, form: str, dayfirst: bool | None) -> pd.DatetimeIndex:
        forms = {True: form, False: form.replace("%d %m", "%m %d")}
        if dayfirst is not None:
            return self._complete(_with_any_clock(text, forms[dayfirst]))
        # A few hundred rows from all through the file nearly always rule one reading out.
        sample = text[:: len(text) // 997 + 1]
        misses = [_with_any_clock(sample, each).isna().sum() for each in forms.values()]
        if misses[0] != misses[1]:
            return self._complete(_with_any_clock(text, forms[bool(misses[0] < misses[1])]))
        day, month = (_with_any_clock(text, each) for each in forms.values())
        if day.hasnans or month.hasnans or day.equals(month):
            return self._complete(day if day.isna().sum() <= month.isna().sum() else month)
        if lead := _unevenness(month) - _unevenness(day):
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
            raise self._unreadable(int(np.argmax(found.isna())))
        return found

    def _unreadable(self, at: int) -> DataError:
        row, cell = self.rows[at], self.cells[at]
        if not cell.strip():
            return DataError(f"Row {row} has no date. Fill it in, or give skip={row}.")
        if at == 0 and (is_month(cell) or is_clock(cell) or not plain(cell)):
            return DataError(
                f"Row {row} has {quoted(cell)}, which is only part of a date. Add the rest, or "
                "give date=False to take the rows in their order."
            )
        like = f" like {quoted(self.cells[0])}" if at else ""
        return DataError(
            f"Row {row} has {quoted(cell)}, which is not a date{like}. Correct it, leave the row "
            f'out with skip={row}, or give the pattern, as in date_format="%d/%m/%Y".'
        )


def _convert(text: np.ndarray, form: str, *, utc: bool = False) -> pd.DatetimeIndex:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # pandas 2, on mixed time zones
        found = pd.to_datetime(text, format=form, errors="coerce", utc=utc, cache=False)
    # pandas reads the words "now" and "today" whatever the format.
    return pd.DatetimeIndex(found).where((text != "now") & (text != "today"))


def _with_any_clock(text: np.ndarray, form: str) -> pd.DatetimeIndex:
    """Spreadsheets leave out a time of midnight, so one column may need several formats."""
    usual = pd.to_datetime(["2000-01-01"]).dtype  # pandas 2 will not compare dates in other units
    found = np.full(len(text), "NaT", usual)
    probes = text[[0, len(text) // 2, -1]]
    for clock in sorted(_CLOCKS, key=lambda clock: _convert(probes, form + clock).isna().sum()):
        if (left := np.isnat(found)).any():
            found[left] = _convert(text[left], form + clock).to_numpy(usual)
    index = pd.DatetimeIndex(found)
    return _in_one_run(index) if "%y" in form and not index.hasnans else index


def _in_one_run(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Choose centuries such that 99 is followed by 00, and the last year is not far off."""
    years = np.unwrap(index.year.to_numpy(np.int64), period=100)
    years += (_LAST_SHORT_YEAR - years.max()) // 100 * 100
    found = index.to_numpy().copy()
    for shift in np.unique(shifts := years - index.year.to_numpy()).tolist():
        found[shifts == shift] = index[shifts == shift] + pd.DateOffset(years=shift)
    return pd.DatetimeIndex(found)


def _unevenness(index: pd.DatetimeIndex) -> int:
    """0 for even steps, 1 for even steps with some times missing, and 2 for no step."""
    missing = gaps.count(index)
    return 2 if missing is None else min(missing, 1)

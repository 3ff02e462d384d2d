"""From text to dates.

Dates are first put in a plain form, in which words and numbers are parted by single spaces and
months, quarters and half years have their English short names: "2020-Q2" becomes "2020 apr".
"""

import re
import warnings
from functools import lru_cache

import numpy as np
import pandas as pd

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
    rf"\b(?:{_QUARTER} (?P<q>0?[1-4])|(?P<r>[1-4]) {_QUARTER}|[hs] (?P<h>0?[12])"
    r"|mm? (?P<m>0?[1-9]|1[012]))\b"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")
OFFSET = re.compile(r"(?<=\d) ?(Z|[-+]\d\d:?\d\d)$")
# A time of day with dots, after the last digits of a date.
_DOTTED_CLOCK = re.compile(r"(?<=\d\d)[ t](\d\d?)\.([0-5]\d)(?:\.([0-5]\d))?(?![\d.])")
# Quarters as 2020-T1, T1 2020 or 2020 IV.
_OTHER_QUARTER = re.compile(
    r"(?<![^\0])(?:(\d{4})[-:. ]?(?:t([1-4])|(i{1,3}|iv))|t([1-4])[- ](\d{4}))(?![^\0])"
)
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_MONTH = f"(?:{'|'.join(MONTHS)})"
_CLOCK = r"(?: \d\d?:\d\d(?::\d\d(?: \d+)?)?(?: [ap]m)?)?"
DAY_OR_MONTH = ("%d %m %Y", "%d %m %y")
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
    text = text.lower()
    if "t" in text or "i" in text:
        text = _OTHER_QUARTER.sub(lambda q: f"{q[1] or q[5]} q{q[2] or q[4] or _ROMAN[q[3]]}", text)
    if "." in text:
        text = _DOTTED_CLOCK.sub(lambda clock: " " + ":".join(filter(None, clock.groups())), text)
    text = text.translate(_PUNCTUATION)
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


@lru_cache(maxsize=10_000)
def form_of(cell: str) -> str | None:
    """The format of the date's plain form, without its clock, or None if it is not a date."""
    if len(cell) > 50:
        return None
    if _ISO.fullmatch(cell):
        return "ISO8601"
    text = plain(cell)
    return next(
        (form for shape, form in _FORMS.items() if re.fullmatch(shape + _CLOCK, text)), None
    )


def convert_plain(cells: np.ndarray, form: str) -> pd.DatetimeIndex:
    """Dates whose plain form is `form`, with or without a clock. NaT for any other cell."""
    text = np.array(plain("\0".join(cells)).split("\0"), dtype=object)
    if form == "%G w %V":
        return convert(text + " 1", form + " %u")
    return _with_any_clock(text, form)


def convert(text: np.ndarray, form: str, *, utc: bool = False) -> pd.DatetimeIndex:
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
    for clock in sorted(_CLOCKS, key=lambda clock: convert(probes, form + clock).isna().sum()):
        if (left := np.isnat(found)).any():
            found[left] = convert(text[left], form + clock).to_numpy(usual)
    index = pd.DatetimeIndex(found)
    return in_one_run(index) if "%y" in form and not index.hasnans else index


def in_one_run(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Choose centuries such that 99 is followed by 00, and the last year is not far off."""
    years = np.unwrap(index.year.to_numpy(np.int64), period=100)
    years += (_LAST_SHORT_YEAR - years.max()) // 100 * 100
    found = index.to_numpy().copy()
    for shift in np.unique(shifts := years - index.year.to_numpy()).tolist():
        found[shifts == shift] = index[shifts == shift] + pd.DateOffset(years=shift)
    return pd.DatetimeIndex(found)

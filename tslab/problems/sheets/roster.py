"""The students' names, from a list or from a table that a learning platform exported."""

import codecs
import csv
import io
import re
import unicodedata
from pathlib import Path

from tslab.core.errors import DataError

# Headings without their spaces and signs, best first.
_WHOLE = ("name", "fullname", "studentname", "student", "names", "students")
_FIRST = ("firstname", "givenname", "forename", "first")
_LAST = ("lastname", "surname", "familyname", "last")
_OTHER = ("username", "studentid", "id", "idnumber", "email", "emailaddress")


def read_roster(path: Path) -> list[str]:
    """The names in file order. Without a known heading, each line is one name."""
    text = _decode(path).strip("\r\n")
    try:
        names = _from_table(text)
        if names is None:
            names = re.split("\r\n|\r|\n", text)
            if path.suffix.lower() == ".csv":
                names = [", ".join(filter(None, map(str.strip, row))) for row in _rows(text, ",")]
    except csv.Error as error:
        raise DataError(f"{path} cannot be read as a table: {error}. Check its quotes.") from None
    names = [" ".join(name.split()) for name in names if name.strip()]
    if not names:
        raise DataError(f"{path} names no students.")
    for name in names:
        if len(name) > 300 or any(unicodedata.category(letter) == "Cc" for letter in name):
            raise DataError(
                f"{path} holds {name[:30]!r}, which is no name. Save it as CSV or text."
            )
    return names


def _decode(path: Path) -> str:
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        # A few names are too little to guess an encoding from, and a wrong guess misspells them.
        raise DataError(f'{path} is not UTF-8 text. In Excel, save it as "CSV UTF-8".') from None


def _rows(text: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(text, newline="")
    return list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))


def _from_table(text: str) -> list[str] | None:
    top = re.split("[\r\n]", text, maxsplit=1)[0]
    separator = max(",;\t", key=top.count)
    headings = [re.sub(r"[\W_]", "", cell.lower()) for cell in top.split(separator)]

    def find(wanted: tuple[str, ...]) -> list[int]:
        return [headings.index(word) for word in wanted if word in headings][:1]

    if not (find(_WHOLE + _FIRST + _LAST + _OTHER)):
        return None
    header, *rows = _rows(text, separator)
    headings = [re.sub(r"[\W_]", "", cell.lower()) for cell in header]
    parts = find(_FIRST) + find(_LAST)
    columns = parts if len(parts) == 2 else find(_WHOLE) or parts or find(_OTHER)
    names = []
    for number, row in enumerate(rows, 2):
        # Under a single heading, a comma is part of the name.
        cells = [", ".join(row)] if len(header) == 1 else row
        name = " ".join(cells[j] for j in columns if j < len(cells))
        if "".join(row).strip() and (not name.strip() or "".join(cells[len(header) :]).strip()):
            raise DataError(f"Row {number} of the roster has no name, or more cells than headings.")
        names.append(name)
    return names

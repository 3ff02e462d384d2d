"""From a text file or a workbook to a grid of trimmed text."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tslab.core.errors import DataError, ModelError
from tslab.io import numbers, times
from tslab.io.report import Report, listed, quoted
from tslab.io.text import unwrapped, without_stray_quotes

MAX_BYTES = 1_000_000_000
MAX_CELLS = 50_000_000
SPACES = " "  # as a separator: any run of spaces and tabs

_MARKS = {  # UTF-32's mark begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1258), 932, 949, 950)]
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAMPLE = 300  # lines


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a file, and the number that a spreadsheet would show beside each row."""

    cells: np.ndarray
    rows: np.ndarray
    sep: str | None = None  # None for a workbook
    code_page: str | None = None  # if one had to be chosen
    lines: list[str] | None = None  # the text of each row, if spaces part its cells


def load(
    path: Path,
    report: Report,
    *,
    sheet: str | None,
    sep: str | None,
    encoding: str | None,
    decimal: str | None,
) -> Grid:
    """Read a file, by what it holds and not by its extension."""
    try:
        with path.open("rb") as file:
            content = b"" if (large := path.stat().st_size > MAX_BYTES) else file.read(MAX_BYTES)
    except OSError as error:
        raise DataError(f"Cannot read {path.as_posix()!r}: {error.strerror}.") from None
    if large or len(content) == MAX_BYTES:
        raise DataError(f"{path.name!r} is over the limit of {MAX_BYTES:,} bytes.")
    if content.startswith(_WORKBOOKS):
        if sep is not None or encoding is not None:
            raise ModelError(f"sep and encoding are for text, but {path.name!r} is a workbook.")
        cells = _workbook(content, sheet, report)
        return Grid(cells, np.arange(1, len(cells) + 1))
    if sheet is not None:
        raise ModelError(f"sheet is for workbooks, but {path.name!r} is text.")
    text, code_page = _decode(content, encoding)
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        raise DataError(f"{path.name!r} is neither text nor a workbook. Save it as CSV or .xlsx.")
    if declared := re.match(r'"?sep=(.)"?\n', text):  # a line that only Excel needs
        sep, text = sep or declared[1], text[declared.end() - 1 :]
    sep = sep or _separator(text, decimal)
    text = without_stray_quotes(unwrapped(text) if sep == SPACES else text, sep)
    cells = _split(text, sep)
    lines = text.split("\n") if sep == SPACES else None
    return Grid(cells, np.arange(1, len(cells) + 1), sep, code_page, lines)


def _decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    known = encoding or _marked(content)
    try:
        return content.decode(known or "utf-8"), None
    except LookupError:
        raise ModelError(f'encoding must be a name such as "cp1252", not {encoding!r}.') from None
    except UnicodeError:
        if known is None and (page := _code_page(content)):
            return content.decode(page, errors="replace"), page
    raise DataError(
        f"The file is not text in {known or 'a known encoding'}. Save it as UTF-8, or name its "
        'encoding, as in encoding="cp1252".'
    )


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16 every other byte of a digit is zero.
    even, odd = (content[i:2000:2].count(0) for i in (0, 1))
    if abs(even - odd) > len(content[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Only the words carry evidence, and a long run of digits would drown it.
    words = re.findall(rb"[A-Za-z@-~\x80-\xff]+", content[:100_000] + b" " + content[-10_000:])
    sample = b" ".join(dict.fromkeys(word for word in words if not word.isascii()))
    # A few accents fit many pages equally well. The commonest page then gets the benefit.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xa5\xb3\xb9\xbf]", sample):
        return _CODE_PAGES[0]
    best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, "gb18030"], threshold=0.5).best()
    return None if best is None else best.encoding


def _separator(text: str, decimal: str | None) -> str:
    lines = [line for line in text[:200_000].split("\n") if line.strip()]
    lines = ([line for line in lines if line[:2] not in ("# ", "% ")] or lines)[:_SAMPLE]
    bare = [re.sub(r'"[^"]*"', "0", line) for line in lines]
    with_digits = [line for line in bare if re.search(r"\d", line)]
    commas = _plausibility(lines, ",")
    # Commas and spaces also turn up inside numbers and dates, so the other separators go first.
    for sep in "\t;|":
        usual = sum(sep in line for line in with_digits) > len(with_digits) / 2
        if _plausibility(lines, sep) > (0 if usual else commas):
            return sep
    spaces = _plausibility(lines, SPACES)
    if not commas and not spaces:
        return ","
    sep = "," if commas >= spaces else SPACES
    if all(numbers.is_number(line.strip()) for line in lines[1:]):
        if sep == decimal:
            return ";"  # one column
        split = [line for line in lines if sep in line.strip()]
        if 0 < len(split) < len(lines):
            row = text.split("\n").index(split[0]) + 1
            raise DataError(
                f"Row {row} has {quoted(split[0])}, which may be one number or two. Give "
                f'sep=";" for one, or sep="{sep}" for two.'
            )
    return sep


def _plausibility(lines: list[str], sep: str) -> float:
    """The share of cells that are numbers or dates, summed over the lines that this splits."""
    total = 0.0
    for line in lines:
        line = line[:2000].replace("\t", " ") if sep == SPACES else line[:2000]
        cells = next(csv.reader([line.strip(" ")], delimiter=sep, skipinitialspace=True))
        if len(cells) > 1:
            kinds = [numbers.is_number(c.strip()) or times.is_time(c.strip()) for c in cells]
            if sep == SPACES:  # "2020-01," is a date and a comma, and no cell
                kinds = [kind and not c.endswith(",") for kind, c in zip(kinds, cells, strict=True)]
            total += sum(kinds) / len(cells) if sep != SPACES or 2 * sum(kinds) > len(cells) else 0
    return total


def _split(text: str, sep: str) -> np.ndarray:
    lines = text.split("\n")
    counts = (len(line.split()) if sep == SPACES else line.count(sep) + 1 for line in lines)
    width = max(max(counts), 1)
    require_room(len(lines), width)
    if '""' in lines:  # how a lone empty cell is told from an empty row
        text = "\n".join("NA" if line == '""' else line for line in lines)
    try:
        frame = pd.read_csv(
            # A full first row fixes the width, whatever the titles above the table look like.
            io.StringIO(sep.join("x" * width) + "\n" + text),
            sep=r"\s+" if sep == SPACES else sep,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=sep != SPACES,
            low_memory=False,
        )
    except pd.errors.ParserError:
        row = next((i for i, line in enumerate(lines, 1) if line.count('"') % 2), 1)
        raise DataError(f"Row {row} opens a quotation mark that is never closed.") from None
    cells = frame.to_numpy()[1:]
    return np.frompyfunc(str.strip, 1, 1)(cells)


def require_room(height: int, width: int) -> None:
    if height * width > MAX_CELLS:
        raise DataError(
            f"The file has {height:,} rows of up to {width:,} cells, which is over the limit of "
            f"{MAX_CELLS:,} cells. Save only the table that you need."
        )


def _workbook(content: bytes, name: str | None, report: Report) -> np.ndarray:
    try:
        from python_calamine import CalamineError, CalamineWorkbook
    except ModuleNotFoundError:
        raise DataError(
            "A workbook needs the package python-calamine, which is missing here, as it is in a "
            "browser. Save the sheet as CSV, and read that."
        ) from None

    try:
        _check_extent(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if name is not None:
            chosen = [each for each in names if each.strip().casefold() == name.strip().casefold()]
            if not chosen:
                raise DataError(
                    f"There is no sheet {quoted(name)}. The sheets are "
                    f"{listed(map(quoted, names), 20)}."
                )
        else:
            chosen = [each for each in names if _has_numbers(book.get_sheet_by_name(each))]
            if len(chosen) > 1:
                raise DataError(
                    f"The sheets {listed(map(quoted, chosen), 20)} all hold numbers. Choose one, "
                    f"as in sheet={quoted(chosen[0])}."
                )
        sheet = book.get_sheet_by_name((chosen or names)[0])
        require_room(*np.add(sheet.end or (0, 0), 1).tolist())
        rows = sheet.to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        raise DataError(
            f"The file cannot be opened as a workbook ({quoted(error)}). If it is zipped, "
            "damaged or has a password, save it again as .xlsx or CSV."
        ) from None
    if len(names) > 1:
        report.add(f"Read the sheet {quoted(sheet.name)}.")
    return np.frompyfunc(_as_text, 1, 1)(np.array(rows or [[""]], dtype=object))


def _check_extent(content: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far out would exhaust memory."""
    if not content.startswith(_WORKBOOKS[0]):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MAX_BYTES:
            raise DataError(f"Unpacked, the workbook is over the limit of {MAX_BYTES:,} bytes.")
        for part in parts:
            if part.filename.startswith("xl/worksheets/") and not part.flag_bits & 1:
                with archive.open(part) as file:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', file.read(2000))
                if corner:
                    letters = enumerate(reversed(corner[1]))
                    require_room(int(corner[2]), sum((c - 64) * 26**i for i, c in letters))


def _has_numbers(sheet: Any) -> bool:
    """Whether it has more of them than a cover page would."""
    cells = [cell for row in sheet.to_python(nrows=_SAMPLE) for cell in row]
    return sum(numbers.is_number(_as_text(cell)) for cell in cells) >= 3


def _as_text(cell: Any) -> str:
    if not isinstance(cell, float):
        return str(cell).replace("\0", "").strip()
    # With an exponent, a stored 1.234 can never be taken for a thousand and more.
    text = repr(cell)
    return text if "e" in text else text[:-2] if text.endswith(".0") else text + "e0"

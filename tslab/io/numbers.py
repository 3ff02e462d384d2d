"""From a column of text to numbers.

A cell's *shape* is its text with every digit a 9. A million cells have few shapes, so each
question is asked of a shape once, and not of every cell.
"""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from tslab.core.errors import DataError
from tslab.io.report import quoted

MISSING = frozenset(
    ("", "na", "n/a", "n.a.", "nan", "<na>", "#n/a", "null", "none", ".", "..", "...", "…", ":")
)

# Such as ---, ****, Eurostat's ": c", and [x] or (D) for a value that is withheld.
_GAP = re.compile(r"(?i)-{2,}|\*{2,}|\.{2,}|\?|: ?[a-z]{1,3}|\[[a-z]\]|\((na|[dsx])\)|n\.?d\.?")
# Marks such as "provisional" or "estimated". Letters that may be k for 1,000 are not among them.
_FLAG = (
    r"(?: ?(?:[*#†‡¹²³]{1,3}|\((?:[A-Za-z]{1,3}|\d)\)|\[[\w ,]{1,20}\])){1,2}"
    r"| (?!de[cz]|feb|sep|ene)[bcdefnprsuz]{1,3}| ?[eprEPR]"
)
_FLAGGED = re.compile(rf"(.*(?:\d|[A-Za-z]{{3}}(?= ?[*(\[]))\.?)(?:{_FLAG})")

_DIGITS = "0123456789" + "０１２３４５６７８９"
_SHAPE = str.maketrans(dict.fromkeys(_DIGITS, "9"))
_GROUPING = " '’\xa0\u202f\u2009"
_CURRENCY = (
    r"[A-Z]{0,2}[$¢£¥₠-₿￥]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|INR|BRL"
    r"|kr\.?|zł|Kč|Fr\.|Rs\.?"
)
_NUMBER = re.compile(
    rf"(?P<before>[-−–+(]?\s*(?P<prefix>{_CURRENCY})?\s*[-−–+(]?\s*)"
    rf"(?P<digits>[.,]?9(?:[9.,]|[{_GROUPING}]9)*(?:[eE][-+]?9+)?)"
    rf"(?P<after>\)?\s*(?P<suffix>%|{_CURRENCY})?[-−)]?)"
    rf"(?P<flag>{_FLAG})?"
)
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]*)?(e[-+]?[0-9]+)?")


def _grammar(decimal: str, other: str) -> re.Pattern[str]:
    # Groups of two are India's: 12,34,567.
    grouped = rf"9{{1,3}}(?:[{other}{_GROUPING}]999)+|99?(?:,99)+,999"
    return re.compile(rf"(?:9*|{grouped})(?:[{decimal}]9*)?|9*[.,]?9*[eE][-+]?9+")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


@dataclass(frozen=True)
class Shape:
    """Where a number's digits are in its cell, and what surrounds them."""

    digits: slice
    sign: int
    unit: str
    decimals: str  # the decimal marks under which it makes sense
    marked: bool  # whether its value depends on which it is
    flagged: bool


@lru_cache(maxsize=10_000)
def _parse(shape: str) -> Shape | None:
    if len(shape) > 400 or not (match := _NUMBER.fullmatch(shape)):
        return None
    digits, signs = match["digits"], re.sub(r"[^-−–+()]", "", match["before"] + match["after"])
    decimals = "".join(mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(digits))
    if not decimals or signs not in ("", "+", "-", "−", "–", "()"):
        return None
    return Shape(
        slice(*match.span("digits")),
        1 if signs in ("", "+") else -1,
        match["prefix"] or match["suffix"] or "",
        decimals,
        bool(re.fullmatch("[^eE]*[.,][^eE]*", digits)),
        bool(match["flag"]),
    )


def is_number(cell: str) -> bool:
    """Whether it is one, under either decimal mark."""
    return _parse(cell.translate(_SHAPE)) is not None


def is_missing(cell: str, missing: Collection[str] = MISSING) -> bool:
    return cell.casefold() in missing or bool(_GAP.fullmatch(cell))


def unflagged(cell: str) -> str:
    """A number or a time without the mark after it: "2023*" and "2023 (p)" are "2023"."""
    if cell[-1:].isdecimal() or len(cell) > 80 or not (match := _FLAGGED.fullmatch(cell)):
        return cell
    return unflagged(match[1])


def by_shape(cells: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """A number for the shape of each cell, and the first cell of each shape."""
    shapes = pd.factorize(np.array("\0".join(cells).translate(_SHAPE).split("\0"), object))[0]
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(shapes), prepend=-1))
    return shapes, cells[firsts].tolist()


class Column:
    """The cells of one column that are not missing, grouped by shape.

    Cell i has the shape `shapes[kinds[i]]`, which is None if it is not a number's.
    """

    def __init__(
        self, name: str, cells: np.ndarray, rows: np.ndarray, missing: Collection[str]
    ) -> None:
        self.name = name
        kinds, examples = by_shape(cells)
        distinct = [example.translate(_SHAPE) for example in examples]
        # A code with digits must be looked for cell by cell: -345 has the shape of -999.
        codes = {code for code in missing if "9" in code.translate(_SHAPE)}
        words = set(missing) - codes
        self.present = ~np.array([is_missing(shape, words) for shape in distinct])[kinds]
        if codes:
            self.present &= np.array([not is_missing(cell, codes) for cell in cells])
        self._codes = [float(code) for code in codes if _PLAIN_NUMBER.fullmatch(code)]
        self.cells, self.rows = cells[self.present], rows[self.present]
        self.kinds, used = pd.factorize(kinds[self.present])
        self.shapes = [_parse(distinct[kind]) for kind in used]

    @property
    def share(self) -> float:
        """Of numbers, among the cells that are not missing."""
        known = np.array([shape is not None for shape in self.shapes])
        return float(known[self.kinds].mean()) if len(self.cells) else 0.0

    @property
    def decimal(self) -> str | None:
        """The decimal mark that the column gives away, if it does."""
        for shape in self.shapes:
            if shape and len(shape.decimals) == 1:
                return shape.decimals
        # No group of thousands is a lone zero.
        zero = re.search(r"\0[^\d\0]*0([.,])\d{3}(?![eE\d])", "\0" + "\0".join(self.cells))
        return zero[1] if zero else None

    @property
    def unit(self) -> str:
        return next((shape.unit for shape in self.shapes if shape and shape.unit), "")

    def those(self, test: Callable[[Shape | None], bool]) -> np.ndarray:
        """The positions in `cells` of those whose shape passes the test."""
        return np.flatnonzero(np.array([test(shape) for shape in self.shapes], bool)[self.kinds])

    def values(self, decimal: str | None, *, point_is_usual: bool = True) -> np.ndarray:
        """The numbers, with NaN for the missing.

        If the decimal mark is not known, `point_is_usual` allows 1.234 to be read as decimals.
        """
        shapes = self._checked()
        decimal = decimal or self._unproven_mark(shapes, point_is_usual)
        for kind, shape in enumerate(shapes):
            if decimal not in shape.decimals:
                raise DataError(
                    f'{self._at(kind)}, which is no number if the decimal mark is "{decimal}". '
                    "Write the whole column in one way."
                )
        found = self._floats(shapes, decimal)
        if np.isinf(found).any():
            at = int(np.argmax(np.isinf(found)))
            raise DataError(f"{self.cell(at)}, which is too large for a floating-point number.")
        values = np.full(len(self.present), np.nan)
        # The code -999 may be written -999.0 or -999,00.
        values[self.present] = np.where(np.isin(found, self._codes), np.nan, found)
        return values

    def _floats(self, shapes: list[Shape], decimal: str) -> np.ndarray:
        if decimal == ".":
            with suppress(ValueError):  # the quick way, if they are written as Python would
                return self.cells.astype(float)
        other = "." if decimal == "," else ","
        marked = str.maketrans(decimal, ".", other + _GROUPING)
        unmarked = str.maketrans(",", ".", _GROUPING)
        tables = [marked if shape.marked else unmarked for shape in shapes]
        pairs = zip(self.cells.tolist(), self.kinds.tolist(), strict=True)
        sizes = [float(cell[shapes[k].digits].translate(tables[k])) for cell, k in pairs]
        return np.array(sizes) * np.array([shape.sign for shape in shapes])[self.kinds]

    def _checked(self) -> list[Shape]:
        """The shapes, which are all those of numbers, and must be in one unit."""
        shapes, unit = [], self.unit
        for kind, shape in enumerate(self.shapes):
            assert shape is not None
            # Accounts put the currency on some rows only, but 0.5 among percentages may be 50%.
            if shape.unit != unit and (shape.unit or unit == "%"):
                raise DataError(
                    f"{self._at(kind)}, but other rows are in {unit}. Use one unit for them all."
                )
            shapes.append(shape)
        return shapes

    def _unproven_mark(self, shapes: list[Shape], point_is_usual: bool) -> str:
        """The mark, where every number that has one is like 1,234 or 1.234."""
        for kind, shape in enumerate(shapes):
            if not shape.marked:
                continue
            cell = self.cells[np.argmax(self.kinds == kind)]
            if "," in cell or not point_is_usual or self._straddles_a_thousand():
                digits = cell[shape.digits]
                mark, other = ",." if "," in digits else ".,"
                raise DataError(
                    f'{self._at(kind)}. Give decimal="{other}" if that is '
                    f'{digits.replace(mark, "")}, or decimal="{mark}" if it has three decimals.'
                )
        return "."

    def _straddles_a_thousand(self) -> bool:
        """Whether it is like 987, 1.012, 995: thousands, or else a wild series."""
        text = "\0" + "\0".join(self.cells).translate(_SHAPE) + "\0"
        return "\x00999\0" in text and "999." not in text

    def _at(self, kind: int) -> str:
        """The first cell of this shape, in words."""
        return self.cell(int(np.argmax(self.kinds == kind)))

    def cell(self, at: int) -> str:
        """Where this one of `cells` is, and what it holds."""
        column = f" of column {quoted(self.name)}" if self.name else ""
        return f"Row {self.rows[at]}{column} has {quoted(self.cells[at])}"

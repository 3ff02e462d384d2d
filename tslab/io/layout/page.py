"""The rows of a file that hold something, and the kind of each cell."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from tslab.core.errors import DataError
from tslab.io import numbers, times
from tslab.io.files import Grid

EMPTY, GAP, NUMBER, TIME, WORD = range(5)  # the kinds of cell; a GAP is a text such as NA

_RULE = re.compile(r"[-=_*+#]{8,}")
_CHUNK = 1_000_000  # cells, to bound the memory that their shapes take


@dataclass(frozen=True, eq=False)
class Page:
    """Cells and their kinds. If spaces part them, `lines[row - 1]` shows where each stands."""

    cells: np.ndarray
    kinds: np.ndarray
    rows: np.ndarray
    missing: Collection[str]
    lines: list[str] | None

    def with_rows(self, kept: np.ndarray | slice) -> "Page":
        return replace(self, cells=self.cells[kept], kinds=self.kinds[kept], rows=self.rows[kept])

    def trimmed(self) -> "Page":
        """Without its empty columns."""
        used = self.kinds.any(axis=0)
        return replace(self, cells=self.cells[:, used], kinds=self.kinds[:, used])

    def count(self, *kinds: int) -> np.ndarray:
        """How many cells of each row are of these kinds."""
        return np.isin(self.kinds, kinds).sum(axis=1)

    def text(self, i: int) -> str:
        return " ".join(filter(None, self.cells[i]))


def page_of(grid: Grid, missing: Collection[str]) -> Page:
    """The grid without its empty rows and ruled lines."""
    words = {text for text in missing if not numbers.is_number(text)}
    kinds = kinds_of(grid.cells, words)
    page = Page(grid.cells, kinds, grid.rows, words, grid.lines)
    used = page.count(EMPTY) < kinds.shape[1]
    for i in np.flatnonzero(used & (page.count(NUMBER, TIME) == 0)):
        used[i] = not _RULE.fullmatch("".join(grid.cells[i]))
    for i in np.flatnonzero(kinds[:, 0] == WORD):
        if grid.cells[i, 0][:2] in ("#", "# ", "##", "%", "% "):  # a comment is never data
            kinds[i, kinds[i] != EMPTY] = WORD
    if not used.any():
        raise DataError("The file is empty.")
    return page.with_rows(used).trimmed()


def kind(cell: str, missing: Collection[str]) -> int:
    if not cell:
        return EMPTY
    if numbers.is_missing(cell, missing):
        return GAP
    return NUMBER if numbers.is_number(cell) else TIME if times.is_time(cell) else WORD


def kinds_of(cells: np.ndarray, missing: Collection[str]) -> np.ndarray:
    """The kind of every cell, for which one of each shape is examined."""
    flat, kinds = cells.ravel(), np.empty(cells.size, np.int8)
    for start in range(0, cells.size, _CHUNK):
        shapes, examples = numbers.by_shape(flat[start : start + _CHUNK])
        kinds[start : start + _CHUNK] = np.array([kind(cell, missing) for cell in examples])[shapes]
    return kinds.reshape(cells.shape)

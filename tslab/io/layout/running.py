"""One series whose values run across the lines, as in old data files and in what R prints."""

import re

import numpy as np
import pandas as pd

from tslab.core.errors import DataError
from tslab.io.layout.page import GAP, NUMBER, TIME, WORD, Page
from tslab.io.layout.table import Table
from tslab.io.report import Report, listed

_SETTING = re.compile(r"(Start|Frequency) = (?:c\()?(-?\d+\.?\d*)(?:, (\d+)\))?")


def as_one_series(page: Page, report: Report, *, columns_wanted: bool) -> Table | None:
    """The values in reading order, or None if the page is no such run of values."""
    if page.lines is not None and "[1]" in page.cells[:, 0]:
        return _printed_by_r(page, report)
    counts = page.count(NUMBER, GAP)
    rows = np.flatnonzero((counts > 0) & (page.count(WORD, TIME) == 0))
    if len(rows) < 3 or rows[-1] - rows[0] >= len(rows) or (width := counts[rows[0]]) < 3:
        return None
    short = counts[rows[-1]] < width
    if (counts[rows[:-1]] != width).any() or counts[rows[-1]] > width:
        return None
    if (rows[0] and _may_be_names(page, rows[0] - 1, width)) or (columns_wanted and not short):
        return None
    sample = page.cells[rows[: len(rows) - short][:2000], :width]
    block = pd.to_numeric(sample.ravel(), errors="coerce").reshape(sample.shape).astype(float)
    alike, serial = _evidence(block)
    if alike and (short or serial):
        report.add(
            "The values run across the lines, and were read as one series."
            + " If each column is a series, name them, as in column=[1, 2]." * (not short),
            doubt=not short,
        )
        if others := np.delete(page.rows, rows).tolist():
            report.add(f"Left out for not being lines of values: row {listed(others)}.")
        return _in_reading_order(page.with_rows(rows), 0)
    if alike and width >= 5:
        report.add(
            "Each column was read as a series. If one series runs across the lines, it is "
            "x.to_numpy().ravel().",
            doubt=True,
        )
    return None


def _may_be_names(page: Page, i: int, width: int) -> bool:
    """Whether it has a cell for each column. A title may, but its words stand close together."""
    if page.lines is None:
        return bool(np.count_nonzero(page.cells[i]) > 1)
    line, below = (page.lines[page.rows[k] - 1].strip("#% ") for k in (i, i + 1))
    spread = "  " in line or "  " not in below
    return len(line.split()) >= width - 1 and spread and len(line.split()) <= 2 * width


def _evidence(block: np.ndarray) -> tuple[bool, bool]:
    """Whether a line follows the last as its values follow each other, and closely at that."""
    block = np.where(np.abs(block) < 1e100, block, np.nan)
    block = block[~np.isnan(block).any(axis=1)]
    if len(block) < 2:
        return False, False
    falls = np.diff(block[:, 0])
    if len(block) > 2 and np.ptp(falls) <= 0.02 * np.abs(falls).max():  # a column of times
        return False, False
    along = np.abs(np.diff(block)).mean(axis=0)
    around = np.abs(block[1:, 0] - block[:-1, -1]).mean()
    down = np.abs(np.diff(block, axis=0)).mean()
    spread = np.abs(block - block.mean()).mean()
    # One column may not stand out, as a year or a series in other units would.
    alike = max(around, along.max()) <= 4 * np.median(along) and down >= 0.25 * around
    close = along.mean() < spread and around <= 1.5 * along.max() and down >= 0.6 * around
    return bool(alike), bool(close and block.size >= 40 and block.shape[1] >= 4)


def _in_reading_order(page: Page, first: int) -> Table:
    cells = page.cells[:, first:]
    return Table([""], cells[cells != ""][:, None], page.rows.repeat((cells != "").sum(axis=1)))


def _printed_by_r(page: Page, report: Report) -> Table:
    """Lines that begin with the position of their first value, under Start and Frequency."""
    marked = np.array([bool(re.fullmatch(r"\[\d+\]", cell)) for cell in page.cells[:, 0]])
    lines = page.with_rows(marked)
    table = _in_reading_order(lines, 1)
    for row, mark in zip(lines.rows, lines.cells[:, 0], strict=True):
        if mark != f"[{np.searchsorted(table.rows, row) + 1}]":
            raise DataError(
                f"Row {row} begins with {mark[:20]}, which does not follow from the values above "
                "it. Keep one whole series in the file."
            )
    report.add("The values run across the lines, as R prints them, and were read as one series.")
    matches = (_SETTING.fullmatch(page.text(i)) for i in range(int(marked.argmax())))
    settings = {match[1]: match for match in matches if match}
    if len(settings) < 2 or not (frequency := float(settings["Frequency"][2])) > 0:
        return table
    start = settings["Start"]
    steps = np.arange(len(table.rows)) + float(start[3] or 1) - 1
    # The exponent keeps 2001.1 from being read as a quarter.
    times = [f"{time:.15e}" for time in float(start[2]) + steps / frequency]
    return Table(["time", ""], np.column_stack([np.array(times, object), table.cells]), table.rows)

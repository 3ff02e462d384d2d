"""Numbers that stand for a missing value, such as -999."""

import re

import numpy as np

from tslab.io.files import Grid

_NINES = re.compile(r"-?(9+\.?9*|0\.99+)|-(200|[78]{3,}|32768)")
_MARGIN = 200  # rows at either end, in which notes are sought
_ENOUGH = 10  # other values, to tell what is far from them


def declared(grid: Grid) -> set[float]:
    """The codes in a note such as "Missing months are shown as -99.99"."""
    found: set[float] = set()
    for row in [*grid.cells[:_MARGIN, :60], *grid.cells[_MARGIN:, :60][-_MARGIN:]]:
        text = " ".join(row)
        if not text[:1].isdigit() and re.search(r"(?i)missing|no data|fill.?value|fehl", text):
            numbers = re.findall(r"(?<![\w.])-?\d+(?:\.\d+)?", text)
            found |= {code for code in map(float, numbers) if _is_usual(code) and abs(code) > 9}
    return found


def _is_usual(value: float) -> bool:
    return bool(_NINES.fullmatch(f"{value:.12g}"))


def suspect(values: np.ndarray, known: set[float]) -> tuple[float, bool] | None:
    """An extreme value that may be a code, and whether it surely is.

    It surely is if it is far from the rest and either recurs or could hardly be measured, or if
    it is `known` from a note or from another column.
    """
    values = values[~np.isnan(values)]
    for code in (values.min(), values.max()) if len(values) else ():
        if not (_is_usual(code) or code == -1):
            continue
        rest = values[values != code]
        count, size = len(values) - len(rest), abs(code)
        if not len(rest):
            return (code, True) if code in known else None
        if (code < 0) != (code < rest.min()):
            continue
        gap, spread = np.abs(rest - code).min(), np.ptp(rest)
        enough, alone = len(rest) >= _ENOUGH, code < 0 <= rest.min()
        varied = len(np.unique(rest[:10_000])) >= _ENOUGH
        if code in known and gap > size / 10:
            return code, True
        if code > 0:  # 99 and 999 are common enough as measurements
            if size >= 99 and gap > max(size / 2, spread) and enough:
                return code, bool(count > 1 and varied and (size > 99 or gap > 2 * spread))
        elif size < 99:
            whole = code == round(code)
            odd = not whole or gap > 3 * size or count > 2 * (rest <= rest.min() + 1).sum()
            if count > 2 and varied and odd and (alone or gap > spread):
                return code, not whole
        elif code == -200:
            if gap > size / 2 and (count > 1 or (enough and gap > spread)):
                return code, bool(count > 1 and (enough or count > len(rest)))
        elif count > 1 and gap > size / 10:
            return code, True
        elif gap > size / 2:
            return code, bool(enough and (gap > spread or (alone and size > 99)))
    return None

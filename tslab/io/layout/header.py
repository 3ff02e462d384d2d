"""Which of the rows above the data name the columns, and which only describe them."""

import re

import numpy as np

from tslab.io.layout.page import EMPTY, NUMBER, TIME, WORD, Page
from tslab.io.layout.table import TIME_NAMES, words_of

_UNIT = re.compile(
    r"[(\[].*[)\]]|[^\w\s]+|.*\d ?= ?100.*|°.*|(?i:in .*|units?|[ymd]{2,4}([-/.][ymd]{2,4})+"
    r"|per ?cent.*|(\W+ ?|[a-z]{3} )?(thousands?|[mb]illions?|bn|'?000s?)( of .*)?|deg ?[cf]"
    r"|kg|tonnes|[kmg]wh?|ppm|hpa|m/s|usd|eur|gbp)|[kcm]?m|t"
)
# What stands in the column of times, in a row that describes the series.
_TITLE = re.compile(r"(series )?(title|name)|series|titel|titre")
_CODE = re.compile(r"(series )?(id|code|key)|cdid|ticker|mnemonic|unique identifier")
_METADATA = re.compile(
    r"(pre ?|.*\\)?units?( .*)?|einheit|unité|unidad|frequency|sources?( .*)?"
    r"|(\w+ )?notes?|(\w+ )?type"
    r"|(release|publication|start|end) date|next release|last updated?|series (start|end)|scale"
    r"|multiplier|currency|decimals|transform|seasonal adjustment|collection month|no\. obs"
)
_MOST_ROWS = 200  # above the data, among which the header is sought


def uncommented(names: list[str]) -> list[str]:
    """The names without the # that made their line a comment."""
    first = re.sub(r"^#+ *(?!of )(?=\w)", "", names[0])
    return [first if any(names[1:]) else names[0], *names[1:]]


def find_names(
    page: Page, first: int, keys: list[int], anchor: int, *, dated: bool
) -> tuple[list[str], list[int]]:
    """The names of the columns, and the rows that they came from.

    The data begin in row `first`, `keys` are their columns of numbers and times, and the
    `anchor` is the one that may be the time.
    """
    rows = range(first)[-_MOST_ROWS:]
    values = [j for j in keys if j != anchor and page.kinds[first, j] != TIME] or keys
    labels = {i: words_of(page.cells[i, anchor]).strip("#: ") if dated else "" for i in rows}
    described = [i for i in rows if _METADATA.fullmatch(labels[i]) or _CODE.fullmatch(labels[i])]

    def merit(i: int) -> tuple[int, ...]:
        cells = page.cells[i]
        timed = any(
            TIME_NAMES.search(words_of(cells[j])) and not _UNIT.fullmatch(cells[j]) for j in keys
        )
        worded = WORD in page.kinds[i, values] or TIME_NAMES.fullmatch(labels[i])
        # Beside "date", a word such as "kg" is a name, but "(kg)" still is not.
        names = {n for n in cells[values] if not _UNIT.fullmatch(n) or (timed and n[0] not in "([")}
        # A block of metadata lies under the names, whose own row has no label or is the title.
        heads_block = bool(described) and (not labels[i] or bool(_TITLE.fullmatch(labels[i])))
        place = -i if heads_block and not timed else i
        plain = sum(bool(name) and not _UNIT.fullmatch(name) for name in cells[keys])
        rank = len(names - {""}), timed, heads_block, plain, place
        return i not in described, bool(worded), *rank

    # The time often has no name. A row that fills less than the other columns is a title.
    possible = [i for i in rows if not _METADATA.fullmatch(labels[i])]
    full = [i for i in possible if all(page.cells[i, values])]
    partial = [
        i
        for i in possible
        if i >= first - 3 and np.count_nonzero(page.cells[i, values]) and _is_wide(page, i, first)
    ]
    if not (full or partial):
        return [""] * page.cells.shape[1], []
    return _completed(page, max(full or partial, key=merit), first, keys, values)


def _is_wide(page: Page, i: int, first: int) -> bool:
    """Whether a row that leaves some columns unnamed is still more than a title."""
    filled, width = np.count_nonzero(page.cells[[i, first]], axis=1).tolist()
    return filled > 1 and (i == first - 1 or 2 * filled >= width)


def _completed(
    page: Page, best: int, first: int, keys: list[int], values: list[int]
) -> tuple[list[str], list[int]]:
    """The names in the best row, with what the rows beside it add to them."""
    names, used = uncommented(page.cells[best].tolist()), [best]
    for i in (best - 1, best + 1):
        if not 0 <= i < first or abs(page.rows[i] - page.rows[best]) > 1:
            continue
        given = [names[j] for j in values if names[j]]
        if len(set(given)) < len(given) and page.kinds[i, values].any():
            other = page.cells[i].tolist()
            joined = _joined(other, names, values) if i < best else _joined(names, other, values)
            if len({joined[j] for j in values}) == len(values):
                names = [joined[j] if j in values else name for j, name in enumerate(names)]
                used.append(i)
    for i in range(max(best - 1, 0), min(best + 3, first)):  # the time may be named a row apart
        alone = i > best and (page.kinds[i, values] == EMPTY).all()
        for j in keys:
            wanted = not names[j] or (alone and not TIME_NAMES.search(words_of(names[j])))
            filled = np.count_nonzero(page.cells[i]) > 1 and NUMBER not in page.kinds[i]
            if wanted and (alone or filled) and TIME_NAMES.fullmatch(words_of(page.cells[i, j])):
                names[j] = page.cells[i, j]
                used.append(i)
            elif i == best + 1 and page.lines and page.cells[i, j].lower() == "date":
                names[j] += " date"  # a name that runs over two lines
    return names, used


def _joined(upper: list[str], lower: list[str], values: list[int]) -> dict[int, str]:
    """Two rows of names as one. A group's name may stand over its first column only."""
    group, joined = "", {}
    for j in values:
        group = upper[j] or group
        joined[j] = f"{group} {lower[j]}".strip()
    return joined

"""Put the cells of a page in their columns, when only spaces part them.

An empty cell then shifts those after it, and a title falls into as many cells as it has words.
Where the columns are lined up, the place of a word on its line says to which it belongs.
"""

import re
from dataclasses import replace

import numpy as np

from tslab.core.errors import DataError
from tslab.io import numbers
from tslab.io.layout.page import GAP, NUMBER, TIME, WORD, Page, kind
from tslab.io.layout.table import TIME_NAMES, is_year, times_across, words_of
from tslab.io.report import Report, counted

Span = tuple[int, int]
_SAMPLE = 200  # rows


def aligned(page: Page, report: Report) -> Page:
    """The page with each cell in its column, and each line of prose in one cell."""
    values, words = page.count(NUMBER, TIME, GAP), page.count(WORD)
    counts, numeric = values + words, page.count(NUMBER) > 0
    if not numeric.any():
        return page
    likely = numeric & (values >= words) if (numeric & (values >= words)).any() else numeric
    # Words after the last number, such as "Provisional", are no column that a row must fill.
    valued = np.isin(page.kinds, (NUMBER, TIME, GAP))
    reach = valued.shape[1] - valued[:, ::-1].argmax(axis=1)
    if numeric.sum() > 3 * likely.sum():  # a table with many columns of words
        likely = numeric
    width, worded_lead = _usual(reach[likely]), _usual(page.kinds[likely, 0] == WORD)
    lead = (page.kinds[:, 0] == WORD) == worded_lead
    full = lead & (values > 0) & ((reach == width) | (counts == width))
    months = _month_header(page, int(np.argmax(likely & lead)))
    if months is not None:
        heads = _tokens(page, months)
        width = len(heads) + (times_across(heads)[0] == 0)
        full = lead & numeric & (counts == width)
    spans = _spans(page, np.flatnonzero(full), width, months)
    body = np.flatnonzero(full if full.any() else likely)
    named = _usual(counts[body])  # with any columns of words that most rows have
    room = max(page.cells.shape[1], width + 1) - page.cells.shape[1]
    cells, kinds = np.pad(page.cells, [(0, 0), (0, room)], constant_values=""), page.kinds
    kinds = np.pad(kinds, [(0, 0), (0, room)])
    for i in np.flatnonzero(~full).tolist():
        tokens, row = _tokens(page, i), None
        if lead[i] and (likely[i] or page.kinds[i, 0] == TIME) and i != months:
            row = _data_row(page, i, width, spans, body, report, by_month=months is not None)
        if row is None:
            row = _names(page, i, (width, named), spans, body[0]) or [" ".join(tokens)]
        comment = page.cells[i, 0][0] in "#%" and page.kinds[i, 0] == WORD
        cells[i], kinds[i] = "", 0
        cells[i, : len(row)] = row
        kinds[i, : len(row)] = [WORD if comment and c else kind(c, page.missing) for c in row]
        if len(row) == 1 and width > 1:
            kinds[i, 0] = WORD
    return replace(page, cells=cells, kinds=kinds).trimmed()


def _usual(values: np.ndarray) -> int:
    """The commonest, or the largest of several that are as common."""
    counts = np.bincount(values)
    return int(len(counts) - 1 - counts[::-1].argmax())


def _tokens(page: Page, i: int) -> list[str]:
    tokens = [cell for cell in page.cells[i] if cell]
    return tokens[1:] if len(tokens) > 1 and not tokens[0].strip("#%") else tokens


def _places(page: Page, i: int, pattern: str = r"\S+") -> list[re.Match[str]]:
    assert page.lines is not None
    line = page.lines[page.rows[i] - 1].expandtabs()
    return list(re.finditer(pattern, re.sub(r"^ *[#%]+", lambda mark: " " * len(mark[0]), line)))


def _month_header(page: Page, first: int) -> int | None:
    """The row of months above the data, if there is one."""
    for i in range(first)[::-1][:3]:
        if NUMBER not in page.kinds[i] and times_across(_tokens(page, i)):
            return i
    return None


def _spans(page: Page, full: np.ndarray, width: int, months: int | None) -> list[Span] | None:
    """From where to where each column runs on the line, if the columns are lined up."""
    rows = [_places(page, i)[:width] for i in full[:: len(full) // _SAMPLE + 1]]
    places = [[match.span() for match in row] for row in rows if len(row) == width]
    if not places and months is not None:
        heads = [match.span() for match in _places(page, months)]
        places = [[(0, 4)] * (width - len(heads)) + heads]
    if not places:
        return None
    starts, ends = np.min(places, axis=0)[:, 0], np.max(places, axis=0)[:, 1]
    apart = (starts[1:] >= ends[:-1]).all()
    return list(zip(starts.tolist(), ends.tolist(), strict=True)) if apart else None


def _placed(found: list[re.Match[str]], spans: list[Span], *, slack: int = 0) -> list[str] | None:
    """Each text in the column that it stands over, or None if that is not plain.

    Names have `slack`: they may stand a little aside, and have several words.
    """
    row, (starts, ends) = [""] * len(spans), np.transpose(spans)
    for match in found:
        overlaps = np.minimum(ends, match.end()) - np.maximum(starts, match.start())
        j = int(overlaps.argmax())
        if overlaps[j] <= -slack or (overlaps > 1).sum() > 1 or (row[j] and not slack):
            return None
        row[j] = f"{row[j]} {match[0]}".lstrip()
    return row


def _data_row(
    page: Page,
    i: int,
    width: int,
    spans: list[Span] | None,
    body: np.ndarray,
    report: Report,
    *,
    by_month: bool,
) -> list[str] | None:
    """The cells of a row that has too few or too many, or None if it is not data after all."""
    tokens: list[str] = []
    for token in _tokens(page, i):  # a flag that stands apart, as in 12.3 p
        flagged = bool(tokens) and numbers.unflagged(f"{tokens[-1]} {token}") == tokens[-1]
        tokens[len(tokens) - flagged :] = [f"{tokens[-1]} {token}" if flagged else token]
    kinds = [kind(token, page.missing) for token in tokens]
    above, below = i < body[0], i > body[-1]
    if len(tokens) >= width and kinds[width : width + 1] in ([], [WORD]):
        return [*tokens[:width], " ".join(tokens[width:])]
    years = len(tokens) == 2 and all(map(is_year, tokens))  # the first and the last, as a title
    lone = len(tokens) == 1 and kinds[0] != TIME and not is_year(tokens[0])
    if (above or below) and (lone or (above and years) or WORD in kinds[1:2]):
        return None
    if len(tokens) < width:
        assert page.lines is not None
        # With single spaces, short numbers line up by chance.
        padded = any("  " in page.lines[page.rows[k] - 1] for k in (i, body[0], body[-1]))
        if spans and padded and (row := _placed(_places(page, i), spans)) and row[0]:
            return row
        if i == body[-1] + 1:
            report.add(
                f"Row {page.rows[i]} is short, and was taken to lack its last cells.",
                doubt=not by_month,
            )
            return tokens
    if below or (above and not by_month and WORD in kinds):
        return None
    raise DataError(
        f"Row {page.rows[i]} has {counted(len(tokens), 'cell')}, but the table has {width} "
        "columns. Write NA for a missing value."
    )


def _names(
    page: Page, i: int, widths: tuple[int, int], spans: list[Span] | None, first: int
) -> list[str] | None:
    """The cells of a row that may be a header, or None if it is prose."""
    tokens = _tokens(page, i)
    sentence = tokens[-1].endswith(".") and not TIME_NAMES.match(words_of(tokens[0]))
    if len(tokens) in widths and not sentence and not tokens[0].endswith(":"):
        return [token.rstrip(",") for token in tokens]
    if not first - 4 <= i < first or not _places(page, i):
        return None
    if len(tokens) + 1 in widths and (i == first - 1 or times_across(tokens)):
        lined_up = spans is not None and not times_across(tokens)
        row = _placed(_places(page, i), spans, slack=3) if spans and lined_up else None
        indented = _places(page, i)[0].start() > 0
        return row if row and indented else ["", *tokens]  # R leaves its row names unnamed
    phrases = _places(page, i, r"\S+(?: \S+)*")
    if len(phrases) in widths and len(phrases) > 1:
        return [match[0] for match in phrases]
    if spans is None or (len(phrases) < 2 and phrases[0].start() < spans[0][1]):
        return None
    row = _placed(phrases, spans, slack=3) or _placed(_places(page, i), spans, slack=3)
    return row if row and len(tokens) <= 2 * len(spans) and not sentence else None

"""Mend delimited text before it is cut into cells."""

import re
from itertools import pairwise

from tslab.core.errors import DataError
from tslab.io import numbers, times

_ROW_NAME = re.compile(r"[A-Z][a-z]{2} \d+|\d+ Q\d| *\S+")


def without_stray_quotes(text: str, sep: str) -> str:
    """A note that opens a quotation and never closes it would swallow the rows after it."""
    if '"' not in text or not any(line.count('"') % 2 for line in text.split("\n")):
        return text
    parts = re.escape(sep) + r"\t" * (sep == " ")
    quotation = re.compile(rf'(?<![^{parts}\n]) ?(")([^"]*(?:""[^"]*)*)("?)')
    ending, splitter = re.compile(rf" *([{parts}\n]|\Z)"), re.compile(f"[{parts}]+")
    pieces, kept, position = [], 0, 0
    while match := quotation.search(text, position):
        position, lines = match.end(), match[2].split("\n", 200)
        if match[3] and len(lines) == 1:
            continue
        rows = sum(_is_data(splitter.split(line.strip(), 2)[:2]) for line in lines[1:200])
        if match[3] and ending.match(text, position) and rows < 2:
            continue  # one cell, of several lines
        position = match.start(1) + 1
        if numbers.is_number(lines[0]):  # a value may have been cut short
            row = text.count("\n", 0, position) + 1
            raise DataError(f"Row {row} opens a quotation mark that is never closed.")
        pieces.append(text[kept : position - 1])
        kept = position
    return "".join([*pieces, text[kept:]])


def _is_data(cells: list[str]) -> bool:
    return numbers.is_number(cells[-1].strip()) or times.is_time(cells[-1].strip())


def unwrapped(text: str) -> str:
    """R prints the columns that do not fit on a line below the others, with the same row names."""
    if len(re.findall(r"(?m)^ {2,}[A-Za-z]", text)) < 2:
        return text
    lines = text.rstrip("\n").split("\n")
    heads = [i for i, line in enumerate(lines) if re.match(r" {2,}[A-Za-z]", line)]
    blocks = [lines[start:end] for start, end in pairwise([*heads, len(lines)])]
    names = [[m[0] if (m := _ROW_NAME.match(line)) else "" for line in b[1:]] for b in blocks]
    if not names[0] or not all(names[0]) or any(each != names[0] for each in names):
        return text
    if len({block[0] for block in blocks}) < len(blocks):  # tables of their own
        return text
    indent, widths = max(map(len, names[0])), [max(map(len, block)) for block in blocks]
    if sum(widths) * len(blocks[0]) > 10 * len(text):
        return text
    joined = (
        row[0][:indent]
        + "".join(line.ljust(width)[indent:] for line, width in zip(row, widths, strict=True))
        for row in zip(*blocks, strict=True)
    )
    return "\n".join([*lines[: heads[0]], *joined])

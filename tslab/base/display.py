"""How results look: rounded numbers, and one summary that renders as text or HTML."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape


def number(value: float, digits: int = 4) -> str:
    """A number to four significant digits, with no negative zero."""
    if not math.isfinite(value):
        return str(float(value))
    if 10**digits - 0.5 <= abs(value) < 1e7:
        return f"{float(f'{value:.{digits}g}'):.0f}"
    return f"{value + 0.0:.{digits}g}"


def decimals(value: float, places: int = 2) -> str:
    """A number whose differences matter more than its size, such as a log likelihood."""
    return f"{round(value, places) + 0.0:.{places}f}"


def pvalue(value: float) -> str:
    """A p-value, without digits that no approximation supports."""
    return "< 0.0001" if value < 1e-4 else decimals(value, 4)


def denoise(value: float, scale: float) -> float:
    """Zero in place of a value that is only rounding error beside the scale."""
    return 0.0 if abs(value) < 1e-9 * scale else value


@dataclass(frozen=True)
class Summary:
    """A title, an equation, a table and some sentences. All but `equation_html` is plain text."""

    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    lines: Sequence[str] = ()
    equation: str = ""
    equation_html: str = ""

    def text(self) -> str:
        table = [self.header, *self.rows] if self.rows else []
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        grid = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in table
        ]
        blocks = [[self.title, self.equation], grid, list(self.lines)]
        return "\n\n".join("\n".join(filter(None, block)) for block in blocks if block)

    def html(self) -> str:
        parts = [f"<p><b>{escape(self.title)}</b></p>"]
        if self.equation_html:
            parts.append(f'<p style="font-size: 1.1em">{self.equation_html}</p>')
        if self.rows:
            head, body = _row(self.header, "th"), "".join(_row(row, "td") for row in self.rows)
            parts.append(
                f'<table style="margin-left: 0"><thead>{head}</thead><tbody>{body}</tbody></table>'
            )
        parts += [f"<p>{escape(line)}</p>" for line in self.lines]
        # The classes keep MathJax away, so that a column named $x_1$ stays text.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _row(cells: Sequence[str], tag: str) -> str:
    first = f'<{tag} style="text-align: left">{escape(cells[0])}</{tag}>'
    return f"<tr>{first}{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells[1:])}</tr>"


class Shown:
    """A result that shows its `Summary` in a terminal and in a notebook."""

    def to_summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.to_summary().text()

    def _repr_html_(self) -> str:
        return self.to_summary().html()

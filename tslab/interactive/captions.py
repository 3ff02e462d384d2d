"""The words under a frame, as plain text and as HTML."""

import traceback
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from tslab.base import display
from tslab.base.model import Model
from tslab.drawing import ORANGE


@dataclass(frozen=True)
class Line:
    """One part of a caption."""

    text: str
    html: str


def lines(value: Any) -> list[Line]:
    """The caption for what a function returned. Matplotlib's own return values give none."""
    from matplotlib.artist import Artist

    if (
        value is None
        or isinstance(value, Artist)
        or type(value).__module__.startswith("matplotlib")
    ):
        return []
    if isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.dtype == object):
        return [line for part in value for line in lines(part)]
    if isinstance(value, Model):
        return [Line(str(value), f'<span style="font-size: 1.1em">{value.html()}</span>')]
    if hasattr(value, "_repr_html_") and (html := value._repr_html_()):
        return [Line(str(value), f'<div class="jp-RenderedHTMLCommon">{html}</div>')]
    if hasattr(value, "free_symbols"):  # a SymPy expression
        return [Line(str(value), f"<code>{escape(str(value))}</code>")]
    text = number(float(value)) if isinstance(value, float | np.floating) else str(value)
    return [Line(text, f'<span style="white-space: pre-wrap">{escape(text)}</span>')]


def number(value: float, digits: int = 4) -> str:
    """Rounded, but never before the point: 12345 is not 12340."""
    if 10**digits - 0.5 <= abs(value) < 1e15:
        return f"{value:.0f}"
    return display.number(value, digits)


def note(sentence: str) -> Line:
    """A refusal or a warning, set off from the function's own words."""
    look = f"border-left: 3px solid {ORANGE}; padding-left: 0.6em"
    return Line(sentence, f'<div style="{look}">{escape(sentence)}</div>')


def failure(error: BaseException) -> Line:
    """An error that nobody planned for, with its traceback."""
    trace = escape("".join(traceback.format_exception(error)))
    look = f"border-left: 3px solid {ORANGE}; padding-left: 0.6em; white-space: pre-wrap"
    return Line(f"{type(error).__name__}: {error}", f'<pre style="{look}">{trace}</pre>')


def html(caption: list[Line]) -> str:
    """The whole caption. The classes keep MathJax away from names such as $x_1$."""
    body = "".join(f"<div>{line.html}</div>" for line in caption)
    return f'<div class="tex2jax_ignore mathjax_ignore" style="line-height: 1.6">{body}</div>'

"""A problem's Markdown as HTML."""

import base64
import functools
import html
import re
from collections.abc import Callable

from markdown_it import MarkdownIt

# Code and escaped dollars come first, so that their $ starts no formula.
_PIECES = re.compile(r"`[^`]*`|\\\$|\$\$(.+?)\$\$|\$(.+?)\$", re.DOTALL)
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


def to_html(text: str, formula: Callable[[str, bool], str]) -> str:
    """Render the text, with `formula(latex, is_display)` for what stands between dollars."""
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if not (latex := match[1] or match[2]):
            return match[0]
        formulas.append(formula(latex, bool(match[1])))
        return f"\ue000{len(formulas) - 1}\ue001"

    page = _MARKDOWN.render(_PIECES.sub(set_aside, text))
    return re.sub("\ue000([0-9]+)\ue001", lambda match: formulas[int(match[1])], page)


@functools.lru_cache(maxsize=1024)
def mathml(latex: str, display: bool) -> str:
    """Browsers typeset MathML themselves, with no script and no network."""
    from latex2mathml.converter import convert

    return convert(latex, display="block" if display else "inline")


def mathjax(latex: str, display: bool) -> str:
    """The delimiters of Moodle's MathJax filter, which ignores single dollars."""
    return html.escape(rf"\[{latex}\]" if display else rf"\({latex}\)")


def encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()

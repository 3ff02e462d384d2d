"""Say in words what a Matplotlib figure shows, for a reader who cannot see it."""

import re
from typing import Any


def describe(figure: Any) -> str:
    panels = [ax for ax in figure.axes if ax.get_visible() and ax.get_label() != "<colorbar>"]
    said = [_panel(ax) for ax in panels if ax.has_data()]
    title = _plain(figure.get_suptitle())
    opening = "Chart" + (f" in {len(said)} panels" if len(said) > 1 else "")
    if len(said) > 1:
        said = [f"({number}) {words}" for number, words in enumerate(said, 1)]
    return " ".join([f"{opening}: {title}." if title else f"{opening}.", *said])


def _panel(ax: Any) -> str:
    title = _plain(" ".join(ax.get_title(side) for side in ("left", "center", "right")))
    up, across = _axis(ax.yaxis, "Values"), _axis(ax.xaxis, "a scale")
    words = f"{up} against {across}"
    if legend := ax.get_legend():
        words += f", showing {', '.join(_plain(text.get_text()) for text in legend.get_texts())}"
    return f"{title}: {words}." if title else f"{words}."


def _axis(axis: Any, unnamed: str) -> str:
    """Its label, and the first and last of its ticks."""
    name = _plain(axis.get_label_text()) or unnamed
    low, high = sorted(axis.get_view_interval())
    places = axis.get_majorticklocs()
    formatter = axis.get_major_formatter()
    ticks = zip(places, map(_plain, formatter.format_ticks(places)), strict=True)
    shown = [text for place, text in ticks if text and low <= place <= high]
    if len(shown) < 2 or formatter.get_offset():
        return name
    return f"{name} ({shown[0]} to {shown[-1]})"


def _plain(text: str) -> str:
    """Without the marks of TeX, which a screen reader would spell out."""
    if "$" in text:
        text = re.sub(r"\\math\w+|[${}]", "", text).replace("\\", " ").replace("_", " ")
    return " ".join(text.split())

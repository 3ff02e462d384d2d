"""Pictures of the parts of a figure that seldom change: ticks, labels and legends.

Setting text is most of Matplotlib's work. A stamp keeps the pixels of an artist together with its
*look*, which is all that they depend on, and draws the artist again only when that changes.
"""

from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.offsetbox import OffsetBox
from matplotlib.patches import Patch
from matplotlib.text import Text

# Given the limits and their own plain settings, these always give the same ticks and labels.
_PREDICTABLE = (
    ticker.AutoLocator,
    ticker.MaxNLocator,
    ticker.LogLocator,
    ticker.NullLocator,
    ticker.NullFormatter,
    ticker.ScalarFormatter,
    ticker.LogFormatterSciNotation,
    dates.AutoDateLocator,
    dates.AutoDateFormatter,
    dates.ConciseDateFormatter,
)
_BEST = 0  # the code of a legend's place when that depends on the data


class Stamps:
    """Draws on a renderer, from kept pictures where it can."""

    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self._clear_sheet = RendererAgg(renderer.width, renderer.height, renderer.dpi)
        self._kept: dict[Any, tuple[Any, int, int, np.ndarray]] = {}

    def draw(self, artist: Any, slot: Any, look: Any) -> None:
        """Each slot keeps one picture. An artist whose look is None is simply drawn."""
        if look is None:
            artist.draw(self.renderer)
            return
        if slot not in self._kept or self._kept[slot][0] != look:
            self._kept[slot] = look, *self._picture(artist)
        _, x, y, pixels = self._kept[slot]
        if pixels.size:
            self.renderer.draw_image(self.renderer.new_gc(), x, y, pixels)

    def _picture(self, artist: Any) -> tuple[int, int, np.ndarray]:
        """The lower left corner of the artist's ink, and its rows of pixels from the bottom."""
        sheet = self._clear_sheet
        sheet.clear()
        artist.draw(sheet)
        pixels = np.asarray(sheet.buffer_rgba())[::-1]
        rows, columns = (np.flatnonzero(pixels[:, :, 3].any(axis=axis)) for axis in (1, 0))
        if not len(rows):
            return 0, 0, pixels[:0]
        return (
            columns[0],
            rows[0],
            pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].copy(),
        )


def plain_settings(thing: Any) -> dict[str, Any]:
    """The attributes that are single numbers, words or None."""
    simple = (bool, int, float, str, type(None))
    return {name: value for name, value in vars(thing).items() if isinstance(value, simple)}


def text_look(text: Any) -> list[Any]:
    """The words, their type, and their place in pixels."""
    place = text.get_transform().transform(text.get_position()).tolist()
    setting = text.get_rotation(), text.get_horizontalalignment(), text.get_verticalalignment()
    ink = repr(text.get_color()), text.get_alpha(), text.get_visible()
    return [text.get_text(), hash(text.get_fontproperties()), ink, setting, place]


def ticks_look(axis: Any) -> list[Any]:
    """The limits of an axis, and what decides its ticks and their labels."""
    look = [axis.get_visible(), axis.get_scale(), *axis.get_view_interval()]
    look += [axis.get_label_position(), axis.labelpad]
    for ticks in (axis.major, axis.minor):
        parts = ticks.locator, ticks.formatter
        if all(type(part) in _PREDICTABLE for part in parts):
            look += [(type(part), plain_settings(part)) for part in parts]
        else:
            places = ticks.locator()
            look += [list(places), ticks.formatter.format_ticks(places)]
    return look


def legend_look(legend: Any) -> list[Any] | None:
    """The settings of every part of a legend. None if they do not settle its picture."""
    parts = legend.findobj()
    known = all(isinstance(part, Legend | OffsetBox | Text | Line2D | Patch) for part in parts)
    if not known or np.array_equal(getattr(legend, "_loc", _BEST), _BEST):
        return None
    return [legend.get_bbox_to_anchor().bounds, *map(_part_look, parts)]


def _part_look(part: Any) -> list[Any]:
    look = [type(part), plain_settings(part)]
    for value in vars(part).values():  # colours, dashes and places
        if isinstance(value, tuple | np.ndarray):
            look.append(repr(value) if isinstance(value, tuple) else value.tobytes())
    if isinstance(part, Text):
        look += [hash(part.get_fontproperties()), repr(part.get_color())]
    elif isinstance(part, Line2D):
        colours = part.get_color(), part.get_markerfacecolor(), part.get_markeredgecolor()
        look.append(repr((part.get_marker(), part.get_fillstyle(), colours)))
    return look

"""One figure that is drawn on again and again, and turned into PNG frames.

Most of Matplotlib's time goes into making axes and setting their ticks and labels. So the axes
are kept, and so is a picture of them without their contents: the background. A frame pastes the
background and draws only what the user's function added.
"""

import struct
import zlib
from copy import copy
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from tslab.core.drawing import figures, style

Limits = tuple[float, float]

_HEADROOM = 0.2  # an axis that must grow takes this much extra, so that it need not soon again
_LEAST_FILL = 0.3  # an axis shrinks once its data fill less of it than this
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


class Canvas:
    """Call `begin`, draw on the axes that it returns, and call `finish` for the picture."""

    def __init__(self, rows: int, columns: int, figsize: tuple[float, float]) -> None:
        self._shape, self._figsize = (rows, columns), figsize
        self._held: dict[tuple[int, int], tuple[str, Limits]] = {}
        self._first_layout: Any = None
        self._build()

    def _build(self) -> None:
        self.figure = Figure(self._figsize, style.DPI, facecolor="white", layout="constrained")
        self.figure.set_layout_engine("none")  # we say when, but colour bars must know the kind
        self._agg: Any = FigureCanvasAgg(self.figure)
        self._axes = figures.add_panels(self.figure, *self._shape)
        self._panels = [_Panel(ax) for ax in self._axes.flat]
        self._children = self.figure.get_children()
        self._background: Any = None
        self._drawn: list[Any] | None = None
        self._room: np.ndarray | None = None

    def begin(self) -> Any:
        """Empty axes: one, or an array shaped as `pyplot.subplots` shapes it."""
        if self._is_plain():
            for panel in self._panels:
                panel.wipe()
        else:
            self._build()
        return self._axes[0, 0] if self._axes.size == 1 else self._axes.squeeze()

    def finish(self) -> bytes:
        """The frame, as a PNG."""
        for i, ax in enumerate(self.figure.axes):
            if ax.get_label() != "<colorbar>":
                self._steady(i, ax)
        if self._is_plain():
            self._draw_over_background()
        else:
            self._first_layout = self._first_layout or ()  # each such frame is laid out afresh
            ConstrainedLayoutEngine().execute(self.figure)
            self._agg.draw()
        return _png(np.asarray(self._agg.buffer_rgba()))

    def forget(self) -> None:
        """Let the next frame look as if it were the first."""
        self._held.clear()
        if not self._first_layout or not self._is_plain():
            self._build()
        if self._first_layout:
            self._room, positions = self._first_layout
            for panel, position in zip(self._panels, positions, strict=True):
                panel.ax.set_position(Bbox.from_extents(*position))
                panel.ax.set_in_layout(True)

    def has_contour_labels(self) -> bool:
        """They are placed in pixels when they are made, so they need the layout beforehand."""
        shapes = (shape for ax in self.figure.axes for shape in ax.collections)
        return any(getattr(shape, "labelTexts", None) for shape in shapes)

    def _positions(self) -> list[Any]:
        return [tuple(panel.ax.get_position(original=True).extents) for panel in self._panels]

    def _is_plain(self) -> bool:
        """Whether wiping undoes all that was done. It does not undo a colour bar or a twin."""
        same = self.figure.get_children() == self._children
        same &= self.figure.get_facecolor() == (1, 1, 1, 1)
        return same and all(panel.is_plain() for panel in self._panels)

    def _steady(self, i: int, ax: Any) -> None:
        """Keep the limits of the last frame, wherever the function left them to Matplotlib."""
        views = [
            (ax.xaxis, ax.get_xlim, ax.set_xlim, ax.get_autoscalex_on()),
            (ax.yaxis, ax.get_ylim, ax.set_ylim, ax.get_autoscaley_on()),
        ]
        for j, (axis, get, put, automatic) in enumerate(views):
            scale, limits = axis.get_scale(), get()
            held_scale, held = self._held.get((i, j), (None, limits))
            if automatic and held_scale == scale and held != limits:
                limits = _settle(held, limits, axis.get_transform()) if ax.has_data() else held
                put(limits, auto=None)
            if ax.has_data():
                self._held[i, j] = scale, limits

    def _draw_over_background(self) -> None:
        contents = [panel.contents() for panel in self._panels]
        looks = [panel.look() for panel in self._panels]
        if [looks, self._positions()] == self._drawn:
            self._agg.restore_region(self._background)
        else:
            self._drawn = None
            self._lay_out()
            self._draw_background(looks, contents)
            self._drawn = [looks, self._positions()]
        renderer = self._agg.get_renderer()
        for artists in contents:
            for artist in artists:
                artist.draw(renderer)

    def _lay_out(self) -> None:
        for panel in self._panels:
            panel.renew_ticks()
        # Laying out moves the panels, so it is done only when their labels need more room.
        room = np.array([panel.room() for panel in self._panels])
        if self._room is None or (room > self._room).any():
            ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.05).execute(self.figure)
            room = np.array([panel.room() for panel in self._panels])  # ticks follow the size
            room[:, 0] += 1  # the padding holds one more digit
            self._room = room
            if self._first_layout is None:
                self._first_layout = self._room, self._positions()

    def _draw_background(self, looks: list[Any], contents: list[list[Any]]) -> None:
        """Each panel has a picture of its own, so that only those that changed are drawn."""
        renderer = self._agg.get_renderer()
        pixels = np.asarray(renderer.buffer_rgba())
        keys = zip(looks, self._positions(), strict=True)
        for panel, key, artists in zip(self._panels, keys, contents, strict=True):
            if key != panel.key:
                panel.key = None
                pixels.fill(255)
                panel.draw_empty(renderer, artists)
                inked = pixels.view(np.uint32)[:, :, 0] != 0xFFFFFFFF
                window = tuple(_extent(inked.any(axis=axis)) for axis in (1, 0))
                panel.key, panel.picture = key, (window, pixels[window].copy())
        pixels.fill(255)
        for window, picture in (panel.picture for panel in self._panels):
            np.minimum(pixels[window], picture, out=pixels[window])  # the darker ink shows
        self._background = self._agg.copy_from_bbox(self.figure.bbox)


def _extent(inked: np.ndarray) -> slice:
    return slice(inked.argmax(), len(inked) - inked[::-1].argmax())


def _draw_nothing(renderer: Any) -> None:
    pass


class _Panel:
    """One Axes, and how to make it as good as new in a fraction of the time of `Axes.clear`."""

    def __init__(self, ax: Any) -> None:
        self.ax, self._both = ax, (ax.xaxis, ax.yaxis)
        self._fixtures = set(ax.get_children())
        self._titles = [child for child in ax.get_children() if isinstance(child, Text)]
        self._settings = [(part, _plain(part)) for part in (ax, *self._both, *ax.spines.values())]
        self._names = set(vars(ax))
        self._facecolor = ax.get_facecolor()
        self._locator, self._formatter = ticker.AutoLocator(), ticker.ScalarFormatter()
        self._no_data = ax.dataLim.frozen()
        self._new_ticks = self._last_ticks = self._tick_settings()
        self._last_titles: list[Any] | None = None
        self._titles_move = False
        self.key: Any = None  # the look and the position that `picture` shows
        self.picture: Any = None

    def draw_empty(self, renderer: Any, contents: list[Any]) -> None:
        # Hiding a title would move it, so the contents are kept from drawing instead.
        for artist in contents:
            artist.draw = _draw_nothing
        try:
            self.ax.draw(renderer)
        finally:
            for artist in contents:
                del artist.draw

    def _tick_options(self) -> list[dict[str, Any]]:
        return [kw for axis in self._both for kw in (axis._major_tick_kw, axis._minor_tick_kw)]

    def _tick_settings(self) -> list[dict[str, Any]]:
        return [dict(options) for options in self._tick_options()]

    def is_plain(self) -> bool:
        # pandas' own plots keep their data on the axes, and would draw it again.
        return not self.ax.child_axes and all(
            name.startswith("_") and name != "_plot_data"
            for name in vars(self.ax).keys() - self._names
        )

    def _added(self) -> list[Any]:
        return [child for child in self.ax.get_children() if child not in self._fixtures]

    def wipe(self) -> None:
        ax = self.ax
        for artist in self._added():
            if artist.axes is not None:  # contours take their labels with them
                artist.remove()
        ax.containers.clear()
        ax.set_prop_cycle(None)
        ax.set_facecolor(self._facecolor)
        ax.dataLim.set(self._no_data.frozen())
        for text in (*self._titles, ax.xaxis.label, ax.yaxis.label):
            text.set_text("")
        for options, new in zip(self._tick_options(), self._new_ticks, strict=True):
            options.clear()
            options.update(new)
        for axis, set_scale in zip(self._both, (ax.set_xscale, ax.set_yscale), strict=True):
            if axis.get_scale() != "linear":
                set_scale("linear")
            axis.set_major_locator(copy(self._locator))
            axis.set_major_formatter(copy(self._formatter))
            axis.set_minor_locator(ticker.NullLocator())
            axis.set_minor_formatter(ticker.NullFormatter())
            # Dates and categories bring their own ticks, but replace only default ones.
            axis.isDefault_majloc = axis.isDefault_majfmt = True
            axis.isDefault_minloc = axis.isDefault_minfmt = True
        ax.viewLim.set_points(np.array([[0.0, 0.0], [1.0, 1.0]]))
        # Units, margins, aspect, autoscaling and what is switched on are all plain attributes.
        for part, settings in self._settings:
            vars(part).update(settings)

    def contents(self) -> list[Any]:
        """What each frame draws, lowest first. Titles join in once they are seen to change."""
        titles = [_text_look(title) for title in self._titles]
        self._titles_move |= self._last_titles not in (None, titles)
        self._last_titles = titles
        if not self.ax.get_visible():
            return []
        artists = self._added() + (self._titles if self._titles_move else [])
        return sorted(artists, key=lambda artist: artist.get_zorder())

    def look(self) -> list[Any]:
        """All that the background depends on."""
        ax = self.ax
        ax.apply_aspect()
        return [
            (ax.axison, ax.get_visible(), ax.get_frame_on(), ax.get_facecolor()),
            (ax.get_aspect(), self._titles_move),
            [title.get_text().count("\n") if title.get_text() else None for title in self._titles],
            [spine.get_visible() for spine in ax.spines.values()],
            repr(self._tick_settings()),
            [_axis_look(axis) for axis in self._both],
        ]

    def renew_ticks(self) -> None:
        """Ticks keep the options that they were given, so other options need other ticks."""
        settings = self._tick_settings()
        if repr(settings) != repr(self._last_ticks) and self._last_ticks is not self._new_ticks:
            for axis in self._both:
                axis.reset_ticks()
        self._last_ticks = settings

    def room(self) -> list[int]:
        """Characters in the longest y tick, and lines in the title and in the two labels."""
        ax = self.ax
        ticks = ax.yaxis.get_major_formatter().format_ticks(ax.yaxis.get_majorticklocs())
        title = max(len(title.get_text().splitlines()) for title in self._titles)
        labels = [len(axis.label.get_text().splitlines()) for axis in self._both]
        return [max(map(len, ticks), default=0), title, *labels]


def _plain(thing: Any) -> dict[str, Any]:
    simple = (bool, int, float, str, type(None))
    return {name: value for name, value in vars(thing).items() if isinstance(value, simple)}


def _text_look(text: Any) -> tuple[Any, ...]:
    words = text.get_text()
    return (words, repr(text.get_color()), hash(text.get_fontproperties())) if words else ()


def _axis_look(axis: Any) -> list[Any]:
    look = [axis.get_visible(), axis.get_scale(), *axis.get_view_interval(), _text_look(axis.label)]
    for ticks in (axis.major, axis.minor):
        parts = ticks.locator, ticks.formatter
        if all(type(part) in _PREDICTABLE for part in parts):
            look += [(type(part), _plain(part)) for part in parts]
        else:
            places = ticks.locator()
            look += [list(places), ticks.formatter.format_ticks(places)]
    return look


def _settle(held: Limits, wanted: Limits, scale: Any) -> Limits:
    """The held limits if the data fit them well enough, or else limits with room to spare."""
    if (held[0] < held[1]) != (wanted[0] < wanted[1]):
        return wanted
    low, high, first, last = scale.transform(np.array([*sorted(held), *sorted(wanted)]))
    span = last - first
    if span < _LEAST_FILL * (max(high, last) - min(low, first)):
        return wanted
    if low <= first and last <= high:
        return held
    low = first - _HEADROOM * span if first < low else low
    high = last + _HEADROOM * span if last > high else high
    with np.errstate(over="ignore"):
        low, high = scale.inverted().transform(np.array([low, high]))
    if not np.isfinite([low, high]).all():
        return wanted
    return (low, high) if wanted[0] < wanted[1] else (high, low)


def _png(rgba: np.ndarray) -> bytes:
    """Encode without PNG's row filters. Pillow always tries them, which takes most of its time."""
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 4 * width), dtype=np.uint8)
    rows[:, 1:] = rgba.reshape(height, -1)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )

"""Matplotlib lays out and draws every frame. Here it is spared the words that have not changed.

Most of its time goes into measuring and setting ticks, labels and legends. While a frame is drawn,
the methods that do so answer from `Stamps`, under a key made of the part's fingerprint and its
panel's place. A part with no fingerprint keeps its own methods.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.offsetbox import AnnotationBbox, OffsetBox
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from tslab.drawing.layout import has_colour_bar
from tslab.interactive.render.blank import XAxis, YAxis
from tslab.interactive.render.fingerprint import fingerprint
from tslab.interactive.render.stamps import Stamps

_BEST = 0  # the code of a legend's place when that depends on the data
_SPINES = {"x": ("bottom", "top"), "y": ("left", "right")}
_USUAL_SPINES = "left", "right", "bottom", "top"
_TICK_PARTS = "tick1line", "tick2line", "gridline", "label1", "label2"


@contextmanager
def shortcuts(figure: Any, stamps: Stamps) -> Iterator[None]:
    """Let the figure's panels use the stamps for one draw."""
    panels = [_Panel(ax, stamps) for ax in figure.axes] if _is_self_contained(figure) else []
    try:
        keys = [panel.take_shortcuts() for panel in panels]
        if panels and all(keys):
            panels[0].lay_out_once(keys)
        yield
    finally:
        for panel in panels:
            panel.undo()


def _is_self_contained(figure: Any) -> bool:
    """Whether no part reads the ticks of another, which a shortcut leaves out of date."""
    aligned = any(list(group) for group in figure._align_label_groups.values())
    if aligned or figure.subfigs or figure._canvas_callbacks.callbacks.get("draw_event"):
        return False
    if any(type(ax) is not Axes or ax.child_axes for ax in figure.axes):
        return False
    artists = [each for parent in (figure, *figure.axes) for each in parent.get_children()]
    return all(each is figure.patch or _minds_itself(each) for each in artists)


def _minds_itself(artist: Any) -> bool:
    if isinstance(artist, Annotation | AnnotationBbox):
        anchors = artist.xycoords, artist.anncoords
        return all(isinstance(anchor, str) for anchor in anchors)
    ours = isinstance(artist, XAxis | YAxis)
    return (ours or type(artist).__module__.startswith("matplotlib.")) and "draw" not in vars(
        artist
    )


class _Panel:
    def __init__(self, ax: Any, stamps: Stamps) -> None:
        self.ax, self.stamps = ax, stamps
        self._replaced: list[tuple[Any, str]] = []
        figure = ax.figure
        # Every key holds the panel's place, and the stamps belong to one size of figure.
        placed = [ax, ax.bbox, ax.transAxes, figure, figure.dpi_scale_trans, figure.transFigure]
        self._known: dict[int, str | None] = {id(it): str(i) for i, it in enumerate(placed)}
        self._known |= {id(other._position): None for other in figure.axes if other is not ax}

    def take_shortcuts(self) -> Any:
        """Return a key for all that the panel shows outside its edges, if it has one."""
        ax = self.ax
        stretches = ax.get_aspect() != "auto" and ax.get_adjustable() == "datalim"
        if stretches or ax.get_axes_locator() or tuple(ax.spines) != _USUAL_SPINES:
            return None  # its limits or its place are settled only as it is drawn
        ax.get_xlim()  # carries out any autoscaling that is due
        keys = [self._axis(ax.xaxis), self._axis(ax.yaxis)]
        fixtures = ax.xaxis, ax.yaxis, ax.patch, *ax.spines.values()
        for artist in ax.get_children():
            if artist not in fixtures and not _is_clipped(artist, ax):
                keys.append(self._words(artist))
        if not all(keys):
            return None
        whole = *keys, ax.axison, ax.get_frame_on(), ax.get_visible(), ax._autotitlepos
        self._measure(ax, "get_tightbbox", whole, before=ax.apply_aspect)
        shape = ax.get_aspect(), ax.get_box_aspect(), ax.get_anchor(), ax.get_in_layout()
        place = ax.get_subplotspec(), ax.get_position(original=True).get_points()
        return (key := fingerprint((shape, place), self._known)) and (key, whole)

    def lay_out_once(self, keys: list[Any]) -> None:
        """The layout of a figure that holds nothing but panels follows from their keys."""
        figure = self.ax.figure
        engine, axes = figure.get_layout_engine(), figure.axes
        plain = engine.__class__ is ConstrainedLayoutEngine and not vars(engine)["_compress"]
        bare = len(figure.get_children()) == len(axes) + 1 and not has_colour_bar(figure)
        if not (bare and plain):
            return
        execute = engine.execute

        def work() -> list[Any]:
            execute(figure)
            return [ax.get_position(original=True) for ax in axes]

        def place(figure: Any) -> None:
            boxes = self.stamps.recall(("layout", repr(engine.get()), *keys), work)
            for ax, box in zip(axes, boxes, strict=True):
                ax._set_position(box, which="original")

        self._replace(engine, "execute", place)

    def undo(self) -> None:
        """The user may have kept the figure, and may save it later."""
        for thing, name in self._replaced:
            delattr(thing, name)

    def _replace(self, thing: Any, name: str, method: Callable[..., Any]) -> None:
        if name not in vars(thing):
            setattr(thing, name, method)
            self._replaced.append((thing, name))

    def _place(self) -> bytes:
        # The layout's solver differs from run to run in its last digits.
        return self.ax.bbox.get_points().round(6).tobytes()

    def _axis(self, axis: Any) -> bytes | None:
        """An axis with its ticks, grid and two spines. Its label may change by itself."""
        ax, name, label = self.ax, axis.axis_name, axis.label
        spines = [ax.spines[side] for side in _SPINES[name]]
        along = getattr(ax, f"get_{name}axis_transform")()
        known = self._known | {id(axis): name, id(along): "along", id(label): "label"}
        state = vars(axis), spines, axis.get_view_interval(), label.get_position()
        if not ((key := fingerprint(state, known)) and (label_key := self._words(label))):
            return None
        for i, spine in enumerate(spines):
            self._measure(spine, "get_window_extent", (key, i))
        side = partial(self.stamps.recall, (key, "side"), axis.get_ticks_position)
        self._replace(axis, "get_ticks_position", side)
        self._draw_and_measure_axis(axis, key)
        self._work_out_ticks_once(axis)
        self._set_once(label)
        return key + label_key

    def _words(self, artist: Any) -> bytes | None:
        """A title, a text or a legend. Nothing else is worth a fingerprint."""
        if type(artist) is Text:
            if not all(isinstance(at, Real) for at in artist.get_position()):
                return None  # a category's place is known to the axis alone
        elif type(artist) is not Legend or np.array_equal(getattr(artist, "_loc", _BEST), _BEST):
            return None
        if key := fingerprint(artist, self._known):
            if type(artist) is Legend:
                self._stamp(artist, key)
                self._measure(artist, "get_tightbbox", key)
            elif artist.get_text():
                # A title or a label moves clear of the ticks as it is drawn.
                self._stamp(artist, key, lambda: np.round(artist.get_position(), 7).tobytes())
        return key

    def _stamp(self, artist: Any, key: bytes, more: Callable[[], Any] = tuple) -> None:
        draw = artist.draw

        def paste(renderer: Any) -> None:
            if artist.get_visible():
                self.stamps.paste((key, self._place(), more()), draw)

        self._replace(artist, "draw", paste)

    def _measure(self, thing: Any, name: str, key: Any, before: Callable[[], Any] = tuple) -> None:
        method = getattr(thing, name)

        def measure(renderer: Any = None, **options: Any) -> Any:
            before()
            full = key, name, self._place(), repr(options)
            box = self.stamps.recall(full, lambda: _frozen(method(renderer, **options)))
            return _frozen(box)

        self._replace(thing, name, measure)

    def _draw_and_measure_axis(self, axis: Any, key: bytes) -> None:
        draw, extent, label, offset = axis.draw, axis.get_tightbbox, axis.label, axis.offsetText

        def without_label(method: Any, renderer: Any) -> Any:
            shown = label.get_visible()
            label.set_visible(False)
            try:
                return method(renderer)
            finally:
                label.set_visible(shown)

        def ticks_box(renderer: Any) -> Any:
            """Measuring also places the label, and a multiplier such as 1e6 that a title avoids."""

            def work() -> Any:
                box = without_label(extent, renderer)
                return box, label.get_position(), offset.get_position(), offset.get_text()

            box, *places, multiplier = self.stamps.recall((key, "box", self._place()), work)
            for text, place in zip((label, offset), places, strict=True):
                text.set_position(place)
            offset.set_text(multiplier)
            return box

        def measure(renderer: Any = None, *, for_layout_only: bool = False) -> Any:
            if not axis.get_visible() or (for_layout_only and not axis.get_in_layout()):
                return extent(renderer, for_layout_only=for_layout_only)
            boxes = [ticks_box(renderer)]
            if label.get_visible() and label.get_text():
                boxes.append(label.get_window_extent(renderer))
                ends = boxes[1].get_points()[:, "xy".index(axis.axis_name)]
                if for_layout_only:  # no room is made for a label's length
                    ends[:] = ends.mean() + np.array([-0.5, 0.5])
            boxes = [box for box in boxes if box is not None and np.isfinite(box.extents).all()]
            return Bbox.union(boxes) if boxes else None

        def paste(renderer: Any) -> None:
            if axis.get_visible():
                ticks_box(renderer)
                self.stamps.paste((key, self._place()), partial(without_label, draw))
                label.draw(renderer)

        self._replace(axis, "get_tightbbox", measure)
        self._replace(axis, "draw", paste)

    def _work_out_ticks_once(self, axis: Any) -> None:
        """For an axis that is new. Matplotlib asks for its ticks some six times at each place."""
        update, ticks = axis._update_ticks, axis.get_major_ticks
        found: list[Any] = [None, None]

        def update_once() -> Any:
            if found[0] != self._place():
                found[:] = self._place(), update()
                for tick in found[1]:
                    self._set_once(tick.label1)
            return found[1]

        def copied_ticks(count: int | None = None) -> Any:
            # Each further tick would be made just like the last one that Matplotlib made.
            made = axis.majorTicks
            if count is not None and len(made) < count:
                ticks(len(made) + 1)
                made += [_copy_tick(made[-1]) for _ in range(count - len(made))]
            return ticks(count)

        self._replace(axis, "_update_ticks", update_once)
        self._replace(axis, "get_major_ticks", copied_ticks)

    def _set_once(self, label: Any) -> None:
        """The setting of words does not depend on where they stand, unless they wrap."""
        if "_get_layout" in vars(label) or label.get_wrap():
            return
        lay_out, layouts = label._get_layout, {}

        def once(renderer: Any) -> Any:
            if (text := label.get_text()) not in layouts:
                layouts[text] = lay_out(renderer)
            return layouts[text]

        self._replace(label, "_get_layout", once)


def _is_clipped(artist: Any, ax: Any) -> bool:
    """Whether the layout leaves it out, as it does with all that is cut off at the panel's edge."""
    box = artist.get_clip_box()
    return (
        not isinstance(artist, OffsetBox | AnnotationBbox)
        and artist.get_clip_on()
        and artist.get_clip_path() is None
        and box is not None
        and box.get_points().tobytes() == ax.bbox.get_points().tobytes()
    )


def _frozen(box: Any) -> Any:
    return None if box is None else box.frozen()


def _copy_tick(tick: Any) -> Any:
    twin = copy(tick)
    for name in _TICK_PARTS:
        setattr(twin, name, copy(getattr(tick, name)))
    return twin

"""A new figure for every frame, so that no frame can leave anything to the next."""

import gc
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import SubplotParams

from tslab.drawing import marks, style
from tslab.drawing.layout import Figure, has_colour_bar
from tslab.interactive.render import isolation, limits, png
from tslab.interactive.render.blank import Blank
from tslab.interactive.render.shortcuts import shortcuts
from tslab.interactive.render.stamps import Stamps


class Canvas:
    """Turns a function that draws into a PNG, with the `rcParams` of when it was made."""

    def __init__(self, rows: int, columns: int, figsize: tuple[float, float]) -> None:
        self._settings = isolation.current_settings() | style.settings()
        self._settings |= {"figure.figsize": list(figsize), "figure.dpi": style.DPI}
        self._settings |= {"figure.autolayout": False, "figure.constrained_layout.use": False}
        self._settings["interactive"] = False
        self._blank = Blank(rows, columns, self._settings)
        figure = self._blank.copy()
        self._shape, self._parts = (rows, columns), _count_parts(figure)
        self._size = FigureCanvasAgg(figure).get_width_height()
        self._stamps = Stamps(*self._size, style.DPI, rows * columns)
        self._figures: list[Any] = []
        self._last_settings = self._settings
        self.png = self._empty = png.encode(np.full((*self._size[::-1], 4), 255, np.uint8))

    def draw(self, function: Callable[[Any], Any], warned: list[Any]) -> Any:
        """Call the function with new axes, put its picture in `png`, and return its result.

        After an error `png` has what was drawn by then: the last picture would belie the sliders.
        `warned` is the list in which warnings are being recorded.
        """
        self._figures, self.png = [], self._empty
        with _one_collection(), isolation.settings(self._settings):
            figure = self._blank.copy()
            panels = np.array(figure.axes, dtype=object).reshape(self._shape).squeeze()
            shown: list[Any] = []
            try:
                with isolation.own_pyplot(figure, shown):
                    return function(panels if panels.ndim else panels.item())
            finally:
                self._finish(figure, shown, warned)

    @property
    def figure(self) -> Any:
        """The figure of the last frame."""
        return self._figures[0]

    def sharp_png(self) -> bytes:
        """The same frame at a higher density, drawn by Matplotlib with no shortcut."""
        if not self._figures:
            return self.png
        with isolation.settings(self._last_settings), warnings.catch_warnings(action="ignore"):
            for figure in self._figures:
                figure.set_layout_engine("none")  # or the panels would shift by a hair
            pictures = [_paint(figure, style.DPI * style.DENSITY) for figure in self._figures]
        return png.encode(_stack(pictures), effort=6)

    def _finish(self, figure: Any, shown: list[Any], warned: list[Any]) -> None:
        """The frame is the given figure and any that the function opened, less the empty ones."""
        others = [each for each in shown if each is not figure and len(each.get_children()) > 1]
        used = not others or _count_parts(figure) != self._parts
        drawn, earlier = [figure, *others] if used else others, len(warned)
        for each in drawn:
            _make_ready(each)
        pictures = [self._paint_quickly(drawn[0]), *(_paint(each, style.DPI) for each in drawn[1:])]
        self.png = png.encode(_stack(pictures))
        self._figures, self._last_settings = drawn, isolation.current_settings()
        if len(warned) > earlier:  # a kept picture would not repeat its warning
            self._stamps.forget()

    def _paint_quickly(self, figure: Any) -> np.ndarray:
        canvas = FigureCanvasAgg(figure)
        same_size = (figure.dpi, canvas.get_width_height()) == (style.DPI, self._size)
        if not (same_size and isolation.settings_are(self._settings)):
            return _paint(figure, style.DPI)
        renderer = self._stamps.renderer
        renderer.clear()
        vars(canvas)["get_renderer"] = lambda: renderer  # it knows the sizes of words by now
        try:
            with shortcuts(figure, self._stamps):
                figure.draw(renderer)
        finally:
            del vars(canvas)["get_renderer"]
        return np.array(renderer.buffer_rgba())


def _make_ready(figure: Any) -> None:
    for ax in figure.axes:
        if ax in marks.drawn_on:
            limits.steady(ax)
    if isinstance(figure, Figure) or figure.get_layout_engine() or has_colour_bar(figure):
        return
    placed = vars(figure.subplotpars) != vars(SubplotParams())
    if not placed and all(ax.get_subplotspec() for ax in figure.axes):
        figure.set_layout_engine("constrained")  # the function's own, which could lose its labels


def _paint(figure: Any, dpi: float) -> np.ndarray:
    canvas: Any = FigureCanvasAgg(figure)
    before, figure.dpi = figure.dpi, dpi
    try:
        canvas.draw()
        return np.asarray(canvas.buffer_rgba())
    finally:
        figure.dpi = before
        FigureCanvasAgg(figure)  # the figure need not hold on to the pixels


def _stack(pictures: list[np.ndarray]) -> np.ndarray:
    """One above the other, as a notebook shows several figures."""
    if len(pictures) == 1:
        return pictures[0]
    width = max(picture.shape[1] for picture in pictures)
    margins = ([(0, 0), (0, width - picture.shape[1]), (0, 0)] for picture in pictures)
    return np.vstack(
        [np.pad(*pair, constant_values=255) for pair in zip(pictures, margins, strict=True)]
    )


def _count_parts(figure: Any) -> int:
    return sum(len(parent.get_children()) for parent in (figure, *figure.axes))


@contextmanager
def _one_collection() -> Iterator[None]:
    """Collect the last frame's garbage, and none while this one is drawn.

    A figure is thousands of objects that refer to each other. Left to grow old, they bring on a
    collection of the whole heap, which stalls a drag for a fifth of a second.
    """
    if not gc.isenabled():
        yield
        return
    gc.collect(1)
    gc.disable()
    try:
        yield
    finally:
        gc.enable()

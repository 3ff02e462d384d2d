"""One figure that is drawn on again and again, and turned into PNG frames.

Most of Matplotlib's time goes into making axes and setting their ticks and labels. So the axes
are kept, and so is a picture of them without their contents: the background. A frame pastes the
background and draws only what the user's function added.
"""

import gc
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from tslab.core.drawing import figures, style
from tslab.interactive import png
from tslab.interactive.limits import HeldLimits
from tslab.interactive.panel import Panel
from tslab.interactive.stamps import Stamps

_DIGIT = 0.64 * style.TICK_SIZE / 72  # the width of a tick's digit, in inches
_MOST_DIGITS = 4  # ticks that grow by more than this have the whole figure laid out again


class Canvas:
    """Call `begin`, draw on the axes that it returns, and call `finish` for the picture."""

    def __init__(self, rows: int, columns: int, figsize: tuple[float, float]) -> None:
        self._shape, self._figsize = (rows, columns), figsize
        self._limits = HeldLimits()
        self._first_layout: Any = None
        self._build()

    def _build(self) -> None:
        self.figure = Figure(self._figsize, style.DPI, facecolor="white", layout="constrained")
        self.figure.set_layout_engine("none")  # we say when, but colour bars must know the kind
        self._agg: Any = FigureCanvasAgg(self.figure)
        self._stamps = Stamps(self._agg.get_renderer())
        self._axes = figures.add_panels(self.figure, *self._shape)
        self._panels = [Panel(ax) for ax in self._axes.flat]
        self._children = self.figure.get_children()
        self._background: Any = None
        self._drawn: list[Any] | None = None
        self._room: np.ndarray | None = None

    def begin(self) -> Any:
        """Empty axes: one, or an array shaped as `pyplot.subplots` shapes it."""
        if self._is_plain():
            for panel in self._panels:
                panel.wipe()
            # Artists refer to themselves. Left to grow old, they bring on a collection of the
            # whole heap, which stalls a drag for a fifth of a second.
            gc.collect(1)
        else:
            self._build()
        return self._axes[0, 0] if self._axes.size == 1 else self._axes.squeeze()

    def finish(self) -> bytes:
        """The frame, as a PNG."""
        for i, ax in enumerate(self.figure.axes):
            if ax.get_label() != "<colorbar>":
                self._limits.steady(i, ax)
        if self._is_plain():
            self._draw_over_background()
        else:
            self._first_layout = self._first_layout or ()  # each such frame is laid out afresh
            ConstrainedLayoutEngine().execute(self.figure)
            self._agg.draw()
        return png.encode(np.asarray(self._agg.buffer_rgba()))

    def forget(self) -> None:
        """Let the next frame look as if it were the first."""
        self._limits = HeldLimits()
        if not self._first_layout or not self._is_plain():
            self._build()
        if self._first_layout:
            self._room, positions = self._first_layout
            for panel, position in zip(self._panels, positions, strict=True):
                panel.place(position)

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

    def _draw_over_background(self) -> None:
        looks = [panel.look() for panel in self._panels]
        if [looks, self._positions()] == self._drawn:
            self._agg.restore_region(self._background)
        else:
            self._drawn = None
            self._lay_out()
            np.asarray(self._stamps.renderer.buffer_rgba()).fill(255)
            for panel, look in zip(self._panels, looks, strict=True):
                panel.draw_background(self._stamps, look)
            self._background = self._agg.copy_from_bbox(self.figure.bbox)
            self._drawn = [looks, self._positions()]
        for panel in self._panels:
            panel.draw_contents(self._stamps)

    def _lay_out(self) -> None:
        """Move the panels, but only if their words need more room than they have."""
        for panel in self._panels:
            panel.renew_ticks()
        room = np.array([panel.room() for panel in self._panels])
        if self._room is not None:
            more = np.maximum(room - self._room, 0)
            if not more[:, 1:].any() and more.max() <= _MOST_DIGITS:
                more[:, 0] = self._widen_margins(more[:, 0])
                self._room = self._room + more
                return
        ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.05).execute(self.figure)
        room = np.array([panel.room() for panel in self._panels])  # ticks follow the size
        room[:, 0] += 1  # the padding holds one more digit
        self._room = room
        if self._first_layout is None:
            self._first_layout = self._room, self._positions()

    def _widen_margins(self, digits: np.ndarray) -> np.ndarray:
        """Make room for longer y ticks. A column moves as one, and the others stay still."""
        digits = np.tile(digits.reshape(self._shape).max(axis=0), self._shape[0])
        for panel, more, position in zip(self._panels, digits, self._positions(), strict=True):
            left, bottom, right, top = position
            if more:
                left = min(left + more * _DIGIT / self._figsize[0], (left + right) / 2)
                panel.place((left, bottom, right, top))
        return digits

"""One Axes of a slider's figure: wiped for each frame, and drawn in two layers."""

from copy import copy
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from tslab.interactive.stamps import Stamps, legend_look, plain_settings, text_look, ticks_look


class Panel:
    """Wiping takes a fraction of the time of `Axes.clear`."""

    def __init__(self, ax: Any) -> None:
        self.ax, self._both = ax, (ax.xaxis, ax.yaxis)
        self._fixtures = set(ax.get_children())
        self._titles = [child for child in ax.get_children() if isinstance(child, Text)]
        self._texts = [*self._titles, ax.xaxis.label, ax.yaxis.label]
        self._settings = [
            (part, plain_settings(part)) for part in (ax, *self._both, *ax.spines.values())
        ]
        self._names = set(vars(ax))
        self._facecolor = ax.get_facecolor()
        self._locator, self._formatter = ticker.AutoLocator(), ticker.ScalarFormatter()
        self._no_data = ax.dataLim.frozen()
        self._new_ticks = self._last_ticks = self._tick_settings()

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
        for text in self._texts:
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

    def place(self, extents: Any) -> None:
        """Move to (left, bottom, right, top), and still take part in any later layout."""
        self.ax.set_position(Bbox.from_extents(*extents))
        self.ax.set_in_layout(True)

    def look(self) -> list[Any]:
        """All that the background depends on but its place. The two axes come first."""
        ax = self.ax
        ax.apply_aspect()
        options = repr(self._tick_settings())
        return [
            *([options, ticks_look(axis)] for axis in self._both),
            (ax.axison, ax.get_visible(), ax.get_frame_on(), ax.get_facecolor()),
            [spine.get_visible() for spine in ax.spines.values()],
            [_lines(text) for text in self._texts],
        ]

    def draw_background(self, stamps: Stamps, look: list[Any]) -> None:
        """The panel with nothing in it and no words but those of its ticks."""
        ax = self.ax
        ax.apply_aspect()
        if not (ax.get_visible() and ax.axison):
            return
        if ax.get_frame_on():
            ax.patch.draw(stamps.renderer)
        for axis, ticks in zip(self._both, look, strict=False):
            # Drawing the ticks also places the label. Hidden, it is left for a stamp of its own.
            shown = axis.label.get_visible()
            axis.label.set_visible(False)
            try:
                stamps.draw(axis, axis, [ax.bbox.bounds, ticks])
            finally:
                axis.label.set_visible(shown)
        for spine in ax.spines.values() if ax.get_frame_on() else ():
            spine.draw(stamps.renderer)

    def draw_contents(self, stamps: Stamps) -> None:
        """The labels, the title, and what the function added, lowest first."""
        ax = self.ax
        if not ax.get_visible():
            return
        if ax.xaxis.get_label_position() == "top" or ax.xaxis._major_tick_kw.get("label2On"):
            ax.get_tightbbox(stamps.renderer, bbox_extra_artists=[])  # lifts the title clear
        labels = [axis.label for axis in self._both if ax.axison and axis.get_visible()]
        for text in (*labels, *self._titles):
            if text.get_text():
                stamps.draw(text, text, None if text.get_bbox_patch() else text_look(text))
        for artist in sorted(self._added(), key=lambda artist: artist.get_zorder()):
            stamps.draw(artist, ax, legend_look(artist) if artist is ax.get_legend() else None)

    def renew_ticks(self) -> None:
        """Ticks keep the options that they were given, so other options need other ticks."""
        settings = self._tick_settings()
        if repr(settings) != repr(self._last_ticks) and self._last_ticks is not self._new_ticks:
            for axis in self._both:
                axis.reset_ticks()
        self._last_ticks = settings

    def room(self) -> list[float]:
        """The width of the y ticks in digits, and the lines in the title and in the two labels."""
        ax = self.ax
        ticks = ax.yaxis.get_major_formatter().format_ticks(ax.yaxis.get_majorticklocs())
        labels = [_lines(axis.label) for axis in self._both]
        return [max(map(_width, ticks), default=0.0), max(map(_lines, self._titles)), *labels]


def _width(tick: str) -> float:
    return len(tick) - 0.5 * tick.count(".") + 0.5 * tick.count("−")


def _lines(text: Any) -> int:
    return len(text.get_text().splitlines())

"""Empty figures, made many times faster than by `Figure.subplots`.

One figure is built and pickled, and each frame loads a copy. Over half of it would be the first
tick of every axis, which most frames never look at, so those are made when they are asked for.
"""

import pickle
from typing import Any

from matplotlib import axis

from tslab.drawing import layout
from tslab.interactive.render import isolation


class Blank:
    """A grid of empty panels, under these `rcParams`."""

    def __init__(self, rows: int, columns: int, settings: dict[str, Any]) -> None:
        self._settings = settings
        with isolation.settings(settings):
            figure: Any = Figure(layout="constrained")
            figure.subplots(rows, columns)
        for ax in figure.axes:
            for each, kind in [(ax.xaxis, XAxis), (ax.yaxis, YAxis)]:
                each.__class__, each.owed = kind, {}
                for major, name in [(True, "major"), (False, "minor")]:
                    if len(getattr(each, f"{name}Ticks")) == 1:  # an old Matplotlib makes more
                        each.owed[major] = dict(getattr(each, f"_{name}_tick_kw"))
                        delattr(each, f"{name}Ticks")
        self._pickle = pickle.dumps(figure)
        # A copy's transforms list their dependants under the ids of the original's. Were those ids
        # free, a new transform could take one's place, and leave a label where it first was.
        self._original = figure

    def copy(self) -> Any:
        figure = pickle.loads(self._pickle)
        figure.first_settings = self._settings
        return figure


class Figure(layout.Figure):
    def savefig(self, *args: Any, **options: Any) -> None:
        """A layout starts from where the last one ended, so saving would shift the frame."""
        places = [(ax, ax.get_position(original=True), ax.get_in_layout()) for ax in self.axes]
        super().savefig(*args, **options)
        for ax, place, in_layout in places:
            ax.set_position(place)
            ax.set_in_layout(in_layout)


class _LateTicks(axis.Axis):
    """Makes its first ticks as they would have been made with the axes, whatever came since."""

    owed: dict[bool, dict[str, Any]]  # the options of the first major tick, and the first minor

    def _get_tick(self: Any, major: bool) -> Any:
        if major not in self.owed:
            return super()._get_tick(major)  # type: ignore[misc]
        with isolation.settings(self.figure.first_settings):
            tick = self._tick_class(self.axes, 0, major=major, **self.owed.pop(major))
        tick.set_clip_path(self.axes.patch)
        return tick

    def reset_ticks(self) -> None:
        self.owed.clear()
        super().reset_ticks()


class XAxis(_LateTicks, axis.XAxis):
    pass


class YAxis(_LateTicks, axis.YAxis):
    pass

"""Axes that do not jump: a frame keeps the last frame's limits while its data fit them."""

from typing import Any

import numpy as np

Limits = tuple[float, float]

_HEADROOM = 0.2  # an axis that must grow takes this much extra, so that it need not soon again
_LEAST_FILL = 0.3  # an axis shrinks once its data fill less of it than this


class HeldLimits:
    """The limits that each axis of a figure last had."""

    def __init__(self) -> None:
        self._held: dict[tuple[int, int], tuple[str, Limits]] = {}

    def steady(self, i: int, ax: Any) -> None:
        """Put them back on the i-th Axes, wherever the function left the choice to Matplotlib."""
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

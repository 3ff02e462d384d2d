"""Limits that hold still under a slider, for the panels that tslab's own plots draw.

They are rounded, and not remembered, so they too depend on nothing but the frame's data.
"""

import math
from typing import Any

import numpy as np

_MOST_STEPS = 6  # an axis spans between half this many steps and this many, before rounding


def steady(ax: Any) -> None:
    """Round the y limits outwards, if they were left to Matplotlib."""
    if not (ax.get_autoscaley_on() and ax.has_data() and ax.get_aspect() == "auto"):
        return
    scale = ax.yaxis.get_transform()
    low, high = scale.transform(np.array(ax.get_ybound()))
    if not 0 < high - low < math.inf:
        return
    step = 2.0 ** math.ceil(math.log2((high - low) / _MOST_STEPS))
    with np.errstate(over="ignore"):
        bounds = scale.inverted().transform(step * np.array([low // step, -(-high // step)]))
    if np.isfinite(bounds).all():
        ax.set_ybound(*bounds)

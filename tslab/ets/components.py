"""The states of a fitted model through time, as a table and as a figure."""

from typing import Any

import numpy as np
import pandas as pd

from tslab import drawing
from tslab.core.data import Data
from tslab.ets import filtering
from tslab.ets.model import ETS


def of(model: ETS, data: Data) -> dict[str, np.ndarray]:
    """The states that the model has, and its noise."""
    kind, x = model.parts, data.values[:, 0]
    mean, level, slope, season = filtering.smooth(model, data).rows
    found = {"level": level}
    if kind.trend != "N":
        found["slope"] = slope
    if kind.seasonal:
        found["seasonal"] = season
    return found | {"remainder": x / mean - 1 if kind.relative else x - mean}


def frame(parts: dict[str, np.ndarray], data: Data) -> pd.DataFrame:
    """A column for each part, at the user's own times."""
    columns = {name: data.at_given(values) for name, values in parts.items()}
    return pd.DataFrame(columns, index=data.index, copy=True)


def plot(parts: dict[str, np.ndarray], data: Data, title: str, ax: Any) -> Any:
    """A panel for each part, the first of them over the series."""
    size = 8, 1.2 + 1.3 * len(parts)
    panels = drawing.grid(ax, len(parts), 1, figsize=size, sharex=True)[:, 0]
    for row, (panel, (name, values)) in enumerate(zip(panels, parts.items(), strict=True)):
        times = drawing.time_axis(panel, data.times)
        if row == 0:
            drawing.line(panel, times, data.values[:, 0], color=drawing.GREY, linewidth=0.9)
        drawing.line(panel, times, values, color=drawing.BLUE, linewidth=1.2)
        drawing.label(panel, y=name, x=None if row == len(parts) - 1 else "")
    drawing.label(panels[0], title=title)
    return panels

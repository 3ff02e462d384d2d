"""Histograms of simulated or resampled estimates."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tslab import drawing
from tslab.core import checks
from tslab.core.errors import ModelError

_MOST_PANELS = 12


def draw_histograms(
    table: pd.DataFrame,
    names: Any,
    ax: Any,
    marks: Mapping[str, float],
    laws: Mapping[str, Any],
    *,
    words: tuple[str, str] = ("simulated", "true"),
) -> Any:
    """A panel for each named column, with any mark and density. `words` name the bars and mark."""
    known = list(table)
    names = known if names is None else np.atleast_1d(names).tolist()
    names = [checks.choice(str(name), "names", known) for name in names]
    if not 1 <= len(names) <= _MOST_PANELS:
        raise ModelError(f"Choose from 1 to {_MOST_PANELS} estimates to draw, with names=.")
    columns = next(k for k in (4, 3, 5, 2, len(names)) if len(names) % k == 0)
    panels = drawing.grid(ax, len(names) // columns, columns).ravel()
    for panel, name in zip(panels, names, strict=True):
        _draw(panel, table[name], marks.get(name), laws.get(name), words)
    drawing.label(panels[0], y="density")
    return panels[0] if len(panels) == 1 else panels


def _draw(ax: Any, column: pd.Series, mark: float | None, law: Any, words: tuple[str, str]) -> None:
    from matplotlib.patches import Polygon

    values = column.to_numpy()
    values = values[np.isfinite(values)]
    bins = int(np.clip(math.sqrt(len(values)), 5, 40))
    heights, edges = np.histogram(values, bins)
    density = heights / (max(len(values), 1) * np.diff(edges))
    outline = np.column_stack([np.repeat(edges, 2), np.r_[0, np.repeat(density, 2), 0]])
    # Axes.stairs would walk the outline in Python to find its limits.
    look: dict[str, Any] = {"facecolor": drawing.BLUE, "alpha": 0.45, "linewidth": 0}
    ax.add_artist(Polygon(outline, label=words[0], **look))
    ax.update_datalim(outline)
    ax.autoscale(axis="x")
    top = density.max()
    if law is not None:
        low, high = law.ppf([0.001, 0.999])
        grid = np.linspace(min(low, edges[0]), max(high, edges[-1]), 300)
        curve = law.pdf(grid)
        drawing.line(ax, grid, curve, color=drawing.ORANGE, label="asymptotic")
        top = max(top, min(curve.max(), 3 * top))
    if mark is not None:
        look = {"color": drawing.INK, "linestyle": "--", "linewidth": 1}
        drawing.line(ax, [mark] * 2, [0, 1.05 * top], label=words[1], **look)
    ax.set_ylim(0, 1.4 * top or 1)
    drawing.legend(ax, loc="upper left", borderaxespad=0.1, labelspacing=0.2)
    drawing.label(ax, x=column.name)

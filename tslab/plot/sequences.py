"""Weights, and other sequences that are indexed by lag."""

from typing import Any

import numpy as np

from tslab import drawing
from tslab.core import checks
from tslab.core.reading import read


def stems(
    values: Any,
    *,
    start: int = 0,
    title: str | None = None,
    xlabel: str = "lag",
    ylabel: str = "weight",
    ax: Any = None,
) -> Any:
    """Draw a sequence as stems, with its first value at `start`.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.plot.stems(ts.AR([0.7]).psi_weights(10)).get_xlabel()
    'lag'
    """
    heights = read(values, "values", gaps="keep", dated=False, scalar=True).values[:, 0]
    start = checks.count(start, "start", least=-checks.MAX_LAGS)
    ax = drawing.axes(ax)
    drawing.correlogram(ax, start + np.arange(len(heights)), heights)
    drawing.label(ax, title=title, x=xlabel, y=ylabel)
    return ax

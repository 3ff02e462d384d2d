"""Pictures of the data as they are: against time, and against their own past."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tslab import drawing
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read, require_points
from tslab.drawing import figures


def subplots(
    rows: int = 1,
    columns: int = 1,
    *,
    figsize: tuple[float, float] | None = None,
    sharex: bool = False,
    sharey: bool = False,
) -> Any:
    """Open a figure in tslab's style and return its axes, to pass on as `ax=`.

    They are shaped as by `pyplot.subplots`: one Axes, a row or column, or a table. The figure
    itself is any one's `.figure`.

    Examples
    --------
    >>> import tslab as ts
    >>> left, right = ts.plot.subplots(1, 2)
    >>> ts.plot.acf(ts.AR([0.7]), ax=left) is left
    True
    """
    rows, columns = checks.count(rows, "rows", least=1), checks.count(columns, "columns", least=1)
    shared = {"sharex": checks.flag(sharex, "sharex"), "sharey": checks.flag(sharey, "sharey")}
    size = None if figsize is None else figures.check_size(figsize)
    panels = drawing.grid(None, rows, columns, figsize=size, **shared)
    return panels[0, 0] if panels.size == 1 else panels.squeeze()


def series(
    x: Any,
    *,
    title: str | None = None,
    ylabel: str | None = None,
    label: str | None = None,
    color: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw a series against time. A missing value leaves a gap.

    Parameters
    ----------
    x
        A series; several as columns, which get a panel each unless `ax` is a single Axes; or a
        dict of series by name, which share one panel and may cover different times.
    ylabel
        By default it is the name of the series.
    label
        An entry in the legend, for a series drawn over others.
    color
        By default it is the next colour of the axes.

    Examples
    --------
    >>> import tslab as ts
    >>> air = ts.datasets.load("airline")
    >>> ax = ts.plot.series({"monthly": air, "yearly mean": air.rolling(12).mean()})
    >>> len(ax.lines)
    2
    """
    curves = _curves(x)
    if label is not None and (len(curves) > 1 or isinstance(x, Mapping)):
        raise ModelError("label names one series. Name several with a dict, or by their columns.")
    shared = isinstance(x, Mapping) or len(curves) == 1 or (ax is not None and np.size(ax) == 1)
    panels = drawing.stack(ax, 1 if shared else len(curves))
    named = isinstance(x, Mapping) or (shared and len(curves) > 1)
    for j, (name, data, column) in enumerate(curves):
        panel = panels[0 if shared else j]
        entry = name if named else label
        line = drawing.line(
            panel, drawing.time_axis(panel, data.times), data.values[:, column], color=color
        )
        if entry is not None:
            # Matplotlib leaves a label that starts with an underscore out of the legend.
            line.set_label(drawing.literal(entry).replace("_", "\u200b_", str(entry)[:1] == "_"))
        drawing.label(panel, y=ylabel)
        if ylabel is None and not named and not panel.get_ylabel():
            drawing.label(panel, y=name)
    for panel in panels[:-1]:
        drawing.label(panel, x="")
    if named or label is not None:
        drawing.legend_row(panels[0])
    drawing.label(panels[0], title=title)
    return panels[0] if shared else panels


def _curves(x: Any) -> list[tuple[str, Data, int]]:
    """The name, data and column of each line. Times need not be even for a picture."""
    if not isinstance(x, Mapping):
        data = read(x, gaps="keep", dated=False)
        figures.check_panels(data.m, 1)
        return [(name, data, j) for j, name in enumerate(data.labels)]
    if not x:
        raise DataError("x is an empty dict, so there is nothing to draw.")
    curves = [
        (str(name), read(values, f"x[{name!r}]", gaps="keep", dated=False, scalar=True), 0)
        for name, values in x.items()
    ]
    if len({data.times.dtype.kind in "iuf" for _, data, _ in curves}) > 1:
        raise DataError("Some series in x have dates and some have none. Give them all an index.")
    return curves


def lag_scatter(x: Any, lags: Any = 1, *, title: str | None = None, ax: Any = None) -> Any:
    """Draw xₜ against xₜ₋ₖ. The ACF measures only how close the cloud is to a straight line.

    `lags` is one lag k, or a list of them for a panel each. Pairs with a missing value are left
    out.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.plot.lag_scatter(ts.datasets.load("lynx"), [1, 2, 5]).shape
    (3,)
    """
    data = read(x, gaps="keep", scalar=True)
    several = isinstance(lags, list | tuple | range | np.ndarray)
    figures.check_panels(
        checks.count(len(lags), "The number of lags", least=1) if several else 1, 1
    )
    lags = [checks.count(k, "lags", least=1) for k in (lags if several else [lags])]
    require_points(data.n, max(lags) + 1, f"Lag {max(lags):,}")
    panels = _wrapped(len(lags)) if ax is None else figures.given(ax, len(lags))
    values, name = data.values[:, 0], data.labels[0]
    for panel, k in zip(panels, lags, strict=True):
        drawing.points(panel, values[:-k], values[k:], alpha=0.7)
        drawing.label(panel, title=f"lag {k}", x=f"{name} at t − {k}", y=f"{name} at t")
    if title is not None:
        drawing.label(panels[0], title=f"{title}, lag {lags[0]}" if several else title)
    return panels if several else panels[0]


def _wrapped(count: int) -> figures.Panels:
    """Square panels, in rows of at most four."""
    rows = math.ceil(count / 4)
    columns = math.ceil(count / rows)
    side = min(3.6, 8 / columns)
    panels = drawing.grid(None, rows, columns, figsize=(side * columns, side * rows + 0.2)).ravel()
    for spare in panels[count:]:
        spare.remove()
    return panels[:count].view(figures.Panels)

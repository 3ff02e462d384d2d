"""Marks on one Axes: lines, bands, stems and labels. Options go to Matplotlib."""

from collections.abc import Mapping
from copy import copy
from functools import cache
from typing import Any
from weakref import WeakSet

import numpy as np
import pandas as pd

from tslab.drawing import style
from tslab.drawing.style import BLUE, GREY, INK

_MOST_MARKERS = 80  # beyond this, the heads of stems run into each other
_LEGEND_ROW = 0.22  # its height, in inches
_DURATIONS = {"days": "D", "hours": "h", "minutes": "min", "seconds": "s"}

# The axes that hold our lines or dots. A slider keeps their limits steady.
drawn_on: WeakSet[Any] = WeakSet()


def label(ax: Any, *, title: Any = None, x: Any = None, y: Any = None) -> None:
    """Name the panel and its axes. Dollar signs stay dollar signs."""
    if title is not None:
        ax.set_title(style.literal(title), fontsize=style.TITLE_SIZE)
    if x is not None:
        ax.set_xlabel(style.literal(x))
    if y is not None:
        ax.set_ylabel(style.literal(y))


def legend(ax: Any, entries: Mapping[str, Any] | None = None, **options: Any) -> None:
    """A legend of the labelled artists, or of the given names and artists."""
    options = {"loc": "upper right", "fontsize": style.TICK_SIZE, "edgecolor": "none", **options}
    if entries is None:
        ax.legend(**options)
    else:
        ax.legend(list(entries.values()), [style.literal(name) for name in entries], **options)


def legend_row(ax: Any) -> None:
    """A legend in a row above the data. The "best" place would jump about under a slider."""
    place = ax.get_subplotspec()
    share = 1 if place is None else len(place.rowspan) / place.get_geometry()[0]
    height = share * (ax.figure.bbox.height / ax.figure.dpi - 0.6)  # in inches, before any layout
    ax.set_ymargin(max(0.13, _LEGEND_ROW / max(height - 2 * _LEGEND_ROW, 2 * _LEGEND_ROW)))
    legend(ax, loc="upper left", ncols=4, borderaxespad=0.1, columnspacing=1.2)


def time_axis(ax: Any, times: Any) -> np.ndarray:
    """Set up the x axis for dates, periods, durations or numbers, and return what to plot."""
    from matplotlib import dates

    times = pd.Index(times)
    name = "time" if times.name is None else times.name
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    if isinstance(times, pd.DatetimeIndex):
        times = times.tz_localize(None)  # the clock on the wall, not UTC
        locator = dates.AutoDateLocator(minticks=3, maxticks=9)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    elif isinstance(times, pd.TimedeltaIndex):
        longest = abs(times).max()
        units = (unit for unit, code in _DURATIONS.items() if longest >= pd.Timedelta(3, code))
        unit = next(units, "seconds")
        times, name = times / pd.Timedelta(1, _DURATIONS[unit]), f"{name} ({unit})"
    elif times.dtype.kind in "iu":
        whole_ticks(ax)
    label(ax, x=name)
    return times.to_numpy()


def whole_ticks(ax: Any) -> None:
    """Put the ticks of the x axis at whole numbers, as lags and years need."""
    locator, formatter = map(copy, _whole_tickers())
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(formatter)


@cache
def _whole_tickers() -> tuple[Any, Any]:
    """Made once: a copy costs a slider's frame far less than a new one."""
    from matplotlib.ticker import MaxNLocator, ScalarFormatter

    locator = MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    return locator, ScalarFormatter(useOffset=False)


def line(ax: Any, x: Any, y: Any, *, color: str | None = BLUE, **options: Any) -> Any:
    """A line, broken at NaN. A value with no neighbour gets a dot, or it would not show."""
    y = np.asarray(y, dtype=float)
    present = np.concatenate([[False], np.isfinite(y), [False]])
    alone = present[1:-1] & ~present[:-2] & ~present[2:]
    dots = {"marker": "o", "markersize": 3, "markevery": alone} if alone.any() else {}
    if "marker" in options:
        dots = {}
    drawn_on.add(ax)
    return ax.plot(x, y, color=color, **{"linewidth": 1.3, **dots, **options})[0]


def points(ax: Any, x: Any, y: Any, *, color: str | None = BLUE, **options: Any) -> Any:
    """Dots that are not joined."""
    options = {"marker": "o", "markersize": 4, "markeredgewidth": 0, **options}
    drawn_on.add(ax)
    return ax.plot(x, y, color=color, linestyle="none", **options)[0]


def band(
    ax: Any,
    x: Any,
    lower: Any,
    upper: Any,
    *,
    color: str = BLUE,
    alpha: float = 0.18,
    **options: Any,
) -> Any:
    """The shaded region between two curves."""
    return ax.fill_between(x, lower, upper, color=color, alpha=alpha, linewidth=0, **options)


def rule(ax: Any, y: float = 0.0, **options: Any) -> Any:
    """A thin horizontal line across the panel."""
    from matplotlib.lines import Line2D

    # Axes.axhline would work out the limits there and then, which costs more than the line.
    options = {"color": GREY, "linewidth": 0.8, "zorder": 1.5, **options}
    ax.update_datalim([(0, y)], updatex=False)
    return ax.add_artist(Line2D([0, 1], [y, y], transform=ax.get_yaxis_transform(), **options))


def stems(ax: Any, x: Any, y: Any, *, color: str = BLUE, **options: Any) -> Any:
    """A stem from zero to each value. Returns their heads."""
    from matplotlib.lines import Line2D

    y = np.asarray(y, dtype=float)
    # One broken line draws many times faster than Axes.stem's collection.
    heights = np.column_stack([np.zeros_like(y), y, np.full_like(y, np.nan)]).ravel()
    ax.add_artist(Line2D(np.repeat(x, 3), heights, color=color, linewidth=1.3))
    ax.update_datalim([(0, 0)], updatex=False)
    size = 4 if len(y) <= _MOST_MARKERS else 1.3
    return points(ax, x, y, color=color, **{"markersize": size, **options})


def correlogram(ax: Any, lags: Any, values: Any, bounds: Any = None, **options: Any) -> Any:
    """Correlations as stems, over a band of half-width `bounds`: one number, or one per lag."""
    from matplotlib.patches import Polygon

    lags = np.asarray(lags)
    if bounds is not None:
        edges = np.column_stack([lags - 0.5, lags + 0.5]).ravel()
        upper = np.repeat(np.broadcast_to(bounds, lags.shape), 2)
        outline = np.column_stack([[*edges, *edges[::-1]], [*upper, *-upper[::-1]]])
        # add_patch would walk the outline in Python to find its limits.
        ax.add_artist(Polygon(outline, facecolor=INK, alpha=0.11, linewidth=0))
        ax.update_datalim(outline)
    rule(ax)
    heads = stems(ax, lags, values, **options)
    whole_ticks(ax)
    label(ax, x="lag")
    return heads

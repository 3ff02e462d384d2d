"""Pictures of nonlinear dynamics: embeddings, regimes, cobwebs and parting orbits."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tslab import drawing
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.reading import read
from tslab.nonlinear import chaos, maps
from tslab.nonlinear.fit import ThresholdFit

_TURN, _TILT = np.radians(30), np.radians(22)  # the view of three dimensions


def _lagged(name: str, lag: int) -> str:
    return f"{name}[t−{lag}]" if lag else f"{name}[t]"


def embedding(
    x: Any, dimension: int = 2, delay: int = 1, *, joined: bool = False, ax: Any = None
) -> Any:
    """Draw a series as points of its `delay_embedding`, in 2 or 3 dimensions.

    `joined` links them in time order, which suits a smooth cycle. Three dimensions are
    projected onto ordinary axes; pass Matplotlib's 3-D axes as `ax` to turn them yourself.

    Examples
    --------
    >>> import tslab as ts
    >>> ax = ts.plot.embedding(ts.logistic_map(4, 500))
    """
    data = read(x, gaps="keep", scalar=True)
    points, lags = chaos.embed(data, checks.count(dimension, "dimension", least=2, most=3), delay)
    names, ax = [_lagged(data.labels[0], lag) for lag in lags], drawing.axes(ax)
    line = {"linestyle": "-" if checks.flag(joined, "joined") else "none", "linewidth": 0.6}
    if len(lags) == 3 and ax.name != "3d":
        points = _project(ax, points, names)
    else:
        drawing.label(ax, x=names[0], y=names[1])
        if len(lags) == 3:
            ax.set_zlabel(drawing.literal(names[2]))
    size = 4 if len(points) < 300 else 2
    ax.plot(*points.T, color=drawing.BLUE, marker="o", markersize=size, markeredgewidth=0, **line)
    return ax


def _project(ax: Any, points: np.ndarray, names: list[str]) -> np.ndarray:
    """Draw the back edges of the box that holds the points, and return them as seen."""
    across, away = (
        np.array([np.cos(_TURN), np.sin(_TURN)]),
        np.array([-np.sin(_TURN), np.cos(_TURN)]),
    )
    view = np.array([[*across, 0], [*away * np.sin(_TILT), np.cos(_TILT)]]).T
    low, high = np.nanmin(points), np.nanmax(points)
    outline = [[0, 0, 1], [0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1], [0, 1, 1], [0, 0, 1]]
    spokes = [[0, 0, 0], [0, 1, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1]]
    for corners in (outline, spokes):
        drawing.line(ax, *(np.array(corners) @ view).T, color=drawing.GREY, linewidth=0.6)
    places = ([0.5, -0.06, 0], "right"), ([1.06, 0.5, 0], "left"), ([-0.04, 0, 0.5], "right")
    for name, (place, side) in zip(names, places, strict=True):
        ax.text(*(place @ view), drawing.literal(name), ha=side, va="top", fontsize=8.5)
    drawing.label(ax, x=f"each axis runs from {low:.3g} to {high:.3g}")
    ax.set(xticks=[], yticks=[], xlim=(-0.45, 1.7), frame_on=False)
    return (points - low) / ((high - low) or 1) @ view


def regimes(fit: ThresholdFit, *, ax: Any = None) -> Any:
    """Draw a threshold fit: its series coloured by regime, and its sum of squares by threshold.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> ts.plot.regimes(ts.fit_threshold(np.log10(ts.datasets.load("lynx")), 2)).shape
    (2,)
    """
    if not isinstance(fit, ThresholdFit):
        raise ModelError(f"fit must come from fit_threshold, not be a {type(fit).__name__}.")
    panels = drawing.grid(ax, 1, 2, width_ratios=[2, 1])[0]
    (path, search), data, threshold = panels, fit.data, fit.model.thresholds[0]
    times, x = drawing.time_axis(path, data.times), data.values[:, 0]
    drawing.line(path, times, x, color=drawing.GREY, linewidth=0.7)
    drawing.rule(path, threshold, color=drawing.INK, linestyle="--")
    for j, (name, marker) in enumerate((("low", "o"), ("high", "^"))):
        chosen = np.asarray(fit.regimes) == j
        options: dict[str, Any] = {
            "color": drawing.colour(j),
            "marker": marker,
            "markersize": 4 + j,
        }
        drawing.points(path, times[chosen], x[chosen], label=f"{name} regime", **options)
    path.update_datalim([(0, x.max() + 0.2 * np.ptp(x))], updatex=False)  # room for the legend
    drawing.legend(path)
    drawing.label(path, y=data.labels[0])
    profile = fit.profile
    drawing.line(search, profile.index, profile, drawstyle="steps-post")
    drawing.points(search, [threshold], [profile.asof(threshold)], color=drawing.INK, markersize=7)
    drawing.label(search, x="threshold", y="sum of squares")
    return panels


def cobweb(
    g: Callable[[float], float],
    start: float,
    steps: int = 30,
    *,
    limits: tuple[float, float] | None = None,
    ax: Any = None,
) -> Any:
    """Draw the map g, the diagonal, and the orbit that bounces between them.

    `limits` are the ends of both axes. By default they hold the orbit.

    Examples
    --------
    >>> import tslab as ts
    >>> ax = ts.plot.cobweb(lambda y: 3.2 * y * (1 - y), 0.1, limits=(0, 1))
    """
    step, first = maps.read_map(g, checks.real(start, "start"))
    steps = checks.count(steps, "steps", least=1)
    orbit = np.r_[
        first, maps.simulate_map(lambda y, _: step([y]), noise=np.zeros(steps), start=start)
    ]
    margin = 0.1 * (np.ptp(orbit) or 1)
    ends = [orbit.min() - margin, orbit.max() + margin] if limits is None else limits
    if len(span := checks.reals(ends, "limits")) != 2 or span[0] >= span[1]:
        raise ModelError(f"limits must be (low, high), not {limits!r}.")
    ax, along, corners = (
        drawing.axes(ax, figsize=(4.5, 4)),
        np.linspace(span[0], span[1], 300),
        orbit.repeat(2),
    )
    with np.errstate(all="ignore"):
        drawing.line(ax, along, [step([y]) for y in along])
    drawing.line(ax, span, span, color=drawing.GREY, linewidth=0.8)
    drawing.line(ax, corners[:-1], corners[1:], color=drawing.ORANGE, linewidth=0.8)
    ax.set(xlim=span, ylim=span)
    drawing.label(ax, x=_lagged("x", 1), y=_lagged("x", 0))
    return ax


def bifurcation(values: Any, orbits: Any, *, name: str = "r", ax: Any = None) -> Any:
    """Draw each column of `orbits` above its value of the parameter `name`.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> r = np.linspace(2.8, 4, 300)
    >>> ax = ts.plot.bifurcation(r, ts.logistic_map(r, 400)[300:])
    """
    places, table = checks.reals(values, "values"), read(orbits, "orbits", dated=False)
    if table.m != len(places):
        raise ModelError(f"orbits has {table.m} columns, but there are {len(places)} values.")
    ax = drawing.axes(ax)
    drawing.points(ax, np.tile(places, table.n), table.values.ravel(), markersize=0.7, alpha=0.4)
    drawing.label(ax, x=name, y="values visited")
    return ax


def divergence(
    x: Any,
    steps: int = 20,
    *,
    dimension: int = 2,
    delay: int = 1,
    separation: int = 10,
    ax: Any = None,
) -> Any:
    """Draw the `divergence` of near neighbours, for a series or a dict of them by name.

    Examples
    --------
    >>> import tslab as ts
    >>> ax = ts.plot.divergence(ts.logistic_map(4, 1000))
    """
    options = {"dimension": dimension, "delay": delay, "separation": separation}
    named = x if isinstance(x, dict) else {"": x}
    curves = {name: chaos.divergence(each, steps, **options) for name, each in named.items()}
    ax = drawing.axes(ax)
    lines = {
        name: drawing.line(ax, curve.index, curve, color=drawing.colour(j), marker="o", ms=3.5)
        for j, (name, curve) in enumerate(curves.items())
    }
    if isinstance(x, dict):
        drawing.legend(ax, lines, loc="lower right")
    drawing.whole_ticks(ax)
    drawing.label(ax, x="steps later", y="mean log distance")
    return ax

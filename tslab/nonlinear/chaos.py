"""Delay embedding, and the rate at which neighbouring orbits part."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from tslab.base.forecasting import ensemble
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read, require_points, require_variation
from tslab.nonlinear.maps import MAX_ITERATIONS, read_map

_SETTLING = 1_000  # steps that an orbit is given to reach its attractor


def delay_embedding(x: Any, dimension: int = 2, delay: int = 1) -> Any:
    """The series as points (xₜ₋₍d₋₁₎τ, ..., xₜ₋τ, xₜ), for dimension d and delay τ.

    Returns
    -------
    A row for each point, oldest value first. A Series gives a DataFrame dated by the latest
    value, with columns such as "t-2", "t-1" and "t". Missing values stay missing.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.delay_embedding([2, 7, 1, 8, 3], 3).tolist()
    [[2.0, 7.0, 1.0], [7.0, 1.0, 8.0], [1.0, 8.0, 3.0]]
    """
    data = read(x, gaps="keep", scalar=True)
    points, lags = embed(data, dimension, delay)
    if data.index is None:
        return points
    return pd.DataFrame(points, data.index[lags[0] :], [f"t-{lag}" if lag else "t" for lag in lags])


def embed(data: Data, dimension: int, delay: int, more: int = 0) -> tuple[np.ndarray, list[int]]:
    """The points, of which there must be `more` beyond the first, and each column's lag."""
    dimension = checks.count(dimension, "dimension", least=1, most=checks.MAX_POINTS // data.n)
    span = (dimension - 1) * (delay := checks.count(delay, "delay", least=1))
    require_points(data.n, span + 1 + more, f"Dimension {dimension} with delay {delay}")
    windows = np.lib.stride_tricks.sliding_window_view(data.values[:, 0], span + 1)
    return windows[:, ::delay].copy(), list(range(span, -1, -delay))


def divergence(
    x: Any, steps: int = 20, *, dimension: int = 2, delay: int = 1, separation: int = 10
) -> pd.Series:
    """How far apart near neighbours in a series are, 0 to `steps` steps later.

    Each point of the `delay_embedding` is paired with the nearest other that is more than
    `separation` steps away in time, and the logs of their later distances are averaged
    (Rosenstein's method). Chaos gives a straight rise, whose slope is the Lyapunov exponent,
    until the pairs are as far apart as any. Noise gets there at once.

    References
    ----------
    Rosenstein, Collins and De Luca (1993), Physica D 65, 117–134.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.divergence(ts.logistic_map(4, 2000), 3).diff().round(1).tolist()
    [nan, 0.7, 0.7, 0.7]
    """
    steps = checks.count(steps, "steps", least=1, most=10_000)
    separation = checks.count(separation, "separation", most=1_000)
    data = read(x, gaps="trim", scalar=True)
    points, _ = embed(data, dimension, delay, steps + 2 * separation + 1)
    require_variation(data)
    scale = data.values.std()
    points = (points - data.values.mean()) / scale
    own, other = _neighbours(points[:-steps], separation)
    logs = []
    for step in range(steps + 1):
        gaps = np.linalg.norm(points[own + step] - points[other + step], axis=1)
        gaps = gaps[gaps > 1e-12]
        if len(gaps) <= len(own) / 2:
            raise DataError(
                "Most points of x have an exact twin, so there is no distance to follow. Either x "
                "is periodic, or it is coarsely rounded and needs a higher dimension."
            )
        logs.append(np.log(gaps).mean() + math.log(scale))
    return pd.Series(logs, pd.RangeIndex(steps + 1, name="step"), name="mean log distance")


def _neighbours(points: np.ndarray, separation: int) -> tuple[np.ndarray, np.ndarray]:
    """The positions of some points, and of the nearest to each that is far enough off in time."""
    from scipy.spatial import KDTree

    # Beyond a few thousand pairs the average gains nothing.
    own = np.arange(0, len(points), max(len(points) // 5_000, 1))
    _, near = KDTree(points).query(points[own], 2 * separation + 2)
    apart = np.abs(near - own[:, None]) > separation
    return own, near[np.arange(len(own)), apart.argmax(axis=1)]


def lyapunov_exponent(
    x: Any,
    *,
    start: Any = None,
    steps: int | None = None,
    dimension: int | None = None,
    delay: int | None = None,
    separation: int | None = None,
) -> float:
    """The largest Lyapunov exponent λ of a map or a series: small gaps grow as exp(λt).

    Parameters
    ----------
    x
        A function g(y) that gives the next value, or a series. For a function, λ is the mean of
        ln |g′| along an orbit that has had 1,000 steps to settle. For a series it is the slope
        of its `divergence`. Noise also gives a positive slope, so look at that curve first.
    start
        For a function, where the orbit begins. A list of p values makes y the last p.
    steps
        How long the orbit is, by default 10,000; or how far neighbours are followed, by default 4.
    dimension, delay, separation
        For a series, as in `divergence`.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.lyapunov_exponent(lambda y: 4 * y * (1 - y), start=0.2), 2)
    0.69
    >>> round(ts.lyapunov_exponent(ts.logistic_map(4, 2000)), 1)
    0.7
    """
    given = {"dimension": dimension, "delay": delay, "separation": separation}
    embedding = {name: value for name, value in given.items() if value is not None}
    if not callable(x):
        if start is not None:
            raise ModelError("start is for a function, but x is a series.")
        curve = divergence(x, 4 if steps is None else steps, **embedding)
        return float(np.polyfit(curve.index, curve, 1)[0])
    if embedding:
        raise ModelError(f"{next(iter(embedding))} is for a series, but x is a function.")
    if start is None:
        raise ModelError("A function needs start, the value at which its orbit begins.")
    steps = checks.count(10_000 if steps is None else steps, "steps", least=1, most=MAX_ITERATIONS)
    with np.errstate(all="ignore"):
        return _stretching(*read_map(x, start), steps)


def _stretching(g: Callable[[list[float]], float], orbit: list[float], steps: int) -> float:
    """Carry a unit gap along the orbit by the map's derivative, and average its log growth."""
    p, first = len(orbit), max(map(abs, orbit))
    for _ in range(_SETTLING + steps):
        orbit.append(g(orbit[-p:]))
        if not math.isfinite(orbit[-1]):
            ensemble.require_finite(np.array(orbit[p:]))
    settled = np.array(orbit[_SETTLING:])
    # The derivative is a central difference, over a step that suits the size of the orbit.
    nudge = max(1e-7 * np.ptp(settled), 1e-9 * np.abs(settled).max(), 1e-9 * first) or 1e-9
    gap, total = [1 / math.sqrt(p)] * p, 0.0
    for t in range(_SETTLING + steps):
        up, down = (
            g([y + side * d for y, d in zip(orbit[t : t + p], gap, strict=True)])
            for side in (nudge, -nudge)
        )
        gap = [*gap[1:], (up - down) / (2 * nudge)]
        if (growth := math.hypot(*gap)) == 0:
            if t >= _SETTLING:
                return -math.inf
            gap, growth = [1.0] * p, math.sqrt(p)
        if not math.isfinite(growth):
            raise ModelError(f"The function is undefined right beside its orbit, at {orbit[t]:g}.")
        gap = [d / growth for d in gap]
        total += math.log(growth) * (t >= _SETTLING)
    return total / steps

"""Loess, and the inner loop of STL that is made of it. These work in floats only."""

from typing import Any

import numpy as np


def local_fit(y: Any, weights: Any, window: int, degree: int, at: int, otherwise: float) -> float:
    """The weighted mean (degree 0) or line (degree 1) through the values nearest to `at`.

    >>> from tslab.textbook.seasonal import local_fit
    >>> round(local_fit([1, 3, 5, 7, 9], [1] * 5, 5, 1, at=5, otherwise=0), 10)
    11.0
    """
    n, q = len(y), min(window, len(y))
    t = min(max(at - q // 2, 0), n - q) + np.arange(q)
    u = abs(t - at) / (abs(t - at).max() + (window - q) // 2)
    tricube = np.select([u <= 0.001, u <= 0.999], [1, (1 - u**3) ** 3], 0)
    w, near = np.take(weights, t) * tricube, np.take(y, t)
    if w.sum() <= 0:
        return otherwise
    w = w / w.sum()
    d = t - w @ t
    if degree == 0 or np.sqrt(w @ d**2) <= 0.001 * min(n - 1, 10 * q):
        return float(w @ near)
    return float(w @ near + (at - w @ t) * (w @ (d * near)) / (w @ d**2))


def loess(y: Any, weights: Any, window: int, degree: int) -> np.ndarray:
    """A local fit at every tenth of a window, joined by straight lines.

    >>> from tslab.textbook import loess
    >>> loess([0, 0, 9, 0, 0], [1, 1, 0, 1, 1], 5, 1).tolist()
    [0.0, 0.0, 0.0, 0.0, 0.0]
    """
    knots = [*range(0, len(y) - 1, (window + 9) // 10), len(y) - 1]
    fits = [local_fit(y, weights, window, degree, at, y[at]) for at in knots]
    return np.interp(np.arange(len(y)), knots, fits)


def stl_pass(
    x: Any, trend: Any, weights: Any, period: int, windows: Any, degrees: Any
) -> tuple[np.ndarray, np.ndarray]:
    """A new seasonal part and trend, from the last trend and the robustness weights.

    `windows` and `degrees` are those of the seasonal, the low-pass and the trend smoother.

    >>> from tslab.textbook import stl_pass
    >>> seasonal, trend = stl_pass([6, 4] * 4, [0] * 8, [1] * 8, 2, (7, 3, 5), (0, 1, 1))
    >>> seasonal[:2].round(10).tolist(), trend[:2].round(10).tolist()
    ([1.0, -1.0], [5.0, 5.0])
    """
    by_season, low_pass, by_time = zip(windows, degrees, strict=True)
    cycle = np.empty(len(x) + 2 * period)
    for season in range(period):  # each season on its own, carried one cycle past both ends
        y, w = np.subtract(x, trend)[season::period], weights[season::period]
        smooth = loess(y, w, *by_season)
        before = local_fit(y, w, windows[0], degrees[0], -1, smooth[0])
        after = local_fit(y, w, windows[0], degrees[0], len(y), smooth[-1])
        cycle[season::period] = [before, *smooth, after]
    slow = cycle
    for width in (period, period, 3):  # what is slow in those curves belongs to the trend
        slow = np.convolve(slow, np.ones(width) / width, "valid")
    seasonal = cycle[period:-period] - loess(slow, np.ones(len(x)), *low_pass)
    return seasonal, loess(x - seasonal, weights, *by_time)

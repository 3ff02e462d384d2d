"""Newton's method, to finish a search."""

import math

import numpy as np

from tslab.optimise.derivatives import derivatives
from tslab.optimise.search import FINE, FLAT, Function, Search


def newton(f: Function, x: np.ndarray, max_iter: int) -> Search:
    """Finish a search with Newton steps, and say whether it ended at a minimum.

    The test is the gain that the next step promises, in units of log likelihood. SciPy's
    methods test the gradient instead, whose size depends on the parameters' units.
    """
    value, steps = f(x), None
    for iteration in range(1, max_iter + 1):
        gradient, hessian, steps = derivatives(f, x, steps)
        if not np.isfinite(hessian).all():
            return Search(x, value, iteration, False)
        curvature, axes = np.linalg.eigh(hessian * np.outer(steps, steps))
        slope = axes.T @ (gradient * steps)
        floor = 1e-14 * max(abs(value), 100)
        move = -slope / np.maximum(np.abs(curvature), floor)
        if curvature[0] < -1e3 * floor:  # a saddle has no slope to follow, so push off it
            move[0] += math.copysign(10, move[0])
        promised = -float(slope @ move) / 2
        moved, lower = _backtrack(f, x, value, steps * (axes @ move))
        x, value, gain = moved, lower, value - lower
        if gain < FINE:
            return Search(x, value, iteration, promised < FLAT)
    return Search(x, value, max_iter, False)


def _backtrack(
    f: Function, x: np.ndarray, value: float, move: np.ndarray
) -> tuple[np.ndarray, float]:
    for _ in range(12):
        if (trial := f(x + move)) <= value:
            return x + move, trial
        move = move / 3
    return x, value

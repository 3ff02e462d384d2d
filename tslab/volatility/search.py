"""BFGS under linear constraints, started from the outer product of the scores.

That start makes the steps independent of the parameters' units, and a fit then takes about a
dozen passes. SciPy's SLSQP cannot be given one, and its overhead alone is twice such a fit.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize

from tslab._kernels.garch import Likelihood
from tslab.core.optimise import Search

_SETTLED = 1e-12  # twice the gain in log likelihood that the next step may still promise
_AT_A_KINK = 0.02  # the same where no step gains: EGARCH has a kink wherever a shock is zero
_RESTART = 40  # iterations after which the curvature may be stale


class Constraints(NamedTuple):
    """rows @ θ ≥ floors."""

    rows: np.ndarray
    floors: np.ndarray

    def slack(self, theta: np.ndarray) -> np.ndarray:
        return self.rows @ theta - self.floors


def shortest_move(rows: np.ndarray, floors: np.ndarray) -> np.ndarray | None:
    """The shortest v with rows @ v ≥ floors, by Lawson and Hanson's dual, or None if none is."""
    lengths = np.sqrt((rows * rows).sum(axis=1))
    floors = floors / lengths
    if (size := floors.max()) <= 0:
        return np.zeros(rows.shape[1])
    system = np.vstack([rows.T / lengths, np.maximum(floors / size, -1e8)])
    target = np.zeros(len(system))
    target[-1] = 1
    weights = optimize.nnls(system, target, maxiter=30 * len(floors))[0]
    left = system @ weights - target
    return left[:-1] * (-size / left[-1]) if left[-1] < -1e-13 else None


def inverse_root(information: np.ndarray, free: np.ndarray) -> np.ndarray:
    """L with L L′ the inverse information of the free parameters, and no rows for the rest."""
    block = information[free][:, free]
    units = 1 / np.sqrt(np.maximum(block.diagonal(), 1e-12))
    values, axes = np.linalg.eigh(block * units * units[:, None])
    root = np.zeros((len(information), len(free)))
    root[free] = axes * units[:, None] / np.sqrt(np.maximum(values, 1e-7))
    return root


def maximise(
    likelihood: Likelihood, theta: np.ndarray, free: np.ndarray, limits: Constraints, max_iter: int
) -> Search:
    """Climb from a feasible θ, and start afresh until that no longer gains anything."""
    used, value = 0, likelihood.value(theta)
    while used < max_iter:
        outer = likelihood.outer(theta)
        if not math.isfinite(outer.sum()):
            break
        root = inverse_root(outer, free)
        theta, reached, steps, promised = _climb(likelihood, theta, root, limits, max_iter - used)
        used, gain, value = used + steps, reached - value, reached
        if promised < _SETTLED and steps < _RESTART:
            return Search(theta, value, used, True)
        if gain < 1e-7 and used < max_iter:
            return Search(theta, value, used, promised < _AT_A_KINK)
    return Search(theta, value, used, False)


def _climb(
    likelihood: Likelihood, theta: np.ndarray, root: np.ndarray, limits: Constraints, max_iter: int
) -> tuple[np.ndarray, float, int, float]:
    """Steps are root @ u, and in u the curvature is the identity, so BFGS updates the root."""
    rows, floors = limits
    gradient = np.empty(len(theta))
    value, promised = likelihood.value(theta, gradient), math.inf
    rounding = 1e-14 * (abs(value) + 1000)
    for iteration in range(1, max_iter + 1):
        u = slope = gradient.dot(root)
        move = root.dot(u)
        slack = rows.dot(theta + move) - floors
        if len(slack) and min(slack.tolist()) < 0:
            if (back := shortest_move(rows.dot(root), -slack)) is None:
                break
            u = slope + back
            move = root.dot(u)
        promised = float(u.dot(u))
        if promised < _SETTLED:
            return theta + move, value, iteration, promised
        step, rise = 1.0, float(slope.dot(u))
        while (trial := likelihood.value(theta + move, gradient)) < (
            value + 1e-4 * step * rise - rounding
        ):
            # Towards the top of the parabola through what is known.
            shrink = max(0.5 * step * rise / (value + step * rise - trial), 0.1)
            step, move = step * min(shrink, 0.5), move * min(shrink, 0.5)
            if step * step * promised < 1e-16:
                return theta, value, iteration, promised
        theta, value = theta + move, trial
        bend = (slope - gradient.dot(root)) / step
        curvature = float(bend.dot(u))
        if not math.isfinite(curvature):
            break
        if curvature < 0.1 * promised:  # Powell's damping, where the likelihood is not concave
            share = 0.9 * promised / (promised - curvature)
            bend, curvature = share * bend + (1 - share) * u, 0.1 * promised
        change = u / (step * math.sqrt(curvature * promised)) - bend / (step * curvature)
        root = root + move[:, None] * change
    return theta, value, iteration, promised

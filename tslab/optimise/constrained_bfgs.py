"""BFGS under linear constraints, started from the outer product of the scores.

That start makes the steps independent of the parameters' units, and a fit then takes about a
dozen passes. SciPy's SLSQP cannot be given one, and its overhead alone is twice such a fit.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from tslab._kernels import ascent
from tslab.optimise.search import FINE, Search

_SETTLED = 1e-11  # twice the gain in log likelihood that the next step may still promise
_AT_A_KINK = 0.02  # the same where no step gains: EGARCH has a kink wherever a shock is zero
TOUCHING = 1e-11
_RESTART = 40  # iterations after which the curvature may be stale


class Likelihood(Protocol):
    def value(self, theta: np.ndarray, gradient: np.ndarray | None = None) -> float:
        """ln L, with its gradient written into the array if one is given."""

    def outer(self, theta: np.ndarray) -> np.ndarray:
        """The sum of the outer products of each observation's score."""


class Constraints(NamedTuple):
    """rows @ θ ≥ floors."""

    rows: np.ndarray
    floors: np.ndarray

    def slack(self, theta: np.ndarray) -> np.ndarray:
        return self.rows.dot(theta) - self.floors

    def touching(self, theta: np.ndarray) -> np.ndarray:
        return self.slack(theta) < TOUCHING


def inverse_root(information: np.ndarray, free: np.ndarray) -> np.ndarray:
    """L with L L′ the inverse information of the free parameters, and no rows for the rest."""
    block = information[free][:, free]
    units = 1 / np.sqrt(np.maximum(block.diagonal(), 1e-12))
    values, axes = np.linalg.eigh(block * units * units[:, None])
    root = np.zeros((len(information), len(free)))
    root[free] = axes * units[:, None] / np.sqrt(np.maximum(values, 1e-7))
    return root


def climb(
    likelihood: Likelihood, theta: np.ndarray, free: np.ndarray, limits: Constraints, max_iter: int
) -> Search:
    """Climb from a feasible θ, and start afresh until that no longer gains anything."""
    used, value = 0, likelihood.value(theta)
    if not len(free):
        return Search(theta, -value, 0, True)
    while used < max_iter and value > -math.inf:
        outer = likelihood.outer(theta)
        if not math.isfinite(outer.sum()):
            break
        root = inverse_root(outer, free)
        theta, reached, steps, promised = ascent.climb(
            likelihood.value, theta, root, *limits, max_iter - used, _SETTLED
        )
        used, gain, value = used + steps, reached - value, reached
        if promised < _SETTLED and steps < _RESTART and not limits.touching(theta).any():
            return Search(theta, -value, used, True)
        if gain < FINE and used < max_iter:
            return Search(theta, -value, used, promised < _AT_A_KINK)
    return Search(theta, -value, used, False)

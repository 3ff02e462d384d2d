"""What every family's search shares: several starts, when to stop, and saying so.

A family supplies its starts, and a *climb*: whichever method of this folder suits the form of its
likelihood. All of them minimise −ln L, and stop by the gain in ln L, which has no units.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tslab.core.errors import warn

Function = Callable[[np.ndarray], float]

ROUGH = 1e-3  # a gain at which a climb stops while starts are compared
FINE = 1e-7  # one that no longer matters
FLAT = 1e-4  # one that is still harmless, where rounding error stops the search


@dataclass(frozen=True, eq=False)
class Search:
    """Where a search ended, and −ln L there."""

    x: np.ndarray
    value: float
    iterations: int
    converged: bool


def best_of(
    starts: Iterable[Any],
    climb: Callable[[Any], Search],
    best: Search | None = None,
    *,
    bonus: float = 0.0,
    tie: float = 0.0,
) -> Search:
    """The best of a climb from each start, and of `best`.

    A maximum counts for `bonus` more than a point at which a climb gave up. Of two that are within
    `tie`, the earlier is kept.
    """

    def merit(found: Search) -> float:
        return bonus * found.converged - found.value

    for start in starts:
        found = climb(start)
        if best is None or merit(found) > merit(best) + tie:
            best = found
    assert best is not None
    return best


def screen_and_finish(
    starts: Sequence[np.ndarray],
    climb: Callable[[np.ndarray, int, float], Search],
    max_iter: int,
    *,
    screening: int = 15,
    gain: float = FINE,
) -> Search:
    """Climb a little from each start, and then from the best of them to the top.

    `climb(x, max_iter, gain)` stops once a step would gain less than `gain`.
    """
    best = Search(starts[0], math.inf, 0, False)
    if len(starts) > 1:
        best = best_of(starts, lambda x: climb(x, min(max_iter, screening), ROUGH))
    return climb(best.x, max_iter - best.iterations, gain)


def valleys(values: Sequence[float]) -> list[int]:
    """Where on a grid −ln L is no higher than on either side: the starts that are worth a climb."""
    padded = [math.inf, *values, math.inf]
    return [i for i, value in enumerate(values) if padded[i] > value <= padded[i + 2]]


def warn_if_stopped(converged: bool, advice: str, model: str = "") -> None:
    """The one warning of a fit whose search has not reached a maximum."""
    if not converged:
        subject = f"The search for {model}" if model else "The search"
        warn(f"{subject} stopped before it reached a maximum. Raise max_iter, or {advice}.")

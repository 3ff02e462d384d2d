"""Fisher scoring within bounds, for a likelihood that is given by its prediction errors.

The information is Σ (dF dF′ / 2F² + dv dv′ / F), so first differences give both the slope and
the curvature. A parameter can land exactly on its bound, as a variance of zero must.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import lapack

from tslab.optimise.search import FLAT, Search

_NEAR = 0.5  # once gains are this small, the slopes tell more of the curvature


@dataclass(slots=True, eq=False)
class Trial:
    """The likelihood at one point."""

    x: np.ndarray
    value: float  # minus the log likelihood, up to a constant
    terms: np.ndarray  # the prediction errors v and their variances F, as two rows
    scale: float = 1.0  # the best factor for every variance, if that is left out of x
    beta: np.ndarray | None = None


class Likelihood(Protocol):
    low: np.ndarray
    high: np.ndarray
    free: list[int]
    scaled: int  # how many of the first parameters share a free scale; only their ratios count
    sharp: bool  # whether every term has nearly all its digits

    def trial(self, x: np.ndarray) -> Trial: ...


def climb(problem: Likelihood, here: Trial, max_iter: int, tolerance: float) -> Search:
    """Go on from a trial until the next step promises less than `tolerance`."""
    # Each difference is taken over this fraction of a standard error, once that is known.
    fraction = 1e-7 * math.sqrt(max(here.terms.shape[1], 100)) if problem.sharp else 1e-4
    steps = fraction * (0.1 * here.x + 1e-7)
    last = None
    for iteration in range(1, max_iter + 1):
        free = problem.free
        if problem.scaled:  # hold the largest variance, which cannot be the one that vanishes
            largest = here.x[: problem.scaled].argmax()
            free = [j for j in free if j != largest]
        if not free:
            return Search(here.x, here.value, iteration, True)
        slope, curvature = _derivatives(problem, here, free, steps)
        x, used = here.x[free], steps.copy()
        for j, value, information in zip(free, x, curvature.diagonal(), strict=True):
            steps[j] = min(fraction / math.sqrt(information), 100 * fraction * (value + 0.1))
        # The first steps are guesses, and near a zero may be too far out to give a true slope.
        doubtful = iteration == 1 and np.abs(np.log10(steps / used)).max() > 3
        if last is not None and last[0] == free:
            curvature = _corrected(curvature, x - last[1], slope - last[2])
        move = _bounded_step(slope, curvature, problem.low[free] - x, problem.high[free] - x)
        fall = -float(slope @ move)
        if fall < 2 * tolerance and x.all() == (x + move).all() and not doubtful:
            here.x[free] = x + move
            return Search(here.x, here.value, iteration, True)
        there = _backtrack(problem, here, free, move, fall)
        if there is here and iteration > 1:
            return Search(here.x, here.value, iteration, fall < 2 * FLAT)
        last = (free, x, slope) if here.value - there.value < _NEAR else None
        here = there
    return Search(here.x, here.value, max_iter, False)


def _derivatives(
    problem: Likelihood, here: Trial, free: list[int], steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient and the information, by forward differences."""
    slope, changes = np.zeros(len(free)), np.zeros((len(free), *here.terms.shape))
    for i, j in enumerate(free):
        x, h = here.x.copy(), steps[j]
        h = h if x[j] + h <= problem.high[j] else -h
        x[j] += h
        if (near := problem.trial(x)).value < math.inf:
            slope[i], changes[i] = (near.value - here.value) / h, (near.terms - here.terms) / h
    # Rounding errors in the first terms cancel from the likelihood, but not from these squares.
    n = here.terms.shape[1]
    first = 0 if problem.sharp else n // 2
    F = here.terms[1, first:]
    dv, dlog = changes[:, 0, first:], changes[:, 1, first:] / F
    if problem.scaled:
        dlog -= dlog.sum(axis=1, keepdims=True) / len(F)
    information = ((dv / F) @ dv.T / here.scale + dlog @ dlog.T / 2) * (n / len(F))
    diagonal = information.reshape(-1)[:: len(free) + 1]
    diagonal += 1e-9 * diagonal + 1e-6  # a parameter may have no effect, or the same as another
    return slope, information


def _corrected(H: np.ndarray, s: np.ndarray, y: np.ndarray) -> np.ndarray:
    """H, changed by the BFGS formula to agree with the change y in slope over the last step s."""
    Hs = H @ s
    expected, seen = s @ Hs, s @ y
    if not expected > 0:
        return H
    if seen < 0.1 * expected:  # Powell's damping keeps H positive definite
        y, seen = Hs + (y - Hs) * (0.9 * expected / (expected - seen)), 0.1 * expected
    return H - Hs[:, None] * (Hs / expected) + y[:, None] * (y / seen)


def _bounded_step(g: np.ndarray, H: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The d between low and high that minimises g′d + d′Hd / 2, by an active set."""
    wanted = lapack.dposv(H, -g)[1]
    if (low <= wanted).all() and (wanted <= high).all():
        return wanted
    d, held = np.zeros(len(g)), ((low == 0) & (g > 0)) | ((high == 0) & (g < 0))
    for _ in range(3 * len(g)):
        move, free = np.zeros(len(g)), ~held
        if free.any():
            move[free] = lapack.dposv(H[free][:, free], -(g + H @ d)[free])[1]
        bound = np.where(move > 0, high, low)
        room = np.divide(bound - d, move, out=np.full(len(g), np.inf), where=move != 0)
        if room[j := room.argmin()] < 1:
            d += room[j] * move
            d[j], held[j] = bound[j], True
            continue
        d += move
        inward = held * np.where(d == low, -1, 1) * (g + H @ d) / np.sqrt(H.diagonal())
        if inward.max() <= 1e-9:
            break
        held[inward.argmax()] = False
    return d


def _backtrack(
    problem: Likelihood, here: Trial, free: list[int], move: np.ndarray, fall: float
) -> Trial:
    """A better trial along the move, or `here` itself. `fall` is minus the slope along it."""
    size = 1.0
    for _ in range(12):
        x = here.x.copy()
        x[free] += size * move
        there = problem.trial(np.minimum(np.maximum(x, problem.low), problem.high))
        rise = there.value - here.value
        if rise <= -0.05 * size * fall or (fall < 1e-8 and rise < 1e-8):
            return there
        # To the minimum of a parabola, which a variance near zero makes too cautious at first.
        size *= max(0.4 if size == 1 else 0.1, size * fall / (rise + size * fall) / 2)
    return here

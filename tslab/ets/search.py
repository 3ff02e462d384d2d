"""The maximum of an ETS likelihood, over the weights and the starting states together.

It often has several, most of them where some weight is at an end of its range. So the search sets
out from several sets of weights, each with the starting states that suit it.
"""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from tslab._kernels import ascent
from tslab._kernels.ets.likelihood import Likelihood, largest_beta
from tslab.ets.filtering import observed_span
from tslab.ets.kinds import ALPHA, BETA, GAMMA, LEVEL, PHI, PLACES, SEASON, Kind
from tslab.optimise.constrained_bfgs import Constraints
from tslab.optimise.search import FINE, FLAT, ROUGH, Search, best_of

LEAST, MOST = 1e-4, 0.9999
DAMPING = 0.8, 0.98
LONG_SEASON = 60  # beyond it, each start costs so much that fewer are tried
_ITERATIONS = 200
_SCREENING = 20  # iterations from a further start, by which a better valley has shown itself
_ROUNDS = 12

# α, β, γ and φ as shares of their ranges. On M1 and Tourism series, each found the most maxima
# that those before it had missed.
_STARTS = (
    (0.3, 0.1, 0.1, 0.8),
    (0.5, 1.0, 0.4, 1.0),
    (0.05, 0.0, 0.0, 1.0),
    (0.1, 1.0, 0.5, 0.5),
    (0.8, 0.0, 0.4, 1.0),
    (0.05, 0.2, 0.4, 0.0),
    (0.0, 0.0, 1.0, 1.0),
)


class Series:
    """What the searches on one series share: its observed span, scaled to order one."""

    def __init__(self, values: np.ndarray, period: int | None) -> None:
        values = values[observed_span(values)]
        self.seen = values[~np.isnan(values)]
        # A power of two loses no digits.
        self.scale = 2.0 ** math.frexp(float(np.abs(self.seen).max()))[1]
        self.x, self.period, self.nobs = values / self.scale, period or 1, len(self.seen)

    @cached_property
    def cycles(self) -> np.ndarray:
        """A row for each season, padded with NaN."""
        padding = np.full(-len(self.x) % self.period, np.nan)
        return np.concatenate([self.x, padding]).reshape(-1, self.period)

    @property
    def unseen(self) -> np.ndarray:
        """For each time in the season, whether it never has a value."""
        return np.asarray(np.isnan(self.cycles).all(axis=0))

    @cached_property
    def states(self) -> dict[str, np.ndarray]:
        """A first guess at (level, slope, season…) for each kind of season."""
        first = self.seen[: max(self.period, 3)].mean() / self.scale
        found = {"N": np.array([first, 0, 0])}
        if self.period > 1:
            early = self.cycles[:3]
            seen = ~np.isnan(early)
            values, counts = np.where(seen, early, 0), np.maximum(seen.sum(axis=1), 1)
            effects = seen * (values - (values.sum(axis=1) / counts)[:, None])
            effects = effects.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
            found["A"] = np.concatenate([[first, 0], effects - effects.mean()])
            factors = np.maximum(1 + effects / (abs(values.sum() / seen.sum()) or 1), 1e-3)
            found["M"] = np.concatenate([[first, 0], factors / factors.mean()])
        return found


class Region(NamedTuple):
    """Where a search may go, and the weights from which it sets out."""

    free: np.ndarray  # places in the kernels' vector, states first
    limits: Constraints
    starts: np.ndarray


@lru_cache(maxsize=128)
def _region(kind: Kind, period: int, held: tuple[tuple[str, float], ...]) -> Region:
    """R's usual bounds: β ≤ α ≤ 1 − γ, each a little inside (0, 1), and 0.8 ≤ φ ≤ 0.98."""
    given, size = dict(held), SEASON + period
    names = [name for name in kind.names if name not in given]
    free = [PLACES[name] for name in ("level", "slope") if name in names]
    free += range(SEASON, size - 1) if "season" in names else []
    free += [PLACES[name] for name in names if PLACES[name] < LEVEL]
    unit, bounds = np.eye(LEVEL, size), []
    low = min(max(LEAST, given.get("beta", 0)), MOST)
    high = max(min(MOST, 1 - given.get("gamma", 0)), low)
    alpha = given.get("alpha")
    room = (LEAST, LEAST) if alpha is None else (min(LEAST, alpha), min(LEAST, max(1 - alpha, 0)))
    if ALPHA in free:
        bounds += [(unit[ALPHA], low), (-unit[ALPHA], -high)]
    if BETA in free:
        bounds += [(unit[BETA], room[0]), (unit[ALPHA] - unit[BETA], 0)]
    if GAMMA in free:
        bounds += [(unit[GAMMA], room[1]), (-unit[ALPHA] - unit[GAMMA], -max(1, alpha or 0))]
    if PHI in free:
        bounds += [(unit[PHI], DAMPING[0]), (-unit[PHI], -DAMPING[1])]
    starts = []
    for share, b, g, p in _STARTS[: 2 if period > LONG_SEASON else None]:
        a = low + share * (high - low) if alpha is None else alpha
        weights = {
            "alpha": a,
            "beta": room[0] + b * (a - room[0]),
            "gamma": room[1] + g * max(1 - a - room[1], 0),
            "phi": DAMPING[0] + p * (DAMPING[1] - DAMPING[0]),
        }
        start = [
            given.get(name, value) if name in kind.names else float(name == "phi")
            for name, value in weights.items()
        ]
        if BETA in free and period > 1:
            stable = largest_beta(a, start[GAMMA], start[PHI], period, start[BETA])
            start[BETA] = max(room[0], stable if stable == start[BETA] else 0.8 * stable)
        starts.append(tuple(start))
    rows = np.array([row for row, _ in bounds]).reshape(-1, size)
    limits = Constraints(rows, np.array([floor for _, floor in bounds], dtype=float))
    return Region(np.array(free, dtype=np.intp), limits, np.array(list(dict.fromkeys(starts))))


class Problem:
    """One kind of model for one series. `held` has the values that are not to be estimated."""

    def __init__(self, series: Series, kind: Kind, held: dict[str, Any]) -> None:
        self.series, self.kind, self.held = series, kind, held
        self.period = period = series.period if kind.seasonal else 1
        key = tuple((k, v if PLACES[k] < LEVEL else 0) for k, v in held.items() if k in PLACES)
        self.free, self.limits, self.weights = _region(kind, period, key)
        self.variance_unit = 1 if kind.relative else series.scale**2
        sigma2 = held.get("sigma2", 0) / self.variance_unit
        self.likelihood = Likelihood(
            series.x, period, kind.factors, kind.relative, self.free, sigma2
        )
        self._untried: Iterator[np.ndarray] = iter(())
        self.walled = period > 1 and "beta" in kind.names and "beta" not in held

    @property
    def count(self) -> int:
        """How many numbers are estimated."""
        return len(self.free) + ("sigma2" not in self.held)

    @cached_property
    def units(self) -> np.ndarray:
        """What turns the search's vector into the model's."""
        units = np.ones(SEASON + self.period)
        units[LEVEL : SEASON if self.kind.factors else None] = self.series.scale
        return units

    def loglik(self, found: Search) -> float:
        return -found.value - self.series.nobs * math.log(self.series.scale)

    def sigma2(self, theta: np.ndarray) -> float:
        self.likelihood.settle(theta, 0)
        return float(self.likelihood.sigma2 * self.variance_unit)

    def glance(self) -> Search:
        """A rough climb from the first start that is possible. Its value is infinite if none is."""
        self._untried = self._starts()
        if (theta := next(self._untried, None)) is None:
            return Search(self.weights[0], math.inf, 0, False)
        return self._climb(theta, ROUGH)

    def screen(self, glanced: Search | None = None) -> Search:
        """The best of a `glance` and of a rough climb from each other start."""
        first = glanced or self.glance()
        return best_of(self._untried, lambda theta: self._climb(theta, ROUGH, _SCREENING), first)

    def finish(self, best: Search) -> Search:
        """Climb on to the top, with fresh curvature until that gains no more."""
        for _ in range(_ROUNDS):
            found = self._climb(best.x, FINE)
            gain, best = best.value - found.value, found
            if gain < FLAT or (found.converged and gain < 10 * ROUGH):
                return Search(self._with_unseen(best.x), best.value, best.iterations, True)
        return Search(self._with_unseen(best.x), best.value, best.iterations, False)

    def _with_unseen(self, theta: np.ndarray) -> np.ndarray:
        """Give the average effect to a time in the season that never has a value."""
        if SEASON not in self.free or not (unseen := self.series.unseen).any():
            return theta
        theta = theta.copy()
        theta[SEASON:][unseen] = average = theta[SEASON:][~unseen].mean()
        if self.held.keys() & {"level", "slope"}:
            return theta
        if self.kind.factors:
            theta[LEVEL:SEASON] *= average
            theta[SEASON:] /= average
        else:
            theta[LEVEL] += average
            theta[SEASON:] -= average
        return theta

    def _starts(self) -> Iterator[np.ndarray]:
        states = self.series.states[self.kind.season]
        for weights in self.weights:
            theta = self._with_held(np.concatenate([weights, states]))
            if self.likelihood.settle(theta, 4) == -math.inf:
                # Something that multiplies has gone below zero. With no season it seldom can.
                theta[SEASON:] = self.kind.factors
                if self.likelihood.settle(self._with_held(theta), 8) == -math.inf:
                    continue
            yield theta

    def _with_held(self, theta: np.ndarray) -> np.ndarray:
        for name in self.held.keys() & {"level", "slope", "season"}:
            where = slice(PLACES[name], None if name == "season" else PLACES[name] + 1)
            theta[where] = self.held[name] / self.units[where]
        return theta

    def _climb(self, theta: np.ndarray, gain: float, most: int = _ITERATIONS) -> Search:
        found = self._within(theta, self.limits, gain, most)
        if not self.walled or self.stable_beta(found.x) == found.x[BETA]:
            return found
        # The model must also forget its start, which puts a curved ceiling on β. Follow tangents.
        best = Search(theta, -self.likelihood.settle(theta, 0), 0, False)
        for _ in range(_ROUNDS):
            last, below = found.value, self._lowered(found.x)
            best = min(best, below, key=lambda each: each.value)
            if below.value == math.inf or abs(below.value - last) < gain:
                break
            found = self._within(below.x, self._with_ceiling(below.x), gain, most)
        return best

    def stable_beta(self, theta: np.ndarray, most: float | None = None) -> float:
        """β, or the ceiling on it if that is lower."""
        most = theta[BETA] if most is None else most
        ceiling = largest_beta(theta[ALPHA], theta[GAMMA], theta[PHI], self.period, most)
        return max(ceiling, min(LEAST, most))

    def _lowered(self, theta: np.ndarray) -> Search:
        theta = theta.copy()
        theta[BETA] = self.stable_beta(theta)
        return Search(theta, -self.likelihood.settle(theta, 2), 0, False)

    def _with_ceiling(self, theta: np.ndarray) -> Constraints:
        row, ceiling = np.zeros(len(theta)), self.stable_beta(theta, 2)
        for place in (ALPHA, GAMMA, PHI):
            if place in self.free:
                moved = theta.copy()
                moved[place] -= 1e-6
                row[place] = (ceiling - self.stable_beta(moved, 2)) / 1e-6
        floor, row[BETA] = row @ theta - ceiling, -1
        return Constraints(np.vstack([self.limits.rows, row]), np.append(self.limits.floors, floor))

    def _within(self, theta: np.ndarray, limits: Constraints, gain: float, most: int) -> Search:
        if not len(self.free) or (root := self.likelihood.root(theta)) is None:
            return Search(theta, -self.likelihood.settle(theta, 0), 0, True)
        theta, value, steps, promised = ascent.climb(
            self.likelihood, theta, root, *limits, most, gain
        )
        np.maximum(theta[:PHI], 0, out=theta[:PHI])  # a bound of zero holds only to rounding
        return Search(theta, -value, steps, promised < gain)

"""A GARCH fit as a search problem: standardised data, constraints and starting values."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tslab._kernels import ascent
from tslab._kernels.volatility.garch import Likelihood
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.optimise.constrained_bfgs import TOUCHING, Constraints, climb
from tslab.optimise.search import Search, best_of
from tslab.volatility.garch.layout import Orders, layout
from tslab.volatility.garch.model import InMean

LEAST_OMEGA = 1e-12  # as a share of the series' variance
LEAST_NU, MOST_NU = 2.01, 500.0

# (α, β) to start from. The best is tried first, and the others if the maximum is in doubt.
_GRID = ((0.1, 0.8), (0.04, 0.94), (0.25, 0.3), (0.01, 0.985), (0.1, 0.0), (0.35, 0.6))
_CLEAR_GAIN = 30  # in log likelihood over a constant variance: beyond it, one start is enough


@dataclass(frozen=True)
class Spec:
    """The checked arguments of `fit_garch`."""

    orders: Orders
    exponential: bool
    student: bool
    in_mean: InMean
    presample: str | float
    max_persistence: float | None
    cov: str
    labels: tuple[str, ...]  # one for each place of the layout, and blank where there is nothing
    fixed: dict[str, float]
    start: dict[str, float]
    max_iter: int


@functools.lru_cache(maxsize=64)
def _constraints(
    orders: Orders, exponential: bool, student: bool, most: float | None
) -> tuple[Constraints, tuple[str, ...]]:
    """Every constraint, and each one's boundary in words."""
    at = layout(orders)
    unit, found = np.eye(len(at.labels)), {}
    persistence = unit[at.beta].sum(axis=0)
    if not exponential:
        found["omega = 0"] = unit[at.omega], LEAST_OMEGA
        for block in (at.alpha, at.beta):
            for label, row in zip(at.labels[block], unit[block], strict=True):
                found[f"{label} = 0"] = row, 0
        for i, row in enumerate(unit[at.gamma]):
            found[f"alpha{i + 1} + gamma{i + 1} = 0"] = row + unit[at.alpha][i], 0
        persistence += unit[at.alpha].sum(axis=0) + unit[at.gamma].sum(axis=0) / 2
    elif orders.alpha:
        # Below this, large shocks lower the variance, and the recursion turns chaotic.
        found[" + ".join(at.labels[at.alpha]) + " = 0"] = unit[at.alpha].sum(axis=0), 0
        found["persistence = -1"] = persistence, -1
    if most is not None:
        found[f"persistence = {most:g}"] = -persistence, -most
    if student:
        found[f"nu = {MOST_NU:g}"] = unit[-1], 1 / MOST_NU
        found[f"nu = {LEAST_NU:g}"] = -unit[-1], -1 / LEAST_NU
    rows = np.reshape([row for row, _ in found.values()], (-1, len(unit)))
    return Constraints(rows, np.array([floor for _, floor in found.values()], float)), tuple(found)


class GarchLikelihood:
    """The likelihood of the standardised series, in parameters θ that are of order one.

    The user's parameters are `to_user @ θ + shift`, but for the last: there, θ holds 1/ν.
    """

    def __init__(self, spec: Spec, data: Data, exog: Data | None) -> None:
        self.spec, self.at = spec, layout(spec.orders)
        labels, k = spec.labels, len(spec.labels)
        self.free = np.array(
            [i for i in range(k) if labels[i] and labels[i] not in spec.fixed], int
        )
        self._standardise(data.values[:, 0], np.empty((data.n, 0)) if exog is None else exog.values)
        presample = spec.presample
        self.kernel = Likelihood(
            self.y,
            self.design,
            spec.orders,
            spec.exponential,
            spec.in_mean,
            spec.student,
            presample if isinstance(presample, str) else presample / self.unit,
            self.unit,
        )
        self.limits, self.boundaries = _constraints(
            spec.orders, spec.exponential, spec.student, spec.max_persistence
        )
        if spec.fixed or not spec.orders.beta:
            self._drop_settled_constraints()

    def _standardise(self, x: np.ndarray, design: np.ndarray) -> None:
        spec, at, n, k = self.spec, self.at, len(x), len(self.at.labels)
        centred = 0 in self.free[:1]
        center = x.sum() / n if centred else spec.fixed.get("mean", 0.0)
        y = x - center
        # A held EGARCH ω would move with β if the series were rescaled.
        self.unit = 1.0 if spec.exponential and "omega" in spec.fixed else float(y.dot(y)) / n
        scale = math.sqrt(self.unit)
        self.y, self.design = y / scale, design
        self.to_user, self.shift = np.eye(k), np.zeros(k)
        self.to_user[0, 0] = self.to_user[at.delta, at.delta] = scale
        self.shift[0] = center
        if design.size:
            means = design.mean(axis=0) * centred
            sizes = np.sqrt(((design - means) ** 2).mean(axis=0))
            self.design = (design - means) / sizes
            self.to_user[at.regressors, at.regressors] = np.diag(scale / sizes)
            self.to_user[0, at.regressors] = -means * scale / sizes
        if spec.exponential:
            self.shift[at.omega] = math.log(self.unit)
            self.to_user[at.omega, at.beta] = -math.log(self.unit)
        else:
            self.to_user[at.omega, at.omega] = self.unit

    def user_values(self, theta: np.ndarray) -> np.ndarray:
        values = self.to_user.dot(theta) + self.shift
        values[-1] = 1 / theta[-1] if self.spec.student else math.nan
        for label, value in self.spec.fixed.items():
            values[self.spec.labels.index(label)] = value
        return values

    def with_values(self, theta: np.ndarray, given: dict[str, float]) -> np.ndarray:
        """θ with some parameters set, in the user's units."""
        theta = theta.copy()
        places = {self.spec.labels.index(label): value for label, value in given.items()}
        for i in sorted(places, reverse=True):  # `to_user` is upper triangular
            value = 1 / places[i] if i == len(theta) - 1 else places[i]
            later = self.to_user[i, i + 1 :].dot(theta[i + 1 :])
            theta[i] = (value - self.shift[i] - later) / self.to_user[i, i]
        return theta

    def _drop_settled_constraints(self) -> None:
        """Those on held parameters alone are not the search's to keep: the model checks them."""
        rows, floors = self.limits
        open_ = np.flatnonzero(rows[:, self.free].any(axis=1))
        self.limits = Constraints(rows[open_], floors[open_])
        self.boundaries = tuple(self.boundaries[i] for i in open_)

    def solve(self) -> Search:
        spec = self.spec
        level, variance = self._mean_equation()
        if spec.start:
            return self._best(self._ranked([self._start(level, variance, *_GRID[0])]))
        starts = self._ranked([self._start(level, variance, *pair) for pair in _GRID[:3]])
        best = self._best(starts[:1])
        steady = self._start(level, variance, 0, 0)
        steady[-1] = best.x[-1]
        clear = -best.value > self.kernel.value(steady) + _CLEAR_GAIN
        if not (clear and best.converged) or self.limits.touching(best.x).any():
            more = [self._start(level, variance, *pair) for pair in _GRID[3:]]
            best = self._best([*starts[1:], *more] if spec.orders.alpha else [], best)
        return self._best(self._variations(best.x, starts[0]), best)

    def _ranked(self, starts: list[np.ndarray]) -> list[np.ndarray]:
        values = [self.kernel.value(start) for start in starts]
        if math.isinf(max(values)):
            raise ModelError(
                "The likelihood overflows or is undefined where the search begins. Check start, "
                "fixed and any in_mean function against the units of x."
            )
        return [starts[i] for i in sorted(range(len(starts)), key=lambda i: -values[i])]

    def _best(
        self, starts: list[np.ndarray] | Iterator[np.ndarray], best: Search | None = None
    ) -> Search:
        rules = self.free, self.limits, self.spec.max_iter
        return best_of(starts, lambda x: climb(self.kernel, x, *rules), best, bonus=10, tie=1e-6)

    def _variations(self, best: np.ndarray, first: np.ndarray) -> Iterator[np.ndarray]:
        """Starts towards the further maxima that longer lags and mixed ARMA terms bring."""
        at, orders = self.at, self.spec.orders
        if max(orders.alpha, orders.beta) > 1:
            for shape in (np.ones, lambda count: np.arange(count) == count - 1):
                for theta in (best.copy(), first.copy()):
                    for block in (at.alpha, at.gamma, at.beta):
                        weights = shape(len(theta[block]))
                        theta[block] = theta[block].sum() * weights / max(weights.sum(), 1)
                    yield self._feasible(theta)
        if orders.ar and orders.ma:
            for phi in (0.9, -0.9, 0.4, -0.4):
                theta = best.copy()
                theta[at.ar], theta[at.ma] = 0, 0
                theta[at.ar.start], theta[at.ma.start] = phi, -0.95 * phi
                yield self._feasible(theta)

    def _mean_equation(self) -> tuple[np.ndarray, float]:
        """θ with least-squares values in the mean equation, and the variance that they leave."""
        at, p, theta = self.at, self.spec.orders.ar, np.zeros(len(self.at.labels))
        left = self.y
        if self.design.size:
            theta[at.regressors] = np.linalg.lstsq(self.design, left)[0]
            left = left - self.design @ theta[at.regressors]
        if p:
            lagged = np.lib.stride_tricks.sliding_window_view(left[:-1], p)[:, ::-1]
            theta[at.ar] = np.linalg.lstsq(lagged, left[p:])[0]
            left = left[p:] - lagged @ theta[at.ar]
        if left.dot(left) < 1e-24 * self.y.dot(self.y):
            raise DataError("The mean equation fits x exactly, so there is no variance to model.")
        return theta, float(left.dot(left)) / len(left)

    def _start(self, level: np.ndarray, variance: float, alpha: float, beta: float) -> np.ndarray:
        spec, at, theta = self.spec, self.at, level.copy()
        alpha, beta = alpha * bool(spec.orders.alpha), beta * bool(spec.orders.beta)
        if spec.exponential:
            alpha, beta = 2 * alpha, (alpha + beta) * bool(beta)
        theta[at.alpha][:1], theta[at.beta][:1], theta[-1] = alpha, beta, spec.student / 8
        if given := spec.start | spec.fixed:
            theta = self.with_values(theta, given)
            alpha, beta = theta[at.alpha].sum(), theta[at.beta].sum()
        if spec.exponential:
            theta[at.omega] = (1 - beta) * math.log(variance)
        else:
            theta[at.omega] = max(1 - alpha - beta, 0.005) * variance
        return self._feasible(theta, spec.start)

    def _feasible(self, theta: np.ndarray, start: dict[str, float] | None = None) -> np.ndarray:
        """The nearest point that has the held values and keeps the constraints."""
        if given := (start or {}) | self.spec.fixed:
            theta = self.with_values(theta, given)
        slack = self.limits.slack(theta)
        if not len(slack) or min(slack.tolist()) >= 0:
            return theta
        if (move := ascent.shortest_move(self.limits.rows[:, self.free], -slack)) is None:
            raise ModelError(
                "The values in fixed leave no model whose persistence is within max_persistence. "
                "Change them, or pass max_persistence=None."
            )
        theta[self.free] += move
        return theta

    def snapped(self, theta: np.ndarray) -> np.ndarray:
        """θ exactly on the zero bounds that the search met to rounding error."""
        if not self.limits.touching(theta).any():
            return theta
        at, theta = self.at, theta.copy()
        if self.spec.exponential:
            theta[at.alpha][np.abs(theta[at.alpha]) < TOUCHING] = 0
            return theta
        theta[at.omega] = max(theta[at.omega], LEAST_OMEGA)
        for block in (at.alpha, at.beta):
            theta[block][theta[block] < TOUCHING] = 0
        alpha, gamma = theta[at.alpha][: self.spec.orders.gamma], theta[at.gamma]
        on = alpha + gamma < TOUCHING
        held = np.array([label in self.spec.fixed for label in at.labels[at.gamma]], bool)
        alpha[on & held] = 0 - gamma[on & held]
        gamma[on] = 0 - alpha[on]
        return theta

"""The search among ARMA orders, once the differencing is settled."""

import itertools
import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tslab.arima.algebra import polynomials
from tslab.arima.mle import parameters, search
from tslab.arima.mle.fit import ArimaFit, estimate
from tslab.arima.mle.likelihood import ArimaLikelihood
from tslab.arima.mle.specification import Specification
from tslab.base import box_cox
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError

NEAR_CIRCLE = "a root is near the unit circle"
_MARGIN = 1.01  # the least modulus of a root
_FAR_BEHIND = 20  # in the criterion
# Without the AR(2), a cycle is often taken for an MA(1), from which no single step leads to it.
_STARTS = ((0, 0, 0, 0), (1, 0, 1, 0), (0, 1, 0, 1), (2, 0, 1, 0), (2, 2, 1, 1))
_MOST_MODELS = 5_000  # in a full search
_MOST_STEPS = 150  # models in a stepwise search


class Shape(NamedTuple):
    """The orders of a candidate, and whether it has a mean or a drift."""

    p: int
    q: int
    P: int
    Q: int
    mean: bool


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model that was tried. `objection` says why it cannot be chosen, if it cannot."""

    shape: Shape
    loglik: float = math.nan
    score: float = math.inf
    objection: str = ""
    coefficients: np.ndarray | None = None
    fit: ArimaFit | None = None  # once it has had the full search

    @property
    def rank(self) -> tuple[bool, float]:
        return bool(self.objection), self.score


class OrderSearch:
    """The candidates for one series, each fitted once and ranked by a criterion."""

    def __init__(
        self,
        spec: Specification,
        data: Data,
        exog: Data | None,
        criterion: str,
        limits: tuple[int, ...],
        most: int,
        mean: bool | None,
    ) -> None:
        """`limits` are the largest orders, and `most` is their largest sum."""
        self.spec, self.data, self.exog, self.criterion = spec, data, exog, criterion
        self.series, self.limits, self.most = box_cox.forward(data, spec.boxcox), limits, most
        # After two differences, a drift would be a quadratic trend.
        self.means = (True, False) if mean is None and spec.d + spec.D <= 1 else (bool(mean),)
        self.tried: dict[Shape, Candidate] = {}
        # What is wrong with the data, and not with some order, shows in the smallest model.
        ArimaLikelihood(self.specify(Shape(0, 0, 0, 0, self.means[-1])), self.series, exog)

    def specify(self, shape: Shape) -> Specification:
        period = self.spec.period if shape.P or shape.Q or self.spec.D else None
        return replace(self.spec, orders=shape[:4], mean=shape.mean, period=period)

    @property
    def best(self) -> Candidate:
        return min(self.tried.values(), key=lambda candidate: candidate.rank)

    @property
    def _leader(self) -> Candidate:
        """The lowest score, whether or not it was set aside."""
        return min(self.tried.values(), key=lambda candidate: candidate.score)

    def stepwise(self) -> ArimaFit:
        """Hyndman and Khandakar's search: from a few starts, move to any better neighbour."""
        for start in _STARTS:
            p, q, P, Q = map(min, start, self.limits)
            self._fit_roughly(Shape(p, q, P, Q, self.means[0]))
        self._fit_roughly(Shape(0, 0, 0, 0, self.means[-1]))
        while True:
            best, leader = self.best, self._leader
            # Models that were set aside can wall the search in, far from any good one.
            bases = [best, leader] if leader.score < best.score - _FAR_BEHIND else [best]
            near = (shape for base in bases for shape in self._neighbours(base.shape))
            fresh = (shape for shape in near if shape not in self.tried)
            if len(self.tried) < _MOST_STEPS and (shape := next(fresh, None)) is not None:
                self._fit_roughly(shape)
            elif best.fit is None:
                self._fit_fully(best)
            else:
                return best.fit

    def exhaustive(self) -> ArimaFit:
        """Every model within the limits, each with the full search."""
        shapes = self._shapes()
        checks.count(len(shapes), "The number of models in the full search", most=_MOST_MODELS)
        for shape in shapes:
            self._fit_fully(Candidate(shape))
        if (fit := self.best.fit) is None:
            raise DataError(self.best.objection)
        return fit

    def _shapes(self) -> list[Shape]:
        grid = itertools.product(*(range(min(k, self.most) + 1) for k in self.limits))
        within = (orders for orders in grid if sum(orders) <= self.most)
        return [Shape(p, q, P, Q, mean) for p, q, P, Q in within for mean in self.means]

    def _is_allowed(self, shape: Shape) -> bool:
        within = all(0 <= k <= most for k, most in zip(shape, self.limits, strict=False))
        return within and sum(shape[:4]) <= self.most

    def _neighbours(self, shape: Shape) -> Iterator[Shape]:
        moves = [(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)]
        for move in [(0, 0, *each) for each in moves] + [(*each, 0, 0) for each in moves]:
            p, q, P, Q = (k + step for k, step in zip(shape, move, strict=False))
            if self._is_allowed(neighbour := Shape(p, q, P, Q, shape.mean)):
                yield neighbour
        yield from (shape._replace(mean=mean) for mean in self.means)

    def _fit_roughly(self, shape: Shape) -> None:
        """Climb once, from the best model that this one contains."""
        if shape in self.tried or not self._is_allowed(shape):
            return
        try:
            likelihood = ArimaLikelihood(self.specify(shape), self.series, self.exog)
            vector = search.climb_briefly(likelihood, self._start(shape))
        except (DataError, ModelError) as error:
            self.tried[shape] = Candidate(shape, objection=str(error))
            return
        self._record(shape, vector, likelihood.loglik(vector), likelihood.nobs)

    def _start(self, shape: Shape) -> np.ndarray:
        """The coefficients of the best model nested in this one, padded with zeros."""
        inside = (
            each
            for each in self.tried.values()
            if not each.objection and all(map(operator.le, each.shape[:4], shape[:4]))
        )
        start = np.zeros(sum(shape[:4]))
        if (parent := max(inside, key=lambda each: each.loglik, default=None)) is not None:
            assert parent.coefficients is not None
            known = parameters.split(parent.coefficients, parent.shape[:4], 1)
            for block, values in zip(parameters.split(start, shape[:4], 1), known, strict=True):
                block[: len(values)] = values
        return start

    def _fit_fully(self, candidate: Candidate) -> None:
        """Fit as `fit_arima` would. A higher peak may turn out to lie on the unit circle."""
        shape = candidate.shape
        try:
            fit = estimate(self.specify(shape), self.data, self.exog)
        except (DataError, ModelError) as error:
            if candidate.objection:  # the best of all is no good
                raise
            self.tried[shape] = Candidate(shape, objection=str(error))
            return
        self._record(shape, fit.vector, fit.loglik, fit.nobs, fit)

    def _record(
        self, shape: Shape, vector: np.ndarray, loglik: float, n: int, fit: ArimaFit | None = None
    ) -> None:
        coefficients, k = vector[: sum(shape[:4])], len(vector)
        penalties = {"aic": 2, "aicc": 2 * n / max(n - k - 1, 1), "bic": math.log(n)}
        objection = ""
        if not self._is_clear_of_circle(shape, coefficients):
            objection = NEAR_CIRCLE
        elif self.criterion == "aicc" and n <= k + 1:
            objection = "too few points for the AICc"
        elif fit is not None and not fit.converged:
            objection = "the search did not converge"
        score = -2 * loglik + k * penalties[self.criterion]
        self.tried[shape] = Candidate(shape, loglik, score, objection, coefficients, fit)

    def _is_clear_of_circle(self, shape: Shape, coefficients: np.ndarray) -> bool:
        seasonal = _MARGIN ** min(self.spec.period or 1, 12)
        blocks = parameters.split(coefficients, shape[:4], 1)  # ar, ma, sar and sma
        margins = (_MARGIN, _MARGIN, seasonal, seasonal)
        for block, margin, sign in zip(blocks, margins, (-1, 1, -1, 1), strict=True):
            # The roots of c(z) lie beyond the margin if those of c(margin·z) lie beyond 1.
            widened = block * (margin ** np.arange(1, len(block) + 1))[:, None, None]
            if not polynomials.is_stable(sign * widened):
                return False
        return True

"""Stochastic volatility given a series: likelihood, variances and forecasts, by quadrature.

The log variance is confined to an even grid, which makes it a Markov chain. The integrands are
smooth, so a step of 0.7 standard deviations is already good to about eight digits.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tslab._kernels.volatility import stochastic
from tslab.base import hooks
from tslab.base.forecasting import ensemble
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.volatility.forecast import VolatilityLaw
from tslab.volatility.stochastic.model import StochasticVolatility

_REACH = 8  # standard deviations, both of ln h and of one step
_MOST_POINTS = 4_001


class Chain:
    """The grid of ln h − μ, the chances of moving on it, and a series in units of exp(μ/2)."""

    def __init__(self, model: StochasticVolatility, x: np.ndarray) -> None:
        sigma, phi = math.sqrt(model.sigma2), model.phi
        step = 0.7 / max(1, 1.4 * sigma)  # in units of sigma
        half = math.ceil(_REACH / math.sqrt(1 - phi**2) / step)
        if (m := 2 * half + 1) > _MOST_POINTS:
            raise ModelError(
                f"phi is so near 1 that the log variance needs a grid of {m:,} points, which is "
                f"over the limit of {_MOST_POINTS:,}."
            )
        u = step * np.arange(-half, half + 1)
        width = min(2 * math.ceil(_REACH / max(abs(phi), 1e-3) / step) + 1, m)
        likeliest = u / phi if width < m else u  # where each point is reached from
        source = np.rint(likeliest / step).clip(-half, half).astype(np.intp) + half
        self.first = np.clip(source - width // 2, 0, m - width)
        self.sources = self.first[:, None] + np.arange(width)
        gaps = u[:, None] - phi * u[self.sources]
        self.moves = np.exp(-np.minimum(gaps**2 / 2, 300)) * step / math.sqrt(2 * math.pi)
        self.start = special.softmax(-(1 - phi**2) * u**2 / 2)
        self.mu, self.grid = model.mu, sigma * u
        with np.errstate(over="ignore"):  # `run` reports it
            self.z = (x - model.mean) / math.exp(model.mu / 2)

    def run(self, filtered: np.ndarray | None = None) -> tuple[float, np.ndarray]:
        """The log likelihood, and the law of the last log variance."""
        chances, present = self.start.copy(), np.isfinite(self.z).sum()
        with np.errstate(over="ignore"):
            squares = self.z**2
        value = stochastic.grid_filter(
            squares, self.grid, self.moves, self.first, chances, filtered
        )
        if not math.isfinite(value):
            raise DataError("x is far too large for the model's variance. Check its units.")
        return value - present * (math.log(2 * math.pi) + self.mu) / 2, chances

    def filtered(self) -> np.ndarray:
        """Row t is the law of the log variance given the values up to t."""
        shape = len(self.z), len(self.grid)
        checks.count(math.prod(shape), "The length times the grid's size", most=checks.MAX_POINTS)
        laws = np.empty(shape)
        self.run(laws)
        return laws

    def transition(self) -> np.ndarray:
        """The full matrix, with a row for where the chain is and a column for where it goes."""
        matrix = np.zeros((len(self.grid), len(self.grid)))
        np.put_along_axis(matrix, self.sources, self.moves, axis=1)
        return matrix.T

    def predicted(self) -> np.ndarray:
        """Row t is the law given the values before t."""
        return np.vstack([self.start, self.filtered()[:-1] @ self.transition()])

    def smoothed(self) -> np.ndarray:
        """Row t is the law given all the values."""
        laws, transition = self.filtered(), self.transition()
        predicted = laws @ transition
        for t in range(len(laws) - 2, -1, -1):
            laws[t] *= transition @ (laws[t + 1] / predicted[t])
        return laws

    def variance(self, laws: np.ndarray) -> np.ndarray:
        return laws @ np.exp(self.mu + self.grid)

    def normal_scores(self) -> np.ndarray:
        """Each value's quantile in its own predictive law, as a standard normal."""
        tails = special.ndtr(-np.abs(self.z[:, None]) * np.exp(-self.grid / 2))
        chance = np.maximum((self.predicted() * tails).sum(axis=1), 1e-300)
        return np.copysign(special.ndtri(chance), self.z)


def chain(model: StochasticVolatility, data: Data) -> Chain:
    return Chain(model, data.floats("A volatility model")[:, 0])


@hooks.model_loglik.register(StochasticVolatility)
def _loglik(model: StochasticVolatility, data: Data) -> float:
    return float(chain(model, data).run()[0])


@hooks.model_residuals.register(StochasticVolatility)
def _residuals(model: StochasticVolatility, data: Data) -> np.ndarray:
    return data.floats("A volatility model") - model.mean


@hooks.model_errors.register(StochasticVolatility)
def _errors(model: StochasticVolatility, data: Data) -> tuple[np.ndarray, np.ndarray]:
    found = chain(model, data)
    return _residuals(model, data), found.variance(found.predicted())[:, None, None]


@dataclass(frozen=True, eq=False)
class _Law(VolatilityLaw):
    model: StochasticVolatility
    grid: np.ndarray
    chances: np.ndarray  # of the last log variance

    def _paths(self, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One row of normals picks the start, and two more make each step."""
        model, below = self.model, np.cumsum(self.chances)[:-1]
        state = self.grid[np.searchsorted(below, special.ndtr(normal[0]))]
        states = math.sqrt(model.sigma2) * normal[1::2]
        for row in states:
            row += model.phi * state
            state = row
        h = np.exp(model.mu + states)
        return model.mean + np.sqrt(h) * normal[2::2], h

    def futures(self) -> tuple[np.ndarray, ...]:
        return self._paths(ensemble.stratified(2 * len(self.center) + 1, special.ndtri))

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        return self._paths(rng.standard_normal((2 * len(self.center) + 1, paths)))[0][:, None, :]


@hooks.model_forecast.register(StochasticVolatility)
def _forecast(model: StochasticVolatility, data: Data, steps: int, method: str) -> _Law:
    ensemble.check_request(steps, method)
    found = chain(model, data)
    chances, left = found.run()[1], model.phi ** np.arange(1, steps + 1)
    remembered = np.exp(np.outer(left, found.grid)) @ chances
    with np.errstate(over="ignore"):
        h = (remembered * np.exp(model.mu + model.log_variance * (1 - left**2) / 2))[:, None]
    ensemble.require_finite(h)
    return _Law(np.full((steps, 1), model.mean), h[:, :, None], h, model, found.grid, chances)

"""Forecasts from an ETS model, whose mean and variance have closed forms for 15 of the 18.

The formulas are those of Hyndman, Koehler, Ord and Snyder (2008), chapter 6.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tslab._kernels.ets import recursion
from tslab.base import hooks
from tslab.base.forecasting import ensemble
from tslab.base.forecasting.forecast import Predictive
from tslab.core.data import Data
from tslab.ets import filtering
from tslab.ets.kinds import LEVEL, SEASON, Kind
from tslab.ets.model import ETS, psi_weights


@dataclass(frozen=True, eq=False)
class _Law(Predictive):
    """Normal intervals from the exact mean and variance, and samples from the model itself."""

    kind: Kind
    vector: np.ndarray
    sigma: float
    since: int  # steps from the last observation to the end of the series

    def run(self, shocks: np.ndarray) -> np.ndarray:
        return filtering.paths(self.kind, self.vector, self.sigma * shocks)[self.since :]

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        return self.run(rng.standard_normal((self.since + len(self.center), paths)))[:, None]


class _SimulatedLaw(ensemble.Simulated, _Law):
    """For additive errors with a multiplicative season, which divide by random states."""

    def futures(self) -> tuple[np.ndarray, ...]:
        return (self.run(ensemble.stratified(self.since + len(self.center), special.ndtri)),)

    sample = _Law.sample


@hooks.model_forecast.register(ETS)
def _forecast(model: ETS, data: Data, steps: int, method: str) -> Predictive:
    ensemble.check_request(steps, method)
    kind, sigma2 = model.parts, model.sigma2
    _, vector, since = filtering.smooth(model, data)
    mean = recursion.smooth(np.full(since + steps, np.nan), vector, kind.factors)[0][0]
    with np.errstate(over="ignore", invalid="ignore"):
        if not kind.relative:
            variance = sigma2 * np.cumsum(psi_weights(vector, len(mean)) ** 2)
        elif kind.factors:
            mean, variance = _product_moments(vector, sigma2, len(mean))
        else:
            variance = _relative_variance(mean, psi_weights(vector, len(mean)), sigma2)
    mse = ensemble.require_finite(variance)[since:, None, None]
    parts = mean[since:, None], mse, kind, vector, math.sqrt(sigma2), since
    if kind.relative or not kind.factors:
        return _Law(*parts)
    law = _SimulatedLaw(*parts)
    mse = np.mean((law.futures()[0] - law.center) ** 2, axis=1)
    mse[0] = mse[0] if since else sigma2
    return replace(law, mse=mse[:, None, None])


def _relative_variance(mean: np.ndarray, psi: np.ndarray, sigma2: float) -> np.ndarray:
    """Σ ψⱼ² vₕ₋ⱼ, where the error at step h has the variance vₕ = σ² E(its prediction²)."""
    weights, errors, total = psi**2, np.empty(len(mean)), np.empty(len(mean))
    for h, center in enumerate(mean.tolist()):
        earlier = float(errors[:h].dot(weights[h:0:-1]))
        errors[h] = sigma2 * (center * center + earlier)
        total[h] = earlier + errors[h]
    return total


def _product_moments(
    vector: np.ndarray, sigma2: float, steps: int
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance under multiplicative error and season.

    The pair (level, slope) is multiplied at each step by F + GZ, and the factor in use by 1 + γZ.
    So for each factor, its product with the pair follows a linear recursion with a random matrix,
    whose mean and covariance can be carried forward.
    """
    alpha, beta, gamma, phi = vector[:LEVEL]
    reading, F = np.array([1, phi]), np.array([[1, phi], [0, phi]])
    G, sigma = np.outer([alpha, beta], reading), math.sqrt(sigma2)
    # Each random matrix is its mean plus uncorrelated parts, in Z and in Z² − σ², of variance 1.
    resting = _moving(F, sigma * G)
    in_use = _moving(
        F + gamma * sigma2 * G, sigma * (G + gamma * F), math.sqrt(2) * sigma2 * gamma * G
    )
    # A row for each factor: the mean of the product, the mean's outer square, and the covariance.
    means = np.outer(vector[SEASON : SEASON + steps], vector[LEVEL:SEASON])
    squares = (means[:, :, None] * means[:, None]).reshape(-1, 4)
    rows, used = np.hstack([means, squares, 0 * squares]), np.empty((steps, 10))
    for h in range(steps):
        used[h] = rows[h % len(rows)]
        rows = rows.dot(resting)
        rows[h % len(rows)] = used[h].dot(in_use)
    mean, spread = used[:, :2] @ reading, used[:, 6:] @ np.outer(reading, reading).ravel()
    return mean, spread + sigma2 * (spread + mean**2)


def _moving(mean: np.ndarray, *random: np.ndarray) -> np.ndarray:
    """The matrix that takes a row of `_product_moments` one step on."""
    steady, *varying = ((a[:, None, :, None] * a[:, None]).reshape(4, 4) for a in (mean, *random))
    step = np.zeros((10, 10))
    step[:2, :2], step[2:6, 2:6] = mean, steady
    step[6:, 2:6] = sum(varying)
    step[6:, 6:] = steady + step[6:, 2:6]
    return step.T

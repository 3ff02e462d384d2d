"""A Markov chain whose draws come from the posterior of a stochastic volatility model."""

import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from tslab._kernels.volatility import stochastic
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.volatility.fit import data_notes
from tslab.volatility.stochastic.fit import LOG_SQUARE_MEAN, Returns, read_returns
from tslab.volatility.stochastic.posterior import VolatilityPosterior

# Weights, means and variances of ten normals whose mixture is all but the law of ln e²
# (Omori, Chib, Shephard and Nakajima, 2007).
MIXTURE = np.array(
    [
        [0.00609, 1.92677, 0.11265],
        [0.04775, 1.34744, 0.17788],
        [0.13057, 0.73504, 0.26768],
        [0.20674, 0.02266, 0.40611],
        [0.22715, -0.85173, 0.62699],
        [0.18842, -1.97278, 0.98583],
        [0.12047, -3.46788, 1.57469],
        [0.05591, -5.55246, 2.54498],
        [0.01575, -8.68384, 4.16591],
        [0.00115, -14.65, 7.33342],
    ]
)
_MU_PRIOR = 10.0  # a standard deviation, around the log of the sample's variance
_MOVES = 4  # Metropolis steps in one sweep
_BAR = 25


def sample_stochastic_volatility(
    x: Any,
    draws: int = 4000,
    *,
    burn: int = 500,
    mean: bool = True,
    phi_prior: tuple[float, float] = (5, 1.5),
    sigma_prior: float = 1.0,
    rng: Any = None,
    progress: bool = False,
) -> VolatilityPosterior:
    """Draw from the posterior of a `StochasticVolatility` model and its hidden variance, by MCMC.

    ln (xₜ − x̄)² = ln hₜ + ln e²ₜ, and ln e² is taken as a mixture of ten normals. Each sweep
    draws which normal each time came from; then μ, φ and σ by Metropolis steps, with the path
    integrated out by the Kalman filter; then the whole path at once. Gaps are allowed.

    Parameters
    ----------
    draws, burn
        How many sweeps to keep, and how many before them to spend on settling and tuning.
    mean
        Whether to subtract the sample mean first.
    phi_prior
        (a, b), for (φ + 1)/2 to have the prior Beta(a, b).
    sigma_prior
        The scale of the half-normal prior of σ = √sigma2. The prior of μ is normal, with a
        standard deviation of 10 around the log of the sample's variance.
    rng
        A seed or a NumPy generator.
    progress
        Show a progress bar.

    References
    ----------
    Kim, Shephard and Chib (1998), Review of Economic Studies 65, 361–393.

    Examples
    --------
    >>> import tslab as ts
    >>> x = ts.simulate(ts.StochasticVolatility(-1, 0.9, 0.2), 500, rng=1)
    >>> lower, upper = ts.sample_stochastic_volatility(x, 500, rng=1).interval()
    >>> bool(lower["phi"] < 0.9 < upper["phi"])
    True
    """
    data = read_returns(x)
    returns = Returns(data, checks.flag(mean, "mean"))
    draws = checks.count(draws, "draws", least=10, most=10_000_000)
    burn = checks.count(burn, "burn", most=10_000_000)
    shapes, scale = checks.reals(phi_prior, "phi_prior"), checks.real(sigma_prior, "sigma_prior")
    if len(shapes) != 2 or shapes.min() <= 0:
        raise ModelError(f"phi_prior must be two positive numbers, not {phi_prior!r}.")
    if not 1e-10 <= scale <= 1e10:
        raise ModelError(f"sigma_prior must be positive, from 1e-10 to 1e10, not {sigma_prior!r}.")
    sampler = _Sampler(returns.logs, (*shapes.tolist(), scale), checks.generator(rng))
    kept, sums = np.empty((draws, 3)), np.zeros((3, data.n))
    for sweep in _counted(burn + draws, checks.flag(progress, "progress")):
        sampler.sweep(tuning=(sweep + 10) ** -0.5 if sweep < burn else 0)
        if sweep >= burn:
            kept[sweep - burn] = _natural(sampler.point)
            sums += sampler.path, sampler.path**2, np.exp(sampler.path)
    notes = [*data_notes(data, data.values[:, 0]), *returns.notes()]
    return VolatilityPosterior(data, returns.center, returns.scale, kept, sums / draws, notes)


def _counted(total: int, shown: bool) -> Iterator[int]:
    """0 to total − 1, under a bar of plain text, which suits a terminal and a notebook alike."""
    filled = -1
    for done in range(total + 1):
        if shown and (now := _BAR * done // total) > filled:
            filled, end = now, "\n" * (done == total)
            sys.stdout.write(f"\rSampling [{'#' * now:<{_BAR}}] {100 * now // _BAR:3}%{end}")
            sys.stdout.flush()
        if done < total:
            yield done


def _natural(point: np.ndarray) -> tuple[float, float, float]:
    """μ, φ and σ², from μ, artanh φ and ln σ."""
    mu, lean, log_sigma = point.tolist()
    return mu, math.tanh(lean), math.exp(2 * log_sigma)


class _Sampler:
    def __init__(self, logs: np.ndarray, prior: tuple[float, ...], rng: np.random.Generator):
        self.logs, self.prior, self.rng = logs, prior, rng
        self.point = np.array([np.nanmean(logs) - LOG_SQUARE_MEAN, 1.5, -1])
        self.path = np.full(len(logs), self.point[0])
        self.proposal = np.eye(3) * min(5 / math.sqrt(len(logs)), 0.5)

    def _log_density(self, kalman: stochastic.Filter, point: np.ndarray) -> float:
        """Given the components, with the Jacobians of artanh and ln."""
        if abs(point[1]) > 12 or abs(point[2]) > 50:  # φ or σ would round to its limit
            return -math.inf
        (mu, phi, sigma2), (a, b, scale) = _natural(point), self.prior
        prior = a * math.log1p(phi) + b * math.log1p(-phi) - (mu / _MU_PRIOR) ** 2 / 2
        prior += (math.log(sigma2) - sigma2 / scale**2) / 2
        return prior + kalman.loglik(mu, phi, sigma2)

    def sweep(self, tuning: float) -> None:
        rng, n = self.rng, len(self.logs)
        chosen = stochastic.draw_components(self.logs - self.path, MIXTURE, rng.random(n))
        kalman = stochastic.Filter(self.logs - MIXTURE[chosen, 1], MIXTURE[chosen, 2])
        here = self._log_density(kalman, self.point)
        for u, coin in zip(rng.standard_normal((_MOVES, 3)), rng.random(_MOVES), strict=True):
            move = self.proposal.dot(u)
            there = self._log_density(kalman, self.point + move)
            chance = math.exp(min(there - here, 0))
            if coin < chance:
                self.point, here = self.point + move, there
            if tuning:  # Vihola's rule: stretch or shrink this direction, towards 30% accepted
                stretch = math.sqrt(1 + 3 * tuning * (chance - 0.3)) - 1
                self.proposal = self.proposal + np.outer(move, u * stretch / u.dot(u))
        self.path = kalman.draw(*_natural(self.point), rng.standard_normal(n))

"""Stochastic volatility by maximum likelihood, or by the Kalman filter's quasi-likelihood."""

import math
from typing import Any

import numpy as np
from scipy import special

from tslab.base import display, hooks
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, TslabError
from tslab.core.reading import read, require_points, require_variation
from tslab.optimise import derivatives
from tslab.optimise.newton import newton
from tslab.optimise.quasi_newton import minimise
from tslab.optimise.search import Function, warn_if_stopped
from tslab.statespace.model import StateSpace
from tslab.volatility.fit import VolatilityFit, commonest, data_notes
from tslab.volatility.stochastic import quadrature
from tslab.volatility.stochastic.model import StochasticVolatility

# The mean and the variance of ln e², for normal e.
LOG_SQUARE_MEAN, LOG_SQUARE_VARIANCE = special.digamma(0.5) + math.log(2), math.pi**2 / 2
_MOST_PHI = 0.9995
_MOST_SPREAD = 8  # the standard deviation of ln h, far beyond any real series'


def fit_stochastic_volatility(
    x: Any, *, mean: bool = True, method: str = "exact", max_iter: int = 100
) -> "StochasticVolatilityFit":
    """Estimate a `StochasticVolatility` model from returns, which may have gaps.

    Parameters
    ----------
    mean
        Whether the returns have a mean to estimate.
    method
        `"exact"` maximises the likelihood, with the hidden variance integrated out numerically.
        `"quasi"` runs the Kalman filter on ln (xₜ − x̄)² = ln hₜ + ln e²ₜ, as if ln e² were
        normal with its true mean −1.27 and variance π²/2. That is quicker but far less precise.
        Either way the fit's `loglik` is the exact one, so its AIC compares with a GARCH fit's.
    max_iter
        The most iterations. A fit that runs out of them warns.

    References
    ----------
    Harvey, Ruiz and Shephard (1994), Review of Economic Studies 61, 247–264, for `"quasi"`.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.fit_stochastic_volatility(ts.datasets.load("dem_gbp"), method="quasi")
    >>> fit.params.round(3).to_dict()
    {'mean': -0.016, 'mu': -2.103, 'phi': 0.968, 'sigma2': 0.062}
    """
    options = checks.flag(mean, "mean"), checks.choice(method, "method", ["exact", "quasi"])
    return _estimate(read_returns(x), *options, checks.count(max_iter, "max_iter", least=1))


def read_returns(x: Any) -> Data:
    data = read(x, gaps="keep", scalar=True)
    require_points(int(np.isfinite(data.values).sum()), 10, "A stochastic volatility model")
    require_variation(data)
    return data


class Returns:
    """A series standardised, and the logs of its squares, in which a zero is a gap."""

    def __init__(self, data: Data, mean: bool) -> None:
        x = data.values[:, 0]
        self.center = float(np.nanmean(x)) if mean else 0.0
        self.scale = math.sqrt(np.nanmean((x - self.center) ** 2))
        self.z = (x - self.center) / self.scale
        zero = np.abs(self.z) < 1e-12
        self.logs, self.zeros = np.log(np.where(zero, np.nan, self.z**2)), int(zero.sum())
        if np.isfinite(self.logs).sum() < 5:
            raise DataError("Nearly every value of x is zero, so there is no variance to model.")

    def notes(self) -> list[str]:
        note = f"{self.zeros} of the returns are zero, which has no log, and count as missing."
        return [note] * bool(self.zeros)

    def model(self, mean: float, mu: float, phi: float, sigma2: float) -> StochasticVolatility:
        """In the user's units."""
        mu, mean = mu + 2 * math.log(self.scale), self.center + self.scale * mean
        return StochasticVolatility(mu, phi, sigma2, mean=mean)


def _natural(point: np.ndarray) -> tuple[float, float, float, float]:
    """From the search's parameters, in which both boundaries are ordinary turning points."""
    mu, angle, spread, *mean = point.tolist()
    phi = _MOST_PHI * math.sin(angle)
    return sum(mean), mu, phi, spread**2 * (1 - phi**2)


def _state_space(point: np.ndarray) -> StateSpace:
    _, mu, phi, sigma2 = _natural(point)
    offset = mu + LOG_SQUARE_MEAN
    return StateSpace(phi, 1, sigma2, LOG_SQUARE_VARIANCE, d=offset, init="stationary")


def _objective(returns: Returns, method: str) -> Function:
    logs = Data(returns.logs[:, None])

    def minus_loglik(point: np.ndarray) -> float:
        if abs(point[1]) > math.pi or abs(point[2]) > _MOST_SPREAD:
            return math.inf
        try:
            if method == "quasi":
                return -float(hooks.model_loglik(_state_space(point), logs))
            mean, *others = _natural(point)
            return -quadrature.Chain(StochasticVolatility(*others, mean=mean), returns.z).run()[0]
        except TslabError:
            return math.inf

    return minus_loglik


def _require_movement(data: Data, mean: bool) -> None:
    """Values that equal the mean have a density that grows without bound as their h shrinks."""
    x, (value, share) = data.values[:, 0], commonest(data)
    changes = np.flatnonzero(np.r_[True, x[1:] != x[:-1], True])
    first, length = changes[np.diff(changes).argmax()], np.diff(changes).max()
    if share > 0.2 and (mean or value == 0):
        cause = f"{share:.0%} of x is exactly {value:g}"
    elif length >= 10 and (mean or x[first] == 0):
        cause = f"x stands still for {length} steps from {data.where(first)}"
    else:
        return
    raise DataError(f"{cause}, so the likelihood has no maximum. Make those values NaN.")


def _estimate(data: Data, mean: bool, method: str, max_iter: int) -> "StochasticVolatilityFit":
    returns = Returns(data, mean)
    if method == "exact":
        _require_movement(data, mean)
    f, mu = _objective(returns, method), float(np.nanmean(returns.logs)) - LOG_SQUARE_MEAN
    level = [0.0] * (mean and method == "exact")
    starts = [
        np.array([mu, math.asin(phi), spread, *level])
        for phi in (0.3, 0.9, 0.98)
        for spread in (0.4, 1.0)
    ]
    found = newton(f, min(starts, key=f), max_iter)
    stalled = not found.converged and found.iterations < max_iter
    if stalled and abs(found.x[2]) < 1:  # Newton's steps fail on the ridge near no spread
        found = minimise(f, found.x, [(-math.inf, math.inf)] * len(found.x), max_iter)
    steady = np.array([mu if method == "quasi" else 0, 0, 0, *level])
    point, converged = found.x, found.converged
    if found.iterations < max_iter and f(steady) < found.value + 1e-5:
        point, converged = steady, True  # a ridge: with no spread, every φ is as good
    warn_if_stopped(converged, "check x")
    model = returns.model(*_natural(point))
    return StochasticVolatilityFit(
        data, model, converged, point=point, options=(mean, method, max_iter)
    )


class StochasticVolatilityFit(VolatilityFit):
    """The result of `fit_stochastic_volatility`. Its `variance` looks only at earlier values."""

    model: StochasticVolatility
    _point: np.ndarray
    _options: tuple[bool, str, int]

    @property
    def smoothed_variance(self) -> Any:
        """The expected variance at each time, given the whole series."""
        chain = quadrature.chain(self.model, self.data)
        return self.data.wrap(chain.variance(chain.smoothed())[:, None])

    def normal_scores(self) -> np.ndarray:
        return quadrature.chain(self.model, self.data).normal_scores()[:, None]

    @property
    def variance_terms(self) -> int:
        return 2

    def title(self) -> str:
        method = "exact " if self._options[1] == "exact" else "quasi-"
        return f"Stochastic volatility by {method}likelihood"

    def find_estimates(self) -> dict[str, float]:
        names = ["mean"] * self._options[0] + ["mu", "phi", "sigma2"]
        return {name: getattr(self.model, name) for name in names}

    def refit(self, data: Data, exog: Data | None) -> "StochasticVolatilityFit":
        return _estimate(data, *self._options)

    @property
    def _on_boundary(self) -> bool:
        return self.model.sigma2 == 0 or abs(self.model.phi) > _MOST_PHI - 1e-7

    def irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        # Only a constant variance is nested in this model.
        return (["sigma2"], ["phi"]) if "phi" in tested else ([], [])

    def find_covariance(self) -> np.ndarray:
        mean, method, _ = self._options
        returns, point = Returns(self.data, mean), self._point
        free = np.array([True, not self._on_boundary, not self._on_boundary, True])[: len(point)]
        f = derivatives.restrict(_objective(returns, method), point, free)
        found = derivatives.covariance(f, point[free])
        known = np.isfinite(found.diagonal())
        found, free[free] = found[np.ix_(known, known)], known
        if method == "quasi":
            found = found @ _score_covariance(returns, point, free) @ found
        shifts = 1e-6 * np.eye(len(point))[free]
        slopes = [np.subtract(_natural(point + d), _natural(point - d)) / 2e-6 for d in shifts]
        jacobian = np.reshape(slopes, (-1, 4)) * [returns.scale, 1, 1, 1]
        result = jacobian.T @ found @ jacobian
        if method == "quasi":  # the sample mean, which symmetry leaves uncorrelated with the rest
            result[0, 0] = returns.scale**2 / np.isfinite(returns.z).sum()
        unknown = np.array([not result[0, 0], not free[0], *[not free[1:3].all()] * 2])
        result[unknown, :] = result[:, unknown] = np.nan
        return result if mean else result[1:, 1:]

    def find_notes(self) -> list[str]:
        mean, method, _ = self._options
        notes = data_notes(self.data, self.data.values[:, 0])
        if self.model.sigma2 == 0:
            notes.append(
                "The estimate lies on the boundary sigma2 = 0: the variance is constant, and phi "
                "has no meaning. Neither gets a standard error."
            )
        elif self._on_boundary:
            notes.append(
                f"The estimate lies on the boundary phi = {display.number(self.model.phi)}, so "
                "phi and sigma2 get no standard error."
            )
        if method == "quasi":
            notes += Returns(self.data, mean).notes()
            notes.append("The log likelihood shown is the exact one, at the quasi estimates.")
        return notes


def _score_covariance(returns: Returns, point: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Of the quasi-score. ln e² is not normal, so the terms are correlated: Newey-West."""

    def terms(at: np.ndarray) -> np.ndarray:
        errors, variances = hooks.model_errors(_state_space(at), Data(returns.logs[:, None]))
        v, f = errors.ravel(), variances.ravel()
        return np.nan_to_num(-(np.log(f) + v**2 / f) / 2)

    shifts = 1e-5 * np.eye(len(point))[free]
    scores = np.reshape(
        [(terms(point + d) - terms(point - d)) / 2e-5 for d in shifts], (-1, len(returns.logs))
    )
    total, lags = scores @ scores.T, int(len(returns.logs) ** (1 / 3))
    for lag in range(1, lags + 1):
        cross = scores[:, lag:] @ scores[:, :-lag].T
        total += (1 - lag / (lags + 1)) * (cross + cross.T)
    return total

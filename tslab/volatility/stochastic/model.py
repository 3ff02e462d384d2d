"""The log-normal stochastic volatility model: its moments and its paths."""

import math
from typing import Any

import numpy as np

from tslab.base import hooks, verbs
from tslab.base.forecasting import ensemble
from tslab.base.model import Model
from tslab.base.notation import Notation, total
from tslab.base.parameters import parameter
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read
from tslab.volatility.forecast import VolatilityForecast
from tslab.volatility.garch import theory
from tslab.volatility.notation import centred, comma, follows, log, root


class StochasticVolatility(Model):
    """A series whose log variance is a hidden AR(1) process, with noise of its own.

        Xₜ = mean + √hₜ eₜ,   ln hₜ = μ + φ (ln hₜ₋₁ − μ) + Vₜ,

    where e is N(0, 1) and V is N(0, `sigma2`), all independent, and |φ| < 1.

    In `simulate`, `noise` gives the e, and `start` is the variance before the first. `loglik`
    and `forecast` integrate the hidden variance out numerically, and allow missing values.

    Examples
    --------
    >>> import tslab as ts
    >>> model = ts.StochasticVolatility(-1, 0.9, 0.19)
    >>> print(model)
    X[t] = sqrt(h[t]) e[t],  e ~ N(0, 1)
    ln h[t] = -1 + 0.9(ln h[t-1] + 1) + V[t],  V ~ N(0, 0.19)
    >>> round(model.variance, 4), round(model.kurtosis, 4)
    (0.6065, 8.1548)
    """

    _internal = "log_variance"

    accepts_gaps = True
    mu: float = parameter()
    phi: float = parameter(-1, 1)
    sigma2: float = parameter(low=0)
    mean: float = parameter(default=0)

    def __init__(self, mu: float, phi: float, sigma2: float, *, mean: float = 0) -> None:
        given = {"mu": mu, "phi": phi, "sigma2": sigma2, "mean": mean}
        self.freeze(**{name: checks.real(value, name) for name, value in given.items()})
        if abs(self.phi) >= 1:
            raise ModelError(f"phi must lie between -1 and 1 for a stationary variance, not {phi}.")
        if self.sigma2 < 0:
            raise ModelError(f"sigma2 is a variance, so it must not be negative, but is {sigma2}.")
        if abs(self.mu) + 8 * math.sqrt(self.log_variance) > 690:
            raise ModelError("With this mu, phi and sigma2 the variance exp(ln h) would overflow.")

    @property
    def log_variance(self) -> float:
        """The variance of ln h."""
        return self.sigma2 / (1 - self.phi**2)

    @property
    def intercept(self) -> float:
        """μ (1 − φ), the constant of ln hₜ = intercept + φ ln hₜ₋₁ + Vₜ."""
        return self.mu * (1 - self.phi)

    @property
    def persistence(self) -> float:
        """φ."""
        return self.phi

    @property
    def half_life(self) -> float:
        """How many steps a rise in the log variance takes to halve."""
        return -math.log(2) / math.log(abs(self.phi)) if self.phi else 0.0

    @property
    def variance(self) -> float:
        """The unconditional variance exp(μ + v/2), where v = `sigma2` / (1 − φ²)."""
        return theory.exp_or_infinity(self.mu + self.log_variance / 2)

    @property
    def kurtosis(self) -> float:
        """3 exp(v)."""
        return 3 * theory.exp_or_infinity(self.log_variance)

    def acf_of_squares(self, lags: int) -> np.ndarray:
        """The autocorrelations of (X − mean)² from lag 0: (exp(v φᵏ) − 1) / (3 exp(v) − 1)."""
        v, powers = self.log_variance, self.phi ** np.arange(1, checks.count(lags, "lags") + 1)
        return np.r_[1, (np.exp(v * (powers - 1)) - math.exp(-v)) / (3 - math.exp(-v))]

    def conditional_variance(self, x: Any) -> Any:
        """The expected hₜ for each time of a series, given the values before it."""
        data = verbs.read_for(x, self)
        return data.wrap(hooks.model_errors(self, data)[1][:, 0])

    def simulate_variance(self, n: int, *, rng: Any = None, start: Any = None) -> np.ndarray:
        """A path of the hidden h: the one behind `simulate(model, n)` with the same seed.

        >>> import tslab as ts
        >>> ts.StochasticVolatility(0, 0.5, 0).simulate_variance(2, start=16).round(4).tolist()
        [4.0, 2.0]
        """
        n = checks.count(n, "n", least=1, most=checks.MAX_POINTS)
        # A stream of its own, so that the variance does not depend on where e comes from.
        stream = np.random.default_rng(checks.generator(rng).integers(2**63))
        before, shocks = stream.standard_normal(), stream.standard_normal(n)
        if start is None:
            before *= math.sqrt(self.log_variance)
        elif len(given := checks.reals(start, "start")) != 1 or given[0] <= 0:
            raise ModelError(f"start must be the one positive variance before, not {start!r}.")
        else:
            before = math.log(given[0]) - self.mu
        shocks *= math.sqrt(self.sigma2)
        shocks[0] += self.phi * before
        return np.exp(self.mu + theory.response(np.array([self.phi]), shocks, n))

    def write(self, n: Notation) -> list[str]:
        h = n.at("h", 0)
        level = total(n, [(self.mean, ""), (1, f"{root(n, h)} {n.at('e', 0)}")])
        memory = (self.phi, centred(n, log(n, n.at("h", 1)), self.mu))
        state = total(n, [(self.mu, ""), memory, (1, n.at("V", 0))]).replace("( ", "(")
        return [
            comma(n, f"{n.at('X', 0)} = {level}", follows(n, "e", "N(0, 1)")),
            comma(n, f"{log(n, h)} = {state}", follows(n, "V", f"N(0, {n.entry(self.sigma2)})")),
        ]


@hooks.model_simulate.register(StochasticVolatility)
def _simulate(model: StochasticVolatility, n: int | None, rng: Any, noise: Any, start: Any) -> Any:
    rng = checks.generator(rng)
    if noise is None:
        assert n is not None
        h = model.simulate_variance(n, rng=rng, start=start)
        return model.mean + np.sqrt(h) * rng.standard_normal(n)
    given = read(noise, "noise", scalar=True)
    if n not in (None, given.n):
        raise DataError(f"noise has {given.n} values, but n is {n}.")
    h = model.simulate_variance(given.n, rng=rng, start=start)
    return given.wrap(ensemble.require_finite(model.mean + np.sqrt(h)[:, None] * given.values))


@hooks.model_acf.register(StochasticVolatility)
@hooks.model_pacf.register(StochasticVolatility)
def _acf(model: StochasticVolatility, lags: int) -> np.ndarray:
    return np.eye(lags + 1, 1)[:, :, None]


@hooks.model_acvf.register(StochasticVolatility)
def _acvf(model: StochasticVolatility, lags: int) -> np.ndarray:
    return np.where(_acf(model, lags), model.variance, 0)


hooks.model_forecast_type.register(StochasticVolatility)(lambda model: VolatilityForecast)

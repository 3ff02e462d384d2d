"""How a process answers the verbs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from tslab.arima.model import SARIMA
from tslab.base import hooks
from tslab.base.forecasting.forecast import Predictive
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import ModelError, warn
from tslab.core.exact import arithmetic, recursions
from tslab.symbolic.process import finite
from tslab.symbolic.process.model import MAX_TIMES, Instant, Process
from tslab.symbolic.process.noise import at, t


def limit(process: Process) -> SARIMA:
    """The model with the covariances that the process tends to, if it is stationary."""
    if process.noise_law.variance.has(t):
        raise ModelError(
            "The variance of the errors depends on the time, and so do the covariances. Choose "
            "one, with process.at(time)."
        )
    return process.model.replace(sigma2=process.noise_law.variance, mean=0)


def _register(hook: hooks.Hook, method: Callable[[Process, Any, list[int]], np.ndarray]) -> None:
    """Answer one verb: by its limit for a process, and by this method for an `Instant`."""

    @hook.register(Process)
    def eventually(process: Process, lags: int) -> np.ndarray:
        model = limit(process)
        if model.difference_lags or model.stable("ar") is False:
            raise ModelError(
                "The process is not stationary, so its covariances have no limit. Choose a time, "
                "with process.at(time)."
            )
        values = hook(model, lags)
        inexact = any(v.has(sympy.Float) for v in values.flat if isinstance(v, sympy.Expr))
        decimal = inexact and not arithmetic.free_symbols(values)
        return arithmetic.convert(values, "float") if decimal else values

    @hook.register(Instant)
    def now(instant: Instant, lags: int) -> np.ndarray:
        return method(instant.process, instant.time, list(range(lags + 1))).reshape(-1, 1, 1)


_register(hooks.model_acvf, Process.covariances)
_register(hooks.model_acf, Process.correlations)
_register(hooks.model_pacf, Process.partial_correlations)


@hooks.model_simulate.register(Process)
def _simulate(process: Process, n: int, rng: Any, noise: Any, start: Any) -> np.ndarray:
    if noise is not None or start is not None:
        raise ModelError(
            "A process draws its own errors and starts from zero. To choose noise or start, "
            "simulate process.model."
        )
    return process.sample(n, 1, rng)[:, 0]


@dataclass(frozen=True, eq=False)
class _Law(Predictive):
    process: Process
    n: int

    def quantile(self, probability: float) -> np.ndarray:
        if probability > 0.5 and not self.process.noise_law.is_normal:  # once for each interval
            warn(
                "The errors are not normal, so this interval is an approximation. Quantiles of "
                "the forecast's sample() follow their own law."
            )
        return super().quantile(probability)

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        noise, times = self.process.noise_law, range(self.n, self.n + len(self.center))
        lifted = self.process.lift(noise.means(list(times)), decimal=True)
        surprises = (noise.draw(times, paths, rng) - lifted.values[0])[:, None]
        errors = recursions.arma_filter(lifted.ar, lifted.ma, surprises)
        return arithmetic.convert(self.center, "float")[:, :, None] + errors


@hooks.model_forecast.register(Process)
def _forecast(process: Process, data: Data, steps: int, method: str) -> Predictive:
    """The series begins at time 0, so it gives every past error without error."""
    checks.choice(method, "method", ("exact",))
    n, noise = data.n, process.noise_law
    times = list(range(checks.count(n + steps, "The last time", most=MAX_TIMES)))
    columns = at(process.constant, times, "The constant"), noise.means(times)
    decimal = data.values.dtype == float and not data.integers
    lifted = process.lift(*columns, noise.variances(times[n:]), data.values, decimal=decimal)
    constants, means, variances, x = lifted.values
    with np.errstate(over="ignore", invalid="ignore"):
        expected = lifted.means(constants, means)
        surprises = recursions.arma_filter(-lifted.ma, -lifted.ar, x - expected[:n])
        no_more = recursions.zeros(x, steps, 1)
        center = expected[n:] + recursions.arma_filter(
            lifted.ar, lifted.ma, no_more, start=x - expected[:n], presample=surprises
        )
        squares = lifted.psi(steps) ** 2
        mse = np.array([squares[: h + 1] @ variances[h::-1] for h in range(steps)])
    center, mse = (lifted.restore(finite.bounded(part)) for part in (center, mse[:, None]))
    return _Law(center, mse, process, n)

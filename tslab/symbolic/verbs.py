"""How a process answers the verbs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from tslab.arima.model import SARIMA
from tslab.core import checks, exact, recursions, verbs
from tslab.core.data import Data
from tslab.core.errors import ModelError, warn
from tslab.core.forecast import Predictive
from tslab.symbolic import finite
from tslab.symbolic.noise import at, t
from tslab.symbolic.process import MAX_TIMES, Instant, Process


def limit(process: Process) -> SARIMA:
    """The model with the covariances that the process tends to, if it is stationary."""
    if process._noise.variance.has(t):
        raise ModelError(
            "The variance of the errors depends on the time, and so do the covariances. Choose "
            "one, with process.at(time)."
        )
    return process.model.replace(sigma2=process._noise.variance, mean=0)


def _register(hook: verbs.Hook, method: Callable[[Process, Any, list[int]], np.ndarray]) -> None:
    """Answer one verb: by its limit for a process, and by this method for an `Instant`."""

    @hook.register(Process)
    def eventually(process: Process, lags: int) -> np.ndarray:
        model = limit(process)
        if model._lags or model._stable("ar") is False:
            raise ModelError(
                "The process is not stationary, so its covariances have no limit. Choose a time, "
                "with process.at(time)."
            )
        values = hook(model, lags)
        inexact = any(v.has(sympy.Float) for v in values.flat if isinstance(v, sympy.Expr))
        decimal = inexact and not exact.free_symbols(values)
        return exact.convert(values, "float") if decimal else values

    @hook.register(Instant)
    def now(instant: Instant, lags: int) -> np.ndarray:
        return method(instant.process, instant.time, list(range(lags + 1))).reshape(-1, 1, 1)


_register(verbs.model_acvf, Process._covariances)
_register(verbs.model_acf, Process._correlations)
_register(verbs.model_pacf, Process._partial_correlations)


@verbs.model_simulate.register(Process)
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
        if probability > 0.5 and not self.process._noise.is_normal:  # once for each interval
            warn(
                "The errors are not normal, so this interval is an approximation. Quantiles of "
                "the forecast's sample() follow their own law."
            )
        return super().quantile(probability)

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        noise, times = self.process._noise, range(self.n, self.n + len(self.center))
        lifted = self.process._lift(noise.means(list(times)), decimal=True)
        surprises = (noise.draw(times, paths, rng) - lifted.values[0])[:, None]
        errors = recursions.arma_filter(lifted.ar, lifted.ma, surprises)
        return exact.convert(self.center, "float")[:, :, None] + errors


@verbs.model_forecast.register(Process)
def _forecast(process: Process, data: Data, steps: int, method: str) -> Predictive:
    """The series begins at time 0, so it gives every past error without error."""
    checks.choice(method, "method", ("exact",))
    n, noise = data.n, process._noise
    times = list(range(checks.count(n + steps, "The last time", most=MAX_TIMES)))
    columns = at(process.constant, times, "The constant"), noise.means(times)
    decimal = data.values.dtype == float and not data.integers
    lifted = process._lift(*columns, noise.variances(times[n:]), data.values, decimal=decimal)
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
    center, mse = (lifted.back(finite.bounded(part)) for part in (center, mse[:, None]))
    return _Law(center, mse, process, n)

"""A model that its user writes as a recursion, and every verb worked out from that."""

import math
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np
from scipy import special

from tslab.base import hooks
from tslab.base.forecasting import ensemble
from tslab.base.forecasting.forecast import SkewedForecast
from tslab.base.model import Model
from tslab.base.notation import HTML, Notation
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.core.reading import require_points

_BURN_IN = 200
_DRAWS = 50_000  # in the futures of one forecast, since each is a step of plain Python


class CustomModel(Model):
    """The base of a model of your own, for one series.

    Declare its arguments with `parameter`, and write how a *state*, which is whatever the model
    remembers of the past, starts, predicts the next value, and takes that value in:

        (meanₜ, varianceₜ) = predict(stateₜ),    stateₜ₊₁ = update(stateₜ, xₜ).

    It then works with `simulate`, `loglik`, `residuals`, `forecast`, `fit_custom`, `backtest`,
    `monte_carlo` and `explore_model`. The next value is normal, unless you replace both
    `log_density` and `draw`. Forecasts beyond one step come from simulated futures.

    Examples
    --------
    >>> import tslab as ts
    >>> class Autoregression(ts.CustomModel):
    ...     phi = ts.parameter(-1, 1)
    ...     def start(self):
    ...         return 0.0
    ...     def predict(self, state):
    ...         return self.phi * state, 1.0
    ...     def update(self, state, x):
    ...         return x
    >>> ts.residuals([2, 2, 3], Autoregression(0.5)).tolist()
    [2.0, 1.0, 2.0]
    """

    _public = "accepts_gaps portmanteau_terms"

    presample: int = 0
    """How many first values only move the state, and are left out of the likelihood."""
    accepts_gaps: bool = False
    """Whether `update` can take NaN, so that a series may have missing values."""
    portmanteau_terms: int = 0
    """The degrees of freedom that a fit takes from the Ljung-Box test: p + q for an ARMA model."""

    def start(self) -> Any:
        """The state before the first value."""
        return None

    def predict(self, state: Any) -> tuple[float, float]:
        """The mean and the variance of the next value."""
        raise ModelError(f"{self.title} needs a method predict(self, state).")

    def update(self, state: Any, x: float) -> Any:
        """The state once the value x has been seen."""
        return state

    def log_density(self, state: Any, x: float) -> float:
        """The log of the density, or of the probability, with which the next value is x."""
        mean, variance = self.predict(state)
        if not variance > 0:
            return -math.inf
        return -(math.log(2 * math.pi * variance) + (x - mean) ** 2 / variance) / 2

    def draw(self, state: Any, rng: np.random.Generator) -> float:
        """A random next value."""
        return _shocked(self, state, rng.standard_normal())

    def equation(self) -> str:
        """The model in plain text, for displays."""
        return repr(self)

    def write(self, notation: Notation) -> list[str]:
        return (escape if notation is HTML else str)(self.equation()).splitlines()

    def _repr_latex_(self) -> None:
        return None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if (cls.draw is CustomModel.draw) != (cls.log_density is CustomModel.log_density):
            raise ModelError(f"{cls.__name__} must replace both log_density and draw, or neither.")
        if taken := [name for name in cls.declared if hasattr(CustomModel, name)]:
            raise ModelError(f"Every model has a {taken[0]!r}. Give that parameter another name.")


def _is_normal(model: CustomModel) -> bool:
    return type(model).draw is CustomModel.draw


def _shocked(model: CustomModel, state: Any, shock: float) -> float:
    mean, variance = model.predict(state)
    if variance < 0:
        raise ModelError(f"{model!r} predicts the negative variance {variance:g}.")
    return float(mean + math.sqrt(variance) * shock)


def _filter(model: CustomModel, data: Data) -> Iterator[tuple[Any, float]]:
    """Each value with the state before it, NaN if it is not scored, and then the last state."""
    require_points(data.n, model.presample + 1, model.title)
    state = model.start()
    for t, x in enumerate(data.floats(model.title)[:, 0].tolist()):
        yield state, x if t >= model.presample else math.nan
        state = model.update(state, x)
    yield state, math.nan


def _path(model: CustomModel, state: Any, shocks: np.ndarray, rng: Any) -> list[list[float]]:
    """The value, mean and variance at each step. A model that draws for itself uses `rng`."""
    state, rows = deepcopy(state), []
    for shock in shocks.tolist():
        x = _shocked(model, state, shock) if _is_normal(model) else float(model.draw(state, rng))
        rows.append([x, *model.predict(state)])
        state = model.update(state, x)
    return rows


@hooks.model_loglik.register(CustomModel)
def _loglik(model: CustomModel, data: Data) -> float:
    return float(sum(model.log_density(state, x) for state, x in _filter(model, data) if x == x))


@hooks.model_errors.register(CustomModel)
def _errors(model: CustomModel, data: Data) -> tuple[np.ndarray, np.ndarray]:
    x, mean, variance = np.array([(x, *model.predict(s)) for s, x in _filter(model, data)]).T
    return (x - mean)[:-1, None], variance[:-1, None, None]


@hooks.model_simulate.register(CustomModel)
def _simulate(model: CustomModel, n: int | None, rng: Any, noise: Any, start: Any) -> Any:
    if noise is not None and not _is_normal(model):
        raise ModelError(f"{model.title} draws its own values, so it cannot take noise.")
    source, state = ensemble.Shocks(n, rng, noise, start), model.start()
    for x in [] if start is None else np.atleast_1d(start).tolist():
        state = model.update(state, x)
    rows = _path(model, state, source.with_burn_in(_BURN_IN)[:, 0], source.rng)
    return source.series(ensemble.require_finite(np.array(rows)[:, :1]))


@dataclass(frozen=True, eq=False)
class _Futures(ensemble.Simulated):
    model: CustomModel
    state: Any

    def paths(self, shocks: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Values, means and variances, each of shape (steps, paths)."""
        return np.array([_path(self.model, self.state, column, rng) for column in shocks.T]).T

    def usual_paths(self) -> np.ndarray:
        shocks = ensemble.stratified(len(self.center), special.ndtri, _DRAWS)
        return self.paths(shocks, np.random.default_rng(0))

    def futures(self) -> tuple[np.ndarray, ...]:
        return (self.usual_paths()[0],)

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        return self.paths(rng.standard_normal((len(self.center), paths)), rng)[0][:, None]


@hooks.model_forecast.register(CustomModel)
def _forecast(model: CustomModel, data: Data, steps: int, method: str) -> _Futures:
    ensemble.check_request(steps, method)
    *_, (state, _) = _filter(model, data)
    law = _Futures(np.empty((steps, 1)), np.empty((steps, 1, 1)), model, state)
    values, means, variances = law.usual_paths()
    # Averages of the conditional moments are steadier than those of the values, and exact at first.
    mse = ensemble.require_finite(variances.mean(axis=1) + means.var(axis=1))
    law = replace(law, center=means.mean(axis=1)[:, None], mse=mse[:, None, None])
    vars(law)["ordered"] = [np.sort(values, axis=1)]
    return law


hooks.model_forecast_type.register(CustomModel)(lambda model: SkewedForecast)

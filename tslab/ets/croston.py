"""Croston's method for intermittent demand: smooth the sizes and the intervals apart."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from tslab._kernels.ets import recursion
from tslab.base import display, hooks
from tslab.base.fitting.fit import Fit
from tslab.base.forecasting import ensemble
from tslab.base.forecasting.forecast import Predictive, SkewedForecast
from tslab.base.model import Model
from tslab.base.notation import Notation, pick
from tslab.base.parameters import parameter
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read
from tslab.ets import components
from tslab.ets.model import to_vector


class Croston(Model):
    """Demand comes with the chance 1/interval, in a gamma amount of mean size and variance sigma2.

    `size` and `interval` are those at the start. Observed demands revise them, by the weight alpha.
    Simulated ones do not, since a series that fed on its own demands would die out.
    """

    accepts_gaps = True

    alpha: float = parameter(0, 1)
    size: float = parameter(low=0)
    interval: float = parameter(low=1)
    sigma2: float = parameter(low=0, default=0)
    debiased: bool = parameter(default=False, setting=True)

    def labelled(self) -> dict[str, float]:
        return {"alpha": self.alpha, "sigma2": self.sigma2}

    def write(self, n: Notation) -> list[str]:
        z, p, q, x = (n.letter.format(letter) for letter in "zpqx")
        becomes, alpha = pick(n, "<-", r"\leftarrow", "←"), n.entry(self.alpha)
        factor = f"{n.entry(1 - self.alpha / 2)} " * self.debiased
        rate = pick(n, "rate", r"\text{rate}", "rate")
        return [
            f"{rate} = {factor}{z} / {p}",
            *(f"{a} {becomes} {a} + {alpha}({b} {n.minus} {a})" for a, b in ((z, x), (p, q))),
        ]


class _Demand(NamedTuple):
    """The law of a value: its chance of not being zero, and then its mean and variance."""

    chance: np.ndarray
    size: np.ndarray
    sigma2: float

    @property
    def mean(self) -> np.ndarray:
        return self.chance * self.size

    @property
    def variance(self) -> np.ndarray:
        return self.chance * (self.sigma2 + (1 - self.chance) * self.size**2)

    def at(self, rows: Any) -> "_Demand":
        return _Demand(self.chance[rows], self.size[rows], self.sigma2)

    def quantile(self, probability: Any) -> np.ndarray:
        among, size = 1 - (1 - probability) / self.chance, self.size
        if self.sigma2 > 1e-12 * size**2 > 0:
            shape = size**2 / self.sigma2
            size = special.gammaincinv(shape, np.maximum(among, 0)) * size / shape
        return np.where(among > 0, size, 0.0)


def _smoothed(values: np.ndarray, alpha: float, start: float) -> np.ndarray:
    """The start, and the level after each value."""
    vector = to_vector({"alpha": alpha, "level": start})
    return np.concatenate([[start], recursion.smooth(values.astype(float), vector, False)[0][1]])


def _states(model: Croston, data: Data) -> tuple[np.ndarray, np.ndarray]:
    """The size and the interval before each value, and after the last. Gaps do not count."""
    x = data.floats("Croston's method")[:, 0]
    if (x < 0).any():
        row = int(np.argmax(x < 0))
        raise DataError(
            f"Croston's method is for demand, which is never negative, but x is "
            f"{display.number(float(x[row]))} at {data.where(row)}."
        )
    demand, clock = x > 0, np.cumsum(~np.isnan(x))
    so_far = np.concatenate([[0], np.cumsum(demand)])
    sizes = _smoothed(x[demand], model.alpha, model.size)
    intervals = _smoothed(np.diff(clock[demand], prepend=0), model.alpha, model.interval)
    return sizes[so_far], intervals[so_far]


def _demand(model: Croston, sizes: Any, intervals: Any) -> _Demand:
    return _Demand((1 - model.debiased * model.alpha / 2) / intervals, sizes, model.sigma2)


@hooks.model_errors.register(Croston)
def _errors(model: Croston, data: Data) -> tuple[np.ndarray, np.ndarray]:
    demand = _demand(model, *_states(model, data)).at(slice(-1))
    return data.floats(model.title) - demand.mean[:, None], demand.variance[:, None, None]


@hooks.model_loglik.register(Croston)
def _loglik(model: Croston, data: Data) -> float:
    raise ModelError(
        "Croston's method has no likelihood, and so no AIC. Compare its forecasts with backtest."
    )


@hooks.model_simulate.register(Croston)
def _simulate(model: Croston, n: int | None, rng: Any, noise: Any, start: Any) -> Any:
    if noise is not None:
        raise ModelError("Intermittent demand is no prediction plus noise, so leave noise out.")
    demand = _demand(model, model.size, model.interval)
    if start is not None:
        past = read(start, "start", gaps="keep", scalar=True, dated=False)
        demand = _demand(model, *_states(model, past)).at(-1)
    return demand.quantile(checks.generator(rng).random(n))


@dataclass(frozen=True, eq=False)
class _Law(Predictive):
    demand: _Demand

    @property
    def median(self) -> np.ndarray:
        return self.quantile(0.5)

    def quantile(self, probability: float) -> np.ndarray:
        return np.full(self.center.shape, self.demand.quantile(float(probability)))

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        return self.demand.quantile(rng.random((*self.center.shape, paths)))


@hooks.model_forecast.register(Croston)
def _forecast(model: Croston, data: Data, steps: int, method: str) -> _Law:
    ensemble.check_request(steps, method)
    demand = _demand(model, *_states(model, data)).at(-1)
    return _Law(np.full((steps, 1), demand.mean), np.full((steps, 1, 1), demand.variance), demand)


hooks.model_forecast_type.register(Croston)(lambda model: SkewedForecast)


def fit_croston(x: Any, *, alpha: float = 0.1, debiased: bool = False) -> "CrostonFit":
    """Forecast intermittent demand, a series that is often zero, by Croston's method.

    At each demand x, which comes q steps after the one before,

        z ← z + α(x − z),    p ← p + α(q − p),

    from the first demand and its position. The forecast is the rate z/p. For intervals, a demand
    comes with the chance 1/p, and its size is gamma with mean z. The method has no likelihood.

    Parameters
    ----------
    x
        One series with no negative values. A gap does not count towards an interval.
    alpha
        The weight of the newest demand. There are seldom enough demands to estimate it.
    debiased
        Multiply the rate by 1 − α/2, as Syntetos and Boylan do, since z/p is too high on average.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.fit_croston([0, 4, 0, 0, 0, 6, 0], alpha=0.5).forecast(2).mean.round(3).tolist()
    [1.667, 1.667]

    References
    ----------
    Croston (1972), Forecasting and stock control for intermittent demands, *Operational Research
    Quarterly* 23, 289-303.

    Syntetos and Boylan (2005), The accuracy of intermittent demand estimates, *International
    Journal of Forecasting* 21, 303-314.
    """
    data = read(x, gaps="keep", scalar=True)
    return estimate(data, checks.real(alpha, "alpha"), checks.flag(debiased, "debiased"))


def estimate(data: Data, alpha: float = 0.1, debiased: bool = False) -> "CrostonFit":
    """`fit_croston` for a series that has been read."""
    x = data.values[~np.isnan(data.values)]
    first, sizes = int(np.argmax(x > 0)), x[x > 0]
    model = Croston(alpha, max(x[first], 0), first + 1, 0, debiased)
    _states(model, data)
    if len(sizes) > 1:
        missed = sizes[1:] - _smoothed(sizes, alpha, model.size)[1:-1]
        model = model.replace(sigma2=np.mean(missed**2))
    return CrostonFit(data, model, True, held=frozenset({"alpha"}))


class CrostonFit(Fit):
    """What `fit_croston` returns. It has no likelihood, and so no criteria."""

    model: Croston

    def title(self) -> str:
        return "Croston's method" + ", debiased" * self.model.debiased

    def find_covariance(self) -> np.ndarray:
        return np.full((2, 2), math.nan)

    def find_errors(self) -> tuple[np.ndarray, np.ndarray]:
        errors, variances = super().find_errors()
        if self.model.size:  # the first demand gave the start, so up to it nothing is predicted
            errors[: np.argmax(self.data.values > 0) + 1] = np.nan
        return errors, variances

    def refit(self, data: Data, exog: Any) -> Any:
        return estimate(data, self.model.alpha, self.model.debiased)

    def update(self, new: Any, *, exog: Any = None, refit: bool = False) -> "CrostonFit":
        """The fit with more observations, as `Fit.update` describes."""
        # Before the first demand there is no start to keep.
        return super().update(new, exog=exog, refit=refit if self.model.size else True)

    def find_notes(self) -> list[str]:
        x = self.data.values[~np.isnan(self.data.values)]
        demands = np.flatnonzero(x)
        if len(demands) < 2:
            return [
                "With one demand, nothing tells how sizes vary, so the intervals are too narrow."
                if len(demands)
                else "There has been no demand, so the forecast is zero."
            ]
        if len(demands) == len(x):
            return ["No value is zero, so this is simple exponential smoothing."]
        if (quiet := len(x) - 1 - demands[-1]) > 2 * np.diff(demands).max():
            return [
                f"The last {quiet} values are zero, far more than ever before. The method learns "
                "only from demands, so it cannot tell that they may have ceased."
            ]
        return []

    def _components(self) -> dict[str, np.ndarray]:
        sizes, intervals = (states[1:] for states in _states(self.model, self.data))
        rate = _demand(self.model, sizes, intervals).mean
        known = np.where(np.cumsum(self.data.values > 0) > 0, 1, np.nan)
        return {"rate": rate * known, "size": sizes * known, "interval": intervals * known}

    @property
    def components(self) -> pd.DataFrame:
        """The rate of demand, and the size and interval that give it, just after each value."""
        return components.frame(self._components(), self.data)

    def plot(self, *, ax: Any = None) -> Any:
        """Draw `components` above each other, with the series under the rate."""
        return components.plot(self._components(), self.data, self.title(), ax)

    def to_summary(self) -> display.Summary:
        sizes, intervals = _states(self.model, self.data)
        now = {
            "size z": sizes[-1],
            "interval p": intervals[-1],
            "rate": _demand(self.model, sizes, intervals).mean[-1],
        }
        rows = [[name, display.number(float(value))] for name, value in now.items()]
        counts = np.isfinite(self.data.values).sum(), (self.data.values > 0).sum()
        lines = ["{} observations, {} of them above zero".format(*counts), *self.notes]
        shown = display.Summary(self.title(), ["", "at the end"], rows, lines)
        return replace(shown, equation=str(self.model), equation_html=self.model.html())

"""The Theta method: simple exponential smoothing with a drift, on the adjusted series."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tslab._kernels.ets import theta as kernel
from tslab.base import display, hooks
from tslab.base.fitting.fit import Fit
from tslab.base.forecasting import ensemble
from tslab.base.forecasting.forecast import Predictive
from tslab.base.model import Model
from tslab.base.notation import Notation, pick, total
from tslab.base.parameters import parameter
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.reading import read, require_points, require_variation
from tslab.ets import components, filtering, precision, season
from tslab.ets.kinds import KINDS
from tslab.ets.model import ETS
from tslab.ets.search import LEAST, MOST, Problem, Series


class Theta(Model):
    """Xₜ = (ℓₜ₋₁ + drift + Zₜ) sₜ and ℓₜ = ℓₜ₋₁ + drift + αZₜ, with a season that never changes.

    The season is added instead, unless `multiplicative`. It is in the order of the first period.
    """

    _internal = "adjust effects smoother"
    accepts_gaps = True

    alpha: float = parameter(0, 1)
    drift: float = parameter()
    sigma2: float = parameter(low=0)
    level: float = parameter(default=0)
    season: np.ndarray | None = parameter(default=None)
    multiplicative: bool = parameter(default=False, setting=True)

    @property
    def period(self) -> int | None:
        """The length of the season, if there is one."""
        return None if self.season is None else len(self.season)

    @property
    def portmanteau_terms(self) -> int:
        return 1

    @property
    def smoother(self) -> ETS:
        """The model of the seasonally adjusted series."""
        return ETS("AAN", self.alpha, 0, sigma2=self.sigma2, level=self.level, slope=self.drift)

    def labelled(self) -> dict[str, float]:
        return {"alpha": self.alpha, "drift": self.drift, "sigma2": self.sigma2}

    def effects(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Columns of what the season multiplies by and adds, at steps from the first value."""
        return season.effects(self.season, self.multiplicative, times)

    def adjust(self, data: Data, steps: int = 0) -> tuple[Data, np.ndarray, np.ndarray]:
        """The series without its season, and the `effects` for it and for `steps` more."""
        x = data.floats("The Theta model")
        first = filtering.observed_span(x[:, 0]).start
        times, plus = self.effects(np.arange(data.n + steps) - first)
        return data.with_values((x - plus[: data.n]) / times[: data.n]), times, plus

    def write(self, n: Notation) -> list[str]:
        ell, z = pick(n, "l", r"\ell", "ℓ"), n.at("Z", 0)
        trend = [(1, n.at(ell, 1)), (self.drift, "")]
        value = total(n, [*trend, (1, z)])
        if self.season is not None:
            value = n.brackets.format(value) + " " if self.multiplicative else value + " + "
            value += n.at("s", 0)
        return [
            f"{n.at('X', 0)} = {value}{n.variance.format(n.entry(self.sigma2))}",
            f"{n.at(ell, 0)} = {total(n, [*trend, (self.alpha, z)])}",
        ]


@hooks.model_errors.register(Theta)
def _errors(model: Theta, data: Data) -> tuple[np.ndarray, np.ndarray]:
    adjusted, times, _ = model.adjust(data)
    errors, variances = hooks.model_errors(model.smoother, adjusted)
    return errors * times, variances * times[:, None] ** 2


@hooks.model_residuals.register(Theta)
def _residuals(model: Theta, data: Data) -> Any:
    return hooks.model_residuals(model.smoother, model.adjust(data)[0])


@hooks.model_loglik.register(Theta)
def _loglik(model: Theta, data: Data) -> float:
    return filtering.gaussian_loglik(*_errors(model, data))


@hooks.model_simulate.register(Theta)
def _simulate(model: Theta, n: int | None, rng: Any, noise: Any, start: Any) -> Any:
    passed = 0
    if start is not None:
        start = model.adjust(read(start, "start", gaps="keep", scalar=True, dated=False))[0].values
        passed = len(start) - filtering.observed_span(start[:, 0]).start
    adjusted = hooks.model_simulate(model.smoother, n, rng, noise, start)
    times, plus = model.effects(passed + np.arange(len(adjusted)))
    return adjusted * times[:, 0] + plus[:, 0]


@dataclass(frozen=True, eq=False)
class _Reseasoned(Predictive):
    adjusted: Predictive
    times: np.ndarray
    plus: np.ndarray

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        return self.adjusted.sample(paths, rng) * self.times[:, None] + self.plus[:, None]


@hooks.model_forecast.register(Theta)
def _forecast(model: Theta, data: Data, steps: int, method: str) -> Predictive:
    ensemble.check_request(steps, method)
    adjusted, times, plus = model.adjust(data, steps)
    law = hooks.model_forecast(model.smoother, adjusted, steps, method)
    times, plus = times[data.n :], plus[data.n :]
    return _Reseasoned(law.center * times + plus, law.mse * times[:, None] ** 2, law, times, plus)


def fit_theta(x: Any, period: int | None = None, *, optimised: bool = False) -> "ThetaFit":
    """Fit the Theta method, which damps a series' straight trend and smooths the rest.

    The *theta line* θxₜ + (1 − θ)(a + bt) stretches the series about its least-squares line. The
    forecast is 1/θ of its simple exponential smoothing, plus 1 − 1/θ of the line. That is the same
    as smoothing x with the drift (1 − 1/θ)b, which is the model that gives the intervals.

    If the autocorrelation at one period is significant at 10%, the classical decomposition first
    takes out the season: by division if x is positive, and else by subtraction.

    Parameters
    ----------
    x
        One series, which may have gaps.
    period
        The length of the season: by default the one that the dates imply, and 1 for none.
    optimised
        Estimate θ ≥ 1 by least squares. The classical method has θ = 2, so half the slope.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.fit_theta(ts.datasets.load("airline"))
    >>> fit.theta, fit.forecast(2).mean.round().tolist()
    (2.0, [441.0, 429.0])

    References
    ----------
    Assimakopoulos and Nikolopoulos (2000), The theta model: a decomposition approach to
    forecasting, *International Journal of Forecasting* 16, 521-530.

    Fiorucci, Pellegrini, Louzada, Petropoulos and Koehler (2016), Models for optimising the theta
    method and their relationship to state space models, the same journal, 32, 1151-1161.
    """
    data = read(x, gaps="keep", scalar=True)
    period = data.implied_period if period is None else checks.count(period, "period", least=1)
    return estimate(data, period if period != 1 else None, checks.flag(optimised, "optimised"))


def estimate(data: Data, period: int | None, optimised: bool = False) -> "ThetaFit":
    """`fit_theta` for a series that has been read."""
    require_points(int(np.count_nonzero(~np.isnan(data.values))), 4, "The Theta method")
    require_variation(data)
    arranged = data.arranged(period)
    pattern, multiplies, reason = season.find(_observed(arranged), period)
    x = _observed(data := data if pattern is None else arranged)
    times, plus = season.effects(pattern, multiplies, np.arange(len(x)))
    adjusted, scales = (x - plus[:, 0]) / times[:, 0], times[~np.isnan(x)]
    alpha, level, slope, share, squares = kernel.least_squares(adjusted, optimised, LEAST, MOST)
    n = len(scales)
    # The second term gives an exact fit a finite likelihood.
    sigma2 = squares / n + (1e-13 * (level or slope or 1)) ** 2
    loglik = -(n * math.log(2 * math.pi * sigma2) + squares / sigma2) / 2 - np.log(scales).sum()
    return ThetaFit(
        data,
        Theta(alpha, share * slope, sigma2, level, pattern, multiplies),
        True,
        maximum=(float(loglik), n),
        share=share,
        asked=(period, optimised),
        reason=reason,
    )


def _observed(data: Data) -> np.ndarray:
    x = data.values[:, 0]
    return x[filtering.observed_span(x)]


class ThetaFit(Fit):
    """What `fit_theta` returns."""

    model: Theta
    _share: float  # of the least-squares slope, which is 1 − 1/θ
    _asked: tuple[int | None, bool]
    _reason: str

    @property
    def theta(self) -> float:
        """How far the theta line is stretched. It is infinite if the drift is the whole slope."""
        return 1 / (1 - self._share) if self._share < 1 else math.inf

    @property
    def free(self) -> int:
        return len(self.estimates) + (self.model.period or 1)  # with the level and the season

    @property
    def _problem(self) -> Problem:
        series = Series(self.model.adjust(self.data)[0].values[:, 0], None)
        searched = self._asked[1] and 0 < self._share < 1
        held = {"beta": 0.0} | ({} if searched else {"slope": self.model.drift})
        return Problem(series, KINDS["AAN"], held)

    def title(self) -> str:
        kind = "optimised" if self._asked[1] else "classical"
        return f"The {kind} Theta method, theta = {display.number(self.theta)}"

    def find_covariance(self) -> np.ndarray:
        problem, model = self._problem, self.model
        found = precision.of_estimates(problem, model.smoother, ["alpha", "slope"])
        if (
            "slope" in problem.held
            and self._share
            and not precision.is_exact(problem, model.smoother)
        ):
            # The drift is then a share of the least-squares slope.
            found[1] = found[:, 1] = 0 * np.diag(found)
            found[1, 1] = self._share**2 * _slope_variance(problem.series, model)
        return found

    def refit(self, data: Data, exog: Any) -> Any:
        return estimate(data.given(), *self._asked)

    def find_notes(self) -> list[str]:
        problem, smoother = self._problem, self.model.smoother
        notes = [*precision.boundaries(problem, smoother).values()]
        if self._share in (0, 1):
            end = "the whole slope of the line" if self._share else "zero"
            notes.append(f"theta is at the end of its range: the drift is {end}.")
        return [*notes, *precision.doubts(problem, smoother), *filter(None, [self._reason])]

    def _components(self) -> dict[str, np.ndarray]:
        adjusted, times, plus = self.model.adjust(self.data)
        found = components.of(self.model.smoother, adjusted)
        seasonal = (times if self.model.multiplicative else plus)[:, 0]
        parts = {"level": found["level"], "seasonal": seasonal, "remainder": found["remainder"]}
        return {name: v for name, v in parts.items() if name != "seasonal" or self.model.period}

    @property
    def components(self) -> pd.DataFrame:
        """The level just after each observation, the season, and the noise Z."""
        return components.frame(self._components(), self.data)

    def plot(self, *, ax: Any = None) -> Any:
        """Draw `components` above each other, with the series under the level."""
        return components.plot(self._components(), self.data, self.title(), ax)


def _slope_variance(series: Series, model: Theta) -> float:
    """That of the least-squares slope Σ wₜxₜ, when each error moves every later value by α."""
    seen = ~np.isnan(series.x)
    w = seen * (np.arange(len(seen)) - np.flatnonzero(seen).mean())
    w /= w @ w
    return float(model.sigma2 * np.sum((w - model.alpha * np.cumsum(w)) ** 2))

"""A fit to what is left of a series once its seasons, or a regression, are taken out."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from tslab.base import box_cox, display, hooks
from tslab.base.fitting.fit import Fit
from tslab.base.fitting.regressors import Regressors
from tslab.base.forecasting.forecast import Predictive
from tslab.base.model import Model
from tslab.base.notation import Notation
from tslab.base.parameters import parameter
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.series.mstl import split_seasons


class Composite(Fit):
    """A fit that is put together from others, and so has no likelihood of its own."""

    def find_loglik(self) -> NoReturn:
        raise ModelError(
            f"{self.title()} is not one model of the series, so it has no likelihood, and no AIC "
            "or BIC. Compare it with others by backtest."
        )


class Seasoned(Model):
    """A model of the adjusted series, with known seasons that go on to repeat their last cycle."""

    _internal = "adjust"
    accepts_gaps = True

    inner = parameter(setting=True)
    periods = parameter(setting=True)
    seasons = parameter(setting=True)  # a column for each period, in logs if they multiply
    multiplicative = parameter(setting=True)

    @property
    def period(self) -> int:
        """The shortest season."""
        return int(min(self.periods))

    @property
    def title(self) -> str:
        return f"{self.inner.title} with seasons {self.periods}"

    def __repr__(self) -> str:
        return f"<{self.inner!r} with seasons {self.periods}>"

    def write(self, notation: Notation) -> list[str]:
        return list(self.inner.write(notation))

    def labelled(self) -> dict[str, float]:
        return dict(self.inner.labelled())

    def adjust(self, data: Data, steps: int = 0) -> tuple[Data, np.ndarray, np.ndarray]:
        """The adjusted series, and what the seasons multiply by and add, for `steps` more too."""
        total = np.zeros((data.n + steps, 1))
        for season, period in zip(self.seasons.T, self.periods, strict=True):
            total[:, 0] += np.r_[season, np.resize(season[-period:], len(total))][: len(total)]
        times, plus = (np.exp(total), 0 * total) if self.multiplicative else (1 + 0 * total, total)
        return data.with_values((data.values - plus[: data.n]) / times[: data.n]), times, plus


@hooks.model_errors.register(Seasoned)
def _errors(model: Seasoned, data: Data) -> tuple[np.ndarray, np.ndarray]:
    adjusted, times, _ = model.adjust(data)
    errors, variances = hooks.model_errors(model.inner, adjusted)
    return errors * times, variances * times[:, None] ** 2


@dataclass(frozen=True, eq=False)
class _Law(Predictive):
    adjusted: Predictive
    times: np.ndarray
    plus: np.ndarray

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        return self.adjusted.sample(paths, rng) * self.times[:, None] + self.plus[:, None]


@hooks.model_forecast.register(Seasoned)
def _forecast(model: Seasoned, data: Data, steps: int, method: str) -> Predictive:
    adjusted, times, plus = model.adjust(data, steps)
    law = hooks.model_forecast(model.inner, adjusted, steps, method)
    times, plus = times[data.n :], plus[data.n :]
    return _Law(law.center * times + plus, law.mse * times[:, None] ** 2, law, times, plus)


def fit_adjusted(
    data: Data,
    method: Callable[[np.ndarray], Fit],
    periods: tuple[int, ...] = (),
    *,
    factors: bool = False,
    boxcox: float | None = None,
    exog: Regressors | None = None,
    beta: np.ndarray | None = None,
) -> "AdjustedFit":
    """Take out the given regression and then these seasons, and fit the rest by `method`.

    With `factors` the seasons multiply, provided that the regression leaves a positive series.
    """
    x = box_cox.forward(data, boxcox).values
    x = (x if exog is None else x - exog.values @ beta)[:, 0]
    if periods:
        factors = factors and bool(np.nanmin(x) > 0)
        seasons = split_seasons(np.log(x) if factors else x, periods)[1]
        x = x / np.exp(seasons.sum(axis=1)) if factors else x - seasons.sum(axis=1)
    inner = method(x)
    model = Seasoned(inner.model, periods, seasons, factors) if periods else inner.model
    given = {"boxcox": boxcox, "exog": exog, "beta": beta, "periods": periods}
    return AdjustedFit(data, model, inner.converged, held=inner.held, inner=inner, **given)


class AdjustedFit(Composite):
    """A `Fit` whose parameters are those of the adjusted series."""

    _internal = "is_exact"

    _inner: Fit
    _periods: tuple[int, ...]

    def title(self) -> str:
        parts = ["the regression"] * (self.exog is not None)
        if self._periods:
            name = "MSTL" if len(self._periods) > 1 else "STL"
            parts.append(f"{name}[{', '.join(map(str, self._periods))}]")
        return f"{short_title(self._inner)} after {' and '.join(parts)}"

    @property
    def is_exact(self) -> bool:
        return getattr(self._inner, "is_exact", False)

    def find_estimates(self) -> dict[str, float]:
        return self._inner.estimates

    def find_covariance(self) -> np.ndarray:
        return self._inner.covariance

    def find_notes(self) -> list[str]:
        return list(self._inner.notes)

    @property
    def portmanteau_terms(self) -> int:
        return self._inner.portmanteau_terms

    def refit(self, data: Data, exog: Regressors | None) -> "AdjustedFit":
        def again(x: np.ndarray) -> Fit:
            return self._inner.refit(replace(self._inner.data, values=x[:, None]), None)

        kept: dict[str, Any] = {"boxcox": self.boxcox, "exog": exog, "beta": self.beta}
        factors = bool(self._periods) and self.model.arguments()["multiplicative"]
        return fit_adjusted(data, again, self._periods, factors=factors, **kept)

    def to_summary(self) -> display.Summary:
        scale = "" if self.boxcox is None else f", after Box-Cox with power {self.boxcox:.4g}"
        known = "seasons" if self._periods else "regressors' effects"
        lines = [f"X is the adjusted series. Intervals take the {known} as known.", *self.notes]
        return replace(self._inner.to_summary(), title=self.title() + scale, lines=lines)


def short_title(fit: Fit) -> str:
    """The model without the way in which it was estimated."""
    name = re.split(" by |, period |, theta ", fit.title())[0].removeprefix("The ")
    return name[:1].upper() + name[1:].removesuffix(" method")

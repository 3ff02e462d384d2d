"""A fit to what is left of a series once its seasons, or a regression, are taken out."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from tslab.base import box_cox, display, hooks
from tslab.base.fitting.fit import Fit
from tslab.base.fitting.regressors import Regressors, later_regressors
from tslab.base.forecasting.forecast import Forecast
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.series.mstl import split_seasons


class Composite(Fit):
    """A fit that is put together from others, and so has no likelihood of its own."""

    def find_loglik(self) -> NoReturn:
        raise ModelError(
            f"{self.title()} is not one model of the series, so it has no likelihood, and no AIC "
            "or BIC. Compare it with others by `backtest`."
        )


def fit_adjusted(
    data: Data,
    method: Callable[[np.ndarray], Fit],
    periods: tuple[int, ...] = (),
    *,
    boxcox: float | None = None,
    exog: Regressors | None = None,
    beta: np.ndarray | None = None,
) -> "AdjustedFit":
    """Take out the given regression and then these seasons, and fit the rest by `method`."""
    x = box_cox.forward(data, boxcox).values
    x = (x if exog is None else x - exog.values @ beta)[:, 0]
    seasons = split_seasons(x, periods)[1] if periods else np.empty((len(x), 0))
    inner = method(x - seasons.sum(axis=1))
    given = {"boxcox": boxcox, "exog": exog, "beta": beta, "periods": periods, "seasons": seasons}
    return AdjustedFit(data, inner.model, inner.converged, held=inner.held, inner=inner, **given)


class AdjustedFit(Composite):
    """A `Fit` whose `model` describes the adjusted series. Each season repeats its last cycle."""

    _internal = "is_exact"

    _inner: Fit
    _periods: tuple[int, ...]
    _seasons: np.ndarray  # a column for each period, over the series that was first fitted

    def title(self) -> str:
        parts = ["the regression"] * (self.exog is not None)
        parts += [f"MSTL[{', '.join(map(str, self._periods))}]"] * bool(self._periods)
        return f"{short_title(self._inner)} after {' and '.join(parts)}"

    def _season(self, n: int) -> np.ndarray:
        """The sum of the seasons at the first n times."""
        known, total = len(self._seasons), np.zeros((n, 1))
        for season, period in zip(self._seasons.T, self._periods, strict=True):
            total[:, 0] += np.r_[season, np.resize(season[-period:], n - known)]
        return total

    @cached_property
    def modelled(self) -> Data:
        values = self.transformed.values - self._season(self.data.n)
        return self.data.with_values(
            values if self.exog is None else values - self.exog.values @ self.beta
        )

    @property
    def is_exact(self) -> bool:
        return getattr(self._inner, "is_exact", False)

    def find_estimates(self) -> dict[str, float]:
        return self._inner.estimates

    def find_covariance(self) -> np.ndarray:
        return self._inner.covariance

    def find_notes(self) -> list[str]:
        note = "The intervals take the seasons as known, so they are too narrow far ahead."
        return [*self._inner.notes, *[note] * bool(self._periods)]

    @property
    def portmanteau_terms(self) -> int:
        return self._inner.portmanteau_terms

    def refit(self, data: Data, exog: Regressors | None) -> "AdjustedFit":
        def again(x: np.ndarray) -> Fit:
            return self._inner.refit(replace(self._inner.data, values=x[:, None]), None)

        return fit_adjusted(
            data, again, self._periods, boxcox=self.boxcox, exog=exog, beta=self.beta
        )

    def forecast_at(self, steps: int, exog: Any, times: pd.Index | None = None) -> Forecast:
        data = self.data
        later = later_regressors(exog, self.exog, data, steps)
        if times is None:
            times = data.times_after(steps) if later is None else data.times_of(later, "exog")
        rows = data.steps_to(times)
        known = self._season(data.n + (steps if rows is None else rows.max() + 1))
        if later is not None and self.exog is not None:
            known += self.exog.ahead(later, rows) @ self.beta
        return hooks.model_forecast_type(self.model)(
            data, self.model, steps, boxcox=self.boxcox, regression=known, times=times
        )

    def to_summary(self) -> display.Summary:
        scale = "" if self.boxcox is None else f", after Box-Cox with power {self.boxcox:.4g}"
        return replace(self._inner.to_summary(), title=self.title() + scale, lines=self.notes)


def short_title(fit: Fit) -> str:
    """The model without the way in which it was estimated."""
    return re.split(" by |, period |, theta ", fit.title())[0].removeprefix("The ")

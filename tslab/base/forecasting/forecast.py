"""The forecast that every model family returns."""

import copy
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd
from scipy import special

from tslab.base import box_cox, display, hooks
from tslab.base.forecasting import caveats
from tslab.base.hooks import model_forecast
from tslab.base.immutable import Frozen
from tslab.base.model import Model
from tslab.core import checks, dates
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import arithmetic
from tslab.core.reading import Gaps, read_later

_ROWS_SHOWN = 12


@dataclass(frozen=True, eq=False)
class Predictive:
    """What a family works out: the law of the next values, on the model's own scale."""

    center: np.ndarray  # (steps, m)
    mse: np.ndarray  # (steps, m, m)

    @property
    def variance(self) -> np.ndarray:
        return np.diagonal(self.mse, axis1=1, axis2=2)

    @property
    def median(self) -> np.ndarray:
        return self.center

    @property
    def notes(self) -> list[str]:
        """What only the family knows about these figures, in sentences."""
        return []

    def quantile(self, probability: float) -> np.ndarray:
        """Gaussian, unless a family knows better."""
        center, variance = self.center, self.variance
        if isinstance(probability, Fraction):
            return center + arithmetic.normal_quantile(probability) * arithmetic.sqrt(variance)
        if not arithmetic.free_symbols(center, variance):
            center, variance = center.astype(float), variance.astype(float)
        return center + float(special.ndtri(probability)) * arithmetic.sqrt(variance)

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        """Joint draws, of shape (steps, m, paths)."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class _Chosen(Predictive):
    """Some of the steps of a longer forecast."""

    whole: Predictive
    rows: np.ndarray

    @property
    def median(self) -> np.ndarray:
        return self.whole.median[self.rows]

    def quantile(self, probability: float) -> np.ndarray:
        return self.whole.quantile(probability)[self.rows]

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        return self.whole.sample(paths, rng)[self.rows]


class Uncertainty(Protocol):
    """A source of error beyond the model's own noise."""

    def law(self, ahead: "Forecast") -> Predictive:
        """The law that allows for it."""


class Forecast(Frozen, display.Shown):
    """Predictions of the next values, with their uncertainty.

    `forecast` and a fit's `forecast` make it. The uncertainty is that of the future noise: the
    parameters are taken as known, unless `uncertainty=` says otherwise. After a Box-Cox
    transformation everything but `mse` is in the units of the original series.

    Examples
    --------
    >>> import tslab as ts
    >>> ahead = ts.forecast([1.0, 3.0, 4.0], ts.AR([0.5]), 2)
    >>> lower, upper = ahead.interval(0.95)
    >>> upper.round(2).tolist()
    [3.96, 3.19]
    """

    _internal = """allowing_for boxcox columns data law model quantile regression shifted
        shown_columns spread times wrap"""

    data: Data
    model: Model
    _method: str
    boxcox: float | None
    regression: np.ndarray | None
    law: Predictive
    times: pd.Index
    _rows: np.ndarray | None
    _uncertainty: Uncertainty | None = None

    def __init__(
        self,
        data: Data,
        model: Model,
        steps: int,
        *,
        method: str = "exact",
        boxcox: float | None = None,
        regression: np.ndarray | None = None,
        times: pd.Index | None = None,
    ) -> None:
        # The model describes boxcox(data) − regression, and regression covers past and future.
        modelled = box_cox.forward(data, boxcox)
        if regression is not None:
            modelled = modelled.with_values(modelled.values - regression[: data.n])
        times = data.times_after(steps) if times is None else times
        rows = data.steps_to(times)  # a season counts the holidays among them
        law = model_forecast(model, modelled, steps if rows is None else rows.max() + 1, method)
        self.freeze(
            data=data,
            model=model,
            _method=method,
            boxcox=boxcox,
            regression=regression,
            law=law if rows is None else _Chosen(law.center[rows], law.mse[rows], law, rows),
            times=times,
            _rows=rows,
        )

    def allowing_for(self, uncertainty: Uncertainty | None) -> Self:
        """The same forecast with other intervals. Call it before any figure is read."""
        wider = copy.copy(self)
        wider.freeze(_uncertainty=uncertainty)
        return wider

    @cached_property
    def spread(self) -> Predictive:
        """The law that the intervals and the paths come from."""
        return self.law if self._uncertainty is None else self._uncertainty.law(self)

    def shifted(self, values: np.ndarray) -> np.ndarray:
        """Values of the model's series with the regression put back."""
        return values.copy() if self.regression is None else values + self._ahead()

    def _ahead(self) -> np.ndarray:
        assert self.regression is not None
        later = self.regression[self.data.n :]
        return later if self._rows is None else later[self._rows]

    def _original(self, values: np.ndarray) -> np.ndarray:
        return box_cox.backward(self.shifted(values), self.boxcox)

    def _mean(self) -> np.ndarray:
        center = self.shifted(self.law.center)
        if self.boxcox is None:
            return center
        return box_cox.backward_mean(center, self.spread.variance, self.boxcox)

    def _bounds(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        tail: Any = (1 - checks.probability(level)) / 2
        if isinstance(level, numbers.Rational) and self.law.center.dtype == object:
            tail = (1 - Fraction(level.numerator, level.denominator)) / 2
        return self.quantile(tail), self.quantile(1 - tail)

    def quantile(self, probability: float) -> np.ndarray:
        """In the units of the series."""
        return self._original(self.spread.quantile(probability))

    def wrap(self, values: np.ndarray) -> Any:
        return self.data.wrap(values, self.times)

    @property
    def mean(self) -> Any:
        """The expected values. After Box-Cox they are adjusted for the bias of undoing it."""
        return self.wrap(self._mean())

    @property
    def median(self) -> Any:
        """The values with an even chance of being exceeded."""
        return self.wrap(self._original(self.spread.median))

    @property
    def mse(self) -> Any:
        """Mean squared errors on the model's scale; (steps, m, m) matrices for m series."""
        mse = self.spread.mse.copy()
        return self.wrap(mse[:, 0]) if self.data.m == 1 else arithmetic.publish(mse)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the figures, in sentences. Most forecasts have none.

        They tell of a mean that does not exist or lies outside its own 95% interval, of negative
        limits for a series that never is, and of times that cannot be forecast.
        """
        return tuple(self._find_notes())

    def _find_notes(self) -> list[str]:
        if self.law.center.dtype == object:
            return self.law.notes
        found = caveats.forecast_notes(self.data, self.times, self._table, self.boxcox)
        return [*self.law.notes, *found]

    @cached_property
    def _table(self) -> dict[str, np.ndarray]:
        return self.columns(0.95)

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The lower and upper ends of a prediction interval, for each step on its own.

        With exact coefficients and data, a level given as a fraction keeps them exact too.
        """
        lower, upper = self._bounds(level)
        return self.wrap(lower), self.wrap(upper)

    def sample(self, paths: int, rng: Any = None) -> Any:
        """Possible futures, with time along axis 0 and paths along axis 1.

        The shape is (steps, paths), a DataFrame if the series was pandas, or
        (steps, paths, m) for m series.
        """
        self._require_numbers("sample")
        steps, m = self.law.center.shape
        paths = checks.count(paths, "paths", least=1, most=checks.MAX_POINTS // (steps * m))
        draws = np.moveaxis(self.spread.sample(paths, checks.generator(rng)), 2, 0)
        draws = np.moveaxis(self._original(draws), 0, 1)
        if m > 1:
            return draws
        if self.data.index is None:
            return draws[:, :, 0]
        return pd.DataFrame(draws[:, :, 0], index=self.times).rename_axis(columns="path")

    def update(self, value: Any) -> "Forecast":
        """The forecast of the remaining times, once the next value or values are known.

        Each new value moves the later forecasts by ψₕ times its prediction error.
        """
        gaps: Gaps = "keep" if self.model.accepts_gaps else "refuse"
        more = read_later(self.data, value, "value", gaps=gaps)
        if more.n < len(self.times) and not more.is_dated:
            more = replace(more, index=self.times[: more.n])
        data, times = self.data.append(more, "value"), self.times[more.n :]
        if data.index is not None:
            times = self.times[self.times > data.index[-1]]
        regression, steps = self.regression, len(times)
        if regression is not None and self._rows is None and self.data.rows is None is data.rows:
            # Without a season, a holiday that the new values pass over has no row.
            regression = np.concatenate(
                [regression[: data.n], regression[len(regression) - steps :]]
            )
        if steps < 1:
            raise DataError(
                f"value covers all {len(self.times)} steps of this forecast, so nothing is left "
                "to predict. Forecast further ahead first."
            )
        later = type(self)(
            data,
            self.model,
            steps,
            method=self._method,
            boxcox=self.boxcox,
            regression=regression,
            times=times,
        )
        return later.allowing_for(self._uncertainty)

    def columns(self, level: float) -> dict[str, np.ndarray]:
        lower, upper = self._bounds(level)
        median = self._original(self.spread.median)
        return {"mean": self._mean(), "median": median, "lower": lower, "upper": upper}

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A table of mean, median, lower and upper: under each series' name if there are m."""
        columns = self.columns(level)
        frames = [
            pd.DataFrame({key: values[:, j] for key, values in columns.items()}, index=self.times)
            for j in range(self.data.m)
        ]
        if self.data.m == 1:
            return frames[0]
        return pd.concat(frames, axis=1, keys=self.data.names or range(self.data.m))

    def plot(
        self, *, ax: Any = None, levels: Sequence[float] = (0.8, 0.95), history: int | None = None
    ) -> Any:
        """Draw the series, or its last `history` points, and the fan around the median."""
        from tslab.drawing import fan

        self._require_numbers("plot")
        data = self.data.given()
        first = 0 if history is None else max(0, data.n - checks.count(history, "history", least=1))
        bands = {}
        for level in np.atleast_1d(np.asarray(levels, dtype=object)):
            lower, upper = self._bounds(checks.probability(level, "levels"))
            bands[level] = (lower.astype(float), upper.astype(float))
        past, center = data.values[first:], self._original(self.spread.median)
        return fan(
            data.times[first:],
            past.astype(float),
            self.times,
            center.astype(float),
            bands,
            labels=data.labels,
            ax=ax,
        )

    def _require_numbers(self, action: str) -> None:
        if symbols := arithmetic.free_symbols(self.law.center, self.law.mse, self.data.values):
            names = ", ".join(sorted(map(str, symbols)))
            raise ModelError(f"{action} needs numbers, but the forecast depends on {names}.")

    def to_summary(self) -> display.Summary:
        header, columns = self.shown_columns()
        steps = len(self.times)
        shown = range(steps) if steps <= _ROWS_SHOWN else [*range(6), -1, *range(steps - 3, steps)]
        rows = [
            [dates.describe(self.times[t]), *(_cell(column, t) for column in columns)]
            if t >= 0
            else ["..."] * len(header)
            for t in shown
        ]
        title = f"Forecast, {steps} step{'s' * (steps > 1)} ahead"
        return display.Summary(title, header, rows, self.notes)

    def shown_columns(self) -> tuple[list[str], list[np.ndarray]]:
        if self.law.center.dtype == object:
            parts = {"mean": self.law.center, "mse": self.law.variance}
        else:
            mean, median, lower, upper = self._table.values()
            medians = {} if self.boxcox is None else {"median": median}
            parts = {"mean": mean, **medians, "lower 95%": lower, "upper 95%": upper}
        series = [""] if self.data.m == 1 else [f"{label}: " for label in self.data.labels]
        header = ["", *(prefix + key for prefix in series for key in parts)]
        return header, [values[:, j] for j in range(len(series)) for values in parts.values()]


class SkewedForecast(Forecast):
    """A forecast whose table shows the median too, since it differs from the mean."""

    def shown_columns(self) -> tuple[list[str], list[np.ndarray]]:
        columns = [values[:, 0] for values in self.columns(0.95).values()]
        return ["", "mean", "median", "lower 95%", "upper 95%"], columns


def _cell(column: np.ndarray, t: int) -> str:
    if column.dtype == object:
        return str(column[t])
    return display.number(
        display.denoise(column[t], np.abs(column[np.isfinite(column)]).max(initial=0))
    )


hooks.model_forecast_type.register(Model)(lambda model: Forecast)

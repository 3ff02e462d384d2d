"""Rolling-origin forecasts: how a method would have done, had it been used in the past."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tslab.base import hooks, verbs
from tslab.base.fitting.fit import Fit
from tslab.base.fitting.regressors import as_table, with_regressors
from tslab.base.forecasting.forecast import Forecast
from tslab.base.model import Model
from tslab.core import checks, dates
from tslab.core.data import Data, scatter
from tslab.core.errors import ModelError, warn
from tslab.core.reading import read, require_points
from tslab.workflow import baselines, parallel
from tslab.workflow.forecasting.seasons import as_fit
from tslab.workflow.parallel import Failure
from tslab.workflow.scores import Backtest
from tslab.workflow.selection.auto_arima import auto_arima, season_of

_BASELINES = ("naive", "seasonal naive")
_USUAL_ORIGINS = 20
_MOST_FORECASTS = 10_000_000


def backtest(
    x: Any,
    method: Callable[..., Any] | Model | Mapping[str, Any] | None = None,
    steps: int = 1,
    *,
    origins: int | None = None,
    stride: int = 1,
    window: int | None = None,
    period: int | None = None,
    exog: Any = None,
    level: float = 0.95,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Backtest:
    """Cut the series at several origins, forecast from each, and score against what came next.

    MASE is the absolute error over the mean of |xₜ − xₜ₋ₛ| before the origin, with s the period,
    or 1 if there is none. The interval score is the interval's width, plus 2 / (1 − level) times
    the distance by which it misses, and MSIS is that in the unit of the MASE. The naive and
    seasonal naive forecasts are scored on the same values. An origin at which a method fails is
    scored for none of them, and is counted in `failures` and in one warning.

    Parameters
    ----------
    x
        A series, or several as columns, which are scored one by one. Missing values are not scored.
    method
        A function that gets a copy of the series up to the origin, and returns a fit or a model.
        By default `auto_arima`, which then chooses afresh at each origin and for each series. A
        model in its place is used as it is, so its coefficients should not come from x. A
        dict of methods by name, or a list, compares them in one table.
    steps
        How far to forecast from each origin.
    origins, stride
        How many origins, and how far apart. The last leaves `steps` values. By default there are
        up to 20, in the second half of the series.
    window
        Show the method only this many of the latest values, and not all of them.
    period
        The length of the season: by default the one that the dates imply, and 1 for none.
    exog
        Regressors, which `method` gets as `exog=`. Their future values are taken as known.
    level
        That of the intervals whose coverage is counted.
    n_jobs
        Workers, or -1 for one on each core. `joblib.parallel_config` can set it, and the backend.
    progress
        Whether to show a bar. By default a notebook or terminal gets one after two seconds.

    Examples
    --------
    >>> import tslab as ts
    >>> air = ts.datasets.load("airline")
    >>> def airline_model(past):
    ...     return ts.fit_arima(past, (0, 1, 1), (0, 1, 1), boxcox=0)
    >>> ts.backtest(air, airline_model, 12).overall["mase"].round(2).to_dict()
    {'model': 0.49, 'naive': 2.71, 'seasonal naive': 1.53}
    """
    data = read(x, gaps="keep")
    steps, season = checks.count(steps, "steps", least=1), season_of(data, period)
    methods = _named(method)
    if window is not None:
        window = checks.count(window, "window", least=2, most=checks.MAX_POINTS)
    ends = _ends(data.n, steps, origins, checks.count(stride, "stride", least=1), window)
    level = checks.probability(level)
    lags = (1, season) if season and (window or ends[0]) > season else (1,)
    with_regressors(data, exog)  # to refuse them now, and not at every origin
    table = None if exog is None else as_table(exog)
    trial = _Trial(data, table, methods, steps, window, season, lags, level)
    results = parallel.run(trial, ends, "origins", n_jobs, progress)
    failed = {
        end: each for end, each in zip(ends, results, strict=True) if isinstance(each, Failure)
    }
    if failed:
        end, first = next(iter(failed.items()))
        cut = f"the series cut at {dates.describe(data.times[end - 1])}"
        if len(failed) == len(ends):
            raise first.error(f"With {cut}", lambda: trial(end, mishaps=()))
        warn(
            f"{'A' if len(methods) > 1 else 'The'} method failed at {len(failed):,} of "
            f"{len(ends):,} origins, which are scored for no method. With {cut}: {first.message}"
        )
    blank = np.full((len(methods), 3, steps, data.m), np.nan)
    # A method that is called "naive" takes the place of ours.
    plain = {name: lag for name, lag in zip(_BASELINES, lags, strict=False) if name not in methods}
    found = [
        [*(blank if end in failed else each), *trial.baselines(end, plain.values())]
        for end, each in zip(ends, results, strict=True)
    ]
    scales = [
        [baselines.naive_error(past, lags[-1]) for past in trial.in_season(end)[0].T]
        for end in ends
    ]
    names = tuple(methods), tuple(plain)
    return Backtest(
        data, np.array(ends), *names, np.array(found), np.array(scales), level, len(failed)
    )


def _named(method: Any) -> dict[str, Any]:
    """The checked methods, by their labels in the tables."""
    methods = {"model": method}
    if isinstance(method, Mapping):
        methods = {str(name): each for name, each in method.items()}
    elif isinstance(method, list | tuple):
        names = [
            each.title if isinstance(each, Model) else getattr(each, "__name__", "<")
            for each in method
        ]
        plain = [name.startswith("<") or names.count(name) > 1 for name in names]
        methods = {f"method {i + 1}" if plain[i] else names[i]: m for i, m in enumerate(method)}
    if not methods:
        raise ModelError("method is empty. Give at least one, or leave it out.")
    for each in methods.values():
        if isinstance(each, Fit):
            raise ModelError(
                "method is a fit, which has seen the values that it would be tested on. Pass a "
                "function that fits, such as lambda past: ts.fit_arima(past, (1, 1, 1))."
            )
        if not (each is None or callable(each) or isinstance(each, Model)):
            raise ModelError(
                f"method must be a function of the past values or a model, not {each!r}."
            )
    return methods


def _ends(n: int, steps: int, origins: int | None, stride: int, window: int | None) -> range:
    """How many values lie before each origin."""
    last, least = n - steps, window or 2
    if origins is None:
        origins = min(max((last - max(least, n // 2)) // stride + 1, 1), _USUAL_ORIGINS)
    origins = checks.count(origins, "origins", least=1, most=_MOST_FORECASTS // steps)
    span = (origins - 1) * stride
    require_points(n, least + span + steps, f"A backtest with origins={origins} and steps={steps}")
    return range(last - span, last + 1, stride)


@dataclass(frozen=True, eq=False)
class _Trial:
    """The work at one origin."""

    data: Data
    exog: Any  # as the user gave it, so that the method sees its categories
    methods: dict[str, Any]
    steps: int
    window: int | None
    period: int | None
    lags: tuple[int, ...]  # of the naive forecasts
    level: float

    def past(self, end: int) -> slice:
        return slice(end - (self.window or end), end)

    def __call__(self, end: int, mishaps: Any = parallel.MISHAPS) -> np.ndarray | Failure:
        """The forecasts and the ends of their intervals, of shape (methods, 3, steps, m)."""
        found = []
        for name, method in self.methods.items():
            try:
                with dates.assuming(self.data.calendar):
                    parts = [self._read(ahead, method) for ahead in self._forecasts(end, method)]
                found.append(np.concatenate(parts, axis=2))
                if np.isinf(found[-1][0]).any():
                    raise ModelError("The forecast is infinite.")
            except mishaps as error:
                failure, prefix = Failure.of(error), f"{name}: " * (len(self.methods) > 1)
                return replace(failure, message=prefix + failure.message)
        return np.array(found)

    def baselines(self, end: int, lags: Iterable[int]) -> Iterator[np.ndarray]:
        """The same for each naive forecast."""
        z = special.ndtri((1 + self.level) / 2)
        for lag in lags:
            plain = self.data.values[self.past(end)], np.arange(self.steps)
            past, rows = plain if lag == 1 else self.in_season(end)
            found = np.stack([baselines.naive(x, lag, rows.max() + 1) for x in past.T], axis=2)
            center, sd = found[:, rows]
            yield np.array([center, center - z * sd, center + z * sd])

    def in_season(self, end: int) -> tuple[np.ndarray, np.ndarray]:
        """The past with a row for each holiday, and the rows after it that are to be forecast."""
        data, past = self._arranged, self.past(end)
        if data.rows is None:
            return data.values[past], np.arange(self.steps)
        first, stop = data.rows[past].min(), data.rows[past].max() + 1
        values = scatter(self.data.values[past], data.rows[past] - first)
        return values, np.maximum(data.rows[end : end + self.steps] - stop, 0)

    @cached_property
    def _arranged(self) -> Data:
        return self.data.arranged(self.period if len(self.lags) > 1 else None)

    def _read(self, ahead: Forecast, method: Any) -> np.ndarray:
        found = np.array([ahead.mean, *ahead.interval(self.level)], dtype=float)
        found = found.reshape(3, self.steps, -1)
        return found if method is None else found[:, :, self._columns(ahead.data)]

    def _columns(self, fitted: Data) -> list[int]:
        """Where each series is among those that the method fitted, which may be in a new order."""
        names, own = self.data.names, fitted.names
        if fitted.m != self.data.m:
            raise ModelError(f"method fitted {fitted.m} series, but x has {self.data.m}.")
        if names and own and names != own and set(names) == set(own):
            return [own.index(name) for name in names]
        return list(range(fitted.m))

    def _forecasts(self, end: int, made: Any) -> list[Forecast]:
        """One for all the series, or by default one for each."""
        past, known, later = _copy(self.data, self.past(end)), {}, None
        if self.exog is not None:
            known["exog"] = _rows(self.exog, self.past(end))
            later = _rows(self.exog, slice(end, end + self.steps))
        if made is None:
            columns = [past] if self.data.m == 1 else (x for _, x in pd.DataFrame(past).items())
            fits = (auto_arima(x, self.period or 1, **known) for x in columns)
            return [fit.forecast_at(self.steps, later, self._times(fit.data, end)) for fit in fits]
        if not isinstance(made, Model):
            made = as_fit(made(past, **known))
        if isinstance(made, Fit):
            fitted = made.data.given().values[:, self._columns(made.data)]
            _check_series(fitted, self.data.values[self.past(end)])
            return [made.forecast_at(self.steps, later, self._times(made.data, end))]
        if not isinstance(made, Model):
            raise ModelError(f"method must return a fit or a model, not a {type(made).__name__}.")
        if later is not None:
            raise ModelError(
                "A model has no regression, so exog needs a method that returns a fit."
            )
        data = verbs.read_for(_copy(self.data, self.past(end)), made)
        return [
            hooks.model_forecast_type(made)(data, made, self.steps, times=self._times(data, end))
        ]

    def _times(self, fitted: Data, end: int) -> pd.Index | None:
        """The times that came, holidays aside, if the method kept the dates."""
        times, own = self.data.times, fitted.given().times
        kept = own.dtype == times.dtype and own[-1] == times[end - 1]
        return times[end : end + self.steps] if kept else None


def _check_series(fitted: np.ndarray, past: np.ndarray) -> None:
    """Warn unless a fit's series ends as the past does. A method may mend a few of its values."""
    k = min(len(fitted), len(past))
    differ = np.abs(fitted[-k:] - past[-k:]) > 1e-6 * np.abs(past[-k:])
    if (differ.sum(axis=0) > k / 2).any():
        warn(
            "method fitted another series than the one that it was given, but its forecasts are "
            "scored against x. Fit its argument, with boxcox= for logs and d for differences."
        )


def _rows(table: Any, rows: slice) -> Any:
    if isinstance(table, pd.Series | pd.DataFrame):
        return table.iloc[rows].set_axis(table.index[rows].copy(deep=True)).copy()
    return np.array(table[rows], dtype=float)


def _copy(data: Data, rows: slice) -> Any:
    """These rows as the user gave them. A view would let a method reach the others."""
    index = None if data.index is None else data.index[rows].copy(deep=True)
    return data.wrap(data.values[rows].copy(), index)

"""Rolling-origin forecasts: how a method would have done, had it been used in the past."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tslab.core import checks, dates, display, drawing, verbs
from tslab.core.data import Data, read, require_points
from tslab.core.errors import DataError, ModelError, warn
from tslab.core.forecast import Forecast
from tslab.core.value import Frozen
from tslab.fitting.fit import Fit
from tslab.fitting.regressors import read_regressors
from tslab.workflow import baselines, parallel
from tslab.workflow.auto import auto_arima, season_of

_USUAL_ORIGINS = 20
_MOST_FORECASTS = 10_000_000
_METHODS = ("model", "naive", "seasonal naive")


def backtest(
    x: Any,
    method: Callable[..., Any] | verbs.Model | None = None,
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
) -> "Backtest":
    """Cut the series at several origins, forecast from each, and score against what came next.

    MASE is the absolute error over the mean of |xₜ − xₜ₋ₛ| before the origin, with s the period,
    or 1 if there is none. The naive and seasonal naive forecasts are scored on the same values.

    Parameters
    ----------
    x
        One series. Missing values are not scored.
    method
        A function that gets a copy of the series up to the origin, and returns a fit or a model.
        By default `auto_arima`, which then chooses afresh at each origin. A model in its place is
        used as it is, so its coefficients should not come from x.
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
    data = read(x, gaps="keep", scalar=True)
    steps, season = checks.count(steps, "steps", least=1), season_of(data, period)
    if isinstance(method, Fit):
        raise ModelError(
            "method is a fit, which has seen the values that it would be tested on. Pass a "
            "function that fits, such as lambda past: ts.fit_arima(past, (1, 1, 1))."
        )
    if not (method is None or callable(method) or isinstance(method, verbs.Model)):
        raise ModelError(
            f"method must be a function of the past values or a model, not {method!r}."
        )
    if window is not None:
        window = checks.count(window, "window", least=2, most=checks.MAX_POINTS)
    ends = _ends(data.n, steps, origins, checks.count(stride, "stride", least=1), window)
    level = checks.probability(level)
    lags = (1, season) if season and (window or ends[0]) > season else (1,)
    trial = _Trial(data, read_regressors(exog, data), method, steps, window, season, lags, level)
    found = np.array(parallel.run(trial, ends, "origins", n_jobs, progress))
    scales = [baselines.naive_error(data.values[trial.past(end), 0], lags[-1]) for end in ends]
    return Backtest(data, np.array(ends), found, np.array(scales), level)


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
    exog: Data | None
    method: Any
    steps: int
    window: int | None
    period: int | None
    lags: tuple[int, ...]  # of the naive forecasts
    level: float

    def past(self, end: int) -> slice:
        return slice(end - (self.window or end), end)

    def __call__(self, end: int) -> np.ndarray:
        """The forecast and the ends of its interval, of shape (methods, 3, steps)."""
        try:
            ahead = self._forecast(end)
        except (DataError, ModelError) as error:
            origin = dates.describe(self.data.times[end - 1])
            raise type(error)(f"With the series cut at {origin}: {error}") from None
        found = [np.array([ahead.mean, *ahead.interval(self.level)], dtype=float)]
        z = special.ndtri((1 + self.level) / 2)
        for lag in self.lags:
            center, sd = baselines.naive(self.data.values[self.past(end), 0], lag, self.steps)
            found.append(np.array([center, center - z * sd, center + z * sd]))
        return np.array(found)

    def _forecast(self, end: int) -> Forecast:
        past, known, later = _copy(self.data, self.past(end)), {}, {}
        if self.exog is not None:
            known["exog"] = _copy(self.exog, self.past(end))
            later["exog"] = _copy(self.exog, slice(end, end + self.steps))
        made = self.method
        if made is None:
            made = auto_arima(past, self.period or 1, **known)
        elif not isinstance(made, verbs.Model):
            made = made(past, **known)
        if isinstance(made, Fit):
            _check_series(made._data.values[:, 0], self.data.values[self.past(end), 0])
            return made.forecast(self.steps, **later)
        if not isinstance(made, verbs.Model):
            raise ModelError(f"method must return a fit or a model, not a {type(made).__name__}.")
        if later:
            raise ModelError(
                "A model has no regression, so exog needs a method that returns a fit."
            )
        return verbs.forecast(_copy(self.data, self.past(end)), made, self.steps)


def _check_series(fitted: np.ndarray, past: np.ndarray) -> None:
    """Warn unless a fit's series ends as the past does. A method may mend a few of its values."""
    k = min(len(fitted), len(past))
    if (np.abs(fitted[-k:] - past[-k:]) > 1e-6 * np.abs(past[-k:])).sum() > k / 2:
        warn(
            "method fitted another series than the one that it was given, but its forecasts are "
            "scored against x. Fit its argument, with boxcox= for logs and d for differences."
        )


def _copy(data: Data, rows: slice) -> Any:
    """These rows as the user gave them. A view would let a method reach the others."""
    index = None if data.index is None else data.index[rows].copy(deep=True)
    return data.wrap(data.values[rows].copy(), index)


class Backtest(Frozen, display.Shown):
    """What `backtest` returns. Its methods are "model", "naive" and "seasonal naive"."""

    _data: Data
    _ends: np.ndarray
    _found: np.ndarray  # (origins, methods, 3, steps)
    _scales: np.ndarray
    _level: float

    def __init__(
        self, data: Data, ends: np.ndarray, found: np.ndarray, scales: np.ndarray, level: float
    ) -> None:
        self._set(_data=data, _ends=ends, _found=found, _scales=scales, _level=level)

    @property
    def forecasts(self) -> pd.DataFrame:
        """Every forecast by method, origin and horizon. The origin is the last time it saw."""
        _, methods, _, steps = self._found.shape
        times, horizons = self._data.times, np.arange(1, steps + 1)
        targets = np.tile(np.add.outer(self._ends - 1, horizons).ravel(), methods)
        index = pd.MultiIndex.from_product(
            [_METHODS[:methods], times[self._ends - 1], horizons],
            names=["method", "origin", "horizon"],
        )
        center, lower, upper = self._found.transpose(2, 1, 0, 3).reshape(3, -1)
        actual = self._data.values[targets, 0]
        columns = {"time": times[targets], "actual": actual, "forecast": center}
        return pd.DataFrame({**columns, "lower": lower, "upper": upper}, index=index, copy=True)

    @property
    def scores(self) -> pd.DataFrame:
        """MAE, RMSE, MASE and the share of intervals that held the value, by method and horizon."""
        return self._averages(["method", "horizon"])

    @property
    def overall(self) -> pd.DataFrame:
        """The same, over all horizons."""
        return self._averages(["method"])

    def _averages(self, by: list[str]) -> pd.DataFrame:
        table, (_, methods, _, steps) = self.forecasts, self._found.shape
        error = (table["actual"] - table["forecast"]).abs()
        # A value that one method cannot forecast is scored for none, so that they stay comparable.
        scored = np.tile(error.notna().to_numpy().reshape(methods, -1).all(axis=0), methods)
        held = table["actual"].between(table["lower"], table["upper"]).astype(float)
        parts = {
            "mae": error,
            "rmse": error**2,
            "mase": error / np.tile(np.repeat(self._scales, steps), methods),
            "coverage": held.where(table["lower"].notna()),
        }
        frame = pd.DataFrame({name: part.where(scored) for name, part in parts.items()})
        means = frame.groupby(level=by, sort=False).mean()
        return means.assign(rmse=np.sqrt(means["rmse"]))

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the model's forecasts over the series, and each method's MAE by horizon."""
        paths, errors = panels = drawing.grid(ax, 1, 2, width_ratios=(3, 2))[0]
        data, steps = self._data, self._found.shape[-1]
        first = max(0, self._ends[0] - max(2 * steps, len(self._ends), 12))
        t = drawing.time_axis(paths, data.times[first:])
        drawing.line(paths, t, data.values[first:, 0], color=drawing.INK, label="series", zorder=3)
        for i, (end, found) in enumerate(zip(self._ends - first, self._found, strict=True)):
            name = None if i else "forecasts"
            drawing.line(paths, t[end : end + steps], found[0, 0], alpha=0.45, label=name)
        for j, (name, mae) in enumerate(self.scores["mae"].groupby(level=0, sort=False)):
            drawing.line(errors, np.arange(1, steps + 1), mae, color=drawing.colour(j), label=name)
        drawing.whole_ticks(errors)
        drawing.label(paths, y=data.labels[0])
        drawing.label(errors, x="steps ahead", y="mean absolute error")
        errors.set_ylim(0, 1.25 * np.nan_to_num(self.scores["mae"].max()) or 1)
        drawing.legend_row(paths)
        drawing.legend(
            errors, loc="upper left", ncols=3, borderaxespad=0.1, columnspacing=0.8, handlelength=1
        )
        return panels

    def _summary(self) -> display.Summary:
        overall, steps, count = self.overall, self._found.shape[-1], len(self._ends)
        rows = [
            [name, *(display.number(score, 3) for score in scores[:3]), f"{scores[3]:.0%}"]
            for name, scores in zip(overall.index, overall.to_numpy(), strict=True)
        ]
        first, last = (dates.describe(self._data.times[end - 1]) for end in self._ends[[0, -1]])
        span = f"{count} origins from {first} to {last}" if count > 1 else f"one origin, {first}"
        return display.Summary(
            f"Backtest, {'1 step' if steps == 1 else f'1 to {steps} steps'} ahead: {span}",
            ["", "MAE", "RMSE", "MASE", f"in {100 * self._level:g}% interval"],
            rows,
            [_verdict(overall["mae"])],
        )


def _verdict(mae: pd.Series) -> str:
    if mae.isna().any():
        return "No value after the origins could be scored."
    rival = mae.iloc[1:].idxmin()
    if mae[rival] == 0:
        return f"The {rival} forecast makes no errors."
    gain = 1 - mae["model"] / mae[rival]
    if abs(gain) < 0.005:
        return f"The model does no better than the {rival} forecast."
    size = "smaller" if gain > 0 else "larger"
    return f"The model's errors are {abs(gain):.0%} {size} than the {rival} forecast's."

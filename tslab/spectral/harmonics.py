"""Regression on cosines and sines of known periods."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab import drawing
from tslab.arima.mle.fit import ArimaFit, fit_arima
from tslab.base import display
from tslab.base.forecasting.forecast import Forecast
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import first_dependent, read, read_later, require_points, require_variation

_MOST_WAVES = 200


def fourier_terms(
    x: Any, period: Any = None, *, harmonics: int = 1, ahead: int | None = None
) -> Any:
    """The regressors cos(2πkt/period) and sin(2πkt/period), for k = 1..harmonics.

    t is 1 at the first observation. They suit `exog` in `fit_arima` when a season is long, is
    not a whole number of steps, or is one of several. The sine of period 2 is zero, and is left
    out, as is a harmonic that another period has already given.

    Parameters
    ----------
    x
        The series, for its length and its dates. Missing values do not matter.
    period
        In observations: a number or a list of them. By default the dates give it, as a whole
        number: for a year of weeks, pass 365.25 / 7 in place of that 52.
    ahead
        Give the terms for this many times after the series instead, for a forecast.

    Returns
    -------
    A DataFrame whose columns are named by each wave's period.

    Examples
    --------
    >>> import tslab as ts
    >>> list(ts.fourier_terms(ts.datasets.load("airline"), harmonics=2))
    ['cos12', 'sin12', 'cos6', 'sin6']
    """
    data = read(x, gaps="keep")
    periods = _periods(data, period, harmonics)
    if ahead is None:
        return _design(periods, 0, _clock(data, periods)).set_axis(data.times)
    times = data.times_after(checks.count(ahead, "ahead", least=1))
    return _design(periods, 0, _clock(data, periods, times)).set_axis(times)


def fit_harmonics(
    x: Any,
    period: Any = None,
    *,
    harmonics: int = 1,
    degree: int = 0,
    order: Sequence[int] = (0, 0, 0),
) -> "HarmonicFit":
    """Harmonic regression: xₜ = mean + Σ (a cos ωt + b sin ωt) + noise, with t = 1, 2, ....

    With white noise this is least squares, whose standard errors mislead if the residuals are
    autocorrelated: `diagnose()` says whether they are, and `order` allows for it. They also take
    the periods as known beforehand. To test one that the periodogram suggested, use `fisher_g`.
    The series may have missing values.

    Parameters
    ----------
    period, harmonics
        As in `fourier_terms`.
    degree
        The degree of a polynomial trend in t, up to 3. `mean` is then its value at t = 0.
    order
        (p, d, q) of the noise.

    Examples
    --------
    >>> import tslab as ts
    >>> deaths = ts.datasets.load("lung_deaths")["total"]
    >>> ts.fit_harmonics(deaths, harmonics=2).waves["amplitude"].round().to_dict()
    {12.0: 768.0, 6.0: 170.0}
    """
    data = read(x, gaps="keep", scalar=True)
    periods, degree = _periods(data, period, harmonics), checks.count(degree, "degree", most=3)
    design = _design(periods, degree, _clock(data, periods))
    _require_distinct(data, design)
    return _with_waves(fit_arima(x, order, exog=design), periods, degree)


def _require_distinct(data: Data, design: pd.DataFrame) -> None:
    """Refuse terms that follow from each other, and a series that follows from them."""
    seen = np.isfinite(data.values[:, 0])
    x, n = data.values[seen], int(seen.sum())
    require_points(n, design.shape[1] + 2, "This harmonic regression")
    require_variation(data)
    columns = np.column_stack([np.ones(n), design.to_numpy()[seen]])
    if (j := first_dependent(columns)) is not None:
        raise DataError(
            f"Over {n} points the term {design.columns[j - 1]} cannot be told from the others. "
            "Use periods that are further apart, or shorter."
        )
    if first_dependent(np.hstack([columns, x - x.mean()]), 1e-12) is not None:
        raise DataError(
            "The waves fit x exactly, so there is no noise and no likelihood. Add a little noise, "
            "or solve for the coefficients with fourier_terms and numpy.linalg.lstsq."
        )


class HarmonicFit(ArimaFit):
    """What `fit_harmonics` returns: a `Fit` that carries its own regressors into the future."""

    _periods: tuple[float, ...]
    _degree: int

    @property
    def waves(self) -> pd.DataFrame:
        """Each wave as amplitude·cos(ωt + phase), by period, with the t of its first `peak`."""
        names = [_name(period) for period in self._periods]
        a, b = (
            np.array([self.estimates.get(kind + name, 0) for name in names])
            for kind in ("cos", "sin")
        )
        periods, phase = np.array(self._periods), np.arctan2(0 - b, a)
        peak = periods - (phase / (2 * np.pi) % 1) * periods
        table = {"amplitude": np.hypot(a, b), "phase": phase, "peak": peak}
        return pd.DataFrame(table, index=pd.Index(periods, name="period"))

    @property
    def curve(self) -> Any:
        """The mean, the trend and the waves, without what `fitted` predicts of the noise."""
        return self.data.wrap(self._curve())

    def _curve(self) -> np.ndarray:
        assert self.exog is not None
        # Differencing leaves no mean to estimate, so the curve is drawn through the data.
        level = np.nanmean(self.modelled.values) if self.model.difference_lags else self.model.mean
        return level + self.exog.values @ self.beta

    def _later(self, times: pd.Index, exog: Any) -> np.ndarray:
        if exog is not None:
            raise ModelError("A harmonic regression makes its own regressors. Leave exog out.")
        t = _clock(self.data, self._periods, times)
        return _design(self._periods, self._degree, t).to_numpy()

    def forecast_at(self, steps: int, exog: Any, times: pd.Index | None = None) -> Forecast:
        times = self.data.times_after(steps) if times is None else times
        return super().forecast_at(steps, self._later(times, exog), times)

    def update(self, new: Any, *, exog: Any = None, refit: bool = False) -> Self:
        """The fit with observations added, as in `Fit.update`."""
        times = self.data.times_of(read_later(self.data, new, "new", gaps="keep"), "new")
        return super().update(new, exog=self._later(times, exog), refit=refit)

    def refit(self, data: Data, exog: Data | None) -> Any:
        return _with_waves(super().refit(data, exog), self._periods, self._degree)

    def title(self) -> str:
        noise = "white noise" if not any(self.model.orders) + self.model.d else self.spec.name
        return f"Harmonic regression with {noise} errors"

    def to_summary(self) -> display.Summary:
        summary = super().to_summary()
        return replace(summary, lines=["t is 1 at the first observation.", *summary.lines])

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the series and the fitted curve."""
        ax, data = drawing.axes(ax), self.data
        times = drawing.time_axis(ax, data.times)
        drawing.line(ax, times, data.values[:, 0], color=drawing.INK, linewidth=1)
        drawing.line(ax, times, self._curve()[:, 0], color=drawing.ORANGE)
        drawing.label(ax, y=data.labels[0])
        return ax


def _with_waves(fit: ArimaFit, periods: tuple[float, ...], degree: int) -> HarmonicFit:
    private = {**fit.details, "periods": periods, "degree": degree}
    return HarmonicFit(fit.data, fit.model, fit.converged, **private)


def _periods(data: Data, period: Any, harmonics: int) -> tuple[float, ...]:
    """The period of every wave."""
    harmonics = checks.count(harmonics, "harmonics", least=1, most=_MOST_WAVES)
    if period is None:
        period = data.season(None, "Harmonic regression")
    listed = isinstance(period, list | tuple | pd.Series) or getattr(period, "ndim", 0) > 0
    given = [checks.real(value, "period") for value in (period if listed else [period])]
    checks.count(len(given) * harmonics, "The number of waves", least=1, most=_MOST_WAVES)
    if min(given) < 2:
        raise ModelError(
            f"period must be at least 2 observations, not {display.number(min(given))}: a faster "
            "wave is an alias of a slower one. Give the length of a cycle, not its frequency."
        )
    if min(given) < 2 * harmonics:
        raise ModelError(
            f"Period {display.number(min(given))} has only {int(min(given) // 2)} harmonics that "
            f"are no shorter than 2 observations, but harmonics is {harmonics}."
        )
    waves = (value / k for value in given for k in range(1, harmonics + 1))
    return tuple({round(wave, 9): wave for wave in waves}.values())


def _name(period: float) -> str:
    return f"{period:.6g}"


def _clock(data: Data, periods: tuple[float, ...], later: pd.Index | None = None) -> np.ndarray:
    """t from 1, or its later values. It counts holidays if a wave keeps to the calendar."""
    arranged = (data.arranged(period) for period in periods)
    slips = (
        a
        for a in arranged
        if a.rows is not None or (later is not None and a.steps_to(later) is not None)
    )
    data = next(slips, data)
    if later is None:
        return 1.0 + (np.arange(data.n) if data.rows is None else data.rows)
    rows = data.steps_to(later)
    return 1.0 + data.n + (np.arange(len(later)) if rows is None else rows)


def _design(periods: tuple[float, ...], degree: int, t: np.ndarray) -> pd.DataFrame:
    checks.count(2 * len(periods) * len(t), "The size of the regressors", most=checks.MAX_POINTS)
    columns = {"t" if k == 1 else f"t^{k}": t**k for k in range(1, degree + 1)}
    for period in periods:
        angle, name = 2 * np.pi * (t % period) / period, _name(period)
        if "cos" + name in columns:
            raise ModelError(f"Two waves have nearly the same period, {name}. Drop one.")
        columns["cos" + name] = np.cos(angle)
        if period != 2:
            columns["sin" + name] = np.sin(angle)
    return pd.DataFrame(columns)

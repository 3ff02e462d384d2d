"""The analysis of one series: its seasons and events, a fit, its checks and its forecast."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from tslab.base import box_cox
from tslab.base.diagnostics.residuals import Diagnostics
from tslab.base.forecasting.forecast import Forecast
from tslab.cli.analysis.events import Findings, find_events, mend
from tslab.cli.analysis.source import Source, holidays
from tslab.core import errors
from tslab.core.data import Data
from tslab.core.reading import read
from tslab.series.periodicity import find_seasons
from tslab.workflow.backtest import backtest
from tslab.workflow.forecasting.automatic import auto_forecast
from tslab.workflow.scores import Backtest
from tslab.workflow.selection.auto_arima import auto_arima, season_of
from tslab.workflow.selection.preparation import choose_power

COMBINED = "combined"
# How a member's title begins or what it holds, whatever its orders are at one origin.
FAMILIES = {
    "ARIMA": "^S?(AR|MA)",
    "ETS": "^ETS",
    "Theta": "Theta",
    "Croston": "Croston",
    "naive with drift": "(?i)naive|walk",
}
_ORIGINS = 12
_MOST_POINTS = 20_000  # that the backtest may fit in all, if each origin is a new search
_SHORT = 200  # values, up to which a search at each origin is quick
_CHOSEN_ON = 300  # the fewest values for the one search of a longer series


@dataclass(frozen=True)
class Request:
    """What the user asked for."""

    periods: tuple[int, ...] | None
    steps: int | None
    arima: bool
    origins: int = _ORIGINS


@dataclass(frozen=True, eq=False)
class Analysis:
    """What was done, in enough detail to print it and to write a notebook that repeats it.

    A check that the series is too short for holds the reason in place of a result.
    """

    source: Source
    request: Request
    implied: int | None  # the season of the dates
    shown: tuple[int, ...]  # the seasons of the data
    periods: tuple[int, ...]  # those that the methods were given, or (1,)
    findings: Findings
    fit: Any
    diagnostics: Diagnostics | str
    plan: dict[str, Any]  # of backtest
    chosen_on: slice | None  # the rows of the backtest's one search, if it did not search afresh
    members: tuple[str, ...]  # the families that the backtest scores, since every origin has them
    backtest: Backtest | str
    forecast: Forecast  # of the fit, which `table` may have cut
    table: pd.DataFrame
    closed: tuple[str, ...]  # holidays that were passed over, as "12-25"
    floor: float | None  # to which the table was raised


def perform(source: Source, request: Request, progress: Callable[[str], None]) -> Analysis:
    """Look, choose, check and forecast."""
    x = source.series
    data = read(x, gaps="keep")
    for period in request.periods or ():
        season_of(data, period)  # to refuse it before the work
    with errors.collected_warnings():  # each is also a note, or is counted by the backtest
        if request.arima:
            periods, findings = request.periods or (data.implied_period or 1,), Findings()
            shown: tuple[int, ...] = ()
            choose: Any = partial(auto_arima, period=periods[0], boxcox="auto")
        else:
            progress("looking for seasons, outliers and shifts")
            shown, periods, findings = _look(data, request.periods)
            choose = partial(auto_forecast, period=periods)
        season = (request.periods or (data.implied_period or periods[0],))[0]
        steps = request.steps or (season if season > 1 else 10)
        y = mend(x, findings)
        progress("choosing the model")
        fit = choose(y)
        forecast, table, closed, floor = _ahead(fit, x, steps, request.arima)
        plan = {**_plan(len(x), steps, request), "period": periods[0]}
        chosen_on = None if request.arima else _chosen_on(len(x), plan, periods)
        fit_to = _Refits(choose, chosen_on, plan["origins"], progress)
        run = partial(backtest, y, progress=False, **plan)
        past, members = _or_reason(partial(run, fit_to)), tuple[str, ...]()
        if not (request.arima or isinstance(past, str)) and len(fit.members) > 1:
            fits = fit, *fit_to.fits.values()
            members = tuple(name for name in FAMILIES if all(_member(f, name) for f in fits))
        if members:
            each = {name: partial(fit_to.member, name) for name in members}
            past = _or_reason(partial(run, {COMBINED: fit_to, **each}))
        diagnostics = _or_reason(fit.diagnose)
    return Analysis(
        *(source, request, data.implied_period, shown, periods, findings, fit, diagnostics),
        *(plan, chosen_on, members, past, forecast, table, closed, floor),
    )


def _look(
    data: Data, given: tuple[int, ...] | None
) -> tuple[tuple[int, ...], tuple[int, ...], Findings]:
    """The seasons that the data show, those to model, and the events."""
    implied = data.implied_period
    if given is None:
        power = choose_power(data, implied)[0]
        shown = find_seasons(box_cox.forward(data, power))
        # A test may miss a weak season, which the methods can weigh for themselves if it is short.
        trading = data.calendar is not None and data.calendar.absent
        periods = shown or (implied if implied and implied <= 12 and not trading else 1,)
    else:
        periods = given
        shown = tuple(period for period in periods if period > 1)
    usable = tuple(period for period in periods if 1 < period <= data.n // 2)
    power = choose_power(data, min(usable, default=None))[0]
    return shown, periods, find_events(data, usable, None if power is None else 0.0)


def _ahead(
    fit: Any, x: pd.Series, steps: int, plain: bool
) -> tuple[Forecast, pd.DataFrame, tuple[str, ...], float | None]:
    """The forecast, and its table without holidays, and with no figure that x could not take."""
    forecast = fit.forecast(steps)
    table, closed, floor = forecast.to_frame(), tuple[str, ...](), None
    if plain:
        return forecast, table, closed, floor
    days = holidays(x)
    while days and (off := table.index.strftime("%m-%d").isin(days)).any():
        if (lacking := steps - int((~off).sum())) > 0:
            forecast = fit.forecast(len(table) + lacking)
        table, closed = forecast.to_frame() if lacking else table[~off], days
    lowest = float(x.min())
    if lowest >= 0 and (table.to_numpy() <= 0).any() and x.count() > 3:
        floor = lowest / 10
        table = table.clip(lower=floor)
    return forecast, table, closed, floor


def _plan(n: int, steps: int, request: Request) -> dict[str, Any]:
    """Origins in the second half of the series, and far enough apart to meet different years."""
    steps = max(min(steps, n // 4), 1)
    room = max(n // 2 - steps, 0)
    affordable = _MOST_POINTS * (1 if request.arima else 4) // n
    origins = min(room + 1, request.origins, max(affordable, 3))
    stride = max(min(room // max(origins - 1, 1), steps + 1), 1)
    return {"steps": steps, "origins": origins, "stride": stride}


def _chosen_on(n: int, plan: dict[str, Any], periods: tuple[int, ...]) -> slice | None:
    """The values just before the first origin, with enough cycles to choose the methods by."""
    first = n - plan["steps"] - (plan["origins"] - 1) * plan["stride"]
    longest = max(periods)
    if (n <= _SHORT and longest <= 12) or first < 2 * longest <= n:
        return None
    return slice(max(first - max(_CHOSEN_ON, 12 * longest), 0) if 12 < longest <= 24 else 0, first)


def _member(fit: Any, family: str) -> Any:
    found = (m for m in fit.members if re.search(FAMILIES[family], repr(m).splitlines()[0]))
    return next(found, None)


class _Refits:
    """The fit to the past at each origin, which the combination and its members share."""

    def __init__(
        self, choose: Any, chosen_on: slice | None, origins: int, progress: Callable[[str], None]
    ) -> None:
        self.choose, self.chosen_on, self.origins = choose, chosen_on, origins
        self.progress, self.fits, self.early = progress, dict[int, Any](), None

    def __call__(self, past: pd.Series) -> Any:
        if len(past) not in self.fits:
            self.progress(f"backtest, origin {len(self.fits) + 1} of {self.origins}")
            self.fits[len(past)] = self._fit(past)
        return self.fits[len(past)]

    def _fit(self, past: pd.Series) -> Any:
        if (rows := self.chosen_on) is None:
            return self.choose(past)
        early = self.early = self.early or self.choose(past.iloc[rows])
        return early.update(past.iloc[rows.stop :], refit=True) if len(past) > rows.stop else early

    def member(self, name: str, past: pd.Series) -> Any:
        return _member(self(past), name)


def _or_reason(check: Any) -> Any:
    try:
        return check()
    except errors.TslabError as error:
        return f"Not possible. {error}"

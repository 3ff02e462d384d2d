"""Which methods are sound for a series: the members of `auto_forecast`, and the reasons."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tslab.base.fitting.fit import Fit
from tslab.base.fitting.regressors import Regressors, regressor_labels, with_regressors
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import TslabError
from tslab.core.reading import first_dependent
from tslab.ets.auto import auto_ets
from tslab.ets.croston import fit_croston
from tslab.ets.fit import fit_ets
from tslab.ets.theta import fit_theta
from tslab.series.mstl import split_seasons
from tslab.workflow.forecasting.adjusted import fit_adjusted
from tslab.workflow.forecasting.naive import fit_naive
from tslab.workflow.selection.auto_arima import auto_arima
from tslab.workflow.selection.degenerate import shortest_repeat

Method = Callable[[Any], Fit]

_LONGEST_MODELLED = 24  # a longer season has too many states to estimate, and goes to MSTL
_SPARSE = 1 - 1 / 1.32  # the share of zeros at Syntetos and Boylan's mean interval of 1.32
FEWEST = 4  # values for a trend or a smoothing weight
_TESTABLE = 50  # values, below which tests and criteria tell little about a trend
# Higher orders would take most of the time, and the other members cover what they might add.
_ORDERS: dict[str, Any] = {"max_p": 2, "max_q": 2, "max_P": 1, "max_Q": 1}


class Choice:
    """The members for one series. Making it fits them."""

    def __init__(self, data: Data, periods: tuple[int, ...] | None, exog: Any) -> None:
        self.given, self.exog = data, exog
        self.values = data.values[np.isfinite(data.values)]
        self.members: list[Fit] = []
        self.reasons: list[str] = []
        self.exact = self.intermittent = False
        self.trend = 0.0  # the mean change in a step
        # An exact pattern may repeat at any lag, which `auto_arima` finds if it has no period.
        self.open = periods is None and data.implied_period is None
        periods = self._seasons(periods)
        removed = periods if len(periods) > 1 or sum(periods) > _LONGEST_MODELLED else ()
        self.data, self.regressors = with_regressors(
            data.arranged(min(periods, default=None)), exog
        )
        if removed:
            listed = " and ".join(map(str, removed))
            self.reasons.append(
                f"MSTL takes out the season{'s' * (len(removed) > 1)} of {listed}, since the "
                f"models hold one of at most {_LONGEST_MODELLED}. The last cycle is put back."
            )
        self.removed, self.longest = removed, max(periods, default=1)
        self.period = 1 if removed else self.longest
        self.beta: np.ndarray | None = None
        if exog is None and self._is_intermittent(periods):
            self._for_intermittent()
        else:
            self._for_most()

    def _seasons(self, periods: tuple[int, ...] | None) -> tuple[int, ...]:
        """Those that were given or that the dates imply, if the series can show them."""
        data, n = self.given, len(self.values)
        kept: list[int] = []
        wanted = _implied(data) if periods is None else sorted(p for p in periods if p > 1)
        for period in wanted:
            optional = periods is None and (period > _LONGEST_MODELLED or period != wanted[0])
            if n < 2 * period:
                self.reasons.append(
                    f"The season of {period} is passed over: it needs {2 * period} values, and x "
                    f"has {n}."
                )
            elif optional and not _repeats(data.arranged(wanted[0]).values[:, 0], period, kept):
                self.reasons.append(
                    f"The season of {period} is passed over: the cycles do not help to predict "
                    "each other."
                )
            else:
                kept.append(period)
        return tuple(kept)

    def _is_intermittent(self, periods: tuple[int, ...]) -> bool:
        x = self.values
        if x.min() < 0 or x.max() == 0 or len(x) < FEWEST:
            return False
        # Zeros before a launch are no sign of it, and nor are those of a closed day or the night.
        since = x[min(np.argmax(x > 0), max(len(x) - 2 * FEWEST, 0)) :]
        if np.mean(since == 0) < _SPARSE or (self.open and shortest_repeat(self.given)):
            return False
        return not any(_repeats(self.data.values[:, 0], period, [], 0.9) for period in periods)

    def _for_intermittent(self) -> None:
        self.intermittent, x = True, self.given.wrap(self.given.values)
        self.reasons = [
            f"{np.mean(self.values == 0):.0%} of the values are zero, with no season to explain "
            "them, so the demand is intermittent. Croston's method gives its rate, and simple "
            "smoothing follows a rate that fades."
        ]
        self.members.append(fit_croston(x, debiased=True))
        with suppress(TslabError):
            self.members.append(fit_ets(x))

    def _for_most(self) -> None:
        n, period = len(self.values), self.period
        arima: Method = partial(auto_arima, period=None if self.open else period, **_ORDERS)
        if self.regressors is not None:
            self._regress(self.regressors, arima)
        if not self.members:
            self._add("ARIMA", arima, self.removed)
        if any(getattr(fit, "is_exact", False) for fit in self.members):
            self.exact = True
            self.reasons.append("The pattern is exact, so there is nothing to combine.")
            return
        if n < FEWEST:
            self.reasons.append(f"With {n} values, no trend or smoothing can be estimated.")
            self._add("The naive method", fit_naive, ())
            return
        if self.values.min() <= 0 and self.regressors is None:
            self.reasons.append("Multiplicative models are passed over: x is not always positive.")
        if n < _TESTABLE and self.longest == 1 and self.members:
            self.reasons.append(
                f"ETS is passed over: {n} values are too few to follow a changing slope, and with "
                "no season Theta does the rest."
            )
        else:
            self._add("ETS", partial(auto_ets, period=period), self.removed)
        seasons = self.removed
        if period > 1:  # ETS and ARIMA judge the season for themselves
            seasons = (period,) * _repeats(self.data.values[:, 0], period, [])
            self.reasons.append(
                f"Theta {'uses' if seasons else 'leaves out'} the season of "
                f"{period}: the cycles {'' if seasons else 'do not '}help to predict each other."
            )
        self._add("Theta", partial(fit_theta, period=1, optimised=True), seasons, factors=True)
        self._add_walk(seasons)
        self.reasons.append("The forecast is the members' median, which no one of them can sway.")

    def _add_walk(self, seasons: tuple[int, ...]) -> None:
        n, lag = len(self.values), max(seasons, default=1)
        if n >= _TESTABLE and self.members and _is_stationary(self.members[0]):
            self.reasons.append("The naive method is passed over: x needs no differencing.")
            return
        if lag > _LONGEST_MODELLED and (lag > checks.MAX_ORDER or n < self.data.n):
            lag = 1  # to forecast through a gap it would need as many states
        walk = partial(fit_naive, period=lag, drift=True)
        if self._add("The naive method", walk, seasons if lag == 1 else ()):
            self.trend = self.members[-1].estimates["drift"] / lag

    def _add(self, name: str, method: Method, seasons: tuple[int, ...], **options: Any) -> bool:
        """Fit a member, after taking out any regression and these seasons."""
        try:
            if seasons or self.regressors is not None:
                options |= {"exog": self.regressors, "beta": self.beta}
                fit: Fit = fit_adjusted(self.data, method, seasons, **options)
            else:
                fit = method(self.given.wrap(self.given.values))
        except (ValueError, ArithmeticError) as error:
            self.reasons.append(f"{name} is passed over: {error}")
            return False
        self.members.append(fit)
        return True

    def _regress(self, regressors: Regressors, arima: Any) -> None:
        """Find the regressors' effects, which the other members take as known."""
        self.reasons.append(
            "The regressors' effects come from a regression with ARIMA errors. The other members "
            "forecast what it leaves."
        )
        if not self.removed:
            with suppress(TslabError):
                self.members.append(arima(self.given.wrap(self.given.values), exog=self.exog))
                self.beta = self.members[0].beta
                return
        both = np.c_[regressors.values, self.data.values]
        before = np.nanvar(both, axis=0)
        if self.removed:  # from both sides, or a season would pass for a regressor's effect
            both -= np.transpose([split_seasons(v, self.removed)[1].sum(axis=1) for v in both.T])
        seen = both[np.isfinite(both[:, -1])]
        kept = np.flatnonzero(seen.var(axis=0)[:-1] > 0.01 * before[:-1]).tolist()
        while kept and (j := first_dependent((seen - seen.mean(axis=0))[:, kept])) is not None:
            del kept[j]
        self.beta = np.zeros((regressors.m, 1))
        try:
            if kept:
                self.beta[kept] = arima(both[:, -1], exog=both[:, kept]).beta
        except TslabError:
            kept = []
        if lost := [repr(k) for j, k in enumerate(regressor_labels(regressors)) if j not in kept]:
            self.reasons.append(
                f"The data cannot tell the effect of {', '.join(lost)} from the rest, so it is "
                "taken as zero. Future values there change nothing."
            )


def _is_stationary(fit: Fit) -> bool:
    """Whether it is an ARIMA fit with no difference, and no season taken out before."""
    return getattr(fit.model, "difference_lags", None) == ()


def _implied(data: Data) -> list[int]:
    """The season of the dates, and the next one up: a week of hours, or a year of days."""
    if (period := data.implied_period) is None or data.calendar is None:
        return []
    times = data.times
    if period > 2 and data.n > period and isinstance(times, pd.DatetimeIndex | pd.PeriodIndex):
        clock = times.to_timestamp() if isinstance(times, pd.PeriodIndex) else times
        days = (clock[period:] - clock[:-period]).median() / pd.Timedelta(days=1)
        if days == 1:
            return [period, period * clock.day_of_week.nunique()]
        if days == 7 and data.n > 104 * period:
            return [period, round(period * 365.25 / 7)]
    return [period]


def _repeats(x: np.ndarray, period: int, shorter: list[int], share: float = 1.0) -> bool:
    """Whether the other cycles' mean predicts each value, leaving under `share` of the variance."""
    if shorter:
        x = x - split_seasons(x, shorter)[1].sum(axis=1)
    x = x - pd.Series(x).rolling(period, 1, center=True).mean().to_numpy()
    seen = np.flatnonzero(np.isfinite(x))
    x, season = x[seen], seen % period
    others = np.bincount(season)[season] - 1
    predicted = (np.bincount(season, x)[season] - x) / np.maximum(others, 1)
    return bool(np.sum((x - predicted) ** 2) < share * np.sum(x**2))

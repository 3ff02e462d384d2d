"""`auto_forecast`: combine the methods that suit a series, and say what was done."""

from dataclasses import replace
from typing import Any

from tslab.base import display
from tslab.core.data import Data
from tslab.core.errors import collected_warnings
from tslab.core.reading import read
from tslab.workflow.forecasting.combination import CombinedFit
from tslab.workflow.forecasting.intervals import AutoCombination
from tslab.workflow.forecasting.members import Choice
from tslab.workflow.forecasting.seasons import read_periods


def auto_forecast(x: Any, period: Any = None, *, exog: Any = None) -> "AutoForecastFit":
    """Fit the methods that suit a series and combine them, with intervals made to hold.

    Most series get the median of ARIMA, ETS, Theta and the naive method with drift. Several
    seasons, or a long one, are first taken out by MSTL. Intermittent demand gets Croston's method.
    What does not suit is passed over with a reason, so any series with a value gets a forecast.

    The intervals are wider than any one model's, since they allow for its estimates and for the
    model being wrong. The page on forecasting in the docs gives the rule and its record.

    Parameters
    ----------
    x
        One series, which may have gaps.
    period
        The length of the season, a tuple of several, or 1 for none. By default the dates imply
        them: also the week for hours and the year for days, if the series shows them.
    exog
        Regressors, a row for each observation. `forecast` then needs their future values.

    Returns
    -------
    AutoForecastFit
        What `combine` gives, with `members`, and `reasons` added.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.auto_forecast(ts.datasets.load("airline"))
    >>> len(fit.members), fit.forecast(2).mean.round(-1).tolist()
    (4, [450.0, 420.0])

    References
    ----------
    Petropoulos and Svetunkov (2020), A simple combination of univariate models, International
    Journal of Forecasting 36.
    """
    data = read(x, gaps="keep", scalar=True)
    return _choose(data, None if period is None else read_periods(period, "period", least=1), exog)


def _choose(data: Data, periods: tuple[int, ...] | None, exog: Any) -> "AutoForecastFit":
    with collected_warnings():  # a member that stopped early says so in the notes
        choice = Choice(data, periods, exog)
    model, reasons = AutoCombination.chosen(choice)
    return AutoForecastFit.of(choice.members, model, reasons=(*choice.reasons, *reasons))


class AutoForecastFit(CombinedFit):
    """What `auto_forecast` returns: a combination, and how its members were chosen.

    Attributes
    ----------
    reasons
        A sentence for each choice, in the order in which they were made.
    """

    reasons: tuple[str, ...]

    def to_summary(self) -> display.Summary:
        shown = super().to_summary()
        return replace(shown, lines=[*self.reasons, *shown.lines])

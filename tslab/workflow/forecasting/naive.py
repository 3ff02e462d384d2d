"""The naive forecasts as fits: a random walk, in each season if there is one."""

import math
from typing import Any

import numpy as np

from tslab.arima.model import ARIMA, SARIMA
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError
from tslab.core.reading import read
from tslab.statespace.kalman.interpolation import FitWithGaps


def fit_naive(x: Any, period: int | None = None, *, drift: bool = False) -> "NaiveFit":
    """Forecast by the last value, or by the last of the same season: the methods to beat.

    xₜ = xₜ₋ₛ + c + Zₜ, with s the period and c zero unless there is a `drift`. The drift is the
    mean change, so without a season it continues the line from the first value to the last. The
    estimates are those of maximum likelihood, in closed form.

    Parameters
    ----------
    x
        One series, which may have gaps.
    period
        The length of the season. Without one the forecast is the last value, whatever the dates.
    drift
        Whether to add the mean change.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.fit_naive([3, 5, 4, 9], drift=True).forecast(2).mean.tolist()
    [11.0, 13.0]
    >>> ts.fit_naive([3, 5, 4, 9], 2).forecast(3).mean.tolist()
    [4.0, 9.0, 4.0]

    References
    ----------
    Hyndman and Athanasopoulos (2021), Forecasting: Principles and Practice, section 5.2.
    """
    data = read(x, gaps="keep", scalar=True)
    lag = 1 if period is None else checks.count(period, "period", least=1, most=checks.MAX_ORDER)
    return _estimate(data.arranged(lag if lag > 1 else None), lag, checks.flag(drift, "drift"))


def _estimate(data: Data, lag: int, drift: bool) -> "NaiveFit":
    x = data.values[:, 0]
    seen = np.flatnonzero(np.isfinite(x))
    seen = seen[np.argsort(seen % lag, kind="stable")]
    paired = np.diff(seen % lag) == 0
    # A change across a gap spans several steps, and has that many times the variance.
    changes, spans = np.diff(x[seen])[paired], np.diff(seen)[paired] / lag
    if (n := len(changes)) < 1 + drift:
        season = f" with a season of {lag}" * (lag > 1)
        raise DataError(
            f"The naive method{season}{' and a drift' * drift} needs at least {lag + 1 + drift} "
            f"values in a row, but x has {len(seen)} in all."
        )
    slope = changes.sum() / spans.sum() if drift else 0.0
    squares = float(((changes - slope * spans) ** 2 / spans).mean())
    # A variance must be positive, so an exact pattern gets that of rounding error.
    least = max((1e-13 * np.abs(x[seen]).max()) ** 2, 1e-280)
    sigma2 = max(squares, least)
    loglik = -(n * math.log(2 * math.pi * sigma2) + np.log(spans).sum() + n * squares / sigma2) / 2
    model: SARIMA = ARIMA(sigma2=sigma2, d=1, mean=slope)
    if lag > 1:
        model = SARIMA(sigma2=sigma2, D=1, period=lag, mean=slope)
    return NaiveFit(
        data,
        model,
        True,
        estimates={"drift": float(slope), "sigma2": sigma2} if drift else {"sigma2": sigma2},
        covariance=np.diag([*[sigma2 / spans.sum()] * drift, 2 * sigma2 * (sigma2 / n)]),
        maximum=(float(loglik), n),
        exact=bool(squares <= least),
    )


class NaiveFit(FitWithGaps):
    """What `fit_naive` returns: a `Fit` whose model is an ARIMA one."""

    model: SARIMA
    _exact: bool

    def title(self) -> str:
        name = f"Seasonal naive[{self.model.period}]" if self.model.period else "Naive"
        return name + " with drift" * ("drift" in self.estimates)

    def refit(self, data: Data, exog: Data | None) -> "NaiveFit":
        return _estimate(data, self.model.period or 1, "drift" in self.estimates)

    def find_notes(self) -> list[str]:
        note = (
            "The series follows this rule exactly, so the intervals have no width, and sigma2 "
            "and the likelihood mean nothing."
        )
        return [note] * self._exact

"""`mstl`: a decomposition with several seasons, and the forecasts that follow from it."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab import drawing
from tslab.base import box_cox, display
from tslab.base.fitting.fit import Fit
from tslab.base.forecasting.forecast import Forecast
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read, require_variation
from tslab.ets.auto import auto_ets
from tslab.series.mstl import split_seasons
from tslab.workflow.forecasting.adjusted import fit_adjusted

_MOST_SEASONS = 6


def mstl(x: Any, periods: Any, *, boxcox: float | None = None) -> "Seasons":
    """Split a series with several seasons, or one long one, and forecast it.

    xₜ = trend + a season for each period + remainder. STL estimates each season in turn from x
    less the others, shortest first, and goes round twice. The seasonal windows are 11, 15, 19, ...
    cycles, as in R's `mstl`.

    Parameters
    ----------
    x
        One series, with two cycles of its longest season. A gap leaves NaN in the remainder.
    periods
        The lengths of the seasons, such as (24, 168) for the day and the week of hourly values.
    boxcox
        The power of a Box-Cox transformation: 0 for seasons that multiply. The parts are on that
        scale, and forecasts undo it.

    Examples
    --------
    >>> import tslab as ts
    >>> parts = ts.mstl(ts.datasets.load("power_demand"), (48, 336))
    >>> parts.seasonal.std().round(-2).to_dict()
    {48: 4800.0, 336: 2700.0}
    >>> ahead = parts.forecast(336)

    References
    ----------
    Bandara, Hyndman and Bergmeir (2021), MSTL: a seasonal-trend decomposition algorithm for time
    series with multiple seasonal patterns, arXiv:2107.13462.
    """
    data, periods = read(x, gaps="keep", scalar=True), read_periods(periods, "periods", least=2)
    boxcox = None if boxcox is None else checks.real(boxcox, "boxcox")
    data = data.arranged(min(periods))
    if (n := int(np.isfinite(data.values).sum())) < 2 * (longest := max(periods)):
        raise DataError(
            f"mstl needs at least two full seasons to tell the season from the trend: "
            f"{2 * longest:,} values at period {longest:,}, but x has {n:,}."
        )
    require_variation(data)
    return Seasons(data, periods, boxcox)


def read_periods(periods: Any, name: str, *, least: int) -> tuple[int, ...]:
    """One whole number or several, all different."""
    given = np.atleast_1d(np.asarray(periods, dtype=object)).tolist()
    checks.count(len(given), f"The length of {name}", least=1, most=_MOST_SEASONS)
    found = tuple(checks.count(each, name, least=least) for each in given)
    if len(set(found)) < len(found):
        raise ModelError(f"{name} must all differ, but they are {found}.")
    return found


def as_fit(result: Any) -> Any:
    """What `mstl` returns stands for its fit, wherever one is wanted."""
    return result.fit if isinstance(result, Seasons) else result


class Seasons(Frozen, display.Shown):
    """What `mstl` returns. Each part is as long as x.

    Attributes
    ----------
    periods
        The lengths of the seasons, in the order given.
    """

    periods: tuple[int, ...]
    _data: Data
    _boxcox: float | None
    _table: np.ndarray  # the series, the trend, each season and the remainder, in the user's rows

    def __init__(self, data: Data, periods: tuple[int, ...], boxcox: float | None) -> None:
        x = box_cox.forward(data, boxcox).values[:, 0]
        trend, seasons = split_seasons(x, periods)
        table = data.at_given(np.c_[x, trend, seasons, x - trend - seasons.sum(axis=1)])
        self.freeze(periods=periods, _data=data, _boxcox=boxcox, _table=table)

    def _wrap(self, values: np.ndarray) -> Any:
        return self._data.given().wrap(values[:, None].copy())

    @property
    def trend(self) -> Any:
        """The part that is slower than the longest season."""
        return self._wrap(self._table[:, 1])

    @property
    def seasonal(self) -> Any:
        """The seasons: a column for each, labelled by its period if x was pandas."""
        values, index = self._table[:, 2:-1].copy(), self._data.index
        return values if index is None else pd.DataFrame(values, index, list(self.periods))

    @property
    def remainder(self) -> Any:
        """What the trend and the seasons leave."""
        return self._wrap(self._table[:, -1])

    @property
    def adjusted(self) -> Any:
        """The series without its seasons."""
        return self._wrap(self._table[:, 1] + self._table[:, -1])

    @cached_property
    def fit(self) -> Fit:
        """The `Fit` behind `forecast`, with the model that `auto_ets` chooses for `adjusted`."""
        return fit_adjusted(self._data, auto_ets, self.periods, boxcox=self._boxcox)

    def forecast(self, steps: int, *, uncertainty: str | None = None, rng: Any = None) -> Forecast:
        """Forecast `adjusted`, and add the last cycle of each season. See `Fit.forecast`."""
        return self.fit.forecast(steps, uncertainty=uncertainty, rng=rng)

    def to_frame(self) -> pd.DataFrame:
        """The series and its parts side by side."""
        names = ["observed", "trend", *(f"seasonal {p}" for p in self.periods), "remainder"]
        return pd.DataFrame(self._table, self._data.index, names, copy=True)

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the series with its trend, each season and the remainder, above each other."""
        parts = self.to_frame().drop(columns="trend")
        rows = parts.shape[1]
        panels = drawing.grid(ax, rows, 1, figsize=(8, 0.7 + 1.4 * rows), sharex=True)[:, 0]
        for panel, (name, part) in zip(panels, parts.items(), strict=True):
            times = drawing.time_axis(panel, self._data.given().times)
            colour = drawing.INK if name == "observed" else drawing.BLUE
            drawing.line(panel, times, part.to_numpy(), color=colour, linewidth=0.7)
            drawing.label(panel, y=str(name), x=None if name == "remainder" else "")
        drawing.line(panels[0], times, self._table[:, 1], color=drawing.ORANGE, linewidth=1.6)
        drawing.label(panels[0], title=self._title, y="series and trend")
        return panels

    @property
    def _title(self) -> str:
        scale = "" if self._boxcox is None else f", after Box-Cox with power {self._boxcox:.4g}"
        listed = ", ".join(map(str, self.periods))
        return f"MSTL, period{'s' * (len(self.periods) > 1)} {listed}{scale}"

    def to_summary(self) -> display.Summary:
        parts = self.to_frame()
        figures = parts.agg(["min", "max"]).T.assign(sd=parts.std(ddof=0))
        scale = figures.iloc[0, 1] - figures.iloc[0, 0]
        rows = [
            [str(name), *(display.number(display.denoise(value, scale)) for value in row)]
            for name, row in figures.iterrows()
        ]
        lines = [f"observed = {' + '.join(parts.columns[1:])}", *self._data.arrangement_notes]
        return display.Summary(self._title, ["", "lowest", "highest", "std. dev."], rows, lines)

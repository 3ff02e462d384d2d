"""A series split into trend, season and remainder, and the classical way to do it."""

from typing import Any

import numpy as np
import pandas as pd

from tslab import drawing
from tslab.base import display
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.data import Data, scatter
from tslab.core.errors import DataError
from tslab.core.reading import read, require_variation
from tslab.series.smoothing import moving_average

_PARTS = ("observed", "trend", "seasonal", "remainder")
_FILLING_ROUNDS = 6


class Decomposition(Frozen, display.Shown):
    """xₜ = trend + seasonal + remainder, or their product. Each part is as long as x.

    Attributes
    ----------
    period
        The length of the season.
    kind
        `"additive"` or `"multiplicative"`.
    """

    period: int
    kind: str
    _data: Data
    _title: str
    _trend: np.ndarray
    _seasonal: np.ndarray
    _weights: np.ndarray | None

    def __init__(
        self,
        title: str,
        data: Data,
        period: int,
        trend: np.ndarray,
        seasonal: np.ndarray,
        *,
        kind: str = "additive",
        weights: np.ndarray | None = None,
    ) -> None:
        arranged = data.arranged(period)
        self.freeze(_title=title, _data=data, period=period, kind=kind)
        self.freeze(_trend=arranged.at_given(trend), _seasonal=arranged.at_given(seasonal))
        self.freeze(_weights=None if weights is None else arranged.at_given(weights))

    def _parts(self) -> dict[str, np.ndarray]:
        x = self._data.values
        remainder = _without(_without(x, self._trend, self.kind), self._seasonal, self.kind)
        return dict(zip(_PARTS, (x, self._trend, self._seasonal, remainder), strict=True))

    @property
    def trend(self) -> Any:
        """The slow part. The classical one is NaN for half a season at each end."""
        return self._data.wrap(self._trend.copy())

    @property
    def seasonal(self) -> Any:
        """The part that repeats: effects around 0, or factors around 1."""
        return self._data.wrap(self._seasonal.copy())

    @property
    def remainder(self) -> Any:
        """What the trend and the season leave. It need not be white noise."""
        return self._data.wrap(self._parts()["remainder"])

    @property
    def adjusted(self) -> Any:
        """The seasonally adjusted series: x without its seasonal part."""
        return self._data.wrap(_without(self._data.values, self._seasonal, self.kind))

    @property
    def weights(self) -> Any:
        """How much each value counted. Robust STL takes an outlier's towards 0; else all are 1."""
        ones = np.ones_like(self._trend)
        return self._data.wrap(ones if self._weights is None else self._weights.copy())

    def to_frame(self) -> pd.DataFrame:
        """The series and its parts side by side: under the part's name, if there are several."""
        data, parts = self._data, self._parts()
        names = pd.MultiIndex.from_product([_PARTS, data.labels]) if data.m > 1 else list(_PARTS)
        return pd.DataFrame(np.hstack(list(parts.values())), index=data.index, columns=names)

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the series with its trend, the seasonal part and the remainder, above each other.

        Values that robust STL gave under a tenth of the full weight are marked. Several series
        get a column of panels each.
        """
        data, parts = self._data, self._parts()
        panels = drawing.grid(ax, 3, data.m, figsize=(max(8, 3 * data.m), 5.2), sharex=True)
        for j, column in enumerate(panels.T):
            for panel, name in zip(column, ("observed", "seasonal", "remainder"), strict=True):
                times = drawing.time_axis(panel, data.times)
                colour = drawing.INK if name == "observed" else drawing.BLUE
                drawing.line(panel, times, parts[name][:, j], color=colour, linewidth=1)
                drawing.label(panel, y=name, x=None if name == "remainder" else "")
                if name != "observed":
                    # From end to end, which also lines up a remainder that stops short.
                    neutral = [float(self.kind == "multiplicative")] * 2
                    panel.plot(times[[0, -1]], neutral, color=drawing.GREY, lw=0.8, zorder=1.5)
            drawing.line(column[0], times, self._trend[:, j], color=drawing.ORANGE, linewidth=1.6)
            if self._weights is not None:
                low = self._weights[:, j] < 0.1
                remainder = parts["remainder"][low, j]
                drawing.points(column[2], times[low], remainder, color=drawing.ORANGE)
            title = self._title if data.m == 1 else data.labels[j]
            drawing.label(column[0], title=title, y="series and trend")
        return panels[:, 0] if data.m == 1 else panels

    def to_summary(self) -> display.Summary:
        data, rows = self._data, []
        for j, label in enumerate(data.labels):
            for name, values in self._parts().items():
                part = values[:, j]
                in_units = self.kind == "additive" or name in _PARTS[:2]
                scale = np.ptp(data.values[:, j]) if in_units else 1
                figures = (np.nanmin(part), np.nanmax(part), np.nanstd(part))
                cells = [display.number(display.denoise(value, scale)) for value in figures]
                rows.append([name if data.m == 1 else f"{label}: {name}", *cells])
        sign = " + " if self.kind == "additive" else " × "
        lines = [
            f"observed = {sign.join(_PARTS[1:])}",
            *data.arranged(self.period).arrangement_notes,
        ]
        return display.Summary(self._title, ["", "lowest", "highest", "std. dev."], rows, lines)


def decompose(x: Any, period: int | None = None, *, kind: str = "additive") -> Decomposition:
    """Split a series into trend, season and remainder by moving averages.

    The trend is the centred mean of one whole season. The seasonal part is each season's mean
    once the trend is out, centred on 0 or 1, and is the same in every cycle. `stl` lets it
    change, reaches the ends of the series, and can resist outliers.

    Parameters
    ----------
    x
        At least two seasons, with no gaps but holidays. Several columns are split one by one.
    period
        The length of the season, by default the one that the dates imply.
    kind
        `"additive"`, or `"multiplicative"` for a positive series whose swings grow with it.

    Examples
    --------
    >>> import tslab as ts
    >>> parts = ts.decompose(ts.datasets.load("airline"), kind="multiplicative")
    >>> parts.seasonal.iloc[:3].round(3).tolist()
    [0.91, 0.884, 1.007]
    """
    kind = checks.choice(kind, "kind", ("additive", "multiplicative"))
    data, period = read_seasonal(x, period, "decompose")
    if kind == "multiplicative" and (data.values <= 0).any():
        row, column = np.argwhere(data.values <= 0)[0]
        raise DataError(
            f"A multiplicative decomposition needs positive values, but x is "
            f"{display.number(data.values[row, column])} at {data.where(row, column)}. "
            "Use kind='additive'."
        )
    x = in_season(data, period, logs=kind == "multiplicative")
    trend = moving_average(x, period).reshape(x.shape)
    seasonal = season_means(_without(x, trend, kind), period)
    seasonal = _without(seasonal, seasonal[:period].mean(axis=0), kind)
    title = f"Classical {kind} decomposition, period {period}"
    return Decomposition(title, data, period, trend, seasonal, kind=kind)


def read_seasonal(x: Any, period: Any, purpose: str) -> tuple[Data, int]:
    """Check a series that is to be decomposed, and find its period."""
    data = read(x)
    period = data.season(period, purpose)
    if data.n < 2 * period:
        raise DataError(
            f"{purpose} needs at least two full seasons to tell the season from the trend: "
            f"{2 * period:,} points at period {period:,}, but x has {data.n:,}."
        )
    require_variation(data)
    return data, period


def in_season(data: Data, period: int, *, logs: bool = False) -> np.ndarray:
    """The values with a row for each holiday too, filled in from its neighbours and its season."""
    x = data.arranged(period).values
    if not (absent := np.isnan(x[:, 0])).any():
        return x
    y, t, season = np.log(x) if logs else x, np.arange(len(x)), np.zeros(x.shape)
    for _ in range(_FILLING_ROUNDS):
        adjusted = np.array([np.interp(t, t[~absent], v[~absent]) for v in (y - season).T]).T
        filled = adjusted + season
        local = pd.DataFrame(adjusted).rolling(period, 1, center=True).mean().to_numpy()
        season = np.nan_to_num(season_means(y - local, period))
    return np.where(absent[:, None], np.exp(filled) if logs else filled, x)


def season_means(values: np.ndarray, period: int) -> np.ndarray:
    """Each value replaced by the mean of its season, passing over NaN."""
    seasons = np.arange(len(values)) % period
    return scatter(values, seasons)[seasons]


def _without(values: np.ndarray, part: np.ndarray, kind: str) -> np.ndarray:
    return values - part if kind == "additive" else values / part

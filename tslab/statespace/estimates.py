"""Estimates of hidden quantities over time, with their bands."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tslab.core import checks, dates, display
from tslab.core.data import Data
from tslab.core.value import Frozen

_ROWS_SHOWN = 8


class Estimates(Frozen, display.Shown):
    """The means and variances of some hidden quantities, such as states, at each time.

    `estimates["level"]` or `estimates[0]` picks one, whose attributes are then single series.
    A quantity about which the data say nothing has the mean NaN and the variance `inf`. The
    uncertainty is that given the model: its parameters are taken as known.

    Attributes
    ----------
    names
        The quantities, in the order of the columns.

    Examples
    --------
    >>> import tslab as ts
    >>> level = ts.kalman_smoother([1.0, 2.0, 6.0], ts.local_level(1, 2)).states["level"]
    >>> level.mean.round(2).tolist(), level.stderr.round(2).tolist()
    ([2.24, 2.86, 3.9], [1.02, 0.93, 1.02])
    """

    names: tuple[str, ...]
    _title: str
    _mean: np.ndarray
    _cov: np.ndarray
    _times: pd.Index
    _index: pd.Index  # the times as the user wrote them
    _columns: Sequence[Any]  # and the names
    _pandas: bool
    _single: bool
    _observed: dict[str, np.ndarray]  # series to draw under the quantities that follow them

    def __init__(
        self,
        title: str,
        names: Sequence[str],
        moments: tuple[np.ndarray, np.ndarray],
        data: Data,
        *,
        ahead: bool = False,
        single: bool = False,
        observed: dict[str, np.ndarray] | None = None,
    ) -> None:
        mean, cov = moments if ahead else map(data.at_given, moments)
        times = data.times_after(len(mean)) if ahead else data.given().times
        observed = {name: data.at_given(values) for name, values in (observed or {}).items()}
        index = times if ahead or data.index is None else data.index
        self._set(_title=title, names=tuple(names), _mean=mean, _cov=cov, _times=times)
        self._set(_index=index, _columns=self.names, _pandas=data.index is not None)
        self._set(_single=single, _observed=observed)

    def __getitem__(self, key: str | int) -> "Estimates":
        if isinstance(key, int | np.integer):
            size = len(self.names)
            key = self.names[checks.count(key, "The position", least=-size, most=size - 1)]
        j = self.names.index(checks.choice(key, "The name", self.names))
        one = object.__new__(type(self))
        one._set(**vars(self))
        one._set(names=(key,), _columns=[self._columns[j]], _single=True)
        one._set(_mean=self._mean[:, j : j + 1], _cov=self._cov[:, j : j + 1, j : j + 1])
        return one

    def __iter__(self) -> Any:
        return iter(self.names)

    def _wrap(self, values: np.ndarray) -> Any:
        if not self._pandas:
            return values[:, 0] if self._single else values
        if self._single:
            return pd.Series(values[:, 0], index=self._index, name=self._columns[0], copy=True)
        return pd.DataFrame(values, index=self._index, columns=pd.Index(self._columns), copy=True)

    def _deviations(self) -> np.ndarray:
        return np.sqrt(self._cov.diagonal(axis1=1, axis2=2))

    # A subclass may give these three in other units.

    def _spread(self) -> np.ndarray:
        return self._deviations()

    def _center(self) -> np.ndarray:
        return self._mean

    def _bounds(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        reach = special.ndtri((1 + checks.probability(level)) / 2) * self._deviations()
        return self._mean - reach, self._mean + reach

    @property
    def mean(self) -> Any:
        """The estimates, with a column for each quantity."""
        return self._wrap(self._center())

    @property
    def stderr(self) -> Any:
        """Their standard errors."""
        return self._wrap(self._spread())

    @property
    def cov(self) -> np.ndarray:
        """The covariance matrix of their errors at each time."""
        return self._cov

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The lower and upper ends of an interval, for each time on its own."""
        lower, upper = self._bounds(level)
        return self._wrap(lower), self._wrap(upper)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A table of mean, stderr, lower and upper: under each name if there are several."""
        parts = np.stack([self._center(), self._spread(), *self._bounds(level)], axis=2)
        columns = pd.Index(["mean", "stderr", "lower", "upper"])
        if not self._single:
            columns = pd.MultiIndex.from_product([self.names, columns])
        return pd.DataFrame(parts.reshape(len(parts), -1), index=self._index, columns=columns)

    def plot(
        self,
        *,
        ax: Any = None,
        level: float = 0.95,
        label: str | None = None,
        color: str | None = None,
    ) -> Any:
        """Draw each quantity in a panel of its own, with its band.

        To compare estimates on the same axes, give each a `label` for the legend and a `color`.
        """
        from tslab.core import drawing

        (lower, upper), center = self._bounds(level), self._center()
        panels, color = drawing.stack(ax, len(self.names)), color or drawing.BLUE
        named = {} if label is None else {"label": drawing.literal(label)}
        for j, (name, panel) in enumerate(zip(self.names, panels, strict=True)):
            x = drawing.time_axis(panel, self._times)
            drawing.band(panel, x, lower[:, j], upper[:, j], color=color)
            drawing.line(panel, x, center[:, j], color=color, **named)
            if name in self._observed:
                drawing.points(panel, x, self._observed[name], color=drawing.INK, markersize=2.5)
            drawing.label(panel, y=name, x=None if j == len(panels) - 1 else "")
        if named:
            drawing.legend_row(panels[0])
        else:
            drawing.label(panels[0], title=f"{self._title}, with a {100 * level:.6g}% band")
        return panels[0] if len(panels) == 1 else panels

    def _rows(self) -> Sequence[int]:
        return range(len(self._mean))

    def _summary(self) -> display.Summary:
        times, center, spread = list(self._rows()), self._center(), self._spread()
        if len(times) > _ROWS_SHOWN:
            times = [*times[:3], -1, *times[-3:]]
        names = self.names[:_ROWS_SHOWN]
        sizes = np.abs(np.nan_to_num(center)).max(axis=0)
        rows = [
            [dates.describe(self._times[t])]
            + [_cell(center[t, j], spread[t, j], sizes[j]) for j in range(len(names))]
            if t >= 0
            else ["..."] * (1 + len(names))
            for t in times
        ]
        more = len(self.names) - len(names)
        lines = [f"{more} more are not shown."] if more else [] if rows else ["There are none."]
        return display.Summary(f"{self._title} ± standard error", ["", *names], rows, lines)


def _cell(mean: float, spread: float, size: float) -> str:
    if np.isnan(mean):
        return "unknown"
    mean, spread = display.denoise(mean, size), display.denoise(spread, 1e-3 * size)
    return f"{display.number(mean)} ± {display.number(spread, 3)}"

"""Estimates of hidden quantities over time, with their bands."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tslab.base import display
from tslab.base.immutable import Frozen
from tslab.core import checks, dates
from tslab.core.data import Data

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

    _internal = "deviations means shown_rows to_bounds to_mean to_stderr"

    names: tuple[str, ...]
    _title: str
    means: np.ndarray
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
        self.freeze(_title=title, names=tuple(names), means=mean, _cov=cov, _times=times)
        self.freeze(_index=index, _columns=self.names, _pandas=data.index is not None)
        self.freeze(_single=single, _observed=observed)

    def __getitem__(self, key: str | int) -> "Estimates":
        if isinstance(key, int | np.integer):
            size = len(self.names)
            key = self.names[checks.count(key, "The position", least=-size, most=size - 1)]
        j = self.names.index(checks.choice(key, "The name", self.names))
        one = object.__new__(type(self))
        one.freeze(**vars(self))
        one.freeze(names=(key,), _columns=[self._columns[j]], _single=True)
        one.freeze(means=self.means[:, j : j + 1], _cov=self._cov[:, j : j + 1, j : j + 1])
        return one

    def __iter__(self) -> Any:
        return iter(self.names)

    def _wrap(self, values: np.ndarray) -> Any:
        if not self._pandas:
            return values[:, 0] if self._single else values
        if self._single:
            return pd.Series(values[:, 0], index=self._index, name=self._columns[0], copy=True)
        return pd.DataFrame(values, index=self._index, columns=pd.Index(self._columns), copy=True)

    def deviations(self) -> np.ndarray:
        return np.sqrt(self._cov.diagonal(axis1=1, axis2=2))

    # A subclass may give these three in other units.

    def to_stderr(self) -> np.ndarray:
        return self.deviations()

    def to_mean(self) -> np.ndarray:
        return self.means

    def to_bounds(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        reach = special.ndtri((1 + checks.probability(level)) / 2) * self.deviations()
        return self.means - reach, self.means + reach

    @property
    def mean(self) -> Any:
        """The estimates, with a column for each quantity."""
        return self._wrap(self.to_mean())

    @property
    def stderr(self) -> Any:
        """Their standard errors."""
        return self._wrap(self.to_stderr())

    @property
    def cov(self) -> np.ndarray:
        """The covariance matrix of their errors at each time."""
        return self._cov

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The lower and upper ends of an interval, for each time on its own."""
        lower, upper = self.to_bounds(level)
        return self._wrap(lower), self._wrap(upper)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A table of mean, stderr, lower and upper: under each name if there are several."""
        parts = np.stack([self.to_mean(), self.to_stderr(), *self.to_bounds(level)], axis=2)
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
        from tslab import drawing

        (lower, upper), center = self.to_bounds(level), self.to_mean()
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

    def shown_rows(self) -> Sequence[int]:
        return range(len(self.means))

    def to_summary(self) -> display.Summary:
        times, center, spread = list(self.shown_rows()), self.to_mean(), self.to_stderr()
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

"""The forecasts of a backtest, with their scores and their picture."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tslab import drawing
from tslab.base import display
from tslab.base.immutable import Frozen
from tslab.core import dates
from tslab.core.data import Data
from tslab.core.errors import DataError
from tslab.workflow.diebold_mariano import equal_losses


class Backtest(Frozen, display.Shown):
    """What `backtest` returns. Its methods are "model" or your own, "naive" and "seasonal naive".

    With several series, each table has a level "series" after "method".

    Attributes
    ----------
    failures
        At how many origins a method failed. The `forecasts` of all yours are NaN there.
    """

    failures: int
    _data: Data
    _ends: np.ndarray
    _own: int  # how many of the methods are the user's, which come first
    _methods: tuple[str, ...]
    _found: np.ndarray  # (origins, methods, 3, steps, m)
    _scales: np.ndarray  # (origins, m)
    _level: float

    def __init__(
        self,
        data: Data,
        ends: np.ndarray,
        own: tuple[str, ...],
        baselines: tuple[str, ...],
        found: np.ndarray,
        scales: np.ndarray,
        level: float,
        failures: int,
    ) -> None:
        self.freeze(_data=data, _ends=ends, _found=found, _scales=scales, _level=level)
        self.freeze(failures=failures, _own=len(own), _methods=(*own, *baselines))

    @property
    def forecasts(self) -> pd.DataFrame:
        """Every forecast by method, origin and horizon. The origin is the last time it saw."""
        data, (_, methods, _, steps, m) = self._data, self._found.shape
        times, horizons = data.times, np.arange(1, steps + 1)
        targets = np.add.outer(self._ends - 1, horizons).ravel()
        series = pd.Index(data.names or range(m), tupleize_cols=False)
        series = series if series.is_unique else pd.RangeIndex(m)
        levels = {"method": self._methods, **({"series": series} if m > 1 else {})}
        levels |= {"origin": times[self._ends - 1], "horizon": horizons}
        # from_product would sort the series' names, and pandas then warns at every look-up.
        codes = np.indices([len(level) for level in levels.values()]).reshape(len(levels), -1)
        index = pd.MultiIndex(list(levels.values()), list(codes), names=list(levels))
        center, lower, upper = self._found.transpose(2, 1, 4, 0, 3).reshape(3, -1)
        actual = np.tile(data.values[targets].T.ravel(), methods)
        columns = {"time": times[np.tile(targets, methods * m)], "actual": actual}
        columns |= {"forecast": center, "lower": lower, "upper": upper}
        return pd.DataFrame(columns, index=index, copy=True)

    @property
    def scores(self) -> pd.DataFrame:
        """By method and horizon: mae, rmse, mase, coverage, interval_score and msis."""
        return self._averages("horizon")

    @property
    def overall(self) -> pd.DataFrame:
        """The same, over all horizons."""
        return self._averages()

    def _averages(self, *by: str) -> pd.DataFrame:
        table, (_, methods, _, steps, m) = self.forecasts, self._found.shape
        error = (table["actual"] - table["forecast"]).abs()
        # A value that one method cannot forecast is scored for none, so that they stay comparable.
        scored = np.tile(error.notna().to_numpy().reshape(methods, -1).all(axis=0), methods)
        held = table["actual"].between(table["lower"], table["upper"]).astype(float)
        below, above = table["lower"] - table["actual"], table["actual"] - table["upper"]
        missed = np.maximum(np.maximum(below, above), 0)
        interval = table["upper"] - table["lower"] + 2 / (1 - self._level) * missed
        unit = np.tile(np.repeat(self._scales.T, steps), methods)
        parts = {
            "mae": error,
            "rmse": error**2,
            "mase": error / unit,
            "coverage": held.where(table["lower"].notna()),
            "interval_score": interval,
            "msis": interval / unit,
        }
        frame = pd.DataFrame({name: part.where(scored) for name, part in parts.items()})
        means = frame.groupby(level=["method", *["series"] * (m > 1), *by], sort=False).mean()
        return means.assign(rmse=np.sqrt(means["rmse"]))

    @property
    def comparison(self) -> pd.DataFrame:
        """`overall`, with a Diebold-Mariano test of each method against the one of lowest MAE.

        The loss is the mean absolute error from each origin. `statistic` and `pvalue` are NaN
        for the best method, and where the origins are too few for how far their forecasts overlap.
        """
        count, methods, _, steps, m = self._found.shape
        actual = self._data.values[np.add.outer(self._ends, np.arange(steps))]
        errors = np.abs(actual[:, None] - self._found[:, :, 0])
        scored = np.isfinite(errors).all(axis=1, keepdims=True)
        losses = np.where(scored, errors, 0).sum(axis=2) / np.where(
            scored.any(axis=2), scored.sum(axis=2), np.nan
        )
        stride = self._ends[1] - self._ends[0] if count > 1 else 1
        table, tests = self.overall, np.full((methods, m, 2), np.nan)
        best = np.nan_to_num(table["mae"].to_numpy().reshape(methods, m)).argmin(axis=0)
        for i, j in np.ndindex(methods, m):
            with suppress(DataError):
                test = equal_losses(losses[:, i, j] - losses[:, best[j], j], -(-steps // stride))
                tests[i, j] = test.statistic, test.pvalue
        return table.assign(statistic=tests[..., 0].ravel(), pvalue=tests[..., 1].ravel())

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the first method's forecasts over the series, and each method's MAE by horizon.

        Several series get a row of those two panels each.
        """
        _, methods, _, steps, m = self._found.shape
        panels = drawing.grid(ax, m, 2, width_ratios=(3, 2))
        maes = self.scores["mae"].to_numpy().reshape(methods, m, steps)
        for j, (paths, errors) in enumerate(panels):
            self._draw_paths(paths, j)
            _draw_errors(errors, self._methods, maes[:, j])
            if j < m - 1:
                drawing.label(paths, x="")
                drawing.label(errors, x="")
        drawing.legend_row(panels[0, 0])
        look: dict[str, Any] = {"borderaxespad": 0.1, "columnspacing": 0.8, "handlelength": 1}
        drawing.legend(panels[0, 1], loc="upper left", ncols=3 if self._own == 1 else 2, **look)
        return panels[0] if m == 1 else panels

    def _draw_paths(self, ax: Any, j: int) -> None:
        data, steps = self._data, self._found.shape[3]
        first = max(0, self._ends[0] - max(2 * steps, len(self._ends), 12))
        t = drawing.time_axis(ax, data.times[first:])
        drawing.line(ax, t, data.values[first:, j], color=drawing.INK, label="series", zorder=3)
        for i, (end, found) in enumerate(zip(self._ends - first, self._found, strict=True)):
            name = None if i else "forecasts" if self._own == 1 else self._methods[0]
            drawing.line(ax, t[end : end + steps], found[0, 0, :, j], alpha=0.45, label=name)
        drawing.label(ax, y=data.labels[j])

    def to_summary(self) -> display.Summary:
        count, methods, _, steps, m = self._found.shape
        several, rows, lines = self._own > 1, [], []
        overall = self.comparison.to_numpy().reshape(methods, m, -1)
        for j, label in enumerate(self._data.labels):
            prefix = f"{label}: " * (m > 1)
            named = zip(self._methods, overall[:, j], strict=True)
            rows += [[prefix + name, *_cells(scores)[: 5 + several]] for name, scores in named]
            if np.isnan(overall[:, j, 0]).any():
                lines.append(prefix + "No value after the origins could be scored.")
            elif several or methods == 1:
                lines.append(prefix + _ranking(self._methods, overall[:, j, 0], overall[:, j, -1]))
            else:
                lines.append(prefix + _verdict(self._methods, overall[:, j, 0]))
        if self.failures:
            lines.append(
                f"{'A' if several else 'The'} method failed at {self.failures:,} of the origins. "
                f"Every score is from the other {count - self.failures:,}."
            )
        first, last = (dates.describe(self._data.times[end - 1]) for end in self._ends[[0, -1]])
        span = f"{count} origins from {first} to {last}" if count > 1 else f"one origin, {first}"
        return display.Summary(
            f"Backtest, {'1 step' if steps == 1 else f'1 to {steps} steps'} ahead: {span}",
            ["", "MAE", "RMSE", "MASE", f"in {100 * self._level:g}% interval", "interval score"]
            + ["p against best"] * several,
            rows,
            lines,
        )


def _draw_errors(ax: Any, names: tuple[str, ...], maes: np.ndarray) -> None:
    for i, (name, mae) in enumerate(zip(names, maes, strict=True)):
        drawing.line(ax, np.arange(1, len(mae) + 1), mae, color=drawing.colour(i), label=name)
    drawing.whole_ticks(ax)
    drawing.label(ax, x="steps ahead", y="mean absolute error")
    ax.set_ylim(
        0, max(1.25, 1 + len(names) / 10 * (len(names) > 3)) * np.nan_to_num(maes).max() or 1
    )


def _cells(scores: np.ndarray) -> list[str]:
    """A series that never changes has no MASE."""
    shown = [*(display.number(score, 3) for score in scores[:3]), f"{scores[3]:.0%}"]
    shown.append(display.number(scores[4], 3))
    cells = [
        "none" if np.isnan(score) else cell for score, cell in zip(scores, shown, strict=False)
    ]
    return [*cells, "" if np.isnan(scores[-1]) else display.pvalue(scores[-1])]


def _ranking(names: tuple[str, ...], mae: np.ndarray, pvalues: np.ndarray) -> str:
    words = f"The lowest MAE is that of {names[mae.argmin()]}."
    if np.isnan(pvalues).all():
        return f"{words} A test needs errors that differ, and origins that span over two horizons."
    close = ", ".join(name for name, p in zip(names, pvalues, strict=True) if p >= 0.05)
    verdict = f"cannot tell it from {close}" if close else "finds the others worse"
    return f"{words} At 5%, the Diebold-Mariano test {verdict}."


def _verdict(names: tuple[str, ...], mae: np.ndarray) -> str:
    best = 1 + int(mae[1:].argmin())
    rival = names[best]
    if mae[best] == 0:
        return f"The {rival} forecast makes no errors."
    gain = 1 - mae[0] / mae[best]
    if abs(gain) < 0.005:
        return f"The model does no better than the {rival} forecast."
    size = "smaller" if gain > 0 else "larger"
    return f"The model's errors are {abs(gain):.0%} {size} than the {rival} forecast's."

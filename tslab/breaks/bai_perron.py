"""Bai and Perron's search for several breaks."""

import math
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tslab import drawing
from tslab._kernels.breaks import partition
from tslab.base import display
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.base.immutable import Frozen
from tslab.breaks.regression import Regression
from tslab.breaks.sup_f import sup_f
from tslab.core import checks, dates
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import first_dependent, require_points

_MOST_POINTS = 200_000  # the work grows with the square


def find_breaks(x: Any, *, exog: Any = None, max_breaks: int = 5, trim: float = 0.15) -> "Breaks":
    """Find the times at which the mean, or a regression, changes.

    xₜ = cⱼ + βⱼ′ exogₜ + noise in regime j. For each number m of breaks, dynamic programming finds
    the times with the least residual sum of squares. BIC then chooses m, with (k + 1)(m + 1)
    parameters for k coefficients a regime, as in R's strucchange.

    BIC and the test take the noise as uncorrelated. A trend, a season or a persistent series
    passes for breaks, and `notes` says when the residuals suggest it. Give time, the season or
    `x.shift(1)` as `exog` to allow for them.

    Parameters
    ----------
    x
        One series. Missing values are passed over. For more than one break, the time grows with
        the square of its length, and the limit is 200,000 points.
    exog
        Regressors, whose coefficients all change at a break, along with the constant.
    max_breaks
        The most to consider, if `trim` leaves room for so many.
    trim
        The shortest regime, as a share of the series.

    References
    ----------
    Bai and Perron (2003), Journal of Applied Econometrics 18, 1–22. Andrews (1993), Econometrica
    61, 821–856. Twin: `textbook.best_partition`.

    Examples
    --------
    >>> import tslab as ts
    >>> found = ts.find_breaks(ts.datasets.load("nile"))
    >>> found.positions.tolist(), round(found.test.statistic, 2)
    ([28], 75.93)
    """
    most = checks.count(max_breaks, "max_breaks", least=1, most=100)
    if not 0 < (trim := checks.real(trim, "trim")) <= 0.5:
        raise ModelError(f"trim must be a share of the series, above 0 and up to 0.5, not {trim}.")
    regression = Regression(x, exog, "find_breaks")
    n, k = regression.n, regression.k
    purpose = f"With trim={trim:g} and regimes of {k + 1} points or more, find_breaks"
    require_points(n, math.ceil((k + 1) / trim - 1e-9), purpose)
    shortest = max(int(n * trim + 1e-9), k + 1)
    most = min(most, n // shortest - 1)
    if most > 1 and n > _MOST_POINTS:
        raise DataError(
            f"x has {n:,} points, over the limit of {_MOST_POINTS:,} for several breaks. Average "
            "it over longer steps, or give max_breaks=1."
        )
    least = partition.least_squares(regression.table, shortest, most)
    splits = [_trace_back(regression, least[:m], shortest) for m in range(most + 1)]
    return Breaks(regression, splits, shortest)


def _trace_back(regression: Regression, least: np.ndarray, shortest: int) -> list[int]:
    """The ends of the regimes, from 0 to n, with a break for each row of `least`."""
    ends = [regression.n]
    for row in least[::-1]:
        last = ends[0] - shortest + 1
        ends.insert(0, int(np.argmin(row[:last] + regression.ending_at(ends[0])[:last])))
    return [0, *ends]


class Breaks(Frozen, display.Shown):
    """What `find_breaks` returns.

    Attributes
    ----------
    positions, times
        The first observation of each new regime: its position from 0, and its time. R's
        strucchange names the last of the old regime, from 1, which is the same number.
    """

    positions: np.ndarray
    times: pd.Index
    _regression: Regression
    _splits: list[list[int]]
    _shortest: int
    _squares: np.ndarray
    _bic: np.ndarray
    _ends: list[int]

    def __init__(self, regression: Regression, splits: list[list[int]], shortest: int) -> None:
        n, table = regression.n, regression.table
        sums = [sum(regression.running(table[s:t])[-1] for s, t in pairwise(e)) for e in splits]
        squares = np.maximum(sums, regression.rounding) * regression.scale[-1] ** 2
        counts = (regression.k + 1) * np.arange(1, len(splits) + 1)
        bic = n * (np.log(2 * np.pi * squares / n) + 1) + counts * math.log(n)
        ends = splits[int(np.argmin(bic))]
        positions = regression.rows[ends[1:-1]]
        self.freeze(_regression=regression, _splits=splits, _shortest=shortest, _ends=ends)
        self.freeze(_squares=squares, _bic=bic)
        self.freeze(positions=positions, times=regression.data.times[positions])

    @cached_property
    def test(self) -> TestResult:
        """The sup F test of no break against one, on the scale of strucchange: k times F."""
        return sup_f(self._regression, self._shortest)

    @property
    def candidates(self) -> pd.DataFrame:
        """For each number of breaks, the best `positions`, their sum of squares `rss` and `bic`."""
        positions = [tuple(self._regression.rows[ends[1:-1]].tolist()) for ends in self._splits]
        table = pd.DataFrame({"positions": positions, "rss": self._squares, "bic": self._bic})
        return table.rename_axis("breaks")

    @cached_property
    def _solution(self) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients of each regime, and the fitted values in the rows of the series."""
        r, coefficients = self._regression, []
        fitted = np.full((r.data.n, 1), np.nan)
        for s, t in pairwise(self._ends):
            design, kept = np.column_stack([np.ones(t - s), r.table[s:t, :-1]]), list(range(r.k))
            while (j := first_dependent(design[:, kept])) is not None:
                del kept[j]
            b = np.full(r.k, np.nan)
            b[kept] = np.linalg.lstsq(design[:, kept], r.table[s:t, -1])[0] * r.scale[-1]
            fitted[r.rows[s:t], 0] = r.centre[-1] + design[:, kept] @ b[kept]
            b[1:] /= r.scale[:-1]
            b[0] += r.centre[-1] - np.nansum(b[1:] * r.centre[:-1])
            coefficients.append(b)
        return np.array(coefficients), fitted

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients, in a row for each regime: NaN for one that it does not determine."""
        r = self._regression
        starts = r.data.times[r.rows[self._ends[:-1]]].rename("from")
        return pd.DataFrame(self._solution[0], starts, r.labels, copy=True)

    @property
    def fitted(self) -> Any:
        """Each regime's mean or regression, at the times of the series."""
        return self._regression.data.wrap(self._solution[1].copy())

    @property
    def residuals(self) -> Any:
        """The series less `fitted`."""
        return self._regression.data.wrap(self._regression.data.values - self._solution[1])

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the breaks, in sentences."""
        r, notes = self._regression, []
        e = (r.data.values - self._solution[1])[r.rows, 0] / r.scale[-1]
        rho = e[1:] @ e[:-1] / max(e @ e, 1e6 * r.rounding)
        if rho > max(2 / math.sqrt(r.n), 0.1):
            notes.append(
                f"The residuals have an autocorrelation of {rho:.2f} at lag 1, so BIC and the test "
                "see breaks too readily. Give a trend or x.shift(1) as exog, or difference x."
            )
        if self._shortest in np.diff(self._ends) and len(self.positions):
            notes.append("A regime is as short as trim allows, so its ends may be misplaced.")
        if len(self.positions) == len(self._splits) - 1 > 1:
            notes.append("That is the most breaks that max_breaks and trim allow.")
        return tuple(notes)

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the series, and the fit in each regime."""
        ax, r = drawing.axes(ax), self._regression
        times = drawing.time_axis(ax, r.data.times)
        drawing.line(ax, times, r.data.values[:, 0], color=drawing.INK, linewidth=0.9)
        # One broken line, so that a slider's frame has the same artists for any number of breaks.
        rows = np.insert(r.rows, self._ends[1:-1], self.positions)
        curve = np.insert(self._solution[1][r.rows, 0], self._ends[1:-1], np.nan)
        drawing.line(ax, times[rows], curve, color=drawing.ORANGE, linewidth=2)
        drawing.label(ax, y=r.data.labels[0])
        return ax

    def to_summary(self) -> display.Summary:
        r, count = self._regression, len(self.positions)
        rows = [
            [
                " to ".join(dates.describe(r.data.times[r.rows[i]]) for i in (s, t - 1)),
                str(t - s),
                *("none" if math.isnan(v) else display.number(v) for v in b),
            ]
            for (s, t), b in zip(pairwise(self._ends), self._solution[0], strict=True)
        ]
        test = (
            f"The sup F test of no break has the statistic {display.number(self.test.statistic)}, "
            f"and the p-value {display.pvalue(self.test.pvalue)}."
        )
        title = f"{count or 'No'} break{'s' * (count > 1)} in {r.subject}, by BIC"
        return display.Summary(title, ["regime", "points", *r.labels], rows, [test, *self.notes])

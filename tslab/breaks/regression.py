"""A series and its regressors, for the methods that rest on least squares."""

from typing import Any

import numpy as np

from tslab._kernels.breaks import partition
from tslab.base.fitting.regressors import regressor_labels, require_identified, with_regressors
from tslab.core.errors import DataError
from tslab.core.reading import read, require_points, require_variation


class Regression:
    """xₜ = constant + β′ exogₜ + noise, at the times when x is observed.

    `table` has the regressors and then the series, each less its `centre` and over its `scale`.
    `rows` are their positions in `data`, and `k` counts the coefficients.
    """

    def __init__(self, x: Any, exog: Any, purpose: str) -> None:
        series, regressors = with_regressors(read(x, gaps="keep", scalar=True), exog)
        columns = np.hstack([*([] if regressors is None else [regressors.values]), series.values])
        self.data, self.k = series.given(), columns.shape[1]
        seen = np.flatnonzero(np.isfinite(columns[:, -1]))
        self.rows, self.n = seen + series.skipped, len(seen)
        require_points(self.n, 2 * self.k + 1, purpose)
        require_variation(series)
        names = regressor_labels(regressors, ["constant"])
        self.labels = ["constant", *names] if names else ["mean"]
        self.centre = columns[seen].mean(axis=0)
        table = columns[seen] - self.centre
        table[:, :-1] *= np.abs(table[:, :-1]).max(axis=0) > 1e-13 * np.abs(self.centre[:-1])
        require_identified(table[:, :-1], names)
        self.scale = np.sqrt((table**2).mean(axis=0))
        self.table = np.ascontiguousarray(table / self.scale)
        self.rounding = 1e-22 * self.n  # a sum of squares that is as good as zero
        self.before = self.running(self.table)  # the sum of squares of the rows before t
        if self.before[-1] <= self.rounding:
            raise DataError("exog explains x exactly, so there is no noise left to test against.")
        self.after = self.ending_at(self.n)  # and of those from t on

    @staticmethod
    def running(table: np.ndarray) -> np.ndarray:
        return partition.running_squares(np.ascontiguousarray(table))

    def ending_at(self, end: int) -> np.ndarray:
        """The sum of squares of the rows from t to before `end`, for each t."""
        return self.running(self.table[:end][::-1])[::-1]

    def wald(self, splits: Any) -> Any:
        """k times the F statistic for a new regime from each of these rows."""
        split = np.maximum(self.before[splits] + self.after[splits], self.rounding)
        return np.maximum(self.before[-1] - split, 0) / split * (self.n - 2 * self.k)

    @property
    def subject(self) -> str:
        return "the mean" if self.k == 1 else "the regression"

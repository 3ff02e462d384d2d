"""What the tests share: the series, the trend that it may have, and the result."""

from typing import Any

import numpy as np

from tslab.base import display
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.core.reading import read_for_test

TERMS = {"none": 0, "constant": 1, "linear": 2}  # powers of t in the regression
AROUND = {"none": "zero", "constant": "a level", "linear": "a straight line"}


class UnitRootTest(TestResult):
    """A `TestResult` that also has `lags`, the number that was used."""

    lags: int

    def __init__(self, *result: Any, lags: int, **words: Any) -> None:
        super().__init__(*result, **words)
        self.freeze(lags=lags)

    def to_summary(self) -> display.Summary:
        shown = super().to_summary()
        name, statistic, _, pvalue = self.row()
        header, row = (
            ["", "statistic", "lags", "p-value"],
            [name, statistic, str(self.lags), pvalue],
        )
        return display.Summary(shown.title, header, [row], shown.lines)


def standardised(x: Any, test: str, *, centre: bool) -> np.ndarray:
    data = read_for_test(x, 3, test)
    values = data.values[:, 0] - centre * data.values.mean()
    return values / np.abs(values).max()


def trend_columns(n: int, terms: int) -> np.ndarray:
    """1 and t as columns, with t centred so that they are orthogonal."""
    return np.vander(np.linspace(-1, 1, n), terms, increasing=True)

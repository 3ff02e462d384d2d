"""What the tests share: the series, the trend that it may have, and the result."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tslab.base import display
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.core.errors import DataError
from tslab.core.reading import read_for_test

TERMS = {"none": 0, "constant": 1, "linear": 2}  # powers of t in the regression
AROUND = {"none": "zero", "constant": "a level", "linear": "a straight line"}


class UnitRootTest(TestResult):
    """A `TestResult` that also has `lags`, the number that was used, and `critical_values`."""

    lags: int
    _law: Callable[[float], float]

    def __init__(
        self, name: str, statistic: float, law: Callable[[float], float], *, lags: int, **words: Any
    ) -> None:
        super().__init__(name, statistic, law(statistic), **words)
        self.freeze(lags=lags, _law=law)

    @property
    def critical_values(self) -> dict[float, float]:
        """The statistics whose p-values would be 0.01, 0.05 and 0.1, by those levels."""
        from scipy.optimize import brentq

        return {p: brentq(lambda s, p: self._law(s) - p, -15, 15, (p,)) for p in (0.01, 0.05, 0.1)}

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


def triangle(columns: np.ndarray) -> np.ndarray:
    """R in the QR decomposition of the regressors and the response, which must be independent."""
    R = np.asarray(np.linalg.qr(columns, mode="r"))
    if (np.abs(np.diag(R)) <= 1e-10 * np.linalg.norm(R, axis=0)).any():
        raise DataError(
            "x follows an exact recursion, such as a line, so there is no noise to test."
        )
    return R

"""The checks of a fit's residuals, together."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tslab.base import display
from tslab.base.diagnostics import moments, portmanteau, randomness
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.base.diagnostics.jarque_bera import jarque_bera
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.reading import require_points


class Diagnostics(Frozen, display.Shown):
    """Tests of a fit's standardised residuals, which a good model leaves as white noise.

    Attributes
    ----------
    ljung_box
        The test for autocorrelation, with the fitted coefficients taken from its degrees of
        freedom.
    turning_points, difference_sign, jarque_bera
        Tests for dependence, trend and normality. A vector fit has one for each series, in
        `tests`.
    tests
        Every test, in the order shown.
    lags
        How many autocorrelations the Ljung-Box test sums.
    """

    ljung_box: TestResult
    turning_points: TestResult
    difference_sign: TestResult
    jarque_bera: TestResult
    tests: tuple[TestResult, ...]
    lags: int
    _residuals: Data
    _fitted: int

    def __init__(
        self,
        residuals: Data,
        lags: int | None,
        *,
        fitted: int,
        period: int | None,
        more: Callable[[np.ndarray, int], dict[str, TestResult]],
    ) -> None:
        self.freeze(_residuals=residuals, _fitted=fitted)
        z, m = self._complete(), residuals.m
        least = fitted // m**2 + 1
        require_points(len(z), max(least + 1, m + 2), "Diagnosing these residuals")
        if lags is None:
            lags = min(max(10, 2 * (period or 0)), len(z) // 5)
            lags = min(max(lags, least + 2), len(z) - 1)
        lags = checks.count(lags, "lags", least=1)
        named = {"ljung_box": portmanteau.ljung_box(z, lags, fitted=fitted)}
        each = []
        for test in (randomness.turning_points, randomness.difference_sign, jarque_bera):
            if m == 1:
                named[test.__name__] = test(z)
            else:
                each += [_about(test(z[:, j]), label) for j, label in enumerate(residuals.labels)]
        named |= more(z, lags)
        self.freeze(**named, tests=(*named.values(), *each), lags=lags)

    def _complete(self) -> np.ndarray:
        """The times with a residual. Prediction errors on two sides of a gap are uncorrelated."""
        z = self._residuals.values
        return z[np.isfinite(z).all(axis=1)]

    def to_frame(self) -> pd.DataFrame:
        """The statistic, degrees of freedom and p-value of each test."""
        rows = {test.name: (test.statistic, test.df, test.pvalue) for test in self.tests}
        frame = pd.DataFrame.from_dict(rows, "index", columns=["statistic", "df", "pvalue"])
        return frame.astype({"df": "Int64"})

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the residuals, their ACF, a normal Q-Q plot and the Ljung-Box p-value by lag."""
        from tslab.drawing import residual_panel

        z, data = self._complete(), self._residuals
        covariances = moments.sample_acvf(z, self.lags)
        lags = np.arange(1, self.lags + 1)
        df = data.m**2 * lags - self._fitted
        sums = np.cumsum(portmanteau.ljung_box_terms(covariances, len(z)))
        variances = np.diagonal(covariances, axis1=1, axis2=2)
        return residual_panel(
            data.times,
            data.values,
            variances / variances[0],
            lags[df > 0],
            special.chdtrc(df[df > 0], sums[df > 0]),
            labels=data.labels,
            ax=ax,
        )

    def to_summary(self) -> display.Summary:
        failed = [f"{test.name}: {test.otherwise}." for test in self.tests if test.rejects()]
        lines = (
            ["Rejected at the 5% level:", *failed]
            if failed
            else ["No test rejects at the 5% level: the residuals look like Gaussian white noise."]
        )
        return display.Summary(
            f"Tests of {len(self._complete())} standardised residuals, to lag {self.lags}",
            ["", "statistic", "df", "p-value"],
            [test.row() for test in self.tests],
            lines,
        )


def _about(test: TestResult, label: str) -> TestResult:
    return TestResult(
        f"{test.name} ({label})",
        test.statistic,
        test.pvalue,
        df=test.df,
        null=test.null,
        otherwise=test.otherwise,
    )


def standardize(errors: np.ndarray, covariances: np.ndarray) -> np.ndarray:
    """R^(−1/2) (errors / their standard deviations), with R their correlations at each time."""
    deviations = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    z = errors / deviations
    if (m := z.shape[1]) == 1:
        return z
    # A missing entry is made uncorrelated with the rest, which are then judged among themselves.
    seen = np.isfinite(z)
    both, units = seen[:, :, None] & seen[:, None, :], np.where(seen, deviations, 1)
    correlations = np.where(both, covariances, np.eye(m)) / units[:, :, None] / units[:, None, :]
    sizes, axes = np.linalg.eigh(correlations)
    along = np.einsum("tij,ti->tj", axes, np.where(seen, z, 0))
    along /= np.sqrt(np.where(sizes > 1e-12, sizes, np.inf))
    return np.where(seen, np.einsum("tij,tj->ti", axes, along), np.nan)

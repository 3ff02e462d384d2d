"""What the fits of volatility models add to `Fit`."""

from dataclasses import replace
from typing import Any

import numpy as np

from tslab.base import display
from tslab.base.diagnostics import portmanteau
from tslab.base.diagnostics.hypothesis import TestResult, chi_square
from tslab.base.diagnostics.residuals import Diagnostics
from tslab.base.fitting.fit import Fit
from tslab.core.data import Data
from tslab.volatility.arch_lm import arch_lm
from tslab.volatility.noise import Noise


class VolatilityFit(Fit):
    """A `Fit` whose variance changes.

    Its `forecast` is a `VolatilityForecast`, and its `diagnose` adds two tests for clustering
    that the model has missed, as `ljung_box_squares` and `arch_lm`.
    """

    _internal = "normal_scores variance_terms"

    @property
    def variance(self) -> Any:
        """The variance of each residual, given the values before it."""
        return self.data.wrap(self.errors[1][:, 0].copy())

    @property
    def variance_terms(self) -> int:
        """The degrees of freedom that the variance equation takes from a test of the squares."""
        return 0

    def more_tests(self, standardized: np.ndarray, lags: int) -> dict[str, TestResult]:
        fitted = self.variance_terms if lags > self.variance_terms else 0
        engle = arch_lm(standardized, min(lags, (len(standardized) - 2) // 2))
        squares = portmanteau.ljung_box(standardized**2, lags, fitted=fitted)
        tests = {
            "ljung_box_squares": chi_square(
                "Ljung-Box of squares",
                squares.statistic,
                lags - fitted,
                null=f"no autocorrelation in the squares up to lag {lags}",
                otherwise="large values still come in clusters",
            )
        }
        return tests | {"arch_lm": engle}

    def normal_scores(self) -> np.ndarray | None:
        """The residuals as they would be if the model's shocks were normal, unless they are."""
        nu = getattr(self.model, "nu", None)
        return None if nu is None else Noise(nu).to_normal(self.standardized())

    def diagnose(self, lags: int | None = None) -> Diagnostics:
        """Test the standardised residuals for autocorrelation, clustering and their shape.

        Where the model does not make them normal, each is first replaced by the normal value at
        the same quantile, so that every test and plot judges the distribution that was fitted.
        """
        if (scores := self.normal_scores()) is None:
            return super().diagnose(lags)
        return _OfScores(
            self.data.with_values(scores),
            lags,
            fitted=self.portmanteau_terms,
            period=None,
            more=self.more_tests,
        )


class _OfScores(Diagnostics):
    def to_summary(self) -> display.Summary:
        summary = super().to_summary()
        line = "The residuals were carried from the fitted distribution to the normal."
        return replace(summary, lines=[line, *summary.lines])


def commonest(data: Data) -> tuple[float, float]:
    """The value that occurs most often, and the share of the series that repeats it."""
    values, counts = np.unique(data.values[np.isfinite(data.values)], return_counts=True)
    return float(values[counts.argmax()]), float((counts.max() - 1) / counts.sum())


def _wanders(values: np.ndarray, correlation: float) -> bool:
    values = values[np.isfinite(values)]
    return bool(np.mean(np.diff(values) ** 2) < 2 * (1 - correlation) * values.var())


def data_notes(data: Data, residuals: np.ndarray) -> list[str]:
    """Warnings against the two usual slips: prices for returns, and days without trading."""
    notes = []
    if np.nanmin(data.values) > 0 and (_wanders(residuals, 0.75) or _wanders(data.values, 0.98)):
        notes.append(
            "x is positive and strongly autocorrelated, so it looks like prices, not returns. "
            "Fit 100 * np.log(x).diff().dropna() instead."
        )
    elif _wanders(residuals, 0.75):
        notes.append(
            "The residuals are strongly autocorrelated, as those of prices or other levels are. "
            "Fit the returns or differences, or put AR terms in the mean."
        )
    value, share = commonest(data)
    if share > 0.1:
        notes.append(
            f"{share:.0%} of x is exactly {value:g}, which can pull the fitted variance towards "
            "zero. If those are days without trading, drop them."
        )
    return notes

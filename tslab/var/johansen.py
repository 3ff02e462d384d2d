"""Johansen's tests for the number of long-run relations."""

from typing import Any

import numpy as np
from scipy import special

from tslab.base import display
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.core import checks
from tslab.var.reduced_rank import TRENDS, ReducedRank
from tslab.var.regression import Regression, read_system, require_several

# Doornik (1998) fits a gamma law to each limit, whose mean and variance depend on the number d of
# unit roots. These are their coefficients of d², d, √d, 1, [d = 1] and [d = 2].
_MOMENTS = {
    ("trace", "none"): ((2, -1, 0, 0.07, 0.07, 0), (3, -0.33, 0, -0.55, 0, 0)),
    ("trace", "restricted_constant"): ((2, 2.01, 0, 0, 0.06, 0.05), (3, 3.6, 0, 0.75, -0.4, -0.3)),
    ("trace", "constant"): ((2, 1.05, 0, -1.55, -0.5, -0.23), (3, 1.8, 0, 0, -2.8, -1.1)),
    ("trace", "restricted_trend"): ((2, 4.05, 0, 0.5, -0.23, -0.07), (3, 5.7, 0, 3.2, -1.3, -0.5)),
    ("max", "none"): (
        (0, 6.0019, -2.7764, -2.7558, 0.67185, 0.1149),
        (0, 1.8806, 14.714, -15.499, 1.1136, 0.070508),
    ),
    ("max", "restricted_constant"): (
        (0, 5.9498, -2.3669, 0.43402, 0.04836, 0.018198),
        (0, 2.2231, 12.058, -7.9064, 0.58592, -0.034324),
    ),
    ("max", "constant"): (
        (0, 5.8271, -1.5666, -1.6487, -1.6118, -0.25949),
        (0, 2.0785, 13.074, -9.7846, -3.368, -0.24528),
    ),
    ("max", "restricted_trend"): (
        (0, 5.8658, -1.7552, 2.5595, -0.34443, -0.077991),
        (0, 1.9955, 12.841, -5.5428, 1.2425, 0.41949),
    ),
}


def doornik_pvalues(statistics: np.ndarray, test: str, trend: str) -> np.ndarray:
    """The p-values for the ranks 0 to m − 1."""
    d = np.arange(len(statistics), 0, -1)
    mean, variance = np.array(_MOMENTS[test, trend]) @ [d**2, d, d**0.5, d**0, d == 1, d == 2]
    return np.asarray(special.gammaincc(mean**2 / variance, statistics * mean / variance))


def _first_kept(pvalues: np.ndarray) -> int:
    return int(np.argmax(np.append(pvalues, 1) >= 0.05))


class Johansen(TestResult):
    """The trace test of no cointegration, with both tests for every rank.

    Attributes
    ----------
    eigenvalues
        The squared canonical correlations of the changes with the levels, largest first.
    trace, pvalues
        At position r, the test of at most r relations against any more.
    max_eigen, max_eigen_pvalues
        The same against r + 1.
    rank
        The first r that the trace test does not reject at 5%, or m if it rejects all.
    """

    eigenvalues: np.ndarray
    trace: np.ndarray
    pvalues: np.ndarray
    max_eigen: np.ndarray
    max_eigen_pvalues: np.ndarray
    rank: int
    _cautious_rank: int

    def __init__(self, eigenvalues: np.ndarray, points: int, p: int, trend: str) -> None:
        single = -points * np.log1p(-np.minimum(eigenvalues, 1 - 1e-15))
        trace = single[::-1].cumsum()[::-1]
        pvalues = doornik_pvalues(trace, "trace", trend)
        super().__init__(
            "Johansen",
            trace[0],
            pvalues[0],
            null="the series are not cointegrated",
            otherwise="some combination of them looks stationary",
        )
        self.freeze(eigenvalues=eigenvalues, trace=trace, pvalues=pvalues, max_eigen=single)
        self.freeze(max_eigen_pvalues=doornik_pvalues(single, "max", trend))
        scaled = doornik_pvalues(trace * (1 - p * len(trace) / points), "trace", trend)
        self.freeze(rank=_first_kept(pvalues), _cautious_rank=_first_kept(scaled))

    def to_summary(self) -> display.Summary:
        m, rank, number, pvalue = len(self.trace), self.rank, display.number, display.pvalue
        columns = (
            map(str, range(m)),
            map(number, self.eigenvalues),
            map(number, self.trace),
            map(pvalue, self.pvalues),
            map(number, self.max_eigen),
            map(pvalue, self.max_eigen_pvalues),
        )
        meaning = {
            0: "the series are not shown to be cointegrated",
            m: "the series look stationary",
        }
        found = meaning.get(rank, f"{rank} long-run relation{'s' * (rank > 1)} among {m} series")
        lines = [
            "Null hypothesis, in each row: there are at most r long-run relations.",
            f"At the 5% level the trace test chooses rank {rank}: {found}.",
        ]
        if (other := _first_kept(self.max_eigen_pvalues)) != rank:
            lines.append(f"The maximum-eigenvalue test chooses rank {other}.")
        if self._cautious_rank != rank:
            lines.append(
                "The trace test rejects too often in short series. With Reinsel and Ahn's "
                f"correction for the number of coefficients, it chooses rank {self._cautious_rank}."
            )
        header = ["r", "eigenvalue", "trace", "p-value", "max. eigenvalue", "p-value"]
        return display.Summary("Johansen tests", header, list(zip(*columns, strict=True)), lines)


def johansen(
    x: Any, lags: int, *, trend: str = "constant", period: int | None = None, exog: Any = None
) -> Johansen:
    """Test how many stationary combinations there are among series that wander.

    That number is the rank of Π in ∇xₜ = Πxₜ₋₁ + Γ₁∇xₜ₋₁ + … + Γₖ∇xₜ₋ₖ + zₜ. On N points, the
    statistic for rank r is −N ln(1 − λᵣ₊₁), or for the trace test the sum of those from r on. The
    p-values are Doornik's large-sample approximation, and are too small in short series.

    Parameters
    ----------
    x
        The series in levels, as columns. Rows that are missing at either end are left out.
    lags
        k, the number of lagged differences: one less than the order of the VAR in levels.
    trend
        `"none"`; `"restricted_constant"`, for relations with a mean among series that do not
        drift; `"constant"`, for series that do, as its p-values assume; or `"restricted_trend"`,
        where the relations have a trend too.
    period
        Adds dummies for a season of this length. They sum to zero, so the p-values still hold.
    exog
        Regressors, outside the relations. The p-values allow for dummies of single times, but not
        for steps, trends or series that wander.

    References
    ----------
    Johansen (1991), Econometrica 59, 1551–1580.
    Doornik (1998), Journal of Economic Surveys 12, 573–593.

    Examples
    --------
    >>> import tslab as ts
    >>> money = ts.datasets.load("danish_money")
    >>> ts.johansen(money, 1, trend="restricted_constant", period=4).eigenvalues.round(4).tolist()
    [0.4332, 0.1776, 0.1128, 0.0434]
    """
    data, regressors, terms = read_system(x, checks.choice(trend, "trend", TRENDS), period, exog)
    require_several(data, "johansen")
    lags = checks.count(lags, "lags")
    regression = Regression(data, regressors, terms, lags + 1, f"johansen with {lags} lags")
    eigenvalues = ReducedRank(regression).correlations(regression.R)[2]
    return Johansen(eigenvalues, regression.points, regression.p, trend)

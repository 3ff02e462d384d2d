"""A vector autoregression by least squares, and the choice of its order."""

import math
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import linalg

from tslab.arima.algebra import polynomials
from tslab.base import display
from tslab.base.fitting.regressors import Regressors
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.var.fit import SystemFit, as_model, equation_order
from tslab.var.regression import (
    VAR_TRENDS,
    Regression,
    Terms,
    inverse_moments,
    least_squares,
    read_system,
)

_CRITERIA = ("aic", "aicc", "bic", "hq")
_NEAR = 1.02  # the modulus of a root that is worth a note


def fit_var(
    x: Any,
    p: int | None = None,
    *,
    trend: str = "constant",
    exog: Any = None,
    criterion: str = "aic",
    max_p: int | None = None,
    period: int | None = None,
) -> "VarFit":
    """Fit a vector autoregression by least squares, one equation for each series.

    xₜ = c + bt + β′ exogₜ + Φ₁xₜ₋₁ + … + Φₚxₜ₋ₚ + zₜ. Regressors enter the equation, so their
    effect builds up through the lags; in `fit_arima` they shift the series itself. Σ divides by the
    residual degrees of freedom. `loglik` is the maximum, given the first p values.

    Parameters
    ----------
    x
        The series, as columns. Rows that are missing at either end are left out.
    p
        The order. By default it is chosen, with every candidate fitted to the same points, and
        the winner then to all that it can use.
    trend
        `"none"`, `"constant"` for c, or `"linear"` for c + bt, with t from 1.
    exog
        Regressors, a row for each observation. Text and categorical columns become dummies.
    criterion
        What chooses p: `"aic"`, `"aicc"`, `"bic"`, or `"hq"` for Hannan and Quinn's.
    max_p
        The highest order to try. By default 12(n / 100)^¼, or less if that would leave an equation
        fewer than three points for each coefficient.
    period
        Adds dummies for a season of this length. They sum to zero, and season 1 is the first row's.

    References
    ----------
    Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, chapters 3 and 4.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> growth = 100 * np.log(ts.datasets.load("us_macro")[["gdp", "consumption"]]).diff()
    >>> fit = ts.fit_var(growth, criterion="bic")
    >>> fit.order, round(float(fit.params["ar1[gdp,consumption]"]), 2)
    (1, 0.57)
    """
    checks.choice(criterion, "criterion", _CRITERIA)
    system = read_system(x, checks.choice(trend, "trend", VAR_TRENDS), period, exog)
    if p is not None:
        if max_p is not None or criterion != "aic":
            raise ModelError(
                "criterion and max_p choose the order, so leave them out or leave p out."
            )
        return _estimate(*system, checks.count(p, "p"))
    table = _candidates(*system, max_p)
    return _estimate(*system, int(table[criterion].argmin()), table=table, criterion=criterion)


def _estimate(data: Data, exog: Regressors | None, terms: Terms, p: int, **choice: Any) -> "VarFit":
    regression = Regression(data, exog, terms, p, f"A VAR({p})")
    coefficients, squares = regression.in_units(*least_squares(regression.R, data.m))
    points, divisor = regression.points, regression.points - regression.count
    return VarFit(
        data,
        as_model(regression, coefficients, squares / divisor, drifts=terms.powers > 1),
        True,
        exog=exog,
        regression=regression,
        coefficients=coefficients,
        divisor=divisor,
        maximum=(_loglik(regression, p), points),
        **choice,
    )


def _loglik(regression: Regression, p: int) -> float:
    """The maximum for an order up to the regression's own, on its points."""
    m, points = regression.m, regression.points
    rest = regression.R[regression.k + p * m :, -m:]
    root = np.diagonal(rest if len(rest) == m else np.asarray(np.linalg.qr(rest, mode="r")))
    logdet = 2 * np.log(np.abs(root) * regression.scale[-m:]).sum()
    return -points * float(logdet + m * (1 + math.log(2 * math.pi / points))) / 2


def _candidates(
    data: Data, exog: Regressors | None, terms: Terms, max_p: int | None
) -> pd.DataFrame:
    if max_p is None:
        room = (data.n - 3 * len(terms.labels(exog))) // (3 * data.m + 1)
        max_p = max(min(round(12 * (data.n / 100) ** 0.25), room), 1)
    max_p = checks.count(max_p, "max_p")
    regression = Regression(data, exog, terms, max_p, f"Choosing among orders up to {max_p}")
    return _criteria(regression, np.arange(max_p + 1))


def _criteria(regression: Regression, orders: np.ndarray) -> pd.DataFrame:
    m, points = regression.m, regression.points
    loglik = np.array([_loglik(regression, p) for p in orders])
    free = m * (regression.k + orders * m) + m * (m + 1) // 2
    spare = points * m - free - 1
    penalties = {
        "aic": 2 * free,
        "aicc": np.where(spare > 0, 2 * free * points * m / np.maximum(spare, 1), np.inf),
        "bic": free * math.log(points),
        "hq": 2 * free * math.log(math.log(max(points, 2))),
    }
    scores = {name: penalty - 2 * loglik for name, penalty in penalties.items()}
    return pd.DataFrame({"loglik": loglik, **scores}, index=pd.Index(orders, name="p"))


class VarFit(SystemFit):
    """What `fit_var` returns: a `Fit`, which also has `order` and `candidates`.

    `"ar2[a,b]"` labels the coefficient, in the equation of a, of b two steps back.
    """

    _table: pd.DataFrame | None = None
    _criterion: str | None = None

    @property
    def order(self) -> int:
        """p."""
        return self.regression.p

    @property
    def candidates(self) -> pd.DataFrame:
        """The log likelihood and the criteria of each order that was tried, on the same points."""
        if self._table is None:
            return _criteria(self.regression, np.array([self.order]))
        return self._table.copy()

    def title(self) -> str:
        return f"{'V' * (self.data.m > 1)}AR({self.order}) by least squares"

    def estimator(self, R: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return least_squares(R, self.data.m)

    def refit(self, data: Data, exog: Regressors | None) -> Self:
        return _estimate(data, exog, self.regression.terms, self.order)  # type: ignore[return-value]

    def find_estimates(self) -> dict[str, float]:
        found: dict[str, float] = {}
        for lag, matrix in enumerate(self.model.arrays["ar"], 1):
            found |= self.entries(f"ar{lag}", matrix)
        for j, label in enumerate(self.regression.terms.labels(self.exog)):
            found |= self.entries(label, self.coefficients[j])
        return found | self.sigma_entries()

    def find_covariance(self) -> np.ndarray:
        m, k, count = self.data.m, self.regression.k, self.regression.count
        checks.count(m * count, "The number of coefficients", most=checks.MAX_ORDER)
        moments = inverse_moments(self.regression.triangle_in_units()[:-m, :-m])
        lags = (equation_order(np.arange(j, j + m), m) for j in range(k, count, m))
        order = np.concatenate([*lags, np.arange(k * m)])
        every = np.kron(moments, self.model.arrays["sigma2"])[order][:, order]
        return np.asarray(linalg.block_diag(every, self.sigma_covariance()))

    def find_notes(self) -> list[str]:
        notes = []
        if self._table is not None and self._criterion is not None:
            most = len(self._table) - 1
            edge = " That is the highest, so try a larger max_p." * (self.order == most)
            notes.append(f"{self._criterion.upper()} chose the order from 0 to {most}.{edge}")
        largest = np.abs(polynomials.reciprocal_roots(-self.model.arrays["ar"])).max(initial=0)
        if largest * _NEAR > 1:
            notes.append(
                f"A root is {'near' if largest < 1 else 'inside'} the unit circle (modulus "
                f"{1 / largest:.3f}). If the series wander, the usual tests may fail: take "
                "differences, or see johansen and fit_vecm."
            )
        return notes

    def to_summary(self) -> display.Summary:
        labels = self.regression.terms.labels(self.exog)
        labels += [f"{name}, lag {i + 1}" for i in range(self.order) for name in self.data.labels]
        m, sigma = self.data.m, self.model.arrays["sigma2"]
        moments = inverse_moments(self.regression.triangle_in_units()[:-m, :-m])
        errors = np.sqrt(np.outer(np.diag(moments), np.diag(sigma)))
        return self.by_equation(labels, self.coefficients, errors, self.data.labels)

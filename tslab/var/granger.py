"""Granger's test of whether one series helps to predict another."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from tslab.base import display
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.var.regression import VAR_TRENDS, Regression, columns_of, read_system, require_several


class GrangerTest(TestResult):
    """A `TestResult` for an F statistic on `df` and `residual_df` degrees of freedom."""

    residual_df: int

    def to_summary(self) -> display.Summary:
        name, statistic, df, pvalue = self.row()
        rows = [[name, statistic, f"{df}, {self.residual_df}", pvalue]]
        return replace(super().to_summary(), rows=rows)


def granger(
    x: Any,
    cause: Any,
    effect: Any,
    lags: int,
    *,
    trend: str = "constant",
    exog: Any = None,
    period: int | None = None,
) -> GrangerTest:
    """Test whether the past of one series helps to predict another, given the past of the rest.

    It is the F test that every lag of `cause` has a zero coefficient in the equation of `effect`,
    in the VAR of all the columns of x. The series should be stationary. Helping to predict is not
    causing: a series that reacts to what people expect will lead it.

    Parameters
    ----------
    x, trend, exog, period
        As for `fit_var`.
    cause, effect
        Columns, by name or else by position. Either may be a list.
    lags
        The order of the VAR.

    References
    ----------
    Granger (1969), Econometrica 37, 424–438.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> growth = 100 * np.log(ts.datasets.load("us_macro")[["gdp", "consumption"]]).diff()
    >>> ts.granger(growth, "consumption", "gdp", 2).rejects()
    True
    """
    data, regressors, terms = read_system(
        x, checks.choice(trend, "trend", VAR_TRENDS), period, exog
    )
    require_several(data, "granger")
    causes, effects = (
        columns_of(data.names, data.m, *pair) for pair in ((cause, "cause"), (effect, "effect"))
    )
    if shared := set(causes) & set(effects):
        raise ModelError(f"cause and effect must differ, but both have {data.column(min(shared))}.")
    p, m = checks.count(lags, "lags", least=1), data.m
    regression = Regression(data, regressors, terms, p, f"granger with {p} lags")
    count, spare = regression.count, regression.points - regression.count
    tested = [regression.k + lag * m + j for lag in range(p) for j in causes]
    order = [*(j for j in range(count) if j not in tested), *tested, *(count + j for j in effects)]
    # With the tested columns last, their rows of R hold what only they explain.
    R = np.asarray(np.linalg.qr(regression.R[:, order], mode="r"))[:, count:]
    gain = np.linalg.solve(R[count:].T, R[count - len(tested) : count].T)
    statistic = (gain**2).mean() * spare
    helper, helped, given = (
        _listed(data, columns)
        for columns in (causes, effects, [j for j in range(m) if j not in causes])
    )
    test = GrangerTest(
        "Granger causality",
        statistic,
        special.fdtrc(gain.size, spare, statistic),
        df=gain.size,
        null=f"the past of {helper} does not help to predict {helped}, given the past of {given}",
        otherwise=f"the past of {helper} helps to predict {helped}",
    )
    test.freeze(residual_df=spare)
    return test


def _listed(data: Data, columns: list[int]) -> str:
    *most, last = (data.labels[j] for j in columns)
    return f"{', '.join(most)} and {last}" if most else last

"""The Engle-Granger test, whose null hypothesis is no cointegration."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tslab.base import display, notation
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError
from tslab.series.unit_roots import adf
from tslab.series.unit_roots.mackinnon import MOST_SERIES, mackinnon_pvalue
from tslab.series.unit_roots.setting import UnitRootTest, triangle
from tslab.var.regression import VAR_TRENDS, Regression, read_system, require_several


class EngleGranger(UnitRootTest):
    """A unit-root test of residuals, with the `params` and the `residuals` of their regression."""

    _data: Data
    _terms: tuple[tuple[float, str], ...]

    @property
    def params(self) -> pd.Series:
        """The coefficients of the long-run relation. Their usual standard errors would not hold."""
        values, labels = zip(*self._terms, strict=True)
        return pd.Series(values, index=labels, name="estimate")

    @property
    def residuals(self) -> Any:
        """How far the first series is above the relation."""
        return self._data.wrap(self._data.values.copy())

    def to_summary(self) -> display.Summary:
        shown = super().to_summary()
        line = f"The regression: {relation(self._data.labels[0], self._terms)}."
        return replace(shown, lines=[*shown.lines, line])


def relation(name: str, terms: Any) -> str:
    """A series as a sum of (coefficient, label), in text."""
    written = {"intercept": "", "trend": " t"}
    right = notation.total(notation.TEXT, [(c, written.get(of, f" {of}")) for c, of in terms])
    return f"{name} = {right.replace('  ', ' ').strip()}"


def engle_granger(
    x: Any, lags: int | None = None, *, trend: str = "constant", criterion: str | None = None
) -> EngleGranger:
    """Test whether series that wander are tied together. A small p-value says that they are.

    The first column is regressed on the others, and `adf` with no trend is applied to the
    residuals. Least squares has made those look as stationary as it can, so the p-value and the
    `critical_values` are MacKinnon's for this number of series, and not those of `adf`.

    Parameters
    ----------
    x
        Two to six series as columns, each with a unit root. Missing rows at the ends are left out.
    lags, criterion
        As for `adf`.
    trend
        `"none"`, `"constant"` or `"linear"`: the fixed terms of the first regression.

    References
    ----------
    Engle and Granger (1987), Econometrica 55, 251–276.
    MacKinnon (1994), Journal of Business & Economic Statistics 12, 167–176.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.engle_granger(ts.datasets.load("pinkham"), 1)
    >>> round(test.critical_values[0.05], 2)
    -3.34
    """
    data, _, terms = read_system(x, checks.choice(trend, "trend", VAR_TRENDS))
    require_several(data, "engle_granger")
    if data.m > MOST_SERIES:
        raise DataError(
            f"engle_granger has p-values for up to {MOST_SERIES} series, but x has {data.m}. "
            "Use johansen."
        )
    system, k = Regression(data, None, terms, 0, "engle_granger"), terms.powers
    others = [*range(k), *range(k + 1, k + data.m)]
    design, response = np.hstack([system.fixed, system.x[:, 1:]]), system.x[:, 0]
    slopes = np.linalg.lstsq(design, response, rcond=None)[0]
    e = response - design @ slopes
    slopes *= system.scale[k] / system.scale[others]
    if k:
        slopes[0] += system.shift[k] - system.shift[others] @ slopes
    chosen = adf.choose_lags(e, lags, criterion, 0, "engle_granger", more=len(others))
    test = EngleGranger(
        "Engle-Granger",
        adf.t_ratio(triangle(adf.regression(e, chosen, 0)), data.n - chosen - 1),
        partial(mackinnon_pvalue, trend=trend, series=data.m),
        lags=chosen,
        null="the series are not cointegrated",
        otherwise="they look tied together in the long run",
    )
    test.freeze(
        _data=replace(
            data, values=system.scale[k] * e[:, None], names=data.names and data.names[:1]
        ),
        _terms=tuple(zip(slopes.tolist(), terms.labels(None) + data.labels[1:], strict=True)),
    )
    return test

"""The Diebold-Mariano test, and backtests of several methods."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tslab as ts
from tests.workflow.forecasting.reference import R

AIR = ts.datasets.load("airline")


@pytest.mark.parametrize(("steps", "power", "statistic", "pvalue"), R["dm"])
def test_the_test_is_that_of_r(steps, power, statistic, pvalue):
    test = ts.diebold_mariano(AIR.diff(1), AIR.diff(12), steps=steps, power=power)
    assert_allclose([test.statistic, test.pvalue], [statistic, pvalue], rtol=1e-6)
    swapped = ts.diebold_mariano(AIR.diff(12), AIR.diff(1), steps=steps, power=power)
    assert swapped.statistic == -test.statistic


def test_a_negative_variance_gives_way_to_bartletts():
    # The loss differences are 4, 0, 4, 0, ..., with γ(0) = 4 and γ(1) = −3.6.
    test = ts.diebold_mariano([2, 0] * 5, [0] * 10, steps=2)
    assert test.statistic == pytest.approx(2 * np.sqrt((10 + 1 - 4 + 0.2) / (4 - 3.6)))


def test_errors_that_cannot_be_compared_are_refused():
    errors = AIR.diff()
    for other, cause in [
        (errors, "constant"),
        (errors[1:], "same times"),
        (errors.shift(1, "MS"), "1949"),
    ]:
        with pytest.raises(ts.DataError, match=cause):
            ts.diebold_mariano(errors, other)


def test_the_interval_score_by_hand():
    # The interval is 0 ± 2.563 at 80%. The value 1 is inside, and −5 is 2.437 below it.
    scores = ts.backtest([0, 4, 2, 1, -5], ts.AR([], 4), 2, origins=1, level=0.8).scores.loc[
        "model"
    ]
    assert_allclose(scores["interval_score"], [5.1262, 5.1262 + 10 * 2.4369], rtol=1e-4)
    assert_allclose(scores["msis"], scores["interval_score"] / 3)


def test_several_methods_score_as_each_does_alone():
    methods = {"drift": lambda x: ts.fit_naive(x, 12, drift=True), "walk": ts.ARIMA(d=1)}
    together = ts.backtest(AIR, methods, 3, origins=30)
    assert list(together.overall.index) == ["drift", "walk", "naive", "seasonal naive"]
    for name, method in methods.items():
        alone = ts.backtest(AIR, method, 3, origins=30)
        assert_allclose(together.scores.loc[name], alone.scores.loc["model"])
    table = together.forecasts
    losses = (table["actual"] - table["forecast"]).abs().groupby(["method", "origin"]).mean()
    test = ts.diebold_mariano(losses["walk"], losses["drift"], steps=3, power=1)
    assert together.comparison.loc["walk", "pvalue"] == pytest.approx(test.pvalue)
    assert np.isnan(together.comparison.loc["drift", "pvalue"])
    assert "The lowest MAE is that of drift" in repr(together)


def test_names_come_from_a_list_and_may_replace_a_baseline():
    listed = ts.backtest(AIR, [ts.fit_naive, lambda x: ts.fit_naive(x, 12)], origins=3)
    assert list(listed.overall.index[:2]) == ["fit_naive", "method 2"]
    assert_allclose(listed.overall[:2], listed.overall[2:])
    own = ts.backtest(AIR, {"naive": ts.fit_naive}, origins=3)
    assert list(own.overall.index) == ["naive", "seasonal naive"]


def test_an_origin_at_which_one_method_fails_is_scored_for_none():
    methods = {"sound": ts.fit_naive, "shaky": lambda x: ts.fit_naive(x, 141)}
    with pytest.warns(ts.TslabWarning, match="1 of 3 origins.*shaky: The naive"):
        result = ts.backtest(AIR, methods, origins=3)
    assert result.overall.loc["sound", "mae"] == AIR.diff()[-2:].abs().mean()

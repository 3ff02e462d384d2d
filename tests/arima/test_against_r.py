"""Agreement with R 4.2.2, whose values make_r_values.R wrote."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tslab as ts

R = json.loads(Path(__file__).with_name("r_values.json").read_text())
LH, AIR, NILE = (ts.datasets.load(name) for name in ("lh", "airline", "nile"))
CHANGES = ts.difference(np.log(AIR), D=1)
DEATHS = ts.datasets.load("lung_deaths").iloc[:, 1:]


@pytest.mark.parametrize(
    ("name", "x", "orders", "options"),
    [
        ("lh", LH, [(1, 0, 1)], {}),
        ("lh_held", LH, [(3, 0, 0)], {"fixed": {"ar2": 0}}),
        ("airline", CHANGES, [(0, 0, 1), (0, 0, 1, 12)], {"mean": False}),
        ("airline_ar", CHANGES, [(2, 0, 0), (1, 0, 1)], {"mean": False}),
    ],
)
def test_exact_fit(name, x, orders, options):
    fit, r = ts.fit_arima(x, *orders, **options), R[name]
    assert_allclose(fit.params.iloc[:-1], r["coef"], atol=2e-5)
    assert_allclose(fit.stderr.dropna().iloc[:-1], r["se"], rtol=2e-3)
    assert_allclose([fit.loglik, fit.aic], [r["loglik"], r["aic"]], atol=1e-6)
    assert_allclose(fit.model.sigma2, r["sigma2"], rtol=1e-5)
    assert_allclose(fit.standardized_residuals.iloc[-5:], r["standardized"], atol=1e-4)
    assert_allclose(fit.forecast(6).mean, r["mean"], atol=2e-5)
    assert_allclose(fit.forecast(6).mse, r["mse"], rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "x", "orders", "options"),
    [
        ("lh_conditional", LH, [(1, 0, 1)], {"n_cond": 3}),
        ("airline_conditional", CHANGES, [(1, 0, 1), (1, 0, 1)], {"mean": False}),
    ],
)
def test_conditional_fit(name, x, orders, options):
    fit = ts.fit_arima(x, *orders, method="conditional", **options)
    assert_allclose(fit.params, [*R[name]["coef"], R[name]["sigma2"]], atol=1e-4)
    assert_allclose(fit.model.sigma2, R[name]["sigma2"], rtol=1e-7)
    assert fit.residuals.notna().sum() == fit.nobs == len(x) - options.get("n_cond", 13)


def test_the_airline_model_has_its_known_values():
    fit = ts.fit_arima(AIR, (0, 1, 1), (0, 1, 1, 12), boxcox=0)
    assert_allclose(fit.params, [-0.401823, -0.556936, 0.00134810], rtol=3e-6)
    assert_allclose(fit.stderr.iloc[:2], [0.08964, 0.07311], atol=1e-5)
    assert fit.loglik == pytest.approx(244.696487, abs=1e-6)
    median = fit.forecast(12).median
    assert_allclose(median[["1961-01-01", "1961-12-01"]], [450.422, 477.242], atol=5e-4)


def test_regression_with_arma_errors():
    design = pd.DataFrame({"year": np.arange(1, 101), "dam": NILE.index >= 1899}, index=NILE.index)
    fit, r = ts.fit_arima(NILE, (1, 0, 1), exog=design), R["nile"]
    assert list(fit.params.index) == ["ar1", "ma1", "mean", "year", "dam", "sigma2"]
    assert fit.loglik >= r["loglik"] - 1e-7
    near = ts.fit_arima(NILE, start=ts.ARMA(r["coef"][0], r["coef"][1]), exog=design)
    assert near.loglik == pytest.approx(r["loglik"], abs=1e-5)
    assert_allclose((near.params.iloc[:-1] - r["coef"]) / r["se"], 0, atol=2e-3)
    assert_allclose(near.stderr.iloc[:-1], r["se"], rtol=5e-3)
    later = pd.DataFrame({"dam": 1, "year": np.arange(101, 107)})
    assert_allclose(near.forecast(6, exog=later).mean, r["mean"], rtol=1e-4)


def test_correlations():
    assert_allclose(ts.acf(LH, 8), R["acf"])
    assert_allclose(ts.pacf(LH, 8), [1, *R["pacf"]])
    assert_allclose(ts.acf(DEATHS, 3), R["vector_acf"])
    assert_allclose(ts.ccf(DEATHS.iloc[:, 0], DEATHS.iloc[:, 1], 4), R["ccf"])


def test_preliminary_estimators():
    assert_allclose(ts.yule_walker(DEATHS, 2).ar, R["whittle"])
    model = ts.burg(LH, 4)[-1]
    assert_allclose([*model.ar, model.sigma2], [*R["burg"]["ar"], R["burg"]["var.pred"]])


@pytest.mark.parametrize(
    ("name", "options"),
    [(name, {"lags": 10, "fitted": 2}) for name in ("ljung_box", "box_pierce")]
    + [("jarque_bera", {})],
)
def test_tests(name, options):
    test = getattr(ts, name)(LH, **options)
    assert_allclose([test.statistic, test.pvalue], [R[name]["statistic"], R[name]["p.value"]])


def test_filters_and_trend():
    x = LH.to_numpy()[:10]
    for got, name in [
        (ts.linear_filter(x, [1, 2, 3, 4]), "filter_even"),
        (ts.linear_filter(x, [1, 2, 3], align="right"), "filter_past"),
        (ts.moving_average(AIR.iloc[:20], 12), "average"),
        (ts.exponential_smoothing(x, 0.3)[:-1], "smoothed"),
        (ts.fit_trend(NILE, 2).params, "trend"),
    ]:
        assert_allclose(got, np.array(R[name], dtype=float), err_msg=name)

"""Against statsmodels, arch, urca and lmtest at equal settings, and published critical values."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tslab as ts
from tests.var.make_reference import CASES, GROWTH, LEVELS, MONEY, RATE, SINGLE, TRENDS
from tslab.series.unit_roots.mackinnon import mackinnon_pvalue
from tslab.series.unit_roots.quantiles import tabulated_pvalue
from tslab.var.johansen import doornik_pvalues

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())


@pytest.mark.parametrize("trend", TRENDS)
def test_var(trend):
    theirs, options = REFERENCE["var"][trend], {"trend": trend, "exog": RATE}
    fit, names = ts.fit_var(GROWTH, 2, **options), list(GROWTH)
    fixed = [*["intercept", "trend"][: list(TRENDS).index(trend)], "interest"]
    labels = [f"{term}[{a}]" for term in fixed for a in names]
    labels += [f"ar{i}[{a},{b}]" for i in (1, 2) for b in names for a in names]
    ahead = fit.forecast(3, exog=[1, 2, 3])
    pairs = (("consumption", "gdp"), (1, [0, 2]), (["gdp", 1], "investment"))
    ours = {
        "coefficients": fit.params[labels],
        "stderr": fit.stderr[labels],
        "loglik": fit.loglik,
        "forecast": ahead.mean,
        "upper": ahead.interval()[1],
        "responses": ts.impulse_response(fit, 3).values[3],
        "shares": ts.variance_decomposition(fit, 4).values[3],
        "granger": [ts.granger(GROWTH, *pair, 2, **options).statistic for pair in pairs],
        "orders": [
            ts.fit_var(GROWTH, criterion=c, max_p=8, **options).order for c in ("aic", "bic", "hq")
        ],
    }
    for key, values in theirs.items():
        assert_allclose(np.ravel(ours[key]), np.ravel(values), rtol=1e-7, err_msg=key)


def test_granger_against_lmtest():
    test = ts.granger(MONEY[["money", "income"]].diff(), "income", "money", 3)
    assert [test.statistic, test.pvalue] == pytest.approx(REFERENCE["R"]["granger"])


@pytest.mark.parametrize("trend", CASES)
def test_vecm(trend):
    fit, names = ts.fit_vecm(MONEY, 2, 2, trend=trend, period=4), list(MONEY)
    errors, ahead = fit.stderr, fit.forecast(5)
    ours = {
        "alpha": fit.alpha,
        "beta": fit.beta,
        "gamma": np.hstack(fit.gamma),
        "stderr_alpha": [[errors[f"alpha[{a},{j}]"] for j in (1, 2)] for a in names],
        "stderr_beta": errors.filter(like="beta"),
        "stderr_gamma": [
            [errors[f"gamma{i}[{a},{b}]"] for i in (1, 2) for b in names] for a in names
        ],
        "llf": fit.loglik,
        "mean": ahead.mean,
        "upper": ahead.interval()[1],
    }
    for key, values in REFERENCE["vecm"][trend].items():
        assert_allclose(ours[key], values, rtol=1e-5, atol=1e-9, err_msg=key)


def test_johansen():
    for trend, theirs in REFERENCE["R"]["johansen"].items():
        test = ts.johansen(MONEY, 1, trend=trend, period=4)
        assert_allclose([test.trace, test.max_eigen], list(theirs.values()), rtol=1e-6)
    for trend in ("none", "constant"):
        theirs = REFERENCE["cointegration"][f"johansen {trend}"]
        assert_allclose(ts.johansen(LEVELS, 2, trend=trend).trace, theirs, rtol=1e-6)


@pytest.mark.parametrize("trend", TRENDS)
def test_engle_granger(trend):
    test = ts.engle_granger(LEVELS, 2, trend=trend)
    assert [test.statistic, test.pvalue] == pytest.approx(REFERENCE["cointegration"][trend])
    others = LEVELS.iloc[:, 1:].assign(intercept=1, trend=np.arange(1, len(LEVELS) + 1))
    line = others[test.params.index] @ test.params
    assert_allclose(line + test.residuals, LEVELS["consumption"])


def test_unit_roots():
    for test, name, lags, options, used, statistic, pvalue in REFERENCE["unit_roots"]:
        ours = getattr(ts, test)(SINGLE[name], lags, **options)
        assert (ours.lags, ours.statistic) == (used, pytest.approx(statistic)), (
            test,
            name,
            options,
        )
        near = 1e-6 if test == "adf" else 0.003  # arch approximates the same law otherwise
        assert pvalue is None or ours.pvalue == pytest.approx(pvalue, abs=near)
    for trend, (statistic, last) in REFERENCE["R"]["zivot_andrews"].items():
        ours = ts.zivot_andrews(SINGLE["nile"], 2, trend=trend)
        assert (ours.statistic, ours.position) == (pytest.approx(statistic), last)
    for trend, [statistic] in REFERENCE["R"]["dfgls"].items():
        assert ts.dfgls(SINGLE["nile"], 2, trend=trend).statistic == pytest.approx(statistic)


@pytest.mark.parametrize(
    ("test", "trend", "critical"),
    [  # MacKinnon, Haug and Michelis (1999), at 5%, for four unit roots down to one
        ("trace", "none", (40.17, 24.28, 12.32, 4.13)),
        ("trace", "restricted_constant", (54.08, 35.19, 20.26, 9.16)),
        ("trace", "constant", (47.86, 29.80, 15.49, 3.84)),
        ("trace", "restricted_trend", (63.88, 42.92, 25.87, 12.52)),
        ("max", "none", (24.16, 17.80, 11.22, 4.13)),
        ("max", "restricted_constant", (28.59, 22.30, 15.89, 9.16)),
        ("max", "constant", (27.58, 21.13, 14.26, 3.84)),
        ("max", "restricted_trend", (32.12, 25.82, 19.39, 12.52)),
    ],
)
def test_published_values_for_johansen(test, trend, critical):
    assert_allclose(doornik_pvalues(np.array(critical), test, trend), 0.05, atol=0.004)


def test_published_values_for_unit_roots():
    engle_granger = enumerate((-3.336, -3.741, -4.096, -4.415, -4.707), 2)  # MacKinnon (2010)
    found = [mackinnon_pvalue(tau, "constant", series) for series, tau in engle_granger]
    assert_allclose(found, 0.05, atol=0.001)
    # Elliott, Rothenberg and Stock (1996), and Zivot and Andrews (1992)
    found = [
        tabulated_pvalue(t, "dfgls", "linear", n)
        for n, t in ((50, -3.19), (100, -3.03), (200, -2.93))
    ]
    breaks = {"constant": -4.8, "slope": -4.42, "linear": -5.08}
    found += [tabulated_pvalue(t, "zivot_andrews", trend, 1000) for trend, t in breaks.items()]
    assert_allclose(found, 0.05, atol=0.006)
    assert ts.kpss(RATE).critical_values[0.05] == pytest.approx(0.463, abs=0.002)

"""`fit_ets` and `auto_ets`, against R's forecast package and against their own definitions."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import tslab as ts
from tslab.ets.kinds import KINDS
from tslab.optimise.derivatives import covariance

R = json.loads(Path(__file__).with_name("r_values.json").read_text("utf-8"))
GAS = np.array(R["x"])
AIR, NILE = ts.datasets.load("airline"), ts.datasets.load("nile")
CONSTANT = len(GAS) / 2 * (math.log(len(GAS) / (2 * math.pi)) - 1)


def from_r(name):
    kind, found = KINDS[name], R["ets"][name]
    level, *rest = np.atleast_1d(found["states"])
    states = {"level": level} | ({"slope": rest.pop(0)} if kind.trend != "N" else {})
    return found["weights"] | states | ({"season": rest[::-1]} if kind.seasonal else {})


@pytest.mark.parametrize("name", KINDS)
def test_at_rs_estimates_the_figures_are_rs_and_ours_are_no_worse(name):
    theirs = R["ets"][name]
    held = ts.fit_ets(GAS, name, 4, fixed=from_r(name))
    assert held.loglik == pytest.approx(theirs["loglik"] + CONSTANT, abs=1e-7)
    assert held.fitted[-2:] == pytest.approx(theirs["last_fitted"])
    ahead = ts.forecast(GAS, held.model.replace(sigma2=theirs["sigma2"]), 10)
    # Where R's forecasts depart from its own recursion (see the manual), test_recursions has ours.
    assert ahead.mean == pytest.approx(theirs["mean"], rel=4e-3 if name.endswith("dM") else 1e-6)
    if theirs["upper"] and name not in ("ANA", "MNA", "MAdM"):
        assert ahead.interval()[1] == pytest.approx(theirs["upper"])
    fit = ts.fit_ets(GAS, name, 4)
    assert fit.converged and fit.loglik > held.loglik - 1e-6
    assert fit.loglik == pytest.approx(ts.loglik(GAS, fit.model))
    assert fit.aicc + 2 * fit.loglik == pytest.approx(theirs["aicc"] + 2 * theirs["loglik"])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from(list(KINDS)), st.integers(0, 999))
def test_estimates_keep_their_bounds_and_ignore_units_and_padding(name, seed):
    rng = np.random.default_rng(seed)
    x = 200 + rng.normal(size=48).cumsum().cumsum() / 3 + np.resize(rng.normal(0, 5, 12), 48)
    x += rng.normal(size=48)
    fit = ts.fit_ets(x, name, 12)
    alpha, beta, gamma, phi = fit.model.vector[:4]
    assert 1e-4 - 1e-9 <= alpha <= 0.9999 + 1e-9 and 0 <= beta <= alpha + 1e-9
    assert 0 <= gamma <= 1 - alpha + 1e-9 and (phi == 1 or 0.8 - 1e-9 <= phi <= 0.98 + 1e-9)
    if name == "AAA":
        assert np.abs(fit.model.to_arima().ma_roots).min() > 1 - 1e-7
    if fit.model.period:
        assert fit.model.season.mean() == pytest.approx(float(KINDS[name].factors), abs=1e-8)
    other = ts.fit_ets(np.r_[[np.nan] * 5, 1e-30 * x], name, 12)
    assert other.loglik + 48 * math.log(1e-30) == pytest.approx(fit.loglik, abs=1e-3)


def test_standard_errors_are_those_of_the_full_hessian():
    x = ts.simulate(ts.ETS("AAN", 0.5, 0.1, level=10), 200, rng=1)
    fit = ts.fit_ets(x, "AAN")
    names = ["alpha", "beta", "sigma2", "level", "slope"]

    def f(point):
        return -ts.loglik(x, fit.model.replace(**dict(zip(names, point, strict=True))))

    expected = covariance(f, np.array([getattr(fit.model, name) for name in names]))
    assert np.allclose(fit.cov, expected[:3, :3], rtol=5e-3, atol=1e-6)


def test_a_bound_is_reported_and_has_no_standard_error():
    fit = ts.fit_ets(AIR, "MAdM")
    assert list(fit.stderr.index[fit.stderr.isna()]) == ["gamma", "phi"]
    assert [note.split()[0] for note in fit.notes] == ["gamma", "phi"]
    assert fit.aic < 1395.17 - 144 * (math.log(144 / (2 * math.pi)) - 1)  # R's


@pytest.mark.parametrize(
    "fixed",
    [{"alpha": 0.0}, {"alpha": 1.0}, {"beta": 0.6}, {"gamma": 0.7}, {"phi": 0.5}, {"sigma2": 90.0}],
)
def test_what_is_fixed_stays_and_the_rest_keep_their_bounds(fixed):
    fit = ts.fit_ets(AIR, "AAdA", fixed=fixed)
    model = fit.model
    assert fixed.items() <= model.labelled().items() and fit.stderr[list(fixed)].isna().all()
    assert model.beta - 1e-9 <= model.alpha <= 1 - model.gamma + 1e-9
    assert fit.aic == pytest.approx(2 * 17 - 2 * ts.loglik(AIR, model))


def test_a_likelihood_ratio_knows_that_a_weight_of_zero_is_on_the_boundary():
    free, level, half = (ts.fit_ets(NILE, fixed=f) for f in (None, {"alpha": 0}, {"alpha": 0.5}))
    assert "alpha on a boundary" in ts.likelihood_ratio(level, free).notes[0]
    assert not ts.likelihood_ratio(half, free).notes


def test_simple_smoothing_is_that_of_the_filter():
    fit = ts.fit_ets(NILE, fixed={"alpha": 0.2, "level": NILE.iloc[0]})
    assert np.allclose(fit.components["level"], ts.exponential_smoothing(NILE, 0.2))


def test_a_gap_counts_as_its_own_prediction_and_a_long_one_is_noted():
    gappy = AIR.astype(float).mask(np.isin(np.arange(144), [5, 50, 51, 52, 53]))
    fit = ts.fit_ets(gappy, "MAM")
    level, slope, seasonal, _ = fit.components.T.to_numpy()
    filled = gappy.fillna(pd.Series(level * seasonal, gappy.index))
    assert fit.nobs == 139 and level[51] == pytest.approx(level[50] + slope[50])
    assert np.allclose(ts.forecast(filled, fit.model, 3).mean, fit.forecast(3).mean)
    assert "4 values in a row" in fit.notes[-1]


@pytest.mark.parametrize("name", ["ANA", "MNM"])
def test_a_time_that_never_has_a_value_gets_the_average_effect(name):
    x = AIR.mask(AIR.index.month == 12)
    fit = ts.fit_ets(x, name)
    neutral = float(name == "MNM")
    assert [fit.model.season[-1], fit.model.season.mean()] == pytest.approx([neutral] * 2)
    assert fit.loglik == pytest.approx(ts.loglik(x, fit.model)) and "never has" in fit.notes[-1]


def test_a_season_keeps_its_weekday_over_holidays():
    days = pd.bdate_range("2021-01-04", periods=200).delete([30, 77, 140])
    noise = np.random.default_rng(0).normal(0, 0.1, len(days))
    x = pd.Series(20 + 5.0 * (days.day_of_week == 4) + noise, days)
    for fit in (ts.fit_ets(x, "ANA", 5), ts.auto_ets(x, 5), ts.fit_theta(x, 5)):
        mean = fit.forecast(5).mean
        assert np.allclose(mean, 20 + 5 * (mean.index.day_of_week == 4), atol=0.2)
        assert fit.components.index.equals(days) and fit.residuals.abs().max() < 0.5
    plain = ts.auto_ets(pd.Series(noise.cumsum(), days), 5)
    assert plain.kind == "ANN" and plain.data.n == len(days)


def test_boxcox_and_update():
    fit = ts.fit_ets(AIR[:132], "AAA", boxcox=0)
    logs = ts.fit_ets(np.log(AIR[:132]), "AAA")
    assert np.allclose(np.log(fit.forecast(12).median), logs.forecast(12).mean)
    longer = fit.update(AIR[132:])
    assert longer.model == fit.model
    assert longer.loglik == pytest.approx(ts.loglik(np.log(AIR), fit.model))
    assert fit.update(AIR[132:], refit=True).model == ts.fit_ets(AIR, "AAA", boxcox=0).model


def test_what_is_refused_by_name_is_passed_over_with_a_reason():
    zeros, short = AIR.mask(AIR.index == "1950-03-01", 0), AIR[:20]
    with pytest.raises(ts.DataError, match=r"ETS\(M,A,M\) is multiplicative.*1950-03.*\"AAA\""):
        ts.fit_ets(zeros, "MAM")
    with pytest.raises(ts.DataError, match=r"ETS\(A,N,A\).*season of 12 needs at least 24"):
        ts.fit_ets(short, "ANA")
    first, second = ts.auto_ets(zeros), ts.auto_ets(short)
    assert "M" not in first.kind and "Multiplicative" in first.reasons[0]
    assert second.kind.endswith("N") and "season of 12" in second.reasons[0]
    assert second.candidates.loc["ANA", "note"] == "the season is too long"


@pytest.mark.parametrize("criterion", ["aicc", "aic", "bic"])
def test_the_choice_is_the_best_of_the_fits_one_by_one(criterion):
    fit = ts.auto_ets(GAS, 4, criterion=criterion)
    table = fit.candidates.dropna()
    scores = {kind: getattr(ts.fit_ets(GAS, kind, 4), criterion) for kind in table.index}
    assert len(table) == 15 and fit.kind == table.index[0] == min(scores, key=scores.get)
    assert getattr(fit, criterion) == pytest.approx(table[criterion].iloc[0])


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        ([7.0], [7, 7]),
        ([0.0] * 30, [0, 0]),
        ([5.0] * 30, [5, 5]),
        (np.arange(30.0), [30, 31]),
        (np.arange(28.0) + np.resize([9, 3, 5, 1], 28), [37, 32]),
    ],
)
def test_an_exact_pattern_is_continued_and_said_to_be_exact(x, expected):
    fit = ts.auto_ets(x, 4)
    assert fit.forecast(2).mean == pytest.approx(expected, abs=1e-6)
    assert any("exactly" in note for note in fit.notes)


def test_backtests_and_monte_carlo():
    assert ts.backtest(AIR, ts.auto_ets, 12, origins=3).overall["mase"].iloc[0] < 1
    model = ts.ETS("ANN", 0.4, sigma2=2)
    summary = ts.monte_carlo(model, ts.fit_ets, 300, 100, rng=1).summary
    assert list(summary["true"]) == [0.4, 2]
    assert list(summary["mean"]) == pytest.approx([0.4, 2], rel=0.04)

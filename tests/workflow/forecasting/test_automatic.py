"""auto_forecast on each kind of series, against the truth that made it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

import tslab as ts

AIR = ts.datasets.load("airline")


def told(fit):
    return " ".join(fit.reasons)


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def test_the_forecast_is_the_median_of_the_members_in_any_units():
    fit = ts.auto_forecast(AIR[:120])
    ahead = fit.forecast(24)
    assert_allclose(ahead.mean, np.median([m.forecast(24).mean for m in fit.members], axis=0))
    assert ahead.mean.index.equals(AIR.index[120:])
    assert AIR[120:].between(*ahead.interval()).all()
    small = ts.auto_forecast(AIR[:120] * 1e-8).forecast(24)
    assert_allclose(small.to_frame() * 1e8, ahead.to_frame(), rtol=1e-3)
    paths = ahead.sample(20_000, rng=0)
    assert_allclose(paths.quantile([0.1, 0.9], axis=1), ahead.interval(0.8), rtol=0.02)
    later = fit.update(AIR[120:123]).forecast(21)
    assert_allclose(ahead.update(AIR[120:123]).to_frame(), later.to_frame())


def test_intervals_hold_where_the_members_do_not():
    """The slope wanders too slowly for 20 values to show it."""
    ours, theirs = [], []
    for seed in range(40):
        x = 200 + np.cumsum(1 + np.cumsum(0.3 * noise(26, seed)) + noise(26, 100 + seed))
        fit = ts.auto_forecast(x[:20])
        for hits, each in ((ours, fit), *((theirs, member) for member in fit.members)):
            lower, upper = each.forecast(6).interval()
            hits.append((lower < x[20:]) & (x[20:] < upper))
    assert np.mean(theirs) < 0.8
    assert np.mean(ours) > 0.9


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from([0, 0, 1, 2.5, -3, 1e6, np.nan]), max_size=14),
    st.sampled_from([0, 7, -1e-3]),
    st.sampled_from([None, 2, 4, (2, 3), 52]),
)
def test_any_series_with_a_value_gets_a_forecast(values, one, period):
    fit = ts.auto_forecast([one, *values], period)
    table = fit.forecast(5).to_frame()
    assert np.isfinite(table).all(axis=None) and repr(fit)
    assert (table["lower"] <= table["median"]).all() and (table["median"] <= table["upper"]).all()


@pytest.mark.parametrize(
    ("x", "wanted"), [([4], [4, 4]), ([0] * 9, [0, 0]), (range(9), [9, 10]), ([0, 5] * 9, [0, 5])]
)
def test_an_exact_pattern_is_continued(x, wanted):
    assert_allclose(ts.auto_forecast(x).forecast(2).interval(), [wanted, wanted], atol=1e-6)


def test_what_does_not_suit_is_passed_over_by_name():
    assert "season of 12 is passed over: it needs 24" in told(ts.auto_forecast(AIR[:20]))
    fit = ts.auto_forecast(AIR[:60] - 150)
    assert "Multiplicative models are passed over" in told(fit)
    assert "never negative" not in told(fit)


def test_a_stationary_series_gets_no_random_walk():
    fit = ts.auto_forecast(noise(300))
    assert "naive method is passed over" in told(fit)
    widths = np.ptp(fit.forecast(10).interval(), axis=0) / (2 * 1.96)
    assert widths.min() > 1 and widths.max() < 1.2


def test_a_season_that_one_member_never_saw_is_left_to_the_others():
    ahead = ts.auto_forecast(AIR[:60].mask(AIR.index[:60].month == 3)).forecast(4)
    assert np.isfinite(ahead.to_frame()).all(axis=None)


def test_a_falling_positive_series_stops_at_zero():
    ahead = ts.auto_forecast(60 - 2 * np.arange(25) + noise(25)).forecast(20)
    assert ahead.to_frame().min(axis=None) == 0 == ahead.mean[-1]
    assert ahead.interval()[1][-1] > 0


def test_intermittent_demand_gets_its_rate_and_a_closed_day_does_not():
    rng = np.random.default_rng(0)
    x = rng.binomial(1, 0.3, 210) * rng.poisson(10, 210)
    fit = ts.auto_forecast(x, 7)
    assert "intermittent" in told(fit)
    mean, _, lower, upper = fit.forecast(1).to_frame().iloc[0]
    assert (mean, lower, upper) == pytest.approx((3, 0, 14), rel=0.25)
    shop = np.resize([1, 1, 1, 1, 1, 0, 0], 210) * rng.poisson(10, 210)
    assert_allclose(ts.auto_forecast(shop, 7).forecast(7).mean, [10] * 5 + [0] * 2, atol=2)


def test_hours_imply_the_week_only_if_it_shows():
    t, times = np.arange(840), pd.date_range("2024-01-01", periods=840, freq="h")
    day, week = 50 + 10 * np.sin(2 * np.pi * t / 24), -8.0 * (times.day_of_week > 4)
    x = pd.Series(day + week + noise(840), times).mask(t % 97 == 5)
    ahead = ts.auto_forecast(x[:672]).forecast(168)
    assert np.abs(ahead.mean - (day + week)[672:]).mean() < 0.7
    assert x[672:].dropna().between(*(end[x.notna()] for end in ahead.interval())).mean() > 0.9
    assert "168 is passed over" in told(ts.auto_forecast((x - week)[:672]))


@pytest.mark.parametrize("period", [None, (4, 30)])
def test_every_member_answers_to_the_regressors(period):
    u = pd.DataFrame({"price": noise(122, 1), "never": 0.0})
    x = (100 + 5 * u["price"] + np.cumsum(noise(122)) / 3)[:120]
    for columns in (["price"], ["price", "never"]):
        fit = ts.auto_forecast(x, period, exog=u[columns][:120])
        low, high = (fit.forecast(2, exog=u[columns][120:] + rise).mean for rise in (0, 1))
        assert_allclose(high - low, 5, atol=0.2)
    assert "effect of 'never'" in told(fit)
    with pytest.raises(ts.DataError, match="exog has 122 rows"):
        ts.auto_forecast(x, exog=u)


def test_holidays_keep_the_season_on_its_weekday():
    days = pd.bdate_range("2023-01-02", periods=105)
    truth = pd.Series(np.resize([30.0, 20, 20, 25, 40], 105), days)
    x = (truth + noise(105) / 2)[:100].drop(days[[11, 47, 83]])
    ahead = ts.auto_forecast(x).forecast(5)
    assert_allclose(ahead.mean, truth[ahead.mean.index], atol=1)

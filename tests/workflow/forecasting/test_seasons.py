"""mstl against R's, and its forecasts against their parts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tslab as ts
from tests.workflow.forecasting.reference import R

POWER, AIR = ts.datasets.load("power_demand"), ts.datasets.load("airline")


def test_the_parts_are_those_of_r_in_either_order():
    parts = ts.mstl(POWER, (48, 336))
    assert_allclose(parts.to_frame().iloc[R["rows"], 1:], R["mstl"], atol=1e-4)
    assert_allclose(parts.trend + parts.seasonal.sum(axis=1) + parts.remainder, POWER)
    assert_allclose(ts.mstl(POWER.to_numpy(), [336, 48]).seasonal, parts.seasonal[[336, 48]])


def test_one_season_is_stl():
    assert_allclose(ts.mstl(AIR, 12).seasonal[12], ts.stl(AIR, seasonal=11).seasonal)


def test_the_forecast_is_that_of_the_rest_plus_the_last_cycles():
    parts = ts.mstl(POWER[:1000], (48, 336), boxcox=0)
    cycles = sum(np.resize(parts.seasonal[p].iloc[-p:], 400) for p in (48, 336))
    rest = ts.auto_ets(parts.adjusted, 1).forecast(400)
    ahead = parts.forecast(400)
    assert ahead.mean.index.equals(POWER.index[1000:1400])
    assert_allclose(np.log(ahead.interval()), np.array(rest.interval()) + cycles, rtol=1e-6)
    later = parts.fit.update(POWER[1000:1010]).forecast(390)
    assert_allclose(later.mean, ahead.update(POWER[1000:1010]).mean)
    with pytest.raises(ts.ModelError, match="no likelihood"):
        _ = parts.fit.aic


def test_gaps_and_holidays_leave_the_seasons_in_place():
    days = pd.bdate_range("2020-01-06", periods=200)
    week, month = np.resize([4, 1, 0, -2, -3], 200), 3 * np.sin(np.arange(200) * np.pi / 10)
    noise = np.random.default_rng(0).normal(0, 0.05, 200)
    x = pd.Series(50 + week + month + noise, days).drop(days[[33, 120, 161]])
    x.iloc[70:78] = np.nan
    parts = ts.mstl(x, (5, 20))
    assert parts.remainder.isna().equals(x.isna())
    assert parts.remainder.abs().max() < 0.3
    assert_allclose(parts.forecast(20).mean, 50 + week[:20] + month[:20], atol=0.3)


def test_it_is_a_method_for_backtest():
    scores = ts.backtest(
        POWER[:1500], lambda past: ts.mstl(past, (48, 336)), 48, origins=2, stride=48
    )
    assert scores.overall.loc["model", "mae"] < scores.overall.loc["seasonal naive", "mae"]


def test_a_season_that_is_too_long_or_given_twice_is_refused():
    with pytest.raises(ts.DataError, match="200 values at period 100, but x has 144"):
        ts.mstl(AIR, (12, 100))
    with pytest.raises(ts.ModelError, match="must all differ"):
        ts.mstl(AIR, (12, 12))

"""Correlations, transformations and tests that need no model."""

import itertools
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

import tslab as ts

seeds = st.integers(0, 2**32)


@pytest.mark.parametrize(("n", "lags"), [(7, 6), (2049, 40), (5000, 200), (700, 699)])
def test_autocovariances_are_the_sums_of_products_by_either_route(n, lags):
    x = np.random.default_rng(n).normal(size=(n, 2)).cumsum(axis=0)
    y = x - x.mean(axis=0)
    assert_allclose(
        ts.acvf(x, lags), [y[k:].T @ y[: n - k] / n for k in range(lags + 1)], atol=1e-9
    )


@given(seeds)
def test_the_pacf_stays_inside_its_bounds_at_every_lag(seed):
    x = ts.simulate(ts.AR([1.98, -0.981]), 60, rng=seed)
    assert np.abs(ts.pacf(x, 59)).max() <= 1
    assert ts.acf(x, 59)[1:].sum() == pytest.approx(-0.5)
    with pytest.raises(ts.DataError, match="61 points, but 60 were given"):
        ts.pacf(x, 60)


def test_the_ccf_peaks_at_the_delay_and_mirrors():
    noise = np.random.default_rng(0).normal(size=203)
    leader, follower = noise[3:], noise[:-3]
    assert ts.ccf(follower, leader, 8).idxmax() == 3
    assert_allclose(ts.ccf(leader, follower, 8), ts.ccf(follower, leader, 8)[::-1])
    assert ts.ccvf(leader, follower, 0)[0] == pytest.approx(np.cov(leader, follower, ddof=0)[0, 1])


def test_bartlett_bounds_test_each_lag_against_the_order_before_it():
    lh = ts.datasets.load("lh")
    wanted = [0] + [ts.bartlett_bounds(lh, 5, q=k - 1)[k] for k in range(1, 6)]
    assert_allclose(ts.bartlett_bounds(lh, 5), wanted)
    assert_allclose(ts.bartlett_bounds(lh, 5, q=0)[1:], 1.959964 / np.sqrt(48))


@given(seeds, st.integers(1, 2), st.integers(0, 2), st.integers(2, 5))
def test_integrate_undoes_difference(seed, d, D, period):
    x = np.random.default_rng(seed).normal(size=(30, 2))
    lost, options = d + D * period, {"D": D, "period": period}
    assert_allclose(
        ts.integrate(ts.difference(x, d, **options), d, start=x[:lost], **options), x[lost:]
    )


@given(seeds, st.sampled_from([-1, -1e-9, 0, 1e-9, 0.5, 2]))
def test_inv_boxcox_undoes_boxcox(seed, power):
    x = np.random.default_rng(seed).lognormal(size=10)
    assert_allclose(ts.inv_boxcox(ts.boxcox(x, power), power), x)


@pytest.mark.parametrize("test", [ts.turning_points, ts.difference_sign])
def test_the_counts_are_standardised_exactly_over_all_orderings(test):
    z = [test(order).statistic for order in itertools.permutations(range(6))]
    assert_allclose([np.mean(z), np.var(z)], [0, 1], atol=1e-12)
    assert test([1, 3, 3 - 4e-16, 3, 2, 5, 6]).statistic == test([1, 3, 2, 5, 6]).statistic


def test_a_result_says_its_verdict_in_words():
    text = repr(ts.ljung_box(ts.datasets.load("lh"), 10))
    assert "Null hypothesis: no autocorrelation up to lag 10" in text and "Rejected" in text
    assert "Not rejected" in repr(ts.jarque_bera(ts.datasets.load("lh")))


def test_filters_keep_fractions_and_symbols_exact():
    a, b, c, w = sympy.symbols("a b c w")
    assert ts.moving_average([a, b, c], 2)[1].expand() == a / 4 + b / 2 + c / 4
    assert ts.linear_filter([1, 2], [w, 1], align="right")[1] == 2 * w + 1
    assert ts.moving_average([F(1), F(2), F(4)], 3)[1] == F(7, 3)
    assert ts.exponential_smoothing([a, b], w, start=c)[0].expand() == w * a + c - w * c
    assert list(ts.difference([a, b, c], 2)) == [a - 2 * b + c]
    assert ts.acf([F(1), F(2), F(4)], 1)[1] == F(-1, 42)


def test_exponential_smoothing_is_the_forecast_of_an_integrated_moving_average():
    nile = ts.datasets.load("nile")
    ahead = ts.forecast(nile, ts.ARIMA(ma=[0.3 - 1], d=1), 1).mean
    assert ts.exponential_smoothing(nile, 0.3).iloc[-1] == pytest.approx(ahead.iloc[0])


def test_a_trend_with_seasons_is_recovered_through_gaps_and_extended():
    t = np.arange(1, 27)
    x = 5 + 0.5 * t - 0.01 * t**2 + np.resize([2, -3, 1], 26)
    trend = ts.fit_trend(np.where(t % 7 == 0, np.nan, x)[:22], 2, period=3)
    assert_allclose(trend.params, [5, 0.5, -0.01, 2, -3, 1])
    assert_allclose([*trend.fitted, *trend.extend(4)], x)
    assert "season3" in repr(trend) and len(trend.plot().lines) == 2


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda x: ts.difference(x, period=4), "D is 0"),
        (lambda x: ts.integrate(x, 2, start=[1]), "start needs the last 2"),
        (lambda x: ts.inv_boxcox(x, -1), "position 0"),
        (lambda x: ts.moving_average(x, 3, align="centre"), "Did you mean 'center'"),
        (lambda x: ts.moving_median(x, 9), "at least 9 points"),
        (lambda x: ts.exponential_smoothing(x, 30), "alpha"),
        (lambda x: ts.ccf(x, x[1:], 1), "equally long"),
        (lambda x: ts.ccf(x, [1] * 5, 1), "'y' is constant"),
        (lambda x: ts.turning_points(np.outer(x, x)), "single series"),
    ],
)
def test_a_refusal_names_its_cause(call, named):
    with pytest.raises(ts.TslabError, match=named):
        call([1, 4, 2, 8, 5])

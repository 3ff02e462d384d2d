"""Forecasts and likelihood ratios say when their figures mislead, and are quiet otherwise."""

import numpy as np
import pytest
from scipy import stats

import tslab as ts

NOISE = np.random.default_rng(0).normal(size=100)


def test_an_ordinary_forecast_has_no_notes():
    assert ts.fit_arima(100 + NOISE, (1, 0, 0), boxcox=0).forecast(20).notes == ()
    assert ts.forecast(NOISE, ts.GARCH(0.1, [0.1], [0.8]), 20).notes == ()


def test_a_mean_above_its_own_interval():
    ahead = ts.fit_arima(np.exp(np.cumsum(0.8 * NOISE)), (0, 1, 0), boxcox=0).forecast(40)
    first = np.argmax(ahead.mse > (2 * stats.norm.ppf(0.975)) ** 2) + 1  # where v/2 > z √v
    assert f"outside its own 95% interval from step {first} on" in repr(ahead)


def test_a_negative_power_has_no_mean():
    ahead = ts.fit_arima(np.exp(np.cumsum(0.2 * NOISE)), (0, 1, 0), boxcox=-1).forecast(200)
    assert (ahead.mean / ahead.median).max() == pytest.approx(2)
    assert "infinite" in ahead.notes[0] and "no upper end" in ahead.notes[1]


def test_negative_limits_for_a_series_that_never_is():
    ahead = ts.forecast([3.0, 4, 2, 3], ts.ARIMA(d=1), 5)  # 3 − 1.96 √h
    assert "limit is negative from step 3 on" in ahead.notes[0]
    assert ts.forecast([3.0, -4, 2, 3], ts.ARIMA(d=1), 5).notes == ()


def test_an_explosive_variance_outruns_its_interval():
    assert "expected variance lies outside" in ts.forecast(NOISE, ts.ARCH(1, [2.0]), 30).notes[0]


@pytest.mark.parametrize("alpha", [0.7, 1.2])
def test_an_egarch_t_variance_is_a_trimmed_mean(alpha):
    model = ts.EGARCH(-0.16, [alpha], [0.9], gamma=[-0.1], nu=5)
    ahead = ts.forecast(ts.simulate(model, 300, rng=1), model, 60)
    rng, log = np.random.default_rng(1), np.zeros(100_000)
    for _ in range(80):
        e = rng.standard_t(5, len(log)) * 0.6**0.5
        log = -0.16 + alpha * (np.abs(e) - (2 / np.pi) ** 0.5) - 0.1 * e + 0.9 * log
    assert ahead.variance[-1] == pytest.approx(np.exp(np.sort(log)[:99_000]).mean(), rel=0.1)
    assert "trimmed" in ahead.notes[0]


def test_a_likelihood_ratio_on_one_boundary_uses_the_mixture():
    x = np.cumsum(0.3 * NOISE[::-1]) + NOISE
    y = ts.simulate(ts.GARCH(0.1, [0.2], [0.7], nu=6), 500, rng=0)
    for small, large in [
        (ts.fit_structural(x, fixed={"var_level": 0}), ts.fit_structural(x)),
        (ts.fit_garch(y), ts.fit_garch(y, dist="t")),
    ]:
        test = ts.likelihood_ratio(small, large)
        assert test.pvalue / stats.chi2.sf(test.statistic, 1) == pytest.approx(0.5)
        assert "boundary" in repr(test)
    assert ts.likelihood_ratio(ts.fit_garch(y), ts.fit_garch(y, kind="gjr")).notes == ()
    plain = ts.fit_arima(y, (0, 0, 0))
    for large in (ts.fit_garch(y), ts.fit_arima(y, (1, 0, 1))):
        assert "undetermined" in ts.likelihood_ratio(plain, large).notes[0]

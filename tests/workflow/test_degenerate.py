"""Automatic choices and backtests on small, exact, sparse and failing series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tslab as ts

LEVELS = np.array([10.0, 35, 20, 50, 28, 80, 65])  # Monday to Sunday
DAYS = pd.date_range("2021-01-04", periods=154)
T, SEASON = np.arange(44.0), np.tile([1.0, 5, 3, 9], 11)
NOISE = np.random.default_rng(0).normal(size=154)
WEEKLY = pd.Series(LEVELS[DAYS.day_of_week] + NOISE, DAYS)


@pytest.mark.parametrize("x", [0 * T, 0 * T + 7.1, 3 + 0.1 * T, 1 + T**2, SEASON, SEASON + T / 3])
@pytest.mark.parametrize("period", [4, None])
@pytest.mark.parametrize("gaps", [[], [0, 5, 6, 39]])
def test_an_exact_pattern_is_continued_with_a_note(x, period, gaps):
    past = x[:40].copy()
    past[gaps] = np.nan
    fit = ts.auto_arima(past, period, boxcox="auto")
    assert_allclose(fit.forecast(4).mean, x[40:], atol=1e-6)
    assert "exactly" in fit.notes[0] and fit.notes[0] in repr(fit)


def test_exact_patterns_in_logs_and_with_regressors():
    x = SEASON * 1.05**T
    assert_allclose(ts.auto_arima(x[:40], 4, boxcox=0).forecast(4).mean, x[40:])
    x, exog = SEASON + T + 2 * NOISE[:44], np.c_[T % 4 == 1, NOISE[:44]]
    fit = ts.auto_arima(x[:40], 4, exog=exog[:40])
    assert_allclose(fit.params[["x1", "x2"]], [0, 2])
    assert_allclose(fit.forecast(4, exog=exog[40:]).mean, x[40:])


def test_a_refit_notices_that_the_pattern_is_broken():
    fit = ts.auto_arima(T)
    assert "exactly" in fit.update(44, refit=True).notes[0]
    broken = fit.update(50, refit=True)
    assert broken.loglik == ts.fit_arima([*T, 50], (0, 1, 0), mean=True).loglik


@pytest.mark.parametrize(
    ("x", "expected", "note"),
    [
        ([5], 5, "single value"),
        ([5, 6], 5.5, "only 2"),
        ([120, 180, 90, 150], 135, "only 4"),
        ([0, 1, 1, 0], 0.5, "only 4"),  # also a parabola, by chance
        ([10, 21, 29, 41, 50], 60, "only 5"),
        ([0] * 39 + [4], 0.1, "are zero"),
        ([7] * 20 + [47] + [7] * 19, 8, "position 20"),
    ],
)
def test_short_sparse_and_spiky_series(x, expected, note):
    fit = ts.auto_arima(x)
    assert_allclose(fit.forecast(1).mean, expected)
    assert note in fit.notes[0]


def test_four_points_keep_their_level_beside_a_regressor():
    x = 100 + 5 * NOISE[:4] + 0.1 * NOISE[4:8]
    fit = ts.auto_arima(x, exog=NOISE[:4])
    slopes, covariance = np.polyfit(NOISE[:4], x, 1, cov="unscaled")
    assert_allclose(fit.params[["x1", "mean"]], slopes)
    assert_allclose(fit.stderr[["x1", "mean"]] ** 2, np.diag(covariance) * fit.model.sigma2)
    assert "only 4" in repr(fit)


@pytest.mark.parametrize("D", [None, 1])
def test_a_weekend_dummy_does_not_cost_the_weekly_pattern(D):
    exog = pd.DataFrame({"weekend": 1.0 * (DAYS.day_of_week >= 5)}, DAYS)
    fit = ts.auto_arima(WEEKLY.iloc[:70], exog=exog.iloc[:70], D=D)
    assert_allclose(fit.forecast(7, exog=exog.iloc[70:77]).mean, LEVELS, atol=2)
    assert any("'weekend'" in note for note in fit.notes)


def test_open_days_keep_their_levels_when_every_sunday_is_nan():
    ahead = ts.auto_arima(WEEKLY.where(DAYS.day_of_week != 6).iloc[:140]).forecast(14)
    assert_allclose(ahead.mean, np.tile([*LEVELS[:6], np.nan], 2), atol=1.5)
    assert "no forecast at 2 steps" in ahead.notes[0]
    assert ahead.sample(2, rng=0)[0].isna().equals(ahead.mean.isna())


@pytest.mark.parametrize("error", [ts.ModelError, np.linalg.LinAlgError])
def test_a_failed_origin_is_counted_and_scored_for_no_method(error):
    def method(past):
        if len(past) == 55:
            raise error("No model suits these values.")
        return ts.ARIMA(d=1)

    with pytest.warns(ts.TslabWarning, match="1 of 10 origins") as caught:
        result = ts.backtest(NOISE[:60], method, origins=10)
    assert len(caught) == result.failures == 1 and "other 9" in repr(result)
    assert_allclose(result.overall["mae"], np.delete(np.abs(np.diff(NOISE[49:60])), 5).mean())


def test_each_column_is_scored_as_it_would_be_alone():
    x = ts.datasets.load("pinkham")
    both = ts.backtest(x, steps=2, origins=3)
    for name in x:
        alone = ts.backtest(x[name], steps=2, origins=3)
        assert_allclose(both.scores.xs(name, level="series"), alone.scores)
        assert f"{name}: naive" in repr(both)


def test_a_vector_fit_is_matched_by_name():
    x = ts.datasets.load("pinkham")
    result = ts.backtest(x, lambda past: ts.fit_arima(past.iloc[:, ::-1], (1, 0, 0)), origins=1)
    expected = ts.fit_arima(x.iloc[:-1], (1, 0, 0)).forecast(1).mean.iloc[0]
    assert_allclose(result.forecasts.loc["model", "forecast"], expected, rtol=1e-4)
    assert result.plot().shape == (2, 2)

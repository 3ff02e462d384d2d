"""fit_naive, against R and against the search of fit_arima."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tslab as ts
from tests.workflow.forecasting.reference import R

AIR = ts.datasets.load("airline")


@pytest.mark.parametrize(("name", "period"), [("naive", None), ("snaive", 12)])
def test_forecasts_and_intervals_are_those_of_r(name, period):
    mean, upper = R[name]
    ahead = ts.fit_naive(AIR, period).forecast(len(mean))
    assert_allclose([ahead.mean, ahead.interval()[1]], [mean, upper])


def test_the_error_in_the_drift_widens_the_interval_as_in_r():
    """R's interval has the normal quantile, where Student's is exact."""
    mean, upper = np.array(R["drift"])
    ahead = ts.fit_naive(AIR[:15], drift=True).forecast(10, uncertainty="parameters", rng=1)
    assert_allclose(ahead.mean, mean)
    lower, found = ahead.interval()
    assert_allclose((found - lower) / 2, (upper - mean) * 2.1604 / 1.96, rtol=0.05)


@pytest.mark.parametrize("drift", [False, True])
@pytest.mark.parametrize("period", [1, 4])
def test_with_gaps_it_is_still_the_maximum_of_the_likelihood(period, drift):
    x = AIR[:40].mask(np.isin(np.arange(40), [9, 10, 14, 39]))
    orders = ((0, 1, 0), None) if period == 1 else ((0, 0, 0), (0, 1, 0, period))
    fit, searched = ts.fit_naive(x, period, drift=drift), ts.fit_arima(x, *orders, mean=drift)
    assert_allclose(fit.params, searched.params, rtol=1e-4)
    assert_allclose(fit.stderr, searched.stderr, rtol=1e-2)
    assert_allclose([fit.loglik, fit.nobs], [searched.loglik, searched.nobs])
    assert_allclose(fit.forecast(5).to_frame(), searched.forecast(5).to_frame(), rtol=1e-4)


def test_an_exact_line_is_continued_with_a_note():
    fit = ts.fit_naive([1, 3, 5, 7], drift=True)
    assert_allclose(fit.forecast(2).interval(), [[9, 11], [9, 11]])
    assert "exactly" in fit.notes[0]


def test_a_season_longer_than_the_series_is_refused():
    with pytest.raises(ts.DataError, match="season of 12 needs at least 13"):
        ts.fit_naive(AIR[:12], 12)

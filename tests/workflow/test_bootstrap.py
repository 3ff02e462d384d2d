"""Block, stationary and residual bootstraps."""

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose

import tslab as ts

NILE = ts.datasets.load("nile")


@pytest.mark.parametrize("method", ["block", "stationary"])
def test_the_variance_of_the_mean_has_its_closed_form(method):
    e, k = (NILE - NILE.mean()).to_numpy(), np.arange(1, 100)
    circular = np.array([e @ np.roll(e, lag) for lag in k]) / 100
    weights = np.maximum(1 - k / 5, 0) if method == "block" else (1 - k / 100) * 0.8**k
    result = ts.bootstrap(NILE.to_numpy(), np.mean, 4000, block=5, method=method, rng=1)
    assert 100 * result.stderr**2 == pytest.approx(e.var() + 2 * weights @ circular, rel=0.07)


def test_the_automatic_length():
    # arch's optimal_block_length gives 12.3335 and 14.118.
    assert ts.bootstrap(NILE, np.mean, 2, rng=1).block == pytest.approx(12.3335, abs=1e-4)
    assert ts.bootstrap(NILE, np.mean, 2, method="block", rng=1).block == 14
    x = ts.simulate(ts.AR([0.5]), 100_000, rng=1)
    best = (2 * 0.5 / (1 - 0.25)) ** (2 / 3) * 100_000 ** (1 / 3)
    assert ts.bootstrap(x, np.mean, 2, rng=1).block == pytest.approx(best, rel=0.15)


def test_intervals_cover():
    rng = np.random.default_rng(0)
    series = [ts.simulate(ts.AR([0.4]), 400, rng=rng) for _ in range(100)]
    ends = np.array([ts.bootstrap(x, np.mean, 100, rng=rng).interval(0.8) for x in series])
    assert np.mean((ends[:, 0] < 0) & (ends[:, 1] > 0)) == pytest.approx(0.8, abs=0.1)


def test_rows_stay_together_under_the_same_dates():
    x = ts.datasets.load("lung_deaths")

    def faults(y):
        return abs(y["total"] - y["male"] - y["female"]).max(), (y.index != x.index).sum()

    assert not ts.bootstrap(x, faults, 20, rng=1).estimates.any(axis=None)


def test_a_fit_is_run_on_its_own_residuals():
    x = ts.simulate(ts.AR([0.6]), noise=np.random.default_rng(0).exponential(size=400))
    fit = ts.fit_arima(x, (1, 0, 0))
    again = ts.bootstrap(
        fit, lambda f: [*f.params[:2], f.standardized_residuals[2:].min()], 200, rng=1
    )
    assert_allclose(again.stderr[:2], fit.stderr[:2], rtol=0.15)
    assert again.estimates["2"].min() > -2.2  # normal shocks would reach below -3
    by_series = ts.bootstrap(fit, lambda y: ts.fit_arima(y, (1, 0, 0)), 200, rng=1)
    assert_allclose(by_series.estimates["ar1"], again.estimates["0"])
    lower, upper = again.interval()
    assert_allclose(again.interval(method="basic"), 2 * again.observed.values - [upper, lower])


@pytest.mark.parametrize("subject", [NILE, ts.fit_arima(NILE, (1, 0, 0))], ids=["series", "fit"])
def test_the_workers_do_not_matter(subject):
    alone = ts.bootstrap(subject, np.mean, 30, rng=1).estimates
    with joblib.parallel_config("threading"):
        assert ts.bootstrap(subject, np.mean, 30, rng=1, n_jobs=3).estimates.equals(alone)


def test_refused_series_are_counted():
    with pytest.warns(ts.TslabWarning, match="were refused"):
        result = ts.bootstrap(NILE, lambda y: ts.boxcox(y[:9] - 700, 0).mean(), 50, rng=1)
    assert 0 < result.failures == result.estimates["estimate"].isna().sum()

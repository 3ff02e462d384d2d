"""`uncertainty=`, against Student's interval and against resampling written out by hand."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import tslab as ts

AIR, LYNX = ts.datasets.load("airline"), np.log(ts.datasets.load("lynx"))
SKEWED = np.random.default_rng(0).exponential(size=400) - 1


def test_for_a_regression_it_is_students_interval():
    t, x = np.arange(12.0), np.random.default_rng(0).normal(size=12)
    line = stats.linregress(t, x)
    s = np.sqrt(np.sum((x - line.intercept - line.slope * t) ** 2) / 10)
    reach = stats.t.ppf(0.975, 10) * s * np.sqrt(1 + 1 / 12 + (20 - 5.5) ** 2 / (12 * t.var()))
    fit = ts.fit_arima(x, (0, 0, 0), exog=t)
    ahead = fit.forecast(1, exog=[20], uncertainty="parameters", rng=0)
    lower, upper = ahead.interval()
    # The default is 0.5 of this. The tolerance is the noise in 200 refits.
    assert (upper - lower)[0] / 2 == pytest.approx(reach, rel=0.07)
    assert ahead.mean == fit.forecast(1, exog=[20]).mean
    assert_allclose(
        np.quantile(ahead.sample(40_000, rng=1), [0.025, 0.975]),
        [*lower, *upper],
        atol=0.03 * reach,
    )


def test_the_bootstrap_of_an_autoregression_is_its_recursion_on_the_residuals():
    x = ts.simulate(ts.AR([0.7]), noise=SKEWED)
    fit = ts.fit_arima(x, (1, 0, 0), mean=False)
    paths, shocks = np.full(100_000, x[-1]), fit.residuals - fit.residuals.mean()
    wanted, rng = [], np.random.default_rng(1)
    for _ in range(4):
        paths = fit.params["ar1"] * paths + rng.choice(shocks, len(paths))
        wanted.append(np.quantile(paths, [0.05, 0.95]))
    found = fit.forecast(4, uncertainty="bootstrap", rng=0).interval(0.9)
    assert_allclose(np.transpose(found), wanted, atol=0.1)
    assert found[0][0] > fit.forecast(1).interval(0.9)[0][0] + 0.5


@pytest.mark.parametrize("dist", ["normal", "t"])
def test_a_nonlinear_model_runs_its_own_recursion_on_them(dist):
    fit = ts.fit_garch(ts.datasets.load("dem_gbp")[:500], 1, 0, dist=dist)
    paths = fit.forecast(2, uncertainty="bootstrap", rng=0).sample(50, rng=1) - fit.params["mean"]
    second = paths.iloc[1] / np.sqrt(
        fit.params["omega"] + fit.params["alpha1"] * paths.iloc[0] ** 2
    )
    shocks = fit.standardized_residuals - fit.standardized_residuals.mean()
    assert np.abs(np.subtract.outer(second.to_numpy(), shocks.to_numpy())).min(axis=1).max() < 1e-9


FITS = {
    "logs with a gap": lambda: ts.fit_arima(AIR[:40].mask(AIR == 148), (0, 1, 0), boxcox=0),
    "vector": lambda: ts.fit_arima(ts.datasets.load("pinkham")[:25], (1, 0, 0)),
    "structural": lambda: ts.fit_structural(ts.datasets.load("nile")[:30]),
    "updated": lambda: ts.fit_naive(LYNX[:20], drift=True).update(LYNX[20:25]),
    "combined": lambda: ts.combine([ts.fit_naive(LYNX[:20], drift=d) for d in (False, True)]),
}


@pytest.mark.parametrize("name", FITS)
def test_any_fit_takes_both_and_keeps_them_through_an_update(name):
    fit = FITS[name]()
    plain = fit.forecast(3)
    value = np.asarray(plain.median)[0]

    def width(ahead):
        lower, upper = ahead.interval(0.9)
        return np.asarray(upper - lower)

    wider = fit.forecast(3, uncertainty="parameters", rng=0)
    assert_allclose(wider.median, plain.median, rtol=0.01)
    for ratio in (
        width(wider) / width(plain),
        width(wider.update(value)) / width(plain.update(value)),
    ):
        assert ((ratio > 1.01) & (ratio < 1.5)).all()
    resampled = fit.forecast(3, uncertainty="bootstrap", rng=0)
    assert_allclose(width(resampled), width(plain), rtol=0.3)
    assert_allclose(width(pickle.loads(pickle.dumps(resampled))), width(resampled))


def test_the_intervals_hold_for_a_short_walk_with_drift():
    """The standardised error has one law whatever the data, so one fit shows its coverage."""
    fit = ts.fit_naive(np.random.default_rng(0).normal(size=11).cumsum(), drift=True)
    ahead = fit.forecast(10, uncertainty="parameters", rng=2)
    lower, upper = ahead.interval()
    sd = np.sqrt(fit.params["sigma2"] * 10 / 9 * np.arange(1, 11) * (1 + np.arange(1, 11) / 10))
    held = stats.t.cdf((upper - ahead.mean) / sd, 9) - stats.t.cdf((lower - ahead.mean) / sd, 9)
    assert_allclose(held, 0.95, atol=0.015)


def test_bad_requests_are_refused():
    fit = ts.fit_naive(AIR[:8])
    with pytest.raises(ts.ModelError, match="Did you mean 'parameters'"):
        fit.forecast(1, uncertainty="parameter")
    with pytest.raises(ts.ModelError, match="leave rng out"):
        fit.forecast(1, rng=1)
    with pytest.raises(ts.DataError, match="at least 10 residuals"):
        fit.forecast(1, uncertainty="bootstrap")

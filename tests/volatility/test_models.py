"""Moments, simulation, forecasts and display of the GARCH family."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

import tslab as ts

X = ts.datasets.load("dem_gbp").to_numpy()[:300]


@given(st.floats(0.01, 0.4), st.floats(0, 0.95), st.floats(0, 0.2), st.sampled_from([None, 9]))
def test_moments_of_order_one_have_their_closed_forms(a, b, g, nu):
    model, own = ts.GARCH(0.3, [a], [b], gamma=[g], nu=nu), 3 if nu is None else 4.2
    p = a + g / 2 + b
    second = b**2 + 2 * b * (a + g / 2) + own * (a**2 + a * g + g**2 / 2)
    assert model.persistence == pytest.approx(p)
    assert model.is_stationary == (p < 1 - 1e-12)
    assert 1 / model.variance == pytest.approx(max(1 - p, 0) / 0.3, abs=1e-11)
    expected = max(1 - second, 0) / (own * (1 - p**2)) if p < 1 else 0
    assert 1 / model.kurtosis == pytest.approx(expected, abs=1e-7)


def test_the_squares_of_garch_have_bollerslevs_acf():
    a, b = 0.1, 0.85
    first, model = a * (1 - b**2 - a * b) / (1 - b**2 - 2 * a * b), ts.GARCH(1, [a], [b])
    assert_allclose(model.acf_of_squares(5), [1, *first * (a + b) ** np.arange(5)])
    assert 0.95**model.half_life == pytest.approx(0.5)


@pytest.mark.parametrize(
    "model",
    [
        ts.GARCH(0.2, [0.02, 0.05], [0.3, 0.3], gamma=[0.15, 0.05]),
        ts.EGARCH(0.1, [0.3, -0.1], [0.5, 0.3], gamma=[-0.15, 0.05]),
        ts.StochasticVolatility(0.2, 0.8, 0.1),
    ],
    ids=repr,
)
def test_moments_match_a_long_simulation(model):
    x = ts.simulate(model, 1_000_000, rng=3)
    assert x.var() == pytest.approx(model.variance, rel=0.01)
    assert stats.kurtosis(x, fisher=False) == pytest.approx(model.kurtosis, rel=0.02)
    assert_allclose(ts.acf(x**2, 4), model.acf_of_squares(4), atol=0.011)  # 3 standard errors
    assert_allclose(ts.acvf(model, 2), [model.variance, 0, 0])


def test_moments_that_do_not_exist():
    integrated = ts.GARCH(1, [0.3], [0.7])
    assert integrated.variance == integrated.kurtosis == integrated.half_life == math.inf
    assert ts.ARCH(1, [0.1], nu=4).kurtosis == math.inf
    assert ts.EGARCH(0, [0.1], [0.9], nu=30).variance == math.inf
    assert not ts.EGARCH(0, [0.1], [-1.2]).is_stationary
    with pytest.raises(ts.ModelError, match="fourth moment"):
        ts.ARCH(1, [0.6]).acf_of_squares(3)
    with pytest.raises(ts.ModelError, match="infinite"):
        ts.acf(integrated, 3)


def test_the_series_has_the_autocovariances_of_its_arma_part():
    model = ts.ARCH(1, [0.5], ar=[0.6], ma=[0.2])
    assert_allclose(ts.acvf(model, 4), ts.acvf(ts.ARMA([0.6], [0.2], 2), 4))
    assert_allclose(ts.pacf(model, 4), ts.pacf(ts.ARMA([0.6], [0.2]), 4))


@pytest.mark.parametrize("family", [ts.GARCH, ts.EGARCH])
def test_news_impact_is_the_next_variance(family):
    model = family(0.1, [0.1], [0.7], gamma=[-0.05])
    for z in (-2.0, 0.5):
        after = ts.simulate(model, noise=[1], start={"z": z, "h": 0.8})[0] ** 2
        assert model.news_impact(z, variance=0.8) == pytest.approx(after)


def test_a_seed_gives_the_same_shocks_to_every_model():
    short = ts.simulate(ts.GARCH(0.1, [0.1], [0.8]), 50, rng=4)
    assert_allclose(ts.simulate(ts.GARCH(0.1, [0.1], [0.8]), 80, rng=4)[:50], short)
    assert (
        np.sign(ts.simulate(ts.EGARCH(0, [0.3], [0.2], nu=5), 50, rng=4)) == np.sign(short)
    ).all()


def test_a_simulation_starts_in_the_stationary_law():
    model, rng = ts.ARCH(1, [0.2], ar=[0.8]), np.random.default_rng(5)
    first = [ts.simulate(model, 1, rng=rng)[0] for _ in range(500)]
    assert np.var(first) == pytest.approx(ts.acvf(model, 0)[0], rel=0.15)


def test_t_shocks_have_unit_variance_and_t_tails():
    e = ts.simulate(ts.ARCH(1, [], nu=5), 5000, rng=6)
    assert stats.kstest(e, stats.t(5, scale=0.6**0.5).cdf).pvalue > 0.05


def test_variance_forecasts_decay_to_the_long_run():
    model = ts.GARCH(0.02, [0.1], [0.8])
    ahead = ts.forecast(X, model, 30)
    first = 0.02 + 0.1 * X[-1] ** 2 + 0.8 * model.conditional_variance(X)[-1]
    assert_allclose(ahead.variance, 0.2 + (first - 0.2) * 0.9 ** np.arange(30))
    assert_allclose(ahead.mse, ahead.variance)
    assert ahead.interval(0.9)[1][0] == pytest.approx(stats.norm.ppf(0.95) * first**0.5)
    second = 0.02 + first * (0.8 + 0.1 * stats.chi2(1).ppf([0.05, 0.95]))
    assert_allclose(np.array(ahead.variance_interval(0.9))[:, 1], second, rtol=1e-3)


@pytest.mark.parametrize(
    "model",
    [
        ts.GARCH(0.05, [0.05, 0.1], [0.3, 0.2], gamma=[0.2, 0], mean=1, ar=[0.5, 0.2], ma=[0.4]),
        ts.EGARCH(-0.2, [0.4, -0.1], [0.9], gamma=[-0.2, 0.1], ma=[0.3, 0.2]),
        ts.GARCH(0.05, [0.2], [0.6], nu=7, ar=[0.4], delta=1.5, in_mean="sqrt"),
        ts.StochasticVolatility(-1, 0.9, 0.1, mean=0.3),
    ],
    ids=repr,
)
def test_forecasts_describe_their_own_sample_paths(model):
    ahead = ts.forecast(ts.simulate(model, 100, rng=8), model, 6)
    paths = ahead.sample(100_000, rng=7)
    assert_allclose(paths.mean(axis=1), ahead.mean, atol=0.012)
    assert_allclose(paths.var(axis=1), ahead.mse, rtol=0.035)
    for end, share in zip((*ahead.interval(0.9), ahead.median), (0.05, 0.95, 0.5), strict=True):
        assert_allclose((paths < end[:, None]).mean(axis=1), share, atol=0.007)


def test_egarch_with_t_shocks_says_that_it_caps_them():
    ahead = ts.forecast(X, ts.EGARCH(0, [0.3], [], gamma=[-0.1], nu=5), 2)
    density = stats.t(5, scale=0.6**0.5).pdf

    def growth(e):
        capped = np.clip(e, -20, 20)
        return np.exp(0.3 * (abs(capped) - (2 / np.pi) ** 0.5) - 0.1 * capped) * density(e)

    pieces = [(-np.inf, -20), (-20, 0), (0, 20), (20, np.inf)]
    assert ahead.variance[1] == pytest.approx(sum(integrate.quad(growth, *p)[0] for p in pieces))
    assert "cap each shock" in repr(ahead)


def test_a_forecast_keeps_dates_and_updates():
    x = pd.Series(X, pd.bdate_range("2020-01-01", periods=len(X)))
    model = ts.GARCH(0.02, [0.1], [0.8], presample=0.2)
    later = ts.forecast(x[:-1], model, 4).update(x.iloc[-1])
    pd.testing.assert_series_equal(later.variance, ts.forecast(x, model, 3).variance)
    assert later.variance.index[0] == x.index[-1] + pd.offsets.BDay()
    assert list(later.to_frame()) == ["mean", "median", "lower", "upper", "variance"]
    drawn = later.plot_variance(history=20).lines
    assert_allclose(drawn[0].get_ydata(), model.conditional_variance(x)[-20:])
    assert len(pickle.dumps(later)) < 10 * x.nbytes


def test_models_are_values_that_show_their_equations():
    model = ts.EGARCH(-0.1, [0.2], [0.9], gamma=[-0.1], ar=[0.5], delta=2, in_mean="log", nu=6)
    assert eval(f"ts.{model!r}") == model == pickle.loads(pickle.dumps(model))
    assert len({model, model.replace(), model.replace(nu=7)}) == 2
    assert str(model).splitlines() == [
        "X[t] = 0.5X[t-1] + 2 ln h[t] + Z[t],  Z[t] = sqrt(h[t]) e[t],  e ~ standardised t(6)",
        "ln h[t] = -0.1 + 0.2(|e[t-1]| - sqrt(2/pi)) - 0.1e[t-1] + 0.9 ln h[t-1]",
    ]
    assert r"\ln h_{t-1}" in model._repr_latex_()
    assert "&lt; 0" in ts.ARCH(1, [0.1], gamma=[0.2]).html()
    with pytest.raises(AttributeError, match="immutable"):
        model.omega = 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.GARCH(0, [0.1], [0.8]), "omega must be positive"),
        (lambda: ts.GARCH(1, [-0.1], [0.8]), "alpha must not be negative"),
        (lambda: ts.GARCH(1, [0.1], [np.nan]), "beta must be a finite"),
        (lambda: ts.GARCH(1, [[0.1]], []), "alpha must be a finite"),
        (lambda: ts.ARCH(1, [0.1], gamma=[-0.2]), r"alpha \+ gamma"),
        (lambda: ts.ARCH(1, [0.1], gamma=[0.1, 0.1]), "gamma needs one value"),
        (lambda: ts.ARCH(1, [0.1], nu=2), "nu must be above 2"),
        (lambda: ts.ARCH(1, [0.1], delta=1), "delta needs in_mean"),
        (lambda: ts.ARCH(1, [0.1], in_mean="sqr"), "Did you mean 'sqrt'"),
        (lambda: ts.ARCH(1, [0.1], in_mean=str), "one number"),
        (lambda: ts.EGARCH(1, [0.1], [], presample=0), "presample"),
        (lambda: ts.ARCH(1, [0.1]).replace(omgea=1), "Did you mean 'omega'"),
        (lambda: ts.ARCH(1, [2]).news_impact(1), "Give variance="),
        (lambda: ts.simulate(ts.ARCH(1, [100]), 5000, rng=1), "explosive"),
        (lambda: ts.simulate(ts.ARCH(1, [0.1]), 5, start=[1, 2]), "hold the 1 values"),
        (lambda: ts.simulate(ts.GARCH(1, [0.1], [0.1]), 5, start=[1]), "must be a dict"),
        (lambda: ts.simulate(ts.GARCH(1, [0.1], [0.1]), 5, start={"h": -1}), "positive"),
        (lambda: ts.simulate(ts.ARCH(1, [0.1]), 5, noise=[1]), "noise has 1"),
        (lambda: ts.forecast(X, ts.ARCH(1, [0.1]), 10**5), "limit"),
        (lambda: ts.forecast(X, ts.ARCH(1, [0.1]), 2, method="backcast"), "method"),
        (lambda: ts.forecast(X, ts.ARCH(1, [0.1]), 2).interval(1 - 1e-9), "simulated paths"),
        (lambda: ts.loglik([1], ts.ARCH(1, [0.1], ar=[0.5])), "at least 2 points"),
        (lambda: ts.loglik([1, np.nan, 2], ts.ARCH(1, [0.1])), "position 1"),
        (lambda: ts.loglik([sympy.Symbol("a")], ts.ARCH(1, [0.1])), "needs numbers"),
        (lambda: ts.loglik(X, ts.ARCH(1, [0.1], ma=[50])), "invertible"),
        (lambda: ts.loglik([1, 1], ts.EGARCH(0, [0.1], [0.5])), "presample"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.TslabError, match=words):
        call()


@pytest.mark.parametrize(
    ("model", "move", "words"),
    [
        (ts.GARCH(0.05, [0.1], [0.85]), {"beta1": 0.9}, "persistence 1, variance inf"),
        (ts.StochasticVolatility(0, 0.9, 0.1), {"sigma2": 0.0}, "variance 1, kurtosis 3"),
    ],
)
def test_explore_model_moves_the_variance_equation(model, move, words):
    explorer = ts.explore_model(model)
    before = explorer.png
    explorer.set(**move)
    assert words in explorer.caption and explorer.png != before
    explorer.close()

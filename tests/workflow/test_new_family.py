"""A family that tslab has never heard of works everywhere, through the hooks alone."""

import numpy as np
import pytest
from scipy import stats

import tslab as ts
from tslab.core import verbs
from tslab.core.forecast import Predictive


class Level(verbs.Model):
    """Standard normal noise around mu."""

    def __init__(self, mu):
        self._set(mu=mu)


@verbs.model_simulate.register(Level)
def _simulate(model, n, rng, noise, start):
    return model.mu + np.random.default_rng(rng).standard_normal(n)


@verbs.model_loglik.register(Level)
def _loglik(model, data):
    return -np.sum((data.values - model.mu) ** 2 + np.log(2 * np.pi)) / 2


@verbs.model_forecast.register(Level)
def _forecast(model, data, steps, method):
    return Predictive(np.full((steps, 1), model.mu), np.ones((steps, 1, 1)))


@verbs.model_density.register(Level)
def _density(model, omega):
    return np.full((*omega.shape, 1, 1), 1 / (2 * np.pi)), False


@verbs.model_parameters.register(Level)
def _parameters(model):
    return {"mu": model.mu}


def by_mean(x):
    return Level(np.mean(x))


def by_likelihood(x):
    return ts.fit_custom(x, Level, {"mu": 1.0})


def test_monte_carlo():
    means = ts.monte_carlo(Level(3), np.mean, 25, 5, rng=0).estimates["estimate"]
    for estimator in (by_mean, by_likelihood):
        result = ts.monte_carlo(Level(3), estimator, 25, 5, rng=0)
        assert result.summary.loc["mu", "bias"] == pytest.approx(means.mean() - 3, abs=1e-5)
    curve, truth = result.plot().get_lines()
    expected = stats.norm(3, 1 / 5).pdf(curve.get_xdata())
    np.testing.assert_allclose(curve.get_ydata(), expected, rtol=1e-2)
    assert list(truth.get_xdata()) == [3, 3]


@pytest.mark.parametrize("method", [by_mean, by_likelihood])
def test_backtest(method):
    x = ts.simulate(Level(3), 12, rng=0)
    found = ts.backtest(x, method, origins=2).forecasts.loc["model"]
    np.testing.assert_allclose(found["forecast"], [x[:10].mean(), x[:11].mean()], atol=1e-5)
    np.testing.assert_allclose(found["upper"] - found["forecast"], 1.959964)


def test_spectrum():
    assert ts.spectrum(Level(3), 1.0) == pytest.approx(1 / (2 * np.pi))
    assert ts.plot.spectrum(Level(3)).get_title() == "Spectrum of the Level model"

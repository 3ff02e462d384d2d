"""A model written outside the package, by public names alone, works everywhere."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import tslab as ts

PAGE = Path(__file__).parents[2] / "docs" / "adding-a-family.md"
MODEL, USE = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S)[:2]


@pytest.fixture(scope="module")
def page():
    names = {}
    exec(MODEL + USE, names)
    return names


def mixture_loglik(x, weights, phi, sigma2):
    past = np.r_[0, x[:-1]][:, None]
    return np.log(stats.norm.pdf(x[:, None], phi * past, np.sqrt(sigma2)) @ weights)[1:].sum()


def test_the_page_has_a_short_model_in_public_names():
    assert len(MODEL.splitlines()) <= 40
    assert not re.search(r"\b_\w|from tslab", MODEL + USE)


def test_its_fit_is_the_maximum_that_em_finds(page):
    x, fit = page["x"], page["fit"]
    now, past = x[1:, None], x[:-1, None]
    weights, phi, sigma2 = np.array([0.5, 0.5]), np.array([0.5, 0.0]), np.array([1.0, 3.0])
    for _ in range(2000):
        shares = weights * stats.norm.pdf(now, phi * past, np.sqrt(sigma2))
        shares /= shares.sum(axis=1, keepdims=True)
        weights, phi = shares.mean(axis=0), (shares * now * past).sum(0) / (shares * past**2).sum(0)
        sigma2 = (shares * (now - phi * past) ** 2).sum(axis=0) / shares.sum(axis=0)
    assert list(fit.params.index) == [
        "weights1",
        "weights2",
        "phi1",
        "phi2",
        "sigma2_1",
        "sigma2_2",
    ]
    assert_allclose(fit.params, [*weights, *phi, *sigma2], rtol=1e-3)
    best = mixture_loglik(x, weights, phi, sigma2)
    assert fit.loglik == pytest.approx(best, abs=1e-5)
    assert fit.bic == pytest.approx(-2 * best + 5 * np.log(len(x) - 1))  # the weights count once
    assert "with probability" in repr(fit) and "weights1" in fit._repr_html_()
    assert fit.diagnose().ljung_box.pvalue > 0.05


def test_its_standard_errors_invert_the_hessian(page):
    x, fit = page["x"], page["fit"]
    at, steps = np.delete(fit.params.to_numpy(), 1), 1e-4 * np.eye(5)

    def f(p):
        return mixture_loglik(x, np.array([p[0], 1 - p[0]]), p[1:3], p[3:])

    second = [
        [f(at + a + b) - f(at + a - b) - f(at - a + b) + f(at - a - b) for a in steps]
        for b in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array(second) / 4e-8)))
    assert_allclose(fit.stderr, errors[[0, 0, 1, 2, 3, 4]], rtol=0.01)


def test_its_forecast_has_the_moments_and_quantiles_of_the_mixture(page):
    model, last, ahead = page["fit"].model, page["x"][-1], page["ahead"]
    slope = model.weights @ model.phi
    assert ahead.mean[0] == pytest.approx(slope * last)
    assert_allclose(ahead.mean, slope ** np.arange(1, 6) * last, atol=0.03)
    below = [
        stats.norm.cdf(end[0], model.phi * last, np.sqrt(model.sigma2)) for end in ahead.interval()
    ]
    assert_allclose(np.array(below) @ model.weights, [0.025, 0.975], atol=0.005)
    assert_allclose(ahead.sample(3000, rng=1).var(axis=1), ahead.mse, rtol=0.15)


def test_its_sliders_move_vectors_and_keep_probabilities_summing_to_one(page):
    explorer = page["explorer"]
    assert list(explorer.sliders) == ["weights1", "phi1", "phi2", "sigma2_1", "sigma2_2"]
    before = explorer.png
    explorer.set(weights1=0.25, phi2=0.1)
    assert explorer.png != before
    assert "0.1 X[t-1] + N(0, 4) with probability 0.75" in explorer.caption
    three = ts.explore_model(page["MixtureAR"]([0.5, 0.3, 0.2], [0.1, 0.2, 0.3], [1, 1, 1]))
    three.set(weights1=0.9)
    assert re.findall(r"probability ([\d.]+)", three.caption) == ["0.75", "0.25", "0"]


class Autoregression(ts.CustomModel):
    phi = ts.parameter(-1, 1)
    sigma2 = ts.parameter(low=0)
    mean = ts.parameter(default=0)
    presample = portmanteau_terms = 1

    def start(self):
        return self.mean

    def predict(self, state):
        return self.mean + self.phi * (state - self.mean), self.sigma2

    def update(self, state, x):
        return x


def by_hand(x, **options):
    return ts.fit_custom(x, Autoregression, {"phi": 0, "sigma2": 1, "mean": 6}, **options)


def built_in(x, **options):
    return ts.fit_arima(x, (1, 0, 0), method="conditional", **options)


def test_a_custom_autoregression_agrees_with_the_built_in_one():
    x = ts.datasets.load("lung_deaths")["total"]
    exog, later = ts.fourier_terms(x), ts.fourier_terms(x, ahead=3)
    ours, theirs = (fit(x, exog=exog, boxcox=0) for fit in (by_hand, built_in))
    order = ["ar1", "sigma2", "mean", "cos12", "sin12"]
    assert_allclose(ours.params, theirs.params[order], rtol=1e-4)
    assert_allclose(ours.stderr, theirs.stderr[order], rtol=1e-2)
    assert ours.aicc == pytest.approx(theirs.aicc)
    pd.testing.assert_frame_equal(
        ours.diagnose().to_frame(), theirs.diagnose().to_frame(), rtol=1e-3
    )
    tables = [fit.forecast(3, exog=later).to_frame() for fit in (ours, theirs)]
    pd.testing.assert_frame_equal(*tables, rtol=0.01)
    again = [fit.update(2000, exog=later.iloc[0], refit=True) for fit in (ours, theirs)]
    assert_allclose(again[0].params, again[1].params[order], rtol=1e-4)


def test_backtests_and_simulation_studies_agree_with_the_built_in_ones():
    model = Autoregression(0.6, 2, mean=5)
    x = ts.simulate(model, 60, rng=1)
    tables = [ts.backtest(x, fit, origins=3).forecasts for fit in (by_hand, built_in)]
    pd.testing.assert_frame_equal(*tables, rtol=1e-3)
    ours, theirs = (ts.monte_carlo(model, fit, 60, 6, rng=1) for fit in (by_hand, built_in))
    assert ours.summary["true"].to_dict() == {"phi": 0.6, "sigma2": 2, "mean": 5}
    assert_allclose(ours.estimates["phi"], theirs.estimates["ar1"], atol=1e-4)
    shocks = np.random.default_rng(0).normal(size=9)
    wanted = ts.simulate(ts.AR([0.6], mean=5), noise=np.sqrt(2) * shocks, start=[3])
    assert_allclose(ts.simulate(model, noise=shocks, start=[3]), wanted)


def test_a_custom_model_is_a_checked_value():
    model = Autoregression(0.5, sigma2=2)
    assert model == Autoregression(0.5, 2.0, 0) != model.replace(mean=1)
    assert len({model, Autoregression(0.5, 2)}) == 1
    for call, cause in [
        (lambda: Autoregression(0.5, sigma=2), "Did you mean 'sigma2'"),
        (lambda: Autoregression(0.5), "needs a value for sigma2"),
        (lambda: Autoregression(1.5, 1), "phi must lie from -1 to 1"),
        (lambda: Autoregression(0.5, 1, phi=0.2), "each of them once"),
        (lambda: ts.acf(model, 3), "not defined for a Autoregression"),
        (lambda: type("Half", (ts.CustomModel,), {"draw": print}), "both log_density and draw"),
        (lambda: type("Clash", (ts.CustomModel,), {"start": ts.parameter()}), "another name"),
    ]:
        with pytest.raises(ts.ModelError, match=cause):
            call()

"""Stochastic volatility: quadrature, quasi-likelihood and the sampler, each checking the others."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, special, stats

import tslab as ts
from tslab._kernels.volatility import stochastic
from tslab.volatility.stochastic import mcmc, posterior

TRUTH = ts.StochasticVolatility(-1, 0.9, 0.2)
X = ts.simulate(TRUTH, 400, rng=1)


def state_covariance(n, phi, sigma2):
    return linalg.toeplitz(phi ** np.arange(n)) * sigma2 / (1 - phi**2)


@pytest.mark.parametrize(("phi", "sigma2"), [(0.9, 0.1), (-0.5, 0.6), (0, 0.5), (0.995, 0.005)])
def test_the_filter_matches_integration_over_three_variances(phi, sigma2):
    x, model = np.array([0.9, -2.0, 0.5]), ts.StochasticVolatility(0.3, phi, sigma2, mean=0.1)
    nodes, weights = special.roots_hermitenorm(50)
    normal = np.array(np.meshgrid(nodes, nodes, nodes)).reshape(3, -1)
    weight = np.prod(np.meshgrid(*[weights / weights.sum()] * 3), axis=0).ravel()
    h = np.exp(0.3 + np.linalg.cholesky(state_covariance(3, phi, sigma2)) @ normal)
    each = stats.norm.pdf(x[:, None], 0.1, np.sqrt(h))
    assert ts.loglik(x, model) == pytest.approx(np.log(each.prod(axis=0) @ weight), abs=1e-6)
    gap = np.log(each[0] * each[2] @ weight)
    assert ts.loglik([0.9, np.nan, 0.5], model) == pytest.approx(gap, abs=1e-6)
    last = np.average(h[2], weights=each[0] * each[1] * weight)
    assert model.conditional_variance(x)[2] == pytest.approx(last, rel=1e-6)
    assert ts.forecast(x[:2], model, 1).variance[0] == pytest.approx(last, rel=1e-6)


def test_without_noise_in_the_variance_the_series_is_normal():
    value = ts.loglik(X, ts.StochasticVolatility(np.log(4), 0.5, 0))
    assert value == pytest.approx(stats.norm(0, 2).logpdf(X).sum())


def test_a_seed_gives_the_variance_behind_the_series():
    e = ts.simulate(TRUTH, 3000, rng=2) / np.sqrt(TRUTH.simulate_variance(3000, rng=2))
    assert not ts.jarque_bera(e).rejects() and not ts.arch_lm(e, 5).rejects()
    assert_allclose(ts.simulate(TRUTH, 50, rng=1), X[:50])


def test_the_quasi_fit_maximises_a_dense_gaussian_likelihood():
    x = X[:200]
    logs, fit = np.log(x**2), ts.fit_stochastic_volatility(x, mean=False, method="quasi")

    def f(theta):
        factor = linalg.cho_factor(state_covariance(200, *theta[1:]) + np.eye(200) * np.pi**2 / 2)
        z = logs - theta[0] + 1.2703628
        return z @ linalg.cho_solve(factor, z) / 2 + np.log(np.diag(factor[0])).sum()

    best = optimize.minimize(f, [-1, 0.8, 0.2], bounds=[(-5, 5), (0, 0.99), (0.01, 3)], tol=1e-12)
    assert_allclose(fit.params, best.x, rtol=2e-3)
    assert fit.loglik == ts.loglik(x, fit.model)


def test_quasi_standard_errors_match_the_spread_of_the_estimates():
    series = (ts.simulate(TRUTH, 2000, rng=seed) for seed in range(24))
    fits = [ts.fit_stochastic_volatility(x, method="quasi") for x in series]
    estimates, errors = np.array([[fit.params, fit.stderr] for fit in fits]).transpose(1, 0, 2)
    assert_allclose(errors.mean(axis=0), estimates.std(axis=0), rtol=0.35)
    assert (np.abs(estimates - [0, -1, 0.9, 0.2]) < 1.96 * errors).mean() > 0.87


def test_the_sampler_agrees_with_the_exact_fit():
    x = ts.simulate(TRUTH, 1500, rng=3)
    fit = ts.fit_stochastic_volatility(x, mean=False)
    drawn = ts.sample_stochastic_volatility(x, 1500, burn=200, mean=False, rng=3)
    assert (np.abs(drawn.params - fit.params) < 0.5 * fit.stderr).all()
    assert_allclose(drawn.draws.std(), fit.stderr, rtol=0.25)
    assert np.mean(np.abs(np.log(drawn.smoothed_variance / fit.smoothed_variance))) < 0.04
    assert fit.loglik > ts.loglik(x, TRUTH) and not fit.diagnose().jarque_bera.rejects()


def test_credible_intervals_cover_the_truth():
    """With φ and σ drawn from the prior, an 80% interval covers them 80% of the time."""
    rng, covered, paths = np.random.default_rng(4), [], []
    for seed in range(40):
        phi, sigma = 2 * rng.beta(20, 2) - 1, 0.5 * abs(rng.normal())
        model = ts.StochasticVolatility(-1, phi, sigma**2)
        x, h = ts.simulate(model, 100, rng=seed), model.simulate_variance(100, rng=seed)
        options = {"phi_prior": (20, 2), "sigma_prior": 0.5, "mean": False, "rng": rng}
        drawn = ts.sample_stochastic_volatility(x, 600, burn=150, **options)
        (lower, upper), (low, high) = drawn.interval(0.8), drawn.variance_interval(0.8)
        covered.append((lower < [-1, phi, sigma**2]) & ([-1, phi, sigma**2] < upper))
        paths.append(np.mean((low < h) & (h < high)))
    assert_allclose(np.mean(covered, axis=0), 0.8, atol=0.16)  # 2.5 standard errors
    assert np.mean(paths) == pytest.approx(0.8, abs=0.06)


def test_the_mixture_is_the_law_of_a_log_chi_square():
    u, (weights, means, variances) = np.linspace(-15, 3, 200), mcmc.MIXTURE.T
    density = stats.norm.pdf(u[:, None], means, np.sqrt(variances)) @ weights
    assert_allclose(density, stats.chi2(1).pdf(np.exp(u)) * np.exp(u), atol=5e-4)
    chosen = stochastic.draw_components(
        np.full(10_000, -1.0), mcmc.MIXTURE, np.arange(10_000) / 1e4
    )
    wanted = weights * stats.norm.pdf(-1, means, np.sqrt(variances))
    assert_allclose(np.bincount(chosen, minlength=10) / 1e4, wanted / wanted.sum(), atol=2e-4)


def test_the_samplers_filter_is_gaussian_conditioning():
    y, r = np.array([0.5, np.nan, -1, 2, 0.1]), np.array([1, 1, 0.5, 2, 0.3])
    kalman, seen, state = stochastic.Filter(y, r), np.isfinite(y), state_covariance(5, 0.8, 0.4)
    total = (state + np.diag(r))[np.ix_(seen, seen)]
    wanted = stats.multivariate_normal(np.full(4, 0.2), total).logpdf(y[seen])
    assert kalman.loglik(0.2, 0.8, 0.4) - 2 * np.log(2 * np.pi) == pytest.approx(wanted)
    gain, center = state[:, seen] @ np.linalg.inv(total), kalman.draw(0.2, 0.8, 0.4, np.zeros(5))
    assert_allclose(center, 0.2 + gain @ (y[seen] - 0.2))
    root = np.array([kalman.draw(0.2, 0.8, 0.4, unit) - center for unit in np.eye(5)])
    assert_allclose(root.T @ root, state - gain @ state[seen])


def test_the_effective_size_of_an_autoregression():
    chain = ts.simulate(ts.AR([0.8]), 100_001, rng=5)
    assert posterior.effective_size(chain) == pytest.approx(1e5 * 0.2 / 1.8, rel=0.1)


def test_the_sampler_is_seeded_quiet_and_honest(capsys):
    x = pd.Series(X, pd.bdate_range("2020-01-01", periods=400)).mask(np.arange(400) == 7, 0)
    x.iloc[20] = np.nan
    first = ts.sample_stochastic_volatility(x, 40, burn=10, mean=False, rng=6)
    assert capsys.readouterr() == ("", "")
    again = ts.sample_stochastic_volatility(x * 1e-8, 40, burn=10, mean=False, rng=6, progress=True)
    assert capsys.readouterr().out.endswith("#] 100%\n")
    assert_allclose(again.draws - first.draws, np.tile([np.log(1e-16), 0, 0], (40, 1)), atol=1e-8)
    assert "1 of the returns are zero" in first.notes[0] and "Raise draws" in first.notes[1]
    assert first.smoothed_variance.index.equals(x.index) and first.smoothed_variance.notna().all()
    assert repr(pickle.loads(pickle.dumps(first))) == repr(first)


@pytest.mark.parametrize("method", ["exact", "quasi"])
def test_units_gaps_and_updates(method):
    x = np.where(np.arange(400) % 50 == 0, np.nan, X)
    fit = ts.fit_stochastic_volatility(x, method=method)
    for scale, shift in (1e-8, 0), (1, 1e9):
        moved = ts.fit_stochastic_volatility(x * scale + shift, method=method)
        assert_allclose(moved.variance / scale**2, fit.variance, rtol=1e-3)
        assert_allclose(moved.stderr / [scale, 1, 1, 1], fit.stderr, rtol=0.01)
    assert fit.nobs == 392 and fit.update([5.0]).forecast(1).variance > fit.forecast(1).variance


@pytest.mark.parametrize("method", ["exact", "quasi"])
def test_a_constant_variance_is_a_flagged_boundary(method):
    x = np.resize([1.0, -0.9, 0.8, -1.1, 1.2, -1.0], 120)
    fit = ts.fit_stochastic_volatility(x, method=method)
    assert fit.converged and fit.params["sigma2"] == 0 and "boundary" in fit.notes[1]
    assert fit.stderr.isna().tolist() == [False, False, True, True]


def test_prices_and_an_early_stop_are_reported():
    assert "prices" in ts.fit_stochastic_volatility(100 + X.cumsum(), method="quasi").notes[0]
    with pytest.warns(ts.TslabWarning, match="max_iter"):
        assert not ts.fit_stochastic_volatility(X, max_iter=1).converged


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.StochasticVolatility(0, 1, 0.1), "phi"),
        (lambda: ts.StochasticVolatility(0, 0.5, -1), "sigma2"),
        (lambda: ts.StochasticVolatility(1000, 0.5, 1), "overflow"),
        (lambda: ts.simulate(TRUTH, 5, start=-1), "start"),
        (lambda: ts.loglik(X, ts.StochasticVolatility(0, 1 - 1e-9, 1e-9)), "limit"),
        (lambda: ts.fit_stochastic_volatility(X[:9]), "at least 10 points"),
        (lambda: ts.fit_stochastic_volatility(np.ones(20)), "constant"),
        (lambda: ts.fit_stochastic_volatility(np.eye(20)[0], mean=False), "zero"),
        (lambda: ts.fit_stochastic_volatility(np.maximum(X, 0)), "no maximum"),
        (lambda: ts.fit_stochastic_volatility(np.r_[X, [0] * 12]), "12 steps from position 400"),
        (lambda: ts.fit_stochastic_volatility(X, method="qml"), "method"),
        (lambda: ts.sample_stochastic_volatility(X, 10**12), "limit"),
        (lambda: ts.sample_stochastic_volatility(X, phi_prior=3), "phi_prior"),
        (lambda: ts.sample_stochastic_volatility(X, sigma_prior=0), "sigma_prior"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.TslabError, match=words):
        call()

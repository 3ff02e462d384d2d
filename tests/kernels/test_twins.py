"""Kernels against their plain-Python twins. The others are tested with their families."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

import tslab as ts
from tests.arima import dense
from tslab import textbook
from tslab._kernels.arima import arma, durbin, filters
from tslab._kernels.arima.objective import Objective
from tslab._kernels.statespace.kalman_band import Band
from tslab._kernels.volatility import stochastic
from tslab.arima.algebra.expansion import expand
from tslab.base.diagnostics.moments import sample_acvf
from tslab.core.exact import recursions
from tslab.textbook.volatility import grid_filter, sample_backwards
from tslab.volatility.stochastic.quadrature import Chain

seeds, widths, orders = st.integers(0, 2**32), st.integers(1, 3), st.integers(1, 6)


def same_fits(table, variances, fits):
    for k, (coefficients, variance) in enumerate(fits, 1):
        assert_allclose(table[k - 1, :k].ravel(), np.ravel(coefficients), atol=1e-10)
        assert_allclose(variances[k].ravel(), np.ravel(variance), atol=1e-10)


@given(seeds, widths, widths, st.integers(0, 4), st.integers(0, 4))
def test_arma_filter(seed, m, columns, p, q):
    rng = np.random.default_rng(seed)
    ar, ma = (rng.normal(0, 0.4, (k, m, m)) * (rng.random((k, 1, 1)) < 0.7) for k in (p, q))
    noise, start = rng.normal(size=(q + 12, m, columns)), rng.normal(size=(p, m, columns))
    given = ar, ma, noise, start
    assert_allclose(filters.arma_filter(*given), textbook.arma_filter(*given), atol=1e-9)


@given(seeds, widths, orders)
def test_recursions_in_the_order(seed, m, p):
    x = np.random.default_rng(seed).normal(size=(40, m)).cumsum(axis=0) / 3
    gamma = sample_acvf(x, p)
    for kernel, scalar, vector, source, more in [
        (
            durbin.levinson_durbin(gamma, True),
            textbook.levinson_durbin,
            textbook.whittle,
            gamma,
            (),
        ),
        (durbin.innovations(gamma), textbook.innovations, textbook.vector_innovations, gamma, ()),
        (durbin.burg(x, p), textbook.burg, textbook.vector_burg, x, (p,)),
    ]:
        same_fits(*kernel[:2], vector(source, *more))
        if m == 1:
            same_fits(*kernel[:2], scalar(source.ravel(), *more))


@given(seeds, orders)
def test_step_down(seed, p):
    phi = dense.stable(np.random.default_rng(seed), p, 1, 0.9).ravel()
    partial = np.array(list(textbook.step_down(phi)))
    assert arma.unexplained(phi) == pytest.approx(np.prod(1 - partial**2))
    assert_allclose(ts.pacf(ts.AR(phi), p)[:0:-1], partial, atol=1e-9)


@given(dense.models(integrated=False), st.sampled_from([1, 9, 150]))
def test_covariances_and_prediction_errors(model, n):
    e = expand(model)
    y, r = ts.simulate(model, n, rng=0).reshape(n, -1), max(len(e.ar), len(e.ma), 1)
    gamma = textbook.autocovariances(e.ar, e.ma, e.sigma)
    tolerance = {"rtol": 1e-6, "atol": 1e-8 * gamma[0].max()}
    assert_allclose(recursions.autocovariances(e.ar, e.ma, e.sigma, r), gamma, **tolerance)
    v, F, _, ahead = map(np.array, zip(*textbook.prediction_errors(y, e.ar, gamma), strict=True))
    found = recursions.predictions(y, e.ar, e.ma, e.sigma)
    for got, wanted in ((found.errors, v), (found.variances[:n], F), (found.ahead, ahead[-1])):
        assert_allclose(got, wanted, **tolerance)
    squares = np.einsum("ti,tij,tj", v, np.linalg.inv(F), v)
    terms = recursions.likelihood_terms(y, e.ar, e.ma, e.sigma)
    assert_allclose(terms, (squares, np.linalg.slogdet(F)[1].sum()), rtol=1e-6, atol=1e-6)


@given(dense.models(integrated=False))
def test_the_objective_is_the_likelihood_at_its_own_estimates(model):
    m = np.size(model.mean)
    x = ts.simulate(model, 50, rng=0).reshape(50, m)
    columns = np.array([x, *(np.tile(row, (50, 1)) for row in np.eye(m))])
    values = np.array(model.dynamics, dtype=float)
    free = np.arange(len(values))
    objective = Objective(columns, model.orders, model.period, values, free, [False] * 4, -1, False)
    point = np.concatenate([values, np.full(objective.size - len(values), 0.1)])
    _, mean, sigma = objective.estimates(point)
    best = model.replace(mean=mean, sigma2=sigma)
    assert -objective.value(point) == pytest.approx(dense.loglik(x, best))
    assert ts.loglik(x, best.replace(mean=mean + 0.01)) < ts.loglik(x, best)
    assert ts.loglik(x, best.replace(sigma2=sigma * 1.01)) < ts.loglik(x, best)
    squares = np.sum(objective.residuals(point) ** 2) / objective.count
    assert objective.value(point) == pytest.approx(25 * m * (np.log(2 * np.pi * squares) + 1))


@given(seeds, orders)
def test_the_errors_of_a_moving_average(seed, q):
    rng = np.random.default_rng(seed)
    gamma, y = ts.acvf(ts.MA(rng.normal(0, 0.5, q)), q), rng.normal(size=(30, 1))
    out = np.empty((2, 30))
    logdet, squares = Band(q, 1, 30).errors(gamma, y[None], out)
    steps = textbook.prediction_errors(y, np.empty((0, 1, 1)), gamma[:, None, None])
    v, F = np.array([(v.item(), F.item()) for v, F, *_ in steps]).T
    assert_allclose(out, [v, F], atol=1e-8)
    assert_allclose([logdet, squares], [np.log(F).sum(), v @ (v / F)], atol=1e-8)


@given(seeds, st.floats(-0.95, 0.95))
def test_the_filter_on_a_grid(seed, phi):
    model = ts.StochasticVolatility(-1, phi, 0.3)
    chain = Chain(model, x := ts.simulate(model, 20, rng=seed))
    wanted = grid_filter(x, np.exp(model.mu + chain.grid), chain.transition(), chain.start)
    for found, twin in zip(chain.run(), wanted, strict=True):
        assert_allclose(found, twin, atol=1e-10)


@given(seeds, st.floats(-0.95, 0.95))
def test_the_draw_of_a_log_variance(seed, phi):
    y, normal, r = np.random.default_rng(seed).uniform(0.1, 3, (3, 20))
    one, filtered = np.eye(1), []
    mean, variance = np.zeros(1), one * 0.3 / (1 - phi**2)
    for value, noise in zip(y + 1, r, strict=True):
        mean, variance = textbook.kalman_update(mean, variance, value, one, noise * one)
        filtered.append((mean.item(), variance.item()))
        mean, variance = textbook.kalman_predict(mean, variance, phi * one, 0.3 * one)
    found = stochastic.Filter(y, r).draw(-1, phi, 0.3, normal)
    assert_allclose(found + 1, sample_backwards(filtered, phi, 0.3, normal), atol=1e-10)

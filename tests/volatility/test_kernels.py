"""The kernels against the textbook's recursions, finite differences and SciPy."""

import itertools

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import tslab as ts
from tslab._kernels import ascent
from tslab._kernels.volatility import garch

X = ts.datasets.load("dem_gbp").to_numpy()[:150]
weights = st.lists(st.floats(0, 0.3), max_size=3)


@given(weights, weights, st.booleans(), st.booleans(), st.none() | st.floats(2.1, 400))
def test_variance_and_likelihood_follow_the_textbook(alpha, beta, skewed, exponential, nu):
    gamma = [-a / 2 for a in alpha] * skewed
    family, twin = ts.GARCH, ts.textbook.garch_variance
    if exponential:
        family, twin = ts.EGARCH, ts.textbook.egarch_variance
    model = family(0.1, alpha, beta, gamma=gamma, mean=0.05, nu=nu)
    h = np.array(twin(0.1, alpha, beta, X - 0.05, X.var(), gamma))
    assert_allclose(model.conditional_variance(X), h, rtol=1e-12)
    law = stats.norm(0.05, h**0.5) if nu is None else stats.t(nu, 0.05, (h * (1 - 2 / nu)) ** 0.5)
    assert ts.loglik(X, model) == pytest.approx(law.logpdf(X).sum(), abs=1e-9)


def _cases():
    orders = [(0, 0, 0, 1, 0, 1), (0, 0, 0, 1, 1, 1), (0, 0, 0, 1, 0, 0), (0, 0, 0, 0, 0, 0)]
    orders += [(2, 2, 1, 2, 2, 2), (1, 0, 2, 1, 0, 3)]
    premiums = [None, "sqrt", "variance", "log", np.tanh]
    return itertools.product(orders, [False, True], premiums, [False, True])


@pytest.mark.parametrize("presample", ["variance", "mean_square", 0.3])
def test_scores_match_finite_differences(presample):
    rng = np.random.default_rng(1)
    for orders, exponential, in_mean, student in _cases():
        design = rng.normal(size=(len(X), orders[0]))
        f = garch.Likelihood(X, design, orders, exponential, in_mean, student, presample, 1.7)
        theta = rng.uniform(0.05, 0.15, sum(orders) + 4)
        steps, gradient = 1e-6 * np.eye(len(theta)), np.empty(len(theta))
        numeric = [(f.value(theta + d) - f.value(theta - d)) / 2e-6 for d in steps]
        f.value(theta, gradient)
        assert_allclose(gradient, numeric, rtol=2e-6, atol=2e-6, err_msg=str((orders, in_mean)))
        scores = np.einsum("ti,tij->tj", *f.score_parts(theta))
        assert_allclose(scores.sum(axis=0), gradient, rtol=1e-9, atol=1e-9)
        assert_allclose(scores.T @ scores, f.outer(theta), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("family", [ts.GARCH, ts.EGARCH])
@pytest.mark.parametrize("in_mean", ["sqrt", "variance", "log", np.tanh])
def test_filtering_undoes_simulation(family, in_mean):
    parts = {"gamma": [0.1, -0.02], "mean": 3, "ar": [0.5, -0.2], "ma": [0.3], "delta": 0.2}
    model = family(0.1, [0.1, 0.05], [0.4, 0.2], in_mean=in_mean, **parts)
    e = np.random.default_rng(2).normal(size=5000)  # longer than the simulator's window
    x = ts.simulate(model, noise=e)
    found = ts.residuals(x, model) / np.sqrt(model.conditional_variance(x))
    assert np.isnan(found[:2]).all()
    assert_allclose(found[150:], e[150:], atol=1e-9)


def test_the_in_mean_term_by_hand():
    model = ts.ARCH(1, [0.75], delta=2, in_mean="sqrt", mean=10, presample=4)
    assert_allclose(ts.simulate(model, noise=[1, 0], start=[2]), [10 + 4 + 2, 10 + 4])
    assert_allclose(ts.residuals([16, 14], model), [2, 0], atol=1e-14)


@given(st.integers(0, 1000))
def test_the_shortest_move_solves_its_quadratic_programme(seed):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(6, 4))
    floors = rows @ rng.normal(size=4) - rng.random(6)
    v = ascent.shortest_move(rows, floors)
    slack = rows @ v - floors
    assert slack.min() > -1e-9
    # It is the shortest if it is a non-negative combination of the constraints that it meets.
    touching = np.vstack([rows[slack < 1e-9], np.zeros(4)])
    assert optimize.nnls(touching.T, v)[1] < 1e-8


def test_contradictory_constraints_have_no_move():
    assert ascent.shortest_move(np.array([[1.0, 0], [-1, 0]]), np.array([1.0, 0])) is None

"""The filter, the smoother and the likelihood against dense Gaussian conditioning."""

import numpy as np
import pytest

import tslab as ts
from tests.statespace.dense import Dense, assert_moments, at, random_system


def assert_matches_dense(model, y, tolerance=1e-7):
    run, dense = ts.kalman_smoother(y, model), Dense(model, y)
    n, m = dense.y.shape
    errors, spread = run.innovations.reshape(n, m), run.innovation_cov.reshape(n, m, m)
    for t in range(n):
        x = dense.state(t)
        assert_moments(run.predicted[t], run.predicted_cov[t], dense.given(t, x), tolerance)
        assert_moments(run.filtered[t], run.filtered_cov[t], dense.given(t + 1, x), tolerance)
        assert_moments(run.smoothed[t], run.smoothed_cov[t], dense.given(n, x), tolerance)
        mean, cov = dense.given(t, dense.observation(t))
        np.testing.assert_allclose(errors[t], dense.y[t] - mean, rtol=1e-6, atol=1e-6)
        assert_moments(mean, spread[t], (mean, cov), tolerance)
    assert run.loglik == pytest.approx(dense.loglik(), rel=tolerance, abs=tolerance)
    assert ts.loglik(y, model) == run.loglik


@pytest.mark.parametrize("seed", range(40))
def test_random_systems(seed):
    assert_matches_dense(*random_system(seed))


@pytest.mark.parametrize("gaps", [[], [0, 1, 2], [1, 5, 9], [3, 4, 15, 16], [2, 6, 10, 14]])
@pytest.mark.parametrize("seasonal", ["dummy", "trigonometric"])
def test_structural_model_with_gaps_in_its_diffuse_start(seasonal, gaps):
    cycle = {"var_cycle": 0.4, "cycle_period": 7, "cycle_damping": 0.8}
    model = ts.basic_structural(0.5, 0.1, 0.3, 1, 4, seasonal=seasonal, **cycle)
    y = ts.simulate(model, 17, rng=1)
    y[gaps] = np.nan
    assert_matches_dense(model, y)


def test_correlated_noise_that_is_singular():
    model = ts.StateSpace(np.eye(2), [[1, 0], [1, 1]], np.eye(2), [[1, 2], [2, 4]])
    y = ts.simulate(model, 8, rng=2)
    y[3, 0] = y[5, 1] = np.nan
    assert_matches_dense(model, y)


@pytest.mark.parametrize("seed", range(20))
def test_the_gain_is_the_textbook_one(seed):
    model, y = random_system(seed)
    run = ts.kalman_filter(y, model)
    for t in np.flatnonzero(np.isfinite(run.predicted).all(axis=1)):
        seen, P = np.isfinite(y[t]), run.predicted_cov[t]
        G, R = at(model.G, t, 2)[seen], at(model.R, t, 2)[np.ix_(seen, seen)]
        expected = np.zeros(run.gain[t].shape)
        expected[:, seen] = P @ G.T @ np.linalg.inv(G @ P @ G.T + R)
        np.testing.assert_allclose(run.gain[t], expected, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_predictions_of_states_and_observations(seed):
    model, y = random_system(seed, n=12)
    y[:5] = np.nan_to_num(y[:5])
    dense, run = Dense(model, y), ts.kalman_filter(y[:9], model)
    states, ahead = run.predict(3), run.forecast(3)
    m = y.shape[1]
    for h in range(3):
        assert_moments(states.mean[h], states.cov[h], dense.given(9, dense.state(9 + h)))
        expected = dense.given(9, dense.observation(9 + h))
        assert_moments(ahead.mean.reshape(3, m)[h], ahead.mse.reshape(3, m, m)[h], expected)


def test_the_likelihood_is_unchanged_by_the_shortcut_for_a_settled_filter():
    model = ts.local_linear_trend(1, 0.3, 2)
    y = ts.simulate(model, 600, rng=3)
    y[[200, 201, 400]] = np.nan
    run = ts.kalman_filter(y, model)
    terms = np.log(2 * np.pi * run.innovation_cov) + run.innovations**2 / run.innovation_cov
    assert run.loglik == pytest.approx(-np.nansum(terms) / 2, rel=1e-12)


@pytest.mark.parametrize("gaps", [[], [3, 20, 21]])
def test_every_wave_of_a_weekly_series_is_learnt_from_a_diffuse_start(gaps):
    """Generalised least squares gives the first state, and the likelihood of the contrasts."""
    model = ts.basic_structural(0.1, 1e-3, 0.01, 1, 52, seasonal="trigonometric")
    y = ts.simulate(model, 130, rng=1)
    X = np.array([model.G[0] @ np.linalg.matrix_power(model.F, t) for t in range(130)])
    V = np.eye(130)
    for t in range(1, 130):
        V[t:, t:] += X[:-t] @ model.Q @ X[:-t].T
    y[gaps] = np.nan
    seen = np.flatnonzero(y == y)
    first = [*np.setdiff1d(range(53), gaps), *(t + 52 for t in gaps)]
    precision = np.linalg.inv(V[np.ix_(seen, seen)])
    information = X[seen].T @ precision @ X[seen]
    state = np.linalg.solve(information, X[seen].T @ precision @ y[seen])
    e = y[seen] - X[seen] @ state
    logs = [np.linalg.slogdet(a)[1] for a in (precision, information, X[first])]
    deviance = (len(seen) - 53) * np.log(2 * np.pi) + e @ precision @ e + np.dot([-1, 1, -2], logs)
    run = ts.kalman_smoother(y, model)
    np.testing.assert_allclose(run.smoothed[0], state, atol=1e-8)
    assert run.loglik == pytest.approx(-deviance / 2, abs=1e-7)


@pytest.mark.parametrize("blocks", [(1, -1), (5, -5), (-1, -1)])
def test_a_transition_that_shifts_blocks_of_states(blocks):
    rng = np.random.default_rng(0)
    F = np.eye(10, k=blocks[0]) * (np.arange(10) < 5)[:, None]
    F[5:] = np.eye(10, k=blocks[1])[5:]
    F[9], shocks = rng.normal(0, 0.3, 10), rng.normal(size=(10, 2)) * (rng.random((10, 1)) < 0.7)
    init = np.zeros(10), np.diag([np.inf] * 3 + [1.0] * 7)
    model = ts.StateSpace(F, rng.normal(size=10), shocks @ shocks.T, 1, init=init)
    y = rng.normal(size=14)
    y[[1, 8]] = np.nan
    assert_matches_dense(model, y)

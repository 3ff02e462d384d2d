"""The model, its results and its simulation, on awkward input."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, settings, strategies as st

import tslab as ts
from tests.statespace.dense import Dense, random_system

I2 = np.eye(2)


def assert_sound(run):
    """Covariances are symmetric and semidefinite, and more data never add variance."""
    known = np.isfinite(run.predicted_cov).all(axis=(1, 2))
    parts = [cov[known] for cov in (run.predicted_cov, run.filtered_cov, run.smoothed_cov)]
    slack = 1e-10 * np.abs(parts[0]).max(axis=(1, 2))
    for cov in (*parts, parts[0] - parts[1], parts[1] - parts[2]):
        assert np.array_equal(cov, cov.swapaxes(1, 2))
        assert (np.linalg.eigvalsh(cov)[:, 0] >= -slack).all()
    assert np.isfinite(run.smoothed).all() and (run.smoothed_cov.diagonal(0, 1, 2) >= 0).all()


@pytest.mark.parametrize("zero", range(4))
def test_a_high_level_with_a_zero_variance_and_gaps(zero):
    model = ts.basic_structural(*np.where(np.arange(4) == zero, 0, [1, 0.01, 0.1, 2]), 12)
    y = ts.simulate(model, 400, rng=zero)
    y[[0, 5, 17, *range(100, 250), 399]] = np.nan
    low, high = ts.kalman_smoother(y, model), ts.kalman_smoother(y + 1e9, model)
    assert_sound(high)
    np.testing.assert_allclose(high.smoothed - 1e9 * np.eye(1, 13), low.smoothed, atol=1e-4)
    assert high.loglik == pytest.approx(low.loglik, abs=1e-4)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([1e-8, 1e8]))
def test_units_of_the_states_do_not_matter(seed, extreme):
    model, y = random_system(seed, n=12)
    y[:5] = np.nan_to_num(y[:5])
    units = extreme ** np.linspace(-1, 1, len(model.initial_mean))
    square = np.outer(units, units)
    moved = ts.StateSpace(
        model.F * np.divide.outer(units, units),
        model.G / units,
        model.Q * square,
        model.R,
        c=model.c * units,
        d=model.d,
        init=(model.initial_mean * units, model.initial_cov * square),
    )
    run, other = ts.kalman_smoother(y, model), ts.kalman_smoother(y, moved)
    assert_sound(run)
    np.testing.assert_allclose(other.smoothed / units, run.smoothed, rtol=1e-6, atol=1e-6)
    assert other.loglik == pytest.approx(run.loglik, rel=1e-7)


def test_a_singular_predicted_covariance():
    model = ts.to_state_space(ts.AR([0.5, 0.2, -0.3]))
    y = ts.simulate(model, 30, rng=1)
    y[[10, 11, 20]] = np.nan
    run = ts.kalman_smoother(y, model)
    assert np.linalg.matrix_rank(run.predicted_cov[8]) == 1
    assert_sound(run)
    np.testing.assert_allclose(run.smoothed[:10, 0], y[:10], atol=1e-12)


def test_a_series_given_twice_without_noise_counts_once():
    y = np.array([1.0, 3, 2, 5])
    twice = ts.StateSpace(0.5, [[1], [3]], 1, 0)
    assert ts.loglik(np.c_[y, 3 * y], twice) == pytest.approx(ts.loglik(y, ts.AR([0.5])))
    with pytest.warns(ts.TslabWarning, match="without error"):
        assert ts.kalman_filter(np.c_[y, y], twice).loglik == -np.inf


@pytest.mark.parametrize("seed", range(8))
def test_with_too_few_shocks_the_smoother_is_right_or_says_so(seed):
    rng = np.random.default_rng(seed)
    V, W = rng.normal(size=(4, 1)), rng.normal(size=(3, 1))
    F = 0.7 * np.linalg.qr(rng.normal(size=(4, 4)))[0]
    model = ts.StateSpace(F, rng.normal(size=(3, 4)), V @ V.T, W @ W.T)
    y, states = ts.simulate_states(model, 20, rng=rng)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run = ts.kalman_smoother(y, model).states
    said = [each for each in caught if each.category is ts.TslabWarning]
    assert said or (np.abs(run.mean - states) < 5 * run.stderr + 1e-5).all()


def test_regression_whose_first_rows_are_nearly_collinear():
    rng = np.random.default_rng(2)
    design = np.column_stack([np.ones(50), np.r_[5, 5 + 1e-7, rng.normal(size=48)]])
    y = rng.normal(size=50)
    run = ts.kalman_smoother(y, ts.time_varying_regression(design, 0, 1))
    for t in (0, 1, 49):
        np.testing.assert_allclose(run.smoothed[t], np.linalg.lstsq(design, y)[0], rtol=1e-9)
        np.testing.assert_allclose(run.smoothed_cov[t], np.linalg.inv(design.T @ design), 1e-9)


def test_a_long_gap_is_a_brownian_bridge():
    y = np.r_[0, np.full(99_999, np.nan), 1]
    run, t = ts.kalman_smoother(y, ts.local_level(1, 0)), np.linspace(0, 1, len(y))
    np.testing.assert_allclose(run.smoothed_cov.ravel(), 1e5 * t * (1 - t), rtol=1e-6)


def test_the_kernel_agrees_with_its_textbook_twin():
    F, G, Q, R = np.array([[0.9, 0.2], [0, 0.5]]), np.array([[1.0, 2], [0, 1]]), I2 + 0.3, I2 - 0.4
    y, state, filtered = np.random.default_rng(3).normal(size=(15, 2)), (np.ones(2), 2 * I2), []
    run = ts.kalman_smoother(y, ts.StateSpace(F, G, Q, R, c=0.3, d=[1, 2], init=state))
    for value in y:
        filtered.append(ts.kalman_update(*state, value, G, R, d=[1, 2]))
        state = ts.kalman_predict(*filtered[-1], F, Q, c=0.3)
    x, P = zip(*ts.textbook.kalman_smooth(filtered, F, Q, 0.3), strict=True)
    np.testing.assert_allclose(run.smoothed, x)
    np.testing.assert_allclose(run.smoothed_cov, P)


def test_a_single_update_passes_over_what_is_missing():
    x, P = ts.kalman_update([0, 0], I2, [2, np.nan], I2, I2)
    assert x.tolist() == [1, 0] and P.tolist() == [[0.5, 0], [0, 1]]
    assert ts.kalman_update(1, 2, np.nan, 1, 1) == (1, 2)


def test_the_automatic_start_finds_what_a_unit_root_reaches():
    F = [[1, 0, 0, 0], [0.5, 0.5, 0, 0], [0, 0, 0.6, 0], [0, 0, 0, -1]]
    model = ts.StateSpace(F, [1, 1, 1, 1], np.eye(4), 1, c=[0, 0, 2, 0])
    np.testing.assert_allclose(np.diag(model.initial_cov), [np.inf, np.inf, 1 / 0.64, np.inf])
    np.testing.assert_allclose(model.initial_mean, [0, 0, 5, 0])
    assert model == model.replace(init=["diffuse", "diffuse", "stationary", "diffuse"])
    seasonal = ts.basic_structural(1, 1, 1, 1, 12, seasonal="trigonometric")
    assert seasonal.replace(init="auto") == seasonal


def test_simulated_series_and_forecast_paths_have_the_models_law():
    F, Q = [[0.8, 0.3], [0, 0.5]], [[1, 1], [1, 1]]
    model = ts.StateSpace(
        F, [[1, 0], [1, -2]], Q, I2 + 0.5, c=[1, 0], d=np.arange(10).reshape(5, 2)
    )
    rng = np.random.default_rng(4)
    dense, part = Dense(model, np.ones((5, 2))), slice(10, 20)
    series = np.array([ts.simulate(model, 5, rng=rng).ravel() for _ in range(800)])
    ahead = ts.forecast(np.ones((2, 2)), model, 3).sample(20_000, rng=5)
    for draws, (mean, cov) in (
        (series, dense.given(0, part)),
        (ahead.swapaxes(0, 1).reshape(-1, 6), dense.given(2, slice(14, 20))),
    ):
        z = np.linalg.solve(np.linalg.cholesky(cov), (draws - mean).T)
        assert np.abs(z.mean(axis=1)).max() < 4 / len(draws) ** 0.5
        assert np.abs(np.cov(z) - np.eye(len(z))).max() < 5 / len(draws) ** 0.5


def test_simulation_from_given_noise_and_seeds():
    noise = pd.DataFrame([[1, 0], [2, 10], [3, 0]], index=[2001, 2002, 2003])
    path = ts.simulate(ts.local_level(1, 1), noise=noise, start=[5])
    assert path.to_dict() == {2001: 6, 2002: 18, 2003: 11}
    model = ts.local_linear_trend(1, 1, 1)
    assert np.array_equal(ts.simulate(model, 9, rng=1)[:5], ts.simulate_states(model, 5, rng=1)[0])


@pytest.mark.parametrize("seed", range(12))
def test_interpolation_is_conditioning(seed):
    model, y = random_system(seed)
    dense, filled = Dense(model, y), ts.interpolate(y, model)
    for t in range(len(y)):
        mean, cov = dense.given(len(y), dense.observation(t))
        known = np.isfinite(mean)
        np.testing.assert_allclose(filled.mean.reshape(y.shape)[t], mean, atol=1e-7)
        np.testing.assert_allclose(np.diag(filled.cov[t])[known], np.diag(cov)[known], atol=1e-7)


def test_what_goes_in_comes_out():
    nile, model = ts.datasets.load("nile"), ts.local_level(1469, 15099)
    run = ts.kalman_smoother(nile, model)
    assert run.smoothed.index.equals(nile.index) and list(run.smoothed) == ["level"]
    assert run.innovations.isna().to_list() == [True] + [False] * 99
    assert run.predict(2).mean.index.to_list() == [1971, 1972]
    assert run.states["level"].to_frame().shape == (100, 4)
    for y in (nile.to_list(), nile.to_numpy("int32")[::-1][::-1], nile.astype("Int64").to_frame()):
        assert np.array_equal(ts.kalman_smoother(y, model).smoothed, run.smoothed)
    again = pickle.loads(pickle.dumps(run))
    assert again.smoothed.equals(run.smoothed) and again.model == model
    with pytest.raises(ValueError, match="read-only"):
        again.model.F[0, 0] = 2


def test_names_stay_text():
    model = ts.StateSpace(I2, [1, 1], I2, 1, init=(0, I2), names=["<script>", "$x_1$"])
    run = ts.kalman_smoother([1.0, 2, 3], model)
    assert "<script>" not in run._repr_html_() and "&lt;script&gt;" in run._repr_html_()
    assert run.plot()[1].get_ylabel() == r"\$x_1\$"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"F": np.ones((2, 3))}, r"F must be square.*\(2, 3\)"),
        ({"G": [1, 0, 0]}, r"G must have shape \(1, 2\).*It has shape \(3,\)"),
        ({"Q": np.eye(3)}, r"Q must have shape \(2, 2\), or \(n, 2, 2\)"),
        ({"Q": 1}, r"Q must have shape \(2, 2\)"),
        ({"R": I2}, r"R must have shape \(1, 1\)"),
        ({"c": [1, 2, 3]}, r"c must have shape \(2,\)"),
        ({"d": np.ones((4, 2))}, r"d must have shape \(1,\)"),
        ({"R": np.ones(5), "d": np.ones(6)}, "R has 5, d has 6"),
        ({"R": -1}, "R has the negative variance"),
        ({"Q": [[1, 0.5], [0, 1]]}, "Q is a covariance matrix, so it must be symmetric"),
        ({"Q": [[1e-20, 2e-10], [2e-10, 1]]}, "Q must be positive semidefinite"),
        ({"F": [[1, np.nan], [0, 1]]}, "F must hold finite"),
        ({"F": [[1, 2], [3]]}, "rows of F differ"),
        ({"R": sympy.Symbol("r")}, "R holds symbols"),
        ({"init": "difuse"}, "Did you mean 'diffuse'"),
        ({"init": "stationary"}, "eigenvalue of modulus 1"),
        ({"init": ["diffuse"]}, "needs 2"),
        ({"init": ([0, 0, 0], I2)}, r"mean in init must have shape \(2,\)"),
        ({"init": (0, 1e7)}, r"covariance in init must have shape \(2, 2\)"),
        ({"init": (0, -I2)}, "negative variance"),
        ({"init": 3}, "init must be"),
        ({"names": ["a", "a"]}, "2 different names"),
    ],
)
def test_bad_matrices_are_named(changes, message):
    with pytest.raises(ts.ModelError, match=message):
        ts.StateSpace(**({"F": I2, "G": [1, 0], "Q": I2, "R": 1} | changes))


SHORT, LEVEL = ts.StateSpace(1, 1, 1, np.ones(3)), ts.local_level(1, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ts.kalman_filter(np.ones(4), SHORT), "R has a time axis of length 3"),
        (lambda: ts.loglik(np.ones(4), SHORT), "needs 4"),
        (lambda: ts.forecast(np.ones(3), SHORT, 1), "a forecast 1 beyond 3 points needs 4"),
        (lambda: ts.simulate(SHORT, 4), "needs 4"),
        (lambda: ts.kalman_filter(np.ones((4, 2)), LEVEL), "describes 1 series"),
        (lambda: ts.kalman_filter([1, np.inf], LEVEL), "infinite at position 1"),
        (lambda: ts.kalman_filter([np.nan], LEVEL), "no observations"),
        (lambda: ts.kalman_filter([1.0], ts.AR([0.5])), "to_state_space"),
        (lambda: ts.kalman_filter([1.0], LEVEL).predict(10**12), "limit"),
        (lambda: ts.kalman_filter([1.0], LEVEL).states["levl"], "Did you mean 'level'"),
        (lambda: ts.forecast([1.0], ts.local_linear_trend(1, 1, 1), 1), "at least 2 observed"),
        (lambda: ts.forecast([1.0], LEVEL, 1, method="backcast"), "only method"),
        (lambda: ts.forecast([1.0], ts.StateSpace(3, 1, 1, 1), 2000), "explosive"),
        (lambda: ts.simulate(ts.StateSpace(3, 1, 1, 1), 2000), "explosive"),
        (lambda: ts.simulate(LEVEL, noise=[1, 2]), r"noise must have shape \(n, 2\)"),
        (lambda: ts.acf(LEVEL, 5), "not stationary"),
        (lambda: ts.local_level(-1, 1), "var_level is a variance"),
        (lambda: ts.basic_structural(1, 1, 1, 1), "go together"),
        (lambda: ts.basic_structural(1, 1, 1, 1, 4, var_cycle=1), "all three"),
        (lambda: ts.kalman_predict([0, 0], I2, np.eye(3), I2), r"F must have shape \(2, 2\)"),
        (lambda: ts.kalman_update([0, 0], I2, 1, [1, 0, 0], 1), r"G must have shape \(1, 2\)"),
        (lambda: ts.kalman_update(0, -1, 1, 1, 1), "P has the negative variance"),
        (lambda: ts.kalman_update(0, 0, 1, 1, 0), "singular"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ts.DataError, ts.ModelError), match=message):
        call()

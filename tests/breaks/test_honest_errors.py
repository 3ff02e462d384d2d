"""The long-run variance, and the standard errors that rest on it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

import tslab as ts
from tests.breaks.cases import CASES, R


@pytest.mark.parametrize("name", CASES)
def test_against_sandwich(name):
    fit = ts.newey_west(*CASES[name], lags=6)
    assert_allclose(fit.params[:-1], R[name]["coefficients"], rtol=1e-8)
    assert_allclose(fit.stderr[:-1], R[name]["newey_west"], rtol=1e-8)


def test_bartletts_window_as_a_quadratic_form():
    x = ts.datasets.load("lung_deaths")[["male", "female"]]
    e, window = (x - x.mean()).to_numpy(), toeplitz(np.maximum(1 - np.arange(72) / 6, 0))
    assert_allclose(ts.long_run_variance(x, 5), e.T @ window @ e / 72)
    assert ts.long_run_variance(x["male"], 5) == pytest.approx(e[:, 0] @ window @ e[:, 0] / 72)


def test_the_default_finds_the_true_value_in_any_units():
    ar, sigma = np.array([[0.8, 0.1], [-0.2, 0.4]]), np.array([[1, 0.3], [0.3, 2]])
    x, total = ts.simulate(ts.AR(ar, sigma), 100_000, rng=1), np.linalg.inv(np.eye(2) - ar)
    found, units = ts.long_run_variance(x), np.array([1e-8, 1e8])
    assert_allclose(found, total @ sigma @ total.T, rtol=0.05)
    assert_allclose(ts.long_run_variance(x * units), found * np.outer(units, units))
    x = ts.simulate(ts.ARMA([0.5], [0.4]), 100_000, rng=1)
    assert ts.long_run_variance(x) == pytest.approx((1.4 / 0.5) ** 2, rel=0.08)


def test_intervals_cover_where_those_of_least_squares_do_not():
    rng, model, hits = np.random.default_rng(0), ts.AR([0.7]), []
    for _ in range(300):
        u, e = (ts.simulate(model, 300, rng=rng) for _ in range(2))
        fit = ts.newey_west(u + e, u)
        errors = np.array([fit.stderr["x1"], e.std() / u.std() / np.sqrt(300)])
        hits.append(abs(fit.params["x1"] - 1) < 1.96 * errors)
    honest, plain = np.mean(hits, axis=0)
    assert honest == pytest.approx(0.95, abs=0.04) and plain < 0.82


def test_the_units_and_the_level_of_a_regressor_do_not_matter():
    x, t = CASES["airline"]
    moved = ts.newey_west(x, 1e6 * (t + 1e5)).stderr["x1"]
    assert 1e6 * moved == pytest.approx(ts.newey_west(x, t).stderr["x1"], rel=1e-6)


def test_a_dummy_for_one_time_has_the_error_of_one_value():
    x = np.random.default_rng(0).normal(size=200)
    assert ts.newey_west(x, ts.intervention(x, 9, "additive")).stderr["x1"] > 0.9

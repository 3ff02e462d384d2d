"""Worked examples from the course's sources, with their misprints corrected."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import tslab as ts

TREND = [[1, 1], [0, 1]]
y1, y2, q, q1, q2, r, p1, p2 = sympy.symbols("y1 y2 q q1 q2 r p1 p2")
kappa = sympy.Symbol("kappa", positive=True)


def from_vague_start(data, F, G, Q, R):
    """The prediction after the data, as the variance of the first state grows without bound."""
    x, P = sympy.zeros(len(F), 1), kappa * sympy.eye(len(F))
    for y in data:
        x, P = ts.kalman_predict(*ts.kalman_update(x, P, y, G, R), F, Q)
    return [part.applyfunc(lambda entry: sympy.limit(entry, kappa, sympy.oo)) for part in (x, P)]


def same(found, expected):
    return (sympy.Matrix(found) - sympy.Matrix(expected)).applyfunc(sympy.cancel).is_zero_matrix


def test_one_step_in_symbols():
    filtered = ts.kalman_update(0, kappa, y1, 1, r)
    mean, variance = kappa * y1 / (kappa + r), kappa - kappa**2 / (kappa + r)
    assert same(
        [*ts.kalman_predict(*filtered, 1, q), *filtered], [mean, variance + q, mean, variance]
    )


def test_diffuse_starts_in_symbols():
    x, P = from_vague_start([y1], [[1]], [[1]], [[q]], r)
    assert same(x, [y1]) and same(P, [q + r])
    x, P = from_vague_start([y1, y2], TREND, [1, 0], sympy.diag(q1, q2), r)
    assert same(x, [2 * y2 - y1, y2 - y1])
    both = q1 + q2 + 3 * r
    assert same(P, [[2 * q1 + q2 + 5 * r, both], [both, q1 + 2 * q2 + 2 * r]])
    x, P = from_vague_start([y1, y2], [[p1, 1], [p2, 0]], [1, 0], sympy.diag(q, 0), 0)
    assert same(x, [p1 * y2 + p2 * y1, p2 * y2]) and same(P, sympy.diag(q, 0))


def test_stationary_covariance_of_an_autoregression():
    model = ts.StateSpace([[0.9, 1], [-0.5, 0]], [1, 0], np.diag([1, 0]), 0)
    np.testing.assert_allclose(model.initial_cov, [[2.08333, -0.625], [-0.625, 0.520833]], 2e-6)
    below = 1 - p1**2 - 2 * p1**2 * p2 - 2 * p2**2 - p1**2 * p2**2 + p2**4
    both = p1 * p2 + p1 * p2**2
    P = sympy.Matrix([[1 - p2**2, both], [both, p2**2 - p2**4]]) * q / below
    assert same(ts.kalman_predict([0, 0], P, [[p1, 1], [p2, 0]], sympy.diag(q, 0))[1], P)


def test_steps_stay_in_fractions():
    x, P = ts.kalman_update(0, Fraction(3, 2), 1, 1, Fraction(1, 2))
    assert (x, P) == (Fraction(3, 4), Fraction(3, 8)) and isinstance(P, Fraction)


@pytest.mark.parametrize(
    ("model", "y", "mean", "cov"),
    [
        (ts.local_level(1, 0.5), [0.804332], [0.804332], [[1.5]]),
        (ts.local_level(1.2, 0.6), [0.624377], [0.624377], [[1.8]]),
        (
            ts.local_linear_trend(0.575501, 0.0577607, 0.554217),
            [1.0, 3.0],
            [5, 2],
            [[3.97985, 2.29591], [2.29591, 1.79946]],
        ),
    ],
)
def test_exact_diffuse_start(model, y, mean, cov):
    ahead = ts.kalman_filter(y, model).predict(1)
    np.testing.assert_allclose(ahead.mean[0], mean, atol=1e-12)
    np.testing.assert_allclose(ahead.cov[0], cov, atol=5e-6)


def test_exact_diffuse_start_of_the_basic_structural_model():
    ahead = ts.kalman_filter(np.arange(5.0), ts.basic_structural(1, 1, 1, 1, 4)).predict(1)
    expected = [
        [247, 112, 57, -75, -11],
        [112, 108, 16, -28, 0],
        [57, 16, 119, -37, -37],
        [-75, -28, -37, 59, -1],
        [-11, 0, -37, -1, 47],
    ]
    np.testing.assert_allclose(32 * ahead.cov[0], expected, atol=1e-11)


def test_rows_of_the_local_level_filter():
    run = ts.kalman_filter([0.624377, -1.4868497, *np.zeros(48)], ts.local_level(1.2, 0.6))
    assert run.filtered[1, 0] == pytest.approx(-0.959043, rel=1e-7) == run.predicted[2, 0]
    assert (run.filtered_cov[1].item(), run.predicted_cov[2].item()) == pytest.approx((0.45, 1.65))
    assert run.filtered_cov[-1].item() == pytest.approx(0.43923, rel=2e-6)
    np.testing.assert_allclose(run.predict(3).cov.ravel(), [1.63923, 2.83923, 4.03923], 2e-6)


def test_predictions_of_the_local_linear_trend():
    model = ts.local_linear_trend(0.575501, 0.0577607, 0.554217)
    P = [[1.40442, 0.336352], [0.336352, 0.298938]]
    np.testing.assert_allclose(ts.kalman_filter(np.zeros(100), model).predict(1).cov[0], P, 2e-6)
    level = ts.kalman_filter([1.49704], model.replace(init=([1.49704, -0.566454], P))).predict(19)
    expected = [0.93059, 0.364136, -9.26557]
    np.testing.assert_allclose(level["level"].mean[[0, 1, -1]], expected, atol=2e-5)


@pytest.mark.parametrize(
    ("model", "n", "expected", "tolerance"),
    [
        (ts.local_level(0.963047, 0.503567), 300, -240.027, 1e-7),
        (ts.local_level(1.63092, 0.195387), 50, -41.5191, 1e-7),
        (ts.local_linear_trend(0.575501, 0.0577607, 0.554217), 100, -82.7172, 1e-6),
        (
            ts.StateSpace(
                [[0.978628, 1], [-0.475017, 0]], [1, 0], np.diag([1.07016, 0]), 0, init="diffuse"
            ),
            50,
            -25.6273,
            5e-6,
        ),
    ],
)
def test_likelihoods_at_their_maxima(model, n, expected, tolerance):
    # At a maximum the squared standardised errors sum to their number, so no data are needed.
    count = n - len(model.F)
    found = ts.loglik(np.zeros(n), model) + count * (np.log(2 * np.pi) - 1) / 2
    assert found == pytest.approx(expected, rel=tolerance)


def test_the_nile():
    fit = ts.fit_structural(ts.datasets.load("nile"))
    np.testing.assert_allclose(fit.params, [1469.18, 15098.5], rtol=1e-5)
    assert fit.loglik == pytest.approx(-632.54563, abs=1e-5) and fit.nobs == 99


def earnings(phi=1.03, q11=0.01, q22=0.1, R=0.04, m0=0.5, m1=0.3, m2=0.2, m3=0.1):
    F = [[phi, 0, 0, 0], [0, -1, -1, -1], [0, 1, 0, 0], [0, 0, 1, 0]]
    init = [m0, m1, m2, m3], 0.01 * np.eye(4)
    return ts.StateSpace(F, [1, 1, 0, 0], np.diag([q11, q22, 0, 0]), R, init=init)


# The prior is for the time before the first observation, which a leading gap stands for.
EARNINGS = np.r_[np.nan, ts.datasets.load("johnson_johnson")]
TWO_PI = 42 * np.log(2 * np.pi)


@pytest.mark.parametrize(
    ("free_mean", "expected", "mean", "loglik"),
    [
        (
            False,
            [1.03535, 0.0161108, 0.0482, 0.0108968],
            [0.57197, 0.181947, 0.12145, 0.0464984],
            29.9147,
        ),
        (
            True,
            [1.03529, 0.0160611, 0.0458664, 0.00796247],
            [0.616173, -0.252421, 0.202767, -0.0124174],
            34.0798,
        ),
    ],
)
def test_johnson_and_johnson_by_em(free_mean, expected, mean, loglik):
    estimate = {"F": earnings().F == 1.03, "Q": True, "R": True, "init": free_mean}
    fit = ts.fit_em(EARNINGS, earnings(), estimate, max_iter=70, tolerance=None)
    np.testing.assert_allclose(fit.params[:4], expected, rtol=5e-6)
    np.testing.assert_allclose(
        ts.kalman_smoother(EARNINGS, fit.model_at(69)).smoothed[0], mean, 5e-6
    )
    assert fit.loglik + TWO_PI == pytest.approx(loglik, rel=5e-6)


@pytest.mark.parametrize(
    ("expected", "loglik"),
    [
        ([1.0352, 0.018, 0.0496, 0.0057], 29.9726),
        ([1.0351, 0.0191, 0.048, 0, 0.623, -0.2572, 0.2078, -0.0157], 34.2736),
    ],
)
def test_johnson_and_johnson_by_direct_search(expected, loglik):
    names = ["phi", "q11", "q22", "R", "m0", "m1", "m2", "m3"][: len(expected)]
    start = dict(zip(names, earnings.__defaults__, strict=False))
    fit = ts.fit_custom(EARNINGS, earnings, start, bounds=dict.fromkeys(names[1:4], (0, None)))
    np.testing.assert_allclose([*fit.params, fit.loglik + TWO_PI], [*expected, loglik], atol=5e-5)

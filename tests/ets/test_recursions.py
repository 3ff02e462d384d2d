"""The kernels against their twin and against differences, and the models' theory."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import tslab as ts
from tslab._kernels.ets import likelihood, recursion
from tslab.ets.kinds import KINDS

ADDITIVE = [name for name, kind in KINDS.items() if not kind.multiplicative]


def example(name, **changes):
    kind = KINDS[name]
    values = {"alpha": 0.4, "beta": 0.1, "gamma": 0.3, "phi": 0.9, "level": 100, "slope": 1.5}
    values["season"] = [1.2, 0.9, 1.1, 0.8] if kind.factors else [20, -10, 5, -15]
    values = {key: values[key] for key in kind.names} | {"sigma2": 4e-4 if kind.relative else 4}
    return ts.ETS(name, **values | changes)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from(list(KINDS)), st.floats(0.1, 1), st.integers(1, 30), st.integers(0, 99))
def test_the_kernel_is_its_twin_and_residuals_undo_a_simulation(name, alpha, n, seed):
    model = example(name, alpha=alpha)
    noise = np.random.default_rng(seed).normal(0, model.sigma2**0.5, n)
    x = ts.simulate(model, noise=noise)
    given = {key: getattr(model, key) for key in model.parts.names}
    twin = ts.textbook.ets_filter(x, multiplicative=model.parts.factors, **given)
    assert np.allclose(recursion.smooth(x, model.vector, model.parts.factors)[0].T, twin)
    assert np.allclose(ts.residuals(x, model), noise)
    if cut := n // 2:
        assert np.allclose(ts.simulate(model, noise=noise[cut:], start=x[:cut]), x[cut:])


@pytest.mark.parametrize("name", KINDS)
def test_the_gradient_and_the_information_are_those_of_differences(name):
    model, kind = example(name), KINDS[name]
    x = ts.simulate(model, 40, rng=1)
    x[[7, 20, 21]] = np.nan
    theta, period = model.vector.copy(), model.period or 1
    free = np.array([4, 5, *range(6, 5 + period), 0, 1, 2, 3], dtype=np.intp)
    f = likelihood.Likelihood(x, period, kind.factors, kind.relative, free)
    gradient, spare, steps = np.empty(len(theta)), np.empty(len(theta)), np.eye(len(theta))
    slopes = [(f(theta + h, spare) - f(theta - h, spare)) / 2e-6 for h in 1e-6 * steps]
    value = f(theta, gradient)
    assert value == pytest.approx(ts.loglik(x, model.replace(sigma2=f.sigma2)))
    assert gradient == pytest.approx(slopes, rel=1e-5, abs=1e-6)

    def means(point):
        return recursion.smooth(x, point, kind.factors)[0][0][~np.isnan(x)]

    steps[6:-1, -1] = -1
    jacobian = np.array([means(theta + h) - means(theta - h) for h in 1e-6 * steps[free]]) / 2e-6
    weights = (1 / f.sigma2 + 2) / means(theta) ** 2 if kind.relative else 1 / f.sigma2
    information = jacobian * weights @ jacobian.T + np.diag(np.where(free < 4, 10, 1e-3))
    root = f.root(theta)[free]
    assert np.allclose(root.T @ information @ root, np.eye(len(free)), atol=1e-4)


@pytest.mark.parametrize("name", ADDITIVE)
def test_the_equivalent_arima_model_forecasts_alike(name):
    model = example(name)
    x = ts.simulate(model, 400, rng=2)
    ours, theirs = ts.forecast(x, model, 9), ts.forecast(x, model.to_arima(), 9)
    assert ours.mean == pytest.approx(theirs.mean, abs=1e-5)
    assert ours.mse == pytest.approx(theirs.mse, rel=1e-6)


def test_a_multiplicative_model_has_no_arima_model():
    with pytest.raises(ts.ModelError, match=r"ETS\(M,N,N\) is not linear"):
        example("MNN").to_arima()


def test_the_ceiling_on_beta_is_where_the_arima_model_stops_being_invertible():
    ceiling = likelihood.largest_beta(0.4, 0.3, 1, 12, 1)
    below, above = (example("AAA", beta=ceiling + d, season=[0] * 12) for d in (-1e-3, 1e-3))
    assert below.to_arima().is_invertible and not above.to_arima().is_invertible


@pytest.mark.parametrize("name", ["MNN", "MAdN", "MNA", "MAA", "MNM", "MAM", "MAdM"])
def test_relative_errors_have_the_moments_that_quadrature_gives(name):
    # Each value is at most quadratic in each shock, so three nodes give its variance exactly.
    model, steps = example(name, sigma2=0.04), 7
    if model.period:
        model = model.replace(season=model.season[:2])
    nodes, weights = np.polynomial.hermite_e.hermegauss(3)
    picks = np.indices([3] * steps).reshape(steps, -1)
    chances = (weights / weights.sum())[picks].prod(axis=0)
    after = recursion.smooth(np.array([110.0]), model.vector, model.parts.factors)[1]
    paths = recursion.simulate(0.2 * nodes[picks], after, model.parts.factors, True)
    ahead = ts.forecast([110], model, steps)
    assert ahead.mean == pytest.approx(paths @ chances)
    assert ahead.mse == pytest.approx(paths**2 @ chances - (paths @ chances) ** 2)


@pytest.mark.parametrize("name", ["AAA", "MAdM", "AAM"])
def test_samples_fill_the_intervals_which_widen_after_a_last_gap(name):
    model = example(name)
    x = ts.simulate(model, 21, rng=3)
    ahead, longer = ts.forecast([*x, np.nan, np.nan], model, 6), ts.forecast(x, model, 8)
    assert np.allclose(ahead.to_frame(), longer.to_frame()[2:])
    (lower, upper), paths = ahead.interval(0.8), ahead.sample(10_000, rng=1).T
    assert ((lower < paths) & (paths < upper)).mean(axis=0) == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ts.ETS("AMN", 0.5), "the trend"),
        (lambda: ts.ETS("AAN", 0.5), "needs a value for beta"),
        (lambda: ts.ETS("ANN", 0.5, phi=0.9), "has no phi"),
        (lambda: ts.ETS("ANN", -0.1), "alpha must lie"),
        (lambda: ts.ETS("ANN", 0.5, sigma2=0), "positive"),
        (lambda: example("MNM", season=[1, 0]), "must be positive"),
        (lambda: ts.simulate(ts.ETS("MNN", 0.5), 5), "positive level"),
    ],
)
def test_a_bad_model_is_refused(make, words):
    with pytest.raises(ts.ModelError, match=words):
        make()


def test_sliders_move_the_weights():
    explorer = ts.explore_model(example("MAdM"), n=30)
    assert list(explorer.sliders) == ["alpha", "beta", "gamma", "phi"]
    explorer.set(gamma=0.25)
    assert "0.25s[t-4] Z[t]" in explorer.caption

"""Theory, likelihood and forecasts of random models, against full covariance matrices."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import optimize

import tslab as ts
from tests.arima import dense


def close(got, wanted, tolerance=1e-7):
    assert_allclose(
        np.reshape(got, np.shape(wanted)), wanted, atol=tolerance * np.abs(wanted).max()
    )


@given(dense.models(integrated=False))
def test_autocovariances(model):
    m = np.size(model.mean)
    close(ts.acvf(model, 11), dense.covariance(model, 12)[:, :m].reshape(12, m, m))


@given(dense.models(integrated=False), st.integers(1, 6))
def test_the_pacf_is_the_last_regression_coefficient(model, k):
    m, C = np.size(model.mean), dense.covariance(model, k + 1)
    close(ts.pacf(model, k)[k] + 1, np.linalg.solve(C[:-m, :-m], C[:-m, -m:])[:m].T + 1)


@given(dense.models(), st.integers(7, 60))
def test_likelihood(model, n):
    x = ts.simulate(model, n, rng=n)
    assert ts.loglik(x, model) == pytest.approx(dense.loglik(x, model), rel=1e-7)


@given(dense.models(), st.integers(6, 25), st.integers(1, 12))
def test_exact_forecasts(model, n, steps):
    x, m = ts.simulate(model, n, rng=n), np.size(model.mean)
    mean, joint = dense.forecast(x, model, steps)
    ahead = ts.forecast(x, model, steps)
    close(ahead.mean, mean)
    close(ahead.mse, np.einsum("hihj->hij", joint.reshape(steps, m, steps, m)))


@pytest.mark.parametrize("theta", [0.95, 1.0, 1.2])
def test_a_short_series_near_or_past_the_circle_is_forecast_exactly(theta):
    model = ts.MA([theta])
    x = ts.simulate(model, 15, rng=1)
    mean, joint = dense.forecast(x, model, 3)
    close(ts.forecast(x, model, 3).mean, mean, 1e-13)
    close(ts.forecast(x, model, 3).mse, np.diag(joint), 1e-13)


@given(dense.models(invertible=True, most=2), st.sampled_from(["approximate", "backcast"]))
def test_approximate_forecasts_are_exact_after_a_long_series(model, method):
    x = ts.simulate(model, 400, rng=0)
    exact, rough = ts.forecast(x, model, 4), ts.forecast(x, model, 4, method=method)
    close(rough.mean, exact.mean)
    close(rough.mse, exact.mse)


@pytest.mark.parametrize("model", [ts.ARMA([0.9], [-0.4, 0.8]), ts.MA([[[0.8, 0.1], [0.2, -0.7]]])])
def test_backcasts_come_nearer_to_the_exact_forecast_than_zeros_do(model):
    def distance(method):
        samples = (ts.simulate(model, 14, rng=seed) for seed in range(20))
        pairs = [
            [ts.forecast(x, model, 1, method=k).mean for k in (method, "exact")] for x in samples
        ]
        return np.abs(np.diff(pairs, axis=1)).mean()

    assert distance("backcast") < 0.4 * distance("approximate")


@pytest.mark.parametrize(
    "model",
    [
        ts.ARIMA([0.5], [1.3, 0.4], d=1, mean=1),
        ts.ARMA([[0.5, 0.2], [0, 0.3]], [[1, 0.5], [-0.4, 1]]),
    ],
)
def test_sample_paths_have_the_joint_law(model):
    x = ts.simulate(model, 4, rng=1)
    mean, joint = dense.forecast(x, model, 4)
    paths = np.moveaxis(ts.forecast(x, model, 4).sample(100_000, rng=2), 1, 0).reshape(100_000, -1)
    spread = np.sqrt(np.diag(joint))
    assert_allclose((paths.mean(axis=0) - mean.ravel()) / spread, 0, atol=0.015)
    assert_allclose((np.cov(paths.T) - joint) / np.outer(spread, spread), 0, atol=0.02)


@pytest.mark.parametrize(
    "model",
    [ts.ARMA([1.2, -0.4], [0.8], mean=3), ts.ARMA([[0.8, 0.3], [-0.2, 0.6]], [[0.5, 0], [1, 0.2]])],
)
def test_a_simulation_starts_in_the_stationary_law(model):
    rng = np.random.default_rng(0)
    draws = np.array([ts.simulate(model, 2, rng=rng).ravel() for _ in range(2000)])
    whiten = np.linalg.inv(np.linalg.cholesky(dense.covariance(model, 2)))
    z = (draws - np.resize(model.mean, len(whiten))) @ whiten.T
    assert_allclose(z.T @ z / len(z), np.eye(len(whiten)), atol=0.1)


@given(dense.models(invertible=True))
def test_residuals_undo_a_simulation(model):
    noise = np.random.default_rng(1).normal(size=(30, np.size(model.mean)))
    x = ts.simulate(model, 30, noise=noise).reshape(noise.shape)
    before = np.zeros((model.d + model.period * model.D, noise.shape[1]))
    close(ts.residuals(np.vstack([before, x]), model), noise)


@given(dense.models(integrated=False))
def test_the_invertible_form_has_the_same_covariances(model):
    twin = model.to_invertible()
    assert twin.is_invertible
    close(ts.acvf(twin, 10), ts.acvf(model, 10))


@given(dense.models())
def test_psi_and_pi_weights_are_inverse_series(model):
    m = np.size(model.mean)
    psi, pi = (np.reshape(w(8), (9, m, m))[1:] for w in (model.psi_weights, model.pi_weights))
    assert_allclose(dense.lag_matrix(9, psi) @ dense.lag_matrix(9, pi), np.eye(9 * m), atol=1e-6)
    close(model.replace(mean=0).to_arma().psi_weights(8), model.psi_weights(8))


def test_asymptotic_covariance_of_a_seasonal_model_inverts_the_information_of_a_long_series():
    model = ts.SARIMA([0.5, -0.3], [0.4], 2, sar=[0.6], sma=[0.3], period=3)
    information = ts.information_matrix(ts.simulate(model, 400_000, rng=1), model)
    assert_allclose(information, np.linalg.inv(ts.asymptotic_covariance(model)), atol=0.03)


def test_a_vector_seasonal_regression_is_at_the_maximum_with_the_right_errors():
    truth = ts.SARIMA(
        [[0.5, 0.2], [-0.1, 0.3]], sma=[[0.4, 0], [0.2, -0.3]], period=4, mean=[5, -2]
    )
    u = np.random.default_rng(0).normal(size=40)
    x = (ts.simulate(truth, 40, rng=3) + np.outer(u, [1, -1])) * [1, 10]
    fit = ts.fit_arima(x, (1, 0, 0), (0, 0, 1, 4), exog=u, fixed={"ar1[0,1]": 0.02, "x1[1]": -10})
    free, values = fit.stderr.notna().to_numpy(), fit.params.to_numpy()

    def minus_loglik(z, reference=ts.loglik):
        v = values.copy()
        v[free] += z * fit.stderr.to_numpy()[free]
        sigma = [[v[12], v[13]], [v[13], v[14]]]
        model = truth.replace(
            ar=v[:4].reshape(2, 2), sma=v[4:8].reshape(2, 2), mean=v[8:10], sigma2=sigma
        )
        return -reference(x - np.outer(u, v[10:12]), model)

    here, h = np.zeros(free.sum()), 1e-3
    assert free.sum() == 13 and fit.params["x1[1]"] == -10
    assert fit.loglik == pytest.approx(-minus_loglik(here, dense.loglik))
    assert_allclose(optimize.approx_fprime(here, minus_loglik, 1e-6), 0, atol=1e-3)
    steps = h * np.eye(13)
    hessian = [
        [sum(s * t * minus_loglik(s * a + t * b) for s in (1, -1) for t in (1, -1)) for a in steps]
        for b in steps
    ]
    assert_allclose(np.diag(np.linalg.inv(hessian)) * 4 * h**2, 1, rtol=2e-3)


def test_long_ar_is_two_regressions():
    x = ts.datasets.load("lh").to_numpy()
    y = x - x.mean()
    z = np.convolve(y, [1, *-ts.yule_walker(x, 6).ar])[:48]
    solution, squares, *_ = np.linalg.lstsq(np.column_stack([y[6:-1], z[6:-1]]), y[7:])
    model = ts.long_ar(x, 6, 1, 1)
    assert_allclose([*model.ar, *model.ma, model.sigma2], [*solution, squares[0] / 41])


def test_vector_estimators_find_the_model():
    var = ts.AR([[[0.5, 0.3], [-0.2, 0.4]], [[-0.3, 0], [0.1, 0.2]]], [[1, 0.5], [0.5, 2]])
    x = ts.simulate(var, 40_000, rng=1)
    for model in (
        ts.burg(x, 2)[-1],
        ts.levinson_durbin(x, 2)[-1],
        ts.hannan_rissanen(x, 6, 3, 1)[0],
    ):
        assert_allclose(model.ar, var.ar, atol=0.03)
        assert_allclose(model.sigma2, var.sigma2, atol=0.05)
    vma = ts.MA([[0.5, 0.3], [-0.2, 0.4]], [[1, 0.5], [0.5, 2]])
    assert_allclose(ts.innovations(vma, 30)[-1].ma[:2], [vma.ma[0], np.zeros((2, 2))], atol=1e-9)

"""ARIMA models in state-space form, and with gaps. The values of R come from make_reference.R."""

import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import tslab as ts
from tslab.arima.mle.gaps import Gaps

AIR, LH = ts.datasets.load("airline").astype(float), ts.datasets.load("lh")
AIRLINE = (0, 1, 1), (0, 1, 1, 12)
A, B = np.array([[0.5, 0.2], [-0.3, 0.1]]), np.array([[0.2, 0.6], [0, -0.4]])
MODELS = [
    ts.AR([], 2, mean=3),
    ts.AR([0.5, -0.3, 0.2], mean=1),
    ts.MA([1.2, 0.1]),
    ts.MA([-1.0]),
    ts.ARMA([0.99], [0.4, 0.3], 1e-3),
    ts.ARIMA([0.5], [0.3], d=2, mean=0.1),
    ts.SARIMA([0.3], [0.2], sar=[-0.5], sma=[0.4], d=1, D=1, period=4, mean=-1),
    ts.ARMA([A, B / 4], [B], [[1, 0.5], [0.5, 2]], mean=[1, 2]),
    ts.SARIMA([A], sma=[B], sigma2=[[1, -0.5], [-0.5, 2]], D=1, period=3, mean=[1, 2]),
]


def without(x, positions):
    x = x.copy()
    x.iloc[positions] = np.nan
    return x


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_state_space_form_has_the_same_likelihood_and_forecasts(model):
    x, system = ts.simulate(model, 40, rng=1), ts.to_state_space(model)
    assert ts.loglik(x, system) == pytest.approx(ts.loglik(x, model), abs=1e-8)
    ours, theirs = ts.forecast(x, system, 6), ts.forecast(x, model, 6)
    np.testing.assert_allclose(ours.mean, theirs.mean, atol=1e-8)
    np.testing.assert_allclose(ours.mse, theirs.mse, atol=1e-8)


@pytest.mark.parametrize("model", [m for m in MODELS if m.is_stationary], ids=str)
def test_it_has_the_same_autocorrelations(model):
    for verb in (ts.acvf, ts.acf, ts.pacf):
        np.testing.assert_allclose(verb(ts.to_state_space(model), 5), verb(model, 5), atol=1e-10)


def test_an_explosive_autoregression_starts_diffuse():
    x = np.array([1.0, 2, 2, 4])
    expected = stats.norm.logpdf(x[1:] - 1.5 * x[:-1]).sum()
    assert ts.loglik(x, ts.to_state_space(ts.AR([1.5]))) == pytest.approx(expected)
    assert ts.forecast([*x, np.nan], ts.AR([1.5]), 1).mean == pytest.approx([9])


def test_the_likelihood_with_gaps_is_the_density_of_what_is_there():
    model, times = ts.ARMA([0.7], [0.4], mean=2), np.array([1, 2, 5, 6, 9])
    x = np.full(11, np.nan)
    x[times] = [1, 3, 2, 0, 4]
    cov = ts.acvf(model, 10)[np.abs(np.subtract.outer(times, times))]
    assert ts.loglik(x, model) == pytest.approx(
        stats.multivariate_normal.logpdf(x[times] - 2, cov=cov)
    )
    steps, lengths = np.diff(x[times]), np.diff(times)
    expected = stats.norm.logpdf(steps, 0.5 * lengths, np.sqrt(3 * lengths)).sum()
    assert ts.loglik(x, ts.ARIMA(sigma2=3, d=1, mean=0.5)) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::tslab.TslabWarning")
@settings(max_examples=40)
@given(
    st.sampled_from(MODELS), st.integers(0, 10**6), st.sampled_from(["by_regression", "by_filter"])
)
def test_both_kernels_of_the_search_have_the_likelihood_of_the_filter(model, seed, route):
    rng = np.random.default_rng(seed)
    x = ts.simulate(model, 60, rng=rng)
    x[rng.random(x.shape) < 0.25] = np.nan
    exog = rng.normal(size=60)
    with pytest.MonkeyPatch.context() as patch:
        chosen = getattr(Gaps, route)
        patch.setattr(Gaps, "by_regression", chosen)
        patch.setattr(Gaps, "by_filter", chosen)
        fit = ts.fit_arima(x, start=model, mean=True, exog=exog, max_iter=3)
    rest = x - np.multiply.outer(exog, fit.params.filter(like="x1").to_numpy()).reshape(x.shape)
    assert fit.loglik == pytest.approx(ts.loglik(rest, fit.model), abs=1e-6)
    assert fit.nobs == np.isfinite(fit.residuals).reshape(60, -1).any(axis=1).sum()


def test_against_r():
    fit = ts.fit_arima(without(LH, [0, 9, 10, 11, 29, 47]), (1, 0, 1))
    np.testing.assert_allclose(fit.params, [0.32807, 0.329551, 2.434249, 0.201982], atol=2e-5)
    np.testing.assert_allclose(fit.stderr[:3], [0.221263, 0.216718, 0.131617], rtol=1e-3)
    assert fit.loglik == pytest.approx(-26.636034, abs=1e-6) and fit.nobs == 42
    np.testing.assert_allclose(fit.forecast(2).mean, [2.479545, 2.449109], atol=1e-5)
    np.testing.assert_allclose(fit.forecast(2).mse ** 0.5, [0.537897, 0.546566], atol=1e-5)
    fit = ts.fit_arima(without(AIR, [19, *range(49, 55), 99, 143]), *AIRLINE, boxcox=0)
    np.testing.assert_allclose(fit.params, [-0.446412, -0.538437, 0.00129378], rtol=1e-4)
    assert fit.loglik == pytest.approx(228.458967, abs=1e-4)


@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1e3, 1e9)])
@pytest.mark.parametrize(
    "gaps", [[0, 3, 50, 143], list(range(3, 144, 2))[::2] + list(range(60, 100))]
)
def test_units_do_not_matter(gaps, scale, shift):
    x = without(np.log(AIR), gaps)
    fit, moved = ts.fit_arima(x, *AIRLINE), ts.fit_arima(scale * x + shift, *AIRLINE)
    np.testing.assert_allclose(moved.params / [1, 1, scale**2], fit.params, rtol=1e-4)
    np.testing.assert_allclose((moved.forecast(1).mean - shift) / scale, fit.forecast(1).mean, 1e-6)
    np.testing.assert_allclose(moved.interpolate().stderr / scale, fit.interpolate().stderr, 1e-4)


def test_gaps_at_the_ends_change_nothing():
    padded = ts.fit_arima(np.r_[np.nan, np.nan, AIR, np.nan], *AIRLINE, boxcox=0)
    plain = ts.fit_arima(AIR.to_numpy(), *AIRLINE, boxcox=0)
    np.testing.assert_allclose(padded.params, plain.params, rtol=1e-5)
    np.testing.assert_allclose(padded.residuals[2:-1], plain.residuals, atol=1e-6)
    filled, ahead = padded.interpolate(), plain.forecast(1)
    assert filled.mean[-1] == pytest.approx(ahead.mean[0])
    assert filled.interval()[1][-1] == pytest.approx(ahead.interval()[1][0])
    assert filled.stderr[-1] == pytest.approx(ahead.median[0] * ahead.mse[0] ** 0.5, rel=1e-5)


def test_a_fit_fills_its_gaps_by_the_closed_form():
    x, trend = without(LH, [20]), np.arange(48.0)
    fit = ts.fit_arima(x, (1, 0, 0), exog=trend)
    phi, mean, slope, sigma2 = fit.params
    line = mean + slope * trend
    filled = fit.interpolate()
    expected = line[20] + phi / (1 + phi**2) * (x - line).iloc[[19, 21]].sum()
    assert filled.mean.iloc[20] == pytest.approx(expected)
    assert filled.stderr.iloc[20] == pytest.approx((sigma2 / (1 + phi**2)) ** 0.5)
    pd.testing.assert_series_equal(filled.mean.mask(x.isna()), x)
    assert np.count_nonzero(filled.stderr) == 1
    assert pickle.loads(pickle.dumps(fit)).interpolate().mean.equals(filled.mean)


def test_a_missing_value_can_be_appended():
    fit = ts.fit_arima(LH, (1, 0, 1))
    later = fit.forecast(3).mean.iloc[1:]
    pd.testing.assert_series_equal(fit.update(np.nan).forecast(2).mean, later)
    pd.testing.assert_series_equal(fit.forecast(3).update(np.nan).mean, later)
    ahead = ts.forecast([Fraction(1), Fraction(2)], ts.AR([Fraction(1, 2)]), 3)
    assert ahead.update(np.nan).mean == pytest.approx([0.5, 0.25])


PULSE = np.eye(48)[5]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: ts.fit_arima(x, (1, 0, 0), method="conditional"), "position 5.*conditional"),
        (lambda x: ts.forecast(x, ts.AR([0.5]), 1, method="backcast"), "position 5.*backcast"),
        (lambda x: ts.residuals(x, ts.AR([0.5])), "position 5"),
        (lambda x: ts.fit_arima(x, (1, 0, 0), exog=PULSE), "collinear at the times"),
        (lambda x: ts.fit_arima(x * 0, (1, 0, 0)), "constant"),
        (lambda x: ts.fit_arima(x * 0 + np.arange(48), (0, 1, 1)), "constant"),
        (lambda x: ts.fit_arima(x * 0 + np.arange(48) % 4, (0, 0, 0), (0, 1, 1, 4)), "constant"),
        (lambda x: ts.fit_arima(x[:7], (0, 0, 4)), "but 6 were given"),
        (lambda x: ts.fit_arima(x[:7], *AIRLINE), "but 6 were given"),
        (lambda x: ts.fit_arima(np.c_[x, x * np.nan], (1, 0, 0)), "column 1 has no observations"),
        (lambda x: ts.loglik(x, ts.AR([1.5])), "not stationary"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ts.DataError, ts.ModelError), match=message):
        call(without(LH, [5]))

"""The cumulative periodogram, Fisher's test and harmonic regression."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import tslab as ts
from tests.spectral.reference import R

DEATHS = ts.datasets.load("lung_deaths")["total"]
TESTS = [ts.cumulative_periodogram, ts.fisher_g]


def with_ordinates(ordinates):
    """A series whose periodogram between 0 and π is proportional to these."""
    return np.fft.irfft([0, *np.sqrt(ordinates)], 2 * len(ordinates) + 1)


@pytest.mark.parametrize("n", [5, 6, 47, 48])
def test_the_cumulative_periodogram_is_a_kolmogorov_smirnov_test(n):
    x = ts.datasets.load("lh").to_numpy()[-n:]
    sums = np.cumsum(np.abs(np.fft.fft(x)[1 : (n + 1) // 2]) ** 2)
    test, theirs = ts.cumulative_periodogram(x), stats.kstest(sums[:-1] / sums[-1], "uniform")
    assert_allclose(test.cumulative, sums / sums[-1])
    assert_allclose([test.statistic, test.pvalue], [theirs.statistic, theirs.pvalue])


def test_the_curve_leaves_its_band_just_when_the_test_rejects():
    verdicts = set()
    for seed in range(40):
        test = ts.cumulative_periodogram(ts.simulate(ts.AR([0.3]), 50, rng=seed))
        lower, upper = test.band(0.9)
        outside = ((test.cumulative < lower) | (test.cumulative > upper)).any()
        assert outside == test.rejects(0.1)
        verdicts.add(outside)
    assert verdicts == {True, False}


@pytest.mark.parametrize(("phi", "side"), [(0.7, "low"), (-0.7, "high")])
def test_the_verdict_names_the_side(phi, side):
    test = ts.cumulative_periodogram(ts.simulate(ts.AR([phi]), 200, rng=1))
    assert f"at {side} frequencies" in repr(test)


@pytest.mark.parametrize("test", TESTS)
def test_size(test):
    pvalues = [test(x).pvalue for x in np.random.default_rng(1).normal(size=(600, 24))]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.05


@pytest.mark.parametrize(("q", "g"), [(5, 0.68377), (10, 0.44495), (50, 0.13135)])
def test_fishers_five_percent_points(q, g):
    test = ts.fisher_g(with_ordinates([g] + [(1 - g) / (q - 1)] * (q - 1)))
    assert test.statistic == pytest.approx(g) and test.pvalue == pytest.approx(0.05, abs=2e-5)
    assert test.period == pytest.approx(2 * q + 1)


@pytest.mark.parametrize("height", [1.5, 2.6, 3.5, 5, 12])
def test_fishers_sum_does_not_cancel(height):
    q, g = 400, Fraction(height) / 400
    terms = (math.comb(q, j) * max(1 - j * g, 0) ** (q - 1) * (-1) ** (j - 1) for j in range(1, q))
    test = ts.fisher_g(with_ordinates([float(g)] + [float(1 - g) / (q - 1)] * (q - 1)))
    assert test.pvalue == pytest.approx(float(sum(terms)), rel=1e-11)


def test_a_pure_wave():
    test = ts.fisher_g(np.sin(np.pi * np.arange(40) / 4))
    assert test.pvalue < 1e-100 and "100% of the variance is at a period of 8" in repr(test)


@pytest.mark.parametrize("test", TESTS)
def test_scale_level_and_refusals(test):
    x = ts.simulate(ts.AR([0.2]), 60, rng=3)
    for moved in (1e-8 * x, 1e8 * x, x + 1e9, [np.nan, *x]):
        assert test(moved).pvalue == pytest.approx(test(x).pvalue, rel=1e-5)
    bad = {"at least 5": x[:4], "constant": [1] * 9, "alternates": [0, 1] * 9}
    bad |= {"single series": x.reshape(30, 2), "position 60": [*x, np.nan, 1]}
    for words, series in bad.items():
        with pytest.raises(ts.DataError, match=words):
            test(series)


def test_harmonic_regression_against_lm():
    fit = ts.fit_harmonics(DEATHS, harmonics=2, degree=1)
    labels = ["mean", "t", "cos12", "sin12", "cos6", "sin6"]
    assert_allclose(fit.params[labels], R["harmonic"]["coef"], rtol=1e-7)
    # Maximum likelihood divides by n, and lm by n − 6.
    assert_allclose(fit.stderr[labels] * (72 / 66) ** 0.5, R["harmonic"]["stderr"], rtol=1e-4)
    assert_allclose(fit.curve, fit.fitted)


def test_with_autocorrelated_errors_against_arima():
    fit = ts.fit_harmonics(DEATHS, [12, 6], degree=1, order=(1, 0, 0))
    assert fit.loglik == pytest.approx(R["harmonic"]["ar_loglik"], abs=1e-5)
    assert fit.params["ar1"] == pytest.approx(R["harmonic"]["ar_coef"][0], abs=1e-4)


def test_waves_and_forecasts_recover_a_known_signal():
    t = np.arange(1, 211)
    signal = 10 + 3 * np.cos(2 * np.pi * (t - 2) / 7.3) + np.cos(np.pi * t)
    x = signal[:200] + 1e-4 * np.random.default_rng(1).normal(size=200)
    fit = pickle.loads(pickle.dumps(ts.fit_harmonics(x, [7.3, 2])))
    assert_allclose(fit.waves, [[3, -4 * np.pi / 7.3, 2], [1, 0, 2]], atol=1e-4)
    assert_allclose(fit.forecast(10).mean, signal[200:], atol=1e-4)
    for refit in (False, True):
        later = fit.update(signal[200:203], refit=refit)
        assert_allclose(later.forecast(7).mean, signal[203:], atol=1e-4)


def test_an_amplitude_is_a_periodogram_ordinate():
    amplitude = ts.fit_harmonics(DEATHS).waves.loc[12, "amplitude"]
    assert ts.periodogram(DEATHS).density[6] == pytest.approx(72 * amplitude**2 / (8 * np.pi))


def test_fourier_terms_carry_on_into_a_forecast():
    early, terms = DEATHS.iloc[:60], ts.fourier_terms(DEATHS, harmonics=6)
    assert terms.shape == (72, 11)
    ahead = ts.fourier_terms(early, harmonics=6, ahead=12)
    pd.testing.assert_frame_equal(ahead, terms.iloc[60:], check_freq=False)
    assert list(ts.fourier_terms(DEATHS, [12, 6], harmonics=2))[::2] == ["cos12", "cos6", "cos3"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.fit_harmonics(DEATHS.to_numpy()), "needs a period"),
        (lambda: ts.fit_harmonics(DEATHS, 1 / 12), "not its frequency"),
        (lambda: ts.fit_harmonics(DEATHS, harmonics=7), "only 6 harmonics"),
        (lambda: ts.fit_harmonics(np.cos(np.arange(50)), 2 * np.pi), "fit x exactly"),
        (lambda: ts.fit_harmonics(0 * DEATHS), "constant"),
        (lambda: ts.fit_harmonics(DEATHS, "12"), "period"),
        (lambda: ts.fit_harmonics(DEATHS, 1e9), "cannot be told"),
        (lambda: ts.fit_harmonics(DEATHS.iloc[:3], 12), "at least 4 points"),
        (lambda: ts.fit_harmonics(DEATHS).forecast(1, exog=[[1, 0]]), "its own regressors"),
        (lambda: ts.fourier_terms(DEATHS, ahead=10**12), "limit"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.TslabError, match=words):
        call()

"""A process started at time 0, against dense matrices, simulation and closed forms."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, settings, strategies as st
from scipy import linalg
from sympy import Rational, sqrt, stats

import tslab as ts
from tslab.symbolic import Process, arma, t

half, phi = Rational(1, 2), arma(1, 0).ar[0]
GROWING = stats.Gamma("e", t + 1, half)  # mean (t + 1) / 2, variance (t + 1) / 4


def dense(ar, ma, n, constant):
    """The means and the covariance matrix of Y₀..Yₙ₋₁ under GROWING, from A Y = c + B ε."""

    def lower(c):
        return linalg.toeplitz(np.r_[1, np.array(c, dtype=float), np.zeros(n)][:n], np.zeros(n))

    A, B, shape = lower([-x for x in ar]), lower(ma), np.arange(1, n + 1)
    weights = np.linalg.solve(A, B)
    return np.linalg.solve(A, constant + B @ shape / 2), weights * shape / 4 @ weights.T


coefficients = st.lists(st.integers(-12, 12).map(lambda k: Rational(k, 10)), max_size=3)


@settings(max_examples=25)
@given(coefficients, coefficients, st.integers(0, 7), st.integers(0, 7), st.booleans())
def test_every_moment_against_dense_matrices(ar, ma, s, u, floats):
    model = ts.ARMA(*(np.array(c, dtype=float) if floats else c for c in (ar, ma)))
    process, (mean, C) = Process(model, noise=GROWING, constant=3), dense(ar, ma, 8, 3)
    low, high = sorted((s, u))
    P = np.linalg.inv(C[low : high + 1, low : high + 1])
    partial = -P[0, -1] / np.sqrt(P[0, 0] * P[-1, -1]) if s != u else 1
    found = process.mean(s), process.variance(s), process.covariance(s, u)
    found += process.correlation(s, u), process.partial_correlation(s, u)
    expected = mean[s], C[s, s], C[s, u], C[s, u] / np.sqrt(C[s, s] * C[u, u]), partial
    assert [float(x) for x in found] == pytest.approx(expected, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    "noise", [GROWING, stats.Normal("e", t, sqrt(t)), (t + 1) * stats.Bernoulli("e", half)]
)
def test_moments_against_simulation(noise):
    process = Process(ts.ARMA([Rational(11, 10), -half], [half]), noise=noise, constant=1 - t)
    y = process.sample(7, 100_000, rng=1)
    error = y[6].std() / np.sqrt(y.shape[1])
    assert y[6].mean() == pytest.approx(float(process.mean(6)), abs=4 * error)
    assert y[6].var() == pytest.approx(float(process.variance(6)), rel=0.02)
    assert np.corrcoef(y[6], y[4])[0, 1] == pytest.approx(
        float(process.correlation(6, 4)), abs=0.01
    )
    P = np.linalg.inv(np.cov(y[4:]))
    partial = -P[0, 2] / np.sqrt(P[0, 0] * P[2, 2])
    assert partial == pytest.approx(float(process.partial_correlation(6, 4)), abs=0.01)


def test_a_symbolic_time_agrees_with_each_whole_one():
    process = Process(arma(0, 2), noise=GROWING, constant=t**2)
    point = dict(zip(process.model.ma, (half, -3), strict=True))
    for method in (process.covariance, process.correlation, process.partial_correlation):
        for lag in range(4):
            general = method(t - lag, t).subs({t: 5, **point})
            assert float(general) == pytest.approx(float(method(5, 5 - lag).subs(point)))
    assert sympy.expand(process.mean(t).subs(t, 2) - process.mean(2)) == 0


def test_closed_forms():
    start = Process(arma(1, 0, 1, mean=5))
    assert sympy.expand(start.mean(3)) == 5 * (1 - phi**4)
    assert sympy.cancel(start.variance(3) - (1 - phi**8) / (1 - phi**2)) == 0
    assert start.partial_correlation(6, 3) == 0
    walk = Process(ts.ARIMA(d=1, mean=2, sigma2=3))
    assert (walk.mean(9), walk.variance(9), walk.correlation(9, 4)) == (20, 30, sqrt(half))
    seasonal = Process(ts.SARIMA(sma=[half], period=12))
    assert seasonal.correlation(t, t - 12) == Rational(2, 5)
    assert seasonal.correlation(10**12, 10**12 - 13) == 0


def test_correlations_tend_to_the_stationary_ones():
    model = ts.ARMA([0.5, 0.3], [0.4])
    process = Process(model, noise=stats.Uniform("e", 0, 6))
    for verb in (ts.acvf, ts.acf, ts.pacf):
        stationary = verb(model.replace(sigma2=3), 5)
        np.testing.assert_allclose(verb(process, 5), stationary, rtol=1e-12)
        np.testing.assert_allclose(verb(process.at(300), 5), stationary, rtol=1e-9)
        assert np.abs(verb(process.at(5), 5) - stationary).max() > 0.01


def test_a_late_time_in_fractions_stays_exact():
    found = Process(ts.AR([Rational(99, 100)])).correlation(200, 199)
    assert found**2 == Rational(99, 100) ** 2 * (1 - Rational(99, 100) ** 400) / (
        1 - Rational(99, 100) ** 402
    )


def test_the_plots_take_a_process_at_one_time():
    walk = Process(ts.AR([1])).at(8)
    drawn = ts.plot.acf(walk, 8).lines[-1].get_ydata()
    np.testing.assert_allclose(drawn, np.sqrt(np.arange(9, 0, -1) / 9))
    drawn = ts.plot.pacf(walk, 3).lines[-1].get_ydata()
    np.testing.assert_allclose(drawn, [np.sqrt(8 / 9), 0, 0])


@pytest.mark.parametrize("x", [[1, 4, 2, 7], [1.5, 4.0, 2.0, 7.0]])
def test_the_forecast_is_the_regression_on_the_past(x):
    ar, ma = [Rational(6, 5)], [2, half]
    ahead = ts.forecast(x, Process(ts.ARMA(ar, ma), noise=GROWING, constant=3), 3)
    mean, C = dense(ar, ma, 7, 3)
    gain = np.linalg.solve(C[:4, :4], C[:4, 4:]).T
    center, mse = mean[4:] + gain @ (x - mean[:4]), np.diag(C[4:, 4:] - gain @ C[:4, 4:])
    np.testing.assert_allclose(np.array(ahead.mean, dtype=float), center)
    np.testing.assert_allclose(np.array(ahead.mse, dtype=float), mse)
    assert isinstance(ahead.mean[0], float) == isinstance(x[0], float)
    paths = ahead.sample(40_000, rng=0)
    np.testing.assert_allclose(paths.mean(axis=1), center, atol=0.15)
    np.testing.assert_allclose(paths.var(axis=1), mse, rtol=0.04)
    with pytest.warns(ts.TslabWarning, match="not normal"):
        ahead.interval()


def test_a_forecast_keeps_its_dates():
    lh = pd.Series([2.4, 2.2, 2.1], pd.period_range("2020-01", periods=3, freq="M"))
    ahead, usual = (ts.forecast(lh, m, 2) for m in (Process(ts.AR([0.5])), ts.AR([0.5])))
    pd.testing.assert_frame_equal(ahead.to_frame(), usual.to_frame())


def test_substitution_reaches_the_model_the_noise_and_the_constant():
    rate, c = sympy.symbols("lambda c", positive=True)
    process = Process(arma(1, 0), noise=stats.Exponential("e", rate), constant=c)
    given = process.subs({"phi1": half, rate: 4, "c": 1})
    assert given == Process(ts.AR([half]), noise=stats.Exponential("e", 4), constant=1)
    assert Process(arma(1, 0)).subs({"phi1": 0.5, "sigma": 2}).variance(1) == 5.0
    assert Process(arma(1, 0, mean=c)).subs({c: 4}).mean(0).expand() == 4 - 4 * phi
    with pytest.raises(ts.ModelError, match="values to c, lambda, phi1"):
        ts.simulate(process, 5)


def test_a_process_is_a_value():
    process = Process(ts.ARMA([half], [2]), noise=GROWING, constant=t)
    copy = pickle.loads(pickle.dumps(process))
    assert copy == process and hash(copy) == hash(process)
    np.testing.assert_array_equal(ts.simulate(copy, 5, rng=1), ts.simulate(process, 5, rng=1))
    assert str(process).startswith("Y[t] = t + (1/2)Y[t-1] + e[t] + 2 e[t-1],  E e[t] = t/2 + 1/2")
    with pytest.raises(AttributeError, match="immutable"):
        process.constant = 1


def test_a_symbol_named_as_html_stays_text():
    process = Process(ts.MA([sympy.Symbol("<script>")]))
    assert "<script>" not in process.html() + process.at(sympy.Symbol("<script>")).html()


AR1, MA1, NORMAL = Process(ts.AR([half])), Process(ts.MA([half])), stats.Normal("e", 0, 1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Process([0.5]), "must be a model"),
        (lambda: Process(ts.AR([np.eye(2) / 2])), "one series"),
        (lambda: Process(ts.AR([1 / t])), "t is the time"),
        (lambda: Process(ts.AR([half], 4), noise=NORMAL), "sigma2=4 too"),
        (lambda: Process(ts.AR([half], mean=1), constant=1), "only one of them"),
        (lambda: Process(ts.AR([half]), noise=4), "random variable"),
        (lambda: Process(ts.AR([half]), constant=NORMAL), "must not be random"),
        (lambda: Process(ts.AR([half]), constant=float("nan")), "finite number"),
        (lambda: AR1.variance(t), "must be a whole number, not t"),
        (lambda: AR1.variance(-1), "at least 0"),
        (lambda: AR1.variance(2.5), "whole number"),
        (lambda: AR1.variance(10**12), "over the limit of 10,000"),
        (lambda: AR1.variance(5000), "over the limit of 1,000"),
        (lambda: AR1.sample(10**12, 1), "over the limit"),
        (lambda: AR1.subs({t: 3}), "t is the time"),
        (lambda: AR1.subs({"phi": 3}), "no symbol named"),
        (lambda: MA1.covariance(t, 2 * t), "whole number apart"),
        (lambda: MA1.partial_correlation(t, t - 1000), "over the limit of 200"),
        (lambda: ts.acf(AR1.at(3), 4), "at most 3 lags"),
        (lambda: ts.acf(Process(ts.AR([1])), 4), "process.at"),
        (lambda: ts.acf(Process(ts.AR([half]), noise=GROWING), 4), "process.at"),
        (lambda: ts.simulate(AR1, noise=[1, 2]), "its own errors"),
        (lambda: ts.loglik([1, 2], AR1), "not defined"),
        (lambda: Process(ts.MA([1]), noise=t * NORMAL).correlation(0, 1), "no variance"),
        (lambda: Process(ts.AR([2.5])).variance(900), "overflow"),
        (lambda: Process(ts.AR([2.5]), constant=1).mean(900), "overflow"),
        (lambda: Process(ts.AR([1.5])).partial_correlation(90, 88), "collinear"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.ModelError, match=words):
        call()


def test_strings_are_never_evaluated(tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w') and 1"
    calls = [
        lambda: arma(code, 1),
        lambda: arma(1, 1, code),
        lambda: arma(1, 1, mean=code),
        lambda: arma(1, 1).subs({"phi1": code}),
        lambda: arma(1, 1).subs({code: 1}),
        lambda: ts.AR([phi, code]),
        lambda: ts.forecast([phi, code], ts.AR([phi]), 1),
        lambda: ts.forecast([1], ts.AR([phi]), 1).interval(code),
        lambda: ts.spectrum(ts.AR([phi]), code),
        lambda: Process(ts.AR([phi]), noise=code),
        lambda: Process(ts.AR([phi]), constant=code),
        lambda: Process(ts.AR([phi])).subs({phi: code}),
        lambda: MA1.mean(code),
        lambda: MA1.correlation(t, code),
        lambda: MA1.at(code),
        lambda: ts.symbolic.roots(code),
        lambda: ts.symbolic.report(code),
        lambda: ts.symbolic.stationarity_conditions(code),
    ]
    for call in calls:
        with pytest.raises(ts.TslabError):
            call()
    assert not list(tmp_path.iterdir())


def test_a_process_at_two_times_is_two_models():
    process = ts.symbolic.Process(ts.AR([1]))
    assert process.at(3) == process.at(3) != process.at(4)
    assert str(process.at(3)).endswith("Var e[t] = 1,  at time 3")

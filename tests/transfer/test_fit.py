"""Transfer function models."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, signal

import tslab as ts

SHOP = ts.datasets.load("sales_lead")


def shop(y=SHOP["sales"], u=SHOP["lead"], **options):
    return ts.fit_transfer(y, u, (0, 1, 1), **{"delay": 3, "denominator": 1, **options})


def system(n, rng):
    u = ts.simulate(ts.AR([0.5], mean=10), n + 50, rng=rng)
    y = signal.lfilter([0, 0, 2, 1], [1, -0.6], u) + ts.simulate(ts.AR([0.7]), n + 50, rng=rng)
    return y[50:], u[50:]


def test_the_maximum_of_a_dense_likelihood():
    y, u = system(80, np.random.default_rng(1))
    fit = ts.fit_transfer(y, u, (1, 0, 0), delay=2, numerator=1, denominator=1)

    def cost(v):
        phi, mean, w0, w1, delta, state, sigma2 = v
        effect = signal.lfilter([1], [1, -delta], w0 * u[1:-2] + w1 * u[:-3], zi=[state])[0]
        covariance = linalg.toeplitz(phi ** np.arange(77)) * sigma2 / (1 - phi**2)
        e, logdet = y[3:] - effect - mean, np.linalg.slogdet(2 * np.pi * covariance)[1]
        return (logdet + e @ np.linalg.solve(covariance, e)) / 2

    bounds = [(-0.99, 0.99), *[(None, None)] * 3, (0, 0.9), (None, None), (0.1, None)]
    best = optimize.minimize(
        cost, [0.7, 0, 2, 1, 0.6, 45, 1], method="SLSQP", bounds=bounds, tol=1e-9
    )
    assert -best.fun - 1e-6 < fit.loglik < -best.fun + 1e-3
    assert_allclose(fit.params.drop(["mean", "start1[x1]"]), best.x[[0, 2, 3, 4, 6]], atol=3e-3)
    assert fit.update(y[-1], exog=u[-1]).residuals[3:80] == pytest.approx(fit.residuals[3:])


def test_without_a_denominator_it_is_a_regression_on_lags():
    u = SHOP["lead"]
    fit = shop(numerator=1, denominator=0)
    plain = ts.fit_arima(SHOP["sales"], (0, 1, 1), exog={"a": u.shift(3), "b": u.shift(4)})
    assert_allclose([fit.params, fit.stderr], [plain.params, plain.stderr], rtol=1e-3)
    assert (fit.loglik, fit.nobs) == (pytest.approx(plain.loglik), plain.nobs)


def test_intervals_cover():
    rng, hits = np.random.default_rng(0), []
    truth = pd.Series({"ar1": 0.7, "omega0[x1]": 2, "omega1[x1]": 1, "delta1[x1]": 0.6})
    for _ in range(60):
        y, u = system(203, rng)
        fit = ts.fit_transfer(y[:200], u[:200], (1, 0, 0), delay=2, numerator=1, denominator=1)
        ahead = fit.forecast(3, exog=u[200:])
        z = ((fit.params - truth) / fit.stderr)[truth.index]
        hits.append([*z, *((y[200:] - ahead.mean) / np.sqrt(ahead.mse))])
    assert_allclose(np.sqrt(np.mean(np.square(hits), axis=0)), 1, atol=0.28)
    assert np.mean(np.abs(hits) < 1.96) == pytest.approx(0.95, abs=0.04)


def test_the_units_of_the_input_do_not_matter():
    fit = shop()
    for scale, shift in ((1e-8, 0), (1e8, 0), (1, 1e6)):
        other = shop(u=SHOP["lead"] * scale + shift)
        assert other.loglik == pytest.approx(fit.loglik, abs=1e-3)
        assert_allclose(other.gain * scale, fit.gain, rtol=1e-3)
        assert other.stderr["delta1[lead]"] == pytest.approx(fit.stderr["delta1[lead]"], rel=0.01)


def test_step_response_and_forecasts_follow_the_equation():
    fit = shop(SHOP["sales"][:-9], SHOP["lead"][:-9])
    w, delta = fit.params[["omega0[lead]", "delta1[lead]"]]
    wanted = signal.lfilter([0, 0, 0, w], [1, -delta], np.ones(9))
    assert_allclose(fit.step_response(8), wanted)
    assert fit.step_response(200).iloc[-1] == pytest.approx(fit.gain["lead"])
    later = SHOP["lead"][-9:]
    ahead = fit.forecast(9, exog=later).mean
    assert_allclose(fit.forecast(9, exog=later + 1).mean - ahead, wanted, atol=1e-9)
    assert_allclose(fit.forecast(3).mean, ahead[:3])
    assert fit.update(SHOP["sales"][-9:], exog=later).fitted[142] == pytest.approx(ahead[142])
    whole = fit.update(SHOP["sales"][-9:], exog=later, refit=True)
    assert_allclose(whole.params, shop().params, rtol=1e-4)


def test_two_inputs_with_gaps_and_a_swinging_response():
    rng = np.random.default_rng(2)
    u = pd.DataFrame({"price": rng.normal(size=300), "law": np.arange(300) >= 120})
    y = signal.lfilter([0, -2], [1, -0.9, 0.6], u["price"]) + rng.normal(size=300) / 3
    y += signal.lfilter([3], [1, -0.5], u["law"].astype(float))
    y[[0, 1, 50, 51, 200]] = np.nan
    fit = ts.fit_transfer(y, u, (0, 0, 0), delay={"price": 1}, denominator={"price": 2, "law": 1})
    truth = {"omega0[price]": -2, "delta1[price]": 0.9, "delta2[price]": -0.6, "delta1[law]": 0.5}
    assert (abs((fit.params - pd.Series(truth)) / fit.stderr)[list(truth)] < 3).all()
    assert "start1[law]" not in fit.params and fit.nobs == 295
    assert list(fit.step_response(3)) == ["price", "law"]


def test_an_effect_that_never_settles_is_noted():
    u = np.arange(100) >= 50
    y = np.cumsum(u) ** 1.1 + np.random.default_rng(0).normal(size=100)
    fit = ts.fit_transfer(y, u, (0, 0, 0), denominator=1)
    assert "never settles" in repr(fit) and np.isnan(fit.stderr["delta1[x1]"])


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: shop(delay={"leed": 3}), "Did you mean 'lead'"),
        (lambda: shop(delay=200), "at least 203 points"),
        (lambda: shop(u=SHOP["lead"][:99]), "inputs has 99 rows, but y has 150"),
        (lambda: shop(u=SHOP["lead"].where(SHOP.index != 8)), "missing value"),
        (lambda: shop(u={"a": SHOP["lead"], "b": 2 * SHOP["lead"]}), "collinear"),
        (lambda: shop().forecast(4), "the delay allows 3"),
    ],
)
def test_refusals(attempt, cause):
    with pytest.raises(ts.TslabError, match=cause):
        attempt()

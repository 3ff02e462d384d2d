"""Models as values: their arguments, their equations, their roots, and exact coefficients."""

import re
import subprocess
import sys
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import tslab as ts
from tests.arima import dense

phi, theta, s2 = sympy.symbols("phi theta s2")


def test_a_model_is_an_immutable_value():
    coefficients = np.array([0.5])
    model = ts.AR(coefficients)
    coefficients[0] = 9
    assert model == ts.SARIMA([0.5], period=None) == ts.AR([F(1, 2)]) != ts.MA([0.5])
    assert len({model, ts.ARMA([0.5], []), model.replace(sigma2=2)}) == 2
    with pytest.raises(AttributeError, match="replace"):
        model.sigma2 = 2
    with pytest.raises(ValueError, match="read-only"):
        model.ar[0] = 0.1


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: ts.AR([0.5], -1), "sigma2 is a variance"),
        (lambda: ts.AR([], [[1, 0.2], [0.3, 1]]), "sigma2 is a covariance matrix"),
        (lambda: ts.AR([], [[1, 2], [2, 1]]), "sigma2 must be positive definite"),
        (lambda: ts.AR([np.eye(2)], np.eye(3)), "ar is for 2 series, but sigma2 is for 3"),
        (lambda: ts.ARMA([np.eye(2)], [0.5]), "but ma is for 1"),
        (lambda: ts.AR([np.eye(2), np.eye(3)]), "entries of ar differ"),
        (lambda: ts.AR([[1, 2, 3]]), "ar must be a list"),
        (lambda: ts.MA([np.nan]), "ma must hold finite"),
        (lambda: ts.MA(["theta"]), "sympy.symbols"),
        (lambda: ts.ARIMA(d=-1), "d must be at least 0"),
        (lambda: ts.SARIMA(sar=[0.5], period=None), "need a period"),
        (lambda: ts.AR([0.5]).replace(sigma=2), "Did you mean 'sigma2'"),
        (lambda: ts.AR([phi]).subs({"rho": 1}), "no symbol named 'rho'"),
        (lambda: ts.AR([phi]).subs({phi: "1/2"}), "must be given a number"),
        (lambda: ts.AR([phi]).is_stationary, "symbolic.stationarity_conditions"),
        (lambda: ts.simulate(ts.AR([phi]), 5), "Give values to phi"),
        (lambda: ts.simulate(ts.AR([0.5]), 10**12), "over the limit"),
        (lambda: ts.simulate(ts.AR([2]), 5000), "overflow after"),
        (lambda: ts.acf(ts.AR([1.25]), 3), "modulus 0.8"),
        (lambda: ts.acf(ts.ARIMA(d=1), 3), "differencing is not stationary"),
        (lambda: ts.acf(ts.AR([0.5]), 10**12), "over the limit"),
        (lambda: ts.acf(ts.AR([F(1, 2)]), 10**4), "over the limit"),
        (lambda: ts.loglik([1, 2], ts.AR([1])), "no exact likelihood"),
        (lambda: ts.forecast([1, 2], ts.ARMA([1.1], [0.5]), 1), 'method="approximate"'),
        (lambda: ts.ARIMA(d=1, mean=1).to_arma(), "drift"),
        (lambda: ts.asymptotic_covariance(ts.ARMA([0.5], [-0.5])), "share a factor"),
    ],
)
def test_a_refusal_names_its_cause(call, named):
    with pytest.raises(ts.ModelError, match=re.escape(named)):
        call()


@pytest.mark.parametrize(
    ("model", "equation"),
    [
        (ts.ARMA([-1, 0, 0.25], [-0.123456]), "X[t] = -X[t-1] + 0.25X[t-3] + Z[t] - 0.1235Z[t-1]"),
        (ts.AR([0.6], mean=-10), "(1 - 0.6B)(X[t] + 10) = Z[t]"),
        (ts.ARIMA([0.5], d=2, mean=3), "(1 - 0.5B)((1 - B)^2X[t] - 3) = Z[t]"),
        (ts.SARIMA(sar=[-0.5], sma=[0.1], period=4), "(1 + 0.5B^4)X[t] = (1 + 0.1B^4)Z[t]"),
        (ts.MA([F(-1, 2)]), "X[t] = Z[t] - (1/2)Z[t-1]"),
        (ts.AR([phi + 1, -phi]), "X[t] = (phi + 1)X[t-1] - phi X[t-2] + Z[t]"),
        (ts.ARIMA([[0.5, 0], [1, -1]], d=1), "(I - [0.5 0; 1 -1]B)(1 - B)X[t] = Z[t]"),
    ],
)
def test_equations(model, equation):
    assert str(model).split(",  sigma2")[0] == equation


def test_the_other_notations():
    model = ts.ARMA([0.7], [-0.4], 1.5e-8)
    assert model._repr_latex_() == (
        r"$\displaystyle X_{t} = 0.7X_{t-1} + Z_{t} - 0.4Z_{t-1}, "
        r"\quad \sigma^2 = 1.5 \cdot 10^{-8}$"
    )
    assert "− 0.4<i>Z</i><sub><i>t</i>−1</sub>" in model.html()
    assert "<b>" not in ts.AR([sympy.Symbol("<b>")]).html()


@given(dense.models())
def test_repr_rebuilds_the_model_to_four_digits(model):
    again = eval(repr(model), vars(ts))
    assert_allclose(again.dynamics, model.dynamics, rtol=1e-3)
    assert (again.d, again.D, again.period) == (model.d, model.D, model.period)


@given(dense.models())
def test_roots_are_roots_and_decide_the_verdicts(model):
    m, plain = np.size(model.mean), model.replace(d=0, D=0).to_arma()
    for roots, c in (
        (model.ar_roots, -dense.stack(plain, "ar")),
        (model.ma_roots, dense.stack(plain, "ma")),
    ):
        assert len(roots) == len(c) * m
        for z in (0.7, -0.4 + 0.9j):
            value = np.linalg.det(np.polynomial.polynomial.polyval(z, np.array([np.eye(m), *c])))
            assert value == pytest.approx(np.prod(1 - z / roots))
    assert model.is_invertible == (abs(model.ma_roots) > 1).all()
    assert model.is_stationary == (model.d + model.D == 0)


@pytest.mark.parametrize("number", [float, F, sympy.Rational])
def test_a_root_on_the_circle_is_not_outside_it(number):
    for ar in (["1.9", "-0.9"], ["0.1", "0.2", "0.7"], ["0.3", "-1"], ["2.3", "-1.6", "0.3"]):
        assert not ts.AR([number(value) for value in ar]).is_stationary
    assert not ts.AR([[number("0.3"), number("0.7")], [number("0.6"), number("0.4")]]).is_stationary
    assert ts.AR([number("1.9"), number("-0.900001")]).is_stationary


fractions = st.integers(-4, 4).filter(bool).map(lambda k: F(k, 11))


@given(st.lists(fractions, min_size=8, max_size=8), st.sampled_from([1, 2]))
def test_fractions_give_exactly_what_floats_approximate(c, m):
    if m == 1:
        model = ts.SARIMA(c[:2], c[2:4], F(3, 2), sma=c[4:5], period=2, mean=c[5])
    else:
        model = ts.ARMA(np.reshape(c[:4], (2, 2)), np.reshape(c[4:], (2, 2)), mean=c[:2])
    x = (np.arange(6 * m).reshape(6, m) ** 2 % 7).tolist()
    for call in (
        lambda model: ts.acvf(model, 4),
        lambda model: ts.pacf(model, 3),
        lambda model: ts.residuals(x, model.replace(d=1)),
        lambda model: ts.forecast(x, model.replace(d=1), 5).mean,
        lambda model: ts.forecast(x, model.replace(d=1), 5).mse,
        lambda model: model.to_ar(4).ar,
        lambda model: ts.simulate(model, noise=x),
        lambda model: ts.innovations(model, 2)[-1].ma,
    ):
        exact = call(model)
        assert all(isinstance(value, F) for value in exact.flat)
        assert_allclose(exact.astype(float), call(model.numeric("")), atol=1e-10)


@pytest.mark.parametrize(
    "model", [ts.ARMA([phi], [theta], s2), ts.ARMA([[phi, 0], [1, 0.25]], [[0, theta], [0, 0]], s2)]
)
def test_formulas_give_what_their_values_do(model):
    values = {phi: 0.6, theta: -0.3, s2: 2.0}
    x = np.arange(3 * model.dimension).reshape(3, -1) % 4
    for call in (
        lambda model: ts.acf(model, 2),
        lambda model: ts.pacf(model, 1),
        lambda model: ts.loglik(x[:2], model),
        lambda model: ts.forecast(x[:2], model, 2).mse,
        lambda model: ts.forecast(x[:2], model, 2).interval()[0],
        lambda model: ts.forecast(x, model, 2, method="approximate").mean,
        lambda model: model.psi_weights(3),
    ):
        formula = call(model).subs(values)
        got = formula.tolist() if isinstance(formula, sympy.NDimArray) else formula
        assert_allclose(np.array(got, dtype=float), call(model.subs(values)), atol=1e-12)


def test_exact_invertible_forms_and_roots():
    assert ts.MA([F(5, 2), 1]).to_invertible() == ts.MA([1, F(1, 4)], 4)
    general = ts.MA([theta]).to_invertible()
    assert [general.subs({theta: v}) for v in (4.0, 0.5)] == [ts.MA([0.25], 16), ts.MA([0.5])]
    mixed = ts.MA([F(7, 10), F(9, 10), F(-13, 10)])
    assert_allclose(mixed.to_invertible().numeric("").ma, mixed.numeric("").to_invertible().ma)
    assert set(ts.SARIMA(sar=[sympy.Rational(1, 4)], period=2).ar_roots) == {2, -2}


def test_a_series_that_does_not_converge_warns():
    with pytest.warns(ts.TslabWarning, match="not invertible"):
        assert ts.MA([2]).to_ar(2) == ts.AR([2, -4])
    with pytest.warns(ts.TslabWarning, match="not stationary"):
        assert ts.ARIMA(d=1).to_ma(2) == ts.MA([1, 1])
    with pytest.warns(ts.TslabWarning, match="Use the exact method"):
        ts.forecast([1, 2], ts.MA([2]), 1, method="approximate")


def test_one_seed_gives_one_noise_whatever_the_model_and_the_length():
    noise = ts.simulate(ts.AR([]), 50, rng=3)
    assert_array_equal(ts.simulate(ts.AR([]), 80, rng=3)[:50], noise)
    x = ts.simulate(ts.AR([0.5, 0.2], 4), 50, rng=3)
    assert_allclose(x[2:] - 0.5 * x[1:-1] - 0.2 * x[:-2], 2 * noise[2:])


def test_a_simulation_carries_on_from_its_start():
    model = ts.ARIMA([0.5], d=1, mean=2)
    assert ts.simulate(model, noise=[0, 1], start=[10, 14]).tolist() == [17, 20.5]
    with pytest.raises(ts.DataError, match="the 2 values before"):
        ts.simulate(model, 3, start=[1])


def test_heavy_libraries_load_on_first_use():
    heavy = "{'sympy', 'matplotlib', 'ipywidgets'}"
    script = (
        "import sys, tslab as ts\n"
        "print(ts.fit_arima(ts.datasets.load('lh'), (1, 0, 1)).forecast(2))\n"
        f"assert not {heavy} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0

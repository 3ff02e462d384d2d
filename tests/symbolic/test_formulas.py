"""The arithmetic of formulas against SymPy's, and the verbs' formulas against the kernels."""

import operator
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings, strategies as st
from sympy import Rational, sqrt

import tslab as ts
from tslab.core.exact import arithmetic, budget
from tslab.symbolic import Process, arma, stationarity_conditions

a, b, c = sympy.symbols("a b c", real=True)
PIECES = [a, b, 1 - a, 1 + a, 1 - a**2, a * b - c, (a - b) * (b + c), a**2 - b**2, 3 * a / 2 + 1]
PIECES += [sympy.expand(x) for x in ((1 - a) * (a * b - c), (a + b) ** 2, (1 + a) * (b + c + 2))]
steps = st.tuples(
    st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv]),
    st.integers(0, 99),
    st.integers(0, 99),
)


def through(formula):
    (lifted,), restore = arithmetic.lift(np.array([formula]))
    return restore(lifted)[0]


@settings(max_examples=60)
@given(st.lists(steps, min_size=1, max_size=6))
def test_arithmetic_is_right_and_in_lowest_terms(program):
    (ours,), restore = arithmetic.lift(np.array(PIECES))
    field, theirs = sympy.sfield(PIECES, domain=sympy.QQ)
    ours = list(ours)
    for operation, i, j in program:
        i, j = -1 - i % 3, j % len(ours)
        assert (ours[j] == 0) == (theirs[j] == 0)
        if theirs[j] != 0:
            ours.append(operation(ours[i], ours[j]))
            theirs.append(operation(theirs[i], theirs[j]))
    top, bottom = map(field.ring, restore(np.array(ours[-1:]))[0].as_numer_denom())
    assert top * theirs[-1].denom == bottom * theirs[-1].numer
    assert bottom.degrees() == theirs[-1].denom.degrees()


def test_results_come_factored():
    product = (a + b) * (a * b + 1) ** 2 * (c + 2)
    assert through(sympy.expand(product)) == product
    assert through(1 / (a - 1) - 1 / (a + 1)) == -2 / (1 - a**2)
    assert through((sqrt(2) + 1) / (sqrt(2) - 1)) == 3 + 2 * sqrt(2)
    assert str(through((a + 0.7) * b / (1 - 0.5 * a))) == "b*(a + 0.7)/(1 - 0.5*a)"


def test_textbook_formulas():
    model = arma(1, 1)
    (phi,), (theta,), spread = model.ar, model.ma, 1 + 2 * model.ar[0] * model.ma[0]
    assert ts.acvf(model, 0)[0] == model.sigma2 * (spread + theta**2) / (1 - phi**2)
    assert ts.acf(model, 3)[3] == phi**2 * (phi + theta) * (1 + phi * theta) / (spread + theta**2)


def at_random(model, seed):
    rng = np.random.default_rng(seed)
    symbols = sorted(arithmetic.free_symbols(*model.arrays.values()), key=str)
    return {
        s: rng.uniform(0.1, 0.3) * (1 if s.is_positive else rng.choice([-1, 1])) for s in symbols
    }


def evaluated(formulas, point):
    rules = {symbol: sympy.Float(value) for symbol, value in point.items()}
    return arithmetic.apply(lambda f: f.xreplace(rules), arithmetic.as_array(formulas)).astype(
        float
    )


SEASONAL = ts.SARIMA([a], sma=[b], period=4, mean=c)
VECTOR = ts.ARMA([[[a, 0], [b, Rational(1, 2)]]], [[[0, c], [0, 0]]])


@pytest.mark.parametrize("model", [arma(2, 0), arma(0, 3), arma(2, 2), SEASONAL, VECTOR], ids=repr)
@pytest.mark.parametrize("verb", [ts.acvf, ts.acf, ts.pacf])
def test_correlations_against_the_kernels(model, verb):
    point = at_random(model, 1)
    expected = verb(model.subs(point), 2)
    np.testing.assert_allclose(evaluated(verb(model, 2), point), expected, rtol=1e-9, atol=1e-12)


def test_the_general_arma_3_3():
    model = arma(3, 3)
    point = at_random(model, 2)
    np.testing.assert_allclose(evaluated(ts.acf(model, 4), point), ts.acf(model.subs(point), 4))


@pytest.mark.parametrize("model", [arma(1, 1, mean=c), ts.ARIMA([a], [b], d=1)], ids=repr)
def test_forecasts_spectra_and_likelihoods_against_the_kernels(model):
    x, point, omega = [1, 3, 2, 5], at_random(model, 3), sympy.Symbol("omega")
    found, expected = ts.forecast(x, model, 3), ts.forecast(x, model.subs(point), 3)
    np.testing.assert_allclose(evaluated(found.mean, point), expected.mean)
    np.testing.assert_allclose(evaluated(found.mse, point), expected.mse)
    upper = found.interval(Fraction(9, 10))[1]
    np.testing.assert_allclose(evaluated(upper, point), expected.interval(0.9)[1])
    density = ts.spectrum(model, omega, pseudo=True).subs({omega: 1, **point})
    assert float(density) == pytest.approx(ts.spectrum(model.subs(point), 1, pseudo=True))
    assert float(ts.loglik(x, model).subs(point)) == pytest.approx(ts.loglik(x, model.subs(point)))


def test_fractions_come_back_free_of_the_budget():
    model = ts.ARMA([Fraction(1, 2)], [Fraction(1, 3)])
    ahead = ts.forecast([1, 2], model, 2)
    values = [*ts.acf(model, 2), *ts.pacf(model, 2), *ahead.mean, *ahead.mse, model.intercept]
    assert {type(value) for value in values} == {Fraction}
    assert values[1] == Fraction(35, 52)


FRACTIONS = [Fraction(k * k % 17) for k in range(60)]
TOO_LARGE = {
    "acf": lambda: ts.acf(arma(6, 6), 2),
    "pacf": lambda: ts.pacf(arma(0, 1), 1000),
    "pacf in fractions": lambda: ts.pacf(ts.MA([Fraction(1, 3)]), 1000),
    "forecast": lambda: ts.forecast([1, 2], arma(9, 1), 1),
    "loglik": lambda: ts.loglik([1, 2], arma(9, 1)),
    "innovations": lambda: ts.innovations(arma(0, 1), 100),
    "burg": lambda: ts.burg(FRACTIONS, 30),
    "symbols": lambda: ts.acvf(sympy.symbols("x:300"), 1),
    "power": lambda: ts.acf(ts.MA([(a + b + c) ** 10**9]), 1),
    "roots": lambda: ts.MA([Rational(1, 2)] * 61).ma_roots,
    "unsolved roots": lambda: ts.MA([Rational(k + 2) for k in range(12)]).ma_roots,
    "general roots": lambda: arma(25, 0).ar_roots,
    "process": lambda: Process(arma(1, 0)).partial_correlation(900, 700),
}


@pytest.mark.parametrize("call", TOO_LARGE.values(), ids=TOO_LARGE)
def test_a_problem_too_large_is_refused_with_the_limit_and_the_way_out(call):
    with pytest.raises(ts.ModelError, match=r"over the limit of .*Substitute"):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: arma(3, 0).psi_weights(60),
        lambda: ts.residuals(FRACTIONS, arma(0, 2)),
        lambda: ts.asymptotic_covariance(arma(2, 2)),
        lambda: stationarity_conditions(arma(7, 0)),
        lambda: ts.acf(FRACTIONS * 5, 50),
        lambda: ts.exponential_smoothing(FRACTIONS * 5, a),
    ],
)
def test_work_that_cannot_be_foreseen_draws_on_the_budget(call, monkeypatch):
    monkeypatch.setattr(budget, "MAX_WORK", 50_000)
    with pytest.raises(ts.ModelError, match="over the limit of 50,000 steps"):
        call()


def test_sympy_loads_on_first_use():
    script = (
        "import sys, fractions, tslab as ts\n"
        "ts.pacf(ts.ARMA([fractions.Fraction(1, 2)], [2]), 3)\n"
        "assert 'sympy' not in sys.modules and 'symbolic' in dir(ts)\n"
        "assert not hasattr(ts, 'symbolical') and ts.symbolic.t.is_integer"
    )
    subprocess.run([sys.executable, "-c", script], check=True)

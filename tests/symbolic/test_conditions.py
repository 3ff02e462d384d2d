"""The inequalities, against the textbook's and against numerical roots."""

import numpy as np
import pytest
import sympy

import tslab as ts
from tslab.symbolic import arma, invertibility_conditions, stationarity_conditions

a, b = sympy.symbols("a b", real=True)


def margins(conditions):
    return {sympy.expand(inequality.gts - inequality.lts) for inequality in conditions.args}


def test_the_triangle():
    p1, p2 = arma(2, 0).ar
    assert margins(stationarity_conditions(arma(2, 1))) == {1 - p1 - p2, 1 + p1 - p2, 1 + p2}
    t1, t2 = arma(0, 2).ma
    assert margins(invertibility_conditions(arma(1, 2))) == {1 + t1 + t2, 1 - t1 + t2, 1 - t2}


def test_the_textbook_conditions_for_order_three():
    p1, p2, p3 = arma(3, 0).ar
    expected = {1 - p1 - p2 - p3, 1 + p1 - p2 + p3, 1 - p3, 1 + p3, 1 + p2 + p1 * p3 - p3**2}
    assert margins(stationarity_conditions(arma(3, 0))) == expected


@pytest.mark.parametrize("p", [1, 2, 3, 4, 5])
def test_they_hold_exactly_where_the_roots_are_outside(p):
    model = arma(p, 0)
    holds = sympy.lambdify(list(model.ar), stationarity_conditions(model))
    points = np.random.default_rng(p).normal(scale=1.2 / p**0.7, size=(600, p))
    truth = [np.abs(np.roots([1, *-phi])).max() < 1 for phi in points]
    assert 60 < sum(truth) < 540
    assert [bool(holds(*phi)) for phi in points] == truth


@pytest.mark.parametrize(
    "model",
    [
        ts.AR([a, 0, 0, b]),
        ts.AR([a * b, 0.25, a - b]),
        ts.SARIMA([a], sar=[b, a / 2], period=4),
        ts.AR([[[a, 0.5], [b, 0.25]]]),
    ],
    ids=repr,
)
def test_tied_seasonal_and_vector_models(model):
    holds = sympy.lambdify([a, b], stationarity_conditions(model))
    points = np.random.default_rng(0).uniform(-1.2, 1.2, size=(40, 2))
    truth = [model.subs({a: x, b: y}).is_stationary for x, y in points]
    assert 0 < sum(truth) < 40
    assert [bool(holds(*point)) for point in points] == truth


def test_without_symbols_the_answer_is_true_or_false():
    assert stationarity_conditions(ts.AR([0.7, 0.29])) is sympy.true
    assert stationarity_conditions(ts.AR([0.7, 0.3])) is sympy.false
    assert stationarity_conditions(ts.AR([1 / 3, 2 / 3])) is sympy.false
    assert stationarity_conditions(arma(0, 2)) is sympy.true
    assert stationarity_conditions(ts.ARIMA([a], d=1)) is sympy.false
    assert stationarity_conditions(ts.AR([a, 1 - a])) is sympy.false
    assert stationarity_conditions(ts.AR([a, -1])) is sympy.false
    assert invertibility_conditions(ts.MA([2])) is sympy.false

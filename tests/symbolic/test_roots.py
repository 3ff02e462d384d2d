"""Exact roots, the invertible form and the report."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings, strategies as st
from sympy import Rational, sqrt, stats

import tslab as ts
from tslab.core.exact import arithmetic
from tslab.symbolic import Process, arma, report, roots, t

z, a = sympy.Symbol("z"), sympy.Symbol("a", real=True)
TINY = Rational(1, 10**40)


def ma_of(polynomial):
    return ts.MA(sympy.Poly(polynomial, z).all_coeffs()[-2::-1])


@pytest.mark.parametrize(
    ("polynomial", "inside", "on", "outside"),
    [
        ((1 - z) ** 3, 0, 3, 0),
        (1 - (1 + TINY) * z, 1, 0, 0),
        (1 + z + (1 - TINY) * z**2, 0, 0, 2),
        (1 + z + (1 + TINY) * z**2, 2, 0, 0),
        (1 - Rational(6, 5) * z + z**2, 0, 2, 0),  # (3 ± 4i) / 5 is no root of unity
        (1 - (2 + TINY**2) * z + z**2, 1, 0, 1),
        (1 - (2 - TINY**2) * z + z**2, 0, 2, 0),
        (1 - z - z**2 - z**3 + z**4, 1, 2, 1),  # a Salem number's: irreducible, on every side
        (1 - z**12, 0, 12, 0),
        (1 - 3 * z**2 + z**3, 2, 0, 1),
        (1 + 3 * z + z**5, 1, 0, 4),
        (1 - sqrt(2) * z + z**2, 0, 2, 0),
        ((1 - sqrt(2) * z) ** 2, 2, 0, 0),
        (1 - 2 * sympy.cos(1) * z + z**2, 0, 2, 0),
    ],
    ids=str,
)
def test_each_root_is_placed_exactly(polynomial, inside, on, outside):
    model = ma_of(polynomial)
    found = roots(model)
    assert [found.ma_sides.count(s) for s in ("inside", "on", "outside")] == [inside, on, outside]
    assert found.is_invertible is model.is_invertible is (inside + on == 0)
    for root in found.ma:
        assert not root.has(sympy.Float)
        assert abs(polynomial.subs(z, arithmetic.approximate(root, 40)).evalf(40)) < 1e-30


@settings(max_examples=15)
@given(st.lists(st.integers(-15, 15), min_size=1, max_size=3).filter(lambda c: c[-1]))
def test_roots_and_the_invertible_form_against_floats(tenths):
    model = ts.MA([Fraction(k, 10) for k in tenths], Fraction(3))
    found, floats = roots(model), ts.MA(np.array(tenths) / 10, 3)
    assert [abs(complex(w)) for w in found.ma] == pytest.approx(abs(floats.ma_roots), rel=1e-4)
    assert roots(floats).ma_sides == found.ma_sides
    twin = model.to_invertible().numeric("")
    np.testing.assert_allclose(ts.acvf(twin, 3), ts.acvf(floats, 3), atol=1e-9)
    assert np.abs(twin.ma_roots).min() > 1 - 1e-4


def test_floats_are_placed_as_they_were_typed():
    assert roots(ts.AR([0.7, 0.3])).ar_sides == ("on", "outside")
    assert roots(ts.AR([1 / 3, 2 / 3])).ar_sides == ("on", "outside")
    assert roots(ts.AR([0.9999999999999])).is_stationary is True
    fitted = ts.yule_walker(ts.datasets.load("lynx"), 11)
    np.testing.assert_allclose(np.array(roots(fitted).ar, dtype=complex), fitted.ar_roots)
    with pytest.raises(ts.ModelError, match="over the limit of 30"):
        roots(ts.AR([0.01] * 40))


def test_a_zero_hidden_by_radicals():
    assert ts.AR([sqrt(3 + 2 * sqrt(2)) - sqrt(2)]).is_stationary is False
    assert ts.AR([sqrt(3 + 2 * sqrt(2)) - sqrt(2) - TINY]).is_stationary is True


def test_seasonal_vector_and_differenced_models():
    found = roots(ts.SARIMA(sar=[Rational(1, 16)], sma=[-1], period=4))
    assert set(found.ar) == {2, -2, 2 * sympy.I, -2 * sympy.I}
    assert (found.ar_sides, found.ma_sides) == (("outside",) * 4, ("on",) * 4)
    found = roots(ts.AR([[[Rational(1, 2), Rational(1, 2)], [Rational(1, 4), Rational(3, 4)]]]))
    assert (list(found.ar), found.ar_sides) == ([1, 4], ("on", "outside"))
    found = roots(ts.ARIMA([0.5], d=1))
    assert found.is_stationary is False and "it has differencing" in repr(found)


def test_with_symbols_the_verdict_is_a_condition():
    found = roots(ts.AR([a + Rational(1, 2), -a / 2]))
    assert dict(zip(found.ar, found.ar_sides, strict=True)) == {2: "outside", 1 / a: None}
    assert [bool(found.is_stationary.subs(a, x)) for x in (-1, 0.99, 1)] == [False, True, False]


def test_the_invertible_form_of_a_general_ma_1():
    twin = arma(0, 1, 1).to_invertible()
    assert twin.subs({"theta1": 2}) == ts.MA([Rational(1, 2)], 4)
    assert twin.subs({"theta1": Rational(1, 3)}) == ts.MA([Rational(1, 3)])


def test_an_invertible_form_with_no_short_formula_says_that_it_is_in_decimals():
    with pytest.warns(ts.TslabWarning, match="in decimals"):
        twin = ts.MA([Fraction(1), 5, 2, 1]).to_invertible()
    np.testing.assert_allclose(twin.ma, ts.MA([1, 5, 2, 1]).to_invertible().ma)
    np.testing.assert_allclose(ts.acvf(twin, 4), ts.acvf(ts.MA([1, 5, 2, 1]), 4))


def test_a_report_draws_what_it_holds():
    floats = ts.ARMA([0.5], [2])
    found = report(ts.ARMA([Fraction(1, 2)], [2]), 6, n=30, rng=1)
    acf, pacf, plane, density, first, second = (ax.lines[-1] for ax in found.plot().flat)
    np.testing.assert_allclose(acf.get_ydata(), ts.acf(floats, 6))
    np.testing.assert_allclose(pacf.get_ydata(), ts.pacf(floats, 6)[1:])
    assert plane.get_xydata().tolist() == [[-0.5, 0]]
    assert density.get_ydata()[0] == pytest.approx(float(found.spectrum.subs(found.omega, 0)))
    np.testing.assert_array_equal(first.get_ydata(), ts.simulate(floats, 30, rng=1))
    assert len(second.get_ydata()) == 30 and (second.get_ydata() != first.get_ydata()).all()
    assert not found.missing and r"\frac{1}{2}" in found._repr_latex_()


def test_a_report_on_a_process_uses_its_errors():
    found = report(Process(ts.MA([2]), noise=stats.Exponential("e", 4)), rng=0)
    assert found.realizations.min() > 0
    assert found.invertible == ts.MA([Rational(1, 2)], Rational(1, 4))


@pytest.mark.parametrize(
    ("model", "missing"),
    [
        (ts.AR([1]), {"acf", "pacf", "spectrum"}),
        (ts.ARIMA(ma=[0.5], d=1), {"acf", "pacf", "spectrum"}),
        (arma(1, 1), {"realizations"}),
        (arma(0, 2), {"realizations", "invertible"}),
        (
            Process(ts.MA([2]), noise=stats.Poisson("e", t)),
            {"acf", "pacf", "spectrum", "invertible"},
        ),
    ],
)
def test_a_report_says_what_does_not_exist(model, missing):
    found = report(model, rng=0)
    assert set(found.missing) == missing and all(getattr(found, name) is None for name in missing)
    assert repr(found).count("none. ") == len(missing - {"realizations"})
    if "realizations" in missing:
        with pytest.raises(ts.ModelError, match="needs numbers"):
            found.plot()
    else:
        assert found.plot()[0, 0].texts[0].get_text() == "none"

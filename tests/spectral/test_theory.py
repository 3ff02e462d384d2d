"""Spectra of models, against printed formulas and the autocovariances."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from sympy import cos, pi

import tslab as ts

w, a, b, s2 = sympy.symbols("w a b s2")
VARMA = ts.ARMA([[[0.6, -0.2], [0.8, -0.9]]], [[[1.1, -0.5], [0.7, -1.0]]])
SEASONAL_VARMA = ts.SARIMA(
    [[[0.5, 0.2], [0.0, 0.3]]],
    [[[0.1, 0.4], [-0.3, 0.2]]],
    [[2.0, 0.6], [0.6, 1.0]],
    sar=[[[0.2, -0.3], [0.4, 0.1]]],
    sma=[[[0.3, 0.0], [0.5, -0.2]]],
    period=3,
)
CIRCLE = 2 * np.pi * np.arange(2048) / 2048


@pytest.mark.parametrize(
    ("model", "printed"),
    [
        (ts.MA([], s2), s2 / (2 * pi)),
        (ts.MA([b], s2), s2 * (1 + 2 * cos(w) * b + b**2) / (2 * pi)),
        (ts.AR([a], s2), s2 / (2 * pi * (1 - 2 * cos(w) * a + a**2))),
        (ts.ARMA([a], [b]), (1 + 2 * cos(w) * b + b**2) / (2 * pi * (1 - 2 * cos(w) * a + a**2))),
        (
            ts.SARIMA([a], [], s2, sar=[b], period=6),
            s2 / (2 * pi * (1 - 2 * cos(w) * a + a**2) * (1 - 2 * cos(6 * w) * b + b**2)),
        ),
        (  # Webb and Leemis print twice this, as their spectrum is one-sided
            ts.MA([Fraction(1, 5), Fraction(-7, 5), Fraction(11, 5)]),
            (196 - 158 * cos(w) - 48 * cos(2 * w) + 110 * cos(3 * w)) / (50 * pi),
        ),
    ],
)
def test_published_formulas(model, printed):
    assert sympy.cancel(ts.spectrum(model, w) - printed) == 0


def test_published_spectral_matrix():
    f = ts.spectrum(VARMA, [0, 0.5, 1, 2, 3])
    assert_allclose(f[:, 0, 0], [2.956892, 1.936428, 0.8863237, 0.1957369, 0.274073], atol=5e-5)
    assert_allclose(f[:, 1, 1], [0.752453, 0.5699203, 0.4148642, 0.6889615, 10.36316], atol=5e-5)
    cross = [1.490388, 1.028212 + 0.169237j, 0.5571768 + 0.1584332j, 0.2997793 + 0.06555591j]
    assert_allclose(f[:, 0, 1], [*cross, 1.68057 - 0.01659695j], atol=5e-5)
    assert (f == f.conj().swapaxes(1, 2)).all()


def covariances_from_spectrum(model, lags):
    return 2 * np.pi * np.fft.ifft(ts.spectrum(model, CIRCLE), axis=0)[: lags + 1]


@given(*[st.floats(-0.9, 0.9)] * 2, *[st.floats(-2, 2)] * 2, st.floats(0.1, 10))
def test_the_spectrum_transforms_back_to_the_autocovariances(phi, sar, theta, sma, sigma2):
    model = ts.SARIMA([phi], [theta], sigma2, sar=[sar], sma=[sma], period=4)
    gamma = ts.acvf(model, 9)
    assert_allclose(covariances_from_spectrum(model, 9), gamma, atol=1e-9 * gamma[0])


@pytest.mark.parametrize("model", [VARMA, SEASONAL_VARMA])
def test_so_does_a_spectral_matrix(model):
    assert_allclose(covariances_from_spectrum(model, 7), ts.acvf(model, 7), atol=1e-9)


@pytest.mark.parametrize("model", [VARMA, SEASONAL_VARMA, VARMA.replace(d=1)])
def test_a_matrix_formula_agrees_with_the_numbers(model):
    formula = ts.spectrum(model, w, pseudo=True).subs(w, 0.7).evalf()
    assert_allclose(np.array(formula, complex), ts.spectrum(model, 0.7, pseudo=True))


def test_a_formula_for_three_series_with_symbols():
    phi = [[a, 0.1, 0], [0, 0.3, 1 / b], [0.2, 0, 0]]
    model = ts.ARMA([phi], [np.tri(3) / 4], sympy.diag(1, s2, 2))
    values = {a: 0.5, b: 4.0, s2: 3.0}
    formula = ts.spectrum(model, w).subs({**values, w: 2.0}).evalf()
    assert_allclose(np.array(formula, complex), ts.spectrum(model.subs(values), 2.0))


def test_symbols_and_numbers_mix():
    assert ts.spectrum(ts.AR([Fraction(1, 2)]), pi / 3) == 2 / (3 * pi)
    assert ts.spectrum(ts.AR([Fraction(1, 2)]), 0.0) == pytest.approx(2 / np.pi)
    at_ends = ts.spectrum(ts.MA([b]), [0, pi]).applyfunc(sympy.factor)
    assert list(at_ends) == [(b + 1) ** 2 / (2 * pi), (b - 1) ** 2 / (2 * pi)]
    matrix = ts.spectrum(ts.MA([[[0, a], [0, 0]]]), w)
    assert (matrix[0, 1] - a * (cos(w) - sympy.I * sympy.sin(w)) / (2 * pi)).expand() == 0


def test_a_pseudo_spectrum_says_what_it_is():
    airline = ts.SARIMA(ma=[-0.4], sma=[-0.6], d=1, D=1, period=12)
    with pytest.warns(ts.TslabWarning, match="pseudo-spectrum"):
        value = ts.spectrum(airline, 0.3)
    gain = abs((1 - np.exp(-0.3j)) * (1 - np.exp(-3.6j)))
    assert value == pytest.approx(ts.spectrum(airline.replace(d=0, D=0), 0.3) / gain**2)
    assert np.isposinf(ts.spectrum(airline, np.pi * np.arange(7) / 6, pseudo=True)).all()
    assert np.isposinf(ts.model_spectrum(airline).density).sum() == 7
    assert repr(ts.model_spectrum(airline)).startswith("Pseudo-spectrum")
    assert ts.spectrum(ts.ARIMA(d=1), w, pseudo=True) == 1 / (2 * pi * (2 - 2 * cos(w)))


@pytest.mark.parametrize("model", [ts.ARMA([0.5, -0.3], [0.4], 2), VARMA])
def test_a_state_space_form_has_the_same_spectrum(model):
    assert_allclose(ts.spectrum(ts.to_state_space(model), [0, 1, 3]), ts.spectrum(model, [0, 1, 3]))


def test_the_pseudo_spectra_of_structural_models():
    with pytest.warns(ts.TslabWarning, match="pseudo-spectrum"):
        level = ts.spectrum(ts.local_level(3, 5), [0, np.pi / 2])
    assert_allclose(level, [np.inf, (3 / 2 + 5) / (2 * np.pi)])
    monthly = ts.model_spectrum(ts.basic_structural(1, 1, 1, 1, period=12))
    assert_allclose(monthly.omega[np.isinf(monthly.density)], np.pi * np.arange(7) / 6)
    assert monthly.plot().get_ylabel() == "pseudo-spectrum"


def test_a_unit_root_that_cancels_leaves_white_noise():
    flat = ts.spectrum(ts.ARIMA(ma=[-1], d=1), [0.1, 1, 3], pseudo=True)
    assert_allclose(flat, 1 / (2 * np.pi))


def test_cross_spectral_parts_of_a_delay_in_noise():
    # x is 2y, three steps late, plus noise of variance 1.
    zero = np.zeros((2, 2))
    pair = ts.model_spectrum(ts.MA([zero, zero, [[0, 2], [0, 0]]]), [0.2, 0.5, 1.0])
    assert_allclose(pair.phase(), -3 * pair.omega)
    assert_allclose(pair.phase(1, 0), 3 * pair.omega)
    assert_allclose(pair.gain(), 2)
    assert_allclose(pair.gain(1, 0), 2 / 5)
    assert_allclose(pair.coherency(), 4 / 5)
    assert_allclose(pair.amplitude(), 1 / np.pi)
    assert_allclose(pair.cospectrum(), np.cos(3 * pair.omega) / np.pi)
    assert_allclose(pair.quadrature(), np.sin(3 * pair.omega) / np.pi)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.spectrum(ts.AR([1.1]), 1), "not stationary"),
        (lambda: ts.spectrum(ts.AR([1.0]), 1), "unit root goes in d"),
        (lambda: ts.spectrum(ts.StateSpace(1.03, 1, 1, 1), 1), "explosive"),
        (lambda: ts.spectrum(ts.StateSpace(0.5, 1, np.ones((4, 1, 1)), 1), 1), "Q changes"),
        (lambda: ts.spectrum(ts.StateSpace(0.5, 1, 1, 1), w), "omega must be a number or"),
        (lambda: ts.spectrum(1.0, ts.AR([0.5])), "omega"),
        (lambda: ts.spectrum(ts.fit_arima([1, 3, 2, 5, 4, 4], (1, 0, 0)), 1), "fit.model"),
        (lambda: ts.spectrum(ts.AR([0.5]), np.nan), "omega"),
        (lambda: ts.spectrum(ts.AR([0.5]), "omega"), "omega"),
        (lambda: ts.spectrum(ts.AR([0.5]), [[1], [1, 2]]), "omega"),
        (lambda: ts.spectrum(ts.AR([0.5]), range(10**12)), "limit"),
        (lambda: ts.spectrum(ts.AR([0.5]), 1, window=ts.windows.parzen(3)), "needs none"),
        (lambda: ts.spectrum(ts.MA(sympy.symbols("c:100")), w), "limit"),
        (lambda: ts.spectrum(ts.AR([sympy.symarray("c", (4, 4))]), w), "too long"),
        (lambda: ts.spectrum(ts.MA([b]), CIRCLE), "limit"),
        (lambda: ts.spectrum(ts.MA([np.eye(5)]), w), "limits"),
        (lambda: ts.model_spectrum(ts.AR([a])), "Give values to a"),
        (lambda: ts.model_spectrum(ts.AR([0.5]), [1, 0]), "increasing"),
        (lambda: ts.model_spectrum(ts.AR([0.5])).interval(), "exact"),
        (lambda: ts.model_spectrum(ts.AR([0.5])).smooth(ts.windows.daniell(3)), "periodogram"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.ModelError, match=words):
        call()


def test_a_state_space_spectrum_is_named():
    title = ts.plot.spectrum(ts.local_level(1, 1)).get_title()
    assert title == "Pseudo-spectrum of the state-space model"

"""Windows and their kernels, and the responses of filters, against closed forms."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from sympy import cos, pi, sin

import tslab as ts
from tslab import windows

w = sympy.Symbol("w", real=True)
OMEGA = np.linspace(0.05, 3.1, 17)


def same(first, second):
    return sympy.cancel((first - second).rewrite(sympy.exp).expand()) == 0


@pytest.mark.parametrize(
    ("window", "printed"),
    [
        (windows.truncated(5), sin(11 * w / 2) / sin(w / 2) / (2 * pi)),
        (windows.bartlett(5), sin(5 * w / 2) ** 2 / sin(w / 2) ** 2 / (10 * pi)),
    ],
)
def test_dirichlet_and_fejer(window, printed):
    assert same(pickle.loads(pickle.dumps(window)).kernel(w), printed)
    assert_allclose(window.kernel(OMEGA), sympy.lambdify(w, printed)(OMEGA), atol=1e-14)


@pytest.mark.parametrize("a", [0.23, 0.25])
def test_blackman_tukey_is_three_dirichlet_kernels(a):
    D, window = windows.truncated(7).kernel, windows.blackman_tukey(7, a)
    expected = a * D(OMEGA - np.pi / 7) + (1 - 2 * a) * D(OMEGA) + a * D(OMEGA + np.pi / 7)
    assert_allclose(window.kernel(OMEGA), expected, atol=1e-14)
    assert float(window.kernel(w).subs(w, 1)) == pytest.approx(window.kernel(1))


@pytest.mark.parametrize("M", [7, 8])
def test_parzen(M):
    u, window = np.arange(M + 1) / M, windows.parzen(M)
    assert_allclose(window.weights, np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3))
    assert not window.kernel(w).atoms(sympy.Float)


def test_modified_daniell_halves_each_end():
    assert_allclose(16 * windows.modified_daniell(9).weights, [1, 2, 2, 2, 2, 2, 2, 2, 1])


def test_a_kernel_has_unit_area():
    circle = 2 * np.pi * (np.arange(400) + 0.25) / 400 - np.pi
    for kernel in (windows.parzen(9).kernel(circle), windows.daniell(3, 5).kernel(circle, 40)):
        assert 2 * np.pi * kernel.mean() == pytest.approx(1)
    x, y = windows.parzen(9).plot().lines[-1].get_data()
    assert_allclose(y, windows.parzen(9).kernel(x), atol=1e-14)


def test_published_power_transfer_function():
    power = ts.filter_gain([Fraction(1, 5)] * 5, w) ** 2
    assert same(power, (1 + 2 * cos(w) + 2 * cos(2 * w)) ** 2 / 25)


@given(
    st.lists(st.floats(-2, 2), min_size=1, max_size=6),
    st.floats(0, np.pi),
    st.sampled_from(["center", "right"]),
)
def test_a_filter_multiplies_a_wave_by_its_transfer_function(weights, omega, align):
    t, H = np.arange(20), ts.transfer_function(weights, omega, align=align)
    filtered = ts.linear_filter(np.cos(omega * t), weights, align=align)[6:-6]
    assert_allclose(filtered, (H * np.exp(1j * omega * t[6:-6])).real, atol=1e-12)
    assert ts.filter_gain(weights, omega, align=align) == pytest.approx(abs(H))


def test_a_recursive_filter():
    t, response = np.arange(200), {"weights": [0.3], "omega": 0.4, "feedback": [0.7]}
    wave = ts.filter_gain(**response) * np.cos(0.4 * t + ts.filter_phase(**response))
    assert_allclose(ts.exponential_smoothing(np.cos(0.4 * t), 0.3)[150:], wave[150:])
    assert ts.filter_gain([1], [0, np.pi], feedback=[1]).tolist() == [np.inf, 0.5]


@pytest.mark.parametrize("respond", [ts.transfer_function, ts.filter_gain, ts.filter_phase])
def test_formulas_agree_with_numbers(respond):
    formula = respond([1, 0.5, -2], w, feedback=[0.3, -0.2])
    assert complex(formula.subs(w, 0.8)) == pytest.approx(
        respond([1, 0.5, -2], 0.8, feedback=[0.3, -0.2])
    )


def test_a_filter_of_matrices_gives_a_vector_model_its_spectrum():
    phi, theta = np.array([[0.5, 0.2], [-0.1, 0.3]]), np.array([[0.0, 0.7], [0.4, 0.1]])
    H = ts.transfer_function([np.eye(2), theta], OMEGA, align="right", feedback=[phi])
    expected = ts.spectrum(ts.ARMA([phi], [theta]), OMEGA)
    assert_allclose(H @ H.conj().swapaxes(1, 2) / (2 * np.pi), expected)


def test_a_symmetric_filter_only_keeps_or_turns_a_wave():
    phase = ts.filter_phase([0.2] * 5, [0.5, 2 * np.pi / 5, 2.0, 3.0])
    assert_allclose(phase, [0, np.nan, np.pi, 0])


def test_spencer():
    half = [-3, -6, -5, 3, 21, 46, 67]
    assert_allclose(320 * ts.spencer_weights(), [*half, 74, *half[::-1]])
    moments = [ts.spencer_weights() @ np.arange(-7, 8) ** k for k in range(4)]
    assert_allclose(moments, [1, 0, 0, 0], atol=1e-14)
    gains = ts.filter_gain(ts.spencer_weights(), 2 * np.pi / np.array([2, 2.5, 4, 5, 12]))
    assert_allclose(gains[:4], 0, atol=1e-14)
    assert gains[4] > 0.8


def test_the_picture_of_a_response():
    x, y = ts.plot.filter_response([1, -1], "power", unit="cycles").lines[-1].get_data()
    assert_allclose(y, 4 * np.sin(np.pi * x) ** 2, atol=1e-14)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: windows.daniell(4), "4 is even"),
        (lambda: windows.modified_daniell([3, 6]), "6 is even"),
        (lambda: windows.daniell(), "spans"),
        (lambda: windows.daniell(2.5), "whole number"),
        (lambda: windows.daniell(10**12 + 1), "limit"),
        (lambda: windows.parzen(0), "M must be at least 1"),
        (lambda: windows.blackman_tukey(5, 0.54), "at most 0.25"),
        (lambda: windows.spectral([0.5, 0.5]), "odd length"),
        (lambda: windows.spectral([0.5, 0.3, 0.2]), "symmetric"),
        (lambda: windows.spectral([1 / 13] * 7), "both sides"),
        (lambda: windows.spectral("abc"), "finite numbers"),
        (lambda: windows.lag([0.5, 1, 0.5]), "start with 1"),
        (lambda: ts.filter_gain([], 1), "empty"),
        (lambda: ts.filter_gain([1, np.nan], 1), "weights"),
        (lambda: ts.filter_gain([[1, 2]], 1), "weights"),
        (lambda: ts.filter_gain([1], 1, align="centre"), "Did you mean 'center'"),
        (lambda: ts.filter_gain([1], 1, feedback=[1.5]), "explodes"),
        (lambda: ts.filter_gain([1], 1, feedback=[np.eye(2)]), "both"),
        (lambda: ts.filter_gain([np.eye(2)], w), "needs numbers"),
        (lambda: ts.plot.filter_response([1, w]), "needs numbers"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.ModelError, match=words):
        call()

"""Maps, delay embedding and Lyapunov exponents, against closed forms and known values."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tslab as ts

CHAOS = ts.logistic_map(4, 3000)


def henon(y, e=0):
    return 1 - 1.4 * y[-1] ** 2 + 0.3 * y[-2]


def test_the_logistic_map_at_four_doubles_an_angle():
    orbit = ts.logistic_map(4, 20, start=math.sin(0.3) ** 2)
    assert_allclose(orbit, np.sin(0.3 * 2.0 ** np.arange(1, 21)) ** 2, atol=1e-8)
    assert_allclose(ts.logistic_map([2.5, 4], 50)[:, 1], CHAOS[:50])
    assert_allclose(ts.logistic_map(2.5, 80, start=[0.1, 0.9])[-1], 1 - 1 / 2.5)


def test_a_linear_map_is_an_autoregression():
    e = pd.Series(np.random.default_rng(1).normal(size=20), range(1990, 2010))
    ours = ts.simulate_map(lambda y, e: 0.5 * y[-1] - 0.2 * y[-2] + e, noise=e, start=[1, 2])
    pd.testing.assert_series_equal(ours, ts.simulate(ts.AR([0.5, -0.2]), noise=e, start=[1, 2]))
    drawn = ts.simulate_map(lambda y, e: math.sqrt(1 + 0.5 * y**2) * e, 20, rng=2)
    assert_allclose(drawn, ts.simulate(ts.ARCH(1, [0.5]), 20, rng=2, start=[0]))


def test_delay_embedding():
    x = [1, 3, 6, 7, 4, 2, 4, 5, 6]
    assert ts.delay_embedding(x, 3)[:4].tolist() == [[1, 3, 6], [3, 6, 7], [6, 7, 4], [7, 4, 2]]
    frame = ts.delay_embedding(pd.Series(x, range(2000, 2009)), 3, 2)
    assert frame.loc[2004].to_dict() == {"t-4": 1, "t-2": 6, "t": 4} and len(frame) == 5


@pytest.mark.parametrize(
    ("r", "exponent"),
    [(4, math.log(2)), (2.5, math.log(0.5)), (3.2, math.log(4 + 2 * 3.2 - 3.2**2) / 2)],
)
def test_exponents_of_the_logistic_map(r, exponent):
    found = ts.lyapunov_exponent(lambda y: r * y * (1 - y), start=0.2)
    assert found == pytest.approx(exponent, abs=1e-3)


def test_exponents_of_other_maps():
    assert ts.lyapunov_exponent(henon, start=[0, 0]) == pytest.approx(0.4192, abs=0.01)
    assert ts.lyapunov_exponent(lambda y: y / 2, start=1, steps=50) == pytest.approx(-math.log(2))
    assert ts.lyapunov_exponent(lambda y: 3.0, start=1, steps=50) == -math.inf
    tiny = ts.lyapunov_exponent(lambda y: 4 * y * (1 - 1e8 * y), start=2e-9, steps=2000)
    assert tiny == pytest.approx(math.log(2), abs=0.01)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-8, 0), (1e8, 0), (1, 1e9)])
def test_exponents_from_a_series(scale, shift):
    assert ts.lyapunov_exponent(CHAOS * scale + shift) == pytest.approx(math.log(2), abs=0.02)


def test_the_henon_series_gives_its_exponent_and_noise_no_straight_rise():
    series = ts.simulate_map(henon, 3000, start=[0, 0])
    assert ts.lyapunov_exponent(series, steps=8) == pytest.approx(0.4192, abs=0.04)
    rises = ts.divergence(np.random.default_rng(3).normal(size=2000), 6).diff()
    assert rises[1] > 2 and np.abs(rises[3:]).max() < 0.05


def test_pictures_hold_the_right_points():
    x, y = ts.plot.embedding(CHAOS).lines[0].get_data()
    assert_allclose(y, 4 * x * (1 - x))
    web = ts.plot.cobweb(lambda y: y / 2, 8, 2).lines[-1].get_xydata()
    assert web.tolist() == [[8, 8], [8, 4], [4, 4], [4, 2], [2, 2]]
    dots = ts.plot.bifurcation([3, 4], [[1, 2], [5, 6]]).lines[0].get_xydata()
    assert dots.tolist() == [[3, 1], [4, 2], [3, 5], [4, 6]]
    solid = ts.plot.subplots().figure.add_subplot(projection="3d")
    assert_allclose(ts.plot.embedding(CHAOS, 3, ax=solid).lines[0].get_data_3d()[2], CHAOS[2:])
    assert len(ts.plot.embedding(CHAOS, 3).lines[-1].get_xdata()) == len(CHAOS) - 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.logistic_map(4.1, 5), "r must lie"),
        (lambda: ts.logistic_map(3, 5, start=2), "start must lie"),
        (lambda: ts.logistic_map([3, 4], 5, start=[0.1] * 3), "start has 3"),
        (lambda: ts.logistic_map(3, 10**12), "limit"),
        (lambda: ts.simulate_map(3, 5), "g must be a function"),
        (lambda: ts.simulate_map(max), "needs the length"),
        (lambda: ts.simulate_map(lambda y, e: None, 5), "one real number"),
        (lambda: ts.simulate_map(lambda y, e: y**2, 50, start=2), "after 9 steps"),
        (lambda: ts.delay_embedding([1, 2, 3], 3, 2), "at least 5 points"),
        (lambda: ts.delay_embedding([1, 2, 3], 0), "dimension"),
        (lambda: ts.divergence(CHAOS[:30]), "at least 43 points"),
        (lambda: ts.divergence(np.ones(100)), "constant"),
        (lambda: ts.lyapunov_exponent([1, 2, 3] * 50), "periodic"),
        (lambda: ts.lyapunov_exponent(math.cos), "needs start"),
        (lambda: ts.lyapunov_exponent(math.cos, start=1, delay=2), "delay is for a series"),
        (lambda: ts.lyapunov_exponent(CHAOS, start=1), "start is for a function"),
        (lambda: ts.lyapunov_exponent(math.exp, start=1), "explosive"),
        (lambda: ts.plot.embedding(CHAOS, 4), "dimension"),
        (lambda: ts.plot.cobweb(math.cos, 1, limits=(1, 0)), "limits"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.TslabError, match=words):
        call()

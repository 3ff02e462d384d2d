"""The results of Webb and Leemis, "Symbolic ARMA Model Analysis", with its slips corrected."""

import numpy as np
import pytest
import sympy
from sympy import I, Rational, cbrt, cos, log, pi, sqrt, stats

import tslab as ts
from tslab.symbolic import Process, arma, report, roots, t

p1, p2, p3, p4 = arma(4, 0).ar
t1, t2 = arma(0, 2).ma
c = sympy.Symbol("c")


def tenths(*values):
    return [Rational(value, 10) for value in values]


def same_numbers(found, expected):
    """Whether two lists of exact numbers agree, in some order, to forty digits."""
    found, expected = ([sympy.N(z, 50) for z in values] for values in (found, expected))
    near = [[bool(abs(z - w) < 1e-40) for z in found] for w in expected]
    return len(found) == len(expected) and all(sum(row) == 1 for row in near)


def test_the_second_moment_of_an_exponential():
    X = stats.Exponential("e", 4)
    white = Process(arma(0, 0), noise=X)
    assert white.variance(t) + white.mean(t) ** 2 == Rational(1, 8)
    assert Process(arma(0, 0), noise=X**2).mean(t) == Rational(1, 8)


def test_example_1():
    found = Process(arma(0, 2), noise=stats.Normal("e", 0, log(t))).correlation(t, t - 2)
    v = log(t) ** 2 + t1**2 * log(t - 1) ** 2 + t2**2 * log(t - 2) ** 2
    assert found == t2 * log(t - 2) ** 2 / sqrt(v * v.subs(t, t - 2))


@pytest.mark.parametrize("ma", [[0.7, 0.9, -1.3], tenths(7, 9, -13)])
def test_example_2(ma):
    found, pair = roots(ts.MA(ma)), -0.3730587892 + 0.6289673928j
    assert [complex(z) for z in found.ma] == pytest.approx(
        [pair.conjugate(), pair, 1.438425271], rel=1e-9
    )
    assert found.ma_sides == ("inside", "inside", "outside") and found.is_invertible is False
    twin = ts.MA(ma).to_invertible()
    assert [float(x) for x in (*twin.ma, twin.sigma2)] == pytest.approx(
        [0.0509128847, 0.0160683988, -0.3717765894, 3.496723669], rel=1e-8
    )


def test_example_2_in_radicals():
    model, u = ts.MA(tenths(7, 9, -13)), cbrt(217836 + 780 * sqrt(73329))
    plus, minus, shift = u / 78 + 236 / (13 * u), u / 78 - 236 / (13 * u), Rational(3, 13)
    pair = [shift - plus / 2 + sign * I * sqrt(3) / 2 * minus for sign in (1, -1)]
    assert same_numbers(roots(model).ma, [plus + shift, *pair])
    assert ts.acvf(model.to_invertible(), 4) == ts.acvf(model, 4)


def test_example_3():
    found, pair = roots(ts.AR([0.5, 0.1, -0.3])), 1.034099254 + 0.9230480107j
    assert [complex(z) for z in found.ar] == pytest.approx(
        [pair.conjugate(), pair, -1.734865174], rel=1e-9
    )
    assert found.ar_sides == ("outside",) * 3 and found.is_stationary is True


def test_example_4():
    process = Process(arma(0, 1), noise=stats.Exponential("e", 4))
    assert process.correlation(t, t - 1) == ts.acf(process, 1)[1] == t1 / (1 + t1**2)


def test_example_5_does_not_depend_on_the_constant():
    found = Process(ts.AR([Rational(1, 2), Rational(1, 4)]), constant=c).correlation(7, 5)
    assert found == 1067 * sqrt(30621) * sqrt(16384) / (31355904 * sqrt(Rational(461, 256)))


def test_example_6():
    top = -(p4**2) * p2 + p4 * p3**2 + p1 * p4 * p3 - p2**2 * p4 + p1**2 + p2 + p1 * p3 - p2**2
    bottom = -1 + p4 + p2 + p4**2 - p4**3 - p4**2 * p2 + p1 * p3 + p3**2 + p1**2 * p4
    assert sympy.cancel(ts.acf(arma(4, 0), 2)[2] + top / (bottom + p1 * p4 * p3)) == 0


def test_example_7():
    found = Process(ts.ARMA(tenths(5, 3, 1), tenths(9, 5, 3)), constant=c).correlation(8, 6)
    top = 3935943161 * sqrt(97420040941) * sqrt(6400000000)
    assert same_numbers([found], [top / 31174413101120000000 / sqrt(Rational(204404181, 16000000))])


def test_example_8():
    model = ts.ARMA(tenths(5, 3, 1), [Rational(3, 4), Rational(1, 4)])
    assert ts.acf(model, 2)[2] == Rational(1636, 1831)


def test_example_9():
    top = t1 * (1 + t2) * (-2 * t2 - 2 * t2**3 + t1**2 + t2**2 * t1**2 + t2**2)
    bottom = 1 + 2 * t2**2 + t1**6 + t1**2 + t1**4 + 2 * t2**4 - 2 * t2 * t1**2 + t2**2 * t1**4
    bottom += 5 * t2**2 * t1**2 - 4 * t2 * t1**4 - 2 * t2**3 * t1**2 + t2**6 + t2**4 * t1**2
    assert sympy.cancel(ts.pacf(arma(0, 2), 3)[3] - top / bottom) == 0


def toeplitz_ratio(process, time, lag):
    """What the paper takes for the partial correlation. It is one only under stationarity."""
    rho = list(ts.acf(process.at(time), lag))
    R = sympy.Matrix(lag, lag, lambda i, j: rho[abs(i - j)])
    return R[:, :-1].row_join(sympy.Matrix(rho[1:])).det("laplace") / R.det("laplace")


def test_example_10():
    process = Process(arma(0, 1), noise=stats.Normal("e", 0, sqrt(t)))
    found, point = process.partial_correlation(t, t - 3), {t1: Rational(1, 2), t: 5}
    D = t * (t - 1) * (t - 2) + t1**2 * t * (t - 1) * (t - 3) + t1**4 * t * (t - 2) * (t - 3)
    D += t1**6 * (t - 1) * (t - 2) * (t - 3)
    top, bottom = found.as_numer_denom()
    assert top == t1**3 * (t - 1) * (t - 2) * (t - 3)
    assert sympy.expand(bottom**2 - D * D.subs(t, t - 1)) == 0
    assert float(found.subs(point)) == pytest.approx(0.0671888, abs=1e-7)
    assert float(toeplitz_ratio(process, t, 3).subs(point)) == pytest.approx(0.0730994, abs=1e-7)


def test_example_11():
    process = Process(ts.AR(tenths(5, 3, 1)), constant=c)
    assert same_numbers(
        [process.partial_correlation(7, 5)], [43867377071 / sqrt(17598805784558983570291)]
    )
    ratio = 3376223702558805 * sqrt(38392318564217) / 13086973290742802825216
    ratio -= Rational(58277673273951481, 45244662179446784)
    assert same_numbers([toeplitz_ratio(process, 7, 2)], [ratio])


def test_example_12():
    top = 4 * p3 * p1 * p2 + p2 * p3**2 - p2 + 2 * p2**2 - p1 * p2**2 * p3 - p2**3 + p1**3 * p3
    top += 2 * p1**2 * p3**2 + p1**2 * p2 + p3**3 * p1 - p3 * p1
    bottom = p1**2 * p3**2 + 2 * p3**3 * p1 - 2 * p3 * p1 + p3**4 - 2 * p3**2 + 2 * p2 * p3**2
    bottom += 1 - 2 * p2 + p2**2 - p2**2 * p3**2 - p1**2
    found = ts.pacf(arma(3, 0), 2)[2]
    assert sympy.cancel(found + top / bottom) == 0
    assert found == (p2 + p1 * p3) / (1 - p3**2)


def test_example_13():
    ax = ts.plot.acf(ts.ARMA(tenths(5, 3, 1), tenths(9, 5, 3)), 12)
    expected = ts.acf(ts.ARMA([0.5, 0.3, 0.1], [0.9, 0.5, 0.3]), 12)
    np.testing.assert_allclose(ax.lines[-1].get_ydata(), expected, rtol=1e-12)


def test_example_14():
    ahead = ts.forecast([4, -1, -5], ts.AR(tenths(5, 1, -3), 16), 5)
    assert list(ahead.mean) == [Rational(x) for x in ("-3.8", "-2.1", "0.07", "0.965", "1.1195")]
    assert list(ahead.mse) == [Rational(x) for x in ("16", "20", "21.96", "22.05", "22.4221")]
    ends = [end[4] for end in ahead.interval(Rational(95, 100))]
    assert not any(end.has(sympy.Float) for end in ends)
    for found in (ends, [end[4] for end in ahead.interval(0.95)]):
        assert [float(end) for end in found] == pytest.approx([-8.16131752, 10.4003175], rel=1e-8)


def test_example_15():
    exact = ts.simulate(ts.ARMA(tenths(5, 3, 1), tenths(9, 5, 3)), 75, rng=1)
    floats = ts.simulate(ts.ARMA([0.5, 0.3, 0.1], [0.9, 0.5, 0.3]), 75, rng=1)
    np.testing.assert_allclose(exact, floats, rtol=1e-12)


def test_example_16():
    found, u = report(ts.MA(tenths(2, -14, 22)), rng=0), cbrt(8171 + 33 * sqrt(61305))
    plus, minus, shift = u / 33 + 16 / (33 * u), u / 33 - 16 / (33 * u), Rational(7, 33)
    pair = [shift + plus / 2 + sign * I * sqrt(3) / 2 * minus for sign in (1, -1)]
    assert same_numbers(found.roots.ma, [shift - plus, *pair])
    assert found.roots.ma_sides == ("inside",) * 3
    assert found.invertible == ts.MA([Rational(k, 11) for k in (-7, 1, 5)], Rational(121, 25))
    w = found.omega
    one_sided = (196 - 158 * cos(w) - 48 * cos(2 * w) + 110 * cos(3 * w)) / (25 * pi)
    assert sympy.expand(2 * found.spectrum - one_sided) == 0

from fractions import Fraction

import numpy as np
import pytest
import sympy

import tslab as ts


def panels(explorer):
    return explorer._canvas.figure.axes


def test_the_panels_follow_the_sliders_and_the_shocks_stay():
    explorer = ts.explore_model(ts.AR([Fraction(1, 2)]), n=50, lags=3, rng=np.random.default_rng(1))
    shocks = []
    for phi in (0.5, -0.8):
        explorer.set(ar1=phi)
        path, roots, acf, pacf = (ax.lines[-1].get_xydata().T for ax in panels(explorer))
        shocks.append(path[1, 1:] - phi * path[1, :-1])
        np.testing.assert_allclose(roots, [[phi], [0]])
        np.testing.assert_allclose(acf[1], phi ** np.arange(1, 4))
        np.testing.assert_allclose(pacf[1], [phi, 0, 0], atol=1e-12)
        assert explorer.caption == str(ts.AR([phi]))
    np.testing.assert_allclose(*shocks)


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (ts.ARMA([1.0, -0.5], [0.4]), ["ar1", "ar2", "ma1"]),
        (ts.SARIMA(ma=[-0.4], sma=[-0.6], d=1, D=1, period=12), ["ma1", "sma1"]),
        (ts.AR([0.5 * np.eye(2)]), ["ar1[0,0]", "ar1[0,1]", "ar1[1,0]", "ar1[1,1]"]),
        (ts.ARIMA(d=1), ["sigma2"]),
    ],
)
def test_each_coefficient_has_a_slider_that_works_to_its_ends(model, names):
    explorer = ts.explore_model(model)
    assert list(explorer.sliders) == names
    frames = {explorer.png}
    for value in explorer._controls[names[-1]].extremes:
        explorer.set(**{names[-1]: value})
        assert not explorer._refused
        frames.add(explorer.png)
    assert len(frames) == 3


def test_crossing_the_circle_gives_a_sentence_and_no_stale_acf():
    explorer = ts.explore_model(ts.ARMA([0.7], [0.4]))
    explorer.set(ar1=1.0, ma1=-1.1)
    assert "not stationary" in explorer.caption
    assert "not invertible" in explorer.caption
    assert [len(ax.lines) for ax in panels(explorer)[2:]] == [1, 1]  # the zero line


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ([0.5], "must be a model"),
        (ts.AR([sympy.Symbol("a")]), "depends on a"),
        (ts.MA([0.1] * 41), "limit of 40"),
    ],
)
def test_what_cannot_be_explored_is_refused(model, message):
    with pytest.raises(ts.ModelError, match=message):
        ts.explore_model(model)


def test_a_family_without_panels_of_its_own_gets_a_slider_for_each_number():
    explorer = ts.explore_model(ts.Threshold(0, [2, -1], [[0.5], [0.4]]))
    names = "thresholds1 intercepts1 intercepts2 ar1[0] ar2[0] sigma2_1 sigma2_2"
    assert list(explorer.sliders) == names.split()
    first = explorer.png
    explorer.set(**{"ar2[0]": 0.7})
    assert "-1 + 0.7X[t-1]" in explorer.caption and explorer.png != first
    explorer.reset()
    assert explorer.png == first

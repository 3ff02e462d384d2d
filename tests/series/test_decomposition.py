"""The classical decomposition and STL, against R and against series with known parts."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

import tslab as ts
from tests.spectral.reference import R
from tslab._kernels import loess

AIR = ts.datasets.load("airline")
DEATHS = ts.datasets.load("lung_deaths")
LH = ts.datasets.load("lh")
SPOILT = np.log(AIR.iloc[:83])
SPOILT.iloc[[19, 60]] = 6.5, 4


def robust(x, period=None):
    return ts.stl(x, period, robust=True)


METHODS = [ts.decompose, ts.stl, robust]


@pytest.mark.parametrize(
    ("name", "x", "options"),
    [
        ("additive", DEATHS["total"], {}),
        ("multiplicative", AIR.iloc[:53], {"kind": "multiplicative"}),
        ("odd_period", LH, {"period": 5}),
    ],
)
def test_against_decompose(name, x, options):
    ours, theirs = ts.decompose(x, **options), R["decompose"][name]
    assert_allclose(ours.seasonal, np.resize(theirs["figure"], len(x)), rtol=1e-9)
    assert_allclose(ours.trend, np.array(theirs["trend"], float), rtol=1e-9)
    assert_allclose(ours.remainder, np.array(theirs["remainder"], float), rtol=1e-9)
    assert ours.trend.index.equals(x.index)


@pytest.mark.parametrize(
    ("name", "x", "options"),
    [
        ("airline", np.log(AIR), {}),
        ("periodic", np.log(AIR.iloc[:83]), {"seasonal": "periodic"}),
        ("robust", SPOILT, {"robust": True}),
        (
            "quarterly",
            np.log(ts.datasets.load("johnson_johnson")),
            {"seasonal": 13, "seasonal_degree": 1, "trend": 31, "low_pass": 7},
        ),
        ("flat", DEATHS["total"], {"seasonal": 35, "trend_degree": 0}),
        ("odd_period", LH, {"period": 5, "seasonal": 3}),
    ],
)
def test_against_stl(name, x, options):
    ours, theirs = ts.stl(x, **options), R["stl"][name]
    assert_allclose(ours.trend, theirs["trend"], rtol=1e-9)
    assert_allclose(ours.seasonal, theirs["seasonal"], rtol=1e-9, atol=1e-10)
    assert_allclose(ours.weights, theirs["weights"] or 1, atol=1e-8)
    assert_allclose(ours.trend + ours.seasonal + ours.remainder, x)
    assert_allclose(ours.adjusted, x - ours.seasonal)


odd = st.integers(1, 20).map(lambda k: 2 * k + 1)


@given(
    st.integers(2, 7),
    st.integers(0, 40),
    st.tuples(odd, odd, odd),
    st.tuples(*[st.integers(0, 1)] * 3),
    st.floats(0, 1),
)
def test_the_kernel_is_the_textbook_loop(period, extra, windows, degrees, dropped):
    rng, n = np.random.default_rng(extra), 2 * period + extra
    x, trend = rng.normal(size=(2, n))
    arguments = (x, trend, rng.random(n) * (rng.random(n) > dropped), period, windows, degrees)
    assert_allclose(loess.stl_pass(*arguments), ts.textbook.stl_pass(*arguments), atol=1e-9)


@given(st.integers(2, 13), st.integers(0, 30), st.floats(-3, 3))
def test_a_line_and_a_fixed_season_are_recovered(period, extra, slope):
    n, figure = 2 * period + extra, np.random.default_rng(period).normal(size=period)
    line, season = 4 + slope * np.arange(n), np.resize(figure - figure.mean(), n)
    parts = ts.decompose(line + season, period)
    assert_allclose(parts.seasonal, season, atol=1e-10)
    assert_allclose(parts.trend[period:-period], line[period:-period], atol=1e-10)
    assert_allclose(ts.stl(line + season, period, seasonal_degree=1).trend, line, atol=1e-9)


def test_a_long_series_keeps_its_slope_at_the_ends():
    t = np.arange(20_000.0)
    assert_allclose(ts.stl(t + (-1) ** t, 4, seasonal_degree=1).trend, t, atol=1e-7)


def test_robust_stl_leaves_an_outlier_in_the_remainder():
    clean = ts.stl(np.log(AIR.iloc[:83])).seasonal
    assert (robust(SPOILT).seasonal - clean).iloc[[19, 60]].abs().max() < 0.05
    assert (ts.stl(SPOILT).seasonal - clean).iloc[[19, 60]].abs().min() > 0.2
    assert (robust(SPOILT).weights.iloc[[19, 60]] == 0).all()


def test_robust_stl_of_an_even_length_uses_the_true_median():
    # R's weights are not quite from the median then, so these values are statsmodels'. They are
    # STL(x, seasonal_deg=0, trend_jump=3, low_pass_jump=2, robust=True).fit(1, 15).trend[::36].
    expected = [4.7955186847, 5.2036699787, 5.5587892151, 5.9249532357]
    assert_allclose(robust(np.log(AIR)).trend.iloc[::36], expected, rtol=1e-9)


def test_robust_stl_of_a_perfect_fit():
    parts = robust([1, 5, 3] * 8, 3)
    assert_allclose(parts.trend, 3)
    assert (parts.weights == 1).all() and "e-" not in repr(parts)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e9)])
def test_scale_and_level(method, scale, shift):
    assert_allclose(method(scale * AIR + shift).seasonal / scale, method(AIR).seasonal, atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_columns_arrays_and_pickles(method):
    parts = pickle.loads(pickle.dumps(method(DEATHS)))
    pd.testing.assert_series_equal(parts.trend["male"], method(DEATHS["male"]).trend)
    pd.testing.assert_frame_equal(parts.to_frame()["seasonal"], parts.seasonal, check_names=False)
    assert parts.plot().shape == (3, 3)
    plain = method(np.asfortranarray(DEATHS.to_numpy(np.int32))[:, 1], 12)
    assert isinstance(plain.trend, np.ndarray)
    assert_allclose(plain.remainder, parts.remainder.iloc[:, 1])
    assert list(plain.to_frame()) == ["observed", "trend", "seasonal", "remainder"]


@pytest.mark.parametrize("method", METHODS)
def test_two_seasons_are_enough_and_fewer_are_not(method):
    assert np.isfinite(method(AIR.iloc[:24]).seasonal).all()
    with pytest.raises(ts.DataError, match=r"two full seasons.* 24 points .* has 23"):
        method(AIR.iloc[:23])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.stl(AIR.where(AIR != 112)), r"missing value .* \(1949-01"),
        (lambda: ts.decompose(AIR.where(AIR != 148)), "missing value"),
        (lambda: ts.stl(AIR.to_numpy()), "needs a period"),
        (lambda: ts.stl(AIR.iloc[::-1]), "reversed"),
        (lambda: ts.stl(AIR, 1), "period must be at least 2"),
        (lambda: ts.stl(0 * AIR), "constant"),
        (lambda: ts.stl(AIR, seasonal=8), "seasonal must be odd"),
        (lambda: ts.stl(AIR, seasonal=1), "at least 3"),
        (lambda: ts.stl(AIR, seasonal=999), "longer than the series. Use seasonal='periodic'"),
        (lambda: ts.stl(AIR, trend=145), "longer than the series"),
        (lambda: ts.stl(AIR, seasonal="period"), "Did you mean 'periodic'"),
        (lambda: ts.stl(AIR, seasonal="periodic", seasonal_degree=1), "cannot drift"),
        (lambda: ts.stl(AIR, trend_degree=2), "trend_degree"),
        (lambda: ts.stl(AIR, robust="yes"), "robust"),
        (lambda: ts.decompose(AIR, kind="mult"), "kind"),
        (lambda: ts.decompose(AIR - 112, kind="multiplicative"), "positive values"),
        (lambda: ts.spencer_filter(AIR.iloc[:14]), "at least 15"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.TslabError, match=words):
        call()

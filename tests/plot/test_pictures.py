"""What is drawn is the right numbers, in the right places."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from matplotlib import pyplot

import tslab as ts
from tslab import drawing

Z95 = 1.959963984540054
NOISE = np.random.default_rng(0).normal(size=103)
PAIR = pd.DataFrame({"late": NOISE[:-3], "early": NOISE[3:]})  # late is early, three steps on
VAR = ts.AR([[[0.0, 0.8], [0.0, 0.0]]])


def dots(ax):
    """The (x, y) of the heads of the stems, or of other points that are not joined."""
    return next(line for line in ax.lines if line.get_linestyle() == "None").get_xydata().T


def half_widths(ax):
    outline = ax.patches[0].get_xy()
    return outline[: len(outline) // 2 : 2, 1]


def legend(ax):
    return [text.get_text().lstrip("\u200b") for text in ax.get_legend().get_texts()]


def test_a_sample_acf_with_its_band_and_the_true_one():
    ax = ts.plot.acf([1, 2, 3, 4], 2, model=ts.AR([0.5]))
    np.testing.assert_allclose(dots(ax), [[0, 1, 2], [1, 0.25, -0.3]])
    np.testing.assert_allclose(half_widths(ax), Z95 / 2)
    np.testing.assert_allclose(ax.lines[-1].get_ydata(), [1, 0.5, 0.25])
    assert legend(ax) == ["sample", "model"]


@pytest.mark.parametrize(("q", "sums"), [(None, [1, 1.125, 1.305]), (1, [1, 1.125, 1.125])])
def test_bartletts_band_widens(q, sums):
    ax = ts.plot.acf([1, 2, 3, 4], 3, q=q)
    np.testing.assert_allclose(half_widths(ax)[1:], Z95 * np.sqrt(sums) / 2)


@pytest.mark.parametrize("phi", [0.5, Fraction(1, 2), sympy.Rational(1, 2)])
def test_a_model_has_no_band(phi):
    ax = ts.plot.pacf(ts.AR([phi]), 3)
    np.testing.assert_allclose(dots(ax), [[1, 2, 3], [0.5, 0, 0]], atol=1e-12)
    assert not ax.patches
    np.testing.assert_allclose(dots(ts.plot.roots(ts.AR([phi]))), [[2], [0]])


def test_default_lags_cover_three_seasons():
    assert dots(ts.plot.acf(ts.datasets.load("airline")))[0, -1] == 36
    assert dots(ts.plot.acf(NOISE[:100]))[0, -1] == 20
    assert dots(ts.plot.pacf(NOISE[:5]))[0, -1] == 2


def test_every_cross_correlation_peaks_on_the_same_side():
    for ax in [ts.plot.ccf(PAIR.late, PAIR.early, 6), ts.plot.ccf(PAIR, lags=6)]:
        lags, values = dots(ax)
        assert lags[values.argmax()] == 3
        assert ax.get_title() == "late at t + lag, with early at t"
    grid = ts.plot.acf(PAIR, 6)
    assert grid[0, 1].get_title() == "late after early"
    assert dots(grid[0, 1])[1].argmax() == 3
    expected = [0, 0, 0.8 / np.sqrt(1.64)]
    np.testing.assert_allclose(dots(ts.plot.ccf(VAR, lags=1))[1], expected, atol=1e-12)


def test_the_band_of_a_matrix_pacf_follows_the_units():
    x = np.random.default_rng(1).normal(size=(4000, 2)) @ [[1, 500], [0, 300]]
    for ax in ts.plot.pacf(x, 100).flat:
        assert 0.87 <= np.mean(np.abs(dots(ax)[1]) < half_widths(ax)) < 1


def test_identify_draws_the_series_its_acf_and_its_pacf():
    path, acf, pacf = ts.plot.identify([1, 2, 3, 4], 2)
    assert list(path.lines[0].get_ydata()) == [1, 2, 3, 4]
    np.testing.assert_allclose(dots(acf)[1], [0.25, -0.3])
    np.testing.assert_allclose(dots(pacf)[1], [0.25, (-0.3 - 0.25**2) / (1 - 0.25**2)])
    assert ts.plot.identify(PAIR).shape == (2, 3)


def test_roots_and_their_inverses():
    model = ts.AR([1.0, -0.5])  # 1 − z + z²/2 is zero at 1 ± i
    np.testing.assert_allclose(np.abs(dots(ts.plot.roots(model))), 1)
    np.testing.assert_allclose(np.abs(dots(ts.plot.roots(model, inverse=True))), 0.5)
    assert ts.plot.roots(ts.MA([0.01])).get_xlim()[0] < -100
    assert dots(ts.plot.ar2_triangle(ts.AR([0.3]))).tolist() == [[0.3], [0]]


def test_inverse_roots_say_what_they_are_and_which_side_is_good():
    model = ts.AR([0.5])
    assert ts.plot.roots(model, inverse=True).get_title() == "Inverse roots: inside is good"
    assert "1/root" in ts.plot.roots(model, inverse=True, title="Mine").get_xlabel()
    assert "1/root" not in ts.plot.roots(model).get_xlabel()


def test_lag_scatter_puts_the_past_on_the_x_axis():
    assert dots(ts.plot.lag_scatter([1, 2, 4, 8], 2)).tolist() == [[1, 2], [4, 8]]
    assert len(ts.plot.lag_scatter(NOISE, range(1, 6))[0].figure.axes) == 5


def test_several_series_get_a_panel_each_or_share_one():
    assert [ax.get_ylabel() for ax in ts.plot.series(PAIR)] == ["late", "early"]
    assert legend(ts.plot.series(PAIR, ax=ts.plot.subplots())) == ["late", "early"]
    ax = ts.plot.series({"_a": [1, 2], "b": [3, 4, 5]})
    assert legend(ax) == ["_a", "b"]
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


def test_a_value_between_gaps_still_shows():
    (line,) = ts.plot.series([1, 2, np.nan, 3, np.nan]).lines
    assert list(line.get_markevery()) == [False, False, False, True, False]


@pytest.mark.parametrize(
    ("index", "tick"),
    [
        (pd.period_range("2001", periods=5, freq="Y"), "2003"),
        (pd.date_range("2001-01-01", periods=5, freq="YS"), "2003"),
        (pd.date_range("2001-01-01 09:00", periods=5, freq="h", tz="Asia/Tokyo"), "09:00"),
        (pd.Index([2001, 2002, 2003, 2004, 2005]), "2003"),
        (pd.to_timedelta(range(5), unit="h"), "3"),
        (pd.Index(list("abcde")), "3"),
    ],
)
def test_the_time_axis_reads_as_the_index_does(index, tick):
    x = pd.Series(NOISE[:5], index)
    for ax in [ts.plot.series(x), ts.forecast(x, ts.AR([0.5]), 1).plot()]:
        assert tick in [label.get_text().removesuffix(".0") for label in ax.get_xticklabels()]


def test_the_fan_opens_from_the_last_value_and_shows_what_happened():
    ahead = ts.forecast([1.0, 4.0], ts.AR([0.5]), 1)
    ax = ts.plot.forecast(ahead, actual=[2.5], levels=[0.95])
    assert ax.lines[1].get_xydata().tolist() == [[1, 4], [2, 2]]
    corners = ax.collections[0].get_paths()[0].vertices
    np.testing.assert_allclose(np.unique(corners[corners[:, 0] == 2, 1]), [2 - Z95, 2 + Z95])
    assert dots(ax).tolist() == [[2], [2.5]]
    assert legend(ax) == ["forecast", "95%", "actual"]


def test_an_infinite_band_is_not_dropped():
    one, band = np.ones((2, 1)), (np.zeros((2, 1)), np.array([[2], [np.inf]]))
    ax = drawing.fan([0, 1], one, [2, 3], one, {0.9: band}, labels=["x"])
    assert ax.collections[0].get_paths()[0].vertices.max(axis=0).tolist() == [3, 4]


def test_the_residual_panel_leaves_out_the_missing_start():
    z, acf = np.array([[np.nan], [1.0], [-1.0]]), np.array([[1], [-0.5]])
    panels = drawing.residual_panel(range(3), z, acf, [1], [0.3], labels=["x"])
    np.testing.assert_allclose(half_widths(panels[0, 1]), Z95 / np.sqrt(2))
    np.testing.assert_allclose(dots(panels[1, 0]), [[-0.67449, 0.67449], [-1, 1]], atol=1e-5)
    assert dots(panels[1, 1]).tolist() == [[1], [0.3]]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: ts.plot.series(np.ones((3, 500))), "time must run along the rows"),
        (lambda: ts.plot.series([1, np.inf]), "infinite at position 1"),
        (lambda: ts.plot.series({}), "empty"),
        (lambda: ts.plot.series({"a": [1], "b": ts.datasets.load("airline")}), "dates"),
        (lambda: ts.plot.series(PAIR, label="a"), "label names one"),
        (lambda: ts.plot.acf(np.ones(9)), "constant"),
        (lambda: ts.plot.acf(NOISE, 10**12), "limit"),
        (lambda: ts.plot.acf(NOISE, level=95), "level"),
        (lambda: ts.plot.acf(NOISE, model=VAR), "2 series"),
        (lambda: ts.plot.acf(ts.AR([1.1])), "stationary"),
        (lambda: ts.plot.acf(ts.AR([0.5]), q=1), "no band"),
        (lambda: ts.plot.acf(ts.MA([sympy.Symbol("b")]), 2), "depends on b"),
        (lambda: ts.plot.roots(ts.AR([sympy.Symbol("a")])), "depends on a"),
        (lambda: ts.plot.roots(NOISE), "must be a model"),
        (lambda: ts.plot.ccf(NOISE), "needs x and y"),
        (lambda: ts.plot.identify(ts.AR([0.5])), "needs a series"),
        (lambda: ts.plot.ar2_triangle(ts.AR([0.1] * 3)), "at most two"),
        (lambda: ts.plot.lag_scatter([1, 2], 2), "at least 3 points"),
        (lambda: ts.plot.forecast(NOISE), "must be a Forecast"),
        (lambda: ts.plot.diagnostics(NOISE), "must be a fit"),
        (lambda: ts.plot.subplots(0), "rows"),
    ],
)
def test_bad_input_is_refused_before_a_figure_opens(draw, message):
    with pytest.raises((ts.DataError, ts.ModelError), match=message):
        draw()
    assert pyplot.get_fignums() == []

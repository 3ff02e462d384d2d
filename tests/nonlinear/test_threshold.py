"""Threshold autoregressions, against the textbook's loop and one regression at a time."""

import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import tslab as ts

LYNX = np.log10(ts.datasets.load("lynx"))
X = LYNX.to_numpy()
MODEL = ts.Threshold(0.3, [1, -1], [[0.5], [-0.2, 0.3]], [1, 0.25], delay=2)


def regressions(x, orders, delay, r):
    """Each regime's design, response and least-squares coefficients."""
    t = np.arange(max(*orders, delay), len(x))
    for p, rows in zip(orders, (t[x[t - delay] <= r], t[x[t - delay] > r]), strict=True):
        design = np.column_stack([np.ones(len(rows)), *(x[rows - k] for k in range(1, p + 1))])
        yield design, x[rows], np.linalg.lstsq(design, x[rows])[0]


@given(st.integers(0, 1000), st.integers(1, 4))
def test_simulation_follows_the_textbook_and_residuals_undo_it(seed, delay):
    rng = np.random.default_rng(seed)
    rule = [-0.5, 0.5], rng.normal(size=3), [[0.5], rng.uniform(-0.5, 0.5, 2), []]
    e, start = rng.normal(size=30), rng.normal(size=max(2, delay))
    model = ts.Threshold(*rule, 4, delay=delay)
    x = ts.simulate(model, noise=e, start=start)
    assert_allclose(x, ts.textbook.threshold_filter(*rule, delay, 2 * e, start), atol=1e-12)
    assert_allclose(ts.residuals([*start, *x], model)[len(start) :], 2 * e, atol=1e-12)
    assert ts.loglik([*start, *x], model) == pytest.approx(stats.norm(0, 2).logpdf(2 * e).sum())


def test_a_value_on_the_threshold_is_in_the_low_regime():
    model = ts.Threshold(1, [5, -5], [[], []])
    assert ts.simulate(model, noise=[0], start=[1]) == 5 and ts.residuals([1, 5], model)[1] == 0


def test_a_held_threshold_gives_two_regressions():
    model = ts.fit_threshold(LYNX, 2, delay=2, threshold=3.25).model
    assert_allclose(
        np.c_[model.intercepts, model.ar], [b for *_, b in regressions(X, (2, 2), 2, 3.25)]
    )


@pytest.mark.parametrize(("orders", "delay"), [((2, 2), 2), ((7, 2), 2), ((0, 1), 3)])
def test_the_search_matches_one_regression_at_a_time(orders, delay):
    fit = ts.fit_threshold(LYNX, orders, delay=delay)
    squares = [
        sum(np.sum((y - design @ b) ** 2) for design, y, b in regressions(X, orders, delay, r))
        for r in fit.profile.index
    ]
    assert_allclose(fit.profile, squares, rtol=1e-9)
    r = fit.params["threshold"]
    assert r == fit.profile.idxmin() and np.nansum(fit.residuals**2) == pytest.approx(min(squares))
    for name, (design, y, b) in zip(("low", "high"), regressions(X, orders, delay, r), strict=True):
        z = y - design @ b
        errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * (z @ z) / (len(y) - len(b)))
        assert_allclose(fit.params.filter(like=name), [*b, z.var()], rtol=1e-8)
        assert_allclose(fit.stderr.filter(like=name)[:-1], errors, rtol=1e-8)
    assert 0.15 <= fit.regimes.mean() <= 0.85


def test_a_long_series_gives_back_its_model():
    fit = ts.fit_threshold(ts.simulate(MODEL, 150_000, rng=1), (1, 2))  # several blocks
    assert fit.model.delay == 2
    assert_allclose(fit.params, [0.3, 1, 0.5, 1, -1, -0.2, 0.3, 0.25], atol=0.015)


def test_the_thresholds_interval_covers_it():
    model = ts.Threshold(0.3, [0.3, -0.3], [[0.5], [0.2]])
    ends = [ts.fit_threshold(ts.simulate(model, 300, rng=s)).interval(0.9) for s in range(60)]
    assert np.mean([low["threshold"] <= 0.3 <= high["threshold"] for low, high in ends]) > 0.85
    assert np.median([high["threshold"] - low["threshold"] for low, high in ends]) < 0.8


def test_the_last_value_chooses_no_regime_and_so_cannot_end_the_interval():
    x = ts.simulate(ts.Threshold(0, [3, -3], [[0.2], [0.2]]), 200, rng=0)
    low, high = x[:-1][x[:-1] <= 0].max(), x[:-1][x[:-1] > 0].min()
    x[-1] = (low + high) / 2
    assert [end["threshold"] for end in ts.fit_threshold(x).interval()] == [low, high]


def test_the_second_step_averages_over_the_first():
    model = ts.Threshold(0, [2, -1], [[0.5], [0.9]], [1, 4])
    ahead = ts.forecast([-3.0], model, 2)  # the next value is N(0.5, 1)
    low, density = stats.norm.cdf(-0.5), stats.norm.pdf(0.5)
    wanted = 2 * low + 0.5 * (0.5 * low - density) - (1 - low) + 0.9 * (0.5 * (1 - low) + density)
    assert_allclose(ahead.mean, [0.5, wanted], atol=0.01)
    assert ahead.mse[0] == 1 and ahead.interval(0.9)[1][0] == pytest.approx(2.14485, abs=1e-4)
    paths = ahead.sample(100_000, rng=2)[1]
    assert np.median(paths) == pytest.approx(ahead.median[1], abs=0.03)
    assert paths.var() == pytest.approx(ahead.mse[1], rel=0.03)
    assert ahead.median[1] - ahead.mean[1] > 0.1 and "median" in repr(ahead)


def test_equal_regimes_forecast_as_an_autoregression():
    ours = ts.forecast(X, ts.Threshold(3, [1, 1], [[0.6], [0.6]]), 5).to_frame()
    assert_allclose(ours, ts.forecast(X, ts.AR([0.6], mean=2.5), 5).to_frame(), atol=0.06)


@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e9)])
def test_units_do_not_matter(scale, shift):
    usual, moved = ts.fit_threshold(X, 2), ts.fit_threshold(X * scale + shift, 2)
    assert_allclose(moved.model.ar, usual.model.ar, rtol=1e-5)
    assert_allclose(moved.regimes, usual.regimes)
    assert_allclose((moved.forecast(3).mean - shift) / scale, usual.forecast(3).mean, rtol=1e-4)


def test_a_fit_keeps_dates_updates_and_pickles():
    fit = ts.fit_threshold(LYNX.iloc[:-4], 2)
    longer = pickle.loads(pickle.dumps(fit.update(LYNX.iloc[-4:])))
    assert longer.model == fit.model and longer.profile.equals(fit.profile)
    assert longer.forecast(2).mean.equals(ts.forecast(LYNX, fit.model, 2).mean)
    assert longer.forecast(2).mean.index.tolist() == [1935, 1936]
    assert fit.update(LYNX.iloc[-4:], refit=True).model == ts.fit_threshold(LYNX, 2).model
    assert ts.fit_threshold(LYNX, 2, threshold=3.32).aic == ts.fit_threshold(LYNX, 2).aic - 2
    assert eval(f"ts.{MODEL!r}") == MODEL and fit.diagnose(10).ljung_box.df == 8


def test_every_short_length_fits_or_says_what_it_needs():
    for n in range(10):
        with pytest.raises(ts.DataError, match=f"{n} w"):
            ts.fit_threshold(X[:n], 2)
    assert all(np.isfinite(ts.fit_threshold(X[:n], 2).loglik) for n in range(10, 31))


def test_the_picture_shows_the_regimes_and_the_search():
    fit = ts.fit_threshold(LYNX, 2)
    path, search = ts.plot.regimes(fit)
    assert_allclose(path.lines[-1].get_ydata(), LYNX[fit.regimes == 1])
    assert_allclose(search.lines[-1].get_xydata(), [[fit.profile.idxmin(), fit.profile.min()]])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.Threshold([1, 0], [0] * 3, [[]] * 3), "rising"),
        (lambda: ts.Threshold(0, [1], [[], []]), "intercepts needs"),
        (lambda: ts.Threshold(0, [1, 1], 0.5), "ar needs"),
        (lambda: ts.Threshold(0, [1, 1], [[], []], [1, 0]), "sigma2"),
        (lambda: ts.Threshold(0, [1, 1], [[], []], delay=0), "delay"),
        (lambda: ts.simulate(MODEL, 5, start=[0]), "hold the 2 values"),
        (lambda: ts.simulate(ts.Threshold(0, [0, 0], [9, 9]), 500, rng=1), "explosive"),
        (lambda: ts.acf(MODEL, 3), "not defined"),
        (lambda: ts.forecast([1], MODEL, 3), "at least 2 points"),
        (lambda: ts.fit_threshold(np.ones(50)), "constant"),
        (lambda: ts.fit_threshold([0, 1] * 20), "No threshold"),
        (lambda: ts.fit_threshold(np.arange(40)), "exactly"),
        (lambda: ts.fit_threshold(np.r_[X, np.nan, X]), "position 114"),
        (lambda: ts.fit_threshold(X, threshold=9), "0 points in the high"),
        (lambda: ts.fit_threshold(X, trim=0.5), "trim"),
        (lambda: ts.fit_threshold(X, (1, 2, 3)), "p must be"),
        (lambda: ts.fit_threshold(X, 10**12), "limit"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.TslabError, match=words):
        call()

"""fit_structural. The values of statsmodels come from make_reference.py."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import tslab as ts
from tslab.statespace.structural.likelihood import StructuralLikelihood

AIR, NILE = ts.datasets.load("airline"), ts.datasets.load("nile")
GAPPY = AIR.astype(float).mask(np.isin(np.arange(144), [20, 50, 51, 52, 143]))


@pytest.mark.parametrize(
    ("x", "options", "variances", "loglik", "level"),
    [
        (AIR, {}, [6.994495e-4, 0, 6.412914e-5, 1.295106e-4], 234.336416, [5.4602812, 0.01345956]),
        (
            GAPPY,
            {},
            [5.785848e-4, 0, 7.761502e-5, 1.320645e-4],
            228.343666,
            [5.3788114, 0.02603389],
        ),
        (
            AIR,
            {"seasonal": "trigonometric", "harmonics": 4},
            [1.979994e-4, 0, 3.750817e-6, 8.360255e-4],
            220.885602,
            [5.4106998, 0.01463168],
        ),
    ],
)
def test_against_statsmodels(x, options, variances, loglik, level):
    fit = ts.fit_structural(x, "linear", 12, boxcox=0, **options)
    np.testing.assert_allclose(fit.params, variances, rtol=1e-4)
    assert fit.loglik == pytest.approx(loglik, abs=1e-6)
    np.testing.assert_allclose(fit.components["level"].to_frame().iloc[51, :2], level, rtol=1e-4)


@pytest.mark.parametrize("trend", ["level", "linear"])
@pytest.mark.parametrize(
    ("period", "seasonal"),
    [(12, "dummy"), (12, "trigonometric"), (5, "trigonometric"), (2, "dummy")],
)
def test_the_search_by_differences_has_the_likelihood_of_the_filter(trend, period, seasonal):
    fit = ts.fit_structural(np.log(AIR), trend, period, seasonal=seasonal)
    assert fit.loglik == pytest.approx(ts.loglik(np.log(AIR), fit.model), abs=1e-8)
    assert fit.nobs == fit.residuals.notna().sum()


def test_a_zero_variance_is_reported():
    fit = ts.fit_structural(AIR, "linear", seasonal="dummy", boxcox=0)
    assert fit.params["var_slope"] == 0 and fit.converged
    assert fit.stderr.isna().to_list() == [False, True, False, False]
    assert "var_slope is estimated at zero" in fit.notes[0] and fit.notes[0] in repr(fit)


def test_standard_errors_and_the_constant_level_have_closed_forms():
    fit = ts.fit_structural(NILE, fixed={"var_level": 0})
    variance = NILE.var()
    assert fit.params["var_irregular"] == pytest.approx(variance)
    assert fit.stderr["var_irregular"] == pytest.approx(variance * (2 / 99) ** 0.5, rel=1e-4)
    level = fit.components["level"]
    np.testing.assert_allclose(level.mean, NILE.mean())
    np.testing.assert_allclose(level.stderr, (variance / 100) ** 0.5)


def test_the_local_level_is_an_integrated_moving_average():
    fit, arima = ts.fit_structural(NILE), ts.fit_arima(NILE, (0, 1, 1))
    assert fit.loglik == pytest.approx(arima.loglik, abs=1e-7)
    pd.testing.assert_frame_equal(
        fit.forecast(5).to_frame(), arima.forecast(5).to_frame(), rtol=1e-4
    )
    assert fit.diagnose(10).ljung_box.df == 9 == arima.diagnose(10).ljung_box.df


def test_the_smooth_trend_is_hodrick_and_prescotts():
    y = np.log(AIR.to_numpy(float))
    bends = np.diff(np.eye(144), 2, axis=0)
    expected = np.linalg.solve(np.eye(144) + 1600 * bends.T @ bends, y)
    found = ts.kalman_smoother(y, ts.local_linear_trend(0, 1, 1600)).smoothed[:, 0]
    np.testing.assert_allclose(found, expected, rtol=1e-10)


def test_components_sum_to_the_series_and_keep_its_dates():
    fit = ts.fit_structural(GAPPY, "linear", 12, boxcox=0)
    parts = fit.components.mean
    assert list(parts) == ["level", "slope", "seasonal", "irregular"]
    total = np.exp(parts.drop(columns="slope").sum(axis=1))
    pd.testing.assert_series_equal(total[GAPPY.notna()], GAPPY.dropna(), check_names=False)
    lower, upper = fit.interpolate().interval()
    gaps = GAPPY.isna()
    np.testing.assert_allclose(np.sqrt(lower * upper)[gaps], total[gaps])
    assert (lower < upper)[gaps].all() and (lower == AIR)[~gaps].all()
    assert fit.forecast(1).mean.index[0] == pd.Timestamp("1961-01-01")
    assert [ax.get_ylabel() for ax in fit.plot()] == list(parts)


def test_the_cycle_agrees_with_a_general_search():
    lynx = np.log10(ts.datasets.load("lynx"))
    fit = ts.fit_structural(lynx, cycle=True)

    def build(**values):
        return ts.basic_structural(var_slope=None, var_seasonal=None, var_irregular=0, **values)

    start = {"var_level": 0.02, "var_cycle": 0.02, "cycle_period": 10, "cycle_damping": 0.9}
    other = ts.fit_custom(lynx, build, start)
    np.testing.assert_allclose(fit.params[list(start)], other.params, rtol=1e-3)
    np.testing.assert_allclose(fit.stderr[list(start)], other.stderr, rtol=1e-2)
    assert 9.5 < fit.params["cycle_period"] < 10


def test_a_held_variance_leaves_the_best_other_one():
    fit = ts.fit_structural(NILE, fixed={"var_level": 100})
    best = optimize.minimize_scalar(
        lambda R: -ts.loglik(NILE, ts.local_level(100, R)), bounds=(1e3, 1e5)
    )
    assert fit.params.to_list() == pytest.approx([100, best.x], rel=1e-5)
    assert fit.aic == pytest.approx(2 * best.fun + 2)


def test_a_fixed_regressor_with_a_constant_level_is_least_squares():
    dam = pd.Series(NILE.index >= 1899, NILE.index, name="dam")
    fit = ts.fit_structural(NILE, exog=dam)
    assert fit.params["var_level"] == 0
    assert fit.params["dam"] == pytest.approx(NILE[dam].mean() - NILE[~dam].mean())
    spread = (fit.params["var_irregular"] * (1 / 28 + 1 / 72)) ** 0.5
    assert fit.stderr["dam"] == pytest.approx(spread, rel=1e-4)
    assert fit.forecast(1, exog=[1]).mean.iloc[0] == pytest.approx(NILE[dam].mean())


def test_time_varying_coefficients():
    rng = np.random.default_rng(4)
    exog = pd.DataFrame(rng.normal(size=(303, 2)) * [1e3, 1], columns=["price", "rain"])
    design = np.column_stack([np.ones(303), exog.price])
    y, states = ts.simulate_states(ts.time_varying_regression(design, [0.1, 1e-7], 1), 303, rng=5)
    x = y + 2 * exog.rain
    fit = ts.fit_structural(x[:300], exog=exog[:300], varying=["price"])
    assert (abs(fit.params - [0.1, 1e-7, 1, 2]) < 2.5 * fit.stderr).all()
    lower, upper = fit.components["price"].interval()
    assert 0.88 < ((lower < states[:300, 1]) & (states[:300, 1] < upper)).mean() < 1
    known = ts.time_varying_regression(design, fit.params[:2], fit.params["var_irregular"])
    rain = fit.params["rain"] * exog.rain
    ahead = fit.forecast(3, exog=exog[300:])
    np.testing.assert_allclose(
        ahead.mean, ts.forecast((x - rain)[:300], known, 3).mean + rain[300:]
    )
    longer = pickle.loads(pickle.dumps(fit)).update(x[300:], exog=exog[300:])
    assert longer.loglik == pytest.approx(ts.loglik(x - rain, known))
    assert longer.residuals[300] == pytest.approx(x[300] - ahead.mean[300])


def test_a_long_period_with_few_harmonics():
    # The first observations are then collinear to about twenty digits.
    t = np.arange(900)
    y = ts.simulate(ts.local_level(0.01, 1), 900, rng=6) + 5 * np.sin(2 * np.pi * t / 365.25)
    options = {"seasonal": "trigonometric", "harmonics": 5}
    fit = ts.fit_structural(y, "level", 365.25, **options)
    for change in ([1.05, 1, 1], [0.95, 1, 1], [1, 1, 1.02], [1, 1, 0.98]):
        level, seasonal, irregular = fit.params * change
        model = ts.basic_structural(level, None, seasonal, irregular, 365.25, **options)
        assert ts.loglik(y, model) < fit.loglik
    spread = fit.components["level"].stderr
    np.testing.assert_allclose(spread, spread[::-1], rtol=1e-5)  # the model is reversible


@pytest.mark.parametrize("x", [np.log(AIR), np.log(GAPPY)])
@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1e3, 1e9)])
def test_units_do_not_matter(x, scale, shift):
    fit, moved = (ts.fit_structural(y, "linear", 12) for y in (x, scale * x + shift))
    np.testing.assert_allclose(moved.params / scale**2, fit.params, rtol=1e-4)
    np.testing.assert_allclose(moved.stderr / scale**2, fit.stderr, rtol=1e-3)
    np.testing.assert_allclose((moved.forecast(3).mean - shift) / scale, fit.forecast(3).mean, 1e-6)
    np.testing.assert_allclose(moved.components.stderr / scale, fit.components.stderr, rtol=1e-4)


def test_gaps_at_the_ends_change_nothing():
    padded = np.r_[np.full(30, np.nan), NILE, np.nan]
    fit, plain = ts.fit_structural(padded), ts.fit_structural(NILE)
    np.testing.assert_allclose(fit.params, plain.params, rtol=1e-5)
    assert fit.forecast(1).mse[0] == pytest.approx(plain.forecast(2).mse.iloc[1], rel=1e-5)


def test_every_short_length():
    for n in range(1, 31):
        if n < 18:
            with pytest.raises(ts.DataError, match=f"at least 18 points, but {n} w"):
                ts.fit_structural(AIR[:n], "linear", 12)
        elif n % 3 == 0:
            assert np.isfinite(ts.fit_structural(AIR[:n], "linear", 12).forecast(2).mse).all()


def test_running_out_of_iterations_warns_once():
    with pytest.warns(ts.TslabWarning, match="stopped") as caught:
        assert not ts.fit_structural(NILE, max_iter=1).converged
    assert len(caught) == 1


def test_update_and_pickle():
    first = ts.fit_structural(NILE[:90])
    assert first.update(NILE[90:]).loglik == pytest.approx(ts.loglik(NILE, first.model))
    fit = first.update(NILE[90:], refit=True)
    assert fit.loglik == pytest.approx(-632.54563, abs=1e-5)
    seasonal = ts.fit_structural(AIR, "linear", 12)
    stored = pickle.dumps(seasonal)
    assert len(stored) < 20_000
    assert pickle.loads(stored).forecast(2).mean.equals(seasonal.forecast(2).mean)


def test_a_season_that_is_never_observed():
    fit = ts.fit_structural(np.log(AIR).mask(AIR.index.month == 3), "linear", 12)
    assert "never observed" in fit.notes[-1]
    assert np.isinf(fit.interpolate().stderr[AIR.index.month == 3]).all()
    assert np.isfinite(fit.forecast(2).mse).all()
    assert fit.forecast(4).mean.isna().tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.ones(30), {}, "constant"),
        (1e5 + 0.1 * np.arange(30), {"trend": "linear"}, "no noise"),
        (np.tile([1.0, 3, 2], 9), {"period": 3}, "no noise"),
        (np.r_[NILE, np.inf], {}, "infinite at position 100"),
        (np.eye(30, 2), {}, "single series"),
        (NILE, {"trend": "liner"}, "Did you mean 'linear'"),
        (NILE, {"seasonal": "dummy"}, "needs a period"),
        (NILE, {"period": 4.5}, "period must be a whole number"),
        (NILE, {"period": 4, "harmonics": 1}, "harmonics belongs"),
        (NILE, {"period": 4, "seasonal": "trigonometric", "harmonics": 3}, "harmonics is 3"),
        (NILE, {"period": 10**12}, "limit"),
        (NILE, {"fixed": {"var_slope": 0}}, "A name in fixed"),
        (NILE, {"fixed": {"var_level": -1}}, "var_level in fixed"),
        (NILE, {"fixed": {"var_level": 0, "var_irregular": 0}}, "no noise"),
        (NILE, {"start": {"var_level": 0, "var_irregular": 0}}, "without any noise"),
        (NILE, {"exog": np.ones(100)}, "collinear"),
        (NILE, {"exog": np.arange(100.0), "trend": "linear"}, "collinear"),
        (NILE, {"exog": np.ones(100), "varying": True}, "collinear"),
        (NILE, {"exog": np.arange(99.0)}, "exog has 99 rows"),
        (NILE, {"exog": NILE.rename("level")}, "already the name"),
        (NILE, {"varying": True}, "exog was not given"),
        (NILE - NILE.min(), {"boxcox": 0}, "boxcox needs positive"),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises((ts.DataError, ts.ModelError), match=message):
        ts.fit_structural(x, **options)


@pytest.mark.parametrize(
    ("seasonal", "gaps"),
    [
        ("dummy", [3, 27, 100, 101]),
        ("dummy", [0, 1, 2, 238, 239]),
        ("dummy", slice(5, None, 24)),  # a season that is never observed
        ("trigonometric", [3, 27, 100, 101]),
    ],
)
def test_a_few_gaps_as_regressors_give_the_fit_of_the_filter(seasonal, gaps, monkeypatch):
    x = ts.simulate(ts.basic_structural(0.1, 1e-4, 0.05, 1, 24, seasonal=seasonal), 240, rng=1)
    x[gaps] = np.nan
    options = {"seasonal": seasonal, "exog": np.cos(np.arange(240.0)), "start": {"var_level": 0.1}}
    with monkeypatch.context() as patch:
        patch.delattr(StructuralLikelihood, "_filter")
        fit = ts.fit_structural(x, "linear", 24, **options)
        errors = fit.stderr
    monkeypatch.setattr("tslab.statespace.structural.likelihood.is_faster", lambda *_: False)
    filtered = ts.fit_structural(x, "linear", 24, **options)
    assert (fit.loglik, fit.nobs) == (pytest.approx(filtered.loglik, abs=1e-6), filtered.nobs)
    np.testing.assert_allclose(fit.params, filtered.params, rtol=1e-3)
    np.testing.assert_allclose(errors, filtered.stderr, rtol=1e-3)


@pytest.mark.parametrize("var_level", [0, 1])
def test_a_long_series_keeps_a_tiny_slope_variance(var_level):
    truth = ts.basic_structural(var_level, 1e-11, 0.1, 1, 2)
    x = ts.simulate(truth, 5000, rng=1)
    fit = ts.fit_structural(x, "linear", 2, start={"var_level": 1}, fixed={"var_seasonal": 0.1})
    assert fit.loglik == pytest.approx(ts.loglik(x, fit.model), abs=1e-7)
    assert fit.loglik > ts.loglik(x, truth)


def test_rounding_error_at_a_zero_variance_does_not_stop_the_search():
    for seed in (2, 105, 238, 318):
        x = ts.simulate(ts.basic_structural(0.001, 0.2, 0.005, 0.01, 4), 60, rng=seed)
        assert ts.fit_structural(x, "linear", 4).converged


def test_a_likelihood_that_rounding_has_shifted_says_so():
    x = ts.simulate(ts.local_level(0.01, 1), 400, rng=0)
    for harmonics, shifted in [(2, False), (4, True)]:
        fit = ts.fit_structural(x, period=365, seasonal="trigonometric", harmonics=harmonics)
        assert any("off by a constant" in note for note in fit.notes) == shifted

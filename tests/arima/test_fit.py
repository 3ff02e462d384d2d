"""Fits to awkward series, and what a fit can do afterwards."""

import pickle
import re
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tslab as ts

AIR, LH, PINKHAM = (ts.datasets.load(name) for name in ("airline", "lh", "pinkham"))
AIRLINE = (0, 1, 1), (0, 1, 1, 12)
NOISE = np.random.default_rng(0).normal(size=200)


@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e9)])
@pytest.mark.parametrize("method", ["exact", "conditional"])
def test_units_change_nothing_but_the_units(scale, shift, method):
    base, fit = (ts.fit_arima(x, (1, 0, 1), method=method) for x in (LH, LH * scale + shift))
    units = [1, 1, scale, scale**2]
    assert_allclose((fit.params - [0, 0, shift, 0]) / units, base.params, rtol=1e-5)
    assert_allclose(fit.stderr / units, base.stderr, rtol=1e-3)
    assert_allclose((fit.forecast(3).mean - shift) / scale, base.forecast(3).mean, rtol=1e-6)
    assert fit.loglik + fit.nobs * np.log(scale) == pytest.approx(base.loglik, abs=1e-4)
    best = ts.hannan_rissanen(LH * scale + shift, 6, 2, 2)[0]
    assert_allclose(best.ar, ts.hannan_rissanen(LH, 6, 2, 2)[0].ar, rtol=1e-5)


def test_a_regressor_may_have_a_large_offset():
    t = np.arange(48)
    base, fit = (ts.fit_arima(LH, (1, 0, 0), exog=u) for u in (t, t + 1.7e9))
    assert_allclose(fit.params[["ar1", "x1"]], base.params[["ar1", "x1"]], rtol=1e-5)
    assert_allclose(fit.stderr[["ar1", "x1"]], base.stderr[["ar1", "x1"]], rtol=1e-3)


def test_each_series_of_a_vector_may_have_its_own_units():
    units = np.array([1e-8, 1e8])
    for estimate in (
        lambda x: ts.fit_arima(x, (1, 0, 1)).model,
        lambda x: ts.burg(x, 2)[-1],
        lambda x: ts.yule_walker(x, 2),
        lambda x: ts.long_ar(x, 3, 1, 1),
    ):
        base, scaled = estimate(PINKHAM), estimate(PINKHAM * units)
        assert scaled.is_stationary
        assert_allclose(scaled.ar / np.divide.outer(units, units), base.ar, atol=1e-4)
        assert_allclose(scaled.ar_roots, base.ar_roots, rtol=1e-3)
        ahead = ts.forecast(PINKHAM * units, scaled, 3).mean / units
        assert_allclose(ahead, ts.forecast(PINKHAM, base, 3).mean, rtol=1e-4)


@pytest.mark.parametrize(("orders", "needed"), [([(0, 0, 4)], 8), (AIRLINE, 26)])
def test_every_short_length_fits_or_says_how_many_are_needed(orders, needed):
    for n in range(31):
        x = AIR.to_numpy()[:n]
        if n < needed:
            with pytest.raises(ts.DataError, match=rf"at least ({needed}|1) point.* {n} w"):
                ts.fit_arima(x, *orders)
        else:
            fit = ts.fit_arima(x, *orders)
            assert np.isfinite([*fit.params, fit.loglik, *fit.forecast(3).mse]).all()
            assert fit.model.title in repr(fit) and "Ljung-Box" in repr(fit.diagnose())


@pytest.mark.parametrize(
    ("x", "order", "exog", "cause"),
    [
        (np.full(40, 0.1), (1, 0, 0), None, "x is constant"),
        (0.1 * np.arange(40) + 3, (1, 1, 0), None, "after differencing is constant"),
        (np.column_stack([NOISE, 2 * NOISE + 1]), (1, 0, 0), None, "column 1 duplicates"),
        (NOISE, (1, 0, 0), np.ones(200), "collinear: 'x1'"),
        (NOISE, (1, 0, 0), np.outer(np.arange(200), [1, 3]), "collinear: 'x2'"),
        (NOISE, (0, 2, 1), 0.1 * np.arange(200), "collinear after differencing"),
        (NOISE, (1, 0, 0), 2 * NOISE + 1, "explains x exactly"),
        (NOISE, (1, 0, 0), NOISE[:50], "exog has 50 rows, but x has 200"),
        (NOISE, (1, 0, 0), pd.DataFrame({"ar1": NOISE[::-1]}), "named 'ar1'"),
    ],
)
def test_degenerate_data_is_refused_by_its_cause(x, order, exog, cause):
    with pytest.raises(ts.DataError, match=cause):
        ts.fit_arima(x, order, exog=exog)


def test_a_duplicated_column_is_named_by_every_vector_estimator():
    x = PINKHAM.assign(copy=PINKHAM["sales"])
    for call in (ts.pacf, ts.yule_walker, ts.burg, ts.innovations, ts.ljung_box):
        with pytest.raises(ts.DataError, match="column 'copy' duplicates"):
            call(x, 2)


def test_roots_near_the_circle_give_finite_fits_and_a_note():
    model = ts.AR([2 * np.cos(0.3) / 1.03, -1 / 1.03**2])
    for n in range(100, 131):
        fit = ts.fit_arima(ts.simulate(model, n, rng=n), (2, 0, 0))
        assert np.isfinite([*fit.stderr, *fit.forecast(20).mean]).all()
        near = abs(fit.model.ar_roots[0]) < 1.05
        assert near == ("near the unit circle" in " ".join(fit.notes))
    walk = ts.fit_arima(NOISE.cumsum(), (4, 0, 4))
    assert np.isfinite(walk.forecast(50).mse).all() and "unit circle" in " ".join(walk.notes)
    assert "over-differenced" in ts.fit_arima(NOISE, (0, 1, 1)).notes[0]
    assert "nearly cancel" in " ".join(ts.fit_arima(NOISE, (1, 0, 1)).notes)
    assert ts.fit_arima(LH, (1, 0, 0)).notes == ()


@pytest.mark.parametrize("x", [np.arange(60.0), np.sin(np.arange(60)), 1.1 ** np.arange(60)])
@pytest.mark.parametrize("method", ["exact", "conditional"])
def test_a_series_with_no_noise_does_not_pass_for_an_ordinary_fit(x, method):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ts.TslabWarning)
        fit = ts.fit_arima(x, (2, 0, 1), method=method)
    assert fit.notes and np.isfinite(fit.params).all() and "ARMA(2,1)" in repr(fit)


@pytest.mark.parametrize("seed", range(3))
def test_no_model_fits_worse_than_one_nested_in_it(seed):
    x = ts.simulate(ts.ARMA([0.6], [0.3]), 40, rng=seed)
    table = np.array([[ts.fit_arima(x, (p, 0, q)).loglik for q in range(4)] for p in range(4)])
    assert np.diff(table, axis=0).min() > -0.01 and np.diff(table, axis=1).min() > -0.01


@pytest.mark.parametrize("orders", [AIRLINE, [(2, 1, 0)], [(1, 1, 2)]])
@pytest.mark.parametrize("options", [{}, {"method": "conditional"}, {"fixed": {"sigma2": 900}}])
def test_one_iteration_is_not_converged_and_warns_once(orders, options):
    with pytest.warns(ts.TslabWarning, match="max_iter") as caught:
        fit = ts.fit_arima(AIR, *orders, max_iter=1, **options)
    assert not fit.converged and "stopped" in fit.notes[0]
    assert [warning.filename for warning in caught] == [__file__]


def test_differencing_leaves_no_residual_and_hides_the_level():
    fit, raised = (ts.fit_arima(np.log(AIR) + level, *AIRLINE) for level in (0, 1e6))
    assert fit.residuals.isna().tolist() == [True] * 13 + [False] * 131
    assert fit.residuals.index.equals(AIR.index)
    pd.testing.assert_frame_equal(fit.diagnose().to_frame(), raised.diagnose().to_frame())


def test_mean_intercept_and_drift_each_have_their_name():
    x = ts.simulate(ts.AR([0.6], mean=10), 20_000, rng=1)
    fit = ts.fit_arima(x, (1, 0, 0))
    # Three standard errors of each.
    assert (abs(np.array([fit.params["mean"], fit.model.intercept]) - [10, 4]) < [0.06, 0.17]).all()
    walk = ts.fit_arima(x.cumsum(), (0, 1, 0), mean=True)
    assert walk.params.to_dict() == pytest.approx({"drift": x[1:].mean(), "sigma2": x[1:].var()})
    assert_allclose(np.diff(walk.forecast(3).mean), x[1:].mean())
    assert list(ts.fit_arima(x.cumsum(), (0, 1, 0)).params.index) == ["sigma2"]


def test_ljung_box_counts_the_fitted_coefficients_and_keeps_its_level():
    model, rng = ts.ARMA([0.5, -0.4], [0.6]), np.random.default_rng(0)
    fits = (ts.fit_arima(ts.simulate(model, 300, rng=rng), start=model) for _ in range(400))
    tests = [fit.diagnose(20).ljung_box for fit in fits]
    assert {test.df for test in tests} == {17}
    assert 0.025 < np.mean([test.rejects() for test in tests]) < 0.08
    assert ts.fit_arima(LH, (3, 0, 0), fixed={"ar2": 0}).diagnose(10).ljung_box.df == 8
    assert ts.fit_arima(PINKHAM, (1, 0, 0)).diagnose(10).ljung_box.df == 36


def test_held_parameters_stay_and_the_rest_is_at_its_maximum():
    fit = ts.fit_arima(LH, (1, 0, 1), fixed={"sigma2": 0.5, "mean": 2})
    free = ts.fit_custom(LH, lambda a, b: ts.ARMA([a], [b], 0.5, mean=2), {"a": 0, "b": 0.1})
    assert_allclose(fit.params, [*free.params, 2, 0.5], atol=1e-5)
    assert_allclose(fit.stderr, [*free.stderr, np.nan, np.nan], rtol=1e-3)
    assert fit.aic == pytest.approx(free.aic) and repr(fit).count("held") == 2
    assert ts.fit_arima(PINKHAM, (2, 0, 0), fixed={"ar2": 0}).loglik == pytest.approx(
        ts.fit_arima(PINKHAM, (1, 0, 0)).loglik
    )


def test_a_start_outside_the_circle_reaches_the_invertible_maximum():
    fit = ts.fit_arima(LH, start=ts.ARMA([1.5], [4]))
    assert_allclose(fit.params, ts.fit_arima(LH, (1, 0, 1)).params, atol=1e-5)


def test_a_custom_fit_finds_the_tied_maximum_and_reports_a_bound():
    def tied(phi, sigma2, mean):
        return ts.ARMA([phi], [phi], sigma2, mean=mean)

    start = {"phi": 0.1, "sigma2": 1, "mean": 2}
    fit = ts.fit_custom(LH, tied, start)
    phi = fit.params["phi"]
    profile = [
        ts.fit_arima(LH, (1, 0, 1), fixed={"ar1": v, "ma1": v}).loglik
        for v in phi + np.array([-1e-3, 0, 1e-3])
    ]
    assert profile[1] == pytest.approx(fit.loglik) and np.argmax(profile) == 1
    assert fit.diagnose(10).ljung_box.df == 9
    assert ts.likelihood_ratio(fit, ts.fit_arima(LH, (1, 0, 1))).df == 1
    capped = ts.fit_custom(LH, tied, start, bounds={"phi": (None, 0.2)})
    assert capped.params["phi"] == pytest.approx(0.2) and "phi is on a boundary" in capped.notes[0]
    assert capped.stderr.isna().tolist() == [True, False, False]
    with pytest.warns(ts.TslabWarning):
        assert not ts.fit_custom(LH, tied, start, max_iter=1).converged


def test_the_likelihood_ratio_refuses_fits_that_cannot_be_compared():
    small, large = ts.fit_arima(LH, (1, 0, 0)), ts.fit_arima(LH, (3, 0, 0))
    assert ts.likelihood_ratio(small, large).statistic == 2 * (large.loglik - small.loglik)
    for other, cause in [
        (ts.fit_arima(LH + 1, (3, 0, 0)), "different data"),
        (ts.fit_arima(LH, (3, 1, 0)), "cannot be compared"),
        (ts.fit_arima(LH, (3, 0, 0), boxcox=0), "cannot be compared"),
        (ts.fit_arima(LH, (0, 0, 1)), "more parameters"),
        (large.model, "must be a fit"),
    ]:
        with pytest.raises(ts.TslabError, match=cause):
            ts.likelihood_ratio(small, other)


@pytest.mark.parametrize("method", ["exact", "conditional"])
def test_update_keeps_the_parameters_unless_asked_to_refit(method):
    u, options = np.sin(np.arange(146)), {"boxcox": 0, "method": method}
    early = ts.fit_arima(AIR.iloc[:140], *AIRLINE, exog=u[:140], **options)
    later = early.update(AIR.iloc[140], exog=u[140]).update(AIR.iloc[141:], exog=u[141:144])
    held = ts.fit_arima(AIR, *AIRLINE, exog=u[:144], fixed=early.params.to_dict(), **options)
    assert later.stderr.equals(early.stderr) and "first 140" in later.notes[-1]
    assert (later.loglik, later.nobs) == pytest.approx((held.loglik, held.nobs))
    pd.testing.assert_frame_equal(*(f.forecast(2, exog=u[144:]).to_frame() for f in (later, held)))
    again = early.update(AIR.iloc[140:], exog=u[140:144], refit=True)
    assert_allclose(again.params, ts.fit_arima(AIR, *AIRLINE, exog=u[:144], **options).params)


@pytest.mark.parametrize("power", [0, 0.5])
def test_after_boxcox_the_forecast_describes_its_own_sample_paths(power):
    ahead = ts.fit_arima(ts.datasets.load("lynx"), (2, 0, 0), boxcox=power).forecast(2)
    paths = ahead.sample(200_000, rng=1)
    assert_allclose(ahead.mean, paths.mean(axis=1), rtol=0.01)
    quantiles = paths.quantile([0.1, 0.5, 0.9], axis=1)
    assert_allclose(
        [ahead.interval(0.8)[0], ahead.median, ahead.interval(0.8)[1]], quantiles, rtol=0.02
    )
    assert (ahead.mean > 1.02 * ahead.median).all()


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"order": (1, 0)}, "order must be (p, d, q)"),
        ({"order": (1.5, 0, 0)}, "p in order"),
        ({"order": None}, "needs an order"),
        ({"seasonal": (1, 0, 0, 1)}, "period must be at least 2"),
        ({"seasonal": (1, 0, 0)}, "needs a period"),
        ({"method": "exakt"}, "Did you mean 'exact'"),
        ({"mean": 2.4}, "mean must be True or False"),
        ({"boxcox": "log"}, "boxcox must be"),
        ({"fixed": {"ar2": 0}}, "A name in fixed"),
        ({"fixed": {"ar1": 1.5}}, "values in fixed"),
        ({"fixed": {"sigma2": -1}}, "sigma2 in fixed"),
        ({"n_cond": 3}, "n_cond applies only"),
        ({"n_cond": 0, "method": "conditional"}, "n_cond must be at least 1"),
        ({"start": ts.MA([0.5])}, "start is MA(1)"),
        ({"max_iter": 0}, "max_iter"),
        ({"order": (10**12, 0, 0)}, "over the limit"),
    ],
)
def test_a_bad_option_is_named(options, named):
    with pytest.raises(ts.ModelError, match=re.escape(named)):
        ts.fit_arima(LH, **{"order": (1, 0, 0), **options})


def test_bad_input_after_the_fit_is_named():
    fit = ts.fit_arima(NOISE, (1, 0, 0), exog=np.arange(200))
    for call, named in [
        (lambda: fit.forecast(3), "exog must give"),
        (lambda: fit.forecast(3, exog=[1, 2]), "exog has 2 rows, but needs 3"),
        (lambda: fit.forecast(10**12), "steps .* limit"),
        (lambda: fit.forecast(1, exog=1).interval(95), "level"),
        (lambda: ts.fit_arima(LH, (1, 0, 0)).forecast(1, exog=1), "without regressors"),
        (lambda: ts.fit_arima([1, 2, 0, 4, 5, 3], (1, 0, 0), boxcox=0), "boxcox .* position 2"),
        (lambda: ts.fit_arima(AIR * 1e8, (0, 1, 1), boxcox=-2), "Rescale"),
        (lambda: ts.fit_arima(PINKHAM.to_numpy().T, (1, 0, 0)), "along the rows"),
        (lambda: ts.forecast(NOISE, fit, 2), "Pass fit.model"),
        (lambda: fit.diagnose(1), "no degrees of freedom"),
    ]:
        with pytest.raises(ts.TslabError, match=named):
            call()


def test_a_column_name_stays_text():
    names = ["<script>", '$x_1$ "a"\nb']
    fit = ts.fit_arima(PINKHAM.set_axis(names, axis=1), (1, 0, 0))
    for result in (fit, fit.forecast(2), fit.diagnose()):
        assert "<script>" not in result._repr_html_() and "&lt;script&gt;" in result._repr_html_()


def test_results_are_small_pickles_that_another_process_can_use(tmp_path):
    fits = [
        ts.fit_arima(AIR, *AIRLINE, boxcox=0),
        ts.fit_arima(PINKHAM, (1, 1, 1)),
        ts.fit_custom(AIR, lambda v: ts.ARIMA(sigma2=v, d=1), {"v": 900}),
    ]
    assert all(repr(fit) and fit.diagnose() for fit in fits)
    stored = [(fit, fit.forecast(5), fit.model, fit.diagnose()) for fit in fits]
    assert all(len(pickle.dumps(each)) < 8 * len(pickle.dumps(AIR)) for each in stored)
    (tmp_path / "fits").write_bytes(pickle.dumps(stored))
    script = (
        "import pickle, sys; stored = pickle.load(open(sys.argv[1], 'rb'))\n"
        "print(ascii([(f.forecast(5).mean.values.tolist(), *rest) for f, *rest in stored]))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "fits"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.strip() == ascii(
        [(f.forecast(5).mean.values.tolist(), *rest) for f, *rest in stored]
    )

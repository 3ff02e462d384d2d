"""fit_garch: its maxima, its standard errors and its hard cases."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

import tslab as ts
from tslab.optimise import derivatives

RETURNS = ts.datasets.load("dem_gbp")
X = RETURNS.to_numpy()[:600]
DAYS = pd.DataFrame(
    np.random.default_rng(1).normal([5, 0], [2, 1e-3], (600, 2)), columns=["a", "b"]
)


def minus_loglik(fit, exog=None):
    """By way of the public model, in the user's units, with nothing from the fit's own search."""

    def f(values):
        named, changes = dict(zip(fit.params.index, values, strict=True)), {}
        for name in ("alpha", "gamma", "beta", "ar", "ma"):
            changes[name] = [value for key, value in named.items() if key[:-1] == name]
        changes |= {key: named[key] for key in ("mean", "omega", "delta", "nu") if key in named}
        x = X if exog is None else X - exog.to_numpy() @ [named[key] for key in exog]
        return -ts.loglik(x, fit.model.replace(**changes))

    return f


@pytest.mark.parametrize(
    "options",
    [
        {"ar": 1, "ma": 1, "exog": DAYS},
        {"kind": "gjr", "dist": "t", "in_mean": "sqrt"},
        {"in_mean": "log", "mean": False, "presample": "mean_square"},
        {"kind": "egarch", "dist": "t", "mean": False},
    ],
)
def test_the_fit_is_a_maximum_with_that_curvature(options):
    fit = ts.fit_garch(X, cov="hessian", **options)
    f, values = minus_loglik(fit, options.get("exog")), fit.params.to_numpy()
    gradient, hessian, _ = derivatives.derivatives(f, values)
    assert fit.converged and fit.loglik == pytest.approx(-f(values), abs=1e-8)
    assert np.abs(gradient * fit.stderr).max() < 0.01
    assert_allclose(fit.stderr, np.sqrt(np.diag(np.linalg.inv(hessian))), rtol=0.01)


def test_every_mean_variance_and_distribution_combine():
    means = [{"mean": False}, {"ma": 1}, {"ar": 1, "exog": DAYS}, {"in_mean": "variance"}]
    for kind, dist, mean in itertools.product(["garch", "gjr", "egarch"], ["normal", "t"], means):
        fit = ts.fit_garch(X, kind=kind, dist=dist, **mean)
        ahead = fit.forecast(2, exog=DAYS[:2] if "exog" in mean else None)
        assert fit.converged and np.isfinite([*fit.stderr, *ahead.variance]).all()
        assert np.nanvar(fit.standardized_residuals) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("truth", "options"),
    [
        (ts.GARCH(0.1, [0.05], [0.8], gamma=[0.1], nu=7), {"kind": "gjr", "dist": "t"}),
        (ts.EGARCH(0.1, [0.2], [0.9], gamma=[-0.1], mean=2, ma=[0.4]), {"kind": "egarch", "ma": 1}),
        (ts.ARCH(0.1, [0.4], ar=[0.5], delta=0.8, in_mean="sqrt"), {"garch": 0, "ar": 1}),
    ],
)
def test_a_long_series_gives_back_its_model(truth, options):
    x = ts.simulate(truth, 10_000, rng=2)
    fit = ts.fit_garch(x, in_mean=truth.in_mean, **options)
    for label, value in fit.params.items():
        wanted = np.ravel(getattr(truth, label.rstrip("1")))[0]
        assert abs(value - wanted) < 3 * fit.stderr[label], label
    assert fit.loglik > ts.loglik(x, truth)


def test_a_users_function_fits_as_the_built_in_one_does():
    own, built_in = (ts.fit_garch(X / 100, in_mean=f) for f in (lambda h: h**0.5, "sqrt"))
    assert_allclose(own.params, built_in.params, rtol=1e-4)
    assert_allclose(own.stderr, built_in.stderr, rtol=1e-3)


def test_a_constant_variance_gives_least_squares():
    fit = ts.fit_garch(X, 0, 0, exog=DAYS, cov="hessian")
    design = np.c_[np.ones(len(X)), DAYS]
    b, squares = np.linalg.lstsq(design, X)[:2]
    assert_allclose(fit.params, [*b, squares[0] / len(X)], rtol=1e-6)
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares[0] / len(X))
    assert_allclose(fit.stderr[:3], errors, rtol=1e-5)


@pytest.mark.parametrize(
    "options", [{}, {"kind": "egarch", "dist": "t"}, {"in_mean": "log", "ma": 1}]
)
@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (0.01, 0), (1e8, 0), (1e100, 0), (1, 1e9)])
def test_units_do_not_matter(options, scale, shift):
    usual, moved = ts.fit_garch(X, **options), ts.fit_garch(X * scale + shift, **options)
    same = usual.params.index.difference(["mean", "omega", "delta"])
    assert_allclose(moved.params[same], usual.params[same], rtol=2e-4)
    assert_allclose(moved.stderr[same], usual.stderr[same], rtol=1e-3)
    assert_allclose(moved.variance / scale**2, usual.variance, rtol=1e-4)
    assert_allclose((moved.forecast(2).mean - shift) / scale, usual.forecast(2).mean, atol=1e-5)
    assert moved.loglik + len(X) * np.log(scale) == pytest.approx(usual.loglik, abs=1e-4)
    assert moved.notes == usual.notes == ()


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.sampled_from([30, 200]))
def test_on_noise_constraints_hold_and_larger_models_fit_no_worse(seed, n):
    x = np.random.default_rng(seed).normal(size=n)
    fits = [ts.fit_garch(x, *orders) for orders in [(0, 0), (1, 0), (1, 1), (2, 1)]]
    assert (np.diff([fit.loglik for fit in fits]) > -1e-5).all()
    for fit in fits:
        assert fit.converged and fit.model.omega > 0 and fit.model.persistence <= 1
        zeros = fit.params == 0
        assert fit.stderr[zeros].isna().all()
        assert not zeros.any() or "boundary" in fit.notes[0]


def test_without_arch_beta_gets_no_standard_error():
    fit = ts.fit_garch(np.resize([2, 0.5, -2, -0.5], 400) + np.sin(np.arange(400)) / 10)
    assert fit.params["alpha1"] == 0 and "no sign of ARCH" in fit.notes[-1]
    assert fit.stderr.isna().tolist() == [False, True, True, True]


def test_an_integrated_path_stops_at_the_boundary_unless_it_is_lifted():
    x = ts.simulate(ts.GARCH(0.06, [0.4], [0.7]), 500, rng=3)
    held, free = ts.fit_garch(x), ts.fit_garch(x, max_persistence=None)
    assert held.model.persistence == 1 and held.model.variance == np.inf
    assert held.stderr.isna().tolist() == [False, False, True, True]
    assert "persistence = 1" in held.notes[0] and "max_persistence=None" in held.notes[1]
    assert free.model.persistence > 1.03 and free.stderr.notna().all() and free.loglik > held.loglik
    assert ts.fit_garch(x, max_persistence=0.9).model.persistence == pytest.approx(0.9)


def test_light_tails_send_nu_to_its_limit():
    fit = ts.fit_garch(np.random.default_rng(4).uniform(size=300), 0, 0, dist="t")
    assert fit.params["nu"] == pytest.approx(500) and np.isnan(fit.stderr["nu"])
    assert "dist='normal'" in fit.notes[-1]


def test_prices_get_a_note():
    prices = 100 * np.exp(RETURNS.cumsum() / 100)
    assert "looks like prices" in ts.fit_garch(prices).notes[0]
    assert "strongly autocorrelated" in ts.fit_garch(RETURNS.cumsum()).notes[0]
    assert "looks like prices" in ts.fit_garch(prices, ar=1).notes[0]
    assert ts.fit_garch(1 + RETURNS / 100).notes == ()


def test_days_without_trading_get_a_note():
    assert "25% of x is exactly 0" in ts.fit_garch(np.where(np.arange(600) % 4, X, 0)).notes[0]


@pytest.mark.parametrize("kind", ["gjr", "egarch"])
def test_holding_a_parameter_at_its_estimate_changes_nothing(kind):
    options = {"kind": kind, "dist": "t", "exog": DAYS}
    full = ts.fit_garch(X, **options)
    for label, value in full.params.items():
        fit = ts.fit_garch(X, fixed={label: value}, **options)
        assert fit.params[label] == value and np.isnan(fit.stderr[label])
        # EGARCH has a kink wherever a residual is zero, and so tiny local maxima in the mean.
        assert fit.aic == pytest.approx(full.aic - 2, abs=1e-3 if kind == "egarch" else 1e-6)
    assert ts.fit_garch(X, fixed=full.params, **options).loglik == pytest.approx(full.loglik)


def test_held_zeros_give_the_smaller_model():
    small, held = ts.fit_garch(X), ts.fit_garch(X, kind="gjr", fixed={"gamma1": 0})
    assert_allclose(held.params.drop("gamma1"), small.params, rtol=1e-4)
    assert ts.likelihood_ratio(small, ts.fit_garch(X, kind="gjr")).df == 1


@pytest.mark.parametrize("start", [{"alpha1": 0.9, "beta1": 0.9}, ts.GARCH(5, [0.01], [0.1])])
def test_a_poor_start_reaches_the_maximum(start):
    assert ts.fit_garch(X, start=start).loglik == pytest.approx(ts.fit_garch(X).loglik)


def test_running_out_of_iterations_warns_once():
    with pytest.warns(ts.TslabWarning, match="max_iter") as caught:
        fit = ts.fit_garch(X, max_iter=1)
    assert len(caught) == 1 and not fit.converged and "stopped" in fit.notes[0]


@pytest.mark.parametrize("options", [{}, {"kind": "gjr", "dist": "t", "ar": 1}])
@pytest.mark.filterwarnings("ignore::tslab.TslabWarning")
def test_every_short_length_fits_or_says_what_it_needs(options):
    needed = 10 if options else 6
    for n in range(31):
        if n < needed:
            with pytest.raises(ts.DataError, match=f"{n} w"):
                ts.fit_garch(X[:n], **options)
        else:
            fit = ts.fit_garch(X[:n], **options)
            assert np.isfinite([fit.loglik, *fit.forecast(1).variance]).all() and repr(fit)


def test_any_kind_of_array_gives_the_same_fit():
    whole = np.round(X * 40 + 100).astype(np.uint8)
    wanted = ts.fit_garch(whole.astype(float)).params
    frame = pd.DataFrame({"<b>": pd.array(whole, dtype="Int64")})
    for x in (whole, whole.tolist(), whole.astype(np.float32), whole[::-1].copy()[::-1], frame):
        assert ts.fit_garch(x).params.equals(wanted)


def test_the_gap_that_differencing_leaves_is_trimmed_with_its_regressors():
    x = pd.Series(np.r_[np.nan, X[1:]], pd.bdate_range("2020-01-01", periods=600))
    fit = ts.fit_garch(x, exog=DAYS.rename(columns={"a": "<script>"}))
    assert_allclose(fit.params, ts.fit_garch(X[1:], exog=DAYS[1:].to_numpy()).params)
    assert fit.variance.index.equals(x.index[1:]) and "<script>" not in fit._repr_html_()


def test_update_and_pickle():
    fit = ts.fit_garch(X[:-5], ar=1)
    longer = pickle.loads(pickle.dumps(fit.update(X[-5:])))
    assert longer.stderr.equals(fit.stderr) and longer.nobs == 599
    assert longer.loglik == ts.loglik(X, fit.model)
    assert_allclose(longer.forecast(3).variance, ts.forecast(X, fit.model, 3).variance)
    assert fit.update(X[-5:], refit=True).params.equals(ts.fit_garch(X, ar=1).params)
    assert len(pickle.dumps(fit)) < 4 * X.nbytes


def test_diagnostics_find_what_is_missing_and_judge_the_fitted_law():
    x = ts.simulate(ts.GARCH(0.05, [0.15], [0.8], nu=5), 2000, rng=5)
    none, normal, right = ts.fit_garch(x, 0, 0), ts.fit_garch(x), ts.fit_garch(x, dist="t")
    assert none.diagnose().arch_lm.rejects() and none.diagnose().ljung_box_squares.rejects()
    assert normal.diagnose().jarque_bera.rejects() and not normal.diagnose().arch_lm.rejects()
    assert not right.diagnose().jarque_bera.rejects()
    assert right.diagnose(12).ljung_box_squares.df == 10


def test_tied_parameters_fit_through_fit_custom():
    fit = ts.fit_custom(X, lambda w, a: ts.ARCH(w, [a]), {"w": 0.1, "a": 0.2})
    assert_allclose(fit.params, ts.fit_garch(X, 1, 0, mean=False).params, rtol=1e-4)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"x": np.ones(50)}, "constant"),
        ({"x": np.r_[X, np.nan, X]}, "position 600"),
        ({"x": np.r_[X, np.inf]}, "infinite"),
        ({"x": DAYS}, "single series"),
        ({"x": 2 * DAYS["a"], "exog": DAYS}, "fits x exactly"),
        ({"kind": "egrach"}, "Did you mean 'egarch'"),
        ({"dist": "student"}, "dist must be"),
        ({"cov": "bhhh"}, "cov must be"),
        ({"mean": 0.3}, "mean must be True or False"),
        ({"presample": -1}, "presample"),
        ({"arch": 0}, "arch=0"),
        ({"arch": 10**12}, "limit"),
        ({"arch": 0, "garch": 0, "in_mean": "sqrt"}, "mean=False"),
        ({"in_mean": lambda h: 1 / 0}, "in_mean"),
        ({"max_persistence": 0}, "max_persistence"),
        ({"exog": DAYS[1:]}, "599 rows"),
        ({"exog": np.ones(600)}, "collinear"),
        ({"exog": DAYS.assign(c=DAYS["a"] * 2)}, "collinear"),
        ({"exog": DAYS.rename(columns={"a": "omega"})}, "Rename"),
        ({"fixed": {"alpha": 0}}, "Did you mean 'alpha1'"),
        ({"fixed": {"omega": 0}}, "omega in fixed must be above 0"),
        ({"fixed": {"beta1": 1.2}}, "max_persistence"),
        ({"start": [0.1, 0.8]}, "start must be a dict"),
        ({"start": ts.EGARCH(0, [0.1], [0.9])}, "kind"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ts.TslabError, match=words):
        ts.fit_garch(**{"x": X, **options})

"""The EM algorithm."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import tslab as ts
from tslab.statespace.em import step

NILE = ts.datasets.load("nile")


def two_series(seed):
    rng, n = np.random.default_rng(seed), 40
    Q, R = (np.cov(rng.normal(size=(2, 6))) for _ in range(2))
    F, G = 0.4 * rng.normal(size=(2, 2)), rng.normal(size=(2, 2))
    y = rng.normal(size=(n, 2)).cumsum(axis=0) / 3 + rng.normal(size=(n, 2))
    y[rng.random((n, 2)) < 0.2] = np.nan
    return ts.StateSpace(F, G, Q, R, init=(rng.normal(size=2), np.eye(2))), y


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sets(st.sampled_from([*"FGQRcd", "init"]), min_size=1))
def test_no_step_lowers_the_likelihood_or_moves_what_is_held(seed, names):
    # The steps are taken directly, since fit_em would stop at one that went down.
    start, y = two_series(seed)
    rng = np.random.default_rng(seed)
    estimate = dict.fromkeys(names, True)
    for name in sorted(names & {"F", "G"}):
        estimate[name] = (rng.random((2, 2)) < 0.5) | np.eye(2, dtype=bool)
    masks, model = step.read_masks(estimate, start), start
    for _ in range(5):
        before, model = model, step.step(model, y, masks)
        assert ts.loglik(y, model) >= ts.loglik(y, before) - 1e-10
    for name in [*"FGQRcd", "init"]:
        moved = step.part(model, name) != step.part(start, name)
        assert (moved == masks.get(name, False)).all()


def test_it_reaches_the_maximum_from_a_diffuse_start():
    fit, direct = ts.fit_em(NILE, ts.local_level(5000, 5000)), ts.fit_structural(NILE)
    assert fit.converged and fit.loglik == pytest.approx(direct.loglik, abs=2e-6)
    np.testing.assert_allclose(fit.stderr, direct.stderr, rtol=5e-3)
    assert fit.history["loglik"].is_monotonic_increasing
    assert fit.model_at(0) == ts.local_level(5000, 5000)


def test_its_fixed_point_is_the_maximum_with_partial_gaps_and_correlated_noise():
    start = ts.StateSpace(0.7 * np.eye(2), np.eye(2), np.eye(2), 2 * np.eye(2) + 1, init=(0, 0))
    y = ts.simulate(start, 150, rng=3)
    y[::5, 0] = y[::7, 1] = np.nan
    fit = ts.fit_em(y, start, {"R": True, "d": True, "F": np.eye(2, dtype=bool)}, tolerance=1e-7)

    def build(f0, f1, r0, r1, r2, d0, d1):
        F = np.where(np.eye(2), [f0, f1], start.F)
        return start.replace(F=F, R=[[r0, r1], [r1, r2]], d=[d0, d1])

    names = ["f0", "f1", "r0", "r1", "r2", "d0", "d1"]
    direct = ts.fit_custom(y, build, dict(zip(names, fit.params, strict=True)))
    assert fit.loglik == pytest.approx(direct.loglik, abs=1e-6)


def test_with_time_varying_matrices():
    design = np.column_stack([np.ones(60), np.random.default_rng(1).normal(size=60)])
    model = ts.time_varying_regression(design, 0.5, 1)
    y = ts.simulate(model, 60, rng=2)
    direct = ts.fit_structural(y, exog=design[:, 1], varying=True)
    assert ts.fit_em(y, model).loglik == pytest.approx(direct.loglik, abs=1e-5)


@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e9)])
def test_units_do_not_matter(scale, shift):
    options = {"max_iter": 10, "tolerance": None}
    fit = ts.fit_em(NILE, ts.local_level(1e3, 1e3), **options)
    moved = ts.fit_em(scale * NILE + shift, ts.local_level(*[1e3 * scale**2] * 2), **options)
    np.testing.assert_allclose(moved.params / scale**2, fit.params, rtol=1e-7)


def test_stopping_early_is_said():
    with pytest.warns(ts.TslabWarning, match="EM stopped after 1 step"):
        fit = ts.fit_em(NILE - 900, ts.StateSpace(0.5, 1, 1e4, 1e4), ["F", "Q"], max_iter=1)
    assert not fit.converged and fit.stderr.isna().all() and "stationary law" in fit.notes[-1]


@pytest.mark.parametrize(
    ("model", "estimate", "message"),
    [
        (ts.local_level(1, 1), ["q"], "A name in estimate"),
        (ts.local_level(1, 1), ["F"], "diffuse state"),
        (ts.local_level(0, 1), ["Q"], "starts at zero"),
        (ts.local_level(1, 1), {"Q": [True, False]}, r"shape \(1, 1\)"),
        (ts.local_linear_trend(1, 1, 1), {"Q": [[True, True], [True, False]]}, "whole blocks"),
        (ts.to_state_space(ts.ARMA([0.5], [0.3])), ["F"], "no noise of its own"),
        (ts.StateSpace(1, 1, np.ones(100), 1), ["Q"], "changes with time"),
        (ts.AR([0.5]), ["Q"], "to_state_space"),
    ],
)
def test_refusals(model, estimate, message):
    with pytest.raises(ts.ModelError, match=message):
        ts.fit_em(NILE, model, estimate)

"""The Lagrange multiplier tests."""

import numpy as np
import pytest

import tslab as ts

X = ts.datasets.load("dem_gbp").to_numpy()[:500]
EXOG = np.random.default_rng(1).normal(size=(500, 2))


@pytest.mark.parametrize(
    "mean", [{"mean": False}, {"exog": EXOG}, {"ar": 2, "mean": False}, {"ar": 2}], ids=str
)
def test_each_mean_equation_gives_bollerslevs_regression(mean):
    fit = ts.fit_garch(X, 0, 0, presample=0.2, **mean)
    z = fit.residuals[mean.get("ar", 0) :]
    f, squares = z**2 / np.mean(z**2) - 1, np.r_[0.2, 0.2, z**2]
    design = np.c_[np.ones(len(z)), squares[1:-1], squares[:-2]]
    explained = f @ design @ np.linalg.lstsq(design, f)[0]
    test = ts.garch_lm(fit, arch=2, form="normal")
    assert test.statistic == pytest.approx(explained / 2, rel=1e-6) and test.df == 2
    # Skewness ties the variance's score to the mean's, which the regression leaves out.
    rel = 1e-6 if mean == {"mean": False} else 0.05
    assert ts.garch_lm(fit, arch=2).statistic == pytest.approx(explained / np.mean(f**2), rel=rel)


def test_the_outer_product_form_regresses_ones_on_the_scores():
    fit = ts.fit_garch(X, 1, 0, mean=False, presample=0.2)
    h, squares = fit.variance, np.r_[0.2, 0.2, X**2]
    slopes = np.c_[np.ones(len(X)), squares[1:-1], squares[:-2]]
    scores = slopes * ((X**2 / h - 1) / (2 * h))[:, None]
    wanted = scores.sum(axis=0) @ np.linalg.lstsq(scores, np.ones(len(X)))[0]
    assert ts.garch_lm(fit, arch=2, form="opg").statistic == pytest.approx(wanted)


def test_the_robust_form_keeps_its_size_under_heavy_tails():
    null = ts.ARCH(1, [0.3], nu=6)
    fits = [ts.fit_garch(ts.simulate(null, 400, rng=seed), 1, 0) for seed in range(200)]
    robust, normal = (
        np.mean([ts.garch_lm(fit, arch=3, form=form).rejects() for fit in fits])
        for form in ("robust", "normal")
    )
    assert 0.015 < robust < 0.09 < normal


@pytest.mark.parametrize(
    "options", [{"dist": "t"}, {"kind": "gjr"}, {"kind": "egarch"}, {"in_mean": "sqrt"}], ids=str
)
def test_a_missing_beta_is_found(options):
    x = ts.simulate(ts.GARCH(0.1, [0.25], [0.6]), 2000, rng=3)
    test = ts.garch_lm(ts.fit_garch(x, 1, 0, **options), garch=1)
    assert test.rejects(0.01) and test.df == 1 and "beta1" in test.null


def test_a_constant_variance_in_the_mean_can_be_tested():
    x = ts.simulate(ts.ARCH(0.05, [0.4], delta=0.5, in_mean="sqrt"), 400, rng=2)
    assert ts.garch_lm(ts.fit_garch(x, 0, 0, mean=False, in_mean="sqrt"), arch=1).rejects(0.001)


def test_units_do_not_matter():
    usual = ts.arch_lm(X, 3).statistic, ts.garch_lm(ts.fit_garch(X), arch=2).statistic
    for x in (X * 1e-100, X + 1e9):
        moved = ts.arch_lm(x, 3).statistic, ts.garch_lm(ts.fit_garch(x), arch=2).statistic
        assert moved == pytest.approx(usual, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.arch_lm(X[:7], 3), "at least 8 points"),
        (lambda: ts.arch_lm([1, -1] * 10, 1), "same size"),
        (lambda: ts.arch_lm(ts.fit_garch(X), 1), "standardized_residuals"),
        (lambda: ts.garch_lm(X, arch=1), "use arch_lm"),
        (lambda: ts.garch_lm(ts.fit_garch(X)), "exactly one"),
        (lambda: ts.garch_lm(ts.fit_garch(X, 1, 0), arch=2, garch=1), "exactly one"),
        (lambda: ts.garch_lm(ts.fit_garch(X, 0, 0), garch=1), "Raise arch"),
        (lambda: ts.garch_lm(ts.fit_garch(X).update(0.1), arch=2), "refit"),
        (lambda: ts.garch_lm(ts.fit_garch(X, dist="t"), arch=2, form="normal"), "robust"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.TslabError, match=words):
        call()

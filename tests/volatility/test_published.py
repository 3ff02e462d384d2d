"""Printed results, and those of other packages."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tslab as ts

RETURNS = ts.datasets.load("dem_gbp")
REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())

# Backed out of the manual's ARCH(2) path, so its GARCH path is the independent check.
SHOCKS = [1.9224103, -0.13828146, 1.1948805, -0.83837551, -0.12634941]
SHOCKS += [-0.21245822, 0.85933053, -0.33368559, -0.25043355, -2.3186746]


def test_the_manuals_arch_path():
    printed = [0.429864, -0.040777, 0.451412, -0.253719, -0.0512862]
    printed += [-0.0611026, 0.196074, -0.0814328, -0.0665177, -0.539811]
    path = ts.simulate(ts.ARCH(0.05, [0.2, 0.5]), noise=SHOCKS, start=[0, 0])
    assert_allclose(path, printed, rtol=1e-7)


def test_the_manuals_garch_path():
    printed = [0.747024, -0.0849438, 0.498935, -0.4023, -0.0571523]
    printed += [-0.0727052, 0.257967, -0.111728, -0.0760086, -0.665447]
    path = ts.simulate(ts.GARCH(0.05, [0.5], [0.32]), noise=SHOCKS, start={"z": 0.1, "h": 0.3})
    assert_allclose(path, printed, rtol=2e-6)


def test_the_manuals_ar_arch_likelihood():
    x = [-0.116087, -0.30797, -0.442454, -0.412428, -0.0802215]
    x += [0.117563, 0.330374, 0.0833943, -0.0179641, 0.0145019]
    value = ts.loglik(x, ts.ARCH(0.02, [0.3], ar=[0.5, -0.1]))
    assert value + 8 * math.log(2 * math.pi) / 2 == pytest.approx(10.1859, rel=2e-6)


@pytest.mark.parametrize(
    ("cov", "errors"),
    [
        ("hessian", [0.00846212, 0.00285271, 0.0265228, 0.0335527]),
        ("opg", [0.00843359, 0.00132298, 0.0139738, 0.0165604]),
        ("sandwich", [0.00918935, 0.00649319, 0.0535317, 0.0724614]),
    ],
)
def test_the_benchmark_of_fiorentini_calzolari_and_panattoni(cov, errors):
    fit = ts.fit_garch(RETURNS, presample="mean_square", cov=cov)
    assert list(fit.params.index) == ["mean", "omega", "alpha1", "beta1"]
    assert_allclose(fit.params, [-0.00619041, 0.0107614, 0.153134, 0.805974], rtol=3e-6)
    assert_allclose(fit.stderr, errors, rtol=1e-5)
    assert fit.loglik == pytest.approx(-1106.60788, abs=1e-5)
    assert fit.converged and fit.notes == ()


def test_the_benchmark_from_the_centred_variance():
    fit = ts.fit_garch(RETURNS)
    assert_allclose(fit.params, [-0.00617319, 0.0107611, 0.153132, 0.805977], rtol=5e-6)
    assert fit.loglik == pytest.approx(-1106.60665, abs=1e-5)


@pytest.mark.parametrize("case", REFERENCE["fits"], ids=lambda case: str(case["options"]))
def test_against_the_arch_package(case):
    fit = ts.fit_garch(RETURNS, presample=REFERENCE["presample"], **case["options"])
    errors = np.array(case["stderr"])
    assert fit.converged
    assert case["loglik"] - 1e-6 <= fit.loglik < case["loglik"] + 1e-4
    assert (np.abs(fit.params - case["params"]) < 0.01 * errors).all()
    assert_allclose(fit.forecast(len(case["variance"])).variance, case["variance"], rtol=1e-3)
    if not fit.notes:  # on a boundary it reports errors that do not hold
        # Its error of the constant is for an intercept, and for EGARCH is taken across kinks.
        assert_allclose(fit.stderr[1:], errors[1:], rtol=0.02)


@pytest.mark.parametrize(("lags", "statistic"), REFERENCE["arch_lm"].items())
def test_engles_test_against_statsmodels(lags, statistic):
    test = ts.arch_lm(RETURNS, int(lags))
    assert test.statistic == pytest.approx(statistic, rel=1e-9) and test.df == int(lags)

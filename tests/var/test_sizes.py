"""In seeded simulations, each test has its size and each band its coverage.

Run as a script, it prints the figures of docs/systems.md, from ten times as many series.
"""

import numpy as np
import pytest

import tslab as ts

N = 200
VAR = ts.AR([[0.9, 0.0], [0.3, 0.5]], [[1, 0.3], [0.3, 1]])
VECM = ts.AR([[0.8, 0.2], [0.1, 0.9]], [[1, 0.3], [0.3, 1]])


def johansen(trend):
    def pvalues(z):
        test = ts.johansen((z + (trend == "constant")).cumsum(axis=0), 1, trend=trend)
        return test.pvalue, test.max_eigen_pvalues[0]

    return pvalues


def on_walk(test, *trends, **options):
    return lambda z: [test(z[:, 0].cumsum(), trend=trend, **options).pvalue for trend in trends]


# Each gives p-values under its null hypothesis, from three columns of noise.
TESTS = {
    "adf, by AIC": on_walk(ts.adf, "constant", "linear", criterion="aic"),
    "phillips_perron": on_walk(ts.phillips_perron, "constant", "linear"),
    "dfgls": on_walk(ts.dfgls, "constant", "linear"),
    "zivot_andrews": on_walk(ts.zivot_andrews, "constant", "slope", "linear"),
    "engle_granger": lambda z: [ts.engle_granger(z.cumsum(axis=0), 1).pvalue],
    "granger": lambda z: [ts.granger(z, 0, effect, 2).pvalue for effect in (1, [1, 2])],
    **{
        f"johansen, {trend}": johansen(trend)
        for trend in ("none", "restricted_constant", "constant", "restricted_trend")
    },
}
BANDS = {
    "VAR, Cholesky": (VAR, lambda x: ts.fit_var(x, 1), "cholesky"),
    "VAR, long run": (VAR, lambda x: ts.fit_var(x, 1), "long_run"),
    "VECM": (VECM, lambda x: ts.fit_vecm(x, 1, 0, trend="restricted_constant"), "cholesky"),
}


def sizes(name, count):
    noise = np.random.default_rng(0).standard_normal((count, N, 3))
    return (np.array([TESTS[name](z) for z in noise]) < 0.05).mean(axis=0)


def coverage(name, count):
    """Of the 90% band for each response at 1, 4 and 12 steps."""
    (model, estimate, identify), rng, hits = BANDS[name], np.random.default_rng(0), []
    truth = ts.impulse_response(model, 12, identify=identify).values
    while len(hits) < count:
        fit = estimate(ts.simulate(model, N, rng=rng))
        responses = ts.impulse_response(fit, 12, identify=identify, replications=99, rng=rng)
        lower, upper = responses.interval(0.9)
        hits.append(((lower <= truth) & (truth <= upper))[[1, 4, 12]])
    return np.mean(hits, axis=0)


@pytest.mark.parametrize("name", TESTS)
def test_size(name):
    # A rate has a standard error of 0.01.
    assert sizes(name, 500) == pytest.approx(0.055, abs=0.03)


@pytest.mark.parametrize("name", BANDS)
def test_coverage(name):
    assert coverage(name, 100).mean() == pytest.approx(0.9, abs=0.05)


def test_johansen_says_when_a_short_series_may_have_misled_it():
    walks = np.random.default_rng(0).standard_normal((200, 55, 4)).cumsum(axis=1)
    tests = [ts.johansen(x, 3, trend="restricted_constant") for x in walks]
    wrong = [test for test in tests if test.rank > 0]
    unwarned = [test for test in wrong if "it chooses rank 0" not in repr(test)]
    assert len(wrong) > 80 and len(unwarned) < 20


def test_the_standard_errors_of_two_relations():
    alpha = np.array([[-0.6, 0], [0, -0.2], [0, 0], [0, 0]])
    beta = np.array([[1, 0], [0, 1], [-1, 0.5], [2, -1]])
    model, rng = ts.AR(np.eye(4) + alpha @ beta.T, np.diag([1, 1, 1, 25])), np.random.default_rng(0)
    fits = (ts.fit_vecm(ts.simulate(model, 400, rng=rng), 2, 0) for _ in range(200))
    ratios = [(fit.params.iloc[:4] - beta[2:].ravel()) / fit.stderr.iloc[:4] for fit in fits]
    assert np.std(ratios, axis=0) == pytest.approx(1, abs=0.2)


if __name__ == "__main__":
    for name in TESTS:
        print(name, sizes(name, 5000))
    for name in BANDS:
        rates = coverage(name, 1000)
        print(f"{name}: {rates.mean():.3f}, from {rates.min():.3f} to {rates.max():.3f}")

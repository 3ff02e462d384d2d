"""How often GARCH and structural fits miss the best maximum, on simulated series."""

import functools
import warnings

import numpy as np

import tslab as ts
from tests.benchmarks.row import Figure

SERIES, STARTS = 100, 15


def rows():
    for name, case in (("GARCH(1,1)", garch), ("Basic structural", structural)):
        workload = f"{name} fits within 0.01 of the best of {STARTS} random starts"
        yield Figure(workload, "95%", functools.partial(hits, case))


def garch(rng):
    """A fit to a random model's series, as a function of the start, and a source of starts."""

    def draw():
        alpha, beta, _ = rng.dirichlet([1, 3, 1])
        return ts.GARCH(1 - alpha - beta, [alpha], [beta])

    return functools.partial(ts.fit_garch, ts.simulate(draw(), 500, rng=rng)), draw


def structural(rng):
    def draw():
        names = ("var_level", "var_slope", "var_seasonal", "var_irregular")
        return dict(zip(names, 10 ** rng.uniform(-3, 0, 4), strict=True))

    x = ts.simulate(ts.basic_structural(**draw(), period=4), 60, rng=rng)
    return functools.partial(ts.fit_structural, x, "linear", 4), draw


def hits(case):
    rng, reached, stopped = np.random.default_rng(0), 0, 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ts.TslabWarning)
        for _ in range(SERIES):
            estimate, draw = case(rng)
            best, fit = max(estimate(start=draw()).loglik for _ in range(STARTS)), estimate()
            reached, stopped = reached + (fit.loglik > best - 0.01), stopped + (not fit.converged)
    return f"{reached} of {SERIES}; {stopped} did not converge", reached >= 0.95 * SERIES

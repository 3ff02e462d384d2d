"""A VAR(2) of three US growth rates, and the bands of its impulse responses."""

import numpy as np

import tslab as ts
from tests.benchmarks.row import Row


def rows():
    from statsmodels.tsa.api import VAR

    levels = ts.datasets.load("us_macro")[["gdp", "consumption", "investment"]]
    x = 100 * np.diff(np.log(levels.to_numpy()), axis=0)[:200]
    ours, theirs = ts.fit_var(x, 2), VAR(x).fit(2).irf(20)

    def our_bands():
        ts.impulse_response(ours, 20, rng=0).interval()

    def their_bands():
        theirs.errband_mc(orth=True, repl=1000)

    yield Row(
        "VAR(2), three series of 200",
        lambda: ts.fit_var(x, 2).loglik,
        "statsmodels",
        lambda: VAR(x).fit(2).llf,
        3,
    )
    yield Row(
        "Its impulse responses, with 1,000 replications", our_bands, "statsmodels", their_bands, 50
    )

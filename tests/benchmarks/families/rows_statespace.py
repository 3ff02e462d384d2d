"""Structural fits, smoothers, and ARIMA fits to series with gaps."""

import time
import warnings

import numpy as np

import tslab as ts
from tests.benchmarks import competition
from tests.benchmarks.row import Figure, Row


def rows():
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    def fit_row(workload, x, build, ours, **theirs):
        def peer():
            return UnobservedComponents(x.to_numpy(float), **theirs).fit(disp=False).params

        # Its start is a large variance, so its estimates are scored by our likelihood.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            irregular, *others = peer()
        score = ts.loglik(x, build(*others, irregular))
        return Row(
            workload,
            lambda: ts.fit_structural(x, *ours).loglik,
            "statsmodels",
            lambda: (peer(), score)[1],
            10,
        )

    def smoother_row(workload, n, build, variances, target, **theirs):
        y = ts.simulate(build(*variances), n, rng=1)

        def ours():
            run = ts.kalman_smoother(y, build(*variances))
            return run.smoothed, run.smoothed_cov

        def peer():
            # return_ssm spares it the wrapping of its results, and the parameters' covariance.
            model = UnobservedComponents(y, **theirs)
            run = model.smooth([variances[-1], *variances[:-1]], return_ssm=True)
            return run.smoothed_state, run.smoothed_state_cov

        return Row(workload, ours, "statsmodels", peer, target)

    def monthly(*variances):
        return ts.basic_structural(*variances, period=12)

    nile, air = ts.datasets.load("nile"), np.log(ts.datasets.load("airline"))
    seasonal = {"level": "lltrend", "seasonal": 12}
    yield fit_row("Local level, Nile, fit", nile, ts.local_level, (), level="llevel")
    yield fit_row(
        "Basic structural model, log airline, fit", air, monthly, ("linear", 12), **seasonal
    )
    yield smoother_row(
        "Local level smoother, 10⁵ points", 100_000, ts.local_level, (1, 4), 20, level="llevel"
    )
    yield smoother_row(
        "Basic structural smoother, period 12, 10⁴ points",
        10_000,
        monthly,
        (1, 0.1, 0.5, 4),
        3,
        **seasonal,
    )
    yield Figure("Basic structural fit at period 365, 1,500 points", "2 s", daily_fit)
    yield Figure(
        "Basic structural fit at period 365, 1,500 points with 15 gaps",
        "2 s",
        lambda: daily_fit(gaps=15),
    )
    yield Figure("ARIMA fits with gaps, within 0.01 of the best of 30 starts", "95%", optima)


def daily_fit(gaps=0):
    x = ts.simulate(ts.basic_structural(0.1, 1e-6, 0.01, 1, 365), 1500, rng=3)
    x[np.random.default_rng(0).choice(1500, gaps, replace=False)] = np.nan
    began = time.perf_counter()
    errors = ts.fit_structural(x, "linear", 365).stderr
    seconds = time.perf_counter() - began
    return f"{seconds:.2f} s, with {errors.count()} standard errors", seconds < 2


def optima(count=100):
    rng, hits, stopped = np.random.default_rng(0), 0, 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ts.TslabWarning)
        for whole, order, seasonal in competition.cases(count, seed=3):
            x = np.where(rng.random(len(whole)) < 0.1, np.nan, whole)
            starts = (competition.random_start(rng, order, seasonal) for _ in range(30))
            best = max(ts.fit_arima(x, start=start).loglik for start in starts)
            fit = ts.fit_arima(x, order, seasonal)
            hits, stopped = hits + (fit.loglik > best - 0.01), stopped + (not fit.converged)
    words = f"{hits} of {count}, with a tenth of the values missing; {stopped} did not converge"
    return words, hits >= 0.95 * count

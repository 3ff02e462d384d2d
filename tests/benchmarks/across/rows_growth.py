"""How time and memory grow when a series is ten times as long."""

import functools
import statistics
import time
import tracemalloc

import tslab as ts
from tests.benchmarks.row import Figure

SEASONAL = ts.basic_structural(1, 0.1, 0.5, 4, 12)
LEVEL = ts.local_level(1, 4)

# The model to simulate, the shorter length, and the work.
WORKLOADS = {
    "airline fit": (
        ts.SARIMA(ma=[-0.4], sma=[-0.6], d=1, D=1, period=12),
        1440,
        lambda x: ts.fit_arima(x, (0, 1, 1), (0, 1, 1, 12)),
    ),
    "ARMA(2,1) fit": (ts.ARMA([0.5, -0.3], [0.4]), 10_000, lambda x: ts.fit_arima(x, (2, 0, 1))),
    "VARMA(1,1) fit": (
        ts.ARMA([[0.5, 0.2], [-0.3, 0.4]], [[0.3, 0], [0.2, 0.5]]),
        1000,
        lambda x: ts.fit_arima(x, (1, 0, 1)),
    ),
    "ACF": (ts.AR([0.5]), 1_000_000, lambda x: ts.acf(x, 40)),
    "GARCH fit": (ts.GARCH(0.01, [0.15], [0.8]), 2000, ts.fit_garch),
    "local level fit": (LEVEL, 100, ts.fit_structural),
    "basic structural fit": (SEASONAL, 144, lambda x: ts.fit_structural(x, "linear", 12)),
    "local level smoother": (LEVEL, 100_000, lambda x: ts.kalman_smoother(x, LEVEL).smoothed_cov),
    "basic structural smoother": (
        SEASONAL,
        10_000,
        lambda x: ts.kalman_smoother(x, SEASONAL).smoothed_cov,
    ),
    "STL": (SEASONAL, 144, lambda x: ts.stl(x, 12)),
}


def rows():
    for name, (model, n, work) in WORKLOADS.items():
        workload = f"Ten times {n:,} points: {name}"
        yield Figure(workload, "at most 20× each", functools.partial(growth, model, n, work))


def seconds(work, x, runs):
    began = time.process_time()
    for _ in range(runs):
        work(x)
    return (time.process_time() - began) / runs


def peak(work, x):
    tracemalloc.start()
    work(x)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def growth(model, n, work):
    """Linear growth is 10× and quadratic 100×. The margin is for arrays that outgrow the cache.

    Ten short runs alternate with one long one. The best single short run would catch quiet
    moments of the machine that no long run can.
    """
    x = ts.simulate(model, 10 * n, rng=1)
    rounds = [seconds(work, x, 1) / seconds(work, x[:n], 10) for _ in range(5)]
    ratios = statistics.median(rounds), peak(work, x) / peak(work, x[:n])
    return "{:.1f}× the time, {:.1f}× the memory".format(*ratios), max(ratios) <= 20

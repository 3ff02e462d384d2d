"""auto_forecast on M1 and Tourism, MSTL, and many series."""

import functools
import itertools
import shutil
import subprocess
import time
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

import tslab as ts
from tests.benchmarks import forecast_scores
from tests.benchmarks.row import Figure, Row

FREQUENCIES = {1: "yearly", 4: "quarterly", 12: "monthly"}
SCORES = ["mase", "msis", "in80", "in95"]
R_MSTL = """library(forecast)
cat(min(replicate(20, system.time(for (i in 1:5) mstl(taylor))[["elapsed"]])) / 5)"""


def rows():
    target = "MASE below each peer's; MSIS 10% below the best; coverage within 3 points"
    for period, name in FREQUENCIES.items():
        yield Figure(
            f"auto_forecast on M1 and Tourism, {name}", target, functools.partial(accuracy, period)
        )
    sample = list(itertools.islice(forecast_scores.series(), 60))

    def run(method):
        for _, x, future, period in sample:
            method(x, period, len(future))

    yield Row(
        "auto_forecast, 60 series of M1 and Tourism, with intervals",
        functools.partial(run, forecast_scores.tslab),
        "statsforecast's AutoETS",
        functools.partial(run, functools.partial(forecast_scores.statsforecast, "AutoETS")),
        1,
    )
    if shutil.which("Rscript"):
        yield Figure("MSTL, half-hourly demand, periods 48 and 336", "ahead of R", mstl)
    yield Figure("forecast_many, Theta on 10,000 series", "linear; 1.7× on two cores", many)


@functools.cache
def scores():
    """Ours are worked out afresh. The peers' take five minutes, and are stored."""
    ours = [
        (
            name,
            period,
            "tslab",
            *forecast_scores.score(forecast_scores.tslab(x, period, len(y)), x, y, period),
        )
        for name, x, y, period in forecast_scores.series()
    ]
    theirs = pd.read_csv(Path(forecast_scores.__file__).with_name("statsforecast_scores.csv"))
    return pd.concat([pd.DataFrame(ours, columns=theirs.columns[:-1]), theirs])


def accuracy(period):
    table = scores().query("period == @period")
    means = table.groupby("method")[SCORES].agg(lambda column: column.mean(skipna=False))
    ours, best = means.loc["tslab"], means.drop("tslab").min()
    words = (
        f"MASE {ours.mase:.3f} (best peer {best.mase:.3f}), MSIS {ours.msis:.1f} "
        f"({best.msis:.1f}); intervals cover {ours.in80:.1%} and {ours.in95:.1%}"
    )
    holds = abs(ours.in80 - 0.8) <= 0.03 and abs(ours.in95 - 0.95) <= 0.03
    return words, bool(ours.mase < best.mase and ours.msis <= 0.9 * best.msis and holds)


def mstl():
    x = ts.datasets.load("power_demand")
    ours = min(timeit.repeat(lambda: ts.mstl(x, (48, 336)), number=5, repeat=20)) / 5
    command = ["Rscript", "--vanilla", "-e", R_MSTL]
    theirs = float(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    return f"{1000 * ours:.1f} ms against {1000 * theirs:.1f} ms", ours < theirs


def many(count=10_000):
    table = 100 + np.random.default_rng(0).normal(size=(48, count)).cumsum(axis=0)

    def seconds(columns, n_jobs):
        began = time.perf_counter()
        ts.forecast_many(table[:, :columns], 12, method=ts.fit_theta, n_jobs=n_jobs, progress=False)
        return time.perf_counter() - began

    seconds(count // 10, 2)  # to start the workers
    tenth, whole, shared = seconds(count // 10, 1), seconds(count, 1), seconds(count, 2)
    words = (
        f"{whole:.1f} s, which is {whole / tenth:.1f}× the time of a tenth; "
        f"{whole / shared:.2f}× as fast on two cores"
    )
    return words, whole < 12 * tenth and whole / shared >= 1.7

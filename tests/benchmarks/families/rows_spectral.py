"""STL."""

import numpy as np

import tslab as ts
from tests.benchmarks.row import Row


def rows():
    from statsmodels.tsa.seasonal import STL

    logs = np.log(ts.datasets.load("airline"))
    yield Row(
        "STL, log airline",
        reads(lambda: ts.stl(logs), "remainder"),
        "statsmodels",
        reads(lambda: STL(logs).fit(), "resid"),
        3,
    )
    yield Row(
        "Robust STL, log airline",
        reads(lambda: ts.stl(logs, robust=True), "remainder"),
        "statsmodels",
        reads(lambda: STL(logs, robust=True).fit(), "resid"),
        3,
    )


def reads(split, remainder):
    """Each side hands over all three parts with their dates, since ours makes them on demand."""

    def work():
        parts = split()
        for name in ("trend", "seasonal", remainder):
            getattr(parts, name)

    return work

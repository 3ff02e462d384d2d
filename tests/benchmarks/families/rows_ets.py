"""Exponential smoothing."""

import math

import numpy as np

import tslab as ts
from tests.benchmarks.row import Figure, Row
from tests.ets import r_likelihoods


def rows():
    from statsforecast.models import AutoETS, Theta

    air = ts.datasets.load("airline")
    x, n = air.to_numpy(dtype=float), len(air)
    constant = (
        n / 2 * (math.log(n / (2 * math.pi)) - 1)
    )  # which statsforecast leaves out, as R does

    def theirs(*kind, **options):
        return float(AutoETS(12, *kind, **options).fit(x).model_["loglik"]) + constant

    yield Row(
        "ETS(M,Ad,M), airline",
        lambda: ts.fit_ets(x, "MAdM", 12).loglik,
        "statsforecast",
        lambda: theirs("MAM", damped=True),
        5,
    )
    yield Row("auto_ets, airline", lambda: ts.auto_ets(x, 12).loglik, "statsforecast", theirs, 5)
    yield Row(
        "Theta, airline", lambda: ts.fit_theta(x, 12), "statsforecast", lambda: Theta(12).fit(x), 10
    )
    yield Figure("ETS fits to M1 and Tourism series with at least R's likelihood", "99%", against_r)


def against_r():
    gains = np.array(
        [ts.fit_ets(x, kind, period).loglik - r for x, period, kind, r in r_likelihoods.stored()]
    )
    reached, higher = (gains > -0.01).sum(), (gains > 0.01).sum()
    words = f"{reached:,} of {len(gains):,}, within 0.01; {higher} are higher by more than that"
    return words, reached >= 0.99 * len(gains)

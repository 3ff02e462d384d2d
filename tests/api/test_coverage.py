"""In a seeded simulation, 95% intervals hold the truth about 95% of the time, in every family."""

import numpy as np
import pytest

import tslab as ts

REPLICATIONS, STEPS = 300, 3
VAR = ts.AR([[0.5, 0.2], [-0.3, 0.4]], [[1, 0.3], [0.3, 2]])

# The model, the length, the estimator, and the true value of each parameter by its label.
FAMILIES = {
    "ARMA": (
        ts.ARMA([0.6], [0.3], 2, mean=5),
        300,
        lambda x: ts.fit_arima(x, (1, 0, 1)),
        {"ar1": 0.6, "ma1": 0.3, "mean": 5, "sigma2": 2},
    ),
    "seasonal ARIMA": (
        ts.SARIMA(ma=[-0.4], sma=[-0.6], d=1, D=1, period=4),
        300,
        lambda x: ts.fit_arima(x, (0, 1, 1), (0, 1, 1, 4)),
        {"ma1": -0.4, "sma1": -0.6, "sigma2": 1},
    ),
    "vector": (
        VAR,
        200,
        lambda x: ts.fit_arima(x, (1, 0, 0)),
        {"ar1[0,1]": 0.2, "ar1[1,0]": -0.3, "mean[1]": 0, "sigma2[0,1]": 0.3},
    ),
    "structural": (
        ts.local_level(1, 2),
        600,
        ts.fit_structural,
        {"var_level": 1, "var_irregular": 2},
    ),
    "GARCH": (
        ts.GARCH(0.1, [0.15], [0.75], mean=1, nu=8),
        3000,
        lambda x: ts.fit_garch(x, dist="t"),
        {"mean": 1, "omega": 0.1, "alpha1": 0.15, "beta1": 0.75},
    ),
    "stochastic volatility": (
        ts.StochasticVolatility(0, 0.9, 0.3),
        1500,
        lambda x: ts.fit_stochastic_volatility(x, method="quasi"),
        {"mu": 0, "phi": 0.9, "sigma2": 0.3},
    ),
    "ETS": (
        ts.ETS("MNN", 0.4, sigma2=0.002, level=100),
        400,
        lambda x: ts.fit_ets(x, "MNN"),
        {"alpha": 0.4, "sigma2": 0.002},
    ),
    "threshold": (
        ts.Threshold([0], [1, -1], [[0.5], [0.2]]),
        400,
        lambda x: ts.fit_threshold(x, delay=1),
        {"intercept_low": 1, "ar1_low": 0.5, "intercept_high": -1, "ar1_high": 0.2},
    ),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_intervals_cover(family):
    model, n, estimate, truth = FAMILIES[family]
    rng, hits = np.random.default_rng(0), []
    for _ in range(REPLICATIONS):
        x = ts.simulate(model, n + STEPS, rng=rng)
        fit = estimate(x[:n])
        (low, high), (lower, upper) = fit.interval(), fit.forecast(STEPS).interval()
        inside = [low[label] < value < high[label] for label, value in truth.items()]
        hits.append([*inside, *((lower < x[n:]) & (x[n:] < upper)).ravel()])
    rates = np.mean(hits, axis=0)
    # One rate has a standard error of 0.013, so these are three of them either way.
    assert (abs(rates - 0.95) < 0.04).all(), rates
    assert abs(rates.mean() - 0.95) < 0.02, rates

"""ARIMA fits, correlations, a slider's frame and the import."""

import subprocess
import sys
import time
import tracemalloc

import numpy as np

import tslab as ts
from tests.benchmarks import slider_frame
from tests.benchmarks.row import Figure, Row


def rows():
    import rustima
    from statsmodels.tsa import stattools
    from statsmodels.tsa.statespace.varmax import VARMAX

    def theirs(x, order, seasonal, judge):
        fit = rustima.sarimax_fit(
            x, order, seasonal, concentrate_scale=True, simple_differencing=True
        )
        return judge if fit["converged"] else None

    def judged(x, order, seasonal, build):
        """Our likelihood at the peer's estimates, since it leaves out the first values."""
        fit = rustima.sarimax_fit(
            x, order, seasonal, concentrate_scale=True, simple_differencing=True
        )
        n = len(x) - order[1] - seasonal[1] * seasonal[3]
        return n * (ts.reduced_loglik(x, build(*fit["params"])) - 1 - np.log(2 * np.pi)) / 2

    air = ts.datasets.load("airline")
    logs, orders = np.log(air.to_numpy(float)), ((0, 1, 1), (0, 1, 1, 12))
    score = judged(logs, *orders, lambda a, b: ts.SARIMA(ma=a, sma=b, d=1, D=1, period=12))
    yield Row(
        "Airline model, exact fit",
        lambda: ts.fit_arima(air, *orders, boxcox=0).loglik,
        "rustima",
        lambda: theirs(logs, *orders, float(score)),
        2,
    )

    long = ts.simulate(ts.ARMA([0.5, -0.3], [0.4]), 10_000, rng=1)
    plain = ((2, 0, 1), (0, 0, 0, 0))
    long_score = judged(long, *plain, lambda a, b, c: ts.ARMA([a, b], [c]))
    yield Row(
        "ARMA(2,1), 10,000 points, exact fit",
        lambda: ts.fit_arima(long, (2, 0, 1), mean=False).loglik,
        "rustima",
        lambda: theirs(long, *plain, float(long_score)),
        3,
    )

    pinkham = ts.datasets.load("pinkham")
    centred = (pinkham - pinkham.mean()).to_numpy()
    yield Row(
        "VARMA(2,1), centred Pinkham, exact fit",
        lambda: ts.fit_arima(centred, (2, 0, 1), mean=False).loglik,
        "statsmodels",
        lambda: float(VARMAX(centred, order=(2, 1), trend="n").fit(maxiter=2000, disp=False).llf),
        20,
    )

    million = ts.simulate(ts.AR([0.5]), 1_000_000, rng=2)
    for name, ours in (("ACF", ts.acf), ("PACF", ts.pacf)):
        yield Row(
            f"{name}, 10⁶ points, 40 lags",
            lambda ours=ours: ours(million, 40),
            "statsmodels' ACF",
            lambda: stattools.acf(million, nlags=40),
            10,
        )

    yield Row(
        "A drag of 40 four-panel slider frames",
        drag(slider_frame.ours()),
        "new figures",
        drag(slider_frame.peer()),
        10,
    )
    yield Row("`import tslab`", importer("tslab"), "numpy, pandas", importer("numpy, pandas"), 0.8)
    yield Row(
        "Starting Python and importing what a fit needs",
        importer("tslab; tslab.fit_arima"),
        "statsmodels.tsa.api",
        importer("statsmodels.tsa.api"),
        1,
    )
    yield Figure("ARIMA(1,0,1)(0,1,1) at period 365, 1,500 points", "2 s, 100 MB", daily_fit)


def drag(frame):
    return lambda: [frame() for _ in range(40)]


def importer(module):
    return lambda: subprocess.run([sys.executable, "-c", f"import {module}"], check=True)


def daily_fit():
    x = ts.simulate(ts.SARIMA([0.6], [0.3], sma=[-0.5], D=1, period=365), 1500, rng=3)

    def work():
        fit = ts.fit_arima(x, (1, 0, 1), (0, 1, 1, 365))
        return fit.stderr, fit.forecast(365).mse

    began = time.perf_counter()
    work()
    seconds = time.perf_counter() - began
    tracemalloc.start()
    work()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    words = f"{seconds:.2f} s and {megabytes:.0f} MB, with standard errors and a year's forecast"
    return words, seconds < 2 and megabytes < 100

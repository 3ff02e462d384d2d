"""Ctrl-C stops long work. A timer stands in for the key, and no test depends on how soon."""

import signal
from contextlib import contextmanager

import numpy as np
import pytest

import tslab as ts
from tslab._kernels.arima import arma, durbin, filters, varma
from tslab._kernels.ets import likelihood as ets, theta
from tslab._kernels.statespace.kalman import Kalman
from tslab._kernels.statespace.kalman_paths import Paths
from tslab._kernels.volatility import garch
from tslab.statespace.kalman import passes

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="Windows has no timer")

X = np.random.default_rng(0).standard_normal((100_000, 1))
WEEKLY = ts.basic_structural(1, 0, 0, 1, 52)
LAGS = np.full((5000, 1, 1), 1e-5)


@contextmanager
def pressed(when):
    """Raise KeyboardInterrupt at the first tick of processor time whose frame satisfies `when`."""

    def handler(_, frame):
        if when(frame):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGVTALRM, handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.001, 0.001)
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def within(function):
    def when(frame):
        return frame is not None and (frame.f_code.co_name == function or when(frame.f_back))

    return when


@pytest.mark.parametrize(
    ("search", "fit"),
    [
        ("least_squares", lambda: ts.fit_arima(X, (5, 0, 5))),
        ("climb", lambda: ts.fit_garch(X, 5, 5)),
        ("climb", lambda: ts.fit_structural(X, "linear", 12)),
        ("step", lambda: ts.fit_em(X, ts.local_linear_trend(1, 1, 1))),
    ],
)
def test_no_search_swallows_an_interrupt(search, fit):
    with pressed(within(search)):
        fit()


def whiten():
    whitener = arma.ScalarWhitener(0, 5000, 1)
    whitener.autocovariances(LAGS[:0], LAGS, np.eye(1))
    return whitener.prediction_errors, X, False


def solve_for_covariances():
    whitener = varma.VectorWhitener(9, 0, 14, 1)
    ar = X[: 9 * 196].reshape(9, 14, 14) / 100
    return whitener.autocovariances, ar, ar[:0], np.eye(14)


def garch_score():
    likelihood = garch.Likelihood(X[:, 0], X[:, :0], (0, 0, 0, 50, 0, 50), 0, None, 0, 1.0)
    return likelihood.value, np.full(104, 0.005), np.empty(104)


def ets_information():
    free = np.arange(6, 205, dtype=np.intp)
    return ets.Likelihood(X[:, 0], 200, False, False, free).root, np.zeros(206)


KERNELS = {
    "Kalman filter": lambda: (passes.kernel(Kalman, WEEKLY, len(X)).likelihood, X),
    "diffuse start": lambda: (passes.kernel(Paths, WEEKLY, len(X)).head, X * np.nan),
    "ARMA filter": lambda: (filters.arma_filter, LAGS, LAGS[:0], X[:, None], LAGS),
    "ARMA likelihood": whiten,
    "VARMA covariances": solve_for_covariances,
    "Burg": lambda: (durbin.burg, X, 1000),
    "innovations": lambda: (durbin.innovations, np.eye(1500, 1)[:, :, None]),
    "GARCH": garch_score,
    "ETS information": ets_information,
    "Theta's test": lambda: (theta.seasonal_correlation, X[:, 0], 20_000),
}


@pytest.mark.parametrize("name", KERNELS)
def test_a_long_kernel_looks_for_signals_as_it_goes(name):
    """One that did not would leave a single signal pending, however long it ran."""
    kernel, *arguments = KERNELS[name]()
    ticks = []

    def call():
        kernel(*arguments)

    def third_in_the_call(frame):
        ticks.append(frame.f_code is call.__code__)
        return sum(ticks) == 3

    with pressed(third_in_the_call):
        call()

"""One valid call of every public function and constructor, for the tests to spoil."""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

import tslab as ts

ARMA = ts.ARMA([0.5], [0.3], 40, mean=100)
LEVEL = ts.local_level(10, 30)
# Whole numbers that fit in a byte, so that every numeric type holds them exactly.
X = (ts.simulate(ARMA, 64, rng=1) + np.resize([9, 0, -9, 0], 64)).round()
X.flags.writeable = False
PAIR = np.column_stack([X.cumsum(), X.cumsum() + X[::-1]])
INPUT = np.diff(X, prepend=100) + 9 * np.cos(np.arange(64))


@dataclass(frozen=True)
class Call:
    """The arguments, among which X stands for the series.

    `unit_free` reads from the result what the units and the level of X must not change.
    """

    args: tuple
    options: dict = field(default_factory=dict)
    unit_free: Callable | None = None

    @property
    def takes_series(self):
        return any(value is X for value in (*self.args, *self.options.values()))


def call(*args, unit_free=None, **options):
    return Call(args, options, unit_free)


def same(result):
    return result


def statistic(test):
    return test.statistic


def last_ar(models):
    return models[-1].ar


def relative(values):
    values = np.asarray(values)
    return np.diff(values[np.isfinite(values)].ravel()) / np.nanstd(values)


def standardized(fit):
    return fit.standardized_residuals[-5:]


def tied(phi, sigma2):
    return ts.ARMA([phi], [phi], sigma2, mean=100)


def fit_ar(x):
    return ts.fit_arima(x, (1, 0, 0))


def bent(y, e=0):
    return math.cos(2 * y) + e


def draw(ax, k):
    ax.plot([0, k])


@functools.cache
def calls():
    small, large, arch = fit_ar(X), ts.fit_arima(X, (2, 0, 0)), ts.fit_garch(X, 1, 0)
    exact = ts.ARMA([0.5], [0.25])
    return {
        "AR": call([0.5]),
        "ARCH": call(1, [0.3]),
        "ARIMA": call([0.5], d=1),
        "ARMA": call([0.5], [0.3]),
        "EGARCH": call(0, [0.2], [0.8]),
        "ETS": call("AAN", 0.5, 0.1, level=100),
        "GARCH": call(1, [0.1], [0.8]),
        "MA": call([0.5]),
        "SARIMA": call(sar=[0.5], period=4),
        "Slider": call(0.0, 1.0),
        "StateSpace": call(0.5, 1, 1, 1),
        "StochasticVolatility": call(0, 0.9, 0.1),
        "Threshold": call([0], [1, -1], [[0.5], [0.2]]),
        "acf": call(X, 3, unit_free=same),
        "acvf": call(X, 3, unit_free=relative),
        "adf": call(X, unit_free=statistic),
        "ar_spectrum": call(X, 2, unit_free=lambda s: relative(s.density)),
        "arch_lm": call(X, 2, unit_free=statistic),
        "asymptotic_covariance": call(ARMA),
        "auto_arima": call(X, max_p=1, max_q=1, unit_free=standardized),
        "auto_ets": call(X, 4),
        "auto_forecast": call(X),
        "backtest": call(X, fit_ar, 2, origins=3, unit_free=lambda b: b.overall["mase"]),
        "bartlett_bounds": call(X, 3, unit_free=same),
        "basic_structural": call(1, 1, 1, 1, 4),
        "bootstrap": call(X, np.mean, 9, rng=1, unit_free=lambda b: relative(b.estimates)),
        "box_pierce": call(X, 3, unit_free=statistic),
        "boxcox": call(X, 0.5),
        "burg": call(X, 2, unit_free=last_ar),
        "ccf": call(X, X, 2, unit_free=same),
        "ccvf": call(X, X, 2, unit_free=relative),
        "combine": call([small, large]),
        "chow": call(X, 2, unit_free=statistic),
        "cumulative_periodogram": call(X, unit_free=statistic),
        "datasets.describe": call("lh"),
        "datasets.load": call("lh"),
        "datasets.names": call(),
        "decompose": call(X, 4, unit_free=lambda parts: relative(parts.remainder)),
        "delay_embedding": call(X, unit_free=relative),
        "diebold_mariano": call(X, np.arange(64.0)),
        "dfgls": call(X, unit_free=statistic),
        "difference": call(X, unit_free=relative),
        "difference_sign": call(X, unit_free=statistic),
        "divergence": call(X, 3, separation=2),
        "engle_granger": call(PAIR),
        "eacf": call(X, 2, 2, unit_free=lambda table: table.values),
        "explore_model": call(ARMA),
        "exponential_smoothing": call(X, 0.3, unit_free=relative),
        "filter_gain": call([0.5, 0.5], [1.0]),
        "filter_phase": call([0.5, 0.5], [1.0]),
        "find_breaks": call(X, unit_free=lambda found: found.test.statistic),
        "find_outliers": call(small),
        "fisher_g": call(X, unit_free=statistic),
        "fit_arima": call(X, (1, 0, 0), unit_free=standardized),
        "parameter": call(0, 1, default=0.5),
        "CustomModel": call(),
        "fit_custom": call(X, tied, {"phi": 0.3, "sigma2": 40}),
        "fit_em": call(X, LEVEL, max_iter=3, tolerance=None),
        "fit_croston": call(X),
        "fit_ets": call(X, "AAA", 4, unit_free=standardized),
        "fit_theta": call(X, unit_free=standardized),
        "fit_garch": call(X, 1, 0, unit_free=standardized),
        "fit_harmonics": call(X, 4, unit_free=standardized),
        "fit_naive": call(X, 4, drift=True, unit_free=standardized),
        "fit_stochastic_volatility": call(X, method="quasi", unit_free=standardized),
        "fit_structural": call(X, unit_free=standardized),
        "fit_threshold": call(X, unit_free=standardized),
        "fit_transfer": call(X, INPUT, (1, 0, 0), denominator=1, unit_free=standardized),
        "fit_trend": call(X, unit_free=lambda trend: relative(trend.residuals)),
        "fit_var": call(X, 1, unit_free=standardized),
        "fit_vecm": call(PAIR, 1, 1),
        "forecast": call(X, ARMA, 2),
        "forecast_many": call({"a": X}, 2, method=ts.fit_naive),
        "fourier_terms": call(X, 4, unit_free=same),
        "garch_lm": call(arch, arch=2),
        "granger": call(PAIR, 0, 1, 2),
        "hannan_rissanen": call(X, 4, 1, 1, unit_free=lambda models: models[0].dynamics),
        "impulse_response": call(small, 3),
        "information_matrix": call(X, ARMA),
        "innovations": call(X, 2, unit_free=lambda models: models[-1].ma),
        "integrate": call(X),
        "interpolate": call(X, LEVEL),
        "intervention": call(X, 0, "temporary", unit_free=same),
        "inv_boxcox": call(X, 0.5),
        "jarque_bera": call(X, unit_free=statistic),
        "johansen": call(PAIR, 1),
        "kalman_filter": call(X, LEVEL, unit_free=lambda run: relative(run.filtered)),
        "kalman_predict": call(0, 1, 0.5, 1),
        "kalman_smoother": call(X, LEVEL, unit_free=lambda run: relative(run.smoothed)),
        "kalman_update": call(0, 1, 2, 1, 1),
        "kpss": call(X, unit_free=statistic),
        "levinson_durbin": call(X, 2, unit_free=last_ar),
        "likelihood_ratio": call(small, large),
        "linear_filter": call(X, [1, -2, 1], unit_free=relative),
        "ljung_box": call(X, 3, unit_free=statistic),
        "local_level": call(1, 1),
        "local_linear_trend": call(1, 1, 1),
        "logistic_map": call(3.5, 10),
        "loglik": call(X, ARMA),
        "long_ar": call(X, 4, 1, 1, unit_free=lambda model: model.dynamics),
        "long_run_variance": call(X),
        "lyapunov_exponent": call(X, steps=3, separation=2),
        "model_spectrum": call(ARMA),
        "monte_carlo": call(ARMA, np.mean, 20, 5, rng=1),
        "moving_average": call(X, 4, unit_free=relative),
        "moving_median": call(X, 3, unit_free=relative),
        "mstl": call(X, (4, 6), unit_free=lambda parts: relative(parts.remainder)),
        "newey_west": call(X, unit_free=standardized),
        "pacf": call(X, 3, unit_free=same),
        "periodogram": call(X, unit_free=lambda s: relative(s.density)),
        "phillips_perron": call(X, unit_free=statistic),
        "prewhiten": call(X, X, (1, 0, 0), unit_free=lambda white: white.ccf()),
        "reduced_loglik": call(X, ARMA),
        "residuals": call(X, ARMA),
        "sample_stochastic_volatility": call(X, 10, burn=0, rng=1),
        "scaled_aic": call(ARMA, 50),
        "scaled_bic": call(ARMA, 50),
        "simulate": call(ARMA, noise=X),
        "simulate_map": call(bent, noise=X),
        "simulate_states": call(LEVEL, 5, rng=1),
        "spectrum": call(ARMA, [1.0]),
        "spencer_filter": call(X, unit_free=relative),
        "spencer_weights": call(),
        "stl": call(X, 4, unit_free=lambda parts: relative(parts.remainder)),
        "symbolic.Process": call(exact),
        "symbolic.arma": call(1, 1),
        "symbolic.invertibility_conditions": call(exact),
        "symbolic.report": call(exact, rng=1),
        "symbolic.roots": call(exact),
        "symbolic.stationarity_conditions": call(exact),
        "time_varying_regression": call(X, 1, 1),
        "to_state_space": call(ARMA),
        "transfer_function": call([0.5, 0.5], [1.0]),
        "turning_points": call(X, unit_free=statistic),
        "variance_decomposition": call(small, 3),
        "windows.bartlett": call(5),
        "windows.blackman_tukey": call(5, 0.25),
        "windows.daniell": call(5),
        "windows.lag": call([1, 0.5]),
        "windows.modified_daniell": call(5),
        "windows.parzen": call(5),
        "windows.spectral": call([0.25, 0.5, 0.25]),
        "windows.truncated": call(5),
        "windows.tukey_hanning": call(5),
        "yule_walker": call(X, 2, unit_free=lambda model: model.ar),
        "zivot_andrews": call(X, unit_free=statistic),
    }


def public(namespace=ts, prefix=""):
    """Every public name, such as "acf" or "plot.acf", with its object."""
    found = {}
    for name in namespace.__all__:
        value = getattr(namespace, name)
        found |= public(value, f"{name}.") if inspect.ismodule(value) else {prefix + name: value}
    return found

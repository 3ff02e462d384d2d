"""Time series analysis for teaching."""

import importlib as _importlib
import typing as _typing

from tslab import datasets, plot, textbook
from tslab._version import __version__ as __version__
from tslab.arima.criteria import scaled_aic, scaled_bic
from tslab.arima.fit import fit_arima
from tslab.arima.hannan_rissanen import hannan_rissanen, long_ar
from tslab.arima.information import asymptotic_covariance, information_matrix
from tslab.arima.likelihood import reduced_loglik
from tslab.arima.model import AR, ARIMA, ARMA, MA, SARIMA
from tslab.arima.preliminary import burg, innovations, levinson_durbin, yule_walker
from tslab.core.errors import DataError, ModelError, TslabError, TslabWarning
from tslab.core.forecast import Forecast
from tslab.core.hypothesis import TestResult
from tslab.core.verbs import forecast, loglik, residuals, simulate
from tslab.fitting.comparison import likelihood_ratio
from tslab.fitting.custom import fit_custom
from tslab.fitting.fit import Fit
from tslab.interactive import Explorer, Slider, explore, explore_model, setup_notebook
from tslab.io.reader import read_series
from tslab.nonlinear.chaos import delay_embedding, divergence, lyapunov_exponent
from tslab.nonlinear.fit import fit_threshold
from tslab.nonlinear.maps import logistic_map, simulate_map
from tslab.nonlinear.threshold import Threshold
from tslab.series.correlation import acf, acvf, bartlett_bounds, ccf, ccvf, pacf
from tslab.series.decomposition import decompose
from tslab.series.differencing import difference, integrate
from tslab.series.portmanteau import box_pierce, ljung_box
from tslab.series.randomness import difference_sign, jarque_bera, turning_points
from tslab.series.smoothing import (
    exponential_smoothing,
    linear_filter,
    moving_average,
    moving_median,
    spencer_filter,
    spencer_weights,
)
from tslab.series.stl import stl
from tslab.series.transforms import boxcox, inv_boxcox
from tslab.series.trend import fit_trend
from tslab.series.unit_roots import adf, kpss
from tslab.spectral import windows
from tslab.spectral.estimates import ar_spectrum, model_spectrum, periodogram
from tslab.spectral.filters import filter_gain, filter_phase, transfer_function
from tslab.spectral.harmonics import fit_harmonics, fourier_terms
from tslab.spectral.result import Spectrum
from tslab.spectral.theory import spectrum
from tslab.spectral.whiteness import cumulative_periodogram, fisher_g
from tslab.statespace.conversion import to_state_space
from tslab.statespace.em import fit_em
from tslab.statespace.filtering import kalman_filter, kalman_smoother
from tslab.statespace.fit import fit_structural
from tslab.statespace.interpolation import interpolate
from tslab.statespace.model import StateSpace
from tslab.statespace.simulation import simulate_states
from tslab.statespace.steps import kalman_predict, kalman_update
from tslab.statespace.structural import (
    basic_structural,
    local_level,
    local_linear_trend,
    time_varying_regression,
)
from tslab.volatility.engle import arch_lm
from tslab.volatility.fit import fit_garch
from tslab.volatility.mcmc import sample_stochastic_volatility
from tslab.volatility.model import ARCH, EGARCH, GARCH
from tslab.volatility.score import garch_lm
from tslab.volatility.stochastic import StochasticVolatility
from tslab.volatility.stochastic_fit import fit_stochastic_volatility
from tslab.workflow.auto import auto_arima
from tslab.workflow.backtest import backtest
from tslab.workflow.monte_carlo import monte_carlo

__all__ = [
    "AR",
    "ARCH",
    "ARIMA",
    "ARMA",
    "EGARCH",
    "GARCH",
    "MA",
    "SARIMA",
    "DataError",
    "Explorer",
    "Fit",
    "Forecast",
    "ModelError",
    "Slider",
    "Spectrum",
    "StateSpace",
    "StochasticVolatility",
    "TestResult",
    "Threshold",
    "TslabError",
    "TslabWarning",
    "acf",
    "acvf",
    "adf",
    "ar_spectrum",
    "arch_lm",
    "asymptotic_covariance",
    "auto_arima",
    "backtest",
    "bartlett_bounds",
    "basic_structural",
    "box_pierce",
    "boxcox",
    "burg",
    "ccf",
    "ccvf",
    "cumulative_periodogram",
    "datasets",
    "decompose",
    "delay_embedding",
    "difference",
    "difference_sign",
    "divergence",
    "explore",
    "explore_model",
    "exponential_smoothing",
    "filter_gain",
    "filter_phase",
    "fisher_g",
    "fit_arima",
    "fit_custom",
    "fit_em",
    "fit_garch",
    "fit_harmonics",
    "fit_stochastic_volatility",
    "fit_structural",
    "fit_threshold",
    "fit_trend",
    "forecast",
    "fourier_terms",
    "garch_lm",
    "hannan_rissanen",
    "information_matrix",
    "innovations",
    "integrate",
    "interpolate",
    "inv_boxcox",
    "jarque_bera",
    "kalman_filter",
    "kalman_predict",
    "kalman_smoother",
    "kalman_update",
    "kpss",
    "levinson_durbin",
    "likelihood_ratio",
    "linear_filter",
    "ljung_box",
    "local_level",
    "local_linear_trend",
    "logistic_map",
    "loglik",
    "long_ar",
    "lyapunov_exponent",
    "model_spectrum",
    "monte_carlo",
    "moving_average",
    "moving_median",
    "pacf",
    "periodogram",
    "plot",
    "problems",
    "read_series",
    "reduced_loglik",
    "residuals",
    "sample_stochastic_volatility",
    "scaled_aic",
    "scaled_bic",
    "setup_notebook",
    "simulate",
    "simulate_map",
    "simulate_states",
    "spectrum",
    "spencer_filter",
    "spencer_weights",
    "stl",
    "symbolic",
    "textbook",
    "time_varying_regression",
    "to_state_space",
    "transfer_function",
    "turning_points",
    "windows",
    "yule_walker",
]

if _typing.TYPE_CHECKING:
    from tslab import problems, symbolic
else:

    def __getattr__(name: str) -> object:
        if name in ("problems", "symbolic"):  # on first use
            return _importlib.import_module(f"tslab.{name}")
        raise AttributeError(f"module 'tslab' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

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
from tslab.fitting.diagnostics import Diagnostics
from tslab.fitting.fit import Fit
from tslab.interactive import Explorer, Slider, explore, explore_model, setup_notebook
from tslab.series.correlation import acf, acvf, bartlett_bounds, ccf, ccvf, pacf
from tslab.series.differencing import difference, integrate
from tslab.series.portmanteau import box_pierce, ljung_box
from tslab.series.randomness import difference_sign, jarque_bera, turning_points
from tslab.series.smoothing import (
    exponential_smoothing,
    linear_filter,
    moving_average,
    moving_median,
)
from tslab.series.transforms import boxcox, inv_boxcox
from tslab.series.trend import Trend, fit_trend
from tslab.spectral import windows
from tslab.spectral.estimates import ar_spectrum, model_spectrum, periodogram
from tslab.spectral.result import Spectrum
from tslab.spectral.theory import spectrum
from tslab.statespace.filtering import kalman_filter, kalman_smoother
from tslab.statespace.model import StateSpace
from tslab.statespace.simulation import simulate_states
from tslab.statespace.steps import kalman_predict, kalman_update
from tslab.statespace.structural import (
    basic_structural,
    local_level,
    local_linear_trend,
    time_varying_regression,
)

__all__ = [
    "AR",
    "ARIMA",
    "ARMA",
    "MA",
    "SARIMA",
    "DataError",
    "Diagnostics",
    "Explorer",
    "Fit",
    "Forecast",
    "ModelError",
    "Slider",
    "Spectrum",
    "StateSpace",
    "TestResult",
    "Trend",
    "TslabError",
    "TslabWarning",
    "acf",
    "acvf",
    "ar_spectrum",
    "asymptotic_covariance",
    "bartlett_bounds",
    "basic_structural",
    "box_pierce",
    "boxcox",
    "burg",
    "ccf",
    "ccvf",
    "datasets",
    "difference",
    "difference_sign",
    "explore",
    "explore_model",
    "exponential_smoothing",
    "fit_arima",
    "fit_custom",
    "fit_trend",
    "forecast",
    "hannan_rissanen",
    "information_matrix",
    "innovations",
    "integrate",
    "inv_boxcox",
    "jarque_bera",
    "kalman_filter",
    "kalman_predict",
    "kalman_smoother",
    "kalman_update",
    "levinson_durbin",
    "likelihood_ratio",
    "linear_filter",
    "ljung_box",
    "local_level",
    "local_linear_trend",
    "loglik",
    "long_ar",
    "model_spectrum",
    "moving_average",
    "moving_median",
    "pacf",
    "periodogram",
    "plot",
    "reduced_loglik",
    "residuals",
    "scaled_aic",
    "scaled_bic",
    "setup_notebook",
    "simulate",
    "simulate_states",
    "spectrum",
    "symbolic",
    "textbook",
    "time_varying_regression",
    "turning_points",
    "windows",
    "yule_walker",
]

if _typing.TYPE_CHECKING:
    from tslab import symbolic
else:

    def __getattr__(name: str) -> object:
        if name == "symbolic":  # on first use, because it imports SymPy
            return _importlib.import_module("tslab.symbolic")
        raise AttributeError(f"module 'tslab' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

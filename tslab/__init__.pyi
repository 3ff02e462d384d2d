# Every public name. `__init__.py` makes `__all__` of these lines, and imports each on first use.

from . import (
    datasets as datasets,
    plot as plot,
    problems as problems,
    symbolic as symbolic,
    textbook as textbook,
)
from .arima.estimators.burg import burg as burg
from .arima.estimators.criteria import scaled_aic as scaled_aic, scaled_bic as scaled_bic
from .arima.estimators.hannan_rissanen import hannan_rissanen as hannan_rissanen, long_ar as long_ar
from .arima.estimators.innovations import innovations as innovations
from .arima.estimators.levinson_durbin import levinson_durbin as levinson_durbin
from .arima.estimators.yule_walker import yule_walker as yule_walker
from .arima.information import (
    asymptotic_covariance as asymptotic_covariance,
    information_matrix as information_matrix,
)
from .arima.likelihood import reduced_loglik as reduced_loglik
from .arima.mle.fit import fit_arima as fit_arima
from .arima.model import AR as AR, ARIMA as ARIMA, ARMA as ARMA, MA as MA, SARIMA as SARIMA
from .base.custom_model import CustomModel as CustomModel
from .base.diagnostics.hypothesis import TestResult as TestResult
from .base.diagnostics.jarque_bera import jarque_bera as jarque_bera
from .base.diagnostics.portmanteau import box_pierce as box_pierce, ljung_box as ljung_box
from .base.diagnostics.randomness import (
    difference_sign as difference_sign,
    turning_points as turning_points,
)
from .base.fitting.custom import fit_custom as fit_custom
from .base.fitting.fit import Fit as Fit
from .base.fitting.likelihood_ratio import likelihood_ratio as likelihood_ratio
from .base.forecasting.forecast import Forecast as Forecast
from .base.parameters import parameter as parameter
from .base.verbs import (
    forecast as forecast,
    loglik as loglik,
    residuals as residuals,
    simulate as simulate,
)
from .breaks.bai_perron import find_breaks as find_breaks
from .breaks.chen_liu import find_outliers as find_outliers
from .breaks.intervention import intervention as intervention
from .breaks.newey_west import newey_west as newey_west
from .breaks.sup_f import chow as chow
from .core.errors import (
    DataError as DataError,
    ModelError as ModelError,
    TslabError as TslabError,
    TslabWarning as TslabWarning,
)
from .ets.auto import auto_ets as auto_ets
from .ets.croston import fit_croston as fit_croston
from .ets.fit import fit_ets as fit_ets
from .ets.model import ETS as ETS
from .ets.theta import fit_theta as fit_theta
from .interactive import (
    Explorer as Explorer,
    Slider as Slider,
    explore as explore,
    explore_model as explore_model,
    setup_notebook as setup_notebook,
)
from .io.reader import read_series as read_series
from .nonlinear.chaos import (
    delay_embedding as delay_embedding,
    divergence as divergence,
    lyapunov_exponent as lyapunov_exponent,
)
from .nonlinear.fit import fit_threshold as fit_threshold
from .nonlinear.maps import logistic_map as logistic_map, simulate_map as simulate_map
from .nonlinear.threshold import Threshold as Threshold
from .series.correlation import (
    acf as acf,
    acvf as acvf,
    bartlett_bounds as bartlett_bounds,
    ccf as ccf,
    ccvf as ccvf,
    pacf as pacf,
)
from .series.decomposition import decompose as decompose
from .series.differencing import difference as difference, integrate as integrate
from .series.long_run import long_run_variance as long_run_variance
from .series.smoothing import (
    exponential_smoothing as exponential_smoothing,
    linear_filter as linear_filter,
    moving_average as moving_average,
    moving_median as moving_median,
    spencer_filter as spencer_filter,
    spencer_weights as spencer_weights,
)
from .series.stl import stl as stl
from .series.transforms import boxcox as boxcox, inv_boxcox as inv_boxcox
from .series.trend import fit_trend as fit_trend
from .series.unit_roots.adf import adf as adf
from .series.unit_roots.dfgls import dfgls as dfgls
from .series.unit_roots.kpss import kpss as kpss
from .series.unit_roots.phillips_perron import phillips_perron as phillips_perron
from .series.unit_roots.zivot_andrews import zivot_andrews as zivot_andrews
from .spectral import windows as windows
from .spectral.density.theory import spectrum as spectrum
from .spectral.estimates import ar_spectrum as ar_spectrum, periodogram as periodogram
from .spectral.filters import (
    filter_gain as filter_gain,
    filter_phase as filter_phase,
    transfer_function as transfer_function,
)
from .spectral.harmonics import fit_harmonics as fit_harmonics, fourier_terms as fourier_terms
from .spectral.result.spectrum import Spectrum as Spectrum, model_spectrum as model_spectrum
from .spectral.whiteness.cumulative_periodogram import (
    cumulative_periodogram as cumulative_periodogram,
)
from .spectral.whiteness.fisher_g import fisher_g as fisher_g
from .statespace.conversion import to_state_space as to_state_space
from .statespace.em.fit import fit_em as fit_em
from .statespace.kalman.filtering import (
    kalman_filter as kalman_filter,
    kalman_smoother as kalman_smoother,
)
from .statespace.kalman.interpolation import interpolate as interpolate
from .statespace.kalman.steps import (
    kalman_predict as kalman_predict,
    kalman_update as kalman_update,
)
from .statespace.model import StateSpace as StateSpace
from .statespace.simulation import simulate_states as simulate_states
from .statespace.structural.fit import fit_structural as fit_structural
from .statespace.structural.model import (
    basic_structural as basic_structural,
    local_level as local_level,
    local_linear_trend as local_linear_trend,
    time_varying_regression as time_varying_regression,
)
from .transfer.eacf import eacf as eacf
from .transfer.fit import fit_transfer as fit_transfer
from .transfer.prewhitening import prewhiten as prewhiten
from .var.autoregression import fit_var as fit_var
from .var.engle_granger import engle_granger as engle_granger
from .var.granger import granger as granger
from .var.johansen import johansen as johansen
from .var.responses import (
    impulse_response as impulse_response,
    variance_decomposition as variance_decomposition,
)
from .var.vecm import fit_vecm as fit_vecm
from .volatility.arch_lm import arch_lm as arch_lm
from .volatility.garch.fit import fit_garch as fit_garch
from .volatility.garch.lagrange_multiplier import garch_lm as garch_lm
from .volatility.garch.model import ARCH as ARCH, EGARCH as EGARCH, GARCH as GARCH
from .volatility.stochastic.fit import fit_stochastic_volatility as fit_stochastic_volatility
from .volatility.stochastic.mcmc import sample_stochastic_volatility as sample_stochastic_volatility
from .volatility.stochastic.model import StochasticVolatility as StochasticVolatility
from .workflow.backtest import backtest as backtest
from .workflow.bootstrap import bootstrap as bootstrap
from .workflow.diebold_mariano import diebold_mariano as diebold_mariano
from .workflow.forecasting.automatic import auto_forecast as auto_forecast
from .workflow.forecasting.combination import combine as combine
from .workflow.forecasting.many import forecast_many as forecast_many
from .workflow.forecasting.naive import fit_naive as fit_naive
from .workflow.forecasting.seasons import mstl as mstl
from .workflow.monte_carlo import monte_carlo as monte_carlo
from .workflow.selection.auto_arima import auto_arima as auto_arima

__version__: str

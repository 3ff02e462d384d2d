"""The recursions in plain Python, as a textbook states them.

They work for any kind of number: floats, fractions or symbols. The compiled kernels are tested
against them, and exact arithmetic runs on them. They check nothing, so for analysis use the
functions of `tslab` itself. `inspect.getsource`, or `??` in a notebook, shows each one.
"""

from tslab.textbook.arma.durbin import burg, innovations, levinson_durbin, step_down
from tslab.textbook.arma.filters import arma_filter
from tslab.textbook.arma.prediction import autocovariances, prediction_errors
from tslab.textbook.arma.vector import vector_burg, vector_innovations, whittle
from tslab.textbook.kalman import kalman_predict, kalman_smooth, kalman_update
from tslab.textbook.partition import best_partition
from tslab.textbook.seasonal import loess, stl_pass
from tslab.textbook.smoothing import ets_filter
from tslab.textbook.threshold import threshold_filter
from tslab.textbook.volatility import egarch_variance, garch_variance

__all__ = [
    "arma_filter",
    "autocovariances",
    "best_partition",
    "burg",
    "egarch_variance",
    "ets_filter",
    "garch_variance",
    "innovations",
    "kalman_predict",
    "kalman_smooth",
    "kalman_update",
    "levinson_durbin",
    "loess",
    "prediction_errors",
    "step_down",
    "stl_pass",
    "threshold_filter",
    "vector_burg",
    "vector_innovations",
    "whittle",
]

"""The recursions in plain Python, as a textbook states them.

They work for any kind of number: floats, fractions or symbols. The compiled kernels are tested
against them, and exact arithmetic runs on them. They check nothing, so for analysis use the
functions of `tslab` itself. `inspect.getsource`, or `??` in a notebook, shows each one.
"""

from tslab.textbook.durbin import burg, innovations, levinson_durbin, step_down
from tslab.textbook.filters import arma_filter
from tslab.textbook.prediction import autocovariances, prediction_errors
from tslab.textbook.vector import vector_burg, vector_innovations, whittle

__all__ = [
    "arma_filter",
    "autocovariances",
    "burg",
    "innovations",
    "levinson_durbin",
    "prediction_errors",
    "step_down",
    "vector_burg",
    "vector_innovations",
    "whittle",
]

"""Exact and symbolic ARMA analysis.

`acf`, `pacf`, `acvf`, `spectrum` and `forecast` already give formulas for a model whose
coefficients are SymPy expressions. This module adds what has no numerical counterpart. `t` is
its symbol for the time, a positive integer.
"""

from tslab.symbolic.circle import roots
from tslab.symbolic.conditions import invertibility_conditions, stationarity_conditions
from tslab.symbolic.exploration import report
from tslab.symbolic.models import arma
from tslab.symbolic.process.model import Process
from tslab.symbolic.process.noise import t

__all__ = [
    "Process",
    "arma",
    "invertibility_conditions",
    "report",
    "roots",
    "stationarity_conditions",
    "t",
]

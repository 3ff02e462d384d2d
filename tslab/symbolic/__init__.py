"""Exact and symbolic ARMA analysis.

`acf`, `pacf`, `acvf`, `spectrum` and `forecast` already give formulas for a model whose
coefficients are SymPy expressions. This module adds what has no numerical counterpart.
"""

from tslab.symbolic.conditions import invertibility_conditions, stationarity_conditions
from tslab.symbolic.models import arma

__all__ = ["arma", "invertibility_conditions", "stationarity_conditions"]

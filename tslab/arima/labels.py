"""The parameters of an ARIMA model by label, and how well they can be estimated."""

import math
from typing import Any

import numpy as np

from tslab.arima.algebra.coefficients import BLOCKS
from tslab.arima.information import asymptotic_covariance
from tslab.arima.model import SARIMA
from tslab.base.hooks import model_form
from tslab.base.model import Model
from tslab.core.errors import ModelError


@model_form.register(SARIMA)
def _form(model: SARIMA) -> tuple[Any, ...]:
    return SARIMA, model.orders, model.difference_lags, model.period


def efficient_errors(model: Model, n: int) -> dict[str, float]:
    """The large-sample standard errors of maximum likelihood, for a Gaussian ARIMA model.

    Any other model gets none, and its fits are then held to their own standard errors.
    """
    if not isinstance(model, SARIMA) or model.dimension > 1:
        return {}
    try:
        variances = np.diag(asymptotic_covariance(model.replace(d=0, D=0))).astype(float)
    except ModelError:  # a root on the circle, or one that cancels: the theory does not hold
        return {}
    true = model.labelled()
    ar, ma, sar, sma = (float(model.arrays[block].sum()) for block in BLOCKS)
    gain = (1 + ma) * (1 + sma) / ((1 - ar) * (1 - sar))  # ψ(1), which scales the mean's error
    every = [*variances, true["sigma2"] * gain**2, 2 * true["sigma2"] ** 2]
    n = max(n - sum(model.difference_lags), 1)
    return {name: math.sqrt(variance / n) for name, variance in zip(true, every, strict=True)}

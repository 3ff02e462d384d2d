"""The parameters of an ARIMA model by label, and how well they can be estimated."""

import math
from typing import Any

import numpy as np

from tslab.arima.coefficients import BLOCKS
from tslab.arima.information import asymptotic_covariance
from tslab.arima.model import SARIMA
from tslab.core.errors import ModelError
from tslab.core.verbs import Model, model_form, model_parameters


@model_parameters.register(SARIMA)
def _parameters(model: SARIMA) -> dict[str, float]:
    arrays = model._arrays
    parts = {f"{block}{i}": c for block in BLOCKS for i, c in enumerate(arrays[block], 1)}
    parts |= {"drift" if model._lags else "mean": arrays["mean"], "sigma2": arrays["sigma2"]}
    if model._dimension == 1:
        return {name: float(part.item()) for name, part in parts.items()}
    return {
        f"{name}[{','.join(map(str, at))}]": float(value)
        for name, part in parts.items()
        for at, value in np.ndenumerate(part)
        if name != "sigma2" or at[0] <= at[1]
    }


@model_form.register(SARIMA)
def _form(model: SARIMA) -> tuple[Any, ...]:
    return SARIMA, model._orders, model._lags, model.period


def efficient_errors(model: Model, n: int) -> dict[str, float]:
    """The large-sample standard errors of maximum likelihood, for a Gaussian ARIMA model.

    Any other model gets none, and its fits are then held to their own standard errors.
    """
    if not isinstance(model, SARIMA) or model._dimension > 1:
        return {}
    try:
        variances = np.diag(asymptotic_covariance(model.replace(d=0, D=0))).astype(float)
    except ModelError:  # a root on the circle, or one that cancels: the theory does not hold
        return {}
    true = _parameters(model)
    ar, ma, sar, sma = (float(model._arrays[block].sum()) for block in BLOCKS)
    gain = (1 + ma) * (1 + sma) / ((1 - ar) * (1 - sar))  # ψ(1), which scales the mean's error
    every = [*variances, true["sigma2"] * gain**2, 2 * true["sigma2"] ** 2]
    n = max(n - sum(model._lags), 1)
    return {name: math.sqrt(variance / n) for name, variance in zip(true, every, strict=True)}

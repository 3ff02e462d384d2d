"""A GARCH model run over a series: its shocks, their variances and the likelihood."""

import math
from typing import NamedTuple

import numpy as np

from tslab._kernels.volatility import garch
from tslab.base import hooks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import require_points
from tslab.volatility.garch.model import VarianceModel


class History(NamedTuple):
    """The terms of the equations at successive times, as the kernel defines them."""

    level: np.ndarray  # x − mean
    shock: np.ndarray
    size: np.ndarray
    sign: np.ndarray
    state: np.ndarray  # h, or ln h


def likelihood(model: VarianceModel, data: Data) -> garch.Likelihood:
    require_points(data.n, len(model.ar) + 1, "This model")
    return garch.Likelihood(
        data.floats("A volatility model")[:, 0],
        np.empty((data.n, 0)),
        model.orders,
        model.exponential,
        model.in_mean,
        model.nu is not None,
        model.presample,
    )


def history(model: VarianceModel, data: Data) -> History:
    """The presample times, followed by those of the series after its first p."""
    value, rows = likelihood(model, data).history(model.theta)
    if math.isfinite(value):
        return History(*rows)
    if model.exponential and np.isinf(rows[-1, 0]):
        raise DataError("The shocks in x do not vary, so give the model a number as presample.")
    raise ModelError(
        "The model's variance or shocks overflow or are undefined on this series. Check that x "
        "is in the model's units, that its MA part is invertible, and any in_mean function."
    )


@hooks.model_loglik.register(VarianceModel)
def _loglik(model: VarianceModel, data: Data) -> float:
    value = likelihood(model, data).value(model.theta)
    if math.isinf(value):
        history(model, data)  # which says why
    return value


@hooks.model_errors.register(VarianceModel)
def _errors(model: VarianceModel, data: Data) -> tuple[np.ndarray, np.ndarray]:
    found, unknown = history(model, data), np.full(len(model.ar), np.nan)
    z, state = (
        np.concatenate([unknown, row[model.memory :]]) for row in (found.shock, found.state)
    )
    return z[:, None], (np.exp(state) if model.exponential else state)[:, None, None]


def _white(hook: hooks.Hook, scaled: bool) -> None:
    """The shocks are white noise, so the series has the second moments of its ARMA part."""

    @hook.register(VarianceModel)
    def answer(model: VarianceModel, lags: int) -> np.ndarray:
        if model.delta:
            raise ModelError("A model with an in-mean term has no formula for autocovariances.")
        if math.isinf(variance := model.variance):
            raise ModelError("The model's variance is infinite, so it has no autocovariances.")
        return np.asarray(hook(model.mean_model, lags) * (variance if scaled else 1))


_white(hooks.model_acvf, scaled=True)
_white(hooks.model_acf, scaled=False)
_white(hooks.model_pacf, scaled=False)

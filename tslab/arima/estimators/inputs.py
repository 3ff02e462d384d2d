"""What the estimators that need no search start from, and the models that they return."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tslab.arima import theory
from tslab.arima.likelihood import require_arima
from tslab.base.diagnostics import moments
from tslab.base.model import Model
from tslab.core import checks
from tslab.core.exact import arithmetic, recursions

MAX_LISTED = 1_000  # a list of every order holds the square of this many coefficients

Restore = Callable[[np.ndarray], np.ndarray]


def centred_sample(
    x: Any, lags: int, demean: bool, *, symbols: bool = False
) -> tuple[np.ndarray, Any, Restore]:
    """A checked series less its mean, that mean, and the way back from their arithmetic."""
    data = moments.read_sample(x, lags, independent=True, symbols=symbols)
    (values,), restore = arithmetic.lift(data.values)
    if not checks.flag(demean, "demean"):
        return values, 0, restore
    mean = values.sum(axis=0) / data.n
    return values - mean, restore(mean), restore


def covariances_of(x: Any, lags: int, demean: bool) -> tuple[np.ndarray, Any, Restore]:
    if not isinstance(x, Model):
        values, mean, restore = centred_sample(x, lags, demean, symbols=True)
        return moments.sample_acvf(values, lags, demean=False), mean, restore
    model = require_arima(x, "This estimator", "x")
    gamma, e = theory.covariances(model, lags, "autocovariance function")
    if checks.flag(demean, "demean"):
        return gamma, model.mean, e.restore
    return gamma + np.outer(e.mean, e.mean), 0, e.restore


def every_order(kind: Any, orders: recursions.Orders, mean: Any, restore: Restore) -> list[Any]:
    return [
        kind(restore(row[:k]), restore(orders.variances[k]), mean=mean)
        for k, row in enumerate(orders.table, 1)
    ]

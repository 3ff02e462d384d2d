"""What an estimator returned, as named numbers, and the large-sample law that they should have."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tslab.arima.coefficients import BLOCKS
from tslab.arima.information import asymptotic_covariance
from tslab.arima.model import SARIMA
from tslab.core.errors import ModelError
from tslab.core.hypothesis import TestResult
from tslab.core.verbs import Model
from tslab.fitting.fit import Fit
from tslab.volatility.layout import layout
from tslab.volatility.model import GARCH, VarianceModel


@dataclass(frozen=True)
class Outcome:
    """One replication."""

    values: dict[str, float]
    errors: dict[str, float] = field(default_factory=dict)  # standard errors, from a fit
    form: tuple[Any, ...] | None = None  # of the model that was estimated
    df: int | None = None  # of a χ² test


def outcome(result: Any, model: Model) -> Outcome:
    """Read what an estimator returned for a series from this model."""
    if isinstance(result, Fit):
        plain = result._boxcox is None and result._exog is None and not result._held
        form = form_of(result.model) if plain else None
        # Where theory gives the standard errors, a Hessian in every replication would be waste.
        known = form == form_of(model) and set(result._estimates) <= set(efficient_errors(model, 1))
        return Outcome(result.params.to_dict(), {} if known else result.stderr.to_dict(), form)
    if isinstance(result, TestResult):
        return Outcome({"statistic": result.statistic, "pvalue": result.pvalue}, df=result.df)
    if isinstance(result, Model) and (values := parameters(result)):
        return Outcome(values, form=form_of(result))
    if isinstance(result, numbers.Real | np.bool_):
        return Outcome({"estimate": float(result)})
    try:
        if isinstance(result, Mapping | pd.Series):
            return Outcome({str(name): float(value) for name, value in result.items()})
        values = {str(i): float(value) for i, value in enumerate(np.asarray(result).reshape(-1))}
    except (TypeError, ValueError):
        values = {}
    if not values:
        raise ModelError(
            "estimator must return a number, a list or dict of numbers, a fit, an ARIMA or GARCH "
            f"model, or a test, not a {type(result).__name__}."
        )
    return Outcome(values)


def form_of(model: Model) -> tuple[Any, ...]:
    """What two models must share for a parameter to mean the same in both."""
    family = next((kind for kind in (SARIMA, GARCH) if isinstance(model, kind)), type(model))
    return family, *(getattr(model, name, None) for name in ("_orders", "_lags", "period"))


def parameters(model: Model) -> dict[str, float]:
    """The parameters of an ARIMA or GARCH model, labelled as a fit would label them."""
    if isinstance(model, VarianceModel):
        found = dict(zip(layout(model._orders).labels[:-1], model._theta.tolist(), strict=False))
        return found | ({"nu": model.nu} if model.nu else {})
    if not isinstance(model, SARIMA):
        return {}
    arrays = model._arrays
    parts = {f"{block}{i}": c for block in BLOCKS for i, c in enumerate(arrays[block], 1)}
    parts |= {"drift" if model._lags else "mean": arrays["mean"], "sigma2": arrays["sigma2"]}
    return {
        name + f"[{','.join(map(str, at))}]" * (model._dimension > 1): float(value)
        for name, part in parts.items()
        for at, value in np.ndenumerate(part)
        if name != "sigma2" or at[0] <= at[1]
    }


def efficient_errors(model: Model, n: int) -> dict[str, float]:
    """The large-sample standard errors of maximum likelihood, for a Gaussian ARIMA model."""
    if not isinstance(model, SARIMA) or model._dimension > 1:
        return {}
    try:
        variances = np.diag(asymptotic_covariance(model.replace(d=0, D=0))).astype(float)
    except ModelError:  # a root on the circle, or one that cancels: the theory does not hold
        return {}
    true = parameters(model)
    ar, ma, sar, sma = (float(model._arrays[block].sum()) for block in BLOCKS)
    gain = (1 + ma) * (1 + sma) / ((1 - ar) * (1 - sar))
    every = [*variances, true["sigma2"] * gain**2, 2 * true["sigma2"] ** 2]
    n = max(n - sum(model._lags), 1)
    return {name: math.sqrt(variance / n) for name, variance in zip(true, every, strict=True)}

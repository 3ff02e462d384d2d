"""The parameters of a fit in one vector: coefficients, regression, then Σ's upper triangle."""

import functools
from typing import Any

import numpy as np

from tslab.arima.algebra.coefficients import BLOCKS
from tslab.arima.mle.specification import Specification
from tslab.base.fitting.regressors import regressor_labels
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError


@functools.cache
def triangle(m: int) -> tuple[np.ndarray, ...]:
    """The rows and columns of an m×m upper triangle."""
    return np.triu_indices(m)


def split(coefficients: np.ndarray, orders: tuple[int, ...], m: int) -> list[np.ndarray]:
    """Views of the blocks ar, ma, sar and sma."""
    p, q, P, _ = orders
    stack = coefficients.reshape(-1, m, m)
    return [stack[:p], stack[p : p + q], stack[p + q : p + q + P], stack[p + q + P :]]


def regression_names(spec: Specification, exog: Data | None) -> list[str]:
    """The name of each column of the design matrix."""
    level = ["drift" if spec.lags else "mean"] * spec.mean
    if exog is None:
        return level
    return level + regressor_labels(exog, {*_lag_names(spec), "mean", "drift", "sigma2"})


def _lag_names(spec: Specification) -> list[str]:
    return [
        f"{block}{i + 1}" for block, k in zip(BLOCKS, spec.orders, strict=True) for i in range(k)
    ]


def labels(spec: Specification, data: Data, exog: Data | None) -> list[str]:
    """The name of each parameter. For m series, ar1[a,b] is the effect of b's past on a."""
    lags, regression = _lag_names(spec), regression_names(spec, exog)
    if data.m == 1:
        return [*lags, *regression, "sigma2"]
    series = [str(name) for name in data.names or range(data.m)]
    found = [
        *(f"{lag}[{a},{b}]" for lag in lags for a in series for b in series),
        *(f"{name}[{a}]" for name in regression for a in series),
        *(f"sigma2[{series[i]},{series[j]}]" for i, j in zip(*triangle(data.m), strict=True)),
    ]
    if len(set(found)) < len(found):
        raise DataError(f"The columns of x need distinct names, but are called {series}.")
    return found


def held_values(fixed: dict[str, Any], names: list[str]) -> np.ndarray:
    """The value at which each parameter is held, or NaN. "ar2" stands for all of ar2[a,b]."""
    held = np.full(len(names), np.nan)
    for key, value in fixed.items():
        members = [i for i, name in enumerate(names) if name == key or name.startswith(f"{key}[")]
        if not members:
            checks.choice(key, "A name in fixed", names)
        entries = np.asarray(value, dtype=object)
        if key == "sigma2" and entries.ndim == 2 and entries.shape[0] == entries.shape[1]:
            if (entries != entries.T).any():
                raise ModelError("sigma2 in fixed must be symmetric.")
            entries = entries[triangle(len(entries))]
        if entries.ndim and entries.size != len(members):
            raise ModelError(f"{key} in fixed needs {len(members)} values, not {entries.size}.")
        held[members] = [checks.real(entry, f"{key} in fixed") for entry in entries.flat]
    return held

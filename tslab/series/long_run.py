"""The long-run variance: what takes the place of σ² in the variance of a mean."""

import math
from typing import Any

import numpy as np
import pandas as pd

from tslab.base.diagnostics import moments
from tslab.core import checks
from tslab.core.reading import require_points

_MOST_PERSISTENT = 0.97  # Andrews and Monahan's bound, which keeps 1 − φ away from zero


def long_run_variance(x: Any, lags: int | None = None) -> Any:
    """Estimate Σₖ γ(k) over all lags, which is 2π f(0), and n times the variance of the mean.

    With M `lags` it is Newey and West's γ̂(0) + 2 Σₖ (1 − k / (M + 1)) γ̂(k), for k = 1..M. That is
    too small for a persistent series. So by default an AR(1) is filtered out first, M is chosen
    for the residuals by Andrews' rule, and the result is divided by (1 − φ)².

    Several columns give a matrix. Missing values at either end are left out.

    References
    ----------
    Newey and West (1987), Econometrica 55, 703–708. Andrews (1991), Econometrica 59, 817–858.
    Andrews and Monahan (1992), Econometrica 60, 953–966.

    Examples
    --------
    >>> import tslab as ts
    >>> nile = ts.datasets.load("nile")
    >>> round(ts.long_run_variance(nile, 0)), round(ts.long_run_variance(nile, 4))
    (28352, 74194)
    """
    lags = None if lags is None else checks.count(lags, "lags")
    data = moments.read_sample(x, lags or 0, independent=lags is None)
    found = long_run_covariance(data.values - data.values.mean(axis=0), lags)
    if data.m == 1:
        return float(found.item())
    return found if data.names is None else pd.DataFrame(found, list(data.names), list(data.names))


def long_run_covariance(e: np.ndarray, lags: int | None) -> np.ndarray:
    """The same for (n, m) values whose mean is taken as zero."""
    n, m = e.shape
    if lags is not None:
        gamma = moments.sample_acvf(e, lags, demean=False)
        one_side = np.tensordot(1 - np.arange(lags + 1) / (lags + 1), gamma, 1)
        return np.asarray(one_side + one_side.T - gamma[0])
    require_points(n, 2 * m + 3, "Choosing the lags of a long-run variance")
    # Uncorrelated columns of one size, so that neither the bound nor the lags depend on the units.
    sizes = np.linalg.norm(e, axis=0)
    white, spreads, axes = np.linalg.svd(e / np.where(sizes > 0, sizes, 1), full_matrices=False)
    kept = spreads > 1e-7
    white, back = white[:, kept], spreads[kept, None] * axes[kept] * sizes
    left, strengths, right = np.linalg.svd(np.linalg.lstsq(white[:-1], white[1:])[0])
    ar = left * np.minimum(strengths, _MOST_PERSISTENT) @ right
    rest = white[1:] - white[:-1] @ ar
    back = np.linalg.solve(np.eye(len(ar)) - ar, back)
    return np.asarray(back.T @ long_run_covariance(rest, _andrews_lags(rest)) @ back)


def _andrews_lags(e: np.ndarray) -> int:
    """The lags with the least mean squared error, if each column were an AR(1)."""
    rho = (e[1:] * e[:-1]).sum(axis=0) / np.maximum((e**2).sum(axis=0), 1e-300)
    weights = ((1 + rho) / (1 - rho)) ** 2
    alpha = np.average((2 * rho / (1 - rho**2)) ** 2, weights=weights)
    return min(math.floor(1.1447 * (alpha * len(e)) ** (1 / 3)), len(e) - 1)

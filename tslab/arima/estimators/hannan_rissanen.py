"""ARMA estimates by regression on the residuals of a long autoregression."""

from typing import Any

import numpy as np

from tslab.arima.estimators.criteria import scaled_bic
from tslab.arima.estimators.inputs import centred_sample
from tslab.arima.model import AR, ARMA, MA
from tslab.base.diagnostics import moments
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import recursions
from tslab.core.reading import require_points

_MAX_ORDER = 50  # of the candidates, which number its square


def long_ar(x: Any, k: int, p: int, q: int, *, demean: bool = True) -> ARMA:
    """An ARMA(p, q) model by two regressions.

    The residuals ẑ of a Yule-Walker AR(k) stand in for the noise. Then xₜ is regressed on
    xₜ₋₁..xₜ₋ₚ and ẑₜ₋₁..ẑₜ₋_q, after the first max(k + q, p) points, or the first p if q = 0.
    σ² is the mean squared residual. Nothing makes the result stationary or invertible.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.long_ar(ts.datasets.load("lh"), 6, 1, 1)
    ARMA([0.4144], [0.3097], sigma2=0.2043, mean=2.4)
    """
    k = checks.count(k, "k", least=1, most=checks.MAX_ORDER)
    p, q = (checks.count(v, name, most=checks.MAX_PARAMETERS) for v, name in ((p, "p"), (q, "q")))
    if q and p > k:
        raise ModelError(
            f"With k = {k} below p = {p}, the long autoregression's residuals are combinations "
            "of the other regressors. Use a larger k."
        )
    values, mean, _ = centred_sample(x, 0, demean)
    _require_length(values, k, p, q)
    return _model(*regress(values, long_residuals(values, k, choose=False)[0], k, p, q), mean)


def hannan_rissanen(x: Any, kmax: int, pmax: int, qmax: int, *, demean: bool = True) -> list[ARMA]:
    """Every `long_ar` model up to the given orders, best `scaled_bic` first.

    The long autoregression has the order k ≤ kmax with the least AIC. The candidates have
    p ≤ min(pmax, k) and q ≤ qmax, and leave out white noise. Each uses the points that its own
    lags allow, so take the ranking as a short list, and settle it with `fit_arima`.

    References
    ----------
    Hannan and Rissanen (1982), Biometrika 69, 81–94.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.hannan_rissanen(ts.datasets.load("lh"), 8, 3, 2)[0]
    AR([0.5858], sigma2=0.2017, mean=2.4)
    """
    kmax = checks.count(kmax, "kmax", least=1, most=1000)
    pmax = checks.count(pmax, "pmax", most=_MAX_ORDER)
    qmax = checks.count(qmax, "qmax", most=_MAX_ORDER)
    if pmax == qmax == 0:
        raise ModelError("pmax and qmax are both 0, which leaves no candidate.")
    values, mean, _ = centred_sample(x, kmax, demean)
    noise, k = long_residuals(values, kmax, choose=True)
    _require_length(values, k, min(pmax, k), qmax)
    orders = [(p, q) for p in range(min(pmax, k) + 1) for q in range(qmax + 1) if p or q]
    models = [_model(*regress(values, noise, k, p, q), mean) for p, q in orders]
    return sorted(models, key=lambda model: scaled_bic(model, len(values)))


def long_residuals(x: np.ndarray, k: int, *, choose: bool) -> tuple[np.ndarray, int]:
    """The residuals of a Yule-Walker AR(k), or of the best by AIC up to k, and its order."""
    n, m = x.shape
    orders = recursions.levinson_durbin(moments.sample_acvf(x, k, demean=False), every=choose)
    ar = orders.table[-1]
    if choose:
        aic = np.linalg.slogdet(orders.variances[1:])[1] + 2 * m * m * np.arange(1, k + 1) / n
        k = int(np.argmin(aic)) + 1
        ar = orders.table[k - 1, :k]
    return recursions.arma_filter(ar[:0], -ar, x), k


def regress(
    x: np.ndarray, noise: np.ndarray, k: int, p: int, q: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The AR and MA coefficients and the noise covariance, by least squares."""
    first = max(k + q, p) if q else p
    c, sigma = lagged_regression(x, noise, list(range(1, p + 1)), list(range(1, q + 1)), first)
    return c[:p], c[p:], sigma


def lagged_regression(
    x: np.ndarray, noise: np.ndarray, ar_lags: list[int], ma_lags: list[int], first: int
) -> tuple[np.ndarray, np.ndarray]:
    """A coefficient matrix for each lag of x and of the noise, and the residual covariance."""
    n, m = x.shape
    units = np.sqrt(np.einsum("ti,ti->i", x, x) / n)
    lagged = [x[first - i : n - i] for i in ar_lags] + [noise[first - j : n - j] for j in ma_lags]
    design = np.hstack([x[first:, :0], *(columns / units for columns in lagged)])
    solution = np.linalg.lstsq(design, x[first:])[0]
    residuals = x[first:] - design @ solution
    return solution.reshape(-1, m, m).swapaxes(1, 2) / units, residuals.T @ residuals / (n - first)


def _require_length(x: np.ndarray, k: int, p: int, q: int) -> None:
    needed = (max(k + q, p) if q else p) + (p + q + 1) * x.shape[1]
    require_points(len(x), max(needed, k + 1), f"ARMA({p},{q}) by way of AR({k})")


def _model(ar: np.ndarray, ma: np.ndarray, sigma: np.ndarray, mean: Any) -> ARMA:
    try:
        if len(ar) and len(ma):
            return ARMA(ar, ma, sigma, mean=mean)
        return MA(ma, sigma, mean=mean) if len(ma) else AR(ar, sigma, mean=mean)
    except ModelError:
        raise DataError(
            f"ARMA({len(ar)},{len(ma)}) predicts x without error, so there is no noise to model."
        ) from None

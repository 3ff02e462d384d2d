"""Least squares, with standard errors that allow for autocorrelation and a changing variance."""

from typing import Any, Self

import numpy as np
from scipy import linalg

from tslab.arima.mle.fit import ArimaFit, estimate, fit_arima
from tslab.base.diagnostics import moments
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.reading import read, require_points
from tslab.series.long_run import long_run_covariance


def newey_west(x: Any, exog: Any = None, lags: int | None = None) -> "NeweyWestFit":
    """Regress a series on a constant and `exog` by least squares, with HAC standard errors.

    The covariance of the estimates is n (X′X)⁻¹ S (X′X)⁻¹, where S is the long-run variance of
    each row of X times its residual, with no correction for degrees of freedom. The errors need
    no model, but must be stationary: this does not cure a spurious regression.

    Parameters
    ----------
    x
        One series. Missing values are passed over, and keep their place in time.
    lags
        As in `long_run_variance`. 0 gives White's errors, for a changing variance alone.

    Returns
    -------
    A `Fit`. Its likelihood and forecasts take the errors as white noise: to model them, use
    `fit_arima`.

    References
    ----------
    Newey and West (1987), Econometrica 55, 703–708.

    Examples
    --------
    >>> import tslab as ts
    >>> nile = ts.datasets.load("nile")
    >>> [round(ts.newey_west(nile, lags=k).stderr.iloc[0].item(), 1) for k in (0, 4)]
    [16.8, 27.2]
    """
    lags = None if lags is None else checks.count(lags, "lags")
    read(x, gaps="keep", scalar=True)
    return _with_lags(fit_arima(x, (0, 0, 0), exog=exog), lags)


def _with_lags(fit: ArimaFit, lags: int | None) -> "NeweyWestFit":
    moments.require_lags(fit.data, lags or 0)
    require_points(fit.nobs, 2 * fit.free + 3 if lags is None else 0, "Choosing the lags")
    return NeweyWestFit(fit.data, fit.model, fit.converged, **fit.details, lags=lags)


class NeweyWestFit(ArimaFit):
    """What `newey_west` returns."""

    _lags: int | None

    def title(self) -> str:
        how = "prewhitened" if self._lags is None else f"{self._lags} lag{'s' * (self._lags != 1)}"
        return f"Least squares, with Newey-West standard errors ({how})"

    def find_covariance(self) -> np.ndarray:
        e, n = self.errors[0], self.data.n
        seen = np.isfinite(e)
        columns = np.empty((n, 0)) if self.exog is None else self.exog.values
        centre = columns[seen[:, 0]].mean(axis=0)
        Q, R = np.linalg.qr(np.hstack([np.ones((n, 1)), columns - centre]) * seen)
        slopes = linalg.solve_triangular(R, np.eye(len(R)))
        slopes[0] -= centre @ slopes[1:]
        # A dummy for one time fits it exactly, and leaves nothing to judge its own error by.
        alone = ((Q**2).sum(axis=1, keepdims=True) > 1 - 1e-9) & seen
        e, sigma2 = np.where(seen & ~alone, e, 0), self.estimates["sigma2"]
        effects = Q @ slopes.T  # of each value on each estimate
        covariance = linalg.block_diag(
            slopes @ long_run_covariance(Q * e, self._lags) @ slopes.T * n
            + sigma2 * (effects * alone).T @ effects,
            long_run_covariance((e**2 / sigma2 - 1) * seen, self._lags) * n,
        )
        covariance[-1, -1] *= (sigma2 / self.nobs) ** 2
        return np.asarray(covariance)

    def refit(self, data: Data, exog: Data | None) -> Self:
        return _with_lags(estimate(self.spec, data, exog), self._lags)  # type: ignore[return-value]

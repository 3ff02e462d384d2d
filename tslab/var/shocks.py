"""The responses of a model to identified shocks, and those of its bootstrap replications."""

import numpy as np

from tslab.arima.algebra.expansion import expand
from tslab.arima.model import SARIMA, require_finite
from tslab.base.fitting.fit import Fit
from tslab.core.errors import DataError, collected_warnings
from tslab.var.autoregression import VarFit
from tslab.var.bootstrap import replicate
from tslab.var.fit import SystemFit


def responses(model: SARIMA, steps: int, identify: str | None) -> np.ndarray:
    """Ψₕ A for h from 0 to `steps`, where A is the effect of the shocks on impact."""
    e = expand(model)
    return require_finite(e.psi(steps), "responses") @ _impact(e.ar, e.ma, e.sigma, identify)


def _impact(ar: np.ndarray, ma: np.ndarray, sigma: np.ndarray, identify: str | None) -> np.ndarray:
    one = np.eye(sigma.shape[-1])
    if identify is None:
        return one
    root = np.linalg.cholesky(sigma)
    if identify == "cholesky":
        return np.asarray(root)
    # Turn the Cholesky shocks until their total effect, Ψ(1) A, is a lower triangle.
    total = np.linalg.solve(one - ar.sum(axis=-3), (one + ma.sum(axis=-3)) @ root)
    turn, triangle = np.linalg.qr(total.swapaxes(-1, -2))
    return np.asarray(root @ turn * np.sign(np.diagonal(triangle, 0, -2, -1))[..., None, :])


def replicated(
    fit: Fit, steps: int, identify: str | None, count: int, rng: np.random.Generator
) -> np.ndarray:
    """The responses of `count` estimates from series like the fit's, along a new first axis."""
    if not isinstance(fit, SystemFit):
        return _refitted(fit.origin or fit, steps, identify, count, rng)
    try:
        ars, sigmas = replicate(fit, count, rng, unbias=isinstance(fit, VarFit))
        impact = _impact(ars, ars[:, :0], sigmas, identify)
    except np.linalg.LinAlgError:
        raise DataError(
            f"The bands need a longer series: some resamples of these {fit.regression.points} "
            "residuals are fitted without error. Use fewer lags, or plot with level=None."
        ) from None
    _, p, m, _ = ars.shape
    found = np.zeros((count, p + steps + 1, m, m))
    found[:, p] = impact
    oldest_first = ars[:, ::-1].swapaxes(1, 2).reshape(count, m, p * m)
    with np.errstate(over="ignore", invalid="ignore"):
        for h in range(1, steps + 1):
            found[:, p + h] = oldest_first @ found[:, h : p + h].reshape(count, p * m, m)
    require_finite(found.swapaxes(0, 1), "bootstrap responses")
    return found[:, p:]


def _refitted(
    fit: Fit, steps: int, identify: str | None, count: int, rng: np.random.Generator
) -> np.ndarray:
    found, cause = [], None
    with collected_warnings():
        for series in fit.lookalikes(count, rng):
            try:
                model = fit.refit(series, fit.exog).model
                assert isinstance(model, SARIMA)
                found.append(responses(model, steps, identify))
            except (ValueError, ArithmeticError) as error:
                cause = error
    if len(found) < 0.9 * count:
        raise DataError(
            f"The bands need series simulated from the fit, but only {len(found)} of {count} "
            f"could be fitted again: {cause or 'they leave the range of Box-Cox.'}"
        )
    return np.array(found)

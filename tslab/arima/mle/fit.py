"""Maximum likelihood for ARIMA models."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from scipy import linalg

from tslab.arima.algebra.coefficients import BLOCKS
from tslab.arima.algebra.expansion import expand
from tslab.arima.likelihood import conditional_residuals, padded
from tslab.arima.mle import parameters
from tslab.arima.mle.gaps import refuse_gaps
from tslab.arima.mle.likelihood import ArimaLikelihood
from tslab.arima.mle.root_notes import root_notes
from tslab.arima.mle.search import maximise
from tslab.arima.mle.specification import Specification, read_specification
from tslab.arima.model import SARIMA, assemble
from tslab.base import box_cox
from tslab.base.fitting.regressors import with_regressors
from tslab.core.data import Data
from tslab.core.reading import read
from tslab.optimise import derivatives
from tslab.optimise.search import warn_if_stopped
from tslab.statespace.kalman.interpolation import FitWithGaps


def fit_arima(
    x: Any,
    order: Sequence[int] | None = None,
    seasonal: Sequence[int] | None = None,
    *,
    mean: bool | None = None,
    exog: Any = None,
    boxcox: float | None = None,
    method: str = "exact",
    start: SARIMA | None = None,
    fixed: Mapping[str, Any] | None = None,
    n_cond: int | None = None,
    max_iter: int = 500,
) -> "ArimaFit":
    """Fit an ARIMA model, or a regression with ARIMA errors, by maximum likelihood.

    boxcox(xₜ) = β′ exogₜ + Xₜ, where X follows the model that `SARIMA` describes. The likelihood
    is that of the differences, after any Box-Cox transformation and without its Jacobian. The
    search climbs from several starts and keeps the best, in its invertible form.

    Parameters
    ----------
    x
        A series. Several columns give a vector model. The exact likelihood passes over missing
        values (NaN), and the fit's `interpolate` fills them.
    order, seasonal
        (p, d, q) and (P, D, Q, period). The period may be left to the dates.
    mean
        Whether to estimate the mean, which by default is done only if d + D = 0. With
        differencing it is the mean of the differences, and is labelled "drift".
    exog
        Regressors, a row for each observation. They are differenced along with x. Text and
        categorical columns become dummies.
    boxcox
        The power of a Box-Cox transformation: 0 for logarithms. Forecasts undo it.
    method
        `"exact"`, or `"conditional"` on the first `n_cond` differences, with the shocks before
        them zero. For an autoregression that is least squares, and need not be stationary.
    start
        A model to climb from, in place of the usual starts. It can stand in for both orders.
    fixed
        Parameters to hold, by their labels in `params`, such as `{"ar2": 0}`. For a vector
        model, `"ar2"` holds a whole matrix and `"ar2[a,b]"` one entry.
    n_cond
        By default the longest AR lag. Give conditional fits the same number to compare them.
    max_iter
        The most iterations from any one start. A fit that runs out of them warns.

    References
    ----------
    Mélard (1984), Applied Statistics 33, 104–114. Twin: `textbook.prediction_errors`.

    Examples
    --------
    >>> import tslab as ts
    >>> air = ts.datasets.load("airline")
    >>> fit = ts.fit_arima(air, (0, 1, 1), (0, 1, 1, 12), boxcox=0)
    >>> fit.params[["ma1", "sma1"]].round(4).to_dict()
    {'ma1': -0.4018, 'sma1': -0.5569}
    >>> fit.forecast(12).median.round(1).tolist()[0]
    450.4
    """
    data = read(x, gaps="keep")
    spec = read_specification(
        data,
        order,
        seasonal,
        mean=mean,
        boxcox=boxcox,
        method=method,
        start=start,
        fixed=fixed,
        n_cond=n_cond,
        max_iter=max_iter,
    )
    level = spec.mean or bool(spec.lags)
    return _warned(estimate(spec, *with_regressors(data.arranged(spec.period), exog, level=level)))


def _warned(fit: "ArimaFit") -> "ArimaFit":
    warn_if_stopped(fit.converged, "try a smaller model or more differencing", fit.spec.name)
    return fit


def estimate(spec: Specification, data: Data, exog: Data | None) -> "ArimaFit":
    """The fit for checked arguments, with no warning."""
    likelihood = ArimaLikelihood(spec, box_cox.forward(data, spec.boxcox), exog)
    vector, converged = maximise(likelihood)
    values, m = likelihood.natural(vector), spec.m
    arrays = dict(
        zip(BLOCKS, parameters.split(values[: likelihood.count], spec.orders, m), strict=True)
    )
    regression = values[likelihood.count : likelihood.first_sigma].reshape(-1, m)
    sigma, (rows, columns) = np.empty((m, m)), parameters.triangle(m)
    sigma[rows, columns] = sigma[columns, rows] = values[likelihood.first_sigma :]
    arrays |= {"sigma2": sigma, "mean": regression[0] if spec.mean else np.zeros(m)}
    held = np.flatnonzero(~np.isnan(likelihood.held))
    return ArimaFit(
        data,
        assemble(arrays, spec.d, spec.D, spec.period),
        converged,
        boxcox=spec.boxcox,
        exog=exog,
        beta=regression[int(spec.mean) :],
        held=frozenset(likelihood.labels[i] for i in held),
        spec=spec,
        estimates=dict(zip(likelihood.labels, values.tolist(), strict=True)),
        vector=vector,
        maximum=(likelihood.loglik(vector), likelihood.nobs),
    )


class ArimaFit(FitWithGaps):
    """What `fit_arima` returns: a `Fit`, which also has `interpolate`."""

    _internal = "vector"

    model: SARIMA
    spec: Specification
    vector: np.ndarray  # the estimates in the standard units of `ArimaLikelihood`

    def title(self) -> str:
        name = self.spec.name
        name = name if self.exog is None else f"Regression with {name} errors"
        return f"{name} by {'exact' if self.spec.skip is None else 'conditional'} likelihood"

    def find_covariance(self) -> np.ndarray:
        likelihood = ArimaLikelihood(self.spec, self.transformed, self.exog)
        free, value = likelihood.estimated, likelihood.objective.full_value
        standard = derivatives.covariance(
            derivatives.restrict(value, self.vector, free), self.vector[free]
        )
        parts = np.diag(likelihood.units), likelihood.basis, np.diag(likelihood.sigma_units)
        slopes = linalg.block_diag(*parts)[:, free]
        covariance, held = derivatives.carried(standard, slopes), ~np.isnan(likelihood.held)
        covariance[held] = covariance[:, held] = np.nan
        return covariance

    def refit(self, data: Data, exog: Data | None) -> Self:
        return _warned(estimate(self.spec, data, exog))  # type: ignore[return-value]

    def find_notes(self) -> list[str]:
        return root_notes(self.model)

    def find_errors(self) -> tuple[np.ndarray, np.ndarray]:
        if self.spec.skip is None:
            return super().find_errors()
        refuse_gaps(self.data)  # which only `update` can have brought
        e, n = expand(self.model), self.data.n
        z = conditional_residuals(e.centred(self.modelled.values), e, self.spec.skip)
        return padded(z, n), np.broadcast_to(e.sigma, (n, *e.sigma.shape))

    def find_loglik(self) -> float:
        if self.spec.skip is None:
            return super().find_loglik()
        errors, variances = (part[-self.nobs :] for part in self.errors)
        squares = np.vdot(errors, errors @ np.linalg.inv(variances[0]))
        return -float(self.nobs * np.linalg.slogdet(2 * np.pi * variances[0])[1] + squares) / 2

    @property
    def portmanteau_terms(self) -> int:
        labels = list(self.estimates)[: self.model.portmanteau_terms]
        return sum(label not in self.held for label in labels)

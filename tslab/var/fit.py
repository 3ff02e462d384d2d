"""What the fits of a VAR and of an error-correction model share."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab.arima.likelihood import padded
from tslab.arima.model import SARIMA, assemble
from tslab.base import display
from tslab.base.fitting.fit import Fit
from tslab.base.fitting.regressors import later_regressors
from tslab.base.forecasting.forecast import Forecast
from tslab.core.data import Data
from tslab.core.exact import recursions
from tslab.core.reading import refuse_gaps
from tslab.var.regression import Regression, ar_matrices, lay_out


class SystemFit(Fit):
    """xₜ = C uₜ + Σ Φᵢ xₜ₋ᵢ + zₜ, with the likelihood conditional on the first p values.

    The model is the vector AR that x follows once the effect of any trend, drift, season and
    regressors is taken off. The fit's own forecasts put that effect back.
    """

    _internal = """by_equation coefficients divisor effect entries estimator names regression
        sigma_covariance sigma_entries"""

    model: SARIMA
    regression: Regression  # the one that was estimated, even after an update
    coefficients: np.ndarray  # a row for each of its regressors, in the units of the data
    divisor: int  # of the residuals' sums of products, in the model's Σ

    def estimator(self, R: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients and those sums, from a stack of triangles."""
        raise NotImplementedError

    def _fixed(self) -> np.ndarray:
        return self.regression.terms.columns(
            self.data.n, None if self.exog is None else self.exog.values
        )

    def effect(self, fixed: np.ndarray, first: int) -> np.ndarray:
        """What the fixed terms from row `first` on add to x, beyond the model's own intercept."""
        ar, ma, mean = (self.model.arrays[name] for name in ("ar", "ma", "mean"))
        push = fixed @ self.coefficients[: fixed.shape[1]] - (mean - ar.sum(axis=0) @ mean)
        push[:first] = 0
        return recursions.arma_filter(ar, ma, push)

    @cached_property
    def modelled(self) -> Data:
        effect = self.effect(self._fixed(), self.regression.p)
        return self.data.with_values(self.data.values - effect)

    def forecast_at(self, steps: int, exog: Any, times: pd.Index | None = None) -> Forecast:
        data, design = self.data, None
        if (later := later_regressors(exog, self.exog, data, steps)) is not None:
            assert self.exog is not None
            times = data.times_of(later, "exog") if times is None else times
            design = self.exog.ahead(later, data.steps_to(times))
        rows = data.steps_to(data.times_after(steps) if times is None else times)
        n = data.n + (steps if rows is None else rows.max() + 1)
        effect = self.effect(self.regression.terms.columns(n, design), data.n)
        return Forecast(data, self.model, steps, regression=effect, times=times)

    def find_errors(self) -> tuple[np.ndarray, np.ndarray]:
        refuse_gaps(self.data)  # which only `update` can have brought
        n, m = self.data.values.shape
        columns = lay_out(self.data.values, self._fixed(), self.regression.p)
        z = columns[:, -m:] - columns[:, :-m] @ self.coefficients
        return padded(z, n), np.broadcast_to(self.model.arrays["sigma2"], (n, m, m))

    def find_nobs(self) -> int:
        return self.data.n - self.regression.p

    def find_loglik(self) -> float:
        sigma = self.model.arrays["sigma2"] * self.divisor / self.regression.points
        root = np.linalg.cholesky(sigma)
        e = np.linalg.solve(root, self.errors[0][self.regression.p :].T)
        return -float(self.nobs * np.log(2 * np.pi * np.diag(root) ** 2).sum() + np.vdot(e, e)) / 2

    @property
    def names(self) -> list[str]:
        """What the labels of the parameters call the series."""
        names = [str(name) for name in self.data.names or ()]
        return names if len(set(names)) == self.data.m else [str(j) for j in range(self.data.m)]

    def entries(self, name: str, values: np.ndarray, *axes: Sequence[str]) -> dict[str, float]:
        """An array by labels such as "ar1[a,b]". Its axes are the series, unless they are given."""
        if self.data.m == 1:
            return {name: values.item()}
        axes = axes or (self.names,) * values.ndim
        return {
            f"{name}[{','.join(axis[i] for axis, i in zip(axes, at, strict=True))}]": float(value)
            for at, value in np.ndenumerate(values)
        }

    def sigma_entries(self) -> dict[str, float]:
        every, m = self.entries("sigma2", self.model.arrays["sigma2"]), self.data.m
        return dict(entry for at, entry in enumerate(every.items()) if at // m <= at % m)

    def sigma_covariance(self) -> np.ndarray:
        """That of the upper triangle of Σ, for Gaussian shocks."""
        sigma, (i, j) = self.model.arrays["sigma2"], np.triu_indices(self.data.m)
        products = sigma[i][:, i] * sigma[j][:, j] + sigma[i][:, j] * sigma[j][:, i]
        return np.asarray(products / self.divisor)

    def by_equation(
        self, labels: list[str], values: np.ndarray, errors: np.ndarray, heads: list[str]
    ) -> display.Summary:
        """A table with a column for each equation, which is shorter than the list of `params`."""
        rows = [
            [
                label,
                *map(
                    "{} ({})".format,
                    map(display.number, row),
                    (display.number(e, 3) for e in spread),
                ),
            ]
            for label, row, spread in zip(labels, values, errors, strict=True)
        ]
        sigma = self.model.arrays["sigma2"]
        rows += [
            [f"sigma2, {name}", *map(display.number, row)]
            for name, row in zip(self.data.labels, sigma, strict=True)
        ]
        key = "Each column is an equation, with standard errors in brackets."
        return display.Summary(self.title(), ["", *heads], rows, [key, self.figures(), *self.notes])


def equation_order(rows: np.ndarray, m: int) -> np.ndarray:
    """Where the entries of a block of coefficients are among all, taken equation by equation."""
    return (rows[None, :] * m + np.arange(m)[:, None]).ravel()


def as_model(
    regression: Regression, coefficients: np.ndarray, sigma: np.ndarray, *, drifts: bool
) -> SARIMA:
    """The vector AR, with the μ for which μ + gt solves the recursion without its shocks.

    g is zero unless the series may drift, by a trend or a unit root.
    """
    m, powers, ar = regression.m, regression.terms.powers, ar_matrices(coefficients, regression.p)
    mean, units = regression.shift[-m:], regression.scale[-m:]
    if powers:
        standard = ar * units / units[:, None]
        left = np.eye(m) - standard.sum(axis=0)
        right = coefficients[0] / units - left @ (mean / units)
        if drifts:
            delay = np.tensordot(np.arange(1, len(ar) + 1), standard, 1)
            left = np.block([[left, delay], [np.zeros((m, m)), left]])
            right = np.concatenate([right, coefficients[1] / units if powers > 1 else np.zeros(m)])
        mean = mean + units * np.linalg.lstsq(left, right, rcond=1e-13)[0][:m]
    arrays = {name: np.empty((0, m, m)) for name in ("ar", "ma", "sar", "sma")}
    arrays |= {"ar": ar.copy(), "sigma2": (sigma + sigma.T) / 2, "mean": mean.copy()}
    return assemble(arrays, 0, 0, None)

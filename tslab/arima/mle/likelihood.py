"""A fit in standard units, where no tolerance depends on the units of the data.

Each series loses its least-squares regression and is divided by what spread is left, and the
regressors are made orthonormal. `natural` leads back.
"""

import math

import numpy as np

from tslab import textbook
from tslab._kernels.arima.objective import Objective
from tslab.arima.algebra import polynomials
from tslab.arima.mle import parameters
from tslab.arima.mle.gaps import find_gaps
from tslab.arima.mle.specification import Specification
from tslab.base.fitting.regressors import require_identified
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import require_independent, require_points
from tslab.series.differencing import differences


class ArimaLikelihood:
    """The likelihood of one specification on one (transformed) series.

    A *point* is what the search moves: the free coefficients, and the shape of Σ. A *vector*
    lists every coefficient, the free part of the regression, and Σ, in standard units.
    """

    def __init__(self, spec: Specification, series: Data, exog: Data | None) -> None:
        self.spec, self.series, self.exog, m = spec, series, exog, spec.m
        self.labels = parameters.labels(spec, series, exog)
        self.held = parameters.held_values(spec.fixed, self.labels)
        self.count = sum(spec.orders) * m * m  # of coefficients
        self.first_sigma = len(self.labels) - m * (m + 1) // 2  # where Σ begins among the labels
        gaps = self.gaps = find_gaps(series, spec)
        self._require_length(series.n if gaps is None else gaps.observed)
        if gaps is not None:
            series, exog = gaps.filled, exog and gaps.trimmed(exog)
        y = differences(series.values, spec.lags)
        require_independent(series, y, "x after differencing" if spec.lags else "x")
        self.columns = self._standardise(y, self._design(len(y), exog))
        self.units = np.resize(np.divide.outer(self.scale, self.scale), self.count)
        template = self.held[: self.count] / self.units
        self.free = np.flatnonzero(np.isnan(template))
        self.whole = [not (b == b).any() for b in parameters.split(template, spec.orders, m)]
        self.template = np.where(np.isnan(template), 0, template)
        # Reflecting roots leaves the exact likelihood alone, so the search may cross the circle.
        # The conditional one is meaningless outside, and seasonal matrices cannot be reflected.
        self.keeps_invertible = spec.skip is not None or (m > 1 and spec.orders[3] > 0)
        bounded = (spec.skip is None, spec.skip is not None) * 2
        self.partial = [m == 1 and a and b for a, b in zip(self.whole, bounded, strict=True)]
        self.objective = Objective(
            self.columns,
            spec.orders,
            spec.period or 0,
            self.template,
            self.free,
            self.partial,
            -1 if spec.skip is None else spec.skip,
            self.keeps_invertible,
            None if gaps is None else gaps.whitener(self.columns, spec),
        )
        self.nobs = self.objective.count // m if gaps is None else int(gaps.kept.any(axis=1).sum())

    def _require_length(self, n: int) -> None:
        spec = self.spec
        each = math.ceil(np.isnan(self.held[: self.first_sigma]).sum() / spec.m)
        # A seasonal coefficient needs two values that are its lag apart.
        reach = (spec.period or 0) * max(spec.orders[2:]) + 1
        needed = sum(spec.lags) + max((spec.skip or 0) + each + spec.m + 2, reach)
        require_points(n, needed, f"Fitting {spec.name}")

    def _design(self, n: int, exog: Data | None) -> np.ndarray:
        design = np.ones((n, int(self.spec.mean)))
        if exog is None:
            return design
        changes = differences(exog.values, self.spec.lags)
        rounding = 1e-13 * np.abs(exog.values).max(axis=0)
        design = np.hstack([design, changes * (np.abs(changes).max(axis=0) > rounding)])
        names = parameters.regression_names(self.spec, exog)
        free = (
            np.isnan(self.held[self.count : self.first_sigma]).reshape(-1, self.spec.m).any(axis=1)
        )
        after = " after differencing" if self.spec.lags else ""
        judged = design.copy()
        if self.spec.mean and free[0]:  # a large offset alone is not collinear with the mean
            judged[:, 1:] -= design[0, 1:]
            judged[:, 1:] *= np.abs(judged[:, 1:]).max(axis=0) > rounding
        require_identified(judged[:, free], [names[i] for i in np.flatnonzero(free)], after)
        return design

    def _standardise(self, y: np.ndarray, design: np.ndarray) -> np.ndarray:
        """The columns for the kernel. Set `scale`, and the regression as `origin + basis @ γ`."""
        n, m = y.shape
        held = self.held[self.count : self.first_sigma].reshape(-1, m)
        free = np.isnan(held)
        origin = np.where(free, 0, held)
        columns = np.zeros((1 + free.sum(), n, m))
        basis, self.scale, first = np.zeros((*held.shape, free.sum())), np.empty(m), 0
        for j in range(m):
            rest = y[:, j] - design @ origin[:, j]
            k, inverse = int(free[:, j].sum()), np.empty((0, 0))
            if k:
                Q, inverse = _orthonormal(design[:, free[:, j]])
                projection = rest @ Q / n
                origin[free[:, j], j] = inverse @ projection
                rest = rest - Q @ projection
                columns[1 + first : 1 + first + k, :, j] = Q.T
            self.scale[j] = math.sqrt(rest @ rest / n)
            if design.shape[1] > self.spec.mean and self.scale[j] < 1e-13 * np.abs(y[:, j]).max():
                raise DataError("exog explains x exactly, so there is no noise left to model.")
            columns[0, :, j] = rest / self.scale[j]
            basis[free[:, j], j, first : first + k] = inverse * self.scale[j]
            first += k
        self.origin, self.basis = origin.ravel(), basis.reshape(held.size, free.sum())
        return columns

    def point(self, coefficients: np.ndarray, sigma: np.ndarray | None = None) -> np.ndarray:
        """The point for coefficients and Σ in standard units, moved inside any bounds."""
        values = self.template.copy()
        values[self.free] = coefficients[self.free]
        for b, block in enumerate(parameters.split(values, self.spec.orders, self.spec.m)):
            bounded = self.keeps_invertible if b % 2 else self.spec.skip is None
            if bounded and len(block) and self.whole[b]:
                phi = _inside(-block if b % 2 else block)
                if self.partial[b]:
                    partials = reversed(list(textbook.step_down(phi[:, 0, 0].tolist())))
                    block[:, 0, 0] = [math.atanh(k) for k in partials]
                else:
                    block[:] = -phi if b % 2 else phi
        if self.spec.m == 1:
            return values[self.free]
        sigma = np.eye(self.spec.m) if sigma is None else sigma
        root = np.linalg.cholesky(sigma / sigma[0, 0])
        np.fill_diagonal(root, np.log(np.diag(root)))
        return np.concatenate([values[self.free], root[np.tril_indices(self.spec.m)][1:]])

    def vector(self, point: np.ndarray) -> np.ndarray:
        """The vector at a point, with the best regression and scale of Σ."""
        if (found := self.objective.estimates(point)) is None:
            raise ModelError(
                f"With the values in fixed, {self.spec.name} is not stationary and invertible."
            )
        coefficients, regression, sigma = found
        return np.concatenate([coefficients, regression, sigma[parameters.triangle(len(sigma))]])

    @property
    def sigma_units(self) -> np.ndarray:
        rows, columns = parameters.triangle(self.spec.m)
        return self.scale[rows] * self.scale[columns]

    @property
    def estimated(self) -> np.ndarray:
        """Which entries of a vector are not held."""
        free = np.isnan(self.held)
        regression = np.ones(self.basis.shape[1], dtype=bool)
        return np.concatenate([free[: self.count], regression, free[self.first_sigma :]])

    def natural(self, vector: np.ndarray) -> np.ndarray:
        """The parameters in the units of the data, in the order of `labels`."""
        end = self.count + self.basis.shape[1]
        regression = self.origin + self.basis @ vector[self.count : end]
        parts = [vector[: self.count] * self.units, regression, vector[end:] * self.sigma_units]
        return np.where(np.isnan(self.held), np.concatenate(parts), self.held)

    def loglik(self, vector: np.ndarray) -> float:
        """The log likelihood in the units of the data."""
        counts = self.nobs if self.gaps is None else self.gaps.kept.sum(axis=0)
        return -self.objective.full_value(vector) - float((counts * np.log(self.scale)).sum())


def _orthonormal(design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Q = design @ inverse, with orthogonal columns whose mean square is 1."""
    n, k = design.shape
    if k == 1:
        size = math.sqrt(design[:, 0] @ design[:, 0] / n)
        return design / size, np.array([[1 / size]])
    Q, R = np.linalg.qr(design)
    return Q * math.sqrt(n), np.linalg.inv(R) * math.sqrt(n)


def _inside(phi: np.ndarray) -> np.ndarray:
    """AR coefficients with their roots pushed outside the unit circle, if they are not."""
    if polynomials.is_stable(-phi):
        return phi
    shrink = 0.95 / max(np.abs(polynomials.reciprocal_roots(-phi)).max(), 1)
    return phi * (shrink ** np.arange(1, len(phi) + 1))[:, None, None]

"""The regression of each series on fixed terms and on the past of all, which every system shares.

Its columns are always the fixed terms, xₜ₋₁ to xₜ₋ₚ, and last xₜ. The estimators read only the
triangle R of their QR decomposition, and take a stack of triangles as readily as one.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tslab.base.fitting.regressors import Regressors, regressor_labels, with_regressors
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read, refuse_gaps, require_independent, require_points

_POWERS = {"none": 0, "constant": 1, "restricted_constant": 1, "linear": 2, "restricted_trend": 2}
VAR_TRENDS = ("none", "constant", "linear")


@dataclass(frozen=True)
class Terms:
    """The fixed terms: 1, the time t from 1, seasonal dummies that sum to zero, and regressors."""

    trend: str
    period: int | None = None

    @property
    def powers(self) -> int:
        return _POWERS[self.trend]

    @property
    def restricted(self) -> list[int]:
        """The column, if any, that may enter only through the long-run relations."""
        return [self.powers - 1] if self.trend.startswith("restricted") else []

    def labels(self, exog: Regressors | None) -> list[str]:
        own = ["intercept", "trend"][: self.powers]
        own += [f"season{j}" for j in range(1, self.period or 1)]
        return own + regressor_labels(exog, [*own, "sigma2", "alpha", "beta", "ar1", "gamma1"])

    def columns(self, n: int, exog: np.ndarray | None) -> np.ndarray:
        parts = [np.vander(np.arange(1.0, n + 1), self.powers, increasing=True)]
        if s := self.period:
            parts.append((np.arange(n)[:, None] % s == np.arange(s - 1)) - 1 / s)
        return np.hstack(parts if exog is None else [*parts, exog])


def read_system(
    x: Any, trend: str, period: Any = None, exog: Any = None
) -> tuple[Data, Regressors | None, Terms]:
    """The series without missing rows at their ends, their regressors, and the fixed terms."""
    if period is not None:
        period = checks.count(period, "period", least=2, most=checks.MAX_PARAMETERS)
    terms, whole = Terms(trend, period), None if exog is None else read(x, gaps="keep")
    data = read(x, gaps="trim").arranged(period)
    data, regressors = with_regressors(data, exog, level=terms.powers > 0, whole=whole)
    refuse_gaps(data)
    return data, regressors, terms


def require_several(data: Data, purpose: str) -> None:
    if data.m < 2:
        raise DataError(f"{purpose} needs two series or more, as the columns of x, but x has one.")


def lay_out(x: np.ndarray, fixed: np.ndarray, p: int) -> np.ndarray:
    """The columns, from series of shape (..., n, m). Each column is contiguous."""
    (*stack, n, m), k = x.shape, fixed.shape[1]
    rows, x = np.empty((*stack, k + (p + 1) * m, n - p)), x.swapaxes(-1, -2)
    rows[..., :k, :] = fixed[p:].T
    for i, lag in enumerate([*range(1, p + 1), 0]):
        rows[..., k + i * m : k + (i + 1) * m, :] = x[..., p - lag : n - lag]
    return rows.swapaxes(-1, -2)


def least_squares(R: np.ndarray, m: int) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients, a column for each equation, and the residuals' sums of products."""
    rest = R[..., -m:, -m:]
    return np.linalg.solve(R[..., :-m, :-m], R[..., :-m, -m:]), rest.swapaxes(-1, -2) @ rest


def ar_matrices(coefficients: np.ndarray, p: int) -> np.ndarray:
    """Φ₁ to Φₚ, of shape (..., p, m, m), from the last rows of the coefficients."""
    *stack, count, m = coefficients.shape
    return coefficients[..., count - p * m :, :].reshape(*stack, p, m, m).swapaxes(-1, -2)


def inverse_moments(R: np.ndarray) -> np.ndarray:
    """(R′R)⁻¹, for a triangle."""
    inverse = np.linalg.inv(R)
    return np.asarray(inverse @ inverse.T)


class Regression:
    """The regression of order p, checked, and in units that keep its numbers near 1.

    Each column is `shift + scale * standard`. The intercept absorbs the shifts.
    """

    def __init__(
        self, data: Data, exog: Regressors | None, terms: Terms, p: int, purpose: str
    ) -> None:
        fixed = terms.columns(data.n, None if exog is None else exog.values)
        m, k = data.m, fixed.shape[1]
        self.terms, self.p, self.m, self.k = terms, p, m, k
        self.points, self.count = data.n - p, k + p * m  # and the coefficients of each equation
        require_points(data.n, p + self.count + m, f"{purpose}, on {m} series,")
        checks.count(self.count, "The number of coefficients in an equation", most=checks.MAX_ORDER)
        checks.count(data.n * self.count, "Their number times the length", most=checks.MAX_POINTS)

        both = np.hstack([fixed, data.values])
        shift = both.sum(axis=0) / data.n * (terms.powers > 0)
        # Regressors with their means taken off would bring in a constant that is not restricted.
        shift[: k if terms.trend == "restricted_constant" else min(k, 1)] = 0
        scale = np.abs(both - shift).max(axis=0)
        if (scale[k:] <= 1e-14 * np.abs(shift[k:]) + 1e-140).any():
            require_independent(data)
        scale[scale == 0] = 1
        both = (both - shift) / scale
        self.fixed, self.x = both[:, :k], both[:, k:]
        self.shift, self.scale = (np.concatenate([v, *[v[k:]] * p]) for v in (shift, scale))
        self.R = np.asarray(np.linalg.qr(lay_out(self.x, self.fixed, p), mode="r"))
        dependent = np.diagonal(self.R) ** 2 <= 1e-16 * (self.R**2).sum(axis=0)
        if dependent.any():
            require_independent(data)
            raise DataError(self._cause(int(dependent.argmax()), data, terms.labels(exog)))

    def _cause(self, j: int, data: Data, labels: list[str]) -> str:
        if j < self.k:
            return (
                f"The regressors are collinear: after the first {self.p} points, {labels[j]!r} is "
                "constant, a copy, or a linear combination of the other terms. Drop it."
            )
        which = "x" if self.m == 1 else f"In x, {data.column((j - self.k) % self.m)}"
        return (
            f"{which} follows exactly from the other columns, the past or the fixed terms (they "
            "are collinear), so it has no noise of its own. Drop it."
        )

    def in_units(
        self, coefficients: np.ndarray, squares: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """An estimator's results in the units of the data."""
        m, units = self.m, self.scale[-self.m :]
        found = coefficients * units / self.scale[:-m, None]
        if self.terms.powers:
            found[0] += self.shift[-m:] - self.shift[:-m] @ found
        return found, squares * np.outer(units, units)

    def triangle_in_units(self) -> np.ndarray:
        R = self.R * self.scale
        R[0] += self.R[0, 0] * self.shift
        return np.asarray(R)


def columns_of(names: Sequence[Hashable] | None, m: int, given: Any, name: str) -> list[int]:
    """The positions of one series or a list of them, given by name or else by position."""
    known = list(names or ())
    one = checks.ndim(given) == 0 or (isinstance(given, tuple) and given in known)
    found = []
    for each in [given] if one else given:
        if isinstance(each, Hashable) and known.count(each) == 1:
            found.append(known.index(each))
        elif isinstance(each, int | np.integer) and not isinstance(each, bool) and 0 <= each < m:
            found.append(int(each))
        else:
            named = f"one of the names {known}, or " if known else ""
            raise ModelError(f"{name} must be {named}a position from 0 to {m - 1}, not {each!r}.")
    if not found or len(set(found)) < len(found):
        raise ModelError(f"{name} must give at least one series, and each only once.")
    return found

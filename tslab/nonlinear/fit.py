"""A threshold autoregression with two regimes, by least squares."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

from tslab.base import display
from tslab.base.fitting.fit import Fit
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import first_dependent, read, require_points, require_variation
from tslab.nonlinear.threshold import REGIMES, Threshold, labelled

_MOST_LAGS = 50
_BLOCK = 1_000_000  # entries of cross products held at once


@dataclass(frozen=True)
class _Spec:
    orders: tuple[int, ...]
    delays: tuple[int, ...]
    threshold: float | None
    trim: float

    @property
    def memory(self) -> int:
        return max(*self.orders, *self.delays)


def fit_threshold(
    x: Any,
    p: int | tuple[int, int] = 1,
    *,
    delay: int | None = None,
    threshold: float | None = None,
    trim: float = 0.15,
) -> "ThresholdFit":
    """Estimate a `Threshold` model with two regimes, searching for the threshold.

    For a given threshold, each regime is an ordinary regression on its own past. The sum of
    squares changes only where the threshold passes an observation, so every one is tried, and
    the estimate is the largest value in the low regime. Each regime gets its own variance.

    Parameters
    ----------
    p
        The order of both regimes, or (low, high).
    delay
        Which earlier value chooses the regime. By default 1 to p are tried.
    threshold
        A value to hold it at.
    trim
        The smallest share of the points that the search leaves in a regime.

    References
    ----------
    Tong and Lim (1980), Journal of the Royal Statistical Society B 42, 245–292.
    Hansen (2000), Econometrica 68, 575–603, for the threshold's interval.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> fit = ts.fit_threshold(np.log10(ts.datasets.load("lynx")), 2)
    >>> fit.model.delay, round(float(fit.params["threshold"]), 3)
    (2, 3.31)
    """
    pair = tuple(p) if isinstance(p, tuple | list) else (p, p)
    if len(pair) != 2:
        raise ModelError(f"p must be one order, or (low, high), not {p!r}.")
    orders = tuple(checks.count(order, "p", most=_MOST_LAGS) for order in pair)
    delays = tuple(range(1, max(*orders, 1) + 1))
    if delay is not None:
        delays = (checks.count(delay, "delay", least=1, most=checks.MAX_ORDER),)
    if not 0 <= checks.real(trim, "trim") < 0.5:
        raise ModelError(f"trim must be at least 0 and below 0.5, not {trim!r}.")
    held = None if threshold is None else checks.real(threshold, "threshold")
    return _estimate(_Spec(orders, delays, held, float(trim)), read(x, gaps="trim", scalar=True))


class _Regression:
    """The standardised series, as columns: the value, a constant, and the lags."""

    def __init__(self, spec: _Spec, data: Data) -> None:
        self.spec, self.x, first = spec, data.values[:, 0], spec.memory
        self.center, self.scale = self.x.mean(), self.x.std()
        z = (self.x - self.center) / self.scale
        lagged = [z[first - lag : -lag] for lag in range(1, max(spec.orders) + 1)]
        self.table = np.column_stack([z[first:], np.ones(data.n - first), *lagged])

    def watched(self, delay: int) -> np.ndarray:
        """For each row, the earlier value that chooses its regime."""
        return self.x[self.spec.memory - delay : -delay]

    def profile(self, delay: int) -> tuple[np.ndarray, np.ndarray]:
        """Each allowed threshold, and the standardised sum of squares that it leaves."""
        order = np.argsort(self.watched(delay), kind="stable")
        cuts, table, n = self.watched(delay)[order], self.table[order], len(order)
        low, high = (p + 2 for p in self.spec.orders)  # points for one degree of freedom
        squares = _running_squares(table[:, :low])[:-1]
        squares += _running_squares(table[::-1, :high])[-2::-1]
        below, allowed = np.arange(1, n), cuts[:-1] < cuts[1:]
        if self.spec.threshold is None:
            allowed &= np.minimum(below, n - below) >= self.spec.trim * n
        allowed &= (below >= low) & (n - below >= high) & np.isfinite(squares)
        return cuts[:-1][allowed], squares[allowed]

    def regime(self, j: int, rows: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
        """The intercept and coefficients, the variance, and the covariance of all of them."""
        p, name = self.spec.orders[j], REGIMES[j]
        y, design = self.table[rows, 0], self.table[rows, 1 : p + 2]
        if len(y) < p + 2:
            raise DataError(
                f"The threshold leaves {len(y)} points in the {name} regime, which needs at "
                f"least {p + 2}. Move it."
            )
        if first_dependent(design) is not None:
            raise DataError(f"In the {name} regime the lags of x are collinear. Lower p.")
        inverse = np.linalg.pinv(design)
        coefficients = inverse @ y
        variance = float(np.mean((y - design @ coefficients) ** 2))
        if variance < 1e-24:
            raise DataError(f"The {name} regime fits x exactly, so there is no noise to estimate.")
        # Back in the units of x, only the intercept changes: c = center (1 − Σφ) + scale c′.
        to_user = np.eye(p + 1)
        to_user[0] = [self.scale, *[-self.center] * p]
        spread = to_user @ inverse
        covariance = spread @ spread.T * variance * len(y) / (len(y) - p - 1)
        coefficients, variance = to_user @ coefficients, variance * self.scale**2
        coefficients[0] += self.center
        return coefficients, variance, linalg.block_diag(covariance, 2 * variance**2 / len(y))


def _running_squares(table: np.ndarray) -> np.ndarray:
    """Entry t is what the regression of column 0 on the rest leaves, over the rows up to t."""
    k = table.shape[1]
    result, carried, size = [], np.zeros((k, k)), _BLOCK // k**2
    for block in np.split(table, range(size, len(table), size)):
        products = carried + np.cumsum(block[:, :, None] * block[:, None, :], axis=0)
        carried, lengths = products[-1].copy(), np.diagonal(products, axis1=1, axis2=2).copy()
        for j in range(k - 1, 0, -1):  # eliminate one regressor, at every t at once
            pivot = products[:, j, j]
            pivot = np.where(pivot > 1e-12 * lengths[:, j], pivot, np.nan)
            products = products[:, :j, :j] - (
                products[:, :j, j, None] * products[:, None, j, :j] / pivot[:, None, None]
            )
        result.append(np.maximum(products[:, 0, 0], 0))
    return np.concatenate(result)


def _choose(problem: _Regression) -> tuple[int, float]:
    """The delay and the threshold with the least sum of squares."""
    spec = problem.spec
    found: list[tuple[float, int, float]] = []
    for delay in spec.delays:
        cuts, squares = problem.profile(delay)
        if spec.threshold is not None:
            watched = problem.watched(delay)
            squares = squares[cuts == watched[watched <= spec.threshold].max(initial=-math.inf)]
            found.append((squares.min(initial=math.inf), delay, spec.threshold))
        elif len(cuts):
            found.append((squares.min(), delay, float(cuts[squares.argmin()])))
    if not found:
        raise DataError(
            "No threshold leaves both regimes enough distinct points whose lags are not "
            "collinear. Lower p or trim."
        )
    _, delay, threshold = min(found)
    return delay, threshold


def _estimate(spec: _Spec, data: Data) -> "ThresholdFit":
    require_points(data.n, spec.memory + sum(spec.orders) + 4, "This threshold model")
    require_variation(data)
    problem = _Regression(spec, data)
    delay, threshold = _choose(problem)
    low = problem.watched(delay) <= threshold
    rules, variances, blocks = zip(problem.regime(0, low), problem.regime(1, ~low), strict=True)
    intercepts, ar = zip(*(np.split(np.asarray(rule), [1]) for rule in rules), strict=True)
    model = Threshold(threshold, np.ravel(intercepts), ar, variances, delay=delay)
    held = frozenset() if spec.threshold is None else frozenset({"threshold"})
    return ThresholdFit(data, model, True, spec=spec, held=held, blocks=blocks)


class ThresholdFit(Fit):
    """The result of `fit_threshold`.

    The standard errors take the threshold as known, which is right in large samples because it
    is estimated far more sharply than the coefficients. Its own `interval` inverts a likelihood
    ratio test, by Hansen's method.
    """

    model: Threshold
    spec: _Spec
    _blocks: tuple[np.ndarray, ...]

    @property
    def regimes(self) -> Any:
        """0 at the times in the low regime, 1 at those in the high, and NaN at the start."""
        found = self.model.regimes_of(self.data.values[:, 0])
        return self.data.wrap(np.r_[np.full(self.model.memory, np.nan), found][:, None])

    @property
    def profile(self) -> pd.Series:
        """The residual sum of squares at each threshold that the search could choose."""
        problem = _Regression(self.spec, (self.origin or self).data)
        cuts, squares = problem.profile(self.model.delay)
        index = pd.Index(cuts, name="threshold")
        return pd.Series(squares * problem.scale**2, index, name="sum of squares")

    def irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        return [], ["the threshold"] * (tested.get("threshold") == 0)

    def _threshold_interval(self, level: float) -> tuple[float, float]:
        """The thresholds at which n (S − min S) / min S is below −2 ln(1 − √level)."""
        profile, fit = self.profile, self.origin or self
        rise = -2 * math.log(1 - math.sqrt(checks.probability(level))) / fit.nobs
        inside = profile.index[profile <= profile.min() * (1 + rise)]
        # Any threshold short of the next observation splits the data in the same way.
        x = _Regression(self.spec, fit.data).watched(self.model.delay)
        return float(inside[0]), float(x[x > inside[-1]].min())

    def interval(self, level: float = 0.95) -> tuple[pd.Series, pd.Series]:
        """The lower and upper ends of each parameter's large-sample confidence interval."""
        lower, upper = super().interval(level)
        if not self.held:
            lower["threshold"], upper["threshold"] = self._threshold_interval(level)
        return lower, upper

    def title(self) -> str:
        low, high = self.spec.orders
        return f"Threshold AR({low}; {high}) with delay {self.model.delay}, by least squares"

    def find_estimates(self) -> dict[str, float]:
        return labelled(self.model, self.spec.orders)

    def find_covariance(self) -> np.ndarray:
        covariance: np.ndarray = linalg.block_diag(0.0, *self._blocks)
        covariance[0, :] = covariance[:, 0] = np.nan
        return covariance

    def refit(self, data: Data, exog: Data | None) -> "ThresholdFit":
        return _estimate(self.spec, data)

    def find_notes(self) -> list[str]:
        low, high = np.bincount(self.model.regimes_of(self.data.values[:, 0]))
        notes = [f"{low} points are in the low regime and {high} in the high."]
        if not self.held:
            lower, upper = map(display.number, self._threshold_interval(0.95))
            notes.append(f"A 95% interval for the threshold is {lower} to {upper}.")
            if self.model.thresholds[0] in self.profile.index[[0, -1]]:
                notes.append(
                    "The threshold lies on the boundary of the search, which often means that "
                    "there is none."
                )
        return notes

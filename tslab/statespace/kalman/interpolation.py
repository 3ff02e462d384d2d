"""Estimates of the values that are missing from a series."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tslab.base import box_cox, verbs
from tslab.base.fitting.fit import Fit
from tslab.base.model import Model
from tslab.core.data import Data
from tslab.statespace.conversion import to_state_space
from tslab.statespace.kalman import passes
from tslab.statespace.kalman.estimates import Estimates
from tslab.statespace.kalman.filtering import in_floats
from tslab.statespace.model import StateSpace


class Interpolation(Estimates):
    """A series with its gaps filled. `interpolate` and a fit's `interpolate` make it.

    `mean` is the series itself wherever that was observed, and `stderr` is zero there. After
    Box-Cox, all but `cov` is in the original units: `mean` is adjusted for bias as a forecast's
    is, and `stderr` is that of the delta method.
    """

    _boxcox: float | None
    _values: np.ndarray  # as they were given

    def __getitem__(self, key: str | int) -> Estimates:
        one = super().__getitem__(key)
        one.freeze(_values=self._values[:, [self.names.index(one.names[0])]])
        return one

    def _with_known(self, filled: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(self._values), filled, self._values)

    def to_mean(self) -> np.ndarray:
        if self._boxcox is None:
            return self._with_known(self.means)
        variance = np.nan_to_num(self.deviations() ** 2, posinf=0)
        return self._with_known(box_cox.backward_mean(self.means, variance, self._boxcox))

    def to_stderr(self) -> np.ndarray:
        spread = self.deviations()
        if self._boxcox is None:
            return spread
        slope = box_cox.backward(self.means, self._boxcox) ** (1 - self._boxcox)
        return np.where(np.isinf(spread), np.inf, spread * slope)

    def to_bounds(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = (box_cox.backward(end, self._boxcox) for end in super().to_bounds(level))
        return self._with_known(lower), self._with_known(upper)

    def shown_rows(self) -> Sequence[int]:
        return np.flatnonzero(np.isnan(self._values).any(axis=1)).tolist()


def _signal(model: StateSpace, y: np.ndarray) -> passes.Moments:
    """The moments of the observations given those that were seen."""
    n, m = y.shape
    F, G, Q, R, c, d = (passes.window(array, 0, n) for array in model.system.values())
    if np.count_nonzero(R) == np.count_nonzero(R.diagonal(axis1=1, axis2=2)):
        mean, cov = passes.smoothed(model, y, G)
        return mean + d, cov + R
    # One entry's noise says something about another's, so the noise joins the state.
    mean, cov = np.pad(model.initial_mean, (0, m)), _joined(model.initial_cov[None], R[:1])[0]
    G = np.concatenate([G, np.broadcast_to(np.eye(m), (len(G), m, m))], axis=2)
    F, c = _joined(F, np.zeros((1, m, m))), np.pad(c, ((0, 0), (0, m)))
    return _signal(StateSpace(F, G, _joined(Q, R), 0, c=c, d=d, init=(mean, cov)), y)


def _joined(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Two stacks of square matrices, side by side on a diagonal."""
    k, size = a.shape[1], a.shape[1] + b.shape[1]
    both = np.zeros((max(len(a), len(b)), size, size))
    both[:, :k, :k], both[:, k:, k:] = a, b
    return both


def _fill(
    data: Data,
    model: Model,
    boxcox: float | None = None,
    regression: Any = 0,
    unknown: np.ndarray | None = None,
) -> Interpolation:
    system = to_state_space(model)
    system.require_times(data.n, "the series")
    y = box_cox.forward(data, boxcox).values - regression
    mean, cov = _signal(system, y)
    gaps = np.isnan(y)
    cov = np.where(gaps[:, :, None] & gaps[:, None, :], cov, 0)
    moments = np.where(gaps, mean, y) + regression, cov
    observed = dict(zip(data.labels, data.values.T, strict=True))
    if unknown is not None:  # where the regressors are missing too, nothing can be said
        moments[0][unknown] = np.nan
        cov[unknown] = np.where(np.eye(data.m, dtype=bool), np.inf, 0)
    filled = Interpolation(
        "Missing values", data.labels, moments, data, single=data.m == 1, observed=observed
    )
    filled.freeze(_boxcox=boxcox, _values=data.given().values, _columns=data.names or data.labels)
    return filled


def interpolate(x: Any, model: Model) -> Interpolation:
    """Fill the gaps of a series from the values on both sides, under a known model.

    Each missing value gets its mean and variance given every observation, from the Kalman
    smoother. The model is ARIMA or state-space.

    Returns
    -------
    `Estimates`, with `mean`, `stderr`, `interval()`, `to_frame()` and `plot()`.

    Examples
    --------
    >>> import tslab as ts
    >>> filled = ts.interpolate([1.0, float("nan"), 4.0], ts.AR([0.5]))
    >>> filled.mean.round(3).tolist(), filled.stderr.round(3).tolist()
    ([1.0, 2.0, 4.0], [0.0, 0.894, 0.0])
    """
    system = to_state_space(model)
    return _fill(in_floats(verbs.read_for(x, model)), system)


class FitWithGaps(Fit):
    """A fit whose model has a state-space form, and so can do without some observations."""

    def interpolate(self) -> Interpolation:
        """The series with its gaps filled, and the standard error of each value filled in."""
        if (exog := self.exog) is None:
            return _fill(self.data, self.model, self.boxcox)
        return _fill(self.data, self.model, self.boxcox, exog.values @ self.beta, exog.unknown)

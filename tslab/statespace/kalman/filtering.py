"""The Kalman filter and smoother, and their results. Twins: `textbook.kalman`."""

from functools import cached_property
from typing import Any

import numpy as np

from tslab.base import display, hooks, verbs
from tslab.base.forecasting.forecast import Forecast
from tslab.base.immutable import Frozen, forwarded
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, warn
from tslab.core.exact import arithmetic
from tslab.statespace.kalman import passes
from tslab.statespace.kalman.estimates import Estimates
from tslab.statespace.model import StateSpace, require_state_space


class Filtered(Frozen, display.Shown):
    """What the Kalman filter knows of the state at each time. `kalman_filter` makes it.

    Means have shape (n, k), a DataFrame if the series was pandas, and covariances (n, k, k).
    While a diffuse state is still unknown, its mean is NaN and its variance `inf`. Each part is
    worked out when it is first read.
    """

    model: StateSpace
    _data: Data

    def __init__(self, data: Data, model: StateSpace) -> None:
        model.require_times(data.n, "the series")
        self.freeze(_data=data, model=model)
        exact_entries = data.m > 1 or model.system["R"].min() == 0
        if exact_entries and self.loglik == -np.inf:
            warn(
                "The model predicts some observations without error, yet they differ from the "
                "prediction. The filter passes over them. Add some noise to Q or R."
            )

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data, "model": self.model}  # the rest is k² times as large

    def _estimates(self, title: str, moments: passes.Moments, ahead: bool = False) -> Estimates:
        observed = {} if ahead else followed(self.model, self._data)
        return Estimates(
            title, self.model.names, moments, self._data, ahead=ahead, observed=observed
        )

    @cached_property
    def _predicted(self) -> Estimates:
        return self._estimates("Predicted state", passes.predicted(self.model, self._data.values))

    @cached_property
    def _filtered(self) -> Estimates:
        return self._estimates("Filtered state", passes.filtered(self.model, self._data.values))

    @cached_property
    def _errors(self) -> passes.Moments:
        errors: passes.Moments = hooks.model_errors(self.model, self._data)
        return errors

    predicted = forwarded("_predicted.mean", "The mean of Xₜ given the observations before t.")
    predicted_cov: np.ndarray = forwarded("_predicted.cov", "The covariance of its error.")
    filtered = forwarded(
        "_filtered.mean", "The mean of Xₜ given the observations up to and including t."
    )
    filtered_cov: np.ndarray = forwarded("_filtered.cov", "The covariance of its error.")

    @property
    def innovations(self) -> Any:
        """The errors Yₜ − Gₜ predictedₜ − dₜ, shaped like the series; NaN where there is none."""
        return self._data.wrap(self._errors[0].copy())

    @property
    def innovation_cov(self) -> Any:
        """Their covariances G P G′ + R: (n, m, m), or the n variances of a single series."""
        cov = self._errors[1].copy()
        return self._data.wrap(cov[:, 0]) if self._data.m == 1 else self._data.at_given(cov)

    @cached_property
    def gain(self) -> np.ndarray:
        """K in filtered = predicted + K innovations: (n, k, m), and zero for a missing entry."""
        gain = self._data.at_given(passes.gains(self.model, self._data.values))
        gain.flags.writeable = False
        return gain

    @cached_property
    def loglik(self) -> float:
        """The log likelihood, given the observations that a diffuse start uses up."""
        return passes.loglik(self.model, self._data.values)

    @property
    def states(self) -> Estimates:
        """The filtered states with their standard errors, intervals and plot."""
        return self._filtered

    def predict(self, steps: int) -> Estimates:
        """The states at the next times, given the whole series."""
        steps = checks.count(steps, "steps", least=1)
        y = passes.extended(self.model, self._data.values, steps)
        return self._estimates("Predicted state", passes.predicted(self.model, y, last=steps), True)

    def forecast(self, steps: int) -> Any:
        """The `Forecast` of the next observations."""
        return Forecast(self._data, self.model, checks.count(steps, "steps", least=1))

    def plot(self, *, ax: Any = None, level: float = 0.95) -> Any:
        """Draw each of `states` with its band, over the series if that observes it alone."""
        return self.states.plot(ax=ax, level=level)

    def to_summary(self) -> display.Summary:
        table, missing = self.states.to_summary(), int(np.isnan(self._data.values).sum())
        gaps = f", {missing} value{'s' * (missing > 1)} missing" if missing else ""
        line = f"{self._data.n} times{gaps}, log likelihood {display.decimals(self.loglik)}"
        return display.Summary(table.title, table.header, table.rows, [*table.lines, line])


class Smoothed(Filtered):
    """What the whole series says of the state at each time, with the filter's results too."""

    @cached_property
    def _smoothed(self) -> Estimates:
        moments = passes.smoothed(self.model, self._data.values)
        if _lacks_shocks(self.model) and not _is_semidefinite(moments[1], self.model):
            warn(
                "The model has fewer shocks than series, and rounding error has spoilt the "
                "smoothed covariances. Drop a series, or add a little noise to R."
            )
        return self._estimates("Smoothed state", moments)

    smoothed = forwarded("_smoothed.mean", "The mean of Xₜ given every observation.")
    smoothed_cov: np.ndarray = forwarded("_smoothed.cov", "The covariance of its error.")

    @property
    def states(self) -> Estimates:
        """The smoothed states with their standard errors, intervals and plot."""
        return self._smoothed


def _lacks_shocks(model: StateSpace) -> bool:
    """Whether some combination of the series must come to be known before it is seen."""
    Q, R = model.system["Q"][-1], model.system["R"][-1]
    if len(R) == 1:
        return not (Q.any() or R.any())
    return bool(np.linalg.matrix_rank(Q) + np.linalg.matrix_rank(R) < len(R))


def _is_semidefinite(cov: np.ndarray, model: StateSpace) -> bool:
    values = np.linalg.eigvalsh(cov[np.isfinite(cov).all(axis=(1, 2))])
    size = max(model.system["Q"].max(), model.system["R"].max(), model.first_state.cov.max())
    return bool(values.min(initial=0) >= -1e-8 * values.max(initial=size))


def followed(model: StateSpace, data: Data) -> dict[str, np.ndarray]:
    """Each series that is one state plus noise, under the name of that state."""
    G, d = model.system["G"], model.system["d"]
    if len(G) > 1 or d.any():
        return {}
    rows = [j for j, g in enumerate(G[0]) if np.count_nonzero(g) == 1 and g.sum() == 1]
    return {model.names[G[0, j].argmax()]: data.values[:, j] for j in rows}


def in_floats(data: Data) -> Data:
    """The series as floats, which is all that the compiled filter takes."""
    if data.values.dtype == float:
        return data
    if arithmetic.free_symbols(data.values):
        raise DataError(
            "The series holds symbols, but the filter needs numbers. The single steps "
            "kalman_predict and kalman_update take symbols."
        )
    return data.with_values(arithmetic.convert(data.values, "float"))


def read_observations(y: Any, model: Any, purpose: str) -> Data:
    """Check a model, and a series for it that may have gaps."""
    return in_floats(verbs.read_for(y, require_state_space(model, purpose)))


def kalman_filter(y: Any, model: StateSpace) -> Filtered:
    """Estimate the state at each time from the observations so far.

    Predict: x ← F x + c and P ← F P F′ + Q. Update: x ← x + K (y − G x − d) and P ← P − K G P,
    with the gain K = P G′ (G P G′ + R)⁻¹. The model's `init` is the first prediction. NaN is a
    missing value, of a whole observation or of part of one.

    Returns
    -------
    A result with `predicted`, `predicted_cov`, `filtered`, `filtered_cov`, `innovations`,
    `innovation_cov`, `gain`, `loglik`, `states`, `predict(steps)`, `forecast(steps)` and `plot()`.

    References
    ----------
    Kalman (1960), Journal of Basic Engineering 82, 35–45.
    de Jong (1991), Annals of Statistics 19, 1073–1083, for the diffuse start.

    Examples
    --------
    >>> import tslab as ts
    >>> run = ts.kalman_filter([4.0, 9.0], ts.local_level(var_level=1, var_irregular=2))
    >>> run.filtered.round(6).tolist(), run.gain.ravel().round(6).tolist()
    ([[4.0], [7.0]], [1.0, 0.6])
    """
    return Filtered(read_observations(y, model, "kalman_filter"), model)


def kalman_smoother(y: Any, model: StateSpace) -> Smoothed:
    """Estimate the state at each time from the whole series.

    Going backwards, xₜ|ₙ = xₜ|ₜ + Jₜ (xₜ₊₁|ₙ − xₜ₊₁|ₜ) with Jₜ = Pₜ|ₜ F′ Pₜ₊₁|ₜ⁻¹. It is computed
    in a form without that inverse, so the predicted covariance may be singular.

    Returns
    -------
    The result of `kalman_filter`, with `smoothed` and `smoothed_cov` too. Its `states` and
    `plot()` are the smoothed ones.

    References
    ----------
    Durbin and Koopman (2012), Time Series Analysis by State Space Methods, chapter 4.

    Examples
    --------
    >>> import tslab as ts
    >>> run = ts.kalman_smoother([4.0, float("nan"), 10.0], ts.local_level(1, 0))
    >>> run.smoothed.ravel().tolist(), run.smoothed_cov.ravel().tolist()
    ([4.0, 7.0, 10.0], [0.0, 0.5, 0.0])
    """
    return Smoothed(read_observations(y, model, "kalman_smoother"), model)

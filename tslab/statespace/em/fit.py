"""Maximum likelihood by the EM algorithm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError, warn
from tslab.core.reading import require_points, require_variation
from tslab.optimise import derivatives
from tslab.statespace.em import step
from tslab.statespace.kalman import passes
from tslab.statespace.kalman.filtering import read_observations
from tslab.statespace.kalman.interpolation import FitWithGaps
from tslab.statespace.model import StateSpace

_MOST_ITERATIONS = 100_000


def fit_em(
    y: Any,
    start: StateSpace,
    estimate: Sequence[str] | Mapping[str, Any] = ("Q", "R"),
    *,
    max_iter: int = 1000,
    tolerance: float | None = 1e-6,
) -> "EMFit":
    """Estimate entries of a state-space model by the EM algorithm, holding the others.

    The E step runs the smoother. The M step treats the states as seen, which makes F and G
    regression coefficients, and Q and R residual covariances. No step lowers the likelihood, but
    the last ones are slow, above all towards a variance of zero.

    Parameters
    ----------
    y
        A series, with NaN for missing values.
    start
        The model to begin from. The law of its first state is kept as it is, even if that was
        worked out as stationary, so that each step has a closed form.
    estimate
        Names among "F", "G", "Q", "R", "c", "d" and "init", the last for the mean of the first
        state. A name frees the entries that are not zero in `start`: all of them for c, d and
        init. To choose the entries, give a dict from names to True or to masks of booleans, such
        as `{"F": [[True, False], [False, False]], "Q": True}`. The free entries of Q and R must
        form whole blocks.
    max_iter, tolerance
        EM stops once the gain in log likelihood still to come, judged from the last steps, is
        less than `tolerance`, and warns if `max_iter` comes first. With None it takes
        `max_iter` steps, unless one of them can gain nothing at all.

    Returns
    -------
    A `Fit`, which also has `history`, `model_at(iteration)` and `interpolate()`.

    References
    ----------
    Shumway and Stoffer (1982), Journal of Time Series Analysis 3, 253–264.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.fit_em(ts.datasets.load("nile"), ts.local_level(5000, 5000))
    >>> fit.params.round(-2).to_dict()
    {'Q': 1500.0, 'R': 15100.0}
    >>> bool(fit.history["loglik"].is_monotonic_increasing)
    True
    """
    data = read_observations(y, start, "fit_em")
    if tolerance is not None and checks.real(tolerance, "tolerance") <= 0:
        raise ModelError(f"tolerance must be positive or None, not {tolerance!r}.")
    max_iter = checks.count(max_iter, "max_iter", least=1, most=_MOST_ITERATIONS)
    return _estimate(data, _Plan(start, step.read_masks(estimate, start), max_iter, tolerance))


@dataclass(frozen=True, eq=False)
class _Plan:
    start: StateSpace
    masks: dict[str, np.ndarray]
    max_iter: int
    tolerance: float | None

    def _entries(self) -> dict[str, np.ndarray]:
        """The masks, with each covariance counted once."""
        return {k: np.triu(mask) if k in ("Q", "R") else mask for k, mask in self.masks.items()}

    @property
    def labels(self) -> list[str]:
        return [
            name if mask.size == 1 else f"{name}[{','.join(map(str, place))}]"
            for name, mask in self._entries().items()
            for place in np.argwhere(mask)
        ]

    def vector(self, model: StateSpace) -> np.ndarray:
        entries = self._entries().items()
        return np.concatenate([step.part(model, name)[mask] for name, mask in entries])

    def parts(self, vector: np.ndarray) -> dict[str, np.ndarray]:
        parts, first = {}, 0
        for name, mask in self._entries().items():
            array = parts[name] = step.part(self.start, name).copy()
            array[mask] = vector[first : (first := first + mask.sum())]
            if name in ("Q", "R"):
                array.T[mask] = array[mask]
        return parts

    def model(self, vector: np.ndarray) -> StateSpace:
        parts = self.parts(vector)
        mean = parts.pop("init", self.start.initial_mean)
        return self.start.replace(**parts, init=(mean, self.start.initial_cov))


def _estimate(data: Data, plan: _Plan) -> "EMFit":
    y, labels, model = data.values, plan.labels, plan.start
    needed = len(labels) + int(model.first_state.diffuse.sum()) + 1
    require_points(int(np.isfinite(y).sum()), needed, "Fitting these parameters")
    for j in np.flatnonzero(np.isnan(y).all(axis=0)).tolist():
        raise DataError(f"In y, {data.column(j)} has no observations. Drop it.")
    require_variation(data, what="y")
    path = [[*plan.vector(model), passes.loglik(model, y)]]
    if path[0][-1] == -np.inf:
        raise ModelError("start calls the series impossible. Give it more noise, in Q or R.")
    converged = False
    while len(path) <= plan.max_iter and not (converged and plan.tolerance):
        model = step.step(model, y, plan.masks)
        loglik = passes.loglik(model, y)
        if not loglik >= path[-1][-1]:  # by rounding error, so there is nothing more to gain
            converged = path[-1][-1] - loglik < 1e-6
            break
        path.append([*plan.vector(model), loglik])
        converged = _remaining([row[-1] for row in path[-3:]]) < (plan.tolerance or 1e-6)
    if plan.tolerance and not converged:
        warn(
            f"EM stopped after {len(path) - 1} steps, before it reached a maximum. Raise "
            "max_iter, or finish with fit_custom, which is faster near the top."
        )
    table = np.array(path)
    return EMFit(data, plan.model(table[-1, :-1]), converged, plan=plan, path=table)


def _remaining(logliks: list[float]) -> float:
    """The last gain and those to come, if they go on shrinking at the same rate."""
    if len(logliks) < 3:
        return np.inf
    before, gain = np.diff(logliks)
    return 0.0 if gain == 0 else gain / (1 - gain / before) if gain < before else np.inf


class EMFit(FitWithGaps):
    """What `fit_em` returns. `Fit` lists its other attributes and methods."""

    model: StateSpace
    _plan: _Plan
    _path: np.ndarray  # the parameters and the log likelihood, after each step

    @property
    def history(self) -> pd.DataFrame:
        """The parameters and "loglik" after each iteration. Row 0 is the start."""
        columns = pd.Index([*self._plan.labels, "loglik"])
        return pd.DataFrame(self._path, columns=columns, copy=True).rename_axis("iteration")

    def model_at(self, iteration: int) -> StateSpace:
        """The model after that many iterations."""
        iteration = checks.count(iteration, "iteration", most=len(self._path) - 1)
        return self._plan.model(self._path[iteration, :-1])

    def title(self) -> str:
        steps = len(self._path) - 1
        return f"State-space model after {steps} step{'s' * (steps != 1)} of EM"

    def find_estimates(self) -> dict[str, float]:
        return dict(zip(self._plan.labels, self._path[-1, :-1].tolist(), strict=True))

    def find_covariance(self) -> np.ndarray:
        best = self._path[-1, :-1]
        if not self.converged:  # the curvature gives standard errors only at the maximum
            return np.full((len(best), len(best)), np.nan)
        sizes = np.where(best == 0, 1, np.abs(best))

        def value(u: np.ndarray) -> float:
            try:
                return -passes.loglik(self._plan.model(u * sizes), self.data.values)
            except ModelError:
                return np.inf

        return derivatives.covariance(value, best / sizes) * np.outer(sizes, sizes)

    def refit(self, data: Data, exog: Data | None) -> Self:
        return _estimate(data, self._plan)  # type: ignore[return-value]

    @property
    def portmanteau_terms(self) -> int:
        dynamic = sum(label[0] in "FGQR" for label in self._plan.labels)
        return dynamic - ("Q" in self._plan.masks and "R" in self._plan.masks)

    def find_notes(self) -> list[str]:
        law = self._plan.start.first_state
        if law.known or law.diffuse.all() or not {"F", "Q", "c"} & set(self._plan.masks):
            return []
        return ["The first state keeps the stationary law of the model that EM started from."]

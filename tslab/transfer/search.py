"""The search for the denominators. Given those, the model is a regression with ARIMA errors."""

import functools
import math
from dataclasses import replace

import numpy as np

from tslab.arima.algebra.coefficients import BLOCKS
from tslab.arima.mle import parameters
from tslab.arima.mle.likelihood import ArimaLikelihood
from tslab.arima.mle.search import maximise
from tslab.arima.mle.specification import Specification
from tslab.arima.model import assemble
from tslab.core.data import Data
from tslab.core.errors import DataError
from tslab.optimise.levenberg_marquardt import least_squares
from tslab.optimise.search import FINE, ROUGH, Search, best_of
from tslab.transfer.inputs import Lag, design

EDGE = 0.9999  # the largest partial autocorrelation of a denominator, so that its gain is finite
_STARTS = ((0.5, 0), (0, 0), (0.9, 0), (-0.6, 0), (0.6, -0.6), (-0.3, -0.6))  # the first two
_STEP = 1e-6


def regressors(lags: tuple[Lag, ...], before: np.ndarray, inputs: np.ndarray) -> Data:
    """The columns that enter linearly, under their labels."""
    names = tuple(label for lag in lags for label in lag.linear_labels)
    return Data(np.hstack(design(lags, before, inputs)), None, names)


def find_denominators(
    spec: Specification, series: Data, lags: tuple[Lag, ...], before: np.ndarray, inputs: np.ndarray
) -> tuple[tuple[Lag, ...], Specification, bool]:
    """The best lags, the specification with the best noise as its start, and whether converged.

    A point holds an angle for each partial autocorrelation of each δ, and then the noise's own.
    """
    orders = [len(lag.delta) for lag in lags]
    if not (count := sum(orders)):
        return lags, spec, True

    def lags_at(angles: np.ndarray) -> tuple[Lag, ...]:
        parts = np.split(EDGE * np.sin(angles), np.cumsum(orders)[:-1])
        return tuple(replace(a, delta=_stable(b)) for a, b in zip(lags, parts, strict=True))

    @functools.lru_cache(2)
    def likelihood(*angles: float) -> ArimaLikelihood:
        return ArimaLikelihood(spec, series, regressors(lags_at(np.array(angles)), before, inputs))

    def with_noise(angles: np.ndarray) -> np.ndarray:
        given = likelihood(*angles)
        return np.concatenate([angles, given.point(maximise(given)[0][: given.count])])

    pairs = dict.fromkeys(pair[: max(orders)] for pair in _STARTS[: 4 if max(orders) == 1 else 6])
    angles = [np.concatenate([np.pad(np.arcsin(p), (0, r))[:r] for r in orders]) for p in pairs]
    first = likelihood(*angles[0])
    unit, n = first.scale[0], first.objective.count

    def residuals(point: np.ndarray) -> np.ndarray:
        try:
            given = likelihood(*point[:count])
        except DataError:  # at this δ, some columns are collinear
            return np.full(n, 1e20)
        return np.asarray(given.objective.residuals(point[count:].copy()) * (given.scale[0] / unit))

    def jacobian(point: np.ndarray) -> np.ndarray:
        given, centre = likelihood(*point[:count]), residuals(point)
        noise = given.objective.jacobian(point[count:].copy()) * (given.scale[0] / unit)
        moved = [residuals(point + step) for step in _STEP * np.eye(count, len(point))]
        return np.vstack([(moved - centre) / _STEP, noise])

    def climb(point: np.ndarray, gain: float = ROUGH) -> Search:
        found = least_squares(residuals, jacobian, point, spec.max_iter, 2 * gain / n)
        return replace(found, value=n * math.log(found.value) / 2)

    starts = [with_noise(angles[0])]
    for each in angles[1:]:
        try:
            starts.append(with_noise(each))
        except DataError:
            continue
    best = best_of(starts, climb)
    # The noise may have another maximum at this δ than at the starts.
    best = climb(best_of([with_noise(best.x[:count])], climb, best).x, FINE / 100)
    last = likelihood(*best.x[:count])
    blocks = parameters.split(last.vector(best.x[count:].copy())[: last.count], spec.orders, 1)
    arrays = dict(zip(BLOCKS, blocks, strict=True)) | {"sigma2": np.eye(1), "mean": np.zeros(1)}
    start = assemble(arrays, spec.d, spec.D, spec.period)
    return lags_at(best.x[:count]), replace(spec, start=start), best.converged


def _stable(partials: np.ndarray) -> np.ndarray:
    """The coefficients with these partial autocorrelations, by Levinson's step."""
    delta = np.empty(0)
    for k in partials:
        delta = np.append(delta - k * delta[::-1], k)
    return delta

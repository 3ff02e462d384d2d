"""Passes of the compiled filter over (n, m) arrays that are already checked.

Where a pass takes H, a (1 or n, q, k) array, it gives the moments of H X and stores nothing of
size k×k. With None it gives those of the state.
"""

import math
from typing import TypeVar

import numpy as np

from tslab._kernels.statespace.kalman import Kalman
from tslab._kernels.statespace.kalman_paths import Paths
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.statespace.model import StateSpace
from tslab.statespace.start import diffuse_directions

K = TypeVar("K", bound=Kalman)
Moments = tuple[np.ndarray, np.ndarray]  # (n, q) means and (n, q, q) covariances


def kernel(
    kind: type[K], model: StateSpace, n: int, series: int = 1, loadings: np.ndarray | None = None
) -> K:
    """A compiled filter for n times. `loadings` replaces the diffuse directions."""
    model.require_times(n, "the series")
    F, G, Q, R, c, d = model.system.values()
    start = model.first_state
    if loadings is None:
        loadings = diffuse_directions(model.system, start.diffuse)
    return kind(F, G, Q, R, c[:, None], d[:, None], start.mean, start.cov, loadings, series)


def loglik(model: StateSpace, y: np.ndarray) -> float:
    """The log likelihood, given the observations that a diffuse start uses up."""
    run = kernel(Kalman, model, len(y))
    run.likelihood(y)
    if not math.isfinite(run.logdet) or math.isnan(run.squares):
        raise _overflow()
    if run.impossible:
        return -math.inf
    return 0.0 - (run.count * math.log(2 * math.pi) + run.logdet + run.squares) / 2


def _overflow() -> ModelError:
    return ModelError(
        "The state's variance grows beyond the range of floating point. Either F has an explosive "
        "root that the observations do not hold in check, or the model needs other units."
    )


def _room(*shape: int) -> np.ndarray:
    if math.prod(shape) > 5 * checks.MAX_POINTS:
        raise ModelError(
            f"The result would hold {math.prod(shape):,} numbers, which is over the limit of "
            f"{5 * checks.MAX_POINTS:,}. Use fewer times or fewer states."
        )
    return np.empty(shape)


def _checked(mean: np.ndarray, cov: np.ndarray) -> Moments:
    """Tell overflow, which leaves NaN or a mean with an infinite variance, from a diffuse state."""
    variances = cov.diagonal(axis1=1, axis2=2)
    finite = np.isfinite(variances) & np.isfinite(mean)
    if not (finite.all() or (finite | ((variances == np.inf) & np.isnan(mean))).all()):
        raise _overflow()
    return mean, cov


def _record(
    run: Paths, y: np.ndarray, filtered: bool, H: np.ndarray | None, last: int, finite: bool = False
) -> Moments:
    q = run.k if H is None else H.shape[1]
    means, covariances = _room(last, run.series, q), _room(last, q, q)
    run.watch(None if H is None else np.ascontiguousarray(H), finite)
    run.moments(y, filtered, means, covariances)
    _checked(means[:, 0], covariances)
    return means, covariances


def predicted(
    model: StateSpace, y: np.ndarray, H: np.ndarray | None = None, last: int | None = None
) -> Moments:
    """The moments given the observations before each time, or before each of the last few."""
    means, covariances = _record(kernel(Paths, model, len(y)), y, False, H, last or len(y))
    return means[:, 0], covariances


def next_state(model: StateSpace, y: np.ndarray) -> Moments:
    """The mean and covariance of the state after the series, less any part still diffuse."""
    y = extended(model, y, 1)
    means, covariances = _record(kernel(Paths, model, len(y)), y, False, None, 1, finite=True)
    return means[0, 0], covariances[0]


def filtered(
    model: StateSpace, y: np.ndarray, H: np.ndarray | None = None, last: int | None = None
) -> Moments:
    """The moments given the observations up to each time."""
    means, covariances = _record(kernel(Paths, model, len(y)), y, True, H, last or len(y))
    return means[:, 0], covariances


def gains(model: StateSpace, y: np.ndarray) -> np.ndarray:
    """How far each filtered state moves for a change of one in each entry observed, (n, k, m)."""
    run = kernel(Paths, model, len(y), 1 + y.shape[1])
    return np.ascontiguousarray(_record(run, y, True, None, len(y))[0][:, 1:].swapaxes(1, 2))


def window(array: np.ndarray, first: int, end: int) -> np.ndarray:
    """A matrix at the times from `first` to before `end`, or the one matrix if it is constant."""
    return array if len(array) == 1 else array[first:end]


def observations(model: StateSpace, y: np.ndarray, last: int | None = None) -> Moments:
    """One-step predictions of the observations, and the covariances of their errors."""
    n, system = len(y), model.system
    first = n - (last or n)
    mean, cov = predicted(model, y, system["G"], last)
    return mean + window(system["d"], first, n), cov + window(system["R"], first, n)


def extended(model: StateSpace, y: np.ndarray, steps: int) -> np.ndarray:
    """The series followed by a gap: to forecast is to filter through one."""
    model.require_times(len(y) + steps, f"a forecast {steps} beyond {len(y)} points")
    return np.concatenate([y, np.full((steps, y.shape[1]), np.nan)])


@np.errstate(over="ignore", invalid="ignore")  # _checked reports it
def smoothed(model: StateSpace, y: np.ndarray, H: np.ndarray | None = None) -> Moments:
    """The moments given every observation.

    The head of the series, before the diffuse part δ is folded into the state, is smoothed as
    if δ were known. What the head and the rest say about δ is added afterwards.
    """
    (n, m), run = y.shape, kernel(Paths, model, len(y))
    k, r, head = run.k, run.diffuse, run.head(y)
    q = k if H is None else H.shape[1]
    run.watch(None if H is None else np.ascontiguousarray(H))
    mean, cov = _room(n, q), _room(n, q, q)
    crosses = cov if H is None else _room(n, q, k)
    # The k last rows will carry the covariance with the first state after the head.
    rows = 1 + r + (k if head < n else 0)
    columns = _room(head, rows, q)
    columns[:] = 0
    early = (y, 0, columns, crosses[:head], cov[:head], _room(head, m, k + 2 + r))
    late = (y, head, mean[head:, None], crosses[head:], cov[head:], _room(n - head, m, k + 2))
    pull, N = np.zeros((1, k)), np.zeros((k, k))
    if not head:
        run.smooth_rest(*late, pull, N)
        return _checked(mean, cov)
    run.forward(*early)
    z, D, inverse, A = run.regression()
    if head < n:
        run.fold_at(head)
        run.smooth_rest(*late, pull, N)
    run.backward(*early, np.eye(rows, k, -1 - r), np.zeros((k, k)))
    unknown = np.isinf(D)
    B = columns[:, 1 : 1 + r].swapaxes(1, 2) @ inverse
    weighted = B * np.where(unknown, 0, D)
    mean[:head] = columns[:, 0] + B @ z
    cov[:head] += weighted @ B.swapaxes(1, 2)
    before = cov[:head].diagonal(axis1=1, axis2=2).copy()
    if head < n:
        C = columns[:, 1 + r :].swapaxes(1, 2) + weighted @ (A @ inverse).T
        mean[:head] += C @ pull[0]
        cov[:head] -= C @ N @ C.swapaxes(1, 2)
    cov[:head] = _tidy(cov[:head], before)
    if unknown.any():
        _mark_unknown(model, H, run.unknown_directions(), mean, cov)
    return _checked(mean, cov)


def _tidy(cov: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Restore symmetry, and the zeros of variables whose variance is only rounding error."""
    left = cov.diagonal(axis1=1, axis2=2) > 1e-14 * before
    return (cov + cov.swapaxes(1, 2)) / 2 * (left[:, :, None] & left[:, None, :])


def _mark_unknown(
    model: StateSpace,
    H: np.ndarray | None,
    directions: np.ndarray,
    mean: np.ndarray,
    cov: np.ndarray,
) -> None:
    """Make infinite what depends on the directions of δ that no observation reaches."""
    n, loadings = (
        len(mean),
        directions @ diffuse_directions(model.system, model.first_state.diffuse),
    )
    nothing = np.full((n, model.dimension), np.nan)
    means, prior = _record(kernel(Paths, model, n, 1, loadings), nothing, False, H, n)
    mean[np.isnan(means[:, 0])] = np.nan
    np.copyto(cov, prior, where=np.isinf(prior))

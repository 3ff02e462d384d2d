"""Series and states generated from a state-space model."""

from typing import Any

import numpy as np

from tslab._kernels.statespace.kalman_paths import propagate
from tslab.base import hooks
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read
from tslab.statespace import matrices
from tslab.statespace.kalman.passes import window
from tslab.statespace.model import StateSpace, require_state_space

Paths = tuple[np.ndarray, np.ndarray]


@np.errstate(over="ignore", invalid="ignore")  # `run` reports it
def _times(matrix: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """(1 or n, a, b) matrices times (n, paths, b) vectors."""
    if len(matrix) > 1:
        return vectors @ matrix.swapaxes(1, 2)
    return (vectors.reshape(-1, vectors.shape[2]) @ matrix[0].T).reshape(*vectors.shape[:2], -1)


def draw_noise(
    model: StateSpace, first: int, n: int, paths: int, rng: np.random.Generator
) -> Paths:
    """V and W at n times from `first` on, as (n, paths, k) and (n, paths, m)."""
    k = model.state_count
    z = rng.standard_normal((n, paths, k + model.dimension))
    Q, R = (matrices.square_roots(window(model.system[name], first, first + n)) for name in "QR")
    return _times(Q, z[:, :, :k]), _times(R, z[:, :, k:])


def run(model: StateSpace, first: int, state: np.ndarray, V: np.ndarray, W: np.ndarray) -> Paths:
    """The observations and the states from time `first` on, at which the state is given."""
    F, G, c, d = (window(model.system[name], first, first + len(V)) for name in "FGcd")
    X = V + c[:, None]
    X[0] = state
    propagate(F, X)
    if not np.isfinite(X[-1]).all():
        raise ModelError("F has an explosive root, so the states overflow. Simulate fewer times.")
    if not np.isfinite(signal := _times(G, X)).all():
        raise ModelError("G times the state overflows. Scale G or the state down.")
    return signal + d[:, None] + W, X


def _first_state(model: StateSpace, start: Any, shock: np.ndarray, z: np.ndarray) -> np.ndarray:
    F, c, law = model.system["F"][0], model.system["c"][0], model.first_state
    if start is None:  # a diffuse state has no law to draw from, so it moves on from zero
        return np.where(law.diffuse, c + shock, law.mean + matrices.square_roots(law.cov) @ z)
    before = matrices.entries(start, "start").ravel()
    if len(before) != len(c):
        raise ModelError(
            f"start must hold the state before the first time, which has {len(c)} "
            f"entries, not {len(before)}."
        )
    return F @ before + c + shock


def _paths(model: StateSpace, n: int, rng: Any, noise: np.ndarray | None, start: Any) -> Paths:
    k = model.state_count
    checks.count(n, "n", most=checks.MAX_POINTS // (k + model.dimension))
    model.require_times(n, "the simulation")
    random = checks.generator(rng)
    z = random.standard_normal(k) * (noise is None or rng is not None)
    if noise is None:
        V, W = draw_noise(model, 0, n, 1, random)
    else:
        V, W = noise[:, None, :k], noise[:, None, k:]
    Y, X = run(model, 0, _first_state(model, start, V[0, 0], z), V, W)
    return Y[:, 0], X[:, 0]


@hooks.model_simulate.register(StateSpace)
def _simulate(model: StateSpace, n: int | None, rng: Any, noise: Any, start: Any) -> Any:
    k, m = model.state_count, model.dimension
    if noise is None:
        assert n is not None
        Y = _paths(model, n, rng, None, start)[0]
        return Y[:, 0] if m == 1 else Y
    if start is not None and rng is not None:
        raise ModelError("With noise and start both given nothing is random, so leave rng out.")
    given = read(noise, "noise")
    if given.values.shape != (n or given.n, k + m):
        raise DataError(
            f"noise must have shape ({n or 'n'}, {k + m}), with {k} columns of V and then {m} of "
            f"W, but has shape {given.values.shape}."
        )
    Y = _paths(model, given.n, rng, given.values, start)[0]
    names = (None,) if m == 1 else tuple(range(m))
    return type(given)(Y, given.index, names).wrap(Y)


def simulate_states(model: StateSpace, n: int, *, rng: Any = None, start: Any = None) -> Paths:
    """Generate a series from a state-space model, together with the states behind it.

    The first state is drawn from the model's `init`, and a diffuse one moves on from zero.
    `start` gives the state before the first time instead. One seed gives the series that
    `simulate` gives.

    Returns
    -------
    The series, of shape (n,) or (n, m), and the states, of shape (n, k).

    Examples
    --------
    >>> import tslab as ts
    >>> y, states = ts.simulate_states(ts.local_linear_trend(0, 0, 0), 3, start=[10, 2])
    >>> y.tolist(), states.shape
    ([12.0, 14.0, 16.0], (3, 2))
    """
    require_state_space(model, "simulate_states")
    Y, X = _paths(model, checks.count(n, "n", least=1, most=checks.MAX_POINTS), rng, None, start)
    return (Y[:, 0] if model.dimension == 1 else Y), X

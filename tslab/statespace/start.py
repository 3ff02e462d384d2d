"""The law of the first state: known, stationary, diffuse, or some of each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse

from tslab.base import display
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.statespace import matrices

_KINDS = ("stationary", "diffuse")
_UNIT_ROOT = 1 - 1e-9
_FEW = 8  # so many diffuse states can be learnt in any order


@dataclass(frozen=True, eq=False)
class Start:
    """A mean and a covariance, both zero for the states that are diffuse."""

    mean: np.ndarray
    cov: np.ndarray
    diffuse: np.ndarray  # of bool
    known: bool = False  # given as numbers, so it does not follow the matrices

    @property
    def words(self) -> str:
        rest = "known" if self.known else "stationary"
        if self.diffuse.all() or not self.diffuse.any():
            return f"a {'diffuse' if self.diffuse[0] else rest} start"
        return f"a start that is diffuse for {self.diffuse.sum()} and {rest} for the others"


def read_start(init: Any, system: dict[str, np.ndarray]) -> tuple[Any, Start]:
    """The argument `init` in an immutable form, and the law that it stands for."""
    F, k = system["F"], system["F"].shape[1]
    if isinstance(init, str):
        if checks.choice(init, "init", ("auto", *_KINDS)) == "auto" and len(F) == 1:
            return init, stationary(system, unstable(F[0]))
        return init, stationary(system, np.full(k, init != "stationary"))
    listed = isinstance(init, list | tuple)
    if listed and any(isinstance(kind, str) for kind in init):
        if len(init) != k:
            raise ModelError(f"init names {len(init)} starts, but needs {k}: one for each state.")
        kinds = tuple(checks.choice(kind, "Each entry of init", _KINDS) for kind in init)
        return kinds, stationary(system, np.array(kinds) == "diffuse")
    if not listed or len(init) != 2:
        raise ModelError(
            'init must be "auto", "stationary", "diffuse", a list of the last two with one for '
            f"each state, or the pair (mean, cov) of the first state, not {init!r}."
        )
    start = _known(init[0], init[1], k)
    return (start.mean, with_infinities(start)), start


def with_infinities(start: Start) -> np.ndarray:
    """The covariance, with an infinite variance for each diffuse state."""
    cov = start.cov + np.diag(np.where(start.diffuse, np.inf, 0))
    cov.flags.writeable = False
    return cov


def diffuse_directions(system: dict[str, np.ndarray], diffuse: np.ndarray) -> np.ndarray:
    """A unit row for each diffuse state, in the order in which the filter should solve for them.

    Each of the first observations is solved for the first state that it reaches. Waves taken by
    their frequency would give tiny pivots, and leave no digit by period 52. So the order is that
    of Gaussian elimination with pivoting. A transition of whole numbers is exact in any order.
    """
    F, G, rows = system["F"], system["G"], np.eye(len(diffuse))[diffuse]
    if len(rows) <= _FEW or len(F) > 1 or not (F[0][np.ix_(diffuse, diffuse)] % 1).any():
        return rows
    transition, reached, seen = sparse.csr_array(F[0]), rows.T, []
    with np.errstate(over="ignore", invalid="ignore"):
        for t in range(len(rows)):
            seen.append(G[min(t, len(G) - 1)] @ reached)
            reached = transition @ reached
    places = linalg.lu(np.concatenate(seen).T, check_finite=False, p_indices=True)[0]
    return rows[np.argsort(places)]


def _known(mean: Any, cov: Any, k: int) -> Start:
    mean = matrices.entries(mean, "The mean in init")
    try:
        cov = np.array(cov, dtype=float)
    except (TypeError, ValueError):
        raise ModelError("The covariance in init must be a matrix of numbers.") from None
    if mean.ndim == 0:
        mean = np.full(k, mean)
    if cov.size == 1 and (k == 1 or cov.item() == 0):
        cov = np.full((k, k), cov.item())
    for name, array, shape in (("mean", mean, (k,)), ("covariance", cov, (k, k))):
        if array.shape != shape:
            raise ModelError(
                f"The {name} in init must have shape {shape}, since F has "
                f"{matrices.count(k, 'state')}. It has shape {array.shape}."
            )
    diffuse = cov.diagonal() == np.inf
    cov[diffuse, :] = cov[:, diffuse] = 0
    name = "The covariance in init"
    cov = matrices.covariance(matrices.entries(cov, name)[None], name)[0]
    mean[diffuse] = 0
    mean.flags.writeable = False
    return Start(mean, cov, diffuse, known=True)


def unstable(F: np.ndarray) -> np.ndarray:
    """The states that lie in a loop with a unit or explosive root, or are fed by one."""
    if len(F) == 1:
        return np.abs(F[0]) >= _UNIT_ROOT
    feeds = (F != 0) | np.eye(len(F), dtype=bool)  # [i, j]: state j reaches state i
    for _ in range(len(F).bit_length()):
        feeds = feeds.astype(np.float32) @ feeds.astype(np.float32) > 0
    loops, reached = feeds & feeds.T, np.zeros(len(F), dtype=bool)
    for first in set(loops.argmax(axis=1)):
        loop = loops[first]
        if _radius(F[loop][:, loop]) >= _UNIT_ROOT:
            reached |= feeds[:, first]
    return reached


def _radius(F: np.ndarray) -> float:
    return float(np.abs(F[0] if len(F) == 1 else np.linalg.eigvals(F)).max())


def stationary(system: dict[str, np.ndarray], diffuse: np.ndarray) -> Start:
    """The stationary law of the states that are not diffuse, under the first F, Q and c."""
    k, own = len(diffuse), ~diffuse
    mean, cov = np.zeros(k), np.zeros((k, k))
    if own.any():
        F, block = system["F"][0], np.ix_(own, own)
        if F[own][:, diffuse].any():
            raise ModelError(
                "init calls a state stationary that F makes depend on a diffuse one. Start both "
                "as diffuse."
            )
        cov[block] = lyapunov(F[block], system["Q"][0][block])
        if system["c"][0].any():
            mean[own] = np.linalg.solve(np.eye(own.sum()) - F[block], system["c"][0][own])
    return Start(mean, cov, diffuse)


def lyapunov(F: np.ndarray, Q: np.ndarray) -> np.ndarray:
    """The solution of P = F P F′ + Q, as Σ Fʲ Q F′ʲ with the number of terms doubled each time.

    Every term is positive semidefinite, so the sum is too, whatever the units of the states.
    """
    P, power = Q, F
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(42):
            P, power = P + power @ P @ power.T, power @ power
            if np.abs(power).max() < 1e-30:
                if not np.isfinite(P).all():
                    raise ModelError("The state's stationary variance overflows. Scale Q down.")
                return P / 2 + P.T / 2
    raise ModelError(
        f"F has an eigenvalue of modulus {display.number(_radius(F))}, so the state has no "
        'stationary law. Use init="auto" or "diffuse", or give (mean, cov).'
    )

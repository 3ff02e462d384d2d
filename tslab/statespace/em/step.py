"""One step of EM, and the entries that it may change.

Both equations are regressions: of Xₜ on (Xₜ₋₁, 1) and of Yₜ on (Xₜ, 1). The smoother gives their
expected sums of squares. The coefficients are updated first and the covariance after them, and
each of those raises the expected log likelihood.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.statespace.kalman import passes
from tslab.statespace.model import StateSpace
from tslab.statespace.start import Start

_NAMES = ("F", "G", "Q", "R", "c", "d", "init")
_EQUATIONS = (("F", "c", "Q"), ("G", "d", "R"))


def part(model: StateSpace, name: str) -> np.ndarray:
    return model.initial_mean if name == "init" else model.system[name][0]


def read_masks(estimate: Any, model: StateSpace) -> dict[str, np.ndarray]:
    """For each matrix with free entries, which they are."""
    if not isinstance(estimate, Mapping):
        listed = estimate if checks.ndim(estimate) == 1 else [estimate]
        estimate = dict.fromkeys(map(str, listed), True)
    for name in estimate:
        checks.choice(name, "A name in estimate", _NAMES)
    masks = {name: _mask(estimate[name], name, model) for name in _NAMES if name in estimate}
    masks = {name: mask for name, mask in masks.items() if mask.any()}
    if not masks:
        raise ModelError("estimate frees no entry. EM cannot move a variance that starts at zero.")
    for name in masks.keys() & {"Q", "R"}:
        _require_blocks(masks[name], part(model, name), name)
    for matrix, constant, noise in _EQUATIONS:
        for name in masks.keys() & {matrix, constant}:
            _require_regression(model, name, masks[name], noise)
    if "init" in masks:
        _require_noise(model.first_state.cov, masks["init"], "init", "the covariance in init")
    return masks


def _mask(given: Any, name: str, model: StateSpace) -> np.ndarray:
    values, mask = part(model, name), np.asarray(given)
    if name != "init" and len(model.system[name]) > 1:
        raise ModelError(f"{name} changes with time, so EM cannot estimate it. Use fit_custom.")
    if mask.dtype != bool or (mask.ndim and mask.squeeze().shape != values.squeeze().shape):
        raise ModelError(
            f"{name} in estimate must be True, or a mask of booleans with shape {values.shape}."
        )
    if mask.ndim:
        return mask.reshape(values.shape)
    if name == "init":
        return mask & ~model.first_state.diffuse
    return mask & ((values != 0) | (values.ndim == 1))


def _require_blocks(mask: np.ndarray, values: np.ndarray, name: str) -> None:
    free = mask.diagonal()
    whole = np.array_equal(mask, mask.astype(int) @ mask.T > 0)
    if not whole or values[free][~mask[free]].any():
        raise ModelError(
            f"The free entries of {name} must form whole blocks, with zeros between them and the "
            "rest. Use fit_custom for any other pattern."
        )
    if not values.diagonal()[free].all():
        raise ModelError(f"EM cannot move a variance in {name} that starts at zero. Raise it.")


def _require_regression(model: StateSpace, name: str, mask: np.ndarray, noise: str) -> None:
    if len(model.system[noise]) > 1:
        raise ModelError(f"EM cannot estimate {name} while {noise} changes with time.")
    if mask.ndim == 2 and mask[:, model.first_state.diffuse].any():
        raise ModelError(
            f"EM cannot estimate entries of {name} that multiply a diffuse state, since they "
            "change what the likelihood is conditional on. Give start an init=(mean, cov)."
        )
    _require_noise(part(model, noise), mask, name, noise)


def _require_noise(cov: np.ndarray, mask: np.ndarray, name: str, noise: str) -> None:
    """An equation without noise fits the smoothed states exactly as it is, so it never moves."""
    kept = np.diag(_precision(cov) @ cov)
    for row in np.flatnonzero(mask.reshape(len(mask), -1).any(axis=1) & (kept < 1 - 1e-6)):
        raise ModelError(
            f"EM cannot move row {row} of {name}, to which {noise} gives no noise of its own. "
            "Hold that row with a mask in estimate, or use fit_custom."
        )


def _precision(cov: np.ndarray) -> np.ndarray:
    """An inverse that passes over what has no variance, whatever the units."""
    spread = np.sqrt(cov.diagonal())
    spread = np.where(spread > 0, spread, 1)
    units = np.outer(spread, spread)
    return np.linalg.pinv(cov / units, rcond=1e-12, hermitian=True) / units


def _stacked(model: StateSpace, n: int) -> StateSpace:
    """The model of (Xₜ, Xₜ₋₁, Wₜ), whose smoother gives every moment that EM needs."""
    F, G, Q, R, c, d = (passes.window(array, 0, n) for array in model.system.values())
    k, m, law = model.state_count, model.dimension, model.first_state
    size = 2 * k + m
    shapes: dict[str, tuple[int, ...]] = {"F": (len(F), size, size), "G": (len(G), m, size)}
    shapes |= {"Q": (max(len(Q), len(R)), size, size), "R": (1, m, m), "c": (len(c), size)}
    big = {name: np.zeros(shape) for name, shape in shapes.items()} | {"d": d}
    big["F"][:, :k, :k], big["F"][:, k : 2 * k, :k] = F, np.eye(k)
    big["G"][:, :, :k], big["G"][:, :, 2 * k :] = G, np.eye(m)
    big["Q"][:, :k, :k], big["Q"][:, 2 * k :, 2 * k :], big["c"][:, :k] = Q, R, c
    start = Start(np.zeros(size), np.zeros((size, size)), np.zeros(size, dtype=bool))
    start.mean[:k], start.diffuse[:k] = law.mean, law.diffuse
    start.cov[:k, :k], start.cov[2 * k :, 2 * k :] = law.cov, R[0]
    return _unchecked(big, start, None)


def _unchecked(system: dict[str, np.ndarray], start: Start, names: Any) -> StateSpace:
    model = object.__new__(StateSpace)
    model.fill(system, start, None, names)
    return model


def step(model: StateSpace, y: np.ndarray, masks: dict[str, np.ndarray]) -> StateSpace:
    """The model after one E step and one M step."""
    n, k, law = len(y), model.state_count, model.first_state
    mean, cov = passes.smoothed(_stacked(model, n), y)
    if np.isnan(mean).any():
        raise DataError("The series does not determine the model's diffuse start, as EM needs.")
    now, before, noise = np.split(np.eye(mean.shape[1]), [k, 2 * k])
    system = dict(model.system)
    shock = now - passes.window(system["F"], 1, n) @ before
    c = passes.window(system["c"], 1, n)
    system |= _regress(system, _EQUATIONS[0], masks, mean[1:], cov[1:], shock, c, before)
    seen = np.isfinite(y).any(axis=1)  # a time with nothing observed says nothing about R
    system |= _regress(system, _EQUATIONS[1], masks, mean[seen], cov[seen], noise[None], 0, now)
    first = law.mean.copy()
    if (free := masks.get("init")) is not None:
        weights = _precision(law.cov)[free]
        first[free] += np.linalg.solve(weights[:, free], weights @ (mean[0, :k] - first))
    return _unchecked(system, Start(first, law.cov, law.diffuse, known=True), model.names)


def _regress(
    system: dict[str, np.ndarray],
    names: tuple[str, str, str],
    masks: dict[str, np.ndarray],
    mean: np.ndarray,
    cov: np.ndarray,
    H: np.ndarray,
    shift: Any,
    regressors: np.ndarray,
) -> dict[str, np.ndarray]:
    """New matrices for one equation, whose noise e is H S − shift in the stacked state S.

    Its present residual e is regressed on z = (regressors @ S, 1), which gives the change in the
    coefficients with no cancellation between large sums.
    """
    matrix, constant, noise = names
    rows, k = system[matrix].shape[1:]
    e = (H @ mean[:, :, None])[:, :, 0] - shift
    HP = H @ cov
    ee = e.T @ e + (HP @ H.swapaxes(1, 2)).sum(axis=0)
    free = np.zeros((rows, k + 1), dtype=bool)
    free[:, :k], free[:, k] = masks.get(matrix, False), masks.get(constant, False)
    changed = {}
    if free.any():
        z = np.column_stack([mean @ regressors.T, np.ones(len(mean))])
        ez, zz = e.T @ z, z.T @ z
        ez[:, :k] += HP.sum(axis=0) @ regressors.T
        zz[:k, :k] += regressors @ cov.sum(axis=0) @ regressors.T
        weights, (i, j) = _precision(system[noise][0]), np.nonzero(free)
        change = np.zeros(free.shape)
        change[free] = _precision(weights[np.ix_(i, i)] * zz[np.ix_(j, j)]) @ (weights @ ez)[free]
        ee += change @ zz @ change.T - change @ ez.T - ez @ change.T
        changed[matrix] = system[matrix] + change[:, :k]
        changed[constant] = system[constant] + change[:, k]
    if noise in masks:
        changed[noise] = np.where(masks[noise], (ee + ee.T) / (2 * len(e)), system[noise])
    return changed

"""Numerical derivatives of a likelihood, and the covariance that its Hessian gives."""

import math

import numpy as np

from tslab.optimise.search import Function


def derivatives(
    f: Function, x: np.ndarray, steps: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The gradient and Hessian of a negative log likelihood, and the steps that found them.

    Each step is sized to move f by a fixed small amount, so the result does not depend on the
    parameters' units, and it shrinks where f is not finite. If that fails, entries are NaN.
    """
    k, center = len(x), f(x)
    h = 1e-4 * np.maximum(np.abs(x), 1e-2) if steps is None else steps.copy()
    wanted = 1e-7 * max(abs(center), 100)
    up, down = np.empty(k), np.empty(k)
    for i in range(k):
        h[i], up[i], down[i] = probe(f, x, i, h[i], center, wanted)
    hessian = np.diag(up + down)
    for i in range(k):
        for j in range(i):
            shift = np.zeros(k)
            shift[i], shift[j] = h[i], h[j]
            both = _finite(f(x + shift) + f(x - shift)) - 2 * center
            hessian[i, j] = hessian[j, i] = (both - hessian[i, i] - hessian[j, j]) / 2
    return (up - down) / (2 * h), hessian / np.outer(h, h), h


def _finite(value: float) -> float:
    return value if math.isfinite(value) else math.nan


def probe(
    f: Function, x: np.ndarray, i: int, h: float, center: float, wanted: float
) -> tuple[float, float, float]:
    """A good step along axis i, and the rise of f one step up and one step down."""
    found, ceiling = (h, math.nan, math.nan), math.inf
    point = x.copy()
    for _ in range(8):
        point[i] = x[i] + h
        up = f(point) - center
        point[i] = x[i] - h
        down = f(point) - center
        bend = abs(up + down)
        if not math.isfinite(bend):
            if ceiling < math.inf and not math.isnan(found[1]):
                break
            h = ceiling = h / 10
            continue
        found = (h, up, down)
        if 0.03 * wanted < bend < 10 * wanted or (bend < wanted and h >= ceiling):
            break
        h = min(h * min(math.sqrt(wanted / max(bend, 1e-300)), 100), ceiling)
    return found


def restrict(f: Function, x: np.ndarray, free: np.ndarray) -> Function:
    """f as a function of the free parameters, with the others held as in x."""
    held = x.copy()

    def restricted(values: np.ndarray) -> float:
        point = held.copy()
        point[free] = values
        return f(point)

    return restricted


def covariance(f: Function, x: np.ndarray) -> np.ndarray:
    """The inverse Hessian of a negative log likelihood at its minimum.

    A parameter on a boundary, or on a ridge along which f is flat, gets NaN.
    """
    result = np.full((len(x), len(x)), np.nan)
    if len(x) == 0:
        return result
    _, hessian, steps = derivatives(f, x)
    scaled = hessian * np.outer(steps, steps)
    floor = 1e-13 * max(abs(f(x)), 100)
    usable = np.diag(scaled) > floor
    usable[usable] = np.isfinite(scaled[np.ix_(usable, usable)]).all(axis=0)
    if usable.any():
        curvature, axes = np.linalg.eigh(scaled[np.ix_(usable, usable)])
        curved = curvature > floor
        inverse = (axes[:, curved] / curvature[curved]) @ axes[:, curved].T
        ridge = (axes[:, ~curved] ** 2).sum(axis=1) > 1e-4
        inverse[ridge, :] = inverse[:, ridge] = np.nan
        result[np.ix_(usable, usable)] = inverse
    return result * np.outer(steps, steps)


def carried(covariance: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The covariance of slopes @ x, with NaN for whatever depends on an entry that has it."""
    unknown = (slopes[:, np.isnan(np.diag(covariance))] != 0).any(axis=1)
    result = slopes @ np.nan_to_num(covariance) @ slopes.T
    result[unknown] = result[:, unknown] = np.nan
    return result

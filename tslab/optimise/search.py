"""Numerical search and numerical derivatives, for likelihoods."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

Function = Callable[[np.ndarray], float]

_SETTLED = 1e-7  # a gain in log likelihood that no longer matters
_FLAT = 1e-4  # one that is still harmless, where rounding error stops the search


@dataclass(frozen=True, eq=False)
class Search:
    """Where a search ended."""

    x: np.ndarray
    value: float
    iterations: int
    converged: bool


def least_squares(
    residuals: Callable[[np.ndarray], np.ndarray],
    jacobian: Callable[[np.ndarray], np.ndarray],
    x: np.ndarray,
    max_iter: int,
    tolerance: float,
) -> Search:
    """Minimise a sum of squares by Levenberg-Marquardt, for parameters of order one.

    The Jacobian has a row for each parameter.
    """
    # MINPACK sizes its first step by |x| unless x is zero, so it searches for the move from x.
    move, _, info, _, status = optimize.leastsq(
        lambda move: residuals(x + move),
        np.zeros(len(x)),
        Dfun=lambda move: jacobian(x + move),
        col_deriv=True,
        full_output=True,
        ftol=tolerance,
        xtol=1e-10,
        maxfev=max_iter + 1,
        factor=0.5,
        diag=np.ones(len(x)),
    )
    return Search(x + move, float(info["fvec"] @ info["fvec"]), info["nfev"] - 1, status != 5)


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
        h[i], up[i], down[i] = _probe(f, x, i, h[i], center, wanted)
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


def _probe(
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


def newton(f: Function, x: np.ndarray, max_iter: int) -> Search:
    """Finish a search with Newton steps, and say whether it ended at a minimum.

    The test is the gain that the next step promises, in units of log likelihood. SciPy's
    methods test the gradient instead, whose size depends on the parameters' units.
    """
    value, steps = f(x), None
    for iteration in range(1, max_iter + 1):
        gradient, hessian, steps = derivatives(f, x, steps)
        if not np.isfinite(hessian).all():
            return Search(x, value, iteration, False)
        curvature, axes = np.linalg.eigh(hessian * np.outer(steps, steps))
        slope = axes.T @ (gradient * steps)
        floor = 1e-14 * max(abs(value), 100)
        move = -slope / np.maximum(np.abs(curvature), floor)
        if curvature[0] < -1e3 * floor:  # a saddle has no slope to follow, so push off it
            move[0] += math.copysign(10, move[0])
        promised = -float(slope @ move) / 2
        moved, lower = _backtrack(f, x, value, steps * (axes @ move))
        x, value, gain = moved, lower, value - lower
        if gain < _SETTLED:
            return Search(x, value, iteration, promised < _FLAT)
    return Search(x, value, max_iter, False)


def _backtrack(
    f: Function, x: np.ndarray, value: float, move: np.ndarray
) -> tuple[np.ndarray, float]:
    for _ in range(12):
        if (trial := f(x + move)) <= value:
            return x + move, trial
        move = move / 3
    return x, value


def minimise(
    f: Function, x: np.ndarray, bounds: Sequence[tuple[float, float]], max_iter: int
) -> Search:
    """Minimise a negative log likelihood that may be infinite outside a region it alone knows."""
    low, high = np.array(bounds, dtype=float).reshape(-1, 2).T

    def inside(point: np.ndarray) -> float:
        return f(point) if ((low <= point) & (point <= high)).all() else math.inf

    best, used = Search(x, f(x), 0, False), 0
    while used < max_iter:
        found = _quasi_newton(inside, best, low, high, max_iter - used)
        used += max(found.iterations, 1)
        if found.value > best.value - _FLAT and used < max_iter:
            # Quasi-Newton also stalls against a wall that it cannot see. A simplex slides along.
            found = _simplex(inside, found)
            if found.value > best.value - _FLAT:
                return _polish(inside, found, used)
        best = found
    return Search(best.x, best.value, used, False)


def _units(f: Function, x: np.ndarray) -> np.ndarray:
    """Roughly one standard error of each parameter, with the others held."""
    center, units = f(x), np.where(x == 0, 0.1, 0.1 * np.abs(x))
    for i in range(len(x)):
        h, up, down = _probe(f, x, i, units[i] / 100, center, 1e-3)
        if abs(up + down) > 1e-6:
            units[i] = h / math.sqrt(abs(up + down))
    return units


def _quasi_newton(
    f: Function, start: Search, low: np.ndarray, high: np.ndarray, max_iter: int
) -> Search:
    x, units = start.x, _units(f, start.x)

    def point(u: np.ndarray) -> np.ndarray:
        return np.clip(x + units * u, low, high)

    def capped(u: np.ndarray) -> float:
        rise = f(point(u)) - start.value
        return rise if rise < 1e3 else 1e3

    result = optimize.minimize(
        capped,
        np.zeros(len(x)),
        method="L-BFGS-B",
        bounds=optimize.Bounds((low - x) / units, (high - x) / units),
        options={"maxiter": min(max_iter, 50), "ftol": 1e-11, "eps": 1e-6},
    )
    best = point(result.x)
    return Search(best, f(best), result.nit, False) if f(best) <= start.value else start


def _simplex(f: Function, start: Search) -> Search:
    x, units, k = start.x, _units(f, start.x), len(start.x)
    result = optimize.minimize(
        lambda u: min(f(x + units * u), 1e300),
        np.zeros(k),
        method="Nelder-Mead",
        options={
            "initial_simplex": np.vstack([np.zeros(k), 0.1 * np.eye(k)]),
            "maxfev": 30 * k,
            "xatol": 1e-2,
            "fatol": _FLAT / 10,
        },
    )
    return Search(x + units * result.x, result.fun, result.nit, False)


def _polish(f: Function, start: Search, used: int) -> Search:
    """Sharpen the parameters that are not against a bound."""
    free = np.isfinite(np.diag(derivatives(f, start.x)[1]))
    x = start.x.copy()
    if free.any():
        x[free] = newton(restrict(f, x, free), x[free], 5).x
    return Search(x, f(x), used, True)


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

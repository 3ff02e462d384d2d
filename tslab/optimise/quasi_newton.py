"""Quasi-Newton within bounds, for a likelihood of which nothing but its values is known."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import optimize

from tslab.optimise.derivatives import derivatives, probe, restrict
from tslab.optimise.newton import newton
from tslab.optimise.search import FLAT, Function, Search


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
        if found.value > best.value - FLAT and used < max_iter:
            # Quasi-Newton also stalls against a wall that it cannot see. A simplex slides along.
            found = _simplex(inside, found)
            if found.value > best.value - FLAT:
                return _polish(inside, found, used)
        best = found
    return Search(best.x, best.value, used, False)


def _units(f: Function, x: np.ndarray) -> np.ndarray:
    """Roughly one standard error of each parameter, with the others held."""
    center, units = f(x), np.where(x == 0, 0.1, 0.1 * np.abs(x))
    for i in range(len(x)):
        h, up, down = probe(f, x, i, units[i] / 100, center, 1e-3)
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
            "fatol": FLAT / 10,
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

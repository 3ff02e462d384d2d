"""Climb the likelihood from several starts, and finish the best."""

import math
from dataclasses import replace

import numpy as np

from tslab.arima.algebra import invertible, polynomials
from tslab.arima.mle import parameters, starts
from tslab.arima.mle.problem import Problem
from tslab.core.errors import ModelError
from tslab.optimise import derivatives
from tslab.optimise.levenberg_marquardt import least_squares
from tslab.optimise.newton import newton
from tslab.optimise.search import FINE, ROUGH, Search, best_of

_SCREENING = 25  # iterations from each start
_HOPELESS = 8  # a shortfall in log likelihood that moving the other coefficients will not make up
_MANY = 24  # parameters, beyond which a Hessian costs more than the iterations that it saves
_LONG = 1_000  # observations


def maximise(problem: Problem) -> tuple[np.ndarray, bool]:
    """The vector of estimates, and whether it is a maximum."""
    if problem.objective.size == 0:
        best = Search(np.empty(0), 0, 0, True)
    else:
        best = _finish(problem, _screen(problem))
    vector = problem.vector(best.x)
    if np.isnan(problem.held[problem.spread :]).all():
        return vector, best.converged
    return _with_held_variance(problem, vector)


def sketch(problem: Problem, coefficients: np.ndarray) -> np.ndarray:
    """The vector after one short climb from these coefficients: enough to rank a candidate."""
    point = problem.point(coefficients)
    if problem.objective.size:
        point = _climb(problem, point, _SCREENING, 10 * ROUGH).x
    return problem.vector(point)


def _screen(problem: Problem) -> Search:
    """The best of a short climb from each start."""
    spec, value, limit = (
        problem.spec,
        problem.objective.value,
        min(problem.spec.max_iter, _SCREENING),
    )
    best = Search(starts.white_noise(problem), math.inf, 0, False)

    def attempt(point: np.ndarray | None, within: float = math.inf) -> Search:
        if point is None or not value(point) < best.value + within:
            return best
        return best_of([point], lambda x: _climb(problem, x, limit, ROUGH), best)

    p, q, P, Q = spec.orders
    if spec.start is not None:
        best = attempt(starts.given(problem))
    else:
        if p or P or max(q, Q) > 1 or spec.m > 1 or problem.nobs >= _LONG:
            best = attempt(starts.consistent(problem))
        plain = not (q or P or Q or problem.gaps) and len(problem.free) == problem.count
        if best.converged and (plain or _is_unrivalled(problem, best)):
            return best
        best = attempt(starts.white_noise(problem))
        for point, is_probe in starts.scattered(problem, best.x):
            best = attempt(point, _HOPELESS if is_probe else math.inf)
        if min(p, q) >= 2 and max(p, q) > 2 and spec.m == 1 and not spec.fixed:
            best = attempt(_nested(problem))
    if best.value == math.inf:
        raise ModelError(
            f"No stationary and invertible {spec.name} was found to start from. Check the values "
            "in fixed, or give a start model that agrees with them."
        )
    return best


def _nested(problem: Problem) -> np.ndarray:
    """The best point with p = q = 2. Given more room, a climb can slide past its narrow peak."""
    p, q, *seasonal = problem.spec.orders
    spec = replace(problem.spec, orders=(2, 2, *seasonal))
    point = _screen(type(problem)(spec, problem.series, problem.exog)).x
    return np.insert(point, [2] * (p - 2) + [4] * (q - 2), 0)


def _is_unrivalled(problem: Problem, found: Search) -> bool:
    """Whether a long series pins the coefficients down and leaves white noise.

    Then no other maximum has anything left to explain, and further starts would waste time.
    """
    if problem.nobs < _LONG:
        return False
    slopes, e = problem.objective.jacobian(found.x), problem.objective.residuals(found.x)
    n, lags = len(e), 20 + 2 * (problem.spec.period or 0)
    sharp = np.linalg.eigvalsh(slopes @ slopes.T)[0] * n / (e @ e) > 100
    rho = np.correlate(e, e[: n - min(lags, n // 2)])
    return bool(sharp and n * np.sum((rho[1:] / rho[0]) ** 2) < lags + 4 * math.sqrt(2 * lags))


def _climb(problem: Problem, point: np.ndarray, max_iter: int, gain: float) -> Search:
    objective, used = problem.objective, 0
    # A relative change δ in the sum of squares is worth Nδ/2 in log likelihood.
    tolerance = 2 * gain / objective.count
    for _ in range(3):
        found = least_squares(
            objective.residuals, objective.jacobian, point, max_iter - used, tolerance
        )
        used += found.iterations
        # Outside the circle the search can stall where its mirror image would go on.
        point, far = _reflected(problem, found.x)
        if not far or used >= max_iter:
            break
    return Search(point, objective.value(point), used, found.converged)


def _finish(problem: Problem, start: Search) -> Search:
    left = problem.spec.max_iter - start.iterations
    if left < 2:
        return replace(start, converged=False)
    if problem.objective.size > _MANY:
        return _climb(problem, start.x, left, FINE)
    found = _climb(problem, start.x, min(left - 1, _SCREENING), FINE)
    if found.converged and problem.nobs >= _LONG and found.iterations < 10:
        return found  # in a long series, least squares is Newton's method already
    last = newton(problem.objective.value, found.x, left - found.iterations)
    # Along a flat ridge Newton's test is inconclusive. It is enough that both methods stall.
    stalled = found.converged and found.value - last.value < ROUGH
    return replace(last, x=_reflected(problem, last.x)[0], converged=last.converged or stalled)


def _reflected(problem: Problem, point: np.ndarray) -> tuple[np.ndarray, bool]:
    """The invertible point with the same likelihood, and whether it is far from this one."""
    spec = problem.spec
    if problem.walled or not (spec.orders[1] or spec.orders[3]):
        return point, False
    values = problem.template.copy()
    values[problem.free] = point[: len(problem.free)]
    blocks = parameters.split(values, spec.orders, spec.m)
    outside = [b for b in (1, 3) if not polynomials.is_stable(blocks[b])]
    if not outside or (found := problem.objective.estimates(point)) is None:
        return point, False
    before, sigma = values.copy(), found[2]
    for b in outside:
        blocks[b][:], sigma = invertible.flip(blocks[b], sigma)
    held = np.delete(values - before, problem.free)
    if np.abs(held).max(initial=0) > 1e-10:
        return point, False
    mirrored = problem.point(values, sigma) if spec.m > 1 else values[problem.free]
    if not math.isfinite(problem.objective.value(mirrored)):
        return point, False
    return mirrored, bool(np.abs(values - before).max() > 0.2)


def _with_held_variance(problem: Problem, vector: np.ndarray) -> tuple[np.ndarray, bool]:
    """Go on from the free maximum. With part of Σ held, its scale no longer drops out."""
    held, free = problem.held[problem.spread :], problem.estimated
    value, (rows, columns) = problem.objective.full_value, parameters.triangle(problem.spec.m)
    sigma = vector[-len(held) :]
    sigma[:] = np.where(np.isnan(held), sigma, held / problem.sigma_units)
    for _ in range(40):
        if math.isfinite(value(vector)):
            break
        sigma *= np.where(np.isnan(held), np.where(rows == columns, 2, 0.5), 1)
    else:
        raise ModelError("sigma2 in fixed must be positive, or for a matrix positive definite.")
    if not free.any():
        return vector, True
    found = newton(derivatives.restrict(value, vector, free), vector[free], problem.spec.max_iter)
    vector[free] = found.x
    return vector, found.converged

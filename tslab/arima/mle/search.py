"""Climb the likelihood from several starts, and finish the best."""

import math
from dataclasses import replace

import numpy as np

from tslab.arima.algebra import invertible, polynomials
from tslab.arima.mle import parameters, starts
from tslab.arima.mle.likelihood import ArimaLikelihood
from tslab.core.errors import ModelError
from tslab.optimise import derivatives
from tslab.optimise.levenberg_marquardt import least_squares
from tslab.optimise.newton import newton
from tslab.optimise.search import FINE, ROUGH, Search, best_of

_SCREENING = 25  # iterations from each start
_HOPELESS = 8  # a shortfall in log likelihood that moving the other coefficients will not make up
_MANY = 24  # parameters, beyond which a Hessian costs more than the iterations that it saves
_LONG = 1_000  # observations


def maximise(likelihood: ArimaLikelihood) -> tuple[np.ndarray, bool]:
    """The vector of estimates, and whether it is a maximum."""
    if likelihood.objective.size == 0:
        best = Search(np.empty(0), 0, 0, True)
    else:
        best = _finish(likelihood, _screen(likelihood))
    vector = likelihood.vector(best.x)
    if np.isnan(likelihood.held[likelihood.first_sigma :]).all():
        return vector, best.converged
    return _with_held_variance(likelihood, vector)


def climb_briefly(likelihood: ArimaLikelihood, coefficients: np.ndarray) -> np.ndarray:
    """The vector after one short climb from these coefficients: enough to rank a candidate."""
    point = likelihood.point(coefficients)
    if likelihood.objective.size:
        point = _climb(likelihood, point, _SCREENING, 10 * ROUGH).x
    return likelihood.vector(point)


def _screen(likelihood: ArimaLikelihood) -> Search:
    """The best of a short climb from each start."""
    spec, value, limit = (
        likelihood.spec,
        likelihood.objective.value,
        min(likelihood.spec.max_iter, _SCREENING),
    )
    best = Search(starts.white_noise(likelihood), math.inf, 0, False)

    def attempt(point: np.ndarray | None, within: float = math.inf) -> Search:
        if point is None or not value(point) < best.value + within:
            return best
        return best_of([point], lambda x: _climb(likelihood, x, limit, ROUGH), best)

    p, q, P, Q = spec.orders
    if spec.start is not None:
        best = attempt(starts.given(likelihood))
    else:
        if p or P or max(q, Q) > 1 or spec.m > 1 or likelihood.nobs >= _LONG:
            best = attempt(starts.consistent(likelihood))
        plain = not (q or P or Q or likelihood.gaps) and len(likelihood.free) == likelihood.count
        if best.converged and (plain or _is_unrivalled(likelihood, best)):
            return best
        best = attempt(starts.white_noise(likelihood))
        for point, is_probe in starts.scattered(likelihood, best.x):
            best = attempt(point, _HOPELESS if is_probe else math.inf)
        if min(p, q) >= 2 and max(p, q) > 2 and spec.m == 1 and not spec.fixed:
            best = attempt(_nested(likelihood))
    if best.value == math.inf:
        raise ModelError(
            f"No stationary and invertible {spec.name} was found to start from. Check the values "
            "in fixed, or give a start model that agrees with them."
        )
    return best


def _nested(likelihood: ArimaLikelihood) -> np.ndarray:
    """The best point with p = q = 2. Given more room, a climb can slide past its narrow peak."""
    p, q, *seasonal = likelihood.spec.orders
    spec = replace(likelihood.spec, orders=(2, 2, *seasonal))
    point = _screen(type(likelihood)(spec, likelihood.series, likelihood.exog)).x
    return np.insert(point, [2] * (p - 2) + [4] * (q - 2), 0)


def _is_unrivalled(likelihood: ArimaLikelihood, found: Search) -> bool:
    """Whether a long series pins the coefficients down and leaves white noise.

    Then no other maximum has anything left to explain, and further starts would waste time.
    """
    if likelihood.nobs < _LONG:
        return False
    slopes, e = likelihood.objective.jacobian(found.x), likelihood.objective.residuals(found.x)
    n, lags = len(e), 20 + 2 * (likelihood.spec.period or 0)
    sharp = np.linalg.eigvalsh(slopes @ slopes.T)[0] * n / (e @ e) > 100
    rho = np.correlate(e, e[: n - min(lags, n // 2)])
    return bool(sharp and n * np.sum((rho[1:] / rho[0]) ** 2) < lags + 4 * math.sqrt(2 * lags))


def _climb(likelihood: ArimaLikelihood, point: np.ndarray, max_iter: int, gain: float) -> Search:
    objective, used = likelihood.objective, 0
    # A relative change δ in the sum of squares is worth Nδ/2 in log likelihood.
    tolerance = 2 * gain / objective.count
    for _ in range(3):
        found = least_squares(
            objective.residuals, objective.jacobian, point, max_iter - used, tolerance
        )
        used += found.iterations
        # Outside the circle the search can stall where its mirror image would go on.
        point, far = _reflected(likelihood, found.x)
        if not far or used >= max_iter:
            break
    return Search(point, objective.value(point), used, found.converged)


def _finish(likelihood: ArimaLikelihood, start: Search) -> Search:
    left = likelihood.spec.max_iter - start.iterations
    if left < 2:
        return replace(start, converged=False)
    if likelihood.objective.size > _MANY:
        return _climb(likelihood, start.x, left, FINE)
    found = _climb(likelihood, start.x, min(left - 1, _SCREENING), FINE)
    if found.converged and likelihood.nobs >= _LONG and found.iterations < 10:
        return found  # in a long series, least squares is Newton's method already
    last = newton(likelihood.objective.value, found.x, left - found.iterations)
    # Along a flat ridge Newton's test is inconclusive. It is enough that both methods stall.
    stalled = found.converged and found.value - last.value < ROUGH
    return replace(last, x=_reflected(likelihood, last.x)[0], converged=last.converged or stalled)


def _reflected(likelihood: ArimaLikelihood, point: np.ndarray) -> tuple[np.ndarray, bool]:
    """The invertible point with the same likelihood, and whether it is far from this one."""
    spec = likelihood.spec
    if likelihood.keeps_invertible or not (spec.orders[1] or spec.orders[3]):
        return point, False
    values = likelihood.template.copy()
    values[likelihood.free] = point[: len(likelihood.free)]
    blocks = parameters.split(values, spec.orders, spec.m)
    outside = [b for b in (1, 3) if not polynomials.is_stable(blocks[b])]
    if not outside or (found := likelihood.objective.estimates(point)) is None:
        return point, False
    before, sigma = values.copy(), found[2]
    for b in outside:
        blocks[b][:], sigma = invertible.flip(blocks[b], sigma)
    held = np.delete(values - before, likelihood.free)
    if np.abs(held).max(initial=0) > 1e-10:
        return point, False
    mirrored = likelihood.point(values, sigma) if spec.m > 1 else values[likelihood.free]
    if not math.isfinite(likelihood.objective.value(mirrored)):
        return point, False
    return mirrored, bool(np.abs(values - before).max() > 0.2)


def _with_held_variance(likelihood: ArimaLikelihood, vector: np.ndarray) -> tuple[np.ndarray, bool]:
    """Go on from the free maximum. With part of Σ held, its scale no longer drops out."""
    held, free = likelihood.held[likelihood.first_sigma :], likelihood.estimated
    value, (rows, columns) = likelihood.objective.full_value, parameters.triangle(likelihood.spec.m)
    sigma = vector[-len(held) :]
    sigma[:] = np.where(np.isnan(held), sigma, held / likelihood.sigma_units)
    for _ in range(40):
        if math.isfinite(value(vector)):
            break
        sigma *= np.where(np.isnan(held), np.where(rows == columns, 2, 0.5), 1)
    else:
        raise ModelError("sigma2 in fixed must be positive, or for a matrix positive definite.")
    if not free.any():
        return vector, True
    found = newton(
        derivatives.restrict(value, vector, free), vector[free], likelihood.spec.max_iter
    )
    vector[free] = found.x
    return vector, found.converged

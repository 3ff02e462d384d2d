"""Where the search begins.

A mixed model's likelihood often has several maxima. The poor ones and the good ones differ in
where a pair of nearly cancelling AR and MA roots sits, or in whether an MA root lies on the
unit circle, so the starts place such roots on purpose.
"""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from tslab.arima import hannan_rissanen, parameters
from tslab.arima.problem import Problem
from tslab.core import recursions
from tslab.core.errors import DataError
from tslab.series import moments

_ENOUGH = 2_000  # points for a start


def given(problem: Problem) -> np.ndarray:
    """The point of the user's start model."""
    assert problem.spec.start is not None
    *blocks, sigma, _ = problem.spec.start._arrays.values()
    coefficients = np.concatenate(blocks).ravel() / problem.units
    return problem.point(coefficients, sigma / np.outer(problem.scale, problem.scale))


def consistent(problem: Problem) -> np.ndarray | None:
    """Preliminary estimates, which are near the maximum in a long series, if there are any."""
    spec, y = problem.spec, problem.columns[0, -_ENOUGH:]
    (p, q, P, Q), s, (n, m) = spec.orders, spec.period or 0, y.shape
    ar = [*range(1, p + 1)], [s * i for i in range(1, P + 1)]
    ma = [*range(1, q + 1)], [s * i for i in range(1, Q + 1)]
    k = max(p + s * P, q + s * Q) + max(round(np.log(n) / m), 1) * 2 if q or Q else 0
    first = max(k + q + s * Q, p + s * P)
    try:
        if not (q or P or Q) and spec.skip is None:
            gamma = moments.sample_acvf(y, p, demean=False)
            orders = recursions.levinson_durbin(gamma, every=False)
            return problem.point(orders.table[-1].ravel(), orders.variances[-1])
        if n - first < (p + q + P + Q + 2) * m:
            return None
        noise = hannan_rissanen.long_residuals(y, k, choose=False)[0] if k else y
        c, sigma = hannan_rissanen.lagged_regression(y, noise, ar[0] + ar[1], ma[0] + ma[1], first)
        c = np.concatenate([c[:p], c[p + P : p + P + q], c[p : p + P], c[p + P + q :]])
        return problem.point(c.ravel(), sigma)
    except (DataError, np.linalg.LinAlgError):  # the series is too regular for them
        return None


def white_noise(problem: Problem) -> np.ndarray:
    """Every free coefficient at zero."""
    return problem.point(np.zeros(problem.count))


def scattered(problem: Problem) -> Iterator[np.ndarray]:
    """Starts that do not depend on the data."""
    m = problem.spec.m
    for coefficients in _patterns(problem.spec.orders):
        yield problem.point(np.kron(coefficients, np.eye(m).ravel()) if m > 1 else coefficients)


@functools.lru_cache(maxsize=256)
def _patterns(orders: tuple[int, ...]) -> list[np.ndarray]:
    p, q, P, Q = orders
    regular, seasonal = _root_pairs(p, q), _root_pairs(P, Q)[:1]
    none: tuple[list[float], list[float]] = ([], [])
    chosen = [(pair, none) for pair in regular] + list(itertools.product([none], seasonal))
    patterns = []
    for (ar, ma), (sar, sma) in chosen:
        coefficients = np.zeros(sum(orders))
        blocks = parameters.split(coefficients, orders, 1)
        for block, values in zip(blocks, (ar, ma, sar, sma), strict=True):
            block[: len(values), 0, 0] = values
        patterns.append(coefficients)
    return patterns


def _root_pairs(p: int, q: int) -> list[tuple[list[float], list[float]]]:
    """AR and MA coefficients with roots at one frequency, the MA ones nearer the circle."""
    if q == 0:
        return []
    pairs = [([0.8 * sign][:p], [-0.97 * sign]) for sign in (1, -1)]
    if p >= 2 and q >= 2:
        for cosine in np.cos(np.pi * (np.arange(6) + 0.5) / 6):
            pairs.append(([2 * 0.85 * cosine, -(0.85**2)], [-2 * 0.95 * cosine, 0.95**2]))
    return pairs

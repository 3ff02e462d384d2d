"""Where the search begins.

A mixed model's likelihood often has several maxima. The poor ones and the good ones differ in
where a pair of nearly cancelling AR and MA roots sits, or in whether an MA root lies on the
unit circle, so the starts place such roots on purpose.
"""

from collections.abc import Iterator

import numpy as np

from tslab.arima.estimators import hannan_rissanen
from tslab.arima.mle import parameters
from tslab.arima.mle.likelihood import ArimaLikelihood
from tslab.base.diagnostics import moments
from tslab.core.errors import DataError
from tslab.core.exact import recursions

_ENOUGH = 2_000  # points for a start


def given(likelihood: ArimaLikelihood) -> np.ndarray:
    """The point of the user's start model."""
    assert likelihood.spec.start is not None
    *blocks, sigma, _ = likelihood.spec.start.arrays.values()
    coefficients = np.concatenate(blocks).ravel() / likelihood.units
    return likelihood.point(coefficients, sigma / np.outer(likelihood.scale, likelihood.scale))


def consistent(likelihood: ArimaLikelihood) -> np.ndarray | None:
    """Preliminary estimates, which are near the maximum in a long series, if there are any."""
    spec, y = likelihood.spec, likelihood.columns[0, -_ENOUGH:]
    (p, q, P, Q), s, (n, m) = spec.orders, spec.period or 0, y.shape
    ar = [*range(1, p + 1)], [s * i for i in range(1, P + 1)]
    ma = [*range(1, q + 1)], [s * i for i in range(1, Q + 1)]
    k = max(p + s * P, q + s * Q) + max(round(np.log(n) / m), 1) * 2 if q or Q else 0
    first = max(k + q + s * Q, p + s * P)
    try:
        if not (q or P or Q) and spec.skip is None:
            gamma = moments.sample_acvf(y, p, demean=False)
            orders = recursions.levinson_durbin(gamma, every=False)
            return likelihood.point(orders.table[-1].ravel(), orders.variances[-1])
        if n - first < (p + q + P + Q + 2) * m:
            return None
        noise = hannan_rissanen.long_residuals(y, k, choose=False)[0] if k else y
        c, sigma = hannan_rissanen.lagged_regression(y, noise, ar[0] + ar[1], ma[0] + ma[1], first)
        c = np.concatenate([c[:p], c[p + P : p + P + q], c[p : p + P], c[p + P + q :]])
        return likelihood.point(c.ravel(), sigma)
    except (DataError, np.linalg.LinAlgError):  # the series is too regular for them
        return None


def white_noise(likelihood: ArimaLikelihood) -> np.ndarray:
    """Every free coefficient at zero."""
    return likelihood.point(np.zeros(likelihood.count))


def scattered(likelihood: ArimaLikelihood, best: np.ndarray) -> Iterator[tuple[np.ndarray, bool]]:
    """The best point so far, with its regular or its seasonal factors replaced by a pattern.

    With each comes whether it only moves a lone MA coefficient to the circle. The likelihood
    there already shows whether a maximum could be near.
    """
    orders, m = likelihood.spec.orders, likelihood.spec.m
    ends = np.cumsum([0, *orders]) * m * m
    for b in (0, 2):
        p, q = orders[b : b + 2]
        replaced = np.zeros(len(best), dtype=bool)
        replaced[: len(likelihood.free)] = (ends[b] <= likelihood.free) & (
            likelihood.free < ends[b + 2]
        )
        for ar, ma in _root_pairs(p, q)[: None if m == 1 else 1] if replaced.any() else ():
            coefficients = np.zeros(likelihood.count)
            blocks = parameters.split(coefficients, orders, m)
            for block, values in ((blocks[b], ar), (blocks[b + 1], ma)):
                block[: len(values)] = np.multiply.outer(values, np.eye(m))
            yield np.where(replaced, likelihood.point(coefficients), best), (p, q) == (0, 1)


def _root_pairs(p: int, q: int) -> list[tuple[list[float], list[float]]]:
    """AR and MA coefficients with roots at one frequency, the MA ones nearer the circle."""
    if q == 0:
        return []
    pairs = [([0.8 * sign][:p], [-0.97 * sign]) for sign in (1, -1)]
    if p >= 1 and q >= 2:
        pairs += [([0.6], [-1.9, 0.93]), ([-0.93], [0.35, -0.6])]
    if p >= 2:
        pairs += [([0.2], [-0.99]), ([0.95], [-0.995]), ([1.45, -0.46], [-0.9])]
    if p >= 2 and q >= 2:
        for cosine in np.cos(np.pi * (np.arange(8) + 0.5) / 8):
            pairs.append(([2 * 0.9 * cosine, -(0.9**2)], [-2 * 0.97 * cosine, 0.97**2]))
    return pairs

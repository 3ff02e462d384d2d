"""Recursions in the order of a model, for one series."""

from collections.abc import Iterator
from typing import Any

Fits = list[tuple[list[Any], Any]]  # the coefficients and the noise variance of each order


def levinson_durbin(gamma: Any) -> Fits:
    """The best AR(1), ..., AR(p) predictors, from the autocovariances γ(0), ..., γ(p).

    >>> from tslab.textbook import levinson_durbin
    >>> levinson_durbin([4, 2, 1])
    [([0.5], 3.0), ([0.5, 0.0], 3.0)]
    """
    fits: Fits = []
    phi: list[Any] = []
    variance = gamma[0]
    for k in range(1, len(gamma)):
        partial = (gamma[k] - sum(phi[j] * gamma[k - 1 - j] for j in range(k - 1))) / variance
        phi = [phi[j] - partial * phi[k - 2 - j] for j in range(k - 1)] + [partial]
        variance = variance * (1 - partial**2)
        fits.append((phi, variance))
    return fits


def step_down(phi: Any) -> Iterator[Any]:
    """Levinson-Durbin in reverse: the partial autocorrelations of an AR(p), from lag p to 1.

    The model is stationary exactly when all of them lie inside (−1, 1).

    >>> from tslab.textbook import step_down
    >>> list(step_down([0.25, 0.5]))
    [0.5, 0.5]
    """
    for k in range(len(phi), 0, -1):
        partial = phi[k - 1]
        yield partial
        phi = [(phi[j] + partial * phi[k - 2 - j]) / (1 - partial**2) for j in range(k - 1)]


def burg(x: Any, p: int) -> Fits:
    """AR(1), ..., AR(p) fits to a centred series, each least in forward and backward errors.

    >>> from tslab.textbook import burg
    >>> burg([2, 1, -1, -2], 1)
    [([0.5], 1.875)]
    """
    fits: Fits = []
    phi: list[Any] = []
    forward, backward, variance = list(x), list(x), sum(v**2 for v in x) / len(x)
    for k in range(1, p + 1):
        pairs = list(zip(forward[1:], backward[:-1], strict=True))
        partial = 2 * sum(f * b for f, b in pairs) / sum(f**2 + b**2 for f, b in pairs)
        forward = [f - partial * b for f, b in pairs]
        backward = [b - partial * f for f, b in pairs]
        phi = [phi[j] - partial * phi[k - 2 - j] for j in range(k - 1)] + [partial]
        variance = variance * (1 - partial**2)
        fits.append((phi, variance))
    return fits


def innovations(gamma: Any) -> Fits:
    """The best predictors from the last 1, ..., q prediction errors, given γ(0), ..., γ(q).

    >>> from tslab.textbook import innovations
    >>> innovations([4, 2])
    [([0.5], 3.0)]
    """
    theta: dict[tuple[int, int], Any] = {}
    v = [gamma[0]]
    for n in range(1, len(gamma)):
        for k in range(n):
            known = sum(theta[n, n - j] * v[j] * theta[k, k - j] for j in range(k))
            theta[n, n - k] = (gamma[n - k] - known) / v[k]
        v.append(gamma[0] - sum(theta[n, n - j] ** 2 * v[j] for j in range(n)))
    return [([theta[n, j] for j in range(1, n + 1)], v[n]) for n in range(1, len(gamma))]

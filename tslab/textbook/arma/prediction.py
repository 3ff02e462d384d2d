"""From an ARMA model to its autocovariances, and from those to its exact predictions.

Coefficients are arrays of m×m matrices, 1×1 for a single series.
"""

from typing import Any

import numpy as np

from tslab.textbook.algebra import identity, inverse, solve


def autocovariances(ar: np.ndarray, ma: np.ndarray, sigma2: np.ndarray) -> list[np.ndarray]:
    """Γ(0), ..., Γ(r) of a stationary model, with r = max(p, q, 1).

    They solve Γ(k) − Σ φᵢ Γ(k − i) = Σ θⱼ Σ ψ′ⱼ₋ₖ, where Γ(−k) = Γ(k)′.
    """
    p, q, m, one = len(ar), len(ma), len(sigma2), identity(sigma2)
    theta, psi = [one, *ma], [one]
    for j in range(1, q + 1):
        psi.append(theta[j] + sum(ar[i] @ psi[j - 1 - i] for i in range(min(j, p))))
    right = [
        sum((theta[j] @ sigma2 @ psi[j - k].T for j in range(k, q + 1)), 0 * one)
        for k in range(max(p, q, 1) + 1)
    ]
    unknown = np.arange((p + 1) * m * m).reshape(p + 1, m, m)
    system = identity(np.full((unknown.size, unknown.size), one[0, 0]))
    for k, i, a, b, c in np.ndindex(p + 1, p, m, m, m):
        column = unknown[k - i - 1, c, b] if k > i else unknown[i + 1 - k, b, c]
        system[unknown[k, a, b], column] -= ar[i][a, c]
    gamma = list(solve(system, np.ravel(right[: p + 1])).reshape(p + 1, m, m))
    for k in range(p + 1, len(right)):
        gamma.append(right[k] + sum(ar[i] @ gamma[k - 1 - i] for i in range(p)))
    return gamma


def prediction_errors(y: np.ndarray, ar: np.ndarray, gamma: Any) -> list[tuple[Any, ...]]:
    """For each time: the error v of the best prediction, its variance F, and what it teaches.

    The last two entries are the gains, by which v moves the predictions of the next r values,
    and those predictions. K and L are the covariances of the next r values with the forward
    and backward errors, whose variances are F and R.
    """

    def shift(x: np.ndarray) -> np.ndarray:  # one step on: the new last entry follows the AR part
        return np.array([*x[1:], sum((ar[i] @ x[-1 - i] for i in range(len(ar))), 0 * x[0])])

    F = R = gamma[0]
    K = L = np.array(gamma[1:])
    predictions, steps = 0 * K[:, 0], []
    for value in y:
        v, gains = value - predictions[0], K @ inverse(F)
        predictions = shift(predictions) + gains @ v
        steps.append((v, F, gains, predictions))
        u, back = L[0], inverse(R)
        K, L = K - shift(L) @ back @ u.T, shift(L) - gains @ u
        F, R = F - u @ back @ u.T, R - u.T @ inverse(F) @ u
    return steps

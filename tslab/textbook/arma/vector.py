"""The recursions of `durbin` for m series, with m×m arrays in place of numbers.

Predicting backwards is no longer the mirror image of predicting forwards, so the first two
carry backward coefficients `back` and their error variance U beside `phi` and V.
"""

from typing import Any

import numpy as np

from tslab.textbook.algebra import identity, inverse, solve
from tslab.textbook.arma.durbin import Fits


def whittle(gamma: np.ndarray) -> Fits:
    """Levinson-Durbin for vectors: VAR(1), ..., VAR(p) from Γ(0), ..., Γ(p)."""
    fits: Fits = []
    phi: list[Any] = []
    back: list[Any] = []
    V = U = gamma[0]
    for k in range(1, len(gamma)):
        delta = gamma[k] - sum(phi[j] @ gamma[k - 1 - j] for j in range(k - 1))
        phi, back, V, U = _extend(phi, back, V, U, delta)
        fits.append((phi, V))
    return fits


def vector_burg(x: np.ndarray, p: int) -> Fits:
    """Burg's method for a centred (n, m) series, in the form of Nuttall and Strand."""
    fits: Fits = []
    phi: list[Any] = []
    back: list[Any] = []
    f, b = x, x
    V = U = x.T @ x / len(x)
    for _ in range(p):
        f, b, one = f[1:], b[:-1], identity(V)
        # Δ solves f′f V⁻¹ Δ + Δ U⁻¹ b′b = 2 f′b.
        system = np.kron(f.T @ f @ inverse(V), one) + np.kron(one, b.T @ b @ inverse(U))
        delta = solve(system, (2 * f.T @ b).ravel()).reshape(V.shape)
        phi, back, V, U = _extend(phi, back, V, U, delta)
        f, b = f - b @ phi[-1].T, b - f @ back[-1].T
        fits.append((phi, V))
    return fits


def _extend(phi: list[Any], back: list[Any], V: Any, U: Any, delta: Any) -> tuple[Any, ...]:
    """Both predictors, one order higher. Δ is the covariance of their errors."""
    A, B = delta @ inverse(U), delta.T @ inverse(V)
    longer = [phi[j] - A @ back[-1 - j] for j in range(len(phi))] + [A]
    back = [back[j] - B @ phi[-1 - j] for j in range(len(phi))] + [B]
    return longer, back, V - A @ delta.T, U - B @ delta


def vector_innovations(gamma: np.ndarray) -> Fits:
    """The innovations algorithm for vectors: VMA(1), ..., VMA(q) from Γ(0), ..., Γ(q)."""
    theta: dict[tuple[int, int], Any] = {}
    V = [gamma[0]]
    for n in range(1, len(gamma)):
        for k in range(n):
            known = sum(theta[n, n - j] @ V[j] @ theta[k, k - j].T for j in range(k))
            theta[n, n - k] = (gamma[n - k] - known) @ inverse(V[k])
        V.append(gamma[0] - sum(theta[n, n - j] @ V[j] @ theta[n, n - j].T for j in range(n)))
    return [([theta[n, j] for j in range(1, n + 1)], V[n]) for n in range(1, len(gamma))]

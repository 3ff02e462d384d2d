"""Linear algebra for arrays of any kind of number, which LAPACK cannot do."""

import numpy as np


def identity(like: np.ndarray) -> np.ndarray:
    """The identity matrix, in the size and the arithmetic of a square matrix."""
    return (1 - like * 0) * np.eye(len(like), dtype=int).astype(like.dtype)


def solve(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """A⁻¹B. In exact arithmetic a singular A raises ZeroDivisionError."""
    if a.dtype != object and b.dtype != object:
        return np.linalg.solve(a, b)
    size = len(a)
    rows = np.column_stack([a, b])
    for k in range(size):
        pivot = next((i for i in range(k, size) if rows[i, k] != 0), None)
        if pivot is None:
            raise ZeroDivisionError("The matrix is singular.")
        rows[[k, pivot]] = rows[[pivot, k]]
        rows[k, k:] = rows[k, k:] / rows[k, k : k + 1]
        for i in range(size):
            if i != k and rows[i, k] != 0:
                rows[i, k:] = rows[i, k:] - rows[i, k : k + 1] * rows[k, k:]
    return rows[:, size:].reshape(b.shape)


def inverse(a: np.ndarray) -> np.ndarray:
    """A⁻¹."""
    return solve(a, identity(a))

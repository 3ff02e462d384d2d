"""Johansen's reduced-rank regression: the canonical correlations of the changes with the levels."""

import numpy as np

from tslab.var.regression import Regression

TRENDS = ("none", "restricted_constant", "constant", "restricted_trend")


class ReducedRank:
    """A regression in levels, read as ∇xₜ = Π xₜ₋₁ + Σ Γᵢ ∇xₜ₋ᵢ + the fixed terms.

    `change` turns its columns into three blocks: `short` has the free fixed terms and the lagged
    differences, `long` has xₜ₋₁ and any restricted term, and the last has ∇xₜ.
    """

    def __init__(self, regression: Regression) -> None:
        m, k, restricted = regression.m, regression.k, regression.terms.restricted
        unit = np.eye(regression.count + m)
        free = [j for j in range(k) if j not in restricted]
        past, last = unit[:, k:-m], unit[:, k : k + m]
        short = np.hstack([unit[:, free], past[:, :-m] - past[:, m:]])
        self.change = np.hstack([short, last, unit[:, restricted], unit[:, -m:] - last])
        self.short, self.long = slice(0, short.shape[1]), slice(short.shape[1], -m)
        self.levels, self.m, self.k = [*range(k, k + m), *restricted], m, k

    def correlations(self, R: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The new triangle, the levels' canonical directions in it, and the eigenvalues."""
        R = np.asarray(np.linalg.qr(R @ self.change, mode="r"))
        changes = np.linalg.qr(R[..., self.long.start :, -self.m :])[0]
        directions, correlations, _ = np.linalg.svd(changes[..., : -self.m, :], full_matrices=False)
        return R, directions, correlations**2

    def estimate(self, R: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray]:
        """What `least_squares` gives, for the best Π of this rank."""
        (R, directions, _), m, short, long = self.correlations(R), self.m, self.short, self.long
        kept, whole, rest = directions[..., :rank], R[..., long, -m:], R[..., -m:, -m:]
        explained = kept @ (kept.swapaxes(-1, -2) @ whole)
        pi = np.linalg.solve(R[..., long, long], explained)
        gamma = np.linalg.solve(R[..., short, short], R[..., short, -m:] - R[..., short, long] @ pi)
        coefficients = self.change[:-m, :-m] @ np.concatenate([gamma, pi], axis=-2)
        coefficients[..., self.k : self.k + m, :] += np.eye(m)
        residuals = np.concatenate([whole - explained, rest], axis=-2)
        return coefficients, residuals.swapaxes(-1, -2) @ residuals

"""The covariance of a GARCH fit's estimates, in its three forms."""

import numpy as np
from scipy import linalg

from tslab._kernels.volatility.garch import Likelihood
from tslab.optimise.constrained_bfgs import inverse_root
from tslab.volatility.garch.likelihood import GarchLikelihood


def covariance(likelihood: GarchLikelihood, theta: np.ndarray) -> np.ndarray:
    """In the user's units and the layout's order. Boundary estimates are taken as known."""
    at, k = likelihood.at, len(theta)
    free = np.setdiff1d(likelihood.free, _unidentified(likelihood, theta))
    binding = likelihood.limits.rows[likelihood.limits.touching(theta)]
    result = np.full((k, k), np.nan)
    outer = likelihood.kernel.outer(theta)
    if not len(free) or not np.isfinite(outer).all():
        return result
    along = linalg.null_space(binding[:, free]) if binding.size else np.eye(len(free))
    if not along.size:
        return result
    # Directions along the boundary that are one standard error long, by the outer product.
    basis = np.eye(k)[:, free] @ along
    basis = basis @ inverse_root(basis.T @ outer @ basis, np.arange(basis.shape[1]))
    outer = basis.T @ outer @ basis
    kind = likelihood.spec.cov
    bread = outer if kind == "opg" else _curvature(likelihood.kernel, theta, basis)
    if not np.isfinite(bread).all():
        return result
    values, axes = np.linalg.eigh(bread)
    curved = values > 1e-6
    inverse = (axes[:, curved] / values[curved]) @ axes[:, curved].T
    moves = likelihood.to_user @ basis
    if likelihood.spec.student:
        moves[-1] /= -(theta[-1] ** 2)
    with np.errstate(over="ignore", invalid="ignore"):  # Var ω is in units of x⁴
        result = moves @ (inverse @ outer @ inverse if kind == "sandwich" else inverse) @ moves.T
        on_ridge = ((moves @ axes[:, ~curved]) ** 2).sum(axis=1) > 1e-3 * (moves**2).sum(axis=1)
    known = np.isin(np.arange(k), free) & ~binding.any(axis=0) & ~on_ridge
    known &= (result.diagonal() > 0) & (result.diagonal() < np.inf)
    known[at.omega] &= not len(_unidentified(likelihood, theta))
    result[~known, :] = result[:, ~known] = np.nan
    return result


def _unidentified(likelihood: GarchLikelihood, theta: np.ndarray) -> np.ndarray:
    """With no response to shocks the variance is constant, and any β can give that."""
    at = likelihood.at
    reacts = theta[at.alpha].any() or theta[at.gamma].any()
    return np.intersect1d(likelihood.free, np.arange(len(theta))[at.beta])[: 0 if reacts else None]


def _curvature(kernel: Likelihood, theta: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Minus the Hessian in these directions, from differences of the analytic score."""
    kernel.history(theta)
    kernel.hold_signs = True  # at θ, so that no difference straddles a kink
    step, gradient = 1e-4, np.empty(len(theta))

    def score_at(move: np.ndarray) -> np.ndarray:
        value = kernel.value(theta + move, gradient)
        return gradient @ basis if np.isfinite(value) else np.full(basis.shape[1], np.nan)

    rows = np.array([score_at(-step * way) - score_at(step * way) for way in basis.T]) / (2 * step)
    kernel.hold_signs = False
    return (rows + rows.T) / 2

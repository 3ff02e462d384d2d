"""The spectrum of a state-space model whose matrices do not change."""

import numpy as np

from tslab.base import display
from tslab.base.hooks import model_density
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.spectral import fourier
from tslab.statespace.model import StateSpace

_ON_CIRCLE = 1e-5  # rounding scatters a repeated unit eigenvalue about this far


def _radius(model: StateSpace) -> float:
    """The largest modulus of an eigenvalue of F. Refuses a model that has no pseudo-spectrum."""
    for name in "FGQR":
        if getattr(model, name).ndim > 2:
            raise ModelError(f"{name} changes with time, so the model has no spectrum.")
    largest = float(np.abs(np.linalg.eigvals(model.F)).max())
    if largest > 1 + _ON_CIRCLE:
        raise ModelError(
            f"The model is explosive (F has an eigenvalue of modulus {display.number(largest, 6)}),"
            " so it has no spectrum."
        )
    return largest


@model_density.register(StateSpace)
def _density(model: StateSpace, omega: np.ndarray) -> tuple[np.ndarray, bool]:
    """(H Q H* + R) / 2π at each ω, where H = G (I − F e^{−iω})⁻¹."""
    has_unit_root = _radius(model) > 1 - 1e-9
    k, m = len(model.F), len(model.R)
    checks.count(omega.size * k**2, "Frequencies times squared states", most=checks.MAX_POINTS)
    lagged = np.eye(k) - np.exp(-1j * omega)[..., None, None] * model.F
    pole = np.zeros(omega.shape, dtype=bool)
    if has_unit_root:
        pole = np.linalg.svd(lagged, compute_uv=False)[..., -1] < 1e-14 * k
    H = model.G @ np.linalg.inv(np.where(pole[..., None, None], np.eye(k), lagged))
    f = fourier.hermitian(H @ model.Q @ fourier.adjoint(H) + model.R) / (2 * np.pi)
    return np.where(pole[..., None, None], np.where(np.eye(m), np.inf, np.nan), f), has_unit_root

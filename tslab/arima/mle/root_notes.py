"""What a user should know about the roots of a fitted model."""

import numpy as np

from tslab.arima.algebra import polynomials
from tslab.arima.model import SARIMA

_NEAR_AR, _NEAR_MA = 1.05, 1.02  # moduli
_CANCELLING = 0.1  # distance between the reciprocals of two roots


def root_notes(model: SARIMA) -> list[str]:
    """A sentence for each root near the unit circle, and for roots that nearly cancel."""
    notes = []
    for prefix, kind, order in (("", "", "d"), ("s", "seasonal ", "D")):
        ar = polynomials.reciprocal_roots(-model.arrays[prefix + "ar"])
        ma = polynomials.reciprocal_roots(model.arrays[prefix + "ma"])
        if (note := _near_circle(ar, f"{kind}AR", _NEAR_AR, "stationary")) is not None:
            hint = f" The series may need more differencing ({order})." * _near_one(ar)
            notes.append(note + hint)
        if (note := _near_circle(ma, f"{kind}MA", _NEAR_MA, "invertible")) is not None:
            over = _near_one(ma) and getattr(model, order) > 0
            notes.append(note + f" The series may be over-differenced ({order})." * over)
        # For vectors, roots that coincide need not share a direction, and so need not cancel.
        if model.dimension == 1 and (np.abs(np.subtract.outer(ar, ma)) < _CANCELLING).any():
            notes.append(
                f"{kind}AR and MA roots nearly cancel, so their coefficients are poorly "
                "determined. A smaller model may fit as well.".replace("seasonal", "Seasonal")
            )
    return notes


def _near_one(reciprocals: np.ndarray) -> bool:
    return bool((np.abs(reciprocals - 1) < 0.05).any())


def _near_circle(reciprocals: np.ndarray, kind: str, near: float, quality: str) -> str | None:
    largest = np.abs(reciprocals).max(initial=0)
    if largest * near < 1:
        return None
    article, modulus = "A" if kind.startswith("s") else "An", 1 / largest
    if modulus < 0.9995:
        return (
            f"{article} {kind} root is inside the unit circle (modulus {modulus:.3f}), so the "
            f"model is not {quality}."
        )
    if modulus < 1.0005:
        return (
            f"{article} {kind} root is on the unit circle. That is a boundary, where the usual "
            "standard errors do not hold."
        )
    return f"{article} {kind} root is near the unit circle (modulus {modulus:.3f})."

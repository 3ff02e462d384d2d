"""Pictures of where a model lies: its roots, and its place among the AR(2) models."""

from typing import Any

import numpy as np

from tslab import drawing
from tslab.base.model import require_model
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic


def roots(model: Any, *, inverse: bool = False, title: str | None = None, ax: Any = None) -> Any:
    """Draw the roots of φ(z) and θ(z) in the complex plane, with the unit circle.

    The model is stationary if every AR root lies outside the circle, and invertible if every MA
    root does. With `inverse=True` the picture shows 1/z instead, which must lie inside, as its
    title says, and never runs out of view as a coefficient nears zero. Seasonal factors are
    included, and differencing is not.

    Examples
    --------
    >>> import tslab as ts
    >>> ax = ts.plot.roots(ts.ARMA([1.0, -0.5], [0.4]))
    >>> ax.get_title()
    'Roots'
    """
    _require_arma(model, "roots")
    inverse = checks.flag(inverse, "inverse")
    ar, ma = (as_numbers(z, complex) for z in (model.ar_roots, model.ma_roots))
    if inverse:
        ar, ma = 1 / ar, 1 / ma
    ax = drawing.axes(ax, figsize=(4.2, 3.8))
    drawing.root_plane(ax, ar, ma)
    # The circle means the opposite for inverse roots, so they say so, even under another title.
    default = "Inverse roots: inside is good" if inverse else "Roots"
    real = "real part of 1/root" if inverse else "real"
    drawing.label(ax, title=default if title is None else title, x=real, y="imaginary")
    return ax


def ar2_triangle(model: Any = None, *, title: str | None = None, ax: Any = None) -> Any:
    """Draw the stationary AR(2) models, and mark one model among them.

    They fill the triangle φ₁ + φ₂ < 1, φ₂ − φ₁ < 1, φ₂ > −1. Under the parabola
    φ₁² + 4φ₂ = 0 the roots are complex, and the ACF is a damped wave.

    Examples
    --------
    >>> import tslab as ts
    >>> ax = ts.plot.ar2_triangle(ts.AR([1.0, -0.5]))
    >>> ax.lines[-1].get_xydata().tolist()
    [[1.0, -0.5]]
    """
    point = None if model is None else _ar2(model)
    ax = drawing.axes(ax, figsize=(5.5, 3.4))
    phi1 = np.linspace(-2, 2, 61)
    ax.fill([-2, 0, 2], [-1, 1, -1], color=drawing.BLUE, alpha=0.1, linewidth=0)
    ax.fill(phi1, -(phi1**2) / 4, color=drawing.BLUE, alpha=0.15, linewidth=0)
    ax.plot([-2, 0, 2, -2], [-1, 1, -1, -1], color=drawing.BLUE, linewidth=1)
    for height, words in [(0.2, "real"), (-0.8, "complex roots")]:
        ax.text(0, height, words, ha="center", fontsize=8.5, color=drawing.INK)
    ax.update_datalim([(-2.2, -1.2), (2.2, 1.2)])
    if point is not None:
        drawing.points(ax, *point, color=drawing.ORANGE, markersize=8, zorder=4)
    default = "Stationary AR(2) models"
    drawing.label(ax, title=default if title is None else title, x="φ₁", y="φ₂")
    return ax


def _ar2(model: Any) -> np.ndarray:
    _require_arma(model, "ar2_triangle")
    ar = as_numbers(model.ar)
    if ar.ndim != 1 or len(ar) > 2 or len(model.sar):
        raise ModelError(
            "ar2_triangle needs a scalar model with at most two AR coefficients and no seasonal "
            "ones. Use plot.roots for this one."
        )
    return np.pad(ar, (0, 2 - len(ar)))


def _require_arma(model: Any, plot: str) -> None:
    require_model(model)
    if not hasattr(type(model), "ar_roots"):
        raise ModelError(f"{plot} needs an ARMA or ARIMA model, not a {type(model).__name__}.")


def as_numbers(values: Any, kind: type = float) -> np.ndarray:
    """Exact or symbolic results as an array that can be drawn."""
    array = arithmetic.as_array(values)
    if array.dtype == object and (symbols := arithmetic.free_symbols(array)):
        names = ", ".join(sorted(map(str, symbols)))
        raise ModelError(f"A picture needs numbers, but the model depends on {names}. Use subs.")
    if arithmetic.is_symbolic(array):
        array = arithmetic.apply(arithmetic.approximate, arithmetic.convert(array, "symbolic"))
    return array.astype(kind)

"""`explore_model` for ARIMA models: a path, the inverse roots, the ACF and the PACF."""

import math
from typing import Any

import numpy as np

from tslab import drawing, plot
from tslab.arima.model import SARIMA
from tslab.base.verbs import simulate
from tslab.interactive.controls import Slider
from tslab.interactive.explorer import Explorer, explore
from tslab.interactive.models import model_explorer, require_few
from tslab.plot.models import as_numbers
from tslab.series.correlation import acf, pacf

_SYMBOLS = {"ar": "φ", "ma": "θ", "sar": "Φ", "sma": "Θ"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@model_explorer.register(SARIMA)
def _explore_arima(model: Any, n: int, lags: int | None, seed: int) -> Explorer:
    parts = {part: as_numbers(getattr(model, part)) for part in _SYMBOLS}
    fixed = {name: as_numbers(getattr(model, name))[()] for name in ("sigma2", "mean")}
    places = {
        _slider_name(part, place): (part, place)
        for part, values in parts.items()
        for place in np.ndindex(values.shape)
    }
    require_few(len(places))
    sliders = {name: _slider(part, parts[part], place) for name, (part, place) in places.items()}
    if not sliders and model.dimension == 1:
        variance = float(fixed["sigma2"]) or 1.0
        sliders["sigma2"] = Slider(variance / 10, variance * 10, variance, log=True, label="σ²")
    last = lags or max(20, 3 * (model.period or 0))

    def coefficients(ax: Any, **values: float) -> Any:
        changes = {part: start.copy() for part, start in parts.items() if start.size}
        for name, (part, place) in places.items():
            changes[part][place] = values.pop(name)
        moved = model.replace(**{**fixed, **changes, **values})
        return moved, *_draw_arima(ax, moved, n, last, seed)

    return explore(panels=(2, 2), figsize=None, **sliders)(coefficients)


def _slider_name(part: str, place: tuple[int, ...]) -> str:
    """Such as ar1, and ar1[0,1] for an entry of its matrix."""
    return f"{part}{place[0] + 1}" + (f"[{','.join(map(str, place[1:]))}]" if place[1:] else "")


def _slider(part: str, values: np.ndarray, place: tuple[int, ...]) -> Slider:
    # With all roots outside the unit circle, the k-th of p coefficients is below (p choose k).
    # The slider goes a little further, so that the edge can be crossed.
    start = float(values[place])
    edge = min(math.comb(len(values), place[0] + 1), 3) if values.ndim == 1 else 1
    reach = math.ceil(10 * max(edge, abs(start)) + 1) / 10
    entry = _slider_name("", place).partition("[")
    label = _SYMBOLS[part] + entry[0].translate(_SUBSCRIPTS) + "".join(entry[1:])
    return Slider(-reach, reach, start, step=0.01, label=label)


def _draw_arima(ax: Any, model: Any, n: int, lags: int, seed: int) -> list[str]:
    """Draw the four panels, and return what there is to say about them."""
    path, circle, *correlograms = ax.flat
    # Every slider passes through zero, where a root goes to infinity and its inverse only to 0.
    plot.roots(model, inverse=True, ax=circle)
    stationary = model.replace(d=0, D=0) if model.d or model.D else model
    of = " of the differences" if model.d or model.D else ""
    k, m = np.arange(1, lags + 1), model.dimension
    has_acf = stationary.is_stationary
    for panel, name, verb in zip(correlograms, ["ACF", "PACF"], [acf, pacf], strict=True):
        drawing.rule(panel)
        drawing.whole_ticks(panel)
        drawing.label(panel, title=name + of, x="lag")
        values = verb(stationary, lags)[1:].reshape(lags, m, m) if has_acf else np.empty((0, m, m))
        for j in range(m if has_acf else 0):
            drawing.stems(panel, k + 0.6 * j / m, values[:, j, j], color=drawing.colour(j))
        top = max(1, math.ceil(np.abs(np.diagonal(values, 0, 1, 2)).max(initial=0) - 0.05)) + 0.08
        panel.set(xlim=(0, lags + 1), ylim=(-top, top))
    drawing.label(path, title="A simulated path", x="time")
    x = simulate(model, n, rng=seed).reshape(n, m)
    for j, values in enumerate(x.T):
        drawing.line(path, np.arange(n), values, color=drawing.colour(j), linewidth=1)
    if not has_acf:  # an explosion leaves the picture, instead of flattening all that came before
        reach = 50 * np.sqrt(np.max(model.sigma2)) + np.abs(model.mean).max()
        if np.abs(x).max() > reach:
            path.set_ylim(-reach, reach)
    remarks = []
    if not has_acf:
        remarks.append(
            "An inverse AR root is on or outside the circle: the model is not stationary, "
            "and has no ACF."
        )
    if not model.is_invertible:
        remarks.append(
            "An inverse MA root is on or outside the circle: the model is not invertible."
        )
    return remarks

"""Pictures in the frequency domain: spectra, cross-spectra and the responses of filters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tslab import drawing
from tslab.base.model import Model, require_model
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.plot.models import as_numbers
from tslab.spectral import axis, estimates, filters
from tslab.spectral.result import pictures
from tslab.spectral.result.spectrum import Spectrum, model_spectrum


def spectrum(
    x: Any,
    *,
    window: Any = None,
    model: Any = None,
    unit: str = "radians",
    log: bool | None = None,
    label: str | None = None,
    title: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw the spectrum of a model, the periodogram of a series, or a `Spectrum`.

    `window` smooths a periodogram first, and `model` lays the true spectrum behind it. See
    `Spectrum.plot` for the rest.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.plot.spectrum(ts.ARIMA([0.5], d=1)).get_ylabel()
    'pseudo-spectrum'
    >>> ts.plot.spectrum(ts.datasets.load("lynx"), unit="period").get_xlabel()
    'period (years)'
    """
    found = _spectrum_of(x, window)
    return found.plot(model=model, unit=unit, log=log, label=label, title=title, ax=ax)


def cross_spectrum(
    x: Any,
    *,
    window: Any = None,
    pair: tuple[Any, Any] = (0, 1),
    model: Any = None,
    unit: str = "radians",
    ax: Any = None,
) -> Any:
    """Draw the spectra of several series, and the coherency, phase and gain of a pair of them.

    `x` is a vector model, a smoothed `Spectrum`, or a table of series with a `window` to smooth
    it. The pair (i, j) shows series i as a response to series j. Returns a (2, 2) array of axes.

    Examples
    --------
    >>> import tslab as ts
    >>> fish = ts.datasets.load("soi_recruitment")
    >>> ts.plot.cross_spectrum(fish, window=ts.windows.daniell(15)).shape
    (2, 2)
    """
    found = _spectrum_of(x, window)
    found.coherency()  # refuses one series, or no smoothing, before a figure is opened
    panels = drawing.grid(ax, 2, 2)
    found.plot(model=model, unit=unit, title="Spectra", ax=panels[0, 0])
    for part, panel in zip(("coherency", "phase", "gain"), panels.ravel()[1:], strict=True):
        found.plot(part, pair=pair, model=model, unit=unit, ax=panel)
        if (legend := panel.get_legend()) is not None:
            legend.remove()
    return panels


def filter_response(
    weights: Any,
    part: str = "gain",
    *,
    align: str = "center",
    feedback: Any = (),
    unit: str = "radians",
    title: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw a filter's `"gain"`, `"power"` (the squared gain) or `"phase"` against frequency.

    `weights` is a list, or a dict of lists by name. See `transfer_function` for it, `align` and
    `feedback`, and `Spectrum.plot` for `unit`.

    Examples
    --------
    >>> import tslab as ts
    >>> ax = ts.plot.filter_response({"Spencer": ts.spencer_weights(), "mean of 5": [0.2] * 5})
    >>> ax.get_ylabel()
    'gain'
    """
    names = {"gain": "gain", "power": "squared gain", "phase": "phase (radians)"}
    part, omega = checks.choice(part, "part", names), np.linspace(0, np.pi, 601)
    x, named = axis.positions(omega, unit, axis.Step()), isinstance(weights, Mapping)
    respond = filters.filter_phase if part == "phase" else filters.filter_gain
    curves = {}
    for name, c in (weights if named else {"": weights}).items():
        curves[name] = as_numbers(respond(c, omega, align=align, feedback=feedback))
    if not curves or any(curve.ndim > 1 for curve in curves.values()):
        raise ModelError("weights must be one or more filters of numbers, not of matrices.")
    ax, lines = drawing.axes(ax), {}
    drawing.rule(ax)
    for name, curve in curves.items():
        y = pictures.break_at_wraps(curve) if part == "phase" else curve ** (1 + (part == "power"))
        lines[name] = drawing.line(ax, x, y, color=None)
    axis.set_up(ax, unit, axis.Step(), omega)
    drawing.label(ax, title=title, y=names[part])
    if named:
        drawing.legend(ax, lines, loc="best")
    return ax


def _spectrum_of(x: Any, window: Any) -> Spectrum:
    if isinstance(x, Model):
        x = model_spectrum(x)
    elif not isinstance(x, Spectrum):
        if isinstance(getattr(x, "model", None), Model):
            require_model(x, "x")
        x = estimates.periodogram(x)
    return x if window is None else x.smooth(window)

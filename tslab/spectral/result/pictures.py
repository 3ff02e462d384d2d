"""Drawing a spectrum, and the parts of a cross-spectrum."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tslab import drawing
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.spectral import axis, fourier
from tslab.spectral.result.ordinates import Ordinates

PARTS = {
    "density": "spectral density",
    "cospectrum": "co-spectrum",
    "quadrature": "quadrature spectrum",
    "amplitude": "amplitude spectrum",
    "coherency": "squared coherency",
    "phase": "phase (radians)",
    "gain": "gain",
}
_CURVE = "spectrum"  # marks our curves, so that the next on the same axes takes another colour


@dataclass(frozen=True)
class Options:
    """The arguments of `Spectrum.plot`."""

    part: str
    pair: Any
    unit: str
    log: bool | None
    level: float | None
    label: str | None
    title: str | None


def draw_spectrum(
    spectrum: Ordinates, options: Options, theoretical: Ordinates | None, ax: Any
) -> Any:
    """Draw one part of a spectrum, over the same part of the true one."""
    part, step = checks.choice(options.part, "part", PARTS), spectrum.step
    pair = _read_pair(spectrum, part, options.pair)
    x, curves = axis.positions(spectrum.omega, options.unit, step), _curves(spectrum, part, pair)
    negative = bool((curves < -1e-12 * np.abs(curves[np.isfinite(curves)]).max(initial=0)).any())
    log = part == "density" and not negative if options.log is None else options.log
    if checks.flag(log, "log") and negative:
        raise ModelError(f"The {PARTS[part]} is negative in places, so it needs log=False.")
    bands = _bands(spectrum, part, pair, options.level)
    ax = drawing.axes(ax)
    if log:
        axis.log_heights(ax)
    elif part != "coherency":
        drawing.rule(ax)
    if theoretical is not None:
        behind = _visible(_curves(theoretical, part, pair), part, log)
        for j, curve in enumerate(behind.T):
            look: dict[str, Any] = {"color": drawing.INK, "linestyle": "--", "linewidth": 1.1}
            at = axis.positions(theoretical.omega, options.unit, step)
            drawing.line(ax, at, curve, label=None if j else "model", **look)
    earlier = sum(line.get_gid() == _CURVE for line in ax.lines)
    for j, curve in enumerate(_visible(curves, part, log).T):
        colour = drawing.colour(earlier + j)
        name = _curve_name(spectrum, options.label, j if curves.shape[1] > 1 else None)
        drawing.line(ax, x, curve, color=colour, gid=_CURVE, label=name)
        if bands is not None:
            lower, upper = (np.where(np.isnan(curve), np.nan, end[:, j]) for end in bands)
            drawing.band(ax, x, lower, upper, color=colour)
    for pole in x[np.isinf(curves).any(axis=1) & np.isfinite(x)]:
        ax.axvline(pole, color=drawing.GREY, linewidth=0.8, linestyle=":")
    _finish(ax, spectrum, options, pair)
    return ax


def _read_pair(spectrum: Ordinates, part: str, pair: Any) -> tuple[int, int]:
    if pair is None:
        return 0, 1
    if part == "density":
        raise ModelError("pair applies to a cross-spectral part, such as 'coherency'.")
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ModelError(f"pair must be two series, such as (0, 1), not {pair!r}.")
    return spectrum.position(pair[0], "pair"), spectrum.position(pair[1], "pair")


def _curves(spectrum: Ordinates, part: str, pair: tuple[int, int]) -> np.ndarray:
    return spectrum.own if part == "density" else getattr(spectrum, part)(*pair)[:, None]


def _visible(curves: np.ndarray, part: str, log: bool) -> np.ndarray:
    """The curves with NaN where the line should break."""
    curves = np.where(np.isfinite(curves), curves, np.nan)
    if log:
        curves[curves <= fourier.DUST * np.nanmax(curves, axis=0, initial=0)] = np.nan
    return break_at_wraps(curves) if part == "phase" else curves


def break_at_wraps(phase: np.ndarray) -> np.ndarray:
    """A phase with a break where it wraps round, which a line would show as a cliff."""
    jumps = np.abs(np.diff(phase, axis=0, prepend=phase[:1])) > 1.2 * np.pi
    return np.where(jumps, np.nan, phase)


def _bands(spectrum: Ordinates, part: str, pair: tuple[int, int], level: float | None) -> Any:
    if level is None:
        return None
    checks.probability(level)
    if spectrum.df <= 2 or math.isinf(spectrum.df) or part not in ("density", "phase"):
        return None
    if part == "density":
        return [end.reshape(len(end), -1) for end in spectrum.interval(level)]
    return [end[:, None] for end in spectrum.phase_interval(*pair, level=level)]


def _curve_name(spectrum: Ordinates, label: str | None, j: int | None) -> str | None:
    words = [] if label is None else [str(label)]
    words += [] if j is None else [str(spectrum.names[j])]
    # Matplotlib leaves a name that starts with an underscore out of the legend.
    return " " * words[0].startswith("_") + drawing.literal(", ".join(words)) if words else None


def _finish(ax: Any, spectrum: Ordinates, options: Options, pair: tuple[int, int]) -> None:
    part, title, name = options.part, spectrum.title, PARTS[options.part]
    axis.set_up(ax, options.unit, spectrum.step, spectrum.omega)
    if part != "density":
        title = f"{spectrum.names[pair[0]]} against {spectrum.names[pair[1]]}"
    elif spectrum.pseudo:
        name = "pseudo-spectrum"
    if part == "phase":
        ax.set_ylim(-3.4, 3.4)
    elif part == "coherency":
        ax.set_ylim(0, max(1.02, ax.dataLim.y1))
        if options.level is not None and 2 < spectrum.df < math.inf:
            height = spectrum.coherency_threshold(options.level)
            drawing.rule(ax, height, color=drawing.ORANGE, linestyle="--")
    elif part == "density" and options.unit == "period" and len(spectrum.names) == 1:
        _name_peak(ax, spectrum)
    # A labelled curve is one of several, so the panel is not named after it.
    named = options.title is not None or options.label is not None
    drawing.label(ax, title=options.title if named else title, y=name)
    if ax.get_legend_handles_labels()[0]:
        drawing.legend(ax, loc="upper left" if options.unit == "period" else "upper right")


def _name_peak(ax: Any, spectrum: Ordinates) -> None:
    omega, _, period, height = spectrum.peaks(1).iloc[0]
    if omega > 0 and math.isfinite(height):
        place = {"xytext": (7, -3), "textcoords": "offset points", "fontsize": 8.5}
        point = (period * spectrum.step.size, height)
        ax.annotate(spectrum.step.words(period), point, color=drawing.INK, **place)

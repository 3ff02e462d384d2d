"""The pictures that several model families share: the fan, the residual panel and the roots."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tslab.drawing import figures, marks
from tslab.drawing.style import BLUE, GREY, INK, ORANGE, colour


def fan(
    past_times: Any,
    past: np.ndarray,
    times: Any,
    center: np.ndarray,
    bands: Mapping[float, tuple[np.ndarray, np.ndarray]],
    *,
    labels: Sequence[str],
    ax: Any = None,
) -> Any:
    """Draw the (n, m) past, the (h, m) forecasts, and a band for each {level: (lower, upper)}.

    Returns one Axes, or an array of m.
    """
    n, m = past.shape
    past_times, times = pd.Index(past_times), pd.Index(times)
    if (past_times.dtype.kind in "iuf") != (times.dtype.kind in "iuf"):
        past_times = pd.RangeIndex(times[0] - n, times[0])  # a lone date has no step to go on with
    panels = figures.stack(ax, m)
    for j, panel in enumerate(panels):
        x = marks.time_axis(panel, past_times.append(times).rename(past_times.name))
        marks.line(panel, x[:n], past[:, j], color=INK, linewidth=1.1)
        # The fan opens from the last observation, so that even one step has a width.
        last = past[-1:, j] if np.isfinite(past[-1, j]) else past[:0, j]
        ahead = x[n - len(last) :]
        marks.line(panel, ahead, np.r_[last, center[:, j]], label="forecast")
        for rank, level in enumerate(sorted(bands)):
            lower, upper = (np.r_[last, end[:, j]] for end in bands[level])
            lower, upper = _finite_band(lower, upper, np.r_[past[:, j], center[:, j]])
            alpha = 0.14 + 0.14 * (len(bands) - 1 - rank) / max(len(bands) - 1, 1)
            marks.band(panel, ahead, lower, upper, alpha=alpha, label=f"{100 * level:.6g}%")
        marks.label(panel, y=labels[j], x=None if j == m - 1 else "")
        if j == 0:
            marks.legend_row(panel)
    return panels[0] if m == 1 else panels


def _finite_band(
    lower: np.ndarray, upper: np.ndarray, others: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Carry an infinite end, as Box-Cox can give, well past all else. Matplotlib would drop it."""
    values = np.concatenate([lower, upper, others])
    values = values[np.isfinite(values)]
    low, high = values.min() - np.ptp(values), values.max() + np.ptp(values)
    return np.clip(lower, low, high), np.clip(upper, low, high)


def residual_panel(
    times: Any,
    residuals: np.ndarray,
    acf: np.ndarray,
    lags: Any,
    pvalues: Any,
    *,
    labels: Sequence[str],
    ax: Any = None,
) -> Any:
    """Draw standardised residuals, their ACF, a normal Q-Q plot and Ljung-Box p-values.

    `residuals` is (n, m) and `acf` is (L + 1, m), from lag 0. The m series share the four
    panels, in a colour each. Returns a (2, 2) array of axes.
    """
    panels = figures.grid(ax, 2, 2)
    path, memory, normal, tests = panels.flat
    m = residuals.shape[1]
    x = marks.time_axis(path, times)
    marks.rule(path)
    bound = special.ndtri(0.975) / np.sqrt(np.isfinite(residuals).sum(axis=0).min())
    acf_lags = np.arange(1, len(acf))
    entries = {}
    for j in range(m):
        entries[labels[j]] = marks.line(path, x, residuals[:, j], color=colour(j), linewidth=1)
        if j == 0:
            marks.correlogram(memory, acf_lags, acf[1:, 0], bound)
        else:
            marks.stems(memory, acf_lags + 0.6 * j / m, acf[1:, j], color=colour(j))
        _normal_quantiles(normal, residuals[:, j], colour(j))
    if m > 1:
        marks.legend(normal, entries, loc="upper left")
    normal.axline((0, 0), slope=1, color=GREY, linewidth=0.8, zorder=1.5)
    _pvalues(tests, np.asarray(lags), np.asarray(pvalues, dtype=float))
    marks.label(path, title="Standardised residuals", y="standard deviations")
    marks.label(memory, title="ACF of the residuals", y="ACF")
    marks.label(normal, title="Normal Q-Q plot", x="normal quantile", y="residual")
    return panels


def _normal_quantiles(ax: Any, values: np.ndarray, color: str) -> None:
    ordered = np.sort(values[np.isfinite(values)])
    expected = special.ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    marks.points(ax, expected, ordered, color=color, markersize=3.5, alpha=0.8)


def _pvalues(ax: Any, lags: np.ndarray, pvalues: np.ndarray) -> None:
    marks.rule(ax, 0.05, color=ORANGE, linestyle="--")
    marks.points(ax, lags, pvalues, color=BLUE)
    ax.update_datalim([(1, 0)], updatey=False)  # the same axis, whatever the model's order
    marks.whole_ticks(ax)
    ax.set_ylim(-0.04, 1.04)
    marks.label(ax, title="Ljung-Box test", x="lags tested", y="p-value")


def root_plane(ax: Any, ar: np.ndarray, ma: np.ndarray) -> None:
    """Draw AR roots as crosses and MA roots as rings, with the unit circle."""
    # The limits go up in steps, so that the circle keeps its size under a slider.
    farthest = np.abs(np.concatenate([ar, ma]).view(float)).max(initial=1)
    reach = 1.3 * 1.5 ** np.ceil(np.log(farthest / 1.22) / np.log(1.5))
    ax.set_xlim(-reach, reach)
    ax.set_ylim(-reach, reach)
    ax.set_aspect("equal")
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 91))
    cross = reach * np.array([-1, 1, np.nan, -1j, 1j])
    for curve, width in [(circle, 1.0), (cross, 0.4)]:
        ax.plot(curve.real, curve.imag, color=GREY, linewidth=width)
    kinds = [("× AR", ar, BLUE, "x", 0.02), ("○ MA", ma, ORANGE, "o", 0.76)]
    for name, z, color, marker, corner in kinds:
        if len(z) == 0:
            continue
        look = {"marker": marker, "markersize": 6.5, "markeredgewidth": 1.5, "fillstyle": "none"}
        marks.points(ax, z.real, z.imag, color=color, **look)
        # Words in the corners, where no root of the circle's size can be, in place of a legend.
        ax.text(corner, 0.93, name, color=color, fontsize=8.5, transform=ax.transAxes)

"""The frequency axis, in radians, cycles or periods."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tslab import drawing
from tslab.base import display
from tslab.core import checks
from tslab.core.data import Data

UNITS = ("radians", "cycles", "period")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DAYS = {"year": 365.25, "quarter": 365.25 / 4, "month": 365.25 / 12, "week": 7, "day": 1}
_DAYS |= {"hour": 1 / 24, "minute": 1 / 1440, "second": 1 / 86400}


@dataclass(frozen=True)
class Step:
    """The time from one observation to the next, such as 10 minutes."""

    size: float = 1.0
    unit: str = "observation"

    def words(self, steps: float) -> str:
        """A number of steps as a time: "9.5 years"."""
        return f"{display.number(steps * self.size, 3)} {self.unit}s"


def step_of(data: Data) -> Step:
    """The step that the dates imply, or that an index named "year" or the like does."""
    calendar = data.calendar
    if calendar is None or data.n < 2:
        return Step()
    if isinstance(calendar.offset, pd.offsets.BusinessDay):
        return Step(calendar.offset.n, "business day")
    if calendar.closes:  # the nights or the days off are no part of a step
        return Step()
    first, last = calendar.times[0], calendar.times[-1]
    if calendar.times.dtype.kind in "iuf":
        name = str(calendar.times.name).lower().removesuffix("s")
        return Step(float(last - first) / (data.n - 1), name) if name in _DAYS else Step()
    if isinstance(first, pd.Period):
        first, last = first.start_time, last.start_time
    days = (last - first) / pd.Timedelta(days=1) / (data.n - 1)
    for unit, length in _DAYS.items():
        size = days / length
        # Months differ in length, and a day may hold a clock change.
        slack = 1.5 / (length * (data.n - 1)) if length > 7 else 1e-3
        if size > 0.9 and abs(size - round(size)) < slack * 2:
            return Step(round(size), unit)
    return Step(days, "day") if days > 1 else Step(days * 86400, "second")


def positions(omega: np.ndarray, unit: str, step: Step) -> np.ndarray:
    """Where each frequency lies on the axis. Frequency zero has no period, and gets NaN."""
    if checks.choice(unit, "unit", UNITS) == "radians":
        return omega
    cycles = omega / (2 * np.pi * step.size)
    return cycles if unit == "cycles" else 1 / np.where(cycles > 0, cycles, np.nan)


def set_up(ax: Any, unit: str, step: Step, omega: np.ndarray) -> None:
    """Give the x axis its scale, ticks and label."""
    from matplotlib import ticker

    if unit == "cycles":
        drawing.label(ax, x=f"frequency (cycles per {step.unit})")
    elif unit == "radians":
        if omega.min() >= 0 and 2 < omega.max() <= np.pi:
            radian_ticks(ax)
        drawing.label(ax, x="frequency ω (radians)")
    else:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        ax.xaxis.set_minor_locator(ticker.NullLocator())
        drawing.label(ax, x=f"period ({step.unit}s)")


def log_heights(ax: Any) -> None:
    """Make the y axis logarithmic, without the minor ticks and mathtext that slow a slider."""
    from matplotlib.ticker import NullLocator

    if ax.get_yscale() != "log":
        ax.set_yscale("log")
    locator, formatter = _log_tickers()
    ax.yaxis.set_major_locator(locator())
    ax.yaxis.set_major_formatter(formatter())
    ax.yaxis.set_minor_locator(NullLocator())


@cache
def _log_tickers() -> tuple[Any, Any]:
    from matplotlib import ticker

    class Heights(ticker.LogLocator):
        """Powers of ten, with more between them if the curve spans only a few."""

        def tick_values(self, vmin: float, vmax: float) -> Any:
            if vmin > 0 and vmax < 200 * vmin:
                return ticker.LogLocator(subs=(1, 2, 5), numticks=9).tick_values(vmin, vmax)
            return super().tick_values(vmin, vmax)

    class Labels(ticker.Formatter):
        """Plain numbers if all are short, and else powers of ten."""

        def __call__(self, x: float, pos: Any = None) -> str:
            low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
            if x <= 0 or (low > 1e-4 and high < 1e5):
                return f"{x:g}"
            digits, power = f"{x:.3e}".split("e")
            return f"{float(digits):g}×10{str(int(power)).translate(_RAISED)}".removeprefix("1×")

    return Heights, Labels


def radian_ticks(ax: Any, *, both_sides: bool = False) -> None:
    """Mark fractions of π."""
    from matplotlib.ticker import FixedFormatter, FixedLocator

    names = ["−π", "−π/2", "0", "π/2", "π"] if both_sides else ["0", "π/4", "π/2", "3π/4", "π"]
    ax.xaxis.set_major_locator(FixedLocator(np.linspace(-np.pi * both_sides, np.pi, 5).tolist()))
    ax.xaxis.set_major_formatter(FixedFormatter(names))

"""What the user can move: a `Slider` or a list of choices, and the widget that stands for it."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from tslab.base import display
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.interactive import captions

_MOST_CHOICES = 10_000


@dataclass(frozen=True)
class Slider:
    """A range of numbers for `explore` to move through.

    Parameters
    ----------
    low, high
        The ends. If they, `start` and `step` are all ints, so are the values: write
        `Slider(-1.0, 1.0)` for the numbers in between.
    start
        The first value. By default it is the middle.
    step
        The distance between values: 1 for ints, or else a round number that gives at least 50
        steps. With `log=True` it is in powers of ten.
    label
        The text beside the slider. By default it is the name of the argument.
    log
        Move by equal factors instead of equal differences.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.Slider(-0.95, 0.95, 0.7, label="φ").step
    0.01
    >>> ts.Slider(10, 1000, log=True).start
    100
    """

    low: float
    high: float
    start: Any = None
    _: KW_ONLY
    step: Any = None
    label: str | None = None
    log: bool = False

    def __post_init__(self) -> None:
        low, high = checks.real(self.low, "low"), checks.real(self.high, "high")
        if not low < high:
            raise ModelError(f"low must be less than high, but they are {low:g} and {high:g}.")
        if checks.flag(self.log, "log") and low <= 0:
            raise ModelError(f"With log=True, low must be positive, not {low:g}.")
        if self.label is not None and not isinstance(self.label, str):
            raise ModelError(f"label must be text, not {self.label!r}.")
        given = (self.low, self.high, self.start, None if self.log else self.step)
        whole = all(isinstance(value, numbers.Integral | None) for value in given)
        span = math.log10(high / low) if self.log else high - low
        if self.step is None:
            step = 1 if whole and not self.log else 10.0 ** math.floor(math.log10(span / 50))
        elif not 0 < (step := checks.real(self.step, "step")) <= span * (1 + 1e-12):
            raise ModelError(f"step must be positive and at most {span:g}, not {step:g}.")
        if self.start is None:
            half = step * round(span / 2 / step)
            start = min(high, _tidy(low * 10**half if self.log else low + half, step, self.log))
        elif not low <= (start := checks.real(self.start, "start")) <= high:
            raise ModelError(f"start must lie between {low:g} and {high:g}, not {start:g}.")
        kind: Any = round if whole else float
        step = step if self.log else kind(step)
        vars(self).update(low=kind(low), high=kind(high), start=kind(start), step=step)


def _tidy(value: float, step: float, log: bool) -> float:
    """Drop the rounding error of adding up steps, so that 0.3 is 0.3 and 0 is 0."""
    return float(f"{value:.12g}") if log else round(value, 10 - math.floor(math.log10(step))) + 0.0


class Range:
    """The widget of a `Slider`."""

    def __init__(self, name: str, slider: Slider) -> None:
        import ipywidgets

        self.name, self.slider, self.start = name, slider, slider.start
        self.whole = isinstance(slider.start, int)
        low, high = slider.low, slider.high
        if slider.log:
            kind, readout = ipywidgets.FloatLogSlider, ".0f" if self.whole else ".3g"
            low, high = math.log10(low), math.log10(high)
        elif self.whole:
            kind, readout = ipywidgets.IntSlider, "d"
        else:
            places = len(np.format_float_positional(slider.step, 3, fractional=False).split(".")[1])
            kind, readout = ipywidgets.FloatSlider, f".{places}f"
        self.widget = kind(
            value=slider.start,
            min=low,
            max=high,
            step=slider.step,
            readout_format=readout,
            description=name if slider.label is None else slider.label,
        )

    @property
    def value(self) -> Any:
        slider, value = self.slider, self.widget.value
        if self.whole:
            return round(value)
        return min(max(_tidy(value, slider.step, slider.log), slider.low), slider.high)

    @property
    def extremes(self) -> list[Any]:
        return [self.slider.low, self.slider.high]

    def check(self, value: Any) -> Any:
        """The widget would clamp a value that is out of range, and say nothing."""
        low, high = self.extremes
        if not low <= checks.real(value, self.name) <= high:
            raise ModelError(f"{self.name} must lie between {low:g} and {high:g}, not {value!r}.")
        if self.whole:
            return checks.count(value, self.name, least=low, most=high)
        return float(value)

    def reading(self) -> str:
        return f"{self.widget.description} = {self._show(self.value)}"

    def describe(self) -> str:
        low, high = map(self._show, self.extremes)
        return f"{self.name} = {self._show(self.value)} ({low} to {high})"

    def _show(self, value: Any) -> str:
        return str(value) if self.whole else captions.number(value)


class Choice:
    """The widget of a list of values, or of a dict of them by name."""

    def __init__(self, name: str, choices: Any, start: Any) -> None:
        import ipywidgets

        if not 2 <= len(choices) <= _MOST_CHOICES:
            raise ModelError(f"{name} needs 2 to {_MOST_CHOICES:,} choices, not {len(choices):,}.")
        self.name, self.keys = name, list(choices)
        self.values = list(choices.values()) if isinstance(choices, Mapping) else self.keys
        if any(hasattr(key, "__array__") and np.ndim(key) for key in self.keys):
            raise ModelError(f"Name the choices of {name} with a dict: {{'first': x, ...}}.")
        self.ordered = all(_is_number(key) for key in self.keys)
        starts = (key for key in self.keys if type(key) is type(start) and key == start)
        self.start = next(starts, self.keys[0])
        kind = ipywidgets.SelectionSlider if self.ordered else ipywidgets.Dropdown
        options = [(_name_of(key), key) for key in self.keys]
        self.widget = kind(options=options, index=self.keys.index(self.start), description=name)

    @property
    def value(self) -> Any:
        return self.values[self.widget.index]

    @property
    def extremes(self) -> list[Any]:
        return [self.keys[0], self.keys[-1]] if self.ordered else self.keys

    def check(self, value: Any) -> Any:
        if value not in self.keys:
            raise ModelError(f"{self.name} must be one of {self._listed()}, not {value!r}.")
        return value

    def reading(self) -> str:
        return f"{self.name} = {self.widget.label}"

    def describe(self) -> str:
        return f"{self.reading()} (of {self._listed()})"

    def _listed(self) -> str:
        names = [_name_of(key) for key in self.keys]
        return ", ".join(names if len(names) <= 12 else [*names[:3], "...", names[-1]])


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _name_of(value: Any) -> str:
    if isinstance(value, float):
        return display.number(value, 6)
    return str(getattr(value, "__name__", value))


def line_up(widgets: list[Any]) -> None:
    """Give the widgets one width, with room for the longest label, so that they form columns."""
    longest = max(len(widget.description) for widget in widgets)
    for widget in widgets:
        widget.style.description_width = f"{max(6, longest + 1)}ch"
        widget.layout.width = f"{max(370, 240 + 8 * longest)}px"


def control(name: str, spec: Any, default: Any) -> Range | Choice:
    """The control for one argument. A list of choices starts at the argument's default."""
    if isinstance(spec, Slider):
        return Range(name, spec)
    if isinstance(spec, np.ndarray) and spec.ndim == 1:
        spec = spec.tolist()
    if isinstance(spec, list | range | Mapping):
        return Choice(name, spec, default)
    raise ModelError(
        f"{name} must be a Slider(low, high, start), or a list or dict of choices, "
        f"not a {type(spec).__name__}."
    )

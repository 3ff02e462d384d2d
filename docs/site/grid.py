"""Choose the settings of a figure's sliders at which frames are drawn."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets

MOST_STOPS = 41
LEAST_STOPS = 5
# Round numbers that lie about evenly along a logarithmic slider.
DECADE = [10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90]
NUMBER = r"(?<![\w.^])-?\d+(?:\.\d+)?"

Setting = tuple[int, ...]  # the number of a stop, for each slider


@dataclass(frozen=True)
class Control:
    """A slider or a menu, with the values that it stops at and the words that show them."""

    name: str
    label: str
    is_menu: bool
    values: list[Any]
    texts: list[str]
    start: int

    def only(self, stops: Sequence[int]) -> "Control":
        values, texts = [self.values[i] for i in stops], [self.texts[i] for i in stops]
        return Control(self.name, self.label, self.is_menu, values, texts, stops.index(self.start))


def control(name: str, widget: Any) -> Control:
    """Every value that a live widget offers."""
    if hasattr(widget, "options"):
        texts, values = map(list, zip(*widget.options, strict=True))
        is_menu = not isinstance(widget, ipywidgets.SelectionSlider)
        return Control(name, widget.description, is_menu, values, texts, widget.index)
    if isinstance(widget, ipywidgets.FloatLogSlider):
        low, high = (float(f"{10**power:.12g}") for power in (widget.min, widget.max))
        powers = range(math.floor(widget.min) - 1, math.ceil(widget.max))
        between = [float(f"{digits}e{power}") for power in powers for digits in DECADE]
    else:
        low, high = widget.min, widget.max
        between = [low + k * widget.step for k in range(round((high - low) / widget.step) + 1)]
    whole = widget.readout_format in ("d", ".0f")

    def tidy(value: float) -> float:
        return round(value) if whole else float(f"{round(value, 12):.10g}") + 0.0

    values = sorted({tidy(v) for v in (low, high, widget.value, *between) if low <= v <= high})
    texts = [str(value) if whole else f"{value:g}" for value in values]
    texts = [text.replace("-", "−") for text in texts]
    return Control(name, widget.description, False, values, texts, values.index(tidy(widget.value)))


def choose(controls: list[Control], text: str) -> tuple[list[Control], list[Setting]]:
    """Thin out the controls' stops, and list the settings to draw.

    `text` is the Markdown that follows the figure. The values that it names become stops, so that
    the reader can do what "Try this" asks.
    """
    budget = 170 if len(controls) <= 2 else 300
    counts = _share(controls, budget)
    crossed = math.prod(counts) <= 2.5 * budget
    if not crossed:
        counts = [len(c.values) if c.is_menu else min(len(c.values), 21) for c in controls]
    thinned = [c.only(_stops(c, count, text)) for c, count in zip(controls, counts, strict=True)]
    if crossed:
        return thinned, list(itertools.product(*(range(len(c.values)) for c in thinned)))
    return thinned, sorted(set(_one_at_a_time(thinned)))


def _share(controls: list[Control], budget: int) -> list[int]:
    """A menu keeps every entry. The sliders take a further stop in turn, while frames remain."""
    counts = [len(c.values) if c.is_menu else min(len(c.values), LEAST_STOPS) for c in controls]
    for _ in range(MOST_STOPS - LEAST_STOPS):
        for i, each in enumerate(controls):
            more = math.prod(counts) // counts[i] * (counts[i] + 1)
            if counts[i] < len(each.values) and more <= budget:
                counts[i] += 1
    return counts


def _one_at_a_time(controls: list[Control]) -> Iterator[Setting]:
    start = tuple(each.start for each in controls)
    for i, each in enumerate(controls):
        for stop in range(len(each.values)):
            yield (*start[:i], stop, *start[i + 1 :])


def _stops(each: Control, count: int, text: str) -> list[int]:
    if count >= len(each.values):
        return list(range(len(each.values)))
    wanted = [each.start, 0, len(each.values) - 1, *_named(each, text)]
    wanted += [i for i, value in enumerate(each.values) if value == 0]
    stops = sorted(list(dict.fromkeys(wanted))[:count])
    while len(stops) < count:
        # Split the widest gap, and of equal ones that nearest the start, at a round value.
        gaps = itertools.pairwise(stops)
        low, high = max(gaps, key=lambda gap: (gap[1] - gap[0], -abs(sum(gap) - 2 * each.start)))
        margin = max(1, round((high - low) / 3))
        middle = range(low + margin, high - margin + 1)
        best = min(middle, key=lambda i: (_digits(each.values[i]), abs(2 * i - low - high)))
        stops = sorted([*stops, best])
    return stops


def _digits(value: float) -> float:
    """How far a number is from round: 0 and 1 are rounder than 0.5, and 0.25 than 0.23."""
    digits = f"{abs(value):e}".split("e")[0].replace(".", "").rstrip("0")
    return len(digits) - 0.5 * digits.endswith("5")


def _named(each: Control, text: str) -> list[int]:
    """The stops that the text names: first beside the slider's name, and then anywhere."""
    text = re.sub(r"(?<=\d)(\{,\}|,|_)(?=\d{3}\b)", "", text.replace("−", "-"))
    prose = re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)
    bare = re.sub(r"[\\_${}`*]", "", text)
    names = "|".join(re.escape(name.replace("_", "")) for name in (each.name, each.label))
    beside = re.findall(rf"(?<!\w)(?:{names}) ?(?:=|to|at|of) ?({NUMBER})", bare)
    numbers = map(float, [*beside, *re.findall(NUMBER, prose)])
    return [each.values.index(number) for number in numbers if number in each.values]

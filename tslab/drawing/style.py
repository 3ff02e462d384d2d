"""The look of every drawing: colours, sizes, and labels that stay text."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN = "#0072b2", "#d55e00", "#009e73"
COLOURS = (BLUE, ORANGE, GREEN, "#cc79a7", "#e69f00", "#56b4e9", "#000000")
INK, GREY = "#333333", "#8c8c8c"

DPI = 100  # on the page
DENSITY = 2  # pixels of a picture to each of the page, so that it is sharp on any screen
TITLE_SIZE, LABEL_SIZE, TICK_SIZE = 10.5, 9.5, 8.5


def colour(j: int) -> str:
    """The colour of the j-th series."""
    return COLOURS[j % len(COLOURS)]


def literal(text: Any) -> str:
    """A name from the user's data, escaped so that Matplotlib does not read it as mathematics."""
    return str(text).replace("$", r"\$")


def figure_size(rows: int, columns: int) -> tuple[float, float]:
    """Inches: as wide as a notebook's text, and tall enough for the rows."""
    return max(8.0, 2.0 * columns), 3.1 if rows == 1 else 0.6 + 2.1 * rows


@cache
def settings() -> dict[Any, Any]:
    """The style as `rcParams`."""
    from matplotlib.rcsetup import cycler

    return {
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.facecolor": "white",
        "axes.labelcolor": INK,
        "axes.labelsize": LABEL_SIZE,
        "axes.titlesize": TITLE_SIZE,
        "axes.axisbelow": True,
        "axes.xmargin": 0.02,
        "figure.facecolor": "white",  # dark words need it under a dark theme too
        "font.size": LABEL_SIZE,
        "grid.color": "#e6e6e6",
        "image.cmap": "cividis",
        "legend.fontsize": TICK_SIZE,
        "legend.edgecolor": "none",
        "lines.linewidth": 1.3,
        "lines.markersize": 4.0,
        "text.color": INK,
        # The labels follow these. A colour of their own would outlast the user's dark style.
        "xtick.color": INK,
        "ytick.color": INK,
        "xtick.labelsize": TICK_SIZE,
        "ytick.labelsize": TICK_SIZE,
    }


@contextmanager
def styled() -> Iterator[None]:
    """Apply the style for a moment.

    `matplotlib.rc_context` would also undo the settings of a backend that loads meanwhile, and
    a notebook would then stop showing figures.
    """
    from matplotlib import rcParams

    # _get and _set are part of Matplotlib's stable API. They skip validation, which is slow.
    before = {key: rcParams._get(key) for key in settings()}
    try:
        for key, value in settings().items():
            rcParams._set(key, value)
        yield
    finally:
        for key, value in before.items():
            rcParams._set(key, value)

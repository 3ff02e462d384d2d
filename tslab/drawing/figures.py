"""Where to draw: the axes that the user gave as `ax=`, or those of a new figure."""

from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.drawing import style

MAX_PANELS = 144


class Panels(np.ndarray):
    """An array of axes. A notebook shows their figure, and so does not list them too."""

    def _ipython_display_(self) -> None:
        pass


def axes(ax: Any = None, *, figsize: tuple[float, float] | None = None) -> Any:
    """One Axes."""
    return grid(ax, 1, 1, figsize=figsize)[0, 0]


def stack(ax: Any, rows: int) -> Panels:
    """A one-dimensional array of axes, above each other and with one time axis if they are new."""
    return grid(ax, rows, 1, sharex=True)[:, 0].view(Panels)


def grid(
    ax: Any, rows: int, columns: int, *, figsize: tuple[float, float] | None = None, **options: Any
) -> Panels:
    """A (rows, columns) array of axes. The options go to `Figure.subplots` if they are new."""
    if ax is not None:
        return given(ax, rows * columns).reshape(rows, columns).view(Panels)
    check_panels(rows, columns)
    return add_panels(
        new_figure(figsize or style.figure_size(rows, columns)), rows, columns, **options
    )


def given(ax: Any, count: int) -> Panels:
    """The user's axes as a flat array, which must have `count` of them."""
    from matplotlib.axes import Axes

    panels = np.asarray(ax, dtype=object).ravel()
    needed = "one Matplotlib Axes" if count == 1 else f"{count} Matplotlib Axes, one for each panel"
    for panel in panels:
        if not isinstance(panel, Axes):
            raise ModelError(f"ax must be {needed}, not a {type(panel).__name__}.")
    if len(panels) != count:
        raise ModelError(f"ax must be {needed}, but has {len(panels)}.")
    return panels.view(Panels)


def check_panels(rows: int, columns: int) -> None:
    if rows * columns > MAX_PANELS:
        raise ModelError(
            f"The figure would have {rows * columns:,} panels, which is over the limit of "
            f"{MAX_PANELS}. Draw fewer series at once; time must run along the rows."
        )


def check_size(figsize: Any) -> tuple[float, float]:
    if isinstance(figsize, tuple | list) and len(figsize) == 2:
        width, height = (checks.real(inches, "figsize") for inches in figsize)
        if min(width, height) >= 1 and max(width, height) <= 50:
            return width, height
    raise ModelError(f"figsize must be (width, height), from 1 to 50 inches, not {figsize!r}.")


def new_figure(figsize: tuple[float, float]) -> Any:
    """An empty figure that pyplot knows, so that `plt.show()` and notebooks show it."""
    from matplotlib import pyplot

    from tslab.drawing.layout import Figure

    return pyplot.figure(
        FigureClass=Figure, figsize=figsize, layout="constrained", facecolor="white"
    )


def add_panels(figure: Any, rows: int, columns: int, **options: Any) -> Panels:
    """Fill a figure with a grid of axes in our style."""
    with style.styled():
        panels = figure.subplots(rows, columns, squeeze=False, **options)
    for panel in panels.flat:
        _keep_style(panel)
    return panels.view(Panels)


def add_mosaic(figure: Any, layout: str) -> Panels:
    """Fill a figure with axes laid out as in "AA;BC", in alphabetical order."""
    with style.styled():
        named = figure.subplot_mosaic(layout)
    for panel in named.values():
        _keep_style(panel)
    return np.array([named[key] for key in sorted(named)], dtype=object).view(Panels)


def _keep_style(ax: Any) -> None:
    # Ticks are made when the figure is drawn, by which time the user's rcParams are back.
    ax.tick_params(which="both", color=style.GREY, labelcolor=style.INK, labelsize=style.TICK_SIZE)

"""Drawing of plain arrays, in one style. Matplotlib is imported on first use.

A `.plot()` method gets its axes from `axes`, `grid` or `stack`, draws with the marks here, names
things with `label`, and returns the axes. Nothing here changes the user's `rcParams`.
"""

# ruff: noqa: F401
from tslab.drawing.figures import axes, grid, stack
from tslab.drawing.marks import (
    band,
    correlogram,
    label,
    legend,
    legend_row,
    line,
    points,
    rule,
    stems,
    time_axis,
    whole_ticks,
)
from tslab.drawing.style import BLUE, GREEN, GREY, INK, ORANGE, colour, literal
from tslab.drawing.views import fan, residual_panel, root_plane

"""The class of our figures. Importing this file imports Matplotlib."""

from typing import Any

import matplotlib.figure
from matplotlib.layout_engine import ConstrainedLayoutEngine


class Figure(matplotlib.figure.Figure):
    """It has a constrained layout until the user asks for another, as it may of any figure."""

    def tight_layout(self, **options: Any) -> None:
        if self._give_up_layout():
            super().tight_layout(**options)

    def subplots_adjust(self, *sides: Any, **options: Any) -> None:
        self._give_up_layout()
        super().subplots_adjust(*sides, **options)

    def _give_up_layout(self) -> bool:
        """A colour bar is made for one kind of layout, so after that it is too late."""
        if isinstance(self.get_layout_engine(), ConstrainedLayoutEngine):
            if has_colour_bar(self):
                return False
            self.set_layout_engine(None)
        return True


def has_colour_bar(figure: Any) -> bool:
    return any(hasattr(ax, "_colorbar") for ax in figure.axes)

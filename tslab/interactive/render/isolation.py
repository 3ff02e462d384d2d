"""Matplotlib's global state, lent to one frame and then put back as it was."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from matplotlib import pyplot
from matplotlib._pylab_helpers import Gcf
from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_RC: Any = pyplot.rcParams


def current_settings() -> dict[str, Any]:
    """`rcParams` without the backend, which loads when it is read and cannot be put back."""
    return {key: value for key, value in dict.items(_RC) if key != "backend"}


def settings_are(values: dict[str, Any]) -> bool:
    try:
        return current_settings() == values
    except ValueError:  # an array is among them, and is not the same one
        return False


@contextmanager
def settings(values: dict[str, Any]) -> Iterator[None]:
    """`matplotlib.rc_context` without its validation, which would take much of a frame's time."""
    before = current_settings()
    # A list, such as the font family, could be changed in place.
    dict.update(_RC, {k: v.copy() if type(v) is list else v for k, v in values.items()})
    try:
        yield
    finally:
        dict.update(_RC, before)


class _NoWindow(FigureManagerBase):
    def show(self) -> None:
        pass


@contextmanager
def own_pyplot(figure: Figure, shown: list[Figure]) -> Iterator[None]:
    """A pyplot that knows only this figure, and shows nothing.

    `shown` gets the figures that a notebook would show: those shown or left open.
    """

    def show(*args: Any, **options: Any) -> None:
        figures = (Gcf.figs[number].canvas.figure for number in sorted(Gcf.figs))
        shown.extend(each for each in figures if each not in shown)

    def manager(number: int, *args: Any, FigureClass: Any = Figure, **options: Any) -> Any:
        return _NoWindow(FigureCanvasAgg(FigureClass(*args, **options)), number)

    backend: Any = SimpleNamespace(
        FigureCanvas=FigureCanvasAgg,
        new_figure_manager=manager,
        draw_if_interactive=lambda: None,
        show=show,
    )
    # `switch_backend` is slow, and tells IPython to stop showing figures.
    their_backend, pyplot._backend_mod = pyplot._backend_mod, backend
    their_figures = Gcf.figs.copy()
    Gcf.figs.clear()
    try:
        ready_made: Any = lambda **options: figure  # noqa: E731
        pyplot.figure(FigureClass=ready_made)
        yield
    finally:
        show()
        Gcf.figs.clear()
        Gcf.figs.update(their_figures)
        if pyplot._backend_mod is backend:
            pyplot._backend_mod = their_backend

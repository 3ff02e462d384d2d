"""A figure that is redrawn as its sliders move."""

import base64
import inspect
import sys
import threading
import warnings
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.drawing import figures, style
from tslab.core.errors import DataError, ModelError, TslabError, TslabWarning
from tslab.interactive import captions, cells
from tslab.interactive.controls import Choice, Range, control, line_up

# Jupyter may handle a slider on a thread of its own, and Matplotlib is not thread-safe.
_DRAWING = threading.RLock()


def explore(
    *, panels: Any = (1, 1), figsize: tuple[float, float] | None = None, **sliders: Any
) -> Callable[[Callable[..., Any]], "Explorer"]:
    """Put sliders on a function that draws.

    The function gets the axes, and then one value for each slider. It is ordinary Matplotlib.
    What it returns (a sentence, a model, a result, or a tuple of them) is the caption. A
    `DataError` or `ModelError` becomes a sentence under whatever was drawn before it.

    Limits that the function does not set stay put for as long as the data fit them. tslab's
    functions draw the same noise in every frame, even without `rng`.

    Parameters
    ----------
    panels
        (rows, columns), for an array of axes in place of one.
    figsize
        Width and height in inches.
    **sliders
        For each argument a `Slider`, a list of choices, or a dict of choices by name. Choices
        start at the argument's default if it is among them, and else at the first.

    Returns
    -------
    A decorator, which shows the sliders and the figure and returns their `Explorer`.

    Examples
    --------
    >>> import tslab as ts
    >>> @ts.explore(phi=ts.Slider(-0.95, 0.95, 0.7))
    ... def decay(ax, phi):
    ...     ax.plot([phi**k for k in range(20)])
    ...     return f"After two steps {phi**2:.0%} is left."
    >>> decay.set(phi=0.5)
    >>> decay.caption
    'After two steps 25% is left.'
    """

    def decorate(draw: Callable[..., Any]) -> Explorer:
        explorer = Explorer(draw, sliders, panels=panels, figsize=figsize)
        if cells.shell() is not None:
            cells.adopt(explorer)
            explorer._show()
        return explorer

    return decorate


class Explorer:
    """Sliders, the figure that they redraw, and its caption. `explore` makes one.

    Attributes
    ----------
    sliders : dict
        The ipywidget of each argument.
    png : bytes
        The current frame.
    caption : str
        The words under it, as plain text.

    Examples
    --------
    >>> import tslab as ts
    >>> wave = ts.explore(k=ts.Slider(1, 5, 2))(lambda ax, k: ax.plot([0, 1, 0] * k))
    >>> first = wave.png
    >>> wave.set(k=4)
    >>> wave.sliders["k"].value, wave.png == first
    (4, False)
    """

    def __init__(
        self,
        draw: Callable[..., Any],
        sliders: Mapping[str, Any],
        *,
        panels: Any = (1, 1),
        figsize: tuple[float, float] | None = None,
    ) -> None:
        from tslab.interactive.canvas import Canvas

        defaults = _check_arguments(draw, sliders)
        rows, columns = _check_panels(panels)
        size = style.figure_size(rows, columns) if figsize is None else figures.check_size(figsize)
        self._draw, self._name = draw, getattr(draw, "__name__", "figure")
        self._canvas: Canvas | None = Canvas(rows, columns, size)
        self._moving_by_code = self._refused = False
        self._warnings: list[warnings.WarningMessage] = []
        self._controls: dict[str, Range | Choice] = {}
        # ipywidgets holds every widget until it is closed, so ours must not hold the explorer.
        self._widgets: list[Any] = []
        self._release = weakref.finalize(self, _close_widgets, self._widgets)
        self._release.atexit = False
        try:
            for name, spec in sliders.items():
                self._controls[name] = control(name, spec, defaults.get(name))
                self._widgets.append(self._controls[name].widget)
            self.sliders = {name: each.widget for name, each in self._controls.items()}
            self._assemble(size)
            self._redraw()
            if self._canvas.has_contour_labels():
                self.reset()
        except BaseException:
            self.close()
            raise
        self._first = self.png, self.caption

    def _assemble(self, size: tuple[float, float]) -> None:
        import ipywidgets

        width, height = (round(inches * style.DPI) for inches in size)
        # With its size known beforehand, the page does not shift while a frame loads.
        fit = {"max_width": "100%", "height": "auto", "margin": "4px 0"}
        self._image = ipywidgets.Image(format="png", width=width, height=height, layout=fit)
        self._words = ipywidgets.HTML(layout={"max_width": f"{width}px"})
        line_up(list(self.sliders.values()))
        wrap = {"flex_flow": "row wrap", "max_width": f"{width}px"}
        row = ipywidgets.Box(list(self.sliders.values()), layout=wrap)
        self._box = ipywidgets.VBox([row, self._image, self._words])
        self._widgets += [self._image, self._words, row, self._box]
        moved = weakref.WeakMethod(self._moved)
        for widget in self.sliders.values():
            widget.observe(lambda change: (method := moved()) and method(), "value")

    def set(self, /, **values: Any) -> None:
        """Move the named sliders and redraw at once.

        A setting that makes no sense gives its sentence as the caption, as it does under the
        mouse. Any other error is raised.
        """
        checked = {
            name: self._controls[checks.choice(name, "A slider's name", self._controls)].check(
                value
            )
            for name, value in values.items()
        }
        with _DRAWING:
            self._moving_by_code = True
            try:
                for name, value in checked.items():
                    self.sliders[name].value = value
            finally:
                self._moving_by_code = False
            self._redraw()

    def reset(self) -> None:
        """Go back to the starting values, and to the limits that the axes had then."""
        with _DRAWING:
            self._open_canvas().forget()
            self.set(**{name: each.start for name, each in self._controls.items()})

    def close(self) -> None:
        """Release the widgets and the figure. Running the cell again does this by itself."""
        self._release()
        self._canvas = None

    def _open_canvas(self) -> Any:
        if self._canvas is None:
            raise TslabError("This explorer is closed. Run its cell again for a new one.")
        return self._canvas

    def _moved(self) -> None:
        # The browser holds further moves back until this returns, and then sends only the last.
        # Drawing here, and not on a timer or a thread, is what keeps a backlog from forming.
        with _DRAWING, suppress(Exception):  # _redraw has put it in the caption
            if not self._moving_by_code:
                self._redraw()

    def _redraw(self) -> None:
        canvas = self._open_canvas()
        with _DRAWING, style.styled(), warnings.catch_warnings(record=True) as self._warnings:
            warnings.simplefilter("always", TslabWarning)
            try:
                try:
                    caption = self._call(canvas.begin())
                finally:
                    # After an error too: the last picture would belie the sliders.
                    self._image.value = self.png = canvas.finish()
            except Exception as error:
                self._say([captions.failure(error)])
                raise
        sentences = dict.fromkeys(str(warning.message) for warning in self._warnings)
        self._say([*caption, *map(captions.note, sentences)])

    def _call(self, ax: Any) -> list[captions.Line]:
        values = {name: each.value for name, each in self._controls.items()}
        self._refused = False
        try:
            with _same_noise(), _no_new_figures(self._name):
                return captions.lines(self._draw(ax, **values))
        except (DataError, ModelError) as error:
            self._refused = True
            return [captions.note(str(error))]

    def _say(self, caption: list[captions.Line]) -> None:
        self.caption = "\n".join(line.text for line in caption)
        self._words.value = captions.html(caption)

    def __repr__(self) -> str:
        settings = [f"  {each.describe()}" for each in self._controls.values()]
        return "\n".join([f"Explorer {self._name}", *settings, self.caption]).rstrip()

    def _show(self) -> None:
        from IPython.display import display

        bundle = {"text/plain": repr(self), "image/png": base64.b64encode(self.png).decode()}
        if self._canvas is not None:
            bundle["application/vnd.jupyter.widget-view+json"] = self._box.get_view_spec()
        display(bundle, raw=True)

    def _ipython_display_(self) -> None:
        if not cells.is_showing(self):
            self._show()


def _close_widgets(widgets: list[Any]) -> None:
    for widget in widgets:
        for part in (widget, widget.layout, getattr(widget, "style", None)):
            if part is not None:
                part.close()
    widgets.clear()


@contextmanager
def _same_noise() -> Iterator[None]:
    token = checks.default_seeds.set(np.random.SeedSequence(0))
    try:
        yield
    finally:
        checks.default_seeds.reset(token)


@contextmanager
def _no_new_figures(name: str) -> Iterator[None]:
    """A forgotten `ax=` would open a figure at every move, and none of them would show."""

    def open_figures() -> set[int]:
        pyplot = sys.modules.get("matplotlib.pyplot")
        return set() if pyplot is None else set(pyplot.get_fignums())

    before = open_figures()
    try:
        yield
    finally:
        for number in (strays := open_figures() - before):
            sys.modules["matplotlib.pyplot"].close(number)
    if strays:
        raise TslabError(
            f"{name} opened a figure of its own. Draw on the axes that it is given: pass ax=ax to "
            "tslab's plots, and write ax.plot(...) for plt.plot(...)."
        )


def _check_arguments(draw: Any, sliders: Mapping[str, Any]) -> dict[str, Any]:
    """Check that the function takes the axes and the sliders, and return its defaults."""
    if not callable(draw):
        raise ModelError(f"explore goes on a function, not on a {type(draw).__name__}.")
    if not sliders:
        raise ModelError("explore needs a slider, as in explore(phi=Slider(-0.9, 0.9, 0.5)).")
    signature = inspect.signature(draw)
    try:
        signature.bind(None, **sliders)
    except TypeError as error:
        raise ModelError(
            f"The function must take the axes and then the sliders, (ax, {', '.join(sliders)}), "
            f"but takes {signature}: {error}."
        ) from None
    return {name: parameter.default for name, parameter in signature.parameters.items()}


def _check_panels(panels: Any) -> tuple[int, int]:
    if not isinstance(panels, tuple | list) or len(panels) != 2:
        raise ModelError(f"panels must be (rows, columns), such as (1, 2), not {panels!r}.")
    rows, columns = (checks.count(count, "panels", least=1) for count in panels)
    figures.check_panels(rows, columns)
    return rows, columns

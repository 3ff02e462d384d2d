"""A figure that is redrawn as its sliders move."""

import base64
import inspect
import warnings
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import DataError, ModelError, TslabError, TslabWarning
from tslab.drawing import figures, style
from tslab.interactive import captions, cells, still
from tslab.interactive.controls import Choice, Range, control, line_up
from tslab.interactive.render import png


def explore(
    *, panels: Any = (1, 1), figsize: tuple[float, float] | None = None, **sliders: Any
) -> Callable[[Callable[..., Any]], "Explorer"]:
    """Put sliders on a function that draws.

    The function gets the axes, and then one value for each slider. It is ordinary Matplotlib.
    What it returns (a sentence, a model, a result, or a tuple of them) is the caption. A
    `DataError` or `ModelError` becomes a sentence under whatever was drawn before it.

    Each frame is a new figure, on which pyplot and pandas draw too. Set limits that should stay
    put. tslab's plots round theirs, and its functions draw the same noise in every frame, even
    without `rng`.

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
            cells.adopt(explorer, explorer._name)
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
        from tslab.interactive.render.canvas import Canvas

        defaults = _check_arguments(draw, sliders)
        rows, columns = _check_panels(panels)
        size = style.figure_size(rows, columns) if figsize is None else figures.check_size(figsize)
        self._draw, self._name = draw, getattr(draw, "__name__", "figure")
        self._canvas: Canvas | None = Canvas(rows, columns, size)
        self._moving_by_code = self._refused = False
        self._warnings: list[warnings.WarningMessage] = []
        self._sharp: bytes | None = None
        self._stills: list[tuple[Any, bytes]] = []  # each output, and the frame above it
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
        except BaseException:
            self.close()
            raise
        self._first = self.png, self.caption

    def _assemble(self, size: tuple[float, float]) -> None:
        import ipywidgets

        width = round(size[0] * style.DPI)
        fit = {"max_width": "100%", "height": "auto", "margin": "4px 0"}
        self._image = ipywidgets.Image(format="png", layout=fit)
        self._words = ipywidgets.HTML(layout={"max_width": f"{width}px"})
        line_up(list(self.sliders.values()))
        wrap = {"flex_flow": "row wrap", "max_width": f"{width}px"}
        row = ipywidgets.Box(list(self.sliders.values()), layout=wrap)
        self._box = ipywidgets.VBox([row, self._image, self._words])
        self._box.add_class(still.LIVE)
        self._widgets += [self._image, self._words, row, self._box]
        moved = weakref.WeakMethod(self._moved)
        for widget in self.sliders.values():
            widget.observe(lambda change: (method := moved()) and method(change.owner), "value")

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
        with cells.DRAWING:
            self._moving_by_code = True
            try:
                for name, value in checked.items():
                    self.sliders[name].value = value
            finally:
                self._moving_by_code = False
            self._redraw()

    def reset(self) -> None:
        """Go back to the starting values."""
        self.set(**{name: each.start for name, each in self._controls.items()})

    def close(self) -> None:
        """Release the widgets and the figure. Running the cell again does this by itself."""
        self._release()
        self._canvas, self._stills = None, []

    def _open_canvas(self) -> Any:
        if self._canvas is None:
            raise TslabError("This explorer is closed. Run its cell again for a new one.")
        return self._canvas

    def _moved(self, widget: Any) -> None:
        # The browser holds further moves back until this returns, and then sends only the last.
        # Drawing here, and not on a timer or a thread, is what keeps a backlog from forming.
        from_browser = bool(widget._property_lock)
        turn: Any = cells.between_cells() if from_browser else cells.DRAWING
        with turn, suppress(Exception):  # _redraw has put it in the caption
            if not self._moving_by_code:
                self._redraw()

    def _redraw(self) -> None:
        canvas = self._open_canvas()
        with cells.DRAWING, warnings.catch_warnings(record=True) as self._warnings:
            warnings.simplefilter("always", TslabWarning)
            try:
                caption = canvas.draw(self._call, self._warnings)
            except Exception as error:
                self._present(canvas.png, [captions.failure(error)])
                raise
        sentences = dict.fromkeys(str(warning.message) for warning in self._warnings)
        self._present(canvas.png, [*caption, *map(captions.note, sentences)])

    def _call(self, ax: Any) -> list[captions.Line]:
        values = {name: each.value for name, each in self._controls.items()}
        self._refused = False
        try:
            with _same_noise():
                return captions.lines(self._draw(ax, **values))
        except (DataError, ModelError) as error:
            self._refused = True
            return [captions.note(str(error))]

    def _present(self, frame: bytes, caption: list[captions.Line]) -> None:
        self.png, self._sharp = frame, None
        self.caption = "\n".join(line.text for line in caption)
        # With its size given, the page does not shift while a frame loads, or when it sharpens.
        self._image.width, self._image.height = png.size(frame)
        self._image.value = frame
        self._words.value = captions.html(caption)
        if self._stills:
            cells.at_rest(self._settle)

    def __repr__(self) -> str:
        settings = [f"  {each.describe()}" for each in self._controls.values()]
        return "\n".join([f"Explorer {self._name}", *settings, self.caption]).rstrip()

    def _show(self) -> None:
        from IPython.display import display

        width, height = png.size(self.png)
        picture = base64.b64encode(self._sharpen()).decode()
        bundle = {"text/plain": repr(self), "image/png": picture}
        if self._canvas is not None:
            bundle["application/vnd.jupyter.widget-view+json"] = self._box.get_view_spec()
        display(bundle, raw=True, metadata={"image/png": {"width": width, "height": height}})
        if self._canvas is not None:
            # Empty at first, because nbval would compare the picture in it, byte for byte.
            self._stills.append((display({}, raw=True, display_id=True), self.png))
            self._settle()

    def _sharpen(self) -> bytes:
        with cells.DRAWING:
            if self._sharp is None and self._canvas is not None:
                self._image.value = self._sharp = self._canvas.sharp_png()
            return self._sharp or self.png

    def _settle(self) -> None:
        """What is too slow for every move: the sharp picture, and the copy that is saved."""
        settings = ", ".join(each.reading() for each in self._controls.values())
        for output, first in self._stills:
            frame = self._sharpen(), png.size(self.png)[0], self._words.value
            html = still.html(*frame, settings, is_first=self.png == first)
            output.update({"text/html": html}, raw=True)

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

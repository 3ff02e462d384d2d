"""Run a chapter and draw its sliders' frames ahead: `python -m docs.site.frames NOTEBOOK FOLDER`.

The folder gets the pictures, and `figures.json`, which has for each code cell the alt text of its
plain figures and the stops, frames and captions of its sliders.
"""

import functools
import hashlib
import io
import itertools
import json
import sys
import tempfile
from contextlib import chdir
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets
import matplotlib
import nbformat
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from matplotlib import pyplot
from PIL import Image

import tslab as ts
from docs.site import alt_text, grid


class Shell(InteractiveShell):
    def enable_matplotlib(self, gui: str | None = None) -> tuple[None, str]:
        """A chapter may say `%matplotlib inline`. Here its figures are only described."""
        return None, "agg"


@dataclass
class Watched:
    """An explorer, with the widget of its caption and the figure of its latest frame."""

    explorer: Any = None
    words: Any = None
    figure: Any = None


def lessons(notebook: Any) -> list[tuple[str, str]]:
    """Each code cell's source, with the text under it as far as the next heading."""
    found = []
    for i, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            after = itertools.takewhile(lambda c: c.cell_type != "code", notebook.cells[i + 1 :])
            text = "".join(f"\n{each.source}" for each in after)
            found.append((cell.source, text.split("\n#")[0]))
    return found


def draw_chapter(path: Path, folder: Path) -> None:
    matplotlib.use("agg")
    shell, made, cells = Shell.instance(), _watch_explorers(), []

    def run(source: str) -> None:
        with capture_output():
            result = shell.run_cell(source)
        if not result.success:
            print(f"{path.name} fails in this cell:\n{source}\n", file=sys.stderr)
            result.raise_error()

    # Frames are drawn inside a cell, where an explorer puts off the work that it does at rest.
    shell.user_ns["_draw"] = lambda text: [_draw_explorer(each, text, folder) for each in made]
    for source, text in lessons(nbformat.read(path, as_version=4)):
        made.clear()
        run(source)
        plain = [alt_text.describe(pyplot.figure(number)) for number in pyplot.get_fignums()]
        pyplot.close("all")
        run(f"_sliders = _draw({text!r})")
        cells.append({"plain": plain, "sliders": shell.user_ns["_sliders"]})
    (folder / "figures.json").write_text(json.dumps(cells), encoding="utf-8")


def _watch_explorers() -> list[Watched]:
    """A list that every explorer joins from now on."""
    widgets: list[Any] = []
    made, construct = [], ts.Explorer.__init__
    ipywidgets.Widget.on_widget_constructed(widgets.append)

    def watch(explorer: Any, draw: Any, *args: Any, **options: Any) -> None:
        watched = Watched(explorer)

        @functools.wraps(draw)
        def draw_and_tell(ax: Any, /, **values: Any) -> Any:
            watched.figure = np.ravel(ax)[0].figure
            return draw(ax, **values)

        construct(explorer, draw_and_tell, *args, **options)
        watched.words = [each for each in widgets if isinstance(each, ipywidgets.HTML)][-1]
        made.append(watched)

    ts.Explorer.__init__ = watch  # type: ignore[method-assign, assignment]
    return made


def _draw_explorer(watched: Watched, text: str, folder: Path) -> dict[str, Any]:
    explorer = watched.explorer
    live = [grid.control(name, widget) for name, widget in explorer.sliders.items()]
    controls, settings = grid.choose(live, text)
    size = Image.open(io.BytesIO(explorer.png)).size
    texts: dict[str, int] = {}  # most captions and descriptions recur, so each is stored once
    frames = {}
    for setting in settings:
        values = {c.name: c.values[stop] for c, stop in zip(controls, setting, strict=True)}
        try:
            explorer.set(**values)
            caption = watched.words.value
        except Exception as error:
            # The course's tests move one slider at a time, so a corner may be new ground.
            name = repr(explorer).splitlines()[0]
            print(f"{name} shows an error at {values}: {error!r}", file=sys.__stderr__)
            caption = escape(explorer.caption)
        said = caption, alt_text.describe(watched.figure)
        numbers = [texts.setdefault(words, len(texts)) for words in said]
        frames[",".join(map(str, setting))] = [_store(explorer.png, folder), *numbers]
    explorer.set(**{c.name: c.values[c.start] for c in controls})
    shown = [
        {"label": c.label, "menu": c.is_menu, "stops": c.texts, "start": c.start} for c in controls
    ]
    return {"controls": shown, "frames": frames, "texts": list(texts), "size": size}


def _store(png: bytes, folder: Path) -> str:
    name = f"{hashlib.sha256(png).hexdigest()[:10]}.png"
    if not (folder / name).exists():
        image = Image.open(io.BytesIO(png)).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
        # This quick method averages white with its neighbours, which would grey the paper.
        palette = np.reshape(image.getpalette() or [], (-1, 3))
        palette[palette.min(axis=1) >= 250] = 255
        image.putpalette(palette.ravel().tolist())
        image.save(folder / name)
    return name


if __name__ == "__main__":
    notebook, output = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        draw_chapter(notebook, output)

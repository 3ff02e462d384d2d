"""The time of a frame, for every figure with sliders in the course."""

import contextlib
import functools
import gc
import io
import time
import warnings
from pathlib import Path

import matplotlib
import nbformat
import numpy as np

import tslab as ts
from tests.benchmarks.row import Figure

NOTEBOOKS = Path(__file__).parents[3] / "notebooks"
STOPS = 25


def rows():
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        name = f"Slider frames in {path.stem}"
        yield Figure(name, "50 (250) ms", functools.partial(measure, path))


def measure(path):
    """Each figure's median frame, with its slowest in brackets."""
    found = {name: 1000 * frames(explorer) for name, explorer in explorers(path)}
    words = (f"`{name}` {np.median(ms):.0f} ({ms.max():.0f})" for name, ms in found.items())
    return ", ".join(words), all(np.median(ms) < 50 and ms.max() < 250 for ms in found.values())


def explorers(path):
    """Run the notebook's cells here, and collect the explorers that they make."""
    matplotlib.use("Agg")
    from matplotlib import pyplot

    made, original = [], ts.Explorer.__init__

    def recorded(self, *args, **options):
        original(self, *args, **options)
        made.append(self)

    ts.Explorer.__init__, namespace = recorded, {"display": repr}
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for cell in nbformat.read(path, 4).cells:
                if cell.cell_type == "code":
                    exec(cell.source.replace("ts.setup_notebook()", ""), namespace)
                    pyplot.close("all")
    finally:
        ts.Explorer.__init__ = original
    names = {id(value): name for name, value in namespace.items()}
    return [(names.get(id(each), f"{each._name} {i}"), each) for i, each in enumerate(made, 1)]


def frames(explorer):
    """Seconds for each move, as each slider in turn is dragged from its start to both ends."""
    gc.collect()  # this process has the leftovers of many notebooks, which a kernel has not
    times = []
    for name, control in explorer._controls.items():
        for values in drags(control):
            explorer.reset()
            for value in values:
                began = time.process_time()
                explorer.set(**{name: value})
                times.append(time.process_time() - began)
    return np.array(times)


def drags(control):
    if hasattr(control, "keys"):
        stops = control.keys[:: 1 + len(control.keys) // STOPS]
        return [stops]
    slider = control.slider
    stops = (np.geomspace if slider.log else np.linspace)(slider.low, slider.high, STOPS)
    if slider.step and not slider.log:
        stops = slider.low + slider.step * np.floor((stops - slider.low) / slider.step + 1e-9)
    stops = np.unique(stops.round().astype(int) if control.whole else stops)
    stops = stops.clip(slider.low, slider.high)
    return stops[stops > slider.start].tolist(), stops[stops < slider.start][::-1].tolist()

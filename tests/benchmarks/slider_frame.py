"""One four-panel slider frame, from the slider's value to the bytes of a PNG.

Both sides run the same function at the same size, and walk φ back and forth as a drag would.
"""

import io
import itertools

import numpy as np
from matplotlib.figure import Figure

import tslab as ts
from tslab.drawing import style


def draw(ax, phi):
    model = ts.ARMA([phi], [0.4])
    x = ts.simulate(model, 200, rng=1)
    ts.plot.series(x, ax=ax[0, 0])
    ts.plot.roots(model, inverse=True, ax=ax[0, 1])
    ts.plot.acf(x, 20, ax=ax[1, 0])
    ts.plot.pacf(x, 20, ax=ax[1, 1])


def drag():
    there = np.linspace(0.5, 0.9, 21)
    return itertools.cycle([*there[1:], *there[-2::-1]])


def ours():
    explorer = ts.explore(phi=ts.Slider(-0.95, 0.95, 0.5), panels=(2, 2))(draw)
    values = drag()

    def frame():
        explorer.set(phi=next(values))
        return explorer.png

    return frame


def peer():
    """A new figure for each move, as `ipywidgets.interact` makes and a notebook saves it."""
    values = drag()

    def frame():
        figure = Figure(style.figure_size(2, 2), style.DPI)
        draw(figure.subplots(2, 2), next(values))
        png = io.BytesIO()
        figure.savefig(png, format="png", bbox_inches="tight")
        return png.getvalue()

    return frame

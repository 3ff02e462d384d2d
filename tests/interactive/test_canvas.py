"""A frame drawn over the kept background equals the one that Matplotlib would draw in full."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes
from PIL import Image

import tslab as ts
from tslab.core import drawing

Y = np.array([1.0, 4.0, 2.0, 3.0])
MONTHS = pd.date_range("2020-01-01", periods=4, freq="MS")
SCENES = {
    "line": lambda ax: ax.plot(Y),
    "dates": lambda ax: ax.plot(MONTHS, Y),
    "our dates": lambda ax: drawing.line(ax, drawing.time_axis(ax, MONTHS), Y),
    "categories": lambda ax: ax.bar(list("abcd"), Y),
    "other categories": lambda ax: ax.bar(list("wxyz"), Y),
    "log": lambda ax: ax.semilogy(Y),
    "legend": lambda ax: (ax.stem(Y, label="a"), ax.legend()),
    "labels": lambda ax: (ax.plot(Y), ax.set(title="t", xlabel="x", ylabel="y")),
    "grid": lambda ax: (ax.plot(Y), ax.grid(True), ax.tick_params(labelrotation=45)),
    "ticks": lambda ax: (ax.plot(Y), ax.set_xticks([0, 2], ["p", "q"])),
    "limits": lambda ax: (ax.plot(Y), ax.set_ylim(9, 0), ax.margins(x=0.3)),
    "bare": lambda ax: (ax.plot(Y), ax.set_aspect("equal"), ax.axis("off")),
    "image": lambda ax: ax.imshow(np.outer(Y, Y)),
    "contours": lambda ax: ax.clabel(ax.contour(np.outer(Y, Y))),
    "colour bar": lambda ax: ax.figure.colorbar(ax.imshow(np.outer(Y, Y))),
    "twin": lambda ax: (ax.plot(Y), ax.twinx().plot(-Y)),
    "heading": lambda ax: (ax.plot(Y), ax.figure.suptitle("s")),
    "pandas": lambda ax: pd.Series(Y, MONTHS).plot(ax=ax),
}


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)), dtype=int)


def stage(first):
    @ts.explore(scene=list(SCENES), figsize=(3, 2))
    def show(ax, scene=first):
        SCENES[scene](ax)

    return show


@pytest.mark.parametrize("scene", list(SCENES)[1:])
def test_a_scene_leaves_no_trace_and_needs_none(scene):
    for first, second in [("line", scene), (scene, "line")]:
        explorer = stage(first)
        start = explorer.png
        explorer.set(scene=second)
        assert explorer.png != start
        explorer.reset()
        assert explorer.png == start


def test_every_frame_matches_a_full_draw():
    explorer = stage("line")
    for scene in SCENES:
        explorer.set(scene=scene)
        explorer.set(scene=scene)
        canvas = explorer._canvas.figure.canvas
        canvas.draw()
        differs = np.abs(pixels(explorer.png) - np.asarray(canvas.buffer_rgba())).max(axis=2) > 8
        # Only the order differs: contents that touch a spine lie over it, not under it.
        assert differs.mean() < 0.01, scene
        explorer.set(scene=scene)


def test_dates_get_date_ticks():
    explorer = stage("dates")
    assert "2020" in explorer._canvas.figure.axes[0].get_xticklabels()[0].get_text()


def test_the_background_is_redrawn_only_when_it_changes(monkeypatch):
    @ts.explore(k=ts.Slider(0.0, 9.0, 1.0), panels=(1, 2))
    def peak(ax, k):
        ax[0].plot([0, k, 1], label="peak")
        ax[0].set_title(f"k = {k}")
        ax[0].legend()
        ax[1].plot([0, 1])

    peak.set(k=0.9)
    full_draws, draw = [], Axes.draw
    monkeypatch.setattr(Axes, "draw", lambda *args: full_draws.append(draw(*args)))
    frames = {peak.set(k=k) or peak.png for k in (0.2, 0.5, 0.8)}
    assert (len(frames), len(full_draws)) == (3, 0)
    peak.set(k=9)
    assert len(full_draws) == 1


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_limits_hold_while_the_data_fit_and_never_cut_them_off(scale):
    @ts.explore(top=ts.Slider(2.0, 1e9, 10.0), figsize=(3, 2))
    def rise(ax, top):
        ax.plot([1, top])
        ax.set_yscale(scale)

    def limits(top):
        rise.set(top=top)
        low, high = rise._canvas.figure.axes[0].get_ylim()
        assert low < 1 < top < high
        return low, high

    assert limits(10) == limits(6) == limits(9)
    assert limits(11) == limits(11.5) == limits(10)
    limits(1e9)
    assert limits(10)[1] < 20


def test_limits_that_the_function_sets_are_obeyed():
    explorer = ts.explore(top=ts.Slider(5, 10, 10))(
        lambda ax, top: (ax.plot(Y), ax.set_ylim(0, top))
    )
    explorer.set(top=9)
    assert explorer._canvas.figure.axes[0].get_ylim() == (0, 9)

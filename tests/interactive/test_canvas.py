"""A frame drawn over the kept background equals the one that Matplotlib would draw in full."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.axis import XAxis, YAxis
from matplotlib.legend import Legend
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
    "key": lambda ax: key(ax),
    "labels": lambda ax: (ax.plot(Y), ax.set(title="t", xlabel="x", ylabel="y")),
    "ticks on top": lambda ax: (ax.plot(Y), ax.xaxis.tick_top(), ax.set_title("t")),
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


def key(ax, label="a", loc="upper left", fontsize=8, **line):
    ax.plot(Y, label=label, **line)
    ax.legend(loc=loc, fontsize=fontsize)


# Each differs from the one before in a single thing that a kept picture could miss.
NEAR_MISSES = {
    "plain": key,
    "words": lambda ax: key(ax, "b"),
    "colour": lambda ax: key(ax, "b", color=np.array([1.0, 0, 0])),
    "other colour": lambda ax: key(ax, "b", color=[0, 0.6, 0]),
    "dashes": lambda ax: key(ax, ls=(0, (1, 1))),
    "other dashes": lambda ax: key(ax, ls=(0, (4, 2))),
    "marker": lambda ax: key(ax, marker="o"),
    "other marker": lambda ax: key(ax, marker="x"),
    "place": lambda ax: key(ax, loc=(0.3, 0.3)),
    "other place": lambda ax: key(ax, loc=(0.6, 0.3)),
    "type": lambda ax: key(ax, loc=(0.6, 0.3), fontsize=12),
    "band": lambda ax: (ax.fill_between(range(4), Y, color="r", label="f"), key(ax)),
    "other band": lambda ax: (ax.fill_between(range(4), Y, color="g", label="f"), key(ax)),
    "best": lambda ax: (ax.plot(Y, label="a"), ax.legend()),
    "other best": lambda ax: (ax.plot(Y[::-1], label="a"), ax.legend()),
    "label": lambda ax: (ax.plot(Y), ax.set(title="t", xlabel="x", ylabel="y")),
    "other label": lambda ax: (ax.plot(Y), ax.set(title="u", xlabel="v", ylabel="w")),
    "long ticks": lambda ax: (ax.plot(-1000 * Y), ax.set(title="u", xlabel="v", ylabel="w")),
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


@pytest.mark.parametrize("scenes", [SCENES, NEAR_MISSES], ids=["scenes", "near misses"])
def test_every_frame_matches_a_full_draw(scenes):
    explorer = ts.explore(scene=scenes, figsize=(3, 2))(lambda ax, scene: scene(ax) and None)
    for scene in scenes:
        explorer.set(scene=scene)
        explorer.set(scene=scene)
        figure = explorer._canvas.figure
        with drawing.style.styled():
            figure.canvas.draw()
        differs = np.abs(pixels(explorer.png) - np.asarray(figure.canvas.buffer_rgba())) > 8
        # Only the order differs: contents that touch a spine lie over it, not under it.
        x, y = np.nonzero(differs.any(axis=2)[::-1].T)
        left, bottom, right, top = figure.axes[0].bbox.extents
        from_spine = np.abs([x - left, x - right, y - bottom, y - top]).min(axis=0)
        assert (from_spine < 3).all(), scene


def test_longer_ticks_move_only_their_own_column_and_stay_in_the_figure():
    @ts.explore(size=ts.Slider(1, 99999, 1), panels=(2, 2))
    def grow(ax, size):
        for panel in ax.flat:
            panel.plot(Y * (size if panel is ax[0, 0] else 1))
            panel.set_ylabel("y")

    panels = grow._canvas.figure.axes
    before = [ax.bbox.x0 for ax in panels]
    grow.set(size=99999)
    moved = np.subtract([ax.bbox.x0 for ax in panels], before)
    assert moved[0] == moved[2] > 0 == moved[1] == moved[3]
    assert (pixels(grow.png)[:, :2] == 255).all()


def test_dates_get_date_ticks():
    explorer = stage("dates")
    assert "2020" in explorer._canvas.figure.axes[0].get_xticklabels()[0].get_text()


def test_ticks_and_legends_are_drawn_again_only_when_they_change(monkeypatch):
    @ts.explore(k=ts.Slider(0.0, 9.0, 1.0), panels=(1, 2))
    def peak(ax, k):
        ax[0].plot([0, k, 1], label="peak")
        ax[0].set(title=f"k = {k}", xlabel=f"k = {k}")
        ax[0].legend(loc="upper left")
        ax[1].plot([0, 1])

    drawn = []
    for kind in (XAxis, YAxis, Legend):
        monkeypatch.setattr(
            kind, "draw", lambda *args, k=kind, draw=kind.draw: (drawn.append(k), draw(*args))
        )
    frames = {peak.set(k=k) or peak.png for k in (0.2, 0.5, 0.8)}
    assert (len(frames), drawn) == (3, [])
    peak.set(k=9)
    assert drawn == [YAxis]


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

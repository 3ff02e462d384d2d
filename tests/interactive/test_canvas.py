"""A frame is what plain Matplotlib draws for the same values, whatever the moves before."""

import gc
import io
import random
import threading
import time
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.axis import XAxis, YAxis
from matplotlib.legend import Legend
from PIL import Image

import tslab as ts
from tests.interactive.scenes import PAIRS, SCENES, TABLE, Y, Z, plain
from tslab.drawing import style
from tslab.interactive import cells
from tslab.interactive.render import isolation
from tslab.interactive.render.blank import Blank

SIZE = (3, 2)
ROUNDING = 4  # of 255: words that are pasted are blended twice


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)), dtype=int)


def by_matplotlib(draw, panels=(1, 1), figsize=SIZE, layout="constrained"):
    with plt.rc_context(style.settings()):
        figure, ax = plt.subplots(*panels, figsize=figsize, dpi=style.DPI, layout=layout)
        draw(ax)
        figure.canvas.draw()
        drawn = np.asarray(figure.canvas.buffer_rgba(), dtype=int)
        plt.close(figure)
        return drawn


def same(png, wanted):
    return pixels(png).shape == wanted.shape and abs(pixels(png) - wanted).max() <= ROUNDING


def frame(draw):
    return ts.explore(k=[0, 1], figsize=SIZE)(lambda ax, k: draw(ax))


def wrong_frames(scenes, **shape):
    """Visit the scenes in their order, which has near misses side by side, and then at random."""
    explorer = ts.explore(scene=scenes, **shape)(lambda ax, scene: scene(ax) and None)
    wanted = {name: by_matplotlib(scene, **shape) for name, scene in scenes.items()}
    first, wrong = {}, []
    for name in [*scenes, *random.Random(0).sample(list(scenes), len(scenes))]:
        explorer.set(scene=name)
        is_repeated = first.setdefault(name, explorer.png) == explorer.png
        if not (is_repeated and same(explorer.png, wanted[name])) or explorer.caption:
            wrong.append(name + explorer.caption)
    return wrong


def test_scenes_in_one_panel():
    assert wrong_frames(SCENES, figsize=SIZE) == []


def test_scenes_in_two_panels():
    scenes = {
        name: lambda ax, tie=tie: (plain(ax[0]), plain(ax[1]), tie(*ax))
        for name, tie in PAIRS.items()
    }
    assert wrong_frames(scenes, panels=(1, 2), figsize=(6, 2)) == []


@pytest.mark.parametrize(
    "arrange", [lambda: plt.tight_layout(pad=2), lambda: plt.subplots_adjust(left=0.4)]
)
def test_the_function_may_lay_out_the_figure(arrange):
    def draw(ax):
        plain(ax)
        arrange()

    explorer = frame(draw)
    assert same(explorer.png, by_matplotlib(draw, layout=None))
    assert explorer.caption == ""


def test_tight_layout_after_a_colour_bar_is_no_error():
    explorer = frame(lambda ax: (plt.colorbar(ax.imshow(Z)), plt.tight_layout()))
    assert same(explorer.png, by_matplotlib(lambda ax: plt.colorbar(ax.imshow(Z))))
    assert explorer.caption == ""


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax: TABLE.plot(),
        lambda ax: TABLE.plot(ax=plt.subplots()[1]),
        lambda ax: (plt.figure(), TABLE.plot(ax=plt.gca()), plt.show(), plt.close()),
        lambda ax: (TABLE.plot(ax=ax), plt.figure().add_subplot(), plt.close(), plt.figure()),
    ],
)
def test_a_figure_of_the_functions_own_is_the_frame(draw):
    assert same(frame(draw).png, by_matplotlib(lambda ax: TABLE.plot(ax=ax)))
    assert plt.get_fignums() == []


def test_several_figures_are_stacked():
    explorer = frame(lambda ax: (plain(ax), TABLE.plot()))
    both = np.vstack([by_matplotlib(plain), by_matplotlib(lambda ax: TABLE.plot(ax=ax))])
    assert same(explorer.png, both)


def test_the_users_figures_and_settings_are_left_alone():
    mine, _ = plt.figure(), plt.figure()
    plt.figure(mine)
    before = plt.get_fignums(), plt.rcParams["font.size"]
    frame(lambda ax: (plt.plot(Y), plt.rc("font", size=20), plt.close("all")))
    assert (plt.get_fignums(), plt.rcParams["font.size"]) == before
    assert (plt.gcf(), mine.axes) == (mine, [])


def test_settings_made_later_do_not_reach_a_frame():
    explorer = frame(plain)
    first = explorer.png
    with plt.rc_context({"axes.grid": True}):
        explorer.reset()
    assert explorer.png == first


def test_a_warning_from_drawing_comes_with_every_frame():
    with warnings.catch_warnings(action="default"):
        explorer = frame(lambda ax: ax.set_xlabel("\u6642"))
        explorer.set(k=1)
    assert "missing from" in explorer.caption


def test_the_sharp_picture_is_the_frame_at_twice_the_density():
    explorer = frame(plain)
    sharp = Image.open(io.BytesIO(explorer._canvas.sharp_png()))
    assert sharp.size == (600, 400)
    coarse = Image.open(io.BytesIO(explorer.png)).reduce(10)
    assert abs(np.asarray(sharp.reduce(20), dtype=int) - coarse).max() < 25


def test_a_kept_figure_can_be_changed_and_saved():
    kept = []
    frame(lambda ax: (plain(ax), kept.append(ax)))
    kept[0].set_xlim(0, 1000)
    kept[0].figure.savefig(io.BytesIO())
    assert kept[0].xaxis.majorTicks[1].get_loc() > 100


def test_ticks_and_legends_are_drawn_again_only_when_they_change(monkeypatch):
    @ts.explore(k=ts.Slider(0.0, 9.0, 1.0), panels=(1, 3))
    def peak(ax, k):
        ax[0].plot([0, k, 1], label="peak")
        ax[0].set(title=f"k = {k}", ylim=(0, 9))
        ax[0].legend(loc="upper left")
        ts.plot.series(TABLE["a"], ax=ax[1])
        ts.plot.spectrum(ts.AR([0.5]), ax=ax[2])
        ax[1].set_ylim(0, 5 if k < 9 else 5.5)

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
def test_our_own_plots_round_their_limits_and_cut_nothing_off(scale):
    @ts.explore(top=ts.Slider(2.0, 1e9, 10.0), figsize=SIZE)
    def rise(ax, top):
        ts.plot.series([1, top, 2], ax=ax)
        ax.set_yscale(scale)

    def limits(top):
        rise.set(top=top)
        low, high = rise._canvas.figure.axes[0].get_ylim()
        assert low < 1 < top < high
        return low, high

    first = limits(10.5)
    assert limits(10.8) == first != limits(1e9)
    assert limits(10.5) == first
    assert first[1] < 20


def test_limits_that_the_function_sets_are_obeyed():
    explorer = frame(lambda ax: ts.plot.series(Y, ax=ax).set_ylim(0.3, 9.1))
    assert explorer._canvas.figure.axes[0].get_ylim() == (0.3, 9.1)


def test_a_move_in_the_browser_waits_for_a_running_cell():
    explorer = ts.explore(k=ts.Slider(0, 5, 0), figsize=SIZE)(lambda ax, k: k)
    move = threading.Thread(target=explorer.sliders["k"].set_state, args=[{"value": 3}])
    cells._cell_begins(None)
    try:
        move.start()
        time.sleep(0.5)
        assert explorer.caption == "0"
    finally:
        cells._cell_ends(None)
        move.join()
    assert explorer.caption == "3"


def test_new_transforms_do_not_cut_a_label_off_from_its_panel():
    for _ in range(6):
        blank = Blank(1, 2, isolation.current_settings())
        figure = blank.copy()
        gc.collect()
        for ax in figure.axes:
            label = ax.xaxis.label.get_transform()
            label.get_matrix()
            crowd = [type(label)(ax.transAxes, ax.transAxes) for _ in range(5000)]
            ax.set_position([0.1, 0.1, 0.3, 0.3])
            assert label.transform((0.5, 0))[0] == crowd[0].transform((0.5, 0))[0]

"""A slider's function is ordinary Matplotlib, and tslab leaves a student's own work alone."""

import io
import os
import subprocess
import sys
from textwrap import dedent

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import tslab as ts

X = np.linspace(0, 10, 50)
TOLERANCE = 20  # pixels that may differ visibly between two frames that should be the same


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def python(*arguments, **env):
    """What a new Python prints. `setup_notebook` changes settings for good, so it needs one."""
    env = {**os.environ, "MPLBACKEND": "agg", **env}
    done = subprocess.run([sys.executable, *arguments], env=env, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout.decode(errors="replace")


def after_setup(code):
    start = "import matplotlib.pyplot as plt, pandas as pd, tslab as ts\nts.setup_notebook()\n"
    return python("-c", start + dedent(code))


def pixels(png):
    image = Image.open(io.BytesIO(png)).convert("RGBA")
    on_white = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    return np.asarray(on_white, dtype=int)[:, :, :3]


def differing(one, other):
    return int((np.abs(pixels(one) - pixels(other)).max(axis=2) > 24).sum())


def red(png):
    return int((np.abs(pixels(png) - [255, 0, 0]).max(axis=2) < 60).sum())


def explorer(draw, start=0):
    return ts.explore(k=ts.Slider(0, 1, start), figsize=(5, 3))(draw)


def frames(draw):
    """The first frame, and those after a move and a move back."""
    slider = explorer(draw)
    seen = [slider.png]
    for k in (1, 0):
        slider.set(k=k)
        seen.append(slider.png)
    return seen


# setup_notebook


def test_tight_layout_works_with_a_colorbar_after_setup():
    after_setup("""
        plt.imshow([[1, 2], [3, 4]])
        plt.colorbar()
        plt.tight_layout()
        plt.gcf().canvas.draw()
    """)


def test_pandas_keeps_every_digit_before_the_point_after_setup():
    assert "12345" in after_setup("print(pd.Series([12345.0, 0.5]))")


def test_a_decimal_year_index_keeps_its_months_apart_after_setup():
    shown = after_setup("print(pd.Series(range(12), [1949 + m / 12 for m in range(12)]))")
    assert len({line.split()[0] for line in shown.splitlines()[:12]}) == 12, shown


# Ordinary calls inside a slider's function


def test_clearing_the_axes_works():
    def draw(ax, k):
        ax.plot(X, color="red", linewidth=4)
        ax.clear()
        ax.plot(X, np.sin(X + k))

    first, moved, _ = frames(draw)
    assert red(first) == red(moved) == 0
    assert differing(first, moved) > TOLERANCE


@pytest.mark.parametrize(
    "label",
    [
        lambda ax, labels: ax.set_yticks([0.2, 0.8], labels=labels),
        lambda ax, labels: (ax.set_yticks([0.2, 0.8]), ax.set_yticklabels(labels)),
    ],
    ids=["set_yticks", "set_yticklabels"],
)
def test_numbers_work_as_tick_labels(label):
    numbers = frames(lambda ax, k: label(ax, [1, 2 + k]))
    words = frames(lambda ax, k: label(ax, ["1", str(2 + k)]))
    assert max(map(differing, numbers, words)) <= TOLERANCE


def test_a_pandas_histogram_draws_on_the_axes():
    shown = frames(lambda ax, k: pd.Series(X**2).hist(ax=ax, bins=5 + k, color="red"))
    assert all(map(red, shown))


def test_pyplot_colorbar_draws_in_the_frame():
    ours = frames(lambda ax, k: plt.colorbar(ax.imshow(np.eye(3 + k))))
    wanted = frames(lambda ax, k: ax.figure.colorbar(ax.imshow(np.eye(3 + k))))
    assert max(map(differing, ours, wanted)) <= TOLERANCE


def test_pyplot_draws_in_the_frame_and_leaves_no_figure_open():
    assert all(map(red, frames(lambda ax, k: plt.plot(X, np.sin(X + k), "r", linewidth=4))))
    assert plt.get_fignums() == []


def test_pyplot_show_shows_nothing_outside_the_frame(tmp_path):
    """With a notebook's backend, `show` displays every open figure and closes it."""
    code = f"""
        import pathlib, matplotlib.pyplot as plt, tslab as ts

        @ts.explore(k=ts.Slider(0, 1, 0))
        def draw(ax, k):
            plt.plot([0, k, 1], "r", linewidth=4)
            plt.show()

        draw.set(k=1)
        pathlib.Path({str(tmp_path / "frame.png")!r}).write_bytes(draw.png)
    """
    displayed = python("-c", dedent(code), MPLBACKEND="module://matplotlib_inline.backend_inline")
    assert displayed == ""
    assert red((tmp_path / "frame.png").read_bytes())


# A frame depends on the sliders' values, and not on the way to them

SCENES = {
    "title colour": lambda ax: ax.set_title("A sine wave", color="red"),
    "box around the title": lambda ax: ax.set_title("A sine wave", bbox={"facecolor": "yellow"}),
    "axis label colour": lambda ax: ax.set_xlabel("time in years", color="red"),
    "tick label colour": lambda ax: plt.setp(ax.get_xticklabels(), color="red"),
    "hidden tick labels": lambda ax: plt.setp(ax.get_xticklabels(), visible=False),
    "turned tick labels": lambda ax: ax.set_xticks([2, 5, 8], ["ab", "cd", "ef"], rotation=90),
    "spine colour": lambda ax: ax.spines["left"].set_color("red"),
    "spine through zero": lambda ax: ax.spines["bottom"].set_position("zero"),
    "hatched background": lambda ax: ax.patch.set(hatch="//", edgecolor="black"),
    "scientific notation": lambda ax: ax.ticklabel_format(axis="x", scilimits=(3, 3)),
}


@pytest.mark.parametrize("scene", SCENES)
def test_a_frame_depends_only_on_the_current_values(scene):
    def draw(ax, k):
        ax.plot(X, np.sin(X))
        ax.set(xlim=(0, 10), ylim=(-2, 2), title="A sine wave", xlabel="time in years")
        if k:
            SCENES[scene](ax)

    first, moved, back = frames(draw)
    started_there = explorer(draw, start=1).png
    assert differing(first, started_there) > TOLERANCE, "the style does not show at all"
    assert differing(back, first) <= TOLERANCE, "moving back does not undo the style"
    assert differing(moved, started_there) <= TOLERANCE, "moving there is unlike starting there"


def test_a_grid_that_is_set_above_covers_the_data():
    def draw(ax, k):
        ax.set(xlim=(0, 10), ylim=(0, 10), axisbelow=False)
        ax.grid(color="red", linewidth=3)
        if k:
            ax.fill_between([0, 10], 0, 10, color="blue")

    bare, filled, _ = frames(draw)
    assert red(filled) >= 0.9 * red(bare) > 0


def test_saving_the_figure_takes_nothing_from_the_file_or_the_frame(tmp_path):
    def plain(ax, k):
        ax.plot(X, np.sin(X + k), "r", linewidth=4)
        ax.set(xlim=(0, 10), ylim=(-2, 2))

    def saving(ax, k):
        plain(ax, k)
        ax.figure.savefig(tmp_path / f"{k}.png", dpi=150)

    assert max(map(differing, frames(saving), frames(plain))) <= TOLERANCE
    assert all(red((tmp_path / f"{k}.png").read_bytes()) for k in (0, 1))


# The command


def test_course_is_copied_when_the_output_cannot_spell_the_folder(tmp_path):
    """On Windows, redirected output is cp1252, and a user's name is part of most paths."""
    folder = tmp_path / "Łukasz" / "course"
    python("-m", "tslab", "course", str(folder), PYTHONIOENCODING="cp1252")
    assert (folder / "00_start_here.ipynb").is_file()

import gc
import pickle
import subprocess
import sys
import tracemalloc

import ipywidgets
import matplotlib
import numpy as np
import pytest
from hypothesis import given, strategies as st
from matplotlib import pyplot
from matplotlib.figure import Figure

import tslab as ts
from tslab.core import checks, errors

SMALL = (2, 1.5)


def echo(spec):
    """An explorer, and the values that its function has been given."""
    seen = []
    return ts.explore(x=spec, figsize=SMALL)(lambda ax, x: seen.append(x)), seen


def test_a_move_and_set_each_draw_once():
    seen = []

    @ts.explore(a=ts.Slider(0, 5, 1), b=["u", "v"], panels=(1, 2))
    def pair(ax, a, b):
        seen.append((ax.shape, a, b))

    pair.sliders["a"].value = 2
    pair.set(a=3, b="v")
    assert seen == [((2,), 1, "u"), ((2,), 2, "u"), ((2,), 3, "v")]
    assert pair._image.value == pair.png


@pytest.mark.parametrize(
    ("spec", "position", "values"),
    [
        (ts.Slider(-1.0, 1.0), 0.1 + 0.2, [0.0, 0.3]),
        (ts.Slider(-1, 1, 0.5), -1e-17, [0.5, 0.0]),
        (ts.Slider(0, 10), 7, [5, 7]),
        (ts.Slider(20, 2000, 50, log=True), 123.4, [50, 123]),
        (ts.Slider(2e-9, 0.3, 1e-3, log=True), 1.0, [1e-3, 0.3]),
        ([1, 12, 52], 52, [1, 52]),
        (np.array([0.5, 2.0]), 2.0, [0.5, 2.0]),
        ([None, True], True, [None, True]),
        ({"one": [1], "two": [2]}, "two", [[1], [2]]),
    ],
)
def test_the_function_gets_clean_values(spec, position, values):
    explorer, seen = echo(spec)
    explorer.sliders["x"].value = position
    assert repr(seen) == repr(values)


@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e6))
def test_defaults_suit_any_range(low, width):
    slider = ts.Slider(low, low + width)
    assert 49.9 < width / slider.step < 501
    assert abs(slider.start - low - width / 2) <= slider.step


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ts.Slider(1, 1), "low must be less"),
        (lambda: ts.Slider(0, np.inf), "high must be a finite"),
        (lambda: ts.Slider(0, 1, 2), "start must lie"),
        (lambda: ts.Slider(0, 1, step=0), "step must be"),
        (lambda: ts.Slider(0, 1, log=True), "low must be positive"),
        (lambda: echo((0, 1)), "x must be a Slider"),
        (lambda: echo([]), "x needs 2"),
        (lambda: echo(range(10**12)), "x needs 2"),
        (lambda: echo([np.ones(2), np.ones(3)]), "with a dict"),
        (lambda: ts.explore()(print), "needs a slider"),
        (lambda: ts.explore(a=[1, 2])(lambda a: None), r"\(ax, a\)"),
        (lambda: ts.explore(a=[1, 2], panels=2)(lambda ax, a: None), "panels must be"),
        (lambda: ts.explore(a=[1, 2], panels=(99, 99))(lambda ax, a: None), "limit"),
        (lambda: ts.explore(a=[1, 2], figsize=(800, 600))(lambda ax, a: None), "inches"),
        (lambda: echo(ts.Slider(0, 5))[0].set(x=6), "between 0 and 5"),
        (lambda: echo(ts.Slider(0, 5))[0].set(x=1.5), "whole number"),
        (lambda: echo(ts.Slider(0, 5))[0].set(y=1), "must be one of 'x'"),
        (lambda: echo(["a", "b"])[0].set(x="c"), "one of a, b"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(ts.ModelError, match=message):
        make()


@pytest.fixture
def moody():
    @ts.explore(mood=["fine", "model", "data", "bug", "warn", "tex"], figsize=SMALL)
    def moody(ax, mood):
        ax.plot([0, len(mood)])
        if error := {"model": ts.ModelError, "data": ts.DataError, "bug": KeyError}.get(mood):
            raise error("No <b>sense</b>.")
        if mood == "warn":
            errors.warn("Careful.")
        if mood == "tex":
            ax.set_title(r"$\nonsense$")
        return "<script> $x_1$", 2 / 3

    return moody


def test_a_caption_stays_text(moody):
    assert moody.caption == "<script> $x_1$\n0.6667"
    assert "&lt;script&gt; $x_1$" in moody._words.value
    assert "mathjax_ignore" in moody._words.value


@pytest.mark.parametrize("mood", ["model", "data"])
def test_a_senseless_setting_gives_a_sentence(moody, mood):
    moody.set(mood=mood)
    assert moody.caption == "No <b>sense</b>."
    assert "Traceback" not in moody._words.value
    assert "<b>" not in moody._words.value


@pytest.mark.parametrize(("mood", "error"), [("bug", KeyError), ("tex", ValueError)])
def test_other_errors_are_shown_and_set_raises_them(moody, mood, error):
    first = moody.png, moody.caption
    moody.sliders["mood"].value = mood
    assert moody.caption.startswith(error.__name__)
    assert "Traceback" in moody._words.value
    with pytest.raises(error):
        moody.set(mood=mood)
    moody.reset()
    assert (moody.png, moody.caption) == first
    assert pyplot.get_fignums() == []


def test_a_warning_joins_the_caption_every_time(moody):
    for _ in range(2):
        moody.set(mood="warn")
        assert moody.caption.endswith("0.6667\nCareful.")


def test_unseeded_noise_is_fixed_in_frames_only():
    def noise(ax=None, k=None):
        return [checks.generator(None).normal() for _ in range(2)]

    explorer = ts.explore(k=[1, 2], figsize=SMALL)(noise)
    first = explorer.caption
    explorer.set(k=2)
    assert explorer.caption == first
    assert len(set(first.split())) == 2
    assert noise() != noise()


def test_rcparams_are_untouched():
    before = pickle.dumps(dict.copy(matplotlib.rcParams))
    echo([1, 2])[0].set(x=2)
    assert pickle.dumps(dict.copy(matplotlib.rcParams)) == before


def census():
    gc.collect()  # what a finalizer lets go of is left for a second pass
    gc.collect()
    widgets = getattr(ipywidgets.widgets.widget, "_instances", None)  # not in ipywidgets 7
    return len(ipywidgets.Widget.widgets if widgets is None else widgets), sum(
        isinstance(thing, Figure) for thing in gc.get_objects()
    )


def test_200_moves_leave_nothing_behind():
    @ts.explore(k=ts.Slider(0.0, 1.0, 1.0), figsize=SMALL)
    def peak(ax, k):
        ax.stem([0, k, 1])

    def drag(moves):
        for k in np.linspace(0, 1, moves):
            peak.sliders["k"].value = k
        return census(), len(gc.get_objects())

    before, objects_before = drag(10)
    after, objects_after = drag(200)
    assert after == before
    assert objects_after - objects_before < 150
    tracemalloc.start()
    try:
        used = [drag(15) and tracemalloc.get_traced_memory()[0] for _ in range(2)]
    finally:
        tracemalloc.stop()
    assert used[1] - used[0] < 5 * len(peak.png)


def test_a_dropped_or_failed_explorer_releases_its_widgets():
    before = census()
    explorer, _ = echo([1, 2])
    assert census() != before
    del explorer
    with pytest.raises(ZeroDivisionError):
        ts.explore(k=[0, 1])(lambda ax, k: 1 / k)
    assert census() == before


def test_importing_tslab_loads_no_drawing_library():
    code = "import sys, tslab; print({'matplotlib', 'ipywidgets', 'IPython'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

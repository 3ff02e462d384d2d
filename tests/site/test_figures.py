"""Which frames are drawn ahead, and what is said of a chart. These need no built site."""

import math

import pytest
from hypothesis import given, strategies as st
from matplotlib.figure import Figure

import tslab as ts
from docs.site import alt_text, grid


def choose(text="", **sliders):
    explorer = ts.Explorer(lambda ax, **values: None, sliders)
    return grid.choose([grid.control(*item) for item in explorer.sliders.items()], text)


def test_two_sliders_stop_at_ends_start_zero_and_what_the_text_names():
    text = r"Raise $\phi_1$ to 1.63, and go to $n = 1{,}500$. <!-- check x.set(phi1=-0.37) -->"
    (phi, n), settings = choose(
        text, phi1=ts.Slider(-2.0, 2.0, 0.91), n=ts.Slider(30, 10_000, 50, log=True)
    )
    assert {-2, -0.37, 0, 0.91, 1.63, 2} <= set(phi.values)
    assert {30, 50, 1500, 10_000} <= set(n.values)
    assert all(type(value) is int for value in n.values)
    assert (phi.texts[phi.start], phi.texts[0], n.texts[-1]) == ("0.91", "−2", "10000")
    assert len(set(settings)) == 13 * 13


def test_a_menu_keeps_its_entries_and_a_short_slider_leaves_room_for_a_long_one():
    (menu, d, phi), _ = choose(menu=list("ABCDEFG"), d=ts.Slider(0, 2), phi=ts.Slider(-1.0, 1.0))
    assert (menu.is_menu, menu.texts, d.values) == (True, list("ABCDEFG"), [0, 1, 2])
    assert len(phi.values) == 300 // 21


def test_stops_keep_to_a_sliders_step():
    (window,), _ = choose("Try a window of 20.", window=ts.Slider(3, 201, 7, step=2))
    assert len(window.values) == 41
    assert all(value % 2 for value in window.values)


def test_a_logarithmic_slider_stops_at_about_equal_factors():
    (n,), _ = choose(n=ts.Slider(48, 3000, 48, log=True))
    assert max(b / a for a, b in zip(n.values, n.values[1:], strict=False)) <= 1.25


def test_many_sliders_move_one_at_a_time():
    controls, settings = choose(**{name: ts.Slider(-1.0, 1.0) for name in "abcdef"})
    assert len(settings) == 1 + 6 * 20
    assert all(sum(c.start != i for c, i in zip(controls, s, strict=True)) <= 1 for s in settings)


@given(st.lists(st.tuples(st.integers(2, 400), st.floats(0, 1)), min_size=1, max_size=3))
def test_no_slider_is_left_with_a_wide_gap(sizes):
    controls = [
        grid.Control("x", "x", False, [*range(n)], [*map(str, range(n))], round(at * (n - 1)))
        for n, at in sizes
    ]
    thinned, settings = grid.choose(controls, "")
    assert len(settings) == math.prod(len(each.values) for each in thinned) <= 300
    for whole, part in zip(controls, thinned, strict=True):
        assert part.values[part.start] == whole.start
        assert (part.values[0], part.values[-1]) == (0, whole.values[-1])
        gaps = [b - a for a, b in zip(part.values, part.values[1:], strict=False)]
        assert 0 < min(gaps) <= max(gaps) <= max(1, 0.45 * len(whole.values))


@pytest.mark.parametrize("panels", [1, 2])
def test_alt_text_has_the_title_the_axes_and_the_legend(panels):
    figure = Figure()
    for ax in figure.subplots(1, panels, squeeze=False).flat:
        ax.plot([0, 10], [0, 1], label=r"$\phi_1$")
        ax.set(title="Decay", xlabel="lag", ylabel="ACF", xticks=[0, 10], yticks=[0, 1])
        ax.legend()
    one = "Decay: ACF (0 to 1) against lag (0 to 10), showing phi 1."
    expected = f"Chart. {one}" if panels == 1 else f"Chart in 2 panels. (1) {one} (2) {one}"
    assert alt_text.describe(figure) == expected

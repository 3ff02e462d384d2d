"""What a cell shows, in a real kernel: `setup_notebook` changes settings for good."""

import base64

import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
from nbval.kernel import CURRENT_ENV_KERNEL_NAME

from tests.course.refresh import WIDGET_VIEW, ThisPython
from tslab.interactive.render import png

SLIDER = "@ts.explore(k=[1, 2], figsize=(2, 2))\ndef f(ax, k):\n    ax.plot([0, k, 1])\nf"
TWIN = "twin = ts.explore(k=[1, 2])(lambda ax, k: ax.plot([0, top, k]))"
CLOSING = "ts.explore(k=[1, 2])(lambda ax, k: plt.close('all'));"
CENSUS = """import gc, ipywidgets, matplotlib.figure
gc.collect()
figures = sum(isinstance(thing, matplotlib.figure.Figure) for thing in gc.get_objects())
kinds = [thing for thing in gc.get_objects() if issubclass(type(thing), ipywidgets.Widget)]
sum(widget.comm is not None for widget in kinds), figures, (kinds := None)"""
SHOWN = {
    "2 / 3, np.float64(-0.0), np.int64(3), np.True_": "(0.6667, 0, 3, True)",
    "{'a': [1234.5678, 1e-5 / 3]}": "{'a': [1235, 3.333e-06]}",
    "np.array([1 / 3, -1e-17, np.nan, 1e-9])": "array([0.3333, 0, nan, 1e-09])",
    "np.array([[1 / 3, 2], [-0.0, 10]])": "array([[0.3333,      2],\n       [     0,     10]])",
    "np.array([1 + 1e-17j, -1j / 3])": "array([1+0j, 0-0.3333j])",
    "pd.Series([1 / 3, -0.0])": "0   0.3333\n1        0\ndtype: float64",
    "12345.0, 123456789.4, np.array([12345.6])": "(12345, 123456789, array([12346]))",
    "pd.Series(0.5, 1949 + np.arange(2) / 365)": "1949        0.5\n1949.0027   0.5\ndtype: float64",
    "repr(2 / 3)": "'0.6666666666666666'",
}
CELLS = {
    "start": "import numpy as np, pandas as pd, tslab as ts",
    "first slider": "ts.explore(k=[1, 2])(lambda ax, k: pd.Series([0, k]).plot());",
    "first plot": "ts.drawing.grid(None, 1, 2)",
    "setup": "ts.setup_notebook()",
    "plot": "ts.drawing.axes()",
    "warning": "ts.core.errors.warn('Careful.')",
    **{code: code for code in SHOWN},
    "slider": SLIDER,
    "before": "old = f\n" + CENSUS,
    "again": SLIDER,
    "after": CENSUS,
    "other cell": SLIDER + "\n# another",
    "both": CENSUS,
    "closed": "old.set(k=2)",
    "later": "f",
    "moved": "f.set(k=2)",
    "data": "top = 1",
    "twin": TWIN,
    "other data": "first, top = twin, 2",
    "other twin": TWIN,
    "first twin": "first.set(k=2)",
    "figure and slider": "import matplotlib.pyplot as plt\nplt.plot([1])\n" + CLOSING,
    "dark style": "plt.style.use('dark_background')\nplt.gca().get_xticklabels()[0].get_color()",
}


@pytest.fixture(scope="module")
def outputs():
    notebook = new_notebook(cells=[new_code_cell(code) for code in CELLS.values()])
    options = {"kernel_name": CURRENT_ENV_KERNEL_NAME, "kernel_manager_class": ThisPython}
    NotebookClient(notebook, allow_errors=True, timeout=120, **options).execute()
    return {name: cell.outputs for name, cell in zip(CELLS, notebook.cells, strict=True)}


def text(outputs):
    (output,) = outputs
    return output.data["text/plain"]


@pytest.mark.parametrize("code", SHOWN)
def test_numbers_show_briefly(outputs, code):
    assert text(outputs[code]) == SHOWN[code]


@pytest.mark.parametrize("name", ["first plot", "plot"])
def test_a_plot_shows_its_figure_alone(outputs, name):
    assert text(outputs[name]).startswith("<Figure")


def test_a_warning_has_no_path(outputs):
    assert outputs["warning"][0].text == "TslabWarning: Careful.\n"


@pytest.mark.parametrize("name", ["slider", "later"])
def test_one_output_carries_widget_picture_and_text(outputs, name):
    live, _ = outputs[name]
    assert live.data["text/plain"] == "Explorer f\n  k = 1 (of 1, 2)"
    assert set(live.data) == {WIDGET_VIEW, "image/png", "text/plain"}


def test_another_output_follows_the_sliders(outputs):
    assert "A saved picture, at k = 2." in outputs["later"][1].data["text/html"]
    assert "A saved picture, at k = 1." in outputs["slider"][1].data["text/html"]


@pytest.mark.parametrize("name", ["slider", "plot"])
def test_pictures_have_two_pixels_for_each_of_the_page(outputs, name):
    output = outputs[name][0]
    width, _ = png.size(base64.b64decode(output.data["image/png"]))
    assert width // 2 == output.metadata["image/png"]["width"]


def test_a_cell_with_the_same_code_leaves_another_figure_open(outputs):
    assert outputs["first twin"] == []


def test_a_slider_cannot_close_the_figure_of_its_cell(outputs):
    assert outputs["figure and slider"][-1].data["text/plain"].endswith("with 1 Axes>")


def test_the_users_own_style_reaches_the_tick_labels(outputs):
    assert outputs["dark style"][0].data["text/plain"] == "'white'"


def test_running_a_cell_again_releases_its_explorer_and_no_other(outputs):
    assert text(outputs["after"]) == text(outputs["before"]) != text(outputs["both"])
    assert "is closed" in outputs["closed"][0].evalue

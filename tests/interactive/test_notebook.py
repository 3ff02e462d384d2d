"""What a cell shows, in a real kernel: `setup_notebook` changes settings for good."""

import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
from nbval.kernel import CURRENT_ENV_KERNEL_NAME

from tests.course.refresh import WIDGET_VIEW, ThisPython

SLIDER = "@ts.explore(k=[1, 2], figsize=(2, 2))\ndef f(ax, k):\n    ax.plot([0, k, 1])\nf"
CENSUS = """import gc, ipywidgets, matplotlib.figure
gc.collect()
figures = sum(isinstance(thing, matplotlib.figure.Figure) for thing in gc.get_objects())
len(ipywidgets.widgets.widget._instances), figures"""
SHOWN = {
    "2 / 3, np.float64(-0.0), np.int64(3), np.True_": "(0.6667, 0, 3, True)",
    "{'a': [1234.5678, 1e-5 / 3]}": "{'a': [1235, 3.333e-06]}",
    "np.array([1 / 3, -1e-17, np.nan, 1e-9])": "array([0.3333, 0, nan, 1e-09])",
    "np.array([[1 / 3, 2], [-0.0, 10]])": "array([[0.3333,      2],\n       [     0,     10]])",
    "np.array([1 + 1e-17j, -1j / 3])": "array([1+0j, 0-0.3333j])",
    "pd.Series([1 / 3, -0.0])": "0   0.3333\n1        0\ndtype: float64",
    "repr(2 / 3)": "'0.6666666666666666'",
}
CELLS = {
    "start": "import numpy as np, pandas as pd, tslab as ts",
    "first plot": "ts.core.drawing.grid(None, 1, 2)",
    "setup": "ts.setup_notebook()",
    "plot": "ts.core.drawing.axes()",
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
    assert text(outputs[name]) == "Explorer f\n  k = 1 (of 1, 2)"
    assert set(outputs[name][0].data) == {WIDGET_VIEW, "image/png", "text/plain"}


def test_running_a_cell_again_releases_its_explorer_and_no_other(outputs):
    assert text(outputs["after"]) == text(outputs["before"]) != text(outputs["both"])
    assert "is closed" in outputs["closed"][0].evalue

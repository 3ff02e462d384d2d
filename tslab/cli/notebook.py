"""An analysis as a notebook that repeats it.

Whatever came from the user, such as a path or a column's name, enters only as a Python literal.
"""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from tslab.cli.analysis import Analysis
from tslab.core.errors import TslabError

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}

_OPENING = """\
# From a file to a checked forecast

This notebook reads your series, chooses a model, tries to break it, and forecasts. Every step is \
a line or two that you can change. *Run All* repeats the analysis on the file as it is now."""
_READ = """\
## What is in the file?

Read the notes, and look at the picture. A slip in the data, such as a value ten times too large, \
does more harm than a wrong order."""
_CHOOSE = """\
## Which model?

An ARIMA model says that the series, once transformed and differenced, is an ARMA process: \
$\\phi(B)\\,\\Phi(B^s)\\,(Y_t - \\mu) = \\theta(B)\\,\\Theta(B^s)\\,Z_t$. The lines under the \
table give the reason for each choice."""
_RIVALS = """\
These were its closest rivals. A difference in AICc of less than 2 is no reason to prefer one."""
_DIAGNOSE = """\
## Has it missed anything?

A good model leaves white noise. Look for autocorrelations outside the band, for a spread that \
changes, and for single large residuals, which often have a date that you will recognise."""
_BACKTEST = """\
## Would it have worked in the past?

We cut the series at several dates, choose a model afresh from what came before, and score its \
forecasts. It should beat the naive forecasts, which repeat old values, and about 95% of the \
outcomes should fall in its intervals."""
_FORECAST = """\
## The forecast

The bands hold 80% and 95% of the futures that the model allows. They take the model as right, so \
real surprises are somewhat more frequent."""
_EXPLORE = """\
## How much does the model matter?"""
_TRY = """\
**Try this**

- Move $p$ and $q$. If the fan hardly changes, the choice between those orders hardly matters.
- Move $d$. It decides how the trend goes on and how fast the fan widens, so it matters more. The \
AICc compares only models with the same $d$."""


def build(analysis: Analysis, target: Path) -> tuple[bytes, list[str]]:
    """The notebook with its outputs, and a remark if Jupyter was not there to make them."""
    cells = [_cell(i, *cell) for i, cell in enumerate(_cells(analysis, target))]
    book = {"cells": cells, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}
    remarks = []
    try:
        book["cells"] = _executed(book, target.parent)
    except ImportError:
        remarks.append("Jupyter is not installed, so the notebook has no outputs until you run it.")
    return json.dumps(book, indent=1).encode() + b"\n", remarks


def _cell(i: int, kind: str, source: str) -> dict[str, Any]:
    unrun: dict[str, Any] = {"execution_count": None, "outputs": []} if kind == "code" else {}
    return {"cell_type": kind, "id": f"cell-{i}", "metadata": {}, "source": source, **unrun}


def _cells(analysis: Analysis, target: Path) -> Iterator[tuple[str, str]]:
    period, steps = analysis.period, analysis.steps
    yield "markdown", _OPENING
    yield "code", "import tslab as ts\n\nts.setup_notebook()"
    yield "markdown", _READ
    yield "code", _reading(analysis, target)
    yield "code", "ts.plot.series(x)"
    yield "markdown", _CHOOSE
    choose = f'def choose(series):\n    return ts.auto_arima(series, {period}, boxcox="auto")'
    yield "code", f"{choose}\n\n\nfit = choose(x)\nfit"
    yield "markdown", _RIVALS
    yield "code", 'fit.candidates[["aicc", "set_aside"]].head()'
    if not isinstance(analysis.diagnostics, str):
        yield "markdown", _DIAGNOSE
        yield "code", "checks = fit.diagnose()\nchecks.plot()\nchecks"
    if not isinstance(analysis.backtest, str):
        plan = _keywords({**analysis.plan, "period": period, "progress": False})
        yield "markdown", _BACKTEST
        yield "code", f"past = ts.backtest(x, choose{plan})\npast.plot()\npast"
    history = max(8 * steps, 60)
    yield "markdown", _FORECAST
    yield "code", f"ahead = fit.forecast({steps})\nahead.plot(history={history})\nahead"
    yield "markdown", _EXPLORE
    yield "code", _sliders(analysis, history)
    yield "markdown", _TRY


def _keywords(options: dict[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in options.items())


def _reading(analysis: Analysis, target: Path) -> str:
    path = analysis.path.resolve()
    with suppress(ValueError):  # Windows has no relative path to another drive
        path = Path(os.path.relpath(path, target.parent.resolve()))
    lines = [
        f"x = ts.read_series({path.as_posix()!r}{_keywords(analysis.options)})",
        'print(f"{len(x)} values", *x.attrs["notes"], sep="\\n")',
    ]
    if analysis.trimmed:
        lines.append("x = x.loc[x.first_valid_index() : x.last_valid_index()]")
    if analysis.options.get("regular") is False:
        lines.append("x = x.reset_index(drop=True)  # take the rows as evenly spaced")
    return "\n".join(lines)


def _sliders(analysis: Analysis, history: int) -> str:
    return f"""\
p, d, q = fit.order
has_mean = "mean" in fit.params or "drift" in fit.params


@ts.explore(
    p=ts.Slider(0, max(p, 3), p),
    d=ts.Slider(0, 2, d),
    q=ts.Slider(0, max(q, 3), q),
)
def orders(ax, p, d, q):
    mean = has_mean if d == fit.order[1] else None  # None leaves it to fit_arima
    other = ts.fit_arima(x, (p, d, q), fit.seasonal, mean=mean, boxcox=fit.boxcox)
    other.forecast({analysis.steps}).plot(ax=ax, history={history})
    return f"AICc {{other.aicc:.1f}}\""""


def _html(output: dict[str, Any]) -> str:
    return str(output.get("data", {}).get("text/html", ""))


def _executed(book: dict[str, Any], folder: Path) -> list[Any]:
    """The cells after a run on this Python, whatever the kernel "python3" means elsewhere."""
    import ipykernel  # noqa: F401
    import nbformat
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError

    class ThisPython(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))

    notebook = nbformat.from_dict(book)
    client = NotebookClient(
        notebook,
        kernel_manager_class=ThisPython,
        record_timing=False,
        coalesce_streams=True,
        store_widget_state=False,
        shutdown_kernel="immediate",
        extra_arguments=["--log-level=ERROR"],
    )
    try:
        with tempfile.TemporaryDirectory() as profile:
            client.execute(cwd=str(folder), env={**os.environ, "IPYTHONDIR": profile})
    except (CellExecutionError, RuntimeError) as error:
        reason = getattr(error, "evalue", error)
        raise TslabError(f"The notebook failed to run, so nothing was written: {reason}") from None
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            # Without its kernel a widget shows as an error, and hides the picture beside it.
            output.get("data", {}).pop(_WIDGET_VIEW, None)
        if cell.cell_type == "code":  # so its stand-in for the next day is not needed either
            cell.outputs = [each for each in cell.outputs if "tslab-still" not in _html(each)]
    return list(notebook.cells)

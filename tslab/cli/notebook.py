"""An analysis as a notebook that repeats it.

Whatever came from the user, such as a path or a column's name, enters only as a Python literal.
"""

import json
import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from tslab.cli.analysis import report
from tslab.cli.analysis.several import Several
from tslab.cli.analysis.single import COMBINED, FAMILIES, Analysis
from tslab.cli.analysis.source import Source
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
_MEND = """\
## Outliers and shifts

These events stood out: `ts.find_outliers` and `ts.find_breaks` look for more. Each is taken out, \
and the values before a shift are moved to the new level. If such an event may come again, delete \
its line, so that the intervals allow for it."""
_COMBINE = """\
## Which methods?

Several methods suit most series, and together they usually do better than one picked from them. \
The lines under the table give the reason for each choice."""
_ALL = """\
## The forecasts

Each series has its own seasons, and its own events to take out: a time, a kind and a size, on the \
scale of logarithms where `logs` is true."""
_EFFECTS = """\
def mend(x, events, logs):
    y = np.log(x) if logs else x
    for time, kind, size in events:
        y = y - size * (ts.intervention(x, time, kind) - (kind == "level_shift"))
    return (np.exp(y) if logs else y).rename(x.name)"""
_RIVALS = """\
These were its closest rivals. A difference in AICc of less than 2 is no reason to prefer one."""
_DIAGNOSE = """\
## Has it missed anything?

A good model leaves white noise. Look for autocorrelations outside the band, for a spread that \
changes, and for single large residuals, which often have a date that you will recognise."""
_BACKTEST = """\
## Would it have worked in the past?

We cut the series at several dates, fit to what came before, and score the \
forecasts. They should beat the naive forecasts, which repeat old values, and about 95% of the \
outcomes should fall in their intervals."""
_FORECAST = """\
## The forecast

The bands hold 80% and 95% of the futures that the model allows. They take the model as right, so \
real surprises are somewhat more frequent."""
_EXPLORE = """\
## How much do the orders of an ARIMA model matter?"""
_TRY = """\
**Try this**

- Move $p$ and $q$. If the fan hardly changes, the choice between those orders hardly matters.
- Move $d$. It decides how the trend goes on and how fast the fan widens, so it matters more. The \
AICc compares only models with the same $d$."""


def build(analysis: Analysis | Several, target: Path) -> tuple[bytes, list[str]]:
    """The notebook with its outputs, and a remark if Jupyter was not there to make them."""
    if isinstance(analysis, Several):
        sources = _cells_for_all(analysis, target)
    else:
        sources = _cells(analysis, target)
    cells = [_cell(i, *cell) for i, cell in enumerate(sources)]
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
    mends, steps = bool(analysis.findings.mended), len(analysis.forecast.times)
    yield from _opening(report.digits(analysis), numpy=mends, members=bool(analysis.members))
    yield "code", "\n".join([_reading(analysis.source, target, "x"), *_preparing(analysis.source)])
    yield "code", "ts.plot.series(x)"
    if mends:
        events = "".join(f"    {event[:3]!r},\n" for event in analysis.findings.mended)
        call = f"x = mend(x, events, logs={analysis.findings.power == 0})"
        yield "markdown", _MEND
        yield "code", f"{_EFFECTS}\n\n\nevents = [\n{events}]\n{call}\nts.plot.series(x)"
    yield "markdown", _CHOOSE if analysis.request.arima else _COMBINE
    choose = f"def choose(series):\n    return {_choice(analysis, repr(_period(analysis)))}"
    yield "code", f"{choose}\n\n\nfit = choose(x)\nfit"
    if analysis.request.arima:
        yield "markdown", _RIVALS
        yield "code", 'fit.candidates[["aicc", "set_aside"]].head()'
    if not isinstance(analysis.diagnostics, str):
        yield "markdown", _DIAGNOSE
        yield "code", "checks = fit.diagnose()\nchecks.plot()\nchecks"
    if not isinstance(analysis.backtest, str):
        yield "markdown", _BACKTEST
        yield "code", _backtest(analysis)
    history = max(8 * steps, 60)
    yield "markdown", _FORECAST
    lines = f"ahead = fit.forecast({steps})", f"ahead.plot(history={history})", *_table(analysis)
    yield "code", "\n".join(lines)
    yield "markdown", _EXPLORE
    yield "code", _sliders(analysis, history)
    yield "markdown", _TRY


def _cells_for_all(several: Several, target: Path) -> Iterator[tuple[str, str]]:
    analyses = several.analyses
    first = next(iter(analyses.values()))
    yield from _opening(max(map(report.digits, analyses.values())), numpy=True)
    yield "code", _reading(first.source, target, "table")
    yield "markdown", _ALL
    rows = "".join(f"    {name!r}: {_settings(each)!r},\n" for name, each in analyses.items())
    yield "code", f"settings = {{\n{rows}}}"
    uneven = first.source.options.get("regular") is False
    steps = max(len(each.forecast.times) for each in analyses.values())
    yield (
        "code",
        f"""\
{_EFFECTS}


def prepare(name, x):
    own = settings[name]
    x = x.loc[x.first_valid_index() : x.last_valid_index()]{".reset_index(drop=True)" * uneven}
    if "days_off" in own:
        x = x[~x.index.day_of_week.isin(own["days_off"])]
    return mend(x, own.get("events", []), own.get("logs")).rename(name)


def choose(series):
    return {_choice(first, 'settings[series.name]["period"]')}


columns = dict(table.items()) if table.ndim > 1 else {{next(iter(settings)): table}}
series = {{name: prepare(name, columns[name]) for name in settings}}
ahead = ts.forecast_many(series, {steps}, method=choose, progress=False)
for name, own in settings.items():
    rows = ahead["series"] == name
    if "floor" in own:
        figures = ["mean", "lower", "upper"]
        ahead.loc[rows, figures] = ahead.loc[rows, figures].clip(lower=own["floor"])
    if "holidays" in own:
        ahead = ahead[~(rows & ahead["time"].dt.strftime("%m-%d").isin(own["holidays"]))]
ahead""",
    )


def _settings(analysis: Analysis) -> dict[str, Any]:
    events = [event[:3] for event in analysis.findings.mended]
    own = {
        "period": _period(analysis),
        "events": events,
        "logs": bool(events) and analysis.findings.power == 0,
        "days_off": analysis.source.days_off,
        "holidays": analysis.closed,
    }
    floor = {} if analysis.floor is None else {"floor": analysis.floor}
    return {name: value for name, value in own.items() if value} | floor


def _opening(digits: int, *, numpy: bool, members: bool = False) -> Iterator[tuple[str, str]]:
    imports = "import re\n\n" * members + "import numpy as np\n\n" * numpy + "import tslab as ts"
    yield "markdown", _OPENING
    yield "code", f"{imports}\n\nts.setup_notebook({f'digits={digits}' * (digits > 4)})"
    yield "markdown", _READ


def _period(analysis: Analysis) -> int | tuple[int, ...]:
    return analysis.periods if len(analysis.periods) > 1 else analysis.periods[0]


def _choice(analysis: Analysis, period: str) -> str:
    if analysis.request.arima:
        return f'ts.auto_arima(series, {period}, boxcox="auto")'
    return f"ts.auto_forecast(series, {period})"


def _backtest(analysis: Analysis) -> str:
    parts, method = [], "choose"
    if (rows := analysis.chosen_on) is not None:
        method = "refit"
        parts.append(f"""\
early = choose(x.iloc[{rows.start}:{rows.stop}])  # one search, before the first origin


def refit(past):
    return early.update(past.iloc[{rows.stop}:], refit=True) if len(past) > {rows.stop} else early
""")
    if titles := {name: FAMILIES[name] for name in analysis.members}:
        parts.append(f"""\
fits = {{}}


def combined(past):
    if len(past) not in fits:
        fits[len(past)] = {method}(past)
    return fits[len(past)]


def member(pattern):
    def method(past):
        members = combined(past).members
        return next(m for m in members if re.search(pattern, repr(m).splitlines()[0]))

    return method


titles = {titles!r}
methods = {{{COMBINED!r}: combined}} | {{name: member(each) for name, each in titles.items()}}""")
        method = "methods"
    plan = _keywords({**analysis.plan, "progress": False})
    return "\n".join([*parts, f"past = ts.backtest(x, {method}{plan})\npast.plot()\npast"])


def _table(analysis: Analysis) -> Iterator[str]:
    if not analysis.closed and analysis.floor is None and report.digits(analysis) == 4:
        yield "ahead"
        return
    yield "table = ahead.to_frame()"
    if analysis.closed:
        yield f'table = table[~table.index.strftime("%m-%d").isin({analysis.closed!r})]  # holidays'
    if analysis.floor is not None:
        yield f"table = table.clip(lower={analysis.floor!r})  # the series is never negative"
    yield "table"


def _keywords(options: dict[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in options.items())


def _reading(source: Source, target: Path, name: str) -> str:
    path = source.path.resolve()
    with suppress(ValueError):  # Windows has no relative path to another drive
        path = Path(os.path.relpath(path, target.parent.resolve()))
    return (
        f"{name} = ts.read_series({path.as_posix()!r}{_keywords(source.options)})\n"
        f'print(f"{{len({name})}} times", *{name}.attrs["notes"], sep="\\n")'
    )


def _preparing(source: Source) -> Iterator[str]:
    if source.trimmed:
        yield "x = x.loc[x.first_valid_index() : x.last_valid_index()]"
    if source.options.get("regular") is False:
        yield "x = x.reset_index(drop=True)  # take the rows as evenly spaced"
    if source.days_off:
        yield f"x = x[~x.index.day_of_week.isin({source.days_off!r})]  # these never have a value"


def _sliders(analysis: Analysis, history: int) -> str:
    start, fitted, periods = "arima = fit\n", "x", analysis.periods
    if not analysis.request.arima:
        start = ""
        period = periods[0] if len(periods) == 1 and periods[0] <= 12 else 1
        if period == 1 < periods[0] and 2 * periods[-1] <= analysis.source.series.count():
            start = f"adjusted = ts.mstl(x, {periods}).adjusted  # without the seasons\n"
            fitted = "adjusted"
        start += f'arima = ts.auto_arima({fitted}, {period}, boxcox="auto", max_p=3, max_q=3)\n'
    return f"""\
{start}p, d, q = arima.order
has_mean = "mean" in arima.params or "drift" in arima.params


@ts.explore(
    p=ts.Slider(0, max(p, 3), p),
    d=ts.Slider(0, 2, d),
    q=ts.Slider(0, max(q, 3), q),
)
def orders(ax, p, d, q):
    mean = has_mean if d == arima.order[1] else None  # None leaves it to fit_arima
    other = ts.fit_arima({fitted}, (p, d, q), arima.seasonal, mean=mean, boxcox=arima.boxcox)
    other.forecast({len(analysis.table)}).plot(ax=ax, history={history})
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
        with tempfile.TemporaryDirectory() as profile, warnings.catch_warnings():
            # On Windows pyzmq says that it starts a thread, which is nothing to the user.
            warnings.filterwarnings("ignore", "Proactor event loop", RuntimeWarning)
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

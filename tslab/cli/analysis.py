"""The analysis of one file, and its report in words."""

import textwrap
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from tslab.base import display
from tslab.base.diagnostics.residuals import Diagnostics
from tslab.base.forecasting.forecast import Forecast
from tslab.core import checks, dates, errors
from tslab.core.errors import DataError
from tslab.core.reading import read
from tslab.io.reader import read_series
from tslab.io.report import counted, listed, quoted
from tslab.workflow.backtest import backtest
from tslab.workflow.scores import Backtest
from tslab.workflow.selection.auto_arima import AutoArimaFit, auto_arima, season_of

_ORIGINS = 12
_MOST_POINTS = 20_000  # that the backtest may fit in all, since each origin is a new search


@dataclass(frozen=True, eq=False)
class Analysis:
    """What was done, in enough detail to print it and to write a notebook that repeats it.

    A check that the series is too short for holds the reason in place of a result.
    """

    path: Path
    options: dict[str, Any]  # of read_series
    trimmed: bool
    series: pd.Series
    notes: tuple[str, ...]
    period: int
    steps: int
    fit: AutoArimaFit
    diagnostics: Diagnostics | str
    plan: dict[str, Any]  # of backtest
    backtest: Backtest | str
    forecast: Forecast


def perform(path: Path, options: dict[str, Any], period: int | None, steps: int | None) -> Analysis:
    """Read, choose, check and forecast."""
    with errors.collected_warnings():  # each is also a note
        found = read_series(path, **options)
    if found.ndim > 1:
        raise DataError(
            f"The file has several series: {listed(map(quoted, found.columns), 20)}. Choose one, "
            f"as in column={quoted(found.columns[0])}."
        )
    x, notes = found.loc[found.first_valid_index() : found.last_valid_index()], found.attrs["notes"]
    if trimmed := len(x) < len(found):
        notes += (f"Left out {counted(len(found) - len(x), 'missing value')} at the ends.",)
    if options.get("regular") is False:
        x, notes = x.reset_index(drop=True), (*notes, "The rows were taken as evenly spaced.")
    period = season_of(read(x, gaps="keep"), period) or 1
    steps = checks.count(
        (period if period > 1 else 10) if steps is None else steps, "steps", least=1
    )
    choose = partial(auto_arima, period=period, boxcox="auto")
    fit, plan = choose(x), _plan(len(x), steps)
    forecast = fit.forecast(steps)
    diagnostics = _or_reason(fit.diagnose)
    with errors.collected_warnings():  # the backtest's display counts its failures
        past = _or_reason(partial(backtest, x, choose, period=period, **plan))
    return Analysis(
        path, options, trimmed, x, notes, period, steps, fit, diagnostics, plan, past, forecast
    )


def _plan(n: int, steps: int) -> dict[str, Any]:
    """Origins in the second half of the series, and far enough apart to meet different years."""
    steps = max(min(steps, n // 4), 1)
    room = max(n // 2 - steps, 0)
    origins = min(room + 1, _ORIGINS, max(_MOST_POINTS // n, 3))
    stride = max(min(room // max(origins - 1, 1), steps + 1), 1)
    return {"steps": steps, "origins": origins, "stride": stride}


def _or_reason(check: Any) -> Any:
    try:
        return check()
    except errors.TslabError as error:
        return f"Not possible. {error}"


def sections(analysis: Analysis) -> dict[str, list[str]]:
    """The report: for each heading, its paragraphs and tables."""
    return {
        "What was read": [_overview(analysis), *analysis.notes],
        "The model": _shown(analysis.fit),
        "Diagnostics": [*_shown(analysis.diagnostics), *_advice(analysis.diagnostics)],
        "Backtest": _shown(analysis.backtest),
        "Forecast": _shown(analysis.forecast),
    }


def _overview(analysis: Analysis) -> str:
    x, period = analysis.series, analysis.period
    name = "" if x.name is None else f" of {quoted(x.name)}"
    first, last = map(dates.describe, x.index[[0, -1]])
    gaps = f", {x.isna().sum():,} of them missing" * bool(x.hasnans)
    season = f"The season has {period} steps." if period > 1 else "No season: period=N sets one."
    return (
        f"{counted(len(x), 'value')}{name} from {first} to {last}{gaps}, between "
        f"{display.number(x.min())} and {display.number(x.max())}. {season}"
    )


def _shown(result: display.Shown | str) -> list[str]:
    if isinstance(result, str):
        return [result]
    summary = result.to_summary()
    table = display.Summary(summary.title, summary.header, summary.rows, (), summary.equation)
    return [table.text() + "\n" * bool(summary.lines), *summary.lines]


def _advice(diagnostics: Diagnostics | str) -> list[str]:
    if isinstance(diagnostics, str):
        return []
    meanings = {
        "The model has missed some pattern, so a better forecast may exist.": diagnostics.ljung_box,
        "The intervals assume normal errors, so take them as rough.": diagnostics.jarque_bera,
    }
    return [sentence for sentence, test in meanings.items() if test.rejects()]


def wrapped(paragraph: str) -> str:
    """A sentence folded for a terminal. A table, which has line ends already, is left alone."""
    return paragraph if "\n" in paragraph else textwrap.fill(paragraph, 96, subsequent_indent="  ")

"""The analysis of every series in a file, and its report."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from tslab.base import display
from tslab.cli.analysis import report
from tslab.cli.analysis.single import Analysis, Request, perform
from tslab.cli.analysis.source import read_all
from tslab.core import dates, errors
from tslab.io.report import counted, quoted
from tslab.workflow.forecasting.many import forecast_many

SUMMARY = "All the series"
_ORIGINS = 4


@dataclass(frozen=True, eq=False)
class Several:
    """An analysis for each series that allows one, and the reason for each that does not."""

    analyses: dict[Hashable, Analysis]
    failures: dict[Hashable, str]
    notes: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """The forecasts, by series and time."""
        tables = [each.table for each in self.analyses.values()]
        return pd.concat(tables, keys=list(map(str, self.analyses)), names=["series", "time"])


def perform_all(
    path: Path, options: dict[str, Any], request: Request, progress: Callable[[str], None]
) -> Several:
    """Each series gets the forecast that it would get alone, after a shorter backtest."""
    sources, notes = read_all(path, options)
    request, analyses, waiting = replace(request, origins=_ORIGINS), {}, enumerate(sources, 1)

    def method(_: pd.Series) -> Any:
        number, name = next(waiting)  # one process takes them in order
        place = f"series {number:,} of {len(sources):,}"
        analyses[name] = perform(sources[name], request, lambda _: progress(place))
        return analyses[name].fit

    series = {name: source.series for name, source in sources.items()}
    with errors.collected_warnings():  # the report names the failures
        done = forecast_many(series, 1, method=method, n_jobs=1, progress=False)
    failures = done.attrs["failures"]
    return Several({k: each for k, each in analyses.items() if k not in failures}, failures, notes)


def heading(name: Hashable) -> str:
    """Of one series' section."""
    return f"Series {quoted(name)}"


def sections(several: Several, *, whole: bool = False) -> report.Report:
    """A row for each series, and then a section for each."""
    header = ["", "values", "seasons", "events", "MASE", "naive MASE", "next", "mean"]
    rows = [[quoted(name), *_cells(each)] for name, each in several.analyses.items()]
    count = len(several.analyses) + len(several.failures)
    found: report.Report = {
        report.READ: [f"{count:,} series.", *several.notes],
        SUMMARY: [
            display.Summary(f"Forecasts for {len(rows):,} series", header, rows),
            f"The MASE is from a backtest with up to {counted(_ORIGINS, 'origin')}, beside that of "
            "the better naive forecast. Give column=NAME for the full report on one series.",
            *(f"No forecast for {quoted(name)}: {why}" for name, why in several.failures.items()),
        ],
    }
    for name, each in several.analyses.items():
        found[heading(name)] = [
            f"{report.overview(each)} {report.seasons(each)}",
            *each.source.notes,
            *([] if each.request.arima else report.events(each)),
            f"The model: {each.fit.title()}.",
            *report.forecast(each, whole=whole),
        ]
    return found


def _cells(analysis: Analysis) -> list[str]:
    scores = ["none", "none"]
    if not isinstance(analysis.backtest, str):
        mase = analysis.backtest.overall["mase"]
        both = mase.iloc[0], mase[mase.index.str.endswith("naive")].min()
        scores = ["none" if pd.isna(score) else display.decimals(score) for score in both]
    seasons = analysis.periods if analysis.request.arima else analysis.shown
    unsearched = analysis.request.arima or analysis.findings.unsearched
    return [
        f"{analysis.source.series.count():,}",
        ", ".join(str(period) for period in seasons if period > 1) or "none",
        "" if unsearched else str(len(analysis.findings.events)),
        *scores,
        dates.describe(analysis.table.index[0]),
        report.spelling(analysis)(analysis.table["mean"].iloc[0]),
    ]

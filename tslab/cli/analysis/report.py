"""An analysis in words and tables, for a terminal or a page."""

import math
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from tslab.base import display
from tslab.base.diagnostics.residuals import Diagnostics
from tslab.cli.analysis.events import Event
from tslab.cli.analysis.single import COMBINED, Analysis
from tslab.core import dates
from tslab.io.report import counted, listed, quoted

Block = str | display.Summary
Report = dict[str, list[Block]]  # for each heading, its paragraphs and tables

READ, EVENTS, MODEL = "What was read", "Outliers, shifts and spread", "The model"
DIAGNOSTICS, BACKTEST, FORECAST = "Diagnostics", "Backtest", "Forecast"
_KINDS = {"additive": "outlier", "level_shift": "level shift", "temporary": "jump that fades"}
_MOST_EVENTS = 12
_MOST_ROWS = 24


def sections(analysis: Analysis, *, whole: bool = False) -> Report:
    """The report. A long forecast loses its middle rows, unless it is wanted `whole`."""
    plain = analysis.request.arima
    return {
        READ: [f"{overview(analysis)} {seasons(analysis)}", *analysis.source.notes],
        **({} if plain else {EVENTS: events(analysis)}),
        MODEL: _shown(analysis.fit),
        DIAGNOSTICS: [*_shown(analysis.diagnostics), *_advice(analysis.diagnostics, plain)],
        BACKTEST: [*_shown(analysis.backtest), *_how_tested(analysis)],
        FORECAST: forecast(analysis, whole=whole),
    }


def digits(analysis: Analysis) -> int:
    """Enough significant digits to show a usual step of the series, and the intervals' width."""
    x, table = analysis.source.series.dropna().to_numpy(), analysis.table
    largest = float(np.abs(x).max())
    gaps = np.abs(np.diff(x)), (table["upper"] - table["lower"]).to_numpy() / 2
    usual = [np.median(real) for each in gaps if len(real := each[each > 1e-12 * largest])]
    if not usual:
        return max(len(f"{largest:.12g}".partition("e")[0].replace(".", "").strip("0")), 4)
    return max(math.floor(math.log10(largest)) - math.floor(math.log10(min(usual))) + 2, 4)


def spelling(analysis: Analysis) -> Callable[[float], str]:
    """How to write the series' values. Past four digits they share their decimals, to line up."""
    if (places := digits(analysis)) == 4:
        return display.number
    decimals = places - 1 - math.floor(math.log10(analysis.source.series.abs().max()))
    return partial(display.decimals, places=max(decimals, 0))


def overview(analysis: Analysis) -> str:
    """How many values, from when to when, and how large."""
    x = analysis.source.series
    name = "" if x.name is None else f" of {quoted(x.name)}"
    first, last = map(dates.describe, x.index[[0, -1]])
    gaps = f", {x.isna().sum():,} of them missing" * bool(x.hasnans)
    low, high = map(spelling(analysis), (x.min(), x.max()))
    span = f"from {first} to {last}{gaps}, between {low} and {high}"
    return f"{counted(len(x), 'value')}{name} {span}."


def seasons(analysis: Analysis) -> str:
    """The seasons, and whether the user, the dates or the data gave them."""
    periods, shown, implied = analysis.periods, analysis.shown, analysis.implied
    lengths = " and ".join(map(str, periods))
    if analysis.request.arima or analysis.request.periods:
        if periods == (1,):
            return "No season: period=N sets one."
        return f"The season{'s have' if len(periods) > 1 else ' has'} {lengths} steps."
    if shown:
        found = f"The data show {'seasons' if len(shown) > 1 else 'a season'} of {lengths} steps"
        return found + (f", and not the {implied} of the dates." * _lacks(analysis) or ".")
    if implied:
        kept = ", so the methods may take it or leave it" * (periods != (1,))
        return f"The data do not clearly show the dates' season of {implied} steps{kept}."
    return "No season was found: period=N sets one."


def _lacks(analysis: Analysis) -> bool:
    return analysis.implied is not None and analysis.implied not in analysis.shown


def events(analysis: Analysis) -> list[Block]:
    """Each outlier, shift and change of spread, with its date and what was done about it."""
    found = analysis.findings
    if found.unsearched:
        return [f"None were looked for or allowed for, since {found.unsearched}."]
    if not found.events:
        return ["No outlier or level shift was found.", *_spread(analysis)]
    ranked = sorted(found.events, key=lambda e: (e.kind != "level_shift", -abs(e.size)))
    rows = [_event(analysis, e) for e in sorted(ranked[:_MOST_EVENTS], key=lambda e: e.row)]
    title = counted(len(ranked), "event") + ", of which the largest" * (len(ranked) > len(rows))
    table = display.Summary(title, ["", "kind", "value", "size", "allowed for"], rows)
    return [table, *_remedies(analysis), *_spread(analysis)]


def _event(analysis: Analysis, event: Event) -> list[str]:
    x, logs = analysis.source.series, analysis.findings.power == 0
    size = display.number(100 * math.expm1(event.size) if logs else event.size, 3) + "%" * logs
    return [
        *(dates.describe(x.index[event.row]), _KINDS[event.kind]),
        spelling(analysis)(x.iloc[event.row]),
        *("+" * (event.size > 0) + size, "yes" if event.mended else "no"),
    ]


def _remedies(analysis: Analysis) -> Iterator[str]:
    found = analysis.findings
    kinds = {event.kind for event in found.mended}
    if kinds:
        done = ["each jump or outlier is taken out"] * bool(kinds - {"level_shift"})
        done += ["the values before a shift are moved to the new level"] * ("level_shift" in kinds)
        yield (
            f"To allow for them, {', and '.join(done)}. All that follows is for the series so "
            "mended, and the intervals do not allow for another such event."
        )
    if found.habitual:
        yield "So many are a habit of the series, so they are left in, and widen the intervals."
    elif len(found.mended) < len(found.events):
        yield (
            "An event is left in if it is too recent to tell whether it will last, or if mending "
            "it would make values negative. The forecast may follow it too far, or not far enough."
        )


def _spread(analysis: Analysis) -> Iterator[str]:
    found, times = analysis.findings, analysis.source.series.index
    if not found.spreads:
        yield "No change of variance was found."
        return
    stretches = ", ".join(
        f"{display.number(sd, 2)} from {dates.describe(times[row])}" for row, sd in found.spreads
    )
    yield f"The variance changes. A step's standard deviation is about {stretches}."
    ends = [*(row for row, _ in found.spreads), len(times)]
    average = np.average([sd**2 for _, sd in found.spreads], weights=np.diff(ends))
    fault = "narrow" if found.spreads[-1][1] ** 2 > average else "wide"
    if found.power == 0:
        yield (
            "The spread grows with the level. A method that is multiplicative, or on a Box-Cox "
            f"scale, allows for that. The others do not, so their intervals may be too {fault}."
        )
    else:
        yield f"That is not allowed for, so the intervals may be too {fault} for the present."


def _shown(result: display.Shown | str) -> list[Block]:
    if isinstance(result, str):
        return [result]
    summary = result.to_summary()
    return [replace(summary, lines=()), *summary.lines]


def _advice(diagnostics: Diagnostics | str, arima: bool) -> list[str]:
    if isinstance(diagnostics, str):
        return []
    rough = "The errors are not normal, so take the intervals as rough."
    if arima:
        rough = "The intervals assume normal errors, so take them as rough."
    meanings = {
        "The model has missed some pattern, so a better forecast may exist.": diagnostics.ljung_box,
        rough: diagnostics.jarque_bera,
    }
    return [sentence for sentence, test in meanings.items() if test.rejects()]


def _how_tested(analysis: Analysis) -> Iterator[str]:
    if analysis.request.arima or isinstance(analysis.backtest, str):
        return
    if analysis.members:
        yield f"The forecast below is the {COMBINED} one."
    if len(analysis.members) < len(analysis.fit.members) > 1:
        yield "A method that was passed over at some origins has no row of its own."
    how = "afresh at each origin"
    if analysis.chosen_on is not None:
        how = "before the first origin, and estimated again at each"
    yield f"The models were chosen {how}. The seasons and events come from the whole series."


def forecast(analysis: Analysis, *, whole: bool) -> list[Block]:
    """Its table, and what to know before reading it."""
    table, shown = analysis.table, analysis.forecast.to_summary()
    figures = table[[name.split()[0] for name in shown.header if name]].to_numpy()
    scale, spell = float(np.nan_to_num(table.abs(), posinf=0).max()), spelling(analysis)
    rows = [
        [dates.describe(time), *(spell(display.denoise(v, 1e-4 * scale)) for v in row)]
        for time, row in zip(table.index, figures, strict=True)
    ]
    if floor := analysis.floor:  # which fixed decimals could round to zero
        for row, values in zip(rows, figures, strict=True):
            pairs = zip(row[1:], values, strict=True)
            row[1:] = [display.number(v) if v == floor else cell for cell, v in pairs]
    if len(rows) > _MOST_ROWS and not whole:
        rows[6:-3] = [["..."] * len(shown.header)]
    notes = list(shown.lines)
    if analysis.floor is not None:
        notes = [note for note in notes if "is negative" not in note]
        notes.append(
            "The series is always positive, so no figure falls below "
            f"{display.number(analysis.floor)}, a tenth of its lowest value."
            if analysis.floor
            else "The series is never negative, so no figure falls below zero."
        )
    if analysis.closed:
        days = (pd.Timestamp(f"2000-{day}") for day in analysis.closed)
        named = listed([f"{day.day} {day.month_name()}" for day in days], 12)
        notes.append(f"The series never has a value on {named}, so the forecast has none.")
    title = f"Forecast, {counted(len(table), 'step')} ahead"
    return [display.Summary(title, shown.header, rows), *notes]


def text(report: Report) -> str:
    """For a terminal, with each sentence folded."""
    lines = []
    for heading, blocks in report.items():
        lines += [heading, "-" * len(heading)]
        for i, block in enumerate(blocks, 1):
            if isinstance(block, str):
                lines.append(
                    textwrap.fill(block, 96, subsequent_indent="  ", break_on_hyphens=False)
                )
            else:
                lines.append(block.text() + "\n" * (i < len(blocks)))
        lines.append("")
    return "\n".join(lines)

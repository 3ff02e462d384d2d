"""A report as one HTML file, with its figures inside it and no script."""

import base64
import io
import warnings
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np

from tslab import drawing
from tslab.cli.analysis import report, several
from tslab.cli.analysis.events import mend
from tslab.cli.analysis.single import Analysis

Figure = tuple[str, float, Callable[[Any], Any]]  # its caption, its height, and what draws on it

_MOST_FIGURES = 60
_HEAD = """\
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 54rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc }
div { overflow: auto; max-height: 44rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; text-align: right; border-bottom: 1px solid #e4e4e4 }
figure { margin: 1rem 0; break-inside: avoid }
figcaption { color: #555; font-size: .9rem }
img { width: 100% }
@media print { div { max-height: none } }
</style>"""


def figures(done: Analysis | several.Several) -> dict[str, Figure]:
    """The figure under each heading that has one."""
    ahead = "The forecast, with the band that should hold 95% of outcomes."
    if isinstance(done, several.Several):
        return {
            several.heading(name): (ahead, 2.8, partial(_draw_forecast, each))
            for name, each in list(done.analyses.items())[:_MOST_FIGURES]
        }
    found: dict[str, Figure] = {
        report.READ: ("The whole series.", 3.2, partial(_draw_series, done)),
        report.FORECAST: (ahead, 3.2, partial(_draw_forecast, done)),
    }
    if not isinstance(checks := done.diagnostics, str):
        caption = "What the model leaves unexplained, which should look like noise."
        found[report.DIAGNOSTICS] = caption, 5, lambda f: checks.plot(ax=f.subplots(2, 2))
    if not isinstance(past := done.backtest, str):
        caption = "Forecasts from dates in the past, and each method's error. Lower is better."
        found[report.BACKTEST] = caption, 3.4, lambda f: past.plot(ax=f.subplots(1, 2))
    return found


def build(
    title: str, sections: report.Report, drawn: dict[str, Figure], progress: Callable[[str], None]
) -> bytes:
    """The page. Every text in it is escaped."""
    parts = [_HEAD, f"<title>{escape(title)}</title>", f"<h1>{escape(title)}</h1>"]
    for heading, blocks in sections.items():
        parts.append(f"<h2>{escape(heading)}</h2>")
        if heading in drawn:
            progress("drawing")
            parts.append(_picture(*drawn[heading]))
        parts += [f"<p>{escape(b)}</p>" if isinstance(b, str) else b.html() for b in blocks]
    return "\n".join([*parts, "</html>\n"]).encode(errors="backslashreplace")


def _picture(caption: str, height: float, draw: Callable[[Any], Any]) -> str:
    from matplotlib import figure

    canvas, png = figure.Figure((8.5, height), dpi=130, layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        # The font may lack a name's letters, and a name may be too long. The text has it in full.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently|constrained_layout")
        draw(canvas)
        for ax in canvas.axes:
            ax.spines[["top", "right"]].set_visible(False)
            ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-5, 10))
        canvas.savefig(png, format="png")
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    words = escape(caption)
    return f'<figure><img src="{source}" alt="{words}"><figcaption>{words}</figcaption></figure>'


def _label(analysis: Analysis) -> str:
    name = analysis.source.series.name
    return "x" if name is None else " ".join(str(name).split())[:40]


def _draw_series(analysis: Analysis, figure: Any) -> None:
    ax, x, found = figure.subplots(), analysis.source.series, analysis.findings
    t = drawing.time_axis(ax, x.index)
    if found.mended:
        drawing.line(ax, t, mend(x, found), linewidth=0.8, alpha=0.6, label="mended")
    drawing.line(ax, t, x, color=drawing.INK, linewidth=0.8)
    if rows := [event.row for event in found.events if event.kind != "level_shift"]:
        drawing.points(
            ax, t[rows], x.iloc[rows], color=drawing.ORANGE, markersize=7, label="outlier"
        )
    shifts = [event.row for event in found.events if event.kind == "level_shift"]
    changes = [row for row, _ in found.spreads[1:]]
    for name, rows, colour, style in (
        ("level shift", shifts, drawing.ORANGE, "--"),
        ("variance changes", changes, drawing.GREEN, ":"),
    ):
        for i, row in enumerate(rows):
            ax.axvline(t[row], color=colour, linestyle=style, label=None if i else name)
    drawing.label(ax, y=_label(analysis))
    if found.events or changes:
        drawing.legend(ax, loc="lower right", bbox_to_anchor=(1, 1), ncols=4)


def _draw_forecast(analysis: Analysis, figure: Any) -> None:
    table = analysis.table
    past = analysis.source.series.iloc[-max(8 * len(table), 60) :]
    center, lower, upper = (np.c_[table[name]] for name in ("median", "lower", "upper"))
    drawing.fan(
        *(past.index, np.c_[past], table.index, center, {0.95: (lower, upper)}),
        labels=[_label(analysis)],
        ax=figure.subplots(),
    )

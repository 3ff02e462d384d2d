"""`tslab analyze`: its options, what it prints and the files that it writes."""

import argparse
import os
import re
from contextlib import ExitStack
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from tslab.cli import notebook, writing
from tslab.cli.analysis import page, report, several, single, source
from tslab.cli.progress import Progress
from tslab.core import checks
from tslab.core.errors import TslabError
from tslab.io.spacing import REPEATED
from tslab.workflow.forecasting.seasons import read_periods

_READING = (
    *("column", "date", "sheet", "dayfirst", "date_format", "decimal", "missing"),
    *("repeated", "regular", "skip", "sep", "encoding", "where", "by", "table", "header"),
)
_LITERAL = r"""'[^']*'|"[^"]*"|\d+\b"""
_SWITCHES = {
    "name them, as in column=[1, 2]": "name one, as in column=1",
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--monthfirst",
    "date=False": "--no-date",
    "regular=False to keep the times as they are": "--irregular to take the rows as evenly spaced",
}


def add_reading_options(group: Any) -> None:
    """The options of `read_series`."""
    add = group.add_argument
    add("--date", metavar="NAME", action="append", help="the column of times; repeat for its parts")
    add("--no-date", action="store_true", help="no column holds times")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--dayfirst", action="store_const", const=True, help="01/02 is the first of February")
    add("--monthfirst", dest="dayfirst", action="store_const", const=False, help="or January 2")
    add("--date-format", metavar="PATTERN", help="such as %%d/%%m/%%Y")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--missing", metavar="TEXT", action="append", help="a text that means a missing value")
    add("--repeated", choices=REPEATED, help="how to combine rows with the same time")
    add("--irregular", dest="regular", action="store_const", const=False, help="allow uneven times")
    add("--skip", metavar="ROW", type=int, action="append", help="a row to leave out")
    add("--sep", metavar="CHAR", help=r"what parts the cells, such as ; or \t")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--where", metavar="NAME=TEXT", action="append", help="keep the rows with this in a column")
    add("--by", metavar="NAME", action="append", help="a column that names a long table's series")
    add("--table", metavar="N", type=int, help="which of several tables, from 1")
    add("--header", metavar="ROW", type=int, help="the row that names the columns")


def run(args: argparse.Namespace) -> None:
    """Print the analysis, and write the files that were asked for."""
    _check_targets(args)
    contents: dict[Path, bytes] = {}
    remarks: list[str] = []
    with Progress() as progress:
        try:
            done = _perform(args, progress)
        except TslabError as error:
            raise TslabError(_for_the_shell(str(error))) from None
        if args.csv is not None:
            contents[args.csv] = _csv(done.table)
        if args.html is not None:
            title, sections = f"Analysis of {args.file.name}", _report(done, whole=True)
            contents[args.html] = page.build(title, sections, page.figures(done), progress)
        if args.notebook is not None:
            progress("running the notebook")
            contents[args.notebook], remarks = notebook.build(done, args.notebook)
    _write(contents, args.force)
    print(report.text(_report(done, whole=False)))
    for line in [*(f"Wrote {path}" for path in contents), *remarks]:
        print(line)


def _perform(args: argparse.Namespace, progress: Progress) -> single.Analysis | several.Several:
    options, arima = _reading_options(args), args.model == "arima"
    periods = None if args.period is None else read_periods(args.period, "period", least=1)
    if periods and len(periods) > 1 and (arima or 1 in periods):
        raise TslabError("--period takes a single number with --model arima, or if one is 1.")
    if args.steps is not None:
        checks.count(args.steps, "steps", least=1, most=checks.MAX_POINTS)
    request = single.Request(periods and tuple(sorted(periods)), args.steps, arima)
    if args.all:
        return several.perform_all(args.file, options, request, progress)
    return single.perform(source.read_one(args.file, options), request, progress)


def _report(done: single.Analysis | several.Several, *, whole: bool) -> report.Report:
    if isinstance(done, several.Several):
        sections = several.sections(done, whole=whole)
    else:
        sections = report.sections(done, whole=whole)
    return {
        heading: [_for_the_shell(block) if isinstance(block, str) else block for block in blocks]
        for heading, blocks in sections.items()
    }


def _csv(table: pd.DataFrame) -> bytes:
    """A name from the file could be a formula to a spreadsheet, so it is marked as text."""
    table, labels = table.set_axis(["mean", "median", "lower95", "upper95"], axis=1), ["time"]
    if table.index.nlevels > 1:
        table = table.rename(lambda name: re.sub(r"^(?=\s*[=+@-])", "'", name), level=0)
        labels.insert(0, "series")
    return bytes(table.to_csv(index_label=labels, float_format="%.15g").encode())


def _reading_options(args: argparse.Namespace) -> dict[str, Any]:
    options = {name: value for name in _READING if (value := getattr(args, name)) is not None}
    if args.no_date and options.setdefault("date", False):
        raise TslabError("--date and --no-date contradict each other.")
    if options.get("sep") == r"\t":
        options["sep"] = "\t"
    if "where" in options:
        options["where"] = _conditions(options["where"])
    if options.get("by") == [""]:
        options["by"] = []
    return options


def _conditions(pairs: list[str]) -> dict[str, list[str]]:
    """A column that is named twice may hold either text."""
    conditions: dict[str, list[str]] = {}
    for pair in pairs:
        name, sign, text = pair.partition("=")
        if not sign:
            raise TslabError(f"--where needs NAME=TEXT, as in country=France, not {pair!r}.")
        conditions.setdefault(name, []).append(text)
    return conditions


def _repeated_flag(match: re.Match[str]) -> str:
    """From skip=[4, 9] to skip=4 skip=9."""
    items = re.findall(_LITERAL, match[2])
    return " ".join(f"{match[1]}={item}" for item in items or ["''"])


def _for_the_shell(message: str) -> str:
    """The library's message, with its options spelt as the command spells them."""
    for option, switch in _SWITCHES.items():
        message = message.replace(option, switch)
    message = re.sub(rf"\b(missing|skip|by)=\[((?:{_LITERAL}|, )*)\]", _repeated_flag, message)
    message = re.sub(
        rf"\b({'|'.join(_READING)}|period)=", lambda m: f"--{m[1].replace('_', '-')}=", message
    )
    return re.sub(r"^x\b", "The series", re.sub(r"^(steps|period)\b", r"--\1", message))


def _check_targets(args: argparse.Namespace) -> None:
    """Refuse before the work, not after it."""
    named = {"--csv": args.csv, "--notebook": args.notebook, "--html": args.html}
    targets = {flag: path for flag, path in named.items() if path is not None}
    for one, other in combinations(targets, 2):
        if _is_same(targets[one], targets[other]):
            raise TslabError(f"{one} and {other} name the same file. Give each its own.")
    if args.notebook is not None and args.notebook.suffix.lower() != ".ipynb":
        raise TslabError("The name after --notebook must end in .ipynb, for Jupyter to open it.")
    for target in targets.values():
        if _is_same(target, args.file):
            raise TslabError(f"{target.as_posix()!r} is the data file. Choose another name.")
        if target.exists() and not target.is_file():
            raise TslabError(f"{target.as_posix()!r} is a folder or a device. Name a file.")
        if not target.parent.is_dir():
            raise TslabError(f"There is no folder {target.parent.as_posix()!r} to write in.")
        if os.path.lexists(target) and not args.force:
            raise _taken(target)


def _is_same(one: Path, other: Path) -> bool:
    both = one.exists() and other.exists()
    return one.samefile(other) if both else os.path.realpath(one) == os.path.realpath(other)


def _taken(target: Path) -> TslabError:
    name = target.as_posix()
    return TslabError(f"{name!r} exists. Choose another name, or overwrite it with --force.")


def _write(contents: dict[Path, bytes], force: bool) -> None:
    """Every file is on disk as a draft before any takes its name, so a full disk changes none."""
    with ExitStack() as stack:
        drafts = {}
        try:
            for target, content in contents.items():
                drafts[target] = stack.enter_context(writing.drafted(target, content))
            for target, draft in drafts.items():
                if not writing.publish(draft, target, overwrite=force):
                    raise _taken(target)
        except OSError as error:
            raise TslabError(f"Cannot write {target.as_posix()!r}: {error.strerror}.") from None

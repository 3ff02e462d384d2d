"""`tslab analyze`: its options, what it prints and the files that it writes."""

import argparse
import os
import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from tslab.cli import analysis, notebook, writing
from tslab.core.errors import TslabError
from tslab.io.spacing import REPEATED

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
    try:
        done = analysis.perform(args.file, _reading_options(args), args.period, args.steps)
    except TslabError as error:
        raise TslabError(_for_the_shell(str(error))) from None
    contents: dict[Path, bytes] = {}
    remarks: list[str] = []
    if args.csv is not None:
        table = done.forecast.to_frame().set_axis(["mean", "median", "lower95", "upper95"], axis=1)
        # The header is ours alone: a name from the file could be a formula to a spreadsheet.
        contents[args.csv] = table.to_csv(index_label="time", float_format="%.15g").encode()
    if args.notebook is not None:
        contents[args.notebook], remarks = notebook.build(done, args.notebook)
    _write(contents, args.force)
    for heading, paragraphs in analysis.sections(done).items():
        lines = (analysis.wrapped(_for_the_shell(paragraph)) for paragraph in paragraphs)
        print(heading, "-" * len(heading), *lines, "", sep="\n")
    for line in [*(f"Wrote {path}" for path in contents), *remarks]:
        print(line)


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
    targets = [path for path in (args.csv, args.notebook) if path is not None]
    if len(targets) == 2 and _is_same(*targets):
        raise TslabError("--csv and --notebook name the same file. Give each its own.")
    if args.notebook is not None and args.notebook.suffix.lower() != ".ipynb":
        raise TslabError("The name after --notebook must end in .ipynb, for Jupyter to open it.")
    for target in targets:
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

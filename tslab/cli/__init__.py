"""The ``tslab`` command: copy or open the course's notebooks, and analyse a file."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from tslab._version import __version__
from tslab.cli import analyze, course, lab, sheets
from tslab.core.errors import TslabError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack the letters of a path
            stream.reconfigure(errors="backslashreplace")
    ours, for_jupyter = _split(list(sys.argv[1:] if argv is None else argv))
    parser = _parser()
    try:
        args = parser.parse_args(ours)
        if args.command == "course":
            course.copy_course(args.folder)
        elif args.command == "lab":
            lab.launch(args.folder or lab.default_folder(), for_jupyter)
        elif args.command == "analyze":
            analyze.run(args)
        elif args.command == "sheets":
            sheets.run(args)
        else:
            parser.print_help()
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would flush again
        return 141
    except (TslabError, OSError) as error:
        print("tslab:", *str(error).splitlines(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise TslabError(f"{message}. See `{self.prog} --help`.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tslab", description="A course in time series, in notebooks.")
    parser.add_argument("--version", action="version", version=f"tslab {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands")

    copy = commands.add_parser(
        "course",
        help="copy the notebooks into a folder",
        description="Copy the notebooks into FOLDER. A file that is there is never overwritten.",
    )
    copy.add_argument("folder", metavar="FOLDER", type=_path, help="made if it is missing")

    launch = commands.add_parser(
        "lab",
        help="copy the notebooks, and open them in JupyterLab",
        usage="tslab lab [FOLDER] [JupyterLab's options]",
        description="Copy the notebooks that FOLDER lacks, and open them in JupyterLab.",
        epilog="Other options go to JupyterLab: tslab lab my-course --no-browser --port 9999",
    )
    launch.add_argument(
        "folder",
        metavar="FOLDER",
        type=_path,
        nargs="?",
        help=f"by default {lab.DEFAULT_FOLDER}, or the current folder if it holds the course",
    )
    _add_analyze(commands)
    sheets.add_command(commands, _path)
    return parser


def _add_analyze(commands: Any) -> None:
    parser = commands.add_parser(
        "analyze",
        help="choose, check and use a model for the series in a file",
        description="Read a series, find its seasons and events, backtest methods and forecast.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", metavar="FILE", type=_path, help="CSV, other delimited text, or a workbook")
    add("--column", metavar="NAME", help="the column of values, or its number from 1")
    add("--steps", metavar="N", type=int, help="how far to forecast: by default a season, or 10")
    add(
        "--period",
        metavar="N",
        type=_periods,
        help="the season's length: 12, 24,168, or 1 for none",
    )
    add("--model", choices=("auto", "arima"), default="auto", help="combine methods, or use ARIMA")
    add("--all", action="store_true", help="take every series of a wide or long file")
    add("--csv", metavar="OUT", type=_path, help="write the forecast")
    add("--notebook", metavar="OUT", type=_path, help="write the analysis as a notebook")
    add("--html", metavar="OUT", type=_path, help="write the report and its figures as one page")
    add("--force", action="store_true", help="overwrite those files if they exist")
    analyze.add_reading_options(parser.add_argument_group("if a message asks for them"))


def _split(argv: list[str]) -> tuple[list[str], list[str]]:
    """Part our arguments from JupyterLab's. argparse would read `--port 9999` as a FOLDER."""
    if argv[:1] != ["lab"] or {"-h", "--help"} & set(argv):
        return argv, []
    end = 2 if argv[1:] and not argv[1].startswith("-") else 1
    return argv[:end], [word for word in argv[end:] if word != "--"]


def _periods(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 12 or 24,168") from None


def _path(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError("the name is empty")
    # Windows' shells and quoted arguments leave a ~ as it is.
    return Path(os.path.expanduser(text))

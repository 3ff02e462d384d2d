"""``tslab sheets``: a different sheet of problems for each student, and the lecturer's key."""

import argparse
import os
import re
import runpy
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from tslab.cli.writing import drafted, publish
from tslab.core.errors import TslabError

MAX_STUDENTS = 5_000


def add_command(commands: Any, path: Callable[[str], Path]) -> None:
    parser = commands.add_parser(
        "sheets",
        help="write a different sheet of problems for each student",
        description="Write a sheet for each student into OUT, with key.csv and worked solutions.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("out", metavar="OUT", type=path, help="the folder, made if it is missing")
    add("--chapters", metavar="LIST", help="such as 2-7 or 2,5,8-10")
    add("--per-chapter", metavar="N", type=int, help="problems from each chapter: by default 2")
    add("--kinds", metavar="LIST", help="kinds by name, with commas, after those of --chapters")
    add("--load", metavar="FILE", type=path, help="run a Python file that adds your own kinds")
    who = parser.add_mutually_exclusive_group(required=True).add_argument
    who("--students", metavar="N", type=int, help="how many numbered sheets")
    who("--roster", metavar="FILE", type=path, help="a name on each line, or a CSV class list")
    add("--seed", metavar="N", type=int, default=0, help="for marked work, one that none can guess")
    add("--format", choices=["html", "moodle", "nbgrader"], default="html", help="by default html")
    add("--title", metavar="TEXT", default="Time series problems", help="the heading of a sheet")
    add("--force", action="store_true", help="overwrite files that exist")


def run(args: argparse.Namespace) -> None:
    # Here, so that `tslab --help` does not wait for NumPy.
    from tslab.core import checks
    from tslab.problems.sheets import dealing, key, moodle, notebooks, pages, roster

    if args.load:
        _load(args.load)
    kinds, title = _kinds(args), " ".join(args.title.split())
    if not title or not title.isprintable():
        raise TslabError("--title needs some text that can be printed.")
    names = roster.read_roster(args.roster) if args.roster else []
    size = len(names) or args.students
    checks.count(size, "The number of students", least=1, most=MAX_STUDENTS)
    _check_free(args.out, ["key.csv"], args.force)  # before the work, which may take a minute

    sheets = dealing.deal(names or [""] * size, kinds, args.seed)
    if args.format == "moodle":
        sheets = [moodle.without_formulas(sheet) for sheet in sheets]
    write = {"html": pages.files, "moodle": moodle.files, "nbgrader": notebooks.files}[args.format]
    files = dict([*write(sheets, title), *pages.solutions(sheets, title)])
    files["key.csv"] = key.table(sheets)
    _check_free(args.out, list(files), args.force)
    _write(args.out, files, args.force)

    print(f"Wrote to {args.out}. Sheets: {len(sheets)}. Problems on each: {len(kinds)}.")
    print(_NEXT[args.format], "The answers are in key.csv and solutions/.")
    patterns = ["sheets/*.html", "solutions/*.html", "source/*/problems.ipynb"]
    found = (
        path for p in [*patterns, "print-all.html", "questions.xml"] for path in args.out.glob(p)
    )
    if stale := sorted({path.relative_to(args.out).as_posix() for path in found} - set(files)):
        print(f"Older files that this key does not cover: {len(stale)}, such as {stale[0]}.")


_NEXT = {
    "html": "Hand out the files in sheets/, or print print-all.html.",
    "moodle": "Import questions.xml as Moodle XML, and add a random question from each category.",
    "nbgrader": "In that folder, run `nbgrader generate_assignment '*'`, and hand out release/.",
}


def _load(path: Path) -> None:
    if not path.is_file():
        raise TslabError(f"--load: {path} is not a file.")
    try:
        runpy.run_path(str(path), run_name="own_kinds")
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
        raise TslabError(f"{path}{''.join(lines[-1:])}: {error!r}") from error


def _kinds(args: argparse.Namespace) -> list[str]:
    from tslab.core import checks
    from tslab.problems.catalogue import chapter_of, names
    from tslab.problems.sheets.dealing import choose_kinds

    if args.chapters is None and (args.kinds is None or args.per_chapter is not None):
        raise TslabError("Say what to ask, with --chapters 2-7 or with --kinds.")
    kinds = []
    if args.chapters is not None:
        each = checks.count(
            2 if args.per_chapter is None else args.per_chapter, "--per-chapter", least=1
        )
        chapters = _chapters(args.chapters, sorted(set(map(chapter_of, names()))))
        kinds += choose_kinds(chapters, each, args.seed)
    if args.kinds is not None:
        kinds += [checks.choice(name.strip(), "A kind", names()) for name in args.kinds.split(",")]
    return kinds


def _chapters(text: str, known: list[int]) -> list[int]:
    chapters: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,4})\s*(?:[-–]\s*([0-9]{1,4})\s*)?", part)
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise TslabError(f"--chapters must be like 2-7 or 2,5,8-10, not {text!r}.")
        chapters += range(int(match[1]), int(match[2] or match[1]) + 1)
    if empty := [chapter for chapter in chapters if chapter not in known]:
        raise TslabError(
            f"Chapter {empty[0]} has no problems. They run from chapter {known[0]} to {known[-1]}."
        )
    return list(dict.fromkeys(chapters))


def _check_free(folder: Path, names: list[str], force: bool) -> None:
    for target in (folder / name for name in names):
        if target.is_dir():
            raise TslabError(f"{target} is a folder, where a file is to go.")
        if os.path.lexists(target) and not force:
            raise TslabError(f"{target} exists. Choose another folder, or overwrite with --force.")
        for parent in target.parents:
            if os.path.lexists(parent) and not parent.is_dir():
                raise TslabError(f"{parent} is a file, where a folder is to go.")


def _write(folder: Path, files: dict[str, str], force: bool) -> None:
    """Draft all before naming any, so that a full disk leaves no new sheet beside an old key."""
    with ExitStack() as stack:
        drafts = {
            folder / name: stack.enter_context(drafted(folder / name, text.encode()))
            for name, text in files.items()
        }
        for target, draft in drafts.items():
            if not publish(draft, target, overwrite=force):
                raise TslabError(f"{target} appeared while the sheets were being written.")

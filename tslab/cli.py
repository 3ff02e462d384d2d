"""The ``tslab`` command: copy the course's notebooks out, and open them in JupyterLab."""

import argparse
import os
import secrets
import sys
import tempfile
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NoReturn

from tslab._bundled import bundled
from tslab._version import __version__
from tslab.core.errors import TslabError

__all__ = ["main"]

_FIRST_NOTEBOOK = "00_start_here.ipynb"
_DEFAULT_FOLDER = "tslab-course"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    ours, for_jupyter = _split(list(sys.argv[1:] if argv is None else argv))
    parser = _parser()
    try:
        args = parser.parse_args(ours)
        if args.command == "course":
            _copy_course(args.folder)
        elif args.command == "lab":
            _lab(args.folder or _default_folder(), for_jupyter)
        else:
            parser.print_help()
    except (TslabError, OSError) as error:
        print(f"tslab: {error}", file=sys.stderr)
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

    course = commands.add_parser(
        "course",
        help="copy the notebooks into a folder",
        description="Copy the notebooks into FOLDER. A file that is there is never overwritten.",
    )
    course.add_argument("folder", metavar="FOLDER", type=_folder, help="made if it is missing")

    lab = commands.add_parser(
        "lab",
        help="copy the notebooks, and open them in JupyterLab",
        usage="tslab lab [FOLDER] [JupyterLab's options]",
        description="Copy the notebooks that FOLDER lacks, and open them in JupyterLab.",
        epilog="Other options go to JupyterLab: tslab lab my-course --no-browser --port 9999",
    )
    lab.add_argument(
        "folder",
        metavar="FOLDER",
        type=_folder,
        nargs="?",
        help=f"by default {_DEFAULT_FOLDER}, or the current folder if it holds the course",
    )
    return parser


def _split(argv: list[str]) -> tuple[list[str], list[str]]:
    """Part our arguments from JupyterLab's. argparse would read `--port 9999` as a FOLDER."""
    if argv[:1] != ["lab"] or {"-h", "--help"} & set(argv):
        return argv, []
    end = 2 if argv[1:] and not argv[1].startswith("-") else 1
    return argv[:end], [word for word in argv[end:] if word != "--"]


def _folder(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError("the name is empty")
    # Windows' shells and quoted arguments leave a ~ as it is.
    return Path(os.path.expanduser(text))


def _default_folder() -> Path:
    return Path() if Path(_FIRST_NOTEBOOK).is_file() else Path(_DEFAULT_FOLDER)


def _copy_course(folder: Path) -> None:
    """Copy the files that the folder lacks, and say what became of each."""
    course = bundled("notebooks")
    names = [path.relative_to(course) for path in sorted(course.rglob("*")) if path.is_file()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        print(f"The course is in {folder.resolve()}")
        for name in names:
            if not any(part.startswith((".", "__")) for part in name.parts):
                print(f"  {_copy(course / name, folder / name):18}{name}")
    except OSError as error:
        reason = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise TslabError(
            f"cannot copy the course to {str(folder)!r}: {reason}. Choose another folder."
        ) from None


def _copy(source: Path, target: Path) -> str:
    content = source.read_bytes()
    if not os.path.lexists(target) and _create(target, content):
        return "copied"
    try:
        return "kept, unchanged" if target.read_bytes() == content else "kept your version"
    except OSError:
        return "kept, unreadable"


def _create(target: Path, content: bytes) -> bool:
    """Write a whole file or none, and return False if another got there first.

    Half a notebook would pass for the student's version ever after.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        try:
            os.link(draft, target)  # unlike a rename, it refuses to replace a file
        except OSError:
            if os.path.lexists(target):
                return False
            draft.rename(target)  # USB sticks and some network drives have no links
        return True
    finally:
        draft.unlink(missing_ok=True)


def _lab(folder: Path, options: list[str]) -> None:
    try:
        from ipykernel.kernelspec import write_kernel_spec
        from jupyterlab.labapp import LabApp
    except ImportError as error:
        raise TslabError(
            f"JupyterLab is not installed for this Python ({error}). Install it with "
            f'`"{sys.executable}" -m pip install jupyter`, or copy the notebooks with '
            "`tslab course FOLDER` and open them in another editor."
        ) from None
    _refuse_stray_words(options, LabApp.flags)
    arguments = [*_lab_defaults(folder, options), *options]
    _copy_course(folder)
    sys.stdout.flush()

    # A "python3" kernel that the user once registered elsewhere may have no tslab. JUPYTER_PATH
    # comes before every other place where Jupyter looks.
    with tempfile.TemporaryDirectory(prefix="tslab-") as first:
        write_kernel_spec(Path(first, "kernels", "python3"))
        others = os.environ.get("JUPYTER_PATH")
        os.environ["JUPYTER_PATH"] = os.pathsep.join([first, others]) if others else first
        LabApp.launch_instance(arguments)


def _refuse_stray_words(options: list[str], flags: Collection[object]) -> None:
    """JupyterLab would open a misplaced FOLDER, while the notebooks went to another."""
    takes_value = False
    for word in options:
        if not word.startswith("-") and not takes_value:
            raise TslabError(
                f"unexpected argument {word!r}. One folder comes first, then JupyterLab's "
                "options: tslab lab FOLDER --no-browser"
            )
        takes_value = word.startswith("-") and "=" not in word and word.lstrip("-") not in flags


def _lab_defaults(folder: Path, options: list[str]) -> list[str]:
    """Our settings, less those that the user gave: JupyterLab refuses an option given twice."""
    given = {option.split("=")[0] for option in options}
    if given & {"--notebook-dir", "--ServerApp.root_dir"}:
        raise TslabError("name the folder first, not in an option: tslab lab FOLDER")
    defaults = [f"--ServerApp.root_dir={folder.resolve()}"]
    if not given & {"--ip", "--ServerApp.ip"}:
        defaults.append("--ServerApp.ip=localhost")
    if not given & {"--LabApp.default_url", "--ServerApp.default_url"}:
        defaults.append(f"--LabApp.default_url=/lab/tree/{_FIRST_NOTEBOOK}")
    return defaults

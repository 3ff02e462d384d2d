"""`tslab course`: copy the notebooks out."""

import os
from pathlib import Path

from tslab._bundled import bundled
from tslab.cli.writing import create
from tslab.core.errors import TslabError


def copy_course(folder: Path) -> None:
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
            f"cannot copy the course to {folder.as_posix()!r}: {reason}. Choose another folder."
        ) from None


def _copy(source: Path, target: Path) -> str:
    content = source.read_bytes()
    if not os.path.lexists(target) and create(target, content):
        return "copied"
    try:
        return "kept, unchanged" if target.read_bytes() == content else "kept your version"
    except OSError:
        return "kept, unreadable"

"""Keep each chapter's frames, and draw them again only when something that they show changes."""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import nbformat

from docs.site import frames
from docs.site.files import CACHE, HERE, ROOT, chapters, fingerprint, sources


@cache
def _common() -> str:
    code = [HERE / name for name in ("frames.py", "grid.py", "alt_text.py")]
    package = sources("*.py", "*.pyx", "*.pxd", "*.pxi", "*.mplstyle")
    return fingerprint([*code, *package, *sorted((ROOT / "data").rglob("*.csv"))])


def folder(chapter: Path) -> Path:
    lessons = frames.lessons(nbformat.read(chapter, as_version=4))
    return CACHE / "frames" / chapter.stem / fingerprint([_common(), json.dumps(lessons)])


def draw_all(jobs: int) -> None:
    stale = [chapter for chapter in chapters() if not (folder(chapter) / "figures.json").exists()]
    with ThreadPoolExecutor(jobs) as pool:
        succeeded = list(pool.map(_draw, stale))
    if failed := [chapter.name for chapter, ok in zip(stale, succeeded, strict=True) if not ok]:
        sys.exit(f"The site was not built, because of the error above in {', '.join(failed)}.")


def _draw(chapter: Path) -> bool:
    print(f"Drawing the frames of {chapter.name}", flush=True)
    target = folder(chapter)
    shutil.rmtree(target.parent, ignore_errors=True)
    target.mkdir(parents=True)
    command = [sys.executable, "-m", "docs.site.frames", str(chapter), str(target)]
    return subprocess.run(command, cwd=ROOT, check=False).returncode == 0

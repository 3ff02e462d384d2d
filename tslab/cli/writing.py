"""Write a whole file or none: half a notebook would pass for the student's version ever after."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def create(target: Path, content: bytes) -> bool:
    """Write a new file, and return False if another got there first."""
    with drafted(target, content) as draft:
        return publish(draft, target, overwrite=False)


@contextmanager
def drafted(target: Path, content: bytes) -> Iterator[Path]:
    """A hidden file beside the target, with all the content on disk. It is removed afterwards."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def publish(draft: Path, target: Path, *, overwrite: bool) -> bool:
    """Give the draft its name in one step, and return False if that name is taken."""
    if overwrite:
        draft.replace(target)
        return True
    try:
        os.link(draft, target)  # unlike a rename, it refuses to replace a file
    except OSError:
        if os.path.lexists(target):
            return False
        draft.rename(target)  # USB sticks and some network drives have no links
    return True

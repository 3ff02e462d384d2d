"""Where the build reads and writes, and how it knows that a result is still good."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
CACHE = ROOT / "build" / "site-cache"


def chapters() -> list[Path]:
    return sorted((ROOT / "notebooks").glob("*.ipynb"))


def sources(*patterns: str) -> list[Path]:
    """The package's files that match, at any depth."""
    return sorted(path for pattern in patterns for path in (ROOT / "tslab").rglob(pattern))


def fingerprint(parts: Iterable[Path | str]) -> str:
    """A short hash of texts and files. Unlike a file's time, it survives a checkout."""
    digest = hashlib.sha256()
    for part in parts:
        content = part.read_bytes() if isinstance(part, Path) else part.encode()
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()[:12]

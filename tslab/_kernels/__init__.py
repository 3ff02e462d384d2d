"""The recursions, compiled from Cython. There is no fall-back to plain Python."""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

_HERE = Path(__file__).resolve().parent


def _is_compiled(source: Path) -> bool:
    return any(source.with_suffix(suffix).exists() for suffix in EXTENSION_SUFFIXES)


def _check() -> None:
    # Only a source folder has .pyx files, so an installed package passes at once.
    if all(map(_is_compiled, _HERE.rglob("*.pyx"))):
        return
    raise ImportError(
        f"tslab's kernels are not compiled for Python {sys.version_info.major}."
        f"{sys.version_info.minor} in {_HERE}.\n"
        f"To build, run `make kernels` or `python -m pip install -e .` in {_HERE.parents[1]}.\n"
        "If you installed tslab with a plain `pip install .`, start Python in another folder: "
        "here, the source hides the installed package."
    )


_check()

"""The recursions, compiled from Cython. There is no fall-back to plain Python."""

import sys
from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).resolve().parent


def _check() -> None:
    # Only a source folder has .pyx files, so an installed package passes at once.
    if all(find_spec(f"{__name__}.{source.stem}") for source in _HERE.glob("*.pyx")):
        return
    raise ImportError(
        f"tslab's kernels are not compiled for Python {sys.version_info.major}."
        f"{sys.version_info.minor} in {_HERE}.\n"
        f"To build, run `make kernels` or `python -m pip install -e .` in {_HERE.parents[1]}.\n"
        "If you installed tslab with a plain `pip install .`, start Python in another folder: "
        "here, the source hides the installed package."
    )


_check()

"""The recursions, compiled from Cython. There is no fall-back to plain Python."""

import sys
from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).resolve().parent


def _not_built(what: str) -> ImportError:
    return ImportError(
        f"{what} not compiled for Python {sys.version_info.major}.{sys.version_info.minor} "
        f"in {_HERE}.\n"
        f"To build, run `make kernels` or `python -m pip install -e .` in {_HERE.parents[1]}.\n"
        "If you installed tslab with a plain `pip install .`, start Python in another folder: "
        "here, the source hides the installed package."
    )


class _ExplainUnbuilt:
    """A finder of last resort, which turns "No module named ..." into advice."""

    def __init__(self, names: set[str]) -> None:
        self.names = names

    def find_spec(self, name: str, path: object, target: object = None, /) -> None:
        if name in self.names:
            raise _not_built(f"The kernel {name} is")


def _check() -> None:
    # Only a source folder has .pyx files, so an installed package passes at once.
    names = {f"{__name__}.{source.stem}" for source in _HERE.glob("*.pyx")}
    unbuilt = {name for name in names if find_spec(name) is None}
    if not unbuilt:
        return
    if unbuilt == names:
        raise _not_built("tslab's kernels are")
    # A kernel that is still being written stops only the code that imports it.
    sys.meta_path.append(_ExplainUnbuilt(unbuilt))


_check()

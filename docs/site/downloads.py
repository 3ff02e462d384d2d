"""The wheels in the site, and the line that installs each."""

import re
import sys
from html import escape
from pathlib import Path

import tslab

# course.js puts the site's own address in place of the capitals.
_ADDRESS = '<span class="site-address">SITE/</span>wheels/{name}'
_PIP = '{python} -m pip install "tslab[lab] @ {address}"'
# A heading, the end of the wheel's name, and what Python is called there.
PLATFORMS = [
    ("Windows", "win_amd64", "py"),
    ("Mac with Apple silicon", "macosx_*_arm64", "python3"),
    ("Mac with an Intel processor", "macosx_*_x86_64", "python3"),
    ("Linux on x86-64", "manylinux*_x86_64", "python3"),
    ("Linux on Arm", "manylinux*_aarch64", "python3"),
    ("Colab", "manylinux*_x86_64", None),
]


def _wheel(folder: Path, ending: str) -> Path:
    pattern = f"tslab-{tslab.__version__}-*-{ending}.whl"
    found = sorted(folder.glob(pattern), key=lambda path: path.stat().st_mtime)
    return found[-1] if found else sys.exit(f"{folder} has no {pattern}. `make wheels` builds it.")


def wheels(folder: Path) -> set[Path]:
    """The wheel of this version for every platform."""
    return {_wheel(folder, ending) for _, ending, _ in PLATFORMS}


def fill_in(page: str, folder: Path) -> str:
    """The page, with the lines in place of its stand-in."""
    parts = []
    for heading, ending, python in PLATFORMS:
        wheel = _wheel(folder, ending)
        address = _ADDRESS.format(name=escape(wheel.name))
        line = _PIP.format(python=python, address=address) if python else f"%pip install {address}"
        file = f'<a href="../wheels/{escape(wheel.name)}" download>The wheel</a>'
        size = f"{wheel.stat().st_size / 1e6:.0f} MB"
        parts.append(f'## {heading}\n\n<pre class="line">{line}</pre>\n\n<p>{file}, {size}</p>')
    lines = "\n\n".join(parts)
    return re.sub(r"<!-- lines -->.*<!-- end -->", lambda _: lines, page, flags=re.DOTALL)

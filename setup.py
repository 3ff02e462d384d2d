"""Build the Cython kernels. Everything else is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("TSLAB_BOUNDSCHECK") == "1"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
}
# No -ffast-math and no -march=native: wheels must be portable, and NaN must stay NaN.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0"]

kernels = [
    Extension(f"tslab._kernels.{source.stem}", [source.as_posix()], extra_compile_args=FLAGS)
    for source in sorted(Path("tslab/_kernels").glob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        kernels,
        compiler_directives=DIRECTIVES,
        build_dir="build/checked" if CHECKED else "build/cython",
    ),
)

"""Build the Cython kernels, and bundle data/ and notebooks/. The rest is in pyproject.toml."""

import os
import shutil
import sys
import zlib
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

CHECKED = os.environ.get("TSLAB_BOUNDSCHECK") == "1"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
}
# No -ffast-math and no -march=native: wheels must be portable, and NaN must stay NaN.
# No fused multiply-add either, which would give Arm other last digits than Intel.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]


def kernels() -> list[Extension]:
    """One module for each .pyx file, at any depth in the package."""
    return [
        Extension(".".join(pyx.with_suffix("").parts), [pyx.as_posix()], extra_compile_args=FLAGS)
        for pyx in sorted(Path("tslab").rglob("*.pyx"))
    ]


def translate(extensions: list[Extension], folder: Path, jobs: int) -> dict[str, list[str]]:
    """Turn the kernels that have changed into C, and return each kernel's C files by its name."""
    # Cython compares only file times, so each choice of directives has a folder of its own.
    choice = zlib.crc32(repr(DIRECTIVES).encode())
    translated = cythonize(
        extensions,
        compiler_directives=DIRECTIVES,
        build_dir=str(folder / f"c-{choice:08x}"),
        nthreads=jobs,
    )
    return {kernel.name: kernel.sources for kernel in translated}


class BuildKernels(build_ext):
    """Compile, in parallel, the kernels whose source or settings have changed."""

    def run(self) -> None:
        self.parallel = self.parallel or os.cpu_count() or 1
        given = self.build_lib
        if self.inplace:
            # pip offers a new folder every time, which would mean compiling everything again.
            self.build_lib = "build/inplace"
        super().run()
        self.build_lib = given

    def build_extensions(self) -> None:
        # setuptools compares only file times, so a stamp is touched when the settings change.
        settings = repr((DIRECTIVES, FLAGS))
        stamp = Path("build/kernel-settings")
        if not stamp.exists() or stamp.read_text() != settings:
            stamp.parent.mkdir(exist_ok=True)
            stamp.write_text(settings)
        sources = translate(self.extensions, Path("build"), self.parallel)
        for kernel in self.extensions:
            kernel.sources, kernel.depends = sources[kernel.name], [str(stamp)]
        super().build_extensions()


class BuildWithCourse(build_py):
    """Copy data/ and notebooks/ into the built package, where tslab/_bundled.py finds them.

    Mapping them with package-dir works in a wheel, but not in an editable install.
    """

    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        leave_out = shutil.ignore_patterns(".*", "__pycache__", "export.py")
        for name in ("data", "notebooks"):
            target = Path(self.build_lib, "tslab", f"_{name}")
            shutil.rmtree(target, ignore_errors=True)  # or a renamed notebook would ship twice
            shutil.copytree(name, target, ignore=leave_out)


# Cython's worker processes import this file on macOS and Windows.
if __name__ == "__main__":
    setup(
        ext_modules=kernels(),
        cmdclass={"build_ext": BuildKernels, "build_py": BuildWithCourse},
    )

"""Install a wheel from dist/ as a user would, and run it away from the source.

The tests come from the sdist beside it. Arguments that are not known here go to pytest.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tarfile
import venv
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from platforms import (
    CHECKOUT,
    DIST,
    NEWEST_PYTHON,
    OLDEST_PYTHON,
    PLATFORMS,
    WORK,
    fetch_python,
    require,
    run,
)

# What Colab had in October 2026, by googlecolab/backend-info, of all that the course imports.
COLAB_PYTHON = "3.13"
COLAB = """
    numpy==2.1.3 scipy==1.16.3 pandas==2.2.3 matplotlib==3.10.0 pillow==11.3.0 sympy==1.14.0
    charset-normalizer==3.4.9 joblib==1.6.0 tqdm==4.67.3 narwhals==2.28.0 ipywidgets==7.7.1
    ipython==7.34.0 ipykernel==6.17.1 traitlets==5.7.1 jupyter-client==7.4.9 notebook==6.5.7
    lazy-loader==0.6 markdown-it-py==4.2.0
""".split()  # noqa: SIM905
UV = (sys.executable, "-m", "uv", "pip", "install", "--quiet", "--only-binary", ":all:")


@dataclass
class Computer:
    """A Python with nothing of ours in it, and the way to start it."""

    home: Path
    python: tuple[str | Path, ...]
    # How uv, which runs here, installs for that Python.
    destination: tuple[str | Path, ...]
    variables: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        ours = ("PYTHON", "PIP_", "JUPYTER", "MPL", "TSLAB")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.variables = inherited | {"PYTHONNOUSERSITE": "1"} | self.variables
        # Paths like this one are common on laptops, and rare where software is tested.
        self.desk = self.home / "Zoë's notes"
        shutil.rmtree(self.desk, ignore_errors=True)
        with tarfile.open(only("tslab-*.tar.gz")) as archive:
            archive.extractall(self.home, filter="data")
            (self.home / archive.getnames()[0]).rename(self.desk)
        shutil.rmtree(self.desk / "tslab")
        shutil.rmtree(self.desk / "tslab.egg-info")

    def run(self, *arguments: str | Path) -> str:
        return run(*self.python, *arguments, cwd=self.desk, env=self.variables)

    def install(self, wheel: Path, extras: str = "", *others: str) -> None:
        """uv brings the dependencies, never from source. The wheel must pass that Python's pip."""
        run(*UV, *self.destination, f"{wheel}{extras}", "pip", *others)
        alone = ("--no-index", "--no-deps", "--no-compile", "--force-reinstall")
        self.run("-m", "pip", "install", *alone, wheel)
        self.run("tests/packaging/example.py")

    def pytest(self, *arguments: str) -> None:
        """Run pytest, with --pyargs so that the examples are those of the installed package."""
        command = [*self.python, "-m", "pytest", "--pyargs", "-o", f"cache_dir={self.home}/cache"]
        # wine's Python cannot write to a file that Linux opened, only to a pipe.
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE}
        with subprocess.Popen(
            [*command, *arguments],
            cwd=self.desk,
            env=self.variables,
            stderr=subprocess.STDOUT,
            **streams,
        ) as process:
            while text := process.stdout.read1():
                sys.stdout.buffer.write(text)
                sys.stdout.flush()
        if process.returncode:
            sys.exit(process.returncode)

    def run_course(self, *arguments: str) -> str:
        """Run a student's copy of the course, its claims too, and return pytest's count."""
        self.run("-m", "tslab", "course", "mine")
        copied, written = (
            {path.name: path.read_bytes() for path in (self.desk / folder).glob("*.ipynb")}
            for folder in ("mine", "notebooks")
        )
        if not copied or copied != written:
            sys.exit("`tslab course` did not copy the notebooks as they are.")
        (self.desk / "mine/pytest.ini").touch()
        options = ("--nbval-current-env", "--nbval-cell-timeout=300")
        said = self.run(
            "-m", "pytest", "-q", *options, "-p", "tests.course.plugin", "mine", *arguments
        )
        return said.splitlines()[-1]


def only(pattern: str) -> Path:
    found = list(DIST.glob(pattern))
    if len(found) != 1:
        sys.exit(f"dist/ has {len(found)} files like {pattern}, and should have one: make wheels")
    return found[0]


def wheel_for(platform: str) -> Path:
    """Return a wheel that has every file of the package, each kernel compiled, and no more."""
    wheel = only(f"tslab-*-{PLATFORMS[platform].tag}.whl")
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    shipped = {n.split(".")[0] + ".pyx" if n.endswith((".so", ".pyd")) else n for n in shipped}
    listing = ("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    files = run(*listing, "tslab", "data", "notebooks").split("\0")[:-1]
    expected = {
        name if name.startswith("tslab/") else f"tslab/_{name}"
        for name in files
        if (CHECKOUT / name).exists() and not name.endswith((".pxd", ".pxi", "data/export.py"))
    }
    expected |= {name.removesuffix(".pyx") + ".pyi" for name in expected if name.endswith(".pyx")}
    if shipped != expected:
        sys.exit(f"{wheel.name}: missing {expected - shipped}, stray {shipped - expected}")
    return wheel


def without_compiler(name: str, version: str) -> Computer:
    """A new Linux environment, whose PATH holds only its own programs."""
    home = WORK / name
    base = fetch_python(home / "python", "linux-64", f"python={version}")
    run(base / "bin/python", "-m", "venv", "--clear", "--without-pip", home / "venv")
    python = home / "venv/bin/python"
    return Computer(home, (python,), ("--python", python), {"PATH": str(python.parent)})


def check_course(arguments: list[str]) -> None:
    """the course on Linux with no compiler, on the oldest and the newest Python"""
    wheel = wheel_for("linux-64")
    computers = {v: without_compiler(f"python-{v}", v) for v in (OLDEST_PYTHON, NEWEST_PYTHON)}

    def check(version: str) -> None:
        computers[version].install(wheel, "", "nbval")
        # The outputs were stored with the libraries that the oldest Python gets.
        compare = "--nbval" if version == OLDEST_PYTHON else "--nbval-lax"
        # Each slider draws its first frame. Taking it to its ends is left to `make test`.
        count = computers[version].run_course(compare, "-k", "not Sliders", *arguments)
        print(f"Python {version}, no compiler: {count}", flush=True)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        list(pool.map(check, computers))


def check_colab(arguments: list[str]) -> None:
    """the course among Colab's versions of the packages, none of which may be replaced"""
    computer = without_compiler("colab", COLAB_PYTHON)
    computer.install(wheel_for("linux-64"), "", "nbval", *COLAB)
    print(f"Colab's packages: {computer.run_course('--nbval-lax', *arguments)}")


def foreign(platform: str, triple: str, site: str) -> tuple[Path, tuple[str | Path, ...]]:
    """Fetch another platform's Python. Return its folder, and uv's options for it."""
    base = fetch_python(WORK / platform / "python", platform, f"python={OLDEST_PYTHON}")
    versions = ("--python-version", OLDEST_PYTHON, "--python-platform", triple)
    return base, ("--python", sys.executable, "--target", base / site, *versions)


def check_windows(arguments: list[str]) -> None:
    """the tests and the course on the Windows wheel, under wine"""
    wine = require("wine", "on Debian, apt-get install wine wine64")
    base, destination = foreign("win-64", "x86_64-pc-windows-msvc", "Lib/site-packages")
    variables = {
        "WINEPREFIX": str(base.parent / "wine"),
        "WINEDEBUG": "-all",
        # No prompts to install .NET or a browser; and Microsoft's C library, as on Windows.
        "WINEDLLOVERRIDES": "mscoree,mshtml=;ucrtbase=n,b",
        "WINEPATH": f"{base};{base}/Library/bin;{base}/Scripts",
        "LC_ALL": "C.UTF-8",
    }
    computer = Computer(base.parent, (wine, base / "python.exe"), destination, variables)
    run(wine, "winecfg", "-v", "win10", env=computer.variables)
    random = base.parent / "wine/drive_c/windows/system32/bcryptprimitives.dll"
    if not random.exists():
        zig = (sys.executable, "-m", "ziglang", "cc", "-target", PLATFORMS["win-64"].zig)
        run(*zig, "-shared", CHECKOUT / ".ci/wine_random.c", "-o", random)
    computer.install(wheel_for("win-64"), "[lab,test]")
    computer.pytest("--nbval-kernel-startup-timeout=600", *arguments)  # wine is slow to start one


def check_arm(arguments: list[str]) -> None:
    """the README's example and the kernels' tests on the Linux arm64 wheel, under QEMU"""
    qemu = require("qemu-aarch64", "on Debian, apt-get install qemu-user")
    site = f"lib/python{OLDEST_PYTHON}/site-packages"
    base, destination = foreign("linux-aarch64", "aarch64-manylinux_2_28", site)
    libraries = "/usr/aarch64-linux-gnu"
    if not Path(libraries, "lib/libstdc++.so.6").exists():
        sys.exit("This needs Arm's C library: on Debian, apt-get install libstdc++6-arm64-cross")
    computer = Computer(base.parent, (qemu, "-L", libraries, base / "bin/python"), destination)
    computer.install(wheel_for("linux-aarch64"), "[test]")
    computer.pytest(*arguments or ["tests/kernels"])


def check_here(arguments: list[str]) -> None:
    """the tests and the course on this machine, whatever it is, and with this Python"""
    home = WORK / "here"
    venv.create(home / "venv", clear=True, with_pip=True, symlinks=os.name != "nt")
    python = home / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    computer = Computer(home, (python,), ())
    choose = ("--no-index", "--no-deps", "--only-binary", ":all:", "--find-links", DIST)
    computer.run("-m", "pip", "download", *choose, "--dest", "chosen", "tslab")
    [wheel] = computer.desk.glob("chosen/*.whl")
    computer.run("-m", "pip", "install", f"{wheel}[lab,test]")
    computer.pytest(*arguments)


CHECKS = {
    "wheels": check_course,
    "colab": check_colab,
    "windows": check_windows,
    "arm": check_arm,
    "here": check_here,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    described = "; ".join(f"{name}: {check.__doc__}" for name, check in CHECKS.items())
    parser.add_argument("check", choices=CHECKS, help=described)
    known, others = parser.parse_known_args()
    CHECKS[known.check](others)


if __name__ == "__main__":
    main()

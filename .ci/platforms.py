"""The platforms that get a wheel, and a Python for any of them, from conda-forge."""

import os
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
DIST = CHECKOUT / "dist"
WORK = CHECKOUT / "build" / "wheels"

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OLDEST_PYTHON = PROJECT["requires-python"].removeprefix(">=")
# Raise it once every dependency has a wheel for the next one.
NEWEST_PYTHON = "3.15"


@dataclass(frozen=True)
class Platform:
    """One platform, as conda-forge, Zig and a wheel's file name each call it."""

    name: str
    zig: str
    tag: str


PLATFORMS = {
    platform.name: platform
    for platform in [
        Platform("linux-64", "x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64"),
        Platform("linux-aarch64", "aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64"),
        Platform("win-64", "x86_64-windows-gnu", "win_amd64"),
        Platform("osx-arm64", "aarch64-macos.11.0", "macosx_11_0_arm64"),
        Platform("osx-64", "x86_64-macos.11.0", "macosx_11_0_x86_64"),
    ]
}


def run(*command: str | Path, cwd: Path = CHECKOUT, env: dict[str, str] | None = None) -> str:
    """Return what a command printed, or stop with it if the command fails."""
    done = subprocess.run(
        command, cwd=cwd, env=env, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        words = " ".join(map(str, command))
        sys.exit(f"{done.stdout}{done.stderr}\nExit status {done.returncode} from: {words}")
    return done.stdout


def require(program: str, advice: str) -> str:
    """Return the path of a program that pip cannot install, or stop and say how to get it."""
    return shutil.which(program) or sys.exit(f"This needs {program}: {advice}")


def fetch_python(folder: Path, platform: str, *request: str) -> Path:
    """Make a conda environment for any platform, unless the folder already holds it."""
    stamp = folder / "request.txt"
    if stamp.exists() and stamp.read_text() == repr(request):
        return folder
    micromamba = require("micromamba", "see https://mamba.readthedocs.io for its one-line install.")
    shutil.rmtree(folder, ignore_errors=True)
    # The solver asks which system the packages are for, and cannot look at a foreign one.
    variables = {"CONDA_OVERRIDE_WIN": "10", "CONDA_OVERRIDE_OSX": "11.0"}
    # Its pip would land in Linux's layout, whatever the platform.
    variables["MAMBA_ADD_PIP_AS_PYTHON_DEPENDENCY"] = "false"
    run(
        *(micromamba, "create", "--yes", "--no-pyc", "--prefix", folder, "--platform", platform),
        *("--override-channels", "--channel", "conda-forge", *request),
        env=variables | dict(os.environ),
    )
    stamp.write_text(repr(request))
    return folder

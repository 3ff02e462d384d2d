"""Build the sdist, and from it a stable-ABI wheel for each platform, in dist/.

setuptools cannot compile for another system. So it packs the Python files once, Zig's C compiler
builds the kernels for each platform, and the two are put together here. A kernel is compiled
again only if its C or the command has changed.
"""

import argparse
import contextlib
import hashlib
import os
import runpy
import shutil
import sys
import tarfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

from platforms import DIST, OLDEST_PYTHON, PLATFORMS, WORK, Platform, fetch_python, run

MAJOR, MINOR = map(int, OLDEST_PYTHON.split("."))
JOBS = len(os.sched_getaffinity(0))
TOOL = (sys.executable, "-m")


def empty(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def publish(built: Path, pattern: str) -> None:
    """Move a file to dist/, in place of any other version of it."""
    DIST.mkdir(exist_ok=True)
    for old in DIST.glob(pattern):
        old.unlink()
    shutil.move(built, DIST / built.name)
    print(f"dist/{built.name}  {(DIST / built.name).stat().st_size / 1e6:.1f} MB", flush=True)


def build_sdist(scratch: Path) -> Path:
    """Build the sdist, and return it unpacked. Building from there proves it complete."""
    run(*TOOL, "build", "--sdist", "--no-isolation", "--outdir", scratch)
    [sdist] = scratch.glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        archive.extractall(scratch, filter="data")
    publish(sdist, "tslab-*.tar.gz")
    return scratch / sdist.name.removesuffix(".tar.gz")


def translate(source: Path) -> tuple[dict[str, list[str]], list[str]]:
    """Return each kernel's C files, which serve every platform, and setup.py's flags."""
    os.environ.pop("TSLAB_BOUNDSCHECK", None)
    with contextlib.chdir(source):
        setup = runpy.run_path("setup.py")
        folder = WORK / f"cython-{version('Cython')}"
        return setup["translate"](setup["kernels"](), folder, JOBS), setup["FLAGS"]


def build_without_kernels(source: Path) -> Path:
    """Return a wheel of everything else, which is what setup.py builds if it finds no kernel."""
    for kernel in source.rglob("*.pyx"):
        kernel.unlink()
    run(*TOOL, "build", "--wheel", "--no-isolation", "--outdir", source, cwd=source)
    [wheel] = source.glob("*.whl")
    return wheel


def platform_flags(platform: Platform) -> list[str]:
    """What a module needs on a platform: that platform's Python.h, and a way to Python itself."""
    folder = WORK / platform.name / "headers"
    python = fetch_python(folder, platform.name, "--no-deps", f"python={OLDEST_PYTHON}")
    flags = [
        "-target",
        platform.zig,
        "-shared",
        "-s",
        f"-DPy_LIMITED_API=0x{MAJOR:02X}{MINOR:02X}0000",
    ]
    flags += ["-DNDEBUG", "-fwrapv"]  # as Python itself asks of a compiler
    if "windows" in platform.zig:
        # python3.dll leads to whichever version is running.
        return [*flags, f"-I{python}/include", "-DMS_WIN64", f"{python}/libs/python3.lib"]
    flags += [f"-I{python}/include/python{OLDEST_PYTHON}", "-fPIC", "-fvisibility=hidden"]
    if "macos" in platform.zig:
        return [*flags, "-undefined", "dynamic_lookup"]
    return [*flags, "-lm"]


def compile_kernel(binary: Path, sources: list[str], flags: list[str]) -> None:
    digest = hashlib.sha256(repr((flags, version("ziglang"))).encode())
    for source in sources:
        digest.update(Path(source).read_bytes())
    stamp = binary.with_suffix(".sha256")
    if binary.exists() and stamp.exists() and stamp.read_text() == digest.hexdigest():
        return
    binary.parent.mkdir(parents=True, exist_ok=True)
    stamp.unlink(missing_ok=True)
    # A Mac's library records the path that it was written to, so that is only its name.
    run(*TOOL, "ziglang", "cc", *sources, *flags, "-o", binary.name, cwd=binary.parent)
    run(*TOOL, "abi3audit", "--strict", "--assume-minimum-abi3", OLDEST_PYTHON, binary)
    stamp.write_text(digest.hexdigest())


def build_wheel(
    platform: Platform, rest: Path, kernels: dict[str, list[str]], flags: list[str]
) -> None:
    """Compile the kernels for one platform, and pack them with the rest."""
    flags = flags + platform_flags(platform)
    suffix = ".pyd" if "windows" in platform.zig else ".abi3.so"
    files = {name.replace(".", "/") + suffix: sources for name, sources in kernels.items()}
    compiled = WORK / platform.name / "kernels"
    with ThreadPoolExecutor(JOBS) as pool:
        list(pool.map(lambda file: compile_kernel(compiled / file, files[file], flags), files))

    tree = empty(rest.parent / platform.name)
    with zipfile.ZipFile(rest) as archive:
        archive.extractall(tree)
    for file in files:
        shutil.copy(compiled / file, tree / file)
    [description] = tree.glob("*.dist-info/WHEEL")
    text = description.read_text().replace("Root-Is-Purelib: true", "Root-Is-Purelib: false")
    description.write_text(text.replace("py3-none-any", f"cp{MAJOR}{MINOR}-abi3-{platform.tag}"))
    run(*TOOL, "wheel", "pack", "--dest-dir", rest.parent, tree)
    pattern = f"tslab-*-{platform.tag}.whl"
    [wheel] = rest.parent.glob(pattern)
    publish(wheel, pattern)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("platforms", nargs="*", help=f"of {', '.join(PLATFORMS)}; by default all")
    names = parser.parse_args().platforms or PLATFORMS
    if unknown := set(names) - set(PLATFORMS):
        parser.error(f"unknown platform {unknown.pop()!r}: choose from {', '.join(PLATFORMS)}")
    source = build_sdist(empty(WORK / "scratch"))
    kernels, flags = translate(source)
    rest = build_without_kernels(source)
    for name in names:
        build_wheel(PLATFORMS[name], rest, kernels, flags)


if __name__ == "__main__":
    main()

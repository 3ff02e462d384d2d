"""Compile the Cython kernels to WebAssembly, for Pyodide 0.27."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from docs.site.files import CACHE, ROOT, fingerprint, sources

# Pyodide loads only what was built with its own Emscripten, against its own Python.
TOOLS = ["emscripten=3.1.58", "python=3.12"]
PREFIX = ROOT / "build" / "emscripten"
PYTHON = PREFIX / "bin" / "python3.12"
SUFFIX = ".cpython-312-wasm32-emscripten.so"
FLAGS = ["-O2", "-g0", "-DNDEBUG", "-fPIC", "-sSIDE_MODULE=2", "-sWASM_BIGINT"]


def install_tools() -> None:
    if PYTHON.exists() and (PREFIX / "bin" / "emcc").exists():
        return
    conda = next(filter(None, map(shutil.which, ["micromamba", "mamba", "conda"])), None)
    if conda is None:
        sys.exit("The site needs micromamba, mamba or conda, to fetch Emscripten from conda-forge.")
    print(f"Installing Emscripten in {PREFIX.relative_to(ROOT)}", flush=True)
    options = ["--quiet", "--yes", "--override-channels", "--channel", "conda-forge"]
    subprocess.run([conda, "create", *options, "--prefix", PREFIX, *TOOLS], check=True)


def kernels(jobs: int) -> dict[str, Path]:
    """Each kernel's compiled file, by its path in the package."""
    settings = runpy.run_path(str(ROOT / "setup.py"))["DIRECTIVES"]
    # A kernel may include any declaration, and inlines much of what it does include.
    shared: list[Path | str] = [repr((settings, FLAGS, TOOLS)), *sources("*.pxd", "*.pxi", "*.h")]
    built = {}
    for pyx in sources("*.pyx"):
        name = pyx.relative_to(ROOT).as_posix().removesuffix(".pyx")
        built[name] = CACHE / "kernels" / f"{pyx.stem}-{fingerprint([name, pyx, *shared])}.so"
    if stale := [name for name, path in built.items() if not path.exists()]:
        print(f"Compiling {len(stale)} kernels to WebAssembly", flush=True)
        headers = _headers()
        with ThreadPoolExecutor(jobs) as pool:
            list(pool.map(lambda name: _compile(name, built[name], settings, headers), stale))
    return {name + SUFFIX: path for name, path in built.items()}


def _headers() -> Path:
    """Python's headers, with the sizes of a 32-bit machine that is no x86."""
    folder = CACHE / "include"
    shutil.copytree(PREFIX / "include" / "python3.12", folder, dirs_exist_ok=True)
    config = (folder / "pyconfig.h").read_text()
    config = re.sub(r"(#define \w+OF_(LONG|SIZE_T|VOID_P|UINTPTR_T|PTHREAD_T)) 8", r"\1 4", config)
    config = re.sub(r"#define HAVE_GCC_(ASM_FOR_\w+|UINT128_T) 1", "", config)
    (folder / "pyconfig.h").write_text(config)
    return folder


def _compile(name: str, target: Path, settings: dict[str, object], headers: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    c, unfinished = target.with_suffix(".c"), target.with_suffix(".wasm")
    directives = ",".join(f"{key}={value}" for key, value in settings.items())
    cython = [sys.executable, "-m", "cython", "-X", directives, "-I", ".", f"{name}.pyx"]
    subprocess.run(
        [*cython, "--module-name", name.replace("/", "."), "-o", c], cwd=ROOT, check=True
    )
    entry = f"-sEXPORTED_FUNCTIONS=_PyInit_{Path(name).name}"
    includes = [f"-I{headers}", f"-I{(ROOT / name).parent}"]
    subprocess.run(
        ["emcc", *FLAGS, entry, *includes, c, "-o", unfinished],
        env={**os.environ, "PATH": f"{PREFIX / 'bin'}{os.pathsep}{os.environ['PATH']}"},
        check=True,
    )
    c.unlink()
    unfinished.replace(target)

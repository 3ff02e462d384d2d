"""Pack tslab, and what it needs beyond Pyodide, as zip files that unpack in site-packages."""

import importlib.metadata
import shutil
import tomllib
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import tslab
from docs.site import wasm
from docs.site.files import CACHE, HERE, ROOT, fingerprint, sources

Files = dict[str, Path]  # by their path in site-packages

FROM_PYODIDE = {"numpy", "scipy", "pandas", "matplotlib", "ipython", "traitlets", "packaging"}
LEFT_OUT = {"jupyterlab-widgets", "widgetsnbextension"}  # JavaScript, which the page has already
BROWSER = {"sys_platform": "emscripten", "platform_system": "Emscripten", "extra": ""}


def contents(jobs: int) -> dict[str, Files]:
    """The files of each bundle, by the name of its package."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    found = {"tslab": _tslab(jobs), "pyodide-kernel": _kernel()}
    for name in _needed(project["dependencies"], set()):
        found[name] = _installed(name)
    return found


def _tslab(jobs: int) -> Files:
    files = {p.relative_to(ROOT).as_posix(): p for p in sources("*") if _is_shipped(p)}
    for path in filter(_is_shipped, (ROOT / "data").rglob("*")):
        files[f"tslab/_data/{path.relative_to(ROOT / 'data').as_posix()}"] = path
    CACHE.mkdir(parents=True, exist_ok=True)
    metadata = CACHE / "METADATA"
    metadata.write_text(f"Metadata-Version: 2.1\nName: tslab\nVersion: {tslab.__version__}\n")
    files[f"tslab-{tslab.__version__}.dist-info/METADATA"] = metadata
    return files | wasm.kernels(jobs)


def _is_shipped(path: Path) -> bool:
    # Stubs stay: tslab's lists the names that it imports lazily.
    unused = {".pyc", ".so", ".pyd", ".pyx", ".pxd", ".pxi"}
    return path.is_file() and path.suffix not in unused


def _kernel() -> Files:
    """JupyterLite's kernel. It would install these one by one, through micropip."""
    folder = CACHE / "kernel"
    shutil.rmtree(folder, ignore_errors=True)
    for file in importlib.metadata.files("jupyterlite-pyodide-kernel") or []:
        if file.suffix == ".whl" and not file.name.startswith("widgetsnbextension"):
            shutil.unpack_archive(str(file.locate()), folder, "zip")
    files = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return files | {"course_start.py": HERE / "browser" / "course_start.py"}


def _needed(requirements: Iterable[str], seen: set[str]) -> Iterator[str]:
    for requirement in map(Requirement, requirements):
        name = canonicalize_name(requirement.name)
        applies = requirement.marker is None or requirement.marker.evaluate(BROWSER)
        if applies and name not in seen | FROM_PYODIDE | LEFT_OUT:
            seen.add(name)
            yield name
            yield from _needed(importlib.metadata.requires(name) or [], seen)


def _installed(name: str) -> Files:
    """A package as it is installed here, so the browser has the version that passed the tests."""
    listed = importlib.metadata.files(name) or []
    kept = (file for file in listed if not {"..", "tests", "benchmarks"} & set(file.parts))
    return {file.as_posix(): path for file in kept if _is_shipped(path := Path(file.locate()))}


def modules(files: Files) -> set[str]:
    """The names that can be imported from a bundle."""
    return {name.split("/")[0].removesuffix(".py") for name in files if name.endswith(".py")}


def pack(name: str, files: Files, folder: Path) -> str:
    """Write the zip file. Its name changes with its contents, so no browser keeps an old one."""
    listed = sorted(files.items())
    target = folder / f"{name}-{fingerprint(part for item in listed for part in item)}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for inside, path in listed:
            archive.writestr(zipfile.ZipInfo(inside), path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target.name

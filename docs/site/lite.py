"""The course to run: JupyterLite, with tslab already in its kernel."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from docs.site import bundles
from docs.site.files import CACHE, HERE, ROOT, chapters

PYODIDE_VERSION = "0.27.7"
MAKERS = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full/"

# Later ones are built for a JupyterLab newer than JupyterLite 0.6's.
WIDGETS = "jupyterlab_widgets==3.0.15"

# What the first cell needs. Any other bundle is fetched when it is first imported.
AT_START = ["tslab", "pyodide-kernel", "ipywidgets", "comm", "lazy-loader"]
# Pyodide's packages that the course uses, with those that they import.
FROM_PYODIDE = {
    "libraries": ["openblas"],
    "wheels": [
        *("scipy", "pandas", "numpy", "python-dateutil", "pytz", "six", "packaging", "micropip"),
        *("matplotlib", "contourpy", "cycler", "kiwisolver", "pillow", "pyparsing"),
        *("ipython", "asttokens", "decorator", "executing", "matplotlib-inline", "prompt-toolkit"),
        *("pure-eval", "pygments", "sqlite3", "stack-data", "traitlets", "wcwidth"),
    ],
    "wheelsOnDemand": ["fonttools"],
}
KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
RUNTIME = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"]
# The kernel installs each of these at its start, unless it is told that they are there.
PRESENT = ["micropip", "piplite", "ssl", "sqlite3", "ipykernel", "comm", "pyodide_kernel"]
PRESENT += ["jedi", "ipython"]
SETTINGS = {
    # JupyterLite leaves Download out of the File menu.
    "@jupyterlab/mainmenu-extension:plugin": {
        "menus": [
            {"id": "jp-mainmenu-file", "items": [{"command": "docmanager:download", "rank": 6}]}
        ]
    },
    # There is one kernel, so an uploaded notebook need not ask which.
    "@jupyterlab/notebook-extension:tracker": {"autoStartDefaultKernel": True},
    # JupyterLab would save only every two minutes, and open the notation as source.
    "@jupyterlab/docmanager-extension:plugin": {
        "autosaveInterval": 2,
        "defaultViewers": {"markdown": "Markdown Preview"},
    },
    # It would also take the arrow keys from a slider, to fold headings with.
    "@jupyterlab/shortcuts-extension:shortcuts": {
        "shortcuts": [
            {
                "command": f"notebook:move-cursor-heading-{command}",
                "keys": [key],
                "selector": ".jp-Notebook.jp-mod-commandMode:not(.jp-mod-readWrite) :focus",
                "disabled": True,
            }
            for key, command in [
                ("ArrowLeft", "above-or-collapse"),
                ("ArrowRight", "below-or-expand"),
            ]
        ]
    },
}


def build(folder: Path, jobs: int) -> None:
    _jupyterlite(folder)
    _python(folder / "python", jobs)
    page = folder / "lab" / "index.html"
    script = '<script src="../python/storage.js"></script>'
    script += '<script type="module" src="../python/page.js"></script></head>'
    page.write_text(page.read_text(encoding="utf-8").replace("</head>", script), encoding="utf-8")


def _jupyterlite(folder: Path) -> None:
    kernel = {"pyodideUrl": "./python/boot.js", "loadPyodideOptions": {"packages": PRESENT}}
    config = {
        "appName": "tslab",
        "exposeAppInBrowser": True,
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
    }
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "jupyter-lite.json").write_text(json.dumps({"jupyter-config-data": config}))
        Path(scratch, "overrides.json").write_text(json.dumps(SETTINGS))
        shutil.copytree(
            ROOT / "notebooks", Path(scratch, "files"), ignore=shutil.ignore_patterns(".*")
        )
        for chapter in chapters():
            notebook = json.loads(chapter.read_text(encoding="utf-8"))
            notebook["metadata"]["kernelspec"] = KERNEL
            Path(scratch, "files", chapter.name).write_text(json.dumps(notebook))
        build = {"apps": ["lab"], "no_sourcemaps": True, "no_unused_shared_packages": True}
        build |= {"ignore_sys_prefix": True, "federated_extensions": _extensions()}
        Path(scratch, "jupyter_lite_config.json").write_text(json.dumps({"LiteBuildConfig": build}))
        command = [sys.executable, "-m", "jupyterlite_core", "build"]
        done = subprocess.run(
            [*command, f"--output-dir={folder}"], cwd=scratch, capture_output=True, text=True
        )
    if done.returncode:
        sys.exit(f"JupyterLite's build failed:\n{done.stdout}{done.stderr}")


def _extensions() -> list[str]:
    """The kernel and the widgets, and nothing else that happens to be installed here."""
    folder = CACHE / WIDGETS.replace("==", "-")
    if not any(folder.glob("*.whl")):
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
        subprocess.run([*pip, "--dest", folder, WIDGETS], check=True)
    kernel = Path(sys.prefix, "share/jupyter/labextensions/@jupyterlite/pyodide-kernel-extension")
    return [str(kernel), *map(str, folder.glob("*.whl"))]


def _python(folder: Path, jobs: int) -> None:
    folder.mkdir(exist_ok=True)
    at_start: list[str] = []
    on_demand: dict[str, str] = {}
    for name, files in bundles.contents(jobs).items():
        packed = bundles.pack(name, files, folder)
        if name in AT_START:
            at_start.append(packed)
        else:
            on_demand |= dict.fromkeys(sorted(bundles.modules(files)), packed)
    plan = {"pyodide": MAKERS, **FROM_PYODIDE, "bundles": at_start, "bundlesOnDemand": on_demand}
    (folder / "plan.json").write_text(json.dumps(plan, indent=1))
    for script in (HERE / "browser").glob("*.js"):
        shutil.copy(script, folder)


def pyodide_files(source: Path) -> list[Path]:
    """What the course needs from a folder that holds Pyodide."""
    lock = source / "pyodide-lock.json"
    if not lock.is_file():
        sys.exit(f"{source} has no {lock.name}. Unpack pyodide-{PYODIDE_VERSION}.tar.bz2 for one.")
    listed = json.loads(lock.read_text(encoding="utf-8"))
    if not (version := listed["info"].get("version", "")).startswith("0.27."):
        sys.exit(f"{source} holds Pyodide {version}, but the kernels need {PYODIDE_VERSION}.")
    used = [name for names in FROM_PYODIDE.values() for name in names]
    names = [listed["packages"].get(name, {}).get("file_name", name) for name in used]
    files = [lock, *(source / name for name in [*RUNTIME, *names])]
    if absent := [file.name for file in files if not file.is_file()]:
        sys.exit(f"{source} lacks {', '.join(absent)}. It must be the full Pyodide, not its core.")
    return files


def bring_pyodide(folder: Path, files: list[Path]) -> None:
    """Make the site serve Pyodide itself."""
    (folder / "pyodide").mkdir()
    for file in files:
        shutil.copyfile(file, folder / "pyodide" / file.name)
    plan = folder / "python" / "plan.json"
    plan.write_text(json.dumps(json.loads(plan.read_text()) | {"pyodide": "../pyodide/"}, indent=1))

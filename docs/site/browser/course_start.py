"""Runs in the browser, once for each kernel and before its first cell. boot.js calls `start`."""

import gc
import importlib
import io
import json
import os
import sys
import sysconfig
import zipfile
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

# What every chapter needs. It loads while the student reads the first lines.
FIRST = """
import pyodide_kernel  # before pyplot, whose backend it chooses
import ipywidgets, matplotlib.pyplot, pandas
pandas.set_option("display.max_columns", 20)  # as in Jupyter: it takes this kernel for a terminal
from tslab import datasets, explore, fit_arima, plot, setup_notebook
"""


class OnDemand:
    """Download a package when it is first imported, as tslab imports SymPy."""

    def __init__(self, archives: dict[str, tuple[str, int]]) -> None:
        self.archives = archives

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self.archives:
            return None
        url, seconds = self.archives[name]
        with zipfile.ZipFile(io.BytesIO(_download(name, url))) as archive:
            for member in archive.infolist():
                file = archive.extract(member, sysconfig.get_path("purelib"))
                os.utime(file, (seconds, seconds))
        importlib.invalidate_caches()
        return PathFinder.find_spec(name)


def _download(name: str, url: str) -> bytes:
    """An import cannot await, but a worker may block."""
    from js import XMLHttpRequest  # type: ignore[import-not-found]
    from pyodide.ffi import JsException  # type: ignore[import-not-found]

    request = XMLHttpRequest.new()
    request.open("GET", url, False)
    request.responseType = "arraybuffer"
    try:
        request.send()
    except JsException:
        raise ImportError(f"Could not fetch {name} from {url}. Check the connection.") from None
    if request.status != 200:
        raise ImportError(f"Could not fetch {name}: {url} answered {request.status}. Reload.")
    return request.response.to_bytes()


def start(archives: str, bytecode: str) -> None:
    sys.dont_write_bytecode, sys.pycache_prefix = False, bytecode
    sys.meta_path.append(OnDemand(json.loads(archives)))
    # Imports leave no garbage, so looking for it, now or later, would only take time.
    gc.disable()
    exec(FIRST, {})
    gc.freeze()
    gc.enable()
    # Jedi is 1.7 MB, and IPython completes names without it.
    sys.modules["pyodide_kernel"].ipython_shell.Completer.use_jedi = False

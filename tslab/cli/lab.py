"""`tslab lab`: open the course in JupyterLab."""

import json
import os
import sys
import tempfile
from collections.abc import Collection
from pathlib import Path

from tslab.cli.course import copy_course
from tslab.core.errors import TslabError

DEFAULT_FOLDER = "tslab-course"
_FIRST_NOTEBOOK = "00_start_here.ipynb"
# Unless this is settled, JupyterLab opens with a question. The user's own answer still comes first.
_NO_NEWS = {"@jupyterlab/apputils-extension:notification": {"fetchNews": "false"}}


def default_folder() -> Path:
    return Path() if Path(_FIRST_NOTEBOOK).is_file() else Path(DEFAULT_FOLDER)


def launch(folder: Path, options: list[str]) -> None:
    try:
        from ipykernel.kernelspec import write_kernel_spec
        from jupyterlab.labapp import LabApp
    except ImportError as error:
        raise TslabError(
            f"JupyterLab is not installed for this Python ({error}). Install it with "
            f'`"{sys.executable}" -m pip install jupyter`, or copy the notebooks with '
            "`tslab course FOLDER` and open them in another editor."
        ) from None
    _refuse_stray_words(options, LabApp.flags)
    arguments = [*_lab_defaults(folder, options), *options]
    copy_course(folder)
    sys.stdout.flush()

    # A "python3" kernel that the user once registered elsewhere may have no tslab. JUPYTER_PATH
    # comes before every other place where Jupyter looks.
    with tempfile.TemporaryDirectory(prefix="tslab-") as first:
        write_kernel_spec(Path(first, "kernels", "python3"))
        settings = Path(first, "labconfig", "default_setting_overrides.json")
        settings.parent.mkdir()
        settings.write_text(json.dumps(_NO_NEWS), encoding="utf-8")
        for name in ("JUPYTER_PATH", "JUPYTER_CONFIG_PATH"):
            os.environ[name] = os.pathsep.join(filter(None, [first, os.environ.get(name)]))
        LabApp.launch_instance(arguments)


def _refuse_stray_words(options: list[str], flags: Collection[object]) -> None:
    """JupyterLab would open a misplaced FOLDER, while the notebooks went to another."""
    takes_value = False
    for word in options:
        if not word.startswith("-") and not takes_value:
            raise TslabError(
                f"unexpected argument {word!r}. One folder comes first, then JupyterLab's "
                "options: tslab lab FOLDER --no-browser"
            )
        takes_value = word.startswith("-") and "=" not in word and word.lstrip("-") not in flags


def _lab_defaults(folder: Path, options: list[str]) -> list[str]:
    """Our settings, less those that the user gave: JupyterLab refuses an option given twice."""
    given = {option.split("=")[0] for option in options}
    if given & {"--notebook-dir", "--ServerApp.root_dir"}:
        raise TslabError("name the folder first, not in an option: tslab lab FOLDER")
    defaults = [f"--ServerApp.root_dir={folder.resolve()}"]
    if not given & {"--ip", "--ServerApp.ip"}:
        defaults.append("--ServerApp.ip=localhost")
    if not given & {"--LabApp.default_url", "--ServerApp.default_url"}:
        defaults.append(f"--LabApp.default_url=/lab/tree/{_FIRST_NOTEBOOK}")
    return defaults

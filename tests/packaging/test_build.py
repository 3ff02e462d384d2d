"""setup.py and the check for compiled kernels, on a copy of the package with toy kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tslab import _bundled, _kernels

CHECKOUT = Path(__file__).parents[2]
# With bounds checks this raises. Without, it reads the zero that ends every bytearray.
TOY = """
from tslab._kernels.shared cimport OFFSET

def past_the_end(bytearray text):
    cdef Py_ssize_t end = len(text)
    return OFFSET + text[end]
"""


@pytest.fixture
def project(tmp_path):
    kernels = tmp_path / "tslab" / "_kernels"
    kernels.mkdir(parents=True)
    shutil.copy(CHECKOUT / "setup.py", tmp_path)
    shutil.copy(_kernels.__file__, kernels)
    (tmp_path / "setup.cfg").write_text("[options]\npackages = tslab, tslab._kernels\n")
    (tmp_path / "tslab" / "__init__.py").write_text("from tslab._kernels import toy\n")
    (kernels / "toy.pyx").write_text(TOY)
    (kernels / "shared.pxd").write_text("cdef enum:\n    OFFSET = 1\n")
    return tmp_path


def python(project, *arguments, **variables):
    """Run Python in the project, and return all that it printed."""
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=project,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    return done.stdout + done.stderr


def build(project, checks):
    """Build in place, and return the time of the compiled file and what the kernel does."""
    pytest.importorskip("Cython")
    log = python(project, "setup.py", "-q", "build_ext", "--inplace", TSLAB_BOUNDSCHECK=checks)
    built = [path for path in project.glob("tslab/_kernels/toy.*") if path.suffix != ".pyx"]
    assert len(built) == 1, log
    said = python(project, "-c", "import tslab; print(tslab.toy.past_the_end(bytearray(3)))")
    return built[0].stat().st_mtime_ns, said.splitlines()[-1]


def test_without_kernels_import_says_how_to_build_them(project):
    said = python(project, "-c", "import tslab")
    assert "ImportError: tslab's kernels are not compiled" in said
    assert f"`python -m pip install -e .` in {project}" in said
    assert "start Python in another folder" in said


def test_kernels_are_rebuilt_when_and_only_when_something_changed(project):
    first = build(project, "0")
    assert first[1] == "1"
    assert build(project, "0") == first
    assert build(project, "1")[1].startswith("IndexError")
    assert build(project, "0")[1] == "1"
    (project / "tslab/_kernels/shared.pxd").write_text("cdef enum:\n    OFFSET = 2\n")
    assert build(project, "0")[1] == "2"

    (project / "tslab/_kernels/family").mkdir()
    (project / "tslab/_kernels/family/new.pyx").touch()
    assert "kernels are not compiled" in python(project, "-c", "import tslab")


def test_a_kernel_is_found_at_any_depth(project):
    pytest.importorskip("Cython")
    folder = project / "tslab/family/loops"
    folder.mkdir(parents=True)
    for package in (folder, folder.parent):
        (package / "__init__.py").touch()
    (project / "tslab/_kernels/toy.pyx").rename(folder / "toy.pyx")
    (project / "tslab/__init__.py").write_text("from tslab.family.loops import toy\n")
    python(project, "setup.py", "-q", "build_ext", "--inplace", TSLAB_BOUNDSCHECK="0")
    code = "import tslab; print(tslab.toy.past_the_end(bytearray(3)))"
    assert python(project, "-c", code) == "1\n"


def test_a_strangers_data_folder_is_not_taken_for_ours(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    monkeypatch.setattr(_bundled, "_PACKAGE", tmp_path / "tslab")
    with pytest.raises(FileNotFoundError, match="Reinstall tslab"):
        _bundled.bundled("data")

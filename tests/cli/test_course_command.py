"""`tslab course`, and what the commands do with bad arguments."""

import contextlib
import errno
import os
import subprocess
import sys

import pytest

import tslab as ts
from tslab import cli
from tslab._bundled import bundled

FIRST, SECOND = "00_start_here.ipynb", "01_introduction.ipynb"
COURSE = {FIRST: b"first", SECOND: b"second"}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Where to copy a stand-in course of two notebooks, from an empty working folder."""
    source = tmp_path / "source"
    (source / ".ipynb_checkpoints").mkdir(parents=True)
    (source / ".ipynb_checkpoints" / FIRST).write_bytes(b"stale")
    for name, content in COURSE.items():
        (source / name).write_bytes(content)
    monkeypatch.setattr(cli.course, "bundled", lambda name: source)
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path / "home")
    return tmp_path / "home" / "my cöurse" / "week 1"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def report(capsys):
    """What the command said of each file."""
    lines = capsys.readouterr().out.splitlines()[1:]
    return {line.split()[-1]: " ".join(line.split()[:-1]) for line in lines}


def refusal(capsys, *argv):
    assert cli.main(argv) == 2
    [line] = capsys.readouterr().err.splitlines()
    return line


def test_the_real_course_is_copied_whole(tmp_path):
    subprocess.run([sys.executable, "-m", "tslab", "course", tmp_path], check=True)
    shipped = {path.name: path.read_bytes() for path in bundled("notebooks").glob("*.ipynb")}
    assert FIRST in shipped
    assert shipped.items() <= contents(tmp_path).items()


def test_edits_are_kept_and_missing_notebooks_come_back(folder, capsys):
    assert cli.main(["course", str(folder)]) == 0
    assert report(capsys) == {FIRST: "copied", SECOND: "copied"}
    assert contents(folder) == COURSE

    (folder / FIRST).write_bytes(b"my work")
    (folder / "notes.txt").write_bytes(b"my notes")
    cli.main(["course", str(folder)])
    assert report(capsys) == {FIRST: "kept your version", SECOND: "kept, unchanged"}

    (folder / SECOND).unlink()
    cli.main(["course", str(folder)])
    assert report(capsys) == {FIRST: "kept your version", SECOND: "copied"}
    assert contents(folder) == {FIRST: b"my work", SECOND: b"second", "notes.txt": b"my notes"}


def test_a_copy_has_the_permissions_of_any_new_file(folder):
    cli.main(["course", str(folder)])
    (folder / "new").touch()
    assert (folder / FIRST).stat().st_mode == (folder / "new").stat().st_mode


def test_a_broken_link_or_a_folder_with_a_notebooks_name_is_left_alone(folder, capsys):
    (folder / SECOND).mkdir(parents=True)
    with contextlib.suppress(OSError):
        (folder / FIRST).symlink_to(folder / "elsewhere")
    if not (folder / FIRST).is_symlink():
        pytest.skip("Windows keeps links for administrators, and wine only pretends to make them")
    assert cli.main(["course", str(folder)]) == 0
    assert set(report(capsys).values()) == {"kept, unreadable"}
    assert (folder / FIRST).is_symlink()
    assert not (folder / "elsewhere").exists()


def test_a_file_that_appears_during_the_copy_is_kept(folder, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: (folder / FIRST).write_bytes(b"my work"))
    assert cli.main(["course", str(folder)]) == 0
    assert contents(folder) == {FIRST: b"my work", SECOND: b"second"}


def failing(error):
    def fail(*args):
        raise error

    return fail


def test_a_full_disk_leaves_no_part_of_a_notebook(folder, monkeypatch, capsys):
    monkeypatch.setattr(os, "fsync", failing(OSError(errno.ENOSPC, "No space left on device")))
    assert "No space left on device" in refusal(capsys, "course", str(folder))
    assert contents(folder) == {}


def test_ctrl_c_leaves_no_part_of_a_notebook(folder, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(KeyboardInterrupt()))
    assert cli.main(["course", str(folder)]) == 130
    assert contents(folder) == {}


def test_a_drive_without_hard_links(folder, monkeypatch):
    monkeypatch.setattr(os, "link", failing(OSError(errno.EPERM, "Operation not permitted")))
    assert cli.main(["course", str(folder)]) == 0
    assert contents(folder) == COURSE


def test_a_tilde_is_the_home_folder(folder, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(folder))
    cli.main(["course", "~/ts"])
    assert contents(folder / "ts") == COURSE


@pytest.mark.parametrize("name", ["taken", "taken/below"])
def test_a_file_in_the_way_is_named_and_kept(folder, capsys, name):
    home = folder.parents[1]
    (home / "taken").write_bytes(b"mine")
    assert f"cannot copy the course to '{name}'" in refusal(capsys, "course", name)
    assert contents(home) == {"taken": b"mine"}


@pytest.mark.parametrize(
    ("argv", "words"),
    [
        (["course"], "required: FOLDER"),
        (["course", ""], "the name is empty"),
        (["course", "a", "b"], "unrecognized arguments: b"),
        (["course", "a", "--force"], "unrecognized arguments: --force"),
        (["coarse"], "invalid choice"),
        (["lab", "a", "b"], "unexpected argument 'b'"),
        (["lab", "--no-browser", "a"], "unexpected argument 'a'"),
        (["lab", "--port=9999", "a"], "unexpected argument 'a'"),
        (["lab", "--port", "9999", "a"], "unexpected argument 'a'"),
        (["lab", "--notebook-dir", "a"], "name the folder first"),
    ],
)
def test_bad_arguments_get_one_line_and_write_nothing(folder, capsys, argv, words):
    if argv[0] == "lab":
        pytest.importorskip("jupyterlab")
    assert words in refusal(capsys, *argv)
    assert os.listdir() == []


def test_missing_jupyterlab_is_named_with_the_way_out(folder, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "jupyterlab.labapp", None)
    line = refusal(capsys, "lab")
    assert "JupyterLab is not installed" in line
    assert f'"{sys.executable}" -m pip install jupyter' in line
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("argv", "words"),
    [
        (["--version"], f"tslab {ts.__version__}\n"),
        (["--help"], "copy the notebooks into a folder"),
        (["lab", "a", "--help"], "Other options go to JupyterLab"),
    ],
)
def test_version_and_help(capsys, argv, words):
    with pytest.raises(SystemExit) as stop:
        cli.main(argv)
    assert stop.value.code == 0
    assert words in capsys.readouterr().out

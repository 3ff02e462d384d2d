"""`tslab analyze`: what it prints, what it writes, and what it refuses."""

import ast
import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tslab import cli
from tslab._bundled import bundled

SALES = ts.datasets.load("johnson_johnson").iloc[:20]
NAME = "=1+1 \"\"\" ''' \\ <script>\n$x_1$ {0} \x1b[2J é"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SALES.to_csv("sales.csv")


def analyze(capsys, *argv):
    assert cli.main(["analyze", *argv]) == 0
    out, err = capsys.readouterr()
    assert err == ""
    return " ".join(out.split())


def refusal(capsys, *argv):
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    assert cli.main(["analyze", *argv]) == 2
    out, err = capsys.readouterr()
    [line] = err.splitlines()
    assert out == ""
    assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before
    return line


def test_the_arima_report_and_forecast(capsys):
    out = analyze(capsys, "sales.csv", "--model", "arima", "--steps", "6", "--csv", "out.csv")
    fit = ts.auto_arima(SALES, boxcox="auto")
    for part in (
        "20 values of 'eps' from 1960-01-01 to 1964-10-01",
        "seasonal naive",
        *fit.reasons,
    ):
        assert part in out
    for result in (fit.diagnose(), fit.forecast(6)):
        assert " ".join(repr(result).split()) in out
    written = pd.read_csv("out.csv", index_col="time", parse_dates=True)
    assert list(written.index) == list(fit.forecast(6).mean.index)
    np.testing.assert_allclose(written, fit.forecast(6).to_frame(), rtol=1e-13)


def test_the_notebook_repeats_the_analysis_under_nbval(capsys):
    """With a hostile name, a gap, a missing last value, and the notebook in another folder."""
    messy = pd.DataFrame({NAME: SALES.mask(SALES.index == "1964-10-01"), "other": 1})
    messy.drop(SALES.index[7]).to_csv("it's.csv")
    Path("work").mkdir()
    options = "--column", NAME, "--notebook", "work/a.ipynb", "--csv", "a.csv"
    out = analyze(capsys, "it's.csv", *options)
    assert "no row for 1 time, now missing (NaN): 1961-10-01" in out and "\x1b" not in out
    assert "1+1" not in Path("a.csv").read_text("utf-8")

    book = nbformat.read("work/a.ipynb", 4)
    nbformat.validate(book)
    code = [cell for cell in book.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    call = ast.parse(code[1].source).body[0].value
    assert (call.args[0].value, call.keywords[0].value.value) == ("../it's.csv", NAME)
    assert not any("script" in cell.source for cell in book.cells if cell not in code)
    shown = [output.get("data", {}) for cell in code for output in cell.outputs]
    assert not any("<script>" in data.get("text/html", "") for data in shown)
    texts = [" ".join(data.get("text/plain", "").split()) for data in shown]
    results = [
        text for text in texts if text.startswith(("Median of", "Tests", "Backtest", "Forecast"))
    ]
    assert len(results) == 4 and all(text in out for text in results)
    assert texts[-1].startswith("Explorer") and "image/png" in shown[-1]

    ends = "for name, slider in orders.sliders.items():\n    orders.set(**{name: slider.max})"
    book.cells.append(nbformat.v4.new_code_cell(ends, execution_count=len(code) + 1))
    nbformat.write(book, "work/a.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "work/a.ipynb"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and f"{len(code) + 1} passed" in done.stdout, done.stdout


def test_without_jupyter_the_notebook_is_written_unrun(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "nbclient", None)
    assert "no outputs until you run it" in analyze(capsys, "sales.csv", "--notebook", "a.ipynb")
    nbformat.validate(json.loads(Path("a.ipynb").read_bytes()))


def test_nothing_is_overwritten_without_force(capsys):
    Path("out.csv").write_text("mine")
    assert "--force" in refusal(capsys, "sales.csv", "--csv", "out.csv", "--notebook", "a.ipynb")
    analyze(capsys, "sales.csv", "--csv", "out.csv", "--force")
    assert len(pd.read_csv("out.csv")) == 4


def test_a_full_disk_changes_no_file(capsys, monkeypatch):
    calls = []

    def fsync(file):
        calls.append(file)
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    Path("out.csv").write_text("mine")
    monkeypatch.setitem(sys.modules, "nbclient", None)
    monkeypatch.setattr(os, "fsync", fsync)
    line = refusal(capsys, "sales.csv", "--csv", "out.csv", "--notebook", "a.ipynb", "--force")
    assert "'a.ipynb': No space left" in line


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ([], "FILE"),
        (["absent.csv"], "No such file"),
        (["sales.csv", "--column", "profit"], "no column 'profit'"),
        (["sales.csv", "--steps", "0"], "--steps must be at least 1"),
        (["sales.csv", "--steps", str(10**12)], "limit"),
        (["sales.csv", "--steps", "ten"], "--steps"),
        (["sales.csv", "--csv", "./sales.csv", "--force"], "is the data file"),
        (["sales.csv", "--csv", "a.ipynb", "--notebook", "a.ipynb"], "same file"),
        (["sales.csv", "--csv", "nowhere/a.csv"], "no folder"),
        (["sales.csv", "--csv", ".", "--force"], "is a folder"),
        (["sales.csv", "--html", "a", "--csv", "a"], "same file"),
        (["sales.csv", "--html", "sales.csv", "--force"], "is the data file"),
        (["sales.csv", "--period", "0"], "--period must be at least 1"),
        (["sales.csv", "--period", "2,4", "--model", "arima"], "single number"),
        (["sales.csv", "--period", "year"], "24,168"),
        (["sales.csv", "--notebook", "a.txt"], ".ipynb"),
    ],
)
def test_bad_arguments(capsys, argv, message):
    assert message in refusal(capsys, *argv)


VALUES = [3, 1, 4, 1, 5, 9, 2, 6]


@pytest.mark.parametrize(
    ("rows", "asked", "given"),
    [
        ([f"01/0{i}/2020,{v}" for i, v in enumerate(VALUES, 1)], "--dayfirst if", "--dayfirst"),
        ([f'{2000 + i},"{v},250"' for i, v in enumerate(VALUES)], '--decimal="."', "--decimal=."),
        (
            [f"{2000 + i},{v}" for i, v in enumerate([*VALUES, "shut", 3])],
            "--missing='shut'",
            "--missing=shut",
        ),
        ([f"{2000 + i // 2},{v}" for i, v in enumerate(VALUES)], "--repeated=", "--repeated=sum"),
        (
            [f"2020-01-{i * i + 3:02},{v}" for i, v in enumerate(VALUES[:6])],
            "--irregular",
            "--irregular",
        ),
    ],
)
def test_a_message_names_the_option_of_the_command(capsys, rows, asked, given):
    Path("a.csv").write_text("\n".join(["date,x", *rows]))
    assert asked in refusal(capsys, "a.csv")
    assert "Forecast" in analyze(capsys, "a.csv", given)


def test_several_series_are_refused_and_degenerate_ones_are_not(capsys):
    ts.datasets.load("pinkham").to_csv("a.csv")
    assert "--column='sales'" in refusal(capsys, "a.csv")
    Path("a.csv").write_text("5\n" * 20)
    assert "exactly a constant" in analyze(capsys, "a.csv")
    Path("a.csv").write_text("5\n6\n")
    assert "With only 2 values" in analyze(capsys, "a.csv")
    assert "Backtest -------- Not possible." in analyze(capsys, "a.csv")


def test_a_terminal_that_knows_only_ascii(monkeypatch):
    SALES.rename("café").to_csv("a.csv")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
    assert cli.main(["analyze", "a.csv"]) == 0
    assert rb"'caf\xe9'" in sys.stdout.buffer.getvalue()


def test_a_reader_that_stops_early_gets_no_complaint():
    command = [sys.executable, "-m", "tslab", "analyze", bundled("data") / "lh.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)

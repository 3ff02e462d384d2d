"""`tslab sheets`, in its three formats."""

import base64
import csv
import html
import io
import os
import re
import subprocess
import sys
import sysconfig
from xml.etree import ElementTree

import nbformat
import pandas as pd
import pytest

import tslab as ts
from tests.problems.routes import estimation
from tslab.cli import main
from tslab.problems.sheets.markup import mathml, to_html
from tslab.problems.sheets.roster import read_roster

# A number, a whole number, a choice, a formula, and long data.
KINDS = "psi_weight,seasonal_difference,name_the_arima,forecast_formula,yule_walker_from_data"
AWKWARD = ["../../up", "=1+1", "<script>x</script> $a$ *b*", "BEGIN SOLUTION", "学生", "CON", "CON"]


def sheets(out, *options):
    assert main(["sheets", str(out), *map(str, options)]) == 0
    with (out / "key.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def roster(tmp_path, names):
    path = tmp_path / "class.txt"
    path.write_text("\n".join(names), encoding="utf-8")
    return path


def test_the_same_command_gives_the_same_sheets_even_in_another_process(tmp_path):
    options = ["--chapters", "2-4,9", "--kinds", "name_the_pattern", "--students", "2"]
    key = sheets(tmp_path / "a", *options, "--seed", 1)
    command = [sys.executable, "-m", "tslab", "sheets", tmp_path / "b", *options, "--seed", "1"]
    subprocess.run(command, check=True, capture_output=True)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert [row["chapter"] for row in key] == [*"223344991"] * 2
    assert key != sheets(tmp_path / "c", *options, "--seed", 2)


def test_a_page_stands_alone_and_holds_no_answer_or_seed(tmp_path):
    key = sheets(tmp_path, "--kinds", KINDS, "--students", 2, "--seed", 918273645)
    page, solved = ((tmp_path / f / "002.html").read_text("utf-8") for f in ("sheets", "solutions"))
    assert "<math" in page and "$" not in page and "<script" not in page and "918273645" not in page
    assert all(link.startswith("data:") for link in re.findall('(?:src|href)="(.*?)"', page))
    data = pd.read_csv(io.BytesIO(base64.b64decode(re.search('csv;base64,(.*?)"', page)[1])))
    answer = estimation.yule_walker_from_data(ts.problems.Problem("", 0, data=data["x"]))
    assert float(key[-1]["answer"]) == pytest.approx(answer, abs=1e-5)
    assert f"{answer:.3f}" in solved and f"{answer:.3f}" not in page
    assert (tmp_path / "print-all.html").read_text("utf-8").count("<article>") == 2


def test_every_kind_is_typeset():
    for name in ts.problems.names():
        problem = ts.problems.draw(name, 0)
        for text in (problem.question, problem.hint, problem.solution):
            page = ElementTree.fromstring(f"<div>{to_html(text, mathml)}</div>")
            assert not re.search(r"[\\$]|\*\*|---", "".join(page.itertext())), text


def test_no_two_sheets_are_alike(tmp_path, capsys):
    key = sheets(tmp_path / "a", "--kinds", "ma1_by_moments", "--students", 40)
    assert len({row["answer"] for row in key}) == 40
    assert main(["sheets", str(tmp_path / "b"), "--kinds=ma1_by_moments", "--students=99"]) == 2
    assert "different sheets" in capsys.readouterr().err and not (tmp_path / "b").exists()


def test_a_late_student_changes_no_one_s_problems(tmp_path):
    before = sheets(tmp_path / "a", "--kinds", KINDS, "--roster", roster(tmp_path, "BC"))
    after = sheets(tmp_path / "b", "--kinds", KINDS, "--roster", roster(tmp_path, "ABC"))
    assert [row["answer"] for row in before] == [row["answer"] for row in after[5:]]


def test_nothing_is_overwritten_without_force(tmp_path, capsys):
    command = ["sheets", str(tmp_path), "--kinds", "psi_weight", "--students"]
    assert main([*command, "3"]) == 0
    (tmp_path / "key.csv").unlink()
    (tmp_path / "sheets/002.html").write_text("mine")
    before = contents(tmp_path)
    assert main([*command, "2"]) == 2 and "--force" in capsys.readouterr().err
    assert contents(tmp_path) == before
    assert main([*command, "2", "--force"]) == 0 and "003.html" in capsys.readouterr().out
    assert (tmp_path / "sheets/002.html").read_bytes() != b"mine"


@pytest.mark.parametrize("form", ["html", "moodle", "nbgrader"])
def test_names_stay_text(tmp_path, form):
    out, path = tmp_path / "deep/out", roster(tmp_path, AWKWARD)
    key = sheets(out, "--kinds", "psi_weight", "--roster", path, "--format", form)
    assert [row["student"] for row in key] == [name.replace("=", "'=") for name in AWKWARD]
    assert len(contents(tmp_path)) == len(contents(out)) + 1
    for name, content in contents(out).items():
        assert re.fullmatch(r"[a-z0-9/-]+\.[a-z]+", name.as_posix())
        assert name.suffix == ".csv" or b"<script" not in content
    for name, page in zip(AWKWARD, sorted(out.glob("solutions/*")), strict=True):
        assert html.escape(name) in page.read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "Bé, A\n\n C  D \n".encode()),
        ("a.csv", 'Bé, A\r\n"C D"\r\n'.encode("utf-8-sig")),
        ("a.csv", "Name\nBé, A\nC D".encode()),
        ("a.csv", 'ID;Full name;Group\n1;"Bé, A";x\n;;\n2;C D;y'.encode()),
        ("a.txt", "Email\tFirst name\tLast name\nx\tBé,\tA\ny\tC\tD".encode("utf-16")),
    ],
)
def test_rosters(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert read_roster(tmp_path / name) == ["Bé, A", "C D"]


@pytest.mark.parametrize(
    ("options", "content", "cause"),
    [
        ("--students 2", b"", "Say what to ask"),
        ("--chapters 2", b"", "--students --roster is required"),
        ("--chapters 7-2 --students 2", b"", "like 2-7"),
        ("--chapters 2,99 --students 2", b"", "Chapter 99 has no"),
        ("--chapters 2 --students 0", b"", "at least 1"),
        ("--chapters 2 --students 1000000", b"", "limit"),
        ("--kinds psi_wieght --students 2", b"", "Did you mean"),
        ("--chapters 2 --students 2 --load f", b"\n1/0", "line 2: ZeroDivision"),
        ("--chapters 2 --roster f", b"name\n\n", "no students"),
        ("--chapters 2 --roster f", b"B\xe9", "UTF-8"),
        ("--chapters 2 --roster f", b"PK\x03\x04", "no name"),
        ("--chapters 2 --roster f", b"id,name\n1,A\n2,\n", "Row 3"),
        ("--chapters 2 --roster f", b'name\n"A\nB', "quotes"),
    ],
)
def test_refusals(tmp_path, monkeypatch, capsys, options, content, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f").write_bytes(content)
    assert main(["sheets", "out", *options.split()]) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_lecturer_s_own_kind(tmp_path):
    (tmp_path / "own.py").write_text(
        "import tslab as ts\n@ts.problems.kind(chapter=40)\ndef double(rng):\n"
        "    n = rng.integers(1000)\n    return ts.problems.Problem(f'Double {n}.', 2 * n)\n"
    )
    (row,) = sheets(tmp_path, "--load", tmp_path / "own.py", "--chapters", 40, "--students", 1)
    assert f"Double {int(row['answer']) // 2}." in (tmp_path / "sheets/001.html").read_text("utf-8")


def test_moodle(tmp_path):
    options = ["--kinds", f"{KINDS},name_the_pattern", "--students", 2, "--title", "A/B & C"]
    key = sheets(tmp_path, *options, "--format", "moodle")
    assert (tmp_path / "questions.xml").read_bytes().startswith(b'<?xml version="1.0"')
    quiz = ElementTree.parse(tmp_path / "questions.xml").getroot()
    assert quiz.tag == "quiz" and [q.get("type") for q in quiz][::3] == ["category"] * 6
    assert quiz[0].findtext("category/text") == "$course$/top/A//B & C/01 psi_weight"
    questions, attached = [q for q in quiz if q.get("type") != "category"], set()
    for question, row in zip(questions, sorted(key, key=lambda row: row["problem"]), strict=True):
        assert question.findtext("name/text").endswith(row["sheet"])
        text, answers = question.findtext("questiontext/text"), question.findall("answer")
        assert "$" not in text and question.findtext("hint/text")
        assert "Answer:" in question.findtext("generalfeedback/text")
        assert len({answer.findtext("feedback/text") for answer in answers}) >= 3
        (right,) = [answer for answer in answers if answer.get("fraction") == "100"]
        if question.get("type") == "multichoice":
            assert row["answer"][1] == "abcd"[answers.index(right)] and "(a)" not in text
        else:
            typed = round(
                float(row["answer"]), int(re.findall(r"(\d) decimal", text + "0 decimal")[0])
            )
            matching = [
                answer
                for answer in answers[:-1]
                if abs(float(answer.findtext("text")) - typed)
                <= float(answer.findtext("tolerance"))
            ]
            assert matching == [right] and answers[-1].findtext("text") == "*"
        files = {f.get("name"): base64.b64decode(f.text) for f in question.iter("file")}
        assert set(files) == set(re.findall('@@PLUGINFILE@@/(.*?)"', text))
        attached |= {content[:4] for content in files.values()}
    assert attached == {b"\x89PNG", b"t,x\n"}


def test_nbgrader_marks_a_right_and_a_wrong_submission(tmp_path, monkeypatch):
    from nbgrader.api import Gradebook

    # nbgrader runs alembic by name, and the environment need not be active.
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)

    def nbgrader(*words):
        command = [sys.executable, "-m", "nbgrader", *words]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    path = roster(tmp_path, ["BEGIN SOLUTION"])
    options = ["--kinds", f"{KINDS},name_the_pattern", "--roster", path]
    key = sheets(tmp_path, *options, "--format", "nbgrader")
    label = key[0]["sheet"]
    nbgrader("generate_assignment", "*")
    released = (tmp_path / "release" / label / "problems.ipynb").read_text("utf-8")
    assert not re.search(r"answer_[2-6] =|Problem\(|verdict", released)
    assert "attachment:figure.png" in released and "image/png" in released

    right = [repr(row["answer"]) for row in key]
    right[4] = "ts.yule_walker(data_5, 2).ar[0]"
    wrong = [
        f"-float({right[0]})",
        None,
        "'d'",
        "'phi'",
        "ts.yule_walker(data_5, 2).ar[1]",
        right[5],
    ]
    for student, answers in {"right": right, "wrong": wrong}.items():
        notebook = nbformat.reads(released, 4)
        cells = [cell for cell in notebook.cells if cell.metadata.nbgrader.solution]
        for j, (cell, answer) in enumerate(zip(cells, answers, strict=True), 1):
            cell.source = f"answer_{j} = {answer}" if answer else cell.source
        (folder := tmp_path / "submitted" / student / label).mkdir(parents=True)
        nbformat.write(notebook, folder / "problems.ipynb")
    nbgrader("autograde", "*")
    with Gradebook(f"sqlite:///{tmp_path / 'gradebook.db'}") as book:
        assert [book.find_submission(label, who).score for who in ("right", "wrong")] == [6, 1]

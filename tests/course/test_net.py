"""The notebook tests can fail: each kind of fault is planted, and must be the one reported."""

import subprocess
import sys
from xml.etree import ElementTree

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tests.course import hidden, refresh

SLIDER = "@ts.explore(k=ts.Slider(0, 3, 1), figsize=(2, 2))\ndef f(ax, k):\n    {}"
SOLUTION = "<details><summary>Solution</summary>\n\n```python\n{}\n```\n</details>"
SETUP = "import tslab as ts\nts.setup_notebook()\ntop = 2"
SOUND = [
    new_code_cell(SETUP),
    new_code_cell("2 / 3"),
    new_code_cell("top;"),
    new_code_cell(SLIDER.format("ax.plot([0, k, top])")),
    new_markdown_cell("Claim\n<!-- check\nf.set(k=2)\ntop = 5\nassert top == 5\n-->"),
    new_markdown_cell(SOLUTION.format("half = top / 2") + "\n<!-- check\nassert half == 1\n-->"),
]
REFUSAL = "ax.plot([0, k, 1])\n    ts.core.checks.count(k, 'k', most=2)"
FAULTS = {
    "Raises": (SLIDER.format("ax.plot([0, k, 1 / (3 - k)])"), "ZeroDivisionError"),
    "Idle": (SLIDER.format("ax.plot([0, 1])"), "the slider k changes nothing"),
    "Refuses": (SLIDER.format(REFUSAL), "refuses k = 3"),
    "Drifts": ("top = 1\n" + SLIDER.format("ax.plot([0, k, top])") + "\ntop = 4", "first frame"),
    "Broken": ("undefined_name", "NameError"),
}


def write(path, cells):
    nbformat.write(new_notebook(cells=cells), path)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("net") / "lesson.ipynb"
    write(path, SOUND)
    assert refresh.main([str(path)]) == 0
    return path


@pytest.fixture(scope="module")
def failures(stored):
    """Test a spoilt copy with the project's own settings: each item's failure, or None."""
    cells = nbformat.read(stored, as_version=4).cells
    assert cells[1].outputs[0].data["text/plain"] == "0.6667"
    cells[1].outputs[0].data["text/plain"] = "0.6668"
    cells.append(new_markdown_cell("False\n<!-- check\nassert top == 3\n-->"))
    cells += [new_markdown_cell(f"{k}\n{SOLUTION.format(code)}") for k, (code, _) in FAULTS.items()]
    meant = f"Meant\n{SOLUTION.format(SLIDER.format(REFUSAL))}"
    cells.append(new_markdown_cell(meant, metadata={"tags": [hidden.MAY_REFUSE]}))
    cells.append(new_code_cell(FAULTS["Raises"][0], execution_count=5, outputs=cells[3].outputs))
    spoilt, report = stored.with_name("spoilt.ipynb"), stored.with_name("report.xml")
    write(spoilt, cells)
    root = hidden.NOTEBOOKS.parent
    options = ["-c", "pyproject.toml", "-p", "no:cacheprovider", f"--junitxml={report}"]
    run = subprocess.run(
        [sys.executable, "-m", "pytest", *options, spoilt], cwd=root, capture_output=True, text=True
    )
    assert run.returncode == 1, run.stdout + run.stderr
    cases = ElementTree.parse(report).iter("testcase")
    return {case.get("name"): case.findtext("failure") for case in cases}


def failure(failures, start):
    (text,) = [text for name, text in failures.items() if name.startswith(start)]
    return text


def test_a_wrong_stored_number_fails(failures):
    assert "0.6668" in failures["Cell 1"]


def test_a_slider_that_raises_at_its_far_end_fails(failures):
    assert failures["Cell 4"] is None  # nbval alone sees nothing wrong
    assert "ZeroDivisionError" in failures["Sliders"]
    assert "at k = 3" in failures["Sliders"]


def test_a_false_claim_fails(failures):
    assert "AssertionError" in failure(failures, "Claim: False")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_solution_fails(failures, fault):
    assert FAULTS[fault][1] in failure(failures, f"Solution: {fault}")


def test_nothing_else_fails(failures):
    assert len(failures) == 15
    assert sum(text is not None for text in failures.values()) == 3 + len(FAULTS)


def test_a_slider_is_stored_as_a_picture_and_text(stored):
    (output,) = nbformat.read(stored, as_version=4).cells[3].outputs
    assert set(output.data) == {"image/png", "text/plain"}
    assert output.data["text/plain"] == "Explorer f\n  k = 1 (0 to 3)"


def test_refreshing_again_changes_nothing(stored):
    before = stored.read_bytes(), stored.stat().st_mtime_ns
    assert refresh.main([str(stored)]) == 0
    assert (stored.read_bytes(), stored.stat().st_mtime_ns) == before


def test_a_notebook_with_a_failing_cell_is_not_stored(tmp_path, capsys):
    write(path := tmp_path / "broken.ipynb", [new_code_cell("1 / 0")])
    before = path.read_bytes()
    assert refresh.main([str(path)]) == 1
    assert path.read_bytes() == before
    assert "ZeroDivisionError" in capsys.readouterr().out

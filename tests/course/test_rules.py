"""The course keeps its rules, and each rule can be broken."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tests.course import hidden, rules

PATHS = sorted(hidden.NOTEBOOKS.glob("*.ipynb"))
SOLUTION = "<details><summary>Solution</summary>\n\n```python\nx = 1\n```\n</details>"
CHECK = "\n<!-- check\nassert ts\n-->\n"
TITLE = "# Title\n\n**Needs:** nothing. **Takes:** about 10 minutes. [Symbols](notation.md)."
BY_HAND = f"**4. By hand.** Add.\n\n<details><summary>Solution</summary>{CHECK}</details>"


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_notebook_keeps_the_rules(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert rules.problems(path.stem, notebook) == []


def test_the_table_covers_every_worked_example():
    examples = {tag for plan in rules.COURSE.values() for tag in plan.examples}
    assert len(examples) == 93 + 16
    assert sorted(rules.COURSE) == sorted(path.stem for path in PATHS)


def sound():
    explorer = new_output("display_data", {"text/plain": "Explorer f", "image/png": ""})
    tags = {"tags": ["example-1.1", "example-1.2", "example-1.3"]}
    return new_notebook(
        cells=[
            new_markdown_cell(TITLE + CHECK),
            new_code_cell("ts.setup_notebook()", execution_count=1, metadata=tags),
            new_code_cell("f", execution_count=2, outputs=[explorer]),
            new_markdown_cell('## Practice\n\nts.problems.draw("random_walk_spread", rng=1)'),
            *(cell for text in [BY_HAND, *[SOLUTION] * 3] for cell in exercise(text)),
        ]
    )


def exercise(text):
    return [new_markdown_cell(text), new_code_cell("")]


def printing(text, name="stdout"):
    return lambda nb: nb.cells[1].outputs.append(new_output("stream", name=name, text=text))


def writing(text):
    return lambda nb: nb.cells.extend(exercise(text))


def test_a_sound_notebook_passes():
    notebook = sound()
    printing("1949-01-01  -0.5  -0.001234  1e-08  0.0001235  10-0")(notebook)
    assert rules.problems("01_introduction", notebook) == []


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (lambda nb: nb.cells[2].update(source="x\n" * 16), "16 lines"),
        (lambda nb: nb.cells[2].update(execution_count=None), "execution count"),
        (lambda nb: nb.cells[2].update(source="# NBVAL_IGNORE_OUTPUT"), "nbval marker"),
        (lambda nb: nb.cells[2].metadata.update(tags=["nbval-skip"]), "unknown tags"),
        (lambda nb: nb.cells[2].outputs.clear(), "0 figures with sliders"),
        (lambda nb: nb.cells[1].metadata.tags.pop(), "tagged example-1.3"),
        (lambda nb: nb.cells[1].update(source="import tslab"), "setup_notebook"),
        (lambda nb: nb.cells[0].update(source=TITLE), "no claim has a check"),
        (lambda nb: nb.cells[0].update(source="# Title" + CHECK), "needs and takes"),
        (lambda nb: nb.cells[4].update(source=BY_HAND.replace("By hand.", "")), "By hand"),
        (lambda nb: nb.cells[4].update(source=BY_HAND.replace(CHECK, "")), "By hand"),
        (lambda nb: nb.cells[3].update(source="## Practice\n"), "Practice"),
        (lambda nb: nb.cells.pop(-2), "2 exercises"),
        (lambda nb: nb.cells.pop(), "no empty code cell"),
        (lambda nb: nb.cells[-1].update(source="1", execution_count=3), "no empty code cell"),
        (lambda nb: nb.cells[-1].update(execution_count=3), "execution count"),
        (writing(SOLUTION * 2), "no empty code cell"),
        (writing("<details><summary>Derivation: it</summary>So.</details>"), "has no check"),
        (writing(f"<details><summary>Derivation: $x$</summary>{CHECK}</details>"), "a fold"),
        (writing("[chapter 2](02_models.ipynb)"), "leads nowhere"),
        (lambda nb: nb.metadata.update(widgets={}), "widget state"),
        (writing("x" * rules.MOST_BYTES), "too large"),
        (writing("<!-- check\nx > 1\n-->"), "asserts nothing"),
        (writing("<!-- chek\nassert x\n-->"), "not a check"),
        (writing(SOLUTION.replace("Solution", "Answer")), "a fold"),
        (writing(SOLUTION.replace("python", "py")), "```python"),
        (printing("<Line2D at 0x7f3a2c1d>"), "an address"),
        (printing("/tmp/data.csv"), "a path"),
        (printing("[1, -0.]"), "negative zero"),
        (printing("2.22e-16"), "rounding noise"),
        (printing("0.30000000000000004"), "too many digits"),
        (printing("RuntimeWarning: overflow", "stderr"), "another package"),
    ],
)
def test_each_rule_can_fail(spoil, problem):
    notebook = sound()
    spoil(notebook)
    (found,) = rules.problems("01_introduction", notebook)
    assert problem in found

"""What every notebook must hold, checked without running it."""

import ast
import json
import re
from typing import NamedTuple

import tslab as ts
from tests.course import hidden

MOST_LINES = 15
MOST_BYTES = 1_500_000


class Plan(NamedTuple):
    sliders: int  # figures with sliders, at least
    examples: tuple[str, ...] = ()
    exercises: int = 3


def _examples(chapter, count):
    return tuple(f"example-{chapter}.{i}" for i in range(1, count + 1))


COURSE = {
    "00_start_here": Plan(1, exercises=0),
    "01_introduction": Plan(1, _examples(1, 3)),
    "02_stationary_models": Plan(4, _examples(2, 17)),
    "03_nonstationary_and_seasonal_models": Plan(3, _examples(3, 8)),
    "04_preparing_data": Plan(3, _examples(4, 10)),
    "05_identification": Plan(3, _examples(5, 6)),
    "06_estimation_and_diagnostics": Plan(4, _examples(6, 14)),
    "07_forecasting": Plan(3, _examples(7, 10)),
    "08_spectral_analysis": Plan(4, _examples(8, 12)),
    "09_kalman_filter": Plan(3, _examples(9, 5)),
    "10_arch_and_garch": Plan(3, _examples(10, 4)),
    "11_case_studies": Plan(4, _examples(11, 4)),
    "12_tour_model_properties": Plan(1, exercises=0),
    "13_tour_arma_analysis": Plan(1, exercises=0),
    "14_tour_kalman_filter": Plan(1, exercises=0),
    "15_tour_garch": Plan(1, exercises=0),
    "16_box_jenkins_in_practice": Plan(2),
    "17_cycles_trend_and_seasonality": Plan(3),
    "18_state_space_in_practice": Plan(2),
    "19_financial_volatility": Plan(2),
    "20_nonlinear_models_and_chaos": Plan(2),
    "21_symbolic_arma": Plan(2, tuple(f"paper-example-{i}" for i in range(1, 17))),
    "22_your_own_data": Plan(1),
    "23_exponential_smoothing": Plan(4),
    "24_forecasting_in_practice": Plan(4),
    "25_vector_autoregressions": Plan(3),
    "26_unit_roots_and_cointegration": Plan(4),
    "27_breaks_outliers_and_inputs": Plan(4),
}

UNSTABLE = {
    "an address": r"\b0x[0-9a-f]{6,}",
    "a path": r"/(tmp|home|Users|usr|var)/|site-packages|\.py:\d+",
    "a timing": r"Wall time|per loop",
    "a negative zero": r"(?<![\w.])[-−]0(\.0*)?(?![\w.:/-])",
    "rounding noise": r"\de-1[4-9]\b",
    "too many digits": r"\.0*[1-9]\d{7,}",
}

NEEDS = re.compile(
    r"\*\*Needs:\*\* .+ \*\*Takes:\*\* about \d+ minutes.+\(notation\.md\)\.\s*(<!--|$)", re.DOTALL
)
BY_HAND = re.compile(r"\*\*\d+\. By hand\.\*\* ")
LINK = re.compile(r"\]\((\w+\.(?:ipynb|md))[)#]")


def problems(name, notebook):
    """Every rule that the notebook breaks, in words."""
    if name not in COURSE:
        return [f"{name} is not in the table in tests/course/rules.py"]
    found = [*_whole(COURSE[name], notebook), *_work(notebook.cells)]
    found += _practice(int(name[:2]), notebook.cells)
    count = 0
    for cell in notebook.cells:
        count += cell.cell_type == "code" and bool(cell.source)
        broken = _code(cell, count) if cell.cell_type == "code" else _text(cell)
        found += [f"{problem}, in the cell {cell.source[:50]!r}" for problem in broken]
    return found


def _whole(plan, notebook):
    stored = json.dumps(notebook, indent=1, ensure_ascii=False).encode()
    if len(stored) >= MOST_BYTES:
        yield f"{len(stored):,} bytes is too large"
    if "widgets" in notebook.metadata or b"vnd.jupyter.widget" in stored:
        yield "widget state is stored"
    if not notebook.cells[0].source.startswith("# "):
        yield "the first cell is not a title"
    if not NEEDS.search(notebook.cells[0].source):
        yield "the first cell does not end with what the chapter needs and takes, and the notation"
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    if not code or "ts.setup_notebook()" not in code[0].source:
        yield "the first code cell does not call ts.setup_notebook()"
    shown = [output.get("data", {}) for cell in code for output in cell.outputs]
    sliders = sum(
        d.get("text/plain", "").startswith("Explorer ") and "image/png" in d for d in shown
    )
    if sliders < plan.sliders:
        yield f"{sliders} figures with sliders, where {plan.sliders} are needed"
    text = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    solutions = [found for cell in text for found in hidden.SOLUTION.findall(cell.source)]
    exercises = sum(bool(hidden.PYTHON.search(solution)) for solution in solutions)
    if exercises < plan.exercises:
        yield f"{exercises} exercises with a solution in code, where {plan.exercises} are needed"
    claims = [hidden.SOLUTION.sub("", cell.source) for cell in text]
    if plan.exercises and not any(map(hidden.CHECK.search, claims)):
        yield "no claim has a check"
    tags = {tag for cell in notebook.cells for tag in hidden.tags(cell)}
    if missing := [tag for tag in plan.examples if not any(tag in hidden.tags(c) for c in code)]:
        yield f"no code cell is tagged {', '.join(missing)}"
    if unknown := tags - {*plan.examples, hidden.MAY_REFUSE}:
        yield f"unknown tags: {', '.join(sorted(unknown))}"


def _work(cells):
    """Each exercise has a place for the answer, and one needs only pencil and paper."""
    by_hand = False
    for cell, after in zip(cells, [*cells[1:], None], strict=True):
        if not (solutions := hidden.SOLUTION.findall(cell.source)):
            continue
        if len(solutions) > 1 or after is None or after.cell_type != "code" or after.source:
            yield f"no empty code cell follows an exercise, in the cell {cell.source[:50]!r}"
        if BY_HAND.search(cell.source):
            by_hand |= bool(hidden.CHECK.search(solutions[0]))
    if not by_hand:
        yield "no exercise is marked 'By hand.' and has a check"


def _practice(chapter, cells):
    """A chapter that has kinds of problem ends by drawing some."""
    if not (kinds := ts.problems.names(chapter)):
        return
    section = "\n".join(cell.source for cell in cells).partition("## Practice\n")[2]
    drawn = re.findall(r'problems\.draw\(\s*"(\w+)",\s*rng=\d', section)
    if not set(drawn) & set(kinds):
        yield "no '## Practice' section draws one of the chapter's problems, with a seed"


def _code(cell, count):
    if (lines := len(cell.source.splitlines())) > MOST_LINES:
        yield f"{lines} lines is too long"
    if cell.execution_count != (expected := count if cell.source else None):
        yield f"the execution count is {cell.execution_count}, not {expected}"
    if re.search("NBVAL_|PYTEST_VALIDATE", cell.source):
        yield "an nbval marker"
    for output in cell.outputs:
        if output.output_type == "error":
            yield "an error is stored"
        text = output.get("text") or output.get("data", {}).get("text/plain", "")
        if output.get("name") == "stderr" and not text.startswith("TslabWarning: "):
            yield "a warning from another package is stored"
        for what, pattern in UNSTABLE.items():
            if match := re.search(pattern, text):
                yield f"the output has {what} ({match[0]})"


def _text(cell):
    """Code that looks as if it were run, but is not, would be a check that cannot fail."""
    checks, solutions = hidden.CHECK.findall(cell.source), hidden.SOLUTION.findall(cell.source)
    if len(checks) != cell.source.count("<!--"):
        yield "a comment is not a check: open it with '<!-- check' on a line of its own"
    derivations = hidden.DERIVATION.findall(cell.source)
    if len(solutions) + len(derivations) != cell.source.count("<details"):
        yield "a fold's summary is neither 'Solution' nor 'Derivation: ' and plain words"
    if not all(hidden.CHECK.search(text) for text in derivations):
        yield "a derivation has no check"
    if any(text.count("```") != 2 * len(hidden.PYTHON.findall(text)) for text in solutions):
        yield "a solution has code that does not open with ```python at the start of a line"
    for target in LINK.findall(cell.source):
        if not (hidden.NOTEBOOKS / target).exists():
            yield f"the link to {target} leads nowhere"
    for check in checks:
        if not any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(check))):
            yield "a check asserts nothing"

"""Sheets as a source folder for nbgrader, which has one version of an assignment: so one each."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from tslab.problems.marking import Number
from tslab.problems.problem import target_of
from tslab.problems.sheets.dealing import Item, Sheet
from tslab.problems.sheets.markup import encoded

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
_HOW = (
    "Under each problem, put your working in place of the `raise` line, and end by setting the "
    'answer, as in `answer_1 = 0.25`. A choice or a formula goes in quotes, such as `"b"`.'
)
_IMPORTS = "import io\n\nimport numpy as np\nimport pandas as pd\n\nimport tslab as ts"


def files(sheets: Sequence[Sheet], title: str) -> Iterator[tuple[str, str]]:
    for sheet in sheets:
        # MathJax leaves the dollars in a code element alone.
        name = f" · <code>{_inert(sheet.student)}</code>" if sheet.student else ""
        heading = f"# {_inert(title)}\n\nSheet {sheet.label.partition('-')[0]}{name}\n\n{_HOW}"
        cells = [_cell("markdown", "heading", heading), _cell("code", "imports", _IMPORTS)]
        cells += [cell for item in sheet.items for cell in _cells(item)]
        notebook = {"cells": cells, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}
        text = json.dumps(notebook, indent=1, ensure_ascii=False)
        yield f"source/{sheet.label}/problems.ipynb", f"{text}\n"


def _cells(item: Item) -> Iterator[dict[str, Any]]:
    problem, j = item.problem, item.number
    question = _cell("markdown", f"question-{j}", f"## Problem {j}\n\n{problem.question}")
    if item.png:
        question["source"] += f"\n\n![The figure for problem {j}](attachment:figure.png)"
        question["attachments"] = {"figure.png": {"image/png": encoded(item.png)}}
    yield question
    if (data := problem.data) is not None:
        text = data.to_csv(lineterminator="\n")
        dates = ", parse_dates=True" * isinstance(data.index, pd.DatetimeIndex | pd.PeriodIndex)
        column = '.squeeze("columns")' * (data.ndim == 1)
        load = f"data_{j} = pd.read_csv(io.StringIO({text!r}), index_col=0{dates}){column}"
        yield _cell("code", f"data-{j}", f"# The data of problem {j}\n{load}")

    target = target_of(problem)
    plain = float if isinstance(target, Number) else str
    slips = {str(message): plain(wrong) for message, wrong in problem.slips.items()}
    rule = {"digits": problem.digits, "slips": slips}
    rule |= {"choices": getattr(target, "options", ()), "symbols": getattr(target, "symbols", ())}
    solution = f"### BEGIN SOLUTION\nanswer_{j} = {problem.answer!r}\n### END SOLUTION"
    yield _cell(
        "code", f"answer-{j}", f"# Set answer_{j}.\n{solution}", solution=True, locked=False
    )
    # The answer itself and not a seed, so that marking needs neither the kind nor this version.
    test = (
        f"# This cell marks answer_{j} after you submit.\n### BEGIN HIDDEN TESTS\n"
        "import tslab.problems\n\n"
        f'verdict = tslab.problems.Problem("", {problem.answer!r}, **{rule!r}).check(answer_{j})\n'
        "assert verdict.correct, verdict.message\n### END HIDDEN TESTS"
    )
    yield _cell("code", f"problem-{j}", test, grade=True, points=1)


def _cell(kind: str, name: str, source: str, **roles: Any) -> dict[str, Any]:
    marks = {"schema_version": 3, "grade_id": name, "grade": False, "solution": False}
    metadata = {"nbgrader": marks | {"locked": True, "task": False} | roles}
    cell: dict[str, Any] = {"cell_type": kind, "id": name, "metadata": metadata, "source": source}
    return cell | ({"execution_count": None, "outputs": []} if kind == "code" else {})


def _inert(text: str) -> str:
    """Text that neither Markdown nor nbgrader, which looks for BEGIN and END, will act on."""
    return re.sub(r"[^\w ]|_|(?<=BEGIN) |(?<=END) ", lambda m: f"&#{ord(m[0])};", text)

"""The code that a notebook holds outside its code cells, as steps for its kernel to run."""

import re
from dataclasses import dataclass
from pathlib import Path

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
MAY_REFUSE = "slider-refuses"

CHECK = re.compile(r"<!-- check\n(.*?)-->", re.DOTALL)
SOLUTION = re.compile(r"<details>\s*<summary>Solution</summary>(.*?)</details>", re.DOTALL)
DERIVATION = re.compile(r"<details><summary>Derivation: [^$<]+</summary>(.*?)</details>", re.DOTALL)
PYTHON = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Step:
    name: str
    code: str


def tags(cell):
    return cell.metadata.get("tags", [])


def blocks(cell):
    """The checks and the solutions' code in a Markdown cell, in the order written."""
    found = [(match.start(), match[1]) for match in CHECK.finditer(cell.source)]
    for solution in SOLUTION.finditer(cell.source):
        found += [(solution.start(1) + m.start(), m[1]) for m in PYTHON.finditer(solution[1])]
    return [code for _, code in sorted(found)]


def text_step(cell):
    """The step that runs a Markdown cell's code, or None if it has none."""
    if cell.cell_type != "markdown" or not (code := blocks(cell)):
        return None
    kind = "Solution" if SOLUTION.search(cell.source) else "Claim"
    opening = " ".join(re.findall(r"\w+", cell.source)[:6])
    return Step(f"{kind}: {opening}", _call("run", code, MAY_REFUSE in tags(cell)))


def slider_step(notebook):
    """The step that moves every slider. It comes last, as for a reader who ran all the cells."""
    may_refuse = [cell.source for cell in notebook.cells if MAY_REFUSE in tags(cell)]
    return Step("Sliders", _call("sweep_all", may_refuse))


def _call(function, *arguments):
    script = str(Path(__file__).with_name("in_kernel.py"))
    return f"__import__('runpy').run_path({script!r})[{function!r}](*{arguments!r})"

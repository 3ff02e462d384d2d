"""Run notebooks and store their outputs: `python -m tests.course.refresh [NAME ...]`.

A name is a path, or part of a file name in notebooks/, such as 07. The claims, the solutions
and the sliders run too. A file is written only if it would change.
"""

import base64
import hashlib
import io
import os
import re
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient
from nbval.kernel import CURRENT_ENV_KERNEL_NAME, NbvalKernelspecManager
from PIL import Image

from tests.course import hidden

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


class ThisPython(AsyncKernelManager):
    """The kernel that nbval uses, whatever "python3" means on this machine."""

    def __init__(self, **options):
        super().__init__(**options, kernel_spec_manager=NbvalKernelspecManager())


def execute(notebook, folder):
    """Run the notebook in place. Return the errors of its cells, and those of its steps."""
    own, steps, cells = notebook.cells, [], []
    for cell in own:
        cells.append(cell)
        if step := hidden.text_step(cell):
            steps.append((step.name, nbformat.v4.new_code_cell(step.code)))
            cells.append(steps[-1][1])
    step = hidden.slider_step(notebook)
    steps.append((step.name, nbformat.v4.new_code_cell(step.code)))
    notebook.cells = [*cells, steps[-1][1]]
    client = NotebookClient(
        notebook,
        kernel_name=CURRENT_ENV_KERNEL_NAME,
        kernel_manager_class=ThisPython,
        timeout=300,
        allow_errors=True,
        record_timing=False,
        coalesce_streams=True,
        store_widget_state=False,
        shutdown_kernel="immediate",
        extra_arguments=["--log-level=ERROR"],
    )
    with tempfile.TemporaryDirectory() as profile:
        client.execute(cwd=str(folder), env={**os.environ, "IPYTHONDIR": profile})
    notebook.cells = own
    tidy(notebook)
    code = [(f"Cell [{c.execution_count}]", c) for c in own if c.cell_type == "code"]
    return _errors(code), _errors(steps)


def _errors(named_cells):
    return [
        re.sub(r"\x1b\[[\d;]*m", "", "\n".join([name, *output.traceback[-2:]]))
        for name, cell in named_cells
        for output in cell.outputs
        if output.output_type == "error"
    ]


def tidy(notebook):
    """Drop all that differs from run to run or from machine to machine."""
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    count, ids = 0, set()
    for cell in notebook.cells:
        cell.metadata = nbformat.from_dict({"tags": tags} if (tags := hidden.tags(cell)) else {})
        cell.id = hashlib.sha256(cell.source.encode()).hexdigest()[:8]
        while cell.id in ids:
            cell.id += "x"
        ids.add(cell.id)
        if cell.cell_type != "code":
            continue
        if not cell.source:  # left for an answer, and Jupyter gives it no number
            cell.execution_count = None
            continue
        cell.execution_count = count = count + 1
        cell.outputs = [output for output in cell.outputs if not _is_still(output)]
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
            data = output.get("data", {})
            # Without its kernel a widget shows as an error, and hides the picture beside it.
            data.pop(WIDGET_VIEW, None)
            if "image/png" in data:
                data["image/png"] = _shrink(data["image/png"])


def _is_still(output):
    """The stand-in for a dead widget. With no widget stored, it would only repeat the picture."""
    return 'class="tslab-still"' in output.get("data", {}).get("text/html", "")


def _shrink(png):
    """A palette makes a plot a third of the size, and Matplotlib's version stamp goes too."""
    image = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
    small = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(small, "png", compress_level=9)
    return base64.b64encode(small.getvalue()).decode()


def refresh(path):
    """Refresh one notebook, say what happened, and return whether all is well."""
    stored = path.read_text(encoding="utf-8")
    notebook = nbformat.reads(stored, as_version=4)
    cell_errors, step_errors = execute(notebook, path.parent)
    fresh = nbformat.writes(notebook) + "\n"
    if cell_errors:
        print(f"{path.name}: not stored, because a cell failed", cell_errors[0], sep="\n\n")
        return False
    if fresh != stored:
        path.write_text(fresh, encoding="utf-8", newline="\n")
    print(f"{path.name}: {'unchanged' if fresh == stored else 'stored'}", *step_errors, sep="\n\n")
    return not step_errors


def find(name):
    if Path(name).is_file():
        return [Path(name).resolve()]
    paths = [path for path in sorted(hidden.NOTEBOOKS.glob("*.ipynb")) if name in path.name]
    return paths or sys.exit(f"No notebook in {hidden.NOTEBOOKS} has {name!r} in its name.")


def main(names):
    paths = [path for name in names or [""] for path in find(name)]
    results = [refresh(path) for path in paths]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

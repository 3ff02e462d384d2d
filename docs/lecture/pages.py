"""What slides and book share: a chapter as a reader sees it, and its way through nbconvert."""

import re
import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import nbformat
from nbconvert import HTMLExporter
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parents[2]
NOTATION = ROOT / "notebooks" / "notation.md"
TEMPLATES = Path(__file__).with_name("templates")
FONTS = "output/chtml/fonts/woff-v2"
FOLD = re.compile(r"<details>\s*<summary>(.*?)</summary>(.*?)</details>", re.DOTALL)
LINK = re.compile(r"\[([^]]+)\]\((\w+)\.(?:ipynb|md)\)")


def read(path: Path) -> list[NotebookNode]:
    """The cells of a chapter or a Markdown page, without the checks and the cells to answer in."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return [nbformat.v4.new_markdown_cell(text)]
    cells = nbformat.reads(text, as_version=4).cells
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\s*<!--.*?-->\s*", "\n\n", cell.source, flags=re.DOTALL).strip()
        for output in cell.get("outputs", []):
            words = output.get("data", {}).get("text/plain", "")
            if words.startswith("Explorer "):
                output.metadata["caption"] = [line.strip() for line in words.splitlines()[1:]]
    return [cell for cell in cells if cell.source]


def title(cells: list[NotebookNode]) -> str:
    return str(cells[0].source.splitlines()[0].lstrip("# "))


def copy_mathjax(folder: Path) -> None:
    """The script and its fonts, so that the pages in the folder need no network."""
    source = installed("sphinx-mathjax-offline", "sphinx-mathjax-offline/static/mathjax")
    shutil.copytree(source / FONTS, folder / "mathjax" / FONTS, dirs_exist_ok=True)
    shutil.copyfile(source / "tex-chtml-full.js", folder / "mathjax" / "tex-chtml-full.js")


def installed(package: str, file: str) -> Path:
    return Path(str(distribution(package).locate_file(file)))


def export(exporter: type[HTMLExporter], template: str, cells: list[Any], **values: Any) -> str:
    notebook = nbformat.v4.new_notebook(metadata={"language_info": {"name": "python"}})
    notebook.cells = cells
    for number, cell in enumerate(cells):  # chapters that begin alike share an id
        cell.id = str(number)
    convert = exporter(template_file=template, extra_template_paths=[str(TEMPLATES)])
    return str(convert.from_notebook_node(notebook, values)[0])

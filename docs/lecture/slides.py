"""A reveal.js deck for each chapter. A heading starts a slide, and a full slide starts the next."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from nbconvert import SlidesExporter
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from docs.lecture import pages

# In lines of text. Heights are estimated, and the page shrinks a slide that is still too full.
ROOM = 22
LETTERS_IN_A_LINE = 95
PIXELS_IN_A_LINE = 28
PARAGRAPH = re.compile(r"(?:```.*?```|(?!\n\n).)+", re.DOTALL)


def write(chapters: list[Path], folder: Path) -> Path:
    """Write the decks and the scripts that they need, and return the page that lists them."""
    folder.mkdir(parents=True, exist_ok=True)
    pages.copy_mathjax(folder)
    reveal = pages.installed("sphinx-revealjs", "sphinx_revealjs/_static/revealjs/dist")
    for name in ("reveal.js", "reveal.css"):
        shutil.copyfile(reveal / name, folder / name)
    contents = []
    for path in [*chapters, pages.NOTATION]:
        cells = pages.read(path)
        contents.append(f"- [{pages.title(cells)}]({path.name})")
        _write_deck(cells, folder / f"{path.stem}.html")
    index = [new_markdown_cell("# Time series\n\n" + "\n".join(contents))]
    return _write_deck(index, folder / "index.html")


def _write_deck(cells: list[NotebookNode], path: Path) -> Path:
    page = pages.export(SlidesExporter, "slides.html.j2", deck(cells), title=pages.title(cells))
    path.write_text(page, encoding="utf-8")
    return path


def deck(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The cells cut into paragraphs, each with nbconvert's `slideshow` metadata."""
    shown, used, heading = [], 0.0, ""
    for kind, group in _groups(cells):
        height = sum(map(_height, group))
        if kind == "-" and used + height > ROOM and used > 2:
            kind = "subslide"
        if kind == "slide":
            heading = group[0].source.splitlines()[0].lstrip("# ")
        elif kind == "subslide":
            group.insert(0, new_markdown_cell(f"###### {heading}"))
        used = height + (used if kind in ("-", "fragment") else 0)
        group[0].metadata["slideshow"] = {"slide_type": kind}
        shown += group
    return shown


def _groups(cells: list[NotebookNode]) -> list[tuple[str, list[NotebookNode]]]:
    """Runs of cells that must share a slide, such as a formula and the words that lead to it."""
    groups: list[tuple[str, list[NotebookNode]]] = []
    for kind, cell in _pieces(cells):
        if groups and kind == "-" and _belongs(groups[-1][1], cell):
            groups[-1][1].append(cell)
        else:
            groups.append((kind, [cell]))
    return groups


def _belongs(group: list[NotebookNode], cell: NotebookNode) -> bool:
    last = group[-1]
    if last.cell_type == "code":  # a result keeps the remark on it, even in smaller type
        return cell.cell_type == "markdown" and sum(map(_height, group)) < ROOM
    leads_in = last.source.endswith(":") or re.fullmatch(r"#.*|\*\*[^*]+\*\*", last.source)
    return bool(leads_in or cell.source.startswith("$$"))


def _pieces(cells: list[NotebookNode]) -> Iterator[tuple[str, NotebookNode]]:
    for cell in cells:
        if cell.cell_type == "code":
            # Imports, helpers and code that only draws are for the lab. A class sees the picture.
            drawn = ["image/png" in output.get("data", {}) for output in cell.outputs]
            cell.metadata["hide_source"] = bool(drawn) and all(drawn)
            if cell.outputs or not re.search(r"^(import|def) ", cell.source, re.MULTILINE):
                yield "-", cell
            continue
        rest = pages.LINK.sub(r"[\1](\2.html)", cell.source)
        after_fold = False
        while rest.strip():
            fold = pages.FOLD.search(rest)
            text, rest = (rest[: fold.start()], rest[fold.end() :]) if fold else (rest, "")
            yield from _paragraphs(text, "subslide" if after_fold else "-")
            if fold:
                first = "fragment" if fold[1] == "Solution" else "subslide"
                yield from _paragraphs(f"**{fold[1]}**\n\n{fold[2]}", first)
            after_fold = True


def _paragraphs(text: str, kind: str) -> Iterator[tuple[str, NotebookNode]]:
    for paragraph in filter(None, map(str.strip, PARAGRAPH.findall(text))):
        if paragraph.startswith("#"):
            kind = "slide"
        elif re.match(r"\*\*\d+\.", paragraph) and not text.startswith("#"):  # an exercise
            kind = "subslide"
        yield kind, new_markdown_cell(paragraph)
        kind = "-"


def _height(cell: NotebookNode) -> float:
    if cell.cell_type == "markdown":
        if cell.source.startswith("$$"):
            return 2.8
        words = re.sub(r"\\[a-zA-Z]+|\]\(.*?\)", "x", cell.source).splitlines()
        return 0.6 + sum(1 + len(line) // LETTERS_IN_A_LINE for line in words)
    height = 0 if cell.metadata.get("hide_source") else 1 + 0.8 * len(cell.source.splitlines())
    for output in cell.outputs:
        data = output.get("data", {})
        if "image/png" in data:
            height += output.metadata.get("image/png", {}).get("height", 330) / PIXELS_IN_A_LINE
            height += 1.5 * ("caption" in output.metadata)
        elif "text/latex" in data:
            height += 3
        else:
            height += 0.6 + 0.9 * len((output.get("text") or data["text/plain"]).splitlines())
    return height

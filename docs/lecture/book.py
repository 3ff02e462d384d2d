"""The course as one PDF, printed by Chromium: derivations in place, and solutions at the back."""

import re
import shutil
import tempfile
from pathlib import Path

from nbconvert import HTMLExporter
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from docs.lecture import pages

BROWSERS = ["chromium", "chromium-browser", "google-chrome"]
BOOKMARKS = {"outline": True, "tagged": True}  # Chromium makes them from the tagged headings


def write(chapters: list[Path], path: Path) -> Path:
    """Print the book twice, since the contents need the page numbers of the first printing."""
    cells = arrange({source.stem: pages.read(source) for source in [*chapters, pages.NOTATION]})
    parts = {cell.metadata.part: pages.title([cell]) for cell in cells if "part" in cell.metadata}
    html = pages.export(HTMLExporter, "book.html.j2", cells, title="Time series", parts=parts)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        pages.copy_mathjax(Path(scratch))
        Path(scratch, "book.html").write_text(html, encoding="utf-8")
        # With none on the PATH, Playwright takes its own, or says how to install that.
        browser = next(filter(None, map(shutil.which, BROWSERS)), None)
        page = playwright.chromium.launch(executable_path=browser).new_page()
        page.goto(Path(scratch, "book.html").as_uri(), timeout=0)
        if broken := page.evaluate("typeset()"):
            raise SystemExit("\n".join(["These formulas cannot be typeset:", *broken]))
        page.pdf(path=path, prefer_css_page_size=True)
        first = PdfReader(path)
        places = first.named_destinations
        numbers = {part: first.get_destination_page_number(places[f"/{part}"]) for part in parts}
        page.evaluate("numberContents", numbers)
        page.pdf(path=path, prefer_css_page_size=True, print_background=True, **BOOKMARKS)
    return path


def arrange(chapters: dict[str, list[NotebookNode]]) -> list[NotebookNode]:
    """All the cells in order, with the folds opened. A cell that starts a part names it."""
    cells, solutions = [], ["# Solutions"]
    for name, chapter in chapters.items():
        chapter[0].metadata["part"] = f"part-{name}"
        found: list[str] = []
        for cell in chapter:
            if cell.cell_type == "markdown":
                cell.source = _unfold(cell.source, found)
                cell.source = pages.LINK.sub(
                    lambda link: (
                        f"[{link[1]}](#part-{link[2]})" if link[2] in chapters else link[1]
                    ),
                    cell.source,
                )
        cells += chapter
        solutions += [f"### {pages.title(chapter)}", *found] if found else []
    return [*cells, new_markdown_cell("\n\n".join(solutions), metadata={"part": "solutions"})]


def _unfold(text: str, solutions: list[str]) -> str:
    def opened(fold: re.Match[str]) -> str:
        if fold[1] != "Solution":
            return f'<div class="derivation">\n\n**{fold[1]}**\n\n{fold[2].strip()}\n\n</div>'
        number = re.findall(r"^\*\*(\d+)\.", text[: fold.start()], re.MULTILINE)[-1]
        solutions.append(f"#### Exercise {number}\n\n{fold[2].strip()}")
        return ""

    return pages.FOLD.sub(opened, text)

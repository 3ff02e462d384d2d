"""Slides and book hold all that a reader of the notebooks sees, and none of the checks."""

import re

import pytest
from nbconvert import HTMLExporter, SlidesExporter
from nbformat.v4 import new_markdown_cell

from docs.lecture import book, pages, slides
from tests.course import hidden

PATHS = sorted(hidden.NOTEBOOKS.glob("*.ipynb"))


def words(cells):
    text = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return re.findall(r"\w+", re.sub(r"</?(details|summary)>|\.(ipynb|md|html)\)", " ", text))


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_slides_keep_every_word_in_order_and_start_at_each_heading(path):
    deck = [cell for cell in slides.deck(pages.read(path)) if not cell.source.startswith("######")]
    assert words(deck) == words(pages.read(path))
    for cell in deck:
        if cell.cell_type == "markdown" and cell.source.startswith("#"):
            assert cell.metadata.slideshow.slide_type == "slide"


def test_a_solution_waits_for_a_key():
    exercise = "**1.** Why?\n\n<details><summary>Solution</summary>\n\nBecause.\n</details>"
    deck = slides.deck([new_markdown_cell("# Title"), new_markdown_cell(exercise)])
    page = pages.export(SlidesExporter, "slides.html.j2", deck, title="Title")
    assert page.index("Why?") < page.index('class="fragment"') < page.index("Because.")


def test_the_book_has_every_figure_and_its_solutions_at_the_back():
    chapter = pages.read(PATHS[1])
    stored = PATHS[1].read_text(encoding="utf-8")
    figures = sum("image/png" in o.get("data", {}) for c in chapter for o in c.get("outputs", []))
    page = pages.export(HTMLExporter, "book.html.j2", book.arrange({"01": chapter}), parts={})
    text, back = page.split('id="solutions"')
    assert text.count("<img") == figures > 0
    assert back.count("<h4") == stored.count("<summary>Solution") > 0
    assert "Derivation: " in text
    assert "<details" not in page and "assert " not in page

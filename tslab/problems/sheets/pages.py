"""Sheets and worked solutions as pages that print, each whole in one file."""

from collections.abc import Iterator, Sequence
from html import escape

import pandas as pd

from tslab.problems.sheets.dealing import Item, Sheet
from tslab.problems.sheets.markup import encoded, mathml, to_html

_STYLE = """
@page { margin: 18mm }
body { font: 11pt/1.45 "STIX Two Text", Cambria, "Times New Roman", serif; color: #111;
  background: white; max-width: 46em; margin: 2em auto; padding: 0 1em }
math { font-family: "STIX Two Math", "Cambria Math", "Latin Modern Math",
  "DejaVu Math TeX Gyre", math }
header { border-bottom: 1px solid; overflow-wrap: anywhere }
h1 { font-size: 16pt; margin: 0 }
h2 { font-size: 11.5pt; margin: 0 }
p { margin: .45em 0 }
article + article { break-before: page; margin-top: 4em }
section { break-inside: avoid; padding-top: 1.2em }
h2 small { float: right; font-weight: normal; color: #666 }
img { width: 36em; max-width: 100% }
table { border-collapse: collapse; margin: .6em 0 }
td, th { padding: .1em .65em; font-weight: normal }
thead { border-bottom: 1px solid #888 }
.values { font-size: 8.5pt; word-spacing: .3em }
.blank { margin: 1.6em 0 0 auto; width: 17em; border-bottom: 1px solid #888 }
.solution { border-left: 3px solid #bbb; padding-left: .9em }
@media print { body { margin: 0; padding: 0; max-width: none } .download { display: none }
  article + article { margin-top: 0 } }
"""


def files(sheets: Sequence[Sheet], title: str) -> Iterator[tuple[str, str]]:
    """A page for each student, and one that prints the whole class."""
    articles = [_article(sheet, title, solved=False) for sheet in sheets]
    for sheet, article in zip(sheets, articles, strict=True):
        yield f"sheets/{sheet.label}.html", _page(title, article)
    yield "print-all.html", _page(title, "".join(articles))


def solutions(sheets: Sequence[Sheet], title: str) -> Iterator[tuple[str, str]]:
    title = f"{title}: solutions"
    for sheet in sheets:
        yield f"solutions/{sheet.label}.html", _page(title, _article(sheet, title, solved=True))


def _page(title: str, body: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n{body}</body>\n</html>\n"
    )


def _article(sheet: Sheet, title: str, *, solved: bool) -> str:
    name = f"<bdi>{escape(sheet.student)}</bdi>" if sheet.student else "Name:"
    number = sheet.label.partition("-")[0]
    header = f"<header><h1>{escape(title)}</h1><p>Sheet {number} · {name}</p></header>"
    sections = "".join(_section(item, number, solved) for item in sheet.items)
    return f"<article>\n{header}\n{sections}</article>\n"


def _section(item: Item, sheet: str, solved: bool) -> str:
    # Not the kind's name, which may hint at the method. The sheet's number reunites loose pages.
    heading = f"<h2>Problem {item.number} <small>sheet {sheet}</small></h2>"
    parts = [heading, to_html(item.problem.question, mathml)]
    if item.png:
        source = f"data:image/png;base64,{encoded(item.png)}"
        parts.append(f'<img alt="The figure for problem {item.number}" src="{source}">')
    if item.csv:
        name, source = f"problem-{item.number}.csv", encoded(item.csv.encode())
        link = f'<a download="{name}" href="data:text/csv;base64,{source}">{name}</a>'
        parts.append(f'<p class="download">The data: {link}</p>')
        if not item.png:  # paper has no links
            for label, column in pd.DataFrame(item.problem.data).items():
                values = " ".join(f"{value:z.10g}" for value in column)
                parts.append(f'<p class="values">{escape(str(label))}: {values}</p>')
    if solved:
        parts.append(f'<div class="solution">{to_html(item.problem.solution, mathml)}</div>')
    else:
        parts.append('<p class="blank">Answer:</p>')
    return "<section>\n" + "\n".join(parts) + "\n</section>\n"

"""A Sphinx extension: figures with alt text, and in the site also sliders, buttons and wheels."""

import base64
import hashlib
import io
import json
import re
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from PIL import Image

from docs.site import downloads, drawn
from docs.site.files import chapters

# In place of a paragraph that sends the reader to Jupyter's menu.
_NO_MENU = "The sliders on this page move as they are. To change the code, run it in your browser."


def setup(app: Any) -> dict[str, bool]:
    app.add_config_value("whole_site", False, "env", bool)
    app.add_css_file("course.css")
    app.add_js_file("course.js", loading_method="defer")
    app.connect("source-read", _rewrite)
    return {"parallel_read_safe": True}


def _rewrite(app: Any, name: str, source: list[str]) -> None:
    site, path = Path(app.outdir), Path(app.env.doc2path(name))
    if path.suffix == ".ipynb":
        source[0] = _chapter(source[0], path, site, app.config.whole_site)
    elif app.config.whole_site and name == "README":
        source[0] = _under_title(source[0], _ways_in(chapters()[0]))
    elif app.config.whole_site and name == "docs/download":
        source[0] = downloads.fill_in(source[0], site / "wheels")


def _under_title(text: str, html: str) -> str:
    title = re.search(r"^# .*", text, re.MULTILINE)
    end = title.end() if title else 0
    return f'{text[:end]}\n\n<p class="buttons">{html}</p>\n\n{text[end:]}'


def _run_button(chapter: Path, up: str) -> str:
    return f'<a href="{up}run/lab/index.html?path={quote(chapter.name)}">Run in your browser</a>'


def _ways_in(first: Path) -> str:
    read = f'<a href="notebooks/{quote(first.stem)}.html">Read the course</a>'
    return f'{read} {_run_button(first, "")} <a href="docs/download.html">Install</a>'


def _chapter(text: str, path: Path, site: Path, whole_site: bool) -> str:
    notebook = nbformat.reads(text, as_version=4)
    figures = iter(
        json.loads((drawn.folder(path) / "figures.json").read_text()) if whole_site else []
    )
    heading = path.stem
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            heading = [heading, *re.findall(r"^#+ (.*)", cell.source, re.MULTILINE)][-1]
        elif cell.cell_type == "code":
            _replace_pictures(cell, next(figures, {}), heading, path, site)
    # The empty cells are for answers, which a page cannot take.
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    if whole_site:
        keep = f'<a href="{quote(path.name)}" download>Download the notebook</a>'
        opening = next(cell for cell in notebook.cells if cell.cell_type == "markdown")
        opening.source = re.sub(r"(?m)^.*Run All Cells.*$", _NO_MENU, opening.source)
        opening.source = _under_title(opening.source, f"{_run_button(path, '../')} {keep}")
    return nbformat.writes(notebook)


def _replace_pictures(
    cell: Any, found: dict[str, Any], heading: str, path: Path, site: Path
) -> None:
    plain, sliders = iter(found.get("plain", [])), iter(found.get("sliders", []))
    for output in cell.outputs:
        data = output.get("data", {})
        if "image/png" not in data or {"text/html", "text/latex"} & data.keys():
            continue
        words, alt = data.get("text/plain", ""), f"Chart for “{heading}”."
        if not words.startswith("Explorer "):
            html = _picture(output, next(plain, alt), site)
        elif slider := next(sliders, None):
            html = _sliders(slider, f"../frames/{quote(path.stem)}/")
        else:
            html = _picture(output, " ".join([alt, *words.splitlines()[1:]]), site)
        output.data, output.metadata = {"text/html": html}, {}


def _picture(output: Any, alt: str, site: Path) -> str:
    png = base64.b64decode(output.data["image/png"])
    name = f"_images/{hashlib.sha256(png).hexdigest()[:16]}.png"
    (site / name).parent.mkdir(parents=True, exist_ok=True)
    (site / name).write_bytes(png)
    width, height = Image.open(io.BytesIO(png)).size
    shown = output.metadata.get("image/png", {}).get("width", width)  # less, at double density
    return _image(f"../{name}", alt, shown, round(height * shown / width))


def _image(source: str, alt: str, width: int, height: int) -> str:
    size = f'width="{width}" height="{height}"'
    return f'<img class="chart" src="{source}" alt="{escape(alt)}" {size} loading="lazy">'


def _sliders(slider: dict[str, Any], folder: str) -> str:
    """The first frame, which stands without scripts, and the data for course.js to move it."""
    controls, texts = slider["controls"], slider["texts"]
    picture, caption, alt = slider["frames"][",".join(str(each["start"]) for each in controls)]
    data = json.dumps({**slider, "folder": folder}, separators=(",", ":"), ensure_ascii=False)
    data = data.replace("<", "\\u003c")  # or a caption could end the script
    return (
        '<div class="sliders" role="group" aria-label="A chart with sliders">'
        f"{_image(folder + picture, texts[alt], *slider['size'])}"
        f'<div class="words" aria-live="polite">{texts[caption]}</div>'
        f'<script type="application/json">{data}</script></div>'
    )

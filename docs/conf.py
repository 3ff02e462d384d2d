"""Settings for `make docs`. The sources are the README, these pages and the stored notebooks."""

import inspect
import re
from collections import defaultdict
from pathlib import Path

import tslab

project = "tslab"
release = tslab.__version__
html_show_copyright = False
root_doc = "docs/index"
include_patterns = ["README.md", "docs/*.md", "notebooks/*.ipynb"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "tslab"
html_copy_source = False
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
nb_execution_mode = "off"
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False

TOPICS = {
    "arima": "ARIMA models",
    "core": "Verbs, results and errors",
    "fitting": "Fits",
    "series": "Series",
    "statespace": "State space",
    "spectral": "Spectra",
    "volatility": "Volatility",
    "nonlinear": "Nonlinear models",
    "io": "Files",
    "workflow": "Choosing and checking a model",
    "interactive": "Sliders",
}


def entry(owner, name):
    thing = getattr(owner, name)
    path = f"{owner.__name__.replace('.spectral.', '.')}.{name}"
    if inspect.isclass(thing):
        shown = "" if issubclass(thing, Exception) else "\n   :members:\n   :show-inheritance:"
        return f".. autoclass:: {path}{shown}"
    return f".. {'autofunction' if inspect.isfunction(thing) else 'data'}:: {path}"


def reference():
    sections = defaultdict(list, {title: [] for title in TOPICS.values()})
    for name in tslab.__all__:
        thing = getattr(tslab, name)
        if inspect.ismodule(thing):
            sections[f"`tslab.{name}`"] = [entry(thing, member) for member in thing.__all__]
        else:
            sections[TOPICS[thing.__module__.split(".")[1]]].append(entry(tslab, name))
    blocks = ((title, "\n\n".join(entries)) for title, entries in sections.items() if entries)
    return "\n".join(f"## {title}\n\n```{{eval-rst}}\n{body}\n```\n" for title, body in blocks)


def fill_in(app, name, source):
    if name == "docs/api":
        source[0] += reference()


def plain_bars(app, what, name, thing, options, lines):
    """Docstrings write |z| for a modulus, which reStructuredText reads as a substitution."""
    lines[:] = [line if ">>>" in line else re.sub(r"\|(?=\S)", r"\\|", line) for line in lines]


def front_page(app, error):
    page = '<meta http-equiv="refresh" content="0; url=README.html">\n'
    Path(app.outdir, "index.html").write_text(page)


def setup(app):
    app.connect("source-read", fill_in)
    app.connect("autodoc-process-docstring", plain_bars)
    app.connect("build-finished", front_page)

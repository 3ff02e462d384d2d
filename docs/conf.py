"""Sphinx's settings. The sources are the README, these pages and the stored notebooks."""

import inspect
import json
import re
import sys
from collections import defaultdict
from pathlib import Path

import tslab
from tslab.base.immutable import internal_names

sys.path.append(str(Path(__file__).resolve().parents[1]))  # for docs.site

project = "tslab"
release = tslab.__version__
html_show_copyright = False
root_doc = "docs/index"
include_patterns = ["README.md", "docs/*.md", "notebooks/*.ipynb"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
extensions += ["docs.site.pages"]
html_static_path = ["site/static"]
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
add_module_names = False
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False

TOPICS = {
    "arima": "ARIMA models",
    "base": "Verbs, fits, results and your own models",
    "core": "Errors",
    "series": "Series",
    "ets": "Exponential smoothing",
    "statespace": "State space",
    "spectral": "Spectra",
    "volatility": "Volatility",
    "nonlinear": "Nonlinear models",
    "io": "Files",
    "workflow": "Choosing and checking a model",
    "interactive": "Sliders",
}


def class_entry(path, thing, signature=""):
    """Members of a private base are shown as the class's own."""
    if issubclass(thing, Exception | Warning):
        return f".. autoclass:: {path}"
    public = [base.__name__ for base in thing.__mro__[1:] if base.__name__ in tslab.__all__]
    options = [":members:", f":inherited-members: {', '.join([*public, 'object', 'tuple'])}"]
    if hidden := internal_names(thing):
        options.append(f":exclude-members: {', '.join(sorted(hidden))}")
    return "\n   ".join([f".. autoclass:: {path}{signature}", *options])


def entry(name, thing):
    if inspect.isclass(thing):
        made_for_users = thing in (tslab.Explorer, tslab.Fit, tslab.Forecast, tslab.Spectrum)
        return class_entry(f"tslab::{name}", thing, "()" * (made_for_users or name == "TestResult"))
    return f".. autofunction:: tslab::{name}" if callable(thing) else f".. data:: {name}"


def results(thing, seen):
    """The classes without a public name that a function or a class's members return."""
    members = (
        [m for k, m in inspect.getmembers(thing) if k[0] != "_" and k not in internal_names(thing)]
        if inspect.isclass(thing)
        else []
    )
    for member in members or [thing]:
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        if inspect.isfunction(function):
            kind = function.__annotations__.get("return")
            kind = function.__globals__.get(kind) if isinstance(kind, str) else kind
            if inspect.isclass(kind) and kind.__module__.startswith("tslab") and kind not in seen:
                seen.add(kind)
                yield kind
                yield from results(kind, seen)


def topic(thing):
    folder = thing.__module__.split(".")[1]
    return TOPICS.get(folder) or sys.modules[f"tslab.{folder}"].__doc__.splitlines()[0].rstrip(".")


def reference():
    named = []
    for name in tslab.__all__:
        thing = getattr(tslab, name)
        if inspect.ismodule(thing):
            named += [(f"`ts.{name}`", f"{name}.{k}", getattr(thing, k)) for k in thing.__all__]
        else:
            named.append((topic(thing), name, thing))
    sections = defaultdict(list, {title: [] for title in TOPICS.values()})
    seen = {thing for _, _, thing in named}
    for title, name, thing in named:
        sections[title].append(entry(name, thing))
        variants = thing.__subclasses__() if thing is tslab.Forecast else []
        for kind in [*results(thing, seen), *(k for k in variants if k.__name__[0] != "_")]:
            sections[title].append(class_entry(f"{kind.__module__}.{kind.__name__}", kind, "()"))
    blocks = ((title, "\n\n".join(entries)) for title, entries in sections.items() if entries)
    return "\n".join(f"## {title}\n\n```{{eval-rst}}\n{body}\n```\n" for title, body in blocks)


def fill_in(app, name, source):
    if name == "docs/api":
        source[0] += reference()
    if name.startswith("notebooks/"):  # a page has no use for the cells to answer in
        notebook = json.loads(source[0].replace("](notation.md)", "](../docs/notation.md)"))
        notebook["cells"] = [cell for cell in notebook["cells"] if cell["source"]]
        source[0] = json.dumps(notebook)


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

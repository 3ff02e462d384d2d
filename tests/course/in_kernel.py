"""What the steps of `hidden.py` do inside a notebook's kernel."""

import linecache
import sys
import warnings

from IPython import get_ipython

from tslab import TslabWarning
from tslab.interactive import cells


def run(blocks, may_refuse):
    """Run checks and solutions with the notebook's variables, and leave those as they were."""
    namespace = dict(get_ipython().user_ns)
    before = cells.explorers()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", TslabWarning)
            # ipywidgets 7.7 and Colab's jupyter_client make deprecated calls of their own.
            warnings.filterwarnings("ignore", "The `ipykernel.comm.Comm` class", DeprecationWarning)
            warnings.filterwarnings("ignore", category=DeprecationWarning, module="jupyter_client")
            for number, code in enumerate(blocks, 1):
                name = f"<block {number}>"
                linecache.cache[name] = len(code), None, code.splitlines(keepends=True), name
                exec(compile(code, name, "exec"), namespace)
        for explorer in cells.explorers():
            if explorer not in before:
                sweep(explorer, may_refuse)
    finally:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")
        for explorer in cells.explorers():
            if explorer not in before:
                explorer.close()


def sweep_all(may_refuse):
    for shown in list(cells.shown):
        if shown.explorer._canvas is not None:
            sweep(shown.explorer, shown.run is not None and shown.run.raw_cell in may_refuse)


def sweep(explorer, may_refuse):
    """Take each slider to both ends, and each menu to every entry, from the start."""
    start = {name: control.start for name, control in explorer._controls.items()}
    explorer.reset()
    _require_clean(explorer, "its start", may_refuse)
    assert (explorer.png, explorer.caption) == explorer._first, (
        f"{explorer._name} no longer draws its first frame. It uses unseeded noise, or a "
        "variable that a later cell changes."
    )
    for name, control in explorer._controls.items():
        changed = False
        for value in control.extremes:
            if value == control.start:
                continue
            try:
                explorer.set(**{**start, name: value})
            except Exception as error:
                error.add_note(f"In {explorer._name}, at {name} = {value}.")
                raise
            _require_clean(explorer, f"{name} = {value}", may_refuse)
            changed |= (explorer.png, explorer.caption) != explorer._first
        assert changed, f"In {explorer._name}, the slider {name} changes nothing."


def _require_clean(explorer, where, may_refuse):
    assert may_refuse or not explorer._refused, (
        f"{explorer._name} refuses {where}: {explorer.caption} If that is the lesson, tag the "
        "cell slider-refuses."
    )
    for warning in explorer._warnings:
        assert issubclass(warning.category, TslabWarning), (
            f"{explorer._name} warns at {where}: {warning.message}"
        )

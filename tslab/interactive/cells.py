"""Which notebook cell shows which explorers, so that running it again releases the old ones."""

import sys
from typing import Any

# Cell -> its latest run, and that run's explorers. They are kept alive for as long as they show.
_shown: dict[Any, tuple[Any, list[Any]]] = {}


def shell() -> Any:
    """The running IPython, if there is one."""
    ipython = sys.modules.get("IPython")
    return None if ipython is None else ipython.get_ipython()


def _current_run() -> Any:
    return getattr(getattr(shell().displayhook, "exec_result", None), "info", None)


def adopt(explorer: Any) -> None:
    """Give the explorer to the running cell, and close those from the cell's last run."""
    run = _current_run()
    # Not every front end names its cells, and a widget's callback runs in none.
    cell = explorer._name if run is None else run.cell_id or run.raw_cell
    last_run, explorers = _shown.get(cell, (None, []))
    if run is None or run is not last_run:
        for old in explorers:
            old.close()
        explorers = []
    _shown[cell] = run, [*explorers, explorer]


def is_showing(explorer: Any) -> bool:
    """Whether the running cell has shown this explorer already."""
    now = _current_run()
    return any(run is now and explorer in explorers for run, explorers in _shown.values())


def explorers() -> list[Any]:
    """Every explorer on show."""
    return [explorer for _, shown in _shown.values() for explorer in shown]

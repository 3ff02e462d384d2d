"""A notebook's cells: which of them shows which explorers, and when a slider may draw."""

import asyncio
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

# Jupyter may handle a slider on a thread of its own, and Matplotlib is not thread-safe.
DRAWING = threading.RLock()
_REST = 0.25  # seconds without a move
_MOST_LOOKALIKES = 8


@dataclass(frozen=True, eq=False)
class Shown:
    """An explorer, which is kept alive for as long as it shows."""

    explorer: Any
    run: Any  # IPython's record of the cell's run; None in a widget's callback
    cell: str
    first_frame: Any


shown: list[Shown] = []
_after_cell: dict[Callable[[], None], None] = {}
_timers: dict[Callable[[], None], object] = {}
_running_on: set[int] = set()  # the threads that are in the middle of a cell


def shell() -> Any:
    """The running IPython, if there is one."""
    ipython = sys.modules.get("IPython")
    return None if ipython is None else ipython.get_ipython()


def _current_run() -> Any:
    return getattr(getattr(shell().displayhook, "exec_result", None), "info", None)


def adopt(explorer: Any, name: str) -> None:
    """Give the explorer to the running cell, and close those from the cell's earlier runs.

    Not every front end names its cells. Then a cell with the same code may be another one, so its
    explorer is closed only if it began with the same frame too, or is one of very many.
    """
    run = _current_run()
    _follow_cells(run)
    named = getattr(run, "cell_id", None)
    cell = named or (name if run is None else run.raw_cell)
    new = Shown(explorer, run, cell, (explorer.png, explorer.caption))
    earlier = [old for old in shown if old.cell == cell and (run is None or old.run is not run)]
    for age, old in enumerate(reversed(earlier), 1):
        if named or old.first_frame == new.first_frame or age >= _MOST_LOOKALIKES:
            shown.remove(old)
            old.explorer.close()
    shown.append(new)


def is_showing(explorer: Any) -> bool:
    """Whether the running cell has shown this explorer already."""
    now = _current_run()
    return any(each.run is now and each.explorer is explorer for each in shown)


def explorers() -> list[Any]:
    """Every explorer on show."""
    return [each.explorer for each in shown]


def _follow_cells(run: Any) -> None:
    events = shell().events
    if _cell_begins not in events.callbacks["pre_run_cell"]:
        events.register("pre_run_cell", _cell_begins)
        events.register("post_run_cell", _cell_ends)
        if run is not None:
            _cell_begins(run)


def _cell_begins(run: Any) -> None:
    with DRAWING:
        _running_on.add(threading.get_ident())


def _cell_ends(result: Any) -> None:
    try:
        while _after_cell:
            _after_cell.popitem()[0]()
    finally:
        _running_on.discard(threading.get_ident())


@contextmanager
def between_cells() -> Iterator[None]:
    """Wait for a cell that another thread is running.

    pyplot has one set of figures for all threads, and Jupyter shows and closes them after every
    move of a widget. Without the wait, a move would take a running cell's figure away.
    """
    while True:
        with DRAWING:
            if not _running_on - {threading.get_ident()}:
                yield
                return
        time.sleep(0.02)


def at_rest(work: Callable[[], None]) -> None:
    """Do the work once, when the running cell has ended or the sliders have stopped moving."""
    if _running_on and _current_run() is not None:  # JupyterLite may not report a cell's end
        _after_cell[work] = None
        return
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:
        work()
        return
    ticket = _timers[work] = object()

    def if_still_latest() -> None:
        with between_cells():
            if _timers.get(work) is ticket:
                del _timers[work]
                work()

    loop.call_later(_REST, if_still_latest)

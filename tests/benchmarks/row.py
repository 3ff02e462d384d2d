"""One row of the benchmark, and how it is timed."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """A workload, done by us and by one peer.

    `ours` and `theirs` do it once each. A fit returns its log likelihood, on the same definition
    for both, and ours must be no lower. Anything else returns None.
    """

    workload: str
    ours: Callable[[], float | None]
    peer: str
    theirs: Callable[[], float | None]
    target: float  # their time over ours


@dataclass(frozen=True)
class Figure:
    """A measurement that is not a race. `measure` gives it in words, and whether it is met."""

    workload: str
    target: str
    measure: Callable[[], tuple[str, bool]]


def race(row, rounds=5, slot=0.2):
    """Each side's best time and its result. They take turns, so that both meet the same noise."""
    best, results = [float("inf")] * 2, [None, None]
    for _ in range(rounds):
        for side, work in enumerate((row.ours, row.theirs)):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore" if side else "error")
                until = time.perf_counter() + slot
                while True:
                    began = time.perf_counter()
                    results[side] = work()
                    ended = time.perf_counter()
                    best[side] = min(best[side], ended - began)
                    if ended > until:
                        break
    return best, results

"""Run one task over many items through joblib, with a progress bar on long work."""

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tslab.core import checks, errors
from tslab.core.errors import ModelError, TslabError

_PATIENCE = 2.0  # seconds before a bar appears
_MOST_BATCHES = 200  # enough to keep workers busy, and few enough that sending them is cheap


# What one awkward series can do to any estimator. A NameError or TypeError is a slip in the code.
MISHAPS = (TslabError, ValueError, ArithmeticError, RuntimeError)


@dataclass(frozen=True)
class Failure:
    """A mishap at one item, in a form that can come back from another process."""

    message: str
    kind: type[TslabError] | None  # None if the error is not one of ours

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        if isinstance(error, TslabError):
            return cls(str(error), type(error))
        return cls(f"{type(error).__name__}: {error}", None)

    def error(self, context: str, again: Callable[[], Any]) -> TslabError:
        """What to raise if every item failed. `again` lets another's error show its own trace."""
        if self.kind is None:
            again()
        return (self.kind or ModelError)(f"{context}: {self.message}")


def run(
    task: Callable[[Any], Any], items: Sequence[Any], noun: str, n_jobs: Any, progress: Any
) -> list[Any]:
    """The result for each item, in order. The tasks' warnings are issued once, with their count."""
    from joblib import Parallel, delayed
    from tqdm import tqdm

    if n_jobs is not None and checks.count(n_jobs, "n_jobs", least=-1, most=10_000) == 0:
        raise ModelError("n_jobs must be a number of workers, or -1 for one on each core, not 0.")
    if sys.platform == "emscripten":
        if n_jobs not in (None, 1):
            errors.warn(f"A browser has one process, so n_jobs={n_jobs} runs as n_jobs=1.")
        n_jobs, tqdm.monitor_interval = 1, 0  # the bar's monitor would need a thread
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    shown = watched if progress is None else checks.flag(progress, "progress")
    size = -(-len(items) // _MOST_BATCHES)
    batches = (delayed(_batch)(task, items[i : i + size]) for i in range(0, len(items), size))
    results: list[Any] = []
    warned: Counter[str] = Counter()
    delay = 0 if progress else _PATIENCE
    with tqdm(total=len(items), desc=noun, disable=not shown, delay=delay, leave=False) as bar:
        for found, messages in Parallel(n_jobs, return_as="generator")(batches):
            results += found
            warned.update(messages)
            bar.update(len(found))
    if warned:
        message = warned.most_common(1)[0][0]
        errors.warn(f"{warned.total():,} of {len(items):,} {noun} warned, most often: {message}")
    return results


def _batch(task: Callable[[Any], Any], items: Sequence[Any]) -> tuple[list[Any], list[str]]:
    """A warning in another process would be lost, so the first of each item is carried back."""
    results, messages = [], []
    for item in items:
        with errors.collected_warnings() as found:
            results.append(task(item))
        messages += found[:1]
    return results, messages

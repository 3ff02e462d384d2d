"""The kinds of problem by name and chapter, and a well-posed draw of one."""

import functools
import importlib
import pkgutil
from collections.abc import Callable
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.problems import kinds
from tslab.problems.marking import confusion
from tslab.problems.problem import Problem, target_of

Maker = Callable[[np.random.Generator], Problem | None]
ATTEMPTS = 200

_KINDS: dict[str, tuple[int, Maker]] = {}


def kind(*, chapter: int) -> Callable[[Maker], Maker]:
    """Add a kind of problem, under the name of the function that this decorates.

    The function takes a NumPy generator and returns a `Problem`, or None to be called again.
    A function of the same name replaces it, as when a cell is run twice. The course's own
    kinds cannot be replaced.
    """
    chapter = checks.count(chapter, "chapter")

    def add(make: Maker) -> Maker:
        if not _is_ours(make):
            _load()
        name = make.__name__
        if (
            name in _KINDS
            and _is_ours(old := _KINDS[name][1])
            and old.__module__ != make.__module__
        ):
            raise ModelError(f"The course has a kind called {name!r}. Choose another name.")
        _KINDS[name] = chapter, make
        return make

    return add


def names(chapter: int | None = None) -> list[str]:
    """The kinds of problem in one chapter, or in all of them, in the order of the course.

    Examples
    --------
    >>> import tslab as ts
    >>> "ma1_autocorrelation" in ts.problems.names(2)
    True
    """
    _load()
    if chapter is None:
        return sorted(_KINDS, key=chapter_of)
    chapter = checks.count(chapter, "chapter")
    return [name for name in _KINDS if chapter_of(name) == chapter]


def draw(name: str, rng: Any = None) -> Problem:
    """Draw a problem of one of the kinds in `names`. The same seed gives the same problem.

    A draw in which a slip would pass for the answer, or for another slip, is passed over.

    Examples
    --------
    >>> import tslab as ts
    >>> problem = ts.problems.draw("ma1_autocorrelation", rng=1)
    >>> problem.check(problem.answer)
    Correct.
    >>> problem.check(-problem.answer).correct
    False
    """
    _, make = _KINDS[checks.choice(name, "name", names())]
    generator = checks.generator(rng)
    for _ in range(ATTEMPTS):
        problem = make(generator)
        if problem is None:
            fault: str | None = "it returned None"
        elif not isinstance(problem, Problem):
            raise ModelError(f"{name} must return a Problem, not a {type(problem).__name__}.")
        elif (fault := confusion(target_of(problem), problem.slips)) is None:
            return problem
    raise ModelError(f"{name} gave no usable problem in {ATTEMPTS} draws. In the last, {fault}.")


def chapter_of(name: str) -> int:
    return _KINDS[name][0]


def _is_ours(make: Maker) -> bool:
    return str(make.__module__).startswith(f"{kinds.__name__}.")


@functools.cache
def _load() -> None:
    for name in sorted(module.name for module in pkgutil.iter_modules(kinds.__path__)):
        importlib.import_module(f"{kinds.__name__}.{name}")

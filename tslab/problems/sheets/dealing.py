"""Choose the kinds for a class, and deal each student a sheet of them."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tslab.core.errors import ModelError
from tslab.problems.catalogue import ATTEMPTS, draw, names
from tslab.problems.problem import SHORT, Problem, picture


@dataclass(frozen=True)
class Item:
    """A problem in its place on a sheet."""

    number: int
    kind: str
    problem: Problem

    @cached_property
    def png(self) -> bytes | None:
        return None if self.problem.figure is None else picture(self.problem)

    @cached_property
    def csv(self) -> str | None:
        """The data, if they are too long to stand in the question."""
        data = self.problem.data
        return None if data is None or len(data) <= SHORT else data.to_csv(lineterminator="\n")


@dataclass(frozen=True)
class Sheet:
    """One student's problems. `label` is safe as a file name, and `student` is any text."""

    label: str
    student: str
    items: list[Item]


def choose_kinds(chapters: Sequence[int], each: int, seed: int) -> list[str]:
    """So many kinds from each chapter, or all that it has. The whole class gets the same ones."""
    chosen = []
    for chapter in chapters:
        offered = names(chapter)
        ranked = sorted(offered, key=lambda name: _digest("kind", seed, name))[:each]
        chosen += [name for name in offered if name in ranked]
    return chosen


def deal(students: Sequence[str], kinds: Sequence[str], seed: int) -> list[Sheet]:
    """A sheet for each student, no two alike. An empty name stands for a numbered sheet.

    The draws depend on the name and not on its place, so a late entry changes no one's problems.
    """
    sheets: list[Sheet] = []
    dealt, met = set(), Counter[str]()
    for place, student in enumerate(students, 1):
        met[student] += 1
        for attempt in range(ATTEMPTS):
            rng = np.random.default_rng(_digest(seed, student, met[student], attempt))
            items = [Item(j, kind, draw(kind, rng)) for j, kind in enumerate(kinds, 1)]
            content = _digest(*((item.problem.question, item.csv) for item in items))
            if content not in dealt:
                break
        else:
            raise ModelError(
                f"These kinds gave only {len(sheets)} different sheets, and {len(students)} are "
                "needed. Put more problems on a sheet."
            )
        dealt.add(content)
        sheets.append(Sheet(f"{place:03}-{_slug(student)}".rstrip("-"), student, items))
    return sheets


def _digest(*parts: object) -> int:
    """Unlike `hash`, the same in every run."""
    return int.from_bytes(hashlib.sha256(ascii(parts).encode()).digest())


def _slug(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    return "-".join(re.findall("[a-z0-9]+", letters))[:40]

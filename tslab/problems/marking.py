"""The three forms that an answer takes, and the verdict on a student's attempt at one."""

import decimal
import itertools
import math
import numbers
import re
import string
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tslab.core.errors import DataError
from tslab.problems.formulas import MAX_LENGTH, Undefined, evaluate


@dataclass(frozen=True, repr=False)
class Verdict:
    """Whether an answer is right, and what to tell the student."""

    correct: bool
    message: str

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Number:
    """A number to so many decimals, or a whole number if `digits` is None."""

    answer: float
    digits: int | None

    @property
    def tolerance(self) -> float:
        """Half a unit in the last place, and a tenth more for rounding on the way."""
        return 1e-9 if self.digits is None else 0.6 * 10.0**-self.digits

    @property
    def instruction(self) -> str:
        if self.digits is None:
            return "Give a whole number."
        return f"Give your answer to {self.digits} decimal{'s' * (self.digits != 1)}."

    @property
    def shown(self) -> str:
        return f"{self.answer:z.{self.digits or 0}f}"

    def read(self, value: Any) -> float:
        if isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
            try:
                if math.isfinite(number := float(value)):
                    return number
            except (OverflowError, ValueError):
                pass
            raise Undefined("it has no finite real value")
        return evaluate(_text(value))

    def same(self, one: float, other: float, slack: float = 1) -> bool:
        return abs(one - other) <= slack * self.tolerance


@dataclass(frozen=True)
class Formula:
    """A formula in some symbols. Two are the same if they agree at a dozen scattered points."""

    answer: str
    symbols: tuple[str, ...]

    @property
    def instruction(self) -> str:
        return f"Give a formula in {' and '.join(f'`{name}`' for name in self.symbols)}."

    @property
    def shown(self) -> str:
        return f"`{self.answer}`"

    def read(self, value: Any) -> np.ndarray:
        text, found = _text(value), []
        # Of both signs, so that |θ| is told from θ, and small, so that two can sum to under 1.
        for point in np.random.default_rng(0).uniform(-0.45, 0.9, (12, len(self.symbols))):
            try:
                found.append(evaluate(text, dict(zip(self.symbols, point.tolist(), strict=True))))
            except Undefined:
                found.append(math.nan)
        if np.isnan(found).all():
            raise Undefined("it has no finite real value")
        return np.array(found)

    def same(self, one: np.ndarray, other: np.ndarray, slack: float = 1) -> bool:
        defined = ~np.isnan(other)
        return bool(np.allclose(one[defined], other[defined], rtol=slack * 1e-7, atol=1e-10))


@dataclass(frozen=True)
class Choice:
    """One of several options, given by its letter or its words."""

    answer: str
    options: tuple[str, ...]

    @property
    def instruction(self) -> str:
        listed = zip(string.ascii_lowercase, self.options, strict=False)
        return "Choose one:\n\n" + "  \n".join(f"({letter}) {text}" for letter, text in listed)

    @property
    def shown(self) -> str:
        return f"({string.ascii_lowercase[self.options.index(self.answer)]}) {self.answer}"

    def read(self, value: Any) -> int:
        if isinstance(value, bool | np.bool_):
            value = "yes" if value else "no"
        text, options = _bare(_text(value)), [_bare(option) for option in self.options]
        if text in options:
            return options.index(text)
        for j, (letter, option) in enumerate(zip(string.ascii_lowercase, options, strict=False)):
            if re.fullmatch(rf"\(?{letter}([).]({re.escape(option)})?)?", text):
                return j
        raise DataError("it is none of the options. Give a letter, in quotes")

    def same(self, one: int, other: int, slack: float = 1) -> bool:
        return one == other


Target = Number | Formula | Choice


def mark(target: Any, slips: Mapping[str, Any], value: Any) -> Verdict:
    """Judge an attempt. Whatever it is, the result is a verdict and not an error."""
    if value is None or value is ... or (isinstance(value, str) and not value.strip()):
        return Verdict(False, "There is no answer yet.")
    try:
        given = target.read(_single(value))
    except DataError as error:
        advice = "" if isinstance(target, Choice) else f" {target.instruction}"
        return Verdict(False, f"That cannot be marked: {error}.{advice}")
    right = target.read(target.answer)
    if target.same(given, right):
        return Verdict(True, "Correct.")
    for message, wrong in slips.items():
        if target.same(given, target.read(wrong)):
            return Verdict(False, f"Not yet. {message}")
    if isinstance(target, Number) and target.digits and target.same(given, right, 10):
        return Verdict(False, f"Close. Keep more digits as you work. {target.instruction}")
    return Verdict(False, "Not yet. Try the hint.")


def confusion(target: Any, slips: Mapping[str, Any]) -> str | None:
    """Why the answer and the slips cannot all be told apart, if they cannot."""
    readings = {"the answer": target.read(target.answer)}
    readings |= {f"the slip {message!r}": target.read(wrong) for message, wrong in slips.items()}
    for one, other in itertools.combinations(readings, 2):
        if target.same(readings[other], readings[one], 3):
            return f"{other} is too like {one}"
    return None


def _single(value: Any) -> Any:
    """The entry of an array, list or Series that has just one."""
    if isinstance(value, list | tuple) or hasattr(value, "__array__"):
        entries = value if isinstance(value, list | tuple) else np.ravel(value)
        if len(entries) != 1:
            raise DataError(f"it has {len(entries)} values, where one is wanted")
        return entries[0]
    return value


def _text(value: Any) -> str:
    if not (isinstance(value, str | numbers.Number) or hasattr(value, "free_symbols")):
        raise DataError(f"it is a {type(value).__name__}")
    try:
        text = str(value)
    except ValueError:  # an integer of thousands of digits
        text = None
    if text is None or len(text) > MAX_LENGTH:
        raise DataError(f"it is longer than {MAX_LENGTH} characters")
    return text


def _bare(text: str) -> str:
    return "".join(text.casefold().replace("−", "-").split()).rstrip(".")

"""The value of a number or formula as a student types it, such as `2θ/(1 + θ²)` or `\\frac{1}{3}`.

Python's own parser would refuse `2θ`, and SymPy's runs the text as code. Here the text is read
once, and all arithmetic is in floats, so the length bounds the time: 9^9^9 simply overflows.
"""

import functools
import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from tslab.core.errors import DataError

MAX_LENGTH, MAX_DEPTH = 300, 40

FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": math.log,
    "log": math.log,
    "cos": math.cos,
    "sin": math.sin,
    "tan": math.tan,
    "arccos": math.acos,
    "acos": math.acos,
    "arctan": math.atan,
    "atan": math.atan,
    "abs": abs,
}
CONSTANTS = {"pi": math.pi, "e": math.e}

_SIGNS = str.maketrans("−–×·⋅÷⁄[]{}", "--***//()()")
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?")


class Undefined(DataError):
    """The formula can be read, but has no finite real value."""


def evaluate(text: str, values: Mapping[str, float] | None = None) -> float:
    """The value of the text, where its symbols have the given values."""
    if len(text) > MAX_LENGTH:
        raise DataError(f"it is longer than {MAX_LENGTH} characters")
    known = CONSTANTS | {_plain(name): value for name, value in (values or {}).items()}
    tokens = _tokens(_plain(text), tuple(known))
    reader = _Reader([known.get(token, token) for token in tokens])
    try:
        value = reader.sum()
    except DataError:
        raise
    except (ArithmeticError, ValueError):
        value = math.nan
    else:
        if reader.next is not None:
            raise DataError("it goes on after the formula has ended")
    if not math.isfinite(value):
        raise Undefined("it has no finite real value")
    return value


@functools.lru_cache
def _plain(text: str) -> str:
    """One spelling for Greek letters, raised digits, LaTeX and the signs of arithmetic."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^(\g<0>)", text)
    text = re.sub("([0-9])([¼-¾⅐-⅞])", r"\1 \2", text)  # or 1½ would turn into 11/2
    text = unicodedata.normalize("NFKC", text).lower().replace("√", " sqrt ")
    text = re.sub("[α-ω]", lambda m: unicodedata.name(m[0]).split()[-1].lower(), text)
    text = re.sub(r"\\(left|right|[,;! ])|\$", " ", text.replace("lamda", "lambda"))
    text = re.sub(r"\\(cdot|times)", "*", re.sub(r"\\[dt]frac", "frac", text))
    text = re.sub(r"_\{([0-9]+)\}", r"\1", re.sub(r"\b(np|numpy|math)\.|\\var", " ", text))
    text = text.replace("\\", " ").replace("_", "").replace("**", "^").translate(_SIGNS)
    if re.fullmatch(r"\s*[+-]?[1-9][0-9]{0,2},[0-9]{3}\s*", text):
        raise DataError("the comma could mark thousands or decimals, so use a point or nothing")
    return re.sub("(?<=[0-9]),(?=[0-9])", ".", text).strip()


@functools.lru_cache
def _tokens(text: str, known: tuple[str, ...]) -> list[Any]:
    tokens: list[str | float] = []
    if re.search(r"(?<![a-z0-9.^])[0-9.]+\s+[0-9.]", text):
        raise DataError("two numbers stand side by side")
    words = sorted([*known, *FUNCTIONS, "frac", *"+-*/^()%"], key=len, reverse=True)
    while text := text.lstrip():
        if number := _NUMBER.match(text):
            word = number[0]
            tokens.append(float(word))
        elif word := next((word for word in words if text.startswith(word)), ""):
            tokens.append(word)
        else:
            raise DataError("it has a word or a sign that means nothing here")
        text = text[len(word) :]
        if word[-1] not in "+-*/^()%" and word not in FUNCTIONS and re.match("[0-9.]", text):
            raise DataError("a digit or a point is out of place")
    return tokens


class _Reader:
    """Recursive descent. A product without a sign binds tightly, so 1/2π is 1/(2π)."""

    def __init__(self, tokens: list[str | float]) -> None:
        self.tokens, self.depth = tokens[::-1], 0

    @property
    def next(self) -> str | float | None:
        return self.tokens[-1] if self.tokens else None

    def take(self, *signs: str) -> str | float | None:
        return self.tokens.pop() if self.next in signs else None

    def sum(self) -> float:
        value = self.product()
        while sign := self.take("+", "-"):
            value += self.product() * (1 if sign == "+" else -1)
        return value

    def product(self) -> float:
        value = self.run()
        while sign := self.take("*", "/"):
            value = value * self.run() if sign == "*" else value / self.run()
        return value

    def run(self) -> float:
        value = self.power()
        while self.next not in (None, *"+-*/^)%"):
            value *= self.power()
        return value

    def power(self) -> float:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise DataError("it is nested too deeply")
        if sign := self.take("+", "-"):
            value = self.power() * (1 if sign == "+" else -1)
        else:
            value = self.atom()
            if self.take("%"):
                value /= 100
            if self.take("^"):
                value = math.pow(value, self.power())
        self.depth -= 1
        return value

    def atom(self) -> float:
        if self.next in (None, *"+-*/^)%"):
            raise DataError("a number is missing")
        if self.next == "(":
            return self.bracket()
        token = self.tokens.pop()
        if not isinstance(token, str):
            return token
        if token == "frac":
            return self.bracket() / self.bracket()
        if self.next == "(":
            return FUNCTIONS[token](self.bracket())
        argument = self.power()
        if isinstance(self.next, float):
            raise DataError(f"brackets must show how far {token} reaches")
        return FUNCTIONS[token](argument)

    def bracket(self) -> float:
        if self.take("("):
            value = self.sum()
            if self.take(")"):
                return value
        raise DataError("a bracket is missing")

"""The limit on exact arithmetic, whose cost depends on how fast digits and formulas grow.

Each call of a verb gets one budget, and every operation pays before it runs. The count is of
work and not of time, so the same problems are refused on every machine.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from tslab.core.errors import ModelError

MAX_WORK = 3_000_000  # a step is about one product of two terms, or a microsecond
MAX_TERMS = 10_000  # in one polynomial
MAX_DIGITS = 4_000  # in one fraction; Python will not print an integer much longer
MAX_SYMBOLS = 200
OPERATION = 9  # the steps that the cheapest sum or product takes


class TooLarge(ModelError):
    """An exact problem is over one of the limits."""


def refuse(limit: str) -> NoReturn:
    raise TooLarge(
        f"The problem is too large for exact arithmetic: it is over the limit of {limit}. "
        "Substitute values for some symbols with subs, ask for fewer lags, steps or points, "
        "or use floats."
    )


class Budget:
    """The work that one computation has left."""

    def __init__(self) -> None:
        self.left: float = MAX_WORK

    def spend(self, steps: float) -> None:
        self.left -= steps
        if self.left < 0:
            refuse(f"{MAX_WORK:,} steps")

    def weigh(self, value: Fraction) -> None:
        """Pay for an operation with this result. Reducing a fraction is quadratic in its size."""
        digits = 0.30103 * max(value.numerator.bit_length(), value.denominator.bit_length())
        if digits > MAX_DIGITS:
            refuse(f"{MAX_DIGITS:,} digits in a fraction")
        self.spend(OPERATION + digits / 25 + (digits / 180) ** 2)


def foresee(like: np.ndarray, operations: float) -> None:
    """Refuse before the start what would be over the limit even if no value grew."""
    Budget().spend(OPERATION * operations * (1 if isinstance(like.flat[0], Fraction) else 4))


def _counted(operation: Callable[..., Any]) -> Callable[..., Any]:
    def method(self: "Counted", *other: Any) -> Any:
        result = operation(self, *other)
        if type(result) is not Fraction:
            return result
        self.budget.weigh(result)
        return Counted.of(result, self.budget)

    return method


class Counted(Fraction):
    """A fraction whose arithmetic draws on a budget."""

    __slots__ = ("budget",)
    budget: Budget

    @classmethod
    def of(cls, value: Fraction, budget: Budget) -> "Counted":
        counted = cls(value)
        counted.budget = budget
        return counted


for _name in "add radd sub rsub mul rmul truediv rtruediv pow neg".split():  # noqa: SIM905
    setattr(Counted, f"__{_name}__", _counted(getattr(Fraction, f"__{_name}__")))

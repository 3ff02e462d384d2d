"""Moments by SymPy's own integration, for the laws that `moments` does not list."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

import sympy
from sympy import stats

from tslab.core.errors import ModelError
from tslab.core.exact.budget import TooLarge

MAX_CALLS = 2_000_000  # of Python functions, which is a few seconds of integration
NO_VARIANCE = "Without one there are no correlations. Choose a law with lighter tails."
_USE_A_NAME = "Use one of its named distributions, shifted or scaled if need be."


def moments(law: Any) -> tuple[Any, Any]:
    """The mean and the variance of an expression in random variables."""
    try:
        with _limited():
            for variable in stats.random_symbols(law):
                _require_unit_area(variable.pspace.distribution)
            mean, square = stats.E(law), stats.E(law**2)
    except NotImplementedError:
        mean = square = stats.Expectation(law)
    except _Stop:
        raise TooLarge(
            f"SymPy has not found the variance of {law} within the limit of {MAX_CALLS:,} "
            f"function calls. {_USE_A_NAME}"
        ) from None
    if square.has(sympy.Integral, sympy.Sum, stats.Expectation):
        raise ModelError(
            f"SymPy cannot find the variance of {law}, or show that it has one. {_USE_A_NAME}"
        )
    if square.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise ModelError(f"The law of {law} has no variance. {NO_VARIANCE}")
    return mean, square - mean**2


def _require_unit_area(distribution: Any) -> None:
    """SymPy takes a user's density on trust, and its moments would then be wrong."""
    if isinstance(distribution, stats.crv_types.ContinuousDistributionHandmade):
        x = sympy.Dummy(real=True)
        area = distribution.expectation(sympy.S.One, x, evaluate=False).doit()
        if area.is_number and not area.has(sympy.Integral) and abs(complex(area) - 1) > 1e-6:
            raise ModelError(f"The density of noise has area {area}, not 1. Divide it by that.")


class _Stop(BaseException):
    """Not an `Exception`, which SymPy would catch and take as a cue to try another method."""


@contextmanager
def _limited() -> Iterator[None]:
    """Interrupt the work after too many calls, as Ctrl-C would. SymPy has no limit of its own."""
    calls = 0

    def count(frame: FrameType, event: str, _: Any) -> None:
        nonlocal calls
        if event == "call":
            calls += 1
            # Only where an expression is being built: Python ignores an error in a finaliser.
            if calls > MAX_CALLS and frame.f_code.co_name == "__new__":
                raise _Stop

    if sys.getprofile() is not None:  # the user is profiling, and there is room for only one hook
        yield
        return
    sys.setprofile(count)
    try:
        yield
    finally:
        sys.setprofile(None)

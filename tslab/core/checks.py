"""Checks of options: counts, numbers, choices, and the limits on their size."""

import difflib
import math
import numbers
from collections.abc import Collection
from contextvars import ContextVar
from typing import Any

import numpy as np

from tslab.core.errors import ModelError

# Limits sit well above real use. They turn a slip such as 10**12 into a message.
MAX_POINTS = 100_000_000  # values in one simulated series or set of paths
MAX_LAGS = 1_000_000  # lags, weights and forecast steps
MAX_PARTIAL_LAGS = 50_000  # the work grows with the square
MAX_ORDER = 5_000  # degree of a multiplied-out polynomial, times the number of series
MAX_PARAMETERS = 500  # estimated by numerical search in one fit
MAX_EXACT_TERMS = 1_000  # lags, steps or points in rational or symbolic arithmetic


def count(value: Any, name: str, *, least: int = 0, most: int = MAX_LAGS) -> int:
    """Return a whole-number argument as an int."""
    if type(value) is not int:
        whole = isinstance(value, numbers.Integral) or (
            isinstance(value, float | np.floating) and float(value).is_integer()
        )
        if not whole or isinstance(value, bool):
            raise ModelError(f"{name} must be a whole number, not {value!r}.")
        value = int(value)
    if value < least:
        raise ModelError(f"{name} must be at least {least}, not {value}.")
    if value > most:
        raise ModelError(f"{name} is {value:,}, which is over the limit of {most:,}.")
    return value


def real(value: Any, name: str) -> float:
    """Return a finite real argument as a float."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ModelError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def reals(values: Any, name: str) -> np.ndarray:
    """Return a list of finite real numbers, or a single one, as a new float array."""
    if isinstance(values, np.ndarray) and values.ndim == 1:
        entries = values.tolist()
    else:
        entries = np.atleast_1d(np.asarray(values, dtype=object)).tolist()
    count(len(entries), f"The length of {name}", most=MAX_ORDER)
    return np.array([real(entry, f"Each entry of {name}") for entry in entries], dtype=float)


def ndim(value: Any) -> int:
    """The number of axes. Ragged lists count as 2, and are left for their reader to refuse."""
    try:
        return int(np.ndim(value))
    except ValueError:
        return 2


def probability(value: Any, name: str = "level") -> float:
    """Return a confidence or significance level."""
    level = real(value, name)
    if not 0 < level < 1:
        raise ModelError(f"{name} must lie between 0 and 1, such as 0.95, not {value!r}.")
    return level


def flag(value: Any, name: str) -> bool:
    """Return a yes-or-no argument, refusing what is merely truthy."""
    if not isinstance(value, bool | np.bool_):
        raise ModelError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def choice(value: Any, name: str, options: Collection[str]) -> str:
    """Return one of the named options, suggesting the nearest to a misspelt one."""
    if isinstance(value, str) and value in options:
        return value
    listed = ", ".join(repr(option) for option in list(options)[:30])
    near = difflib.get_close_matches(str(value), options, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    more = ", ..." if len(options) > 30 else ""
    raise ModelError(f"{name} must be one of {listed}{more}, not {value!r}.{hint}")


# Set while a slider's frame is drawn, so that unseeded noise is the same in every frame.
default_seeds: ContextVar[np.random.SeedSequence | None] = ContextVar("seeds", default=None)


def generator(rng: Any) -> np.random.Generator:
    """Return a NumPy generator from a seed, a generator or None."""
    if rng is None and (seeds := default_seeds.get()) is not None:
        rng = seeds.spawn(1)[0]
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ModelError(
            f"rng must be a non-negative integer seed, a NumPy Generator or None, not {rng!r}."
        ) from None

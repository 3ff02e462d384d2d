"""The errors and the warning that tslab raises."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType


class TslabError(Exception):
    """The base of every error that tslab raises on purpose."""


class DataError(TslabError, ValueError):
    """The data cannot be used as asked. The message names the cause and the way out."""


class ModelError(TslabError, ValueError):
    """A model or an option is invalid, or does not allow what was asked of it."""


class TslabWarning(UserWarning):
    """A result was returned, but should not be taken at face value."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather our warnings in a list. Unlike `warnings.catch_warnings`, it is safe in threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn(message: str) -> None:
    """Issue a TslabWarning that points at the user's line, however deep we are."""
    if (messages := _collected.get()) is not None:
        messages.append(message)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "tslab":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TslabWarning, stacklevel=level)

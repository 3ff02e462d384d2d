"""All the state of some artists as bytes, so that equal bytes mean equal pictures.

Every attribute is followed, whatever its name. What is listed here is the kinds of object that
hold no surprise; anything else, such as the user's own function or class, gives no fingerprint.
"""

import datetime
import enum
import functools
import hashlib
import io
import pickle
import types
from typing import Any

import numpy as np
from matplotlib import cbook, dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import FigureBase
from matplotlib.transforms import TransformNode

# These read nothing but their own attributes, `rcParams`, and the limits and size of their axis.
# Those that tslab defines must keep to that too.
_TICKERS = {
    *(ticker.AutoLocator, ticker.AutoMinorLocator, ticker.FixedLocator, ticker.LogLocator),
    *(ticker.MaxNLocator, ticker.MultipleLocator, ticker.NullLocator, dates.AutoDateLocator),
    *(ticker.FixedFormatter, ticker.FormatStrFormatter, ticker.FuncFormatter),
    *(ticker.LogFormatterSciNotation, ticker.NullFormatter, ticker.PercentFormatter),
    *(ticker.ScalarFormatter, ticker.StrMethodFormatter, dates.AutoDateFormatter),
    *(dates.ConciseDateFormatter, dates.DateFormatter),
}
_VALUES = (np.generic, np.dtype, enum.Enum, datetime.date, datetime.timedelta, datetime.timezone)
_CONTAINERS = (type, range, slice, functools.partial, np.ufunc)


class _Unsure(Exception):
    pass


def fingerprint(things: Any, known: dict[int, str | None]) -> bytes | None:
    """None if there can be none.

    `known` names, by `id`, what the caller itself accounts for, and has None for what must not
    be met because it may yet change.
    """
    file = io.BytesIO()
    writer = _Writer(file, pickle.HIGHEST_PROTOCOL)
    writer.known = known
    try:
        writer.dump(things)
    except (_Unsure, pickle.PicklingError, TypeError, AttributeError, RecursionError):
        return None
    return hashlib.sha1(file.getbuffer(), usedforsecurity=False).digest()


class _Writer(pickle.Pickler):
    """Pickle walks numbers, words, lists and dicts at the speed of C, and asks about the rest."""

    known: dict[int, str | None]

    def reducer_override(self, thing: Any) -> Any:
        if id(thing) not in self.known:
            return _reducer(thing.__class__)(thing)
        return str, (self.known[id(thing)] or _unsure(thing),)


@functools.lru_cache(256)
def _reducer(kind: type) -> Any:
    name = f"{kind.__module__}.{kind.__qualname__}"
    if kind is np.ndarray:
        return _array
    if issubclass(kind, _VALUES + _CONTAINERS):
        return lambda thing: NotImplemented
    if kind is types.FunctionType:
        return _function
    if kind is types.BuiltinFunctionType:
        return _builtin
    if kind is types.MethodType:
        return lambda method: (str, (), (method.__func__, method.__self__))
    if kind is cbook.CallbackRegistry:  # listeners, which drawing does not call
        return lambda thing: (str, ())
    if issubclass(kind, ticker.TickHelper):
        if kind not in _TICKERS and not name.startswith("tslab."):
            return _unsure
    elif not name.startswith("matplotlib.") or issubclass(kind, FigureBase | Axes | Axis):
        return _unsure
    if issubclass(kind, dict | list | tuple | set | str):
        return lambda thing: NotImplemented
    if issubclass(kind, TransformNode):  # its parents are what depends on it, not the reverse
        return lambda node: (str, (name,), {**vars(node), "_parents": None})
    return lambda thing: (str, (name,), vars(thing))


def _array(array: np.ndarray) -> Any:
    content = array.tolist() if array.dtype.hasobject else array.tobytes()
    return str, (array.dtype.str, array.shape, content)


def _builtin(function: Any) -> Any:
    if function.__name__ == "remove" and isinstance(function.__self__, list):
        return str, ()  # how an artist would leave its parent; the list is all the other artists
    if (function.__module__ or "").startswith("numpy.") or function is getattr:
        return NotImplemented
    raise _Unsure


def _function(function: Any) -> Any:
    if not (function.__module__ or "").startswith(("matplotlib.", "numpy.", "copyreg")):
        raise _Unsure
    if function.__closure__:
        raise _Unsure
    if "<" in function.__qualname__:
        return str, (function.__module__, function.__code__.co_firstlineno)
    return NotImplemented


def _unsure(thing: Any) -> Any:
    raise _Unsure

"""A model's declared parameters, and their entries as labelled numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import ModelError

REQUIRED: Any = ...


@dataclass(frozen=True)
class Parameter:
    """What `parameter` declares."""

    _internal = "check default high low probabilities setting"

    low: float = -math.inf
    high: float = math.inf
    default: Any = REQUIRED
    probabilities: bool = False
    setting: bool = False

    def check(self, value: Any, name: str) -> Any:
        """The value as a float, or as an array of floats, if it is allowed."""
        if self.setting:
            return value
        if type(value) is float and self.low < value < self.high and not self.probabilities:
            return value  # the checks below would be most of a small fit's time
        if checks.ndim(value) == 0:
            value = checks.real(value[()] if isinstance(value, np.ndarray) else value, name)
        else:
            entries = np.asarray(value, dtype=object)
            value = checks.reals(entries.ravel(), name).reshape(entries.shape)
        if np.any(value < self.low) or np.any(value > self.high):
            raise ModelError(f"{name} must lie from {self.low:g} to {self.high:g}, not {value}.")
        if self.probabilities and not (np.ndim(value) and np.allclose(value.sum(axis=-1), 1)):
            raise ModelError(f"{name} must be probabilities that sum to 1, not {value}.")
        return value


def parameter(
    low: float | None = None,
    high: float | None = None,
    *,
    default: Any = REQUIRED,
    probabilities: bool = False,
    setting: bool = False,
) -> Any:
    """Declare an argument of a `CustomModel`: a number, or a list or matrix of numbers.

    Parameters
    ----------
    low, high
        The range of each entry, ends included. The search and the sliders keep to it.
    default
        Its value if the caller gives none.
    probabilities
        The entries lie from 0 to 1 and sum to 1, in each row of a matrix. The last of a row then
        follows from the others, and does not count as estimated.
    setting
        It is no number to estimate but a choice, such as an order, and may be of any type.

    Examples
    --------
    >>> import tslab as ts
    >>> class Mixture(ts.CustomModel):
    ...     weights = ts.parameter(probabilities=True)
    ...     sigma2 = ts.parameter(low=0, default=1)
    >>> Mixture([0.3, 0.7]).replace(sigma2=4)
    Mixture([0.3, 0.7], sigma2=4)
    """
    if checks.flag(probabilities, "probabilities"):
        low, high = low or 0, high or 1
    least = -math.inf if low is None else checks.real(low, "low")
    most = math.inf if high is None else checks.real(high, "high")
    if least >= most:
        raise ModelError(f"low must be below high, but they are {low} and {high}.")
    declared = Parameter(least, most, default, bool(probabilities), checks.flag(setting, "setting"))
    if default is not REQUIRED and default is not None:
        declared.check(default, "default")
    return declared


def label(name: str, place: tuple[int, ...]) -> str:
    """Such as phi for a number, ar1 for the first of a list, and P[0,1] in a matrix."""
    if len(place) == 1:
        return f"{name}{'_' * name[-1:].isdigit()}{place[0] + 1}"
    return f"{name}[{','.join(map(str, place))}]" if place else name


def labelled(values: Mapping[str, Any]) -> dict[str, float]:
    """Every entry of some arguments, by its label."""
    return {
        label(name, place): float(entry)
        for name, value in values.items()
        for place, entry in np.ndenumerate(value)
    }


class FreeEntries:
    """The entries of some arguments that can move on their own, as one vector.

    That is all of them, but for the last in each row of probabilities.
    """

    def __init__(self, values: Mapping[str, Any], declared: Mapping[str, Parameter]) -> None:
        self.arrays = {name: np.array(value, dtype=float) for name, value in values.items()}
        self.rules = {name: declared.get(name, Parameter()) for name in values}
        self.places = [
            (name, place)
            for name, array in self.arrays.items()
            for place in np.ndindex(array.shape)
            if not (self.rules[name].probabilities and place[-1] == array.shape[-1] - 1)
        ]
        self.start = np.array([self.arrays[name][place] for name, place in self.places])
        self.bounds = [(self.rules[name].low, self.rules[name].high) for name, _ in self.places]

    def arguments(self, point: Any, *, rescale: bool = False) -> dict[str, Any]:
        """The arguments at a vector. `rescale` shrinks probabilities that would exceed 1 in all."""
        arrays = {name: array.copy() for name, array in self.arrays.items()}
        for (name, place), entry in zip(self.places, point, strict=True):
            arrays[name][place] = entry
        for name, array in arrays.items():
            if self.rules[name].probabilities:
                total = array[..., :-1].sum(axis=-1, keepdims=True)
                array[..., -1:] = np.maximum(1 - total, 0) if rescale else 1 - total
                array /= np.maximum(total, 1) if rescale else 1
        return {name: array if array.ndim else float(array) for name, array in arrays.items()}

    def slopes(self) -> np.ndarray:
        """How each of all the entries moves with each free one."""
        steps = np.vstack([np.zeros(len(self.start)), np.eye(len(self.start))])
        entries = np.array([list(labelled(self.arguments(step)).values()) for step in steps])
        return (entries[1:] - entries[0]).T

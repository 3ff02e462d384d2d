"""The parameters of a GARCH model, and where each sits in the one vector that the kernel takes."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tslab.base.model import Model
from tslab.base.parameters import parameter
from tslab.volatility.noise import Noise

InMean = str | Callable[[float], float] | None


class Orders(NamedTuple):
    """How many parameters there are of each kind that can have several."""

    regressors: int
    ar: int
    ma: int
    alpha: int
    gamma: int
    beta: int


class Coefficients(Model):
    """The numbers of a GARCH model, which are all that its theory and its equation need."""

    _internal = "exponential memory noise_law orders theta"

    omega: float = parameter()
    alpha: np.ndarray = parameter()
    beta: np.ndarray = parameter()
    gamma: np.ndarray = parameter(default=())
    mean: float = parameter(default=0)
    ar: np.ndarray = parameter(default=())
    ma: np.ndarray = parameter(default=())
    delta: float = parameter(default=0)
    in_mean: InMean = parameter(default=None, setting=True)
    nu: float | None = parameter(default=None)
    presample: str | float = parameter(default="variance", setting=True)
    exponential = False

    @property
    def orders(self) -> Orders:
        return Orders(0, *map(len, (self.ar, self.ma, self.alpha, self.gamma, self.beta)))

    @property
    def memory(self) -> int:
        return max(*self.orders, 1)

    @property
    def theta(self) -> np.ndarray:
        """The parameters as `layout` places them."""
        middle, tail = [self.delta, self.omega], [1 / (self.nu or math.inf)]
        parts = [self.mean], self.ar, self.ma, middle, self.alpha, self.gamma, self.beta, tail
        return np.concatenate(parts)

    @property
    def noise_law(self) -> Noise:
        return Noise(self.nu)


class Layout(NamedTuple):
    """The places. The mean comes first, and 1/ν last; every model has a place for δ and ν."""

    regressors: slice
    ar: slice
    ma: slice
    delta: int
    omega: int
    alpha: slice
    gamma: slice
    beta: slice
    labels: tuple[str, ...]  # the regressors' are blank


@functools.lru_cache(maxsize=64)
def layout(orders: Orders) -> Layout:
    labels, places = ["mean", *[""] * orders.regressors], {}
    for name in ("ar", "ma", "delta", "omega", "alpha", "gamma", "beta", "nu"):
        if name in Orders._fields:
            count = getattr(orders, name)
            places[name] = slice(len(labels), len(labels) + count)
            labels += [f"{name}{lag}" for lag in range(1, count + 1)]
        else:
            labels.append(name)
    return Layout(
        regressors=slice(1, 1 + orders.regressors),
        delta=labels.index("delta"),
        omega=labels.index("omega"),
        labels=tuple(labels),
        **places,
    )

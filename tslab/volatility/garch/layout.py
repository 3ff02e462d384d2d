"""Where each parameter of a GARCH model sits in the one vector that the kernel takes."""

import functools
from typing import NamedTuple


class Orders(NamedTuple):
    """How many parameters there are of each kind that can have several."""

    regressors: int
    ar: int
    ma: int
    alpha: int
    gamma: int
    beta: int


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

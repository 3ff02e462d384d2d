"""Which components a structural model has, and where each lies in its state."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.statespace import matrices
from tslab.statespace.start import Start

SEASONALS = ("dummy", "trigonometric")
CYCLE = ("cycle_period", "cycle_damping")


@dataclass(frozen=True, eq=False)
class Block:
    """The states of one component."""

    name: str
    states: list[str]
    F: np.ndarray
    G: np.ndarray
    shocked: int  # how many of the first states take a shock with the component's variance


def rotation(period: float) -> np.ndarray:
    """The matrix that turns a pair of states once round in `period` steps."""
    # Rounded, so that a quarter turn has exact zeros.
    cos, sin = (
        value if abs(value) > 1e-15 else 0.0
        for value in (math.cos(2 * math.pi / period), math.sin(2 * math.pi / period))
    )
    return np.array([[cos, sin], [0.0 - sin, cos]])


def _walk(name: str, observed: float = 1.0) -> Block:
    return Block(name, [name], np.ones((1, 1)), np.array([observed]), 1)


def _dummy(period: int) -> Block:
    k = period - 1
    F = np.eye(k, k=-1)
    F[0] = -1
    names = ["seasonal", *(f"seasonal lag {j}" for j in range(1, k))]
    return Block("seasonal", names, F, np.eye(1, k)[0], 1)


def _trigonometric(period: float, harmonics: int) -> Block:
    k = 2 * harmonics - (2 * harmonics == period)  # the fastest wave, ±1, needs only one state
    F = np.zeros((2 * harmonics, 2 * harmonics))
    for j in range(harmonics):
        F[2 * j : 2 * j + 2, 2 * j : 2 * j + 2] = rotation(period / (j + 1))
    names = [f"harmonic {i // 2 + 1}{'*' * (i % 2)}" for i in range(k)]
    return Block("seasonal", names, F[:k, :k], 1.0 - np.arange(k) % 2, k)


def check_season(period: Any, seasonal: Any, harmonics: Any) -> tuple[Any, int | None]:
    """The period and, for a trigonometric seasonal, the number of its harmonics."""
    if checks.choice(seasonal, "seasonal", SEASONALS) == "dummy":
        if harmonics is not None:
            raise ModelError('harmonics belongs to seasonal="trigonometric".')
        return checks.count(period, "period", least=2, most=matrices.MAX_STATES), None
    if checks.real(period, "period") < 2:
        raise ModelError(f"period must be at least 2, not {period!r}.")
    most = int(period // 2)
    harmonics = checks.count(
        most if harmonics is None else harmonics,
        "harmonics",
        least=1,
        most=min(most, matrices.MAX_STATES // 2),
    )
    return (int(period) if period == int(period) else float(period)), harmonics


@dataclass(frozen=True)
class Layout:
    """A structural model without its parameters."""

    level: bool = True
    slope: bool = False
    period: Any = None
    harmonics: int | None = None  # None for a dummy seasonal
    cycle: bool = False
    regressors: tuple[str, ...] = ()  # those whose coefficients are states

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def blocks(self) -> list[Block]:
        blocks = [_walk("level")] * self.level + ([_walk("slope", 0)] if self.slope else [])
        if self.harmonics:
            blocks.append(_trigonometric(self.period, self.harmonics))
        elif self.period:
            blocks.append(_dummy(self.period))
        if self.cycle:
            blocks.append(Block("cycle", ["cycle", "cycle*"], np.eye(2), np.array([1.0, 0]), 2))
        return blocks + [_walk(name) for name in self.regressors]

    @cached_property
    def places(self) -> dict[str, slice]:
        """The states of each component."""
        places, first = {}, 0
        for block in self.blocks:
            places[block.name] = slice(first, first := first + len(block.states))
        return places

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(name for block in self.blocks for name in block.states)

    @cached_property
    def variances(self) -> list[str]:
        """The labels of the variances."""
        return [*(f"var_{block.name}" for block in self.blocks), "var_irregular"]

    @cached_property
    def labels(self) -> list[str]:
        """The labels of all the parameters."""
        return [*self.variances, *(CYCLE if self.cycle else ())]

    @cached_property
    def shocks(self) -> np.ndarray:
        """The matrix that takes the variances to the diagonal of Q."""
        pattern = np.zeros((len(self.names), len(self.blocks) + 1))
        for j, block in enumerate(self.blocks):
            pattern[self.places[block.name]][: block.shocked, j] = 1
        return pattern

    @property
    def title(self) -> str:
        if not self.level:
            return "Regression with time-varying coefficients"
        kind = f"{'trigonometric' if self.harmonics else 'dummy'} seasonal of period {self.period}"
        more = [kind] * bool(self.period) + ["cycle"] * self.cycle
        more += ["time-varying coefficients"] * bool(self.regressors)
        trend = "Local linear trend" if self.slope else "Local level"
        return " + ".join([trend, *more])

    def blank(self, exog: np.ndarray | None) -> tuple[dict[str, np.ndarray], Start]:
        """The matrices and the first state, for `write` to fill with parameters."""
        k = len(self.names)
        matrices.require_states(k)
        F, G = np.zeros((1, k, k)), np.zeros((1 if exog is None else len(exog), 1, k))
        for block in self.blocks:
            place = self.places[block.name]
            F[0, place, place], G[:, 0, place] = block.F, block.G
        if self.slope:
            F[0, 0, 1] = 1
        if exog is not None:
            G[:, 0, k - len(self.regressors) :] = exog
        diffuse = np.ones(k, dtype=bool)
        if self.cycle:
            diffuse[self.places["cycle"]] = False
        system = {"F": F, "G": G, "Q": np.zeros((1, k, k)), "R": np.zeros((1, 1, 1))}
        system |= {"c": np.zeros((1, k)), "d": np.zeros((1, 1))}
        return system, Start(np.zeros(k), np.zeros((k, k)), diffuse)

    def write(self, values: np.ndarray, system: Mapping[str, np.ndarray], start: Start) -> None:
        """Put parameters, in the order of `labels`, into the matrices."""
        count, k = len(self.blocks) + 1, len(start.mean)
        system["Q"].reshape(-1)[:: k + 1] = self.shocks @ values[:count]
        system["R"][0, 0, 0] = values[count - 1]
        if self.cycle:
            (period, damping), place = values[count:], self.places["cycle"]
            system["F"][0, place, place] = damping * rotation(period)
            start.cov[place, place] = system["Q"][0, place, place] / (1 - damping**2)

    def readings(self) -> np.ndarray:
        """The rows that take the state to each component; for a regressor, to its coefficient."""
        H = np.zeros((len(self.blocks), len(self.names)))
        for row, block in zip(H, self.blocks, strict=True):
            row[self.places[block.name]] = block.G if block.G.any() else 1
        return H


# Under a slider the same layout is asked for in every frame.
shared_layout = lru_cache(maxsize=16)(Layout)

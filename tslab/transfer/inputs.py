"""Inputs, and the rational lags through which they act."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from tslab.base.fitting.regressors import Regressors
from tslab.breaks.intervention import delayed, flushed
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import recursions

_MOST_TERMS = 100
_QUIET = 5  # equal first values, which mark an input as at rest


@dataclass(frozen=True, eq=False)
class Lag:
    """ω(B) B^delay / δ(B), for one input.

    An input that begins `at_rest` is taken to have always had its first value. For any other, the
    effect of its unknown past is a transient, with a free coefficient for each term of δ.
    """

    name: str
    delay: int
    numerator: int
    at_rest: bool
    delta: np.ndarray
    coefficients: np.ndarray | None = None  # ω, then the transient's

    @property
    def lost(self) -> int:
        """How many first values of the series depend directly on unknown inputs."""
        return 0 if self.at_rest else self.delay + self.numerator

    def labels(self, symbol: str, first: int, count: int) -> list[str]:
        return [f"{symbol}{first + j}[{self.name}]" for j in range(count)]

    @property
    def linear_labels(self) -> list[str]:
        transients = 0 if self.at_rest else len(self.delta)
        return self.labels("omega", 0, self.numerator + 1) + self.labels("start", 1, transients)

    @property
    def omega(self) -> np.ndarray:
        assert self.coefficients is not None
        return self.coefficients[: self.numerator + 1]

    @property
    def gain(self) -> float:
        return float(self.omega.sum() / (1 - self.delta.sum()))

    def divided(self, values: np.ndarray, steps: int = 0) -> np.ndarray:
        """B^steps / δ(B) applied to values that were steady before the first."""
        return self._from_zero(values - values[0], steps) + values[0] / (1 - self.delta.sum())

    def _from_zero(self, values: np.ndarray, steps: int) -> np.ndarray:
        ar = self.delta[:, None, None]
        return recursions.arma_filter(ar, ar[:0], delayed(values, steps)[:, None])[:, 0]

    def columns(self, x: np.ndarray, first: int) -> np.ndarray:
        """What each coefficient multiplies, from the row `first` of the input on."""
        found = [self.divided(x, self.delay + j)[first:] for j in range(self.numerator + 1)]
        pulse = np.eye(1, len(x) - first)[0]
        transients = range(0 if self.at_rest else len(self.delta))
        return np.column_stack(found + [flushed(self._from_zero(pulse, j)) for j in transients])

    def step_response(self, steps: int) -> np.ndarray:
        return self._from_zero(np.convolve(np.ones(steps), self.omega)[:steps], self.delay)


def read_lags(names: list[str], values: np.ndarray, **given: Any) -> tuple[Lag, ...]:
    """From `delay`, `numerator` and `denominator`, each a number or a dict by input."""
    delays, numerators, denominators = (_each(value, key, names) for key, value in given.items())
    lags = []
    for name, x, b, s, r in zip(names, values.T, delays, numerators, denominators, strict=True):
        lags.append(Lag(name, b, s, bool(np.ptp(x[:_QUIET]) == 0), np.zeros(r)))
    return tuple(lags)


def _each(value: Any, option: str, names: list[str]) -> list[int]:
    most = checks.MAX_ORDER if option == "delay" else _MOST_TERMS
    if not isinstance(value, Mapping):
        if checks.ndim(value):
            raise ModelError(f"{option} must be a number, or a dict such as {{{names[0]!r}: 1}}.")
        return [checks.count(value, option, most=most)] * len(names)
    named = {checks.choice(str(key), f"A name in {option}", names): v for key, v in value.items()}
    return [checks.count(named.get(name, 0), option, most=most) for name in names]


@dataclass(frozen=True, eq=False)
class Effects(Regressors):
    """The effect of each input, as regressors whose coefficients are 1.

    `inputs` has the inputs themselves, row by row with the series, and `before` their values at
    the first times, which the fit leaves out.
    """

    inputs: Regressors | None = None
    before: np.ndarray | None = None
    lags: tuple[Lag, ...] = ()

    @classmethod
    def of(cls, inputs: Regressors, before: np.ndarray, lags: tuple[Lag, ...]) -> "Effects":
        own = {field.name: getattr(inputs, field.name) for field in fields(Regressors)}
        own["values"] = _effects(lags, before, inputs.values)
        return cls(**own, inputs=inputs, before=before, lags=lags)

    def parts(self) -> tuple[Regressors, np.ndarray]:
        assert self.inputs is not None and self.before is not None
        return self.inputs, self.before

    def ahead(self, later: Data, rows: np.ndarray | None) -> np.ndarray:
        inputs, before = self.parts()
        return _effects(self.lags, before, inputs.ahead(later, rows))

    def updated(self, later: Data, old: Data, longer: Data) -> "Effects":
        inputs, before = self.parts()
        require_complete(later, np.isnan(later.values).any(axis=1))
        return self.of(inputs.updated(later, old, longer), before, self.lags)


def require_complete(data: Data, unknown: np.ndarray) -> None:
    """Refuse inputs with a gap, which would leave every later effect unknown."""
    if unknown.any():
        raise DataError(
            f"An input has a missing value (NaN) at {data.where(int(np.argmax(unknown)))}, on "
            "which later values of y depend. Fill it in."
        )


def design(lags: tuple[Lag, ...], before: np.ndarray, inputs: np.ndarray) -> list[np.ndarray]:
    """The columns of each input."""
    whole = np.concatenate([before, inputs])
    return [lag.columns(x, len(before)) for lag, x in zip(lags, whole.T, strict=True)]


def _effects(lags: tuple[Lag, ...], before: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    parts = zip(lags, design(lags, before, inputs), strict=True)
    return np.column_stack([columns @ lag.coefficients for lag, columns in parts])

"""Simulation for nonlinear models: their shocks, and forecasts read from many futures."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import special

from tslab.base.forecasting.forecast import Predictive
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read

MAX_STEPS = 20_000
_REACH = 3.2  # the largest normal score that the fewest paths resolve


def check_request(steps: int, method: str) -> None:
    """Refuse too long a horizon, and the methods that only ARIMA models have."""
    checks.choice(method, "For this model, method", ["exact"])
    checks.count(steps, "steps", least=1, most=MAX_STEPS)


def stratified(
    steps: int, quantile: Callable[[np.ndarray], np.ndarray], draws: int = 5_000_000
) -> np.ndarray:
    """(steps, paths) shocks: at each step, evenly spaced quantiles in a new order.

    That is steadier than independent draws. The seed is fixed, so a forecast is the same
    every time that it is asked for.
    """
    ranks = _ranks(steps, draws)
    return quantile((np.arange(ranks.shape[1]) + 0.5) / ranks.shape[1])[ranks]


@lru_cache(maxsize=1)  # a slider asks for the same horizon in every frame
def _ranks(steps: int, draws: int) -> np.ndarray:
    paths = min(max(draws // steps, 1_000), 20_000)
    ordered = np.broadcast_to(np.arange(paths, dtype=np.int16), (steps, paths))
    return np.random.default_rng(0).permuted(ordered, axis=1)


def require_finite(values: np.ndarray) -> np.ndarray:
    """Refuse paths, with time along axis 0, that have left floating point."""
    if not np.isfinite(values).all():
        count = int(np.argwhere(~np.isfinite(values))[0, 0])
        raise ModelError(
            f"The model's values overflow or are undefined after {count:,} steps. It is "
            "explosive: ask for fewer steps, or change its coefficients."
        )
    return values


def quantiles(ordered: np.ndarray, probability: float) -> np.ndarray:
    """One quantile of each sorted row, as a column. Entry i stands for (i + ½) / paths."""
    paths = ordered.shape[1]
    place = probability * paths - 0.5
    if not 0 <= place < paths - 1:
        raise ModelError(
            f"This forecast's intervals come from {paths:,} simulated paths, so level must be "
            f"below {1 - 1 / paths:.6g}."
        )
    below = int(place)
    lower, upper = ordered[:, [below]], ordered[:, [below + 1]]
    return lower + (place - below) * (upper - lower)


def tabulated(quantile: Callable[[float], np.ndarray], scores: np.ndarray) -> np.ndarray:
    """A law's quantiles at these normal scores, along a new first axis.

    The far tails go on in a straight line, which is exact for a normal law.
    """
    inner = np.clip(scores, -_REACH, _REACH)
    at = {z: quantile(float(special.ndtr(z))) for z in {*inner, -_REACH, _REACH, 0}}
    tails = {end: (at[end] - at[0]) / end for end in (-_REACH, _REACH)}
    pairs = zip(inner, scores, strict=True)
    return np.array([at[z] if z == far else at[z] + (far - z) * tails[z] for z, far in pairs])


class Simulated(Predictive):
    """The law of a scalar series' next values, with quantiles from `futures`."""

    def futures(self) -> tuple[np.ndarray, ...]:
        """The (steps, paths) values, and whatever else the family wants quantiles of."""
        raise NotImplementedError

    @cached_property
    def ordered(self) -> list[np.ndarray]:
        return [np.sort(paths, axis=1) for paths in self.futures()]

    @property
    def median(self) -> np.ndarray:
        return self.quantile(0.5)

    def quantile(self, probability: float) -> np.ndarray:
        return quantiles(self.ordered[0], probability)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "ordered"}


class Shocks:
    """The arguments of `simulate`, for a model that reaches its stationary law by running in."""

    def __init__(
        self,
        n: int | None,
        rng: Any,
        noise: Any,
        start: Any,
        from_normal: Callable[[np.ndarray], np.ndarray] = np.asarray,
    ) -> None:
        if noise is not None and start is not None and rng is not None:
            raise ModelError("With noise and start both given nothing is random, so leave rng out.")
        self._given = None if noise is None else read(noise, "noise", scalar=True)
        self._from_normal, self._early = from_normal, None
        if noise is None or rng is not None:
            rng = checks.generator(rng)
            # The past has a stream of its own, so the shocks do not depend on how long it is.
            early = np.random.default_rng(rng.integers(2**63))
            self._early = early if start is None else None
        self.rng = rng
        if self._given is None:
            self._values = from_normal(rng.standard_normal((n, 1)))
        elif n not in (None, self._given.n):
            raise DataError(f"noise has {self._given.n} values, but n is {n}.")
        else:
            self._values = self._given.values

    def with_burn_in(self, steps: int) -> np.ndarray:
        """A column of the shocks, after `steps` more unless the start is settled."""
        if self._early is None:
            return self._values
        earlier = self._from_normal(self._early.standard_normal((steps, 1)))
        return np.concatenate([earlier[::-1], self._values])

    def series(self, column: np.ndarray) -> Any:
        """The values that came of those shocks, as the user gets them."""
        kept = column[-len(self._values) :].copy()
        return kept[:, 0] if self._given is None else self._given.wrap(kept)

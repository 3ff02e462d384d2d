"""Wider laws for a forecast: with the error in the estimates, or with the residuals as noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from tslab.base.forecasting import ensemble
from tslab.base.forecasting.forecast import Forecast, Predictive
from tslab.core import checks
from tslab.core.errors import DataError

_MOST_RESAMPLED = 2_000  # steps times series, whose covariance matrix is factored
_FEWEST_RESIDUALS = 10
_FAR_SCORES = np.sinh(np.linspace(-5, 5, 101))  # dense near zero, and reaching into heavy tails


@dataclass(frozen=True, eq=False)
class Estimation:
    """The error in the estimates, as series simulated from the fit show it.

    On such a series the fit is the truth, and forecasts m with the deviation s. Estimates from that
    series forecast m* and s*, and so make the standardised error (X − m*) / s*. Our own is given
    the same distribution, which for a normal regression is exactly Student's.
    """

    shifts: np.ndarray  # (series, steps, m) of (m − m*) / s
    ratios: np.ndarray  # s / s*

    @classmethod
    def of(cls, pairs: Sequence[tuple[Forecast, Forecast]]) -> "Estimation":
        """From the true and the estimated forecast of each simulated series."""
        centers = np.array([[each.shifted(each.law.center) for each in pair] for pair in pairs])
        sds = np.sqrt([[each.law.variance for each in pair] for pair in pairs])
        sds = np.where((np.isfinite(sds) & (sds > 0)).all(axis=1, keepdims=True), sds, 1)
        return cls((centers[:, 0] - centers[:, 1]) / sds[:, 0], sds[:, 0] / sds[:, 1])

    def law(self, ahead: Forecast) -> Predictive:
        known, steps = ahead.law, len(ahead.times)  # an update leaves fewer
        shifts, ratios = self.shifts[:, :steps] * np.sqrt(known.variance), self.ratios[:, :steps]
        moved = shifts * ratios
        mse = known.mse * np.einsum("bti,btj->tij", ratios, ratios)
        mse += np.einsum("bti,btj->tij", moved, moved)
        return _Studentized(known.center, mse / len(ratios), known, shifts, ratios)


@dataclass(frozen=True, eq=False)
class _Studentized(Predictive):
    """The mixture, over the simulated series, of center + (X − center + shift) · ratio."""

    known: Predictive
    shifts: np.ndarray  # (series, steps, m)
    ratios: np.ndarray

    @property
    def median(self) -> np.ndarray:
        return self.known.median

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        """Errors, and the mixture's normal score at each, with a row for each step and series."""
        errors = ensemble.tabulated(self.known.quantile, _FAR_SCORES) - self.center
        errors, shifts, ratios = (
            part.reshape(len(part), -1).T for part in (errors, self.shifts, self.ratios)
        )
        chances = [
            special.ndtr(np.interp(row[:, None] / ratio - shift, row, _FAR_SCORES)).mean(axis=1)
            for row, shift, ratio in zip(errors, shifts, ratios, strict=True)
        ]
        return errors, special.ndtri(np.clip(chances, 1e-16, 1 - 1e-16))

    def quantile(self, probability: float) -> np.ndarray:
        score = special.ndtri(float(probability))
        found = [np.interp(score, scores, row) for row, scores in zip(*self._table, strict=True)]
        return self.center + np.reshape(found, self.center.shape)

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        center, picked = self.center[:, :, None], rng.integers(len(self.shifts), size=paths)
        shifts, ratios = (np.moveaxis(part[picked], 0, 2) for part in (self.shifts, self.ratios))
        return center + (self.known.sample(paths, rng) - center + shifts) * ratios


@dataclass(frozen=True, eq=False)
class Resampling:
    """Future shocks drawn from the past ones, whatever their distribution."""

    shocks: np.ndarray  # (n, m), centred and standardised
    seed: int

    @classmethod
    def of(cls, errors: np.ndarray, covariances: np.ndarray, rng: Any) -> "Resampling":
        """From a fit's one-step errors. Those of one time are drawn together."""
        whole = np.isfinite(errors).all(axis=1) & (np.diagonal(covariances, 0, 1, 2) > 0).all(1)
        if whole.sum() < _FEWEST_RESIDUALS:
            raise DataError(
                f'uncertainty="bootstrap" needs at least {_FEWEST_RESIDUALS} residuals to draw '
                f'from, but the fit has {whole.sum()}. Use "parameters".'
            )
        shocks = np.linalg.solve(np.linalg.cholesky(covariances[whole]), errors[whole, :, None])
        return cls(shocks[:, :, 0] - shocks[:, :, 0].mean(axis=0), int(rng.integers(2**63)))

    def law(self, ahead: Forecast) -> Predictive:
        known = ahead.law
        checks.count(known.center.size, "For a bootstrap, steps", most=_MOST_RESAMPLED)
        return _Resampled(known.center, known.mse, known, self.shocks, self.seed)


class Replay(np.random.Generator):
    """A generator whose standard shocks are drawn from given (n, m) ones, and which counts them.

    Where the last axis of a request has the length m, it gets whole rows.
    """

    def __init__(self, shocks: np.ndarray, rng: np.random.Generator) -> None:
        super().__init__(rng.bit_generator)
        self.shocks, self.drawn = shocks, 0

    def standard_normal(self, size: Any = None) -> Any:  # type: ignore[override]
        rows = np.ndim(size) and size[-1] == self.shocks.shape[1] > 1
        found = (
            self.choice(self.shocks, size[:-1]) if rows else self.choice(self.shocks[:, 0], size)
        )
        self.drawn += np.size(found)
        return found

    def standard_t(self, df: Any, size: Any = None) -> Any:
        return self.standard_normal(size) * np.sqrt(df / (df - 2))


@dataclass(frozen=True, eq=False)
class _Resampled(ensemble.Simulated):
    known: Predictive
    shocks: np.ndarray
    seed: int

    @property
    def _paths(self) -> int:
        return min(max(5_000_000 // self.center.size, 4 * self.center.size), 20_000)

    def futures(self) -> tuple[np.ndarray, ...]:
        paths = self.sample(self._paths, np.random.default_rng(self.seed))
        return (paths.reshape(-1, self._paths),)

    def quantile(self, probability: float) -> np.ndarray:
        return super().quantile(float(probability)).reshape(self.center.shape)

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        steps, m = self.center.shape
        if m == 1 and isinstance(self.known, ensemble.Simulated):
            # A nonlinear model with one shock a step runs its own recursion on the residuals.
            found = self.known.sample(paths, replay := Replay(self.shocks, rng))
            if replay.drawn == steps * paths:
                return found
        shocks = rng.choice(self.shocks, (paths, steps)).reshape(paths, -1)
        return self.center[:, :, None] + (self._weights() @ shocks.T).reshape(steps, m, paths)

    def _weights(self) -> np.ndarray:
        """Each error as a sum of innovations: the Cholesky factor of the errors' covariance."""
        errors = self.known.sample(self._paths, np.random.default_rng(self.seed + 1))
        errors = np.nan_to_num(errors - self.center[:, :, None]).reshape(-1, self._paths)
        errors /= np.fmax(np.linalg.norm(errors, axis=1, keepdims=True), 1e-300)
        factor = np.linalg.cholesky(errors @ errors.T + 1e-10 * np.eye(len(errors)))
        return np.sqrt(self.variance).reshape(-1, 1) * factor

"""The threshold autoregression: a different linear rule on each side of a threshold."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from tslab._kernels import threshold as kernel
from tslab.base import hooks
from tslab.base.forecasting import ensemble
from tslab.base.forecasting.forecast import SkewedForecast
from tslab.base.model import Model
from tslab.base.notation import Notation, pick, total
from tslab.base.parameters import parameter
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import require_points

REGIMES = ("low", "high")
_BURN_IN = 500


class Threshold(Model):
    """A self-exciting threshold autoregression (SETAR).

        Xₜ = cⱼ + Σ φⱼᵢ Xₜ₋ᵢ + Zₜ   while   rⱼ₋₁ < Xₜ₋delay ≤ rⱼ,

    where Z is normal with the variance of regime j.

    Parameters
    ----------
    thresholds
        One number, or a rising list. There is one more regime than there are thresholds.
    intercepts, ar
        For each regime from the lowest, its constant and its list of coefficients from lag 1.
    sigma2
        One variance for all regimes, or one for each.
    delay
        Which earlier value chooses the regime.

    Notes
    -----
    In `simulate`, `noise` gives standard shocks, which each regime multiplies by its σ, and
    `start` the values before the first. Without it a random series runs in for 500 steps.
    `loglik` and `residuals` are conditional on as many first values as the model looks back.

    Examples
    --------
    >>> import tslab as ts
    >>> model = ts.Threshold(0, [2, -1], [[0.5], [0.9]])
    >>> print(model)
    X[t] = 2 + 0.5X[t-1] + Z[t],  sigma2 = 1,  if X[t-1] <= 0
    X[t] = -1 + 0.9X[t-1] + Z[t],  sigma2 = 1,  if X[t-1] > 0
    >>> ts.simulate(model, noise=[0, 0, 0], start=[-2]).round(2).tolist()
    [1.0, -0.1, 1.95]
    """

    _internal = "memory regimes_of"

    thresholds: np.ndarray = parameter()
    intercepts: np.ndarray = parameter()
    ar: np.ndarray = parameter()  # a row for each regime, padded with zeros
    sigma2: np.ndarray = parameter(low=0)
    delay: int = parameter(default=1, setting=True)

    def __init__(
        self, thresholds: Any, intercepts: Any, ar: Any, sigma2: Any = 1, *, delay: int = 1
    ) -> None:
        cuts, constants = (
            checks.reals(thresholds, "thresholds"),
            checks.reals(intercepts, "intercepts"),
        )
        if not len(cuts) or (np.diff(cuts) <= 0).any():
            raise ModelError(f"thresholds must be a number or a rising list, not {thresholds!r}.")
        regimes, variances = len(cuts) + 1, checks.reals(sigma2, "sigma2")
        rows = [checks.reals(row, "ar") for row in ar] if np.iterable(ar) else [np.empty(0)]
        variances = np.repeat(variances, regimes) if len(variances) == 1 else variances
        for name, size in (
            ("intercepts", len(constants)),
            ("ar", len(rows)),
            ("sigma2", len(variances)),
        ):
            if size != regimes:
                raise ModelError(
                    f"{name} needs one entry for each of {regimes} regimes, not {size}."
                )
        if variances.min() <= 0:
            raise ModelError(
                f"sigma2 is a variance, so it must be positive, not {variances.min():g}."
            )
        p = max(map(len, rows))
        self.freeze(
            thresholds=cuts,
            intercepts=constants,
            ar=np.array([np.r_[row, np.zeros(p - len(row))] for row in rows]),
            sigma2=variances,
            delay=checks.count(delay, "delay", least=1, most=checks.MAX_ORDER),
        )

    @property
    def memory(self) -> int:
        return max(self.ar.shape[1], self.delay)

    @property
    def portmanteau_terms(self) -> int:
        return int(self.ar.shape[1])

    def label(self, name: str, place: tuple[int, ...]) -> str:
        return f"ar{place[0] + 1}[{place[1]}]" if name == "ar" else super().label(name, place)

    def labelled(self) -> dict[str, float]:
        """Named for two regimes, which is all that `fit_threshold` estimates."""
        return labelled(self, (self.ar.shape[1],) * 2) if len(self.thresholds) == 1 else {}

    def regimes_of(self, x: np.ndarray) -> np.ndarray:
        """The regime, counted from 0, at each time that has a full past."""
        require_points(len(x), self.memory + 1, "This model")
        return np.searchsorted(self.thresholds, x[self.memory - self.delay : -self.delay])

    def _run(self, start: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """The paths that follow `start`, with a column for each column of standard noise."""
        rule = self.thresholds, self.intercepts, self.ar, self.delay, np.sqrt(self.sigma2)
        return ensemble.require_finite(kernel.simulate(*rule, start, np.ascontiguousarray(noise)))

    def write(self, n: Notation) -> list[str]:
        watched, cuts = n.at("X", self.delay), [n.entry(r) for r in self.thresholds.tolist()]
        at_most, under, over = (
            pick(n, *signs)
            for signs in (("<=", r"\le", "≤"), ("<", "<", "&lt;"), (">", ">", "&gt;"))
        )
        ranges = [
            f"{watched} {at_most} {cuts[0]}",
            *(f"{low} {under} {watched} {at_most} {high}" for low, high in pairwise(cuts)),
            f"{watched} {over} {cuts[-1]}",
        ]
        lines, word = [], pick(n, ",  if ", r", \quad \text{if } ", ", &ensp;if ")
        for j, where in enumerate(ranges):
            past = [(phi, n.at("X", lag)) for lag, phi in enumerate(self.ar[j], 1)]
            rule = total(n, [(self.intercepts[j], ""), *past, (1, n.at("Z", 0))])
            spread = n.variance.format(n.entry(float(self.sigma2[j])))
            lines.append(f"{n.at('X', 0)} = {rule}{spread}{word}{where}")
        return lines


@hooks.model_form.register(Threshold)
def _form(model: Threshold) -> tuple[Any, ...]:
    return Threshold, model.ar.shape, model.delay


def labelled(model: Threshold, orders: tuple[int, ...]) -> dict[str, float]:
    """The parameters of a model with two regimes, which have these orders."""
    found = {"threshold": model.thresholds[0]}
    for j, (name, p) in enumerate(zip(REGIMES, orders, strict=True)):
        found[f"intercept_{name}"] = model.intercepts[j]
        found |= {f"ar{lag + 1}_{name}": model.ar[j, lag] for lag in range(p)}
        found[f"sigma2_{name}"] = model.sigma2[j]
    return {label: float(value) for label, value in found.items()}


@hooks.model_simulate.register(Threshold)
def _simulate(model: Threshold, n: int | None, rng: Any, noise: Any, start: Any) -> Any:
    source = ensemble.Shocks(n, rng, noise, start)
    past = np.full(model.memory, model.thresholds[0])
    if start is not None and len(past := checks.reals(start, "start")) != model.memory:
        raise DataError(
            f"start must hold the {model.memory} values before the first, not {len(past)}."
        )
    return source.series(model._run(past, source.with_burn_in(_BURN_IN)))


@hooks.model_errors.register(Threshold)
def _errors(model: Threshold, data: Data) -> tuple[np.ndarray, np.ndarray]:
    x, first = data.floats("A threshold model")[:, 0], model.memory
    regimes = model.regimes_of(x)
    errors, variances = np.full((2, data.n), np.nan)
    errors[first:], variances[first:] = x[first:] - model.intercepts[regimes], model.sigma2[regimes]
    for lag, phi in enumerate(model.ar.T, 1):
        errors[first:] -= phi[regimes] * x[first - lag : -lag]
    return errors[:, None], variances[:, None, None]


@hooks.model_loglik.register(Threshold)
def _loglik(model: Threshold, data: Data) -> float:
    z, variance = (part.ravel()[model.memory :] for part in _errors(model, data))
    return -float(np.sum(np.log(2 * math.pi * variance) + z**2 / variance)) / 2


@dataclass(frozen=True, eq=False)
class _Law(ensemble.Simulated):
    """The distribution of the values that follow `start`."""

    model: Threshold
    start: np.ndarray

    def futures(self) -> tuple[np.ndarray, ...]:
        return (self.model._run(self.start, ensemble.stratified(len(self.center), special.ndtri)),)

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        return self.model._run(self.start, rng.standard_normal((len(self.center), paths)))[:, None]


@hooks.model_forecast.register(Threshold)
def _forecast(model: Threshold, data: Data, steps: int, method: str) -> _Law:
    ensemble.check_request(steps, method)
    require_points(data.n, model.memory, "A forecast from this model")
    start = data.floats("A threshold model")[-model.memory :, 0].copy()
    law = _Law(np.empty((steps, 1)), np.empty((steps, 1, 1)), model, start)
    (paths,) = law.futures()
    with np.errstate(over="ignore"):
        mse = ensemble.require_finite(paths.var(axis=1))
    # The next regime is known, so the first step needs no simulation.
    mse[0] = model.sigma2[np.searchsorted(model.thresholds, start[-model.delay])]
    return replace(law, center=paths.mean(axis=1)[:, None], mse=mse[:, None, None])


hooks.model_forecast_type.register(Threshold)(lambda model: SkewedForecast)

"""Maximum likelihood for any model that a user's function builds."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

from tslab.core import checks, optimise
from tslab.core.data import Data, require_points, require_variation
from tslab.core.errors import ModelError, warn
from tslab.core.verbs import Model, model_loglik, read_for, require_model
from tslab.fitting.fit import Fit

Bounds = list[tuple[float, float]]


def fit_custom(
    x: Any,
    build: Callable[..., Model],
    start: Mapping[str, float],
    *,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    max_iter: int = 500,
) -> "CustomFit":
    """Fit a model whose parameters are tied or constrained in your own way.

    It maximises `loglik(x, build(**params))`, climbing from one start. Values for which the
    model is invalid or has no likelihood, such as a negative variance, are stepped around.
    The series may have missing values if `loglik` allows them for the model.

    Parameters
    ----------
    build
        A function from the parameters, by name, to a model of any family. The noise variance
        and the mean are estimated only if they are among them.
    start
        The name and the starting value of each parameter.
    bounds
        (low, high) for some of them, with None for no limit.

    Examples
    --------
    >>> import tslab as ts
    >>> def tied(phi, sigma2, mean):
    ...     return ts.ARMA([phi], [phi], sigma2, mean=mean)
    >>> lh = ts.datasets.load("lh")
    >>> ts.fit_custom(lh, tied, {"phi": 0.1, "sigma2": 1, "mean": 2}).model
    ARMA([0.316], [0.316], sigma2=0.1949, mean=2.408)
    """
    if not callable(build):
        raise ModelError(f"build must be a function that returns a model, not {build!r}.")
    start = dict(start.items()) if hasattr(start, "items") else {}
    if not start or not all(isinstance(name, str) for name in start):
        raise ModelError('start must be a dict of names and starting values, such as {"phi": 0.5}.')
    checks.count(len(start), "The number of parameters", most=checks.MAX_PARAMETERS)
    values = {name: checks.real(value, f"{name} in start") for name, value in start.items()}
    model = build(**values)
    require_model(model, "What build returns")
    limits, max_iter = _limits(bounds, values), checks.count(max_iter, "max_iter", least=1)
    return _estimate(read_for(x, model), build, values, limits, max_iter)


def _limits(bounds: Any, start: dict[str, float]) -> Bounds:
    if bounds is not None and not isinstance(bounds, Mapping):
        raise ModelError(f'bounds must be a dict such as {{"phi": (-1, 1)}}, not {bounds!r}.')
    limits = dict.fromkeys(start, (-math.inf, math.inf))
    for name, pair in (bounds or {}).items():
        checks.choice(name, "A name in bounds", start)
        if checks.ndim(pair) != 1 or len(pair) != 2:
            raise ModelError(f"The bounds of {name} must be (low, high), not {pair!r}.")
        low, high = (
            far if end is None or end == far else checks.real(end, f"A bound of {name}")
            for end, far in zip(pair, limits[name], strict=True)
        )
        if not (low <= start[name] <= high and low < high):
            raise ModelError(f"{name} starts at {start[name]:g}, not within its bounds {pair}.")
        limits[name] = (low, high)
    return list(limits.values())


def _estimate(
    data: Data, build: Callable[..., Model], start: dict[str, float], limits: Bounds, max_iter: int
) -> "CustomFit":
    data = data.with_values(data.values.astype(float))
    require_points(data.n, math.ceil((len(start) + 1) / data.m), "Fitting these parameters")
    require_variation(data)
    checks.real(model_loglik(build(**start), data), "The log likelihood at start")
    low, high = np.array(limits).T

    def value(point: np.ndarray) -> float:
        if not ((low <= point) & (point <= high)).all():
            return math.inf
        try:
            with np.errstate(all="ignore"):
                found = -model_loglik(build(**dict(zip(start, point.tolist(), strict=True))), data)
        except (ModelError, OverflowError, ZeroDivisionError):
            return math.inf
        return found if math.isfinite(found) else math.inf

    best = optimise.minimise(value, np.array(list(start.values())), limits, max_iter)
    if not best.converged:
        warn("The search stopped before it reached a maximum. Raise max_iter, or change start.")
    values = dict(zip(start, best.x.tolist(), strict=True))
    # The covariance is found now, since a pickled fit cannot take a lambda with it.
    return CustomFit(
        data,
        build(**values),
        best.converged,
        values=values,
        inverse_hessian=optimise.covariance(value, best.x),
        recipe=_Recipe(build, limits, max_iter),
        dynamic=_count_dynamic(build, values),
    )


def _count_dynamic(build: Callable[..., Model], values: dict[str, float]) -> int:
    """How many parameters move the autocorrelations, and so cost Ljung-Box a degree of freedom."""
    fitted, count = build(**values), 0
    for name, value in values.items():
        for step in (1e-6, -1e-6):
            try:
                moved = build(**{**values, name: value + step * (abs(value) or 1)})
            except (ArithmeticError, ValueError):
                continue
            count += not np.array_equal(moved._dynamics, fitted._dynamics)
            break
    return min(count, fitted._portmanteau_terms)


class _Recipe:
    """What a refit needs. The user's function does not travel in a pickle."""

    def __init__(self, build: Callable[..., Model] | None, limits: Bounds, max_iter: int) -> None:
        self.build, self.limits, self.max_iter = build, limits, max_iter

    def __reduce__(self) -> tuple[Any, ...]:
        return _Recipe, (None, self.limits, self.max_iter)


class CustomFit(Fit):
    """What `fit_custom` returns. `Fit` lists its attributes and methods."""

    _values: dict[str, float]
    _inverse_hessian: np.ndarray
    _recipe: _Recipe
    _dynamic: int

    def _title(self) -> str:
        name = getattr(self.model, "_name", type(self.model).__name__)
        return f"Custom {name} by maximum likelihood"

    def _find_estimates(self) -> dict[str, float]:
        return self._values

    def _find_covariance(self) -> np.ndarray:
        return self._inverse_hessian

    def _refit(self, data: Data, exog: Data | None) -> Self:
        recipe = self._recipe
        if recipe.build is None:
            raise ModelError("A pickled fit has lost its build function. Call fit_custom again.")
        return _estimate(data, recipe.build, self._values, recipe.limits, recipe.max_iter)  # type: ignore[return-value]

    def _irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        limits = dict(zip(self._values, self._recipe.limits, strict=True))
        return [name for name, value in tested.items() if value in limits[name]], []

    def _find_notes(self) -> list[str]:
        variances = dict(zip(self._values, np.diag(self._inverse_hessian), strict=True))
        return [
            f"{name} is on a boundary, or the data do not fix it, so it has no standard error."
            for name, variance in variances.items()
            if np.isnan(variance)
        ]

    @property
    def _portmanteau_terms(self) -> int:
        return self._dynamic

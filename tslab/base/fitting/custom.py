"""Maximum likelihood for any model that a user's function builds."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import linalg

from tslab.base import box_cox, hooks
from tslab.base.fitting.fit import Fit
from tslab.base.fitting.regressors import (
    Regressors,
    regressor_labels,
    require_identified,
    with_regressors,
)
from tslab.base.model import Model, require_model
from tslab.base.parameters import FreeEntries, Parameter, labelled
from tslab.base.verbs import read_for
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.core.reading import require_points, require_variation
from tslab.optimise import derivatives
from tslab.optimise.quasi_newton import minimise
from tslab.optimise.search import warn_if_stopped


def fit_custom(
    x: Any,
    build: Callable[..., Model],
    start: Mapping[str, Any],
    *,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    exog: Any = None,
    boxcox: float | None = None,
    max_iter: int = 500,
) -> "CustomFit":
    """Fit a model of your own, or one whose parameters are tied or constrained in your own way.

    It maximises `loglik(x, build(**params))`, climbing from one start. Values for which the
    model is invalid or has no likelihood, such as a negative variance, are stepped around.
    The series may have missing values if `loglik` allows them for the model.

    Parameters
    ----------
    build
        A `CustomModel` class, or a function from the parameters, by name, to a model of any
        family. The noise variance and the mean are estimated only if they are among them.
    start
        The name and the starting value of each parameter: a number, a list or a matrix.
    bounds
        (low, high) for some of them, with None for no limit, beside those that the class declares.
    exog, boxcox
        Regressors and a transformation, as in `fit_arima`.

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
    rules = {name: getattr(build, "declared", {}).get(name, Parameter()) for name in start}
    start = {name: rule.check(start[name], f"{name} in start") for name, rule in rules.items()}
    model = build(**start)
    require_model(model, "What build returns")
    recipe = _Recipe(
        build,
        rules | _bounded(bounds, rules, start),
        None if boxcox is None else checks.real(boxcox, "boxcox"),
        checks.count(max_iter, "max_iter", least=1),
    )
    return _estimate(recipe, start, *with_regressors(read_for(x, model), exog))


def _bounded(
    bounds: Any, rules: dict[str, Parameter], start: dict[str, Any]
) -> dict[str, Parameter]:
    if bounds is not None and not isinstance(bounds, Mapping):
        raise ModelError(f'bounds must be a dict such as {{"phi": (-1, 1)}}, not {bounds!r}.')
    bounded = {}
    for name, pair in (bounds or {}).items():
        rule = rules[checks.choice(name, "A name in bounds", start)]
        if checks.ndim(pair) != 1 or len(pair) != 2:
            raise ModelError(f"The bounds of {name} must be (low, high), not {pair!r}.")
        low, high = (
            far if end is None or end == far else checks.real(end, f"A bound of {name}")
            for end, far in zip(pair, (-math.inf, math.inf), strict=True)
        )
        if not (low <= np.min(start[name]) <= np.max(start[name]) <= high and low < high):
            raise ModelError(f"{name} starts at {start[name]}, not within its bounds {pair}.")
        bounded[name] = replace(rule, low=max(low, rule.low), high=min(high, rule.high))
    return bounded


@dataclass(frozen=True)
class _Recipe:
    """What a refit needs. The user's function does not travel in a pickle."""

    build: Any
    rules: dict[str, Parameter]
    boxcox: float | None
    max_iter: int

    def __reduce__(self) -> tuple[Any, ...]:
        return _Recipe, (None, self.rules, self.boxcox, self.max_iter)


def _estimate(
    recipe: _Recipe, start: dict[str, Any], data: Data, exog: Regressors | None
) -> "CustomFit":
    settings = {name: value for name, value in start.items() if recipe.rules[name].setting}
    free = FreeEntries({k: v for k, v in start.items() if k not in settings}, recipe.rules)
    data = data.with_values(data.floats("fit_custom"))
    series, k = box_cox.forward(data, recipe.boxcox), len(free.start)
    names, beta = _regression(series, exog, labelled(free.arrays))
    count = checks.count(k + beta.size, "The number of parameters", most=checks.MAX_PARAMETERS)
    require_points(data.n, math.ceil((count + 1) / data.m), "Fitting these parameters")
    require_variation(data)
    limits = [*free.bounds, *[(-math.inf, math.inf)] * beta.size]
    low, high = np.array(limits).T

    def build(point: np.ndarray) -> Model:
        return recipe.build(**free.arguments(point[:k]), **settings)

    def loglik(point: np.ndarray) -> float:
        regression = 0 if exog is None else exog.values @ point[k:, None]
        return hooks.model_loglik(build(point), series.with_values(series.values - regression))

    def value(point: np.ndarray) -> float:
        if not ((low <= point) & (point <= high)).all():
            return math.inf
        try:
            with np.errstate(all="ignore"):
                found = -loglik(point)
        except (ModelError, OverflowError, ZeroDivisionError):
            return math.inf
        return found if math.isfinite(found) else math.inf

    first = np.concatenate([free.start, beta])
    checks.real(loglik(first), "The log likelihood at start")
    best = minimise(value, first, limits, recipe.max_iter)
    warn_if_stopped(best.converged, "change start")
    found = free.arguments(best.x[:k])
    # The covariance is found now, since a pickled fit cannot take a lambda with it.
    slopes = linalg.block_diag(free.slopes(), np.eye(beta.size))
    return CustomFit(
        data,
        build(best.x),
        best.converged,
        boxcox=recipe.boxcox,
        exog=exog,
        beta=best.x[k:, None],
        estimates=labelled(found) | dict(zip(names, best.x[k:].tolist(), strict=True)),
        covariance=derivatives.carried(derivatives.covariance(value, best.x), slopes),
        recipe=recipe,
        arguments=found | settings,
        count=count,
        dynamic=_count_dynamic(build, best.x, k),
    )


def _regression(series: Data, exog: Regressors | None, taken: Any) -> tuple[list[str], np.ndarray]:
    """The regressors' names, and their least-squares coefficients to start from."""
    if exog is None:
        return [], np.empty(0)
    if series.m > 1:
        raise ModelError("fit_custom takes exog only for a single series.")
    names, seen = regressor_labels(exog, taken), np.isfinite(series.values[:, 0])
    design = exog.values[seen]
    require_identified(design, names)
    centred = design - design.mean(axis=0)
    return names, np.linalg.lstsq(centred, series.values[seen, 0])[0]


def _count_dynamic(build: Callable[[np.ndarray], Model], point: np.ndarray, k: int) -> int:
    """How many parameters move the autocorrelations, and so cost Ljung-Box a degree of freedom."""
    fitted, count = build(point), 0
    for axis in np.eye(len(point))[:k]:
        for step in (1e-6, -1e-6):
            try:
                moved = build(point + step * axis * np.where(point, np.abs(point), 1))
            except (ArithmeticError, ValueError):
                continue
            count += not np.array_equal(moved.dynamics, fitted.dynamics)
            break
    return min(count, fitted.portmanteau_terms)


class CustomFit(Fit):
    """What `fit_custom` returns. `Fit` lists its attributes and methods."""

    _recipe: _Recipe
    _arguments: dict[str, Any]
    _count: int
    _dynamic: int

    def title(self) -> str:
        return f"Custom {self.model.title} by maximum likelihood"

    def refit(self, data: Data, exog: Regressors | None) -> Self:
        if self._recipe.build is None:
            raise ModelError("A pickled fit has lost its build function. Call fit_custom again.")
        return _estimate(self._recipe, self._arguments, data, exog)  # type: ignore[return-value]

    def irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        rules = self._recipe.rules
        ends = {
            label: (rules[name].low, rules[name].high)
            for name, value in self._arguments.items()
            if not rules[name].setting
            for label in labelled({name: value})
        }
        return [label for label, value in tested.items() if value in ends.get(label, ())], []

    def find_notes(self) -> list[str]:
        return [
            f"{name} is on a boundary, or the data do not fix it, so it has no standard error."
            for name, variance in zip(self.estimates, np.diag(self.covariance), strict=True)
            if np.isnan(variance)
        ]

    @property
    def free(self) -> int:
        return self._count

    @property
    def portmanteau_terms(self) -> int:
        return self._dynamic

"""`fit_ets`: one ETS model by maximum likelihood, and what such a fit shows."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.base import box_cox
from tslab.base.fitting.fit import Fit
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError, warn
from tslab.core.reading import read, require_variation
from tslab.ets import components, filtering, precision
from tslab.ets.kinds import Kind, read_kind
from tslab.ets.model import ETS, check_value, from_vector
from tslab.ets.search import LEAST, MOST, Problem, Series
from tslab.optimise.search import Search


def fit_ets(
    x: Any,
    kind: str = "ANN",
    period: int | None = None,
    *,
    boxcox: float | None = None,
    fixed: Mapping[str, Any] | None = None,
) -> "EtsFit":
    """Fit an exponential smoothing model by maximum likelihood.

    ln L = −½ Σ (ln 2πSₜ + vₜ²/Sₜ), where vₜ is the one-step error. Its variance Sₜ is σ², times the
    squared prediction if the error is multiplicative. The search keeps to 0 < β ≤ α ≤ 1 − γ < 1 and
    0.8 ≤ φ ≤ 0.98, and to models that forget their start. The starting states are estimated too,
    and count in the criteria; they are in `model`.

    Parameters
    ----------
    x
        One series, which may have gaps.
    kind
        The error (A or M), the trend (N, A or Ad) and the season (N, A or M). "ANN" is simple
        exponential smoothing, "AAN" is Holt's method, and "AAA" and "MAM" are Holt-Winters.
    period
        The length of the season, by default the one that the dates imply.
    boxcox
        A power by which to transform x first: 0 for logarithms.
    fixed
        Arguments of `ETS` to hold, such as `{"alpha": 0.2}` or `{"level": 100}`.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.fit_ets(ts.datasets.load("nile"))
    >>> round(fit.model.alpha, 3), fit.forecast(2).mean.round().tolist()
    (0.246, [805.0, 805.0])

    References
    ----------
    Hyndman, Koehler, Ord and Snyder (2008), *Forecasting with Exponential Smoothing: The State
    Space Approach*, Springer, chapter 5.
    """
    data, parts = read(x, gaps="keep", scalar=True), read_kind(kind)
    held = _read_fixed(fixed, parts)
    if parts.seasonal:
        period = data.season(
            len(held["season"]) if period is None and "season" in held else period, parts.title
        )
        if len(held.get("season", range(period))) != period:
            raise ModelError(f"The fixed season must have {period} effects, as period says.")
    elif period is not None:
        # A loop over kinds may pass one period to them all.
        checks.count(period, "period", least=1)
        period = None
    power = None if boxcox is None else checks.real(boxcox, "boxcox")
    return _estimate(data.arranged(period), parts, power, held)


def _read_fixed(fixed: Any, kind: Kind) -> dict[str, Any]:
    if fixed is not None and not isinstance(fixed, Mapping):
        raise ModelError(f'fixed must be a dict such as {{"alpha": 0.2}}, not {fixed!r}.')
    held, names = {}, (*kind.names, "sigma2")
    for name, value in (fixed or {}).items():
        checks.choice(name, f"For {kind.title}, a key of fixed", names)
        held[name] = check_value(kind, name, value)
    if "alpha" not in held and held.get("beta", 0) + held.get("gamma", 0) > 1:
        raise ModelError("These fixed weights leave no alpha with beta ≤ alpha ≤ 1 − gamma.")
    return held


def season_obstacle(series: Series) -> str:
    """Why a season cannot be estimated from this series, if it cannot."""
    if series.period > checks.MAX_PARAMETERS:
        return (
            f"a season of {series.period:,} has more starting states than the limit of "
            f"{checks.MAX_PARAMETERS}"
        )
    if series.nobs < 2 * series.period:
        return (
            f"a season of {series.period} needs at least {2 * series.period} points, which is two "
            f"full periods, and x has {series.nobs}"
        )
    return ""


def _estimate(data: Data, kind: Kind, boxcox: float | None, held: dict[str, Any]) -> "EtsFit":
    modelled = box_cox.forward(data, boxcox)
    filtering.require_positive(kind, modelled, "x" if boxcox is None else "x, after boxcox,")
    series = Series(modelled.values[:, 0], int(data.period or 1))
    if kind.seasonal and "season" not in held and (obstacle := season_obstacle(series)):
        raise DataError(f"{kind.title} cannot be fitted: {obstacle}.")
    problem = Problem(series, kind, held)
    if series.nobs < problem.count:
        raise DataError(
            f"{kind.title} estimates {problem.count} numbers, its starting states among them, so "
            f"it needs at least {problem.count} points, but x has {series.nobs}."
        )
    if problem.count:
        require_variation(modelled)
    if (rough := problem.screen()).value == math.inf:
        raise DataError(
            f"{kind.title} cannot follow x: from every start, a prediction overflows or falls to "
            "zero or below. Try an additive model, or other fixed values."
        )
    found = problem.finish(rough)
    if not found.converged:
        warn(
            f"The search for {kind.title} stopped before it reached a maximum. Try a simpler kind."
        )
    return EtsFit.of(data, problem, found, boxcox)


class EtsFit(Fit):
    """What `fit_ets` returns: a `Fit`, with the model's states through time."""

    _internal = "fixed of problem"

    model: ETS
    fixed: dict[str, Any]
    _count: int

    @classmethod
    def of(
        cls, data: Data, problem: Problem, found: Search, boxcox: float | None, **more: Any
    ) -> Self:
        """The fit at the end of a search."""
        model = from_vector(problem.kind, found.x * problem.units, problem.sigma2(found.x))
        return cls(
            data,
            model,
            found.converged,
            boxcox=boxcox,
            fixed=problem.held,
            held=frozenset(problem.held.keys() & model.labelled()),
            count=problem.count,
            maximum=(problem.loglik(found), problem.series.nobs),
            **more,
        )

    @property
    def kind(self) -> str:
        """The error, trend and season, as `fit_ets` takes them."""
        return self.model.kind

    @property
    def free(self) -> int:
        return self._count

    @property
    def problem(self) -> Problem:
        series = Series(self.modelled.values[:, 0], self.model.period)
        return Problem(series, self.model.parts, self.fixed)

    @property
    def portmanteau_terms(self) -> int:
        return self.model.portmanteau_terms - len(self.held - {"sigma2"})

    def title(self) -> str:
        period = f", period {self.model.period}," if self.model.period else ""
        return f"{self.model.title}{period} by maximum likelihood"

    def find_covariance(self) -> np.ndarray:
        return precision.of_estimates(self.problem, self.model, list(self.estimates)[:-1])

    def refit(self, data: Data, exog: Any) -> Any:
        return _estimate(data, self.model.parts, self.boxcox, self.fixed)

    def irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        return [name for name, value in tested.items() if not LEAST < value < MOST], []

    def find_notes(self) -> list[str]:
        problem = self.problem
        return [
            *precision.boundaries(problem, self.model).values(),
            *precision.doubts(problem, self.model),
        ]

    @cached_property
    def _components(self) -> dict[str, np.ndarray]:
        return components.of(self.model, self.modelled)

    @property
    def components(self) -> pd.DataFrame:
        """The level, slope and seasonal state just after each observation, and the noise Z.

        They use no later values, and are on the model's scale, after any Box-Cox transformation.
        """
        return components.frame(self._components, self.data)

    def plot(self, *, ax: Any = None) -> Any:
        """Draw `components` above each other, with the series under the level."""
        return components.plot(self._components, self.modelled, self.model.title, ax)

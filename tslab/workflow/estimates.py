"""What an estimator returned, as named numbers, and the large-sample law that they should have."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tslab.arima.labels import efficient_errors
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.base.fitting.fit import Fit
from tslab.base.hooks import model_form
from tslab.base.model import Model
from tslab.core.errors import ModelError


@dataclass(frozen=True)
class Outcome:
    """One replication."""

    values: dict[str, float]
    errors: dict[str, float] = field(default_factory=dict)  # standard errors, from a fit
    on_target: bool = False  # whether it estimates the parameters of the model simulated
    df: int | None = None  # of a χ² test


@dataclass(frozen=True)
class Normal:
    """What a plot needs of `scipy.stats.norm`, which takes a slider's frame too long to make."""

    mean: float
    sd: float

    def std(self) -> float:
        return self.sd

    def pdf(self, x: np.ndarray) -> Any:
        return np.exp(-(((x - self.mean) / self.sd) ** 2) / 2) / (self.sd * np.sqrt(2 * np.pi))

    def ppf(self, probabilities: Any) -> Any:
        return self.mean + self.sd * special.ndtri(probabilities)


class Target:
    """The model that is simulated, and what theory says of its estimates from n points."""

    def __init__(self, model: Model, n: int) -> None:
        self.model, self.n, self.form = model, n, model_form(model)

    @cached_property
    def errors(self) -> dict[str, float]:
        return efficient_errors(self.model, self.n)

    def read(self, result: Any) -> Outcome:
        """What an estimator returned for one series."""
        if isinstance(result, Fit):
            plain = result.boxcox is None and result.exog is None and not result.held
            on_target = plain and model_form(result.model) == self.form
            # Where theory gives the standard errors, a Hessian in every replication would be waste.
            whole = result.data.n == self.n
            known = on_target and whole and result.estimates.keys() <= self.errors.keys()
            return Outcome(result.estimates, {} if known else result.stderr.to_dict(), on_target)
        if isinstance(result, TestResult):
            return Outcome(figures(result, "estimator"), df=result.df)
        if isinstance(result, Model) and (values := result.labelled()):
            return Outcome(values, on_target=model_form(result) == self.form)
        return Outcome(figures(result, "estimator"))

    def compare(self, table: pd.DataFrame, done: list[Outcome]) -> tuple[dict[str, Any], ...]:
        """The true value and the large-sample law of each column for which they are known."""
        if len({each.df for each in done}) == 1 and done[0].df is not None:
            from scipy import stats

            return {}, {"statistic": stats.chi2(done[0].df), "pvalue": stats.uniform()}
        on_target = all(each.on_target for each in done)
        true, spreads = (self.model.labelled(), self.errors) if on_target else ({}, {})
        if claims := [each.errors for each in done if each.errors]:
            claimed = pd.DataFrame(claims, dtype=float).dropna(axis=1, how="all")
            spreads = spreads | claimed.median().to_dict()
        return true, {
            name: Normal(true[name] if name in true else table[name].mean(), spreads[name])
            for name in table
            if spreads.get(name, 0) > 0
        }


def figures(result: Any, function: str) -> dict[str, float]:
    """What a user's function returned, as named numbers."""
    if isinstance(result, Fit):
        return result.estimates
    if isinstance(result, TestResult):
        return {"statistic": result.statistic, "pvalue": result.pvalue}
    if isinstance(result, Model) and (labelled := result.labelled()):
        return labelled
    if isinstance(result, numbers.Real | np.bool_):
        return {"estimate": float(result)}
    try:
        if isinstance(result, Mapping | pd.Series):
            values = {str(name): float(value) for name, value in result.items()}
        else:
            values = {str(i): float(value) for i, value in enumerate(np.ravel(result).tolist())}
    except (TypeError, ValueError):
        values = {}
    if not values:
        raise ModelError(
            f"{function} must return a real number, a list or dict of them, a fit, one model "
            f"with named parameters, or a test, not {result!r:.60}."
        )
    return values

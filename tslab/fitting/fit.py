"""The result that every estimator of a likelihood returns."""

import inspect
import math
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from tslab.core import checks, display, notation, power
from tslab.core.data import Data
from tslab.core.forecast import Forecast
from tslab.core.hypothesis import TestResult
from tslab.core.value import Frozen
from tslab.core.verbs import Model, model_errors, model_loglik
from tslab.fitting.diagnostics import Diagnostics, standardize
from tslab.fitting.regressors import Regressors, read_later, regression_terms, regressor_labels


@cache
def _keywords(kind: type) -> list[str]:
    return [name[1:] for k in kind.__mro__ for name in inspect.get_annotations(k) if name[0] == "_"]


class Fit(Frozen, display.Shown):
    """A model estimated from a series.

    Standard errors, residuals and tables are worked out on first use, so a fit under a slider
    pays only for what it reads.

    Attributes
    ----------
    model
        The estimated model. With `boxcox` or regressors it describes the transformed series
        less the regression.
    converged
        Whether the search ended at a maximum.
    """

    model: Model
    converged: bool
    _data: Data
    _boxcox: float | None = None
    _exog: Regressors | None = None
    _beta: np.ndarray | None = None  # (regressors, m)
    _held: frozenset[str] = frozenset()  # labels of the parameters that were not estimated
    _origin: "Fit | None" = None  # the fit that `update` took the parameters from

    def __init__(self, data: Data, model: Model, converged: bool, **private: Any) -> None:
        """`private` sets the attributes above and a family's own, without their underscore."""
        for name in private:
            checks.choice(name, "A keyword", _keywords(type(self)))  # type: ignore[arg-type]
        self._set(_data=data, model=model, converged=bool(converged), _private=private)
        self._set(**{f"_{name}": value for name, value in private.items()})

    _private: dict[str, Any]

    # A family answers these four, and may replace those after them.

    def _title(self) -> str:
        """The model and the method, such as "AR(2) by exact likelihood"."""
        raise NotImplementedError

    def _find_estimates(self) -> dict[str, float]:
        """Every parameter by its label, held ones included."""
        raise NotImplementedError

    def _find_covariance(self) -> np.ndarray:
        """In the order of the estimates, with NaN for those held or on a boundary."""
        raise NotImplementedError

    def _refit(self, data: Data, exog: Regressors | None) -> Self:
        """The same estimator on a longer series."""
        raise NotImplementedError

    def _find_notes(self) -> list[str]:
        return []

    def _find_errors(self) -> tuple[np.ndarray, np.ndarray]:
        errors: tuple[np.ndarray, np.ndarray] = model_errors(self.model, self._modelled)
        return errors

    def _find_loglik(self) -> float:
        return float(model_loglik(self.model, self._modelled))

    def _find_nobs(self) -> int:
        return int(np.isfinite(self._errors[0]).any(axis=1).sum())

    @property
    def _sample(self) -> tuple[Any, ...]:
        """What two fits to one series must share for their likelihoods to be comparable."""
        return self.nobs, self._boxcox, getattr(self.model, "_lags", ())

    def _irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        """Of the parameters that a smaller model holds, those on a boundary and those undetermined.

        `null` has every parameter of that model. One that it lacks counts as zero in both.
        """
        return [], []

    def _more_tests(self, standardized: np.ndarray, lags: int) -> dict[str, TestResult]:
        """Further tests for `diagnose`, by the attribute that will hold each."""
        return {}

    @property
    def _portmanteau_terms(self) -> int:
        return self.model._portmanteau_terms

    @cached_property
    def _transformed(self) -> Data:
        return power.forward(self._data, self._boxcox)

    @cached_property
    def _modelled(self) -> Data:
        """The series that the model describes."""
        series = self._transformed
        if self._exog is None:
            return series
        return series.with_values(series.values - self._exog.values @ self._beta)

    @cached_property
    def _estimates(self) -> dict[str, float]:
        return self._find_estimates()

    @cached_property
    def _covariance(self) -> np.ndarray:
        return self._find_covariance() if self._origin is None else self._origin._covariance

    @cached_property
    def _errors(self) -> tuple[np.ndarray, np.ndarray]:
        return self._find_errors()

    @property
    def _free(self) -> int:
        return len(self._estimates) - len(self._held)

    @property
    def params(self) -> pd.Series:
        """The estimates by name, with any held parameters."""
        return pd.Series(self._estimates, name="estimate", dtype=float)

    @property
    def stderr(self) -> pd.Series:
        """Their standard errors: NaN for a parameter that is held, or lies on a boundary."""
        errors = np.sqrt(np.diag(self._covariance))
        return pd.Series(errors, index=list(self._estimates), name="stderr")

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance matrix of the estimates."""
        labels = list(self._estimates)
        return pd.DataFrame(self._covariance, index=labels, columns=labels, copy=True)

    def interval(self, level: float = 0.95) -> tuple[pd.Series, pd.Series]:
        """The lower and upper ends of each parameter's large-sample confidence interval."""
        reach = special.ndtri((1 + checks.probability(level)) / 2) * self.stderr
        return (self.params - reach).rename("lower"), (self.params + reach).rename("upper")

    @cached_property
    def loglik(self) -> float:
        """The log likelihood, 2π included."""
        return self._find_loglik()

    @cached_property
    def nobs(self) -> int:
        """How many times contribute to the likelihood."""
        return self._find_nobs()

    @property
    def aic(self) -> float:
        """−2 ln L + 2k, where k counts every estimated parameter, variances too."""
        return -2 * self.loglik + 2 * self._free

    @property
    def aicc(self) -> float:
        """AIC + 2k(k + 1) / (N − k − 1), with N the number of values: `nobs` times m."""
        k = self._free
        spare = self.nobs * self._data.m - k - 1
        return self.aic + 2 * k * (k + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        """−2 ln L + k ln `nobs`."""
        return -2 * self.loglik + math.log(self.nobs) * self._free

    @property
    def residuals(self) -> Any:
        """One-step prediction errors on the model's scale, NaN where there is no prediction."""
        return self._data.wrap(self._errors[0].copy())

    @property
    def standardized_residuals(self) -> Any:
        """The residuals, each divided by its own standard deviation.

        Those of several series are also made uncorrelated, by the symmetric square root of their
        correlation matrix, so neither the order nor the units of the columns matter.
        """
        return self._data.wrap(self._standardized())

    def _standardized(self) -> np.ndarray:
        return standardize(*self._errors)

    @property
    def fitted(self) -> Any:
        """One-step predictions, in the units of the series: medians, after Box-Cox."""
        predicted = self._transformed.values - self._errors[0]
        return self._data.wrap(power.backward(predicted, self._boxcox))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the fit, in sentences."""
        if self._origin is not None:
            n, earlier = self._origin._data.given().n, self._origin._data.arrangement_notes
            kept = [note for note in self._origin.notes if note not in earlier]
            used = f"The parameters were estimated from the first {n} points."
            return (*kept, *self._data.arrangement_notes, used)
        stopped = [] if self.converged else ["The search stopped before it reached a maximum."]
        return (*stopped, *self._find_notes(), *self._data.arrangement_notes)

    def forecast(self, steps: int, *, exog: Any = None) -> Forecast:
        """Predict the next values.

        `exog` gives the regressors at those times. If it has dates, they may pass over holidays.
        """
        return self._forecast(checks.count(steps, "steps", least=1), exog)

    def _forecast(self, steps: int, exog: Any, times: pd.Index | None = None) -> Forecast:
        """The forecast for these times, or for those of exog, or for the next ones."""
        data, model, regression = self._data, self.model, None
        if (later := read_later(exog, self._exog, data, steps)) is not None:
            assert self._exog is not None
            times = data.times_of(later, "exog") if times is None else times
            design = self._exog.ahead(later, data.steps_to(times))
            model, regression = self._model_for(design), design @ self._beta
        return model._forecast_type(
            data, model, steps, boxcox=self._boxcox, regression=regression, times=times
        )

    def _model_for(self, design: np.ndarray) -> Model:
        """The model for a longer run of regressors, if they are part of it."""
        return self.model

    def update(self, new: Any, *, exog: Any = None, refit: bool = False) -> Self:
        """The fit with one or more observations added, and `exog` their regressors.

        The parameters and their standard errors stay as they are unless `refit` is true.
        Residuals, the likelihood and forecasts take in the new values either way.
        """
        old, model, regressors = self._data, self.model, None
        more = old.read_later(new, "new", gaps="keep" if model._accepts_gaps else "refuse")
        later = read_later(exog, self._exog, old, more.n, needed=False)
        if later is not None and later.is_dated and not more.is_dated:
            more = replace(more, index=later.index)
        data = old.append(more.with_values(more.floats("update")), "new")
        power.forward(data, self._boxcox, "the series")
        if later is not None and self._exog is not None:
            old.check_times(later, data.given().times[-more.n :], "exog")
            regressors = self._exog.updated(later, old, data)
            model = self._model_for(regressors.values)
        if checks.flag(refit, "refit"):
            return self._refit(data, regressors)
        changed = {"exog": regressors, "origin": self._origin or self}
        return type(self)(data, model, self.converged, **{**self._private, **changed})

    def diagnose(self, lags: int | None = None) -> Diagnostics:
        """Test whether the standardised residuals look like Gaussian white noise.

        `lags` is for the Ljung-Box test. By default it is 10, or two seasons, up to a fifth of
        the sample, and always enough to leave 3 degrees of freedom.
        """
        return Diagnostics(
            self._data.with_values(self._standardized()),
            lags,
            fitted=self._portmanteau_terms,
            period=getattr(self.model, "period", None),
            more=self._more_tests,
        )

    def _summary(self) -> display.Summary:
        errors = np.sqrt(np.diag(self._covariance))
        rows = [
            [label, *self._cells(label, value, error)]
            for (label, value), error in zip(self._estimates.items(), errors, strict=True)
        ]
        figures = {"log likelihood": self.loglik, "AIC": self.aic, "AICc": self.aicc}
        figures["BIC"] = self.bic
        line = ", ".join(f"{name} {display.decimals(value)}" for name, value in figures.items())
        scale = {None: "", 0: ", on logs"}.get(self._boxcox)  # type: ignore[arg-type]
        if scale is None:
            scale = f", after Box-Cox with power {self._boxcox:.4g}"
        return display.Summary(
            self._title() + scale,
            ["", "estimate", "std. error"],
            rows,
            [f"{self.nobs} observations, {line}", *self.notes],
            equation="\n".join([*self._regression(notation.TEXT), str(self.model)]),
            equation_html="<br>".join([*self._regression(notation.HTML), self.model._html()]),
        )

    def _regression(self, n: notation.Notation) -> list[str]:
        """The line that leads from the series Y, through its regressors, to the model's X."""
        if self._exog is None or self._beta is None:
            return []
        series = n.at("Y", 0)
        if self._boxcox is not None:
            series = f"ln {series}" if self._boxcox == 0 else f"boxcox({series})"
        terms = regression_terms(n, regressor_labels(self._exog), self._beta)
        return [f"{series} = {n.sum([*terms, ' + ' + n.at('X', 0)])}"]

    def _cells(self, label: str, value: float, error: float) -> list[str]:
        if label in self._held or math.isnan(error):
            return [display.number(value), "held" if label in self._held else "none"]
        # Digits below a thousandth of the standard error depend on where the search stopped.
        places = 3 - math.floor(math.log10(error)) if error > 0 else 300
        if abs(value) < 10.0 ** (3 - places):
            value = round(value, min(places, 300))
        return [display.number(value), display.number(error, 3)]

"""The result that every estimator of a likelihood returns."""

import inspect
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from tslab.base import box_cox, display, hooks, notation
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.base.diagnostics.residuals import Diagnostics, standardize
from tslab.base.fitting.regressors import (
    Regressors,
    later_regressors,
    regression_terms,
    regressor_labels,
)
from tslab.base.forecasting.forecast import Forecast
from tslab.base.forecasting.uncertainty import Estimation, Resampling
from tslab.base.hooks import model_errors, model_forecast, model_loglik
from tslab.base.immutable import Frozen
from tslab.base.model import Model
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError, collected_warnings
from tslab.core.reading import read_later

_REFITS = 200  # of simulated series, to measure the error in the estimates


@cache
def _keywords(kind: Any) -> dict[str, str]:
    """The attribute that each keyword of a fit's constructor sets."""
    declared = [name for base in kind.__mro__ for name in inspect.get_annotations(base)]
    return {name.lstrip("_"): name for name in (*declared, "estimates", "covariance")}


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

    _internal = """applied_to forecast_allowing lookalikes
        beta boxcox covariance data details errors estimates exog figures find_covariance
        find_errors find_estimates find_loglik find_nobs find_notes forecast_at free held irregular
        maximum model_for modelled more_tests origin portmanteau_terms refit sample_key spec
        standardized title transformed"""

    model: Model
    converged: bool
    data: Data
    boxcox: float | None = None
    exog: Regressors | None = None
    beta: np.ndarray | None = None  # (regressors, m)
    held: frozenset[str] = frozenset()  # labels of the parameters that were not estimated
    origin: "Fit | None" = None  # the fit that `update` took the parameters from
    maximum: tuple[float, int] | None = (
        None  # the log likelihood and `nobs`, if the search has them
    )
    details: dict[str, Any]

    def __init__(self, data: Data, model: Model, converged: bool, **details: Any) -> None:
        """`details` sets the attributes above, a family's own, `estimates` and `covariance`."""
        keywords = _keywords(type(self))  # type: ignore[arg-type]
        named = {keywords[checks.choice(k, "A keyword", keywords)]: v for k, v in details.items()}
        self.freeze(data=data, model=model, converged=bool(converged), details=details, **named)

    # A family gives `title` and `refit`, and `find_estimates` and `find_covariance` unless it
    # passes their results. It may replace the methods after them.

    def title(self) -> str:
        """The model and the method, such as "AR(2) by exact likelihood"."""
        raise NotImplementedError

    def find_estimates(self) -> dict[str, float]:
        """Every parameter by its label, held ones included."""
        return self.model.labelled()

    def find_covariance(self) -> np.ndarray:
        """In the order of the estimates, with NaN for those held or on a boundary."""
        raise NotImplementedError

    def refit(self, data: Data, exog: Regressors | None) -> Self:
        """The same estimator on a longer series."""
        raise NotImplementedError

    def find_notes(self) -> list[str]:
        return []

    def find_errors(self) -> tuple[np.ndarray, np.ndarray]:
        errors: tuple[np.ndarray, np.ndarray] = model_errors(self.model, self.modelled)
        return errors

    def find_loglik(self) -> float:
        return float(model_loglik(self.model, self.modelled))

    def find_nobs(self) -> int:
        return int(np.isfinite(self.errors[0]).any(axis=1).sum())

    @property
    def sample_key(self) -> tuple[Any, ...]:
        """What two fits to one series must share for their likelihoods to be comparable."""
        return self.nobs, self.boxcox, getattr(self.model, "difference_lags", ())

    def irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        """Of the parameters that a smaller model holds, those on a boundary and those undetermined.

        `null` has every parameter of that model. One that it lacks counts as zero in both.
        """
        return [], []

    def more_tests(self, standardized: np.ndarray, lags: int) -> dict[str, TestResult]:
        """Further tests for `diagnose`, by the attribute that will hold each."""
        return {}

    @property
    def portmanteau_terms(self) -> int:
        return self.model.portmanteau_terms

    @cached_property
    def transformed(self) -> Data:
        return box_cox.forward(self.data, self.boxcox)

    @cached_property
    def modelled(self) -> Data:
        """The series that the model describes."""
        series = self.transformed
        if self.exog is None:
            return series
        return series.with_values(series.values - self.exog.values @ self.beta)

    @cached_property
    def estimates(self) -> dict[str, float]:
        return self.find_estimates()

    @cached_property
    def covariance(self) -> np.ndarray:
        return self.find_covariance() if self.origin is None else self.origin.covariance

    @cached_property
    def errors(self) -> tuple[np.ndarray, np.ndarray]:
        return self.find_errors()

    @property
    def free(self) -> int:
        return len(self.estimates) - len(self.held)

    @property
    def params(self) -> pd.Series:
        """The estimates by name, with any held parameters."""
        return pd.Series(self.estimates, name="estimate", dtype=float)

    @property
    def stderr(self) -> pd.Series:
        """Their standard errors: NaN for a parameter that is held, or lies on a boundary."""
        errors = np.sqrt(np.diag(self.covariance))
        return pd.Series(errors, index=list(self.estimates), name="stderr")

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance matrix of the estimates."""
        labels = list(self.estimates)
        return pd.DataFrame(self.covariance, index=labels, columns=labels, copy=True)

    def interval(self, level: float = 0.95) -> tuple[pd.Series, pd.Series]:
        """The lower and upper ends of each parameter's large-sample confidence interval."""
        reach = special.ndtri((1 + checks.probability(level)) / 2) * self.stderr
        return (self.params - reach).rename("lower"), (self.params + reach).rename("upper")

    @cached_property
    def loglik(self) -> float:
        """The log likelihood, 2π included."""
        return self.maximum[0] if self.maximum and not self.origin else self.find_loglik()

    @cached_property
    def nobs(self) -> int:
        """How many times contribute to the likelihood."""
        return self.maximum[1] if self.maximum and not self.origin else self.find_nobs()

    @property
    def aic(self) -> float:
        """−2 ln L + 2k, where k counts every estimated parameter, variances too."""
        return -2 * self.loglik + 2 * self.free

    @property
    def aicc(self) -> float:
        """AIC + 2k(k + 1) / (N − k − 1), with N the number of values: `nobs` times m."""
        k = self.free
        spare = self.nobs * self.data.m - k - 1
        return self.aic + 2 * k * (k + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        """−2 ln L + k ln `nobs`."""
        return -2 * self.loglik + math.log(self.nobs) * self.free

    @property
    def residuals(self) -> Any:
        """One-step prediction errors on the model's scale, NaN where there is no prediction."""
        return self.data.wrap(self.errors[0].copy())

    @property
    def standardized_residuals(self) -> Any:
        """The residuals, each divided by its own standard deviation.

        Those of several series are also made uncorrelated, by the symmetric square root of their
        correlation matrix, so neither the order nor the units of the columns matter.
        """
        return self.data.wrap(self.standardized())

    def standardized(self) -> np.ndarray:
        return standardize(*self.errors)

    @property
    def fitted(self) -> Any:
        """One-step predictions, in the units of the series: medians, after Box-Cox."""
        predicted = self.transformed.values - self.errors[0]
        return self.data.wrap(box_cox.backward(predicted, self.boxcox))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the fit, in sentences."""
        if self.origin is not None:
            n, earlier = self.origin.data.given().n, self.origin.data.arrangement_notes
            kept = [note for note in self.origin.notes if note not in earlier]
            used = f"The parameters were estimated from the first {n} points."
            return (*kept, *self.data.arrangement_notes, used)
        stopped = [] if self.converged else ["The search stopped before it reached a maximum."]
        return (*stopped, *self.find_notes(), *self.data.arrangement_notes)

    def forecast(
        self, steps: int, *, exog: Any = None, uncertainty: str | None = None, rng: Any = None
    ) -> Forecast:
        """Predict the next values.

        Parameters
        ----------
        exog
            The regressors at those times. If it has dates, they may pass over holidays.
        uncertainty
            By default the intervals take the model and its estimates as true. `"parameters"` adds
            the error in the estimates, found by refitting 200 simulated series. `"bootstrap"`
            draws the future shocks from the residuals, so they need not be normal.
        rng
            A seed or a NumPy generator, for either of those.
        """
        steps = checks.count(steps, "steps", least=1)
        if uncertainty is None:
            if rng is not None:
                raise ModelError("Without uncertainty= nothing is random, so leave rng out.")
            return self.forecast_at(steps, exog)
        checks.choice(uncertainty, "uncertainty", ("parameters", "bootstrap"))
        return self.forecast_allowing(steps, exog, uncertainty, checks.generator(rng))

    def forecast_allowing(
        self, steps: int, exog: Any, uncertainty: str, rng: np.random.Generator
    ) -> Forecast:
        """`forecast` for checked arguments, with one of the two kinds of uncertainty."""
        ahead = self.forecast_at(steps, exog)
        if uncertainty == "bootstrap":
            return ahead.allowing_for(Resampling.of(*self.errors, rng))
        source, pairs, cause = self.origin or self, [], None
        with collected_warnings():
            for series in self.lookalikes(_REFITS, rng):
                try:
                    first = source.data.with_values(series.values[: source.data.n])
                    fits = self, source.refit(first, source.exog)
                    true, found = (fit.applied_to(series, self.exog) for fit in fits)
                    pairs.append((true.forecast_at(steps, exog), found.forecast_at(steps, exog)))
                except (ValueError, ArithmeticError) as error:
                    cause = error
        if len(pairs) < _REFITS / 4:
            raise DataError(
                f'uncertainty="parameters" needs series simulated from the fit, but only '
                f"{len(pairs)} of {_REFITS} could be fitted again: "
                f"{cause or 'they leave the range of the Box-Cox transformation.'}"
            )
        return ahead.allowing_for(Estimation.of(pairs))

    def lookalikes(self, count: int, rng: np.random.Generator) -> Iterator[Data]:
        """Series simulated from the fit, with the first values and the gaps of the real one."""
        own = self.modelled.values
        kept = min(int(np.isfinite(self.errors[0]).all(axis=1).argmax()) + 1, len(own) - 1)
        law = model_forecast(self.model, Data(own[:kept]), len(own) - kept, "exact")
        for path in np.moveaxis(law.sample(count, rng), 2, 0):
            values = np.concatenate([own[:kept], path]) + (self.transformed.values - own)
            if not np.isinf(values := box_cox.backward(values, self.boxcox)).any():
                yield self.data.with_values(values)

    def forecast_at(self, steps: int, exog: Any, times: pd.Index | None = None) -> Forecast:
        """The forecast for these times, or for those of exog, or for the next ones."""
        data, model, regression = self.data, self.model, None
        if (later := later_regressors(exog, self.exog, data, steps)) is not None:
            assert self.exog is not None
            times = data.times_of(later, "exog") if times is None else times
            design = self.exog.ahead(later, data.steps_to(times))
            model, regression = self.model_for(design), design @ self.beta
        return hooks.model_forecast_type(model)(
            data, model, steps, boxcox=self.boxcox, regression=regression, times=times
        )

    def model_for(self, design: np.ndarray) -> Model:
        """The model for a longer run of regressors, if they are part of it."""
        return self.model

    def update(self, new: Any, *, exog: Any = None, refit: bool = False) -> Self:
        """The fit with one or more observations added, and `exog` their regressors.

        The parameters and their standard errors stay as they are unless `refit` is true.
        Residuals, the likelihood and forecasts take in the new values either way.
        """
        old, regressors = self.data, None
        more = read_later(old, new, "new", gaps="keep" if self.model.accepts_gaps else "refuse")
        later = later_regressors(exog, self.exog, old, more.n, needed=False)
        if later is not None and later.is_dated and not more.is_dated:
            more = replace(more, index=later.index)
        data = old.append(more.with_values(more.floats("update")), "new")
        box_cox.forward(data, self.boxcox, "the series")
        if later is not None and self.exog is not None:
            old.check_times(later, data.given().times[-more.n :], "exog")
            regressors = self.exog.updated(later, old, data)
        if checks.flag(refit, "refit"):
            return self.refit(data, regressors)
        return self.applied_to(data, regressors)

    def applied_to(self, data: Data, exog: Regressors | None) -> Self:
        """The same estimates on another series."""
        model = self.model if exog is None else self.model_for(exog.values)
        changed = {"exog": exog, "origin": self.origin or self}
        return type(self)(data, model, self.converged, **{**self.details, **changed})

    def diagnose(self, lags: int | None = None) -> Diagnostics:
        """Test whether the standardised residuals look like Gaussian white noise.

        `lags` is for the Ljung-Box test. By default it is 10, or two seasons, up to a fifth of
        the sample, and always enough to leave 3 degrees of freedom.
        """
        return Diagnostics(
            self.data.with_values(self.standardized()),
            lags,
            fitted=self.portmanteau_terms,
            period=getattr(self.model, "period", None),
            more=self.more_tests,
        )

    def to_summary(self) -> display.Summary:
        errors = np.sqrt(np.diag(self.covariance))
        rows = [
            [label, *self._cells(label, value, error)]
            for (label, value), error in zip(self.estimates.items(), errors, strict=True)
        ]
        scale = {None: "", 0: ", on logs"}.get(self.boxcox)  # type: ignore[arg-type]
        if scale is None:
            scale = f", after Box-Cox with power {self.boxcox:.4g}"
        return display.Summary(
            self.title() + scale,
            ["", "estimate", "std. error"],
            rows,
            [self.figures(), *self.notes],
            equation="\n".join([*self._regression(notation.TEXT), str(self.model)]),
            equation_html="<br>".join([*self._regression(notation.HTML), self.model.html()]),
        )

    def figures(self) -> str:
        """The line under the table of estimates."""
        found = {"log likelihood": self.loglik, "AIC": self.aic, "AICc": self.aicc, "BIC": self.bic}
        line = ", ".join(f"{name} {display.decimals(value)}" for name, value in found.items())
        return f"{self.nobs} observations, {line}"

    def _regression(self, n: notation.Notation) -> list[str]:
        """The line that leads from the series Y, through its regressors, to the model's X."""
        if self.exog is None or self.beta is None:
            return []
        series = n.at("Y", 0)
        if self.boxcox is not None:
            series = f"ln {series}" if self.boxcox == 0 else f"boxcox({series})"
        terms = regression_terms(n, regressor_labels(self.exog), self.beta)
        return [f"{series} = {n.sum([*terms, ' + ' + n.at('X', 0)])}"]

    def _cells(self, label: str, value: float, error: float) -> list[str]:
        if label in self.held or math.isnan(error):
            return [display.number(value), "held" if label in self.held else "none"]
        # Digits below a thousandth of the standard error depend on where the search stopped.
        places = 3 - math.floor(math.log10(error)) if error > 0 else 300
        if abs(value) < 10.0 ** (3 - places):
            value = round(value, min(places, 300))
        return [display.number(value), display.number(error, 3)]

"""`combine`: the mean or the median of several fits' forecasts."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from html import escape
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import linalg

from tslab.base import box_cox, display, hooks
from tslab.base.fitting.fit import Fit
from tslab.base.fitting.regressors import as_table
from tslab.base.forecasting.forecast import Forecast, Predictive
from tslab.base.model import Model
from tslab.base.notation import HTML, LATEX, Notation
from tslab.base.parameters import parameter
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.workflow.forecasting.adjusted import Composite, short_title
from tslab.workflow.forecasting.pooling import AVERAGES, CombinedForecast, Pooled
from tslab.workflow.forecasting.seasons import as_fit


def combine(fits: Any, *, how: str = "mean") -> "CombinedFit":
    """Combine fits to one series into a fit that forecasts by their mean or median.

    The point forecast is the average of the members' means, and each end of an interval is the
    average of theirs, all in the units of the series. Errors that differ partly cancel, so the
    mean's squared error is never above the members' average, and is often below the best.

    Parameters
    ----------
    fits
        A list of fits to the same series, or a dict of them by name.
    how
        `"mean"`, or `"median"`, which one wild member cannot sway.

    Examples
    --------
    >>> import tslab as ts
    >>> x = [3, 5, 4, 9]
    >>> both = ts.combine([ts.fit_naive(x), ts.fit_naive(x, drift=True)])
    >>> both.forecast(2).mean.tolist(), len(both.members)
    ([10.0, 11.0], 2)

    References
    ----------
    Bates and Granger (1969), The combination of forecasts, Operational Research Quarterly 20.
    """
    checks.choice(how, "how", AVERAGES)
    if isinstance(fits, str) or not isinstance(fits, Iterable):
        raise ModelError(f"fits must be a list of fits, not of type {type(fits).__name__}.")
    members = [as_fit(each) for each in (fits.values() if isinstance(fits, Mapping) else fits)]
    checks.count(len(members), "The number of fits", least=1, most=1_000)
    for i, member in enumerate(members, 1):
        if not isinstance(member, Fit):
            raise ModelError(
                f"fits must hold fits, such as fit_ets returns, but number {i} is of type "
                f"{type(member).__name__}."
            )
        first, own = members[0].data.given(), member.data.given()
        same = np.array_equal(first.values, own.values, equal_nan=True)
        if not (same and first.times.equals(own.times)):
            raise DataError(
                f"Fits 1 and {i} are not to the same {'times' if same else 'series'}, so they "
                "cannot be combined. Fit each to x itself, with boxcox= for logs."
            )
    names = list(map(str, fits)) if isinstance(fits, Mapping) else None
    return CombinedFit.of(members, Combination.of(members, how, names))


class Combination(Model):
    """The average of several models, each on its own Box-Cox scale."""

    _internal = "of pool"

    names = parameter(setting=True)
    models = parameter(setting=True)
    powers = parameter(setting=True)
    how = parameter(setting=True)
    whole = parameter(setting=True)  # false if a member leaves regressors to its fit

    @classmethod
    def of(cls, fits: Sequence[Fit], how: str, names: Sequence[str] | None = None) -> Self:
        names = names or [short_title(fit) + _scale(fit.boxcox) for fit in fits]
        counts = Counter(names)
        names = [f"{name} #{i}" if counts[name] > 1 else name for i, name in enumerate(names, 1)]
        whole = not any(map(_has_regressors, fits))
        models, powers = zip(*((fit.model, fit.boxcox) for fit in fits), strict=True)
        return cls(tuple(names), models, powers, how, whole)

    def pool(self, parts: Sequence[Forecast]) -> Predictive:
        """One law from the members' forecasts."""
        return Pooled.of(parts, self.how)

    @property
    def dimension(self) -> int:
        return int(self.models[0].dimension)

    @property
    def accepts_gaps(self) -> bool:  # type: ignore[override]
        return all(model.accepts_gaps for model in self.models)

    @property
    def period(self) -> int | None:
        """The longest season of a member."""
        return max(getattr(model, "period", None) or 0 for model in self.models) or None

    @property
    def title(self) -> str:
        *most, last = self.names
        return f"{self.how.capitalize()} of {', '.join(most)} and {last}" if most else str(last)

    def write(self, notation: Notation) -> list[str]:
        if notation is LATEX:
            return [rf"\text{{{self.how} of {len(self.models)} models}}"]
        return [escape(self.title) if notation is HTML else self.title]


def _scale(power: float | None) -> str:
    return "" if power is None else " on logs" if power == 0 else f" on power {power:.3g}"


@hooks.model_forecast.register(Combination)
def _forecast(model: Combination, data: Data, steps: int, method: str) -> Predictive:
    if not model.whole:
        raise ModelError(
            "This combination has regressors that only its fit knows. Use "
            "fit.update(new).forecast(steps)."
        )
    bare = Data(data.values)  # whose rows are already arranged for the season
    pairs = zip(model.models, model.powers, strict=True)
    return model.pool([Forecast(bare, m, steps, method=method, boxcox=power) for m, power in pairs])


class CombinedFit(Composite):
    """What `combine` returns: a `Fit` with no likelihood, whose `params` are its members'.

    Its `residuals` are in the units of the series, and NaN wherever a member's are.

    Attributes
    ----------
    members
        The fits that it combines.
    """

    _internal = "of with_members"

    model: Combination
    members: tuple[Fit, ...]

    @classmethod
    def of(cls, members: Sequence[Fit], model: Combination, **details: Any) -> Self:
        converged = all(member.converged for member in members)
        return cls(members[0].data.given(), model, converged, members=tuple(members), **details)

    def with_members(self, members: Sequence[Fit]) -> Self:
        details = {key: value for key, value in self.details.items() if key != "members"}
        model = self.model.replace(models=tuple(member.model for member in members))
        return self.of(members, model, **details)

    def title(self) -> str:
        return self.model.title

    def find_estimates(self) -> dict[str, float]:
        named = zip(self.model.names, self.members, strict=True)
        return {f"{name}: {k}": value for name, fit in named for k, value in fit.estimates.items()}

    def find_covariance(self) -> np.ndarray:
        """How one member's estimates vary with another's is not known."""
        blocks = [member.covariance for member in self.members]
        within = linalg.block_diag(*map(np.ones_like, blocks)) > 0
        return np.where(within, linalg.block_diag(*blocks), np.nan)

    def find_errors(self) -> tuple[np.ndarray, np.ndarray]:
        fitted, deviations = [], []
        for member in self.members:
            errors, covariances = member.errors
            predicted = box_cox.backward(member.transformed.values - errors, member.boxcox)
            slope = 1 if member.boxcox is None else predicted ** (1 - member.boxcox)
            fitted.append(member.data.at_given(predicted))
            deviations.append(
                member.data.at_given(slope * np.sqrt(np.diagonal(covariances, 0, 1, 2)))
            )
        average = AVERAGES[self.model.how]
        variances = average(deviations, axis=0)[:, :, None] ** 2 * np.eye(self.data.m)
        return self.data.values - average(fitted, axis=0), variances

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the fit: its members' notes, each under its name."""
        named = zip(self.model.names, self.members, strict=True)
        return tuple(f"{name}: {note}" for name, fit in named for note in fit.notes)

    def _shares(self, exog: Any) -> list[Any]:
        """The regressors for each member: none, all, or the columns that it was fitted with."""
        if exog is not None and not _has_regressors(self):
            raise ModelError("exog was given, but the model was fitted without regressors.")
        table, shares = None if exog is None else as_table(exog), []
        for member in self.members:
            wanted = list(getattr(member.exog, "columns", ()))
            some = isinstance(table, pd.DataFrame) and wanted and set(wanted) < set(table.columns)
            shares.append(table[wanted] if some else exog if _has_regressors(member) else None)  # type: ignore[index]
        return shares

    def forecast_at(self, steps: int, exog: Any, times: pd.Index | None = None) -> Forecast:
        shares, parts = self._shares(exog), {}
        # Those with regressors go first, since the dates of exog may pass over a holiday.
        for i in sorted(range(len(shares)), key=lambda i: shares[i] is None):
            parts[i] = self.members[i].forecast_at(steps, shares[i], times)
            times = parts[i].times
        return CombinedForecast(self.model, [parts[i] for i in sorted(parts)])

    def forecast_allowing(
        self, steps: int, exog: Any, uncertainty: str, rng: np.random.Generator
    ) -> Forecast:
        pairs = zip(self.members, self._shares(exog), strict=True)
        parts = [fit.forecast_allowing(steps, share, uncertainty, rng) for fit, share in pairs]
        return CombinedForecast(self.model, parts)

    def update(self, new: Any, *, exog: Any = None, refit: bool = False) -> Self:
        """The same combination with each member updated, as `Fit.update` describes."""
        pairs = zip(self.members, self._shares(exog), strict=True)
        return self.with_members([fit.update(new, exog=share, refit=refit) for fit, share in pairs])

    def refit(self, data: Data, exog: Any) -> Self:
        return self.with_members(
            [fit.refit(data.arranged(fit.data.period), fit.exog) for fit in self.members]
        )

    def to_summary(self) -> display.Summary:
        rows = []
        for name, fit in zip((*self.model.names, "together"), (*self.members, self), strict=True):
            errors = self.data.values - np.reshape(np.asarray(fit.fitted), self.data.values.shape)
            errors = errors[np.isfinite(errors + self.errors[0])]
            size = (
                display.denoise(np.sqrt(np.mean(errors**2)), np.nanmax(np.abs(self.data.values)))
                if errors.size
                else None
            )
            rows.append([name, "none" if size is None else display.number(size)])
        alone = len(self.members) == 1
        title = (
            self.title() if alone else f"{self.model.how.capitalize()} of {len(rows) - 1} forecasts"
        )
        header = ["", "one-step RMSE in the sample"]
        return display.Summary(title, header, rows[: len(rows) - alone], self.notes)


def _has_regressors(fit: Fit) -> bool:
    if isinstance(fit, CombinedFit):
        return any(map(_has_regressors, fit.members))
    return fit.exog is not None

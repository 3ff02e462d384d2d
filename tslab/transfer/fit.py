"""Transfer function models by exact likelihood."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any, Self

import numpy as np
import pandas as pd

from tslab.arima.mle.fit import ArimaFit, estimate
from tslab.arima.mle.specification import Specification, read_specification
from tslab.base import box_cox, display, notation
from tslab.base.fitting.regressors import Regressors, regressor_labels, with_regressors
from tslab.base.forecasting.forecast import Forecast
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read, require_points
from tslab.optimise.search import warn_if_stopped
from tslab.transfer.inputs import Effects, Lag, read_lags, require_complete
from tslab.transfer.search import find_denominators, regressors

Orders = int | Mapping[Any, int]


def fit_transfer(
    y: Any,
    inputs: Any,
    order: Sequence[int],
    seasonal: Sequence[int] | None = None,
    *,
    delay: Orders = 0,
    numerator: Orders = 0,
    denominator: Orders = 0,
    mean: bool | None = None,
    boxcox: float | None = None,
    max_iter: int = 500,
) -> "TransferFit":
    """Fit a transfer function model, with ARIMA noise, by exact likelihood.

    yₜ = Σ ω(B) / δ(B) uₜ₋b + Xₜ, with a term for each input u. The signs are ω(z) = ω₀ + ω₁z + …
    and δ(z) = 1 − δ₁z − …, and δ is kept stable. Box and Jenkins give ω₁, ω₂, … the other sign.

    An input whose first five values are equal, such as an intervention, is taken to have been at
    rest before the series began. Nothing is assumed about the past of any other. The first b + s
    values of y are left out, and what remains of that past is estimated, as `start1`, `start2`, ….
    So to compare the criteria of two fits, set the same first values of y to NaN in both.

    Parameters
    ----------
    y
        One series. It may have missing values.
    inputs
        One or more columns, as `exog` in `fit_arima`. They must not depend on the past of y.
    order, seasonal, mean, boxcox, max_iter
        As in `fit_arima`. Differencing applies to the inputs too.
    delay, numerator, denominator
        b, and the degrees s of ω and r of δ. Each is a number for all inputs, or a dict by the
        input's name, in which those left out have 0.

    Returns
    -------
    A `Fit` that also has `gain` and `step_response`. Its `forecast` takes the later inputs as
    `exog`, and as certain. It needs none for as many steps as the shortest delay.

    References
    ----------
    Box and Jenkins (1970), Time Series Analysis: Forecasting and Control, chapters 10 and 11.

    Examples
    --------
    >>> import tslab as ts
    >>> shop = ts.datasets.load("sales_lead")
    >>> fit = ts.fit_transfer(shop["sales"], shop["lead"], (0, 1, 1), delay=3, denominator=1)
    >>> fit.params[["omega0[lead]", "delta1[lead]"]].round(1).tolist()
    [4.7, 0.7]
    >>> ahead = fit.forecast(3)
    """
    data = read(y, "y", gaps="keep", scalar=True)
    unused: dict[str, Any] = {"method": "exact", "start": None, "fixed": None, "n_cond": None}
    spec = read_specification(
        data, order, seasonal, mean=mean, boxcox=boxcox, max_iter=max_iter, **unused
    )
    try:
        level = spec.mean or bool(spec.lags)
        data, given = with_regressors(data.arranged(spec.period), inputs, level=level)
    except DataError as error:
        raise _in_our_words(error) from None
    if given is None:
        raise ModelError("fit_transfer needs at least one input. Without any, use fit_arima.")
    orders = {"delay": delay, "numerator": numerator, "denominator": denominator}
    lags = read_lags(regressor_labels(given), given.values, **orders)
    own = data.given()
    if given.unknown is not None:
        require_complete(own, data.at_given(given.unknown[:, None].astype(float))[:, 0] == 1)
    lost = data.skipped + max(lag.lost for lag in lags)
    require_points(own.n, max(lost, *(lag.delay for lag in lags)) + 3, "With these lags, the fit")
    used = own.arranged(spec.period, max(lost, int(np.argmax(np.isfinite(own.values)))))
    first = data.n - used.n
    inside = given.with_rows(given.known()[first:])
    return _estimate(spec, used, inside, given.values[:first], lags)


def _in_our_words(error: DataError) -> DataError:
    words = str(error).replace("regressors in exog", "lagged inputs").replace("exog", "inputs")
    return DataError(words.replace(" x ", " y ").replace("Give one row", "They need one row"))


def _estimate(
    spec: Specification, data: Data, inputs: Regressors, before: np.ndarray, lags: tuple[Lag, ...]
) -> "TransferFit":
    series = box_cox.forward(data, spec.boxcox)
    try:
        lags, started, converged = find_denominators(spec, series, lags, before, inputs.values)
        linear = estimate(started, data, regressors(lags, before, inputs.values))
    except DataError as error:
        raise _in_our_words(error) from None
    found = linear.estimates
    lags = tuple(
        replace(lag, coefficients=np.array([found[label] for label in lag.linear_labels]))
        for lag in lags
    )
    estimates = {label: value for label, value in found.items() if "[" not in label}
    for lag in lags:
        labels, count = lag.linear_labels, lag.numerator + 1
        estimates |= {label: found[label] for label in labels[:count]}
        estimates |= zip(lag.labels("delta", 1, len(lag.delta)), lag.delta.tolist(), strict=True)
        estimates |= {label: found[label] for label in labels[count:]}
    estimates["sigma2"] = estimates.pop("sigma2")
    warn_if_stopped(converged := converged and linear.converged, "try fewer terms")
    return TransferFit(
        data,
        linear.model,
        converged,
        boxcox=spec.boxcox,
        exog=Effects.of(inputs, before, lags),
        beta=np.ones((len(lags), 1)),
        spec=spec,
        estimates=estimates,
        maximum=linear.maximum,
    )


class TransferFit(ArimaFit):
    """What `fit_transfer` returns. Its `model` is that of the noise."""

    exog: Effects

    def title(self) -> str:
        return f"Transfer function with {self.spec.name} noise by exact likelihood"

    @property
    def gain(self) -> pd.Series:
        """ω(1) / δ(1) for each input: the final effect of raising it by 1 for good."""
        return pd.Series({lag.name: lag.gain for lag in self.exog.lags}, name="gain")

    def step_response(self, steps: int) -> Any:
        """The effect of raising an input by 1 for good, at lags 0 to `steps`, on the model's scale.

        One input gives a Series, and several a DataFrame. Its differences are the response to a
        single pulse.
        """
        n = checks.count(steps, "steps") + 1
        table = pd.DataFrame({lag.name: lag.step_response(n) for lag in self.exog.lags})
        return table.rename_axis("lag").squeeze(axis="columns")

    def find_covariance(self) -> np.ndarray:
        """That of the regression which also has the derivative of the effects by each δ."""
        inputs, before = self.exog.parts()
        linear = regressors(self.exog.lags, before, inputs.values)
        columns = dict(zip(linear.labels, linear.values.T, strict=True))
        slopes = {
            label: lag.divided(effect, j)
            for lag, effect in zip(self.exog.lags, self.exog.values.T, strict=True)
            for j, label in enumerate(lag.labels("delta", 1, len(lag.delta)), 1)
            if not _is_on_edge(lag)
        }
        spec = replace(self.spec, start=self.model)

        def covariance(named: dict[str, np.ndarray]) -> pd.DataFrame:
            design = Data(np.column_stack(list(named.values())), None, tuple(named))
            return estimate(spec, self.data, design).cov

        try:
            found = covariance(columns | slopes)
        except DataError:  # some δ is undetermined, and so is whatever goes with it
            found = covariance(columns).filter(regex=r"^[^\[]*$").drop(["mean"], errors="ignore")
        labels = list(self.estimates)
        return np.asarray(found.reindex(index=labels, columns=labels))

    def refit(self, data: Data, exog: Data | None) -> Self:
        assert isinstance(exog, Effects)
        return _estimate(self.spec, data, *exog.parts(), exog.lags)  # type: ignore[return-value]

    def applied_to(self, data: Data, exog: Regressors | None) -> Self:
        assert isinstance(exog, Effects)
        return super().applied_to(data, Effects.of(*exog.parts(), self.exog.lags))

    def forecast_at(self, steps: int, exog: Any, times: pd.Index | None = None) -> Forecast:
        known = min(lag.delay for lag in self.exog.lags)
        if exog is None and steps <= known and not self.exog.levels:
            exog = np.zeros((steps, self.exog.m))  # any values: they come too late to matter
        elif exog is None:
            reach = f" Without them, the delay allows {known}." * (0 < known < steps)
            raise DataError(f"exog must give the inputs at each of the {steps} new times.{reach}")
        return super().forecast_at(steps, exog, times)

    def find_notes(self) -> list[str]:
        edges = [
            f"The denominator for {lag.name} has a root on the unit circle, so the effect never "
            "settles, and its gain means nothing. Try the sums of that input, or fewer terms."
            for lag in self.exog.lags
            if _is_on_edge(lag)
        ]
        return [*edges, *super().find_notes()]

    def to_summary(self) -> display.Summary:
        shown, gains, cov = super().to_summary(), [], self.cov
        for lag in self.exog.lags:
            if (lag.numerator or len(lag.delta)) and not _is_on_edge(lag):
                slopes = dict.fromkeys(lag.labels("omega", 0, lag.numerator + 1), 1.0)
                slopes |= dict.fromkeys(lag.labels("delta", 1, len(lag.delta)), lag.gain)
                g = pd.Series(slopes) / (1 - lag.delta.sum())
                error = math.sqrt(abs(g @ cov.loc[g.index, g.index] @ g))
                gains.append(
                    f"A lasting rise of 1 in {lag.name} adds {display.number(lag.gain)} in the "
                    f"end, with the standard error {display.number(error, 3)}."
                )
        lines = [
            line.replace("exog begins later", "the inputs that act then are unknown")
            for line in shown.lines
        ]
        return replace(
            shown,
            lines=[lines[0], *gains, *lines[1:]],
            equation=f"{self._equation(notation.TEXT)}\n{self.model}",
            equation_html=f"{self._equation(notation.HTML)}<br>{self.model.html()}",
        )

    def _equation(self, n: notation.Notation) -> str:
        series, terms = n.at("Y", 0), []
        if self.boxcox is not None:
            series = f"ln {series}" if self.boxcox == 0 else f"boxcox({series})"
        for lag in self.exog.lags:
            top, bottom = (
                notation.total(n, [(c, n.shift(j) if j else "") for j, c in enumerate(polynomial)])
                for polynomial in (lag.omega, np.append(1, -lag.delta))
            )
            ratio = (f"({top})" if lag.numerator else top) + f" / ({bottom})" * bool(len(lag.delta))
            term = (
                f"{ratio} {n.at(escape(lag.name) if n is notation.HTML else lag.name, lag.delay)}"
            )
            terms.append(f" {n.minus} {term[1:]}" if term[0] == n.minus else f" + {term}")
        return f"{series} = {n.sum([*terms, ' + ' + n.at('X', 0)])}"


def _is_on_edge(lag: Lag) -> bool:
    return bool(np.abs(np.roots(np.append(1, -lag.delta))).max(initial=0) > 0.9995)

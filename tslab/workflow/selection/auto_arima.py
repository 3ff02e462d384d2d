"""`auto_arima`: choose a model by tests and a criterion, and say why."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg

from tslab.arima.mle.fit import ArimaFit, estimate
from tslab.arima.mle.specification import Specification, read_specification
from tslab.base import box_cox, display
from tslab.base.diagnostics.residuals import Diagnostics
from tslab.base.fitting.regressors import regressor_labels, with_regressors
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import first_dependent, read, require_variation
from tslab.series.differencing import lags_of
from tslab.workflow.selection import degenerate, preparation
from tslab.workflow.selection.candidates import Candidate, OrderSearch, Shape

_CRITERIA = {"aicc": "AICc", "aic": "AIC", "bic": "BIC"}
_MOST_ORDER = 24
_LONG_SEASON = 60  # beyond it, a second seasonal lag costs much and is seldom seen often enough


def auto_arima(
    x: Any,
    period: int | None = None,
    *,
    exog: Any = None,
    boxcox: float | str | None = None,
    criterion: str = "aicc",
    stepwise: bool = True,
    d: int | None = None,
    D: int | None = None,
    mean: bool | None = None,
    max_p: int = 5,
    max_q: int = 5,
    max_P: int = 2,
    max_Q: int = 2,
    max_order: int | None = None,
) -> "AutoArimaFit":
    """Choose an ARIMA model for a series, and fit it.

    The strength of the season decides D, and KPSS tests decide d. The orders then minimise a
    criterion of the exact likelihood, among models whose roots are clear of the unit circle.
    A constant, a line or an exact season is continued as it is, and `notes` says so.

    Parameters
    ----------
    x
        One series, which may have gaps.
    period
        The length of the season: by default the one that the dates imply, and 1 for none.
    exog
        Regressors, a row for each observation. The tests see what they leave of x.
    boxcox
        A power, or `"auto"` to choose among logarithms, square roots and no transformation.
    criterion
        `"aicc"`, `"aic"` or `"bic"`.
    stepwise
        Move from model to neighbouring model while the criterion falls. False tries them all.
    d, D
        Numbers of differences, in place of the tests.
    mean
        Insist on a mean, or forbid one. After differencing it is a drift. By default both are
        tried if d + D is at most 1.
    max_p, max_q, max_P, max_Q
        The largest orders. A short series lowers them.
    max_order
        The largest p + q + P + Q. By default it is 5 in a full search, and free otherwise.

    Returns
    -------
    AutoArimaFit
        What `fit_arima` gives for the chosen model, with `reasons` and `candidates` added.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.auto_arima(ts.datasets.load("airline"), boxcox="auto")
    >>> fit.order, fit.seasonal, fit.boxcox
    ((0, 1, 1), (0, 1, 1, 12), 0.0)
    >>> print(fit.reasons[0])
    Logarithms: the spread grows like the level to the power 1.31.
    """
    data = read(x, gaps="keep", scalar=True)
    criterion = checks.choice(criterion, "criterion", _CRITERIA)
    given = {"max_p": max_p, "max_q": max_q, "max_P": max_P, "max_Q": max_Q}
    limits = tuple(checks.count(value, name, most=_MOST_ORDER) for name, value in given.items())
    stepwise = checks.flag(stepwise, "stepwise")
    if max_order is None:
        max_order = sum(limits) if stepwise else 5
    mean = None if mean is None else checks.flag(mean, "mean")
    most, season = checks.count(max_order, "max_order"), season_of(data, period)
    d = None if d is None else checks.count(d, "d", most=5)
    D = None if D is None else checks.count(D, "D", most=2)
    if D and season is None:
        raise ModelError("D needs a season. Give its period, such as period=12.")
    plan = _Plan(boxcox, criterion, stepwise, d, D, mean, limits, most, period is None)
    if period is None and season and not D and data.calendar and data.calendar.absent:
        values = data.arranged(season).values[:, 0]
        season = season if preparation.shows_season(values, season) else None
    fit = _choose(*with_regressors(data.arranged(season), exog), season, plan)
    if fit.model.period is not None or data.calendar is None or not data.calendar.may_slip:
        return fit
    # With no season in the model, there is no reason to count holidays.
    data, regressors = with_regressors(data, exog)
    if fit.data.n == data.n:
        return AutoArimaFit(data, fit.model, fit.converged, **fit.details)
    return _choose(data, regressors, None, plan._replace(D=None))


class _Plan(NamedTuple):
    """The checked options of `auto_arima`."""

    boxcox: Any
    criterion: str
    stepwise: bool
    d: int | None
    D: int | None
    mean: bool | None
    limits: tuple[int, ...]
    most: int
    any_period: bool  # whether an exact pattern may repeat at a lag that the dates do not imply


def _choose(data: Data, regressors: Data | None, season: int | None, plan: _Plan) -> "AutoArimaFit":
    boxcox, criterion, stepwise, d, D, mean, limits, most, any_period = plan
    powers, reasons = _powers(data, season, boxcox)
    lag = season if season or not any_period else degenerate.shortest_repeat(data)
    for each in powers:
        spec = _white_noise(data, 0, 0, lag, each)
        if pattern := degenerate.find_pattern(spec, data, regressors, d, D, mean):
            told = [*reasons * (each is not None), "The pattern is exact, so there was no search."]
            return _unsearched(pattern, data, regressors, criterion, told)
    require_variation(data)
    spec = _white_noise(data, 0, 0, None, powers[-1])
    if not (d or D) and mean is not False and (few := degenerate.average(spec, data, regressors)):
        told = [*reasons, "There are too few values for a search, so the noise is taken as white."]
        return _unsearched(few, data, regressors, criterion, told)
    spec = _difference(data, regressors, season, powers[-1], d, D, reasons)
    limits = _affordable(limits, data, spec)

    ranked_on = preparation.for_ranking(data, regressors, season, powers[-1])

    def search(mean: bool | None) -> tuple[ArimaFit, OrderSearch]:
        order_search = OrderSearch(spec, ranked_on, regressors, criterion, limits, most, mean)
        return order_search.stepwise() if stepwise else order_search.exhaustive(), order_search

    fit, order_search = search(mean)
    if mean is None and _lacks_its_level(fit):
        reasons.append(
            "A mean is kept: without one the forecasts would sink to zero, at or "
            "beyond the edge of the data."
        )
        fit, order_search = search(True)
    ranked = sorted(order_search.tried.values(), key=lambda candidate: candidate.rank)
    rows = tuple(_row(order_search.specify(candidate.shape), candidate) for candidate in ranked)
    reasons.append(_verdict(rows, _CRITERIA[criterion], stepwise))
    if ranked_on is not data:
        reasons.append("The models were ranked with the gaps filled in. The fit leaves them out.")
        fit = estimate(replace(fit.spec, start=fit.model), data, regressors)
    choice = {"reasons": tuple(reasons), "rows": rows, "criterion": criterion}
    return AutoArimaFit(data, fit.model, fit.converged, **fit.details, **choice)


def season_of(data: Data, period: Any) -> int | None:
    """The period that was given or that the dates imply, or None if there is no season."""
    if period is None:
        return data.implied_period
    period = checks.count(period, "period", least=1, most=checks.MAX_ORDER)
    return period if period > 1 else None


def _powers(data: Data, period: int | None, boxcox: Any) -> tuple[list[float | None], list[str]]:
    """The scales on which to look for an exact pattern, the chosen one last, and why it is."""
    if not isinstance(boxcox, str):
        return [None if boxcox is None else checks.real(boxcox, "boxcox")], []
    checks.choice(boxcox, "boxcox, unless it is a number,", ("auto",))
    chosen, reason = preparation.choose_power(data, period)
    return [None] if chosen is None else [None, chosen], [reason]


def _white_noise(
    data: Data, d: int, D: int, period: int | None, boxcox: float | None
) -> Specification:
    plain: dict[str, Any] = dict.fromkeys(("mean", "start", "fixed", "n_cond"))
    orders = (0, d, 0), (0, D, 0, period or 1)
    spec = read_specification(data, *orders, boxcox=boxcox, method="exact", max_iter=500, **plain)
    return replace(spec, period=period)


def _difference(
    data: Data,
    exog: Data | None,
    period: int | None,
    boxcox: float | None,
    d: int | None,
    D: int | None,
    reasons: list[str],
) -> Specification:
    """White noise after the chosen differences, whose reasons are added to the list."""
    x = preparation.without_regression(box_cox.forward(data, boxcox), exog)
    if D is not None:
        reasons.append(f"D = {D}, as given.")
    elif period is not None:
        D, reason = preparation.choose_seasonal_difference(x, period, exog)
        reasons.append(reason)
    if d is None:
        d, reason = preparation.choose_differences(x, lags_of(0, D or 0, period), exog)
        reasons.append(reason)
    else:
        reasons.append(f"d = {d}, as given.")
    spec, labels = _white_noise(data, d, D or 0, period, boxcox), regressor_labels(exog)
    # Regressors that were collinear to begin with are the user's to mend, and stay to be refused.
    if exog is None or preparation.are_collinear(exog):
        return spec
    return replace(spec, fixed={labels[j]: 0 for j in preparation.wiped_out(spec.lags, exog)})


def _lacks_its_level(fit: ArimaFit) -> bool:
    """Whether a series that keeps to one side of zero was given a mean of zero.

    A criterion does that to short, sparse and spiky series, to save a parameter.
    """
    x = fit.transformed.values
    if fit.spec.mean or fit.spec.lags or (fit.exog is not None and fit.nobs > 10):
        return False
    design = degenerate.design_with_mean(fit.data, fit.exog)
    if fit.nobs < design.shape[1] + 3 or first_dependent(design) is not None:
        return False
    # After Box-Cox, zero stands for a value of 1, and is as arbitrary.
    return bool(np.nanmin(x) >= 0 or np.nanmax(x) <= 0)


def _unsearched(
    pattern: degenerate.Pattern, data: Data, exog: Data | None, criterion: str, reasons: list[str]
) -> "AutoArimaFit":
    model, private = pattern.parts(data, exog)
    plain = ArimaFit(data, model, True, **private)
    found = Candidate(Shape(0, 0, 0, 0, plain.spec.mean), plain.loglik, getattr(plain, criterion))
    choice = {
        "reasons": tuple(reasons),
        "rows": (_row(plain.spec, found),),
        "criterion": criterion,
    }
    return AutoArimaFit(data, model, True, **private, **choice, pattern=pattern)


def _affordable(limits: tuple[int, ...], data: Data, spec: Specification) -> tuple[int, ...]:
    """The largest orders for which the series has three times as many points."""
    n, period = int(np.isfinite(data.values).sum()), spec.period
    regular = [min(k, n // 3) for k in limits[:2]]
    if period is None:
        return (*regular, 0, 0)
    seasonal = [min(k, n // (3 * period), 1 if period > _LONG_SEASON else k) for k in limits[2:]]
    # A regular lag as long as the season would compete with the seasonal one.
    return (*(min(k, period - 1) if any(seasonal) else k for k in regular), *seasonal)


class _Row(NamedTuple):
    """A line of `AutoArimaFit.candidates`."""

    model: str
    p: int
    d: int
    q: int
    P: int
    D: int
    Q: int
    mean: bool
    loglik: float
    score: float
    set_aside: str


def _row(spec: Specification, candidate: Candidate) -> _Row:
    p, q, P, Q, mean = candidate.shape
    name = spec.name + (" with drift" if spec.lags else " with mean") * mean
    score = candidate.score if math.isfinite(candidate.score) else math.nan
    return _Row(
        name, p, spec.d, q, P, spec.D, Q, mean, candidate.loglik, score, candidate.objection
    )


def _verdict(rows: tuple[_Row, ...], criterion: str, stepwise: bool) -> str:
    allowed = [row for row in rows if not row.set_aside]
    words = (
        f"{rows[0].model} has the lowest {criterion} in a {'stepwise' if stepwise else 'full'} "
        f"search of {len(rows)} model{'s' * (len(rows) > 1)}"
    )
    if aside := len(rows) - len(allowed):
        words += f", {aside} of them set aside"
    if len(allowed) > 1:
        gap = allowed[1].score - allowed[0].score
        close = ", which is too little to tell them apart" * (gap < 2)
        words += f". Next is {allowed[1].model}, higher by {display.decimals(gap, 1)}{close}"
    return words + "."


class AutoArimaFit(ArimaFit):
    """What `auto_arima` returns: a `Fit`, and how its model was chosen."""

    _internal = "is_exact"
    _public = "boxcox"

    boxcox: float | None
    """The power of the transformation, or None if there is none."""
    _reasons: tuple[str, ...]
    _rows: tuple[_Row, ...]
    _criterion: str
    _pattern: degenerate.Pattern | None = None  # if there was no search

    @property
    def order(self) -> tuple[int, int, int]:
        """(p, d, q), as `fit_arima` takes it."""
        return self.spec.orders[0], self.spec.d, self.spec.orders[1]

    @property
    def seasonal(self) -> tuple[int, int, int, int] | None:
        """(P, D, Q, period), or None if the model has no seasonal part."""
        spec = self.spec
        return (
            None if spec.period is None else (spec.orders[2], spec.D, spec.orders[3], spec.period)
        )

    @property
    def reasons(self) -> tuple[str, ...]:
        """A sentence for each choice, in the order in which they were made."""
        return self._reasons

    @property
    def candidates(self) -> pd.DataFrame:
        """Every model tried, best first. Those that were set aside come last, with the reason.

        In a stepwise search the losers are fitted roughly, so `fit_arima` may do better for them.
        """
        table = pd.DataFrame(self._rows).set_index("model")
        return table.rename(columns={"score": self._criterion})

    @property
    def is_exact(self) -> bool:
        return self._pattern is not None and bool(self._pattern.words)

    def find_covariance(self) -> np.ndarray:
        if (pattern := self._pattern) is None:
            return super().find_covariance()
        if self.is_exact:
            return np.full((len(self.estimates),) * 2, np.nan)
        inverse = np.linalg.pinv(degenerate.design_with_mean(self.data, self.exog))
        blocks = pattern.sigma2 * inverse @ inverse.T, 2 * pattern.sigma2**2 / pattern.nobs
        return np.asarray(linalg.block_diag(*blocks))

    def find_notes(self) -> list[str]:
        notes = super().find_notes()
        if self.held:
            names = ", ".join(repr(label) for label in self.estimates if label in self.held)
            notes.append(
                f"Held at zero, since the {'pattern' if self.is_exact else 'differencing'} "
                f"already accounts for the effect: {names}. Future values there change nothing."
            )
        if self._pattern is None or not self.is_exact:
            return notes + degenerate.doubts(self.data, self.standardized())
        what = f"{'The series' if self.boxcox is None else 'Transformed, the series'} is exactly"
        single = np.isfinite(self.data.values).sum() == 1
        found = "There is a single value" if single else f"{what} {self._pattern.words}"
        return [
            f"{found}, which the forecast continues. With no noise to measure, the intervals "
            "have no width, and sigma2 and the likelihood mean nothing.",
            *notes,
        ]

    def diagnose(self, lags: int | None = None) -> Diagnostics:
        """Test the standardised residuals, as `Fit.diagnose` describes."""
        if self.is_exact:
            raise DataError("The series follows its pattern exactly, so there is no noise to test.")
        return super().diagnose(lags)

    def refit(self, data: Data, exog: Data | None) -> "AutoArimaFit":
        spec, pattern = self.spec, None
        if self._pattern is not None:
            pattern = degenerate.find_pattern(spec, data, exog, spec.d, spec.D, spec.mean)
            if pattern is None and not spec.lags:
                pattern = degenerate.average(spec, data, exog)
        if pattern is not None:
            return _unsearched(pattern, data, exog, self._criterion, list(self._reasons))
        fit = super().refit(data, exog)
        private = {**self.details, **fit.details, "origin": None, "pattern": None}
        return AutoArimaFit(data, fit.model, fit.converged, **private)

    def to_summary(self) -> display.Summary:
        shown = super().to_summary()
        return replace(shown, lines=[*shown.lines, *self.reasons])

"""`auto_arima`: choose a model by tests and a criterion, and say why."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tslab.arima.fit import ArimaFit
from tslab.arima.specification import Specification, read_specification
from tslab.core import checks, display, power
from tslab.core.data import Data, read, require_points, require_variation
from tslab.core.errors import ModelError
from tslab.fitting.regressors import read_regressors
from tslab.series.differencing import lags_of
from tslab.workflow import preparation
from tslab.workflow.candidates import Candidate, Contest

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
    regressors = read_regressors(exog, data)
    criterion = checks.choice(criterion, "criterion", _CRITERIA)
    given = {"max_p": max_p, "max_q": max_q, "max_P": max_P, "max_Q": max_Q}
    limits = tuple(checks.count(value, name, most=_MOST_ORDER) for name, value in given.items())
    stepwise = checks.flag(stepwise, "stepwise")
    if max_order is None:
        max_order = sum(limits) if stepwise else 5
    require_points(int(np.isfinite(data.values).sum()), 4, "auto_arima")
    require_variation(data)
    spec, reasons = _prepare(data, regressors, season_of(data, period), boxcox, d, D)
    mean = None if mean is None else checks.flag(mean, "mean")
    most, limits = checks.count(max_order, "max_order"), _affordable(limits, data, spec)
    contest = Contest(spec, data, regressors, criterion, limits, most, mean)
    fit = contest.stepwise() if stepwise else contest.exhaustive()
    ranked = sorted(contest.tried.values(), key=lambda candidate: candidate.rank)
    rows = tuple(_row(contest, candidate) for candidate in ranked)
    reasons.append(_verdict(rows, _CRITERIA[criterion], stepwise))
    choice = {"reasons": tuple(reasons), "rows": rows, "criterion": criterion}
    return AutoArimaFit(data, fit.model, fit.converged, **fit._private, **choice)


def season_of(data: Data, period: Any) -> int | None:
    """The period that was given or that the dates imply, or None if there is no season."""
    if period is None:
        return None if data.timeline is None else data.timeline.season
    period = checks.count(period, "period", least=1, most=checks.MAX_ORDER)
    return period if period > 1 else None


def _prepare(
    data: Data, exog: Data | None, period: int | None, boxcox: Any, d: Any, D: Any
) -> tuple[Specification, list[str]]:
    """White noise after the chosen transformation and differences, and the reasons for them."""
    reasons = []
    if isinstance(boxcox, str):
        checks.choice(boxcox, "boxcox, unless it is a number,", ("auto",))
        boxcox, reason = preparation.choose_power(data, period)
        reasons.append(reason)
    boxcox = None if boxcox is None else checks.real(boxcox, "boxcox")
    x = preparation.without_regression(power.forward(data, boxcox), exog)
    if D is not None:
        D = checks.count(D, "D", most=2)
        if D and period is None:
            raise ModelError("D needs a season. Give its period, such as period=12.")
        reasons.append(f"D = {D}, as given.")
    elif period is not None:
        D, reason = preparation.choose_seasonal_difference(x, period, exog)
        reasons.append(reason)
    D = D or 0
    if d is None:
        d, reason = preparation.choose_differences(x, lags_of(0, D, period), exog)
        reasons.append(reason)
    else:
        reasons.append(f"d = {checks.count(d, 'd', most=5)}, as given.")
    plain: dict[str, Any] = dict.fromkeys(("mean", "start", "fixed", "n_cond"))
    spec = read_specification(
        data,
        (0, d, 0),
        (0, D, 0, period or 1),
        boxcox=boxcox,
        method="exact",
        max_iter=500,
        **plain,
    )
    return replace(spec, period=period), reasons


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


def _row(contest: Contest, candidate: Candidate) -> _Row:
    spec, (p, q, P, Q, mean) = contest.specify(candidate.shape), candidate.shape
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

    _reasons: tuple[str, ...]
    _rows: tuple[_Row, ...]
    _criterion: str

    @property
    def order(self) -> tuple[int, int, int]:
        """(p, d, q), as `fit_arima` takes it."""
        return self._spec.orders[0], self._spec.d, self._spec.orders[1]

    @property
    def seasonal(self) -> tuple[int, int, int, int] | None:
        """(P, D, Q, period), or None if the model has no seasonal part."""
        spec = self._spec
        return (
            None if spec.period is None else (spec.orders[2], spec.D, spec.orders[3], spec.period)
        )

    @property
    def boxcox(self) -> float | None:
        """The power of the transformation, or None if there is none."""
        return self._boxcox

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

    def _refit(self, data: Data, exog: Data | None) -> "AutoArimaFit":
        fit = super()._refit(data, exog)
        return AutoArimaFit(
            data, fit.model, fit.converged, **{**self._private, **fit._private, "origin": None}
        )

    def _summary(self) -> display.Summary:
        shown = super()._summary()
        return replace(shown, lines=[*shown.lines, *self.reasons])

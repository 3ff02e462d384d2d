"""`auto_ets`: choose among the ETS models by a criterion, and say why."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from tslab.base import display
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.reading import read
from tslab.ets import filtering, precision
from tslab.ets.fit import EtsFit, season_obstacle
from tslab.ets.kinds import KINDS, Kind
from tslab.ets.search import Problem, Series
from tslab.optimise.search import Search

_CRITERIA = {"aicc": "AICc", "aic": "AIC", "bic": "BIC"}
_CLOSE = 2  # a difference in the criterion that says little
_CONTENDING = 12  # one that further starts seldom make up
_TOO_FEW = "there are too few values"


class _Row(NamedTuple):
    kind: str
    score: float
    loglik: float
    parameters: int
    note: str


def auto_ets(x: Any, period: int | None = None, *, criterion: str = "aicc") -> "AutoEtsFit":
    """Choose an exponential smoothing model for a series, and fit it.

    Every kind that suits the series is fitted as by `fit_ets`, and the lowest criterion wins. That
    leaves out multiplicative models unless x is positive, seasonal ones unless it covers two
    periods, and additive errors with a multiplicative season, which can divide by nearly zero.

    Parameters
    ----------
    x
        One series, which may have gaps.
    period
        The length of the season: by default the one that the dates imply, and 1 for none.
    criterion
        `"aicc"`, `"aic"` or `"bic"`.

    Returns
    -------
    AutoEtsFit
        What `fit_ets` gives for the chosen `kind`, with `reasons` and `candidates` added.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.auto_ets(ts.datasets.load("airline")).kind
    'MAM'

    References
    ----------
    Hyndman and Khandakar (2008), Automatic time series forecasting: the forecast package for R,
    *Journal of Statistical Software* 27(3).
    """
    data = read(x, gaps="keep", scalar=True)
    criterion = checks.choice(criterion, "criterion", _CRITERIA)
    period = data.implied_period if period is None else checks.count(period, "period", least=1)
    return choose(data, period if period != 1 else None, criterion)


def choose(data: Data, period: int | None, criterion: str = "aicc") -> "AutoEtsFit":
    """`auto_ets` for a series that has been read."""
    data = data.arranged(period)
    series, reasons = Series(data.values[:, 0], period), []
    if low := filtering.not_positive(data):
        reasons.append(f"Multiplicative models are passed over, since x {low}.")
    if obstacle := period and season_obstacle(series):
        reasons.append(f"Seasonal models are passed over, since {obstacle}.")
    kinds = [kind for kind in KINDS.values() if period or not kind.seasonal]
    notes = {kind: _objection(kind, series, bool(low), bool(obstacle)) for kind in kinds}
    if short := [str(kind) for kind in kinds if notes[kind] == _TOO_FEW]:
        reasons.append(f"There are too few values to judge {', '.join(short)}.")
    problems = [Problem(series, kind, {}) for kind in kinds if not notes[kind]]
    ranked = _contest(problems, criterion)
    rows = [
        _Row(str(p.kind), _score(criterion, p, found), p.loglik(found), p.count, "")
        for p, found in ranked
    ]
    fitted = {problem.kind for problem, _ in ranked}
    rows += [
        _Row(str(kind), math.nan, math.nan, _count(kind, series), note or "it predicts below zero")
        for kind, note in notes.items()
        if kind not in fitted
    ]
    if ranked:
        problem, found = ranked[0]
        reasons.append(_verdict(rows[: len(ranked)], _CRITERIA[criterion]))
    else:
        problem = Problem(series, KINDS["ANN"], {"alpha": 0.5})
        found = problem.finish(problem.screen())
        reasons.append("With nothing to choose from, this is ETS(A,N,N) with alpha held at 0.5.")
    if not problem.kind.seasonal:
        if data.rows is not None:
            # With no season in the model, there is no reason to count holidays.
            plain = choose(data.given(), None, criterion)
            why = (f"No model with a season of {period} was chosen.", *plain.reasons)
            details = plain.details | {"reasons": why, "period": period}
            return AutoEtsFit(plain.data, plain.model, plain.converged, **details)
        data = data.arranged(None)
    told = {"reasons": tuple(reasons), "rows": tuple(rows), "criterion": criterion}
    return AutoEtsFit.of(data, problem, found, None, period=period, **told)


def _count(kind: Kind, series: Series) -> int:
    return len(kind.names) + 1 + kind.seasonal * (series.period - 2)


def _objection(kind: Kind, series: Series, not_positive: bool, too_long: bool) -> str:
    if kind.multiplicative and not_positive:
        return "it needs positive values"
    if kind.seasonal and too_long:
        return "the season is too long"
    if kind.factors and not kind.relative:
        return "its variance is unstable"
    return _TOO_FEW if series.nobs < _count(kind, series) + 2 else ""


def _contest(problems: list[Problem], criterion: str) -> list[tuple[Problem, Search]]:
    """Those that can be fitted, best first. Only contenders get all their starts."""
    found = {p: first for p in problems if (first := p.glance()).value < math.inf}

    def score(problem: Problem) -> float:
        # Rounded, so that a tie goes to the simpler kind, which comes first.
        return round(_score(criterion, problem, found[problem]), 6)

    lowest = math.inf
    for problem in sorted(found, key=score):
        if score(problem) < lowest + _CONTENDING:
            found[problem] = problem.screen(found[problem])
            lowest = min(lowest, score(problem))
    unfinished = set(found)
    while found and (best := min(found, key=score)) in unfinished:
        found[best] = best.finish(found[best])
        unfinished.remove(best)
    return [(problem, found[problem]) for problem in sorted(found, key=score)]


def _score(criterion: str, problem: Problem, found: Search) -> float:
    k, n = problem.count, problem.series.nobs
    each = {"aicc": 2 * n / (n - k - 1), "aic": 2, "bic": math.log(n)}[criterion]
    return each * k - 2 * problem.loglik(found)


def _verdict(fitted: list[_Row], criterion: str) -> str:
    words = f"{KINDS[fitted[0].kind].title} has the lowest {criterion} of {len(fitted)} fitted"
    if len(fitted) > 1:
        gap = fitted[1].score - fitted[0].score
        close = ", which is too little to tell them apart" * (gap < _CLOSE)
        following = KINDS[fitted[1].kind].title
        words += f". Next is {following}, higher by {display.decimals(gap, 1)}{close}"
    return words + "."


class AutoEtsFit(EtsFit):
    """What `auto_ets` returns: a `Fit`, and how its model was chosen."""

    _reasons: tuple[str, ...]
    _rows: tuple[_Row, ...]
    _criterion: str
    _period: int | None  # the one that was considered

    @property
    def reasons(self) -> tuple[str, ...]:
        """A sentence for each choice, in the order in which they were made."""
        return self._reasons

    @property
    def candidates(self) -> pd.DataFrame:
        """Every kind, best first. Those that were passed over come last, with the reason.

        Clear losers are fitted from one start, so `fit_ets` may do better for them.
        """
        table = pd.DataFrame(self._rows).set_index("kind")
        return table.rename(columns={"score": self._criterion})

    def refit(self, data: Data, exog: Any) -> "AutoEtsFit":
        if self.fixed or precision.is_exact(self.problem, self.model):
            # The choice was made with no noise to go by, so it is made again.
            return choose(data.given(), self._period, self._criterion)
        fit = super().refit(data, exog)
        details = self.details | fit.details | {"origin": None}
        return AutoEtsFit(data, fit.model, fit.converged, **details)

    def to_summary(self) -> display.Summary:
        shown = super().to_summary()
        return replace(shown, lines=[*shown.lines, *self.reasons])

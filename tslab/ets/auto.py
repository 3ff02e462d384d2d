"""`auto_ets`: choose among the ETS models by a criterion, and say why."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from tslab.base import display
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.reading import read
from tslab.ets import filtering
from tslab.ets.fit import EtsFit, season_obstacle
from tslab.ets.kinds import KINDS
from tslab.ets.search import Problem, Series
from tslab.optimise.search import Search

_CRITERIA = {"aicc": "AICc", "aic": "AIC", "bic": "BIC"}
_CLOSE = 2  # a difference in the criterion that says little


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
    rows, tried = [], {}
    for name, kind in KINDS.items():
        if kind.seasonal and not period:
            continue
        note, loglik, count = (
            "",
            math.nan,
            len(kind.names) + 1 + kind.seasonal * (series.period - 2),
        )
        if kind.multiplicative and low:
            note = "needs positive values"
        elif kind.seasonal and obstacle:
            note = "the season is too long"
        elif kind.factors and not kind.relative:
            note = "additive error with a multiplicative season"
        elif series.nobs < count + 2:
            note = "too few values"
        elif (found := (problem := Problem(series, kind, {})).screen()).value == math.inf:
            note = "its predictions fall below zero"
        else:
            loglik, tried[name] = problem.loglik(found), (problem, found)
        rows.append(_Row(name, _score(criterion, loglik, count, series.nobs), loglik, count, note))
    rows.sort(key=_rank)
    if not tried:
        return _unsearched(data, criterion, rows, reasons)
    if short := [row.kind for row in rows if row.note == "too few values"]:
        reasons.append(f"With {series.nobs} values, too few are left to judge {', '.join(short)}.")
    finished: dict[str, Search] = {}
    while (name := rows[0].kind) not in finished:
        problem, found = tried[name]
        finished[name] = problem.finish(found)
        loglik = problem.loglik(finished[name])
        score = _score(criterion, loglik, problem.count, series.nobs)
        rows = sorted([rows[0]._replace(score=score, loglik=loglik), *rows[1:]], key=_rank)
    reasons.append(_verdict(rows, _CRITERIA[criterion]))
    if not KINDS[name].seasonal and data.rows is not None:
        # With no season in the model, there is no reason to count holidays.
        plain = choose(data.given(), None, criterion)
        why = (f"With a season of {period}, {name} was best.", *plain.reasons)
        details = plain.details | {"reasons": why}
        return AutoEtsFit(plain.data, plain.model, plain.converged, **details)
    told = {"reasons": tuple(reasons), "rows": tuple(rows), "criterion": criterion}
    data = data if KINDS[name].seasonal else data.arranged(None)
    return AutoEtsFit.of(data, tried[name][0], finished[name], None, **told)


def _rank(row: _Row) -> tuple[bool, float]:
    return bool(row.note), 0 if row.note else round(row.score, 6)


def _score(criterion: str, loglik: float, k: int, n: int) -> float:
    if criterion == "bic":
        return k * math.log(n) - 2 * loglik
    return 2 * k * (n / max(n - k - 1, 1) if criterion == "aicc" else 1) - 2 * loglik


def _verdict(rows: list[_Row], criterion: str) -> str:
    fitted = [row for row in rows if not row.note]
    words = f"{KINDS[rows[0].kind].title} has the lowest {criterion} of {len(fitted)} fitted"
    if len(fitted) > 1:
        gap = fitted[1].score - fitted[0].score
        close = ", which is too little to tell them apart" * (gap < _CLOSE)
        following = KINDS[fitted[1].kind].title
        words += f". Next is {following}, higher by {display.decimals(gap, 1)}{close}"
    return words + "."


def _unsearched(data: Data, criterion: str, rows: list[_Row], reasons: list[str]) -> "AutoEtsFit":
    data = data.arranged(None)
    problem = Problem(Series(data.values[:, 0], None), KINDS["ANN"], {"alpha": 0.5})
    reasons.append("There are too few values to choose, so this is ETS(A,N,N) with alpha = 0.5.")
    told = {"reasons": tuple(reasons), "rows": tuple(rows), "criterion": criterion}
    return AutoEtsFit.of(data, problem, problem.finish(problem.screen()), None, **told)


class AutoEtsFit(EtsFit):
    """What `auto_ets` returns: a `Fit`, and how its model was chosen."""

    _reasons: tuple[str, ...]
    _rows: tuple[_Row, ...]
    _criterion: str

    @property
    def reasons(self) -> tuple[str, ...]:
        """A sentence for each choice, in the order in which they were made."""
        return self._reasons

    @property
    def candidates(self) -> pd.DataFrame:
        """Every kind, best first. Those that were passed over come last, with the reason.

        The losers are fitted roughly, so `fit_ets` may do slightly better for them.
        """
        table = pd.DataFrame(self._rows).set_index("kind")
        return table.rename(columns={"score": self._criterion})

    def refit(self, data: Data, exog: Any) -> "AutoEtsFit":
        if self.fixed or any(note.startswith("The model follows") for note in self.notes):
            return choose(data.given(), self.model.period, self._criterion)
        fit = super().refit(data, exog)
        details = self.details | fit.details | {"origin": None}
        return AutoEtsFit(data, fit.model, fit.converged, **details)

    def to_summary(self) -> display.Summary:
        shown = super().to_summary()
        return replace(shown, lines=[*shown.lines, *self.reasons])

"""What a person sees in the first plot: outliers, shifts of level, and a spread that changes.

The tests are stricter than the library's defaults, since nobody has asked for them by name.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from tslab.arima.mle.fit import fit_arima
from tslab.base import box_cox
from tslab.breaks.bai_perron import find_breaks
from tslab.breaks.chen_liu import find_outliers
from tslab.breaks.intervention import delayed, intervention, response
from tslab.core import dates
from tslab.core.data import Data
from tslab.core.errors import TslabError
from tslab.series.mstl import split_seasons
from tslab.series.periodicity import harmonics
from tslab.workflow.selection.auto_arima import auto_arima

_KINDS = ("additive", "level_shift", "temporary")
_FALSE_ALARMS = 0.01  # the chance of a false outlier in a Gaussian series
_FEWEST = 20  # values
_MOST_POINTS = 20_000
_TOO_RECENT = 3  # an outlier among the last values may be the start of a shift
_SD_PER_SIZE = math.sqrt(math.pi / 2)  # of a normal error, over its mean size
_SPREAD_RATIO = 1.5  # the least change in a standard deviation that is worth a word


class Event(NamedTuple):
    """One of the kinds of `find_outliers`. Its size is on the scale of `Findings.power`."""

    time: Any  # as `intervention` takes it, and as a notebook can spell it
    kind: str
    size: float
    row: int
    mended: bool = True


@dataclass(frozen=True)
class Findings:
    """The events in a series, and its stretches of steady spread by their first rows."""

    power: float | None = None
    events: tuple[Event, ...] = ()
    spreads: tuple[tuple[int, float], ...] = ()
    habitual: bool = False  # the outliers are too many to be accidents
    unsearched: str = ""  # why, if nothing was looked for

    @property
    def mended(self) -> list[Event]:
        return [event for event in self.events if event.mended]


def mend(x: pd.Series, findings: Findings) -> pd.Series:
    """The series without its outliers, and at its latest level throughout."""
    if not findings.mended:
        return x
    y = np.log(x) if findings.power == 0 else x
    for time, kind, size, *_ in findings.mended:
        y = y - size * (intervention(x, time, kind) - (kind == "level_shift"))
    return (np.exp(y) if findings.power == 0 else y).rename(x.name)


def find_events(data: Data, seasons: tuple[int, ...], power: float | None) -> Findings:
    """Look on the scale of logarithms if `power` is 0."""
    values = data.values[np.isfinite(data.values)]
    if len(values) < _FEWEST:
        return Findings(unsearched=f"that takes {_FEWEST} values")
    if (share := np.mean(values == values.min())) > 0.25:  # as for sparse demand, or the sun
        return Findings(unsearched=f"{share:.0%} of the values are the same")
    arranged = box_cox.forward(data.arranged(min(seasons, default=None)), power)
    first = max(arranged.n - _MOST_POINTS, 0)
    try:
        found, errors = _search(arranged.values[first:, 0], seasons)
    except (TslabError, np.linalg.LinAlgError):
        return Findings(unsearched="no model leaves noise to measure them by")
    rows = arranged.at_given(np.arange(arranged.n, dtype=float)[:, None] - first)[:, 0]
    events = []
    for place, kind, size in found:
        row = int(np.argmax(rows >= place))
        time = data.times[row]
        time = time.item() if isinstance(time, np.number) else time
        time = time if isinstance(time, int | float) else dates.describe(time)
        events.append(Event(time, kind, float(f"{size:.6g}"), row, row < data.n - _TOO_RECENT))
    errors = arranged.at_given(np.r_[np.full(first, np.nan), errors][:, None])[:, 0]
    spreads = _spreads(errors * data.values[:, 0] if power == 0 else errors)
    if power == 0 and not spreads:  # seasonal swings may grow more plainly than the errors
        spreads = _spreads(np.diff(data.values[:, 0], prepend=np.nan))
    habitual = len(events) > max(6, data.n // 200)
    if habitual:
        events = [event._replace(mended=False) for event in events]
    findings = Findings(power, tuple(events), spreads, habitual)
    # Lowering the past to a new level can take it below zero, where the series never is.
    if values.min() >= 0 > mend(data.wrap(data.values), findings).min():
        events = [event._replace(mended=False) for event in events]
    return replace(findings, events=tuple(events))


_Found = list[tuple[int, str, float]]


def _search(y: np.ndarray, seasons: tuple[int, ...]) -> tuple[_Found, np.ndarray]:
    """The events, and the one-step errors once they are out."""
    modelled = len(seasons) == 1 and seasons[0] <= 12
    period, removed = (seasons[0], ()) if modelled else (1, seasons)
    found: _Found = []
    # An event bends the seasons and the choice of a model, so both are found again without it.
    for _ in range(2):
        effects = _effects(found, len(y))
        adjusted = y - _season(y - effects, removed)
        fit = auto_arima(adjusted - effects, period, max_p=2, max_q=2, max_P=1, max_Q=1)
        if fit.is_exact:
            if not found:
                raise TslabError("The pattern is exact.")
            return found, np.zeros(len(y))
        errors = np.asarray(fit.residuals)
        if found:
            fit = fit.applied_to(fit.data.with_values(adjusted[:, None]), None)
        before, found = found, _outliers(fit, errors, seasons)
        if before or not found:
            break
    plain = y - _effects(found, len(y))
    level = plain - _season(plain, seasons)
    found = [each for each in found if each[1] != "level_shift" or _lasts(each, level, seasons)]
    plain = y - _effects(found, len(y))
    steps = _steps(plain - _season(plain, seasons))
    if steps and _helps(steps, plain - _season(plain, removed), fit):
        found = sorted(found + steps)
    return found, errors


def _effects(found: _Found, n: int) -> np.ndarray:
    each = (size * delayed(response(kind, n, None), row) for row, kind, size in found)
    return sum(each, np.zeros(n))


def _season(y: np.ndarray, seasons: tuple[int, ...]) -> np.ndarray:
    if not seasons:
        return np.zeros(len(y))
    # From a few cycles, STL would take part of an outlier for the season, and echo it in the rest.
    many = tuple(period for period in seasons if len(y) >= 8 * period)
    total = split_seasons(y, many)[1].sum(axis=1) if many else np.zeros(len(y))
    for period in sorted(set(seasons) - set(many)):
        count = min(period // 2, max(len(y) // 25, 6), 40)
        waves = harmonics(len(y), (np.arange(1, count + 1) / period).tolist())
        changes = np.diff(y - total)  # in which a trend or a shift does not pass for a wave
        seen = np.isfinite(changes)
        design = np.c_[np.diff(waves, axis=0), np.ones(len(changes))][seen]
        total = total + waves @ np.linalg.lstsq(design, changes[seen], rcond=1e-8)[0][:-1]
    return total


def _outliers(fit: Any, errors: np.ndarray, seasons: tuple[int, ...]) -> _Found:
    """Those that stand out from their own stretch of the series, and their own time of day."""
    critical = -special.stdtrit(max(fit.nobs - fit.free, 1), _FALSE_ALARMS / (4 * fit.nobs))
    table = find_outliers(fit, critical=critical, kinds=_KINDS)
    sizes = pd.Series(np.abs(errors))
    sizes = sizes.clip(upper=sizes.quantile(0.98))
    # The rougher side counts, or the start of a rough stretch would be a run of outliers.
    before, after = sizes.rolling(30, 10).mean(), sizes[::-1].rolling(30, 10).mean()[::-1]
    local = np.fmax(before.shift(1), after.shift(-1))
    if seasons and len(sizes) >= 20 * seasons[0]:
        local = np.fmax(local, sizes.groupby(sizes.index % seasons[0]).transform("mean"))
    rough = (local > 1.3 * sizes.mean()).to_numpy()  # a smaller excess may be chance
    surprises = np.abs(np.asarray(fit.residuals)) / (_SD_PER_SIZE * local.to_numpy() + 1e-300)
    return [
        (int(row), kind, size)
        for row, kind, size, _ in table.itertuples(index=False)
        if not rough[int(row)] or surprises[int(row)] >= critical
    ]


def _lasts(shift: tuple[int, str, float], level: np.ndarray, seasons: tuple[int, ...]) -> bool:
    """Whether a jump stands out among the changes from one stretch of `level` to the next.

    A model with a unit root takes any large error for a shift, even one that is soon undone.
    """
    row, _, size = shift
    width = max((p for p in seasons if 12 < p <= len(level) / 8), default=6)
    means = pd.Series(level).rolling(width, 1).mean().to_numpy()
    changes = means[np.minimum(np.arange(len(level)) + width - 1, len(level) - 1)][1:] - means[:-1]
    changes -= np.nanmedian(changes)
    kept = np.sign(size) * (size + changes[row - 1])
    return not kept < max(abs(size) / 2, 2.5 * _SD_PER_SIZE * np.nanmean(np.abs(changes)))


def _steps(y: np.ndarray) -> _Found:
    """Shifts that are plain in the long run, though no larger than the noise on the day.

    Any series that wanders has breaks in its mean. So they must beat an ARMA model, with or
    without a trend, and a random walk in noise, by more than the search for them explains.
    """
    n = len(y)
    penalty = 2.5 * math.log(n)
    with suppress(TslabError):
        found = find_breaks(y, max_breaks=3, trim=0.1)
        for rows in found.candidates["positions"].iloc[1 : len(found.positions) + 1]:
            steps = (np.arange(n)[:, None] >= np.array(rows)).astype(float)
            with_steps = fit_arima(y, (1, 0, 0), exog=steps)
            rivals = (
                fit_arima(y, (1, 0, 1)),
                fit_arima(y, (1, 0, 1), exog=np.arange(n) / n),
                fit_arima(y, (0, 1, 1), mean=True),
            )
            if min(map(_bic, rivals)) - _bic(with_steps) > penalty * len(rows):
                sizes = np.asarray(with_steps.beta).ravel().tolist()
                # If the autoregression makes most of the move, it is a drift and no step.
                moves = np.diff([np.nanmean(part) for part in np.split(y, rows)])
                if (np.abs(sizes) < 0.7 * np.abs(moves)).any():
                    continue
                # The mean of a rough stretch is less sure than one variance for all would say.
                doubts = [np.nanvar(part) / len(part) for part in np.split(y, rows)]
                if (np.square(sizes) < 25 * np.convolve(doubts, [1, 1], "valid")).any():
                    continue
                return [(row, "level_shift", size) for row, size in zip(rows, sizes, strict=True)]
    return []


def _helps(steps: _Found, y: np.ndarray, chosen: Any) -> bool:
    """Whether the chosen model, which may know of a drifting season, gains by the steps too."""
    columns = np.transpose([_effects([step], len(y)) for step in steps])
    mean = "mean" in chosen.params or "drift" in chosen.params
    with suppress(TslabError):
        without, with_steps = (
            fit_arima(y, chosen.order, chosen.seasonal, mean=mean, exog=exog)
            for exog in (None, columns)
        )
        return bool(with_steps.loglik - without.loglik > 5 * len(steps))
    return False


def _bic(fit: Any) -> float:
    """From the errors after the first, so that a differenced model can be compared."""
    errors = np.asarray(fit.residuals)[1:]
    n = np.isfinite(errors).sum()
    return float(n * math.log(np.nanmean(errors**2) or 1e-300) + fit.free * math.log(n))


def _spreads(errors: np.ndarray) -> tuple[tuple[int, float], ...]:
    """The first row and the standard deviation of each stretch, if they clearly differ."""
    sizes = np.abs(errors)
    sizes = np.minimum(sizes, np.nanquantile(sizes, 0.98))
    with suppress(TslabError):
        found = find_breaks(np.sqrt(sizes), max_breaks=4, trim=0.1)
        if found.test.pvalue < 0.001:
            ends = [0, *found.positions.tolist(), len(sizes)]
            while len(ends) > 2:
                sds = [_SD_PER_SIZE * float(np.nanmean(sizes[s:t])) for s, t in pairwise(ends)]
                ratios = np.abs(np.diff(np.log(np.maximum(sds, 1e-300))))
                if ratios.min() >= math.log(_SPREAD_RATIO):
                    return tuple(zip(ends, sds, strict=False))
                del ends[1 + int(ratios.argmin())]
    return ()

"""Which seasons a series shows: those that its dates suggest, and any others.

A short autoregression explains trends and cycles of no fixed length. A season must add to it: by
harmonics that hold from one half of the series to the other or, if its pattern drifts, by errors
that recur one season later.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from tslab.core.data import Data

_EXPECTED = 1e-3, 0.0  # for a season of the calendar: the p-value, and the share that must carry
_UNEXPECTED = 1e-6, 0.2  # the best of hundreds of lengths needs more
_BEYOND_DOUBT = 1e-20  # a p-value at which a pattern that changes still counts
_HARMONICS = 1, 3, 12
_EVERY_LENGTH = 400  # longer seasons are nominated by the periodogram alone
_MOST_POINTS = 40_000
_MOST_SEASONS = 3


def find_seasons(data: Data) -> tuple[int, ...]:
    """The lengths of the seasons that one series shows, shortest first."""
    x = data.arranged(data.implied_period).values[-_MOST_POINTS:, 0]
    seen = np.isfinite(x)
    if seen.sum() < 12 or np.nanmin(x) == np.nanmax(x):
        return ()
    x = _tamed(np.interp(np.arange(len(x)), np.flatnonzero(seen), x[seen]))
    found: list[float] = []
    expected = [period for period in calendar_seasons(data) if 2 * round(period) <= seen.sum()]
    for period in expected:
        if _Trial(x, seen, found).evidence(period, expected=True):
            found.append(period)
    while len(found) < _MOST_SEASONS:
        if (best := _Trial(x, seen, found).best()) is None:
            break
        best = next((p for p in expected if p not in found and _is_part(best, p)), best)
        found = [p for p in found if p in expected or not _is_part(p, best)] + [best]
    return tuple(sorted(round(period) for period in found))


def calendar_seasons(data: Data) -> list[float]:
    """The season that the dates imply, and the day, week and year above it, in steps."""
    period, times = data.implied_period, data.times
    if period is None:
        return []
    if data.n <= period or not isinstance(times, pd.DatetimeIndex | pd.PeriodIndex):
        return [period]
    clock = times.to_timestamp() if isinstance(times, pd.PeriodIndex) else times
    days = (clock[period:] - clock[:-period]).median() / pd.Timedelta(days=1)
    if days == 1:
        week = period * clock.day_of_week.nunique()
        return [period, week, week * 365.25 / 7] if week > period else [period]
    return [period, period * 365.25 / 7] if days == 7 else [period]


def harmonics(n: int, frequencies: Sequence[float]) -> np.ndarray:
    """A cosine and a sine for each frequency, in cycles a step."""
    angles = 2 * np.pi * np.outer(np.arange(n), frequencies)
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(n, -1)


def _echoes(period: float, known: float) -> bool:
    ratio = known / period
    return round(ratio) >= 1 and abs(ratio - round(ratio)) < 0.05


def _is_part(short: float, long: float) -> bool:
    """Whether it is better read as part of the longer season, as 6 is of 12 but 24 not of 168."""
    times = long / short
    return (
        times % 1 == 0
        and times <= (4 if short == 7 else 12)
        and (short < 12 or times not in (5, 7))
    )


def _tamed(x: np.ndarray) -> np.ndarray:
    """Standardised, with the rare wild values that would drown any season pulled in."""
    local = pd.Series(x).rolling(5, 1, center=True).median().to_numpy()
    limit = 2 * np.quantile(np.abs(np.diff(x)), 0.95, method="lower")
    x = local + np.clip(x - local, -limit, limit) if limit else x
    return np.asarray((x - x.mean()) / x.std())


def _detrended(x: np.ndarray, period: float) -> np.ndarray:
    """Less its mean over one cycle, which goes on as a line where no whole cycle is centred."""
    width, n = round(period), len(x)
    means = np.convolve(x, np.full(width, 1 / width), "valid")
    t, reach = np.arange(n) - (width - 1) / 2, min(width, len(means) - 1)
    before, after = (means[reach] - means[0]) / reach, (means[-1] - means[-1 - reach]) / reach
    ends = before * np.minimum(t, 0) + after * np.maximum(t - len(means) + 1, 0)
    return np.asarray(x - np.interp(t, np.arange(len(means)), means) - ends)


def _pattern(x: np.ndarray, period: float) -> np.ndarray:
    """At each time, the mean of the values at that point of the cycle."""
    phase = (np.arange(len(x)) % period).astype(int)
    return np.asarray((np.bincount(phase, x) / np.maximum(np.bincount(phase), 1))[phase])


def _basis(columns: np.ndarray) -> np.ndarray:
    """Orthonormal columns with the same span."""
    sizes, axes = np.linalg.eigh(columns.T @ columns)
    kept = sizes > 1e-11 * max(sizes[-1], 1)
    return np.asarray(columns @ (axes[:, kept] / np.sqrt(sizes[kept])))


class _Trial:
    """An autoregression that allows for the known seasons, to which another might add."""

    def __init__(self, x: np.ndarray, seen: np.ndarray, known: Sequence[float]) -> None:
        n, self.seen, self.known = len(x), seen, known
        for period in sorted(known):
            x = x - _pattern(_detrended(x, period), period)
        order = min(max(n // 40, 1), 6) + (n >= 40)
        # A season that drifts is carried by the same time in earlier cycles.
        starts = [j * round(p) for p in known for j in (1, 2) if j * p <= n / 5]
        lags = sorted({*range(1, order + 1), *(s + k for s in starts for k in range(order + 1))})
        self.x, self.rows = x, np.flatnonzero(seen & (np.arange(n) >= lags[-1]))
        past = x[self.rows[:, None] - np.array(lags)]
        self.basis = _basis(np.c_[np.ones(len(past)), self.rows / n, past])
        self.errors = self._rest(x[self.rows])
        self.spare = len(self.rows) - self.basis.shape[1] - round(sum(known))
        # An exact pattern leaves the autoregression nothing, if it is short or a pure wave.
        self.exact = self.errors @ self.errors < 1e-14 * n

    def _rest(self, columns: np.ndarray) -> np.ndarray:
        return np.asarray(columns - self.basis @ (self.basis.T @ columns))

    def best(self) -> float | None:
        """The strongest season of any length, if there is one."""
        lengths = [p for p in self._nominees() if not any(_echoes(p, q) for q in self.known)]
        scores = {p: score for p in lengths if (score := self.evidence(p))}
        if not scores:
            return None
        best = max(scores, key=scores.__getitem__)
        for part in (p for p in range(2, best // 2 + 1) if best % p == 0):
            if self._suffices(part, best):
                return part
        # A week's harmonics take in the day's, so the day goes first.
        if best % 7 == 0 and best >= 84 and not self.known and self.evidence(best // 7):
            return best // 7
        # A few cycles fix the length only roughly, so a likely one that is near has the benefit.
        likely = [365.25, *(p * round(best / p) for p in self.known)]
        return next((p for p in likely if abs(p - best) < 0.12 * best**2 / len(self.x)), best)

    def _suffices(self, part: int, whole: int) -> bool:
        """Whether the longer pattern is only the shorter one, repeated."""
        x = _detrended(self.x, whole)
        if _pattern(x, part).var() < 0.8 * _pattern(x, whole).var():
            return False
        return not _Trial(self.x, self.seen, [*self.known, part]).evidence(whole)

    def _nominees(self) -> list[int]:
        """The few lengths, seen three times or more, whose means best explain the errors."""
        n = len(self.x)
        if self.spare < 4:
            return []
        if self.exact:
            return list(range(2, min(n // 3, _EVERY_LENGTH) + 1))
        errors = np.zeros(n)
        errors[self.rows] = self.errors / self.errors.std()
        power = np.abs(np.fft.rfft(errors, 16 * n)) ** 2
        lengths = np.arange(2, n // 3 + 1)
        bins, peaks = np.round(16 * n / lengths).astype(int), []
        # The autoregression damps a strong wave, which the series or its changes still show.
        for each in (errors, self.x, np.diff(self.x)):
            heights = np.abs(np.fft.rfft(each - each.mean(), 16 * n))[bins]
            peaks += lengths[np.argsort(-heights)[:2]].tolist()
        scores = {
            p: (np.sum(_pattern(errors, p) ** 2) - p) / math.sqrt(p)
            for p in lengths[:_EVERY_LENGTH].tolist()
        }
        recurring = lengths[np.argmax(np.fft.irfft(power)[lengths])]
        return sorted({*peaks, int(recurring), *sorted(scores, key=scores.__getitem__)[-4:]})

    def evidence(self, period: float, *, expected: bool = False) -> float:
        """What this season adds to twice the log likelihood, or 0 if that could be chance."""
        if self.exact:  # then the shortest repeat is the season, unless a line is all there is
            lag = round(period)
            repeats = np.ptp(self.x[lag:] - self.x[:-lag]) < 1e-6 < np.ptp(np.diff(self.x))
            return float(repeats and not self.known) / lag
        return max(self._fixed(period, expected), self._drifting(round(period), expected))

    def _drifting(self, period: int, expected: bool) -> float:
        if self.known or 3 * period > len(self.x):
            return 0
        errors = np.zeros(len(self.x))
        errors[self.rows] = self.errors
        products = errors[period:] * errors[:-period]
        correlation = products.sum() / (errors @ errors)
        z = products.sum() / max(np.linalg.norm(products), 1e-300)  # allows for a changing spread
        level, share = _EXPECTED if expected else _UNEXPECTED
        if correlation <= share or special.ndtr(-z) > level:
            return 0
        return -self.spare * math.log1p(-(correlation**2))

    def _fixed(self, period: float, expected: bool) -> float:
        orders = np.arange(1, int(period / 2) + 1)
        for known in self.known:  # leave out the harmonics that it shares with them
            cycles = orders * known / period
            orders = orders[np.abs(cycles - np.round(cycles)) > 1e-9]
        if not len(orders):
            return 0
        waves = harmonics(len(self.x), (orders[: _HARMONICS[-1]] / period).tolist())
        left = self._rest(waves[self.rows])
        tests = {count: self._test(left[:, : 2 * count]) for count in _HARMONICS}
        count = max(tests, key=tests.__getitem__)
        gain, pvalue = tests[count][0], min(test[1] for test in tests.values())
        level, share = _EXPECTED if expected else _UNEXPECTED
        if pvalue > (level if expected or len(self.x) >= 4 * period else level**2):
            return 0
        if self._carried(period, waves[:, : 2 * count]) <= share * (pvalue > _BEYOND_DOUBT):
            return 0
        if not expected and count > 1:
            # A cycle of 9.5 steps is one harmonic of 19 and of 38, and makes neither a season.
            pairs = np.split(left[:, : 2 * count], min(count, len(orders)), axis=1)
            top = int(np.argmax([self._test(pair)[0] for pair in pairs]))
            own = orders[: len(pairs)] % orders[top] == 0
            cycle, others = (left[:, : 2 * len(pairs)][:, np.repeat(k, 2)] for k in (own, ~own))
            if top and self._test(others, cycle)[1] > 1e-3:
                return 0
        return max(gain, 1e-9)

    def _test(self, columns: np.ndarray, given: np.ndarray | None = None) -> tuple[float, float]:
        """The gain in AIC from adding these columns, and the p-value of their F test."""
        errors = self.errors
        if given is not None:
            q = _basis(given)
            errors, columns = errors - q @ (q.T @ errors), columns - q @ (q.T @ columns)
        added = _basis(columns)
        if not 0 < (k := added.shape[1]) <= self.spare - 3:
            return -math.inf, 1
        kept = max(1 - np.sum((errors @ added) ** 2) / (errors @ errors), 1e-15)
        pvalue = special.betainc((self.spare - k) / 2, k / 2, kept)
        return -self.spare * math.log(kept) - 2 * k, float(pvalue)

    def _carried(self, period: float, waves: np.ndarray) -> float:
        """The share of the variance about the trend that the other half's pattern explains."""
        x, half = _detrended(self.x, period), len(self.x) // 2
        first, second = slice(0, half), slice(half, None)
        predicted = np.r_[
            waves[first] @ np.linalg.lstsq(waves[second], x[second], rcond=1e-6)[0],
            waves[second] @ np.linalg.lstsq(waves[first], x[first], rcond=1e-6)[0],
        ]
        return float(1 - np.sum((x - predicted) ** 2) / (x @ x))

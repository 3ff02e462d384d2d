"""The choices that a likelihood cannot make: the transformation, and how often to difference.

Each function returns its choice with the reason in words.
"""

import math

import numpy as np
import pandas as pd
from scipy import special

from tslab.base import box_cox, display
from tslab.core.data import Data
from tslab.core.reading import first_dependent
from tslab.series.decomposition import season_means
from tslab.series.differencing import differences
from tslab.series.stl import stl
from tslab.series.unit_roots.kpss import kpss

_COSTLY_GAPS = 4_000  # gaps times points
_STRONG = 0.64  # seasonal strength, by the rule of Hyndman and Athanasopoulos
# A difference costs the seasonal regressors their coefficients, so it waits for a season that is
# more than a stationary seasonal AR term can carry.
_BEYOND_REGRESSORS = 0.93
# A needless second difference projects the last few points' slope, so it takes more evidence.
_SIGNIFICANCE = (0.05, 0.01)
_FEWEST = 6  # points to test, or to leave after a difference


def choose_power(data: Data, period: int | None) -> tuple[float | None, str]:
    """Logs, square roots or neither. If spread ∝ levelᵇ, the power 1 − b evens it out."""
    x = data.values[:, 0]
    if np.nanmin(x) <= 0:
        return None, "No transformation: Box-Cox needs positive values."
    size = 5 if period is None else period * math.ceil(4 / period)
    blocks = x[len(x) % size :].reshape(-1, size)
    blocks = blocks[np.isfinite(blocks).sum(axis=1) > size / 2]
    blocks = blocks[np.nanmax(blocks, axis=1) > np.nanmin(blocks, axis=1)]
    if len(blocks) < 4:
        return None, "No transformation: the series is too short to show a need for one."
    level, spread = np.log(np.nanmean(blocks, axis=1)), np.log(np.nanstd(blocks, axis=1))
    level, spread = level - level.mean(), spread - spread.mean()
    squares = max(level @ level, 1e-300)
    b = level @ spread / squares
    error = math.sqrt(((spread - b * level) ** 2).sum() / (len(blocks) - 2) / squares)
    # A level that barely moves says nothing about what the spread would do if it did.
    if b < 0.25 or b < 2 * error or np.ptp(level) < 0.1:
        return None, "No transformation: the spread does not clearly grow with the level."
    power, name = (0.0, "Logarithms") if b > 0.75 else (0.5, "Square roots")
    return power, f"{name}: the spread grows like the level to the power {display.decimals(b)}."


def without_regression(series: Data, exog: Data | None) -> np.ndarray:
    """What the tests should see: the series less its regression, from first value to last."""
    x = series.values[:, 0]
    seen = np.flatnonzero(np.isfinite(x))
    return (x - _regression(x, exog))[seen[0] : seen[-1] + 1]


def _regression(x: np.ndarray, exog: Data | None) -> np.ndarray:
    seen = np.isfinite(x)
    level = np.full(len(x), x[seen].mean())
    if exog is None:
        return level
    design = exog.values - exog.values[seen].mean(axis=0)
    design = design / np.maximum(np.abs(design).max(axis=0), 1e-300)
    return level + design @ np.linalg.lstsq(design[seen], (x - level)[seen])[0]


def for_ranking(data: Data, exog: Data | None, period: int | None, boxcox: float | None) -> Data:
    """A long series with its few gaps filled, on which to rank models; any other as it is.

    Each gap adds to the cost of the exact likelihood, and a search needs thousands of those.
    """
    y = box_cox.forward(data, boxcox).values[:, 0]
    seen = np.flatnonzero(np.isfinite(y))
    inside = slice(seen[0], seen[-1] + 1)
    gaps = len(y[inside]) - len(seen)
    if gaps * len(seen) < _COSTLY_GAPS or gaps > 0.1 * len(seen) or len(seen) < 3 * (period or 0):
        return data
    regression, t = _regression(y, exog), np.arange(len(y))
    rest = (y - regression)[inside]
    rest = _bridged(rest, period) if period else np.interp(t[inside], seen, (y - regression)[seen])
    filled = data.values.copy()
    filled[inside, 0] = box_cox.backward(rest + regression[inside], boxcox)
    usable = np.isnan(data.values) & (np.isfinite(filled) & ((boxcox is None) | (filled > 0)))
    return data.with_values(np.where(usable, filled, data.values))


def shows_season(x: np.ndarray, period: int) -> bool:
    """Whether the seasons' means differ, at the 1% level, once the local level is out."""
    rest = x - pd.Series(x).rolling(period, 1, center=True).mean().to_numpy()
    means, seen = season_means(rest[:, None], period)[:, 0], np.isfinite(rest)
    spare, within = seen.sum() - period, np.sum((rest - means)[seen] ** 2)
    if spare < period or not within:
        return True
    # Taking out the local level leaves the noise (1 − 1/period) of its variance within a season.
    ratio = means[seen].var() * seen.sum() / period / (within / spare)
    return bool(special.fdtrc(period - 1, spare, ratio) < 0.01)


def wiped_out(lags: tuple[int, ...], exog: Data | None) -> list[int]:
    """The regressors that these differences leave with no effect of their own."""
    if exog is None or not lags:
        return []
    changes = differences(exog.values, lags)
    changes = changes[np.isfinite(changes).all(axis=1)]
    if len(changes) <= exog.m:
        return []
    spread = np.nanmax(exog.values, axis=0) - np.nanmin(exog.values, axis=0)
    kept = np.flatnonzero(np.abs(changes).max(axis=0) > 1e-10 * spread).tolist()
    while kept and (j := first_dependent(changes[:, kept])) is not None:
        del kept[j]
    return [j for j in range(exog.m) if j not in kept]


def are_collinear(exog: Data) -> bool:
    """Whether some regressor follows from the others before any difference is taken."""
    return first_dependent(exog.values[np.isfinite(exog.values).all(axis=1)]) is not None


def _leaves_too_few(x: np.ndarray, lags: tuple[int, ...], exog: Data | None) -> bool:
    """Whether even white noise could not be fitted after these differences."""
    return bool(np.isfinite(x).sum() - sum(lags) < 3 + (0 if exog is None else exog.m))


def choose_seasonal_difference(x: np.ndarray, period: int, exog: Data | None) -> tuple[int, str]:
    """One, if the season explains most of what the trend leaves."""
    left = np.isfinite(differences(x, (period,))).sum()
    if len(x) <= 2 * period or left < _FEWEST or _leaves_too_few(x, (period,), exog):
        return 0, "D = 0: the series is too short to measure its season."
    parts = stl(_bridged(x, period), period, seasonal=min(11, (len(x) - 1) | 1))
    seen = np.isfinite(x)
    rest, both = parts.remainder[seen].var(), (parts.seasonal + parts.remainder)[seen].var()
    strength = max(0, 1 - rest / both) if both > 1e-20 * np.nanvar(x) else 0
    if wiped_out((period,), exog):
        if strength <= _BEYOND_REGRESSORS:
            return 0, "D = 0: the regressors describe the season."
        return 1, (
            f"D = 1: the regressors describe only part of the season, which still explains "
            f"{strength:.0%} of the variation around the trend."
        )
    D = int(strength > _STRONG)
    return D, (
        f"D = {D}: the season explains {strength:.0%} of the variation around the trend, and "
        f"over {_STRONG:.0%} calls for a seasonal difference."
    )


def _bridged(x: np.ndarray, period: int) -> np.ndarray:
    """The series with its gaps filled for STL, by straight lines plus the average season."""
    seen, t = np.isfinite(x), np.arange(len(x))
    if seen.all():
        return x
    season, counts = np.zeros(len(x)), np.maximum(np.bincount(t[seen] % period, None, period), 1)
    for _ in range(5):
        filled = np.interp(t, t[seen], (x - season)[seen]) + season
        rest = filled - stl(filled, period, seasonal="periodic").trend
        season = (np.bincount(t[seen] % period, rest[seen], period) / counts)[t % period]
    return filled


def choose_differences(x: np.ndarray, taken: tuple[int, ...], exog: Data | None) -> tuple[int, str]:
    """As many as it takes, after the seasonal ones, for KPSS to stop rejecting stationarity."""
    whole, x, most = x, differences(x, taken), 1 if taken else 2
    lost = wiped_out(taken, exog)
    found: list[str] = []
    for d, significance in enumerate(_SIGNIFICANCE[:most]):
        y = np.diff(x, d)
        y = y[np.isfinite(y)]
        lags = taken + (1,) * (d + 1)
        spent = d, f"d = {d}: too little is left to test for a further difference."
        if len(y) < 4 or np.ptp(y) <= 1e-12 * np.nanmax(np.abs(x)):
            return spent
        if _leaves_too_few(whole, lags, exog):
            return spent
        if len(wiped_out(lags, exog)) > len(lost):
            return d, f"d = {d}: a further difference would wipe out a regressor."
        if len(y) <= _FEWEST:
            # Without this, a few values that climb steadily would be forecast by their mean.
            if lags == (1,) and np.mean(np.diff(y) ** 2) < y.var(ddof=1):
                return 1, "d = 1: too few values for a test, but each lies near the one before."
            return spent
        test = kpss(y, int(3 * math.sqrt(len(y)) / 13))
        shown, rejected = display.pvalue(test.pvalue), test.rejects(significance)
        found.append(
            f"{'rejects' if rejected else 'does not reject'} "
            f"{'it for the differences' if d else 'stationarity'} at {significance:.0%} "
            f"(p {'= ' * shown[0].isdigit()}{shown})"
        )
        if not rejected:
            return d, f"d = {d}: the KPSS test {', and '.join(found)}."
    return most, f"d = {most}, the most that is tried: the KPSS test {', and '.join(found)}."

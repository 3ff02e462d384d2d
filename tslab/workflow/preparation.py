"""The choices that a likelihood cannot make: the transformation, and how often to difference.

Each function returns its choice with the reason in words.
"""

import math

import numpy as np

from tslab.core import display
from tslab.core.data import Data, first_dependent
from tslab.series.differencing import differences
from tslab.series.stl import stl
from tslab.series.unit_roots import kpss

_STRONG = 0.64  # seasonal strength, by the rule of Hyndman and Athanasopoulos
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
    x = x - x[seen].mean()
    if exog is not None:
        design = exog.values - exog.values[seen].mean(axis=0)
        design = design / np.maximum(np.abs(design).max(axis=0), 1e-300)
        x = x - design @ np.linalg.lstsq(design[seen], x[seen])[0]
    return x[seen[0] : seen[-1] + 1]


def _wipes_out(lags: tuple[int, ...], exog: Data | None) -> bool:
    """Whether these differences leave some regressor with no effect that could be estimated."""
    if exog is None or exog.n <= sum(lags) + exog.m:
        return False
    changes = differences(exog.values, lags)
    lost = np.abs(changes).max(axis=0) <= 1e-10 * np.ptp(exog.values, axis=0)
    return bool(lost.any()) or first_dependent(changes) is not None


def choose_seasonal_difference(x: np.ndarray, period: int, exog: Data | None) -> tuple[int, str]:
    """One, if the season explains most of what the trend leaves."""
    left = np.isfinite(differences(x, (period,))).sum()
    if len(x) <= 2 * period or left < _FEWEST:
        return 0, "D = 0: the series is too short to measure its season."
    if len(np.unique(np.flatnonzero(np.isfinite(x)) % period)) < period:
        return 0, "D = 0: part of the season is never observed, so it cannot be differenced."
    if _wipes_out((period,), exog):
        return 0, "D = 0: the regressors describe the season."
    parts = stl(_bridged(x, period), period, seasonal=min(11, (len(x) - 1) | 1))
    seen = np.isfinite(x)
    rest, both = parts.remainder[seen].var(), (parts.seasonal + parts.remainder)[seen].var()
    strength = max(0, 1 - rest / both) if both > 1e-20 * np.nanvar(x) else 0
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
    x, most = differences(x, taken), 1 if taken else 2
    found: list[str] = []
    for d, significance in enumerate(_SIGNIFICANCE[:most]):
        y = np.diff(x, d)
        y = y[np.isfinite(y)]
        if len(y) <= _FEWEST or np.ptp(y) <= 1e-12 * np.nanmax(np.abs(x)):
            return d, f"d = {d}: too little is left to test for a further difference."
        if _wipes_out(taken + (1,) * (d + 1), exog):
            return d, f"d = {d}: a further difference would wipe out a regressor."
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

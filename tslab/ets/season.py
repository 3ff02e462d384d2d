"""The fixed season that the Theta method takes out first, if a test finds one."""

import math

import numpy as np

from tslab.base import display

_CRITICAL = 1.645  # two-sided, at 10%


def find(x: np.ndarray, period: int | None) -> tuple[np.ndarray | None, bool, str]:
    """The classical seasonal pattern or None, whether it multiplies, and a sentence on why."""
    if not period:
        return None, False, ""
    seen = ~np.isnan(x)
    if (n := int(seen.sum())) < 2 * period:
        return None, False, f"No season is taken out: {n} values are under two periods of {period}."
    z = np.where(seen, x - x[seen].mean(), 0)
    acf = np.array([z[lag:].dot(z[:-lag]) for lag in range(1, period + 1)]) / z.dot(z)
    bound = _CRITICAL * math.sqrt((1 + 2 * acf[:-1].dot(acf[:-1])) / n)  # Bartlett's
    test = f"the autocorrelation at lag {period} is {display.decimals(acf[-1])}"
    if abs(acf[-1]) <= bound:
        return None, False, f"No season is taken out: {test}, within ±{display.decimals(bound)}."
    multiplies = bool(x[seen].min() > 0)
    pattern = _pattern(x, seen, period, multiplies)
    how = "divided" if multiplies else "subtracted"
    return pattern, multiplies, f"A season is {how} out: {test}, beyond ±{display.decimals(bound)}."


def _pattern(x: np.ndarray, seen: np.ndarray, period: int, multiplies: bool) -> np.ndarray:
    """Each season's mean, once a centred moving average is out. Gaps are filled for that alone."""
    weights = np.full(period + 1 - period % 2, 1 / period)
    weights[[0, -1]] /= 2 - period % 2
    t, half = np.arange(len(x)), period // 2
    inner = t[half:-half][seen[half:-half]]
    counts = np.bincount(inner % period, minlength=period)
    filled, neutral = x, float(multiplies)
    pattern = np.full(period, neutral)
    for _ in range(1 if seen.all() else 6):
        if not seen.all():
            times, plus = (part[:, 0] for part in effects(pattern, multiplies, t))
            filled = np.interp(t, t[seen], ((x - plus) / times)[seen]) * times + plus
        trend = np.convolve(filled, weights, "valid")[inner - half]
        left = x[inner] / trend if multiplies else x[inner] - trend
        sums = np.bincount(inner % period, left, period)
        pattern = np.where(counts > 0, sums / np.maximum(counts, 1), neutral)
        pattern = pattern / pattern.mean() if multiplies else pattern - pattern.mean()
    return pattern


def effects(
    pattern: np.ndarray | None, multiplies: bool, steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Columns of what a pattern multiplies by and adds, at steps from its first time."""
    times, plus = np.ones((len(steps), 1)), np.zeros((len(steps), 1))
    if pattern is not None:
        (times if multiplies else plus)[:, 0] = pattern[steps % len(pattern)]
    return times, plus

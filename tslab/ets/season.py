"""The fixed season that the Theta method takes out first, if a test finds one."""

import numpy as np

from tslab._kernels.ets import theta as kernel
from tslab.base import display

_CRITICAL = 1.645  # two-sided, at 10%
_FILLING_ROUNDS = 6


def find(x: np.ndarray, period: int | None) -> tuple[np.ndarray | None, bool, str]:
    """The classical seasonal pattern or None, whether it multiplies, and a sentence on why."""
    if not period:
        return None, False, ""
    seen = ~np.isnan(x)
    if (n := np.count_nonzero(seen)) < 2 * period:
        return None, False, f"No season is taken out: {n} values are under two periods of {period}."
    correlation, error = kernel.seasonal_correlation(x, period)
    test = f"the autocorrelation at lag {period} is {display.decimals(correlation)}"
    bound = display.decimals(_CRITICAL * error)
    if not abs(correlation) > _CRITICAL * error:
        return None, False, f"No season is taken out: {test}, within ±{bound}."
    multiplies, pattern, filled = not np.count_nonzero(x <= 0), None, x
    for _ in range(1 if n == len(x) else _FILLING_ROUNDS):
        if n < len(x):  # only the moving average sees what is filled in
            t = np.arange(len(x))
            times, plus = (part[:, 0] for part in effects(pattern, multiplies, t))
            filled = np.interp(t, t[seen], ((x - plus) / times)[seen]) * times + plus
        pattern = kernel.seasonal_pattern(x, filled, period, multiplies)
    how = "divided out" if multiplies else "subtracted"
    return pattern, multiplies, f"A season is {how}: {test}, beyond ±{bound}."


def effects(
    pattern: np.ndarray | None, multiplies: bool, steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Columns of what a pattern multiplies by and adds, at steps from its first time."""
    times, plus = np.ones((len(steps), 1)), np.zeros((len(steps), 1))
    if pattern is not None:
        (times if multiplies else plus)[:, 0] = pattern[steps % len(pattern)]
    return times, plus

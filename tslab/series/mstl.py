"""MSTL: STL for one season after another. Each pass is `_kernels.loess.stl_pass`."""

import math
from collections.abc import Sequence

import numpy as np

from tslab._kernels.loess import stl_pass
from tslab.series.decomposition import season_means

_FILLING_ROUNDS = 4


def split_seasons(x: np.ndarray, periods: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """The trend, and a column for each season. A gap is filled from the parts around it."""
    seen, t = np.isfinite(x), np.arange(len(x))
    level = x[seen].mean()  # a large one would cost the local fits their digits
    x, whole = x - level, np.zeros(len(x))
    if not seen.all():
        for period in sorted(periods) * _FILLING_ROUNDS:
            adjusted = np.interp(t, t[seen], (x - whole)[seen])
            slow = _stl(adjusted, period, 10 * len(x) + 1)[1]
            whole += np.nan_to_num(season_means((x - whole - slow)[:, None], period))[:, 0]
        x = np.where(seen, x, np.interp(t, t[seen], (x - whole)[seen]) + whole)
    seasons = np.zeros((len(periods), len(x)))
    for _ in range(min(len(periods), 2)):
        # Shortest first, or a longer season would take in the shorter ones that divide it.
        for rank, j in enumerate(np.argsort(periods)):
            x = x + seasons[j]
            seasons[j], trend = _stl(x, periods[j], 11 + 4 * rank)
            x = x - seasons[j]
    return trend + level, seasons.T


def _stl(x: np.ndarray, period: int, cycles: int) -> tuple[np.ndarray, np.ndarray]:
    """The season and the trend, with the defaults of `stl`."""
    windows = cycles, period | 1, math.ceil(1.5 * period / (1 - 1.5 / cycles)) | 1
    trend, weights = np.zeros(len(x)), np.ones(len(x))
    for _ in range(2):
        season, trend = stl_pass(x, trend, weights, period, windows, (0, 1, 1))
    return season, trend

"""The Zivot-Andrews test of a unit root, against a trend with one break."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tslab.base import display
from tslab.core import checks, dates
from tslab.core.errors import DataError
from tslab.core.reading import read_for_test
from tslab.series.unit_roots.adf import choose_lags, regression
from tslab.series.unit_roots.quantiles import LENGTHS, tabulated_pvalue
from tslab.series.unit_roots.setting import UnitRootTest, standardised, triangle

TRIM = 0.15  # of the series at each end, where no break is sought
_BREAKS = {"constant": "level", "slope": "slope", "linear": "level and slope"}


class ZivotAndrews(UnitRootTest):
    """A test with its break: the new regime's first `position`, from 0, and its `time`."""

    position: int
    time: Any

    def to_summary(self) -> display.Summary:
        shown = super().to_summary()
        where = (
            f"The break that tells most against a unit root starts at {dates.describe(self.time)}."
        )
        return replace(shown, lines=[*shown.lines, where])


def zivot_andrews(
    x: Any, lags: int | None = None, *, trend: str = "constant", criterion: str | None = None
) -> ZivotAndrews:
    """Test a unit root against stationarity around a line that breaks once, at an unknown time.

    The regression of `adf`, with a + bt, gains a step, a bend or both. The statistic is the lowest
    t-ratio of γ over the breaks in the middle 70% of the series, and the p-value is from simulated
    quantiles for this n. The null hypothesis has no break, so a random walk that jumps may be
    rejected too.

    Parameters
    ----------
    x, lags, criterion
        As for `adf`. A criterion chooses the lags once, with no break.
    trend
        What breaks: the `"constant"` a, the `"slope"` b, or with `"linear"` the whole line.

    References
    ----------
    Zivot and Andrews (1992), Journal of Business & Economic Statistics 10, 251–270.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.zivot_andrews(ts.datasets.load("nile"), 1)
    >>> int(test.time), test.rejects()
    (1899, True)
    """
    what = _BREAKS[checks.choice(trend, "trend", _BREAKS)]
    data = read_for_test(x, LENGTHS[0], "zivot_andrews")
    x = standardised(data.values, "zivot_andrews", centre=True)
    k = choose_lags(x, lags, criterion, 2, "zivot_andrews", more=4)
    columns = regression(x, k, 2)
    triangle(columns)
    basis = np.linalg.qr(columns[:, :-2])[0]
    positions, ratios = break_ratios(basis, columns[:, -2], columns[:, -1], len(x), trend)
    if not np.isfinite(ratios).all():
        raise DataError("x is an exact broken line, so there is no noise to test.")
    test = ZivotAndrews(
        "Zivot-Andrews",
        ratios.min(),
        partial(tabulated_pvalue, test="zivot_andrews", trend=trend, n=len(x)),
        lags=k,
        null="the series has a unit root, and no break",
        otherwise=f"the series looks stationary around a line with a break in its {what}",
    )
    position = int(positions[ratios.argmin()])
    test.freeze(position=position, time=data.times[position])
    return test


def break_ratios(
    basis: np.ndarray, level: np.ndarray, change: np.ndarray, n: int, trend: str
) -> tuple[np.ndarray, np.ndarray]:
    """Each break's position, and the t-ratio of `level` in the regression of `change` with it.

    `basis` has the other regressors as orthonormal columns. A product with a step is a sum from
    the break on, and one with a bend is a sum of those, so all breaks together take linear time.
    Leading axes of `level` and `change` hold further series.
    """
    points, edge = len(basis), int(TRIM * n)
    positions = np.arange(max(edge + 1, n - points + 2), n - edge + 1)
    after = (n - positions).astype(float)

    def products(v: np.ndarray) -> list[np.ndarray]:
        steps = np.cumsum(v[..., ::-1], axis=-1)
        return [sums[..., n - positions - 1] for sums in (steps, np.cumsum(steps, axis=-1))]

    level, change = (v - v @ basis @ basis.T for v in (level, change))
    (step, bend), of_level, of_change = products(basis.T), products(level), products(change)
    # The upper triangle of the products of step, bend, level and change, each net of the basis.
    moments = {
        (0, 0): after - (step**2).sum(axis=0),
        (0, 1): after * (after + 1) / 2 - (step * bend).sum(axis=0),
        (1, 1): after * (after + 1) * (2 * after + 1) / 6 - (bend**2).sum(axis=0),
        (2, 2): (level**2).sum(axis=-1, keepdims=True),
        (2, 3): (level * change).sum(axis=-1, keepdims=True),
        (3, 3): (change**2).sum(axis=-1, keepdims=True),
    }
    moments |= {(i, j): of[i] for i in (0, 1) for j, of in ((2, of_level), (3, of_change))}
    dummies, total = {"constant": [0], "slope": [1], "linear": [0, 1]}[trend], moments[3, 3]
    with np.errstate(all="ignore"):
        for d in dummies:
            for i, j in [pair for pair in moments if pair[0] > d]:
                moments[i, j] = moments[i, j] - moments[d, i] * moments[d, j] / moments[d, d]
        squares = moments[3, 3] - moments[2, 3] ** 2 / moments[2, 2]
        squares = np.where(squares > 1e-12 * total, squares, np.nan)
        spare = points - basis.shape[1] - 1 - len(dummies)
        return positions, moments[2, 3] / np.sqrt(moments[2, 2] * squares / spare)

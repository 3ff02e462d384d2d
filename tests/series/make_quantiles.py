"""Print the table in tslab/series/unit_roots/quantiles.py, from 50,000 random walks a row."""

import numpy as np

from tslab.series.unit_roots.dfgls import gls_detrended
from tslab.series.unit_roots.quantiles import CHANCES, LENGTHS
from tslab.series.unit_roots.setting import trend_columns
from tslab.series.unit_roots.zivot_andrews import break_ratios


def dfgls(walks, trend):
    rest = gls_detrended(walks.T, trend)
    level, change = rest[:-1], np.diff(rest, axis=0)
    xx, xy, yy = (level**2).sum(0), (level * change).sum(0), (change**2).sum(0)
    return xy / np.sqrt((xx * yy - xy**2) / (len(change) - 1))


def zivot_andrews(walks, trend):
    n = walks.shape[1]
    basis = np.linalg.qr(trend_columns(n - 1, 2))[0]
    return break_ratios(basis, walks[:, :-1], np.diff(walks), n, trend)[1].min(axis=1)


if __name__ == "__main__":
    cases = [(dfgls, trend) for trend in ("constant", "linear")]
    cases += [(zivot_andrews, trend) for trend in ("constant", "slope", "linear")]
    rng, table = np.random.default_rng(0), {}
    for n in LENGTHS:
        batches = (rng.standard_normal((100, n)).cumsum(axis=1) for _ in range(500))
        found = np.hstack([[test(walks, trend) for test, trend in cases] for walks in batches])
        for (test, trend), row in zip(cases, np.quantile(found, CHANCES, axis=1).T, strict=True):
            table.setdefault((test.__name__, trend), []).append(row.round(2).tolist())
    print(table)

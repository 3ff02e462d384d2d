"""Tsay and Tiao's extended autocorrelation function."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tslab.base import display
from tslab.base.diagnostics import moments
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.errors import DataError
from tslab.core.reading import first_dependent, read_for_test

_MOST = 50


def eacf(x: Any, max_p: int = 7, max_q: int = 13) -> "ExtendedACF":
    """The extended ACF, which suggests both orders of an ARMA model.

    Entry (p, q) is the autocorrelation at lag q + 1 of x less an AR(p), whose coefficients come
    from q + 1 rounds of regression, and so are consistent if the MA order is q. An entry beyond
    ±2/√(n − p − q − 1) shows as x, and any other as o. An ARMA(p, q) leaves a wedge of o's with
    its tip at (p, q). A unit root counts as an AR term. Missing values at the ends are left out.

    Returns
    -------
    A result with the tables `values` and `symbols`, and `order`.

    References
    ----------
    Tsay and Tiao (1984), Journal of the American Statistical Association 79, 84–96.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.eacf(ts.simulate(ts.ARMA([0.8], [0.6]), 1000, rng=1), 3, 4).order
    (1, 1)
    """
    max_p, max_q = (
        checks.count(max_p, "max_p", most=_MOST),
        checks.count(max_q, "max_q", most=_MOST),
    )
    longest = max_p + max_q + 1
    data = read_for_test(x, 2 * longest + 2, f"eacf with max_p={max_p} and max_q={max_q}")
    z = data.values[:, 0] - data.values.mean()
    z /= np.abs(z).max()
    # Each filter is 1, −φ₁, ..., −φₚ. A round of regression takes one from two neighbours.
    filters = [_least_squares(z, p) for p in range(1, longest + 1)] if max_p else []
    values = np.empty((max_p + 1, max_q + 1))
    for q in range(max_q + 1):
        filters = [
            high[:-1] - np.append(0, low[:-1]) * high[-1] / low[-1]
            for low, high in pairwise(filters)
        ]
        for p, weights in enumerate([np.ones(1), *filters[:max_p]]):
            gamma = moments.sample_acvf(np.convolve(z, weights, "valid")[:, None], q + 1)
            values[p, q] = (gamma[-1] / gamma[0]).item()
    return ExtendedACF(values, data.n)


def _least_squares(z: np.ndarray, p: int) -> np.ndarray:
    rows = sliding_window_view(z, p + 1)[:, ::-1]
    if first_dependent(rows) is None and (phi := np.linalg.lstsq(rows[:, 1:], rows[:, 0])[0])[-1]:
        return np.append(1, -phi)
    raise DataError(
        f"The AR({p}) regression fits x exactly, or its last coefficient is zero, so the extended "
        "ACF is not defined. Lower max_p and max_q."
    )


class ExtendedACF(Frozen, display.Shown):
    """What `eacf` returns."""

    _values: np.ndarray
    _ratios: np.ndarray  # each value over its bound

    def __init__(self, values: np.ndarray, n: int) -> None:
        p, q = np.indices(values.shape)
        self.freeze(_values=values, _ratios=np.abs(values) * np.sqrt(n - p - q - 1) / 2)

    @property
    def values(self) -> pd.DataFrame:
        """The correlations, with a row for each p and a column for each q."""
        return pd.DataFrame(self._values, copy=True).rename_axis(index="p", columns="q")

    @property
    def symbols(self) -> pd.DataFrame:
        """The same table with "x" for a significant value, and "o" for any other."""
        table = pd.DataFrame(np.where(self._ratios > 1, "x", "o"))
        return table.rename_axis(index="p", columns="q")

    @property
    def order(self) -> tuple[int, int] | None:
        """The (p, q) at the tip of a simple, clear wedge of o's, or None if the table has no o.

        It is a rule of thumb, which weighs the number of terms against how far the next three
        entries of the row pass their bounds. Fit its neighbours too.
        """
        excess = np.clip(self._ratios**2 - 1, 0, 5)  # one stray x costs no more than a few terms
        tips = np.argwhere(excess == 0).tolist()
        costs = {(p, q): excess[p, q : q + 4].sum() + 2 * (p + q) for p, q in tips}
        return min(costs, key=costs.__getitem__, default=None)

    def to_summary(self) -> display.Summary:
        table = self.symbols
        rows = [[str(p), *row] for p, row in enumerate(table.to_numpy().tolist())]
        line = "No wedge of o's begins in this table."
        if (order := self.order) is not None:
            line = f"A wedge of o's has its tip at ARMA{order}. Try its neighbours too."
        return display.Summary("Extended ACF", ["p \\ q", *map(str, table.columns)], rows, [line])

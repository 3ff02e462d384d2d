"""What a fit needs when the series has gaps.

The gaps are first filled in roughly, which gives the search its units and its starts. The
likelihood does not depend on those values: it is the Kalman filter's, conditional on the first
observations that determine what differencing removes.
"""

from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from tslab._kernels.statespace.kalman import Kalman
from tslab._kernels.statespace.kalman_gaps import FewGaps, GapWhitener, ManyGaps
from tslab.arima.mle.specification import Specification
from tslab.arima.state_space import has_gaps, skeleton
from tslab.core.data import Data
from tslab.core.errors import DataError
from tslab.core.reading import first_dependent
from tslab.series.differencing import differences
from tslab.statespace.kalman.pulses import bridged, difference_weights, differenced_pulses


class Gaps:
    """The missing values of a series, and the differences that are lost to them."""

    def __init__(self, series: Data, lags: tuple[int, ...]) -> None:
        present = np.flatnonzero(~np.isnan(series.values).all(axis=1))
        self.rows = slice(present[0], present[-1] + 1)  # a gap at an end says nothing
        series = self.trimmed(series)
        missing = np.isnan(series.values)
        for j in np.flatnonzero(missing.all(axis=0)).tolist():
            raise DataError(f"In x, {series.column(j)} has no observations. Drop it.")
        self.lags, self.missing = lags, missing
        self.weights = difference_weights(lags)
        n = max(series.n - sum(lags), 0)
        self.pulses = [differenced_pulses(column, lags) for column in missing.T]
        self.kept = np.ones((n, series.m), dtype=bool)
        for j, pulses in enumerate(self.pulses):
            self.kept[list(pulses), j] = False
        self.observed = int((~missing).sum(axis=0).min())  # in the series that has fewest
        self.filled = self._fill(series)

    def trimmed(self, data: Data) -> Data:
        """A series or its regressors, from the first observation to the last."""
        return Data(data.values[self.rows], None, data.names)

    def _fill(self, series: Data) -> Data:
        """The series with straight lines across its gaps, bent to keep its differences small."""
        values = series.values.copy()
        for x, missing in zip(values.T, self.missing.T, strict=True):
            x[:] = bridged(x)
            if self.lags and missing.any() and len(self.kept):
                x[missing] += self._bend(x, missing)
        return series.with_values(values)

    def _bend(self, x: np.ndarray, missing: np.ndarray) -> np.ndarray:
        y, lags = differences(x[:, None], self.lags)[:, 0], np.flatnonzero(self.weights)
        rows = np.flatnonzero(missing)[:, None] - sum(self.lags) + lags
        gap, term = np.nonzero((rows >= 0) & (rows < len(y)))
        entries = self.weights[lags][term], (gap, rows[gap, term])
        pulses = sparse.csr_array(entries, shape=(len(rows), len(y)))
        normal = pulses @ pulses.T + 1e-8 * sparse.eye_array(len(rows))  # some may be unknowable
        return np.atleast_1d(linalg.spsolve(normal.tocsc(), pulses @ (np.median(y) - y)))

    def whitener(self, columns: np.ndarray, spec: Specification) -> GapWhitener:
        """The cheaper kernel for (c, n, m) differences."""
        p, q = (spec.orders[b] + (spec.period or 0) * spec.orders[b + 2] for b in (0, 1))
        m, g, r = columns.shape[2], self.kept.size - self.kept.sum(), max(p, q + 1)
        k = (r + sum(self.lags)) * m
        few = g * ((r + 6) * m + g / 4) < 2.5 * k * k + 25 * k + 60  # roughly the time of a step
        whitener = self.by_regression(columns, p, q) if few else self.by_filter(columns, p, q)
        _require_information(whitener.white_errors(columns))
        return whitener

    def by_regression(self, columns: np.ndarray, p: int, q: int) -> GapWhitener:
        c, n, m = columns.shape
        leads = np.flatnonzero(~self.kept)
        both = np.concatenate([columns, np.zeros((len(leads), n, m))])
        for column, lead in zip(both[c:], leads.tolist(), strict=True):
            pulse = self.pulses[lead % m][lead // m]
            column[list(pulse), lead % m] = list(pulse.values())
        return FewGaps(p, q, both, leads)

    def by_filter(self, columns: np.ndarray, p: int, q: int) -> GapWhitener:
        c, _, m = columns.shape
        r, reach = max(p, q + 1), sum(self.lags)
        F, G = skeleton(r, m, self.lags)
        k = len(F)
        Q, P, R = np.zeros((k, k)), np.zeros((k, k)), np.zeros((1, m, m))
        constants = np.zeros((1, 1, k)), np.zeros((1, 1, m))
        first = np.zeros(k), P, np.eye(reach * m, k, r * m)
        kalman = Kalman(F[None], G[None], Q[None], R, *constants, *first, c)
        return ManyGaps(p, q, self.weights, self.missing, int(self.kept.sum()), kalman, F, Q, P)


_KNOWN: WeakKeyDictionary[Data, dict[tuple[int, ...], Gaps]] = WeakKeyDictionary()


def find_gaps(series: Data, spec: Specification) -> Gaps | None:
    """The gaps of a series, if it has any. An order search asks again for each candidate."""
    if not has_gaps(series):
        return None
    if spec.skip is not None:
        refuse_gaps(series)
    known = _KNOWN.setdefault(series, {})
    if spec.lags not in known:
        known[spec.lags] = Gaps(series, spec.lags)
    return known[spec.lags]


def refuse_gaps(series: Data) -> None:
    """Name the first gap, which the conditional likelihood cannot pass."""
    if has_gaps(series):
        row, column = np.argwhere(np.isnan(series.values))[0]
        raise DataError(
            f"x has a missing value (NaN) at {series.where(row, column)}, which "
            'method="conditional" cannot handle. Use method="exact".'
        )


def _require_information(errors: np.ndarray) -> None:
    """Refuse what only the filled-in values made look fit to estimate from."""
    errors *= np.abs(errors).max(axis=1, keepdims=True) > 1e-7
    if len(errors) > 1 and first_dependent(errors[1:].T) is not None:
        raise DataError(
            "The regressors in exog are collinear at the times when x is observed: one is zero "
            "there, or a combination of the others and the mean. Drop it."
        )
    if first_dependent(errors[::-1].T) is not None:
        raise DataError(
            "Where x is observed, it is constant after any differencing and regression, so there "
            "is no noise left to model."
        )

"""The prediction errors of a trend and seasonal, from the differences of the series.

Those are a moving average, whose filter takes O(k) a step where the Kalman filter takes O(k²).
"""

from collections.abc import Mapping

import numpy as np
from scipy import linalg

from tslab._kernels.statespace.kalman_band import Band
from tslab.series.differencing import differences
from tslab.statespace.kalman.pulses import bridged, differenced_pulses
from tslab.statespace.structural.layout import Layout

# Rounding the autocovariances moves the spectrum by 1e-16 of the variance. A dip to this much of
# the variance then still has the eight digits that a slope by differences needs.
_LOWEST_DIP = 1e-8

Errors = tuple[
    np.ndarray, float, float
]  # each column's errors over their variances F, Σ ln F, Σ v²/F


class Differenced:
    """The differences of (c, n, 1) columns: a series, which may have gaps, and its regressors."""

    def __init__(
        self, layout: Layout, system: Mapping[str, np.ndarray], columns: np.ndarray
    ) -> None:
        lags, y = (1,) * layout.slope + (layout.period,), columns[0, :, 0]
        self.count, n = len(columns), len(y) - sum(lags)
        self.columns = np.array([differences(column, lags) for column in columns])
        if (missing := np.isnan(y)).any():
            self.columns[0] = differences(bridged(y)[:, None], lags)
            basis = differenced_pulses(missing, lags).values()
            pulses = np.zeros((len(basis), n, 1))
            for column, pulse in zip(pulses, basis, strict=True):
                column[list(pulse), 0] = list(pulse.values())
            self.columns = np.concatenate([self.columns, pulses])
        self.nobs = n - (len(self.columns) - self.count)
        self.band = Band(sum(lags), len(self.columns), n)
        weights = _weights(system, lags)
        shocks = np.vstack([layout.shocks, np.eye(len(layout.variances))[-1]]).T
        self.basis = shocks @ [np.correlate(w, w, "full")[len(w) - 1 :] for w in weights]
        self.margins = None
        if is_long(layout, len(y)):
            dips = shocks @ _dips(weights, layout.period, n)
            self.margins = dips - _LOWEST_DIP * self.basis[:, :1]

    def resolves(self, variances: np.ndarray) -> bool:
        """Whether the autocovariances keep enough digits of the smallest variances."""
        return self.margins is None or (variances @ self.margins).min() > 0

    def errors(self, variances: np.ndarray) -> Errors:
        """What the Kalman filter gives. With gaps, only the sums of products are the same."""
        out = np.empty((len(self.columns) + 1, self.columns.shape[1]))
        if (sums := self.band.errors(variances @ self.basis, self.columns, out)) is None:
            return out, 0, np.nan
        if len(self.columns) == self.count:
            return out, *sums
        spread = np.sqrt(out[-1])
        e, pulses = np.split(out[:-1] / spread, [self.count])
        Q, R = linalg.qr(pulses.T, mode="economic", overwrite_a=True, check_finite=False)
        e -= e @ Q @ Q.T
        logdet = sums[0] + 2 * np.log(np.abs(R.diagonal())).sum()
        return np.vstack([e * spread, out[-1]]), logdet, e[0] @ e[0]


def is_long(layout: Layout, n: int) -> bool:
    """Whether n points can tell a var_slope from zero that is lost beside the other variances."""
    return bool(n * n >= 4e4 * layout.period)


def is_faster(layout: Layout, n: int, gaps: int) -> bool:
    """Whether the differences are a moving average, and pay despite a regressor for each gap."""
    whole = isinstance(layout.period, int) and layout.harmonics in (None, layout.period // 2)
    if not whole or layout.cycle or layout.regressors:
        return False
    k = len(layout.names)
    # With gaps the errors are not the filter's, so a long series could not change between the two.
    return not gaps or (gaps * (k + gaps) + 1e5 / n < 4 * k * k and not is_long(layout, n))


def _weights(system: Mapping[str, np.ndarray], lags: tuple[int, ...]) -> np.ndarray:
    """The moving average of the differences in the shock of each state, and in the irregular."""
    q, F = sum(lags), system["F"][0]
    responses = np.zeros((2 * q + 1, len(F) + 1))
    responses[q] = [*system["G"][0, 0], 1]
    for t in range(q, 2 * q):
        responses[t + 1, :-1] = responses[t, :-1] @ F
    return differences(responses, lags).T


def _dips(weights: np.ndarray, period: int, n: int) -> np.ndarray:
    """Their spectra as near to each root of the differencing as n points can see."""
    omega = 2 * np.pi * np.arange(period // 2 + 1) / period + np.pi / n
    return np.abs(weights @ np.exp(1j * np.outer(np.arange(weights.shape[1]), omega))) ** 2

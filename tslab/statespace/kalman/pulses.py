"""Missing values as regressors.

Fill a gap with any number, and give it a pulse with an unknown coefficient. Once the series and
the pulses are differenced alike, integrating the coefficients out leaves the likelihood of the
Kalman filter, conditional on the first observations that determine what differencing removes.
"""

from fractions import Fraction

import numpy as np

from tslab.series.differencing import differences

Pulse = dict[int, int | Fraction]  # the entries that are not zero, by their row


def difference_weights(lags: tuple[int, ...]) -> np.ndarray:
    """The coefficients of the differencing polynomial, from lag 0."""
    reach = sum(lags)
    return differences(np.eye(2 * reach + 1, 1, -reach), lags)[:, 0]


def differenced_pulses(missing: np.ndarray, lags: tuple[int, ...]) -> dict[int, Pulse]:
    """A basis of the pulses where a mask is true, by the first row of each, in which it is 1."""
    weights, reach = difference_weights(lags), sum(lags)
    terms = [(int(lag) - reach, int(weights[lag])) for lag in np.flatnonzero(weights)]
    rows, basis = range(len(missing) - reach), dict[int, Pulse]()
    for t in np.flatnonzero(missing)[::-1].tolist():  # only those before `reach` can clash
        pulse: Pulse = {t + shift: weight for shift, weight in terms if t + shift in rows}
        while pulse and (lead := min(pulse)) in basis:
            factor = pulse[lead]
            for row, weight in basis[lead].items():
                pulse[row] = pulse.get(row, 0) - factor * weight
            pulse = {row: weight for row, weight in pulse.items() if weight}
        if pulse:
            top = pulse[lead]
            basis[lead] = pulse if top == 1 else {r: Fraction(w, top) for r, w in pulse.items()}
    return basis


def bridged(x: np.ndarray) -> np.ndarray:
    """One series with straight lines across its gaps."""
    times, seen = np.arange(len(x)), ~np.isnan(x)
    return np.where(seen, x, np.interp(times, times[seen], x[seen]))

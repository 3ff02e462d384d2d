"""Paths of a threshold autoregression. Its twin is textbook.threshold_filter."""

import numpy as np

from tslab._kernels.signals cimport allow_interrupt


def simulate(
    const double[::1] thresholds,
    const double[::1] intercepts,
    const double[:, ::1] ar,
    Py_ssize_t delay,
    const double[::1] spreads,
    const double[::1] start,
    const double[:, ::1] noise,
):
    """A path for each column of noise. Regime j multiplies its shocks by spreads[j]."""
    cdef Py_ssize_t lags = start.shape[0], paths = noise.shape[1], t, path, i, regime
    values = np.empty((lags + noise.shape[0], paths))
    values[:lags] = np.asarray(start)[:, None]
    cdef double[:, ::1] x = values
    cdef double total
    with nogil:
        for t in range(lags, x.shape[0]):
            allow_interrupt(t, (lags + thresholds.shape[0]) * paths)
            for path in range(paths):
                regime = 0
                for i in range(thresholds.shape[0]):
                    regime += x[t - delay, path] > thresholds[i]
                total = intercepts[regime] + spreads[regime] * noise[t - lags, path]
                for i in range(ar.shape[1]):
                    total += ar[regime, i] * x[t - 1 - i, path]
                x[t, path] = total
    return values[lags:]

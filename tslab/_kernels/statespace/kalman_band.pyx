"""Prediction errors of a moving average, from its γ(k). Twin: textbook.prediction_errors."""

import numpy as np

from libc.math cimport sqrt

from tslab._kernels.arima.arma cimport ScalarWhitener
from tslab._kernels.linalg cimport dot


cdef class Band(ScalarWhitener):
    """For `series` series of n values, whose autocovariances end at lag q."""

    cdef double[:, :, ::1] standardised

    def __init__(self, Py_ssize_t q, Py_ssize_t series, Py_ssize_t n):
        ScalarWhitener.__init__(self, 0, q, series)
        self.recording = True
        self.variances, self.gains = np.empty((n + q, 1, 1)), np.empty((q, q, 1, 1))
        self.standardised = np.empty((series, n, 1))

    def errors(self, const double[::1] gamma, const double[:, :, ::1] y, double[:, ::1] out):
        """Fill `out` as `Kalman.errors` does. Give Σ ln F and Σ v²/F, or None if an F is lost."""
        cdef Py_ssize_t series = y.shape[0], n = y.shape[1], t, j
        cdef const double* e = &self.standardised[0, 0, 0]
        cdef double spread
        cdef bint worked
        with nogil:
            for t in range(self.q + 1):
                self.gamma[t, 0, 0] = gamma[t]
            worked = self.whiten(y, self.standardised)
            for t in range(n if worked else 0):
                out[series, t] = self.variances[t, 0, 0]
                spread = sqrt(out[series, t])
                for j in range(series):
                    out[j, t] = self.standardised[j, t, 0] * spread
        return (self.logdet, dot(e, e, n)) if worked else None

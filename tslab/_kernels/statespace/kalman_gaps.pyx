"""Standardised ARIMA prediction errors of series with gaps, for `objective.Objective`.

Both classes give the likelihood of the Kalman filter, at different costs. They take the
differences of series whose gaps are filled in anyhow: the result does not depend on how.
"""

import numpy as np

from libc.math cimport NAN, log, sqrt

from tslab._kernels.arima.arma cimport ScalarWhitener, Whitener
from tslab._kernels.statespace.kalman cimport Kalman
from tslab._kernels.linalg cimport add, add_product, add_product_t, copy, dot, fill
from tslab._kernels.signals cimport allow_interrupt
from tslab._kernels.arima.varma cimport VectorWhitener


cdef class GapWhitener(Whitener):
    """A whitener that leaves `count` errors for each series, and shares another's model."""

    cdef Whitener inner
    cdef readonly Py_ssize_t count

    def __init__(self, Py_ssize_t p, Py_ssize_t q, Py_ssize_t m, Py_ssize_t c, Py_ssize_t count):
        self.inner = ScalarWhitener(p, q, c) if m == 1 else VectorWhitener(p, q, m, c)
        self.p, self.q, self.m, self.count = p, q, m, count
        self.ar, self.ma, self.sigma = self.inner.ar, self.inner.ma, self.inner.sigma

    cdef int covariances(self) except -1 nogil:
        cdef bint stationary = self.inner.covariances()
        self.amplification = self.inner.amplification
        return stationary

    def white_errors(self, const double[:, :, ::1] y):
        """The errors of some series while the model is still white noise."""
        cdef double[:, :, ::1] out = np.empty((y.shape[0], self.count, 1))
        self.covariances()
        self.whiten(y, out)
        return np.asarray(out)[:, :, 0]


cdef class FewGaps(GapWhitener):
    """Each missing value is an unknown, with a differenced pulse as its regressor.

    `columns` has room for the series, followed by the pulses. Pulse j is 0 before the flat
    position leads[j] and 1 at it, and the leads increase. A reflection for each integrates its
    unknown out. With g gaps a step takes O(g r + g²).
    """

    cdef const Py_ssize_t[::1] leads
    cdef double[:, :, ::1] columns, errors

    def __init__(self, Py_ssize_t p, Py_ssize_t q, columns, leads):
        c, n, m = columns.shape
        GapWhitener.__init__(self, p, q, m, c, n * m - len(leads))
        self.leads, self.columns, self.errors = leads, columns, np.empty(columns.shape)

    cdef int whiten(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1 nogil:
        cdef Py_ssize_t g = self.leads.shape[0], c = y.shape[0], size = self.count + g
        cdef Py_ssize_t unused = self.columns.shape[0] - g - c, i, j, lead, first
        cdef double* e = &self.errors[0, 0, 0]
        cdef double* pulse
        cdef double* other
        cdef double length, share
        copy(&y[0, 0, 0], &self.columns[unused, 0, 0], c * size)
        if not self.inner.whiten(self.columns[unused:], self.errors):
            return False
        self.logdet = self.inner.logdet
        # Last first, so that each leading entry is still positive and the errors move smoothly.
        for j in range(g - 1, -1, -1):
            allow_interrupt(j, (c + g) * size)
            lead = self.leads[j]
            pulse = e + (c + j) * size + lead
            length = sqrt(dot(pulse, pulse, size - lead))
            self.logdet += 2 * log(length)
            pulse[0] += length
            for i in range(c + j):
                other = e + i * size + lead
                share = dot(pulse, other, size - lead) / (length * pulse[0])
                add(-share, pulse, other, size - lead)
                other[0] = 0
        for i in range(c):
            first, other = 0, &out[i, 0, 0]
            for j in range(g + 1):
                lead = self.leads[j] if j < g else size
                copy(e + i * size + first, other + first - j, lead - first)
                first = lead + 1
        return True


cdef class ManyGaps(GapWhitener):
    """The Kalman filter on the undifferenced series, which takes O(r²) a step.

    F, Q and P are the arrays that `kalman` reads, laid out as `to_state_space` lays them out.
    `weights` is the differencing polynomial, and `missing` an (n, m) mask.
    """

    cdef Kalman kalman
    cdef double[:, ::1] F, Q, P, levels
    cdef double[:, :, ::1] psi, weighted
    cdef double[::1] spreads, block, weights
    cdef const Py_ssize_t[::1] missing, lags

    def __init__(self, Py_ssize_t p, Py_ssize_t q, weights, missing, count, kalman, F, Q, P):
        m = missing.shape[1]
        GapWhitener.__init__(self, p, q, m, 1, count)
        self.kalman, self.F, self.Q, self.P, self.r = kalman, F, Q, P, max(p, q + 1)
        self.weights, self.lags = weights, np.flatnonzero(weights)
        self.missing, self.levels = np.flatnonzero(missing), np.empty((kalman.series, missing.size))
        self.psi, self.weighted = np.zeros((2, self.r, m, m))
        np.asarray(self.psi)[0] = np.eye(m)
        self.spreads, self.block = np.empty(count), np.empty(m * m)

    cdef int integrate(self, const double[:, :, ::1] y) except -1 nogil:
        """Sum the differences from a start at zero, and open the gaps again."""
        cdef Py_ssize_t m = self.m, size = self.levels.shape[1], first = size - y.shape[1] * m
        cdef Py_ssize_t i, j, t
        cdef double* x
        for i in range(y.shape[0]):
            x = &self.levels[i, 0]
            fill(0, x, first)
            copy(&y[i, 0, 0], x + first, size - first)
            for t in range(first, size if first else 0):
                for j in range(1, self.lags.shape[0]):
                    x[t] -= self.weights[self.lags[j]] * x[t - self.lags[j] * m]
        for t in range(self.missing.shape[0]):
            self.levels[0, self.missing[t]] = NAN
        return 0

    cdef int whiten(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1 nogil:
        cdef Py_ssize_t count = self.count, n = self.levels.shape[1] // self.m, i, t
        cdef double* e = &out[0, 0, 0]
        cdef double scale
        self.write()
        self.integrate(y)
        self.kalman.series = y.shape[0]
        self.kalman.run(&self.levels[0, 0], n, e, &self.spreads[0], count)
        self.logdet = self.kalman.logdet
        for t in range(count):
            scale = 1 / sqrt(self.spreads[t])
            for i in range(out.shape[0]):
                e[i * count + t] *= scale
        return self.kalman.count == count and self.logdet == self.logdet

    cdef int write(self) except -1 nogil:
        """F's last row, Qᵢⱼ = ψᵢ Σ ψⱼ′, and the stationary Pᵢ₀ = Γ(i), Pᵢ₊₁,ⱼ₊₁ = Pᵢⱼ − Qᵢⱼ."""
        cdef Py_ssize_t m = self.m, r = self.r, i, j, a, b, row, column
        cdef double value
        for i in range(r):
            if i:
                fill(0, &self.psi[i, 0, 0], m * m)
                if i <= self.q:
                    copy(&self.ma[i - 1, 0, 0], &self.psi[i, 0, 0], m * m)
            for j in range(min(i, self.p)):
                add_product(
                    1, &self.ar[j, 0, 0], &self.psi[i - 1 - j, 0, 0], &self.psi[i, 0, 0], m, m
                )
            fill(0, &self.weighted[i, 0, 0], m * m)
            add_product(1, &self.psi[i, 0, 0], &self.sigma[0, 0], &self.weighted[i, 0, 0], m, m)
            for j in range(i + 1):
                fill(0, &self.block[0], m * m)
                add_product_t(1, &self.weighted[i, 0, 0], &self.psi[j, 0, 0], &self.block[0], m)
                for a in range(m):
                    for b in range(m):
                        row, column = i * m + a, j * m + b
                        self.Q[row, column] = self.Q[column, row] = self.block[a * m + b]
                        if j == 0:
                            value = self.inner.gamma[i, a, b]
                        else:
                            value = self.P[row - m, column - m] - self.Q[row - m, column - m]
                        value = max(value, 0) if row == column else value
                        self.P[row, column] = self.P[column, row] = value
        for j in range(self.p):
            for a in range(m):
                copy(&self.ar[j, a, 0], &self.F[(r - 1) * m + a, (r - 1 - j) * m], m)
        return 0

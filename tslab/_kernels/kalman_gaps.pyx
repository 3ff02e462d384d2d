"""Standardised ARIMA prediction errors of series with gaps, for `objective.Objective`.

Both classes give the likelihood of the Kalman filter, at different costs. Each keeps the series
in the form that it needs, and so passes over those that `whiten` is given.
"""

import numpy as np

from libc.math cimport log, sqrt

from tslab._kernels.arma cimport ScalarWhitener, Whitener
from tslab._kernels.kalman cimport Kalman, add
from tslab._kernels.linalg cimport add_product, add_product_t, copy, dot, fill
from tslab._kernels.varma cimport VectorWhitener


cdef class GapWhitener(Whitener):
    """A whitener that leaves `count` errors for each series, and shares another's model."""

    cdef Whitener inner
    cdef const double[:, :, ::1] columns
    cdef readonly Py_ssize_t count

    def __init__(self, Py_ssize_t p, Py_ssize_t q, columns, Py_ssize_t count):
        c, _, m = columns.shape
        self.inner = ScalarWhitener(p, q, c) if m == 1 else VectorWhitener(p, q, m, c)
        self.p, self.q, self.m, self.columns, self.count = p, q, m, columns, count
        self.ar, self.ma, self.sigma = self.inner.ar, self.inner.ma, self.inner.sigma

    cdef int covariances(self) except -1 nogil:
        cdef bint stationary = self.inner.covariances()
        self.amplification = self.inner.amplification
        return stationary

    def white_errors(self, Py_ssize_t series):
        """The errors of the first few series while the model is still white noise."""
        cdef double[:, :, ::1] out = np.empty((series, self.count, 1))
        self.covariances()
        self.whiten(self.columns, out)
        return np.asarray(out)[:, :, 0]


cdef class FewGaps(GapWhitener):
    """Each missing value is an unknown, with a differenced pulse as its regressor.

    `columns` holds the differences of the series, filled in anyhow, and then the pulses. Pulse j
    is 0 before the flat position leads[j] and 1 at it, and the leads increase. A reflection for
    each integrates its unknown out. With g gaps a step takes O(g r + g²).
    """

    cdef const Py_ssize_t[::1] leads
    cdef double[:, :, ::1] errors

    def __init__(self, Py_ssize_t p, Py_ssize_t q, columns, leads):
        GapWhitener.__init__(self, p, q, columns, columns[0].size - len(leads))
        self.leads, self.errors = leads, np.empty(columns.shape)

    cdef int whiten(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1 nogil:
        cdef Py_ssize_t g = self.leads.shape[0], c = out.shape[0], size = self.count + g
        cdef Py_ssize_t i, j, lead, first
        cdef double* e = &self.errors[0, 0, 0]
        cdef double* pulse
        cdef double* other
        cdef double length, share
        if not self.inner.whiten(self.columns, self.errors):
            return False
        self.logdet = self.inner.logdet
        # Last first, so that each leading entry is still positive and the errors move smoothly.
        for j in range(g - 1, -1, -1):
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
    """

    cdef Kalman kalman
    cdef double[:, ::1] F, Q, P
    cdef double[:, :, ::1] psi, weighted
    cdef double[::1] spreads, block

    def __init__(self, Py_ssize_t p, Py_ssize_t q, columns, Py_ssize_t count, kalman, F, Q, P):
        GapWhitener.__init__(self, p, q, columns, count)
        self.kalman, self.F, self.Q, self.P, self.r = kalman, F, Q, P, max(p, q + 1)
        self.psi, self.weighted = np.zeros((2, self.r, self.m, self.m))
        np.asarray(self.psi)[0] = np.eye(self.m)
        self.spreads, self.block = np.empty(count), np.empty(self.m * self.m)

    cdef int whiten(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1 nogil:
        cdef Py_ssize_t count = self.count, i, t
        cdef double* e = &out[0, 0, 0]
        cdef double scale
        self.write()
        self.kalman.run(&self.columns[0, 0, 0], self.columns.shape[1], e, &self.spreads[0], count)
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

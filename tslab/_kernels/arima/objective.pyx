"""The ARMA likelihood as a sum of squares, from parameters to residuals without Python.

With eₜ the standardised prediction errors, N their number and D = Σ ln det Fₜ, the scale of Σ
drops out of the likelihood, which is then largest where Σ (eₜ exp(D / 2N))² is least. The mean
and any regressors drop out too, by regressing the errors of the series on those of each.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, M_PI, exp, log, tanh

from tslab._kernels.arima.arma cimport ScalarWhitener, Whitener, step_down, step_up
from tslab._kernels.linalg cimport add, add_product, cholesky, copy, dot, fill, forward
from tslab._kernels.signals cimport allow_interrupt
from tslab._kernels.arima.varma cimport VectorWhitener

# A ratio γ(0) / σ² above this leaves too few digits for the prediction variances.
cdef double MOST_AMPLIFICATION = 1e11
cdef double OUTSIDE = 1e20  # each residual, where the model has no likelihood
cdef double STEP = 1e-7


cdef class Objective:
    """One series and one shape of model.

    Parameters
    ----------
    columns : (1 + k, n, m)
        The differenced series, then each column of the regression.
    orders, period
        The orders of the blocks ar, ma, sar and sma, which `coefficients` lists by rows.
    free
        The positions in `coefficients` that a point of the search fills. Its last
        m(m + 1)/2 − 1 entries shape the Cholesky factor of Σ.
    partial
        For each block, whether the point holds artanh of partial autocorrelations instead.
    skip
        The number of values conditioned on, or −1 for the exact likelihood.
    invertible
        Whether to refuse moving averages that are not.
    gaps
        For a series whose gaps are filled in, the `GapWhitener` that undoes the filling.
    """

    cdef Whitener whitener
    cdef tuple checkers
    cdef const double[:, :, ::1] columns
    cdef double[:, :, ::1] errors, adjusted, single
    cdef double[:, ::1] root, triangle
    cdef double[::1] values, point, spare, beta
    cdef const Py_ssize_t[::1] free
    cdef Py_ssize_t orders[4]
    cdef Py_ssize_t first[5]
    cdef bint partial[4]
    cdef Py_ssize_t period, skip, m
    cdef bint invertible
    cdef readonly Py_ssize_t size, count

    def __init__(
        self, columns, orders, period, coefficients, free, partial, skip, invertible, gaps=None
    ):
        cdef Py_ssize_t c = columns.shape[0], n = columns.shape[1], m = columns.shape[2], b
        self.columns, self.free, self.values = columns, free, np.array(coefficients)
        self.period, self.skip, self.m, self.invertible = period, skip, m, invertible
        self.first[0] = 0
        for b in range(4):
            self.orders[b], self.partial[b] = orders[b], partial[b]
            self.first[b + 1] = self.first[b] + orders[b] * m * m
        p, q = orders[0] + period * orders[2], orders[1] + period * orders[3]
        self.whitener = ScalarWhitener(p, q, c) if m == 1 else VectorWhitener(p, q, m, c)
        if invertible and m > 1:
            self.checkers = (VectorWhitener(orders[1], 0, m, 1), VectorWhitener(orders[3], 0, m, 1))
        self.size = len(free) + m * (m + 1) // 2 - 1
        self.count = (n - max(skip, 0)) * m
        self.errors = np.empty((c, n - max(skip, 0), m))
        self.adjusted, self.single = np.empty((1, n, m)), np.empty((1, n - max(skip, 0), m))
        if gaps is not None:
            self.whitener, self.count = gaps, gaps.count
            self.errors, self.single = np.empty((c, self.count, 1)), np.empty((1, self.count, 1))
        self.beta = np.empty(c - 1)
        self.root, self.triangle = np.zeros((m, m)), np.zeros((c, c))
        self.point, self.spare = np.empty(self.size + 1), np.empty(self.first[4] + 1)

    def residuals(self, const double[::1] point):
        """The vector whose sum of squares is least at the maximum of the likelihood."""
        result = np.empty(self.count)
        cdef double[::1] out = result
        self.evaluate(point, &out[0])
        return result

    def jacobian(self, const double[::1] point):
        """Its derivatives by forward differences, one row for each parameter.

        The regression is held, so that only one column is filtered, and what it would have
        absorbed is then projected out (Kaufman's method). The gradient is still exact.
        """
        result = np.zeros((self.size + 1, self.count))
        cdef double[:, ::1] out = result
        cdef double* center = &out[self.size, 0]
        cdef double step, scale
        cdef Py_ssize_t i, j, t, count = self.count
        if not self.evaluate(point, center):
            return result[:self.size]
        self.adjust(self.regression())
        for i in range(self.size):
            self.point[i] = point[i]
        for i in range(self.size):
            PyErr_CheckSignals()
            for j in range(2):  # backwards, at the edge of the region
                step = -STEP if j else STEP
                self.point[i] = point[i] + step
                self.unpack(self.point)
                if self.allowed() and self.whiten(self.adjusted, self.single):
                    scale = exp(self.whitener.logdet / (2 * count))
                    for t in range(count):
                        out[i, t] = ((&self.single[0, 0, 0])[t] * scale - center[t]) * (1 / step)
                    break
            self.point[i] = point[i]
            for j in range(1, self.columns.shape[0]):
                _project(&self.errors[j, 0, 0], self.triangle[j, j], &out[i, 0], count)
        return result[:self.size]

    def value(self, const double[::1] point):
        """Minus the log likelihood, at the best scale and regression for this point."""
        cdef double squares = self.concentrate(point)
        if squares < 0:
            return INFINITY
        return (self.count * (log(2 * M_PI * squares / self.count) + 1) + self.whitener.logdet) / 2

    def estimates(self, const double[::1] point):
        """The coefficients, regression and Σ at this point, or None if it has no likelihood."""
        cdef double squares = self.concentrate(point)
        if squares < 0:
            return None
        sigma = np.asarray(self.whitener.sigma) * (squares / self.count)
        return np.array(self.values), np.array(self.regression()), sigma

    def full_value(self, const double[::1] parameters):
        """Minus the log likelihood at coefficients, regression and Σ's upper triangle."""
        cdef Py_ssize_t at = self.first[4], k = self.columns.shape[0] - 1, m = self.m, i, j
        cdef double* e = &self.single[0, 0, 0]
        for i in range(at):
            self.values[i] = parameters[i]
        at += k
        for i in range(m):
            for j in range(i, m):
                self.whitener.sigma[i, j] = self.whitener.sigma[j, i] = parameters[at]
                at += 1
        if not cholesky(&self.whitener.sigma[0, 0], &self.root[0, 0], m):
            return INFINITY
        self.adjust(parameters[self.first[4]:self.first[4] + k])
        if not self.whiten(self.adjusted, self.single):
            return INFINITY
        return (self.count * log(2 * M_PI) + self.whitener.logdet + dot(e, e, self.count)) / 2

    cdef const double[::1] regression(self):
        """The coefficients that the last `concentrate` found."""
        cdef Py_ssize_t k = self.beta.shape[0], i, j
        for i in range(k, 0, -1):
            self.beta[i - 1] = self.triangle[i, 0]
            for j in range(i + 1, k + 1):
                self.beta[i - 1] -= self.triangle[i, j] * self.beta[j - 1]
        return self.beta

    cdef int adjust(self, const double[::1] beta) except -1:
        """Put the series less this regression into `adjusted`."""
        cdef Py_ssize_t size = self.columns.shape[1] * self.m, i
        copy(&self.columns[0, 0, 0], &self.adjusted[0, 0, 0], size)
        for i in range(beta.shape[0]):
            add(-beta[i], &self.columns[i + 1, 0, 0], &self.adjusted[0, 0, 0], size)
        return 0

    cdef int evaluate(self, const double[::1] point, double* out) except -1:
        cdef const double* e = &self.errors[0, 0, 0]
        cdef Py_ssize_t t
        if self.concentrate(point) < 0:
            fill(OUTSIDE, out, self.count)
            return False
        cdef double scale = exp(self.whitener.logdet / (2 * self.count))
        for t in range(self.count):
            out[t] = e[t] * scale
        return True

    cdef double concentrate(self, const double[::1] point) except -2:
        """Leave the regression's residuals in errors[0]. Give their sum of squares, or −1."""
        cdef Py_ssize_t c = self.columns.shape[0], count = self.count, i, j
        cdef double* column
        cdef double length
        self.unpack(point)
        if not (self.allowed() and self.whiten(self.columns, self.errors)):
            return -1
        with nogil:
            for i in range(1, c):  # Gram-Schmidt, with the series as the last column
                allow_interrupt(i, c * count)
                column = &self.errors[i, 0, 0]
                self.triangle[i, i] = length = dot(column, column, count)
                for j in range(c):
                    if j == 0 or j > i:
                        self.triangle[i, j] = _project(column, length, &self.errors[j, 0, 0], count)
            length = dot(&self.errors[0, 0, 0], &self.errors[0, 0, 0], count)
        return length if 0 < length < 1e30 else -1

    cdef int unpack(self, const double[::1] point) except -1 nogil:
        cdef Py_ssize_t m = self.m, at = self.free.shape[0], b, i, j
        cdef double* block
        for i in range(at):
            self.values[self.free[i]] = point[i]
        for b in range(4):
            if self.partial[b] and self.orders[b]:
                block = &self.values[self.first[b]]
                for i in range(self.orders[b]):
                    block[i] = tanh(block[i])
                    step_up(block, i)
                for i in range(self.orders[b] if b % 2 else 0):
                    block[i] = -block[i]
        self.root[0, 0] = 1
        for i in range(1, m):
            for j in range(i + 1):
                self.root[i, j] = exp(point[at]) if i == j else point[at]
                at += 1
        for i in range(m):
            for j in range(i + 1):
                self.whitener.sigma[i, j] = dot(&self.root[i, 0], &self.root[j, 0], j + 1)
                self.whitener.sigma[j, i] = self.whitener.sigma[i, j]
        return 0

    cdef int allowed(self) except -1:
        cdef Py_ssize_t b, i
        cdef Whitener checker
        for b in range(1, 4, 2):
            if not self.invertible or self.partial[b] or not self.orders[b]:
                continue
            for i in range(self.first[b + 1] - self.first[b]):
                self.spare[i] = -self.values[self.first[b] + i]
            if self.m == 1:
                if not step_down(&self.spare[0], self.orders[b]) > 0:
                    return False
                continue
            checker = self.checkers[b // 2]
            copy(&self.spare[0], &checker.ar[0, 0, 0], self.first[b + 1] - self.first[b])
            if not checker.covariances():
                return False
        return True

    cdef int whiten(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1:
        with nogil:
            self.multiply_out(0, -1, self.whitener.ar)
            self.multiply_out(1, 1, self.whitener.ma)
            if self.skip >= 0:
                return self.conditional(y, out)
            if not self.whitener.covariances() or self.whitener.amplification > MOST_AMPLIFICATION:
                return False
            return self.whitener.whiten(y, out)

    cdef int multiply_out(self, Py_ssize_t b, double sign, double[:, :, ::1] out) except -1 nogil:
        cdef Py_ssize_t m = self.m, size = m * m, i, j, k, lag
        cdef const double* seasonal
        fill(0, &out[0, 0, 0], out.shape[0] * size)
        if self.orders[b]:
            copy(&self.values[self.first[b]], &out[0, 0, 0], self.orders[b] * size)
        for j in range(self.orders[b + 2]):
            seasonal, lag = &self.values[self.first[b + 2] + j * size], (j + 1) * self.period
            for k in range(size):
                (&out[lag - 1, 0, 0])[k] += seasonal[k]
            for i in range(self.orders[b]):
                k = self.first[b] + i * size
                add_product(sign, &self.values[k], seasonal, &out[lag + i, 0, 0], m, m)
        return 0

    cdef int conditional(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1 nogil:
        """Residuals from `skip` on, the earlier ones being zero."""
        cdef Py_ssize_t m = self.m, n = out.shape[1], skip = self.skip, c, t, i
        cdef const double* ar = &self.whitener.ar[0, 0, 0]
        cdef const double* ma = &self.whitener.ma[0, 0, 0]
        cdef double* z
        if not cholesky(&self.whitener.sigma[0, 0], &self.root[0, 0], m):
            return False
        for c in range(y.shape[0]):
            for t in range(n):
                allow_interrupt(c * n + t, (self.whitener.p + self.whitener.q) * m * m)
                z = &out[c, t, 0]
                copy(&y[c, skip + t, 0], z, m)
                for i in range(self.whitener.p):
                    add_product(-1, ar + i * m * m, &y[c, skip + t - 1 - i, 0], z, m, 1)
                for i in range(min(self.whitener.q, t)):
                    add_product(-1, ma + i * m * m, &out[c, t - 1 - i, 0], z, m, 1)
            for t in range(n):
                forward(&self.root[0, 0], &out[c, t, 0], m)
        self.whitener.logdet = 0
        for i in range(m):
            self.whitener.logdet -= 2 * n * log(self.root[i, i])
        return True


cdef inline double _project(const double* x, double length, double* y, Py_ssize_t n) noexcept nogil:
    """Take from y its regression on x, whose sum of squares is `length`. Give the coefficient."""
    cdef double b = dot(x, y, n) / length if length > 0 else 0
    add(-b, x, y, n)
    return b

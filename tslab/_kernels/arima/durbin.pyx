"""Recursions in the order of a model. Twins: durbin and vector, in textbook.arma.

Each returns NaN from the order at which a prediction variance stops being positive.
"""

import numpy as np

from tslab._kernels.linalg cimport (
    add_product, add_product_t, cholesky, copy, divide, eliminate, fill, transpose
)
from tslab._kernels.signals cimport allow_interrupt


cdef class _Lattice:
    """The best forward and backward predictors of one order, and the step to the next."""

    cdef Py_ssize_t m
    cdef double[:, :, :, ::1] kept
    cdef double[:, :, ::1] ahead, behind, partial, variance
    cdef double[:, ::1] back_variance, delta, spare, root, back_root

    def __init__(self, const double[:, ::1] variance, Py_ssize_t p, bint keep):
        self.m = m = variance.shape[0]
        self.kept = np.zeros((p if keep else 0, p, m, m))
        self.ahead, self.behind = np.zeros((2, p, m, m))
        self.partial = np.full((p, m, m), np.nan)
        self.variance = np.full((p + 1, m, m), np.nan)
        self.back_variance, self.delta, self.spare, self.root, self.back_root = np.zeros((5, m, m))
        self.variance[0, :, :] = variance
        self.back_variance[:, :] = variance

    cdef int factor(self, Py_ssize_t k) except -1 nogil:
        return cholesky(&self.variance[k, 0, 0], &self.root[0, 0], self.m) and cholesky(
            &self.back_variance[0, 0], &self.back_root[0, 0], self.m
        )

    cdef int extend(self, Py_ssize_t k) except -1 nogil:
        """From order k to k + 1, given delta, the covariance of the two prediction errors."""
        cdef Py_ssize_t j, m = self.m, size = m * m
        cdef double* a = &self.ahead[k, 0, 0]
        cdef double* b = &self.behind[k, 0, 0]
        cdef double* delta = &self.delta[0, 0]
        cdef double* old = &self.spare[0, 0]
        copy(delta, a, size)
        divide(a, &self.back_root[0, 0], m)
        transpose(delta, b, m)
        divide(b, &self.root[0, 0], m)
        for j in range(k):
            copy(&self.ahead[j, 0, 0], old, size)
            add_product(-1, a, &self.behind[k - 1 - j, 0, 0], &self.ahead[j, 0, 0], m, m)
            add_product(-1, b, old, &self.behind[k - 1 - j, 0, 0], m, m)
        copy(&self.variance[k, 0, 0], &self.variance[k + 1, 0, 0], size)
        add_product_t(-1, a, delta, &self.variance[k + 1, 0, 0], m)
        add_product(-1, b, delta, &self.back_variance[0, 0], m, m)
        return self.record(k)

    cdef int record(self, Py_ssize_t k) except -1 nogil:
        copy(&self.ahead[k, 0, 0], &self.partial[k, 0, 0], self.m * self.m)
        if self.kept.shape[0]:
            copy(&self.ahead[0, 0, 0], &self.kept[k, 0, 0, 0], (k + 1) * self.m * self.m)
        return 0

    cdef results(self):
        table = np.asarray(self.kept) if self.kept.shape[0] else np.array([self.ahead])
        return table, np.asarray(self.variance), np.asarray(self.partial)


def levinson_durbin(const double[:, :, ::1] gamma, bint keep):
    """AR models of orders 1..p from Γ(0..p): their coefficients, variances and last coefficients.

    Row k − 1 of the coefficients is order k. Without `keep`, order p is the only row.
    """
    cdef Py_ssize_t p = gamma.shape[0] - 1, m = gamma.shape[1], k, j
    cdef _Lattice lattice = _Lattice(gamma[0], p, keep)
    cdef double* delta = &lattice.delta[0, 0]
    with nogil:
        for k in range(p):
            allow_interrupt(k, p * m * m * m)
            if not lattice.factor(k):
                break
            if m == 1:
                _scalar_step(lattice, gamma, k)
                continue
            copy(&gamma[k + 1, 0, 0], delta, m * m)
            for j in range(k):
                add_product(-1, &lattice.ahead[j, 0, 0], &gamma[k - j, 0, 0], delta, m, m)
            lattice.extend(k)
    return lattice.results()


cdef int _scalar_step(
    _Lattice lattice, const double[:, :, ::1] gamma, Py_ssize_t k
) except -1 nogil:
    # One series looks the same forwards and backwards, so one predictor is enough.
    cdef double* phi = &lattice.ahead[0, 0, 0]
    cdef double a, last = gamma[k + 1, 0, 0]
    cdef Py_ssize_t j
    for j in range(k):
        last -= phi[j] * gamma[k - j, 0, 0]
    last /= lattice.variance[k, 0, 0]
    for j in range((k + 1) // 2):
        a = phi[j] - last * phi[k - 1 - j]
        phi[k - 1 - j] -= last * phi[j]
        phi[j] = a
    lattice.ahead[k, 0, 0] = last
    lattice.variance[k + 1, 0, 0] = lattice.variance[k, 0, 0] * (1 - last) * (1 + last)
    return lattice.record(k)


def burg(const double[:, ::1] x, Py_ssize_t p):
    """The same from the series (n, m), by Burg's method in the form of Nuttall and Strand."""
    cdef Py_ssize_t n = x.shape[0], m = x.shape[1], k, t, i, j
    cdef double[:, ::1] f = np.array(x), b = np.array(x), system = np.empty((m * m, m * m + 1))
    cdef double[:, :, ::1] sums = np.empty((3, m, m))
    cdef double[::1] old = np.empty(m)
    cdef _Lattice lattice = _Lattice(np.dot(f.T, f) / n, p, True)
    with nogil:
        for k in range(p):
            allow_interrupt(k, (n + p * m) * m * m)
            # The forward error f[t] and the backward error b[t − k − 1] span the same values.
            sums[:, :, :] = 0
            for t in range(k + 1, n):
                for i in range(m):
                    for j in range(m):
                        sums[0, i, j] += f[t, i] * f[t, j]
                        sums[1, i, j] += b[t - k - 1, i] * b[t - k - 1, j]
                        sums[2, i, j] += f[t, i] * b[t - k - 1, j]
            if not (lattice.factor(k) and _balance(lattice, sums, system)):
                break
            lattice.extend(k)
            for t in range(k + 1, n):
                copy(&f[t, 0], &old[0], m)
                add_product(-1, &lattice.ahead[k, 0, 0], &b[t - k - 1, 0], &f[t, 0], m, 1)
                add_product(-1, &lattice.behind[k, 0, 0], &old[0], &b[t - k - 1, 0], m, 1)
    return lattice.results()


cdef int _balance(_Lattice lattice, double[:, :, ::1] sums, double[:, ::1] system) except -1 nogil:
    """Solve Sff V⁻¹ Δ + Δ U⁻¹ Sbb = 2 Sfb for Δ."""
    cdef Py_ssize_t m = lattice.m, size = m * m, i, j, k
    divide(&sums[0, 0, 0], &lattice.root[0, 0], m)
    divide(&sums[1, 0, 0], &lattice.back_root[0, 0], m)
    fill(0, &system[0, 0], size * (size + 1))
    for i in range(m):
        for j in range(m):
            system[i * m + j, size] = 2 * sums[2, i, j]
            for k in range(m):
                system[i * m + j, k * m + j] += sums[0, i, k]
                system[i * m + j, i * m + k] += sums[1, j, k]
    if not eliminate(&system[0, 0], size, size + 1):
        return False
    for i in range(size):
        lattice.delta[i // m, i % m] = system[i, size]
    return True


def innovations(const double[:, :, ::1] gamma):
    """MA models of orders 1..q from Γ(0..q): row n − 1 holds θₙ₁..θₙₙ. Variances run from 0."""
    cdef Py_ssize_t q = gamma.shape[0] - 1, m = gamma.shape[1], size = m * m, n, k, j
    table, variances = np.zeros((q, q, m, m)), np.full((q + 1, m, m), np.nan)
    cdef double[:, :, :, ::1] theta = table
    cdef double[:, :, ::1] v = variances
    cdef double[:, :, ::1] root = np.empty((q + 1, m, m)), shared = np.empty((q + 1, m, m))
    with nogil:
        for n in range(q + 1):
            allow_interrupt(n, q * q * size * m)
            copy(&gamma[0, 0, 0], &v[n, 0, 0], size)
            for k in range(n):
                # shared[k] = θₙ,ₙ₋ₖ Vₖ, the covariance of value n with innovation k.
                copy(&gamma[n - k, 0, 0], &shared[k, 0, 0], size)
                for j in range(k):
                    add_product_t(
                        -1, &shared[j, 0, 0], &theta[k - 1, k - j - 1, 0, 0], &shared[k, 0, 0], m
                    )
                copy(&shared[k, 0, 0], &theta[n - 1, n - k - 1, 0, 0], size)
                divide(&theta[n - 1, n - k - 1, 0, 0], &root[k, 0, 0], m)
                add_product_t(-1, &shared[k, 0, 0], &theta[n - 1, n - k - 1, 0, 0], &v[n, 0, 0], m)
            if not cholesky(&v[n, 0, 0], &root[n, 0, 0], m):
                break
    return table, variances

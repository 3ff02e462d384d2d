"""Autocovariances and exact prediction errors of m series. Twins: textbook.arma.prediction.

This is the recursion of arma.pyx in m×m blocks. Vector series look different backwards, so the
backward error has a variance R of its own beside the forward one's F.
"""

import numpy as np

from libc.math cimport log

from tslab._kernels.arima.arma cimport Whitener
from tslab._kernels.linalg cimport (
    add_product, add_product_t, backward, cholesky, copy, divide, eliminate, fill, forward,
    transpose,
)
from tslab._kernels.signals cimport allow_interrupt


cdef class VectorWhitener(Whitener):
    def __init__(self, Py_ssize_t p, Py_ssize_t q, Py_ssize_t m, Py_ssize_t columns):
        Whitener.__init__(self, p, q, m, columns)
        self.system = np.zeros(((p + 1) * m * m, (p + 1) * m * m + 2))
        self.toeplitz = np.zeros((max(p, 1) * m, max(p, 1) * m))
        self.psi, self.K, self.L = np.zeros((3, self.r + 1, m, m))
        self.small = np.zeros((8, m, m))
        self.vectors = np.zeros(2 * m)

    cdef int right_sides(self) except -1 nogil:
        """Put Σⱼ θⱼ Σ ψ′ⱼ₋ₖ, the covariance of the MA side with Xₜ₋ₖ, into gamma[k]."""
        cdef Py_ssize_t m = self.m, q = self.q, size = m * m, j, k
        # psi[j] holds ψⱼ Σ.
        copy(&self.sigma[0, 0], &self.psi[0, 0, 0], size)
        for j in range(1, q + 1):
            fill(0, &self.psi[j, 0, 0], size)
            add_product(1, &self.ma[j - 1, 0, 0], &self.sigma[0, 0], &self.psi[j, 0, 0], m, m)
            for k in range(min(j, self.p)):
                add_product(
                    1, &self.ar[k, 0, 0], &self.psi[j - 1 - k, 0, 0], &self.psi[j, 0, 0], m, m
                )
        fill(0, &self.gamma[0, 0, 0], (self.r + 1) * size)
        copy(&self.sigma[0, 0], &self.gamma[0, 0, 0], size)
        for k in range(q + 1):
            for j in range(max(k, 1), q + 1):
                add_product_t(
                    1, &self.ma[j - 1, 0, 0], &self.psi[j - k, 0, 0], &self.gamma[k, 0, 0], m
                )
        return 0

    cdef int covariances(self) except -1 nogil:
        # Γ(k) − Σ φᵢ Γ(k − i) = right side, for k = 0..p, with Γ(−k) = Γ(k)′.
        cdef Py_ssize_t m = self.m, p = self.p, size = (p + 1) * m * m, k, i, a, b, c, row, column
        self.right_sides()
        fill(0, &self.system[0, 0], size * (size + 2))
        row = 0
        for k in range(p + 1):
            for a in range(m):
                for b in range(m):
                    self.system[row, row] = 1
                    self.system[row, size] = self.gamma[k, a, b]
                    self.system[row, size + 1] = k == 0 and a == b
                    for i in range(1, p + 1):
                        for c in range(m):
                            if k >= i:
                                column = ((k - i) * m + c) * m + b
                            else:
                                column = ((i - k) * m + b) * m + c
                            self.system[row, column] -= self.ar[i - 1, a, c]
                    row += 1
        if not (eliminate(&self.system[0, 0], size, size + 2) and self.stationary()):
            return False
        for row in range(size):
            (&self.gamma[0, 0, 0])[row] = self.system[row, size]
        for k in range(p + 1, self.r + 1):
            for i in range(p):
                add_product(
                    1, &self.ar[i, 0, 0], &self.gamma[k - 1 - i, 0, 0], &self.gamma[k, 0, 0], m, m
                )
        return True

    cdef int stationary(self) except -1 nogil:
        """Lyapunov's test: the covariances solved for unit noise must be positive definite."""
        cdef Py_ssize_t m = self.m, size = self.p * m, last = self.system.shape[1] - 1, i, j, a, b
        self.amplification = 1
        for i in range(self.p):
            for j in range(i + 1):
                for a in range(m):
                    for b in range(m):
                        self.toeplitz[i * m + a, j * m + b] = self.system[
                            ((i - j) * m + a) * m + b, last
                        ]
        for a in range(m):
            self.amplification = max(self.amplification, self.system[a * m + a, last])
        return cholesky(&self.toeplitz[0, 0], &self.toeplitz[0, 0], size)

    cdef int whiten(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1 nogil:
        # With m known, the compiler unrolls the small loops.
        if self.m == 2:
            return _whiten(<Two*>NULL, self, y, out)
        return _whiten(<Any*>NULL, self, y, out)


ctypedef char Two
ctypedef short Any
ctypedef fused Width:
    Two
    Any


cdef int _whiten(
    Width* _, VectorWhitener self, const double[:, :, ::1] y, double[:, :, ::1] out
) except -1 nogil:
    cdef Py_ssize_t m = 2 if Width is Two else self.m
    cdef Py_ssize_t n = y.shape[1], p = self.p, r = self.r, size = m * m, t, i, c
    cdef const double* ar = &self.ar[0, 0, 0]
    cdef double* K = &self.K[0, 0, 0]
    cdef double* L = &self.L[0, 0, 0]
    cdef double* F = &self.small[0, 0, 0]
    cdef double* R = &self.small[1, 0, 0]
    cdef double* root = &self.small[2, 0, 0]
    cdef double* back_root = &self.small[3, 0, 0]
    cdef double* A = &self.small[4, 0, 0]
    cdef double* B = &self.small[5, 0, 0]
    cdef double* v = &self.vectors[0]
    cdef double* last = &self.vectors[m]
    cdef double* a
    cdef double product = 1
    cdef bint moving = True
    copy(&self.gamma[0, 0, 0], F, size)
    copy(F, R, size)
    copy(&self.gamma[1, 0, 0], K, r * size)
    copy(K, L, r * size)
    fill(0, &self.state[0, 0, 0], y.shape[0] * r * m)
    self.logdet = 0
    for t in range(n + r if self.recording else n):
        allow_interrupt(t, r * size * (y.shape[0] + m))
        if moving and not (cholesky(F, root, m) and cholesky(R, back_root, m)):
            return False
        if self.recording:
            copy(F, &self.variances[t, 0, 0], size)
        if t >= n:
            for i in range(r):
                copy(K + i * size, &self.gains[t - n, i, 0, 0], size)
                divide(&self.gains[t - n, i, 0, 0], root, m)
        else:
            for c in range(y.shape[0]):
                a = &self.state[c, 0, 0]
                for i in range(m):
                    v[i], last[i] = y[c, t, i] - a[i], 0
                forward(root, v, m)
                copy(v, &out[c, t, 0], m)
                backward(root, v, m)
                for i in range(p):
                    add_product(1, ar + i * size, a + (r - 1 - i) * m, last, m, 1)
                for i in range(r):
                    copy(a + (i + 1) * m if i < r - 1 else last, a + i * m, m)
                    add_product(1, K + i * size, v, a + i * m, m, 1)
            for i in range(m):
                product *= root[i * m + i]
                if not 1e-100 < product < 1e100:
                    self.logdet -= 2 * log(product)
                    product = 1
        if moving and t % 8 == 7 and _died_away(L, root, back_root, r, m):
            moving = False
        if not moving:
            continue
        # With u = L[0]: A = u R⁻¹ and B = u′ F⁻¹ are the two partial autocorrelations.
        copy(L, A, size)
        divide(A, back_root, m)
        transpose(L, B, m)
        divide(B, root, m)
        add_product_t(-1, A, L, F, m)
        add_product(-1, B, L, R, m, m)
        fill(0, L + r * size, size)
        for i in range(p):
            add_product(1, ar + i * size, L + (r - 1 - i) * size, L + r * size, m, m)
        for i in range(r):
            copy(L + (i + 1) * size, L + i * size, size)
            add_product_t(-1, K + i * size, B, L + i * size, m)
            add_product_t(-1, L + (i + 1) * size, A, K + i * size, m)
    self.logdet -= 2 * log(product)
    return True


cdef inline bint _died_away(
    const double* L, const double* root, const double* back_root, Py_ssize_t r, Py_ssize_t m
) noexcept nogil:
    """Whether L is negligible, in units of each series' own errors."""
    cdef Py_ssize_t i, a, b
    for i in range(r):
        for a in range(m):
            for b in range(m):
                if not abs(L[(i * m + a) * m + b]) * root[a * m + a] * back_root[b * m + b] < 1e-10:
                    return False
    return True

"""Autocovariances and exact prediction errors of one series. Twins: textbook.arma.prediction.

The state holds the predictions of the next r = max(p, q) values. In place of its r×r
covariance, the fast (Chandrasekhar) recursion carries two vectors: K, the covariances of those
values with the newest prediction error, and L, those with the error of predicting backwards.
"""

import numpy as np

from libc.math cimport fabs, log, sqrt

from tslab._kernels.linalg cimport dot, fill
from tslab._kernels.signals cimport allow_interrupt


cdef class Whitener:
    """The working memory for one shape of model, and the way in from Python."""

    def __init__(self, Py_ssize_t p, Py_ssize_t q, Py_ssize_t m, Py_ssize_t columns):
        self.p, self.q, self.m, self.r = p, q, m, max(p, q, 1)
        self.ar, self.ma = np.zeros((self.r, m, m)), np.zeros((self.r, m, m))
        self.gamma = np.zeros((self.r + 1, m, m))
        self.sigma = np.eye(m)
        self.state = np.zeros((columns, self.r, m))

    cdef int covariances(self) except -1 nogil:
        """Fill gamma with Γ(0..r), and say whether the model is stationary."""
        return False

    cdef int whiten(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1 nogil:
        """Standardise the prediction errors of each (n, m) column, and say whether it worked."""
        return False

    def autocovariances(self, ar, ma, sigma):
        """Γ(0..r) of this model, or None if it is not stationary."""
        cdef bint stationary
        np.asarray(self.ar)[:self.p], np.asarray(self.ma)[:self.q] = ar, ma
        np.asarray(self.sigma)[:] = sigma
        with nogil:
            stationary = self.covariances()
        return np.array(self.gamma) if stationary else None

    def prediction_errors(self, const double[:, ::1] y, bint record):
        """Standardised errors of y and Σ ln det F, or None if a variance is lost to rounding.

        With `record`, also F for these times and r more, the state, and the next r gains.
        """
        cdef Py_ssize_t n = y.shape[0], m = self.m, r = self.r
        cdef const double[:, :, ::1] columns = np.asarray(y).reshape(1, n, m)
        cdef double[:, :, ::1] out = np.empty((1, n, m))
        cdef bint worked
        self.recording = record
        if record:
            self.variances, self.gains = np.empty((n + r, m, m)), np.empty((r, r, m, m))
        with nogil:
            worked = self.whiten(columns, out)
        if not worked:
            return None
        if not record:
            return np.asarray(out[0]), self.logdet
        more = np.asarray(self.variances), np.array(self.state[0]), np.asarray(self.gains)
        return (np.asarray(out[0]), self.logdet, *more)


cdef double step_down(double* phi, Py_ssize_t p) noexcept nogil:
    """Turn AR coefficients into partial autocorrelations k. Give Π(1 − k²), or 0 if |k| ≥ 1."""
    cdef double k, a, shrink, product = 1
    cdef Py_ssize_t order, j
    for order in range(p - 1, -1, -1):
        k = phi[order]
        if not fabs(k) < 1:
            return 0
        if k == 0:
            continue
        shrink = (1 - k) * (1 + k)
        product *= shrink
        for j in range((order + 1) // 2):
            a = (phi[j] + k * phi[order - 1 - j]) / shrink
            phi[order - 1 - j] = (phi[order - 1 - j] + k * phi[j]) / shrink
            phi[j] = a
    return product


cdef void step_up(double* phi, Py_ssize_t k) noexcept nogil:
    """From order k to k + 1, with the new partial autocorrelation already in phi[k]."""
    cdef double a
    cdef Py_ssize_t j
    for j in range((k + 1) // 2):
        a = phi[j] - phi[k] * phi[k - 1 - j]
        phi[k - 1 - j] -= phi[k] * phi[j]
        phi[j] = a


def unexplained(const double[::1] ar):
    """σ² / γ(0) of this autoregression, or 0 if it is not stationary."""
    cdef double[::1] phi = np.array(ar)
    return step_down(&phi[0], phi.shape[0]) if phi.shape[0] else 1.0


cdef class ScalarWhitener(Whitener):
    def __init__(self, Py_ssize_t p, Py_ssize_t q, Py_ssize_t columns):
        Whitener.__init__(self, p, q, 1, columns)
        self.phi, self.cross, self.K, self.L = np.zeros((4, self.r + 1))
        self.pure = np.zeros(self.r + q + 1)
        self.lags = np.zeros(self.r, dtype=np.intp)

    cdef int covariances(self) except -1 nogil:
        # Those of the pure autoregression come first, and the moving average then mixes them.
        cdef Py_ssize_t p = self.p, q = self.q, k, j
        cdef double* phi = &self.phi[0]
        cdef double* pure = &self.pure[0]
        cdef const double* theta = &self.ma[0, 0, 0]
        cdef double total
        self.count = 0
        for k in range(p):
            phi[k] = self.ar[k, 0, 0]
            if phi[k] != 0:
                self.lags[self.count] = k
                self.count += 1
        total = step_down(phi, p)
        if not total > 0:
            return False
        self.amplification = pure[0] = 1 / total
        for k in range(self.r + q):
            if k < p:
                step_up(phi, k)
            total = 0
            for j in range(min(k + 1, p)):
                total += phi[j] * pure[k - j]
            self.pure[k + 1] = total
        self.cross[0] = 1 + dot(theta, theta, q)
        for j in range(1, q + 1):
            self.cross[j] = theta[j - 1] + dot(theta, theta + j, q - j)
        for k in range(self.r + 1):
            total = self.cross[0] * pure[k]
            for j in range(1, q + 1):
                total += self.cross[j] * (self.pure[k + j] + pure[k - j if k > j else j - k])
            self.gamma[k, 0, 0] = self.sigma[0, 0] * total
        return True

    cdef double last_row(self, const double* x) noexcept nogil:
        """The value that follows r predictions: Σ φᵢ x[r − i]."""
        cdef double total = 0
        cdef Py_ssize_t i
        for i in range(self.count):
            total += self.ar[self.lags[i], 0, 0] * x[self.r - 1 - self.lags[i]]
        return total

    cdef int whiten(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1 nogil:
        cdef Py_ssize_t n = y.shape[1], r = self.r, t, i, c
        cdef double* K = &self.K[0]
        cdef double* L = &self.L[0]
        cdef double* a
        cdef double F = self.gamma[0, 0, 0], product = 1, scale, v, kappa, shifted
        for i in range(r):
            K[i] = L[i] = self.gamma[i + 1, 0, 0]
        fill(0, &self.state[0, 0, 0], y.shape[0] * r)
        self.logdet = 0
        for t in range(n + r if self.recording else n):
            allow_interrupt(t, (y.shape[0] + 2) * r)
            if not 0 < F < 1e300:
                return False
            if self.recording:
                self.variances[t, 0, 0] = F
            elif t % 4 == 0 and dot(L, L, r) < 1e-18 * F * F:
                self.logdet += log(product) + (n - t) * log(F)
                return self.settled(F, t, y, out)
            if t < n:
                scale = 1 / sqrt(F)
                for c in range(y.shape[0]):
                    a = &self.state[c, 0, 0]
                    out[c, t, 0] = v = (y[c, t, 0] - a[0]) * scale
                    _advance(a, self.last_row(a), K, v * scale, r)
                # One logarithm serves many variances.
                if not (1e-100 < product < 1e100 and 1e-100 < F < 1e100):
                    self.logdet += log(product)
                    product = 1
                product *= F
            else:
                for i in range(r):
                    self.gains[t - n, i, 0, 0] = K[i] / F
            kappa = L[0] / F
            F *= (1 - kappa) * (1 + kappa)
            L[r] = self.last_row(L)
            for i in range(r):
                shifted = L[i + 1]
                L[i] = shifted - kappa * K[i]
                K[i] -= kappa * shifted
            if t % 64 == 63 and dot(L, L, r) < 1e-60 * F * F:
                fill(0, L, r)  # before it decays into slow subnormal numbers
        self.logdet += log(product)
        return True

    cdef int settled(
        self, double F, Py_ssize_t first, const double[:, :, ::1] y, double[:, :, ::1] out
    ) except -1 nogil:
        """Once L has died away, the variance and the gain are constant."""
        cdef Py_ssize_t n = y.shape[1], r = self.r, t, i, c
        cdef double* gain = &self.K[0]
        cdef const double* phi = &self.ar[0, 0, 0]
        cdef double* a
        cdef double scale = 1 / sqrt(F), v, rest
        for i in range(r):
            gain[i] /= F
        for c in range(y.shape[0]):
            a = &self.state[c, 0, 0]
            if r <= 2:
                _settled_two(phi, gain, a, r, &y[c, first, 0], &out[c, first, 0], n - first, scale)
                continue
            for t in range(first, n):
                allow_interrupt(c * n + t, 2 * r)
                v, rest = y[c, t, 0] - a[0], self.last_row(a)
                out[c, t, 0] = v * scale
                _advance(a, rest, gain, v, r)
        return True


cdef inline void _advance(
    double* a, double last, const double* gain, double v, Py_ssize_t r
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(r - 1):
        a[i] = a[i + 1] + gain[i] * v
    a[r - 1] = last + gain[r - 1] * v


cdef inline void _settled_two(
    const double* phi, const double* gain, const double* a, Py_ssize_t r,
    const double* y, double* out, Py_ssize_t n, double scale,
) noexcept nogil:
    """The commonest sizes, with the state in registers and φ₁ a₀ taken out of its second half."""
    cdef double phi1 = phi[0], phi2 = phi[1] if r == 2 else 0
    cdef double theta1 = gain[0] - phi1, theta2 = gain[1] - phi1 * gain[0] - phi2 if r == 2 else 0
    cdef double now = a[0], later = a[1] - phi1 * a[0] if r == 2 else 0, v
    cdef Py_ssize_t t
    for t in range(n):
        v = y[t] - now
        out[t] = v * scale
        now = (later + phi1 * y[t]) + theta1 * v
        later = phi2 * y[t] + theta2 * v

"""The steps of the stochastic volatility sampler.

Given which normal of a mixture each ln ε² came from, ln x² is the AR(1) log variance plus
Gaussian noise, and one scalar Kalman filter serves both the likelihood and the draw of a path.
"""

import numpy as np

from libc.math cimport exp, isnan, log, sqrt


def draw_components(
    const double[::1] residual, const double[:, ::1] mixture, const double[::1] uniform
):
    """For each residual ln x² − h, a row of (weight, mean, variance) drawn given it."""
    cdef Py_ssize_t n = residual.shape[0], m = mixture.shape[0], t, j, chosen
    components = np.zeros(n, dtype=np.intp)
    cdef Py_ssize_t[::1] out = components
    cdef double[::1] height = np.divide(mixture[:, 0], np.sqrt(mixture[:, 2]))
    cdef double[::1] bend = np.divide(-0.5, mixture[:, 2]), running = np.empty(m)
    cdef double total, gap
    with nogil:
        for t in range(n):
            if isnan(residual[t]):
                continue
            total = 0
            for j in range(m):
                gap = residual[t] - mixture[j, 1]
                total += height[j] * exp(bend[j] * gap * gap)
                running[j] = total
            chosen = 0
            for j in range(m - 1):  # if every density underflows, the last and widest is chosen
                chosen += running[j] <= uniform[t] * total
            out[t] = chosen
    return components


cdef class Filter:
    """yₜ = hₜ + noise of variance rₜ, with hₜ = μ + φ (hₜ₋₁ − μ) + ηₜ. NaN in y is a gap."""

    cdef const double[::1] y, r
    cdef double[::1] mean, variance

    def __init__(self, y, r):
        self.y, self.r, self.mean, self.variance = y, r, np.empty(len(y)), np.empty(len(y))

    cdef double run(self, double mu, double phi, double sigma2) noexcept nogil:
        cdef double a = 0, p = sigma2 / (1 - phi * phi), product = 1, total = 0, f, v, gain
        cdef Py_ssize_t t
        for t in range(self.y.shape[0]):
            if not isnan(self.y[t]):
                f, v = p + self.r[t], self.y[t] - mu - a
                gain = p / f
                a, p = a + gain * v, gain * self.r[t]
                total += v * v / f
                product *= f
                if not 1e-100 < product < 1e100:
                    total, product = total + log(product), 1
            self.mean[t], self.variance[t] = a, p
            a, p = phi * a, phi * phi * p + sigma2
        return -0.5 * (total + log(product))

    def loglik(self, double mu, double phi, double sigma2):
        """The log likelihood, without its 2π term."""
        cdef double value
        with nogil:
            value = self.run(mu, phi, sigma2)
        return value

    def draw(self, double mu, double phi, double sigma2, const double[::1] normal):
        """A path of h given y: filter forwards, then sample backwards."""
        cdef Py_ssize_t n = self.y.shape[0], t
        path = np.empty(n)
        cdef double[::1] h = path
        cdef double later, share
        with nogil:
            self.run(mu, phi, sigma2)
            later = self.mean[n - 1] + sqrt(self.variance[n - 1]) * normal[n - 1]
            h[n - 1] = mu + later
            for t in range(n - 2, -1, -1):
                share = self.variance[t] / (phi * phi * self.variance[t] + sigma2)
                later = self.mean[t] + phi * share * (later - phi * self.mean[t])
                later += sqrt(share * sigma2) * normal[t]
                h[t] = mu + later
        return path

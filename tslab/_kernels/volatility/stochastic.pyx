"""Stochastic volatility: its filter on a grid, and the steps of its sampler.

Given which normal of a mixture each ln e² came from, ln x² is the AR(1) log variance s plus
Gaussian noise, and one scalar Kalman filter serves both the likelihood and the draw of a path.
The twins are in textbook.volatility and textbook.kalman.
"""

import numpy as np

from libc.math cimport INFINITY, exp, isnan, log, sqrt

from tslab._kernels.linalg cimport dot
from tslab._kernels.signals cimport allow_interrupt


def grid_filter(
    const double[::1] squares,
    const double[::1] grid,
    const double[:, ::1] moves,
    const Py_ssize_t[::1] first,
    double[::1] chances,
    double[:, ::1] filtered=None,
):
    """The log likelihood without its 2π term, with the log variance confined to a grid.

    Point i is reached from point first[i] + j with chance moves[i, j]. `chances` is the law
    before the first time, and is left as that at the last. NaN in `squares` is a gap.
    """
    cdef Py_ssize_t m = grid.shape[0], width = moves.shape[1], t, i
    cdef double[::1] precision = np.exp(np.negative(grid)), root = np.sqrt(precision)
    cdef double[::1] joint = np.empty(m)
    cdef double total = 0, mass, least
    with nogil:
        for t in range(squares.shape[0]):
            allow_interrupt(t, m * (width + 20))
            # Taking out the largest exponential keeps an outlier from underflowing.
            mass, least = 0, precision[m - 1]
            for i in range(m):
                joint[i] = dot(&moves[i, 0], &chances[first[i]], width)
                if not isnan(squares[t]):
                    joint[i] *= root[i] * exp(max(-0.5 * squares[t] * (precision[i] - least), -300))
                mass += joint[i]
            if not 0 < mass < INFINITY:
                total = -INFINITY
                break
            if not isnan(squares[t]):
                total += log(mass) - 0.5 * squares[t] * least
            mass = 1 / mass
            for i in range(m):
                chances[i] = joint[i] * mass + 1e-150  # never subnormal, which is slow
                if filtered is not None:
                    filtered[t, i] = chances[i]
    return total


def draw_components(
    const double[::1] residual, const double[:, ::1] mixture, const double[::1] uniform
):
    """For each residual ln x² − s, a row of (weight, mean, variance) drawn given it."""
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
    """yₜ = sₜ + noise of variance rₜ, with sₜ = μ + φ (sₜ₋₁ − μ) + Vₜ. NaN in y is a gap."""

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
        """A path of s given y: filter forwards, then sample backwards."""
        cdef Py_ssize_t n = self.y.shape[0], t
        path = np.empty(n)
        cdef double[::1] s = path
        cdef double later, share
        with nogil:
            self.run(mu, phi, sigma2)
            later = self.mean[n - 1] + sqrt(self.variance[n - 1]) * normal[n - 1]
            s[n - 1] = mu + later
            for t in range(n - 2, -1, -1):
                share = self.variance[t] / (phi * phi * self.variance[t] + sigma2)
                later = self.mean[t] + phi * share * (later - phi * self.mean[t])
                later += sqrt(share * sigma2) * normal[t]
                s[t] = mu + later
        return path

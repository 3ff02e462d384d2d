"""The Theta method's test of a season, its classical decomposition, and its least squares."""

import numpy as np

from libc.math cimport isnan, sqrt

from tslab._kernels.linalg cimport dot
from tslab._kernels.signals cimport allow_interrupt

cdef enum:
    GRID = 20

cdef double GOLDEN = 0.3819660112501051


def seasonal_correlation(const double[::1] x, Py_ssize_t period):
    """The autocorrelation at one period, and Bartlett's standard error if it is the first zero."""
    cdef Py_ssize_t n = x.shape[0], t, lag
    cdef double[::1] z = np.empty(n)
    cdef double seen = 0, mean = 0, squares, r = 0, earlier = 0
    for t in range(n):
        if not isnan(x[t]):
            seen, mean = seen + 1, mean + x[t]
    for t in range(n):
        z[t] = 0 if isnan(x[t]) else x[t] - mean / seen
    squares = dot(&z[0], &z[0], n)
    for lag in range(1, period + 1):
        allow_interrupt(lag, n)
        earlier += r * r
        r = dot(&z[0], &z[lag], n - lag) / squares
    return r, sqrt((1 + 2 * earlier) / seen)


def seasonal_pattern(const double[::1] x, const double[::1] filled, Py_ssize_t period, bint ratios):
    """Each season's mean, once the centred moving average of `filled` is out; centred on 0 or 1."""
    cdef Py_ssize_t half = period // 2, t, j
    found = np.zeros(2 * period)
    cdef double[::1] sums = found  # and then the counts
    cdef double trend, total = 0
    for t in range(half, x.shape[0] - half):
        allow_interrupt(t, period)
        if not isnan(x[t]):
            trend = 0 if period % 2 else -(filled[t - half] + filled[t + half]) / 2
            for j in range(t - half, t + half + 1):
                trend += filled[j]
            trend /= period
            sums[t % period] += x[t] / trend if ratios else x[t] - trend
            sums[period + t % period] += 1
    for j in range(period):
        sums[j] = sums[j] / sums[period + j] if sums[period + j] else ratios
        total += sums[j] / period
    for j in range(period):
        sums[j] = sums[j] / total if ratios else sums[j] - total
    return found[:period]


cdef struct Trial:
    double alpha, level, drift, squares


cdef int attempt(
    const double* y, Py_ssize_t n, double alpha, double low, double high, Trial* best
) except -1 nogil:
    """Replace `best` if this α does better, with its best level and a drift from low to high.

    Each error is e − a·level − c·drift, so both come from least squares.
    """
    cdef double level = 0, a = 1, c = 0, e, ee = 0, ea = 0, ec = 0, aa = 0, ac = 0, cc = 0, drift
    cdef Py_ssize_t t
    for t in range(n):
        allow_interrupt(t, 16)
        c += 1
        if not isnan(y[t]):
            e = y[t] - level
            ee, ea, ec = ee + e * e, ea + e * a, ec + e * c
            aa, ac, cc = aa + a * a, ac + a * c, cc + c * c
            # The constant keeps a from the subnormal numbers, which are slow.
            level, a, c = level + alpha * e, (1 - alpha) * a + 1e-100, (1 - alpha) * c
    ee, ec, cc = ee - ea * ea / aa, ec - ea * ac / aa, cc - ac * ac / aa
    drift = min(max(ec / cc, low), high)
    ee = max(ee - 2 * drift * ec + drift * drift * cc, 0)
    if best.squares >= 0 and ee >= best.squares:
        return False
    best.alpha, best.level, best.drift, best.squares = alpha, (ea - drift * ac) / aa, drift, ee
    return True


def least_squares(const double[::1] x, bint optimised, double least, double most):
    """α, the starting level, the line's slope, the drift's share of it, and the sum of squares."""
    cdef Py_ssize_t n = x.shape[0], t, i
    cdef double[::1] y = np.empty(n)
    cdef double seen = 0, middle = 0, mean = 0, moment = 0, spread = 0, slope, low, high
    cdef double left, right, alpha, before
    cdef Trial best = Trial(0, 0, 0, -1)
    for t in range(n):
        if not isnan(x[t]):
            seen, middle, mean = seen + 1, middle + t, mean + x[t]
    middle, mean = middle / seen, mean / seen
    for t in range(n):
        if not isnan(x[t]):
            moment, spread = moment + (t - middle) * (x[t] - mean), spread + (t - middle) ** 2
    slope = moment / spread
    for t in range(n):
        y[t] = x[t] - mean - slope * (t - middle)  # so that the sums lose no digits to the line
    low = min(-slope, 0) if optimised else -slope / 2
    high = max(-slope, 0) if optimised else -slope / 2
    # A grid, even in √α since valleys are narrow near zero, and then golden sections.
    for i in range(GRID + 1):
        attempt(&y[0], n, min(max((<double>i / GRID) ** 2, least), most), low, high, &best)
    left = max(max(sqrt(best.alpha) - 1.0 / GRID, 0) ** 2, least)
    right = min((sqrt(best.alpha) + 1.0 / GRID) ** 2, most)
    while right - left > 1e-7:
        before = best.alpha
        alpha = before + GOLDEN * ((right if right - before > before - left else left) - before)
        if attempt(&y[0], n, alpha, low, high, &best):
            left, right = (before, right) if alpha > before else (left, before)
        else:
            left, right = (left, alpha) if alpha > before else (alpha, right)
    share = 1 + best.drift / slope if slope else 0.5
    return best.alpha, best.level + mean - slope * (middle + 1), slope, share, best.squares

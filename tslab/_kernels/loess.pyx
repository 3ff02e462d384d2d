"""The inner loop of STL (Cleveland, Cleveland, McRae and Terpenning, 1990).

Its twin is textbook.stl_pass.
"""

import numpy as np

from libc.math cimport fabs


cdef struct Smoother:
    Py_ssize_t window
    Py_ssize_t degree


def stl_pass(
    const double[::1] x,
    const double[::1] trend,
    const double[::1] weights,
    Py_ssize_t period,
    windows,
    degrees,
):
    """A new seasonal part and trend, from the last trend and the robustness weights.

    windows and degrees are those of the seasonal, the low-pass and the trend smoother.
    """
    cdef Py_ssize_t n = x.shape[0], t, season, k, i
    cdef Smoother by_season = Smoother(windows[0], degrees[0])
    cdef Smoother low_pass = Smoother(windows[1], degrees[1])
    cdef Smoother by_time = Smoother(windows[2], degrees[2])
    seasonal_array, trend_array = np.empty(n), np.empty(n)
    cdef double[::1] seasonal = seasonal_array, new_trend = trend_array
    cdef double[:, ::1] work = np.empty((4, n + 2 * period))
    cdef double[::1] cycle = work[0], y = work[1], w = work[2], smooth = work[3]
    with nogil:
        # Each season's values on their own, carried one cycle past both ends.
        for season in range(period):
            k = (n - 1 - season) // period + 1
            for i in range(k):
                t = season + i * period
                y[i], w[i] = x[t] - trend[t], weights[t]
            loess(y, w, k, by_season, smooth)
            for i in range(k):
                cycle[season + (i + 1) * period] = smooth[i]
            cycle[season] = local_fit(y, w, k, by_season, -1, smooth[0])
            cycle[season + (k + 1) * period] = local_fit(y, w, k, by_season, k, smooth[k - 1])
        # What is slow in those curves belongs to the trend.
        average(cycle, n + 2 * period, period, y)
        average(y, n + period + 1, period, smooth)
        average(smooth, n + 2, 3, y)
        for t in range(n):
            w[t] = 1
        loess(y, w, n, low_pass, smooth)
        for t in range(n):
            seasonal[t] = cycle[period + t] - smooth[t]
            y[t] = x[t] - seasonal[t]
        loess(y, weights, n, by_time, new_trend)
    return seasonal_array, trend_array


cdef void average(
    const double[::1] y, Py_ssize_t n, Py_ssize_t width, double[::1] out
) noexcept nogil:
    cdef Py_ssize_t t
    cdef double total = 0
    for t in range(n):
        total += y[t]
        if t >= width - 1:
            out[t - width + 1] = total / width
            total -= y[t - width + 1]


cdef void loess(
    const double[::1] y, const double[::1] w, Py_ssize_t n, Smoother smoother, double[::1] out
) noexcept nogil:
    """A local fit at every tenth of a window, joined by straight lines."""
    cdef Py_ssize_t jump = (smoother.window + 9) // 10, last = 0, at, t
    cdef double slope
    out[0] = local_fit(y, w, n, smoother, 0, y[0])
    while last < n - 1:
        at = min(last + jump, n - 1)
        out[at] = local_fit(y, w, n, smoother, at, y[at])
        slope = (out[at] - out[last]) / (at - last)
        for t in range(last + 1, at):
            out[t] = out[last] + slope * (t - last)
        last = at


cdef inline double local_fit(
    const double[::1] y,
    const double[::1] w,
    Py_ssize_t n,
    Smoother smoother,
    Py_ssize_t at,
    double otherwise,
) noexcept nogil:
    """The weighted mean or line through the values nearest to `at`, evaluated there."""
    cdef Py_ssize_t q = min(smoother.window, n), t
    cdef Py_ssize_t first = min(max(at - q // 2, 0), n - q)
    cdef double reach = max(at - first, first + q - 1 - at) + (smoother.window - q) // 2
    cdef double scale = 1 / reach, d, u, v, s = 0, sd = 0, sdd = 0, sy = 0, sdy = 0
    for t in range(first, first + q):
        d = t - at
        u = fabs(d) * scale
        if u <= 0.999:
            v = 1 - u * u * u
            v = w[t] * v * v * v if u > 0.001 else w[t]
            s, sd, sdd = s + v, sd + v * d, sdd + v * d * d
            sy, sdy = sy + v * y[t], sdy + v * d * y[t]
    if s <= 0:
        return otherwise
    cdef double centre = sd / s, mean = sy / s, spread = sdd / s - centre * centre
    cdef double least = 0.001 * min(n - 1, 10 * q)
    if smoother.degree == 0 or spread <= least * least:
        return mean
    return mean - centre * (sdy / s - centre * mean) / spread

"""The ETS recursion, run on data or on noise. Its twin is `textbook.ets_filter`.

A model is the vector (α, β, γ, φ, level, slope, season…), with the next season's effect first.
One with no trend has slope = β = 0, and one with no season a single effect of 0, and γ = 0.
"""

import numpy as np

from libc.math cimport isnan

from tslab._kernels.linalg cimport copy
from tslab._kernels.signals cimport allow_interrupt


def smooth(const double[::1] x, const double[::1] model, bint factors):
    """Rows of the predictions, and of the level, slope and season after each value; and the model
    that goes on from there. A missing value counts as equal to its prediction.
    """
    cdef Py_ssize_t n = x.shape[0], m = model.shape[0] - 6, t, j = 0
    found, following = np.empty((4, n)), np.array(model)
    cdef double[:, ::1] out = found
    cdef double[::1] after = following, season = np.array(model[6:])
    cdef double alpha = model[0], beta = model[1], gamma = model[2], phi = model[3]
    cdef double level = model[4], slope = model[5], trend, s, error, adjusted
    with nogil:
        for t in range(n):
            allow_interrupt(t, 16)
            slope *= phi
            level = trend = level + slope
            s = season[j]
            out[0, t] = trend * s if factors else trend + s
            if not isnan(x[t]):
                error = x[t] - out[0, t]
                adjusted = error / s if factors else error
                level += alpha * adjusted
                slope += beta * adjusted
                season[j] += gamma * (error / trend if factors else error)
            out[1, t], out[2, t], out[3, t] = level, slope, season[j]
            j = j + 1 if j + 1 < m else 0
    after[4], after[5] = level, slope
    for t in range(m):
        after[6 + t] = season[(j + t) % m]
    return found, following


def simulate(const double[:, ::1] noise, const double[::1] model, bint factors, bint relative):
    """A path for each column of noise."""
    cdef Py_ssize_t n = noise.shape[0], m = model.shape[0] - 6, t, j, path
    found = np.empty((n, noise.shape[1]))
    cdef double[:, ::1] out = found
    cdef double[::1] season = np.empty(m)
    cdef double alpha = model[0], beta = model[1], gamma = model[2], phi = model[3]
    cdef double level, slope, trend, s, mean, error, adjusted
    with nogil:
        for path in range(noise.shape[1]):
            level, slope, j = model[4], model[5], 0
            copy(&model[6], &season[0], m)
            for t in range(n):
                allow_interrupt(<size_t>path * n + t, 16)
                slope *= phi
                trend, s = level + slope, season[j]
                mean = trend * s if factors else trend + s
                error = mean * noise[t, path] if relative else noise[t, path]
                adjusted = error / s if factors else error
                level = trend + alpha * adjusted
                slope += beta * adjusted
                season[j] += gamma * (error / trend if factors else error)
                out[t, path] = mean + error
                j = j + 1 if j + 1 < m else 0
    return found

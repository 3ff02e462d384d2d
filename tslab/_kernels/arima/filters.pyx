"""The ARMA difference equation. Its twin is textbook.arma_filter."""

import numpy as np

from tslab._kernels.linalg cimport add_product, copy
from tslab._kernels.signals cimport allow_interrupt


def arma_filter(
    const double[:, :, ::1] ar,
    const double[:, :, ::1] ma,
    const double[:, :, ::1] noise,
    const double[:, :, ::1] start,
):
    """xₜ = Σ arᵢ xₜ₋ᵢ + zₜ + Σ maⱼ zₜ₋ⱼ, for c series of m-vectors side by side.

    noise is (q + n, m, c), start is (p, m, c), and the result is (n, m, c).
    """
    cdef Py_ssize_t p = ar.shape[0], q = ma.shape[0], n = noise.shape[0] - q
    cdef Py_ssize_t m = noise.shape[1], c = noise.shape[2], t, i, lag
    result = np.empty((p + n, m, c))
    result[:p] = start
    cdef double[:, :, ::1] x = result
    # Most lags of a seasonal model are zero. The newest comes last, as it is ready last.
    cdef const Py_ssize_t[::1] ar_lags = _nonzero_lags(ar), ma_lags = _nonzero_lags(ma)
    cdef Py_ssize_t cost = (ar_lags.shape[0] + ma_lags.shape[0]) * m * m * c
    cdef double total
    with nogil:
        if m == 1 and c == 1:
            for t in range(n):
                allow_interrupt(t, cost)
                total = noise[q + t, 0, 0]
                for i in range(ma_lags.shape[0]):
                    total += ma[ma_lags[i] - 1, 0, 0] * noise[q + t - ma_lags[i], 0, 0]
                for i in range(ar_lags.shape[0]):
                    total += ar[ar_lags[i] - 1, 0, 0] * x[p + t - ar_lags[i], 0, 0]
                x[p + t, 0, 0] = total
        elif c > 0:
            for t in range(n):
                allow_interrupt(t, cost)
                copy(&noise[q + t, 0, 0], &x[p + t, 0, 0], m * c)
                for i in range(ma_lags.shape[0]):
                    lag = ma_lags[i]
                    add_product(
                        1, &ma[lag - 1, 0, 0], &noise[q + t - lag, 0, 0], &x[p + t, 0, 0], m, c
                    )
                for i in range(ar_lags.shape[0]):
                    lag = ar_lags[i]
                    add_product(1, &ar[lag - 1, 0, 0], &x[p + t - lag, 0, 0], &x[p + t, 0, 0], m, c)
    return result[p:]


cdef _nonzero_lags(const double[:, :, ::1] coefficients):
    cdef Py_ssize_t lag, i, count = 0, m = coefficients.shape[1]
    result = np.empty(coefficients.shape[0], dtype=np.intp)
    cdef Py_ssize_t[::1] lags = result
    for lag in range(coefficients.shape[0], 0, -1):
        for i in range(m * m):
            if coefficients[lag - 1, i // m, i % m] != 0:
                lags[count] = lag
                count += 1
                break
    return result[:count]

"""The least-squares partition of a regression into regimes. Its twin is textbook.best_partition.

Each row of `table` holds the regressors and then the series, all of about unit size. The
regression also has a constant.
"""

import numpy as np

from libc.math cimport fabs

from tslab._kernels.signals cimport allow_interrupt

cdef double COLLINEAR = 1e-9  # what is left of a regressor that the earlier ones explain


def running_squares(const double[:, ::1] table):
    """The residual sum of squares of the first 0, 1, ..., n rows."""
    cdef Py_ssize_t k = table.shape[1]
    result = np.zeros(table.shape[0] + 1)
    cdef double[::1] squares = result
    cdef double[:, ::1] work = np.empty((k + 2, k))
    with nogil:
        _run(table, 0, table.shape[0], work, &squares[0])
    return result


def least_squares(const double[:, ::1] table, Py_ssize_t shortest, Py_ssize_t most):
    """At [m, t], the least sum of squares of the first t rows with m breaks, for m < most.

    It is infinite where the regimes cannot all be `shortest` long, or leave no room for another.
    """
    cdef Py_ssize_t n = table.shape[0], k = table.shape[1], end = n - shortest, first, m, t
    result = np.full((most, n + 1), np.inf)
    cdef double[:, ::1] least = result
    cdef double[:, ::1] work = np.empty((k + 2, k))
    cdef double[::1] buffer = np.zeros(n + 1)
    cdef double* squares = &buffer[0]
    cdef double* row
    cdef double before, total
    with nogil:
        _run(table, 0, end, work, squares)
        for t in range(shortest, end + 1):
            least[0, t] = squares[t]
        for first in range(shortest, end - shortest + 1 if most > 1 else 0):
            allow_interrupt(first, n * (k * k + most))
            _run(table, first, end, work, squares)
            for m in range(1, min(most, first // shortest + 1)):
                before, row = least[m - 1, first], &least[m, 0]
                for t in range(first + shortest, end + 1):
                    total = before + squares[t]
                    row[t] = total if total < row[t] else row[t]
    return result


cdef void _run(
    const double[:, ::1] table, Py_ssize_t first, Py_ssize_t end, double[:, ::1] work, double* out
) noexcept nogil:
    """Put at out[t] the sum of squares of the rows from `first` to before t.

    A row loses the running mean (Welford), and is rotated into a triangle without square roots
    (Gentleman), so no large sums are subtracted.
    """
    cdef Py_ssize_t k = table.shape[1] - 1, t, i, j
    cdef double total = 0, squares = 0, share, weight, value, grown, gain
    if k == 0:
        for t in range(first, end):
            value = table[t, 0] - table[first, 0]
            total += value
            squares += value * value
            out[t + 1] = squares - total * total / (t + 1 - first)
        return
    cdef double* mean = &work[k + 1, 0]
    cdef double* x = &work[k + 2, 0]
    work[:, :] = 0
    for t in range(first, end):
        share = 1.0 / (t + 1 - first)
        weight = 1 - share
        for j in range(k + 1):
            x[j] = table[t, j] - mean[j]
            mean[j] += share * x[j]
        for i in range(k):
            if weight == 0 or (work[i, i] == 0 and fabs(x[i]) < COLLINEAR):
                continue
            grown = work[i, i] + weight * x[i] * x[i]
            share = weight / grown
            gain, weight = share * x[i], share * work[i, i]
            work[i, i] = grown
            for j in range(i + 1, k + 1):
                x[j] -= x[i] * work[i, j]
                work[i, j] += gain * x[j]
        squares += weight * x[k] * x[k]
        out[t + 1] = squares

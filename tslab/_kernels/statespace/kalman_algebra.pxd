# Sparse transitions, and sums that know when they have cancelled.

from libc.math cimport fabs

from tslab._kernels.linalg cimport add, copy, dot, fill

cdef enum:
    LONG = 4  # entries in a row, or rows in a shift, from which they are worth taking at once


cdef struct Sparse:  # a matrix by rows, without its zeros
    Py_ssize_t* ends
    Py_ssize_t* columns
    double* values
    # A seasonal or ARIMA transition mostly moves states along by one place. This many rows from
    # here on copy consecutive states; it is 0 for a row that has to be worked out.
    Py_ssize_t* shifts


cdef inline double cancelled(double total, double terms) noexcept nogil:
    """A sum this much smaller than its terms is a zero that rounding error has disguised."""
    return 0 if fabs(total) <= 1e-11 * terms else total


cdef inline void add_or_cancel(double b, const double* x, double* y, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        y[i] = cancelled(y[i] + b * x[i], fabs(y[i]))


cdef inline double sure_dot(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    """a′b, or zero if that is only rounding error."""
    return cancelled(dot(a, b, n), magnitude(a, b, n))


cdef inline double magnitude(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(n):
        total += fabs(a[i] * b[i])
    return total


cdef inline void clear(double* P, Py_ssize_t i, Py_ssize_t k) noexcept nogil:
    """Zero the row and the column of a variable that has no variance."""
    cdef Py_ssize_t j
    for j in range(k):
        P[i * k + j] = P[j * k + i] = 0


cdef inline void compress(
    const double* a, Py_ssize_t k, bint transposed, Sparse out
) noexcept nogil:
    cdef Py_ssize_t i, j, count = 0
    cdef double value
    for i in range(k):
        for j in range(k):
            value = a[j * k + i] if transposed else a[i * k + j]
            if value != 0:
                out.columns[count], out.values[count] = j, value
                count += 1
        out.ends[i] = count
    find_shifts(out, k)


cdef inline void find_shifts(Sparse a, Py_ssize_t k) noexcept nogil:
    cdef Py_ssize_t i, j, p
    for i in range(k - 1, -1, -1):
        p = a.ends[i - 1] if i else 0
        a.shifts[i] = a.ends[i] == p + 1 and a.values[p] == 1 and a.columns[p] != i
        if a.shifts[i] and i + 1 < k and a.shifts[i + 1] and a.columns[p + 1] == a.columns[p] + 1:
            a.shifts[i] += a.shifts[i + 1]
    i = 0
    while i < k:
        p = max(a.shifts[i], 1)
        for j in range(p if p < LONG else 0):
            a.shifts[i + j] = 0
        i += p


cdef inline void multiply(Sparse a, const double* x, double* out, Py_ssize_t k) noexcept nogil:
    """out = A x."""
    cdef Py_ssize_t i = 0, p = 0, size
    cdef double total
    while i < k:
        if a.shifts[i]:
            copy(x + a.columns[p], out + i, a.shifts[i])
            i, p = i + a.shifts[i], p + a.shifts[i]
            continue
        total, size = 0, a.ends[i] - p
        if size >= LONG and a.columns[p + size - 1] - a.columns[p] == size - 1:
            total, p = dot(a.values + p, x + a.columns[p], size), p + size
        while p < a.ends[i]:
            total += a.values[p] * x[a.columns[p]]
            p += 1
        out[i] = total
        i += 1


cdef inline void sandwich(Sparse a, double* P, double* work, Py_ssize_t k) noexcept nogil:
    """P ← A P A′. What is worked out, and not merely moved, is exactly symmetric."""
    cdef Py_ssize_t i, j, p, first = 0
    cdef const double* source
    cdef double* row
    cdef double b
    cdef bint shifted = False
    if k == 1:
        P[0] = a.values[0] * P[0] * a.values[0] if a.ends[0] else 0
        return
    for i in range(k):
        row = work + i * k
        if first == a.ends[i]:
            fill(0, row, k)
            continue
        b, source = a.values[first], P + a.columns[first] * k
        for j in range(k):
            row[j] = b * source[j]
        for p in range(first + 1, a.ends[i]):
            add(a.values[p], P + a.columns[p] * k, row, k)
        first, shifted = a.ends[i], shifted or a.shifts[i]
    if shifted:
        finish_by_rows(a, work, P, k)
    else:
        finish_by_columns(a, work, P, k)


cdef inline void finish_by_rows(Sparse a, const double* AP, double* P, Py_ssize_t k) noexcept nogil:
    """P = (A P) A′, in which a shift is a copy of consecutive entries."""
    cdef Py_ssize_t i, j, size
    for i in range(k):
        if not a.shifts[i]:
            multiply(a, AP + i * k, P + i * k, k)
            continue
        j = 0
        while j < k:
            size = a.shifts[j]
            if size:
                copy(AP + i * k + a.columns[a.ends[j] - 1], P + i * k + j, size)
            j += max(size, 1)
    for i in range(k):
        for j in range(0 if a.shifts[i] else k):
            P[j * k + i] = P[i * k + j]


cdef inline void finish_by_columns(
    Sparse a, const double* AP, double* P, Py_ssize_t k
) noexcept nogil:
    """P = A (A P)′, of which only one triangle is worked out."""
    cdef Py_ssize_t i, j, p, first = 0
    cdef const double* source
    cdef double* row
    cdef double b
    for i in range(k):
        row = P + i * k
        if first == a.ends[i]:
            clear(P, i, k)
            continue
        for p in range(first, a.ends[i] - 1):
            b, source = a.values[p], AP + a.columns[p]
            for j in range(i, k):
                row[j] = b * source[j * k] + (row[j] if p > first else 0)
        p = a.ends[i] - 1
        b, source = a.values[p], AP + a.columns[p]
        for j in range(i, k):
            row[j] = b * source[j * k] + (row[j] if p > first else 0)
            P[j * k + i] = row[j]
        first = a.ends[i]

# Sparse transitions, and sums that know when they have cancelled.

from libc.math cimport fabs

from tslab._kernels.linalg cimport dot, fill


cdef struct Sparse:  # a matrix by rows, without its zeros
    Py_ssize_t* ends
    Py_ssize_t* columns
    double* values


cdef inline void add(double b, const double* x, double* y, Py_ssize_t n) noexcept nogil:
    """y += b x."""
    cdef Py_ssize_t i
    for i in range(n):
        y[i] += b * x[i]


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


cdef inline void multiply(Sparse a, const double* x, double* out, Py_ssize_t k) noexcept nogil:
    """out = A x."""
    cdef Py_ssize_t i, p = 0
    cdef double total
    for i in range(k):
        total = 0
        while p < a.ends[i]:
            total += a.values[p] * x[a.columns[p]]
            p += 1
        out[i] = total


cdef inline void sandwich(Sparse a, double* P, double* work, Py_ssize_t k) noexcept nogil:
    """P ← A P A′, exactly symmetric."""
    cdef Py_ssize_t i, j, p, first = 0
    cdef const double* source
    cdef double* row
    cdef double b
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
        first = a.ends[i]
    first = 0
    for i in range(k):
        row = P + i * k
        if first == a.ends[i]:
            clear(P, i, k)
            continue
        for p in range(first, a.ends[i] - 1):
            b, source = a.values[p], work + a.columns[p]
            for j in range(i, k):
                row[j] = b * source[j * k] + (row[j] if p > first else 0)
        p = a.ends[i] - 1
        b, source = a.values[p], work + a.columns[p]
        for j in range(i, k):
            row[j] = b * source[j * k] + (row[j] if p > first else 0)
            P[j * k + i] = row[j]
        first = a.ends[i]

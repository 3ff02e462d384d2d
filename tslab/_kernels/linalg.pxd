# Small dense matrices, stored by rows. At these sizes a loop is faster than a call to BLAS.

from libc.math cimport fabs, sqrt

from tslab._kernels.signals cimport allow_interrupt


cdef inline void copy(const double* a, double* out, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        out[i] = a[i]


cdef inline void fill(double value, double* out, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        out[i] = value


cdef inline void add(double b, const double* x, double* y, Py_ssize_t n) noexcept nogil:
    """y += b x."""
    cdef Py_ssize_t i
    for i in range(n):
        y[i] += b * x[i]


cdef inline double dot(const double* a, const double* b, Py_ssize_t size) noexcept nogil:
    # Four sums, because the compiler may not reorder one.
    cdef double s0 = 0, s1 = 0, s2 = 0, s3 = 0
    cdef Py_ssize_t i = 0
    while i + 4 <= size:
        s0 += a[i] * b[i]
        s1 += a[i + 1] * b[i + 1]
        s2 += a[i + 2] * b[i + 2]
        s3 += a[i + 3] * b[i + 3]
        i += 4
    while i < size:
        s0 += a[i] * b[i]
        i += 1
    return (s0 + s1) + (s2 + s3)


cdef inline void transpose(const double* a, double* out, Py_ssize_t m) noexcept nogil:
    cdef Py_ssize_t i, j
    for i in range(m):
        for j in range(m):
            out[i * m + j] = a[j * m + i]


cdef inline void add_product(
    double sign, const double* a, const double* b, double* out, Py_ssize_t m, Py_ssize_t c
) noexcept nogil:
    """out += sign A B, with A m×m and B m×c."""
    cdef Py_ssize_t i, j, k
    cdef double total
    for i in range(m):
        for j in range(c):
            total = a[i * m] * b[j]
            for k in range(1, m):
                total += a[i * m + k] * b[k * c + j]
            out[i * c + j] += sign * total


cdef inline void add_product_t(
    double sign, const double* a, const double* b, double* out, Py_ssize_t m
) noexcept nogil:
    """out += sign A B′, all m×m."""
    cdef Py_ssize_t i, j, k
    cdef double total
    for i in range(m):
        for j in range(m):
            total = a[i * m] * b[j * m]
            for k in range(1, m):
                total += a[i * m + k] * b[j * m + k]
            out[i * m + j] += sign * total


cdef inline bint cholesky(const double* a, double* out, Py_ssize_t m) noexcept nogil:
    """A = L L′, if A is positive definite. The diagonal is stored as 1 / Lᵢᵢ."""
    cdef Py_ssize_t i, j, k
    cdef double rest
    for i in range(m):
        for j in range(i + 1):
            rest = a[i * m + j]
            for k in range(j):
                rest -= out[i * m + k] * out[j * m + k]
            if j < i:
                out[i * m + j] = rest * out[j * m + j]
            elif rest > 0:
                out[i * m + i] = 1 / sqrt(rest)
            else:
                return False
    return True


cdef inline void forward(const double* root, double* x, Py_ssize_t m) noexcept nogil:
    """x ← L⁻¹ x."""
    cdef Py_ssize_t i, k
    for i in range(m):
        for k in range(i):
            x[i] -= root[i * m + k] * x[k]
        x[i] *= root[i * m + i]


cdef inline void backward(const double* root, double* x, Py_ssize_t m) noexcept nogil:
    """x ← L′⁻¹ x."""
    cdef Py_ssize_t i, k
    for i in range(m - 1, -1, -1):
        for k in range(i + 1, m):
            x[i] -= root[k * m + i] * x[k]
        x[i] *= root[i * m + i]


cdef inline void divide(double* a, const double* root, Py_ssize_t m) noexcept nogil:
    """A ← A (L L′)⁻¹."""
    cdef Py_ssize_t i
    for i in range(m):
        forward(root, a + i * m, m)
        backward(root, a + i * m, m)


cdef inline int eliminate(double* a, Py_ssize_t size, Py_ssize_t width) except -1 nogil:
    """Turn [A | B] into [· | A⁻¹B] by Gaussian elimination, unless A is singular."""
    cdef Py_ssize_t i, j, k, best
    cdef double factor
    cdef double* pivot
    for k in range(size):
        allow_interrupt(k, size * width)
        best, pivot = k, a + k * width
        for i in range(k + 1, size):
            if fabs(a[i * width + k]) > fabs(a[best * width + k]):
                best = i
        if not fabs(a[best * width + k]) > 0:
            return False
        factor = 1 / a[best * width + k]
        for j in range(k, width):
            a[best * width + j], pivot[j] = pivot[j], a[best * width + j] * factor
        for i in range(k + 1, size):
            factor = a[i * width + k]
            if factor != 0:
                for j in range(k, width):
                    a[i * width + j] -= factor * pivot[j]
    for k in range(size - 1, 0, -1):
        for i in range(k):
            for j in range(size, width):
                a[i * width + j] -= a[i * width + k] * a[k * width + j]
    return True

cdef class Whitener:
    cdef Py_ssize_t p, q, r, m
    cdef double[:, :, ::1] ar, ma, gamma, state
    cdef double[:, ::1] sigma
    cdef double[:, :, ::1] variances
    cdef double[:, :, :, ::1] gains
    cdef double logdet, amplification
    cdef bint recording

    cdef int covariances(self) except -1 nogil
    cdef int whiten(self, const double[:, :, ::1] y, double[:, :, ::1] out) except -1 nogil


cdef class ScalarWhitener(Whitener):
    cdef double[::1] phi, pure, cross, K, L
    cdef Py_ssize_t[::1] lags
    cdef Py_ssize_t count

    cdef double last_row(self, const double* x) noexcept nogil
    cdef int settled(
        self, double F, Py_ssize_t first, const double[:, :, ::1] y, double[:, :, ::1] out
    ) except -1 nogil


cdef double step_down(double* phi, Py_ssize_t p) noexcept nogil
cdef void step_up(double* phi, Py_ssize_t k) noexcept nogil

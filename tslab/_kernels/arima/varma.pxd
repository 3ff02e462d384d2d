from tslab._kernels.arima.arma cimport Whitener


cdef class VectorWhitener(Whitener):
    cdef double[:, ::1] system, toeplitz
    cdef double[:, :, ::1] psi, K, L, small
    cdef double[::1] vectors

    cdef int right_sides(self) except -1 nogil
    cdef int stationary(self) except -1 nogil

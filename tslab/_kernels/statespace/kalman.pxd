from tslab._kernels.statespace.kalman_algebra cimport Sparse


cdef struct Timed:  # a matrix for each time, or with a stride of zero one for all
    const double* first
    Py_ssize_t stride


cdef class Kalman:
    cdef object owned
    cdef Timed F, G, Q, R, c, d
    cdef const double* start_mean
    cdef const double* start_cov
    cdef const double* start_loadings
    cdef Sparse transition
    cdef readonly Py_ssize_t k, m, series, diffuse, unknown, count
    cdef readonly double logdet, squares
    cdef readonly double sharpness  # the least ratio of a pivot to the terms that it came from
    cdef readonly bint impossible
    cdef Py_ssize_t r, seen, next_check
    cdef bint correlated, complete, constant, redundant
    cdef Py_ssize_t* which
    cdef double* W  # (series + r, k): the mean for each series, then the loadings on δ
    cdef double* P
    cdef double* U  # (r, series + r): z, then the unit triangle
    cdef double* D
    cdef double* Z  # (r, k + r): each unknown direction in the state, then in δ
    cdef double* g  # (seen, k): the rows of G that are observed, with their noises independent
    cdef double* h  # the variances of those noises
    cdef double* L
    cdef double* y  # (seen, series)
    cdef double* v  # (series + r): the prediction error of each row of W
    cdef double* K
    cdef double* M
    cdef double* reach
    cdef double* spare
    cdef double* work
    cdef double f, product

    cdef Py_ssize_t cost(self) noexcept nogil
    cdef void reset(self) noexcept nogil
    cdef void select(self, Py_ssize_t t, const double* y) noexcept nogil
    cdef void load(self, Py_ssize_t t, const double* y, Py_ssize_t stride) noexcept nogil
    cdef void observe(self, Py_ssize_t i) noexcept nogil
    cdef double learn(self, Py_ssize_t i) noexcept nogil
    cdef void reveal(self, Py_ssize_t j, const double* g, double u) noexcept nogil
    cdef void predict(self, Py_ssize_t t) noexcept nogil
    cdef void move(self, Py_ssize_t t) noexcept nogil
    cdef void resolve(self, const double* row, double* out) noexcept nogil
    cdef bint may_fold(self, Py_ssize_t t) noexcept nogil
    cdef void fold(self) noexcept nogil
    cdef bint contradicted(self, Py_ssize_t i) noexcept nogil
    cdef bint is_scalar(self) noexcept nogil
    cdef void run_scalar(
        self, const double* y, Py_ssize_t first, Py_ssize_t n, double* errors, double* variances,
        Py_ssize_t room,
    ) noexcept nogil
    cdef int run(
        self, const double* y, Py_ssize_t n, double* errors, double* variances, Py_ssize_t room
    ) except -1 nogil


cdef Timed timed(const double[:, :, ::1] matrices)


cdef inline const double* at(Timed matrices, Py_ssize_t t) noexcept nogil:
    return matrices.first + t * matrices.stride

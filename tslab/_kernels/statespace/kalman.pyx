"""The Kalman filter, with an exact diffuse start. Twins: textbook.kalman.

The state is a + A δ + e, where e has the covariance P and nothing is known about δ at first.
The columns of A pass through the filter as if they were the means of further series, and each
prediction error is then one equation of a regression on δ (de Jong's augmented filter). That
regression is held as U δ = z + errors with the variances D, U a unit triangle. A variance may be
infinite (no equation yet) or zero (an exact one). Once δ is known well enough it is folded into
a and P. To fold it in at the first chance, as the usual recursions do, would lose every digit
if the first few observations were nearly collinear.

Which observations the start uses up must not depend on the variances, or on their rounding. So
that is decided from Z, the directions of δ still unknown, which move by F alone.

The entries of an observation enter one at a time, so no matrix is ever inverted.
"""

import numpy as np

from libc.math cimport INFINITY, NAN, fabs, isnan, log, sqrt

from tslab._kernels.statespace.kalman_algebra cimport (
    Sparse,
    add_or_cancel,
    cancelled,
    clear,
    compress,
    magnitude,
    multiply,
    sandwich,
    sure_dot,
)
from tslab._kernels.linalg cimport add, copy, dot, fill
from tslab._kernels.signals cimport allow_interrupt

cdef double LOST_VARIANCE = 1e-14  # what is left of a variance when that is only rounding error
cdef double REDUNDANT = 1e-11  # the same, if observations may determine each other exactly
cdef double SETTLED = 1e-15
cdef double MOST_DOUBT = 1e3  # δ is folded in when it adds at most this many noise variances


cdef class Kalman:
    """A filter for one model, and for several series that share their gaps.

    Each matrix has a leading time axis, of length 1 if it is constant; c and d are rows, and
    apply to the first series only. `loadings` is A′. The arrays are not copied, so a search may
    change F, Q, the diagonal of R and the first state between runs.
    """

    def __init__(
        self, F, G, Q, R, c, d, const double[::1] mean, const double[:, ::1] cov,
        const double[:, ::1] loadings, Py_ssize_t series=1,
    ):
        cdef Py_ssize_t k = G.shape[2], m = G.shape[1], r = loadings.shape[0], t, i
        cdef Py_ssize_t rows = series + r, wide = max(k, m, rows)
        self.k, self.m, self.series, self.diffuse = k, m, series, r
        self.F, self.G, self.Q, self.R = timed(F), timed(G), timed(Q), timed(R)
        self.c, self.d = timed(c), timed(d)
        self.start_mean, self.start_cov = &mean[0], &cov[0, 0]
        self.start_loadings = &loadings[0, 0] if r else NULL
        self.constant = not (self.F.stride or self.G.stride or self.Q.stride or self.R.stride)
        cdef Py_ssize_t[::1] places = np.empty(k * k + 2 * k + m, dtype=np.intp)
        cdef double[::1] numbers = np.zeros(
            (rows + r) * (k + r + 1) + 2 * k * (k + m + 1) + m * (m + series + 1) + 2 * wide * wide
        )
        self.owned = (F, G, Q, R, c, d, mean, cov, loadings, places, numbers)
        self.which = &places[0]
        self.transition.ends, self.transition.shifts = self.which + m, self.which + m + k
        self.transition.columns = self.which + m + 2 * k
        cdef double* free = &numbers[0]
        self.W, self.U, self.D = take(&free, rows * k), take(&free, r * rows), take(&free, r)
        self.v, self.Z = take(&free, rows), take(&free, r * (k + r))
        self.P, self.transition.values = take(&free, k * k), take(&free, k * k)
        self.g, self.reach = take(&free, m * k), take(&free, m * k)
        self.K, self.M = take(&free, k), take(&free, k)
        self.L, self.y, self.h = take(&free, m * m), take(&free, m * series), take(&free, m)
        self.work, self.spare = take(&free, wide * wide), take(&free, wide * wide)
        for t in range(len(G)):
            for i in range(m * k):
                self.reach[i] = max(self.reach[i], fabs(at(self.G, t)[i]))
        for t in range(len(R) if m > 1 else 0):
            for i in range(m * m):
                if i % (m + 1) and at(self.R, t)[i] != 0:
                    self.correlated = True

    def likelihood(self, const double[:, ::1] y):
        """Filter one series, leaving the terms of its likelihood in the attributes."""
        with nogil:
            self.run(&y[0, 0], y.shape[0], NULL, NULL, 0)

    def errors(self, const double[:, :, ::1] y, double[:, ::1] out):
        """Fill `out` with each series' prediction errors and, as its last row, their variances.

        Entries that are missing or that the diffuse start uses up are passed over, so only the
        first `count` columns are filled.
        """
        with nogil:
            self.run(&y[0, 0, 0], y.shape[1], &out[0, 0], &out[self.series, 0], out.shape[1])

    cdef int run(
        self, const double* y, Py_ssize_t n, double* errors, double* variances, Py_ssize_t room
    ) except -1 nogil:
        cdef Py_ssize_t k = self.k, m = self.m, t, i, j, calm = 0
        cdef double f = 0
        cdef bint steady = False, watching
        self.reset()
        for t in range(n):
            if self.is_scalar():
                self.run_scalar(y, t, n, errors, variances, room)
                break
            allow_interrupt(t, self.cost())
            self.load(t, y + t * m, n * m)
            steady = steady and self.complete
            calm = calm + 1 if self.complete and self.r == 0 else 0
            watching = m == 1 and self.constant and not steady and calm > 0 and calm % 8 == 0
            if watching:
                copy(self.P, self.spare, k * k)
            for i in range(self.seen):
                if steady:  # P has converged, and f and K with it
                    for j in range(self.series):
                        self.v[j] = self.y[j] - dot(self.g, self.W + j * k, k)
                        add(self.v[j], self.K, self.W + j * k, k)
                else:
                    self.observe(i)
                    f = self.learn(i) if self.r else self.f
                if f == 0:
                    self.impossible = self.impossible or self.contradicted(i)
                elif f != INFINITY:
                    self.squares += self.v[0] * (self.v[0] / f)
                    self.product = accumulate(self.product, f, &self.logdet)
                    if self.count < room:
                        variances[self.count] = f
                        for j in range(self.series):
                            errors[j * room + self.count] = self.v[j]
                    self.count += 1
            if t + 1 == n:
                break
            if steady:
                self.move(t + 1)
                continue
            self.predict(t + 1)
            steady = watching and unchanged(self.P, self.spare, self.start_cov, k)
            if self.r and self.may_fold(t + 1):
                self.fold()
        self.logdet += log(self.product)
        return 0

    cdef Py_ssize_t cost(self) noexcept nogil:
        """Roughly the operations in one step."""
        cdef Py_ssize_t k = self.k, m = self.m
        return (self.transition.ends[k - 1] + (m + 4) * k + m * m) * (k + m + self.series)

    cdef bint is_scalar(self) noexcept nogil:
        """Whether all that is left is one state, seen in one series through constant noise."""
        return (
            self.k == 1 and self.m == 1 and self.series == 1 and self.r == 0
            and not self.R.stride and self.R.first[0] > 0
        )

    cdef void run_scalar(
        self, const double* y, Py_ssize_t first, Py_ssize_t n, double* errors, double* variances,
        Py_ssize_t room,
    ) noexcept nogil:
        """The rest of `run` with the state in registers, which is several times as fast."""
        cdef double a = self.W[0], P = self.P[0], R = self.R.first[0], product = self.product
        cdef double squares = 0, g, v, f, precision, F
        cdef Py_ssize_t t
        for t in range(first, n):
            if t > first:
                F = at(self.F, t)[0]
                a, P = F * a + at(self.c, t)[0], F * P * F + at(self.Q, t)[0]
            if isnan(y[t]):
                continue
            g = at(self.G, t)[0]
            v, f = y[t] - at(self.d, t)[0] - g * a, g * P * g + R
            precision = 1 / f
            a, P = a + P * g * precision * v, P * (R * precision)
            squares += v * precision * v
            product = accumulate(product, f, &self.logdet)
            if self.count < room:
                errors[self.count], variances[self.count] = v, f
            self.count += 1
        self.squares, self.product = self.squares + squares, product

    cdef void reset(self) noexcept nogil:
        cdef Py_ssize_t k = self.k, r = self.diffuse, j
        self.r = self.unknown = r
        self.count = self.next_check = 0
        self.logdet = self.squares = 0
        self.product = self.sharpness = 1
        self.impossible = self.complete = False
        self.redundant = self.m > 1 or magnitude(self.Q.first, self.Q.first, k * k) == 0
        fill(0, self.W, self.series * k)
        copy(self.start_mean, self.W, k)
        copy(self.start_loadings, self.W + self.series * k, r * k)
        copy(self.start_cov, self.P, k * k)
        fill(0, self.U, r * (self.series + r))
        fill(INFINITY, self.D, r)
        fill(0, self.Z, r * (k + r))
        for j in range(r):
            copy(self.start_loadings + j * k, self.Z + j * (k + r), k)
            self.Z[j * (k + r) + k + j] = 1
        compress(self.F.first, k, False, self.transition)

    cdef void select(self, Py_ssize_t t, const double* y) noexcept nogil:
        """Find the observed entries, and make their noises independent by R = L diag(h) L′."""
        cdef Py_ssize_t k = self.k, m = self.m, i, j, p
        cdef const double* R = at(self.R, t)
        cdef bint ready = self.complete and not (self.G.stride or self.R.stride)
        cdef double rest
        self.seen = 0
        for i in range(m):
            if not isnan(y[i]):
                self.which[self.seen] = i
                self.seen += 1
        self.complete = self.seen == m
        if ready and self.complete:
            return
        for i in range(self.seen):
            copy(at(self.G, t) + self.which[i] * k, self.g + i * k, k)
            self.h[i] = R[self.which[i] * (m + 1)]
            for j in range(i if self.correlated else 0):
                rest = R[self.which[i] * m + self.which[j]]
                for p in range(j):
                    rest -= self.L[i * m + p] * self.L[j * m + p] * self.h[p]
                self.L[i * m + j] = rest / self.h[j] if self.h[j] > 0 else 0
                self.h[i] -= rest * self.L[i * m + j]
                add_or_cancel(-self.L[i * m + j], self.g + j * k, self.g + i * k, k)
            if self.h[i] <= REDUNDANT * R[self.which[i] * (m + 1)]:
                self.h[i] = 0

    cdef void load(self, Py_ssize_t t, const double* y, Py_ssize_t stride) noexcept nogil:
        cdef Py_ssize_t series = self.series, i, j
        self.select(t, y)
        for i in range(self.seen):
            for j in range(series):
                self.y[i * series + j] = y[j * stride + self.which[i]]
            self.y[i * series] -= at(self.d, t)[self.which[i]]
            for j in range(i if self.correlated else 0):
                add_or_cancel(
                    -self.L[i * self.m + j], self.y + j * series, self.y + i * series, series
                )

    cdef void observe(self, Py_ssize_t i) noexcept nogil:
        """Update W and P by observed entry i, as if δ were known. Leave v, f and K."""
        cdef Py_ssize_t k = self.k, series = self.series, rows = series + self.r, j, p
        cdef const double* g = self.g + i * k
        cdef double* P = self.P
        cdef double* M = self.M
        cdef double f, terms = 0
        cdef double lost = REDUNDANT if self.redundant and self.h[i] == 0 else LOST_VARIANCE
        fill(0, M, k)
        for j in range(k):
            if g[j] != 0:
                add(g[j], P + j * k, M, k)
                terms += g[j] * g[j] * P[j * (k + 1)]
        f = dot(g, M, k)
        if f <= 10 * lost * terms:
            f = 0
            fill(0, M, k)
        self.f = f = f + self.h[i]
        for j in range(rows):
            self.v[j] = (self.y[i * series + j] if j < series else 0) - dot(g, self.W + j * k, k)
        if f == 0:
            for j in range(series, rows):
                self.v[j] = -sure_dot(g, self.W + j * k, k)
            fill(0, self.K, k)
            return
        for j in range(k):
            self.K[j] = M[j] / f
        for j in range(rows):
            add(self.v[j], self.K, self.W + j * k, k)
        for j in range(k):
            if M[j] != 0:
                terms = P[j * (k + 1)]
                add(-M[j], self.K, P + j * k, k)
                if P[j * (k + 1)] <= lost * terms:  # the entry has revealed this state
                    clear(P, j, k)
                    self.work[j] = 0
                    continue
            self.work[j] = 1
        for j in range(k):
            if self.work[j] == 0:
                for p in range(j + 1, k):
                    P[p * k + j] = 0

    cdef double learn(self, Py_ssize_t i) noexcept nogil:
        """Add entry i's equation to the regression on δ, by rotations without square roots.

        Leaves the prediction errors in v and gives their variance, doubt about δ included.
        """
        cdef Py_ssize_t k = self.k, series = self.series, rows = series + self.r, j, p
        cdef double* v = self.v
        cdef double* row
        cdef double f = self.f, u, total, keep, gain, old
        for j in range(self.r):
            row, u = self.U + j * rows, v[series + j]
            if self.D[j] == INFINITY:
                u = -sure_dot(self.g + i * k, self.Z + j * (k + self.r), k)
                if u == 0:
                    continue
                for p in range(series):
                    row[p] = -v[p] / u
                for p in range(series + j + 1, rows):
                    row[p] = v[p] / u
                # An overflow must not pass for the infinity that means no equation yet.
                self.D[j] = f / u / u if f / u / u < INFINITY else NAN
                self.reveal(j, self.g + i * k, -u)
                return INFINITY
            if u == 0:
                continue
            total = f + u * u * self.D[j]
            keep, gain = (f / total, u * self.D[j] / total) if total > 0 else (1.0, 0.0)
            for p in range(series):
                old = row[p]
                row[p], v[p] = keep * old - gain * v[p], v[p] + u * old
            for p in range(series + j + 1, rows):
                old = row[p]
                row[p], v[p] = keep * old + gain * v[p], v[p] - u * old
                if f == 0:  # rounding error must not pass for an exact equation
                    v[p] = cancelled(v[p], fabs(u * old))
            self.D[j] *= keep
            f = total
        return f

    cdef void reveal(self, Py_ssize_t j, const double* g, double u) noexcept nogil:
        """Direction j is seen through g, with the loading u. Hide the others from g."""
        cdef Py_ssize_t k = self.k, width = k + self.r, p
        cdef double* Z = self.Z
        self.unknown -= 1
        self.sharpness = min(self.sharpness, fabs(u) / magnitude(g, Z + j * width, k))
        for p in range(j + 1, self.r):
            if self.D[p] == INFINITY:
                add_or_cancel(
                    -sure_dot(g, Z + p * width, k) / u, Z + j * width, Z + p * width, width
                )

    cdef bint contradicted(self, Py_ssize_t i) noexcept nogil:
        """Whether an entry that the model predicts without error has an error."""
        cdef double terms = fabs(self.y[i * self.series])
        cdef Py_ssize_t j
        for j in range(i if self.correlated else 0):
            terms += sqrt(self.h[j]) * fabs(self.L[i * self.m + j])
        return fabs(self.v[0]) > 1e-8 * (terms + magnitude(self.g + i * self.k, self.W, self.k))

    cdef void move(self, Py_ssize_t t) noexcept nogil:
        """Carry the rows of W and Z on to time t."""
        cdef Py_ssize_t k = self.k, i, j, p
        cdef double* row
        cdef double terms
        cdef Sparse F = self.transition
        for j in range(self.series + self.r):
            copy(self.W + j * k, self.work, k)
            multiply(F, self.work, self.W + j * k, k)
        add(1, at(self.c, t), self.W, k)
        for j in range(self.r if self.unknown else 0):
            if self.D[j] != INFINITY:
                continue
            row, p = self.Z + j * (k + self.r), 0
            copy(row, self.work, k)
            multiply(F, self.work, row, k)
            for i in range(k):
                terms = 0
                while p < F.ends[i]:
                    terms += fabs(F.values[p] * self.work[F.columns[p]])
                    p += 1
                row[i] = cancelled(row[i], terms)

    cdef void predict(self, Py_ssize_t t) noexcept nogil:
        cdef Py_ssize_t k = self.k, i
        cdef const double* Q = at(self.Q, t)
        if self.F.stride:
            compress(at(self.F, t), k, False, self.transition)
        self.move(t)
        sandwich(self.transition, self.P, self.work, k)
        for i in range(k):
            if Q[i * (k + 1)] != 0:  # a state with no shock has a row of zeros
                add(1, Q + i * k, self.P + i * k, k)

    cdef void resolve(self, const double* row, double* out) noexcept nogil:
        """Turn loadings on δ into loadings on the independent U δ. Both may be one array."""
        cdef Py_ssize_t r = self.r, j
        cdef const double* triangle
        copy(row, out, r)
        for j in range(r):
            triangle = self.U + j * (self.series + r) + self.series + j + 1
            if out[j] != 0:
                add(-out[j], triangle, out + j + 1, r - j - 1)

    cdef bint may_fold(self, Py_ssize_t t) noexcept nogil:
        """Whether δ is known well enough at time t. If so, `spare` is ready for `fold`."""
        cdef Py_ssize_t k = self.k, r = self.r, i, j
        cdef double* B = self.spare
        cdef double doubt, noise
        if self.unknown or t < self.next_check:
            return False
        self.next_check = t + 1 + t // 8
        for i in range(k):
            for j in range(r):
                B[i * r + j] = self.W[(self.series + j) * k + i]
            self.resolve(B + i * r, B + i * r)
            self.work[i] = 0
            for j in range(r):
                self.work[i] += B[i * r + j] * B[i * r + j] * self.D[j]
        for i in range(self.m):
            doubt, noise = 0, at(self.R, t)[i * (self.m + 1)]
            for j in range(k):
                doubt += self.reach[i * k + j] * self.reach[i * k + j] * self.work[j]
                noise += self.reach[i * k + j] * self.reach[i * k + j] * self.P[j * (k + 1)]
            if doubt > MOST_DOUBT * noise:
                return False
        return True

    cdef void fold(self) noexcept nogil:
        cdef Py_ssize_t k = self.k, r = self.r, i, j, s
        cdef const double* B = self.spare
        for i in range(k):
            for j in range(r):
                self.work[j] = B[i * r + j] * self.D[j]
                for s in range(self.series):
                    self.W[s * k + i] += B[i * r + j] * self.U[j * (self.series + r) + s]
            for j in range(i + 1):
                self.P[i * k + j] += dot(self.work, B + j * r, r)
                self.P[j * k + i] = self.P[i * k + j]
        self.r = 0


cdef Timed timed(const double[:, :, ::1] matrices):
    cdef Py_ssize_t size = matrices.shape[1] * matrices.shape[2]
    return Timed(&matrices[0, 0, 0], size if matrices.shape[0] > 1 else 0)


cdef inline double* take(double** free, Py_ssize_t size) noexcept nogil:
    free[0] += size
    return free[0] - size


cdef inline double accumulate(double product, double f, double* logs) noexcept nogil:
    """Multiply a variance in. One logarithm serves many, until the product leaves its range."""
    if 1e-100 < f < 1e100 and 1e-100 < product < 1e100:
        return product * f
    logs[0] += log(product) + log(f)
    return 1


cdef inline bint unchanged(
    const double* P, const double* old, const double* first, Py_ssize_t k
) noexcept nogil:
    """Whether P has converged. A variance that dies away is measured against its first value."""
    cdef Py_ssize_t i, j
    cdef double a, b
    for i in range(k):
        a = sqrt(P[i * (k + 1)] + SETTLED * first[i * (k + 1)])
        for j in range(i + 1):
            b = sqrt(P[j * (k + 1)] + SETTLED * first[j * (k + 1)])
            if not fabs(P[i * k + j] - old[i * k + j]) <= SETTLED * a * b:
                return False
    return True

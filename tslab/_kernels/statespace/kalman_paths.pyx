"""The passes of the Kalman filter that keep something for each time, and the smoother's.

Each keeps the moments of H X, for a (1 or n, q, k) array H. With None it keeps those of X.
"""

import numpy as np

from libc.math cimport INFINITY, NAN, copysign, isnan

from tslab._kernels.statespace.kalman cimport Kalman, Timed, at, timed
from tslab._kernels.statespace.kalman_algebra cimport (
    Sparse, clear, compress, multiply, sandwich, sure_dot,
)
from tslab._kernels.linalg cimport add, copy, dot, fill
from tslab._kernels.signals cimport allow_interrupt

cdef double LOST_VARIANCE = 1e-14


cdef class Paths(Kalman):
    """A filter that records."""

    cdef Timed H
    cdef Py_ssize_t q
    cdef bint finite
    cdef object held
    cdef double* HP
    cdef double* HW
    cdef double* B

    def watch(self, H, bint finite=False):
        """Choose what to record. `finite` takes the parts of δ that are still unknown as zero."""
        self.finite = finite
        self.q = self.k if H is None else H.shape[1]
        self.H = Timed(NULL, 0) if H is None else timed(H)
        cdef Py_ssize_t rows = self.series + self.diffuse
        cdef double[::1] numbers = np.empty(self.q * (self.k + 2 * rows))
        self.held = (H, numbers)
        self.HP = &numbers[0]
        self.HW = self.HP + self.q * self.k
        self.B = self.HW + self.q * rows

    def moments(
        self, const double[:, ::1] y, bint filtered, double[:, :, ::1] means,
        double[:, :, ::1] covariances,
    ):
        """The predicted or filtered moments at the last times, as many as there is room for.

        `means` is (times, series, q). Series i + 1 is a change of one in entry i of the latest
        observation, so its filtered mean is a column of the gain.
        """
        cdef Py_ssize_t n = y.shape[0], first = n - means.shape[0], m = self.m, t, i
        cdef double[:, ::1] units = np.eye(self.series, m, -1)
        with nogil:
            self.reset()
            for t in range(n):
                allow_interrupt(t, self.cost() + (t >= first) * self.q * self.k * self.r)
                if t >= first and not filtered:
                    self.report(t, &means[t - first, 0, 0], &covariances[t - first, 0, 0])
                fill(0, self.W + self.k, (self.series - 1) * self.k)
                for i in range(self.r):
                    fill(0, self.U + i * (self.series + self.r) + 1, self.series - 1)
                copy(&y[t, 0], &units[0, 0], m)
                self.update(t, &units[0, 0])
                if t >= first and filtered:
                    self.report(t, &means[t - first, 0, 0], &covariances[t - first, 0, 0])
                if t + 1 < n:
                    self.predict(t + 1)
                    if self.r and self.may_fold(t + 1):
                        self.fold()

    def head(self, const double[:, ::1] y):
        """How many times pass before δ is folded in: all of them if it never is."""
        cdef Py_ssize_t n = y.shape[0], t = 0
        with nogil:
            self.reset()
            while self.r and t < n and not self.may_fold(t):
                allow_interrupt(t, self.cost())
                self.update(t, &y[t, 0])
                t += 1
                if t < n:
                    self.predict(t)
            self.reset()
        return t

    def forward(
        self, const double[:, ::1] y, Py_ssize_t first, double[:, :, ::1] means,
        double[:, :, ::1] crosses, double[:, :, ::1] covariances, double[:, :, ::1] steps,
    ):
        """Filter on from time `first`, given δ, and keep what `backward` needs.

        That is the filtered H W, H P and H P H′, and K, 1 / f and v for each entry observed.
        """
        cdef Py_ssize_t k = self.k, t, s, i
        cdef double* step
        with nogil:
            for s in range(means.shape[0]):
                allow_interrupt(s, self.cost())
                t = first + s
                self.load(t, &y[t, 0], 0)
                for i in range(self.seen):
                    self.observe(i)
                    step = &steps[s, i, 0]
                    copy(self.K, step, k)
                    step[k] = 1 / self.f if self.f > 0 else 0
                    copy(self.v, step + k + 1, 1 + self.r)
                    if self.r:
                        self.learn(i)
                self.project(t, &means[s, 0, 0], &crosses[s, 0, 0], &covariances[s, 0, 0])
                if t + 1 < y.shape[0]:
                    self.predict(t + 1)

    def smooth_rest(
        self, const double[:, ::1] y, Py_ssize_t first, double[:, :, ::1] means,
        double[:, :, ::1] crosses, double[:, :, ::1] covariances, double[:, :, ::1] steps,
        double[:, ::1] r, double[:, ::1] N,
    ):
        """`forward` to the end of the series and `backward` again, once δ is folded in."""
        if self.is_scalar() and self.H.first == NULL:
            with nogil:
                self.smooth_scalar(
                    &y[0, 0], first, y.shape[0], &means[0, 0, 0], &covariances[0, 0, 0],
                    &steps[0, 0, 0], &r[0, 0], &N[0, 0],
                )
        else:
            self.forward(y, first, means, crosses, covariances, steps)
            self.backward(y, first, means, crosses, covariances, steps, r, N)

    cdef void smooth_scalar(
        self, const double* y, Py_ssize_t first, Py_ssize_t n, double* means, double* variances,
        double* steps, double* pull, double* curvature,
    ) noexcept nogil:
        """Both passes for one state, in registers. `steps` takes g v / f, g² / f and 1 − K g."""
        cdef double a = self.W[0], P = self.P[0], R = self.R.first[0], r = 0, N = 0, F, g, weight
        cdef double* step
        cdef Py_ssize_t s, t
        for s in range(n - first):
            t, step = first + s, steps + 3 * s
            if s:
                F = at(self.F, t)[0]
                a, P = F * a + at(self.c, t)[0], F * P * F + at(self.Q, t)[0]
            step[0], step[1], step[2] = 0, 0, 1
            if not isnan(y[t]):
                g = at(self.G, t)[0]
                weight = 1 / (g * P * g + R)
                step[0] = g * weight * (y[t] - at(self.d, t)[0] - g * a)
                step[1], step[2] = g * weight * g, R * weight
                a, P = a + P * step[0], P * step[2]
            means[s], variances[s] = a, P
        for s in range(n - first - 1, -1, -1):
            F, step = at(self.F, min(first + s + 1, n - 1))[0], steps + 3 * s
            r, N, P = F * r, F * N * F, variances[s]
            means[s], variances[s] = means[s] + P * r, P * max(1 - N * P, 0)
            r, N = step[0] + step[2] * r, step[1] + step[2] * N * step[2]
        pull[0], curvature[0] = r, N

    def regression(self):
        """The means z and variances D of U δ, the inverse of U, and the state's loadings A."""
        cdef Py_ssize_t r = self.r, k = self.k, i
        cdef double[:, ::1] inverse = np.eye(r)
        for i in range(r):
            self.resolve(&inverse[i, 0], &inverse[i, 0])
        z, D = np.array(<double[:r, :r + 1]> self.U)[:, 0], np.array(<double[:r]> self.D)
        return z, D, np.asarray(inverse), np.array(<double[:r, :k]> (self.W + k)).T

    def unknown_directions(self):
        """The directions of δ that no observation has reached, as rows."""
        cdef Py_ssize_t r = self.r, k = self.k
        return np.array(<double[:r, :k + r]> self.Z)[np.isinf(<double[:r]> self.D), k:]

    def fold_at(self, Py_ssize_t t):
        """Fold δ in, at the time that `head` gave."""
        self.may_fold(t)
        self.fold()

    def backward(
        self, const double[:, ::1] y, Py_ssize_t first, double[:, :, ::1] means,
        double[:, :, ::1] crosses, double[:, :, ::1] covariances, double[:, :, ::1] steps,
        double[:, ::1] r, double[:, ::1] N,
    ):
        """Turn what `forward` kept into smoothed moments, a + P r and P − P N P.

        r has a row for each row of `means`; those beyond W's have no prediction errors. r and N
        come in for the time after the last, and go out for the time `first`.
        """
        cdef Py_ssize_t k = self.k, q = self.q, rows = r.shape[0], s, t, i, j
        cdef Sparse back = self.transition
        self.complete = False
        with nogil:
            compress(self.F.first, k, True, back)
            for s in range(means.shape[0] - 1, -1, -1):
                allow_interrupt(s, self.cost() + q * k * (k + rows))
                t = first + s
                if t + 1 < y.shape[0]:
                    if self.F.stride:
                        compress(at(self.F, t + 1), k, True, back)
                    for j in range(rows):
                        copy(&r[j, 0], self.work, k)
                        multiply(back, self.work, &r[j, 0], k)
                    sandwich(back, &N[0, 0], self.work, k)
                for j in range(rows):
                    for i in range(q):
                        means[s, j, i] += dot(&crosses[s, i, 0], &r[j, 0], k)
                self.shrink(&crosses[s, 0, 0], &N[0, 0], &covariances[s, 0, 0])
                self.select(t, &y[t, 0])
                for i in range(self.seen - 1, -1, -1):
                    self.recall(i, &steps[s, i, 0], steps.shape[2] - k - 1, r, &N[0, 0])

    cdef int recall(
        self, Py_ssize_t i, const double* K, Py_ssize_t errors, double[:, ::1] r, double* N
    ) except -1 nogil:
        """r ← g′v / f + L′r and N ← g′g / f + L′N L, with L = I − K g."""
        cdef Py_ssize_t k = self.k, j, p
        cdef const double* g = self.g + i * k
        cdef double precision = K[k], pull
        cdef double* M = self.M
        for j in range(r.shape[0]):
            pull = precision * K[k + 1 + j] if j < errors else 0
            add(pull - dot(K, &r[j, 0], k), g, &r[j, 0], k)
        # One side at a time: multiplied out, the terms cancel after a long gap.
        for j in range(k):
            M[j] = dot(N + j * k, K, k)
        for j in range(k):
            if g[j] != 0:
                add(-g[j], M, N + j * k, k)
        for j in range(k):
            M[j] = precision * g[j] - dot(N + j * k, K, k)
        for j in range(k):
            if g[j] != 0:
                for p in range(k):
                    N[p * k + j] += M[p] * g[j]
        return 0

    cdef void shrink(self, const double* C, const double* N, double* V) noexcept nogil:
        """V ← V − C N C′. V and C may be one array."""
        cdef Py_ssize_t k = self.k, q = self.q, i, j, p
        cdef double* row = self.work
        cdef const double* c
        cdef const double* n
        cdef double before
        for i in range(q - 1, -1, -1):  # row i is the last to need C's row i
            fill(0, row, k)
            c, p = C + i * k, 0
            while p + 4 <= k:
                n = N + p * k
                for j in range(k):
                    row[j] += (c[p] * n[j] + c[p + 1] * n[k + j]) + (
                        c[p + 2] * n[2 * k + j] + c[p + 3] * n[3 * k + j]
                    )
                p += 4
            while p < k:
                add(c[p], N + p * k, row, k)
                p += 1
            before = V[i * (q + 1)]
            for j in range(i + 1):
                self.HP[j] = max(dot(row, c, k), 0) if j == i else dot(row, C + j * k, k)
            add(-1, self.HP, V + i * q, i + 1)
            self.HW[i] = before
        for i in range(q):
            for j in range(i):
                V[j * q + i] = V[i * q + j]
        for i in range(q):
            if V[i * (q + 1)] <= LOST_VARIANCE * self.HW[i]:
                clear(V, i, q)

    cdef void update(self, Py_ssize_t t, const double* y) noexcept nogil:
        cdef Py_ssize_t i
        self.load(t, y, self.m)
        for i in range(self.seen):
            self.observe(i)
            if self.r:
                self.learn(i)

    cdef void project(self, Py_ssize_t t, double* HW, double* HP, double* V) noexcept nogil:
        """H W as (rows, q), H P and H P H′."""
        cdef Py_ssize_t k = self.k, q = self.q, i, j
        cdef const double* H = at(self.H, t)
        if H == NULL:
            copy(self.W, HW, (self.series + self.r) * k)
            for i in range(k):
                for j in range(i + 1):
                    V[i * k + j] = V[j * k + i] = self.P[i * k + j]
            return
        fill(0, HP, q * k)
        for i in range(q):
            for j in range(self.series + self.r):
                HW[j * q + i] = dot(H + i * k, self.W + j * k, k)
            for j in range(k):
                if H[i * k + j] != 0:
                    add(H[i * k + j], self.P + j * k, HP + i * k, k)
            for j in range(i + 1):
                V[i * q + j] = V[j * q + i] = dot(HP + i * k, H + j * k, k)
            V[i * (q + 1)] = max(V[i * (q + 1)], 0)

    cdef void report(self, Py_ssize_t t, double* means, double* V) noexcept nogil:
        """The moments of H X, with NaN for a mean whose variance is infinite."""
        cdef Py_ssize_t k = self.k, q = self.q, r = self.r, series = self.series, i, j, p
        cdef const double* H = at(self.H, t)
        cdef const double* Z
        cdef double* B = self.B
        cdef double finite, infinite
        self.project(t, self.HW, self.HP, V)
        copy(self.HW, means, series * q)
        for i in range(q if r else 0):
            for p in range(r):
                B[i * r + p] = self.HW[(series + p) * q + i]
            self.resolve(B + i * r, B + i * r)
            for p in range(r):
                if self.D[p] == INFINITY:
                    Z = self.Z + p * (k + r)
                    B[i * r + p] = Z[i] if H == NULL else sure_dot(H + i * k, Z, k)
            for j in range(i + 1):
                finite = infinite = 0
                for p in range(r):
                    if self.D[p] != INFINITY:
                        finite += B[i * r + p] * B[j * r + p] * self.D[p]
                    elif not self.finite:
                        infinite += B[i * r + p] * B[j * r + p]
                V[i * q + j] += copysign(INFINITY, infinite) if infinite != 0 else finite
                V[j * q + i] = V[i * q + j]
            for j in range(series):
                for p in range(r):
                    means[j * q + i] += B[i * r + p] * self.U[p * (series + r) + j]
                if V[i * (q + 1)] == INFINITY:
                    means[j * q + i] = NAN


def propagate(const double[:, :, ::1] F, double[:, :, ::1] x):
    """xₜ += Fₜ xₜ₋₁ in place, for x of shape (n, paths, k)."""
    cdef Py_ssize_t k = x.shape[2], t, j
    cdef Py_ssize_t[::1] places = np.empty(k * k + 2 * k, dtype=np.intp)
    cdef double[::1] numbers = np.empty(k * k + k)
    cdef Sparse a = Sparse(&places[0], &places[2 * k], &numbers[k], &places[k])
    cdef Timed matrices = timed(F)
    with nogil:
        for t in range(1, x.shape[0]):
            if t == 1 or matrices.stride:
                compress(at(matrices, t), k, False, a)
            allow_interrupt(t, (a.ends[k - 1] + k) * x.shape[1])
            for j in range(x.shape[1]):
                multiply(a, &x[t - 1, j, 0], &numbers[0], k)
                add(1, &numbers[0], &x[t, j, 0], k)

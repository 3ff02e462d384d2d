"""BFGS steps up a function of a few parameters, under the constraints rows · θ ≥ floors."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs, isfinite, sqrt

from tslab._kernels.linalg cimport copy, dot, eliminate, fill
from tslab._kernels.signals cimport allow_interrupt


cdef class Projection:
    """The shortest v with rows · v ≥ floors, by Lawson and Hanson's search of its dual.

    The caller fills `rows` and `floors`, and `solve` normalises them in place.
    """

    cdef double[:, ::1] rows
    cdef double[::1] floors, weights, system
    cdef Py_ssize_t[::1] active
    cdef Py_ssize_t count, size

    def __init__(self, Py_ssize_t count, Py_ssize_t size):
        self.count, self.size = count, size
        self.rows, self.active = np.empty((count + 1, size)), np.empty(count + 1, dtype=np.intp)
        self.floors, self.weights = np.empty(count + 1), np.empty(count + 1)
        self.system = np.empty((count + 1) ** 2)

    cdef Py_ssize_t settle(self, Py_ssize_t m) except -2 nogil:
        """Make the m active constraints hold exactly, dropping those that would have to pull."""
        cdef Py_ssize_t i, j, leaving
        cdef double step, wanted
        cdef double* a = &self.system[0]
        while m:
            for i in range(m):
                for j in range(m):
                    a[i * (m + 1) + j] = (i == j) * 1e-14 + dot(
                        &self.rows[self.active[i], 0], &self.rows[self.active[j], 0], self.size
                    )
                a[i * (m + 1) + m] = self.floors[self.active[i]]
            if not eliminate(a, m, m + 1):
                return -1
            step, leaving = 1, -1
            for i in range(m):
                wanted = a[i * (m + 1) + m]
                if wanted < 0 and self.weights[i] < step * (self.weights[i] - wanted):
                    step, leaving = self.weights[i] / (self.weights[i] - wanted), i
            for i in range(m):
                self.weights[i] += step * (a[i * (m + 1) + m] - self.weights[i])
            if leaving < 0:
                break
            m -= 1
            self.active[leaving], self.weights[leaving] = self.active[m], self.weights[m]
        return m

    cdef int solve(self, double* v) except -1 nogil:
        """False if the constraints contradict each other."""
        cdef Py_ssize_t turn, i, j, worst, m = 0
        cdef double length, gap, widest = 0, scale = 0
        for i in range(self.count):
            length = sqrt(dot(&self.rows[i, 0], &self.rows[i, 0], self.size))
            self.floors[i] /= length
            scale = max(scale, self.floors[i])
            for j in range(self.size):
                self.rows[i, j] /= length
        fill(0, v, self.size)
        for turn in range(4 * self.count + 1):
            allow_interrupt(turn, (m * m + self.count) * self.size)
            widest, worst = 0, -1
            for i in range(self.count):
                gap = self.floors[i] - dot(&self.rows[i, 0], v, self.size)
                if gap > widest:
                    widest, worst = gap, i
            for i in range(m):
                if self.active[i] == worst:
                    worst = -1
            if worst < 0 or widest <= 1e-13 * scale:
                break
            self.active[m], self.weights[m] = worst, 0
            m = self.settle(m + 1)
            if m < 0:
                return False
            fill(0, v, self.size)
            for i in range(m):
                for j in range(self.size):
                    v[j] += self.weights[i] * self.rows[self.active[i], j]
        return widest <= 1e-5 * scale

    cdef int keep_inside(
        self, const double[:, ::1] rows, const double[::1] floors, double[::1] moving,
        double* point, double* room,
    ) except -1 nogil:
        """Undo the error of a projection in an ill-conditioned metric, by one in the plain one."""
        cdef Py_ssize_t i, j
        for i in range(self.count):
            self.floors[i] = floors[i] - dot(&rows[i, 0], point, self.size)
            for j in range(self.size):
                self.rows[i, j] = rows[i, j] * moving[j]
        self.solve(room)
        for j in range(self.size):
            point[j] += room[j]
        return 0


def shortest_move(const double[:, :] rows, const double[::1] floors):
    """The shortest v with rows · v ≥ floors, or None if there is no such v."""
    cdef Projection projection = Projection(rows.shape[0], rows.shape[1])
    move = np.empty(rows.shape[1])
    cdef double[::1] v = move
    np.asarray(projection.rows)[:rows.shape[0]] = rows
    np.asarray(projection.floors)[:rows.shape[0]] = floors
    return move if projection.solve(&v[0]) else None


cdef inline void times(const double* root, const double* u, double* out, Py_ssize_t k,
                       Py_ssize_t m) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(k):
        out[i] = dot(root + i * m, u, m)


cdef inline void times_t(const double* root, const double* g, double* out, Py_ssize_t k,
                         Py_ssize_t m) noexcept nogil:
    cdef Py_ssize_t i, j
    fill(0, out, m)
    for i in range(k):
        for j in range(m):
            out[j] += g[i] * root[i * m + j]


def climb(
    f,
    start,
    double[:, ::1] root,
    const double[:, ::1] rows,
    const double[::1] floors,
    Py_ssize_t max_iter,
    double settled,
):
    """Return θ, f there, the iterations, and twice the gain that one more step promises.

    f(θ, gradient) fills in the gradient. A step is root · u, and in u the curvature is the
    identity, so BFGS updates `root` in place.
    """
    cdef Py_ssize_t k = root.shape[0], m = root.shape[1], iteration = 0, i, j
    best, trial, slopes = np.array(start), np.array(start), np.empty(k)
    cdef double[::1] theta = best, point = trial, gradient = slopes, room = np.empty(4 * k)
    cdef double* L = &root[0, 0]
    cdef double* slope = &room[0]
    cdef double* u = slope + k
    cdef double* bend = u + k
    cdef double* move = bend + k
    cdef Projection projection = Projection(rows.shape[0], m), repair = Projection(len(rows), k)
    cdef double[::1] moving = np.zeros(k)
    cdef double value = f(best, slopes), promised = INFINITY, reached, step, rise, bent, share
    cdef double rounding = 1e-14 * (fabs(value) + 1000)
    for i in range(k):
        moving[i] = dot(L + i * m, L + i * m, m) > 0
    times_t(L, &gradient[0], slope, k, m)
    while iteration < max_iter:
        iteration += 1
        PyErr_CheckSignals()
        for i in range(rows.shape[0]):
            times_t(L, &rows[i, 0], &projection.rows[i, 0], k, m)
            projection.floors[i] = floors[i] - dot(&rows[i, 0], &theta[0], k)
            projection.floors[i] -= dot(&projection.rows[i, 0], slope, m)
        if not projection.solve(u):
            break
        for j in range(m):
            u[j] += slope[j]
        times(L, u, move, k, m)
        promised, rise, step = dot(u, u, m), dot(slope, u, m), 1
        while True:
            for i in range(k):
                point[i] = theta[i] + step * move[i]
            repair.keep_inside(rows, floors, moving, &point[0], bend)
            reached = f(trial, slopes)
            if reached >= value + 1e-4 * step * max(rise, 0) - rounding:
                break
            if promised < settled:
                return best, value, iteration, promised
            # Towards the top of the parabola through what is known.
            step *= min(max(0.5 * step * rise / (value + step * rise - reached), 0.1), 0.5)
            if not 1e-16 < step * step * promised < INFINITY:
                return best, value, iteration, promised
        copy(&point[0], &theta[0], k)
        value = reached
        if promised < settled:
            break
        times_t(L, &gradient[0], bend, k, m)
        for j in range(m):
            bend[j] = (slope[j] - bend[j]) / step
        bent = dot(bend, u, m)
        if not isfinite(bent):
            break
        if iteration == 1 and 0.05 < bent / promised < 20:
            # A start that is wrong in this direction is usually as wrong in the others.
            share, promised = sqrt(bent / promised), bent
            for i in range(k * m):
                L[i] /= share
            for j in range(m):
                u[j], bend[j] = u[j] * share, bend[j] / share
        if bent < 0.1 * promised:  # Powell's damping, where f is not concave
            share, bent = 0.9 * promised / (promised - bent), 0.1 * promised
            for j in range(m):
                bend[j] = share * bend[j] + (1 - share) * u[j]
        for i in range(k):
            for j in range(m):
                L[i * m + j] += move[i] * (u[j] / sqrt(bent * promised) - bend[j] / bent)
        times_t(L, &gradient[0], slope, k, m)
    return best, value, iteration, promised

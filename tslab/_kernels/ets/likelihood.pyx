"""The likelihood of an ETS model, with its exact gradient and its information.

The parameters are the vector that `recursion` describes, and the series is of order one.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, fabs, isfinite, isnan, log

from tslab._kernels.linalg cimport add, backward, cholesky, copy, fill, forward
from tslab._kernels.signals cimport allow_interrupt

cdef enum:
    ALPHA, BETA, GAMMA, PHI, LEVEL, SLOPE, SEASON

cdef double ROUNDING = 1e-26  # the least variance, so that an exact fit has a finite likelihood
cdef double WARY = 10  # added to a weight's information: no first step is much over 0.3


cdef struct Step:
    # What the recursion held before a value, and that value's error.
    double trend, slope, season, mean, error


cdef class Likelihood:
    """ln L as a function of the parameters, with σ² at its best value unless it is given.

    `free` lists the entries that are estimated, starting states first. The last seasonal effect
    is never among them: it moves against the others, to keep their sum.
    """

    cdef const double[::1] x
    cdef const Py_ssize_t[::1] free
    cdef double[::1] memory
    cdef Step* steps
    cdef double* season
    cdef double* gradient
    cdef double* trial
    cdef double* move
    cdef double* slopes
    cdef double* info
    cdef double* factor
    cdef Py_ssize_t n, m, k, states
    cdef bint factors, relative
    cdef double given
    cdef readonly double sigma2
    """The variance at the last evaluation."""

    def __init__(
        self, const double[::1] x, Py_ssize_t period, bint factors, bint relative,
        const Py_ssize_t[::1] free, double sigma2=0,
    ):
        cdef Py_ssize_t n = x.shape[0], k = free.shape[0], size = SEASON + period, i
        self.x, self.free, self.n, self.m, self.k = x, free, n, period, k
        self.factors, self.relative, self.given = factors, relative, sigma2
        for i in range(k):
            self.states += free[i] >= LEVEL
        self.memory = np.empty(5 * n + 4 * size + (period + 3) * (k + 1) + 2 * k * k + 1)
        self.steps = <Step*>&self.memory[0]
        self.season = &self.memory[5 * n]
        self.gradient = self.season + size
        self.trial = self.gradient + size
        self.move = self.trial + size
        self.slopes = self.move + size
        self.info = self.slopes + (period + 3) * (k + 1)
        self.factor = self.info + k * k

    cdef double run(self, const double* theta) except? -1 nogil:
        """ln L, or −∞ if something that multiplies is not positive. It fills `steps`."""
        cdef double alpha = theta[ALPHA], beta = theta[BETA], gamma = theta[GAMMA]
        cdef double phi = theta[PHI], level = theta[LEVEL], slope = theta[SLOPE]
        cdef double trend, s, mean, error, adjusted, squares = 0, product = 1, logs = 0, seen = 0
        cdef Py_ssize_t t, j = 0
        cdef Step* step
        copy(theta + SEASON, self.season, self.m)
        for t in range(self.n):
            allow_interrupt(t, 32)
            step, s = self.steps + t, self.season[j]
            step.slope = slope
            slope *= phi
            level = trend = level + slope
            mean = trend * s if self.factors else trend + s
            error = self.x[t] - mean
            step.trend, step.season, step.mean, step.error = trend, s, mean, error
            if not isnan(self.x[t]):
                if self.factors and not (trend > 0 and s > 0):
                    return -INFINITY
                adjusted = error * (1 / s) if self.factors else error
                level += alpha * adjusted
                slope += beta * adjusted
                self.season[j] += gamma * (error / trend if self.factors else error)
                if self.relative:
                    if not mean > 0:
                        return -INFINITY
                    error /= mean
                    product *= mean  # one logarithm for many values
                    if not 1e-100 < product < 1e100:
                        logs, product = logs + log(product), 1
                squares += error * error
                seen += 1
            j = j + 1 if j + 1 < self.m else 0
        self.sigma2 = self.given or squares / seen + ROUNDING
        logs += log(product) + (seen * log(2 * M_PI * self.sigma2) + squares / self.sigma2) / 2
        return -logs if isfinite(logs) else -INFINITY

    cdef void differentiate(self, const double* theta, double* g) noexcept nogil:
        """The gradient at the last run, by one pass backwards through its steps.

        `level`, `slope` and `season` hold the derivatives of what remains of ln L by the states.
        """
        cdef double alpha = theta[ALPHA], beta = theta[BETA], gamma = theta[GAMMA]
        cdef double phi = theta[PHI], weight = 1 / self.sigma2, level = 0, slope = 0
        cdef double by_alpha = 0, by_beta = 0, by_gamma = 0, by_phi = 0
        cdef double direct, e, over_mean, over_season, over_trend, of_trend, of_season
        cdef double* season = g + SEASON
        cdef Py_ssize_t t, j = (self.n - 1) % self.m
        cdef Step* step
        fill(0, season, self.m)
        for t in range(self.n - 1, -1, -1):
            step = self.steps + t
            if not isnan(step.error):
                direct = weight * step.error
                if self.relative:
                    over_mean = 1 / step.mean
                    e = step.error * over_mean
                    direct = (weight * e * (1 + e) - 1) * over_mean
                of_trend, of_season = alpha * level + beta * slope, gamma * season[j]
                if self.factors:
                    over_season, over_trend = 1 / step.season, 1 / step.trend
                    by_alpha += level * step.error * over_season
                    by_beta += slope * step.error * over_season
                    by_gamma += season[j] * step.error * over_trend
                    level += direct * step.season - of_trend
                    level -= of_season * (self.x[t] * over_trend * over_trend)
                    season[j] += direct * step.trend - of_season
                    season[j] -= of_trend * (self.x[t] * over_season * over_season)
                else:
                    by_alpha += level * step.error
                    by_beta += slope * step.error
                    by_gamma += season[j] * step.error
                    level += direct - of_trend - of_season
                    season[j] += direct - of_trend - of_season
            by_phi += (slope + level) * step.slope
            slope = phi * (slope + level)
            j = j - 1 if j else self.m - 1
        g[ALPHA], g[BETA], g[GAMMA], g[PHI] = by_alpha, by_beta, by_gamma, by_phi
        g[LEVEL], g[SLOPE] = level, slope

    cdef int inform(self, const double* theta, Py_ssize_t k) except -1 nogil:
        """The lower half of the information on the first k free entries, at the last run.

        It is Σ dμ dμ′ / var, and the derivatives of the states run forward beside the recursion.
        """
        cdef double* level = self.slopes
        cdef double* slope = level + (k + 1)
        cdef double* mean = slope + (k + 1)
        cdef double* seasons = mean + (k + 1)
        cdef double* season
        cdef double alpha = theta[ALPHA], beta = theta[BETA], gamma = theta[GAMMA]
        cdef double phi = theta[PHI], a = 1, c = 1, over_a = 1, over_c = 1
        cdef double weight = 1 / self.sigma2, bend_a = 0, bend_c = 0, trend, adjusted
        cdef Py_ssize_t t, i, j = 0
        cdef Py_ssize_t[SEASON] place
        cdef Step* step
        fill(0, self.slopes, (self.m + 3) * (k + 1))
        fill(0, self.info, k * k)
        for i in range(SEASON):
            place[i] = k  # a spare column, for what is not free
        for i in range(k):
            if self.free[i] < SEASON:
                place[self.free[i]] = i
            else:
                seasons[(self.free[i] - SEASON) * (k + 1) + i] = 1
                seasons[(self.m - 1) * (k + 1) + i] = -1
        level[place[LEVEL]] = slope[place[SLOPE]] = 1
        for t in range(self.n):
            allow_interrupt(t, k * k + 32)
            step, season = self.steps + t, seasons + j * (k + 1)
            j = j + 1 if j + 1 < self.m else 0
            for i in range(k):
                slope[i] *= phi
                level[i] += slope[i]
            slope[place[PHI]] += step.slope
            level[place[PHI]] += step.slope
            if isnan(step.error):
                continue
            if self.factors:
                a, c = step.season, step.trend
                over_a, over_c = 1 / a, 1 / c
                bend_a, bend_c = step.error * over_a, step.error * over_c
            for i in range(k):
                trend = level[i]
                # The constant keeps fading derivatives from the subnormal numbers, which are slow.
                mean[i] = a * trend + c * season[i] + 1e-100
                adjusted = (mean[i] + bend_a * season[i]) * over_a
                level[i] = trend - alpha * adjusted
                slope[i] -= beta * adjusted
                season[i] -= gamma * over_c * (mean[i] + bend_c * trend)
            level[place[ALPHA]] += step.error * over_a
            slope[place[BETA]] += step.error * over_a
            season[place[GAMMA]] += step.error * over_c
            if self.relative:
                weight = (1 / self.sigma2 + 2) / (step.mean * step.mean)
            for i in range(k):
                add(weight * mean[i], mean, self.info + i * k, i + 1)
        return 0

    cdef bint factorise(self, Py_ssize_t k) noexcept nogil:
        """Cholesky's factor of the information, with a ridge for what the data leave open."""
        cdef Py_ssize_t i
        for i in range(k):
            self.info[i * k + i] *= 1 + 1e-10
            self.info[i * k + i] += 1e-3 if i < self.states else WARY
        return cholesky(self.info, self.factor, k)

    def __call__(self, const double[::1] theta, double[::1] gradient):
        """ln L. It fills in the gradient, for every entry as if all were free."""
        cdef double value = self.run(&theta[0])
        if value > -INFINITY:
            self.differentiate(&theta[0], &gradient[0])
        else:
            gradient[:] = 0
        return value

    def settle(self, double[::1] theta, Py_ssize_t rounds):
        """Move the starting states towards their best values by Fisher scoring, and return ln L.

        In an additive model they enter linearly, so that one round is exact.
        """
        cdef Py_ssize_t k = self.states, size = SEASON + self.m, _, i, _halving
        cdef double value = self.run(&theta[0]), reached = -INFINITY, gain
        for _ in range(rounds if k and value > -INFINITY else 0):
            self.differentiate(&theta[0], self.gradient)
            self.inform(&theta[0], k)
            if not self.factorise(k):
                break
            for i in range(k):
                self.move[i] = self.gradient[self.free[i]]
                if self.free[i] >= SEASON:
                    self.move[i] -= self.gradient[size - 1]
            forward(self.factor, self.move, k)
            backward(self.factor, self.move, k)
            for _halving in range(8):
                copy(&theta[0], self.trial, size)
                for i in range(k):
                    self.trial[self.free[i]] += self.move[i]
                    if self.free[i] >= SEASON:
                        self.trial[size - 1] -= self.move[i]
                    self.move[i] /= 2
                reached = self.run(self.trial)
                if reached >= value:
                    break
            if not reached >= value:
                break
            copy(self.trial, &theta[0], size)
            value, gain = reached, reached - value
            if gain < 1 or not (self.factors or self.relative or self.sigma2 < 1e-12):
                break
        return value

    def root(self, const double[::1] theta):
        """R with R R′ the inverse information, and a row for every entry; None if there is none."""
        cdef Py_ssize_t k = self.k, last = SEASON + self.m - 1, i, j
        if not self.run(&theta[0]) > -INFINITY:
            return None
        self.inform(&theta[0], k)
        if not self.factorise(k):
            return None
        found = np.zeros((last + 1, k))
        cdef double[:, ::1] root = found
        for i in range(k):
            root[self.free[i], i] = 1
            forward(self.factor, &root[self.free[i], 0], k)
            if self.free[i] >= SEASON:
                for j in range(k):
                    root[last, j] -= root[self.free[i], j]
        return found


cdef bint forgets(
    double alpha, double beta, double gamma, double phi, Py_ssize_t m, double* c
) noexcept nogil:
    """Whether the model's moving average polynomial is invertible, by stepping its degree down."""
    cdef Py_ssize_t p, i
    cdef double last, low, high, scale
    fill(alpha + beta - alpha * phi, c, m + 1)
    c[1] = alpha + beta - phi
    c[m] += gamma - 1
    c[m + 1] = phi * (1 - alpha - gamma)
    for p in range(m + 1, 0, -1):
        last = c[p]
        if not fabs(last) < 1:
            return False
        scale = 1 / (1 - last * last)
        for i in range(1, p // 2 + 1):
            low, high = c[i], c[p - i]
            c[i], c[p - i] = (low - last * high) * scale, (high - last * low) * scale
    return True


def largest_beta(double alpha, double gamma, double phi, Py_ssize_t period, double most):
    """The largest β, up to `most`, at which a model with trend and season forgets its start."""
    cdef double[::1] room = np.empty(period + 2)
    cdef double low = 0, high = most, middle
    if forgets(alpha, most, gamma, phi, period, &room[0]):
        return most
    while high - low > 1e-12:
        middle = (low + high) / 2
        if forgets(alpha, middle, gamma, phi, period, &room[0]):
            low = middle
        else:
            high = middle
    return low

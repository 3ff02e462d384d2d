"""The likelihood of an ARMA model with GARCH, GJR or EGARCH noise, its score, and its paths.

All three variance equations are sₜ = ω + Σ αᵢ sizeₜ₋ᵢ + Σ γᵢ signₜ₋ᵢ + Σ βⱼ sₜ₋ⱼ:

              s       size            sign
    GARCH     h       z²              z² if z < 0
    EGARCH    ln h    |e| − √(2/π)    e = z / √h

The parameters are always: mean, regression, ar, ma, δ, ω, α, γ, β, 1/ν. Twins: textbook.volatility.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, NAN, exp, fabs, log, log1p, sqrt

from tslab._kernels.volatility.garch_loops cimport density_constant, one_lag
from tslab._kernels.linalg cimport add, fill
from tslab._kernels.signals cimport allow_interrupt

cdef double MEAN_SIZE = sqrt(2 / M_PI)

cdef enum:  # the rows of a history; LEVEL is the series less its mean and regression
    LEVEL, SHOCK, SIZE, SIGN, STATE

cdef enum:
    NO_PREMIUM, ROOT, IDENTITY, LOGARITHM, CUSTOM

cdef enum:
    GIVEN, VARIANCE, MEAN_SQUARE

PREMIUMS = {None: NO_PREMIUM, "sqrt": ROOT, "variance": IDENTITY, "log": LOGARITHM}
PRESAMPLES = {"variance": VARIANCE, "mean_square": MEAN_SQUARE}


cdef class Equations:
    """The shape of a model: where each parameter sits, and what kind each part is."""

    cdef Py_ssize_t p, q, a, g, b, ar, ma, delta, omega, alpha, gamma, beta, k, lags
    cdef bint exponential
    cdef int premium
    cdef object function
    cdef double unit

    def __init__(self, orders, bint exponential, in_mean, double unit=1):
        """`in_mean` is applied to unit · h, so that it sees the variance in the user's units."""
        regressors, self.p, self.q, self.a, self.g, self.b = orders
        self.ar = 1 + regressors
        self.ma = self.ar + self.p
        self.delta = self.ma + self.q
        self.omega = self.delta + 1
        self.alpha = self.omega + 1
        self.gamma = self.alpha + self.a
        self.beta = self.gamma + self.g
        self.k = self.beta + self.b + 1
        self.lags = max(self.p, self.q, self.a, self.g, self.b, 1)
        self.exponential, self.function, self.unit = exponential, in_mean, unit
        self.premium = CUSTOM if callable(in_mean) else PREMIUMS[in_mean]

    cdef double call(self, double h) except? -1e300:
        try:
            return self.function(h)
        except (ArithmeticError, ValueError):  # undefined here, so a search must back off
            return NAN

    cdef double f(self, double h, double* slope) except? -1e300 nogil:
        """The in-mean function, and its derivative in ln h if `slope` is wanted."""
        cdef double value
        h *= self.unit
        if self.premium == CUSTOM:
            with gil:
                if slope:
                    slope[0] = (self.call(h * 1.0001) - self.call(h * 0.9999)) / 0.0002
                return self.call(h)
        value = sqrt(h) if self.premium == ROOT else h if self.premium == IDENTITY else log(h)
        if slope:
            slope[0] = value / 2 if self.premium == ROOT else h if self.premium == IDENTITY else 1
        return value

    cdef inline double next_state(
        self, const double* theta, const double* now, Py_ssize_t row
    ) noexcept nogil:
        """sₜ, where `now` points at time t of a history with rows of length `row`."""
        cdef double s = theta[self.omega]
        cdef Py_ssize_t i
        for i in range(self.a):
            s += theta[self.alpha + i] * now[SIZE * row - 1 - i]
        for i in range(self.g):
            s += theta[self.gamma + i] * now[SIGN * row - 1 - i]
        for i in range(self.b):
            s += theta[self.beta + i] * now[STATE * row - 1 - i]
        return s

    cdef inline double next_level(
        self, const double* theta, const double* now, Py_ssize_t row
    ) noexcept nogil:
        """What the ARMA terms predict."""
        cdef double level = 0
        cdef Py_ssize_t i
        for i in range(self.p):
            level += theta[self.ar + i] * now[LEVEL * row - 1 - i]
        for i in range(self.q):
            level += theta[self.ma + i] * now[SHOCK * row - 1 - i]
        return level

    def simulate(self, const double[::1] theta, const double[:, ::1] past, const double[:, :] e):
        """Values and variances for each column of standardised noise, from a (5, lags) past."""
        cdef Py_ssize_t n = e.shape[0], row = self.lags + min(n, 4096), path, t, i, j, at
        cdef double[:, ::1] history = np.empty((5, row))
        values, variances = np.empty((n, e.shape[1])), np.empty((n, e.shape[1]))
        cdef double[:, ::1] x = values, hs = variances
        cdef double s, h, z, level
        with nogil:
            for path in range(e.shape[1]):
                at = self.lags
                for i in range(5):
                    for j in range(at):
                        history[i, j] = past[i, j]
                for t in range(n):
                    allow_interrupt(path * n + t, self.k + 20)
                    if at == row:  # the history is a window, so that long paths need no room
                        at = self.lags
                        for i in range(5):
                            for j in range(at):
                                history[i, j] = history[i, row - at + j]
                    s = self.next_state(&theta[0], &history[0, at], row)
                    h = exp(s) if self.exponential else s
                    z = sqrt(h) * e[t, path]
                    level = self.next_level(&theta[0], &history[0, at], row) + z
                    if self.premium:
                        level += theta[self.delta] * self.f(h, NULL)
                    history[LEVEL, at], history[SHOCK, at], history[STATE, at] = level, z, s
                    history[SIZE, at] = fabs(e[t, path]) - MEAN_SIZE if self.exponential else z * z
                    history[SIGN, at] = e[t, path] if self.exponential else z * z * (z < 0)
                    x[t, path], hs[t, path] = theta[0] + level, h
                    at += 1
        return values, variances


cdef class Likelihood(Equations):
    """The equations on one series. It conditions on the first p values."""

    cdef const double[::1] y
    cdef const double[:, ::1] design
    cdef double[:, ::1] past
    cdef double[:, :, ::1] slopes  # of the history's rows, at the last few times
    cdef double[:, ::1] work
    cdef signed char[::1] falls
    cdef Py_ssize_t n, ring
    cdef int start
    cdef bint student, plain
    cdef double given, center, spread
    # While true, each shock keeps the sign it last had: the likelihood then has no kinks.
    cdef public bint hold_signs

    def __init__(self, y, design, orders, exponential, in_mean, student, presample, unit=1):
        Equations.__init__(self, orders, exponential, in_mean, unit)
        cdef Py_ssize_t t
        self.y, self.design, self.student, self.n = y, design, student, len(y) - self.p
        self.start = PRESAMPLES[presample] if isinstance(presample, str) else GIVEN
        self.given = presample if self.start == GIVEN else NAN
        self.ring = (1 << int(self.lags).bit_length()) - 1
        self.past = np.zeros((5, self.lags + self.n))
        self.slopes, self.work = np.zeros((self.ring + 1, 5, self.k)), np.zeros((3, self.k))
        self.falls = np.zeros(self.n, dtype=np.int8)
        self.plain = self.delta == 1 and self.lags == 1 and not (exponential or self.premium)
        for t in range(self.y.shape[0]):
            self.center += self.y[t] / self.y.shape[0]
        for t in range(self.y.shape[0]):
            self.spread += (self.y[t] - self.center) ** 2 / self.y.shape[0]

    def value(self, const double[::1] theta, double[::1] gradient=None):
        """The log likelihood, or −∞. Its gradient goes into `gradient`."""
        cdef double total
        cdef double* out = &gradient[0] if gradient is not None else NULL
        with nogil:
            if self.plain and not self.hold_signs:
                total = self.run_plain(&theta[0], out, NULL)
            else:
                total = self.run(&theta[0], out, NULL, NULL)
        return total if fabs(total) < INFINITY else -INFINITY

    def outer(self, const double[::1] theta):
        """Σ gₜ gₜ′, with gₜ the score of one observation."""
        lower = np.zeros((self.k, self.k))
        cdef double[:, ::1] out = lower
        cdef double[::1] gradient = np.empty(self.k)
        cdef Py_ssize_t i, j
        with nogil:
            if self.plain:
                self.run_plain(&theta[0], NULL, &out[0, 0])
            else:
                self.run(&theta[0], &gradient[0], &out[0, 0], NULL)
            for i in range(self.k):
                for j in range(i):
                    out[j, i] = out[i, j]
        return lower

    def score_parts(self, const double[::1] theta):
        """Weights (n, 3) and directions (n, 3, k), whose products sum to each time's score.

        The directions are those of z/√h with h held, of ln h, and of 1/ν.
        """
        parts = np.zeros((self.n, 3, self.k + 1))
        cdef double[:, :, ::1] out = parts
        cdef double[::1] gradient = np.empty(self.k)
        with nogil:
            self.run(&theta[0], &gradient[0], NULL, &out[0, 0, 0])
        return parts[:, :, self.k], parts[:, :, :self.k]

    def history(self, const double[::1] theta):
        """The log likelihood, and the five rows at the presample times and the n after them."""
        cdef double total
        with nogil:
            total = self.run(&theta[0], NULL, NULL, NULL)
        return total, np.array(self.past)

    cdef inline double* slope(self, Py_ssize_t t, int of) noexcept nogil:
        return &self.slopes[(t + self.lags) & self.ring, of, 0]

    cdef void shock_slope(self, const double* theta, Py_ssize_t t) noexcept nogil:
        """The derivatives of zₜ, apart from those of its in-mean term."""
        cdef double* dz = self.slope(t, SHOCK)
        cdef Py_ssize_t i, now = self.lags + t
        fill(0, dz, self.k)
        dz[0] = -1
        if self.ar > 1:
            add(-1, &self.design[self.p + t, 0], dz + 1, self.ar - 1)
        for i in range(self.p):
            dz[0] += theta[self.ar + i]
            if self.ar > 1:
                add(theta[self.ar + i], &self.design[self.p + t - 1 - i, 0], dz + 1, self.ar - 1)
            dz[self.ar + i] = -self.past[LEVEL, now - 1 - i]
        for i in range(self.q):
            dz[self.ma + i] -= self.past[SHOCK, now - 1 - i]
            add(-theta[self.ma + i], self.slope(t - 1 - i, SHOCK), dz, self.k)

    cdef double presample(self, const double* theta, bint derive) except? -1 nogil:
        """The variance before the start, with its derivatives in work[0]."""
        cdef double* out = &self.work[0, 0]
        cdef double* df = &self.work[2, 0]
        cdef double* level = &self.past[LEVEL, self.lags - self.p]
        cdef Py_ssize_t t, k = self.k, n = self.n, m = self.y.shape[0], row = self.past.shape[1]
        cdef double z, mean = 0, square = 0, f = 0, slope
        fill(0, out, 3 * k)
        if self.start == GIVEN:
            return self.given
        if self.premium:  # h is not known yet, so the in-mean term takes the series' variance
            for t in range(m):
                mean += level[t] / m
            for t in range(m):
                square += (level[t] - mean) ** 2
                if self.ar > 1:
                    add(-2 * (level[t] - mean), &self.design[t, 0], df + 1, self.ar - 1)
            f = self.f(square / m, &slope)
            for t in range(1, self.ar):
                df[t] *= theta[self.delta] * slope / square
            df[self.delta], mean, square = f, 0, 0
        for t in range(n):
            z = level[self.p + t] - self.next_level(theta, level + self.p + t, row)
            z -= theta[self.delta] * f
            self.past[SHOCK, self.lags + t] = z
            mean += z
        mean = mean / n if self.start == VARIANCE else 0
        for t in range(n):
            z = self.past[SHOCK, self.lags + t] - mean
            square += z * z
            if derive:
                allow_interrupt(t, self.lags * k)
                self.shock_slope(theta, t)
                add(-1, df, self.slope(t, SHOCK), self.omega)
                add(2 * z / n, self.slope(t, SHOCK), out, self.omega)
        return square / n

    cdef int begin(self, const double* theta, bint derive) except -1 nogil:
        """Fill in the levels, and everything before the first time."""
        cdef Py_ssize_t t, j, k = self.k
        cdef double level, before
        for t in range(self.y.shape[0]):
            level = self.y[t] - theta[0]
            for j in range(1, self.ar):
                level -= theta[j] * self.design[t, j - 1]
            self.past[LEVEL, self.lags - self.p + t] = level
        fill(0, &self.slopes[0, 0, 0], (self.ring + 1) * 5 * k)
        before = self.presample(theta, derive)
        fill(0, &self.slopes[0, 0, 0], (self.ring + 1) * 5 * k)
        for t in range(self.lags):
            if self.exponential:
                self.past[STATE, t] = log(before)
                add(1 / before, &self.work[0, 0], self.slope(t - self.lags, STATE), k)
                continue
            for j in range(SIZE, STATE + 1):
                level = 0.5 if j == SIGN else 1
                self.past[j, t] = level * before
                add(level, &self.work[0, 0], self.slope(t - self.lags, j), k)
        return 0

    cdef void state_slope(self, const double* theta, Py_ssize_t t) noexcept nogil:
        cdef double* ds = self.slope(t, STATE)
        cdef Py_ssize_t i, before = self.lags + t - 1
        fill(0, ds, self.k)
        ds[self.omega] = 1
        for i in range(self.a):
            ds[self.alpha + i] += self.past[SIZE, before - i]
            add(theta[self.alpha + i], self.slope(t - 1 - i, SIZE), ds, self.k)
        for i in range(self.g):
            ds[self.gamma + i] += self.past[SIGN, before - i]
            add(theta[self.gamma + i], self.slope(t - 1 - i, SIGN), ds, self.k)
        for i in range(self.b):
            ds[self.beta + i] += self.past[STATE, before - i]
            add(theta[self.beta + i], self.slope(t - 1 - i, STATE), ds, self.k)

    cdef double run(
        self, const double* theta, double* gradient, double* outer, double* parts
    ) except? -1e300 nogil:
        cdef Py_ssize_t t, i, j, k = self.k, row = self.past.shape[1]
        cdef double nu = 0, constant = -0.5 * log(2 * M_PI), dconstant = 0, total = 0
        cdef double s, h, z, e, root, weight = 1, tail, f = 0, df = 0, to_log, by_nu = 0, side
        cdef double *now
        cdef double *dz
        cdef double *ds
        cdef double *size
        cdef double *sign
        cdef double *score = &self.work[1, 0]
        if self.student:
            nu = 1 / theta[k - 1]
            constant = density_constant(nu, &dconstant)
        self.begin(theta, gradient != NULL)
        if gradient:
            fill(0, gradient, k)
        for t in range(self.n):
            allow_interrupt(t, k * k if gradient else k)
            now = &self.past[0, self.lags + t]
            s = self.next_state(theta, now, row)
            h = exp(s) if self.exponential else s
            if not 0 < h < INFINITY:
                return -INFINITY
            z = now[LEVEL * row] - self.next_level(theta, now, row)
            if self.premium:
                f = self.f(h, &df if gradient else NULL)
                z -= theta[self.delta] * f
            root = 1 / sqrt(h)
            e = z * root
            if not self.hold_signs:
                self.falls[t] = z < 0
            side = 1 - 2 * self.falls[t]
            now[SHOCK * row], now[STATE * row] = z, s
            now[SIZE * row] = side * e - MEAN_SIZE if self.exponential else z * z
            now[SIGN * row] = e if self.exponential else z * z * self.falls[t]
            total -= 0.5 * (s if self.exponential else log(h))
            if self.student:
                tail, weight = log1p(e * e / (nu - 2)), (nu + 1) / (nu - 2 + e * e)
                total -= 0.5 * (nu + 1) * tail
                by_nu = -nu * nu * (dconstant - tail / 2 + weight * e * e / (2 * (nu - 2)))
            else:
                total -= 0.5 * e * e
            if not gradient:
                continue
            self.state_slope(theta, t)
            self.shock_slope(theta, t)
            dz, ds = self.slope(t, SHOCK), self.slope(t, STATE)
            size, sign = self.slope(t, SIZE), self.slope(t, SIGN)
            to_log = 1 if self.exponential else root * root
            if self.premium:
                dz[self.delta] -= f
                add(-theta[self.delta] * df * to_log, ds, dz, k)
            for j in range(k):
                score[j] = 0.5 * (weight * e * e - 1) * to_log * ds[j] - weight * e * root * dz[j]
            if self.exponential:
                for j in range(k):
                    sign[j] = root * dz[j] - 0.5 * e * ds[j]
                    size[j] = side * sign[j]
            else:
                for j in range(k):
                    size[j] = 2 * z * dz[j]
                    sign[j] = self.falls[t] * size[j]
            score[k - 1] = by_nu
            add(1, score, gradient, k)
            if outer:
                for i in range(k):
                    add(score[i], score, outer + i * k, i + 1)
            if parts:
                add(root, dz, parts, k)
                add(to_log, ds, parts + k + 1, k)
                parts[k], parts[2 * k + 1] = -weight * e, 0.5 * (weight * e * e - 1)
                parts[3 * k + 1], parts[3 * k + 2] = 1, by_nu
                parts += 3 * (k + 1)
        return total + self.n * constant

    cdef double run_plain(
        self, const double* theta, double* gradient, double* outer
    ) noexcept nogil:
        """`run` by the short loop, whose six parameters are zero where the model has none."""
        cdef Py_ssize_t[6] at = [0, self.omega, self.alpha, self.gamma, self.beta, self.k - 1]
        cdef bint[6] used = [True, True, self.a, self.g, self.b, self.student]
        cdef double[6] values, sums
        cdef double[36] products
        cdef double* wanted = &products[0] if outer else NULL
        cdef const double* y = &self.y[0]
        cdef double off = self.center - theta[0] if self.start == MEAN_SQUARE else 0, total
        cdef double before = self.given if self.start == GIVEN else self.spread + off * off
        cdef Py_ssize_t i, j
        for i in range(6):
            values[i] = theta[at[i]] if used[i] else 0
        fill(0, products, 36)
        if self.g or self.student or outer:
            total = one_lag(y, self.n, values, before, -2 * off, sums, wanted, True)
        else:
            total = one_lag(y, self.n, values, before, -2 * off, sums, NULL, False)
        if gradient:
            fill(0, gradient, self.k)
        for i in range(6):
            if used[i] and gradient:
                gradient[at[i]] = sums[i]
            for j in range(i + 1):
                if used[i] and used[j] and outer:
                    outer[at[i] * self.k + at[j]] = products[6 * i + j]
        return total

# The innermost loops of the GARCH likelihood.

from libc.math cimport INFINITY, M_PI, NAN, fabs, log, log1p

from tslab._kernels.linalg cimport add


cdef inline double density_constant(double nu, double* slope) noexcept nogil:
    """ln Γ((ν + 1)/2) − ln Γ(ν/2) − ½ ln π(ν − 2), and its derivative in ν.

    A series for the ratio, since two calls of lgamma would cancel to noise at large ν.
    """
    cdef double a = nu / 2, value = 0, r, q
    slope[0] = 0
    if not nu > 2:  # a step across 1/ν = 0 would leave the loop below without an end
        return NAN
    while a < 25:
        value -= log1p(0.5 / a)
        slope[0] += 1 / a - 1 / (a + 0.5)
        a += 1
    r, q = 1 / a, 1 / (a * a)
    value -= r * (1.0 / 8 - q * (1.0 / 192 - q * (1.0 / 640 - q * 17.0 / 14336)))
    slope[0] += r / 2 + q * (1.0 / 8 - q * (1.0 / 64 - q * (1.0 / 128 - q * 17.0 / 2048)))
    slope[0] = slope[0] / 2 - 0.5 / (nu - 2)
    return value + 0.5 * log(a / (M_PI * (nu - 2)))


cdef inline double one_lag(
    const double* y,
    Py_ssize_t n,
    const double* theta,
    double h,
    double hm,
    double* gradient,
    double* outer,
    bint general,
) noexcept nogil:
    """The log likelihood of GJR-GARCH(1,1), in which every derivative fits in a register.

    θ is the mean, ω, α, γ, β and 1/ν, which is zero for normal shocks. h is the presample value
    and hm its derivative in the mean. The scores' outer product goes into a lower triangle.
    Unless `general` is set there is no γ, ν or outer product, and the compiler drops them.
    """
    cdef double mean = theta[0], omega = theta[1], alpha = theta[2], gamma = theta[3]
    cdef double beta = theta[4], size = h, sign = h / 2, by_mean = hm * (alpha + gamma / 2)
    cdef double hw = 0, ha = 0, hg = 0, hb = 0  # the other derivatives of h
    cdef double gm = 0, gw = 0, ga = 0, gg = 0, gb = 0
    cdef double nu = 0, constant = -0.5 * log(2 * M_PI), dconstant = 0, scale = 0
    cdef double variances = 1, tails = 1, log_variances = 0, log_tails = 0, squares = 0
    cdef double z, inverse, weighted, by_h, fall, tail = 1, by_nu = 0
    cdef double[6] score
    cdef bint student = general and theta[5] != 0
    cdef Py_ssize_t t, i
    if student:
        nu = 1 / theta[5]
        constant, scale = density_constant(nu, &dconstant), 1 / (nu - 2)
    for t in range(n):
        hm, hw, ha = by_mean + beta * hm, 1 + beta * hw, size + beta * ha
        hb, z = h + beta * hb, y[t] - mean
        h = omega + alpha * size + (gamma * sign + beta * h if general else beta * h)
        size, by_mean = z * z, -2 * alpha * z
        if general:
            hg, fall = sign + beta * hg, 0.5 * (z - fabs(z))
            sign, by_mean = fall * fall, by_mean - 2 * gamma * fall
        weighted = inverse = 1 / h
        # Logarithms are the dearest step, so they are taken of long products.
        if 1e-100 < variances * h < 1e100:
            variances *= h
        elif h > 0:
            log_variances, variances = log_variances + log(variances), h
        else:
            return -INFINITY
        if student:
            tail = 1 + size * inverse * scale
            weighted *= (nu + 1) * scale / tail
            tails *= tail
            if tails > 1e100:
                log_tails, tails = log_tails + log(tails), 1
        squares += weighted * size
        by_h = 0.5 * (weighted * size - 1) * inverse
        gm += by_h * hm + weighted * z
        gw, ga, gb = gw + by_h * hw, ga + by_h * ha, gb + by_h * hb
        if general:
            gg += by_h * hg
        if general and outer:
            if student:
                by_nu = nu * nu * ((log(tail) - weighted * size * scale) / 2 - dconstant)
            score = [by_h * hm + weighted * z, by_h * hw, by_h * ha, by_h * hg, by_h * hb, by_nu]
            for i in range(6):
                add(score[i], score, outer + 6 * i, i + 1)
    log_tails += log(tails)
    gradient[0], gradient[1], gradient[2], gradient[3], gradient[4] = gm, gw, ga, gg, gb
    gradient[5] = nu * nu * ((log_tails - squares * scale) / 2 - n * dconstant)
    tail = (nu + 1) * log_tails if student else squares
    return n * constant - 0.5 * (log_variances + log(variances) + tail)

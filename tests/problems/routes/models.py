import numpy as np
import sympy
from scipy.signal import lfilter

from tests.problems.reading import autocovariances, equation, matrices, psi, read


def _gamma(problem):
    ar, ma, _, sigma2 = equation(problem)
    return autocovariances(ar, ma, sigma2)


def ma1_autocorrelation(problem):
    return _gamma(problem)[1] / _gamma(problem)[0]


def mean_from_intercept(problem):
    ar, _, constant, _ = equation(problem)
    return lfilter([1], [1, *np.negative(ar)], np.full(3000, constant))[-1]


def ar1_standard_deviation(problem):
    return _gamma(problem)[0] ** 0.5


def ar2_autocorrelation(problem):
    return _gamma(problem)[2] / _gamma(problem)[0]


def stationary_or_invertible(problem):
    ar, ma, _, _ = equation(problem)
    stationary = abs(psi(ar, ma, 400)[-5:]).max() < 1e-3
    invertible = abs(psi(np.negative(ma), np.negative(ar), 400)[-5:]).max() < 1e-3
    if stationary == invertible:
        return "both" if stationary else "neither"
    return "stationary only" if stationary else "invertible only"


def psi_weight(problem):
    return psi(*equation(problem)[:2])[read(problem, r"Find $\psi_#")]


def ar2_cycle_length(problem):
    companion = [equation(problem)[0], [1, 0]]
    return 2 * np.pi / np.angle(np.linalg.eigvals(companion)).max()


def ma2_variance(problem):
    return _gamma(problem)[0]


def pi_weight(problem):
    ar, ma, _, _ = equation(problem)
    return psi(np.negative(ma), np.negative(ar))[2]


def var1_largest_eigenvalue(problem):
    high = np.linalg.matrix_power(matrices(problem)[0], 300)
    return np.trace(high @ matrices(problem)[0]) / np.trace(high)


def ma2_autocorrelation_formula(problem):
    weights = [1, sympy.Symbol("theta"), read(problem, "#Z_{t-2}")]
    return np.dot(weights[1:], weights[:-1]) / np.dot(weights, weights)


def variance_of_a_young_process(problem):
    sigma2, t = read(problem, r"\sigma^2 = #", "variance of $X_#")
    phi = sympy.Symbol("phi")
    return sigma2 * (1 - phi ** (2 * t + 2)) / (1 - phi**2)


def forecast_formula(problem):
    c, last, h = read(problem, "X_t = #", "x_n = #", "it # steps")
    phi = sympy.Symbol("phi")
    return c / (1 - phi) + phi**h * (last - c / (1 - phi))

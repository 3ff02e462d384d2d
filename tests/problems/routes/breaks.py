import numpy as np
from scipy import linalg, signal

from tests.problems.reading import read


def chow_statistic(problem):
    k, n, whole, first, second = read(problem, "k = #", "n = #", "S = #", "S_1 = #", "S_2 = #")
    explained = 1 - (first + second) / whole  # the partial R² of the second set of coefficients
    return explained / (1 - explained) * (n / k - 2)


def additive_outlier_size(problem):
    phi, *residuals = read(problem, r"\phi = #", "v_T = #", "v_{T+1} = #")
    return np.linalg.lstsq(signal.lfilter([1, -phi], 1, [1, 0])[:, None], residuals)[0][0]


def transfer_step_response(problem):
    omega, delta, b, t = read(problem, r"\omega_0 = #", r"\delta = #", "$b = #", "$t = #")
    return signal.lfilter([0] * int(b) + [omega], [1, -delta], np.ones(int(t) + 1))[-1]


def newey_west_standard_error(problem):
    n, *gamma = read(problem, "n = #", "(0) = #", "(1) = #", "(2) = #")
    return np.sqrt(linalg.toeplitz(gamma).sum() / 3 / n)  # by the variance of a sum of three

"""Chapter 24, by other routes."""

import numpy as np
from scipy.linalg import toeplitz

from tests.problems.reading import read


def drift_forecast(problem):
    n, first, last, h = read(problem, "$n = #", "x_1 = #", "x_n = #", "it # steps")
    return np.polyval(np.polyfit([1, n], [first, last], 1), n + h)


def interval_score(problem):
    """As the sum of the two ends' quantile losses."""
    level, lower, upper, value = read(problem, "'s #%", "from # to #", "to be #")
    tail = (1 - level / 100) / 2
    ends = ((lower, tail), (upper, 1 - tail))
    return sum((value - end) * (p - (value < end)) for end, p in ends) / tail


def error_of_a_combination(problem):
    a, b, rho = read(problem, "deviations # and #", "correlation #")
    factor = np.diag([a, b]) @ np.linalg.cholesky([[1, rho], [rho, 1]])
    return np.linalg.norm(factor.mean(axis=0))


def diebold_mariano_statistic(problem):
    n, mean, *gamma = read(problem, "from # origins", "mean #", "(0) = #", "(1) = #")
    return mean / np.sqrt(toeplitz([*gamma, 0])[1].sum() / n)

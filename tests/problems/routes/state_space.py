import numpy as np
from scipy import linalg, stats

from tests.problems.reading import (
    conditional,
    matrices,
    read,
)


def _variances(problem):
    return read(problem, "$Q = #", "$R = #")


def _level_and_observation(level, R):
    return [[level, level], [level, level + R]]


def kalman_step(problem):
    (Q, R), (x, P, y) = _variances(problem), read(problem, "is #, with variance #", "y_t = #")
    return np.average([x, y], weights=[1 / (P + Q), 1 / R])


def filtered_standard_deviation(problem):
    (Q, R), (F, P) = _variances(problem), read(problem, "X_t = #X", "$ is #.")
    loadings = np.array([[F, 1, 0], [F, 1, 1]])
    return conditional(loadings @ np.diag([P, Q, R]) @ loadings.T, 0, [1], [0])[1] ** 0.5


def steady_state_gain(problem):
    Q, R = _variances(problem)
    P = linalg.solve_discrete_are([[1]], [[1]], [[Q]], [[R]]).item()
    return P / (P + R)


def likelihood_of_one_observation(problem):
    x, P, y = read(problem, "is #, with variance #", "y_t = #")
    return stats.norm.logpdf(y, x, (P + sum(_variances(problem))) ** 0.5)


def predict_a_trend_variance(problem):
    F, Q, P = matrices(problem)
    return np.sum((F[0] @ np.linalg.cholesky(P)) ** 2) + Q[0, 0]


def smoothed_level_from_data(problem):
    (Q, R), steps = _variances(problem), np.diff(np.eye(10), axis=0)
    levels = np.linalg.solve(np.eye(10) + R / Q * steps.T @ steps, problem.data)
    return levels[read(problem, "at $t = #") - 1]


def variance_after_a_gap(problem):
    (Q, R), (P, gap) = _variances(problem), read(problem, "has variance #", "next #")
    return conditional(_level_and_observation(P + gap * Q + Q, R), 0, [1], [0])[1]


def fill_an_ar1_gap(problem):
    phi, mean = read(problem, r"\phi = #", "mean #")
    covariance = linalg.toeplitz(phi ** np.arange(5))
    return mean + conditional(covariance, 2, [0, 1, 3, 4], problem.data.dropna() - mean)[0]


def update_a_coefficient(problem):
    R, beta, P, u, y = read(problem, "R = #", "be #, with variance #", "$u_t = #", "$y_t = #")
    return np.average([beta, y / u], weights=[1 / P, u * u / R])

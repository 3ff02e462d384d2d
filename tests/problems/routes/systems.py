import numpy as np
from scipy import linalg, optimize

from tests.problems.reading import matrices, read


def cholesky_response(problem):
    """The first shock is the first innovation, standardised: so this is a covariance with it."""
    phi, sigma = matrices(problem)
    return (phi @ sigma)[1, 0] / sigma[0, 0] ** 0.5


def variance_share(problem):
    phi, sigma = matrices(problem)
    explained = np.outer(sigma[0], sigma[0]) / sigma[0, 0]
    part, whole = ((s + phi @ s @ phi.T)[1, 1] for s in (explained, sigma))
    return part / whole


def granger_statistic(problem):
    p, m, n, full, less = read(
        problem, "order #", "to # series", "uses #", "of #, which rises to #"
    )
    return (less / full - 1) * (n - 1 - m * p) / p


def long_run_coefficient(problem):
    """The stationary combination is the left eigenvector of the root that is not 1."""
    roots, left = linalg.eig(matrices(problem)[0], left=True, right=False)
    vector = left[:, np.argmin(roots.real)].real
    return -vector[1] / vector[0]


def error_correction_half_life(problem):
    b, first, second = read(problem, "X_t - #Y_t", "X_t = #g", "Y_t = #g")
    phi = np.eye(2) + np.outer([first, second], [1, -b])
    root = np.linalg.eigvals(phi).real.min()
    return optimize.brentq(lambda h: root**h - 0.5, 0, 100)


def johansen_trace(problem):
    n, _, second, third = read(problem, "and # points", "are #, # and #")
    return n * np.log(1 / ((1 - second) * (1 - third)))

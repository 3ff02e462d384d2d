import numpy as np
from scipy import linalg, optimize, signal

from tests.problems.reading import (
    autocovariances,
    conditional,
    partials,
    read,
    sample_acf,
)


def sample_autocorrelation(problem):
    return sample_acf(problem.data, read(problem, r"\rho(#)"))[-1]


def bartlett_standard_error(problem):
    n, a, b = read(problem, "of # values", "(1) = #", "(2) = #")

    def rho(k):
        return {0: 1, 1: a, 2: b}.get(abs(k), 0)

    # The general formula, of which the one for an MA model is a special case.
    terms = [rho(k + 3) + rho(k - 3) - 2 * rho(3) * rho(k) for k in range(1, 20)]
    return np.linalg.norm(terms) / n**0.5


def orders_from_correlogram(problem):
    rho, band = sample_acf(problem.data, 12), 1.96 / len(problem.data) ** 0.5
    last = {
        name: np.flatnonzero(abs(values) > band)[-1] + 1
        for name, values in [("MA", rho[1:]), ("AR", partials(rho))]
    }
    (only,) = [f"{name}({lag})" for name, lag in last.items() if lag <= 2]
    return only


def partial_autocorrelation(problem):
    inverse = linalg.inv(linalg.toeplitz([1, *read(problem, "(1) = #", "(2) = #")]))
    return -inverse[0, 2] / inverse[0, 0]


def yule_walker_noise_variance(problem):
    return conditional(linalg.toeplitz(read(problem, "(0) = #", "(1) = #")), 1, [0], [0])[1]


def ma1_by_moments(problem):
    rho = read(problem, "(1) = #")
    return optimize.brentq(lambda theta: theta / (1 + theta**2) - rho, -1, 1)


def ljung_box_statistic(problem):
    n, *r = read(problem, "of # residuals are $#, #, #$")
    return sum(v**2 / ((n - k) / (n * (n + 2))) for k, v in enumerate(r, 1))


def intercept_of_a_fit(problem):
    x = problem.data.to_numpy()

    def profile(phi):
        def whiten(v):
            return np.append(v[0] * (1 - phi**2) ** 0.5, v[1:] - phi * v[:-1])

        (mean,), (squares,), _, _ = np.linalg.lstsq(whiten(np.ones_like(x))[:, None], whiten(x))
        return len(x) * np.log(squares) - np.log(1 - phi**2), mean * (1 - phi)

    best = optimize.minimize_scalar(lambda phi: profile(phi)[0], bounds=(-0.999, 0.999))
    return profile(best.x)[1]


def yule_walker_from_data(problem):
    rho = sample_acf(problem.data, 2)
    return linalg.solve_toeplitz(rho[:2], rho[1:])[0]


def ar1_standard_error(problem):
    n, phi, sigma2 = read(problem, "to # values", r"\phi = #", r"\sigma^2 = #")
    return (sigma2 / (n * autocovariances([phi], [], sigma2)[0])) ** 0.5


def turning_point_statistic(problem):
    x, n = problem.data.to_numpy(), len(problem.data)
    turns = len(signal.find_peaks(x)[0]) + len(signal.find_peaks(-x)[0])
    return (turns - 2 * (n - 2) / 3) / ((16 * n - 29) / 90) ** 0.5

import numpy as np
from scipy import optimize, stats

from tests.problems.reading import (
    autocovariances,
    read,
)


def _garch(problem):
    return read(problem, "h_t = # #Z_{t-1}^2 #h")


def _expected(problem, h, steps):
    omega, alpha, beta = _garch(problem)
    for _ in range(steps):
        h = omega + alpha * h + beta * h
    return h


def garch_long_run_volatility(problem):
    return _expected(problem, 1, 500) ** 0.5


def garch_variance_forecast(problem):
    first, k = read(problem, "h_{n+1} = #", "Forecast $h_{n+#}")
    return _expected(problem, first, k - 1)


def garch_kurtosis(problem):
    omega, alpha, beta = _garch(problem)
    mean, square = _expected(problem, 1, 500), 1
    for _ in range(1000):
        growth = 3 * alpha**2 + 2 * alpha * beta + beta**2
        square = omega**2 + 2 * omega * (alpha + beta) * mean + growth * square
    return 3 * square / mean**2


def garch_variance_recursion(problem):
    omega, alpha, beta = _garch(problem)
    news = [read(problem, "h_1 = #"), *(omega + alpha * problem.data**2)]
    return np.polyval(news, beta)


def arch_test_from_data(problem):
    squares = (problem.data - problem.data.mean()).to_numpy() ** 2
    return (len(squares) - 1) * stats.linregress(squares[:-1], squares[1:]).rvalue ** 2


def variance_after_bad_news(problem):
    names = ("omega", "alpha", "gamma", "beta", "h_t", "z_t")
    omega, alpha, gamma, beta, h, z = read(problem, *(f"{name} = #" for name in names))
    return omega + alpha * z**2 + gamma * min(z, 0) ** 2 + beta * h


def volatility_half_life(problem):
    factor = _expected(problem, 2, 1) - _expected(problem, 1, 1)
    return optimize.brentq(lambda days: factor**days - 0.5, 0, 100)


def stochastic_volatility_kurtosis(problem):
    phi, sigma2 = read(problem, r"\ln h_t = #", "variance #")
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    h = np.exp(autocovariances([phi], [], sigma2)[0] ** 0.5 * nodes)
    return 3 * np.average(h**2, weights=weights) / np.average(h, weights=weights) ** 2


def threshold_forecast(problem):
    x = problem.data
    rule = "has" if x[2] <= read(problem, r"\le #") else "and"
    c, phi = read(problem, f"{rule} $X_t = # #X")
    return c + phi * x[3]


def _orbit(r, x, n):
    return np.array([x := r * x - r * x * x for _ in range(n)])


def logistic_orbit(problem):
    return _orbit(*read(problem, "r = #", "x_0 = #"), 3)[-1]


def lyapunov_at_a_fixed_point(problem):
    r = read(problem, "r = #")
    return np.log(abs(r - 2 * r * _orbit(r, 0.3, 600)[-100:])).mean()

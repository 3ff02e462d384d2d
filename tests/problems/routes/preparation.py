import numpy as np
from scipy import optimize, signal, stats

from tests.problems.reading import (
    autocovariances,
    equation,
    read,
    sample_acf,
)


def name_the_pattern(problem):
    x = problem.data.to_numpy()
    if np.std(x[12:] - x[:-12]) < 0.7:
        return "a season on a trend"
    if np.std(np.diff(x)) > 1.1 * np.std(x):
        return "white noise"
    steps = sample_acf(np.diff(x), 1)[1]
    return "a cycle with no fixed period" if steps > 0.35 else "a random walk"


def random_walk_spread(problem):
    sd, n = read(problem, "deviation #", "over # days")
    return np.linalg.norm(np.full(n, sd))


def mean_cycle_length(problem):
    years = problem.question.split("years ")[1].split(".")[0].split(",")
    return np.diff(np.array(years, float)).mean()


def seasonal_difference(problem):
    return problem.data.diff().diff(4)[read(problem, "at $t = #")]


def drift_from_intercept(problem):
    c, phi, n = read(problem, "with $Y_t = # #Y", "over # steps")
    x = signal.lfilter([1], [1, -phi], np.full(1000, c)).cumsum()
    return x[-1] - x[-1 - n]


def satellite_autocorrelation(problem):
    a, b, s, lag = read(problem, "(1 #B)(1 #B^{#})", r"\rho(#)")
    gamma = autocovariances([], np.convolve([1, a], [1, *[0] * (s - 1), b])[1:], lags=lag)
    return gamma[lag] / gamma[0]


def name_the_arima(problem):
    ar, ma, _, _ = equation(problem)
    roots = np.roots([1, *np.negative(ar)])
    return f"ARIMA({sum(abs(roots) < 0.9)},{sum(abs(roots - 1) < 1e-4)},{len(ma)})"


def centred_moving_average(problem):
    return problem.data.rolling(4).mean().rolling(2).mean()[read(problem, "at $t = #") + 2]


def exponential_smoothing_level(problem):
    return problem.data.ewm(alpha=read(problem, r"\alpha = #"), adjust=False).mean()[4]


def undo_box_cox(problem):
    power, y = read(problem, r"\lambda = #", "value is #")
    return optimize.brentq(lambda x: stats.boxcox(x, power) - y, 0.1, 1e4)


def smoothed_noise_correlation(problem):
    width, k = read(problem, "mean of #", "Y_{t+#}")
    gamma = autocovariances([], [1] * (width - 1), lags=k)
    return gamma[k] / gamma[0]

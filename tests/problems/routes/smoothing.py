import numpy as np
from scipy import signal

from tests.problems.reading import read


def holt_forecast(problem):
    patterns = r"\alpha = #", r"\beta = #", "level is #", "slope is #", "value #", "Forecast #"
    alpha, beta, level, slope, x, steps = read(problem, *patterns)
    new = alpha * x + (1 - alpha) * (level + slope)  # Holt's own form
    return new + steps * (beta / alpha * (new - level) + (1 - beta / alpha) * slope)


def damped_trend_limit(problem):
    phi, level, slope = read(problem, r"\phi = #", "level is #", "slope is #")
    return level + sum(slope * phi**j for j in range(1, 2000))


def holt_winters_factor(problem):
    patterns = r"\gamma = #", "level is #", "slope is #", "month is #", "value is #"
    gamma, level, slope, factor, x = read(problem, *patterns)
    return gamma * x / (level + slope) + (1 - gamma) * factor


def smoothing_interval(problem):
    alpha, sigma2, steps = read(problem, r"\alpha = #", r"\sigma^2 = #", "forecast, # steps")
    psi = signal.lfilter([1, alpha - 1], [1, -1], np.eye(steps)[0])
    return 1.96 * np.sqrt(sigma2 * psi @ psi)

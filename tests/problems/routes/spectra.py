import numpy as np
from scipy import signal, stats

from tests.problems.reading import (
    autocovariances,
    equation,
    read,
)


def arma_spectral_density(problem):
    ar, ma, _, sigma2 = equation(problem)
    gamma, omega = autocovariances(ar, ma, sigma2, 120), np.pi / read(problem, r"f(\pi/#)")
    return (2 * gamma @ np.cos(omega * np.arange(121)) - gamma[0]) / (2 * np.pi)


def aliased_period(problem):
    period, gap = read(problem, "period of #", "every #")
    before, now, after = np.cos(2 * np.pi * gap * np.arange(3) / period + 0.123)
    return 2 * np.pi * gap / np.arccos((before + after) / (2 * now))


def gain_of_a_difference(problem):
    period, lag = read(problem, "period #", "B^{#}")
    wave = np.sin(2 * np.pi * np.arange(period) / period)
    return np.std(wave - np.roll(wave, lag)) / np.std(wave)


def period_from_periodogram(problem):
    frequency, power = signal.periodogram(problem.data.to_numpy())
    assert power.max() > 2 * np.sort(power)[-2]
    return 1 / frequency[power.argmax()]


def variance_of_a_wave(problem):
    a, b, sigma2 = read(problem, r"$#\cos", r"#\sin", r"\sigma^2 = #")
    angle = np.pi * np.arange(12) / 6
    return 1 / (1 + sigma2 / np.var(a * np.cos(angle) + b * np.sin(angle)))


def window_degrees_of_freedom(problem):
    weights, (mean, variance) = np.array(read(problem, "# : # : # : # : #")), stats.chi2.stats(2)
    return 2 * (mean * weights.sum()) ** 2 / (variance * weights @ weights)


def classical_seasonal_effect(problem):
    x = problem.data
    detrended = x - x.rolling(4).mean().rolling(2).mean().shift(-2)
    effects = detrended.groupby(x.index % 4).mean()
    return (effects - effects.mean())[read(problem, "effect of quarter #") % 4]

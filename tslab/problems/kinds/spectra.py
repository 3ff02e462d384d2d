"""Chapters 8 and 17: spectra, filters, cycles and seasons."""

import math

import numpy as np
from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import (
    SIGN_OF_PHI,
    SIGN_OF_THETA,
    SQUARED_SIGMA2,
    arma,
    noise,
    num,
    one_of,
    par,
    pick,
    signed,
    total,
    whole,
)
from tslab.problems.problem import Problem


@kind(chapter=8)
def arma_spectral_density(rng: Generator) -> Problem:
    phi, theta, sigma2 = signed(rng, 0.2, 0.8), signed(rng, 0.2, 0.8), whole(rng, 2, 9)
    part = one_of(rng, [3, 4, 6])
    cosine = math.cos(math.pi / part)
    top, bottom = 1 + theta**2 + 2 * theta * cosine, 1 + phi**2 - 2 * phi * cosine
    f = float(ts.spectrum(ts.ARMA([phi], [theta], sigma2), math.pi / part))
    return Problem(
        rf"Let ${arma([phi], [theta])}$, where {noise(sigma2)}. Find $f(\pi/{part})$, for the "
        r"spectral density whose integral from $-\pi$ to $\pi$ is the variance.",
        f,
        hint=r"$|1 + ae^{-i\omega}|^2 = 1 + a^2 + 2a\cos\omega$.",
        solution=rf"The squared modulus is {num(top)} for the MA polynomial and {num(bottom)} for "
        rf"the AR one, so $f = \frac{{{sigma2}}}{{2\pi}} \times {num(top)} / {num(bottom)}$.",
        slips={
            SIGN_OF_THETA: f * (top - 4 * theta * cosine) / top,
            SIGN_OF_PHI: f * bottom / (bottom + 4 * phi * cosine),
            "White noise has the density σ²/2π, not σ².": 2 * math.pi * f,
        },
    )


@kind(chapter=8)
def aliased_period(rng: Generator) -> Problem | None:
    period, gap = pick(rng, 5, 23, 0.5), one_of(rng, [12, 24])
    turns = gap / period
    left = abs(turns - round(turns))
    if turns < 1 or not 0.04 < left < 0.48:
        return None
    return Problem(
        f"A wave with a period of {num(period)} hours is measured every {gap} hours. "
        "What period, in hours, does the periodogram show?",
        gap / left,
        digits=1,
        hint="Whole turns between two measurements cannot be seen, and nor can the direction.",
        solution=f"The wave turns {num(turns)} times between measurements, which looks like "
        f"{num(left)} of a turn. So the period seems to be ${gap} / {num(left)}$ hours.",
        slips={
            "A period under two sampling steps cannot be seen as it is.": period,
            "That is in sampling steps. Give it in hours.": 1 / left,
            "Frequencies stop at half a turn a step.": gap / (1 - left),
        },
    )


@kind(chapter=8)
def gain_of_a_difference(rng: Generator) -> Problem:
    lag, period = one_of(rng, [1, 2, 4, 12]), whole(rng, 5, 40)
    omega = 2 * math.pi / period
    gain = float(ts.filter_gain([1, *[0] * (lag - 1), -1], omega))
    return Problem(
        f"A wave of period {period} and amplitude 1 passes through the filter $1 - B^{{{lag}}}$. "
        "Find the amplitude that comes out.",
        gain,
        hint=r"The amplitude is multiplied by $|H(\omega)|$, where $\omega = 2\pi$ / period.",
        solution=rf"$|1 - e^{{-ik\omega}}| = 2\,|\sin(k\omega/2)|$, with $k = {lag}$ and "
        rf"$\omega = {num(omega)}$.",
        slips={
            "That is the squared gain, which multiplies the spectrum.": gain**2,
            "The frequency is in radians: 2π over the period.": 2 * abs(math.sin(lag / period / 2)),
        },
    )


@kind(chapter=8)
def period_from_periodogram(rng: Generator) -> Problem:
    n, j = 12 * whole(rng, 8, 14), whole(rng, 5, 30)
    omega = 2 * math.pi * j / n
    x = 1.5 * np.cos(omega * np.arange(n) + rng.uniform(0, 6)) + rng.normal(10, 1, n)
    return Problem(
        "The data hide one wave. Find its period, from the highest ordinate of the periodogram.",
        n / j,
        digits=2,
        data=x.round(2),
        hint="`ts.periodogram(x)` has the frequencies `omega` and the ordinates `density`.",
        solution=rf"The peak is at $\omega = {num(omega)}$, where the wave turns {j} times in "
        f"{n} steps. The period is ${n} / {j}$.",
        slips={
            "That is the frequency in radians.": omega,
            "That is the frequency in cycles a step.": j / n,
            "The frequency is in radians, so the period is 2π over it.": 1 / omega,
        },
    )


@kind(chapter=17)
def variance_of_a_wave(rng: Generator) -> Problem:
    a, b, sigma2 = signed(rng, 1.5, 5, 0.5), signed(rng, 1.5, 5, 0.5), whole(rng, 2, 9)
    wave = total((a, r"\cos(\pi t/6)"), (b, r"\sin(\pi t/6)"))
    power = (a * a + b * b) / 2
    return Problem(
        f"A monthly series is ${wave} + Z_t$, where {noise(sigma2)}. "
        "Over many years, what share of its variance is due to the wave?",
        power / (power + sigma2),
        hint="Over a whole period, the square of a cosine averages a half.",
        solution=f"The wave has the variance $({par(a)}^2 + {par(b)}^2) / 2 = {num(power)}$, "
        f"out of ${num(power)} + {sigma2}$.",
        slips={
            "A wave's variance is half its squared amplitude.": 2 * power / (2 * power + sigma2),
            SQUARED_SIGMA2: power / (power + sigma2**2),
            "That is the ratio of signal to noise, not a share of the whole.": power / sigma2,
        },
    )


@kind(chapter=17)
def window_degrees_of_freedom(rng: Generator) -> Problem:
    edge = whole(rng, 1, 3)
    side = edge + whole(rng, 0, 4)
    weights = np.array([edge, side, side + whole(rng, 1, 5), side, edge])
    squares = weights @ weights / weights.sum() ** 2
    return Problem(
        "A periodogram is smoothed with weights in the proportions "
        f"{' : '.join(map(str, weights))}. Find the equivalent degrees of freedom of the estimate.",
        2 / squares,
        digits=2,
        hint=r"Each ordinate is like $f\chi^2_2/2$. Match the variance to that of "
        r"$f\chi^2_\nu/\nu$.",
        solution=rf"Divided by {weights.sum()}, the weights have $\sum W(k)^2 = {num(squares)}$, "
        r"and $\nu = 2 / \sum W(k)^2$.",
        slips={
            "Each ordinate has two degrees of freedom.": 1 / squares,
            "That holds for equal weights only.": 10,
        },
    )


@kind(chapter=17)
def classical_seasonal_effect(rng: Generator) -> Problem:
    x = np.resize(rng.integers(10, 40, 4), 12) + rng.integers(0, 7, 12) + 2 * np.arange(12)
    quarter, parts = whole(rng, 1, 4), ts.decompose(x, 4)
    means = np.nanmean((x - parts.trend).reshape(3, 4), axis=0)
    return Problem(
        "This quarterly series starts in quarter 1. Find the seasonal effect of quarter "
        f"{quarter} in its classical additive decomposition.",
        parts.seasonal[quarter - 1],
        digits=2,
        data=x,
        hint="Subtract the centred moving average, and average by quarter. Or use `ts.decompose`.",
        solution=f"Less the trend, the quarters average ${', '.join(map(num, means))}$. "
        f"Subtract their mean, ${num(means.mean())}$, so that the effects sum to zero.",
        slips={
            "The four effects must sum to zero.": means[quarter - 1],
            "Take the trend out first.": x[quarter - 1 :: 4].mean() - x.mean(),
        },
    )

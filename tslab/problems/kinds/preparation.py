"""Chapters 1, 3 and 4: looking at a series, differencing it and smoothing it."""

import math

import numpy as np
from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import (
    SIGN_OF_PHI,
    VARIANCE_FOR_SD,
    arma,
    num,
    one_of,
    par,
    pick,
    signed,
    total,
    whole,
)
from tslab.problems.problem import Problem


@kind(chapter=1)
def name_the_pattern(rng: Generator) -> Problem | None:
    options = [
        "white noise",
        "a season on a trend",
        "a cycle with no fixed period",
        "a random walk",
    ]
    right, t = whole(rng, 0, 3), np.arange(144)
    x = rng.normal(size=144)
    if right == 1:
        x = 0.4 * x + signed(rng, 0.03, 0.06, 0.01) * t + 2 * np.cos(t * math.pi / 6 + x[0])
    elif right == 2:
        x = ts.simulate(ts.AR([1.45, -0.85]), 144, rng=rng)
    elif right == 3:
        x = x.cumsum()
    rho = ts.acf(x, 5)
    if not [abs(rho[1:]).max() < 0.15, True, rho[5] < -0.4, rho[5] > 0.7][right]:
        return None  # chance has made it look like another
    reasons = [
        "A value says nothing about the next",
        "The same shape returns every 12 steps, around a line",
        "The series swings about its mean, but the peaks come at uneven gaps",
        "Each value is near the last, and nothing pulls the series back",
    ]
    doubts = [
        "In white noise, neighbours are no more alike than distant values.",
        "A season would return after exactly the same number of steps, on a steady slope.",
        "A cycle swings about one level, at uneven gaps.",
        "A random walk moves by small unrelated steps, and has no level to return to.",
    ]
    return Problem(
        "Which description fits this monthly series best?",
        options[right],
        choices=options,
        data=(x + whole(rng, 20, 80)).round(2),
        figure=ts.plot.series,
        hint="Are neighbours alike? Does the series return to one level? Do peaks keep a calendar?",
        solution=f"{reasons[right]}. The correlation is ${rho[1]:z.2f}$ between neighbours, and "
        f"${rho[5]:z.2f}$ between values five steps apart.",
        slips={doubts[j]: options[j] for j in range(4) if j != right},
    )


@kind(chapter=1)
def random_walk_spread(rng: Generator) -> Problem:
    sd, n = pick(rng, 1.2, 4), whole(rng, 5, 60)
    return Problem(
        f"A price moves each day by an independent step with mean 0 and standard "
        f"deviation {num(sd)}"
        f". Find the standard deviation of its total change over {n} days.",
        sd * math.sqrt(n),
        digits=2,
        hint="For independent steps it is the variances that add.",
        solution=rf"The variance is ${n} \times {num(sd)}^2 = {num(n * sd**2)}$. Take its root.",
        slips={VARIANCE_FOR_SD: n * sd**2, "Standard deviations do not add.": n * sd},
    )


@kind(chapter=1)
def mean_cycle_length(rng: Generator) -> Problem:
    gaps = rng.integers(8, 14, whole(rng, 4, 7))
    peaks = whole(rng, 1800, 1900) + np.append(0, gaps.cumsum())
    return Problem(
        f"An animal population peaked in the years {', '.join(map(str, peaks))}. "
        "How many years does its cycle last, on average?",
        gaps.mean(),
        digits=2,
        hint="A cycle runs from one peak to the next.",
        solution=f"{len(gaps)} cycles fill ${peaks[-1]} - {peaks[0]} = {gaps.sum()}$ years. They "
        f"last from {gaps.min()} to {gaps.max()} years, where a season would keep one length.",
        slips={"Count the gaps between the peaks, not the peaks.": gaps.sum() / len(peaks)},
    )


@kind(chapter=3)
def seasonal_difference(rng: Generator) -> Problem:
    x = np.resize(rng.integers(10, 40, 4), 8) + rng.integers(0, 10, 8) + 3 * np.arange(8)
    t = whole(rng, 6, 8)
    a, b, c, d = x[t - 1], x[t - 2], x[t - 5], x[t - 6]
    return Problem(
        f"For this quarterly series, find $(1 - B)(1 - B^4)x_t$ at $t = {t}$.",
        round(ts.difference(x, 1, D=1, period=4)[t - 9]),
        data=x,
        hint="Multiply the two operators out. There are four terms.",
        solution=f"It is $x_{t} - x_{t - 1} - x_{t - 4} + x_{t - 5} = {a} - {b} - {c} + {d}$.",
        slips={
            "The product has a term in B⁵ as well.": a - b - c,
            "Check the sign of the term in B⁵.": a - b - c - d,
            "That is the seasonal difference alone.": a - c,
        },
    )


@kind(chapter=3)
def drift_from_intercept(rng: Generator) -> Problem:
    phi, c, n = signed(rng, 0.2, 0.8), pick(rng, 0.3, 2.5), 10 * whole(rng, 2, 6)
    return Problem(
        f"The changes $Y_t = X_t - X_{{t-1}}$ are stationary, with "
        f"${arma([phi], constant=c).replace('X', 'Y')}$. "
        f"By how much does $X$ rise over {n} steps, on average?",
        n * c / (1 - phi),
        digits=2,
        hint="The drift is the mean of the changes.",
        solution=f"The drift is ${num(c)} / ({total(1, -phi)}) = {num(c / (1 - phi))}$ a step. "
        f"Multiply by {n}.",
        slips={
            "You took the intercept for the mean of the changes.": n * c,
            "That is the rise in one step.": c / (1 - phi),
            SIGN_OF_PHI: n * c / (1 + phi),
        },
    )


@kind(chapter=3)
def satellite_autocorrelation(rng: Generator) -> Problem:
    a, b, s = signed(rng, 0.2, 0.9), signed(rng, 0.3, 0.9), one_of(rng, [4, 7, 12])
    lag = s + one_of(rng, [-1, 1])
    rho = ts.acf(ts.SARIMA(ma=[a], sma=[b], period=s), lag)[lag]
    return Problem(
        f"Let $X_t = ({total(1, (a, 'B'))})({total(1, (b, f'B^{{{s}}}'))})Z_t$. "
        rf"Find $\rho({lag})$.",
        rho,
        hint=f"Multiply out, and look for two shocks that are {lag} steps apart.",
        solution=rf"One pair of shocks is {lag} apart, so $\gamma({lag}) = {num(a * b)}\sigma^2$. "
        rf"The variance is $(1 + {par(a)}^2)(1 + {par(b)}^2)\sigma^2$. Divide.",
        slips={
            "Multiplying the factors puts satellites beside the seasonal lag.": 0,
            "The variance also has a term from the product.": a * b / (1 + a * a + b * b),
            "Check the signs of θ and Θ.": -rho,
        },
    )


@kind(chapter=3)
def name_the_arima(rng: Generator) -> Problem:
    phi, d, q = signed(rng, 0.2, 0.8), whole(rng, 0, 2), whole(rng, 0, 1)
    p, factors = 3 - d, [[1, -1]] * d + [[1, -phi], [1, 0.5], [1, -0.3]][: 3 - d]
    product = np.ones(1)
    for factor in factors:
        product = np.convolve(product, factor)
    options = [f"ARIMA({3 - j},{j},{q})" for j in range(4)]
    written = "".join(f"({total(1, (slope, 'z'))})" for _, slope in factors)
    return Problem(
        f"Which model is ${arma((-product[1:]).round(6).tolist(), [0.95] * q)}$, "
        "if its AR part is to be stationary?",
        options[d],
        choices=options,
        hint=r"If $\phi(1) = 0$, divide by $1 - z$, and try again.",
        solution=f"The polynomial on $X$ is ${written}$, so $d = {d}$ and $p = {p}$.",
        slips={
            "Count the roots at z = 1 again: there are fewer.": options[d + 1],
            **({"A root at z = 1 is still in your AR part.": options[d - 1]} if d else {}),
        },
    )


@kind(chapter=4)
def centred_moving_average(rng: Generator) -> Problem:
    x, t = rng.integers(10, 60, 8), whole(rng, 4, 6)
    a, b, c, d, e = x[t - 3 : t + 2]
    return Problem(
        f"Find the centred moving average of one year of this quarterly series, at $t = {t}$.",
        ts.moving_average(x, 4)[t - 1],
        data=x,
        hint="Four values have no middle. Average the two windows that straddle the time.",
        solution=f"The ends get half the weight: $({a}/2 + {b} + {c} + {d} + {e}/2) / 4$.",
        slips={
            "Five equal weights count one quarter twice.": (a + b + c + d + e) / 5,
            "That window is centred half a step early.": (a + b + c + d) / 4,
            "That window is centred half a step late.": (b + c + d + e) / 4,
        },
    )


@kind(chapter=4)
def exponential_smoothing_level(rng: Generator) -> Problem:
    x, alpha = rng.integers(10, 40, 4), pick(rng, 0.1, 0.9)
    level = ts.exponential_smoothing(x, alpha)
    steps = [
        rf"$\ell_{t + 1} = {num(alpha)} \times {x[t]} + {num(1 - alpha)} \times "
        rf"{num(level[t - 1])}$"
        for t in (1, 2, 3)
    ]
    return Problem(
        rf"Smooth this series exponentially with $\alpha = {num(alpha)}$, from the level "
        r"$\ell_1 = x_1$. Find $\ell_4$.",
        level[3],
        digits=2,
        data=x,
        hint=r"Each level moves a share $\alpha$ of the way to the newest value.",
        solution=", then ".join(steps) + ".",
        slips={
            "α is the weight of the newest value.": ts.exponential_smoothing(x, 1 - alpha)[3],
            "That is the level before the last value.": level[2],
        },
    )


@kind(chapter=4)
def undo_box_cox(rng: Generator) -> Problem:
    power, y = one_of(rng, [0.2, 0.25, 0.4, 0.5]), pick(rng, 2, 9)
    return Problem(
        rf"After a Box-Cox transformation with $\lambda = {power}$, a value is {num(y)}. "
        "What was it before?",
        ts.inv_boxcox([y], power)[0],
        digits=2,
        hint=r"Solve $y = (x^\lambda - 1) / \lambda$ for $x$.",
        solution=rf"$x = (1 + \lambda y)^{{1/\lambda}} = "
        rf"{num(1 + power * y)}^{{{num(1 / power)}}}$.",
        slips={
            "Box-Cox also subtracts 1 and divides by λ.": y ** (1 / power),
            "You applied the transformation. Undo it.": (y**power - 1) / power,
        },
    )


@kind(chapter=4)
def smoothed_noise_correlation(rng: Generator) -> Problem:
    width = whole(rng, 5, 15)
    k = whole(rng, 1, width - 2)
    return Problem(
        f"$Y_t$ is the mean of {width} successive values of white noise. "
        f"Find the correlation of $Y_t$ with $Y_{{t+{k}}}$.",
        (width - k) / width,
        hint="How many values do the two windows share?",
        solution=rf"They share {width - k} values, so the covariance is ${width - k}\sigma^2 / "
        rf"{width}^2$. The variance is $\sigma^2 / {width}$. Smoothing has made a pattern.",
        slips={
            "The noise is uncorrelated, but windows that overlap are not.": 0,
            "That is the covariance, for noise of variance 1.": (width - k) / width**2,
        },
    )

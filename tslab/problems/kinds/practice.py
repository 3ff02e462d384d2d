"""Chapter 24: scores, comparisons and combinations of forecasts."""

import numpy as np
from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import VARIANCE_FOR_SD, num, one_of, par, pick, signed, whole
from tslab.problems.problem import Problem


@kind(chapter=24)
def drift_forecast(rng: Generator) -> Problem:
    n, h, first = whole(rng, 6, 15), whole(rng, 2, 6), whole(rng, 20, 60)
    last = first + whole(rng, 15, 70)
    return Problem(
        f"A series of $n = {n}$ values starts at $x_1 = {first}$ and ends at $x_n = {last}$. "
        f"Forecast it {h} steps ahead by the naive method with drift.",
        ts.fit_naive(np.linspace(first, last, n), drift=True).forecast(h).mean[-1],
        digits=2,
        hint="The drift is the mean change. The changes add up to the last value less the first.",
        solution=rf"The {n - 1} changes add up to ${last - first}$, so the forecast is "
        rf"${last} + {h} \times {last - first} / {n - 1}$.",
        slips={
            "There is one change fewer than there are values.": last + h * (last - first) / n,
            "That is one step ahead.": last + (last - first) / (n - 1),
        },
    )


@kind(chapter=24)
def interval_score(rng: Generator) -> Problem:
    level, lower, width = one_of(rng, [80, 90, 95]), whole(rng, 30, 60), whole(rng, 8, 25)
    miss, rate = whole(rng, 2, 9), 200 / (100 - level)
    value = one_of(rng, [lower - miss, lower + width + miss])
    return Problem(
        f"A forecast's {level}% interval runs from {lower} to {lower + width}, and the value turns "
        f"out to be {value}. Find the interval score.",
        width + rate * miss,
        digits=1,
        hint="Add a charge for the miss to the width. Each unit costs 2 / (1 − level).",
        solution=rf"The width is ${width}$, and the value is ${miss}$ outside. Each unit of that "
        rf"costs $2 / {num(1 - level / 100)}$, so the score is ${width} + {num(rate)} \times "
        f"{miss}$.",
        slips={
            "The width counts too.": rate * miss,
            "Each tail holds only half of 1 − level.": width + rate * miss / 2,
        },
    )


@kind(chapter=24)
def error_of_a_combination(rng: Generator) -> Problem:
    a, b, rho = whole(rng, 4, 9), whole(rng, 5, 12), signed(rng, 0.2, 0.8)
    variance = (a**2 + b**2 + 2 * rho * a * b) / 4
    return Problem(
        f"Two unbiased forecasts have errors with standard deviations {a} and {b}, and "
        f"correlation {num(rho)}. Find the standard deviation of the error of their mean.",
        variance**0.5,
        digits=2,
        hint="The error of the mean is the mean of the errors. Their covariance counts twice.",
        solution=rf"The variance is $({a}^2 + {b}^2 + 2 \times {par(rho)} \times {a} \times {b}) "
        rf"/ 4 = {num(variance)}$. Take its square root.",
        slips={
            VARIANCE_FOR_SD: variance,
            "That takes the errors as uncorrelated.": (a**2 + b**2) ** 0.5 / 2,
            "That holds only if the correlation is 1.": (a + b) / 2,
        },
    )


@kind(chapter=24)
def diebold_mariano_statistic(rng: Generator) -> Problem:
    n, mean = whole(rng, 40, 120), signed(rng, 0.5, 2)
    variance, covariance = whole(rng, 10, 30), pick(rng, 2, 4.5, 0.5)
    return Problem(
        f"Two methods forecast two steps ahead from {n} origins. The differences between their "
        rf"losses have the mean {num(mean)}, with $\hat\gamma(0) = {variance}$ and "
        rf"$\hat\gamma(1) = {num(covariance)}$. Find the Diebold-Mariano statistic, with no "
        "small-sample correction.",
        mean / ((variance + 2 * covariance) / n) ** 0.5,
        digits=2,
        hint="Neighbouring errors share a shock, so lag 1 enters the variance of the mean.",
        solution=rf"The mean has the variance $({variance} + 2 \times {num(covariance)}) / {n}$. "
        rf"Divide ${num(mean)}$ by its square root.",
        slips={
            "That ignores the overlap of the forecasts.": mean / (variance / n) ** 0.5,
            "Lag 1 counts twice, once on each side.": mean / ((variance + covariance) / n) ** 0.5,
        },
    )

"""Chapter 23: exponential smoothing."""

import math

from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import num, par, pick, signed, whole
from tslab.problems.problem import Problem


@kind(chapter=23)
def holt_forecast(rng: Generator) -> Problem:
    alpha, beta, h = pick(rng, 0.4, 0.8), pick(rng, 0.1, 0.3), whole(rng, 2, 5)
    level, slope, error = whole(rng, 40, 90), whole(rng, 2, 6), int(signed(rng, 3, 9, 1))
    x, model = level + slope + error, ts.ETS("AAN", alpha, beta, level=level, slope=slope)
    new_level, new_slope = level + slope + alpha * error, slope + beta * error
    return Problem(
        rf"Holt's method, as ETS(A,A,N), has $\alpha = {alpha}$ and $\beta = {beta}$. The level is "
        f"{level} and the slope is {slope}. Then the value {x} arrives. Forecast {h} steps on.",
        ts.forecast([x], model, h).mean[-1],
        digits=2,
        hint="Find the error first. The level and the slope each take their share of it.",
        solution=f"The prediction was {level + slope}, so the error is ${error}$. The level "
        f"becomes {num(new_level)} and the slope ${num(new_slope)}$, which gives "
        rf"${num(new_level)} + {h} \times {par(new_slope)}$.",
        slips={
            "The error revises the slope too.": new_level + h * slope,
            "In this form the slope takes β of the error, not αβ.": new_level
            + h * (slope + alpha * beta * error),
            "That is one step ahead.": new_level + new_slope,
        },
    )


@kind(chapter=23)
def damped_trend_limit(rng: Generator) -> Problem:
    phi, level, slope = pick(rng, 0.8, 0.95, 0.01), whole(rng, 50, 200), whole(rng, 2, 9)
    return Problem(
        rf"A damped trend has $\phi = {phi}$. At the end of the series the level is {level} and "
        f"the slope is {slope}. What value do the forecasts approach in the long run?",
        level + slope * phi / (1 - phi),
        digits=1,
        hint=r"The first step adds $\phi b_n$, and each later one $\phi$ times the one before.",
        solution=rf"$\ell_n + (\phi + \phi^2 + \dots)\,b_n = {level} + {slope} \times {phi} / "
        f"{num(1 - phi)}$.",
        slips={
            "The first step is damped already.": level + slope / (1 - phi),
            "The slope dies out, but what it has added stays.": level,
        },
    )


@kind(chapter=23)
def holt_winters_factor(rng: Generator) -> Problem:
    gamma, factor = pick(rng, 0.2, 0.5), pick(rng, 1.1, 1.5, 0.05)
    level, slope = whole(rng, 80, 120), whole(rng, 5, 12)
    trend = level + slope
    x = round(trend * factor * (1 + signed(rng, 0.1, 0.2, 0.01)))
    return Problem(
        rf"A multiplicative Holt-Winters model has $\gamma = {gamma}$. The level is {level}, the "
        f"slope is {slope}, and the factor for the coming month is {factor}. That month's value is "
        f"{x}. Find its new factor.",
        ts.textbook.ets_filter(
            [x], 0.3, level, slope=slope, gamma=gamma, season=[factor], multiplicative=True
        )[0][3],
        digits=3,
        hint="Divide the error by the trend, to put it in the units of a factor.",
        solution=f"The trend is {trend}, so the prediction was {num(trend * factor)}. The factor "
        rf"becomes ${factor} + {gamma} \times {par(x - trend * factor)} / {trend}$.",
        slips={
            "The trend includes the slope.": factor + gamma * (x / level - factor),
            "The factor moves only part of the way.": x / trend,
        },
    )


@kind(chapter=23)
def smoothing_interval(rng: Generator) -> Problem:
    alpha, sigma2, h = pick(rng, 0.3, 0.8), whole(rng, 2, 9), whole(rng, 4, 12)
    mse = ts.forecast([0], ts.ETS("ANN", alpha, sigma2=sigma2), h).mse[-1]
    return Problem(
        rf"An ETS(A,N,N) model has $\alpha = {alpha}$ and $\sigma^2 = {sigma2}$. How far does the "
        f"95% interval reach on each side of the forecast, {h} steps ahead?",
        1.96 * math.sqrt(mse),
        digits=2,
        hint=r"The last shock counts in full. Each earlier one has moved the level by $\alpha$.",
        solution=rf"$\text{{MSE}} = {sigma2}\,(1 + {h - 1} \times {alpha}^2) = {num(mse)}$, and "
        "the interval reaches 1.96 times its square root.",
        slips={
            "Take the square root of σ² too.": 1.96 * sigma2 * math.sqrt(mse / sigma2),
            "One shock too many has moved the level.": 1.96 * math.sqrt(mse + sigma2 * alpha**2),
            "That is a random walk, with α = 1.": 1.96 * math.sqrt(sigma2 * h),
        },
    )

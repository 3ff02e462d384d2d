"""Chapters 5, 6 and 13: identifying a model, estimating it and checking it."""

import math

import numpy as np
from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import (
    SD_FOR_VARIANCE,
    SIGN_OF_PHI,
    SIGN_OF_THETA,
    VARIANCE_FOR_SD,
    num,
    par,
    pick,
    signed,
    total,
    whole,
)
from tslab.problems.problem import Problem


@kind(chapter=5)
def sample_autocorrelation(rng: Generator) -> Problem | None:
    x, k = rng.integers(1, 13, 6), whole(rng, 1, 2)
    d = x - x.mean()
    if x.sum() % 6 or not d.any():
        return None
    rho = ts.acf(x, k)[k]
    return Problem(
        rf"Find the sample autocorrelation $\hat\rho({k})$ of this series.",
        rho,
        data=x,
        hint="Subtract the mean. Divide a sum of lagged products by the sum of all the squares.",
        solution=f"The mean is {num(x.mean())}, so the deviations are ${', '.join(map(num, d))}$. "
        f"Their products at lag {k} sum to ${num(d[k:] @ d[:-k])}$, and their squares to "
        f"{num(d @ d)}. Divide.",
        slips={
            "The autocovariance divides by n at every lag, not by n − k.": rho * 6 / (6 - k),
            "Subtract the mean first.": x[k:] @ x[:-k] / (x @ x),
            "That is the autocovariance.": d[k:] @ d[:-k] / 6,
        },
    )


@kind(chapter=5)
def bartlett_standard_error(rng: Generator) -> Problem:
    n, a, b = 10 * whole(rng, 5, 20), signed(rng, 0.3, 0.5, 0.02), pick(rng, 0.2, 0.4, 0.02)
    variance = (1 + 2 * (a * a + b * b)) / n
    return Problem(
        rf"A series of {n} values has $\hat\rho(1) = {num(a)}$ and $\hat\rho(2) = {num(b)}$. If it "
        r"is MA(2), what standard error does Bartlett's formula give $\hat\rho(3)$?",
        math.sqrt(variance),
        hint="Beyond the cut-off, each autocorrelation before it adds to the variance, twice.",
        solution=rf"The variance is $(1 + 2({par(a)}^2 + {num(b)}^2)) / {n} = {num(variance)}$. "
        "Take its square root.",
        slips={
            VARIANCE_FOR_SD: variance,
            "That holds for white noise only.": n**-0.5,
            "Each squared autocorrelation counts twice.": math.sqrt((1 + a * a + b * b) / n),
        },
    )


@kind(chapter=5)
def orders_from_correlogram(rng: Generator) -> Problem | None:
    options, right = ["AR(1)", "AR(2)", "MA(1)", "MA(2)"], whole(rng, 0, 3)
    order, is_ar = right % 2 + 1, right < 2
    first = signed(rng, 0.65, 0.9, 0.05)
    model = ts.AR([first, -0.55][:order]) if is_ar else ts.MA([first, 0.8][:order])
    x = ts.simulate(model, 300, rng=rng).round(2)
    acf, pacf = ts.acf(x, 12), ts.pacf(x, 12)
    cuts, tails = (pacf, acf) if is_ar else (acf, pacf)
    clear = abs(cuts[order]) > 0.25 and abs(cuts[order + 1 :]).max() < 0.11
    if not clear or abs(tails[3:5]).max() < 0.2:
        return None  # the picture must leave no doubt
    names = ("PACF", "ACF") if is_ar else ("ACF", "PACF")
    return Problem(
        "Which model do the sample ACF and PACF of this series suggest?",
        options[right],
        choices=options,
        data=x,
        figure=_correlogram,
        hint="One of the two functions cuts off. Which, and after what lag?",
        solution=f"The {names[0]} is ${cuts[order]:.2f}$ at lag {order}, and inside the band after "
        f"it. The {names[1]} only tails off.",
        slips={
            "An AR model cuts off in the PACF, and an MA model in the ACF.": options[right ^ 2],
            "Count again the lags before the cut-off. Lag 0 is not one.": options[right ^ 1],
        },
    )


def _correlogram(x: object) -> object:
    left, right = ts.plot.subplots(1, 2, figsize=(8, 2.6))
    ts.plot.pacf(x, 12, ax=right)
    return ts.plot.acf(x, 12, ax=left)


@kind(chapter=5)
def partial_autocorrelation(rng: Generator) -> Problem | None:
    a, b = signed(rng, 0.3, 0.8, 0.05), signed(rng, 0.1, 0.7, 0.05)
    partial = (b - a * a) / (1 - a * a)
    if abs(partial) > 0.9:
        return None
    return Problem(
        rf"A stationary process has $\rho(1) = {num(a)}$ and $\rho(2) = {num(b)}$. "
        "Find its partial autocorrelation at lag 2.",
        partial,
        hint="It is the last weight in the best prediction from two values.",
        solution=rf"$\phi_{{22}} = \frac{{\rho(2) - \rho(1)^2}}{{1 - \rho(1)^2}} = "
        f"{num(b - a * a)} / {num(1 - a * a)}$.",
        slips={
            "That is the ordinary autocorrelation.": b,
            "Divide by the share of variance that lag 1 leaves.": b - a * a,
            "That is the first weight, φ₂₁.": a * (1 - partial),
        },
    )


@kind(chapter=6)
def yule_walker_noise_variance(rng: Generator) -> Problem:
    g0 = whole(rng, 5, 20)
    g1 = round(g0 * signed(rng, 0.3, 0.85, 0.01), 1)
    phi = g1 / g0
    return Problem(
        rf"A series has $\hat\gamma(0) = {g0}$ and $\hat\gamma(1) = {num(g1)}$. Fit an AR(1) model "
        r"by Yule-Walker. What is $\hat\sigma^2$?",
        g0 - phi * g1,
        digits=2,
        hint=r"Find $\hat\phi$ first. The noise is the variance that the last value leaves.",
        solution=rf"$\hat\phi = {num(g1)} / {g0} = {num(phi)}$, and "
        rf"$\hat\sigma^2 = {g0}\,(1 - \hat\phi^2)$.",
        slips={
            SD_FOR_VARIANCE: math.sqrt(g0 - phi * g1),
            "That is the coefficient. Go on to the variance.": phi,
            "The share explained is φ², not φ.": g0 - g1,
        },
    )


@kind(chapter=6)
def ma1_by_moments(rng: Generator) -> Problem:
    rho = signed(rng, 0.15, 0.48, 0.01)
    theta = (1 - math.sqrt(1 - 4 * rho**2)) / (2 * rho)
    return Problem(
        rf"Find the $\theta$ of the invertible MA(1) model that has $\rho(1) = {num(rho)}$.",
        theta,
        hint=r"$\rho(1) = \theta / (1 + \theta^2)$ is a quadratic equation in $\theta$.",
        solution=rf"The roots of ${total((rho, 'x^2'), (-1, 'x'), rho)} = 0$ are "
        rf"${num(theta)}$ and "
        f"${num(1 / theta)}$. The invertible model has the one of modulus under 1.",
        slips={
            SIGN_OF_THETA: -theta,
            "That model has the right ACF, but is not invertible.": 1 / theta,
            "θ and ρ(1) are not the same.": rho,
        },
    )


@kind(chapter=6)
def ljung_box_statistic(rng: Generator) -> Problem:
    n, r = 10 * whole(rng, 4, 12), np.array([signed(rng, 0.05, 0.3, 0.01) for _ in range(3)])
    terms = " + ".join(rf"\frac{{{par(v)}^2}}{{{n - k}}}" for k, v in enumerate(r, 1))
    return Problem(
        f"The first three autocorrelations of {n} residuals are ${', '.join(map(num, r))}$. "
        "Find the Ljung-Box statistic for these lags.",
        n * (n + 2) * np.sum(r**2 / (n - np.arange(1, 4))),
        digits=2,
        hint="Lag $k$ is estimated from $n - k$ products, and is weighted to match.",
        solution=rf"$Q = {n} \times {n + 2} \times \left({terms}\right)$.",
        slips={
            "That is the Box-Pierce statistic.": n * (r @ r),
            "Lag k divides by n − k, not by n.": (n + 2) * (r @ r),
        },
    )


@kind(chapter=6)
def intercept_of_a_fit(rng: Generator) -> Problem:
    model = ts.AR([signed(rng, 0.3, 0.8)], mean=whole(rng, 3, 9))
    x = ts.simulate(model, 80, rng=rng).round(2)
    params = ts.fit_arima(x, (1, 0, 0)).params
    phi, mean = params["ar1"], params["mean"]
    return Problem(
        r"Fit $X_t = c + \phi X_{t-1} + Z_t$ to the data by exact maximum likelihood. What is $c$?",
        mean * (1 - phi),
        digits=2,
        data=x,
        hint="`ts.fit_arima(x, (1, 0, 0))` reports the mean. How is that related to $c$?",
        solution=rf"The fit has $\hat\phi = {phi:.4f}$ and $\hat\mu = {mean:.4f}$, "
        r"and $c = \mu(1 - \phi)$.",
        slips={"That is the mean, not the intercept.": mean, SIGN_OF_PHI: mean * (1 + phi)},
    )


@kind(chapter=13)
def yule_walker_from_data(rng: Generator) -> Problem:
    model = ts.AR([signed(rng, 0.4, 1), -pick(rng, 0.2, 0.6)], mean=10)
    x = ts.simulate(model, 100, rng=rng).round(2)
    ar, rho = ts.yule_walker(x, 2).ar, ts.acf(x, 2)
    return Problem(
        r"Fit an AR(2) model with a mean to the data by Yule-Walker. What is $\hat\phi_1$?",
        ar[0],
        data=x,
        hint="`ts.yule_walker` returns a model, whose coefficients are in `.ar`.",
        solution=rf"With $r_1 = {rho[1]:.5f}$ and $r_2 = {rho[2]:.5f}$ from the sample ACF, "
        r"$\hat\phi_1 = r_1(1 - r_2) / (1 - r_1^2)$.",
        slips={
            "That is φ₂. Python counts from 0.": ar[1],
            "That is the coefficient of the AR(1) fit.": rho[1],
            SIGN_OF_PHI: -ar[0],
        },
    )


@kind(chapter=13)
def ar1_standard_error(rng: Generator) -> Problem:
    phi, n, sigma2 = signed(rng, 0.3, 0.9, 0.05), 10 * whole(rng, 5, 30), whole(rng, 2, 9)
    variance = (1 - phi**2) / n
    return Problem(
        rf"An AR(1) fit to {n} values gives $\hat\phi = {num(phi)}$ and $\hat\sigma^2 = {sigma2}$. "
        r"Find the large-sample standard error of $\hat\phi$.",
        math.sqrt(variance),
        hint="`ts.asymptotic_covariance` gives $n$ times the variance.",
        solution=rf"The variance is $(1 - {par(phi)}^2) / {n} = {num(variance)}$. Take its root.",
        slips={
            VARIANCE_FOR_SD: variance,
            "φ has no units, so σ² cannot enter.": math.sqrt(variance * sigma2),
            "Divide the variance by the length of the series.": math.sqrt(variance * n),
        },
    )


@kind(chapter=13)
def turning_point_statistic(rng: Generator) -> Problem:
    x = rng.permutation(40)[:12] + 10
    turns = int(np.sum(np.diff(x)[1:] * np.diff(x)[:-1] < 0))
    mean, variance = 20 / 3, 163 / 90
    return Problem(
        "Count the turning points of this series, and standardise the count by its mean and "
        "standard deviation for independent values.",
        ts.turning_points(x).statistic,
        digits=2,
        data=x,
        hint="The count has the mean $2(n - 2)/3$ and the variance $(16n - 29)/90$.",
        solution=f"There are {turns} peaks and troughs, so the statistic is "
        rf"$({turns} - 20/3) / \sqrt{{163/90}}$.",
        slips={
            "Divide by the standard deviation, not the variance.": (turns - mean) / variance,
            "The first and last values cannot be turning points.": (turns - 8) / variance**0.5,
        },
    )

"""Chapters 10, 15, 19 and 20: changing variance, thresholds and chaos."""

import math

import numpy as np
from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import (
    SD_FOR_VARIANCE,
    VARIANCE_FOR_SD,
    num,
    par,
    pick,
    signed,
    total,
    whole,
)
from tslab.problems.problem import Problem


def _garch(rng: Generator) -> tuple[float, float, float, str]:
    """ω, α and β of a model with a fourth moment, and its equation."""
    omega, alpha = pick(rng, 0.1, 0.9), pick(rng, 0.06, 0.2, 0.02)
    beta = round(pick(rng, 0.8, 0.94, 0.02) - alpha, 2)
    equation = total(omega, (alpha, "Z_{t-1}^2"), (beta, "h_{t-1}"))
    return omega, alpha, beta, f"$h_t = {equation}$"


@kind(chapter=10)
def garch_long_run_volatility(rng: Generator) -> Problem:
    omega, alpha, beta, equation = _garch(rng)
    variance = omega / (1 - alpha - beta)
    return Problem(
        f"A GARCH process has {equation}. Find the unconditional standard deviation of $Z_t$.",
        math.sqrt(variance),
        hint="$Z_t^2$ and $h_t$ have the same expectation, at all times.",
        solution=f"The variance is ${omega} / (1 - {alpha} - {beta}) = {num(variance)}$. "
        "Take its square root.",
        slips={
            VARIANCE_FOR_SD: variance,
            "ω is the intercept of the variance, not its mean.": math.sqrt(omega),
            "Both α and β carry variance forward.": math.sqrt(omega / (1 - alpha)),
        },
    )


@kind(chapter=10)
def garch_variance_forecast(rng: Generator) -> Problem:
    omega, alpha, beta, equation = _garch(rng)
    first, k = whole(rng, 2, 15), whole(rng, 3, 10)
    keep, level = alpha + beta, omega / (1 - alpha - beta)
    return Problem(
        f"A GARCH process has {equation}, and tomorrow's variance is $h_{{n+1}} = {first}$. "
        f"Forecast $h_{{n+{k}}}$.",
        level + keep ** (k - 1) * (first - level),
        digits=2,
        hint="A future squared shock is forecast by its variance.",
        solution=f"The gap to the long-run variance, {num(level)}, shrinks by {num(keep)} a step: "
        rf"${num(level)} + {num(keep)}^{k - 1} \times {par(first - level)}$.",
        slips={
            "That is one step too far.": level + keep**k * (first - level),
            "Future shocks have mean zero, but their squares do not.": omega / (1 - beta)
            + beta ** (k - 1) * (first - omega / (1 - beta)),
        },
    )


@kind(chapter=10)
def garch_kurtosis(rng: Generator) -> Problem:
    _, alpha, beta, equation = _garch(rng)
    room = 1 - (alpha + beta) ** 2
    kurtosis = 3 * room / (room - 2 * alpha**2)
    return Problem(
        f"A GARCH process with normal $e_t$ has {equation}. Find the kurtosis of $Z_t$, "
        "$E Z^4 / (E Z^2)^2$.",
        kurtosis,
        digits=2,
        hint=r"Square $h_{t+1} = \omega + (\beta + \alpha e_t^2)h_t$, and use $E e^4 = 3$.",
        solution=rf"With $a = 1 - (\alpha + \beta)^2 = {num(room)}$, it is "
        rf"$3a / (a - 2 \times {alpha}^2)$.",
        slips={
            "That is the excess over a normal distribution's.": kurtosis - 3,
            "Z is normal only given its variance. A mixture has heavier tails.": 3,
        },
    )


@kind(chapter=15)
def garch_variance_recursion(rng: Generator) -> Problem:
    omega, alpha, beta, equation = _garch(rng)
    z, first = np.array([signed(rng, 0.5, 4) for _ in range(3)]), whole(rng, 2, 6)

    def path(news: np.ndarray) -> list[float]:
        h: list[float] = [first]
        for value in news:
            h.append(omega + alpha * value + beta * h[-1])
        return h

    h = path(z**2)
    return Problem(
        f"A GARCH process has {equation} and $h_1 = {first}$. From these shocks, find $h_4$.",
        h[3],
        data={"z": z},
        hint="Each variance uses the shock and the variance of the step before.",
        solution=rf"$h_2 = {num(h[1])}$ and $h_3 = {num(h[2])}$, so $h_4 = {omega} + {alpha} "
        rf"\times {par(z[2])}^2 + {beta} \times {num(h[2])}$.",
        slips={
            "Square the shocks.": path(z)[3],
            "That is h₃. The last shock is still to be used.": h[2],
            SD_FOR_VARIANCE: math.sqrt(h[3]),
        },
    )


@kind(chapter=15)
def arch_test_from_data(rng: Generator) -> Problem:
    x = ts.simulate(ts.ARCH(1, [pick(rng, 0.2, 0.5)]), 150, rng=rng).round(2)
    test = ts.arch_lm(x, 1)
    return Problem(
        "Test the data for ARCH at one lag, after subtracting their mean. Give Engle's statistic, "
        "$R^2$ times the number of rows in the regression.",
        test.statistic,
        digits=2,
        data=x,
        hint="Regress each square on the one before, or call `ts.arch_lm`.",
        solution=f"The regression of the squares has 149 rows and $R^2 = "
        f"{test.statistic / 149:.5f}$"
        f". On 1 degree of freedom, the p-value is {test.pvalue:.4f}.",
        slips={
            "That is the p-value.": test.pvalue,
            "Regress the squares, not the values.": 149 * np.corrcoef(x[1:], x[:-1])[0, 1] ** 2,
        },
    )


@kind(chapter=19)
def variance_after_bad_news(rng: Generator) -> Problem:
    omega, alpha, gamma = (
        pick(rng, 0.1, 0.5),
        pick(rng, 0.02, 0.08, 0.01),
        pick(rng, 0.1, 0.2, 0.02),
    )
    beta, h, z = pick(rng, 0.7, 0.8, 0.02), whole(rng, 2, 6), signed(rng, 1.5, 4)
    weight, other = (alpha + gamma, alpha) if z < 0 else (alpha, alpha + gamma)
    variance = omega + weight * z * z + beta * h
    return Problem(
        rf"A GJR model has $\omega = {omega}$, $\alpha = {alpha}$, $\gamma = {gamma}$ and "
        rf"$\beta = {beta}$. Today $h_t = {h}$ and $z_t = {num(z)}$. Find $h_{{t+1}}$.",
        variance,
        hint=r"$\gamma$ is added to $\alpha$ for shocks of one sign only.",
        solution=f"The shock is {'negative' if z < 0 else 'positive'}, so its weight is "
        rf"{num(weight)}: ${omega} + {num(weight)} \times {par(z)}^2 + {beta} \times {h}$.",
        slips={
            "γ applies to negative shocks, and to those alone.": omega + other * z * z + beta * h,
            SD_FOR_VARIANCE: math.sqrt(variance),
        },
    )


@kind(chapter=19)
def volatility_half_life(rng: Generator) -> Problem:
    _, alpha, beta, equation = _garch(rng)
    return Problem(
        f"Daily returns are GARCH, with {equation}. In how many days does the gap between the "
        "forecast variance and its long-run level halve? Allow fractions of a day.",
        math.log(0.5) / math.log(alpha + beta),
        digits=2,
        hint="The gap shrinks by the same factor each day.",
        solution=rf"The factor is ${alpha} + {beta}$, so the half-life is "
        rf"$\ln 0.5 / \ln {num(alpha + beta)}$.",
        slips={
            "The persistence is α + β, not β alone.": math.log(0.5) / math.log(beta),
            "That is the mean life, not the half-life.": 1 / (1 - alpha - beta),
        },
    )


@kind(chapter=19)
def stochastic_volatility_kurtosis(rng: Generator) -> Problem:
    phi, sigma2 = pick(rng, 0.8, 0.96, 0.02), pick(rng, 0.03, 0.12, 0.01)
    v = sigma2 / (1 - phi**2)
    return Problem(
        rf"Returns are $X_t = \sqrt{{h_t}}\,e_t$, with $\ln h_t = {phi}\ln h_{{t-1}} + V_t$. The "
        rf"$e_t$ and $V_t$ are independent and normal, and $V_t$ has variance {sigma2}. "
        "Find the kurtosis $E X^4 / (E X^2)^2$.",
        3 * math.exp(v),
        digits=2,
        hint=r"$\ln h_t$ is a normal AR(1) process, so $h_t$ is lognormal.",
        solution=rf"$\ln h_t$ has the variance $v = {sigma2} / (1 - {phi}^2) = {num(v)}$. The "
        r"kurtosis is $3\,E h^2 / (E h)^2 = 3e^v$.",
        slips={
            "Use the variance of ln h, not that of its shocks.": 3 * math.exp(sigma2),
            "That is the excess over a normal distribution's.": 3 * math.exp(v) - 3,
        },
    )


@kind(chapter=20)
def threshold_forecast(rng: Generator) -> Problem | None:
    rules = [(signed(rng, 0.5, 3, 0.5), signed(rng, 0.2, 0.9)) for _ in range(2)]
    r, x = whole(rng, -1, 2), np.array([signed(rng, 0.5, 4) for _ in range(3)])
    if (x[1] <= r) == (x[2] <= r) or r in x:
        return None
    (c, phi), (other_c, other_phi) = rules if x[1] <= r else rules[::-1]
    low, high = (total(rule[0], (rule[1], "X_{t-1}")) for rule in rules)
    return Problem(
        rf"A threshold model has $X_t = {low} + Z_t$ if $X_{{t-2}} \le {r}$, and "
        f"$X_t = {high} + Z_t$ otherwise. Forecast $X_4$.",
        c + phi * x[2],
        digits=2,
        data=x,
        hint="One past value chooses the rule, and another is put into it.",
        solution=f"$x_2 = {num(x[1])}$ chooses the {'first' if x[1] <= r else 'second'} rule, "
        rf"which gives ${num(c)} + {par(phi)} \times {par(x[2])}$.",
        slips={
            "Look at the delay: which value chooses the rule?": other_c + other_phi * x[2],
            "The rule itself uses the latest value.": c + phi * x[1],
        },
    )


@kind(chapter=20)
def logistic_orbit(rng: Generator) -> Problem:
    r, start = pick(rng, 3.5, 4), pick(rng, 0.05, 0.45, 0.05)
    orbit = ts.logistic_map(r, 4, start=start)
    return Problem(
        f"The logistic map with $r = {num(r)}$ starts at $x_0 = {start}$. Find $x_3$.",
        orbit[2],
        hint="Apply $x \\mapsto rx(1 - x)$ again and again. Keep every digit, since errors grow.",
        solution=rf"$x_1 = {num(orbit[0])}$ and $x_2 = {num(orbit[1])}$. "
        rf"Then $x_3 = {num(r)}\,x_2(1 - x_2)$.",
        slips={"That is one step short.": orbit[1], "That is one step too far.": orbit[3]},
    )


@kind(chapter=20)
def lyapunov_at_a_fixed_point(rng: Generator) -> Problem | None:
    r = pick(rng, 1.2, 2.9, 0.05)
    if abs(r - 2) < 0.08:
        return None
    return Problem(
        f"Orbits of the logistic map with $r = {num(r)}$ settle on a fixed point. "
        "Find their Lyapunov exponent.",
        math.log(abs(2 - r)),
        hint=r"The average of $\ln|g'(x_t)|$ is ruled by where the orbit ends up.",
        solution=f"The fixed point is $1 - 1/r = {num(1 - 1 / r)}$, where the slope is "
        f"$r(1 - 2x) = {num(2 - r)}$. Take the natural logarithm of its size.",
        slips={
            "That is the slope. Gaps grow as exp(λt).": 2 - r,
            "That is at the fixed point 0, which repels.": math.log(r),
            "Use the natural logarithm.": math.log10(abs(2 - r)),
        },
    )

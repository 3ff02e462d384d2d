"""Chapter 27: breaks, outliers, inputs and honest standard errors."""

import math

from numpy.random import Generator

from tslab.problems.catalogue import kind
from tslab.problems.notation import VARIANCE_FOR_SD, num, par, pick, signed, whole
from tslab.problems.problem import Problem


@kind(chapter=27)
def chow_statistic(rng: Generator) -> Problem:
    n, k = 10 * whole(rng, 3, 8), whole(rng, 2, 4)
    first, second, gain = whole(rng, 20, 60), whole(rng, 20, 60), whole(rng, 10, 40)
    split = first + second
    return Problem(
        f"A regression with $k = {k}$ coefficients, fitted to $n = {n}$ points, leaves the sum of "
        f"squares $S = {split + gain}$. Fitted before and after a known date, it leaves "
        f"$S_1 = {first}$ and $S_2 = {second}$. Find Chow's $F$.",
        gain / k / (split / (n - 2 * k)),
        digits=2,
        hint="The two regimes have $2k$ coefficients between them.",
        solution=f"$F = ({gain} / {k}) / ({split} / {n - 2 * k})$.",
        slips={
            "Divide the gain by the number of restrictions, k.": gain / (split / (n - 2 * k)),
            "The variance comes from the two regimes.": gain / k / ((split + gain) / (n - 2 * k)),
            "Each regime uses up k degrees of freedom.": gain / k / (split / (n - k)),
        },
    )


@kind(chapter=27)
def additive_outlier_size(rng: Generator) -> Problem:
    phi, first, second = signed(rng, 0.4, 0.9), pick(rng, 4, 9), signed(rng, 1, 5)
    trace = first - phi * second
    return Problem(
        rf"An AR(1) with $\phi = {phi}$ has the residuals $v_T = {first}$ and "
        rf"$v_{{T+1}} = {second}$. Estimate the size of an additive outlier at time $T$.",
        trace / (1 + phi**2),
        digits=2,
        hint=r"An outlier of size 1 adds 1 to $v_T$, and $-\phi$ to $v_{T+1}$.",
        solution=rf"Regress on that trace: $({first} - {par(phi)} \times {par(second)}) / "
        rf"(1 + {par(phi)}^2)$.",
        slips={
            "That is the size of an innovation outlier.": first,
            "Divide by the trace's sum of squares.": trace,
            "The trace is 1, −φ: check the sign.": (first + phi * second) / (1 + phi**2),
        },
    )


@kind(chapter=27)
def transfer_step_response(rng: Generator) -> Problem:
    omega, delta = pick(rng, 1.5, 6, 0.5), pick(rng, 0.5, 0.9)
    delay, after = whole(rng, 1, 4), whole(rng, 2, 4)
    gain = omega / (1 - delta)
    return Problem(
        rf"In $Y_t = \omega_0 (1 - \delta B)^{{-1}} u_{{t-b}} + X_t$, let $\omega_0 = {omega}$, "
        rf"$\delta = {delta}$ and $b = {delay}$. The input rises by 1 at time 0, and stays there. "
        f"How much has that added to $Y_t$ at $t = {delay + after}$?",
        gain * (1 - delta ** (after + 1)),
        digits=2,
        hint=r"The first effect is $\omega_0$, at time $b$. Add up the weights from there.",
        solution=f"The weights at lags {delay} to {delay + after} sum to "
        rf"${omega}(1 - {delta}^{after + 1}) / (1 - {delta})$.",
        slips={
            "That is the response to a single pulse.": omega * delta**after,
            "That is the gain, which is only reached in the limit.": gain,
            "The effect at time b counts too.": gain * (1 - delta**after),
        },
    )


@kind(chapter=27)
def newey_west_standard_error(rng: Generator) -> Problem:
    n, zero = 10 * whole(rng, 4, 12), 10 * whole(rng, 4, 20)
    one = round(zero * pick(rng, 0.4, 0.7))
    two = round(one * pick(rng, 0.4, 0.7))
    variance = zero + 2 * (2 * one + two) / 3
    return Problem(
        rf"A series of $n = {n}$ points has $\hat\gamma(0) = {zero}$, $\hat\gamma(1) = {one}$ and "
        rf"$\hat\gamma(2) = {two}$. Find Newey and West's standard error of its mean, with 2 lags.",
        math.sqrt(variance / n),
        digits=2,
        hint="Lag $k$ has the weight $1 - k/3$, and counts on both sides.",
        solution=rf"The long-run variance is ${zero} + 2(2 \times {one} + {two})/3 = "
        f"{num(variance)}$. Divide by {n}, and take the square root.",
        slips={
            "That takes the values as uncorrelated.": math.sqrt(zero / n),
            "The weights fall with the lag.": math.sqrt((zero + 2 * one + 2 * two) / n),
            "Each lag counts twice, as k and −k.": math.sqrt((zero + variance) / 2 / n),
            VARIANCE_FOR_SD: variance / n,
        },
    )

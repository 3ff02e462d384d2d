"""Chapters 2, 12 and 21: the moments, roots and weights of ARMA models."""

import math

import numpy as np
from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import (
    SD_FOR_VARIANCE,
    SIGN_OF_PHI,
    SIGN_OF_THETA,
    SQUARED_SIGMA2,
    VARIANCE_FOR_SD,
    arma,
    matrix,
    noise,
    num,
    par,
    pick,
    signed,
    total,
    whole,
)
from tslab.problems.problem import Problem


@kind(chapter=2)
def ma1_autocorrelation(rng: Generator) -> Problem:
    theta, sigma2 = signed(rng, 0.15, 1.95, 0.05), whole(rng, 2, 9)
    rho = ts.acf(ts.MA([theta]), 1)[1]
    return Problem(
        rf"Let ${arma(ma=[theta])}$, where {noise(sigma2)}. Find $\rho(1)$.",
        rho,
        hint="$X_t$ and $X_{t-1}$ share one shock. Find their covariance, then the variance.",
        solution=rf"$\gamma(1) = \theta\sigma^2$ and $\gamma(0) = (1 + \theta^2)\sigma^2$, so "
        rf"$\rho(1) = {num(theta)} / (1 + {par(theta)}^2)$, whatever $\sigma^2$ is.",
        slips={
            SIGN_OF_THETA: -rho,
            "That is the autocovariance. Divide by the variance.": theta * sigma2,
            "That is the coefficient. The variance of X is more than that of Z.": theta,
        },
    )


@kind(chapter=2)
def mean_from_intercept(rng: Generator) -> Problem:
    ar, c = [pick(rng, 0.2, 0.6), signed(rng, 0.1, 0.3)], whole(rng, 2, 30)
    return Problem(
        f"Find the mean of the stationary process ${arma(ar, constant=c)}$.",
        c / (1 - sum(ar)),
        digits=2,
        hint="Take expectations on both sides. The mean is the same at all times.",
        solution=rf"$\mu = {c} + ({total(*ar)})\mu$, so $\mu = {c} / {num(1 - sum(ar))}$.",
        slips={"That is the intercept, which is not the mean.": c, SIGN_OF_PHI: c / (1 + sum(ar))},
    )


@kind(chapter=2)
def ar1_standard_deviation(rng: Generator) -> Problem:
    phi, sigma2 = signed(rng, 0.3, 0.95, 0.05), whole(rng, 2, 9)
    variance = ts.acvf(ts.AR([phi], sigma2), 0)[0]
    return Problem(
        f"The process ${arma([phi])}$ is stationary, and {noise(sigma2)}. "
        "Find the standard deviation of $X_t$.",
        math.sqrt(variance),
        hint="Take variances on both sides. $Z_t$ is uncorrelated with $X_{t-1}$.",
        solution=rf"$\gamma(0) = \phi^2\gamma(0) + \sigma^2$, so $\gamma(0) = {sigma2} / "
        rf"(1 - {par(phi)}^2) = {num(variance)}$. Take its square root.",
        slips={
            VARIANCE_FOR_SD: variance,
            SQUARED_SIGMA2: math.sqrt(variance * sigma2),
            "A factor φ multiplies a variance by φ², not by φ.": math.sqrt(sigma2 / (1 - phi)),
        },
    )


@kind(chapter=2)
def ar2_autocorrelation(rng: Generator) -> Problem | None:
    a, b = signed(rng, 0.2, 1.2), signed(rng, 0.1, 0.7)
    if abs(a) + b > 0.95:
        return None
    rho = ts.acf(ts.AR([a, b]), 2)
    return Problem(
        rf"Find $\rho(2)$ for the stationary process ${arma([a, b])}$.",
        rho[2],
        hint=r"$\rho(k) = \phi_1\rho(k-1) + \phi_2\rho(k-2)$, and $\rho(-1) = \rho(1)$.",
        solution=rf"At lag 1, $\rho(1) = \phi_1 / (1 - \phi_2) = {num(rho[1])}$. At lag 2, "
        rf"$\rho(2) = \phi_1\rho(1) + \phi_2 = {total(a * rho[1], b)}$.",
        slips={
            "That is the partial autocorrelation at lag 2.": b,
            "ρ(1) equals φ₁ only in an AR(1) model.": a * a + b,
            "That is the autocorrelation at lag 1.": rho[1],
        },
    )


@kind(chapter=2)
def stationary_or_invertible(rng: Generator) -> Problem | None:
    a, b, theta = signed(rng, 0.2, 1.4), signed(rng, 0.1, 0.8), signed(rng, 0.3, 1.7)
    model = ts.ARMA([a, b], [theta])
    smallest = abs(model.ar_roots[0])
    cancels = np.abs(model.ar_roots + 1 / theta).min() < 0.05
    if abs(smallest - 1) < 0.04 or abs(theta) == 1 or cancels:
        return None
    options = ["neither", "stationary only", "invertible only", "both"]
    right = int(smallest > 1) + 2 * (abs(theta) < 1)
    return Problem(
        f"The model ${arma([a, b], [theta])}$ is run forward in time. "
        "Is it stationary? Is it invertible?",
        options[right],
        choices=options,
        hint=r"Find the roots of $\phi(z)$ and of $\theta(z)$, and compare their moduli with 1.",
        solution=rf"The smaller root of $\phi(z) = {total(1, (-a, 'z'), (-b, 'z^2'))}$ has modulus "
        rf"{smallest:.3f}, and the root of $\theta(z)$ has modulus {1 / abs(theta):.3f}. "
        "Stationarity needs the first to be over 1, and invertibility the second.",
        slips={
            "Look again at the roots of φ(z): size alone does not judge φ₁.": options[right ^ 1],
            "Look again at the root of θ(z), which is not θ itself.": options[right ^ 2],
            "Roots must lie outside the unit circle, not inside.": options[right ^ 3],
        },
    )


@kind(chapter=2)
def psi_weight(rng: Generator) -> Problem:
    phi, theta, j = signed(rng, 0.4, 0.9), signed(rng, 0.2, 0.9), whole(rng, 2, 4)
    return Problem(
        rf"Write ${arma([phi], [theta])}$ as $\sum_j \psi_j Z_{{t-j}}$. Find $\psi_{j}$.",
        (phi + theta) * phi ** (j - 1),
        hint="Feed the model a single shock of size 1, and follow it step by step.",
        solution=rf"$\psi_0 = 1$ and $\psi_1 = \phi + \theta = {num(phi + theta)}$. Each later "
        rf"weight is $\phi$ times the last, so $\psi_{j} = {num(phi + theta)} \times "
        rf"{par(phi)}^{j - 1}$.",
        slips={
            SIGN_OF_THETA: (phi - theta) * phi ** (j - 1),
            "That is one step too far. The weights count from ψ₀ = 1.": (phi + theta) * phi**j,
            "The MA term is missing.": phi**j,
        },
    )


@kind(chapter=2)
def ar2_cycle_length(rng: Generator) -> Problem | None:
    a, b = pick(rng, 0.4, 1.6, 0.05), -pick(rng, 0.5, 0.95, 0.05)
    if a * a + 4 * b > -0.2:
        return None
    angle = abs(np.angle(ts.AR([a, b]).ar_roots[0]))
    return Problem(
        f"The ACF of ${arma([a, b])}$ is a damped wave. How many time steps is its period?",
        2 * math.pi / angle,
        digits=2,
        hint=r"The roots of $\phi(z)$ are complex. Their angle is the turn made in one step.",
        solution=rf"The roots have the angle $\omega$ with $\cos\omega = \phi_1 / "
        rf"(2\sqrt{{-\phi_2}}) = {num(math.cos(angle))}$. So $\omega = {num(angle)}$, and the "
        r"period is $2\pi / \omega$.",
        slips={
            "That is the frequency in radians. Turn it into a period.": angle,
            "The modulus of the roots enters the cosine too.": 2 * math.pi / math.acos(a / 2),
        },
    )


@kind(chapter=12)
def ma2_variance(rng: Generator) -> Problem:
    ma, sigma2 = [signed(rng, 0.2, 0.9), signed(rng, 0.2, 0.9)], whole(rng, 2, 9)
    variance = ts.acvf(ts.MA(ma, sigma2), 0)[0]
    return Problem(
        f"Let ${arma(ma=ma)}$, where {noise(sigma2)}. Find the variance of $X_t$.",
        variance,
        digits=2,
        hint="The variances of uncorrelated terms add. Check with `ts.acvf`.",
        solution=rf"$\gamma(0) = {sigma2}\,(1 + {par(ma[0])}^2 + {par(ma[1])}^2)$.",
        slips={
            SD_FOR_VARIANCE: math.sqrt(variance),
            SQUARED_SIGMA2: variance * sigma2,
            "The newest shock counts too, with weight 1.": variance - sigma2,
        },
    )


@kind(chapter=12)
def pi_weight(rng: Generator) -> Problem:
    phi, theta = signed(rng, 0.2, 0.9), signed(rng, 0.3, 0.9)
    return Problem(
        rf"Invert ${arma([phi], [theta])}$, to get $Z_t = X_t + \pi_1 X_{{t-1}} + "
        r"\pi_2 X_{t-2} + \cdots$. Find $\pi_2$.",
        theta * (phi + theta),
        hint=r"Match the powers of $z$ in $\theta(z)\pi(z) = \phi(z)$.",
        solution=rf"$\pi_1 = -\phi - \theta = {num(-phi - theta)}$, and $\pi_2 = -\theta\pi_1 = "
        rf"{num(-theta)} \times {par(-phi - theta)}$.",
        slips={
            SIGN_OF_THETA: -theta * (phi - theta),
            "That is a ψ weight, which writes X in terms of Z.": phi * (phi + theta),
            "Check the overall sign: all the X terms are on one side.": -theta * (phi + theta),
        },
    )


@kind(chapter=12)
def var1_largest_eigenvalue(rng: Generator) -> Problem | None:
    a, d, b, c = pick(rng, 0.2, 0.9), pick(rng, 0.1, 0.9), pick(rng, 0.1, 0.6), pick(rng, 0.1, 0.6)
    trace, determinant = a + d, a * d - b * c
    if abs(determinant) < 0.01:
        return None
    largest = 1 / abs(ts.AR([[a, b], [c, d]], np.eye(2)).ar_roots[0])
    return Problem(
        rf"Two series follow $X_t = \Phi X_{{t-1}} + Z_t$, with $\Phi = {matrix([[a, b], [c, d]])}$"
        r". Find the largest modulus of an eigenvalue of $\Phi$, which decides stationarity.",
        largest,
        hint="The eigenvalues of a 2 by 2 matrix follow from its trace and its determinant.",
        solution=rf"The trace is {num(trace)} and the determinant is ${num(determinant)}$, so the "
        rf"larger eigenvalue is $({num(trace)} + \sqrt{{{num(trace**2 - 4 * determinant)}}}) / 2$. "
        "The model is stationary if that is under 1.",
        slips={
            "The diagonal alone ignores how the series feed each other.": max(a, d),
            "That is a root of det(I − Φz), the reciprocal of an eigenvalue.": 1 / largest,
        },
    )


@kind(chapter=21)
def ma2_autocorrelation_formula(rng: Generator) -> Problem:
    b = signed(rng, 0.1, 0.9)
    top, bottom = num(1 + b), num(1 + b * b)
    return Problem(
        rf"Let $X_t = Z_t + \theta Z_{{t-1}} {'+' if b > 0 else '-'} {abs(b)}Z_{{t-2}}$. "
        r"Find $\rho(1)$.",
        f"{top}*theta/({bottom} + theta^2)",
        symbols=["theta"],
        hint="$X_t$ and $X_{t-1}$ share two shocks.",
        solution=rf"$\gamma(1) = (\theta + {par(b)}\theta)\sigma^2$ and "
        rf"$\gamma(0) = (1 + \theta^2 + {par(b)}^2)\sigma^2$. Divide.",
        slips={
            SIGN_OF_THETA: f"-{top}*theta/({bottom} + theta^2)",
            "Two pairs of shocks are one step apart.": f"theta/({bottom} + theta^2)",
            "That is the autocovariance, for σ² = 1.": f"{top}*theta",
        },
    )


@kind(chapter=21)
def variance_of_a_young_process(rng: Generator) -> Problem:
    t, sigma2 = whole(rng, 2, 5), whole(rng, 2, 9)

    def series(last: int, step: int = 2) -> str:
        return f"{sigma2}*(1 + {' + '.join(f'phi^{step * j}' for j in range(1, last + 1))})"

    return Problem(
        rf"A process starts at $X_0 = Z_0$ and goes on by $X_t = \phi X_{{t-1}} + Z_t$, where "
        f"{noise(sigma2)}. Find the variance of $X_{t}$.",
        series(t),
        symbols=["phi"],
        hint="Write the value as a sum of all the shocks so far.",
        solution=rf"$X_{t} = \sum_{{j=0}}^{t} \phi^j Z_{{{t}-j}}$, and term $j$ has the variance "
        rf"${sigma2}\phi^{{2j}}$. Add them.",
        slips={
            "That is the stationary variance, which is only the limit.": f"{sigma2}/(1 - phi^2)",
            "The shock at time 0 counts too.": series(t - 1),
            "A weight enters a variance squared.": series(t, 1),
        },
    )


@kind(chapter=21)
def forecast_formula(rng: Generator) -> Problem:
    c, last, h = whole(rng, 2, 9), whole(rng, 10, 30), whole(rng, 2, 3)
    constants = f"{c} + {c}*phi" + f" + {c}*phi^2" * (h == 3)
    return Problem(
        rf"A series follows $X_t = {c} + \phi X_{{t-1}} + Z_t$, and $x_n = {last}$. "
        f"Forecast it {h} steps ahead.",
        f"{constants} + {last}*phi^{h}",
        symbols=["phi"],
        hint="Put each forecast into the equation for the next.",
        solution=rf"$\hat X_n(1) = {c} + {last}\phi$, and each later step multiplies by $\phi$ and "
        f"adds {c}.",
        slips={
            "You took the intercept for the mean.": f"{c} + {last - c}*phi^{h}",
            "The constant enters at every step.": f"{c} + {last}*phi^{h}",
            "That is one step ahead.": f"{c} + {last}*phi",
        },
    )

"""Chapters 25 and 26: vector autoregressions, unit roots and cointegration."""

import math

import numpy as np
from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import matrix, num, par, pick, signed, total, whole
from tslab.problems.problem import Problem


def _var(rng: Generator) -> tuple[np.ndarray, np.ndarray, str]:
    """Φ and the Cholesky factor of a VAR(1), and the sentence that states it."""
    phi = np.array(
        [[pick(rng, 0.2, 0.6), signed(rng, 0.1, 0.3)], [signed(rng, 0.1, 0.3), pick(rng, 0.2, 0.6)]]
    )
    root = np.array([[whole(rng, 2, 4), 0], [signed(rng, 1, 3, 1), whole(rng, 1, 3)]])
    text = (
        rf"A VAR(1) has $\Phi_1 = {matrix(phi)}$ and $\Sigma = {matrix(root @ root.T)}$. "
        "Its shocks are identified by Cholesky's factor, in this order."
    )
    return phi, root, text


@kind(chapter=25)
def cholesky_response(rng: Generator) -> Problem:
    phi, root, text = _var(rng)
    return Problem(
        f"{text} Find the response of the second series to the first shock, one step after impact.",
        ts.impulse_response(ts.AR(phi, root @ root.T), 1).values[1, 1, 0],
        digits=2,
        hint=r"Find the lower triangle $A$ with $AA' = \Sigma$. The responses are $\Phi_1^h A$.",
        solution=rf"$A = {matrix(root)}$. The second row of $\Phi_1$ times the first column of $A$ "
        rf"is ${num(phi[1, 0])} \times {num(root[0, 0])} + {num(phi[1, 1])} \times "
        rf"{par(root[1, 0])}$.",
        slips={
            "The first shock moves the second series on impact too.": phi[1, 0] * root[0, 0],
            "That is the effect on impact.": root[1, 0],
        },
    )


@kind(chapter=25)
def variance_share(rng: Generator) -> Problem:
    phi, root, text = _var(rng)
    first, second = root[1], (phi @ root)[1]
    return Problem(
        f"{text} What share of the variance of the second series' two-step forecast error is due "
        "to the first shock?",
        ts.variance_decomposition(ts.AR(phi, root @ root.T), 2).values[1, 1, 0],
        hint="The error is made of the shocks of two periods. Add their squared responses.",
        solution=f"The second series responds to the two shocks by ${matrix([first])}$ on impact, "
        f"and by ${matrix([second])}$ a step later. The squares of the first entries add to "
        f"{num(first[0] ** 2 + second[0] ** 2)}, of {num(first @ first + second @ second)} in all.",
        slips={
            "That is the share one step ahead.": first[0] ** 2 / (first @ first),
            "The responses on impact count too.": second[0] ** 2 / (second @ second),
        },
    )


@kind(chapter=25)
def granger_statistic(rng: Generator) -> Problem:
    m, p, points, full = whole(rng, 2, 4), whole(rng, 2, 4), whole(rng, 50, 120), whole(rng, 40, 90)
    gain, spare = whole(rng, 5, 25), points - m * p - 1
    return Problem(
        f"A VAR of order {p} with an intercept is fitted to {m} series, and each equation uses "
        f"{points} points. The first has a residual sum of squares of {full}, which rises to "
        f"{full + gain} without the lags of the second series. Find Granger's $F$ statistic.",
        gain / p / (full / spare),
        digits=2,
        hint="Divide the rise for each lag that was dropped by the full equation's variance.",
        solution=f"The equation has {m * p + 1} coefficients, which leaves {spare} degrees of "
        f"freedom. So $F = ({gain}/{p}) / ({full}/{spare})$.",
        slips={
            "Divide by the number of coefficients that were dropped.": gain / (full / spare),
            "The estimated coefficients use up degrees of freedom.": gain / p / (full / points),
        },
    )


@kind(chapter=26)
def long_run_coefficient(rng: Generator) -> Problem:
    b, alpha = pick(rng, 1.2, 3, 0.1), [-pick(rng, 0.1, 0.5), pick(rng, 0.1, 0.2)]
    phi = np.eye(2) + np.outer(alpha, [1, -b])
    return Problem(
        rf"The pair $(X_t, Y_t)$ follows a VAR(1) with $\Phi_1 = {matrix(phi)}$. For which $b$ is "
        "$X_t - bY_t$ stationary?",
        b,
        digits=2,
        hint=r"$\Pi = \Phi_1 - I$ has rank 1, and each of its rows is a multiple of $(1, -b)$.",
        solution=rf"$\Pi = {matrix(phi - np.eye(2))}$. Its first row is {num(alpha[0])} times "
        f"$(1, {num(-b)})$.",
        slips={
            "Check the sign: the relation is X − bY.": -b,
            "That makes Y − bX stationary.": 1 / b,
        },
    )


@kind(chapter=26)
def error_correction_half_life(rng: Generator) -> Problem:
    down, up, b = pick(rng, 0.04, 0.3, 0.02), pick(rng, 0.02, 0.1, 0.02), whole(rng, 2, 4)
    keep, gap = 1 - down - b * up, "g_{t-1}"
    return Problem(
        rf"With the gap $g_t = X_t - {b}Y_t$, two series follow $\nabla X_t = {total((-down, gap))}"
        rf" + Z_{{1,t}}$ and $\nabla Y_t = {total((up, gap))} + Z_{{2,t}}$. After how many steps "
        "is a gap expected to have halved? The answer need not be whole.",
        math.log(0.5) / math.log(keep),
        digits=2,
        hint="Combine the two equations into an AR(1) for the gap.",
        solution=rf"The gap is an AR(1) with $\phi = 1 - {down} - {b} \times {up} = {num(keep)}$. "
        rf"Solve $\phi^h = 1/2$.",
        slips={
            "The second series closes the gap too.": math.log(0.5) / math.log(1 - down),
            "A change in Y moves the gap by a multiple of itself.": math.log(0.5)
            / math.log(1 - down - up),
        },
    )


@kind(chapter=26)
def johansen_trace(rng: Generator) -> Problem:
    points = whole(rng, 60, 200)
    values = [pick(rng, 0.25, 0.45, 0.01), pick(rng, 0.08, 0.2, 0.01), pick(rng, 0.01, 0.05, 0.01)]
    terms = -points * np.log(1 - np.array(values))
    return Problem(
        f"For three series and {points} points, Johansen's eigenvalues are {values[0]}, "
        f"{values[1]} and {values[2]}. Find the trace statistic for at most one long-run relation.",
        terms[1:].sum(),
        digits=2,
        hint="Under that hypothesis, every eigenvalue but the largest is zero in the limit.",
        solution=rf"It is $-{points}\,[\ln(1 - {values[1]}) + \ln(1 - {values[2]})]$.",
        slips={
            "That tests for no relation at all.": terms.sum(),
            "That is the maximum-eigenvalue statistic.": terms[1],
        },
    )

"""Chapters 9, 14 and 18: the Kalman filter and smoother, and gaps."""

import math

import numpy as np
from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import (
    VARIANCE_FOR_SD,
    matrix,
    num,
    par,
    pick,
    signed,
    total,
    whole,
)
from tslab.problems.problem import Problem


def _level(Q: float, R: float) -> str:
    return f"A local level model has the level variance $Q = {Q}$ and the noise variance $R = {R}$."


def _estimate(x: float, P: float) -> str:
    return f"At time $t - 1$ the filtered state is {x}, with variance {P}."


@kind(chapter=9)
def kalman_step(rng: Generator) -> Problem:
    Q, R, P, x = whole(rng, 1, 5), whole(rng, 2, 9), whole(rng, 1, 6), whole(rng, 10, 30)
    y, gain = x + int(signed(rng, 2, 9, 1)), (P + Q) / (P + Q + R)
    return Problem(
        f"{_level(Q, R)} {_estimate(x, P)} Then $y_t = {y}$ arrives. Find the new filtered level.",
        ts.kalman_update(x, P + Q, y, 1, R)[0],
        digits=2,
        hint="Predict first, which adds to the variance. Then move towards the observation.",
        solution=f"The predicted variance is ${P} + {Q} = {P + Q}$, so the gain is $K = {P + Q} / "
        f"{P + Q + R}$. The level becomes ${x} + K({y} - {x})$.",
        slips={
            "You skipped the prediction, which adds Q to the variance.": x + P / (P + R) * (y - x),
            "The gain is the weight of the observation, not the prediction.": y + gain * (x - y),
        },
    )


@kind(chapter=9)
def filtered_standard_deviation(rng: Generator) -> Problem:
    F, Q, R, P = pick(rng, 0.4, 0.9), whole(rng, 1, 5), whole(rng, 2, 9), whole(rng, 2, 9)
    predicted = F * F * P + Q
    filtered = ts.kalman_update(0, predicted, 0, 1, R)[1]
    return Problem(
        f"A state follows $X_t = {F}X_{{t-1}} + V_t$ and is seen as $Y_t = X_t + W_t$, with "
        f"$Q = {Q}$ and $R = {R}$. Its filtered variance at time $t - 1$ is {P}. "
        "Find the standard deviation of the filter's error once $y_t$ is known.",
        math.sqrt(filtered),
        hint="The variances do not depend on the data. Predict, then update.",
        solution=rf"The prediction has the variance $P = {F}^2 \times {P} + {Q} = {num(predicted)}$"
        f". The update leaves $PR / (P + R) = {num(filtered)}$. Take its square root.",
        slips={
            VARIANCE_FOR_SD: filtered,
            "That is the error before the observation is used.": math.sqrt(predicted),
            "F multiplies a variance by F².": math.sqrt((F * P + Q) * R / (F * P + Q + R)),
        },
    )


@kind(chapter=9)
def steady_state_gain(rng: Generator) -> Problem:
    Q, R = whole(rng, 1, 9), whole(rng, 2, 20)
    P = (Q + math.sqrt(Q * Q + 4 * Q * R)) / 2
    return Problem(
        f"{_level(Q, R)} To what value does the Kalman gain settle?",
        P / (P + R),
        hint="Find the predicted variance that one update and one prediction leave unchanged.",
        solution=f"$P = PR / (P + R) + Q$ gives $P^2 = {total((Q, 'P'), Q * R)}$, so "
        f"$P = {num(P)}$. "
        f"The gain is $P / (P + {R})$.",
        slips={
            "The last level is uncertain too, so P is more than Q.": Q / (Q + R),
            "That is the weight of the prediction.": R / (P + R),
            "That is the predicted variance. Go on to the gain.": P,
        },
    )


@kind(chapter=9)
def likelihood_of_one_observation(rng: Generator) -> Problem:
    Q, R, P, x = whole(rng, 1, 5), whole(rng, 2, 9), whole(rng, 1, 6), whole(rng, 10, 30)
    v, S = int(signed(rng, 1, 7, 1)), P + Q + R

    def density(variance: float) -> float:
        return -(math.log(2 * math.pi * variance) + v * v / variance) / 2

    return Problem(
        f"{_level(Q, R)} {_estimate(x, P)} What does $y_t = {x + v}$ add to the Gaussian log "
        r"likelihood, $2\pi$ included?",
        density(S),
        hint="It is the log density of the innovation. Three variances add up to that of it.",
        solution=rf"The innovation is $v = {v}$, with the variance $S = {P} + {Q} + {R} = {S}$. "
        r"It adds $-(\ln 2\pi + \ln S + v^2/S) / 2$.",
        slips={
            "The innovation holds the observation's noise too.": density(P + Q),
            "The constant with 2π is missing.": density(S) + math.log(2 * math.pi) / 2,
            "You took the variance for a standard deviation.": density(S * S),
        },
    )


@kind(chapter=14)
def predict_a_trend_variance(rng: Generator) -> Problem:
    level, slope, both = whole(rng, 4, 12), whole(rng, 2, 6), signed(rng, 0.5, 2.5, 0.5)
    F, P = [[1, 1], [0, 1]], [[level, both], [both, slope]]
    Q = np.diag([whole(rng, 1, 4), 0.5])
    predicted = ts.kalman_predict([0, 0], P, F, Q)[1][0, 0]
    return Problem(
        f"A state of level and slope has $F = {matrix(F)}$ and $Q = {matrix(Q)}$. Its filtered "
        f"covariance is $P = {matrix(P)}$. Find the variance of the next predicted level.",
        float(predicted),
        digits=1,
        hint="It is the first entry of $FPF' + Q$, which `ts.kalman_predict` returns.",
        solution="The new level is the level plus the slope plus noise, so its variance is "
        rf"${level} + {slope} + 2 \times {par(both)} + {num(Q[0, 0])}$.",
        slips={
            "The errors of the level and the slope are correlated.": predicted - 2 * both,
            "Add the noise of the state.": predicted - Q[0, 0],
            "The order is F P F′, not F′ P F.": level + Q[0, 0],
        },
    )


@kind(chapter=14)
def smoothed_level_from_data(rng: Generator) -> Problem:
    Q, R, t = whole(rng, 1, 4), whole(rng, 3, 9), whole(rng, 3, 7)
    y, model = 30 + rng.integers(-5, 6, 10).cumsum(), ts.local_level(Q, R)
    smoothed, run = np.ravel(ts.kalman_smoother(y, model).smoothed), ts.kalman_filter(y, model)
    filtered, P = np.ravel(run.filtered)[t - 1], np.ravel(run.filtered_cov)[t - 1]
    return Problem(
        f"{_level(Q, R)} From a diffuse start, estimate the level at $t = {t}$ from "
        f"all ten values.",
        smoothed[t - 1],
        digits=2,
        data={"y": y},
        hint="Pass `ts.local_level(Q, R)` to `ts.kalman_smoother`.",
        solution=f"The filter gives {filtered:.4f}, with variance {P:.4f}, so $J = P / (P + Q) = "
        f"{P / (P + Q):.4f}$. Coming back from the smoothed level at $t = {t + 1}$, the estimate "
        f"is ${filtered:.4f} + J({smoothed[t]:.4f} - {filtered:.4f})$.",
        slips={
            "That is the filtered level, which ignores the later values.": filtered,
            "That is one step late. Time counts from 1, and positions from 0.": smoothed[t],
        },
    )


@kind(chapter=18)
def variance_after_a_gap(rng: Generator) -> Problem:
    Q, R, P, gap = whole(rng, 1, 5), whole(rng, 2, 12), whole(rng, 1, 6), whole(rng, 2, 6)
    predicted = P + (gap + 1) * Q
    return Problem(
        f"{_level(Q, R)} The filtered level has variance {P}. The next {gap} values are missing, "
        "and the one after them is seen. Find the filtered variance then.",
        ts.kalman_update(0, predicted, 0, 1, R)[1],
        hint="A missing value skips the update, but not the prediction.",
        solution=rf"After {gap + 1} predictions the variance is ${P} + {gap + 1} \times {Q} = "
        rf"{predicted}$. The update leaves ${predicted} \times {R} / {predicted + R}$.",
        slips={
            "The level goes on moving during the gap.": (P + Q) * R / (P + Q + R),
            "The step to the value that is seen counts too.": R / (1 + R / (predicted - Q)),
            "That is the variance before the update.": predicted,
        },
    )


@kind(chapter=18)
def fill_an_ar1_gap(rng: Generator) -> Problem:
    phi, mean = signed(rng, 0.3, 0.9), whole(rng, 10, 30)
    x = mean + rng.integers(-6, 7, 5).astype(float)
    x[2] = np.nan
    around = x[1] + x[3] - 2 * mean
    return Problem(
        rf"This series is Gaussian AR(1), with $\phi = {phi}$ and mean {mean}. "
        "Find the best estimate of the missing value.",
        mean + phi * around / (1 + phi**2),
        digits=2,
        data=x,
        hint="The value enters two shocks. Minimise the sum of their squares.",
        solution=r"Only the two neighbours matter, each with the weight $\phi / (1 + \phi^2) = "
        f"{num(phi / (1 + phi**2))}$. Their deviations from the mean sum to ${num(around)}$. "
        f"Multiply, and add {mean}.",
        slips={
            "That is the forecast, which ignores the value after.": mean + phi * (x[1] - mean),
            "A straight line is right only for a random walk.": mean + around / 2,
            "Work with deviations from the mean.": phi * (x[1] + x[3]) / (1 + phi**2),
        },
    )


@kind(chapter=18)
def update_a_coefficient(rng: Generator) -> Problem:
    beta, P, R = pick(rng, 0.5, 3), pick(rng, 0.2, 0.9), whole(rng, 2, 6)
    u = whole(rng, 2, 5)
    y = round(u * beta + signed(rng, 2, 5, 1))
    v, S = y - u * beta, u * u * P + R
    return Problem(
        rf"In $Y_t = \beta_t u_t + W_t$, with $R = {R}$, the coefficient is predicted to be "
        f"{num(beta)}, with variance {P}. Then $u_t = {u}$ and $y_t = {y}$ arrive. "
        "Find the filtered coefficient.",
        ts.kalman_update(beta, P, y, u, R)[0],
        hint="The regressor plays the part of $G$.",
        solution=rf"The innovation is ${num(v)}$, with the variance ${u}^2 \times {P} + {R} = "
        rf"{num(S)}$. The gain is ${P} \times {u} / {num(S)}$. Add gain times innovation to "
        f"{num(beta)}.",
        slips={
            "G enters the innovation's variance squared.": beta + P * u * v / (u * P + R),
            "The gain has a factor G on top too.": beta + P * v / S,
            "That trusts the one observation completely.": y / u,
        },
    )

"""The recursions of GARCH, EGARCH and stochastic volatility."""

import math
from typing import Any

import numpy as np


def garch_variance(
    omega: Any, alpha: Any, beta: Any, z: Any, presample: Any, gamma: Any = ()
) -> list[Any]:
    """Run hₜ = ω + Σ αᵢ z²ₜ₋ᵢ + Σ βⱼ hₜ₋ⱼ, where a negative zₜ₋ᵢ adds γᵢ to αᵢ.

    Before the start z² and h are `presample`, and a shock is negative half the time.

    >>> from tslab.textbook import garch_variance
    >>> garch_variance(1, [0.25], [0.5], [4, 0, 0], 4)
    [4.0, 7.0, 4.5]
    """
    squares, h = [presample] * len(alpha), [presample] * len(beta)
    falls = [presample / 2] * len(gamma)
    for shock in z:
        news = sum(a * squares[-i] for i, a in enumerate(alpha, 1))
        news += sum(g * falls[-i] for i, g in enumerate(gamma, 1))
        h.append(omega + news + sum(b * h[-j] for j, b in enumerate(beta, 1)))
        squares.append(shock**2)
        falls.append(shock**2 if len(gamma) and shock < 0 else 0)
    return h[len(beta) :]


def egarch_variance(
    omega: float, alpha: Any, beta: Any, z: Any, presample: float, gamma: Any = ()
) -> list[float]:
    """Run ln hₜ = ω + Σ αᵢ (|eₜ₋ᵢ| − √(2/π)) + Σ γᵢ eₜ₋ᵢ + Σ βⱼ ln hₜ₋ⱼ, with e = z / √h.

    Before the start h is `presample`, and the terms in e are zero.

    >>> from tslab.textbook import egarch_variance
    >>> [round(h, 4) for h in egarch_variance(0, [0], [0.5], [-2, 0], 1, gamma=[-0.5])]
    [1.0, 2.7183]
    """
    sizes, signs = [0.0] * len(alpha), [0.0] * len(gamma)
    logs = [math.log(presample)] * len(beta)
    for shock in z:
        news = sum(a * sizes[-i] for i, a in enumerate(alpha, 1))
        news += sum(g * signs[-i] for i, g in enumerate(gamma, 1))
        logs.append(omega + news + sum(b * logs[-j] for j, b in enumerate(beta, 1)))
        signs.append(shock / math.exp(logs[-1] / 2))
        sizes.append(abs(signs[-1]) - math.sqrt(2 / math.pi))
    return [math.exp(value) for value in logs[len(beta) :]]


def grid_filter(x: Any, h: Any, transition: Any, chances: Any) -> tuple[float, Any]:
    """ln L, and the last law of a variance that moves among the values h as a Markov chain."""
    loglik = 0.0
    for value in x:
        joint = chances @ transition * np.exp(-(value**2) / (2 * h)) / np.sqrt(2 * np.pi * h)
        loglik, chances = loglik + math.log(joint.sum()), joint / joint.sum()
    return loglik, chances


def sample_backwards(filtered: Any, phi: float, sigma2: float, normal: Any) -> list[float]:
    """A path of a hidden AR(1) given all the data, from its filtered (mean, variance) pairs."""
    path: list[float] = []
    for (mean, variance), e in zip(filtered[::-1], normal[::-1], strict=True):
        if path:  # the next value, drawn already, is one more observation of this one
            gain = phi * variance / (phi**2 * variance + sigma2)
            mean, variance = mean + gain * (path[-1] - phi * mean), variance * (1 - gain * phi)
        path.append(mean + math.sqrt(variance) * e)
    return path[::-1]

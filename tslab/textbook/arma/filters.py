"""The ARMA difference equation."""

from typing import Any

import numpy as np


def arma_filter(ar: Any, ma: Any, noise: Any, start: Any) -> list[Any]:
    """Run xₜ = Σ φᵢ xₜ₋ᵢ + zₜ + Σ θⱼ zₜ₋ⱼ, with numbers or with matrices and vectors.

    `start` holds the p values before the first, and `noise` begins with the q shocks before it.

    >>> from tslab.textbook import arma_filter
    >>> [float(x) for x in arma_filter([0.5], [1], [0, 1, 0, 0], [0])]
    [1.0, 1.5, 0.75]
    """
    x = list(start)
    for t in range(len(ma), len(noise)):
        past = sum(np.dot(phi, x[-i]) for i, phi in enumerate(ar, 1))
        shocks = sum(np.dot(theta, noise[t - j]) for j, theta in enumerate(ma, 1))
        x.append(past + noise[t] + shocks)
    return x[len(start) :]

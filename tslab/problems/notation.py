"""Round numbers to draw, and the LaTeX that the course's problems write them in."""

from collections.abc import Sequence
from typing import Any

import numpy as np

SIGN_OF_THETA = "Check the sign of θ. Here the MA terms are added: θ(z) = 1 + θ₁z + …"
SIGN_OF_PHI = "Check the sign of φ. Here φ(z) = 1 − φ₁z − …"
VARIANCE_FOR_SD = "That is the variance. The question asks for a standard deviation."
SD_FOR_VARIANCE = "That is a standard deviation. The question asks for a variance."
SQUARED_SIGMA2 = "σ² is the variance already: do not square it again."


def pick(rng: np.random.Generator, low: float, high: float, step: float = 0.1) -> float:
    """One of low, low + step, ..., high."""
    return round(low + step * int(rng.integers(round((high - low) / step) + 1)), 10)


def signed(rng: np.random.Generator, low: float, high: float, step: float = 0.1) -> float:
    """A `pick`, with a random sign."""
    return pick(rng, low, high, step) * one_of(rng, [-1, 1])


def whole(rng: np.random.Generator, low: int, high: int) -> int:
    """A whole number from low to high, inclusive."""
    return int(rng.integers(low, high + 1))


def one_of(rng: np.random.Generator, options: Sequence[Any]) -> Any:
    return options[int(rng.integers(len(options)))]


def num(value: float) -> str:
    """Up to five decimals, with no trailing zeros."""
    return f"{value:z.5f}".rstrip("0").rstrip(".")


def par(value: float) -> str:
    """A factor or a base: in brackets if it is negative."""
    return f"({num(value)})" if value < 0 else num(value)


def total(*terms: float | tuple[float, str]) -> str:
    """A sum of numbers and (coefficient, symbol) pairs, without zero terms or a written 1."""
    text = ""
    for value, symbol in (term if isinstance(term, tuple) else (term, "") for term in terms):
        if value:
            size = "" if abs(value) == 1 and symbol else num(abs(value))
            text += f" {'-' if value < 0 else '+'} {size}{symbol}"
    return text.removeprefix(" + ").strip() or "0"


def arma(ar: Sequence[float] = (), ma: Sequence[float] = (), constant: float = 0) -> str:
    """The difference equation, such as X_t = 2 + 0.5X_{t-1} + Z_t."""
    past = [(phi, f"X_{{t-{i}}}") for i, phi in enumerate(ar, 1)]
    shocks = [(theta, f"Z_{{t-{j}}}") for j, theta in enumerate(ma, 1)]
    return "X_t = " + total(constant, *past, (1, "Z_t"), *shocks)


def noise(sigma2: float) -> str:
    return rf"$Z_t$ is white noise of variance $\sigma^2 = {num(sigma2)}$"


def matrix(rows: Any) -> str:
    body = r" \\ ".join(" & ".join(map(num, np.atleast_1d(row))) for row in rows)
    return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"

"""The difference equation of a threshold autoregression."""

from typing import Any


def threshold_filter(
    thresholds: Any, intercepts: Any, ar: Any, delay: int, noise: Any, start: Any
) -> list[Any]:
    """Run xₜ = cⱼ + Σ φⱼᵢ xₜ₋ᵢ + zₜ, where j counts the thresholds that xₜ₋delay exceeds.

    >>> from tslab.textbook import threshold_filter
    >>> threshold_filter([0], [2, -1], [[1], [0]], 1, [0, 0, 0], [-3])
    [-1, 1, -1]
    """
    x = list(start)
    for shock in noise:
        j = sum(x[-delay] > r for r in thresholds)
        x.append(intercepts[j] + sum(phi * x[-i] for i, phi in enumerate(ar[j], 1)) + shock)
    return x[len(start) :]

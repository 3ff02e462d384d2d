"""The dynamic programme that places several breaks."""

from typing import Any


def best_partition(x: Any, breaks: int, shortest: int = 1) -> tuple[Any, list[int]]:
    """The least sum of squares about the means of regimes, and where each new regime begins.

    The best split of x[:t] with m breaks is the best of some x[:s] with m − 1, and then x[s:t].

    >>> from tslab.textbook import best_partition
    >>> best_partition([1, 3, 10, 10, 10, 4, 4], 2)
    (2.0, [2, 5])
    """

    def squares(s: int, t: int) -> Any:
        mean = sum(x[s:t]) / (t - s)
        return sum((value - mean) ** 2 for value in x[s:t])

    best: dict[int, Any] = {t: (squares(0, t), []) for t in range(shortest, len(x) + 1)}
    for m in range(1, breaks + 1):
        best = {
            t: min(
                (best[s][0] + squares(s, t), [*best[s][1], s]) for s in best if s <= t - shortest
            )
            for t in range((m + 1) * shortest, len(x) + 1)
        }
    return best[len(x)][0], best[len(x)][1]

from collections.abc import Callable

import numpy as np

def shortest_move(rows: np.ndarray, floors: np.ndarray) -> np.ndarray | None: ...
def climb(
    f: Callable[[np.ndarray, np.ndarray], float],
    start: np.ndarray,
    root: np.ndarray,
    rows: np.ndarray,
    floors: np.ndarray,
    max_iter: int,
    settled: float,
) -> tuple[np.ndarray, float, int, float]: ...

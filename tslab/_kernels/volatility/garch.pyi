from collections.abc import Callable

import numpy as np

_InMean = str | Callable[[float], float] | None

class Equations:
    def __init__(
        self, orders: tuple[int, ...], exponential: bool, in_mean: _InMean, unit: float = 1
    ) -> None: ...
    def simulate(
        self, theta: np.ndarray, past: np.ndarray, e: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]: ...

class Likelihood(Equations):
    hold_signs: bool
    def __init__(
        self,
        y: np.ndarray,
        design: np.ndarray,
        orders: tuple[int, ...],
        exponential: bool,
        in_mean: _InMean,
        student: bool,
        presample: str | float,
        unit: float = 1,
    ) -> None: ...
    def value(self, theta: np.ndarray, gradient: np.ndarray | None = None) -> float: ...
    def outer(self, theta: np.ndarray) -> np.ndarray: ...
    def score_parts(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...
    def history(self, theta: np.ndarray) -> tuple[float, np.ndarray]: ...

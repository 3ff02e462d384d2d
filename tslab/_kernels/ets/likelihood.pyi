import numpy as np

class Likelihood:
    sigma2: float
    def __init__(
        self,
        x: np.ndarray,
        period: int,
        factors: bool,
        relative: bool,
        free: np.ndarray,
        sigma2: float = 0,
    ) -> None: ...
    def __call__(self, theta: np.ndarray, gradient: np.ndarray) -> float: ...
    def settle(self, theta: np.ndarray, rounds: int) -> float: ...
    def root(self, theta: np.ndarray) -> np.ndarray | None: ...

def largest_beta(alpha: float, gamma: float, phi: float, period: int, most: float) -> float: ...

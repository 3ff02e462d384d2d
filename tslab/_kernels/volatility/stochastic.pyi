import numpy as np

def grid_filter(
    squares: np.ndarray,
    grid: np.ndarray,
    moves: np.ndarray,
    first: np.ndarray,
    chances: np.ndarray,
    filtered: np.ndarray | None = None,
) -> float: ...
def draw_components(
    residual: np.ndarray, mixture: np.ndarray, uniform: np.ndarray
) -> np.ndarray: ...

class Filter:
    def __init__(self, y: np.ndarray, r: np.ndarray) -> None: ...
    def loglik(self, mu: float, phi: float, sigma2: float) -> float: ...
    def draw(self, mu: float, phi: float, sigma2: float, normal: np.ndarray) -> np.ndarray: ...

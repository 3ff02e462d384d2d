import numpy as np

def stl_pass(
    x: np.ndarray,
    trend: np.ndarray,
    weights: np.ndarray,
    period: int,
    windows: tuple[int, int, int],
    degrees: tuple[int, int, int],
) -> tuple[np.ndarray, np.ndarray]: ...

import numpy as np

def simulate(
    thresholds: np.ndarray,
    intercepts: np.ndarray,
    ar: np.ndarray,
    delay: int,
    spreads: np.ndarray,
    start: np.ndarray,
    noise: np.ndarray,
) -> np.ndarray: ...

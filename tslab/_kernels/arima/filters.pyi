import numpy as np

def arma_filter(
    ar: np.ndarray, ma: np.ndarray, noise: np.ndarray, start: np.ndarray
) -> np.ndarray: ...

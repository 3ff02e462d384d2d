import numpy as np

class Kalman:
    k: int
    m: int
    series: int
    diffuse: int
    unknown: int
    count: int
    logdet: float
    squares: float
    sharpness: float
    impossible: bool
    def __init__(
        self,
        F: np.ndarray,
        G: np.ndarray,
        Q: np.ndarray,
        R: np.ndarray,
        c: np.ndarray,
        d: np.ndarray,
        mean: np.ndarray,
        cov: np.ndarray,
        loadings: np.ndarray,
        series: int = 1,
    ) -> None: ...
    def likelihood(self, y: np.ndarray) -> None: ...
    def errors(self, y: np.ndarray, out: np.ndarray) -> None: ...

import numpy as np

class Band:
    def __init__(self, q: int, series: int, n: int) -> None: ...
    def errors(
        self, gamma: np.ndarray, y: np.ndarray, out: np.ndarray
    ) -> tuple[float, float] | None: ...

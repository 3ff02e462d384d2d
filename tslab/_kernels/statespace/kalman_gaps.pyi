import numpy as np

from tslab._kernels.statespace.kalman import Kalman

class GapWhitener:
    count: int
    def white_errors(self, y: np.ndarray) -> np.ndarray: ...

class FewGaps(GapWhitener):
    def __init__(self, p: int, q: int, columns: np.ndarray, leads: np.ndarray) -> None: ...

class ManyGaps(GapWhitener):
    def __init__(
        self,
        p: int,
        q: int,
        weights: np.ndarray,
        missing: np.ndarray,
        count: int,
        kalman: Kalman,
        F: np.ndarray,
        Q: np.ndarray,
        P: np.ndarray,
    ) -> None: ...

from typing import Any

import numpy as np

class Whitener:
    def autocovariances(
        self, ar: np.ndarray, ma: np.ndarray, sigma: np.ndarray
    ) -> np.ndarray | None: ...
    def prediction_errors(self, y: np.ndarray, record: bool) -> tuple[Any, ...] | None: ...

class ScalarWhitener(Whitener):
    def __init__(self, p: int, q: int, columns: int) -> None: ...

def unexplained(ar: np.ndarray) -> float: ...

from collections.abc import Sequence

import numpy as np

from tslab._kernels.statespace.kalman_gaps import GapWhitener

class Objective:
    size: int
    count: int
    def __init__(
        self,
        columns: np.ndarray,
        orders: Sequence[int],
        period: int,
        coefficients: np.ndarray,
        free: np.ndarray,
        partial: Sequence[bool],
        skip: int,
        invertible: bool,
        gaps: GapWhitener | None = None,
    ) -> None: ...
    def residuals(self, point: np.ndarray) -> np.ndarray: ...
    def jacobian(self, point: np.ndarray) -> np.ndarray: ...
    def value(self, point: np.ndarray) -> float: ...
    def estimates(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None: ...
    def full_value(self, parameters: np.ndarray) -> float: ...

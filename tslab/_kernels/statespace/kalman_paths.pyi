import numpy as np

from tslab._kernels.statespace.kalman import Kalman

class Paths(Kalman):
    def watch(self, H: np.ndarray | None, finite: bool = False) -> None: ...
    def moments(
        self, y: np.ndarray, filtered: bool, means: np.ndarray, covariances: np.ndarray
    ) -> None: ...
    def head(self, y: np.ndarray) -> int: ...
    def forward(
        self,
        y: np.ndarray,
        first: int,
        means: np.ndarray,
        crosses: np.ndarray,
        covariances: np.ndarray,
        steps: np.ndarray,
    ) -> None: ...
    def smooth_rest(
        self,
        y: np.ndarray,
        first: int,
        means: np.ndarray,
        crosses: np.ndarray,
        covariances: np.ndarray,
        steps: np.ndarray,
        r: np.ndarray,
        N: np.ndarray,
    ) -> None: ...
    def regression(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
    def unknown_directions(self) -> np.ndarray: ...
    def fold_at(self, t: int) -> None: ...
    def backward(
        self,
        y: np.ndarray,
        first: int,
        means: np.ndarray,
        crosses: np.ndarray,
        covariances: np.ndarray,
        steps: np.ndarray,
        r: np.ndarray,
        N: np.ndarray,
    ) -> None: ...

def propagate(F: np.ndarray, x: np.ndarray) -> None: ...

"""The Kalman filter and smoother, for Y = G X + d + W and X = F X + c + V."""

from typing import Any

from tslab.textbook.algebra import solve


def kalman_predict(x: Any, P: Any, F: Any, Q: Any, c: Any = 0) -> tuple[Any, Any]:
    """The mean and covariance of the next state."""
    return F @ x + c, F @ P @ F.T + Q


def kalman_update(x: Any, P: Any, y: Any, G: Any, R: Any, d: Any = 0) -> tuple[Any, Any]:
    """The mean and covariance of the state once y is seen.

    >>> import numpy as np
    >>> from tslab.textbook import kalman_update
    >>> one = np.eye(1)
    >>> [part.item() for part in kalman_update(np.zeros(1), one, np.array([4.0]), one, one)]
    [2.0, 0.5]
    """
    v = y - G @ x - d  # the innovation
    S = G @ P @ G.T + R  # its covariance
    K = solve(S, G @ P).T  # the gain P G′ S⁻¹
    return x + K @ v, P - K @ G @ P


def kalman_smooth(filtered: list[Any], F: Any, Q: Any, c: Any = 0) -> list[Any]:
    """The pairs (x, P) given every observation, from those given the observations so far."""
    smoothed = [filtered[-1]]
    for x, P in reversed(filtered[:-1]):
        x_next, P_next = kalman_predict(x, P, F, Q, c)
        x_all, P_all = smoothed[-1]
        J = solve(P_next, F @ P).T  # P F′ P_next⁻¹
        smoothed.append((x + J @ (x_all - x_next), P + J @ (P_all - P_next) @ J.T))
    return smoothed[::-1]

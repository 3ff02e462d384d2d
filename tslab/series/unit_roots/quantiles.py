"""Quantiles of the DF-GLS and Zivot-Andrews statistics, with no lags, for Gaussian random walks.

tests/series/make_quantiles.py simulates them. Large-sample values would reject too often.
"""

import numpy as np
from scipy import special

LENGTHS = (25, 50, 100, 500)
CHANCES = (0.001, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)

# A row for each length, and a column for each chance.
_QUANTILES = {
    ("dfgls", "constant"): [
        [-3.97, -3.15, -2.8, -2.5, -2.2, -1.75, -1.3, -0.8, -0.27, 0.6],
        [-3.69, -2.9, -2.56, -2.27, -1.96, -1.49, -1.03, -0.48, 0.09, 1.12],
        [-3.5, -2.75, -2.42, -2.13, -1.83, -1.33, -0.82, -0.2, 0.43, 1.55],
        [-3.35, -2.61, -2.27, -1.99, -1.66, -1.16, -0.58, 0.13, 0.79, 1.92],
    ],
    ("dfgls", "linear"): [
        [-5.11, -4.23, -3.84, -3.51, -3.17, -2.65, -2.15, -1.71, -1.33, -0.7],
        [-4.59, -3.81, -3.45, -3.18, -2.88, -2.4, -1.95, -1.54, -1.19, -0.56],
        [-4.35, -3.6, -3.29, -3.03, -2.74, -2.27, -1.81, -1.39, -1.03, -0.38],
        [-4.08, -3.43, -3.14, -2.89, -2.59, -2.13, -1.66, -1.23, -0.85, -0.19],
    ],
    ("zivot_andrews", "constant"): [
        [-7.16, -6.04, -5.54, -5.15, -4.76, -4.16, -3.59, -3.09, -2.65, -1.81],
        [-6.44, -5.58, -5.2, -4.9, -4.57, -4.08, -3.59, -3.15, -2.74, -1.96],
        [-6.09, -5.39, -5.05, -4.81, -4.51, -4.07, -3.62, -3.2, -2.8, -2.0],
        [-5.87, -5.27, -5.0, -4.78, -4.52, -4.12, -3.69, -3.27, -2.89, -2.13],
    ],
    ("zivot_andrews", "slope"): [
        [-7.18, -5.94, -5.43, -5.03, -4.6, -3.97, -3.37, -2.86, -2.46, -1.91],
        [-6.25, -5.32, -4.96, -4.65, -4.32, -3.81, -3.28, -2.82, -2.46, -1.93],
        [-5.84, -5.1, -4.77, -4.51, -4.21, -3.73, -3.25, -2.81, -2.45, -1.93],
        [-5.54, -4.93, -4.63, -4.39, -4.12, -3.68, -3.22, -2.81, -2.46, -1.95],
    ],
    ("zivot_andrews", "linear"): [
        [-7.63, -6.49, -5.96, -5.55, -5.11, -4.48, -3.86, -3.34, -2.91, -2.23],
        [-6.78, -5.95, -5.55, -5.24, -4.91, -4.4, -3.89, -3.43, -3.05, -2.42],
        [-6.4, -5.71, -5.38, -5.12, -4.84, -4.38, -3.91, -3.49, -3.13, -2.52],
        [-6.21, -5.61, -5.33, -5.1, -4.83, -4.41, -3.97, -3.57, -3.23, -2.64],
    ],
}


def tabulated_pvalue(statistic: float, test: str, trend: str, n: int) -> float:
    """The chance of a lower statistic: linear in 1/n, and then on the scale of normal scores."""
    table = np.array(_QUANTILES[test, trend])
    row = _on_line(-1 / max(n, LENGTHS[0]), -1 / np.array(LENGTHS), table)
    return float(special.ndtr(_on_line(statistic, row, special.ndtri(CHANCES))))


def _on_line(x: float, knots: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Linear interpolation that carries on past the ends."""
    i = int(np.clip(np.searchsorted(knots, x), 1, len(knots) - 1))
    share = (x - knots[i - 1]) / (knots[i] - knots[i - 1])
    return np.asarray(values[i - 1] + share * (values[i] - values[i - 1]))

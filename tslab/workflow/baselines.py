"""The forecasts that any model should beat: the last value, and the last of the same season."""

import numpy as np


def naive(x: np.ndarray, lag: int, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean and standard deviation of the next values, if x[t] = x[t − lag] + noise."""
    n = len(x)
    latest = np.full(lag, -1)
    seen = np.flatnonzero(np.isfinite(x))
    np.maximum.at(latest, seen % lag, seen)
    targets = n + np.arange(steps)
    sources = latest[targets % lag]
    sigma = np.sqrt(_average(_changes(x, lag) ** 2))
    return np.where(sources < 0, np.nan, x[sources]), sigma * np.sqrt((targets - sources) // lag)


def naive_error(x: np.ndarray, lag: int) -> float:
    """The mean absolute error of that forecast within the sample, which is the unit of the MASE."""
    return _average(np.abs(_changes(x, lag))) or np.nan


def _changes(x: np.ndarray, lag: int) -> np.ndarray:
    changes = x[lag:] - x[:-lag]
    return changes[np.isfinite(changes)]


def _average(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan

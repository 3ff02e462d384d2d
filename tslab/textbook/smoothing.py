"""The recursion of exponential smoothing."""

from typing import Any


def ets_filter(
    x: Any,
    alpha: Any,
    level: Any,
    *,
    beta: Any = 0,
    slope: Any = 0,
    phi: Any = 1,
    gamma: Any = 0,
    season: Any = (0,),
    multiplicative: bool = False,
) -> list[tuple[Any, Any, Any, Any]]:
    """For each value, its prediction, and then the level, slope and seasonal state after it.

    >>> from tslab.textbook import ets_filter
    >>> ets_filter([12, 9], 0.5, level=10)
    [(10, 11.0, 0, 0), (11.0, 10.0, 0.0, 0.0)]
    """
    season, rows = list(season), []
    for value in x:
        trend, effect = level + phi * slope, season.pop(0)
        prediction = trend * effect if multiplicative else trend + effect
        error = value - prediction
        of_trend, of_season = (error / effect, error / trend) if multiplicative else (error, error)
        level = trend + alpha * of_trend
        slope = phi * slope + beta * of_trend
        season.append(effect + gamma * of_season)
        rows.append((prediction, level, slope, season[-1]))
    return rows

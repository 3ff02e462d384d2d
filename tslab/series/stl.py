"""STL: the seasonal-trend decomposition by loess. Twin: `textbook.stl_pass`."""

import math
from typing import Any

import numpy as np

from tslab._kernels.loess import stl_pass
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.series.decomposition import Decomposition, in_season, read_seasonal, season_means

_ROUNDS = 15  # of reweighting, when robust


def stl(
    x: Any,
    period: int | None = None,
    *,
    seasonal: int | str = 7,
    robust: bool = False,
    trend: int | None = None,
    low_pass: int | None = None,
    seasonal_degree: int = 0,
    trend_degree: int = 1,
) -> Decomposition:
    """Split a series into trend, a season that may drift, and remainder, by local regression.

    xₜ = trend + seasonal + remainder; take logarithms first for a product. Two smoothers take
    turns: one runs through the Januaries (and so on) of x less the trend, and the other through
    x less the season. The defaults are those of R's `stl`.

    Parameters
    ----------
    x
        At least two seasons, with no gaps. Several columns are split one by one.
    period
        The length of the season, by default the one that the dates imply.
    seasonal
        The odd number of cycles over which each season is smoothed. The larger it is, the slower
        the pattern changes. `"periodic"` holds it fixed.
    robust
        Repeat the fit with less weight on large remainders, so that outliers end up in the
        remainder and leave the other parts alone.
    trend
        The odd number of points over which the trend is smoothed. By default it is the first
        at or above 1.5·period / (1 − 1.5/seasonal), which keeps it clear of the season.
    low_pass
        The window that takes the level out of the seasonal part. By default it is the first odd
        number at or above the period.
    seasonal_degree, trend_degree
        0 fits local means and 1 local lines. The low-pass smoother takes the trend's degree.

    References
    ----------
    Cleveland, Cleveland, McRae and Terpenning (1990), Journal of Official Statistics 6, 3–73.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> parts = ts.stl(np.log(ts.datasets.load("airline")))
    >>> parts.trend.iloc[[0, -1]].round(3).tolist()
    [4.809, 6.197]
    """
    data, period = read_seasonal(x, period, "stl")
    x = in_season(data, period)
    robust, periodic = checks.flag(robust, "robust"), isinstance(seasonal, str)
    if periodic:
        checks.choice(seasonal, "seasonal, unless it is an odd number,", ("periodic",))
    cycles = 10 * data.n + 1 if periodic else _window(seasonal, "seasonal", max(data.n, 7))
    clear = math.ceil(1.5 * period / (1 - 1.5 / cycles)) | 1
    windows = (
        cycles,
        period | 1 if low_pass is None else _window(low_pass, "low_pass", data.n),
        clear if trend is None else _window(trend, "trend", data.n),
    )
    slope = checks.count(trend_degree, "trend_degree", most=1)
    degrees = (checks.count(seasonal_degree, "seasonal_degree", most=1), slope, slope)
    if periodic and degrees[0]:
        raise ModelError("A periodic season cannot drift, so seasonal_degree must be 0.")
    columns = [_split(column, period, windows, degrees, robust) for column in x.T]
    slow, season, weights = np.array(columns).transpose(1, 2, 0)
    if periodic:
        season = season_means(season, period)
    title = (
        f"{'Robust ' * robust}STL, period {period}: "
        f"{'periodic season' if periodic else f'seasonal window {cycles}'}, "
        f"trend window {windows[2]}"
    )
    return Decomposition(title, data, period, slow, season, weights=weights)


def _split(
    x: np.ndarray, period: int, windows: Any, degrees: Any, robust: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    level = x.mean()  # a large one would cost the local fits their digits
    x, trend, weights = x - level, np.zeros(len(x)), np.ones(len(x))
    seasonal, trend = stl_pass(x, trend, weights, period, windows, degrees)
    for _ in range(_ROUNDS if robust else 1):
        if robust:
            weights = _bisquare(np.abs(x - trend - seasonal), 1e-12 * np.ptp(x))
        seasonal, trend = stl_pass(x, trend, weights, period, windows, degrees)
    return trend + level, seasonal, weights


def _bisquare(errors: np.ndarray, rounding: float) -> np.ndarray:
    """(1 − u²)², with u the error over six times the median error."""
    u = errors / max(6 * float(np.median(errors)), 1000 * rounding)
    return np.where(u <= 0.001, 1, np.where(u <= 0.999, (1 - u**2) ** 2, 0))


def _window(value: Any, name: str, longest: int) -> int:
    window = checks.count(value, name, least=3, most=checks.MAX_POINTS)
    if window % 2 == 0:
        raise ModelError(
            f"{name} must be odd, so that the window has a centre, but {window} is even. "
            f"Use {window - 1} or {window + 1}."
        )
    if window > longest:
        advice = "Use seasonal='periodic'." if name == "seasonal" else "Use a shorter one."
        raise DataError(f"The window {name}={window:,} is longer than the series. {advice}")
    return window

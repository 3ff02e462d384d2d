"""Pictures of what a fit gives: its diagnostics and its forecasts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tslab import drawing
from tslab.base.forecasting.forecast import Forecast
from tslab.core.errors import ModelError
from tslab.core.reading import read


def diagnostics(fit: Any, lags: int | None = None, *, ax: Any = None) -> Any:
    """Draw a fit's standardised residuals, their ACF, a normal Q-Q plot and Ljung-Box p-values.

    It is `fit.diagnose(lags).plot()`, and returns a (2, 2) array of axes.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.plot.diagnostics(ts.fit_arima(ts.datasets.load("lh"), (1, 0, 0))).shape
    (2, 2)
    """
    if not hasattr(fit, "diagnose"):
        raise ModelError(f"fit must be a fit, as from fit_arima, not a {type(fit).__name__}.")
    return fit.diagnose(lags=lags).plot(ax=ax)


def forecast(
    ahead: Forecast,
    *,
    actual: Any = None,
    levels: Sequence[float] = (0.8, 0.95),
    history: int | None = None,
    title: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw a series and the fan of its forecast, with what then happened as dots.

    Parameters
    ----------
    ahead
        A `Forecast`, as from `fit.forecast(steps)`.
    actual
        The values that followed. Without dates they start at the forecast's first step.
    levels
        The probability of each band.
    history
        How many of the last observations to show. By default all are.

    Examples
    --------
    >>> import tslab as ts
    >>> lh = ts.datasets.load("lh")
    >>> ahead = ts.fit_arima(lh.iloc[:40], (1, 0, 0)).forecast(8)
    >>> ax = ts.plot.forecast(ahead, actual=lh.iloc[40:])
    """
    if not isinstance(ahead, Forecast):
        raise ModelError(
            f"ahead must be a Forecast, as from fit.forecast(12), not a {type(ahead).__name__}."
        )
    if actual is not None:
        past = ahead.data.given()
        later = read(actual, "actual", gaps="keep", dated=False).aligned_with(past, "actual")
        dated = past.index is not None and later.index is not None
        times = later.times if dated else past.times_after(later.n)
        if (times.dtype.kind in "iuf") != (ahead.times.dtype.kind in "iuf"):
            past.check_times(later, past.times_after(later.n), "actual")
            times = past.times_after(later.n)
    drawn = ahead.plot(ax=ax, levels=levels, history=history)
    panels = np.ravel(drawn)
    for j, panel in enumerate(panels if actual is not None else []):
        label = panel.get_xlabel()
        x = drawing.time_axis(panel, times)
        panel.set_xlabel(label)
        drawing.points(panel, x, later.values[:, j], color=drawing.ORANGE, label="actual")
    if actual is not None:
        drawing.legend_row(panels[0])
    drawing.label(panels[0], title=title)
    return drawn

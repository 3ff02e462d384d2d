"""Regressors for events: a step, a pulse, a pulse that dies away, a shock and a ramp."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tslab.arima.algebra.expansion import expand
from tslab.arima.model import ARMA, SARIMA
from tslab.base.fitting.fit import Fit
from tslab.breaks.events import locate
from tslab.core import checks, dates
from tslab.core.errors import ModelError
from tslab.core.reading import read

OUTLIERS = ("additive", "level_shift", "temporary", "innovation")
DECAY = 0.7  # of a temporary change, as Chen and Liu advise


def intervention(
    x: Any, at: Any, kind: str = "level_shift", *, ahead: int | None = None, decay: float = DECAY
) -> Any:
    """A regressor for an event at a known time, to pass as `exog` or as an input.

    It is 0 before the event. At j = 0, 1, ... steps after it, it is 1 for `"level_shift"`;
    1, 0, 0, ... for `"additive"`; decayʲ for `"temporary"`; j + 1 for `"ramp"`; and the model's
    ψⱼ for `"innovation"`.

    Parameters
    ----------
    x
        The series, for its length and its dates, so missing values do not matter. Or a fit to it,
        which `"innovation"` needs.
    at
        The first time that the event affects: a date, a label, or a position from 0 where that
        cannot be taken for a label. A list of times gives a column for each, and so does the
        table from `find_outliers`, which has its own kinds.
    ahead
        Give the values for this many times after the series instead, for a forecast.

    Returns
    -------
    A Series named by its kind and time, or a DataFrame. For one event in an array, an array.

    References
    ----------
    Box and Tiao (1975), Journal of the American Statistical Association 70, 70–79.

    Examples
    --------
    >>> import tslab as ts
    >>> nile = ts.datasets.load("nile")
    >>> fit = ts.fit_arima(nile, (0, 0, 0), exog=ts.intervention(nile, 1899))
    >>> fit.params.round(1).tolist()[:2]
    [1097.8, -247.8]
    >>> fit.forecast(1, exog=ts.intervention(nile, 1899, ahead=1)).mean.round(1).tolist()
    [850.0]
    """
    data = x.data.given() if isinstance(x, Fit) else read(x, gaps="keep")
    model = x.model if isinstance(x, Fit) else None
    if not 0 <= (decay := checks.real(decay, "decay")) <= 1:
        raise ModelError(f"decay must lie between 0 and 1, not {decay}.")
    checks.choice(kind, "kind", (*OUTLIERS, "ramp"))
    several = isinstance(at, list | pd.DataFrame | pd.Series | pd.Index) or checks.ndim(at) > 0
    if isinstance(at, pd.DataFrame):
        if not {"time", "kind"} <= set(at.columns):
            raise ModelError("A table of events needs the columns time and kind.")
        events = list(zip(at["time"], at["kind"], strict=True))
        model = ARMA(at.attrs["ar"], at.attrs["ma"]) if "ar" in at.attrs else model
    else:
        events = [(time, kind) for time in (at if several else [at])]
    times, first = data.times, 0
    if ahead is not None:
        later = data.times_after(checks.count(ahead, "ahead", least=1))
        times, first = times.append(later), data.n
    columns = {}
    for time, each in events:
        position = locate(time, times, data.index)
        shape = response(checks.choice(each, "kind", (*OUTLIERS, "ramp")), len(times), model, decay)
        columns[f"{each} {dates.describe(times[position])}"] = delayed(shape, position)[first:]
    index = later if first else data.index
    table = pd.DataFrame(columns, index=pd.RangeIndex(data.n) if index is None else index)
    if several:
        return table
    return table.iloc[:, 0].to_numpy(copy=True) if data.index is None else table.iloc[:, 0]


def response(kind: str, n: int, model: Any, decay: float = DECAY) -> np.ndarray:
    """The effect of an event of size 1, from its own time on."""
    if kind == "ramp":
        return np.arange(1.0, n + 1)
    if kind != "innovation":
        rate = {"additive": 0.0, "level_shift": 1.0, "temporary": decay}[kind]
        return flushed(rate ** np.arange(n))
    if not isinstance(model, SARIMA) or model.dimension > 1:
        raise ModelError(
            "An innovation outlier spreads by the ψ weights of an ARIMA model of one series. Pass "
            "such a fit in place of x, or the whole table from find_outliers as at."
        )
    return flushed(expand(model).psi(n - 1)[:, 0, 0])


def flushed(weights: np.ndarray) -> np.ndarray:
    """Zero in place of the tail that has died away, since arithmetic on it is very slow."""
    return np.where(np.abs(weights) < 1e-30, 0, weights)


def delayed(values: Sequence[float] | np.ndarray, steps: int) -> np.ndarray:
    """The values moved later, after zeros."""
    return np.concatenate([np.zeros(steps), values])[: len(values)]

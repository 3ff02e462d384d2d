"""`forecast_many`: one method over many series, of which some may fail."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tslab.base import verbs
from tslab.base.fitting.fit import Fit
from tslab.base.forecasting.forecast import Forecast
from tslab.base.model import Model
from tslab.core import checks
from tslab.core.errors import DataError, ModelError, warn
from tslab.core.frames import as_pandas
from tslab.workflow import parallel
from tslab.workflow.forecasting.automatic import auto_forecast
from tslab.workflow.forecasting.seasons import as_fit
from tslab.workflow.parallel import Failure

_MOST_NAMED = 5  # of the series that failed, in the warning


def forecast_many(
    series: Any,
    steps: int,
    *,
    method: Callable[..., Any] | Model | None = None,
    level: float = 0.95,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Forecast each of many series on its own, into one long table.

    The columns are `series`, `time`, `mean`, `lower` and `upper`. A series that fails has no rows.
    One warning names it, `.attrs["failures"]` holds each reason by name, and the rest carry on.

    Parameters
    ----------
    series
        A table with a column for each, or a dict of series by name, which may differ in length
        and dates. Missing values before a series begins are left out. Those at its end are gaps,
        so that all the forecasts of a table are for the same times.
    steps
        How far ahead.
    method
        A function that gets one series and returns a fit, or a model. By default `auto_forecast`.
    level
        That of the intervals.
    n_jobs
        Workers, or -1 for one on each core. `joblib.parallel_config` can set it, and the backend.
    progress
        Whether to show a bar. By default a notebook or terminal gets one after two seconds.

    Examples
    --------
    >>> import tslab as ts
    >>> table = ts.forecast_many(ts.datasets.load("lung_deaths"), 2, method=ts.fit_naive)
    >>> table.groupby("series", sort=False)["mean"].last().to_dict()
    {'total': 1915.0, 'male': 1341.0, 'female': 574.0}
    """
    task = _Task(method, checks.count(steps, "steps", least=1), checks.probability(level))
    if not (method is None or callable(method) or isinstance(method, Model)):
        raise ModelError(
            f"method must be a function of one series or a model, not a {type(method).__name__}."
        )
    names, columns = _columns(series)
    checks.count(len(names) * task.steps, "Series times steps", most=checks.MAX_POINTS)
    results = parallel.run(task, columns, "series", n_jobs, progress)
    pairs = list(zip(names, results, strict=True))
    failed = {name: each.message for name, each in pairs if isinstance(each, Failure)}
    if len(failed) == len(names):
        raise results[0].error(f"For {names[0]!r}", lambda: task(columns[0], mishaps=()))
    if failed:
        listed = ", ".join(map(repr, list(failed)[:_MOST_NAMED]))
        warn(
            f"{len(failed):,} of {len(names):,} series failed, and have no rows: {listed}"
            f"{', ...' * (len(failed) > _MOST_NAMED)}. The first: {next(iter(failed.values()))} "
            'Every reason is in .attrs["failures"].'
        )
    kept, found = zip(*(pair for pair in pairs if pair[0] not in failed), strict=True)
    times, figures = zip(*found, strict=True)
    table = pd.DataFrame(np.concatenate(figures), columns=["mean", "lower", "upper"])
    table.insert(0, "time", times[0].append(list(times[1:])))
    table.insert(0, "series", pd.Index(list(kept), tupleize_cols=False).repeat(task.steps))
    table.attrs["failures"] = failed
    return table


def _columns(series: Any) -> tuple[list[Hashable], list[Any]]:
    """The names, and the series as they were given. Each is checked when its turn comes."""
    if isinstance(series, Mapping):
        names, columns = list(series), list(series.values())
    else:
        table = as_pandas(series, "series")[0]
        if isinstance(table, np.ndarray) and table.ndim == 2:
            names, columns = list(range(table.shape[1])), list(table.T)
        elif isinstance(table, pd.DataFrame):
            names, columns = list(table.columns), [column for _, column in table.items()]
        else:
            raise DataError(
                "series must be a table with a column for each series, or a dict of them by name, "
                f"but is of type {type(series).__name__}. For one series use auto_forecast."
            )
    if not names:
        raise DataError("series is empty: at least 1 series is needed.")
    if len(set(names)) < len(names):
        raise DataError("The columns of series need distinct names, to tell their rows apart.")
    return names, columns


@dataclass(frozen=True)
class _Task:
    """The work for one series."""

    method: Any
    steps: int
    level: float

    def __call__(self, x: Any, mishaps: Any = parallel.MISHAPS) -> tuple[pd.Index, Any] | Failure:
        try:
            ahead = self._forecast(_begun(x))
            if ahead.data.m > 1:
                raise DataError(f"It has {ahead.data.m} columns, but must be a single series.")
            columns = ahead.columns(self.level)
            if not np.isfinite(columns["mean"].astype(float)).any():
                raise ModelError("The forecast is not finite.")
        except mishaps as error:
            return Failure.of(error)
        return ahead.times, np.hstack([columns[key] for key in ("mean", "lower", "upper")])

    def _forecast(self, x: Any) -> Forecast:
        made = auto_forecast if self.method is None else self.method
        made = made if isinstance(made, Model) else as_fit(made(x))
        if isinstance(made, Fit):
            return made.forecast(self.steps)
        if isinstance(made, Model):
            return verbs.forecast(x, made, self.steps)
        raise ModelError(f"method must return a fit or a model, not a {type(made).__name__}.")


def _begun(x: Any) -> Any:
    """A copy from the first value on. Without labels it stays whole, to keep its positions."""
    if isinstance(x, pd.Series):
        return x.iloc[int(x.notna().argmax()) if len(x) else 0 :].copy()
    return x.copy() if isinstance(x, np.ndarray) else x

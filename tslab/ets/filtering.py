"""An ETS model run through a series or through noise: its errors, likelihood and simulation."""

import math
from typing import Any, NamedTuple

import numpy as np

from tslab._kernels.ets import recursion
from tslab.base import display, hooks
from tslab.base.forecasting import ensemble
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read
from tslab.ets.kinds import Kind
from tslab.ets.model import ETS


class Smoothed(NamedTuple):
    """A run through a series."""

    rows: np.ndarray  # (4, n): predictions, level, slope, season; NaN before the first observation
    after: np.ndarray  # the kernels' vector, just after the last observation
    since: int  # how many missing values follow that one


def observed_span(x: np.ndarray) -> slice:
    """From the first value that is not missing to the last."""
    seen = ~np.isnan(x)
    return slice(int(seen.argmax()), len(x) - int(seen[::-1].argmax()))


def not_positive(data: Data) -> str:
    """The first value that a multiplicative model cannot have given, in words, if there is one."""
    if not (low := data.values[:, 0] <= 0).any():
        return ""
    row = int(low.argmax())
    return f"is {display.number(float(data.values[row, 0]))} at {data.where(row)}"


def require_positive(kind: Kind, data: Data, name: str = "x") -> None:
    """Refuse a multiplicative model for a series with zeros or negative values."""
    if kind.multiplicative and (found := not_positive(data)):
        raise DataError(
            f"{kind.title} is multiplicative and needs positive values, but {name} {found}. "
            f'Use the additive "{str(kind).replace("M", "A")}".'
        )


def smooth(model: ETS, data: Data) -> Smoothed:
    """Run the recursion, which begins at the first value that is not missing."""
    x = data.floats(model.title)[:, 0]
    _require_level(model)
    require_positive(model.parts, data)
    span, rows = observed_span(x), np.full((4, len(x)), np.nan)
    rows[:, span], after = recursion.smooth(x[span].copy(), model.vector, model.parts.factors)
    if since := len(x) - span.stop:
        rows[:, span.stop :] = recursion.smooth(x[span.stop :].copy(), after, model.parts.factors)[
            0
        ]
    if not np.isfinite(after).all():
        raise ModelError(f"The states of this {model.title} overflow on x. Use smaller weights.")
    return Smoothed(rows, after, since)


def _require_level(model: ETS) -> None:
    if model.parts.multiplicative and not (model.level or model.slope):
        raise ModelError(f"{model.title} is multiplicative, so give it a positive level.")


def gaussian_loglik(errors: np.ndarray, variances: np.ndarray) -> float:
    """ln L from one-step errors and their variances, passing over gaps."""
    seen = ~np.isnan(errors.ravel())
    errors, variances = errors.ravel()[seen], variances.ravel()[seen]
    return -float(np.sum(np.log(2 * math.pi * variances) + errors**2 / variances)) / 2


@hooks.model_errors.register(ETS)
def _errors(model: ETS, data: Data) -> tuple[np.ndarray, np.ndarray]:
    mean = smooth(model, data).rows[0]
    variances = model.sigma2 * mean**2 if model.parts.relative else np.full(data.n, model.sigma2)
    return data.floats(model.title) - mean[:, None], variances[:, None, None]


@hooks.model_residuals.register(ETS)
def _residuals(model: ETS, data: Data) -> np.ndarray:
    x, mean = data.floats(model.title), smooth(model, data).rows[0][:, None]
    return np.asarray(x / mean - 1 if model.parts.relative else x - mean)


@hooks.model_loglik.register(ETS)
def _loglik(model: ETS, data: Data) -> float:
    return gaussian_loglik(*_errors(model, data))


def paths(kind: Kind, vector: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The values that follow from the states in `vector`, for each column of noise."""
    noise = np.ascontiguousarray(noise)
    return ensemble.require_finite(recursion.simulate(noise, vector, kind.factors, kind.relative))


@hooks.model_simulate.register(ETS)
def _simulate(model: ETS, n: int | None, rng: Any, noise: Any, start: Any) -> Any:
    source = ensemble.Shocks(n, rng, noise, start, lambda z: math.sqrt(model.sigma2) * z)
    vector, since = model.vector, 0
    _require_level(model)
    if start is not None:
        _, vector, since = smooth(
            model, read(start, "start", gaps="keep", scalar=True, dated=False)
        )
    shocks = np.concatenate([np.zeros((since, 1)), source.with_burn_in(0)])
    return source.series(paths(model.parts, vector, shocks))

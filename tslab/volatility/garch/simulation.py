"""Series generated from a GARCH model."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tslab._kernels.volatility import garch
from tslab.base import hooks
from tslab.base.forecasting import ensemble
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.volatility.garch import theory
from tslab.volatility.garch.filtering import History
from tslab.volatility.garch.model import VarianceModel
from tslab.volatility.noise import MEAN_SIZE

_LONGEST_BURN_IN = 20_000


def run(model: VarianceModel, past: np.ndarray, e: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values and variances for (n, paths) shocks, after the last times of a `History`."""
    equations = garch.Equations(model.orders, model.exponential, model.in_mean)
    x, h = equations.simulate(model.theta, past, e)
    return ensemble.require_finite(x), h


@hooks.model_simulate.register(VarianceModel)
def _simulate(model: VarianceModel, n: int | None, rng: Any, noise: Any, start: Any) -> Any:
    source = ensemble.Shocks(n, rng, noise, start, model.noise_law.from_normal)
    e = source.with_burn_in(_burn_in(model))
    return source.series(run(model, np.array(_past(model, start)), e)[0])


def _burn_in(model: VarianceModel) -> int:
    """Enough steps to forget the start, or none if it is never forgotten."""
    rate = max(theory.decay_rate(model), *np.abs(np.roots(np.r_[1, -model.ar])), 0.1)
    if rate >= 1:
        return 0
    return min(math.ceil(math.log(1e-8) / math.log(rate)) + model.memory, _LONGEST_BURN_IN)


def _past(model: VarianceModel, start: Any) -> History:
    """The long-run level, or zero if there is none, and over it whatever `start` gives."""
    past, given = History(*np.zeros((5, model.memory))), _read_start(model, start)
    calm = theory.typical_variance(model) or float(model.exponential)
    h = np.full(model.memory, calm)
    h[len(h) - len(given["h"]) :] = given["h"]
    past.state[:] = np.log(h) if model.exponential else h
    if not model.exponential:
        past.size[:], past.sign[:] = calm, calm / 2
    z, last = given["z"], slice(len(h) - len(given["z"]), None)
    past.shock[last] = z
    if model.exponential:
        past.sign[last] = z / np.sqrt(h[last])
        past.size[last] = np.abs(past.sign[last]) - MEAN_SIZE
    else:
        past.size[last], past.sign[last] = z**2, z**2 * (z < 0)
    past.level[len(h) - len(given["x"]) :] = given["x"] - model.mean
    return past


def _read_start(model: VarianceModel, start: Any) -> dict[str, np.ndarray]:
    _, p, q, a, _, b = model.orders
    needed = {"z": max(a, q), "h": max(a, b) if model.exponential else b, "x": p}
    if start is not None and not isinstance(start, Mapping):
        if needed["h"] or p:
            raise ModelError(
                'For this model start must be a dict, such as {"z": [0.1], "h": [0.3]}, of the '
                'shocks "z", variances "h" and values "x" before the first.'
            )
        start = {"z": start}
    given = dict.fromkeys(needed, np.empty(0))
    for key, values in (start or {}).items():
        name = f"{checks.choice(key, 'A key of start', needed)} in start"
        given[key] = checks.reals(values, name)
        if len(given[key]) != needed[key]:
            raise DataError(
                f"{name} must hold the {needed[key]} values before the first, not "
                f"{len(given[key])}."
            )
    if (given["h"] < 0).any() or (model.exponential and (given["h"] == 0).any()):
        raise ModelError(f"h in start must hold positive variances, not {given['h'].min():g}.")
    return given

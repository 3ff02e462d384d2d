"""`explore_model` for the models whose variance changes."""

from typing import Any

import numpy as np

from tslab import plot
from tslab.base import display
from tslab.base.verbs import simulate
from tslab.core.errors import ModelError
from tslab.interactive.controls import Slider
from tslab.interactive.explorer import Explorer, explore
from tslab.interactive.models import model_explorer, require_few
from tslab.volatility.garch.model import VarianceModel
from tslab.volatility.stochastic.model import StochasticVolatility

_RANGES = {"alpha": (0.0, 1.0), "gamma": (-0.5, 0.5), "beta": (0.0, 1.0)}


def _slider(start: float, low: float, high: float) -> Slider:
    return Slider(min(low, start), max(high, start), start, step=0.01)


def _draw(ax: Any, model: Any, n: int, lags: int | None, seed: int) -> tuple[Any, str]:
    plot.returns(simulate(model, n, rng=seed), lags or min(20, n - 1), ax=ax)
    names = ("persistence", "variance", "kurtosis")
    return model, ", ".join(f"{name} {display.number(getattr(model, name))}" for name in names)


@model_explorer.register(VarianceModel)
def _explore_garch(model: VarianceModel, n: int, lags: int | None, seed: int) -> Explorer:
    sliders = {
        f"{part}{lag}": _slider(value, *ends)
        for part, ends in _RANGES.items()
        for lag, value in enumerate(getattr(model, part).tolist(), 1)
    }
    if not sliders:
        raise ModelError("explore_model needs an alpha or a beta to move, but the model has none.")
    require_few(len(sliders))

    def coefficients(ax: Any, **values: float) -> Any:
        lists = {
            part: [values[f"{part}{lag}"] for lag in np.arange(size) + 1]
            for part in _RANGES
            if (size := len(getattr(model, part)))
        }
        return _draw(ax, model.replace(**lists), n, lags, seed)

    return explore(panels=(2, 2), figsize=None, **sliders)(coefficients)


@model_explorer.register(StochasticVolatility)
def _explore_stochastic(model: Any, n: int, lags: int | None, seed: int) -> Explorer:
    def coefficients(ax: Any, phi: float, sigma2: float) -> Any:
        return _draw(ax, model.replace(phi=phi, sigma2=sigma2), n, lags, seed)

    sliders = {"phi": _slider(model.phi, 0.0, 0.99), "sigma2": _slider(model.sigma2, 0.0, 1.0)}
    return explore(panels=(2, 2), figsize=None, **sliders)(coefficients)

"""`explore_model` for the models whose variance changes."""

from typing import Any

from tslab import plot
from tslab.base import display
from tslab.base.parameters import FreeEntries
from tslab.base.verbs import simulate
from tslab.core.errors import ModelError
from tslab.interactive.controls import Slider
from tslab.interactive.explorer import Explorer, explore
from tslab.interactive.models import model_explorer, require_few
from tslab.volatility.garch.model import VarianceModel
from tslab.volatility.stochastic.model import StochasticVolatility

_RANGES = {"alpha": (0, 1), "gamma": (-0.5, 0.5), "beta": (0, 1)}
_RANGES |= {"phi": (0, 0.99), "sigma2": (0, 1)}


@model_explorer.register(VarianceModel)
@model_explorer.register(StochasticVolatility)
def _explore(model: Any, n: int, lags: int | None, seed: int) -> Explorer:
    moving = {name: getattr(model, name) for name in _RANGES if name in model.declared}
    free, sliders = FreeEntries(moving, model.declared), {}
    if not free.places:
        raise ModelError("explore_model needs an alpha or a beta to move, but the model has none.")
    require_few(len(free.places))
    for (name, place), start in zip(free.places, free.start.tolist(), strict=True):
        low, high = min(_RANGES[name][0], start), max(_RANGES[name][1], start)
        sliders[model.label(name, place)] = Slider(float(low), float(high), start, step=0.01)

    def coefficients(ax: Any, **values: float) -> Any:
        moved = model.replace(**free.arguments([values[name] for name in sliders]))
        plot.returns(simulate(moved, n, rng=seed), lags or min(20, n - 1), ax=ax)
        names = ("persistence", "variance", "kurtosis")
        return moved, ", ".join(f"{name} {display.number(getattr(moved, name))}" for name in names)

    return explore(panels=(2, 2), figsize=None, **sliders)(coefficients)

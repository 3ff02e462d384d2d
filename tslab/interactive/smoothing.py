"""`explore_model` for exponential smoothing."""

from typing import Any

from tslab.base.verbs import forecast, simulate
from tslab.ets.model import ETS
from tslab.ets.theta import Theta
from tslab.interactive.controls import Slider
from tslab.interactive.explorer import Explorer, explore
from tslab.interactive.models import model_explorer

_RANGES = {"alpha": (0.0, 1.0), "beta": (0.0, 0.3), "gamma": (0.0, 1.0), "phi": (0.8, 1.0)}


@model_explorer.register(ETS)
@model_explorer.register(Theta)
def _explore(model: ETS | Theta, n: int, lags: int | None, seed: int) -> Explorer:
    sliders = {}
    for name, start in model.labelled().items():
        if name != "sigma2":
            reach = 2 * abs(start) or 1
            low, high = _RANGES.get(name, (-reach, reach))
            sliders[name] = Slider(min(low, start), max(high, start), start)

    def weights(ax: Any, **values: float) -> Any:
        moved = model.replace(**values)
        steps = lags or max(20, 3 * (model.period or 0))
        forecast(simulate(moved, n, rng=seed), moved, steps).plot(ax=ax)
        return moved

    return explore(figsize=None, **sliders)(weights)

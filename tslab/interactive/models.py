"""Sliders for a model, without writing a function."""

import math
from typing import Any

import numpy as np

from tslab import plot
from tslab.base.hooks import Hook
from tslab.base.model import Model
from tslab.base.parameters import FreeEntries
from tslab.base.verbs import simulate
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.interactive.controls import Slider
from tslab.interactive.explorer import Explorer, explore

_MOST_SLIDERS = 40

model_explorer = Hook("explore_model")  # (n, lags, seed) -> an Explorer


def explore_model(model: Any, *, n: int = 200, lags: int | None = None, rng: Any = 0) -> Explorer:
    """Give each coefficient of a model a slider, and show what it does.

    For an ARIMA model the panels are a simulated path, the inverse roots, the ACF and the PACF,
    over the model's equation. The shocks stay the same as the sliders move. An integrated model
    shows the correlations of its differences, and a vector model those of each series with
    itself. A volatility model shows `plot.returns` of its path, and any other model
    `plot.identify`. In a row of probabilities the last has no slider and takes what is left; if
    the others exceed 1, they are scaled down.

    Parameters
    ----------
    model
        The model to start from. The sliders are named `ar1`, `ma1`, `sar1` and so on, and
        `ar1[0,1]` for the entries of a matrix. White noise gets one for `sigma2`.
    n
        The length of the path.
    lags
        The last lag: by default 20, or three seasons.
    rng
        A seed or a NumPy generator for the shocks.

    Examples
    --------
    >>> import tslab as ts
    >>> explorer = ts.explore_model(ts.ARMA([0.7], [0.4]))
    >>> list(explorer.sliders)
    ['ar1', 'ma1']
    >>> explorer.set(ar1=-0.5)
    """
    n = checks.count(n, "n", least=2)
    lags = (
        None if lags is None else checks.count(lags, "lags", least=1, most=checks.MAX_PARTIAL_LAGS)
    )
    # A generator would move on from frame to frame, so it gives one seed for them all.
    generator = checks.generator(rng)
    seed = rng if isinstance(rng, int | np.integer) else int(generator.integers(2**63))
    return model_explorer(model, n, lags, seed)


@model_explorer.register(Model)
def _explore_any(model: Model, n: int, lags: int | None, seed: int) -> Explorer:
    """What a family gets if it registers nothing better."""
    moving = {
        name: value
        for name, value in model.arguments().items()
        if not model.declared[name].setting and value is not None
    }
    free = FreeEntries(moving, model.declared)
    if not free.places:
        raise ModelError(f"explore_model is not defined for a {type(model).__name__} model.")
    require_few(len(free.places))
    sliders = {}
    for (name, place), start, ends in zip(
        free.places, free.start.tolist(), free.bounds, strict=True
    ):
        reach = math.inf if math.isfinite(ends[1] - ends[0]) else abs(start) or 1
        low, high = max(start - reach, ends[0]), min(start + reach, ends[1])
        sliders[model.label(name, place)] = Slider(low, high, start)

    def coefficients(ax: Any, /, **values: float) -> Any:
        moved = model.replace(**free.arguments([values[name] for name in sliders], rescale=True))
        plot.identify(simulate(moved, n, rng=seed), lags, ax=ax)
        return moved

    return explore(panels=(1, 3), figsize=None, **sliders)(coefficients)


def require_few(sliders: int) -> None:
    """Refuse a model with more sliders than anyone could use."""
    if sliders > _MOST_SLIDERS:
        raise ModelError(
            f"The model has {sliders} coefficients, which is over the limit of "
            f"{_MOST_SLIDERS} sliders. Use explore for those that interest you."
        )

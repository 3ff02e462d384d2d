"""Sliders for a model, without writing a function."""

from typing import Any

import numpy as np

from tslab import plot
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.verbs import Hook, simulate
from tslab.core.written import Written
from tslab.interactive.controls import Slider
from tslab.interactive.explorer import Explorer, explore

_MOST_SLIDERS = 40

model_explorer = Hook("explore_model")  # (n, lags, seed) -> an Explorer


def explore_model(model: Any, *, n: int = 200, lags: int | None = None, rng: Any = 0) -> Explorer:
    """Give each coefficient of a model a slider, and show what it does.

    For an ARIMA model the panels are a simulated path, the inverse roots, the ACF and the PACF,
    over the model's equation. The shocks stay the same as the sliders move. An integrated model
    shows the correlations of its differences, and a vector model those of each series with
    itself. A volatility model shows `plot.returns` of its path, and a threshold model
    `plot.identify`.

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


@model_explorer.register(Written)
def _explore_any(model: Written, n: int, lags: int | None, seed: int) -> Explorer:
    """What a family gets if it registers nothing better."""
    parts = {part: np.array(getattr(model, part), dtype=float) for part in model._required}
    places = {
        slider_name(part, place): (part, place)
        for part, values in parts.items()
        for place in np.ndindex(values.shape)
    }
    require_few(len(places))
    sliders = {}
    for name, (part, place) in places.items():
        start = float(parts[part][place])
        reach = abs(start) or 1
        sliders[name] = Slider(start - reach, start + reach, start)

    def coefficients(ax: Any, **values: float) -> Any:
        for name, (part, place) in places.items():
            parts[part][place] = values[name]
        moved = model.replace(**{part: array.tolist() for part, array in parts.items()})
        plot.identify(simulate(moved, n, rng=seed), lags, ax=ax)
        return moved

    return explore(panels=(1, 3), figsize=None, **sliders)(coefficients)


def slider_name(part: str, place: tuple[int, ...]) -> str:
    """Such as ar1, and ar1[0,1] for an entry of its matrix."""
    if not place:
        return part
    first = f"{part}{'_' * part[-1:].isdigit()}{place[0] + 1}"
    return first + (f"[{','.join(map(str, place[1:]))}]" if place[1:] else "")


def require_few(sliders: int) -> None:
    """Refuse a model with more sliders than anyone could use."""
    if sliders > _MOST_SLIDERS:
        raise ModelError(
            f"The model has {sliders} coefficients, which is over the limit of "
            f"{_MOST_SLIDERS} sliders. Use explore for those that interest you."
        )

"""Pictures of returns and of their changing variance."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from tslab import drawing
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.reading import read, require_points, require_variation
from tslab.series.correlation import acf
from tslab.volatility.fit import VolatilityFit
from tslab.volatility.garch import theory
from tslab.volatility.garch.model import VarianceModel
from tslab.volatility.noise import Noise
from tslab.volatility.stochastic.posterior import VolatilityPosterior


def returns(x: Any, lags: int = 30, *, ax: Any = None) -> Any:
    """Draw the stylised facts: the series, its tails, and the ACFs of it and of its squares.

    Returns a (2, 2) array of axes. The band is the one for independent values.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.plot.returns(ts.datasets.load("dem_gbp")).shape
    (2, 2)
    """
    data, lags = read(x, gaps="trim", scalar=True), checks.count(lags, "lags", least=1)
    require_points(data.n, lags + 1, f"An ACF to lag {lags}")
    require_variation(data)
    values = data.values[:, 0]
    z = (values - values.mean()) / values.std()
    correlations = acf(z, lags), acf(z**2, lags)
    panels = drawing.grid(ax, 2, 2)
    path, tails, *memories = panels.flat
    drawing.line(path, drawing.time_axis(path, data.times), values, linewidth=0.6)
    drawing.label(path, title="Returns", y=data.labels[0])
    expected = special.ndtri((np.arange(data.n) + 0.5) / data.n)
    drawing.line(tails, expected[[0, -1]], expected[[0, -1]], color=drawing.GREY, linewidth=0.8)
    drawing.points(tails, expected, np.sort(z), markersize=3)
    drawing.label(tails, title="Normal Q-Q plot", x="normal quantile", y="standard deviations")
    bound = special.ndtri(0.975) / np.sqrt(data.n)
    every = np.r_[correlations[0][1:], correlations[1][1:], -bound, bound]
    for panel, rho, of in zip(memories, correlations, ("returns", "squares"), strict=True):
        drawing.correlogram(panel, np.arange(1, lags + 1), rho[1:], bound)
        panel.update_datalim([(1, every.min()), (1, every.max())])  # one scale for both
        drawing.label(panel, title=f"ACF of the {of}", y="ACF")
    return panels


def volatility(fit: Any, *, level: float = 0.95, ax: Any = None) -> Any:
    """Draw a series inside the band that its fitted variance gives it, one step ahead.

    For a posterior from `sample_stochastic_volatility`, draw the sizes of the returns under the
    standard deviation √h and its credible band.

    Examples
    --------
    >>> import tslab as ts
    >>> ax = ts.plot.volatility(ts.fit_garch(ts.datasets.load("dem_gbp")))
    """
    if not isinstance(fit, VolatilityFit | VolatilityPosterior):
        raise ModelError(
            f"fit must be a volatility fit, as from fit_garch, not a {type(fit).__name__}."
        )
    level, data, ax = checks.probability(level), fit.data, drawing.axes(ax)
    times, x = drawing.time_axis(ax, data.times), data.values[:, 0]
    name = f"{100 * level:.6g}% band"
    if isinstance(fit, VolatilityPosterior):
        sizes = np.abs(x - fit.model.mean)
        drawing.points(ax, times, sizes, color=drawing.GREY, markersize=2, label="size of return")
        drawing.line(ax, times, np.sqrt(fit.smoothed_variance), label="standard deviation")
        drawing.band(ax, times, *np.sqrt(fit.variance_interval(level)), alpha=0.3, label=name)
    else:
        reach = Noise(getattr(fit.model, "nu", None)).quantile((1 + level) / 2)
        center, reach = np.asarray(fit.fitted), reach * np.sqrt(np.asarray(fit.variance))
        drawing.band(ax, times, center - reach, center + reach, alpha=0.35, label=name)
        drawing.line(ax, times, x, color=drawing.INK, linewidth=0.5)
    drawing.label(ax, y=data.labels[0])
    drawing.legend(ax, loc="upper left")
    return ax


def news_impact(model: Any, *, variance: float | None = None, ax: Any = None) -> Any:
    """Draw the next variance against the latest shock, for a model or a dict of them by name.

    All start from the same `variance`: by default, the long-run level of the first.

    Examples
    --------
    >>> import tslab as ts
    >>> ax = ts.plot.news_impact(ts.GARCH(0.05, [0.02], [0.85], gamma=[0.16]))
    """
    models = dict(model) if isinstance(model, Mapping) else {"": model}
    for each in models.values() or [model]:
        if not isinstance(each, VarianceModel):
            hint = " Pass fit.model." * hasattr(each, "model")
            raise ModelError(
                f"model must be a GARCH or EGARCH model, not a {type(each).__name__}.{hint}"
            )
    first = next(iter(models.values()))
    first.news_impact(0, variance=variance)  # refuses a variance that will not do
    calm = variance or theory.typical_variance(first) or 1
    z, ax = np.linspace(-4, 4, 161) * np.sqrt(calm), drawing.axes(ax)
    drawing.rule(ax, calm, linestyle="--")
    lines = {
        name: drawing.line(ax, z, each.news_impact(z, variance=calm), color=drawing.colour(j))
        for j, (name, each) in enumerate(models.items())
    }
    if isinstance(model, Mapping):
        drawing.legend(ax, lines, loc="upper center")
    drawing.label(ax, x="latest shock", y="next variance")
    return ax

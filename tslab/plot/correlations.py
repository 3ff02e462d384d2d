"""Correlograms of data, of models, and of the one with the other laid over it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from tslab import drawing
from tslab.base.diagnostics import moments
from tslab.base.model import Model, require_model
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.core.reading import read
from tslab.drawing import figures, style
from tslab.plot.models import as_numbers
from tslab.series import correlation

_MODEL_LAGS = 20


def acf(
    x: Any,
    lags: int | None = None,
    *,
    model: Any = None,
    level: float | None = 0.95,
    q: int | None = 0,
    title: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw the autocorrelations of a series or of a model, from lag 0.

    With m series there are m × m panels, and (i, j) is Corr(xᵢ,ₜ₊ₖ, xⱼ,ₜ).

    Parameters
    ----------
    x
        A series or a model.
    lags
        The last lag. By default it is 10 log₁₀ n for data and 20 for a model, or three seasons
        if that is more.
    model
        A model whose own ACF is laid over that of `x`.
    level
        The share of sample values that the grey band should hold, or None for no band. A model
        has none.
    q
        The band is for a series whose ACF is zero beyond lag q: by default white noise,
        ±1.96/√n. With None it widens, taking q = k − 1 at each lag k. Panels between two
        series always have the band of white noise.

    Examples
    --------
    >>> import tslab as ts
    >>> truth = ts.AR([0.7])
    >>> ax = ts.plot.acf(ts.simulate(truth, 200, rng=1), 15, model=truth)
    """
    data, lags = _subject(x, lags, model)
    values, theoretical = _values(correlation.acf, x, model, lags)
    bounds = None
    if data is not None and level is not None:
        bounds = np.full(values.shape, _white_noise(data, level))
        for j in range(data.m if q != 0 else 0):
            bounds[1:, j, j] = correlation.bartlett_bounds(
                data.values[:, j], lags, q=q, level=level
            )[1:]
    elif q != 0:
        raise ModelError("q sets the band of a sample ACF, but this plot has no band.")
    return _matrix(ax, np.arange(lags + 1), values, theoretical, bounds, data, "ACF", title)


def pacf(
    x: Any,
    lags: int | None = None,
    *,
    model: Any = None,
    level: float | None = 0.95,
    title: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw the partial autocorrelations of a series or of a model, from lag 1.

    Beyond lag p, those of an AR(p) series should stay in the band ±1.96/√n. The arguments are
    those of `acf`. With m series the entries are regression coefficients, which depend on the
    units, and so each panel has a band of its own.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.plot.pacf(ts.datasets.load("lh")).get_ylabel()
    'PACF'
    """
    data, lags = _subject(x, lags, model, partial=True)
    values, theoretical = _values(correlation.pacf, x, model, lags)
    bounds = None
    if data is not None and level is not None:
        # Under white noise the coefficient of series j in the equation of i has the variance
        # Σᵢᵢ (Σ⁻¹)ⱼⱼ / n.
        spread = data.values.std(axis=0)
        inverse = np.linalg.inv(np.atleast_2d(np.corrcoef(data.values.T)))
        scale = np.outer(spread, np.sqrt(np.diag(inverse)) / spread)
        bounds = np.broadcast_to(_white_noise(data, level) * scale, values.shape)[1:]
    theoretical = None if theoretical is None else theoretical[1:]
    return _matrix(ax, np.arange(1, lags + 1), values[1:], theoretical, bounds, data, "PACF", title)


def ccf(
    x: Any,
    y: Any = None,
    lags: int | None = None,
    *,
    model: Any = None,
    level: float | None = 0.95,
    title: str | None = None,
    ax: Any = None,
) -> Any:
    """Draw Corr(xₜ₊ₖ, yₜ) for k from −lags to lags. A peak at k > 0 means that y leads x.

    In place of `x` and `y`, `x` alone may be two columns or a model of two series. The other
    arguments are those of `acf`. The band ±1.96/√n holds only if one series is white noise.

    Examples
    --------
    >>> import tslab as ts
    >>> sea = ts.datasets.load("soi_recruitment")
    >>> ax = ts.plot.ccf(sea.iloc[:, 0], sea.iloc[:, 1], 24)
    """
    if y is None or isinstance(x, Model):
        data, lags = _subject(x, lags, model)
        if y is not None or (x.dimension if data is None else data.m) != 2:
            raise ModelError(
                "ccf needs x and y, or as x alone two columns or a model of two series."
            )
        values = moments.two_sided(_values(correlation.acf, x, None, lags)[0])
        names = ["x", "y"] if data is None or data.names is None else data.labels
    else:
        data, other = read(x, gaps="trim", scalar=True), read(y, "y", gaps="trim", scalar=True)
        names = [_name(data, "x"), _name(other, "y")]
        data = data if data.n <= other.n else other
        lags = _last_lag(lags, data, None)
        values = as_numbers(correlation.ccf(x, y, lags))
    theoretical = None
    if model is not None:
        _check_overlay(model, 2)
        theoretical = moments.two_sided(as_numbers(correlation.acf(model, lags)))
    bounds = None if data is None or level is None else _white_noise(data, level)
    ax = drawing.axes(ax)
    _panel(ax, np.arange(-lags, lags + 1), values, theoretical, bounds, key=True)
    default = f"{names[0]} at t + lag, with {names[1]} at t"
    drawing.label(ax, title=default if title is None else title, y="CCF")
    return ax


def identify(
    x: Any, lags: int | None = None, *, model: Any = None, title: str | None = None, ax: Any = None
) -> Any:
    """Draw a series, its ACF and its PACF: the picture from which to choose a model.

    An ACF that stops after lag q suggests MA(q), a PACF that stops after lag p suggests AR(p),
    and an ACF that hardly decays suggests differencing. `model` lays a candidate's ACF and
    PACF over the sample's.

    Returns the three axes. Several series are taken one at a time, in a row of three each;
    `acf` and `pacf` show how they depend on each other.

    Examples
    --------
    >>> import tslab as ts
    >>> path, acf_axes, pacf_axes = ts.plot.identify(ts.datasets.load("lh"))
    """
    if isinstance(x, Model):
        raise ModelError("identify needs a series. For a model, use explore_model or plot.acf.")
    data, lags = _subject(x, lags, model, partial=True)
    assert data is not None
    if model is not None and data.m > 1:
        raise ModelError("With several series, lay the model over plot.acf or plot.pacf instead.")
    columns = list(data.values.T) if data.m > 1 else [x]
    found = [
        [_values(f, c, model, lags) for f in (correlation.acf, correlation.pacf)] for c in columns
    ]
    if ax is None and data.m == 1:
        panels = figures.add_mosaic(figures.new_figure(style.figure_size(2, 2)), "AA;BC")[None]
        panels[0, 2].sharey(panels[0, 1])
    else:
        panels = drawing.grid(ax, data.m, 3)
    for j, (path, *others) in enumerate(panels):
        drawing.line(path, drawing.time_axis(path, data.times), data.values[:, j])
        drawing.label(path, y=data.labels[j], title=None if j else title)
        for panel, name, (values, theoretical) in zip(
            others, ["ACF", "PACF"], found[j], strict=True
        ):
            overlay = None if theoretical is None else theoretical[1:, 0, 0]
            band = _white_noise(data, 0.95)
            _panel(
                panel, np.arange(1, lags + 1), values[1:, 0, 0], overlay, band, key=name == "PACF"
            )
            drawing.label(panel, y=name)
    return (panels[0] if data.m == 1 else panels).view(figures.Panels)


def _subject(x: Any, lags: Any, model: Any, *, partial: bool = False) -> tuple[Data | None, int]:
    """The data, unless x is a model, and the last lag."""
    data = None if isinstance(x, Model) else read(x, gaps="trim")
    m = x.dimension if data is None else data.m
    figures.check_panels(m, m)
    if model is not None:
        if data is None:
            raise ModelError("model is laid over a sample, but x is a model too. Use two panels.")
        _check_overlay(model, m)
    period = getattr(x if data is None else model, "period", None)
    return data, _last_lag(lags, data, period, m if partial else 1)


def _last_lag(lags: Any, data: Data | None, period: int | None, cost: int = 1) -> int:
    """The lag asked for, or a default. Each lag uses up `cost` observations."""
    if lags is not None:
        return checks.count(lags, "lags", least=1)
    if data is None:
        return max(_MODEL_LAGS, 3 * (period or 0))
    seasons = 3 * (period or _season(data))
    return max(1, min(max(round(10 * math.log10(data.n)), seasons), data.n // (2 * cost)))


def _season(data: Data) -> int:
    """A season short enough to show three of: 4 or 12, and else 0."""
    season = data.implied_period
    return season if season in (4, 12) else 0


def _check_overlay(model: Any, m: int) -> None:
    require_model(model)
    if model.dimension != m:
        raise ModelError(f"model describes {model.dimension} series, but the plot has {m}.")


def _values(verb: Callable[..., Any], x: Any, model: Any, lags: int) -> tuple[np.ndarray, Any]:
    """The correlations of x and of the model, if there is one, each as (lags + 1, m, m)."""

    def of(subject: Any) -> np.ndarray:
        values = as_numbers(verb(subject, lags))
        return values[:, None, None] if values.ndim == 1 else values

    return of(x), None if model is None else of(model)


def _name(data: Data, default: str) -> str:
    return default if data.names in (None, (None,)) else data.labels[0]


def _white_noise(data: Data, level: float) -> float:
    return float(special.ndtri((1 + checks.probability(level)) / 2) / math.sqrt(data.n))


def _matrix(
    ax: Any,
    lags: np.ndarray,
    values: np.ndarray,
    theoretical: np.ndarray | None,
    bounds: np.ndarray | None,
    data: Data | None,
    name: str,
    title: str | None,
) -> Any:
    m = values.shape[1]
    panels = drawing.grid(ax, m, m, sharex=True, sharey=name == "ACF")
    labels = [f"series {j}" for j in range(m)] if data is None else data.labels
    for i, j in np.ndindex(m, m):
        overlay, band = (None if part is None else part[:, i, j] for part in (theoretical, bounds))
        _panel(panels[i, j], lags, values[:, i, j], overlay, band, key=(i, j) == (0, m - 1))
        heading = labels[i] if i == j else f"{labels[i]} after {labels[j]}"
        if title is not None:
            heading = title if m == 1 else f"{title}: {heading}"
        drawing.label(
            panels[i, j],
            title=heading if m > 1 or title is not None else None,
            x=None if i == m - 1 else "",
            y=None if j else name,
        )
    return panels[0, 0] if m == 1 else panels


def _panel(
    ax: Any, lags: np.ndarray, values: Any, theoretical: Any, bounds: Any, *, key: bool
) -> None:
    heads = drawing.correlogram(ax, lags, values, bounds)
    if theoretical is not None:
        look = {"marker": "o", "markersize": 5, "fillstyle": "none", "linewidth": 0.8}
        overlay = drawing.line(ax, lags, theoretical, color=drawing.ORANGE, **look)
        if key:
            drawing.legend(ax, {"sample": heads, "model": overlay})

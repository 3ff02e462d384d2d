"""Box and Jenkins' prewhitening, which makes a cross-correlation readable."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tslab import drawing
from tslab.arima.algebra.expansion import expand
from tslab.arima.likelihood import conditional_residuals
from tslab.arima.mle.fit import ArimaFit, fit_arima
from tslab.base import display
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.reading import require_points, require_variation
from tslab.series import correlation, differencing

_LAGS = 20


def prewhiten(
    x: Any, y: Any, order: Sequence[int], seasonal: Sequence[int] | None = None
) -> "Prewhitened":
    """Fit an ARIMA model to the input x, and apply its filter π(B) to both x and the output y.

    If yₜ = Σ νⱼ xₜ₋ⱼ + noise, the filtered series obey the same equation. The filtered input is
    white, so their cross-correlation at lag j is proportional to νⱼ alone.

    Both lose the first values that the differences and the AR terms use up. Missing values at
    either end are left out.

    Returns
    -------
    A result with `x`, `y`, `fit`, `ccf()`, `weights()` and `plot()`. It unpacks as `x, y`.

    References
    ----------
    Box and Jenkins (1970), Time Series Analysis: Forecasting and Control, chapter 11.

    Examples
    --------
    >>> import tslab as ts
    >>> shop = ts.datasets.load("sales_lead")
    >>> white = ts.prewhiten(shop["lead"], shop["sales"], (0, 1, 1))
    >>> int(white.ccf().idxmax())
    3
    """
    pair = correlation.read_pair(x, y, 0)
    names = [getattr(series, "name", None) for series in (x, y)]
    first, second = (
        Data(pair.values[:, [j]], pair.index if isinstance(x, pd.Series) else None, (names[j],))
        for j in (0, 1)
    )
    fit = fit_arima(first.wrap(first.values), order, seasonal)
    e = expand(fit.model)
    require_points(pair.n, sum(e.lags) + len(e.ar) + 3, "prewhiten")
    changes = differencing.differences(pair.values, e.lags)
    require_variation(pair, changes, "the pair")
    centred = changes - changes.mean(axis=0)
    white = [conditional_residuals(centred[:, [j]], e, len(e.ar)) for j in (0, 1)]
    return Prewhitened(fit, (first, second), np.hstack(white))


class Prewhitened(Frozen, display.Shown):
    """What `prewhiten` returns. `fit` is the model of the input."""

    fit: ArimaFit
    _data: tuple[Data, Data]
    _white: np.ndarray

    def __init__(self, fit: ArimaFit, data: tuple[Data, Data], white: np.ndarray) -> None:
        self.freeze(fit=fit, _data=data, _white=white)

    @property
    def x(self) -> Any:
        """The filtered input."""
        return self._data[0].wrap(self._white[:, [0]])

    @property
    def y(self) -> Any:
        """The filtered output."""
        return self._data[1].wrap(self._white[:, [1]])

    def __iter__(self) -> Iterator[Any]:
        return iter((self.x, self.y))

    def ccf(self, lags: int | None = None) -> pd.Series:
        """Corr(yₜ₊ₖ, xₜ) after filtering. Values at k < 0 suggest that y feeds back on x."""
        lags = min(_LAGS, len(self._white) // 4) if lags is None else checks.count(lags, "lags")
        return correlation.ccf(self._white[:, 1], self._white[:, 0], lags)

    def weights(self, lags: int | None = None) -> pd.Series:
        """Rough estimates of ν₀, ν₁, ...: `ccf` times the ratio of the standard deviations."""
        spreads = self._white.std(axis=0)
        return (self.ccf(lags).loc[0:] * spreads[1] / spreads[0]).rename("weight")

    @property
    def _bound(self) -> float:
        return 1.96 / math.sqrt(len(self._white))

    def plot(self, lags: int | None = None, *, ax: Any = None) -> Any:
        """Draw `ccf`, over the band that holds 95% of its values if the series are unrelated."""
        values = self.ccf(lags)
        ax, (x, y) = drawing.axes(ax), (data.names and data.names[0] for data in self._data)
        drawing.correlogram(ax, values.index, values.to_numpy(), self._bound)
        title = f"{y or 'y'} at t + lag, with {x or 'x'} at t, both prewhitened"
        drawing.label(ax, title=title, y="CCF")
        return ax

    def to_summary(self) -> display.Summary:
        values, weights = self.ccf(), self.weights()
        large = values[values.abs() > self._bound]
        rows = [
            [str(k), display.decimals(r), display.number(weights[k], 3) if k >= 0 else ""]
            for k, r in large.items()
        ]
        line = (
            f"Of the lags from {values.index[0]} to {values.index[-1]}, {len(large)} "
            f"{'is' if len(large) == 1 else 'are'} beyond ±{self._bound:.2f}, where one in twenty "
            "falls by chance. At a positive lag the input leads."
        )
        title = f"Prewhitened by the input's {self.fit.spec.name}"
        return display.Summary(title, ["lag", "correlation", "weight"], rows, [line])

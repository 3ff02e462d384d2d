"""Polynomial trends and seasonal means, by least squares."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import Legendre, Polynomial

from tslab import drawing
from tslab.base import display
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError
from tslab.core.reading import first_dependent, read, require_points


def fit_trend(x: Any, degree: int = 1, *, period: int | None = None) -> "Trend":
    """Fit xₜ = a₀ + a₁t + … + a_k tᵏ by least squares, with t = 1 at the first observation.

    With a `period`, each season also gets an effect of its own, and the effects sum to zero.
    Missing values are passed over, and each column of a vector series has its own trend.

    There are no standard errors, since those of least squares are far too small when the
    residuals are autocorrelated. To test a trend, give t to `fit_arima` as `exog`.

    Examples
    --------
    >>> import tslab as ts
    >>> trend = ts.fit_trend([3, 5, 7, 9])
    >>> trend.params.round(10).to_dict(), trend.extend(2).round(10).tolist()
    ({'constant': 1.0, 't': 2.0}, [11.0, 13.0])
    """
    data, degree = read(x, gaps="keep"), checks.count(degree, "degree", most=20)
    seasons = (
        1 if period is None else checks.count(period, "period", least=2, most=checks.MAX_ORDER)
    )
    require_points(data.n, degree + seasons, "This trend")
    return Trend(data.arranged(period and seasons), degree, seasons)


class Trend(Frozen, display.Shown):
    """What `fit_trend` returns."""

    _data: Data
    _degree: int
    _seasons: int
    _solution: np.ndarray

    def __init__(self, data: Data, degree: int, seasons: int) -> None:
        self.freeze(_data=data, _degree=degree, _seasons=seasons)
        design, solutions = self._design(np.arange(1, data.n + 1)), []
        for column in data.values.T:
            seen = np.isfinite(column)
            require_points(int(seen.sum()), design.shape[1], "This trend")
            if first_dependent(design[seen], 1e-10) is not None:
                raise DataError("x has too few values in some season to determine this trend.")
            level = column[seen].mean()
            solutions.append(np.linalg.lstsq(design[seen], column[seen] - level)[0])
            solutions[-1][0] += level
        self.freeze(_solution=np.column_stack(solutions))

    def _design(self, t: np.ndarray) -> np.ndarray:
        # Powers of t are nearly collinear, and Legendre polynomials are not.
        powers = np.polynomial.legendre.legvander(2 * t / (self._data.n + 1) - 1, self._degree)
        dummies = np.eye(self._seasons)[(t - 1) % self._seasons]
        return np.hstack([powers, dummies[:, :-1] - dummies[:, -1:]])

    def _values(self, first: int, count: int) -> np.ndarray:
        return self._design(np.arange(first, first + count)) @ self._solution

    def _table(self) -> pd.DataFrame:
        k = self._degree + 1
        powers = np.zeros((k, self._data.m))
        for j, c in enumerate(self._solution[:k].T):
            plain = Legendre(c, [0, self._data.n + 1]).convert(kind=Polynomial).coef
            powers[: len(plain), j] = plain
        labels = ["constant", "t", *(f"t^{i}" for i in range(2, k))][:k]
        if self._seasons > 1:
            effects = self._solution[k:]
            powers = np.vstack([powers, effects, -effects.sum(axis=0)])
            labels += [f"season{i + 1}" for i in range(self._seasons)]
        return pd.DataFrame(powers, index=labels, columns=self._data.names)

    @property
    def params(self) -> Any:
        """The coefficients by name. `season1` is the season of the first observation."""
        return self._table().iloc[:, 0].rename("estimate") if self._data.m == 1 else self._table()

    @property
    def fitted(self) -> Any:
        """The trend, with any seasonal effects, at the times of the series."""
        return self._data.wrap(self._values(1, self._data.n))

    @property
    def residuals(self) -> Any:
        """The series less `fitted`."""
        return self._data.wrap(self._data.values - self._values(1, self._data.n))

    def extend(self, steps: int) -> Any:
        """The same curve at the next times."""
        steps, data = checks.count(steps, "steps", least=1), self._data
        times = data.times_after(steps)
        rows = np.arange(steps) if (later := data.steps_to(times)) is None else later
        return data.wrap(self._design(data.n + 1 + rows) @ self._solution, times)

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the series and the fitted curve."""
        data, curves = self._data, self._values(1, self._data.n)
        panels = drawing.stack(ax, data.m)
        for j, panel in enumerate(panels):
            times = drawing.time_axis(panel, data.times)
            drawing.line(panel, times, data.values[:, j], color=drawing.INK)
            drawing.line(panel, times, curves[:, j], color=drawing.ORANGE)
            drawing.label(panel, y=data.labels[j])
        return panels[0] if data.m == 1 else panels

    def to_summary(self) -> display.Summary:
        table, size = self._table(), np.nanmax(np.abs(self._data.values), axis=0)
        reach = [float(self._data.n) ** i if i <= self._degree else 1 for i in range(len(table))]
        rows = [
            [
                label,
                *(
                    display.number(display.denoise(v, s / r))
                    for v, s in zip(row, size, strict=True)
                ),
            ]
            for label, row, r in zip(table.index, table.to_numpy(), reach, strict=True)
        ]
        header = ["", *(["estimate"] if self._data.m == 1 else self._data.labels)]
        title = f"Trend of degree {self._degree} by least squares, for t = 1 to {self._data.n}"
        return display.Summary(title, header, rows)

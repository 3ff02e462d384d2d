"""Structural models: a series as the sum of components that each wander."""

from html import escape
from typing import Any

import numpy as np

from tslab.base.fitting.regressors import regressor_labels
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read
from tslab.statespace.matrices import require_states
from tslab.statespace.model import StateSpace
from tslab.statespace.structural.layout import CYCLE, Layout, check_season


class Structural(StateSpace):
    """A state-space model that knows its components."""

    period: int | None
    _layout: Layout
    _values: np.ndarray

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the parameters: with a long period the matrices would dwarf the series."""
        moving = len(self._layout.regressors)
        exog = self.system["G"][:, 0, -moving:] if moving else None
        return assemble, (self._layout, self._values, exog)

    def words(self) -> str:
        layout = self._layout
        parts = [name for name in layout.places if name != "slope"]
        terms = [f"coefficient × {name}" if name in layout.regressors else name for name in parts]
        return f"Y = {' + '.join(terms)} + irregular"

    def html(self) -> str:
        return escape(self.words())


def assemble(layout: Layout, values: np.ndarray, exog: np.ndarray | None = None) -> Structural:
    """A model from checked parameters, in the order of the layout's labels."""
    system, start = layout.blank(exog)
    layout.write(values, system, start)
    kinds = tuple("diffuse" if diffuse else "stationary" for diffuse in start.diffuse)
    model = object.__new__(Structural)
    model.fill(system, start, kinds if layout.cycle else "diffuse", layout.names)
    model.freeze(_layout=layout, _values=values, period=layout.period and round(layout.period))
    return model


def check_parameter(label: str, value: Any, where: str = "") -> float:
    """A variance, or the period or damping of the cycle."""
    number, name = checks.real(value, label + where), label + where
    if label == "cycle_period" and number < 2:
        raise ModelError(f"{name} must be at least 2, not {value!r}.")
    if label == "cycle_damping" and not 0 <= number < 1:
        raise ModelError(f"{name} must be at least 0 and less than 1, not {value!r}.")
    if label not in CYCLE and number < 0:
        raise ModelError(f"{name} is a variance, so it cannot be negative, but is {value!r}.")
    return number


def _build(layout: Layout, values: list[Any], exog: np.ndarray | None = None) -> StateSpace:
    checked = [check_parameter(*pair) for pair in zip(layout.labels, values, strict=True)]
    return assemble(layout, np.array(checked), exog)


def local_level(var_level: float, var_irregular: float) -> StateSpace:
    """A random walk observed with noise: Yₜ = μₜ + εₜ and μₜ = μₜ₋₁ + ηₜ.

    The start is diffuse. Only the signal-to-noise ratio, var_level / var_irregular, affects
    the estimates of the level.

    Examples
    --------
    >>> import tslab as ts
    >>> print(ts.local_level(1, 4))
    Y[t] = X[t] + W[t],  X[t] = X[t-1] + V[t],  Q = 1,  R = 4
    """
    return _build(Layout(), [var_level, var_irregular])


def local_linear_trend(var_level: float, var_slope: float, var_irregular: float) -> StateSpace:
    """A level with a slope that wanders too: μₜ = μₜ₋₁ + βₜ₋₁ + ηₜ and βₜ = βₜ₋₁ + ζₜ.

    Yₜ = μₜ + εₜ, the state is (μ, β), and the start is diffuse. With var_level = 0 the smoothed
    level is the Hodrick-Prescott trend for λ = var_irregular / var_slope.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.local_linear_trend(1, 0.1, 4).F.tolist()
    [[1.0, 1.0], [0.0, 1.0]]
    """
    return _build(Layout(slope=True), [var_level, var_slope, var_irregular])


def basic_structural(
    var_level: float,
    var_slope: float | None,
    var_seasonal: float | None,
    var_irregular: float,
    period: float | None = None,
    *,
    seasonal: str = "dummy",
    harmonics: int | None = None,
    var_cycle: float | None = None,
    cycle_period: float | None = None,
    cycle_damping: float | None = None,
) -> StateSpace:
    """A local linear trend, a seasonal pattern and perhaps a cycle: Yₜ = μₜ + γₜ + ψₜ + εₜ.

    The start is diffuse, but for the cycle, which is stationary.

    Parameters
    ----------
    var_level, var_slope, var_seasonal, var_irregular
        The variances of the shocks. Zero makes a component fixed, and None leaves the slope or
        the seasonal out.
    period, seasonal, harmonics
        In the `"dummy"` form, the last `period` values of γ sum to a shock. In the
        `"trigonometric"` form, γ is a sum of waves at the first `harmonics` multiples of the
        seasonal frequency, by default all. Every one of their states has a shock, and the period
        need not be whole.
    var_cycle, cycle_period, cycle_damping
        The pair (ψ, ψ*) turns by 2π / cycle_period at each step, shrinks by the factor
        cycle_damping, and takes two shocks.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.basic_structural(1, 0.1, 2, 4, period=4).names
    ('level', 'slope', 'seasonal', 'seasonal lag 1', 'seasonal lag 2')
    """
    if (var_seasonal is None) != (period is None):
        raise ModelError("var_seasonal and period go together: give both, or None for both.")
    if period is not None:
        period, harmonics = check_season(period, seasonal, harmonics)
    elif seasonal != "dummy" or harmonics is not None:
        raise ModelError("seasonal and harmonics need var_seasonal and a period.")
    cycle = [value for value in (var_cycle, cycle_period, cycle_damping) if value is not None]
    if len(cycle) not in (0, 3):
        raise ModelError("A cycle needs all three of var_cycle, cycle_period and cycle_damping.")
    layout = Layout(True, var_slope is not None, period, harmonics, bool(cycle))
    optional = [value for value in (var_slope, var_seasonal, var_cycle) if value is not None]
    return _build(layout, [var_level, *optional, var_irregular, *cycle[1:]])


def time_varying_regression(exog: Any, var_coefficients: Any, var_irregular: float) -> StateSpace:
    """A regression whose coefficients are random walks: Yₜ = xₜ′βₜ + εₜ and βₜ = βₜ₋₁ + ηₜ.

    `exog` has a row xₜ for each time, forecasts included; add a column of ones for an intercept.
    `var_coefficients` is one variance, or one for each column. The start is diffuse, so with
    zero variances the filter is recursive least squares. `fit_structural` estimates the
    variances, given `exog` and `varying`.

    Examples
    --------
    >>> import tslab as ts
    >>> model = ts.time_varying_regression([[1, 0], [1, 1], [1, 2]], 0, 1)
    >>> ts.kalman_filter([1.0, 2.0, 6.0], model).filtered[-1].round(6).tolist()
    [0.5, 2.5]
    """
    design = read(exog, "exog", dated=False)
    if design.n < 2:
        raise DataError("exog needs at least 2 rows, one for each time, but 1 was given.")
    require_states(design.m)
    labels = regressor_labels(design, ["irregular"])
    listed = (
        list(var_coefficients) if checks.ndim(var_coefficients) else [var_coefficients] * design.m
    )
    if len(listed) != design.m:
        raise ModelError(
            f"var_coefficients must be one variance, or {design.m}: one for each column of exog. "
            f"It has {len(listed)}."
        )
    layout = Layout(level=False, regressors=tuple(labels))
    return _build(layout, [*listed, var_irregular], design.values)

"""Impulse responses and variance decompositions, with their bands and their grid of plots."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tslab import drawing
from tslab.arima.algebra import polynomials
from tslab.arima.model import SARIMA
from tslab.base import display
from tslab.base.fitting.fit import Fit
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.var import shocks
from tslab.var.fit import SystemFit
from tslab.var.regression import columns_of

_SCHEMES = {
    None: "Each shock is one unit in one equation, with the others held at zero.",
    "cholesky": "The shocks are uncorrelated, and each is one standard deviation. None moves the "
    "series before its own at once, so their order matters.",
    "long_run": "The shocks are uncorrelated, and each is one standard deviation. None has a total "
    "effect on the series before its own, so their order matters.",
}
_TITLES = {"response": "Impulse responses", "total response": "Cumulative impulse responses"}
_ROWS_SHOWN = 8


def impulse_response(
    fit_or_model: Any,
    steps: int,
    *,
    identify: str | None = "cholesky",
    cumulative: bool = False,
    replications: int | None = None,
    rng: Any = None,
) -> "Responses":
    """How each series moves after each shock: `values[h, response, shock]`, for h from 0.

    The values are Ψₕ A, where Xₜ = Σ Ψⱼ Zₜ₋ⱼ, and Z = Ae for shocks e. The data fix only AA′ = Σ,
    so the choice of A is an assumption.

    Parameters
    ----------
    fit_or_model
        A VAR, VECM or any other ARIMA model, or a fit of one. With differencing, the responses
        are those of the levels. After Box-Cox they are on the transformed scale.
    steps
        The last h.
    identify
        `"cholesky"` makes A a lower triangle, and `"long_run"` makes Ψ(1)A one, as Blanchard and
        Quah do. Each shock is then one standard deviation. With None, A = I.
    cumulative
        Sum the responses over h, which turns those of growth rates into those of levels.
    replications, rng
        The size and the seed of the bootstrap behind a fit's bands, which runs when they are first
        needed. By default 1,000 for `fit_var` and `fit_vecm`, and 200 for slower estimators.

    References
    ----------
    Sims (1980), Econometrica 48, 1–48.
    Blanchard and Quah (1989), American Economic Review 79, 655–673.
    Kilian (1998), Review of Economics and Statistics 80, 218–230.

    Examples
    --------
    >>> import tslab as ts
    >>> model = ts.AR([[[0.5, 0.0], [0.25, 0.5]]], [[4, 0], [0, 1]])
    >>> ts.impulse_response(model, 2).values[:, 1, 0].tolist()
    [0.0, 0.5, 0.5]
    """
    kind = "total response" if checks.flag(cumulative, "cumulative") else "response"
    return Responses(fit_or_model, checks.count(steps, "steps"), kind, identify, replications, rng)


def variance_decomposition(
    fit_or_model: Any,
    steps: int,
    *,
    identify: str = "cholesky",
    replications: int | None = None,
    rng: Any = None,
) -> "Responses":
    """Each shock's share in the variance of the h-step error: `values[h - 1, series, shock]`.

    The share is the sum of the first h squared responses to that shock, over the same for all
    shocks. The arguments are those of `impulse_response`, but the shocks must be uncorrelated.

    References
    ----------
    Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, section 2.3.3.

    Examples
    --------
    >>> import tslab as ts
    >>> model = ts.AR([[[0.5, 0.0], [0.25, 0.5]]], [[4, 0], [0, 1]])
    >>> ts.variance_decomposition(model, 2).values[:, 1, 0].round(3).tolist()
    [0.0, 0.167]
    """
    checks.choice(identify, "identify", ("cholesky", "long_run"))
    last = checks.count(steps, "steps", least=1) - 1
    return Responses(fit_or_model, last, "share", identify, replications, rng)


class Responses(Frozen, display.Shown):
    """Impulse responses or shares of variance.

    Attributes
    ----------
    values
        An array, by step, series and shock.
    """

    values: np.ndarray
    _fit: Fit | None
    _kind: str
    _identify: str | None
    _names: tuple[Hashable, ...] | None
    _count: int
    _seed: int

    def __init__(
        self, source: Any, last: int, kind: str, identify: str | None, count: int | None, rng: Any
    ) -> None:
        fit = source if isinstance(source, Fit) else None
        model = source if fit is None else fit.model
        if not isinstance(model, SARIMA):
            raise ModelError(
                "fit_or_model must be a VAR, a VECM or another ARIMA model, or a fit of one, "
                f"not of type {type(model).__name__}."
            )
        model, m = model.numeric("An impulse response"), model.dimension
        if (
            identify is not None
            and checks.choice(identify, "identify", ("cholesky", "long_run")) == "long_run"
        ):
            _require_long_run(model)
        if fit is None and not (count is None and rng is None):
            raise ModelError("Only a fit has bands, so leave replications and rng out.")
        if count is None:
            count = 1000 if isinstance(fit, SystemFit) else 200
        self.freeze(
            _fit=fit,
            _kind=kind,
            _identify=identify,
            _names=fit.data.names if fit is not None and fit.data.names != (None,) else None,
            _count=checks.count(count, "replications", least=20),
            _seed=0 if fit is None else int(checks.generator(rng).integers(2**63)),
        )
        checks.count(last, "steps", most=checks.MAX_LAGS // m**2)
        self.freeze(values=self._finished(shocks.responses(model, last, identify)))

    def _finished(self, responses: np.ndarray) -> np.ndarray:
        if self._kind != "share":
            return responses if self._kind == "response" else responses.cumsum(axis=-3)
        with np.errstate(over="ignore", invalid="ignore"):
            variances = (responses**2).cumsum(axis=-3)
            shares: np.ndarray = variances / variances.sum(axis=-1, keepdims=True)
        if not np.isfinite(shares).all():
            raise ModelError("The model is explosive, so its variances overflow. Use fewer steps.")
        return shares

    @property
    def _steps(self) -> np.ndarray:
        return np.arange(len(self.values)) + (self._kind == "share")

    @property
    def _labels(self) -> list[str]:
        m = self.values.shape[1]
        return [str(name) for name in self._names or (f"series {j}" for j in range(m))]

    @cached_property
    def _draws(self) -> np.ndarray:
        """The replications, sorted along the last axis."""
        if self._fit is None:
            raise ModelError("A model's coefficients are known, so only a fit has bands.")
        size = self._count * max(self.values.size, len(self._fit.estimates))
        checks.count(size, "replications times the number of responses", most=checks.MAX_POINTS)
        last, rng = len(self.values) - 1, np.random.default_rng(self._seed)
        found = self._finished(shocks.replicated(self._fit, last, self._identify, self._count, rng))
        return np.sort(np.moveaxis(found, 0, -1), axis=-1)

    def interval(self, level: float = 0.95) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper ends of a bootstrap interval for each value on its own."""
        tail, draws = (1 - checks.probability(level)) / 2, self._draws
        # The k-th of N sorted draws has, on average, a share k / (N + 1) of the law below it.
        k = max(round(tail * (draws.shape[-1] + 1)), 1)
        return draws[..., k - 1].copy(), draws[..., -k].copy()

    def to_frame(self) -> pd.DataFrame:
        """The values with a row for each step, and columns by series and then by shock."""
        names = list(self._names or range(self.values.shape[1]))
        columns = pd.MultiIndex.from_product([names, names], names=["series", "shock"])
        index = pd.Index(self._steps, name="step")
        return pd.DataFrame(self.values.reshape(len(index), -1), index, columns, copy=True)

    def plot(
        self, *, ax: Any = None, level: float | None = 0.95, series: Any = None, shock: Any = None
    ) -> Any:
        """Draw a grid, with a row for each series and a column for each shock.

        `series` and `shock` pick some, by name or position. A fit has bands unless `level` is None.
        """
        m, labels, steps = self.values.shape[1], self._labels, self._steps
        rows, columns = (
            range(m) if given is None else columns_of(self._names, m, given, name)
            for given, name in ((series, "series"), (shock, "shock"))
        )
        level = None if level is None else checks.probability(level)
        bands = None if level is None or self._fit is None else self.interval(level)
        # Shocks of one unit in different series are not comparable, and nor are their effects.
        sharey = "row" if self._identify else False
        panels = drawing.grid(ax, len(rows), len(columns), sharex=True, sharey=sharey)
        for (a, b), panel in np.ndenumerate(panels):
            i, j = rows[a], columns[b]
            if bands is not None:
                drawing.band(panel, steps, bands[0][:, i, j], bands[1][:, i, j])
            drawing.line(panel, steps, self.values[:, i, j])
            drawing.rule(panel)
            drawing.whole_ticks(panel)
            if self._kind == "share":
                panel.set_ylim(-0.03, 1.03)
            drawing.label(
                panel,
                title=f"{labels[j]} shock" if a == 0 else None,
                x="steps" if a == len(rows) - 1 else None,
                y=f"{labels[i]}: {self._kind}" if b == 0 else None,
            )
        return panels[0, 0] if panels.size == 1 else panels

    def to_summary(self) -> display.Summary:
        labels, last = self._labels, len(self.values) - 1
        shown = range(last + 1) if last < _ROWS_SHOWN else [0, 1, 2, 3, (last + 1) // 2, last]
        rows = []
        for i, label in enumerate(labels):
            size = np.abs(self.values[:, i]).max(axis=0 if self._identify is None else None)
            values = np.where(np.abs(self.values[:, i]) < 1e-9 * size, 0, self.values[:, i])
            for h in shown:
                cells = (
                    display.decimals(v, 3) if self._kind == "share" else display.number(v)
                    for v in values[h]
                )
                rows.append([f"{label}, step {self._steps[h]}", *cells])
        title = _TITLES.get(self._kind, "Shares in the variance of the forecast error")
        header = ["", *(f"{label} shock" for label in labels)]
        return display.Summary(title, header, rows, [_SCHEMES[self._identify]])


def _require_long_run(model: SARIMA) -> None:
    largest = max(
        np.abs(polynomials.reciprocal_roots(-model.arrays[block])).max(initial=0)
        for block in ("ar", "sar")
    )
    if largest > 1 - 1e-7:
        raise ModelError(
            'identify="long_run" needs responses that add up to a finite total, but the model has '
            "a root on or inside the unit circle. Fit the differences of the series that wander."
        )
    total = [np.eye(model.dimension) + model.arrays[block].sum(axis=0) for block in ("ma", "sma")]
    if np.abs(np.linalg.eigvals(total[0] @ total[1])).min() < 1e-7:
        raise ModelError(
            'identify="long_run" cannot tell the shocks apart, since an MA root at 1 leaves some '
            "of them no total effect. The series may be over-differenced."
        )

"""Maximum likelihood for structural models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tslab.base import box_cox, display
from tslab.base.fitting.regressors import regression_terms, regressor_labels, with_regressors
from tslab.base.notation import HTML, TEXT
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.core.reading import read
from tslab.optimise import derivatives
from tslab.optimise.search import warn_if_stopped
from tslab.statespace.kalman import passes
from tslab.statespace.kalman.estimates import Estimates
from tslab.statespace.kalman.interpolation import FitWithGaps
from tslab.statespace.structural.layout import CYCLE, Layout, check_season, shared_layout
from tslab.statespace.structural.likelihood import MOST_DAMPING, StructuralLikelihood
from tslab.statespace.structural.model import Structural, assemble, check_parameter
from tslab.statespace.structural.search import maximise

_COMPONENTS = ("level", "slope", "seasonal", "cycle", "irregular")
_WITHOUT_SHOCKS = {
    "var_level": "the level has no shocks of its own",
    "var_slope": "the slope is constant",
    "var_seasonal": "the seasonal pattern is fixed",
    "var_cycle": "there is no cycle",
    "var_irregular": "the components account for the series without noise",
}


def fit_structural(
    x: Any,
    trend: str = "level",
    period: float | None = None,
    *,
    seasonal: str | None = None,
    harmonics: int | None = None,
    cycle: bool = False,
    exog: Any = None,
    varying: bool | Sequence[str] = False,
    boxcox: float | None = None,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    max_iter: int = 200,
) -> "StructuralFit":
    """Split a series into trend, seasonal, cycle and noise, by maximum likelihood.

    boxcox(xₜ) = levelₜ + seasonalₜ + cycleₜ + β′ exogₜ + irregularₜ, as `basic_structural`
    describes. The likelihood is conditional on the observations that the diffuse start uses up.
    The search climbs from several starts, and a variance can be estimated at exactly zero.

    Parameters
    ----------
    x
        A series, with NaN for missing values.
    trend
        `"level"` for a random walk, or `"linear"` for one with a slope that wanders too.
    period, seasonal, harmonics
        A period adds a seasonal, which is `"dummy"` unless `seasonal="trigonometric"`. With
        `seasonal` alone, the period comes from the dates. With neither there is no seasonal.
    cycle
        Whether to add a damped cycle, whose period is estimated.
    exog, varying
        Regressors, a row for each observation. The coefficients of those named in `varying`, or
        of all if it is True, are random walks with a variance each.
    boxcox
        The power of a Box-Cox transformation: 0 for logarithms. Forecasts undo it.
    start, fixed
        Values to climb from in place of the usual starts, and values to hold, by their labels in
        `params`. `fixed={"var_level": 0}` gives a smooth trend.
    max_iter
        The most iterations. A fit that runs out of them warns.

    Returns
    -------
    A `Fit`, which also has `components`, `plot()` and `interpolate()`.

    References
    ----------
    Harvey (1989), Forecasting, Structural Time Series Models and the Kalman Filter.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.fit_structural(ts.datasets.load("nile"))
    >>> fit.params.round().to_dict()
    {'var_level': 1469.0, 'var_irregular': 15099.0}
    >>> fit.components["level"].mean.round().tolist()[-1]
    798.0
    """
    data = read(x, gaps="keep", scalar=True)
    slope = checks.choice(trend, "trend", ("level", "linear")) == "linear"
    if period is not None or seasonal is not None:
        period = data.season(None, "A seasonal") if period is None else period
        period, harmonics = check_season(
            period, "dummy" if seasonal is None else seasonal, harmonics
        )
    elif harmonics is not None:
        raise ModelError('harmonics belongs to seasonal="trigonometric".')
    data, regressors = with_regressors(data.arranged(period), exog)
    if regressors is not None:
        checks.count(regressors.m, "The number of regressors", most=checks.MAX_PARAMETERS)
    names = regressor_labels(regressors, [*_COMPONENTS, *_WITHOUT_SHOCKS, *CYCLE])
    moving = _read_varying(varying, names)
    layout = shared_layout(True, slope, period, harmonics, checks.flag(cycle, "cycle"), moving)
    if moving:
        regressor_labels(regressors, {*layout.labels, *layout.names[: -len(moving)]})
    spec = _Specification(
        layout,
        tuple(names),
        None if boxcox is None else checks.real(boxcox, "boxcox"),
        _read_values(start, "start", layout),
        _read_values(fixed, "fixed", layout),
        checks.count(max_iter, "max_iter", least=1),
    )
    return _estimate(spec, data, regressors)


def _read_varying(varying: Any, names: list[str]) -> tuple[str, ...]:
    if isinstance(varying, bool | np.bool_):
        chosen = (names or [""]) if varying else []
    else:
        chosen = list(varying) if checks.ndim(varying) else [varying]
    if chosen and not names:
        raise ModelError("varying names regressors, but exog was not given.")
    # The name of a categorical column stands for all its dummies.
    dummies = [[name for name in names if name.startswith(f"{key}[")] or [key] for key in chosen]
    chosen = [checks.choice(str(name), "A name in varying", names) for g in dummies for name in g]
    return tuple(name for name in names if name in chosen)


def _read_values(given: Any, name: str, layout: Layout) -> dict[str, float]:
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise ModelError(f'{name} must be a dict such as {{"var_level": 0}}, not {given!r}.')
    return {
        checks.choice(label, f"A name in {name}", layout.labels): check_parameter(
            label, value, f" in {name}"
        )
        for label, value in given.items()
    }


@dataclass(frozen=True, eq=False)
class _Specification:
    layout: Layout
    regressors: tuple[str, ...]
    boxcox: float | None
    start: dict[str, float]
    fixed: dict[str, float]
    max_iter: int

    @property
    def steady(self) -> list[int]:
        """The columns of exog whose coefficients are constant."""
        return [j for j, name in enumerate(self.regressors) if name not in self.layout.regressors]

    def varying(self, design: np.ndarray | None) -> np.ndarray | None:
        """The other columns, if there are any."""
        if design is None or not self.layout.regressors:
            return None
        return np.delete(design, self.steady, axis=1)

    def likelihood(self, series: Data, exog: Data | None) -> StructuralLikelihood:
        if exog is None:
            return StructuralLikelihood(self.layout, series, {}, None, self.fixed)
        steady = {self.regressors[j]: exog.values[:, j] for j in self.steady}
        return StructuralLikelihood(
            self.layout, series, steady, self.varying(exog.values), self.fixed
        )


def _estimate(spec: _Specification, data: Data, exog: Data | None) -> "StructuralFit":
    layout, likelihood = spec.layout, spec.likelihood(box_cox.forward(data, spec.boxcox), exog)
    best, converged = maximise(likelihood, spec.start, spec.max_iter)
    warn_if_stopped(converged, "give start")
    natural = likelihood.values(best.x) * likelihood.units
    natural[: likelihood.count] *= best.scale
    values = dict(zip(layout.labels, natural.tolist(), strict=True)) | spec.fixed
    varying = spec.varying(None if exog is None else exog.values)
    model = assemble(layout, np.array(list(values.values())), varying)
    beta = np.zeros((len(spec.regressors), 1))
    if best.beta is not None:
        beta[spec.steady, 0] = best.beta * likelihood.beta_units
        values |= {spec.regressors[j]: float(beta[j, 0]) for j in spec.steady}
    return StructuralFit(
        data,
        model,
        converged,
        boxcox=spec.boxcox,
        exog=exog,
        beta=beta,
        held=frozenset(spec.fixed),
        spec=spec,
        estimates=values,
        maximum=(likelihood.loglik(best), likelihood.nobs),
        collinear_start=likelihood.collinear_start,
    )


class StructuralFit(FitWithGaps):
    """What `fit_structural` returns. `Fit` lists its other attributes and methods."""

    model: Structural
    spec: _Specification
    _collinear_start: bool  # whether the first observations are collinear in floating point

    def title(self) -> str:
        return f"{self.spec.layout.title}, by maximum likelihood"

    def _on_boundary(self) -> list[str]:
        values, layout = self.estimates, self.spec.layout
        found = [label for label in layout.variances if values[label] == 0]
        if layout.cycle:
            period, damping = (values[label] for label in CYCLE)
            ends = (
                not 2 * (1 + 1e-9) < period < 2 * self.data.n * (1 - 1e-9) or damping == 0,
                not 0 < damping < MOST_DAMPING,
            )
            none = values["var_cycle"] == 0
            found += [label for label, end in zip(CYCLE, ends, strict=True) if end or none]
        return [label for label in found if label not in self.held]

    def irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        edges = [label for label in self.spec.layout.variances if tested.get(label) == 0]
        return edges, [label for label in CYCLE if label in tested and null["var_cycle"] == 0]

    def find_covariance(self) -> np.ndarray:
        likelihood = self.spec.likelihood(self.transformed, self.exog)
        units = np.concatenate([likelihood.units, likelihood.beta_units])
        vector = np.array(list(self.estimates.values())) / units
        left_out = {*self.held, *self._on_boundary()}
        free = np.array([label not in left_out for label in self.estimates])
        # A variance may be tiny and still well determined, so each is its own unit.
        sizes = np.where((np.arange(len(vector)) < likelihood.count) & free, vector, 1)
        value = derivatives.restrict(
            lambda u: likelihood.full_value(u * sizes), vector / sizes, free
        )
        covariance = np.full((len(vector), len(vector)), np.nan)
        covariance[np.ix_(free, free)] = derivatives.covariance(value, (vector / sizes)[free])
        return covariance * np.outer(units * sizes, units * sizes)

    def refit(self, data: Data, exog: Data | None) -> Self:
        return _estimate(self.spec, data, exog)  # type: ignore[return-value]

    @property
    def sample_key(self) -> tuple[Any, ...]:
        layout = self.spec.layout
        return self.nobs, self.boxcox, (layout.slope, layout.period, layout.regressors)

    @property
    def portmanteau_terms(self) -> int:
        # The common scale of the variances does not affect the autocorrelations.
        labels = self.spec.layout.labels
        scaled = not any(self.spec.fixed.get(label) for label in self.spec.layout.variances)
        return sum(label not in self.held for label in labels) - scaled

    def find_notes(self) -> list[str]:
        notes = []
        for label in self._on_boundary():
            if label not in CYCLE:
                meaning = _WITHOUT_SHOCKS.get(label, "that coefficient is constant")
                notes.append(
                    f"{label} is estimated at zero: {meaning}. That is a boundary, so it has no "
                    "standard error."
                )
            elif self.estimates["var_cycle"]:
                notes.append(f"{label} is at an end of its range, so it has no standard error.")
        seen = np.isfinite(self.data.values).sum()
        if seen - self.nobs < self.model.first_state.diffuse.sum():
            notes.append("Some season is never observed, so the components cannot be told apart.")
        if self._collinear_start:
            notes.append(
                "The first observations can hardly tell such slow components apart, so the log "
                "likelihood may be off by a constant. The estimates are not affected. Compare it "
                "only with that of a fit with the same harmonics and gaps."
            )
        return notes

    def to_summary(self) -> display.Summary:
        words, steady = self.model.words(), self.spec.steady
        labels = [self.spec.regressors[j] for j in steady]
        assert self.beta is not None
        text, html = ("".join(regression_terms(n, labels, self.beta[steady])) for n in (TEXT, HTML))
        shown = super().to_summary()
        return replace(shown, equation=words + text, equation_html=self.model.html() + html)

    def model_for(self, design: np.ndarray) -> Structural:
        """The model with its time-varying regressors given for more times."""
        layout, varying = self.spec.layout, self.spec.varying(design)
        if varying is None:
            return self.model
        return assemble(layout, np.array([self.estimates[key] for key in layout.labels]), varying)

    @cached_property
    def components(self) -> Estimates:
        """The smoothed components, with their standard errors and bands.

        They are "level", and where the model has them "slope", "seasonal", "cycle" and the
        coefficient of each varying regressor, and last "irregular". All are on the model's
        scale, after any Box-Cox transformation.
        """
        layout, y = self.spec.layout, self.modelled.values
        G, readings = self.model.system["G"], layout.readings()
        H = np.concatenate([np.broadcast_to(readings, (len(G), *readings.shape)), -G], axis=1)
        mean, cov = passes.smoothed(self.model, y, H)
        gaps = np.isnan(y[:, 0])
        mean[:, -1] = np.where(gaps, 0, y[:, 0] + mean[:, -1])
        cov[gaps, -1, :] = cov[gaps, :, -1] = 0
        cov[gaps, -1, -1] = self.estimates["var_irregular"]
        if self.estimates["var_irregular"] == 0:  # what is there is rounding error
            mean[:, -1] = cov[:, -1, :] = cov[:, :, -1] = 0
        observed = {} if layout.regressors else {"level": y[:, 0]}
        names = [*layout.places, "irregular"]
        return Estimates("Smoothed components", names, (mean, cov), self.data, observed=observed)

    def plot(self, *, ax: Any = None, level: float = 0.95) -> Any:
        """Draw each of `components` with its band, and the series under the level."""
        return self.components.plot(ax=ax, level=level)

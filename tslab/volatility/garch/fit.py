"""GARCH models by maximum likelihood."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from tslab.base import display
from tslab.base.fitting.regressors import regressor_labels, require_identified, with_regressors
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.core.reading import read, require_points, require_variation
from tslab.optimise.search import warn_if_stopped
from tslab.volatility.fit import VolatilityFit, data_notes
from tslab.volatility.garch import equation, uncertainty
from tslab.volatility.garch.layout import Orders, layout
from tslab.volatility.garch.likelihood import MOST_NU, GarchLikelihood, Spec
from tslab.volatility.garch.model import (
    ARCH,
    EGARCH,
    GARCH,
    InMean,
    VarianceModel,
    check_in_mean,
    check_presample,
)

MOST_LAGS = 100
_COVARIANCES = {"sandwich": "sandwich", "hessian": "Hessian", "opg": "outer-product"}


def fit_garch(
    x: Any,
    arch: int = 1,
    garch: int = 1,
    *,
    kind: str = "garch",
    mean: bool = True,
    ar: int = 0,
    ma: int = 0,
    exog: Any = None,
    in_mean: InMean = None,
    dist: str = "normal",
    presample: str | float = "variance",
    cov: str = "sandwich",
    max_persistence: float | None = 1.0,
    start: Any = None,
    fixed: Mapping[str, float] | None = None,
    max_iter: int = 500,
) -> "GarchFit":
    """Estimate the mean, the variance and the distribution of a series of returns together.

        φ(B) (Xₜ − mean − exogₜ′b) = δ f(hₜ) + θ(B) Zₜ,   Zₜ = √hₜ eₜ,

    with hₜ as in `GARCH` or `EGARCH`. The likelihood is conditional on the first `ar` values and
    on `presample`. The units of x do not matter, and missing values at either end are left out.

    Parameters
    ----------
    arch, garch
        How many lags of the shocks (α) and of the variance (β).
    kind
        `"garch"`; `"gjr"`, which adds a γ to each α after a fall; or `"egarch"`, with α and γ.
    mean, ar, ma, exog
        Whether there is a constant, the orders of the ARMA terms, and regressors.
    in_mean
        f in the in-mean term: `"sqrt"`, `"variance"`, `"log"`, or your own function.
    dist
        `"normal"`, or `"t"` with its degrees of freedom `nu` estimated.
    presample
        Z² and h before the series: the `"variance"` or `"mean_square"` of the shocks, or a number.
    cov
        Standard errors from the `"hessian"`, from the outer product of the scores (`"opg"`, also
        called BHHH), or from the `"sandwich"` of both, which stays right if e is not normal.
    max_persistence
        The limit on the model's `persistence`. None lifts it.
    start
        Where the one search begins: a model, or values by name. By default several are tried.
    fixed
        Parameters to hold, such as `{"alpha2": 0}`.
    max_iter
        The most iterations from any one start. A fit that runs out of them warns.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.fit_garch(ts.datasets.load("dem_gbp"))
    >>> fit.params.round(4).to_dict()
    {'mean': -0.0062, 'omega': 0.0108, 'alpha1': 0.1531, 'beta1': 0.806}
    >>> fit.forecast(2).variance.round(4).tolist()
    [0.147, 0.1517]
    """
    data = read(x, gaps="trim", scalar=True)
    whole = None if exog is None else read(x, gaps="keep", dated=False)
    data, regressors = with_regressors(data, exog, level=checks.flag(mean, "mean"), whole=whole)
    kind = checks.choice(kind, "kind", ["garch", "gjr", "egarch"])
    lags = {"ar": ar, "ma": ma, "arch": arch, "garch": garch}
    p, q, a, b = (checks.count(value, name, most=MOST_LAGS) for name, value in lags.items())
    if b and not a:
        raise ModelError(
            "With arch=0 the variance never reacts to the data, so no beta can be estimated. "
            "Use arch=1, or garch=0 for a constant variance."
        )
    width = 0 if regressors is None else regressors.m
    width = checks.count(width, "The number of regressors", most=checks.MAX_PARAMETERS)
    orders = Orders(width, p, q, a, a * (kind != "garch"), b)
    student = checks.choice(dist, "dist", ["normal", "t"]) == "t"
    absent = {"mean": not checks.flag(mean, "mean"), "delta": in_mean is None, "nu": not student}
    labels = ["" if absent.get(label) else label for label in layout(orders).labels]
    labels[1 : 1 + width] = regressor_labels(regressors, {*labels, *absent})
    if max_persistence is not None and checks.real(max_persistence, "max_persistence") <= 0:
        raise ModelError(f"max_persistence must be positive or None, not {max_persistence}.")
    spec = Spec(
        orders=orders,
        exponential=kind == "egarch",
        student=student,
        in_mean=check_in_mean(in_mean),
        presample=check_presample(presample, kind == "egarch"),
        max_persistence=max_persistence,
        cov=checks.choice(cov, "cov", _COVARIANCES),
        labels=tuple(labels),
        fixed=_values(fixed, "fixed", labels, kind),
        start=_values(start, "start", labels, kind),
        max_iter=checks.count(max_iter, "max_iter", least=1),
    )
    return _estimate(spec, data, regressors)


def _values(given: Any, name: str, labels: list[str], kind: str) -> dict[str, float]:
    """`start` or `fixed`, as numbers by label."""
    if given is None:
        return {}
    if isinstance(given, VarianceModel) and name == "start":
        if given.exponential != (kind == "egarch"):
            raise ModelError(f"start is a {type(given).__name__} model, but kind is {kind!r}.")
        named = dict(zip(layout(given.orders).labels, given.theta, strict=True))
        named["nu"] = given.nu
        given = {label: value for label, value in named.items() if value}
    elif not hasattr(given, "items"):
        raise ModelError(f"{name} must be a dict such as {{'beta1': 0.8}}, not {given!r}.")
    values = {}
    for label, value in given.items():
        checks.choice(label, f"A name in {name}", list(filter(None, labels)))
        values[label] = checks.real(value, f"{label} in {name}")
        least = 2 if label == "nu" else None if kind == "egarch" else 0
        bounded = label.rstrip("0123456789") in ("omega", "alpha", "beta", "nu")
        strict = label in ("omega", "nu")
        if bounded and least is not None and (value <= least if strict else value < least):
            need = "above" if strict else "at least"
            raise ModelError(f"{label} in {name} must be {need} {least}, not {value}.")
    return values


def _estimate(spec: Spec, data: Data, exog: Data | None) -> "GarchFit":
    estimated = sum(map(bool, spec.labels)) - len(spec.fixed)
    needed = spec.orders.ar + max(estimated, *spec.orders[2:]) + 2
    require_points(data.n, needed, f"A fit of {estimated} parameters")
    require_variation(data)
    _require_identified(spec, exog)
    likelihood = GarchLikelihood(spec, data, exog)
    found = likelihood.solve()
    theta = likelihood.snapped(found.x)
    warn_if_stopped(found.converged, "try fewer terms")
    values, nobs = likelihood.user_values(theta), data.n - spec.orders.ar
    beta = None if exog is None else values[likelihood.at.regressors, None]
    return GarchFit(
        data,
        _model(spec, values),
        found.converged,
        spec=spec,
        theta=theta,
        estimates={k: v for k, v in zip(spec.labels, values.tolist(), strict=True) if k},
        maximum=(-found.value - nobs * math.log(likelihood.unit) / 2, nobs),
        exog=exog,
        beta=beta,
        held=frozenset(spec.fixed),
    )


def _require_identified(spec: Spec, exog: Data | None) -> None:
    constant = bool(spec.labels[0]) and "mean" not in spec.fixed
    if spec.in_mean is not None and constant and not spec.orders.alpha:
        raise ModelError(
            "With arch=0 the in-mean term is a constant, and cannot be told from the mean. "
            "Pass mean=False."
        )
    if exog is not None:
        labels, design = list(spec.labels[1 : 1 + exog.m]), exog.values
        if constant:  # centred, so that a regressor far from zero is not taken for the constant
            design = np.c_[np.ones(exog.n), design - design[0]]
        require_identified(design, ["mean"] * constant + labels)


def _model(spec: Spec, values: np.ndarray) -> VarianceModel:
    at = layout(spec.orders)
    family = EGARCH if spec.exponential else GARCH if spec.orders.beta else ARCH
    lists = ("alpha", "gamma", "ar", "ma") + ("beta",) * (family is not ARCH)
    return family(
        omega=values[at.omega],
        mean=values[0],
        delta=values[at.delta],
        in_mean=spec.in_mean,
        nu=values[-1] if spec.student else None,
        presample=spec.presample,
        **{name: values[getattr(at, name)] for name in lists},
    )


class GarchFit(VolatilityFit):
    """The result of `fit_garch`: a `Fit` with the conditional `variance`."""

    _internal = "theta"

    model: VarianceModel
    spec: Spec
    theta: np.ndarray  # for the standardised series

    def _likelihood(self) -> GarchLikelihood:
        return GarchLikelihood(self.spec, self.data, self.exog)

    @property
    def variance_terms(self) -> int:
        return self.spec.orders.alpha + self.spec.orders.beta

    def title(self) -> str:
        law = "Student t" if self.spec.student else "normal"
        errors = _COVARIANCES[self.spec.cov]
        return f"{equation.name(self.model)} by {law} likelihood, with {errors} standard errors"

    def find_covariance(self) -> np.ndarray:
        shown = np.flatnonzero([bool(label) for label in self.spec.labels])
        return uncertainty.covariance(self._likelihood(), self.theta)[np.ix_(shown, shown)]

    def refit(self, data: Data, exog: Data | None) -> "GarchFit":
        return _estimate(self.spec, data, exog)

    @cached_property
    def _boundaries(self) -> list[str]:
        likelihood = self._likelihood()
        touching = likelihood.limits.touching(self.theta)
        return [name for name, on in zip(likelihood.boundaries, touching, strict=True) if on]

    def irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        def named(*kinds: str) -> list[str]:
            return [label for label in null if label.rstrip("0123456789") in kinds]

        bounded = named("nu") if self.spec.exponential else named("alpha", "beta", "nu")
        edges = [label for label in bounded if tested.get(label) == 0]
        calm = not any(null[label] for label in named("alpha", "gamma"))
        return edges, [label for label in named("beta", "delta") if calm and label in tested]

    def find_notes(self) -> list[str]:
        model, met = self.model, self._boundaries
        notes = data_notes(self.data, self.errors[0])
        if met:
            notes.append(
                f"The estimate lies on the boundary {' and '.join(met)}. Those parameters get no "
                "standard error, and the usual tests do not hold for them."
            )
        if len(model.alpha) and not (model.alpha.any() or model.gamma.any()):
            lost = ", so omega and beta cannot be told apart" * bool(len(model.beta))
            notes.append(f"The variance does not react to shocks{lost}: there is no sign of ARCH.")
        elif model.persistence >= 1:
            lift = " max_persistence=None lifts the limit." * ("persistence = 1" in met)
            notes.append(
                f"The persistence is {display.number(model.persistence)}, so changes in variance "
                f"never die out and there is no unconditional variance.{lift}"
            )
        if f"nu = {MOST_NU:g}" in met:
            notes.append("The tails are no heavier than normal ones: dist='normal' will do.")
        if model.portmanteau_terms and not model.mean_model.is_stationary:
            notes.append("The AR part is not stationary, so the series has no mean to return to.")
        if model.portmanteau_terms and not model.mean_model.is_invertible:
            notes.append("The MA part is not invertible, so the residuals are not the shocks.")
        return notes

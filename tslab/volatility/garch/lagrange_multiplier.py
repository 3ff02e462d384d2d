"""The Lagrange multiplier test of a GARCH fit against higher orders."""

from dataclasses import replace

import numpy as np

from tslab.base.diagnostics.hypothesis import TestResult, chi_square
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.reading import first_dependent
from tslab.volatility.garch import equation
from tslab.volatility.garch.fit import MOST_LAGS, GarchFit
from tslab.volatility.garch.layout import layout
from tslab.volatility.garch.likelihood import GarchLikelihood


def garch_lm(
    fit: GarchFit, *, arch: int | None = None, garch: int | None = None, form: str = "robust"
) -> TestResult:
    """Test whether a fit needs more lags in its variance, without fitting the larger model.

    LM = g′ I⁻¹ g, where g is the larger model's score and I its information, both at the fitted
    values. It is χ², with a degree of freedom for each added parameter. The fit may have any
    mean: none, a constant, regressors, ARMA terms or an in-mean term. To test for any ARCH at
    all, fit with `arch=0, garch=0`.

    Parameters
    ----------
    fit
        The model of the null hypothesis, from `fit_garch`.
    arch, garch
        The order of the alternative. Only one may grow, since near the null an added α and an
        added β do the same thing.
    form
        Where I comes from. `"normal"` is its expected value for normal shocks, which is
        Bollerslev's statistic and rejects too often if the tails are heavy. `"robust"` uses the
        residuals' own moments. `"opg"` is the outer product of the scores.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.fit_garch(ts.datasets.load("dem_gbp"), arch=1, garch=0)
    >>> ts.garch_lm(fit, garch=1).rejects()
    True
    """
    if not isinstance(fit, GarchFit):
        raise ModelError(
            f"fit must come from fit_garch, not be a {type(fit).__name__}. For a series, use "
            "arch_lm."
        )
    if fit.origin is not None:
        raise ModelError("fit was updated without refitting. Use update(refit=True).")
    form = checks.choice(form, "form", ["robust", "normal", "opg"])
    if form == "normal" and fit.spec.student:
        raise ModelError("form='normal' does not suit a fit with dist='t'. Use 'robust'.")
    likelihood, theta, old, new = _enlarged(fit, *_orders(fit, arch, garch))
    weights, directions = likelihood.kernel.score_parts(theta)
    directions = directions[:, :, old + new]
    scores = np.einsum("ti,tij->tj", weights, directions)
    factor = scores if form == "opg" else _factor(weights, directions, form)
    if not np.abs(factor).max() < 1e140 or first_dependent(factor, 1e-6) is not None:
        raise ModelError(
            "At this fit the larger model's parameters cannot be told apart, so there is no "
            "test. Test a smaller fit, or fewer lags."
        )
    # I = R′R. Leaving out the old parameters' part allows for any that lie on a boundary.
    whitened = np.linalg.solve(np.linalg.qr(factor).R.T, scores.sum(axis=0))[len(old) :]
    added = ", ".join(likelihood.spec.labels[i] for i in new)
    return chi_square(
        "GARCH LM",
        float(whitened @ whitened),
        len(new),
        null=f"{equation.name(fit.model)} is enough, with no need for {added}",
        otherwise="the variance needs more lags",
    )


def _orders(fit: GarchFit, arch: int | None, garch: int | None) -> tuple[int, int]:
    a, b = fit.spec.orders.alpha, fit.spec.orders.beta
    arch = a if arch is None else checks.count(arch, "arch", least=a, most=MOST_LAGS)
    garch = b if garch is None else checks.count(garch, "garch", least=b, most=MOST_LAGS)
    if (arch > a) == (garch > b):
        raise ModelError(
            f"Raise exactly one of arch and garch above the fit's {a} and {b}. Near the null "
            "hypothesis an added alpha and an added beta do the same thing, so no test has both."
        )
    if garch > b and not (fit.model.alpha.any() or fit.model.gamma.any()):
        raise ModelError(
            "The fit's variance does not react to shocks, so beta would have no effect. Raise "
            "arch instead: that test detects GARCH too."
        )
    return arch, garch


def _enlarged(
    fit: GarchFit, arch: int, garch: int
) -> tuple[GarchLikelihood, np.ndarray, list[int], list[int]]:
    """The larger problem, the fit as a point in it, and the places of old and new parameters."""
    spec = fit.spec
    asymmetric = bool(spec.orders.gamma) or spec.exponential
    orders = spec.orders._replace(alpha=arch, gamma=arch * asymmetric, beta=garch)
    before, after = layout(spec.orders), layout(orders)
    shared = before.omega + 1
    places = [*range(shared), *map(after.labels.index, before.labels[shared:])]
    labels, theta = list(after.labels), np.zeros(len(after.labels))
    for place, label, value in zip(places, spec.labels, fit.theta, strict=True):
        labels[place], theta[place] = label, value
    likelihood = GarchLikelihood(
        replace(spec, orders=orders, labels=tuple(labels)), fit.data, fit.exog
    )
    free = likelihood.free.tolist()
    return likelihood, theta, [i for i in free if i in places], [i for i in free if i not in places]


def _factor(weights: np.ndarray, directions: np.ndarray, form: str) -> np.ndarray:
    """F with F′F = Σ Dₜ′ M Dₜ, where M is the covariance of the weights and D the directions."""
    moments = np.diag([1, 0.5, 0]) if form == "normal" else weights.T @ weights / len(weights)
    values, axes = np.linalg.eigh(moments)
    root = np.sqrt(np.maximum(values, 0))[:, None] * axes.T
    return (root @ directions).reshape(-1, directions.shape[2])

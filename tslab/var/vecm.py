"""The vector error-correction model, by Johansen's maximum likelihood."""

from dataclasses import replace
from functools import cached_property
from html import escape
from typing import Any, Self

import numpy as np
from scipy import linalg

from tslab.arima.algebra import polynomials
from tslab.base import display
from tslab.base.fitting.regressors import Regressors
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.var.engle_granger import relation
from tslab.var.fit import SystemFit, as_model, equation_order
from tslab.var.reduced_rank import TRENDS, ReducedRank
from tslab.var.regression import Regression, Terms, inverse_moments, read_system, require_several


def fit_vecm(
    x: Any,
    rank: int,
    lags: int,
    *,
    trend: str = "constant",
    period: int | None = None,
    exog: Any = None,
) -> "VecmFit":
    """Fit a vector error-correction model by maximum likelihood.

    ∇xₜ = αβ′xₜ₋₁ + Γ₁∇xₜ₋₁ + … + Γₖ∇xₜ₋ₖ + zₜ, with any fixed terms. Each column of β is a long-run
    relation, and α says how each series answers a departure from it. The top of β is the identity,
    so the first `rank` series must enter the relations. Forecasts are of the levels. The fit's
    `model` is the VAR in levels, for the series less any drift, season and regressors.

    Parameters
    ----------
    x, lags, trend, period, exog
        As for `johansen`.
    rank
        The number of relations: from 0, a VAR of the differences, to m, a VAR of the levels.

    References
    ----------
    Johansen (1991), Econometrica 59, 1551–1580.
    Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, chapter 7.

    Examples
    --------
    >>> import tslab as ts
    >>> money = ts.datasets.load("danish_money")
    >>> ts.fit_vecm(money, 1, 1, trend="restricted_constant", period=4).beta.round(2).tolist()
    [[1.0], [-1.03], [5.21], [-4.22]]
    """
    data, regressors, terms = read_system(x, checks.choice(trend, "trend", TRENDS), period, exog)
    require_several(data, "fit_vecm")
    if (rank := checks.count(rank, "rank")) > data.m:
        raise ModelError(
            f"rank is {rank}, but {data.m} series can have at most {data.m} long-run relations, "
            f"and at most {data.m - 1} if they wander. johansen tests how many there are."
        )
    return _estimate(data, regressors, terms, rank, checks.count(lags, "lags"))


def _estimate(data: Data, exog: Regressors | None, terms: Terms, rank: int, lags: int) -> "VecmFit":
    regression = Regression(data, exog, terms, lags + 1, f"A VECM with {lags} lags")
    form = ReducedRank(regression)
    coefficients, squares = regression.in_units(*form.estimate(regression.R, rank))
    R, directions, _ = form.correlations(regression.R)
    vectors = np.linalg.solve(R[form.long, form.long], directions[:, :rank])
    if rank and np.linalg.svd(np.linalg.qr(vectors)[0][:rank], compute_uv=False)[-1] < 1e-8:
        raise DataError(
            f"The relations cannot be solved for the first {rank} series, one of which they do "
            "not involve. Put the columns in another order."
        )
    vectors = vectors / regression.scale[form.levels, None]
    if terms.trend == "restricted_constant":
        vectors[-1] -= regression.shift[form.levels] @ vectors
    vectors = np.vstack([np.eye(rank), np.linalg.solve(vectors[:rank].T, vectors[rank:].T).T])
    return VecmFit(
        data,
        as_model(regression, coefficients, squares / regression.points, drifts=True),
        True,
        exog=exog,
        regression=regression,
        coefficients=coefficients,
        divisor=regression.points,
        vectors=vectors,
        beta=vectors[: data.m],
    )


class VecmFit(SystemFit):
    """What `fit_vecm` returns: a `Fit`, which also has `alpha`, `beta`, `gamma` and `relations`.

    Attributes
    ----------
    beta
        The long-run relations, as the columns of an (m, rank) array. A restricted constant or
        trend is in `params`, as `"beta[intercept,1]"` or `"beta[trend,1]"`.
    """

    _public = "beta"

    beta: np.ndarray
    _vectors: np.ndarray  # β, above the row of any restricted term

    @property
    def alpha(self) -> np.ndarray:
        """The speeds of adjustment, (m, rank): a row for each equation."""
        pi = self.model.arrays["ar"].sum(axis=0) - np.eye(self.data.m)
        return np.asarray(pi[:, : self._rank])

    @property
    def gamma(self) -> np.ndarray:
        """Γ₁ to Γₖ, of shape (lags, m, m)."""
        return -self.model.arrays["ar"][:0:-1].cumsum(axis=0)[::-1]

    @property
    def relations(self) -> Any:
        """β′xₜ, with any restricted term: how far each first series is above its relation."""
        terms, data = self.regression.terms, self.data
        values = np.hstack([data.values, terms.columns(data.n, None)[:, terms.restricted]])
        names = data.names and data.names[: self._rank]
        return replace(data, values=values @ self._vectors, names=names).wrap(
            values @ self._vectors
        )

    @property
    def _rank(self) -> int:
        return self.beta.shape[1]

    @property
    def _terms(self) -> tuple[list[str], dict[str, np.ndarray]]:
        """The label of any restricted term, and the coefficients of the others by theirs."""
        terms = self.regression.terms
        labels = terms.labels(self.exog)
        free = {
            of: self.coefficients[j] for j, of in enumerate(labels) if j not in terms.restricted
        }
        return [labels[j] for j in terms.restricted], free

    def title(self) -> str:
        lags = self.regression.p - 1
        return (
            f"VECM of rank {self._rank} with {lags} lag{'s' * (lags != 1)}, by maximum likelihood"
        )

    def estimator(self, R: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return ReducedRank(self.regression).estimate(R, self._rank)

    def refit(self, data: Data, exog: Regressors | None) -> Self:
        fit = _estimate(data, exog, self.regression.terms, self._rank, self.regression.p - 1)
        return fit  # type: ignore[return-value]

    @property
    def portmanteau_terms(self) -> int:
        return self.gamma.size + self.alpha.size

    def irregular(
        self, tested: dict[str, float], null: dict[str, float]
    ) -> tuple[list[str], list[str]]:
        if any(label.startswith("alpha[") for label in tested):
            return [], ["a long-run relation, which is what johansen tests for,"]
        return [], []

    def find_estimates(self) -> dict[str, float]:
        (restricted, free), r = self._terms, self._rank
        numbers = [str(j + 1) for j in range(r)]
        found = self.entries("beta", self._vectors[r:], [*self.names[r:], *restricted], numbers)
        found |= self.entries("alpha", self.alpha, self.names, numbers)
        for lag, matrix in enumerate(self.gamma, 1):
            found |= self.entries(f"gamma{lag}", matrix)
        for label, values in free.items():
            found |= self.entries(label, values)
        return found | self.sigma_entries()

    @cached_property
    def _moments(self) -> tuple[np.ndarray, np.ndarray]:
        """(X′X)⁻¹ for the regressors given β, with the relations last, and for β's free rows."""
        form = ReducedRank(self.regression)
        R = self.regression.triangle_in_units() @ form.change
        short, long = R[:, form.short], R[:, form.long]
        given, rest = (
            inverse_moments(np.asarray(np.linalg.qr(np.hstack([short, last]), mode="r")))
            for last in (long @ self._vectors, long[:, self._rank :])
        )
        return given, rest[form.long.start :, form.long.start :]

    def find_covariance(self) -> np.ndarray:
        # β converges faster than the rest, which can take it as known.
        (given, rest), m, r = self._moments, self.data.m, self._rank
        sigma, k, end = self.model.arrays["sigma2"], len(self._terms[1]), len(given) - r
        checks.count(m * len(given), "The number of coefficients", most=checks.MAX_ORDER)
        blocks = [np.arange(end, end + r), *(np.arange(j, j + m) for j in range(k, end, m))]
        order = np.concatenate([*(equation_order(rows, m) for rows in blocks), np.arange(k * m)])
        pull = np.linalg.solve(np.linalg.cholesky(sigma), self.alpha)
        parts = np.kron(rest, np.linalg.inv(pull.T @ pull)), np.kron(given, sigma)[order][:, order]
        return np.asarray(linalg.block_diag(*parts, self.sigma_covariance()))

    def find_notes(self) -> list[str]:
        largest = np.abs(polynomials.reciprocal_roots(-self.model.arrays["ar"])).max()
        if largest < 1.0005:
            return []
        return [
            f"A root is inside the unit circle (modulus {1 / largest:.3f}), so departures from the "
            "relations need not die out. The rank may be too high."
        ]

    def to_summary(self) -> display.Summary:
        (restricted, free), labels, r = self._terms, self.data.labels, self._rank
        rows = [
            *free,
            *(f"change in {name}, lag {i + 1}" for i in range(len(self.gamma)) for name in labels),
        ]
        rows += [f"gap {j + 1}, lag 1" for j in range(r)]
        values = np.vstack([*free.values(), *self.gamma.swapaxes(1, 2), self.alpha.T])
        errors = np.sqrt(np.outer(np.diag(self._moments[0]), np.diag(self.model.arrays["sigma2"])))
        others = [*labels[r:], *restricted]
        lines = [
            f"{relation(labels[j], zip(-self._vectors[r:, j], others, strict=True))} + gap {j + 1}"
            for j in range(r)
        ]
        table = self.by_equation(rows, values, errors, [f"change in {name}" for name in labels])
        return replace(
            table, equation="\n".join(lines), equation_html="<br>".join(map(escape, lines))
        )

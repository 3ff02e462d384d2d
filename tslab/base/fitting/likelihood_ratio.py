"""The test of one fit against a larger one."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import special

from tslab.base import display
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.base.fitting.fit import Fit
from tslab.core.errors import DataError, ModelError


def likelihood_ratio(small: Fit, large: Fit) -> TestResult:
    """Test whether the extra parameters of a larger model are needed.

    The statistic is 2 (ln L_large − ln L_small), on as many degrees of freedom as there are
    extra parameters. The χ² law holds if the small model is the large one with those parameters
    held inside their range. If one is held on a boundary, such as a variance of zero or normal
    tails in place of Student's, the p-value is from an equal mixture of χ² laws on df − 1 and df
    degrees of freedom. With several on a boundary, or one that the small model leaves
    undetermined, such as a threshold, the χ² law is kept but fails. `notes` says which applies.

    Examples
    --------
    >>> import tslab as ts
    >>> lh = ts.datasets.load("lh")
    >>> test = ts.likelihood_ratio(ts.fit_arima(lh, (1, 0, 0)), ts.fit_arima(lh, (3, 0, 0)))
    >>> round(test.statistic, 2), test.df, test.rejects()
    (4.57, 2, False)
    """
    for name, fit in (("small", small), ("large", large)):
        if not isinstance(fit, Fit):
            raise ModelError(f"{name} must be a fit, not a {type(fit).__name__}.")
        if fit.origin is not None:
            raise ModelError(f"{name} was updated without refitting. Use update(refit=True).")
    if not np.array_equal(small.data.given().values, large.data.given().values, equal_nan=True):
        raise DataError("small and large were fitted to different data.")
    if small.sample_key != large.sample_key:
        raise ModelError(
            f"The likelihoods of small and large ({small.nobs} and {large.nobs} observations) "
            "cannot be compared. Give both the same differencing, boxcox, method and n_cond."
        )
    if (df := large.free - small.free) < 1:
        raise ModelError(
            f"large must have more parameters than small, but has {large.free} against "
            f"{small.free}."
        )
    if (statistic := 2 * (large.loglik - small.loglik)) < -0.01:
        raise ModelError(
            "large fits worse than small, so either it does not contain it, or its search missed "
            "the maximum. Compare models that are not nested by their aicc."
        )
    return _LikelihoodRatio(max(statistic, 0), df, *_irregularities(small, large))


def _irregularities(small: Fit, large: Fit) -> tuple[list[str], list[str]]:
    """What the small model puts on a boundary, and what it leaves undetermined."""
    values = small.estimates
    tested = {
        label: values.get(label, 0.0)
        for label in large.estimates
        if label not in large.held and (label in small.held or label not in values)
    }
    edges, idle = large.irregular(tested, {**large.estimates, **values, **tested})
    # Any AR and MA factors that cancel give the small model.
    for prefix in ("", "s"):
        ar, ma = (_lags(large.estimates, prefix + side) for side in ("ar", "ma"))
        if ar and ma and tested.get(ar[-1]) == 0 and tested.get(ma[-1]) == 0:
            idle.append(f"the root that {ar[-1]} and {ma[-1]} can share")
    return edges, idle


def _lags(labels: Iterable[str], block: str) -> list[str]:
    return [label for label in labels if re.fullmatch(rf"{block}\d+", label)]


class _LikelihoodRatio(TestResult):
    """A `TestResult` with `notes`, which say where the χ² law does not hold."""

    notes: tuple[str, ...]

    def __init__(self, statistic: float, df: int, edges: list[str], idle: list[str]) -> None:
        pvalue, notes = special.chdtrc(df, statistic), []
        boundary = f"The smaller model puts {' and '.join(edges)} on a boundary"
        if idle:
            notes.append(
                f"{f'{boundary}, and' if edges else 'The smaller model'} leaves "
                f"{' and '.join(idle)} undetermined. The chi-square law then fails, so the "
                "p-value may be too small or too large: simulate it with monte_carlo."
            )
        elif len(edges) == 1:
            fewer = special.chdtrc(df - 1, statistic) if df > 1 else float(statistic < 1e-6)
            pvalue = (pvalue + fewer) / 2
            notes.append(
                f"{boundary}, so the p-value is from an equal mixture of chi-square laws on "
                f"{df - 1} and {df} degrees of freedom. That is approximate."
            )
        elif edges:
            notes.append(
                f"{boundary}, so the p-value, from the usual chi-square law, is too large."
            )
        super().__init__(
            "Likelihood ratio",
            statistic,
            pvalue,
            df=df,
            null="the smaller model is enough",
            otherwise="the larger model fits better than chance explains",
        )
        self.freeze(notes=tuple(notes))

    def to_summary(self) -> display.Summary:
        shown = super().to_summary()
        return replace(shown, lines=[*shown.lines, *self.notes])

"""Chen and Liu's search for outliers."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import fft, special

from tslab.arima.algebra.expansion import expand
from tslab.arima.mle.fit import ArimaFit, estimate
from tslab.arima.model import SARIMA
from tslab.base.fitting.regressors import regressor_labels
from tslab.breaks.intervention import OUTLIERS, delayed, response
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import ModelError, TslabError, warn
from tslab.core.exact import recursions

Outlier = tuple[int, str]  # its row and its kind

_ROUNDS = 4  # of searching, with the model estimated afresh in between
_MOST = 100
_RIVAL = 0.6  # the share of the best rough t² that earns an exact look
_SUSPECT = 0.6  # the share of the critical value at which a level shift gets a second look


def find_outliers(
    fit: Any, *, critical: float | None = None, kinds: Sequence[str] = OUTLIERS
) -> pd.DataFrame:
    """Find the values that an ARIMA fit cannot explain, and say what kind of event each was.

    An outlier of size ω at time T adds ω L(B) Pₜ to the series, where P is a pulse at T. L(B) is 1
    for `"additive"`, 1 / (1 − B) for `"level_shift"`, 1 / (1 − 0.7B) for `"temporary"`, and the
    model's ψ(B) for `"innovation"`. The one with the largest |t| is taken out, and so on while any
    passes `critical`. The model is then estimated without them, and the search is run again.

    Where kinds cannot be told apart, as at the last time, the first of those four is named.

    Parameters
    ----------
    fit
        From `fit_arima` or `auto_arima`, for one series. It may have gaps and regressors.
    critical
        The least |t|. The default grows with the length, from 3.9 at 100 points to 4.8 at 10,000,
        so that about one Gaussian series in twenty shows an outlier that is not there.
    kinds
        The kinds to look for.

    Returns
    -------
    A DataFrame of `time`, `kind`, `size` and `t`, in order of time. Sizes are estimated jointly,
    on the model's scale, which is after any Box-Cox transformation. `intervention(x, table)`
    turns it into regressors.

    References
    ----------
    Chen and Liu (1993), Journal of the American Statistical Association 88, 284–297.

    Examples
    --------
    >>> import tslab as ts
    >>> nile = ts.datasets.load("nile")
    >>> found = ts.find_outliers(ts.fit_arima(nile, (0, 0, 0)))
    >>> found["kind"].tolist(), found["size"].round(1).tolist()
    (['level_shift'], [-247.8])
    >>> better = ts.fit_arima(nile, (0, 0, 0), exog=ts.intervention(nile, found))
    """
    if not isinstance(fit, ArimaFit) or fit.data.m > 1:
        raise ModelError(
            "find_outliers needs an ARIMA fit to one series, from fit_arima or auto_arima."
        )
    asked = {checks.choice(kind, "kinds", OUTLIERS) for kind in np.ravel(np.array(kinds, object))}
    if not asked:
        raise ModelError("kinds is empty, so there is nothing to look for.")
    if critical is None:
        # Bonferroni's bound. The four statistics at one time are worth about three separate ones.
        critical = -special.stdtrit(max(fit.nobs - fit.free, 1), 0.05 / (6 * fit.nobs))
    elif (critical := checks.real(critical, "critical")) <= 0:
        raise ModelError(f"critical must be positive, such as 3.5, not {critical}.")
    most, kinds = min(_MOST, max(fit.nobs // 5, 1)), [kind for kind in OUTLIERS if kind in asked]
    first = _Search(fit, fit, kinds)
    best = _settle(first, critical, most)
    # A level shift makes a model look persistent, and so hides itself. The likelihood decides.
    if "level_shift" in kinds:
        suspect = first.gather(_SUSPECT * critical, 1, ["level_shift"])
        if suspect and suspect[0] not in best.found:
            with suppress(TslabError):
                calmer = first.without(*first.prune(suspect, 0)[:2])
                rival = _settle(_Search(fit, calmer, kinds), critical, most)
                best = rival if rival.merit > best.merit else best
    found, sizes, t, model, _ = best
    if len(found) == most > 1:
        warn(
            f"The search stopped at {most} outliers. So many suggest heavy tails or a changing "
            "variance: try boxcox or fit_garch, or raise critical."
        )
    table = pd.DataFrame(
        {
            "time": fit.data.times[[row for row, _ in found]],
            "kind": pd.Series([kind for _, kind in found], dtype=str),
            "size": sizes,
            "t": t,
        }
    )
    e = expand(model)  # for `intervention`, which spreads an innovation as the search did
    table.attrs = {"ar": e.integrated_ar.ravel().tolist(), "ma": e.ma.ravel().tolist()}
    return table


class _Outcome(NamedTuple):
    found: list[Outlier]
    sizes: np.ndarray
    t: np.ndarray
    model: SARIMA
    merit: float  # the log likelihood, less critical² / 2 for each outlier


def _settle(search: "_Search", critical: float, most: int) -> _Outcome:
    """Search and estimate in turn, until the same outliers come back."""
    seen: dict[tuple[Outlier, ...], float] = {(): search.fit.loglik}
    while True:
        found, sizes, t = search.prune(search.gather(critical, most, search.kinds), critical)
        if (key := tuple(found)) in seen:
            return _Outcome(found, sizes, t, search.model, seen[key])
        try:
            current = search.without(found, sizes)
        except TslabError:  # the outliers were all the variation there was
            return _Outcome(found, sizes, t, search.model, math.inf)
        seen[key] = current.loglik - len(found) * critical**2 / 2
        if len(seen) > _ROUNDS:
            return _Outcome(found, sizes, t, search.model, seen[key])
        search = _Search(search.fit, current, search.kinds)


class _Search:
    """Regressions of one model's standardised prediction errors on those of outliers.

    The π weights give a statistic for every time at once, but only far from the start and from
    gaps is it exact. So they nominate, and the exact prediction errors decide.
    """

    def __init__(self, fit: ArimaFit, current: ArimaFit, kinds: list[str]) -> None:
        self.fit, self.spec, self.kinds, n = fit, fit.spec, kinds, fit.data.n
        self.model = current.model.replace(mean=0, sigma2=1)
        self.missing = np.isnan(fit.data.values[:, 0])
        self.shapes = {kind: response(kind, n, self.model) for kind in kinds}
        self.columns: dict[Outlier, np.ndarray] = {}
        series, design = fit.transformed.values[:, 0], []
        if fit.exog is not None and current.beta is not None:
            series = series - fit.exog.values @ current.beta[:, 0]
            labelled = zip(regressor_labels(fit.exog), fit.exog.values.T, strict=True)
            design = [self.whiten(column) for label, column in labelled if label not in fit.held]
        if self.spec.mean and not fit.held & {"mean", "drift"}:
            design.append(self.whiten(np.zeros(n), mean=1))
        errors = self.whiten(series, current.model.mean)
        self.scored = np.isfinite(errors)
        self.basis = np.linalg.qr(np.nan_to_num(np.reshape(design, (-1, n))).T)[0].T
        self.errors = _rest(np.nan_to_num(errors), self.basis)
        self.spare = int(self.scored.sum()) - len(design) - fit.portmanteau_terms
        self.rounding = 1e-8 * math.sqrt(self.errors @ self.errors / n)

    def whiten(self, values: np.ndarray, mean: float = 0) -> np.ndarray:
        data = Data(np.where(self.missing, np.nan, values)[:, None])
        model = self.model.replace(mean=mean) if mean else self.model
        errors, variances = ArimaFit(data, model, True, spec=self.spec).errors
        return np.asarray(errors[:, 0] / np.sqrt(variances[:, 0, 0]))

    def effect(self, outlier: Outlier) -> np.ndarray:
        return delayed(self.shapes[outlier[1]], outlier[0])

    def column(self, outlier: Outlier) -> np.ndarray:
        if outlier not in self.columns:
            self.columns[outlier] = np.where(self.scored, self.whiten(self.effect(outlier)), 0)
        return self.columns[outlier]

    def gather(self, critical: float, most: int, kinds: list[str]) -> list[Outlier]:
        """Take out the largest outlier, until the next is too small."""
        e, n, found = expand(self.model), len(self.errors), list[Outlier]()
        shapes = np.transpose([self.shapes[kind] for kind in kinds])[:, None]
        traces = recursions.arma_filter(-e.ma, -e.integrated_ar, shapes)[:, 0].T
        size = fft.next_fast_len(2 * n, real=True)
        transforms = fft.rfft(traces, size).conj()

        def products(values: np.ndarray, of: np.ndarray = transforms) -> np.ndarray:
            """With the trace that each kind of outlier at each time leaves in the errors."""
            return np.asarray(fft.irfft(fft.rfft(values, size) * of, size)[:, :n])

        whole = products(self.scored.astype(float), fft.rfft(traces**2, size).conj())
        lengths = whole - sum(products(q) ** 2 for q in self.basis)
        basis, errors, overlaps = self.basis, self.errors, products(self.errors)
        free, first = ~self.missing, int(np.argmax(~self.missing))
        early = first + len(e.integrated_ar) + 1
        while len(found) < min(most, self.spare - 2) and np.abs(errors).max() > self.rounding:
            usable = free & (lengths > 1e-6 * np.maximum(whole, 1e-3))
            rough = np.where(usable, overlaps**2, 0) / np.where(usable, lengths, 1)
            # With nothing before it, a first value can only be wrong by itself.
            rough[[kind != "additive" for kind in kinds], first] = 0
            rows = sorted({*rough.argmax(axis=1).tolist()})
            nominees = [
                (row, kind)
                for kind, line in zip(kinds, rough, strict=True)
                for row in rows
                if line[row] > _RIVAL * rough.max()
            ]
            if any(row < 2 * early for row, _ in nominees):  # perhaps the echo of a first value
                firsts = enumerate(rough[:, :early].argmax(axis=1).tolist())
                nominees += [(row, kinds[j]) for j, row in firsts if rough[j, row]]
            if not nominees:
                break
            nominees.sort(key=lambda outlier: kinds.index(outlier[1]))
            columns = np.array([self.column(outlier) for outlier in nominees])
            left = _rest(columns, basis)
            norms = np.linalg.norm(left, axis=1)
            distinct = norms > 1e-5 * np.maximum(np.linalg.norm(columns, axis=1), 1e-3)
            gains = np.abs(left @ errors) * distinct / np.where(distinct, norms, 1)
            best = int(np.argmax(gains >= gains.max() * (1 - 1e-6)))
            if not distinct[best]:
                break
            q = left[best] / norms[best]
            after = errors - q * (q @ errors)
            if gains[best] < critical * self._robust_scale(after, len(found) + 1):
                break
            found.append(nominees[best])
            shared = products(q)
            overlaps, lengths = overlaps - (q @ errors) * shared, lengths - shared**2
            basis, errors = np.vstack([basis, q]), after
        return sorted(found)

    def _robust_scale(self, errors: np.ndarray, taken: int) -> float:
        """The lesser of two estimates of σ, so that outliers still to be found hide no others."""
        plain = math.sqrt(errors @ errors / (self.spare - taken))
        scored = errors[self.scored]
        robust = 1.4826 * float(np.median(np.abs(scored - np.median(scored))))
        return min(plain, robust) if robust > 1e-3 * plain else plain  # most values may be equal

    def prune(
        self, found: list[Outlier], critical: float
    ) -> tuple[list[Outlier], np.ndarray, np.ndarray]:
        """Estimate the sizes jointly, and drop the weakest outlier until all pass."""
        columns = np.reshape([self.column(each) for each in found], (-1, len(self.errors)))
        columns = _rest(columns, self.basis)
        gram, overlaps, kept = columns @ columns.T, columns @ self.errors, list(range(len(found)))
        while kept:
            inverse = np.linalg.inv(gram[np.ix_(kept, kept)])
            sizes = inverse @ overlaps[kept]
            squares = self.errors @ self.errors - sizes @ overlaps[kept]
            variance = max(squares / (self.spare - len(kept)), self.rounding**2)
            t = sizes / np.sqrt(variance * np.diag(inverse))
            if np.abs(t).min() >= critical:
                return [found[i] for i in kept], sizes, t
            del kept[int(np.argmin(np.abs(t)))]
        return [], np.empty(0), np.empty(0)

    def without(self, found: list[Outlier], sizes: np.ndarray) -> ArimaFit:
        """The fit to the series less these outliers."""
        series = self.fit.transformed
        effects = sizes @ np.array([self.effect(outlier) for outlier in found])
        cleaned = series.with_values(series.values - effects[:, None])
        spec = replace(self.spec, boxcox=None, start=self.fit.model)
        return estimate(spec, cleaned, self.fit.exog)


def _rest(rows: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """What is left after regression on orthonormal rows."""
    return np.asarray(rows - rows @ basis.T @ basis)

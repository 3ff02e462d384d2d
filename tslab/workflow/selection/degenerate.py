"""Series that leave nothing to search for: exact patterns, and a handful of values.

Differences remove a polynomial and a fixed season, so a series is an exact pattern if a
regression on those, and on any regressors, leaves only rounding error.
"""

import itertools
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tslab.arima.mle import parameters
from tslab.arima.mle.specification import Specification
from tslab.arima.model import SARIMA, assemble
from tslab.base import box_cox
from tslab.base.fitting.regressors import regressor_labels
from tslab.core.data import Data
from tslab.core.reading import first_dependent

_MOST_DEGREE = 2
_LONGEST_REPEAT = 400  # that is looked for in a series with no period
_SHAPES = (
    ("a constant", "a straight line", "a parabola"),
    ("a fixed season", "a fixed season on a straight line", "a fixed season on a parabola"),
)


class Pattern(NamedTuple):
    """White noise after differences, estimated by least squares."""

    spec: Specification
    level: float  # the mean or the drift
    beta: np.ndarray
    sigma2: float
    nobs: int
    words: str  # what the series is, if there is no noise

    def parts(self, data: Data, exog: Data | None) -> tuple[SARIMA, dict[str, Any]]:
        """The model, and the private attributes of its `ArimaFit`."""
        spec = self.spec
        period = spec.period if spec.D else None
        values = [*[self.level] * spec.mean, *self.beta.tolist(), self.sigma2]
        loglik = -self.nobs * (math.log(2 * math.pi * self.sigma2) + 1) / 2
        model = SARIMA(sigma2=self.sigma2, mean=self.level, period=None)
        return assemble(model.arrays, spec.d, spec.D, period), {
            "boxcox": spec.boxcox,
            "exog": exog,
            "beta": self.beta[:, None],
            "held": frozenset(spec.fixed),
            "spec": replace(spec, period=period),
            "estimates": dict(zip(parameters.labels(spec, data, exog), values, strict=True)),
            "maximum": (loglik, self.nobs),
        }


def design_with_mean(data: Data, exog: Data | None) -> np.ndarray:
    """A column of ones and the regressors, at the times when the series is observed."""
    ones = np.ones((data.n, 1))
    return (ones if exog is None else np.c_[ones, exog.values])[np.isfinite(data.values[:, 0])]


def average(spec: Specification, data: Data, exog: Data | None) -> Pattern | None:
    """Noise around a mean and a regression, if the values suffice for that but not for a search."""
    design = design_with_mean(data, exog)
    n, k = design.shape
    if not k < n < k + 3 or first_dependent(design) is not None:
        return None
    x = box_cox.forward(data, spec.boxcox).values[:, 0]
    x = x[np.isfinite(x)]
    slopes = np.linalg.lstsq(design, x)[0]
    variance = max(float(np.mean((x - design @ slopes) ** 2)), _rounding(x) ** 2)
    return Pattern(replace(spec, mean=True), float(slopes[0]), slopes[1:], variance, n, "")


def shortest_repeat(data: Data) -> int | None:
    """The lag at which the changes of a series repeat exactly, three times over or more."""
    changes = np.diff(data.values[: 3 * _LONGEST_REPEAT, 0])
    changes = changes[np.argmax(np.isfinite(changes)) :] if len(changes) else changes
    reach, most = _rounding(data.values[np.isfinite(data.values)]), (len(changes) + 1) // 3
    for lag in np.flatnonzero(np.abs(changes[2 : most + 1] - changes[:1]) <= reach) + 2:
        if not (np.abs(changes[lag:] - changes[:-lag]) > reach).any():
            return int(lag) if np.nanmax(changes) - np.nanmin(changes) > reach else None
    return None


def find_pattern(
    spec: Specification,
    data: Data,
    exog: Data | None,
    d: int | None,
    D: int | None,
    mean: bool | None,
) -> Pattern | None:
    """The simplest model without noise, if there is one. A d, D or mean of None is left open."""
    x = box_cox.forward(data, spec.boxcox).values[:, 0]
    t = np.flatnonzero(np.isfinite(x))
    columns = np.empty((len(t), 0)) if exog is None else exog.values[t]
    sample = _Sample(t, x[t], columns, regressor_labels(exog))
    if not sample.regress(_MOST_DEGREE, spec.period)[1]:  # as nearly every series does not
        return None
    for seasonal, degree, drift in itertools.product((0, 1), range(-1, 3), (True, False)):
        regular = degree + 1 - seasonal - drift
        wanted = zip((d, D, mean), (regular, seasonal, drift), strict=True)
        if regular < 0 or (seasonal and spec.period is None):
            continue
        if all(given in (None, value) for given, value in wanted):
            found = sample.pattern(replace(spec, d=regular, D=seasonal, mean=drift), degree)
            if found is not None:
                return found
    return None


def _rounding(x: np.ndarray) -> float:
    return float(1e-11 * np.ptp(x) + 1e-14 * np.abs(x).max())


class _Sample(NamedTuple):
    """The observed values, with their positions and regressors."""

    t: np.ndarray
    x: np.ndarray
    exog: np.ndarray
    labels: list[str]

    def regress(self, degree: int, period: int | None) -> tuple[np.ndarray, bool, np.ndarray]:
        """The coefficients of exog and of t, t², ...; whether nothing is left; and the design.

        The constant, or that of each season, is taken out beforehand. Degree −1 has none.
        """
        powers = (self.t - self.t[0])[:, None] ** np.arange(1.0, degree + 1)
        both = np.column_stack([self.exog, powers, self.x])
        if degree >= 0:
            season = self.t % (period or 1)
            first = np.zeros(season.max() + 1, dtype=int)
            first[season[::-1]] = np.arange(len(season))[::-1]
            both = both - both[first[season]]
        design, y = both[:, :-1], both[:, -1]
        sizes = np.maximum(np.abs(design).max(axis=0), 1e-300)
        slopes = np.linalg.lstsq(design / sizes, y)[0] / sizes
        return slopes, bool(np.abs(y - design @ slopes).max() <= _rounding(self.x)), design

    def pattern(self, spec: Specification, degree: int) -> Pattern | None:
        period, k = spec.period if spec.D else None, self.exog.shape[1]
        slopes, exact, design = self.regress(degree, period)
        if not exact or not self._is_no_chance(degree, period, int(np.count_nonzero(slopes))):
            return None
        if first_dependent(design[:, k:]) is not None:
            return None
        # A regressor that the pattern makes needless is held at zero, as after any difference.
        kept = list(range(k))
        while (j := first_dependent(np.roll(design, max(degree, 0), axis=1))) is not None:
            del kept[j - max(degree, 0)]
            slopes, _, design = self._replace(exog=self.exog[:, kept]).regress(degree, period)
        beta = np.zeros(k)
        beta[kept] = slopes[: len(kept)]
        held = {label: 0 for j, label in enumerate(self.labels) if j not in kept}
        level = 0.0
        if spec.mean and degree:  # the differences of the highest power
            level = float(slopes[-1]) * math.factorial(degree) * (period or 1)
        elif spec.mean:
            level = float(np.median(self.x - self.exog @ beta))
        words = _SHAPES[spec.D][degree] if degree >= 0 else "zero"
        if np.abs(self.exog * beta).max(initial=0) > _rounding(self.x):
            words = "its regression" + f" plus {words}" * (degree > 0 or period is not None)
        nobs = len(self.x) - spec.d - (len(np.unique(self.t % period)) if period else 0)
        # A variance must be positive, so it is that of rounding error.
        sigma2 = max((10 * _rounding(self.x)) ** 2, 1e-280) if self.x.any() else 1e-24
        return Pattern(replace(spec, fixed=held), level, beta, sigma2, max(nobs, 1), words)

    def _is_no_chance(self, degree: int, period: int | None, slopes: int) -> bool:
        """Whether enough values confirm the pattern. Any two lie on a line, and counts repeat."""
        if period is None:
            spare = len(self.x) - slopes - (degree >= 0)
            return bool(spare >= max(degree, 0) ** 2 and (spare > 0 or not slopes))
        firsts = np.unique(self.t % period, return_index=True)[1]
        again = np.delete(self.x, firsts)
        spare = len(again) - slopes
        varied = len(np.unique(again)) >= 4 and spare >= 3
        return bool(spare >= 4 * degree - 2 and (varied or spare >= max(len(firsts), 2)))


def doubts(data: Data, standardized: np.ndarray) -> list[str]:
    """A sentence if the series is too short, too sparse or too spiky for its model to mean much."""
    x = data.values[np.isfinite(data.values)]
    if len(x) <= 10:
        return [
            f"With only {len(x)} values the model is a guess, and its intervals are too narrow."
        ]
    zeros = np.mean(x == 0)
    if x.min() == 0 and zeros >= 0.5:
        return [
            f"{zeros:.0%} of the values are zero. Read the forecast as an average rate: its "
            "intervals, which assume normal errors, do not hold."
        ]
    sizes = np.abs(standardized[:, 0])
    worst = int(np.nanargmax(sizes))
    if sizes[worst] > 12 * np.nanmedian(sizes) and sizes[worst] ** 2 > np.nansum(sizes**2) / 3:
        return [
            f"The value at {data.where(worst)} is so far out that it sways the model and its "
            "intervals. If it is a slip or will not recur, set it to NaN or give it a regressor."
        ]
    return []

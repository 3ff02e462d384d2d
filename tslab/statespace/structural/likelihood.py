"""The likelihood of a structural model in standard units, as a function for the search.

A point lists the variances, then the cycle's frequency and damping. For the cycle it holds the
variance of the cycle itself, which unlike that of its shocks stays finite as the damping nears 1.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from tslab._kernels.statespace.kalman import Kalman
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import first_dependent, require_points, require_variation
from tslab.optimise.fisher_scoring import Trial
from tslab.statespace.start import diffuse_directions
from tslab.statespace.structural.differenced import Differenced, Errors, is_faster, is_long
from tslab.statespace.structural.layout import Layout

MOST_DAMPING = 0.9999
_SHARP = 1e-4  # a smaller pivot, relative to its terms, leaves the first errors few digits
_COLLINEAR = 1e-10  # so near the kernel's own limit that smaller pivots were probably passed over
_SMALLEST = 1e-140  # the least range of a regressor whose square is safe
_NOWHERE = np.empty((2, 0))


class StructuralLikelihood:
    """One layout on one (transformed) series.

    `steady` holds the regressors with fixed coefficients, which are found by least squares at
    each point, and `varying` those whose coefficients are states.
    """

    columns: np.ndarray  # the series, then each steady regressor, as (n, 1) arrays
    system: dict[str, np.ndarray]  # the matrices that the kernel reads

    def __init__(
        self,
        layout: Layout,
        series: Data,
        steady: Mapping[str, np.ndarray],
        varying: np.ndarray | None,
        fixed: Mapping[str, float],
    ) -> None:
        self.layout, self.count = layout, len(layout.blocks) + 1  # of variances
        self.free = [j for j, label in enumerate(layout.labels) if label not in fixed]
        y = series.values[:, 0]
        seen = y[y == y]
        diffuse = len(layout.names) - 2 * layout.cycle
        needed = diffuse + len(self.free) + len(steady) + 1
        require_points(len(seen), needed, f"Fitting a {layout.title.lower()} model")
        require_variation(series, seen[:, None])
        steps = seen[1:] - seen[:-1]
        self.unit = math.sqrt(steps @ steps / len(steps))
        self._standardise(y - seen[0], list(steady.values()), varying)
        self._bound(fixed, len(y))
        self.differenced, self.sharp, self.collinear_start = None, True, False
        if is_faster(layout, len(y), len(y) - len(seen)):
            self.differenced = Differenced(layout, self.system, self.columns)
        self._look(list(steady), float(np.abs(seen).max()))

    def _standardise(
        self, y: np.ndarray, steady: list[np.ndarray], varying: np.ndarray | None
    ) -> None:
        layout = self.layout
        self.units = np.ones(len(layout.labels))
        self.units[: self.count] = self.unit**2
        if varying is not None:
            sizes = np.sqrt((varying**2).mean(axis=0))
            sizes[sizes == 0] = 1
            varying = varying / sizes
            self.units[self.count - 1 - len(sizes) : self.count - 1] /= sizes**2
        sizes = np.array([self.unit, *(np.ptp(column) or 1 for column in steady)])
        if sizes[1:].min(initial=1) < _SMALLEST:
            raise DataError("A regressor in exog varies too little to square. Rescale it.")
        self.beta_units = self.unit / sizes[1:]
        self.columns = (np.array([y, *(x - x[0] for x in steady)]) / sizes[:, None])[:, :, None]
        self.system, self.start = layout.blank(varying)
        F, G, Q, R, c, d = self.system.values()
        first = self.start.mean, self.start.cov, diffuse_directions(self.system, self.start.diffuse)
        self.kalman = Kalman(F, G, Q, R, c[:, None], d[:, None], *first, len(self.columns))

    def _bound(self, fixed: Mapping[str, float], n: int) -> None:
        labels = self.layout.labels
        self.low, self.high = np.zeros(len(labels)), np.full(len(labels), np.inf)
        self.held = np.array([fixed.get(label, math.nan) for label in labels]) / self.units
        self.scaled = 0 if (self.held[: self.count] > 0).any() else self.count
        if self.scaled and not (self.free and self.free[0] < self.count):
            raise ModelError("fixed holds every variance at zero, which leaves no noise to model.")
        self.cycle = None  # the place of a variance that stands for the cycle's own
        if self.layout.cycle:
            self.low[-2], self.high[-2:] = math.pi / n, (math.pi, MOST_DAMPING)
            self.held[-2] = 2 * math.pi / self.held[-2]
            for j in np.flatnonzero(self.held == self.held):
                self.low[j] = self.high[j] = self.held[j]
            self.cycle = None if "var_cycle" in fixed else labels.index("var_cycle")

    def _look(self, regressors: list[str], size: float) -> None:
        """Filter once as if the components were fixed, to see what the series can support."""
        values = np.full(len(self.units), 1e-9)
        values[self.count - 1 :] = [1, 4, 0.5][: len(values) - self.count + 1]
        if self.differenced is not None and not is_long(self.layout, self.columns.shape[1]):
            self.nobs = self.differenced.nobs
            out = self.differenced.errors(np.ones(self.count))[0]
        else:
            out = self._filter(values, self.columns.shape[1])[0][:, : self.kalman.count]
            self.nobs, self.sharp = self.kalman.count, self.kalman.sharpness >= _SHARP
            self.collinear_start = self.kalman.sharpness < _COLLINEAR
            if self.kalman.unknown and self.layout.regressors:
                raise DataError(
                    "The regressors in varying are collinear with each other or with the "
                    "components: the level already serves as an intercept. Drop one."
                )
        errors = out[:-1] / np.sqrt(out[-1])
        left = errors[0]
        if regressors:
            design = errors[1:].T * (np.abs(errors[1:]).max(axis=1) > 1e-9)
            if (j := first_dependent(design)) is not None:
                raise DataError(
                    f"The regressors in exog are collinear: {regressors[j]!r} is a copy or a "
                    "combination of the others and the components, which include an intercept. "
                    "Drop it."
                )
            left = left - design @ np.linalg.lstsq(design, left)[0]
        if np.abs(left).max() * self.unit < 1e-14 * size + 1e-11 * self.unit:
            raise DataError(
                "x is exactly a fixed trend, seasonal pattern or regression, so there is no "
                "noise left to model."
            )

    def _filter(self, values: np.ndarray, count: int) -> Errors:
        """The Kalman filter's errors. The sum of squares is NaN unless there are `count`."""
        out, run = np.empty((len(self.columns) + 1, count)), self.kalman
        self.layout.write(values, self.system, self.start)
        run.errors(self.columns, out)
        return out, run.logdet, run.squares if run.count == count else math.nan

    def _errors(self, values: np.ndarray) -> Errors:
        if self.differenced is not None and self.differenced.resolves(values):
            return self.differenced.errors(values)
        return self._filter(values, self.nobs)

    def values(self, x: np.ndarray) -> np.ndarray:
        """The parameters at a point, in standard units and in the order of the layout's labels."""
        if not self.layout.cycle:
            return x
        values = x.copy()
        values[-2] = 2 * math.pi / x[-2]
        if self.cycle is not None:
            values[self.cycle] *= 1 - x[-1] ** 2
        return values

    def point(self, values: np.ndarray) -> np.ndarray:
        """The point for such parameters, within bounds and with the held ones put in."""
        x = values.astype(float)
        if self.layout.cycle:
            x[-2] = 2 * math.pi / x[-2]
        x = np.where(self.held == self.held, self.held, np.clip(x, self.low, self.high))
        if self.cycle is not None:
            x[self.cycle] /= 1 - x[-1] ** 2
        return x

    def trial(self, x: np.ndarray) -> Trial:
        """The likelihood at a point, with the best regression and, if it is free, scale."""
        out, logdet, squares = self._errors(self.values(x))
        beta = None
        if len(out) > 2 and squares < math.inf:
            e = out[:-1] / np.sqrt(out[-1])
            beta = np.linalg.lstsq(e[1:].T, e[0])[0]
            out = np.array([out[0] - beta @ out[1:-1], out[-1]])
            squares = out[0] @ (out[0] / out[1])
        if not 0 < squares < math.inf:
            return Trial(x, math.inf, _NOWHERE)
        if not self.scaled:
            return Trial(x, (logdet + squares) / 2, out, 1.0, beta)
        scale = squares / self.nobs
        return Trial(x, (logdet + self.nobs * (math.log(scale) + 1)) / 2, out, scale, beta)

    def loglik(self, trial: Trial) -> float:
        """The log likelihood in the units of the data."""
        return -trial.value - self.nobs * math.log(2 * math.pi * self.unit**2) / 2

    def full_value(self, vector: np.ndarray) -> float:
        """Minus the log likelihood, up to a constant, at parameters followed by the regression."""
        values, beta = vector[: len(self.units)], vector[len(self.units) :]
        if values.min() < 0 or (self.layout.cycle and not (values[-1] < 1 and values[-2] >= 2)):
            return math.inf
        out, logdet, squares = self._errors(values)
        if not squares < math.inf:
            return math.inf
        errors = out[0] - beta @ out[1:-1]
        return float(logdet + errors @ (errors / out[-1])) / 2

    def guesses(self) -> Iterator[np.ndarray]:
        """Variances to climb from.

        Rival maxima differ in which component takes up the movement of the series, so each
        component in turn is left out, and made the only one beside the irregular.
        """
        blocks = self.layout.blocks
        usual = [0.01 if block.name == "slope" else 0.2 / block.shocked**2 for block in blocks]
        middle = np.array([*usual, 0.3])
        yield middle
        for j in range(self.count):
            yield middle * (np.arange(self.count) != j)
        for j in range(len(blocks)) if len(blocks) > 1 else ():
            yield middle * np.where(
                np.arange(self.count) == j, 0.03, np.arange(self.count) == len(blocks)
            )

"""Systems estimated again from series that are rebuilt with resampled residuals.

Every step works on a stack of replications, along the first axis.
"""

from collections.abc import Callable

import numpy as np

from tslab.core.errors import ModelError
from tslab.core.exact import recursions
from tslab.var.fit import SystemFit
from tslab.var.regression import Regression, ar_matrices, lay_out

Estimator = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_BATCH = 200_000  # numbers in the regressions of one batch, so that they stay in the cache
_FOR_BIAS = 250  # replications: a mean needs fewer than a quantile does


def replicate(
    fit: SystemFit, count: int, rng: np.random.Generator, *, unbias: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the AR matrices, (count, p, m, m), and of Σ.

    Least squares makes a system look less persistent than it is, and a bootstrap from the estimate
    doubles that bias. With `unbias`, a first bootstrap measures it, and it is taken off both the
    estimate and the draws, as in Kilian (1998), Review of Economics and Statistics 80, 218–230.
    """
    regression = fit.regression
    p, m, units = regression.p, regression.m, regression.scale[-regression.m :]
    columns, estimate = lay_out(regression.x, regression.fixed, p), fit.estimator(regression.R)[0]
    residuals = columns[:, -m:] - columns[:, :-m] @ estimate
    residuals = (residuals - residuals.mean(axis=0)) * np.sqrt(regression.points / fit.divisor)

    def draw(ar: np.ndarray, push: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        size = max(_BATCH // columns.size, 1)
        batches = [
            _triangles(regression, ar, push, residuals, min(size, count - done), rng)
            for done in range(0, count, size)
        ]
        coefficients, squares = fit.estimator(np.concatenate(batches))
        return ar_matrices(coefficients, p), squares / fit.divisor

    ar, fixed = ar_matrices(estimate, p), regression.fixed[p:]
    push = fixed @ estimate[: regression.k]
    if unbias and p and _is_stable(ar[None])[0]:
        bias = draw(ar, push, _FOR_BIAS)[0].mean(axis=0) - ar
        ar = _corrected(ar[None], bias)[0]
        # The fixed terms are fitted again, so that the level of the series stays where it is.
        rest = columns[:, -m:] - columns[:, regression.k : -m] @ ar.swapaxes(1, 2).reshape(-1, m)
        push = fixed @ np.linalg.lstsq(fixed, rest, rcond=None)[0]
        ars, sigmas = draw(ar, push, count)
        ars = _corrected(ars, bias)
    else:
        ars, sigmas = draw(ar, push, count)
    return ars * units[:, None] / units, sigmas * np.outer(units, units)


def _triangles(
    regression: Regression,
    ar: np.ndarray,
    push: np.ndarray,
    residuals: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """R for each of `count` series, which start as the real one does."""
    p, points = regression.p, regression.points
    shocks = residuals.take(rng.integers(points, size=(count, points)).T, axis=0) + push[:, None]
    start = np.repeat(regression.x[:p, :, None], count, axis=2)
    paths = recursions.arma_filter(ar, ar[:0], shocks.swapaxes(1, 2), start=start)
    if not np.abs(paths).max() < 1e100:
        raise ModelError("The fit is so explosive that its bootstrap overflows. Take differences.")
    columns = lay_out(np.moveaxis(np.concatenate([start, paths]), 2, 0), regression.fixed, p)
    try:  # several times as fast as QR, and accurate enough for a quantile
        return np.linalg.cholesky(columns.swapaxes(1, 2) @ columns).swapaxes(1, 2)
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.qr(columns, mode="r"))


def _corrected(ars: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """Each system less as much of the bias as leaves it stationary, which may be none."""
    found, waiting = ars.copy(), np.flatnonzero(_is_stable(ars))
    for share in np.linspace(1, 0.1, 10):
        trial = ars[waiting] - share * bias
        stable = _is_stable(trial)
        found[waiting[stable]], waiting = trial[stable], waiting[~stable]
        if not len(waiting):
            break
    return found


def _is_stable(ars: np.ndarray) -> np.ndarray:
    """Whether the 4096th power of each companion matrix is small: far quicker than eigenvalues."""
    count, p, m, _ = ars.shape
    power = np.tile(np.eye(p * m, k=-m), (count, 1, 1))
    power[:, :m] = ars.swapaxes(1, 2).reshape(count, m, p * m)
    with np.errstate(all="ignore"):
        for _ in range(12):
            power = power @ power
        return np.asarray(np.abs(power).max(axis=(1, 2)) < 1)

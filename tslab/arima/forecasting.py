"""Forecasts of an ARIMA model, and their errors.

The error of a forecast has two independent parts. Future shocks give Σ ψⱼ Z, as they would
after an infinite sample. A finite sample also leaves the past shocks uncertain, which adds
an error to the first r = max(p, q) steps that the AR recursion then carries on.
"""

from dataclasses import dataclass

import numpy as np

from tslab.arima import simulation
from tslab.arima.algebra import polynomials
from tslab.arima.algebra.expansion import Expansion, expand
from tslab.arima.model import SARIMA, require_finite
from tslab.arima.state_space import forecast_through_gaps, has_gaps
from tslab.arima.theory import require_stationary
from tslab.base import hooks
from tslab.base.forecasting.forecast import Predictive
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import warn
from tslab.core.exact import arithmetic, recursions
from tslab.core.reading import require_points
from tslab.series import differencing

_BACKCASTS = 200  # beyond the model's own lags


@dataclass(frozen=True, eq=False)
class _Law(Predictive):
    model: SARIMA
    data: Data
    method: str

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        data = self.data.with_values(arithmetic.convert(self.data.values, "float"))
        e, (steps, m) = expand(self.model.numeric("sample"), data), self.center.shape
        _, doubt = _differences(self.model, e, 1, self.method)
        shocks = simulation.gaussian(rng, e.sigma, steps * paths).reshape(steps, paths, m)
        errors = recursions.arma_filter(e.ar, e.ma, shocks.swapaxes(1, 2))
        if doubt is not None:
            root = simulation.square_root(doubt, np.resize(np.sqrt(np.diag(e.sigma)), len(doubt)))
            head = (root @ rng.standard_normal((len(doubt), paths))).reshape(-1, m, paths)
            errors += recursions.continued(e.ar, head, steps)
        return arithmetic.convert(self.center, "float")[:, :, None] + differencing.sums(
            errors, e.lags
        )


@hooks.model_forecast.register(SARIMA)
def _forecast(model: SARIMA, data: Data, steps: int, method: str) -> Predictive:
    checks.choice(method, "method", ("exact", "approximate", "backcast"))
    if has_gaps(data):
        return forecast_through_gaps(model, data, steps, method)
    require_points(data.n, sum(model.difference_lags), f"A forecast from {model.title}")
    if method != "exact" and model.stable("ma") is False:
        warn(
            f"The model is not invertible, so the {method} forecast and its errors are wrong "
            "however long the series is. Use the exact method."
        )
    e = expand(model, data)
    size = max(len(e.ar), len(e.ma), 1) * data.m**2
    checks.count(steps, "steps", most=min(checks.MAX_LAGS, checks.MAX_POINTS // size))
    with np.errstate(over="ignore", invalid="ignore"):
        ahead, doubt = _differences(model, e, steps, method)
        center = differencing.sums(ahead + e.mean, e.lags, e.series[0])
        mse = _mse(e, steps, doubt)
    center, mse = (e.restore(require_finite(part, "forecasts")) for part in (center, mse))
    return _Law(center, mse, model, data, method)


def _differences(
    model: SARIMA, e: Expansion, steps: int, method: str
) -> tuple[np.ndarray, np.ndarray | None]:
    """Forecasts of the centred differences, and the covariance that a finite sample adds."""
    y = e.centred(e.series[0])
    if method == "exact" and (len(e.ma) or len(y) < len(e.ar)):
        advice = ' Write a unit root as differencing, or use method="approximate".'
        require_stationary(model, "exact forecast", advice)
        found = recursions.predictions(y, e.ar, e.ma, e.sigma)
        return recursions.continued(e.ar, found.ahead, steps), _doubt(e, found)
    if method == "backcast" and len(y):
        require_stationary(model, "backcast")
        y = np.concatenate([_backcasts(e, y), y])
    return _run_on(e, y, steps), None


def _run_on(e: Expansion, y: np.ndarray, steps: int) -> np.ndarray:
    """Continue the recursion with no more shocks."""
    calm = recursions.zeros(e.sigma, steps, len(e.sigma))
    shocks = e.residuals(y) if len(e.ma) else None
    return recursions.arma_filter(e.ar, e.ma, calm, start=y, presample=shocks)


def _backcasts(e: Expansion, y: np.ndarray) -> np.ndarray:
    """Predictions of the values before the sample, oldest first."""
    r = max(len(e.ar), len(e.ma), 1)
    count = r + (_BACKCASTS if len(e.ar) and y.dtype == float else 0)
    if y.shape[1] == 1:  # one series obeys the same model backwards
        return _run_on(e, y[::-1], count)[::-1]
    gamma = recursions.autocovariances(e.ar, e.ma, e.sigma, min(len(y), r + _BACKCASTS))
    backward = recursions.levinson_durbin(gamma.swapaxes(1, 2), every=False).table[-1]
    return recursions.continued(backward, y[::-1], len(y) + count)[len(y) :][::-1]


def _doubt(e: Expansion, found: recursions.Predictions) -> np.ndarray | None:
    """The covariance of the first r errors, less what future shocks alone would give."""
    r = len(found.gains)
    psi = polynomials.weights(e.ar, e.ma, e.sigma, r)
    finite = _accumulated(found.gains, found.variances[-r:])
    doubt = finite - _accumulated(np.broadcast_to(psi[1:], found.gains.shape), e.sigma)
    if doubt.dtype == float and (np.abs(np.diag(doubt)) < 1e-14 * np.diag(finite)).all():
        return None
    return doubt


def _accumulated(gains: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """The covariance of r errors, if the one-step error at time j moves later ones by gains[j]."""
    r, _, m, _ = gains.shape
    grid = recursions.zeros(gains, r, r, m, m)
    for j in range(r):
        grid[j, j], grid[j + 1 :, j] = recursions.identity(gains, m), gains[j, : r - 1 - j]
    return polynomials.blocks(grid @ variances) @ polynomials.blocks(grid).T


def _mse(e: Expansion, steps: int, doubt: np.ndarray | None) -> np.ndarray:
    psi = e.psi(steps - 1)
    mse = np.cumsum(psi @ e.sigma @ psi.swapaxes(1, 2), axis=0)
    if doubt is None:
        return mse
    head = recursions.identity(doubt, len(doubt)).reshape(-1, len(e.sigma), len(doubt))
    carried = differencing.sums(recursions.continued(e.ar, head, steps), e.lags)
    weighted = (carried.reshape(-1, len(doubt)) @ doubt).reshape(carried.shape)
    return mse + weighted @ carried.swapaxes(1, 2)

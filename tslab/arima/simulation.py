"""Series generated from an ARIMA model."""

from typing import Any

import numpy as np

from tslab.arima.algebra import polynomials
from tslab.arima.algebra.expansion import Expansion, expand
from tslab.arima.model import SARIMA, require_finite
from tslab.base import hooks
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import recursions
from tslab.core.reading import read
from tslab.series import differencing


@hooks.model_simulate.register(SARIMA)
def _simulate(model: SARIMA, n: int | None, rng: Any, noise: Any, start: Any) -> Any:
    random = noise is None or rng is not None
    if noise is not None and start is not None and rng is not None:
        raise ModelError("With noise and start both given nothing is random, so leave rng out.")
    model = model.numeric("A random simulation") if random else model
    given = {
        name: _read(value, name, model, symbols=not random)
        for name, value in (("noise", noise), ("start", start))
        if value is not None and (name == "noise" or checks.ndim(value) != 1 or len(value))
    }
    e = expand(model, *given.values())
    values = dict(zip(given, e.series, strict=True))
    if random:
        rng = checks.generator(rng)
        # The past has a stream of its own, so the shocks do not depend on how long it is.
        early = np.random.default_rng(rng.integers(2**63))
    if noise is None:
        assert n is not None
        presample, shocks = gaussian(early, e.sigma, len(e.ma))[::-1], gaussian(rng, e.sigma, n)
    else:
        presample, shocks = _split(values["noise"], len(e.ma), n)
    past = None
    if start is not None:
        needed, length = len(e.ar) + sum(e.lags), len(values.get("start", ()))
        if length != needed:
            raise DataError(f"start must hold the {needed} values before the first, not {length}.")
        past = e.centred(values["start"]) if needed else None
    elif random and len(e.ar) and model.stable("ar"):
        past = _stationary_past(e, presample, early)
    y = recursions.arma_filter(e.ar, e.ma, shocks, start=past, presample=presample) + e.mean
    x = e.restore(require_finite(differencing.sums(y, e.lags, values.get("start")), "values"))
    return given["noise"].wrap(x) if noise is not None else model.published(x, 1)


def _read(value: Any, name: str, model: SARIMA, *, symbols: bool) -> Data:
    m = model.dimension
    data = read([value] if checks.ndim(value) == (m > 1) else value, name, symbols=symbols)
    if data.m != m:
        raise DataError(f"The model describes {m} series, but {name} has {data.m}.")
    return data


def _split(noise: np.ndarray, q: int, n: int | None) -> tuple[np.ndarray, np.ndarray]:
    """The q presample shocks, and the rest."""
    if len(noise) == n:
        return recursions.zeros(noise, q, noise.shape[1]), noise
    if len(noise) <= q or (n is not None and len(noise) != n + q):
        points = "at least one more" if n is None else f"{n} more"
        raise DataError(
            f"noise has {len(noise)} values, but needs {q} for the times before the start and "
            f"{points}."
        )
    return noise[:q], noise[q:]


def gaussian(rng: np.random.Generator, sigma: np.ndarray, n: int) -> np.ndarray:
    """n draws from N(0, Σ)."""
    return rng.standard_normal((n, len(sigma))) @ np.linalg.cholesky(sigma).T


def square_root(covariance: np.ndarray, units: np.ndarray) -> np.ndarray:
    """A factor of a covariance that may be singular, which moves smoothly as it does."""
    variances, axes = np.linalg.eigh(covariance / np.outer(units, units))
    return units[:, None] * (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T


def _stationary_past(e: Expansion, presample: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The last p values, drawn from the stationary law given the last q shocks."""
    p, q, m = len(e.ar), len(e.ma), len(e.sigma)
    gamma = recursions.autocovariances(e.ar, e.ma, e.sigma, p - 1)
    psi = polynomials.weights(e.ar, e.ma, e.sigma, q)
    total = polynomials.toeplitz(gamma, np.arange(p), np.arange(p))
    ages = np.subtract.outer(np.arange(-p, 0), np.arange(-q, 0))
    effect = polynomials.blocks(psi[np.maximum(ages, 0)] * (ages >= 0)[:, :, None, None])
    older = total - effect @ np.kron(np.eye(q), e.sigma) @ effect.T
    draws = rng.standard_normal((p, m))[::-1].ravel()
    rest = square_root(older, np.sqrt(np.diag(total))) @ draws
    return (effect @ presample.ravel() + rest).reshape(p, m)

"""Random draws from the distributions in `sympy.stats`, by the quickest route that each has."""

import itertools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy
from sympy import stats

from tslab.core.errors import ModelError
from tslab.symbolic.process import integration, moments

# SymPy hands these to SciPy. For the rest it solves an equation for every draw.
_SAMPLED = ("Beta", "ChiSquared", "Exponential", "Gamma", "LogNormal", "Pareto", "StudentT")
_DIRECT: dict[str, Callable[..., np.ndarray]] = {
    "Arcsin": lambda rng, shape, a, b: a + (b - a) * rng.beta(0.5, 0.5, shape),
    "BetaNoncentral": lambda rng, shape, a, b, c: rng.beta(a + rng.poisson(c / 2, shape), b),
    "GaussianInverse": lambda rng, shape, mu, k: rng.wald(mu, k, shape),
    "Laplace": lambda rng, shape, mu, b: rng.laplace(mu, b, shape),
    "Logistic": lambda rng, shape, mu, s: rng.logistic(mu, s, shape),
    "Rayleigh": lambda rng, shape, s: rng.rayleigh(s, shape),
    "Triangular": lambda rng, shape, a, b, c: rng.triangular(a, c, b, shape),
    "Uniform": lambda rng, shape, a, b: rng.uniform(a, b, shape),
    "UniformSum": lambda rng, shape, n: rng.random((int(n), *shape)).sum(axis=0),
    "Weibull": lambda rng, shape, s, k: s * rng.weibull(k, shape),
}


def draw(law: Any, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Independent values from a distribution whose parameters are numbers."""
    if isinstance(law, stats.frv.SingleFiniteDistribution):
        values, chances = np.array(list(law.dict.items()), dtype=float).T
        if chances.min() < 0:
            raise ModelError(f"{law} has a negative probability. Keep its parameters in range.")
        return rng.choice(values, shape, p=chances / chances.sum())
    known = moments.look_up(law)
    if known is not None and known[1].is_zero:
        return np.full(shape, float(known[0]))
    require_valid(law)
    if moments.name(law) in _DIRECT:
        return _DIRECT[moments.name(law)](rng, shape, *map(float, law.args))
    if isinstance(law, stats.crv.SingleContinuousDistribution):
        if moments.name(law) not in _SAMPLED:
            return _by_density(law, known, shape, rng)
    elif moments.name(law) in ("FlorySchulz", "Hermite"):  # which SymPy cannot sample
        return _by_counting(law, shape, rng)
    return np.asarray(law.sample(shape, seed=rng), dtype=float)


def require_valid(law: Any) -> None:
    """Refuse parameters that a substitution has taken out of their range."""
    try:
        law.check(*law.args)
    except ValueError as error:
        raise ModelError(f"{law} is not a distribution: {error}") from None


def _by_density(law: Any, known: Any, shape: tuple[int, ...], rng: np.random.Generator) -> Any:
    """Draws by SciPy's numerical inverse of the distribution function."""
    from scipy.stats.sampling import NumericalInversePolynomial

    density = moments.density(law)
    mean, variance = map(
        float,
        known or integration.moments(stats.crv.SingleContinuousPSpace(sympy.Dummy(), law).value),
    )
    # The mean may lie in a trough, and the search must start where there is mass.
    center = max(mean + variance**0.5 * np.array([-1, 0, 1]), key=density)
    options = {"domain": moments.support(law), "center": center, "u_resolution": 1e-8}
    return NumericalInversePolynomial(SimpleNamespace(pdf=density), **options).ppf(
        rng.random(shape)
    )


def _by_counting(law: Any, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Draws from a discrete law, by adding up its probabilities as far as is needed."""
    uniform, first, totals = rng.random(shape), int(law.set.inf), [0.0]
    for k in itertools.count(first):
        totals.append(totals[-1] + float(law.pdf(sympy.Integer(k))))
        if totals[-1] >= min(uniform.max(), 1 - 1e-12):
            break
    return np.searchsorted(totals[1:], uniform) + float(first)

"""The errors of a process: independent, with one law that may depend on the time t."""

import itertools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy
from sympy import stats

from tslab.core import exact
from tslab.core.errors import ModelError
from tslab.symbolic import moments

t = sympy.Symbol("t", integer=True, positive=True)

_NO_VARIANCE = "Without one there are no correlations. Choose a law with lighter tails."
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


def symbols_of(expression: Any) -> set[Any]:
    """The free symbols of an expression, and those in the laws of its random variables."""
    variables = stats.random_symbols(expression)
    inner = (v.pspace.distribution.free_symbols for v in variables)
    return (expression.free_symbols - set(variables)).union(*inner)


def timed(expression: Any) -> Any:
    """The expression with our t for any symbol of that name, whatever its assumptions."""
    return expression.xreplace({s: t for s in symbols_of(expression) if str(s) == "t"})


def at(expression: Any, times: list[Any], what: str) -> list[Any]:
    """A function of t at each of the times."""
    if not expression.has(t):
        return [expression] * len(times)
    values = [expression.xreplace({t: sympy.S.Zero + time}) for time in times]
    for time, value in zip(times, values, strict=True):
        if not exact.is_finite_entry(value) or value.has(sympy.zoo, sympy.nan):
            raise ModelError(
                f"{what} is {expression}, which is not a finite real number at time {time}. "
                "The process starts at time 0, so shift the time if need be, as in log(t + 2)."
            )
    return values


class Noise:
    """An expression in random variables of `sympy.stats`, with its mean and its variance."""

    def __init__(self, law: Any) -> None:
        variables = stats.random_symbols(law) if isinstance(law, sympy.Expr) else []
        if not variables or not all(isinstance(v.pspace, stats.rv.SinglePSpace) for v in variables):
            raise ModelError(
                "noise must be a random variable of sympy.stats with a univariate law, such as "
                f'Exponential("e", 4), or an expression in some. It is {law!r}.'
            )
        self.law = timed(law)
        variables = sorted(stats.random_symbols(self.law), key=sympy.default_sort_key)
        self._laws = {sympy.Dummy(real=True): v.pspace.distribution for v in variables}
        self._form = self.law.xreplace(dict(zip(variables, self._laws, strict=True)))
        slopes = [self._form.diff(x) for x in self._laws]
        linear = self._form.is_polynomial(*self._laws) and not any(
            slope.has(*self._laws) for slope in slopes
        )
        self.is_normal = bool(linear) and set(map(moments.name, self._laws.values())) == {"Normal"}
        if not linear:
            self._tails: list[tuple[str, Any]] = []
            self.mean, self.variance = _integrated(self.law)
            return
        self._tails = [
            (name, moments.TAILS[name](*law.args))
            for law in self._laws.values()
            if (name := moments.name(law)) in moments.TAILS
        ]
        self._require_tails(t)
        parts = [moments.look_up(v.pspace.distribution) or _integrated(v) for v in variables]
        means, variances = zip(*parts, strict=True)
        self.mean = self._form.xreplace(dict(zip(self._laws, means, strict=True)))
        self.variance = sympy.Add(*(s**2 * v for s, v in zip(slopes, variances, strict=True)))
        if self.variance.is_zero:
            raise ModelError(f"noise is the constant {self.mean}, so its variance is zero.")

    def _require_tails(self, time: Any) -> None:
        for name, order in self._tails:
            if exact.is_positive((order - 2).subs(t, time)) is False:
                when = f" at time {time}" * (order.has(t) and time != t)
                raise ModelError(f"This {name} distribution has no variance{when}. {_NO_VARIANCE}")

    def means(self, times: list[Any]) -> list[Any]:
        return at(self.mean, times, "The mean of the errors")

    def variances(self, times: list[Any]) -> list[Any]:
        for time in times if any(order.has(t) for _, order in self._tails) else ():
            self._require_tails(time)
        values = at(self.variance, times, "The variance of the errors")
        for time, value in zip(times, values, strict=True):
            if value.is_negative:
                raise ModelError(
                    f"The variance of the errors is {self.variance}, which is negative at time "
                    f"{time}. Keep the parameters of the law in their range from time 0 on."
                )
        return values

    def draw(self, times: range, paths: int, rng: np.random.Generator) -> np.ndarray:
        """Errors of shape (times, paths)."""
        if self.variance.has(t):
            self.variances(list(times))
        form, draws = self._form, []
        for x, law in self._laws.items():
            if moments.name(law) == "Normal":
                form = form.xreplace({x: law.mean + law.std * x})
                draws.append(rng.standard_normal((len(times), paths)))
            elif t in law.free_symbols:
                draws.append(np.array([_draw(law.subs(t, s), (paths,), rng) for s in times]))
            else:
                draws.append(_draw(law, (len(times), paths), rng))
        errors = sympy.lambdify([t, *self._laws], form, ["scipy", "numpy"], dummify=True)
        with np.errstate(all="ignore"):
            values = errors(np.array(times, dtype=float)[:, None], *draws)
        if not (np.isreal(values) & np.isfinite(values)).all():
            self.means(list(times))
            raise ModelError(f"Some draws of {self.law} are not finite real numbers.")
        return values


def _integrated(law: Any) -> moments.Moments:
    """The mean and the variance by SymPy's own integration."""
    try:
        mean, square = stats.E(law), stats.E(law**2)
    except NotImplementedError:
        mean = square = stats.Expectation(law)
    if square.has(sympy.Integral, sympy.Sum, stats.Expectation):
        raise ModelError(
            f"SymPy cannot find the variance of {law}, or show that it has one. Use one of its "
            "named distributions, shifted or scaled if need be."
        )
    if square.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise ModelError(f"The law of {law} has no variance. {_NO_VARIANCE}")
    return mean, square - mean**2


def _draw(law: Any, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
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
        float, known or _integrated(stats.crv.SingleContinuousPSpace(sympy.Dummy(), law).value)
    )
    # The mean may lie in a trough, and the search must start where there is mass.
    center = max(mean + variance**0.5 * np.array([-1, 0, 1]), key=density)
    options = {"domain": moments.support(law), "center": center, "u_resolution": 1e-8}
    return NumericalInversePolynomial(SimpleNamespace(pdf=density), **options).ppf(
        rng.random(shape)
    )


def _by_counting(law: Any, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    uniform, first, totals = rng.random(shape), int(law.set.inf), [0.0]
    for k in itertools.count(first):
        totals.append(totals[-1] + float(law.pdf(sympy.Integer(k))))
        if totals[-1] >= min(uniform.max(), 1 - 1e-12):
            break
    return np.searchsorted(totals[1:], uniform) + float(first)

"""The mean and the variance of the distributions in `sympy.stats`.

SymPy integrates for them, which can take minutes, and it gives up on Student's t and the
log-normal. So the closed forms are listed, each with SymPy's parameters in SymPy's order.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy
from scipy import integrate
from sympy import EulerGamma, S, beta, digamma, exp, gamma, log, pi, sqrt, trigamma, zeta

from tslab.core.errors import ModelError

Moments = tuple[Any, Any]


def _raw(moment: Callable[[int], Any], shift: Any = 0) -> Moments:
    """From the formula for E (X − shift)ᵏ."""
    return shift + moment(1), moment(2) - moment(1) ** 2


def _bounded_pareto(a: Any, low: Any, high: Any) -> Moments:
    def integral(k: int) -> Any:
        return log(high / low) if (a - k).is_zero else (high ** (k - a) - low ** (k - a)) / (k - a)

    return _raw(lambda k: integral(k) / integral(0))


def _noncentral_beta(a: Any, b: Any, shift: Any) -> Moments:
    def moment(k: int) -> Any:
        series = sympy.hyper([a + b, a + k], [a, a + b + k], shift / 2)
        return exp(-shift / 2) * series * sympy.rf(a, k) / sympy.rf(a + b, k)

    return _raw(moment)


def _triangle(a: Any, b: Any, c: Any) -> Moments:
    return (a + b + c) / 3, (a * a + b * b + c * c - a * b - a * c - b * c) / 18


def _trapezoid(a: Any, b: Any, c: Any, d: Any) -> Moments:
    def side(x: Any, y: Any, k: int) -> Any:
        return sum(x**j * y ** (k + 1 - j) for j in range(k + 2)) / ((k + 1) * (k + 2))

    return _raw(lambda k: (side(c, d, k) - side(a, b, k)) / (side(c, d, 0) - side(a, b, 0)))


def _planck(n: Any) -> Any:
    """The integral of xⁿ⁻¹ / (eˣ − 1)."""
    return gamma(n) * zeta(n)


CLOSED_FORMS: dict[str, Callable[..., Moments]] = {
    "Arcsin": lambda a, b: ((a + b) / 2, (b - a) ** 2 / 8),
    "Beta": lambda a, b: (a / (a + b), a * b / ((a + b) ** 2 * (a + b + 1))),
    "BetaNoncentral": _noncentral_beta,
    "BetaPrime": lambda a, b: (a / (b - 1), a * (a + b - 1) / ((b - 2) * (b - 1) ** 2)),
    "BoundedPareto": _bounded_pareto,
    "Chi": lambda n: _raw(lambda k: sqrt(2) ** k * gamma((n + k) / 2) / gamma(n / 2)),
    "ChiSquared": lambda n: (n, 2 * n),
    "Dagum": lambda p, a, b: _raw(lambda k: b**k * gamma(1 - k / a) * gamma(p + k / a) / gamma(p)),
    "Davis": lambda b, n, mu: _raw(lambda k: b**k * _planck(n - k) / _planck(n), mu),
    "ExGaussian": lambda mu, s, rate: (mu + 1 / rate, s**2 + 1 / rate**2),
    "Exponential": lambda rate: (1 / rate, 1 / rate**2),
    "ExponentialPower": lambda mu, a, b: (mu, a**2 * gamma(3 / b) / gamma(1 / b)),
    "FDistribution": lambda m, n: (
        n / (n - 2),
        2 * n**2 * (m + n - 2) / (m * (n - 2) ** 2 * (n - 4)),
    ),
    "FisherZ": lambda m, n: (
        (log(n / m) + digamma(m / 2) - digamma(n / 2)) / 2,
        (trigamma(m / 2) + trigamma(n / 2)) / 4,
    ),
    "Frechet": lambda a, s, m: _raw(lambda k: s**k * gamma(1 - k / a), m),
    "Gamma": lambda k, theta: (k * theta, k * theta**2),
    "GammaInverse": lambda a, b: (b / (a - 1), b**2 / ((a - 1) ** 2 * (a - 2))),
    "GaussianInverse": lambda mu, shape: (mu, mu**3 / shape),
    "Gumbel": lambda b, mu, least: (mu + (-b if least else b) * EulerGamma, (pi * b) ** 2 / 6),
    "Kumaraswamy": lambda a, b: _raw(lambda k: b * beta(1 + k / a, b).rewrite(gamma)),
    "Laplace": lambda mu, b: (mu, 2 * b**2),
    "LogLogistic": lambda a, b: _raw(lambda k: a**k * (k * pi / b) / sympy.sin(k * pi / b)),
    "LogNormal": lambda mu, s: _raw(lambda k: exp(k * mu + (k * s) ** 2 / 2)),
    "Logistic": lambda mu, s: (mu, (pi * s) ** 2 / 3),
    "Lomax": lambda a, s: (s / (a - 1), a * s**2 / ((a - 1) ** 2 * (a - 2))),
    "Maxwell": lambda a: (2 * a * sqrt(2 / pi), a**2 * (3 - 8 / pi)),
    "Moyal": lambda mu, s: (mu + s * (EulerGamma + log(2)), (pi * s) ** 2 / 2),
    "Nakagami": lambda m, w: _raw(lambda k: sqrt(w / m) ** k * gamma(m + S.Half * k) / gamma(m)),
    "Normal": lambda mu, s: (mu, s**2),
    "Pareto": lambda low, a: _raw(lambda k: a * low**k / (a - k)),
    "PowerFunction": lambda c, a, b: _raw(lambda k: c * (b - a) ** k / (c + k), a),
    "QuadraticU": lambda a, b: ((a + b) / 2, 3 * (b - a) ** 2 / 20),
    "RaisedCosine": lambda mu, s: (mu, s**2 * (S.One / 3 - 2 / pi**2)),
    "Rayleigh": lambda s: (s * sqrt(pi / 2), (2 - pi / 2) * s**2),
    "Reciprocal": lambda a, b: _raw(lambda k: (b**k - a**k) / (k * log(b / a))),
    "StudentT": lambda nu: (S.Zero, nu / (nu - 2)),
    "Trapezoidal": _trapezoid,
    "Triangular": _triangle,
    "Uniform": lambda a, b: ((a + b) / 2, (b - a) ** 2 / 12),
    "UniformSum": lambda n: (n / 2, n / 12),
    "Weibull": lambda s, b: _raw(lambda k: s**k * gamma(1 + k / b)),
    "WignerSemicircle": lambda r: (S.Zero, r**2 / 4),
    "FlorySchulz": lambda a: (2 / a - 1, (2 - 2 * a) / a**2),
    "Geometric": lambda p: (1 / p, (1 - p) / p**2),
    "Hermite": lambda a, b: (a + 2 * b, a + 4 * b),
    "Logarithmic": lambda p: _raw(lambda k: -p / ((1 - p) ** k * log(1 - p))),
    "Poisson": lambda rate: (rate, rate),
    "Skellam": lambda a, b: (a - b, a + b),
    "YuleSimon": lambda r: (r / (r - 1), r**2 / ((r - 1) ** 2 * (r - 2))),
    "Zeta": lambda s: _raw(lambda k: zeta(s - k) / zeta(s)),
}

# Moments of an order below this exist, and the others do not.
TAILS: dict[str, Callable[..., sympy.Expr | int]] = {
    "BetaPrime": lambda a, b: b,
    "Cauchy": lambda x0, s: S.One,
    "Dagum": lambda p, a, b: a,
    "Davis": lambda b, n, mu: n - 1,
    "FDistribution": lambda m, n: n / 2,
    "Frechet": lambda a, s, m: a,
    "GammaInverse": lambda a, b: a,
    "Levy": lambda mu, c: S.Half,
    "LogCauchy": lambda mu, s: S.Zero,
    "LogLogistic": lambda a, b: b,
    "Lomax": lambda a, s: a,
    "Pareto": lambda low, a: a,
    "StudentT": lambda nu: nu,
    "YuleSimon": lambda r: r,
    "Zeta": lambda s: s - 1,
}

# These have a variance but no formula for it.
_NUMERICAL = ("Benini", "ChiNoncentral", "Gompertz", "LogitNormal", "ShiftedGompertz", "VonMises")

# SymPy's own supports for these take in values where its density is not one.
_SUPPORTS: dict[str, Callable[..., tuple[Any, Any]]] = {
    "Davis": lambda b, n, mu: (mu, S.Infinity),
    "Frechet": lambda a, s, m: (m, S.Infinity),
    "Kumaraswamy": lambda a, b: (0, 1),
}


def name(distribution: Any) -> str:
    """Its name in the tables."""
    return type(distribution).__name__.removesuffix("Distribution")


def look_up(distribution: Any) -> Moments | None:
    """The mean and the variance, or None for a distribution that is left to SymPy."""
    if name(distribution) in CLOSED_FORMS:
        return CLOSED_FORMS[name(distribution)](*distribution.args)
    if name(distribution) not in _NUMERICAL:
        return None
    if distribution.free_symbols:
        raise ModelError(
            f"The {name(distribution)} distribution has no formula for its variance, so its "
            "parameters must be numbers. It may still be shifted or scaled by an expression."
        )
    f, ends = density(distribution), support(distribution)
    return _raw(lambda k: sympy.Float(integrate.quad(lambda x: x**k * f(x), *ends)[0]))


def support(distribution: Any) -> tuple[float, float]:
    """The ends of a continuous distribution with numbers for its parameters."""
    own = _SUPPORTS.get(name(distribution))
    low, high = own(*distribution.args) if own else (distribution.set.inf, distribution.set.sup)
    return float(low), float(high)


def density(distribution: Any) -> Callable[[float], float]:
    """Its density in floats."""
    x, (low, high) = sympy.Dummy(real=True), support(distribution)
    formula = distribution.pdf(x).replace(lambda e: e.is_Function and e.is_number, sympy.N)
    function = sympy.lambdify(x, formula, ["scipy", "numpy"])

    def at(value: float) -> float:
        with np.errstate(all="ignore"):  # far in a tail it may be ∞ times 0
            height = float(function(np.float64(value))) if low < value < high else 0.0
        return height if math.isfinite(height) else 0.0

    return at

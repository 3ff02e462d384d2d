"""Error distributions: moments against quadrature of SymPy's densities, and draws against both."""

import sys

import numpy as np
import pytest
import sympy
from scipy import integrate
from scipy.stats import beta, poisson
from sympy import Rational, stats

import tslab as ts
from tslab.symbolic import Process, t
from tslab.symbolic.process import integration, moments

WHITE, third = ts.ARMA([], []), Rational(1, 3)
CONTINUOUS = {
    "Arcsin": (-1, 2),
    "Benini": (3, 2, 1),
    "Beta": (2, 3),
    "BetaPrime": (2, 7),
    "BoundedPareto": (2, 1, 5),
    "Chi": (3,),
    "ChiNoncentral": (3, 2),
    "ChiSquared": (5,),
    "Dagum": (2, 7, 3),
    "Davis": (2, 8, 1),
    "ExGaussian": (1, 2, 3),
    "Exponential": (4,),
    "ExponentialPower": (1, 2, 3),
    "FDistribution": (4, 14),
    "FisherZ": (3, 5),
    "Frechet": (7, 2, 1),
    "Gamma": (2, 3),
    "GammaInverse": (7, 3),
    "GaussianInverse": (2, 3),
    "Gompertz": (2, 3),
    "Gumbel": (2, 1),
    "Kumaraswamy": (2, 3),
    "Laplace": (1, 2),
    "LogLogistic": (2, 7),
    "LogNormal": (1, third),
    "Logistic": (1, 2),
    "LogitNormal": (1, third),
    "Lomax": (7, 2),
    "Maxwell": (2,),
    "Moyal": (1, 2),
    "Nakagami": (2, 3),
    "Normal": (1, 2),
    "Pareto": (2, 7),
    "PowerFunction": (3, 1, 4),
    "QuadraticU": (1, 4),
    "RaisedCosine": (1, 2),
    "Rayleigh": (2,),
    "Reciprocal": (1, 5),
    "ShiftedGompertz": (2, 3),
    "StudentT": (7,),
    "Trapezoidal": (0, 1, 3, 7),
    "Triangular": (0, 5, 1),
    "Uniform": (-1, 2),
    "VonMises": (1, 2),
    "Weibull": (2, 3),
    "WignerSemicircle": (2,),
}
DISCRETE = {
    "FlorySchulz": (third,),
    "Geometric": (third,),
    "Hermite": (1, third),
    "Logarithmic": (third,),
    "Poisson": (3,),
    "Skellam": (3, 1),
    "YuleSimon": (12,),
    "Zeta": (9,),
}


def two_moments(noise, time=0):
    process = Process(WHITE, noise=noise)
    return process.mean(time), process.variance(time)


def check(noise, mean, variance):
    assert [float(x) for x in two_moments(noise)] == pytest.approx([mean, variance], 1e-5, 1e-9)
    draws = ts.simulate(Process(WHITE, noise=noise), 20_000, rng=0)
    assert abs(draws.mean() - mean) < 4 * np.sqrt(variance / len(draws))
    assert abs(draws.var() - variance) < 4 * ((draws - mean) ** 2).std() / np.sqrt(len(draws))


def test_every_closed_form_is_tested():
    assert set(moments.CLOSED_FORMS) <= {*CONTINUOUS, *DISCRETE, "UniformSum", "BetaNoncentral"}


@pytest.mark.parametrize("name", CONTINUOUS)
def test_a_continuous_law(name):
    noise = getattr(stats, name)("e", *CONTINUOUS[name])
    density = moments.density(noise.pspace.distribution)
    low, high = np.clip(moments.support(noise.pspace.distribution), -200, 2000)
    breaks = [point for point in (-20, -5, 0, 1, 2, 3, 5, 20, 100) if low < point < high]
    total, first, second = (
        integrate.quad(lambda v, k=k: v**k * density(v), low, high, points=breaks)[0]
        for k in range(3)
    )
    assert total == pytest.approx(1)
    check(noise, first, second - first**2)


@pytest.mark.parametrize("name", DISCRETE)
def test_a_discrete_law(name):
    noise = getattr(stats, name)("e", *DISCRETE[name])
    law = noise.pspace.distribution
    values = np.arange(int(max(law.set.inf, -15)), 60 if name != "Hermite" else 25)
    chances = np.array([float(law.pdf(sympy.Integer(k))) for k in values])
    check(noise, values @ chances, values**2 @ chances - (values @ chances) ** 2)


def test_laws_whose_density_is_a_sum():
    check(stats.UniformSum("e", 3), 1.5, 0.25)
    shapes, chances = 2 + np.arange(40), poisson.pmf(np.arange(40), 2)
    first, second = (chances @ beta.moment(k, shapes, 3) for k in (1, 2))
    check(stats.BetaNoncentral("e", 2, 3, 4), first, second - first**2)


def test_finite_laws_keep_values_that_are_not_whole():
    check(stats.FiniteRV("e", {Rational(1, 2): 2 * third, 2: third}), 1, 0.5)
    check(stats.Die("e", 6), 3.5, 35 / 12)


def test_a_density_of_ones_own():
    x = sympy.Symbol("x")
    check(stats.ContinuousRV(x, 2 * x, sympy.Interval(0, 1)), 2 / 3, 1 / 18)


def test_expressions_in_independent_variables():
    X, Y = stats.Exponential("x", 2), stats.Exponential("y", 2)
    check(X - Y + 1, 1, 0.5)
    check(stats.Normal("z", 0, 1) ** 2, 1, 2)
    assert [x.expand() for x in two_moments(t * X - 1, t)] == [t / 2 - 1, t**2 / 4]


def test_any_symbol_named_t_is_the_time():
    assert two_moments(stats.Poisson("e", sympy.Symbol("t")), 5) == (5, 5)


@pytest.mark.parametrize(
    "noise",
    [
        stats.Cauchy("e", 0, 1),
        stats.StudentT("e", 2),
        stats.Pareto("e", 1, 2),
        stats.FDistribution("e", 3, 4),
        stats.Levy("e", 0, 1),
        stats.Zeta("e", 3),
        stats.Normal("z", 0, 1) + t * stats.Cauchy("e", 0, 1),
        stats.ContinuousRV(
            sympy.Symbol("x"), 2 / sympy.Symbol("x") ** 3, sympy.Interval(1, sympy.oo)
        ),
    ],
)
def test_a_law_with_no_variance_is_refused(noise):
    with pytest.raises(ts.ModelError, match="has no variance"):
        Process(WHITE, noise=noise)


def test_a_variance_that_is_missing_at_some_times_only():
    assert two_moments(stats.StudentT("e", t + 1), 3) == (0, 2)
    with pytest.raises(ts.ModelError, match="no variance at time 1"):
        two_moments(stats.StudentT("e", t + 1), 1)
    with pytest.raises(ts.ModelError, match="not a finite real number at time 0"):
        two_moments(stats.Normal("e", 0, sympy.log(t)))
    with pytest.raises(ts.ModelError, match="negative at time 5"):
        two_moments(stats.Poisson("e", 4 - t), 5)


def test_a_symbolic_tail_is_checked_once_it_has_a_value():
    nu = sympy.Symbol("nu", positive=True)
    process = Process(WHITE, noise=stats.StudentT("e", nu))
    assert process.variance(0) == -nu / (2 - nu)
    with pytest.raises(ts.ModelError, match="no variance"):
        process.subs({nu: 2})
    with pytest.raises(ts.ModelError, match="not a distribution"):
        process.subs({nu: -1})


def test_an_endless_integral_is_cut_short(monkeypatch):
    monkeypatch.setattr(integration, "MAX_CALLS", 20_000)
    with pytest.raises(ts.ModelError, match="limit of 20,000 function calls"):
        ts.symbolic.Process(ts.MA([]), noise=sympy.tanh(stats.Normal("z", 0, 1)))
    assert sys.getprofile() is None


def test_a_density_must_have_area_one():
    x = sympy.Symbol("x")
    with pytest.raises(ts.ModelError, match="area 1/2, not 1"):
        Process(WHITE, noise=stats.ContinuousRV(x, x, sympy.Interval(0, 1)))

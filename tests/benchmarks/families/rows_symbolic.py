"""The worked examples of notebook 21, the general ARMA(3,3), and how soon a refusal comes."""

import time

import sympy
from matplotlib.figure import Figure as Canvas
from sympy import Rational, stats

import tslab as ts
from tests.benchmarks.row import Figure
from tslab.symbolic import Process, arma, report, roots, t


def tenths(*values):
    return [Rational(value, 10) for value in values]


def mixed():
    return ts.ARMA(tenths(5, 3, 1), tenths(9, 5, 3))


def normal(model, spread):
    return Process(model, noise=stats.Normal("e", 0, spread))


def whole_report():
    found = report(ts.MA(tenths(2, -14, 22)), rng=0)
    return found._repr_latex_(), found.plot(ax=Canvas().subplots(3, 2))


EXAMPLES = {
    1: lambda: normal(arma(0, 2), sympy.log(t)).correlation(t, t - 2),
    2: lambda: (roots(ts.MA(tenths(7, 9, -13))), ts.MA(tenths(7, 9, -13)).to_invertible()),
    3: lambda: roots(ts.AR([0.5, 0.1, -0.3])),
    4: lambda: Process(arma(0, 1), noise=stats.Exponential("e", 4)).correlation(t, t - 1),
    5: lambda: Process(ts.AR([Rational(1, 2), Rational(1, 4)])).correlation(7, 5),
    6: lambda: ts.acf(arma(4, 0), 2),
    7: lambda: Process(mixed()).correlation(8, 6),
    8: lambda: ts.acf(ts.ARMA(tenths(5, 3, 1), [Rational(3, 4), Rational(1, 4)]), 2),
    9: lambda: ts.pacf(arma(0, 2), 3),
    10: lambda: normal(arma(0, 1), sympy.sqrt(t)).partial_correlation(t, t - 3),
    11: lambda: Process(ts.AR(tenths(5, 3, 1))).partial_correlation(7, 5),
    12: lambda: ts.pacf(arma(3, 0), 2),
    13: lambda: ts.plot.acf(mixed(), 20, ax=Canvas().subplots()),
    14: lambda: ts.forecast([4, -1, -5], ts.AR(tenths(5, 1, -3), 16), 5).interval(Rational(19, 20)),
    15: lambda: ts.simulate(mixed(), 75, rng=0),
    16: whole_report,
}
TOO_LARGE = {
    "the general ARMA(8,8) ACF": lambda: ts.acf(arma(8, 8), 2),
    "an MA(1) PACF at 1,000 lags": lambda: ts.pacf(arma(0, 1), 1000),
    "the general ARMA(3,3) PACF": lambda: ts.pacf(arma(3, 3), 5),
    "the general AR(2) ACF at 1,000 lags": lambda: ts.acf(arma(2, 0), 1000),
}


def seconds(work):
    """The better of two runs, each without what SymPy remembers from earlier ones."""
    best = float("inf")
    for _ in range(2):
        sympy.core.cache.clear_cache()
        sympy.CRootOf.clear_cache()
        began = time.process_time()
        work()
        best = min(best, time.process_time() - began)
    return best


def examples():
    times = {number: seconds(work) for number, work in EXAMPLES.items()}
    slowest = max(times, key=times.get)
    return f"{times[slowest]:.2f} s (Example {slowest})", times[slowest] < 2


def general():
    taken = seconds(lambda: ts.acf(arma(3, 3), 5))
    return f"{taken:.2f} s", taken < 10


def refusals():
    def refused(work):
        try:
            work()
        except ts.ModelError:
            return
        raise AssertionError("The problem was not refused.")

    times = [seconds(lambda work=work: refused(work)) for work in TOO_LARGE.values()]
    return f"{min(times):.2f} to {max(times):.2f} s", max(times) < 5


def rows():
    yield Figure("The slowest of the 16 symbolic examples", "under 2 s", examples)
    yield Figure("ACF of the general ARMA(3,3) as formulas, 5 lags", "under 10 s", general)
    yield Figure("Refusing four symbolic problems that are too large", "under 5 s", refusals)

"""Every plot takes `ax=`, returns its axes, and touches nothing else.

A new function in `tslab.plot`, or a new class with a `plot` method, fails here until it has an
entry in `FUNCTIONS` or `RESULTS`. Each entry makes its subject from the series that it is given.
"""

import ast
import inspect
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import cbook, pyplot
from matplotlib.axes import Axes
from matplotlib.text import Text

import tslab as ts

# Matplotlib would fail on this as mathematics.
NAME = '$\\x_1^$ <script> "=1+1"\nend'


def fit(x):
    return ts.fit_arima(x, (1, 0, 0))


# Name in tslab.plot -> its positional arguments.
FUNCTIONS = {
    "acf": lambda x: [x],
    "ar2_triangle": lambda x: [ts.AR([1.0, -0.5])],
    "ccf": lambda x: [x, x**2],
    "diagnostics": lambda x: [fit(x)],
    "forecast": lambda x: [fit(x).forecast(5)],
    "identify": lambda x: [x],
    "lag_scatter": lambda x: [x, [1, 2]],
    "pacf": lambda x: [x],
    "stems": lambda x: [[1, 0.5, 0.25]],
    "roots": lambda x: [ts.ARMA([0.5], [0.4])],
    "series": lambda x: [x],
    "returns": lambda x: [x],
    "volatility": lambda x: [ts.fit_garch(x)],
    "news_impact": lambda x: [{x.name: ts.ARCH(1, [0.5])}],
    "embedding": lambda x: [x],
    "regimes": lambda x: [ts.fit_threshold(x)],
    "cobweb": lambda x: [np.cos, 0.1],
    "bifurcation": lambda x: [[3, 4], ts.logistic_map([3, 4], 20)],
    "divergence": lambda x: [{x.name: x}],
    "spectrum": lambda x: [x],
    "cross_spectrum": lambda x: [ts.periodogram(x, x**2).smooth(ts.windows.daniell(5))],
    "filter_response": lambda x: [{x.name: [0.5, 0.5]}],
}
# Name of a class with a plot method -> an instance.
RESULTS = {
    "Seasons": lambda x: ts.mstl(x, (4, 6)),
    "Bootstrap": lambda x: ts.bootstrap(x, lambda y: {x.name: y.mean()}, 9, rng=0),
    "Prewhitened": lambda x: ts.prewhiten(x, x**2, (1, 0, 0)),
    "Breaks": ts.find_breaks,
    "Backtest": lambda x: ts.backtest(x, fit, 3, origins=4),
    "MonteCarlo": lambda x: ts.monte_carlo(
        ts.AR([0.5]), lambda y: {x.name: y.mean()}, 20, 9, rng=0
    ),
    "Diagnostics": lambda x: fit(x).diagnose(),
    "Forecast": lambda x: fit(x).forecast(5),
    "Report": lambda x: ts.symbolic.report(ts.ARMA([0.5], [0.4])),
    "Responses": lambda x: ts.impulse_response(ts.fit_var(x, 1), 5, replications=20),
    "Trend": ts.fit_trend,
    "Filtered": lambda x: ts.kalman_filter(x, ts.local_level(1, 1)),
    "Estimates": lambda x: ts.interpolate(x, ts.local_level(1, 1)),
    "StructuralFit": ts.fit_structural,
    "VolatilityPosterior": lambda x: ts.sample_stochastic_volatility(x, 20, burn=0, rng=1),
    "Spectrum": lambda x: ts.periodogram(x, x**2).smooth(ts.windows.daniell(5)),
    "SpectralWindow": lambda x: ts.windows.daniell(5),
    "LagWindow": lambda x: ts.windows.parzen(8),
    "CumulativePeriodogram": ts.cumulative_periodogram,
    "Decomposition": ts.stl,
    "EtsFit": lambda x: ts.fit_ets(x, "AAA", 4),
    "ThetaFit": ts.fit_theta,
    "CrostonFit": lambda x: ts.fit_croston(abs(x)),
    "HarmonicFit": ts.fit_harmonics,
}


def test_every_plot_is_listed():
    public = {name for name, value in vars(ts.plot).items() if inspect.isfunction(value)}
    assert public == set(ts.plot.__all__) == {*FUNCTIONS, "subplots"}
    sources = Path(ts.__file__).parent.rglob("*.py")
    nodes = (node for path in sources for node in ast.walk(ast.parse(path.read_bytes())))
    classes = {
        node.name
        for node in nodes
        if isinstance(node, ast.ClassDef)
        and any(isinstance(item, ast.FunctionDef) and item.name == "plot" for item in node.body)
    }
    assert classes == set(RESULTS)


@pytest.fixture(params=[*FUNCTIONS, *RESULTS])
def draw(request):
    x = ts.datasets.load("lung_deaths").iloc[:, 0].rename(NAME)
    if request.param in RESULTS:
        return RESULTS[request.param](x).plot
    return partial(getattr(ts.plot, request.param), *FUNCTIONS[request.param](x))


def test_a_plot_keeps_the_convention(draw, capsys):
    assert inspect.signature(draw).parameters["ax"].default is None
    pyplot.get_backend()  # choosing one writes to rcParams
    settings = dict(matplotlib.rcParams)

    own = np.ravel(draw())
    assert all(isinstance(ax, Axes) and ax.has_data() for ax in own)
    assert pyplot.get_fignums() == [own[0].figure.number]
    assert any(ax.get_xlabel() for ax in own) and any(ax.get_ylabel() for ax in own)
    for text in own[0].figure.findobj(Text):
        assert "<script>" not in text.get_text() or not cbook.is_math_text(text.get_text())
    own[0].figure.draw_without_rendering()

    figure, given = pyplot.subplots(1, len(own))
    assert list(np.ravel(draw(ax=given))) == list(np.ravel(given))
    assert all(ax.has_data() for ax in np.ravel(given))
    with pytest.raises(ts.ModelError, match="ax must be"):
        draw(ax=figure)
    with pytest.raises(ts.ModelError, match="ax must be"):
        draw(ax=[*own, *own])

    assert len(pyplot.get_fignums()) == 2
    assert dict(matplotlib.rcParams) == settings
    assert capsys.readouterr() == ("", "")

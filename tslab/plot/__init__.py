"""Pictures of series, models and results.

Every function takes `ax=` and returns its axes: one Axes, or an array if there are several
panels. Without `ax` it opens a new figure. None of them shows, saves or restyles anything else.
"""

from tslab.plot.correlations import acf, ccf, identify, pacf
from tslab.plot.data import lag_scatter, series, subplots
from tslab.plot.models import ar2_triangle, roots
from tslab.plot.nonlinear import bifurcation, cobweb, divergence, embedding, regimes
from tslab.plot.results import diagnostics, forecast
from tslab.plot.sequences import stems
from tslab.plot.spectra import cross_spectrum, filter_response, spectrum
from tslab.plot.variance import news_impact, returns, volatility

__all__ = [
    "acf",
    "ar2_triangle",
    "bifurcation",
    "ccf",
    "cobweb",
    "cross_spectrum",
    "diagnostics",
    "divergence",
    "embedding",
    "filter_response",
    "forecast",
    "identify",
    "lag_scatter",
    "news_impact",
    "pacf",
    "regimes",
    "returns",
    "roots",
    "series",
    "spectrum",
    "stems",
    "subplots",
    "volatility",
]

"""Time series analysis for teaching."""

from tslab import datasets
from tslab._version import __version__ as __version__
from tslab.core.errors import DataError, ModelError, TslabError, TslabWarning
from tslab.interactive import Explorer, Slider, explore, setup_notebook

__all__ = [
    "DataError",
    "Explorer",
    "ModelError",
    "Slider",
    "TslabError",
    "TslabWarning",
    "datasets",
    "explore",
    "setup_notebook",
]

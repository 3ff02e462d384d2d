"""Time series analysis for teaching."""

from tslab import datasets
from tslab._version import __version__ as __version__
from tslab.core.errors import DataError, ModelError, TslabError, TslabWarning

__all__ = ["DataError", "ModelError", "TslabError", "TslabWarning", "datasets"]

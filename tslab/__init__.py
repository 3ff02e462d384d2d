"""Time series analysis for teaching."""

from tslab import datasets
from tslab.core.errors import DataError, ModelError, TslabError, TslabWarning

__all__ = ["DataError", "ModelError", "TslabError", "TslabWarning", "datasets"]

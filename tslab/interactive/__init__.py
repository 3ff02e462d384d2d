"""Sliders, and the display settings of a notebook. ipywidgets is imported on first use."""

from tslab.interactive import arima, smoothing, variance  # noqa: F401  (they add to explore_model)
from tslab.interactive.controls import Slider
from tslab.interactive.explorer import Explorer, explore
from tslab.interactive.models import explore_model
from tslab.interactive.notebook import setup_notebook

__all__ = ["Explorer", "Slider", "explore", "explore_model", "setup_notebook"]

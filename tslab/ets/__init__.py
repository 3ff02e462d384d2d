"""Exponential smoothing: the ETS models, the Theta method and Croston's method."""

# These register the family's answers to the verbs.
from tslab.ets import filtering, forecasting  # noqa: F401

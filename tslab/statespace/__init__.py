"""State-space models: the Kalman filter and smoother, structural models and EM."""

# Importing these registers the family's answers to the verbs.
from tslab.statespace import forecasting, likelihood, simulation, theory  # noqa: F401

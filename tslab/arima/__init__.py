"""ARIMA models, seasonal and vector: their theory, estimators and forecasts."""

# These register the family's answers to the verbs.
from tslab.arima import forecasting, labels, likelihood, simulation, theory  # noqa: F401

"""The log-normal stochastic volatility model."""

# Importing these registers the family's answers to the verbs.
from tslab.volatility.stochastic import quadrature  # noqa: F401

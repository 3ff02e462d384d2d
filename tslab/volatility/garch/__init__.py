"""ARCH, GARCH and EGARCH models."""

# Importing these registers the family's answers to the verbs.
from tslab.volatility.garch import filtering, prediction, simulation  # noqa: F401

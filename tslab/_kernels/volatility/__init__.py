"""The recursions of GARCH and of stochastic volatility."""

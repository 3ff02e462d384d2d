"""Models whose variance changes: ARCH, GARCH, EGARCH and stochastic volatility."""

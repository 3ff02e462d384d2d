"""The spectral density of a model, family by family."""

"""The frequency domain: spectra of models, their estimates from data, and filters."""

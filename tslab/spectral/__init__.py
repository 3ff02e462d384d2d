"""The frequency domain: spectra of models, their estimates from data, and filters."""

from tslab.spectral import arima, states  # noqa: F401  (each registers its family's spectrum)

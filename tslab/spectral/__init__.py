"""The frequency domain: spectra of models, their estimates from data, and filters."""

from tslab.spectral import windows as windows

# Each registers its family's spectrum.
from tslab.spectral.density import arima, state_space  # noqa: F401

"""A model multiplied out, in one arithmetic with the data that it is applied to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tslab.arima.algebra import polynomials
from tslab.arima.algebra.coefficients import Coefficients
from tslab.core.data import Data
from tslab.core.exact import arithmetic, recursions
from tslab.series import differencing


@dataclass(frozen=True, eq=False)
class Expansion:
    """Yₜ − mean = Σ arᵢ (Yₜ₋ᵢ − mean) + Zₜ + Σ maⱼ Zₜ₋ⱼ, with Y the differences at `lags`."""

    ar: np.ndarray
    ma: np.ndarray
    sigma: np.ndarray
    mean: np.ndarray
    lags: tuple[int, ...]
    series: list[np.ndarray]  # the values of each series given to `expand`
    restore: Callable[[np.ndarray], np.ndarray]  # from the working arithmetic to the user's

    @property
    def integrated_ar(self) -> np.ndarray:
        """The AR coefficients with the differencing multiplied in."""
        product, minus_one = -self.ar, -recursions.identity(self.sigma, len(self.sigma))[None]
        for lag in self.lags:
            product = polynomials.multiply(product, minus_one, lag)
        return -product

    def psi(self, lags: int) -> np.ndarray:
        """ψ₀..ψ_lags, differencing included."""
        stationary = polynomials.weights(self.ar, self.ma, self.sigma, lags)
        return differencing.sums(stationary, self.lags)

    def centred(self, x: np.ndarray) -> np.ndarray:
        """The differences of x less their mean."""
        return differencing.differences(x, self.lags) - self.mean

    def residuals(self, y: np.ndarray) -> np.ndarray:
        """θ(B)⁻¹φ(B) y, from a start at zero."""
        return recursions.arma_filter(-self.ma, -self.ar, y)


def expand(model: Coefficients, *series: Data) -> Expansion:
    """Multiply the seasonal factors into the regular ones."""
    arrays = [*model.arrays.values(), *(data.values for data in series)]
    if not any(arithmetic.is_symbolic(array) for array in arrays) and not all(
        data.integers or data.values.dtype == object for data in series
    ):
        arrays = [array.astype(float, copy=False) for array in arrays]  # measured data is inexact
    (ar, ma, sar, sma, sigma, mean, *values), restore = arithmetic.lift(*arrays)
    period = model.period or 1
    return Expansion(
        -polynomials.multiply(-ar, -sar, period),
        polynomials.multiply(ma, sma, period),
        sigma,
        mean,
        model.difference_lags,
        values,
        restore,
    )

"""The law of the standardised shock e: normal, or Student's t scaled to variance 1."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

MEAN_SIZE = math.sqrt(2 / math.pi)  # E|e| for normal e
CAP = 20.0  # standard deviations: where a t shock is cut off if its exponential is averaged


@dataclass(frozen=True)
class Noise:
    """Normal if `nu` is None."""

    nu: float | None

    @property
    def kurtosis(self) -> float:
        if self.nu is None:
            return 3.0
        return 3 + 6 / (self.nu - 4) if self.nu > 4 else math.inf

    @property
    def _scale(self) -> float:
        return 1.0 if self.nu is None else math.sqrt(1 - 2 / self.nu)

    def quantile(self, probability: np.ndarray | float) -> np.ndarray:
        if self.nu is None:
            return special.ndtri(probability)
        return self._scale * special.stdtrit(self.nu, probability)

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
        if self.nu is None:
            return rng.standard_normal(shape)
        return self._scale * rng.standard_t(self.nu, shape)

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        """The shocks at the same quantiles as z, so that one seed suits every ν."""
        if self.nu is None:
            return z
        return np.copysign(self.quantile(special.ndtr(-np.abs(z))), z)

    def to_normal(self, e: np.ndarray) -> np.ndarray:
        """The inverse of `from_normal`."""
        if self.nu is None:
            return e
        return np.copysign(special.ndtri(special.stdtr(self.nu, -np.abs(e) / self._scale)), e)

    @np.errstate(over="ignore", invalid="ignore")
    def log_mean_exp(self, a: np.ndarray, g: np.ndarray) -> np.ndarray:
        """ln E exp(a (|e| − √(2/π)) + g e), with a t shock capped at `CAP`."""
        sides = []
        for slope in (a + g, a - g):
            if self.nu is None:
                sides.append(slope**2 / 2 + special.log_ndtr(slope))
            else:
                sizes, weights = self._half_rule()
                sides.append(special.logsumexp(np.outer(slope, sizes), axis=1, b=weights))
        return np.logaddexp(*sides) - a * MEAN_SIZE

    def _half_rule(self) -> tuple[np.ndarray, np.ndarray]:
        """Points from 0 to `CAP`, and the probabilities that integrate over them."""
        assert self.nu is not None
        nodes, weights = special.roots_legendre(96)
        sizes = CAP * (nodes + 1) ** 2 / 4  # dense near zero, where the density is
        weights = weights * (nodes + 1) * (1 + sizes**2 / (self.nu - 2)) ** (-(self.nu + 1) / 2)
        beyond = special.stdtr(self.nu, -CAP / self._scale)
        return np.r_[sizes, CAP], np.r_[weights * (0.5 - beyond) / weights.sum(), beyond]

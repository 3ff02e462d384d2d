"""What can be read from a spectrum: intervals, peaks, and the parts of a cross-spectrum."""

import math
import numbers
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft, special

from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.spectral import fourier
from tslab.spectral.axis import Step
from tslab.spectral.sample import Sample
from tslab.spectral.smoothers import SpectralWindow, Window


class Ordinates(Frozen):
    """The numbers of a `Spectrum`, which describes them."""

    _internal = "names own position pseudo sample step title"

    omega: np.ndarray
    density: np.ndarray
    df: float
    bandwidth: float
    window: Window | None
    model: Any
    _matrices: np.ndarray
    title: str
    names: tuple[Hashable, ...]
    step: Step
    pseudo: bool
    sample: Sample | None

    def __init__(
        self,
        title: str,
        omega: np.ndarray,
        matrices: np.ndarray,
        *,
        df: float,
        bandwidth: float,
        names: tuple[Hashable, ...],
        step: Step,
        sample: Sample | None = None,
        window: Window | None = None,
        model: Any = None,
        pseudo: bool = False,
    ) -> None:
        self.freeze(omega=omega, density=fourier.publish(matrices), df=df, bandwidth=bandwidth)
        self.freeze(window=window, model=model, _matrices=matrices, sample=sample)
        self.freeze(title=title, names=names, step=step, pseudo=pseudo)

    @property
    def frequency(self) -> np.ndarray:
        """ω/2π, in cycles per observation."""
        return self.omega / (2 * np.pi)

    @property
    def period(self) -> np.ndarray:
        """2π/ω, in observations per cycle."""
        with np.errstate(divide="ignore"):
            return 2 * np.pi / self.omega

    @property
    def own(self) -> np.ndarray:
        """Each series' own spectrum, in a column."""
        return np.diagonal(self._matrices, axis1=1, axis2=2).real

    @property
    def _raw(self) -> bool:
        """Whether nothing has been averaged."""
        if isinstance(self.window, SpectralWindow):
            return np.count_nonzero(self.window.weights) == 1
        return self.window is None and self.model is None

    @cached_property
    def _local_df(self) -> np.ndarray:
        """The degrees of freedom at each frequency.

        Near 0 and π a window reaches the mirror images of ordinates that it has used already.
        The variance grows by the kernel's overlap with its image, and doubles at the very ends.
        """
        if self.sample is None:
            return np.where(np.abs(np.sin(self.omega)) < 1e-12, self.df / 2, self.df)
        size = self.sample.size
        weights = np.ones(size) if self.window is None else self.window.by_lag(size)
        overlap = fft.fft(weights**2).real
        return self.df / (1 + overlap[2 * np.arange(len(self.omega)) % size] / overlap[0])

    def _require_estimate(self, what: str) -> None:
        if math.isinf(self.df):
            raise ModelError(f"The spectrum of a known model is exact, so it has no {what}.")

    def interval(self, level: float = 0.95) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper ends of a confidence interval at each frequency on its own.

        They are df·f̂ over the quantiles of χ², with fewer degrees of freedom near 0 and π, and
        make no allowance for bias. Several series get a column each. Where the estimate is not
        positive they are NaN.
        """
        tail = (1 - checks.probability(level)) / 2
        self._require_estimate("confidence interval")
        own = np.where(self.own > 0, self.own, np.nan)
        # The quantiles are slow, and all but a few frequencies have the same ones.
        df, at = np.unique(self._local_df.round(9), return_inverse=True)
        lower, upper = (own * (df / special.chdtri(df, p))[at, None] for p in (tail, 1 - tail))
        return (lower[:, 0], upper[:, 0]) if own.shape[1] == 1 else (lower, upper)

    def peaks(self, count: int = 3, *, series: Any = 0) -> pd.DataFrame:
        """The highest local maxima, highest first, with their periods in observations."""
        f = self.own[:, self.position(series, "series")]
        # Rounding leaves ripples on a flat spectrum, and dust where it should be zero.
        dust = fourier.DUST * f[np.isfinite(f)].max(initial=0)
        heights = np.concatenate([[-np.inf], np.where(np.abs(f) > dust, f, 0), [-np.inf]])
        level = np.isclose(heights[1:], heights[:-1], rtol=1e-12, atol=0)
        rises = (heights[1:] > heights[:-1]) & ~level
        at = np.flatnonzero(rises[:-1] & ~rises[1:] & (np.abs(f) >= dust))
        at = at[np.argsort(-f[at], kind="stable")][: checks.count(count, "count", least=1)]
        columns = {"omega": self.omega, "frequency": self.frequency, "period": self.period}
        return pd.DataFrame({name: c[at] for name, c in {**columns, "density": f}.items()})

    def to_frame(self) -> pd.DataFrame:
        """A table by ω of the frequency, the period and each series' own spectrum."""
        names = ["density"] if len(self.names) == 1 else self.names
        values = np.column_stack([self.frequency, self.period, self.own])
        index = pd.Index(self.omega, name="omega")
        return pd.DataFrame(values, index=index, columns=["frequency", "period", *names])

    def position(self, key: Any, name: str) -> int:
        if isinstance(key, numbers.Integral) and 0 <= int(key) < len(self.names):
            return int(key)
        if isinstance(key, Hashable) and key in self.names:
            return self.names.index(key)
        raise ModelError(
            f"{name} must be a position from 0 to {len(self.names) - 1} or one of the names "
            f"{list(self.names)}, not {key!r}."
        )

    def _pair(self, i: Any, j: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """fᵢⱼ, fᵢᵢ and fⱼⱼ. The last two are NaN where they are not positive and finite."""
        if len(self.names) == 1:
            raise ModelError(
                "This is the spectrum of one series, and a cross-spectrum needs two. Use "
                "periodogram(x, y), or a table with a column for each."
            )
        i, j = self.position(i, "i"), self.position(j, "j")
        own = np.where((self.own > 0) & (self.own < np.inf), self.own, np.nan)
        return self._matrices[:, i, j], own[:, i], own[:, j]

    def cospectrum(self, i: Any = 0, j: Any = 1) -> np.ndarray:
        """Re fᵢⱼ: the covariance of the waves that are in step."""
        return self._pair(i, j)[0].real.copy()

    def quadrature(self, i: Any = 0, j: Any = 1) -> np.ndarray:
        """−Im fᵢⱼ: the covariance of the waves of i with those of j a quarter cycle earlier."""
        return 0 - self._pair(i, j)[0].imag

    def amplitude(self, i: Any = 0, j: Any = 1) -> np.ndarray:
        """|fᵢⱼ|."""
        return np.abs(self._pair(i, j)[0])

    def phase(self, i: Any = 0, j: Any = 1) -> np.ndarray:
        """arg fᵢⱼ, from −π to π. If i is j delayed by d steps it is −dω, so lagging is negative."""
        return np.angle(self._pair(i, j)[0] + 0j)  # adding zero turns −π into π

    def gain(self, i: Any = 0, j: Any = 1) -> np.ndarray:
        """|fᵢⱼ| / fⱼⱼ: the size of the wave in i that goes with a unit wave in j."""
        cross, _, source = self._pair(i, j)
        return np.abs(cross) / source

    def coherency(self, i: Any = 0, j: Any = 1) -> np.ndarray:
        """The squared coherency |fᵢⱼ|² / fᵢᵢ fⱼⱼ: an R² at each frequency."""
        cross, first, second = self._pair(i, j)
        self._require_smoothed()
        return (np.abs(cross) / first) * (np.abs(cross) / second)

    def _require_smoothed(self) -> None:
        if self._raw:
            raise ModelError(
                "The coherency of an unsmoothed periodogram is always 1, whatever the data, as "
                "a line through one point always fits. Smooth it first, for example with "
                ".smooth(windows.daniell(7))."
            )

    def _spare_df(self, what: str) -> float:
        self._require_smoothed()
        self._require_estimate(what)
        if self.df <= 2:
            raise ModelError(f"A {what} needs over 2 degrees of freedom. Smooth more.")
        return self.df - 2

    def coherency_threshold(self, level: float = 0.95) -> float:
        """The squared coherency that unrelated series stay under with this probability.

        It is 1 − (1 − level)^{2/(df − 2)}, and holds at each frequency away from 0 and π.
        """
        return 1 - (1 - checks.probability(level)) ** (2 / self._spare_df("coherency threshold"))

    def phase_interval(
        self, i: Any = 0, j: Any = 1, *, level: float = 0.95
    ) -> tuple[np.ndarray, np.ndarray]:
        """The phase ± arcsin(t √((1/K² − 1) / (df − 2))), with K² the squared coherency.

        Where the coherency is too low to say anything, the interval is the whole circle, ±π.
        """
        phase, spare = self.phase(i, j), self._spare_df("phase interval")
        t = special.stdtrit(spare, (1 + checks.probability(level)) / 2)
        with np.errstate(divide="ignore"):
            sine = t * np.sqrt(np.maximum(1 / self.coherency(i, j) - 1, 0) / spare)
        reach = np.where(sine >= 1, np.pi, np.arcsin(np.minimum(sine, 1)))
        return phase - reach, phase + reach

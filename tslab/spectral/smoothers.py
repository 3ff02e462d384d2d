"""The two kinds of window, and how each smooths a periodogram."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import fft

from tslab import drawing
from tslab.base.diagnostics.moments import sample_acvf
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import arithmetic
from tslab.spectral import axis, fourier
from tslab.spectral.sample import Sample

_DIRECT_WORK = 500_000_000  # multiplications in a direct convolution


class Window(Frozen):
    """What the two kinds share: a name and weights."""

    _internal = "apply bandwidth_at by_lag then title weighted_covariances"

    weights: np.ndarray
    title: str

    def __repr__(self) -> str:
        return self.title[:1].upper() + self.title[1:]

    def apply(self, sample: Sample) -> np.ndarray:
        """The estimate at the sample's Fourier frequencies."""
        raise NotImplementedError

    def bandwidth_at(self, size: int) -> float:
        """1 / ∫W², the width of the flat kernel that gives the same variance."""
        raise NotImplementedError

    def by_lag(self, size: int) -> np.ndarray:
        """The equivalent lag weights, round a circle of this many lags."""
        raise NotImplementedError

    def then(self, other: Any) -> "Window":
        """One window with the effect of this and then another of its kind."""
        raise NotImplementedError


class SpectralWindow(Window):
    """A weighted average over frequency: f̂(ωⱼ) = Σ W(k) I(ωⱼ₋ₖ).

    Attributes
    ----------
    weights
        W(−M), ..., W(M).
    span
        Their number, 2M + 1.
    """

    span: int

    def __init__(self, name: str, weights: np.ndarray) -> None:
        self.freeze(title=name, weights=weights, span=len(weights))

    def kernel(self, omega: Any, n: int) -> Any:
        """The weights as a density against ω, for a series of n points: steps of width 2π/n.

        >>> import tslab as ts
        >>> ts.windows.daniell(5).kernel([0, 0.1, 0.2], 100).round(3).tolist()
        [3.183, 3.183, 0.0]
        """
        n = checks.count(n, "n", least=self.span, most=checks.MAX_POINTS)
        steps = fourier.read_omega(omega, symbols=False) * n / (2 * np.pi)
        # Frequencies beyond the window are sent to a zero that is put after its last weight.
        at = np.minimum((np.rint(steps) + self.span // 2) % n, self.span).astype(int)
        return arithmetic.publish(np.asarray(np.append(self.weights, 0)[at] * n / (2 * np.pi)))

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the kernel: the weight of each neighbouring Fourier frequency."""
        ax = drawing.axes(ax)
        drawing.correlogram(ax, np.arange(self.span) - self.span // 2, self.weights)
        drawing.label(ax, title=repr(self), x="Fourier frequencies from the centre", y="weight")
        return ax

    def apply(self, sample: Sample) -> np.ndarray:
        size, M = sample.size, self.span // 2
        if self.span > size:
            raise DataError(
                f"The window is longer than the series: it spans {self.span:,} frequencies, and "
                f"{size:,} points have only {size:,}. Use a smaller span."
            )
        ordinates = sample.ordinates.copy()
        if sample.centred:
            # Centring has emptied frequency zero, which would drag its neighbours down.
            ordinates[0] = ordinates[1].real
        # The periodogram has period 2π, and at −ω it is the conjugate of that at ω.
        circle = np.concatenate([ordinates, ordinates[(size - 1) // 2 : 0 : -1].conj()])
        wrapped = circle[np.arange(-M, len(ordinates) + M) % size]
        for i, j in zip(*np.triu_indices(ordinates.shape[1]), strict=True):
            entry = wrapped[:, i, j]
            ordinates[:, i, j] = _convolve(entry.real if i == j else entry, self.weights, "valid")
            ordinates[:, j, i] = ordinates[:, i, j].conj()
        ordinates.imag[[0, -1] if size % 2 == 0 else [0]] = 0  # mere rounding, at 0 and π
        return ordinates

    def bandwidth_at(self, size: int) -> float:
        return 2 * np.pi / (size * float(self.weights @ self.weights))

    def by_lag(self, size: int) -> np.ndarray:
        return np.abs(fft.fft(self.weights, size))

    def then(self, other: "SpectralWindow") -> "SpectralWindow":
        weights = _convolve(self.weights, other.weights, "full")
        return SpectralWindow(f"{self.title}, then {other.title}", weights)


class LagWindow(Window):
    """Weights for the autocovariances: f̂(ω) = (1/2π) Σ λ(k) γ̂(k) e^{−ikω}, over |k| ≤ M.

    Attributes
    ----------
    weights
        λ(0), ..., λ(M).
    M
        The last lag.
    """

    M: int
    _shape: tuple[Callable[..., Any], tuple[float, ...]] | None  # for exact weights

    def __init__(self, name: str, weights: np.ndarray, shape: Any = None) -> None:
        self.freeze(title=name, weights=weights, M=len(weights) - 1, _shape=shape)

    def kernel(self, omega: Any) -> Any:
        """W(ω) = (1/2π) Σ λ(k) e^{−ikω}, with which the window averages the periodogram.

        >>> import sympy, tslab as ts
        >>> ts.windows.bartlett(2).kernel(sympy.Symbol("omega"))
        (cos(omega) + 1)/(2*pi)
        """
        omega = fourier.read_omega(omega)
        if omega.dtype == float:
            sums = 2 * fourier.fourier_sum(self.weights, omega).real - self.weights[0]
            return arithmetic.publish(np.asarray(sums / (2 * np.pi)))
        import sympy

        M = checks.count(self.M, "The number of lags in a formula", most=checks.MAX_EXACT_TERMS)
        if self._shape is None:
            weights = arithmetic.convert(self.weights, "symbolic").tolist()
        else:
            shape, constants = self._shape[0], [sympy.Rational(str(c)) for c in self._shape[1]]
            weights = [shape(sympy.Rational(k, M), sympy, *constants) for k in range(M + 1)]
        w = sympy.Dummy("omega")
        sums = fourier.wave_formula(((k, weights[abs(k)]) for k in range(-M, M + 1)), w)
        return fourier.at_each(sums / (2 * sympy.pi), w, omega)

    def plot(self, *, part: str = "kernel", ax: Any = None) -> Any:
        """Draw the `"kernel"` against frequency, or the `"weights"` against the lag."""
        part, ax = checks.choice(part, "part", ("kernel", "weights")), drawing.axes(ax)
        if part == "weights":
            drawing.correlogram(ax, np.arange(self.M + 1), self.weights)
            drawing.label(ax, title=repr(self), y="weight")
            return ax
        size = 2 * max(256, 4 * self.M)
        kernel = fft.fftshift(fft.fft(self.by_lag(size)).real) / (2 * np.pi)
        drawing.rule(ax)
        drawing.line(ax, np.linspace(-np.pi, np.pi, size, endpoint=False), kernel)
        axis.radian_ticks(ax, both_sides=True)
        drawing.label(ax, title=repr(self), x="frequency from the centre (radians)", y="kernel")
        return ax

    def weighted_covariances(self, sample: Sample) -> np.ndarray:
        if sample.n <= self.M:
            raise DataError(
                f"The window is longer than the series: M = {self.M:,} needs at least "
                f"{self.M + 1:,} points, but {sample.n:,} were given. Use a smaller M."
            )
        gamma = sample_acvf(sample.values, self.M, demean=False) * (sample.n / sample.energy)
        return self.weights[:, None, None] * gamma

    def apply(self, sample: Sample) -> np.ndarray:
        c = self.weighted_covariances(sample)
        c[0] /= 2  # lag 0 is in both halves of the sum
        half = fft.rfft(c, sample.size, axis=0)
        return (half + fourier.adjoint(half)) / (2 * np.pi)

    def bandwidth_at(self, size: int) -> float:
        return 2 * np.pi / (2 * float(self.weights @ self.weights) - 1)

    def by_lag(self, size: int) -> np.ndarray:
        lags = np.arange(-self.M, self.M + 1)
        return np.bincount(lags % size, self.weights[np.abs(lags)], size)

    def then(self, other: "LagWindow") -> "LagWindow":
        end = min(self.M, other.M) + 1
        weights = self.weights[:end] * other.weights[:end]
        return LagWindow(f"{self.title}, then {other.title}", weights)


def require_window(window: Any) -> Window:
    """Refuse what is not a window."""
    if not isinstance(window, Window):
        raise ModelError(
            "window must come from ts.windows, such as windows.modified_daniell(3, 5) or "
            f"windows.parzen(12), but is {window!r:.60}."
        )
    return window


def _convolve(values: np.ndarray, weights: np.ndarray, mode: Any) -> np.ndarray:
    # Directly where possible: the FFT's rounding from a high peak would bury a deep trough.
    if len(values) * len(weights) <= _DIRECT_WORK:
        return np.convolve(values, weights, mode)
    from scipy.signal import oaconvolve

    return oaconvolve(values, weights, mode)

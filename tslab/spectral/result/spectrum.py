"""A spectrum on a grid of frequencies: estimated from a series, or worked out from a model."""

import math
from typing import Any

import numpy as np

from tslab.base import display
from tslab.base.hooks import model_density
from tslab.core.errors import ModelError, warn
from tslab.spectral import fourier
from tslab.spectral.axis import Step
from tslab.spectral.result import pictures
from tslab.spectral.result.ordinates import Ordinates
from tslab.spectral.smoothers import Window, require_window

_GRID = 600  # steps from 0 to π: the seasonal frequencies of 4, 5, 12 and 24 fall on them


class Spectrum(Ordinates, display.Shown):
    """A two-sided spectral density against radians, from 0 to π.

    The methods for two series take them by position or by name. They describe series i as a
    response to series j, through fᵢⱼ(ω) = (1/2π) Σ Cov(Xᵢ,ₜ₊ₖ, Xⱼ,ₜ) e^{−ikω}.

    Attributes
    ----------
    omega
        The frequencies. In a periodogram of n points, entry j is 2πj/n, from j = 0.
    density
        One value for each frequency, or a complex m×m matrix for m series.
    df
        The equivalent degrees of freedom: df·f̂/f is roughly χ². Infinite for a model.
    bandwidth
        The width in radians of the plain average that has the same variance. Peaks closer than
        this merge.
    window, model
        The window that smoothed it, and the model that it comes from, or None.

    Examples
    --------
    >>> import tslab as ts
    >>> estimate = ts.periodogram(ts.datasets.load("lh")).smooth(ts.windows.daniell(5))
    >>> round(estimate.df), round(estimate.bandwidth, 3)
    (10, 0.654)
    """

    def smooth(self, window: Window) -> "Spectrum":
        """The periodogram smoothed by a spectral window or a lag window from `windows`.

        Under a spectral window, the empty ordinate at frequency zero of a centred series is
        first replaced by the mean of its two neighbours.
        """
        window, sample = require_window(window), self.sample
        if sample is None:
            raise ModelError("Only a periodogram can be smoothed. This spectrum is a model's.")
        if self.window is not None:
            if type(window) is not type(self.window):
                raise ModelError(
                    "A lag window and a spectral window cannot be combined. Smooth the "
                    "periodogram itself with one of them."
                )
            window = self.window.then(window)
        # No window resolves more than the series does, or steadies less than one ordinate.
        matrices = window.apply(sample)
        bandwidth = max(window.bandwidth_at(sample.size), 2 * np.pi / sample.n)
        estimate = Spectrum(
            f"Smoothed periodogram: {window.title}",
            self.omega,
            matrices,
            df=max(2.0, sample.n * sample.efficiency * bandwidth / np.pi),
            bandwidth=bandwidth,
            names=self.names,
            step=self.step,
            sample=sample,
            window=window,
        )
        if (estimate.own < -1e-12 * estimate.own.max(axis=0)).any():
            warn(
                "The estimate is negative at some frequencies, because the window's kernel is. "
                "The Parzen, Bartlett and Daniell windows never do that."
            )
        return estimate

    def plot(
        self,
        part: str = "density",
        *,
        pair: tuple[Any, Any] | None = None,
        unit: str = "radians",
        log: bool | None = None,
        level: float | None = 0.95,
        model: Any = None,
        label: str | None = None,
        title: str | None = None,
        ax: Any = None,
    ) -> Any:
        """Draw the density, or one part of a cross-spectrum.

        Parameters
        ----------
        part
            `"density"`, `"cospectrum"`, `"quadrature"`, `"amplitude"`, `"coherency"`, `"phase"`
            or `"gain"`.
        pair
            The series (i, j) of a cross-spectral part. By default the first two.
        unit
            The x axis: `"radians"`, `"cycles"` or `"period"`, the last two in the units of the
            dates. The density stays per radian.
        log
            A logarithmic y axis. By default a density has one, unless it is negative somewhere.
        level
            For the confidence band of a smoothed density or phase, and the threshold of a
            coherency. None leaves them out.
        model
            A model whose true curve is drawn behind.
        label
            The curve's name in a legend. Curves drawn on the same axes get a colour each.
        """
        theoretical = None if model is None else model_spectrum(model)
        if theoretical is not None and len(theoretical.names) != len(self.names):
            raise ModelError(
                f"model describes {len(theoretical.names)} series, but the spectrum is of "
                f"{len(self.names)}."
            )
        options = pictures.Options(part, pair, unit, log, level, label, title)
        return pictures.draw_spectrum(self, options, theoretical, ax)

    def to_summary(self) -> display.Summary:
        rows = []
        for j, name in enumerate(self.names):
            omega, _, period, height = self.peaks(1, series=j).iloc[0]
            cycle = self.step.words(period) if omega else "none"
            rows.append([str(name), display.number(omega), cycle, display.number(height)])
        line = f"{len(self.omega):,} frequencies"
        if math.isfinite(self.df):
            line += f", bandwidth {display.number(self.bandwidth, 3)} radians"
            line += f", {display.number(self.df, 3)} degrees of freedom"
        header = ["", "highest at ω", "period", "density"]
        return display.Summary(self.title, header, rows, [line + "."])


def model_spectrum(model: Any, omega: Any = None) -> Spectrum:
    """A model's `spectrum` as a `Spectrum`, to plot it or to take its cross-spectral parts.

    An integrated model gives its pseudo-spectrum, under that name. `omega` holds
    increasing frequencies, by default a fine grid from 0 to π.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.model_spectrum(ts.AR([1.0, -0.5])).peaks(1).round(2)
       omega  frequency  period  density
    0   0.72       0.12     8.7     1.27
    """
    omega = read_grid(omega)
    (matrices, pseudo), m = model_density(model, omega), model.dimension
    name = getattr(model, "title", type(model).__name__).removesuffix(" model")
    return Spectrum(
        f"{'Pseudo-spectrum' if pseudo else 'Spectrum'} of the {name} model",
        omega,
        matrices,
        df=math.inf,
        bandwidth=0.0,
        names=("x",) if m == 1 else tuple(f"series {j}" for j in range(m)),
        step=Step(),
        model=model,
        pseudo=pseudo,
    )


def read_grid(omega: Any) -> np.ndarray:
    if omega is None:
        return np.linspace(0, np.pi, _GRID + 1)
    omega = np.atleast_1d(fourier.read_omega(omega, symbols=False))
    if len(omega) == 0 or (np.diff(omega) <= 0).any():
        raise ModelError("omega must hold one or more frequencies, in increasing order.")
    return omega

"""Estimates of the spectrum of a series."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from tslab.arima.estimators.burg import burg
from tslab.arima.estimators.levinson_durbin import levinson_durbin
from tslab.arima.estimators.yule_walker import yule_walker
from tslab.base.hooks import model_density
from tslab.base.model import Model
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import ModelError
from tslab.spectral import sample
from tslab.spectral.axis import step_of
from tslab.spectral.result.spectrum import Spectrum, read_grid


def periodogram(
    x: Any,
    y: Any = None,
    *,
    demean: bool = True,
    detrend: bool = False,
    taper: float = 0.0,
    pad: float = 0.0,
) -> Spectrum:
    """The raw estimate of the spectrum, at the Fourier frequencies ωⱼ = 2πj/n from 0 to π.

    I(ω) = |Σ xₜ e^{−iωt}|² / 2πn. Like `spectrum` it is two-sided and per radian: 2π/n times its
    sum over all n frequencies is the sample variance. It stays as noisy however long the series
    is, so `smooth` it. The work is O(n log n) for every n.

    Parameters
    ----------
    x, y
        One series, two of them, or a table as x. Several series give cross-periodograms too.
    demean, detrend
        First remove the mean, or the least-squares line.
    taper
        The share of the series at each end, up to 0.5, that a cosine bell h brings down to zero.
        It keeps a high peak from leaking into far frequencies. The divisor n becomes Σh².
    pad
        Zeros to add, as a multiple of the length. They give a finer grid, but no more resolution.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, chapter 10.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> ts.periodogram(np.log10(ts.datasets.load("lynx")))
    Periodogram
    <BLANKLINE>
             highest at ω     period  density
    trapped        0.6614  9.5 years    1.673
    <BLANKLINE>
    58 frequencies, bandwidth 0.0551 radians, 2 degrees of freedom.
    """
    if isinstance(x, Model):
        raise ModelError("periodogram takes a series. For a model, use model_spectrum or spectrum.")
    data = sample.read_columns(x, y)
    ready = sample.prepare(data, demean=demean, detrend=detrend, taper=taper, pad=pad)
    return Spectrum(
        "Periodogram",
        ready.omega,
        ready.ordinates,
        df=2.0,
        bandwidth=2 * np.pi / data.n,
        names=_names(data),
        step=step_of(data),
        sample=ready,
    )


def ar_spectrum(
    x: Any, p: int | None = None, *, method: str = "yule_walker", omega: Any = None
) -> Spectrum:
    """Estimate the spectrum by that of a fitted autoregression, σ² / 2π |φ(e^{−iω})|².

    The order plays the part of the bandwidth. The intervals take n/(p + 1) degrees of freedom,
    a large-sample rule that is too narrow at a sharp peak and ignores the choice of p.

    Parameters
    ----------
    x
        A scalar or vector series.
    p
        The order. By default it is the one with the least AIC, up to 10 log₁₀ n and n/4m.
    method
        `"yule_walker"` or `"burg"`.
    omega
        Increasing frequencies, by default a fine grid from 0 to π.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.ar_spectrum(ts.datasets.load("lh")).model
    AR([0.6534, -0.06362, -0.2269], sigma2=0.1795, mean=2.4)
    """
    fits = {"yule_walker": levinson_durbin, "burg": burg}
    fit, data = fits[checks.choice(method, "method", fits)], sample.read_columns(x)
    n, m, values = data.n, data.m, data.values
    order = min(int(10 * math.log10(n)), n // (4 * m)) if p is None else checks.count(p, "p")
    models = [yule_walker(values, 0), *(fit(values, order) if order else [])]
    if p is None:
        log_variances = np.array([np.linalg.slogdet(each.arrays["sigma2"])[1] for each in models])
        order = int(np.argmin(n * log_variances + 2 * m**2 * np.arange(len(models))))  # the AIC
    omega, df = read_grid(omega), n / (order + 1)
    return Spectrum(
        f"AR({order}) spectrum",
        omega,
        model_density(models[order], omega)[0],
        df=df,
        bandwidth=np.pi * df / n,
        names=_names(data),
        step=step_of(data),
        model=models[order],
    )


def _names(data: Data) -> tuple[Hashable, ...]:
    return tuple(data.labels) if data.names in (None, (None,)) else data.names or ()

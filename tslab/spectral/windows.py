"""Windows for smoothing a periodogram, as in `periodogram(x).smooth(windows.daniell(7))`.

A spectral window averages neighbouring frequencies, and a wider one smooths more. A lag window
weights the autocovariances, and a wider one smooths less.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from tslab.base import display
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic
from tslab.spectral.smoothers import LagWindow, SpectralWindow

__all__ = [
    "bartlett",
    "blackman_tukey",
    "daniell",
    "lag",
    "modified_daniell",
    "parzen",
    "spectral",
    "truncated",
    "tukey_hanning",
]


def daniell(*spans: int) -> SpectralWindow:
    """The plain average of an odd number of neighbouring frequencies.

    The span is the whole width, 2M + 1. Several spans are applied one after the other.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.windows.daniell(5).weights.tolist()
    [0.2, 0.2, 0.2, 0.2, 0.2]
    """
    return _repeated("Daniell", spans, end=1)


def modified_daniell(*spans: int) -> SpectralWindow:
    """The Daniell window with half weight at its two ends, as R's `spans=` gives.

    Several spans are applied one after the other, which rounds the window's shoulders.

    Examples
    --------
    >>> import tslab as ts
    >>> (16 * ts.windows.modified_daniell(3, 3).weights).tolist()
    [1.0, 4.0, 6.0, 4.0, 1.0]
    """
    return _repeated("modified Daniell", spans, end=0.5)


def spectral(weights: Any) -> SpectralWindow:
    """A spectral window of your own: all of W(−M), ..., W(M), symmetric and summing to 1.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.windows.spectral([0.25, 0.5, 0.25]).span
    3
    """
    w = _read_weights(weights)
    if len(w) % 2 == 0 or not np.allclose(w, w[::-1], rtol=0, atol=1e-9):
        raise ModelError(
            "weights must be symmetric about a middle one, so of odd length: list both sides, "
            "as in [0.25, 0.5, 0.25]."
        )
    if abs(w.sum() - 1) > 1e-9:
        raise ModelError(
            f"weights must sum to 1, but sum to {display.number(w.sum(), 10)}. List both sides of "
            "the window, and divide by the sum."
        )
    return SpectralWindow(f"spectral window of span {len(w)}", w)


def truncated(M: int) -> LagWindow:
    """The lag window λ(k) = 1 up to lag M. Its kernel, Dirichlet's, has large negative lobes.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.windows.truncated(2).weights.tolist()
    [1.0, 1.0, 1.0]
    """
    return _shaped("truncated", M, _flat)


def bartlett(M: int) -> LagWindow:
    """The lag window λ(k) = 1 − k/M. Its kernel, Fejér's, is never negative.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.windows.bartlett(4).weights.tolist()
    [1.0, 0.75, 0.5, 0.25, 0.0]
    """
    return _shaped("Bartlett", M, _triangle)


def tukey_hanning(M: int) -> LagWindow:
    """The lag window λ(k) = (1 + cos(πk/M)) / 2. Its kernel has small negative lobes.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.windows.tukey_hanning(3).weights.round(4).tolist()
    [1.0, 0.75, 0.25, 0.0]
    """
    return _shaped("Tukey-Hanning", M, _cosine, 0.25)


def blackman_tukey(M: int, a: float) -> LagWindow:
    """The lag window λ(k) = 1 − 2a + 2a cos(πk/M): Hamming's at a = 0.23, Hanning's at 0.25.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.windows.blackman_tukey(2, 0.23).weights.round(4).tolist()
    [1.0, 0.54, 0.08]
    """
    if not 0 < checks.real(a, "a") <= 0.25:
        raise ModelError(f"a must be above 0 and at most 0.25, not {a!r}.")
    return _shaped(f"Blackman-Tukey (a = {display.number(float(a))})", M, _cosine, float(a))


def parzen(M: int) -> LagWindow:
    """The lag window 1 − 6u² + 6u³ up to u = k/M = ½, then 2(1 − u)³. Its kernel is never negative.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.windows.parzen(4).weights.tolist()
    [1.0, 0.71875, 0.25, 0.03125, 0.0]
    """
    return _shaped("Parzen", M, _cubic)


def lag(weights: Any) -> LagWindow:
    """A lag window of your own: λ(0) = 1, λ(1), ..., λ(M). Negative lags mirror these.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.windows.lag([1, 0.6, 0.2]).M
    2
    """
    w = _read_weights(weights)
    if abs(w[0] - 1) > 1e-9 or np.abs(w).max() > 1 + 1e-9:
        raise ModelError(
            "weights must start with 1, for lag 0, and stay between -1 and 1. List only the lags "
            "from 0 up, as in [1, 0.6, 0.2]."
        )
    return LagWindow(f"lag window, M = {len(w) - 1}", w)


# Each shape takes u = k/M, and NumPy or SymPy as its library.


def _flat(u: Any, library: Any) -> Any:
    return 1 + 0 * u


def _triangle(u: Any, library: Any) -> Any:
    return 1 - u


def _cosine(u: Any, library: Any, a: Any) -> Any:
    return 1 - 2 * a + 2 * a * library.cos(library.pi * u)


def _cubic(u: Any, library: Any) -> Any:
    before_half = (1 - 2 * u + abs(1 - 2 * u)) / 2  # max(1 − 2u, 0), in either library
    return 2 * (1 - u) ** 3 - before_half**3


def _shaped(name: str, M: int, shape: Callable[..., Any], *constants: float) -> LagWindow:
    M = checks.count(M, "M", least=1)
    weights = shape(np.arange(M + 1) / M, np, *constants)
    return LagWindow(f"{name} window, M = {M}", weights, (shape, constants))


def _repeated(name: str, given: tuple[Any, ...], end: float) -> SpectralWindow:
    if len(given) == 1 and isinstance(given[0], list | tuple | np.ndarray):
        given = tuple(np.ravel(np.array(given[0], dtype=object)))
    spans = [checks.count(span, "span", least=1) for span in given]
    checks.count(len(spans), "The number of spans", least=1, most=100)
    checks.count(sum(spans), "The sum of the spans")
    window = SpectralWindow("", np.ones(1))
    for span in spans:
        if span % 2 == 0:
            raise ModelError(
                f"span must be odd, so that the window has a centre, but {span} is even. "
                f"Use {span - 1} or {span + 1}."
            )
        w = np.ones(span)
        w[[0, -1]] = end
        window = window.then(SpectralWindow("", w / w.sum()))
    label = f"{name} window, span{'s' * (len(spans) > 1)} {', '.join(map(str, spans))}"
    return SpectralWindow(label, window.weights)


def _read_weights(weights: Any) -> np.ndarray:
    try:
        w = arithmetic.convert(arithmetic.as_array(weights), "float")
    except (TypeError, ValueError):
        w = np.empty(0)
    if w.ndim != 1 or len(w) == 0 or not np.isfinite(w).all():
        raise ModelError(f"weights must be a list of finite numbers, not {weights!r:.60}.")
    return w
